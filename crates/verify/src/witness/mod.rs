//! The search for runs that do something: fail a check, or tell two programs apart.
//!
//! An [`Explorer`] proposes starts, by sampling, by solving path constraints and by extrapolating,
//! and a judge runs each in the concrete semantics. So the search may be as rough as it likes: only
//! a real run ever counts.

mod directed;
mod distance;
mod explorer;
mod extrapolate;
mod failures;
mod family;
mod feed;
mod flip;
mod follow;
mod path;
mod plan;
mod query;
mod sample;
mod shrink;
mod space;
mod stages;
mod subject;
#[cfg(test)]
mod tests;
mod trial;

pub use explorer::Explorer;
pub use failures::{Found, failure, search, search_calls, search_on};
pub use follow::Aim;
pub use plan::Diligence;
pub use trial::{Hit, Trial};
