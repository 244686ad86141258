//! The way of writing IMP that a file uses.

/// What a file's tokens say about how to read it.
#[derive(Clone, Debug, Default)]
pub struct Dialect {}

impl std::fmt::Display for Dialect {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("canonical")
    }
}
