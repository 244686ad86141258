//! The commands, one file each.

pub mod analyze;
pub mod audit;
pub mod certify;
pub mod cfg;
pub mod check;
pub mod derive;
pub mod equiv;
pub mod explain;
pub mod fmt;
pub mod lsp;
pub mod merge;
pub mod run;
