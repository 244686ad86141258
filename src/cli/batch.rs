//! Working through many files in parallel.

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use implint_syntax::stack;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use super::CliError;

#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct Jobs {
    /// How many threads to use [default: the number of cores]
    #[arg(long, short, value_name = "N", value_parser = positive)]
    jobs: Option<NonZeroUsize>,
}

fn positive(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "expected a whole number from 1")
}

impl Jobs {
    /// Does `work` for each item, on deep stacks, and keeps their order. A long batch shows its progress.
    pub fn map<T: Sync, R: Send>(self, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
        let progress = Progress::new(items.len());
        let step = |item: &T| {
            let result = work(item);
            progress.iter().for_each(Progress::advance);
            result
        };
        match self.pool(items.len()) {
            // One item a task: their costs differ by orders of magnitude, so any may need stealing.
            Some(pool) => pool.install(|| items.par_iter().with_max_len(1).map(step).collect()),
            None => items.iter().map(step).collect(),
        }
    }

    /// The provers share this pool. One item alone starts none unless asked to, as most need none.
    fn pool(self, items: usize) -> Option<rayon::ThreadPool> {
        /// More threads than this only cost address space.
        const MOST_THREADS: usize = 256;
        if items < 2 && self.jobs.is_none() {
            return None;
        }
        let jobs = self.jobs.or_else(|| std::thread::available_parallelism().ok())?;
        let threads = jobs.get().min(MOST_THREADS);
        let builder = rayon::ThreadPoolBuilder::new().stack_size(stack::THREAD_SIZE);
        builder.num_threads(threads).build().ok()
    }
}

/// Turns a panic in `work` into an error.
pub fn contain<R>(work: impl FnOnce() -> R) -> Result<R, CliError> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let owned = panic.downcast_ref::<String>().map(String::as_str);
        let cause = owned.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        CliError::new(format!("internal error, which is a bug in implint: {cause}"))
    })
}

/// A bar on standard error, which appears only once a batch has proved to be long.
struct Progress {
    started: Instant,
    total: u64,
    done: AtomicU64,
    bar: OnceLock<ProgressBar>,
}

impl Progress {
    const DELAY: Duration = Duration::from_millis(500);

    fn new(total: usize) -> Option<Progress> {
        (total > 1 && std::io::stderr().is_terminal()).then(|| Progress {
            started: Instant::now(),
            total: total as u64,
            done: AtomicU64::new(0),
            bar: OnceLock::new(),
        })
    }

    fn advance(&self) {
        let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
        if self.started.elapsed() >= Progress::DELAY {
            let style = || ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left");
            let bar = || ProgressBar::new(self.total);
            let styled = || style().map_or_else(|_| bar(), |style| bar().with_style(style));
            self.bar.get_or_init(styled).set_position(done);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.get().into_iter().for_each(ProgressBar::finish_and_clear);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_one_item_leaves_the_others_in_order() {
        let jobs = Jobs { jobs: NonZeroUsize::new(3) };
        let results = jobs.map(&[4, 0, 2], |&n| contain(|| 8 / n).map_err(|e| e.to_string()));
        let failure = "internal error, which is a bug in implint: attempt to divide by zero";
        assert_eq!(results, [Ok(2), Err(failure.to_owned()), Ok(4)]);
    }
}
