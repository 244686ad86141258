//! Descriptions of whole stores, and the map that makes them cheap to copy.

mod non_relational;
mod trie;
mod var_map;

pub use non_relational::NonRelational;
pub use var_map::VarMap;
