//! A sound static analyzer and linter for IMP (While), the language of semantics textbooks.
#![allow(dead_code, unused_imports)]

mod analysis;
mod annotate;
mod audit;
mod certify;
mod cfg;
mod check;
mod cli;
mod dataflow;
mod derive;
mod equiv;
mod format;
mod generate;
mod lints;
mod logic;
mod lsp;
mod options;
mod picture;
mod prove;
mod report;
mod semantics;
mod stack;
mod syntax;
mod termination;
mod witness;

pub use cli::main;
