//! The commands, one file each.

mod analyze;
mod audit;
mod certify;
mod cfg;
mod check;
mod completions;
mod derive;
mod equiv;
mod explain;
mod fmt;
mod grade;
mod lsp;
mod man;
mod merge;
mod run;
mod verify;

use super::{CliError, Status};

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Lint programs: prove each check, or find an input on which it fails
    Check(check::Args),
    /// Print a program with the invariant at each point
    Analyze(analyze::Args),
    /// Run a program
    Run(run::Args),
    /// Show a run's derivation tree, derivation sequence or fixpoint iterates
    Derive(derive::Args),
    /// Prove two programs equivalent, or find an input on which they differ
    Equiv(equiv::Args),
    /// Score submissions against an assignment
    Grade(grade::Args),
    /// Test the analysis against concrete runs
    Audit(audit::Args),
    /// Write a program's proof as an SMT-LIB script
    Certify(certify::Args),
    /// Check a Hoare proof, step by step
    Verify(verify::Args),
    /// Join the JSON reports of shards into one report
    Merge(merge::Args),
    /// Draw a program's control-flow graph
    Cfg(cfg::Args),
    /// Format programs
    Fmt(fmt::Args),
    /// Show a rule's page
    Explain(explain::Args),
    /// Serve an editor over the Language Server Protocol
    Lsp(lsp::Args),
    /// Print a shell's completion script
    Completions(completions::Args),
    /// Print the manual page
    Man(man::Args),
}

impl Command {
    pub fn run(self) -> Result<Status, CliError> {
        match self {
            Command::Check(args) => check::run(args),
            Command::Analyze(args) => analyze::run(args),
            Command::Run(args) => run::run(args),
            Command::Derive(args) => derive::run(args),
            Command::Equiv(args) => equiv::run(args),
            Command::Grade(args) => grade::run(args),
            Command::Audit(args) => audit::run(args),
            Command::Certify(args) => certify::run(args),
            Command::Verify(args) => verify::run(args),
            Command::Merge(args) => merge::run(args),
            Command::Cfg(args) => cfg::run(args),
            Command::Fmt(args) => fmt::run(args),
            Command::Explain(args) => explain::run(args),
            Command::Lsp(args) => lsp::run(args),
            Command::Completions(args) => completions::run(args),
            Command::Man(args) => man::run(args),
        }
    }
}

/// The formats of a command that writes one result.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}
