//! Room for recursion over syntax trees, whose depth the parser's limits bound.

/// The stack that the deepest legal program needs, with a wide margin. Untouched pages cost nothing.
const NEEDED: usize = 256 << 20;

/// The stack size for our own threads, so that [`with_room`] has nothing to do on them.
pub const THREAD_SIZE: usize = NEEDED + (16 << 20);

/// Runs `work` on a stack that is deep enough for any program that parses.
pub fn with_room<R>(work: impl FnOnce() -> R) -> R {
    with_room_for(NEEDED, THREAD_SIZE, work)
}

/// Runs `work` with room for one more syntax tree. Chains of calls nest trees without any limit.
pub fn with_little_room<R>(work: impl FnOnce() -> R) -> R {
    with_room_for(NEEDED / 4, THREAD_SIZE, work)
}

/// Runs `work` on a new stack of `size` bytes, unless `needed` are left on this one.
#[cfg(not(target_arch = "wasm32"))]
#[inline(always)]
pub fn with_room_for<R>(needed: usize, size: usize, work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(needed, size, work)
}

/// WebAssembly's call stack belongs to its host, so the calls can only be counted.
#[cfg(target_arch = "wasm32")]
pub fn with_room_for<R>(_needed: usize, _size: usize, work: impl FnOnce() -> R) -> R {
    CALLS.set(CALLS.get() + 1);
    let result = work();
    CALLS.set(CALLS.get() - 1);
    result
}

/// The calls inside one another that fit on the stack of a browser's worker.
pub const HOSTED_CALLS: usize = 250;

thread_local! {
    static CALLS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Whether a stack that cannot grow has no room for another call.
#[inline(always)]
pub fn is_full() -> bool {
    cfg!(target_arch = "wasm32") && CALLS.get() > HOSTED_CALLS
}
