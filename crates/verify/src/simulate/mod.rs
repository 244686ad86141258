//! The path simulator: one run along the edges of a graph.
//!
//! A [`World`] says what the values are, plain integers or ones that remember where they came from,
//! and who makes the choices. A client sets the first values and takes one step after another.
//! This is no oracle: a graph that is not exact has paths that are no runs, so whatever is found
//! here must be replayed by the concrete semantics.

mod cells;
mod machine;
mod store;
mod terms;
#[cfg(test)]
mod tests;
mod world;

pub use cells::Cells;
pub use machine::Simulation;
pub use world::{End, Number, Site, World};
