//! Independent work on all cores, where the platform has threads.

/// The results of `work` on each of `items`, in their order.
pub fn map<T: Send, R: Send>(items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    #[cfg(feature = "parallel")]
    if items.len() > 1 {
        use rayon::prelude::*;
        return items
            .into_par_iter()
            .map(|item| implint_syntax::stack::with_room(|| work(item)))
            .collect();
    }
    items.into_iter().map(work).collect()
}
