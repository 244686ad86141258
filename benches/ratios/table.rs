//! The results, as a Markdown table.

use std::fmt;
use std::time::Duration;

pub const HEAD: &str = "\
| Work | implint | Baseline | Result | Target |
|---|---|---|---|---|";

pub struct Row {
    pub work: String,
    pub ours: Duration,
    pub baseline: Option<(&'static str, Duration)>,
    pub target: Target,
    /// The peak memory in bytes, where it matters.
    pub memory: Option<u64>,
}

#[derive(Clone, Copy)]
pub enum Target {
    /// At most this multiple of the baseline's time.
    Within(f64),
    /// At least this many times as fast as the baseline.
    Faster(f64),
    Under(Duration),
}

impl Row {
    pub fn new(
        work: &str,
        ours: Duration,
        name: &'static str,
        theirs: Duration,
        target: Target,
    ) -> Row {
        Row { work: work.to_owned(), ours, baseline: Some((name, theirs)), target, memory: None }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let share = self.baseline.map_or(0.0, |(_, theirs)| self.ours.div_duration_f64(theirs));
        let (result, target, is_met) = match self.target {
            Target::Within(most) => {
                (format!("{share:.2}× its time"), format!("at most {most}×"), share <= most)
            }
            Target::Faster(least) => (
                format!("{:.2}× as fast", 1.0 / share),
                format!("at least {least}×"),
                share * least <= 1.0,
            ),
            Target::Under(most) => (String::new(), format!("under {most:?}"), self.ours < most),
        };
        let memory = self.memory.map(|bytes| format!(", {} MiB", bytes >> 20)).unwrap_or_default();
        let baseline =
            self.baseline.map(|(name, time)| format!("{name}: {time:.1?}")).unwrap_or_default();
        let missed = if is_met { "" } else { ": **missed**" };
        let Row { work, ours, .. } = self;
        write!(f, "| {work} | {ours:.1?}{memory} | {baseline} | {result} | {target}{missed} |")
    }
}
