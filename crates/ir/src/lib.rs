//! The intermediate representation: a typed, resolved program as a control-flow graph.
//!
//! There is one flat graph. Its nodes are numbered in source order, so that a loop is a range that
//! starts with its head. The main program comes first, from [`Cfg::ENTRY`] to `Cfg::exit`.
//!
//! - A check fails exactly when a run reaches one of its [`NodeKind::Fail`] nodes.
//! - Scoping is resolved: each variable is a [`Var`](implint_lattices::term::Var). The global
//!   variable `name` is `Var(name.index())`. An array parameter is the array that was passed.
//! - Arithmetic is in the terms of the numeric domains. Cells, pure functions and quantifiers stand
//!   apart, in [`Action::Define`] and [`Action::Require`], so a numeric client may ignore them.
//! - A call is inlined while that is cheap, so one statement may have several nodes, or none if
//!   nothing calls its procedure. Other calls are [`Action::Call`] edges, and their [`Procedure`]s
//!   follow the main program as ranges of their own that no edge enters. They pass arguments, the
//!   result and the way that they were left in variables: see [`Variable`].
//! - `break`, `continue`, `return` and `throw` are edges, so a loop may have many exits.
//! - [`paths`] turns a range into transitions between a few cut points.

mod checks;
mod contracts;
mod graph;
mod guards;
mod init;
mod lower;
pub mod paths;
mod pure;
mod scopes;
mod variables;

pub use checks::{CheckId, CheckKind, CheckSite};
pub use contracts::Contract;
pub use graph::*;
pub use init::{Allowed, Cells, Init};
pub use lower::{Lowering, Root, build};
pub use pure::{Pure, operator, relation};
pub use scopes::{ScopeId, Scopes};
pub use variables::{Bindings, Variable, Variables};
