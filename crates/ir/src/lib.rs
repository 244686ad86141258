//! From the syntax tree to the control-flow graph.
//!
//! There is one flat graph. Its nodes are numbered in source order, so that a loop is a range that
//! starts with its head. The main program comes first, from [`Cfg::ENTRY`] to `Cfg::exit`.
//!
//! - A check fails exactly when a run reaches one of its [`NodeKind::Fail`] nodes.
//! - Scoping is resolved: each variable is a [`Var`](implint_lattices::term::Var). The global
//!   variable `name` is `Var(name.index())`.
//! - A call is inlined while that is cheap, so one statement may have several nodes, or none if
//!   nothing calls its procedure. Other calls are [`Action::Call`] edges, and their [`Procedure`]s
//!   follow the main program as ranges of their own that no edge enters.
//! - [`paths`] turns a range into transitions between a few cut points.

mod build;
mod calls;
mod checks;
mod effects;
mod expressions;
mod graph;
mod init;
pub mod paths;
mod scopes;
mod variables;

pub use build::build;
pub use checks::CheckKind;
pub use expressions::{operator, relation};
pub use graph::*;
pub use init::{Allowed, Cells, Init};
pub use scopes::{ScopeId, Scopes};
pub use variables::{Variable, Variables};
