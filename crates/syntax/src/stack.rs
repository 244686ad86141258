//! Room for recursion over syntax trees, whose depth the parser's limits bound.

/// The stack that the deepest legal program needs, with a wide margin. Untouched pages cost nothing.
const NEEDED: usize = 256 << 20;

/// The stack size for our own threads, so that [`with_room`] has nothing to do on them.
pub const THREAD_SIZE: usize = NEEDED + (16 << 20);

/// Runs `work` on a stack that is deep enough for any program that parses.
pub fn with_room<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(NEEDED, THREAD_SIZE, work)
}

/// Runs `work` with room for one more syntax tree. Chains of calls nest trees without any limit.
pub fn with_little_room<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(NEEDED / 4, THREAD_SIZE, work)
}
