//! Whether every run stops.
//!
//! Each loop and each recursive procedure is a `region` with a question of its own: can a run come
//! back to its head for ever? `counting` and `rank` prove that none can, and `endless` finds one
//! that does. `never` proves that no run of the program stops. `stages` puts them in order.
//! Every guess is checked by [`implint_smt`] before it counts.

mod cases;
mod counting;
mod endless;
mod evidence;
mod farkas;
mod induction;
mod invariants;
mod linearize;
mod never;
mod outcome;
mod rank;
mod region;
mod simulate;
mod stages;
mod starts;
mod steering;
#[cfg(test)]
mod tests;
mod trap;

pub use evidence::{Line, Proof};
pub use outcome::{Cycle, Endless, Kind, Outcome, Ranking, Shape, Status};

use endless::Source;
use implint_ir::Cfg;
use implint_syntax::Ast;
use region::Extent;
use stages::Stages;

use crate::{DomainName, Options, Termination};

/// How much the caller needs to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// Only the loops that are endless whatever `?` says. All else may be left unknown.
    EndlessLoops,
    Everything,
}

/// The verdict on a program, and the status of each loop and recursion.
pub fn decide(ast: &Ast, cfg: &Cfg, options: &Options, wanted: Wanted) -> Outcome {
    if options.domain != DomainName::Auto {
        return Outcome { verdict: Termination::Unknown, cycles: Vec::new() };
    }
    let source = Source { ast, scoping: options.scoping };
    Stages::run(source, cfg, &Extent::all(cfg), wanted, false).into_outcome()
}

/// The proof of the verdict, unless that is unknown.
pub fn prove(ast: &Ast, cfg: &Cfg, options: &Options) -> Option<Proof> {
    if options.domain != DomainName::Auto {
        return None;
    }
    let source = Source { ast, scoping: options.scoping };
    Stages::run(source, cfg, &Extent::all(cfg), Wanted::Everything, true).into_proof()
}
