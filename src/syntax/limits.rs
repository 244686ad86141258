//! The limits on a source file. `docs/language.md` states them, and `stack` makes room for them.

/// The largest file, in bytes.
pub const MAX_FILE_BYTES: usize = 128 << 20;

/// How many statements may lie inside one another.
pub const MAX_NESTING: u32 = 1_000;

/// The height of an expression's tree, where brackets count as a level.
pub const MAX_EXPRESSION_DEPTH: u32 = 10_000;

/// The longest integer literal.
pub const MAX_DIGITS: usize = 10_000;
