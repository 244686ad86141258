//! Tests of the binary, as users call it. They share one executable, so that it is linked once.

mod analyze;
mod audit;
mod certify;
mod check;
mod config;
mod corpus;
mod derive;
mod equiv;
mod exercises;
mod files;
mod fmt;
mod formats;
mod grade;
mod hazards;
mod limits;
mod lints;
mod lsp;
mod pictures;
mod procedures;
mod prove;
mod run;
mod spellings;
mod support;
mod termination;
mod verify;
mod witness;
