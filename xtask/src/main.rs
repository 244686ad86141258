//! The project's tooling. Each task drives the built `implint` binary as a user would.

mod binary;
mod browser;
mod cases;
mod certificates;
mod chromium;
mod editor;
mod grading;
mod metamorphic;
mod mutate;
mod noise;
mod outlines;
mod playground;
mod schemas;
mod score;
mod shipping;
mod solvers;
mod structure;
mod wild;

use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Drives the HTML report in Chromium
    Browser,
    /// Checks the small programs that state their own results, and their mutants
    Cases,
    /// Has z3 and cvc5 check the certificates of the corpus and the suite
    Certificates(certificates::Args),
    /// Drives the language server from Neovim
    Editor(editor::Args),
    /// Grades the class of the cases, and runs the examples for Gradescope and Classroom
    Grading,
    /// Checks that the suites stay decided when they are spelled differently
    Metamorphic(metamorphic::Args),
    /// Checks the verdicts on mutants of the suite against their runs
    Mutate(mutate::Args),
    /// Measures how many findings on public programs are worth acting on
    Noise,
    /// Builds the playground into a folder that any static host serves
    Playground(playground::Args),
    /// Measures `verify --infer`, and has z3 check `verify` on mutants of its outlines
    Outlines(outlines::Args),
    /// Validates SARIF, action.yml and the workflow against their schemas
    Schemas,
    /// Scores a suite folder against its table
    Score(score::Args),
    /// Installs and packages the project, and runs what results
    Shipping(shipping::Args),
    /// Checks that no modules of a crate import each other
    Structure,
    /// Checks that programs from public repositories are read correctly
    Wild(wild::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Browser => browser::run(),
        Task::Cases => cases::run(),
        Task::Structure => structure::run(),
        Task::Certificates(args) => certificates::run(args),
        Task::Editor(args) => editor::run(args),
        Task::Grading => grading::run(),
        Task::Metamorphic(args) => metamorphic::run(args),
        Task::Mutate(args) => mutate::run(args),
        Task::Noise => noise::run(),
        Task::Playground(args) => playground::run(args),
        Task::Outlines(args) => outlines::run(args),
        Task::Schemas => schemas::run(),
        Task::Score(args) => score::run(args),
        Task::Shipping(args) => shipping::run(args),
        Task::Wild(args) => wild::run(args),
    }
}
