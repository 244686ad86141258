//! Reports, and the formats that they are written in.

mod model;

pub use model::*;
