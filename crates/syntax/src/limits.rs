//! The limits on a source file. `docs/language.md` states them, and `stack` makes room for them.

/// The largest file, in bytes.
pub const MAX_FILE_BYTES: usize = 128 << 20;

/// How many statements may lie inside one another, and likewise how many brackets around statements.
pub const MAX_NESTING: u32 = 1_000;

/// How many operators and brackets may lie inside one another. In a sum, each `+` lies inside the next.
pub const MAX_EXPRESSION_DEPTH: u32 = 10_000;

/// The longest integer literal.
pub const MAX_DIGITS: usize = 10_000;

/// The longest name, in bytes.
pub const MAX_NAME_BYTES: usize = 1_000;

/// How many syntax errors are reported for one file.
pub const MAX_ERRORS: usize = 20;
