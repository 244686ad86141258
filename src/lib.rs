//! A sound static analyzer and linter for IMP (While), the language of semantics textbooks.
//!
//! [`check()`] takes a program's text, and gives what `implint check --format json` says of it.
//!
//! ```
//! use implint::{Options, Safety};
//!
//! let program = "q := 100 / (n - 7)";
//! let report = implint::check("share.imp", program, &Options::default());
//! assert_eq!(report.safety, Safety::Unsafe);
//! assert_eq!(report.findings[0].rule, "division-by-zero");
//! assert_eq!(report.checks[0].witness.as_ref().unwrap().init["n"], "7");
//!
//! let options = Options::default().with_precondition("n > 7")?;
//! assert_eq!(implint::check("share.imp", program, &options).safety, Safety::Safe);
//! # Ok::<(), implint::InvalidOption>(())
//! ```
//!
//! The domains and the solver are the crate [`implint_lattices`], which knows no IMP.
//!
//! The default feature `cli` adds the command line and the language server. Without it the crate
//! does no I/O and starts no thread.

#![warn(missing_docs)]
// The shared modules have parts that only the commands call. The default build finds what is dead.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

#[cfg(feature = "cli")]
mod analyze;
mod annotate;
#[cfg(feature = "cli")]
mod audit;
mod check;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod config;
mod dataflow;
mod derive;
mod details;
mod escape;
#[cfg(feature = "cli")]
mod grade;
mod hoare;
mod lints;
#[cfg(feature = "cli")]
mod lsp;
mod model;
mod options;
mod picture;
#[cfg(feature = "playground")]
#[doc(hidden)]
pub mod playground;
mod report;
mod rules;
mod wording;

pub use check::check;
#[cfg(feature = "cli")]
pub use cli::main;
pub use implint_syntax::{Arrays, Bodies, Division, ForBound, Scope};
pub use model::{
    Check, CheckKind, FileReport, Finding, Region, Related, Safety, Severity, Termination, Verdict,
    Witness, WitnessCall,
};
pub use options::{DomainName, Effort, InvalidOption, Options};
