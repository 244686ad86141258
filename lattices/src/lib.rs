#![doc = include_str!("../README.md")]
#![warn(missing_docs)]

mod budget;
mod int;
mod stores;
mod traits;

pub mod arrays;
pub mod equalities;
pub mod fixpoint;
pub mod relational;
pub mod state;
pub mod term;
pub mod value;

pub use budget::Budget;
pub use int::{Int, ParseIntError};
pub use stores::State;
pub use traits::{Domain, Lattice, Thresholds};
