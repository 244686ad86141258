//! `implint certify`.

use std::path::PathBuf;

use implint_ir::Cfg;
use implint_syntax::LineIndex;
use implint_verify::prove::Decision;
use implint_verify::{certify, contracts};

use crate::cli::flags::AnalysisFlags;
use crate::cli::source::{self, Source};
use crate::cli::{CliError, Status, output};

const EXAMPLES: &str = "\
Examples:
  implint certify sum.imp | z3 -in                 every line must be `unsat`
  implint certify sum.imp | cvc5 --incremental
  implint certify --termination sum.imp | z3 -in
  implint certify --horn hard.imp | z3 -in         `sat` means safe";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The program; `-` is standard input
    file: PathBuf,
    /// Write the program as Horn clauses (CHC-COMP), for a solver to decide
    #[arg(long, conflicts_with = "termination")]
    horn: bool,
    /// Certify the termination verdict, not safety
    #[arg(long)]
    termination: bool,
    #[command(flatten)]
    flags: AnalysisFlags,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    let source = source::load(&args.file, args.flags.options_for(&args.file)?)?;
    let (ast, options) = (&source.parsed.ast, &source.options);
    let cfg = implint_verify::lower(ast, &options.proving());
    let script = if args.horn {
        // A recursive `def` must stay a call, which has clauses of its own.
        let program = implint_ir::build(ast, options.scoping, &options.init);
        let alone = contracts::graph(ast, &options.proving());
        certify::horn(ast, &Vec::from_iter([program].into_iter().chain(alone)))
    } else if args.termination {
        certify::termination(&source.text, ast, &cfg, &options.proving())
    } else {
        safety(&source, &cfg)
    };
    Ok(match script {
        Ok(script) => {
            output::print(&script);
            Status::Success
        }
        Err(cause) => {
            output::note(&format!("{} has no certificate: {cause}", source.path));
            Status::Findings
        }
    })
}

fn safety(source: &Source, cfg: &Cfg) -> Result<String, String> {
    let ast = &source.parsed.ast;
    let mut functions = ast.functions.iter().zip(&cfg.definitions);
    if let Some((it, _)) = functions.find(|(it, equation)| it.is_definition && equation.is_none()) {
        return Err(format!("`{}` is not proved to end", ast.names.shown(it.name.name)));
    }
    let (decisions, alone) = contracts::decide(ast, cfg, &source.options.proving());
    for (site, decision) in cfg.checks.iter().zip(&decisions.checks) {
        let state = match decision {
            Decision::Proved => continue,
            Decision::Violated { .. } => "fails",
            Decision::Unknown { .. } => "is not proved",
        };
        let (line, column) = LineIndex::new(&source.text).position(site.span.start);
        return Err(format!("the check at {line}:{column} {state}"));
    }
    Ok(certify::safety(&source.text, ast, cfg, &decisions.proof, alone.as_ref()))
}
