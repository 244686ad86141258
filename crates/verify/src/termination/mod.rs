//! Whether every run stops.
//!
//! Each loop and each recursive procedure is a `region` with a question of its own: can a run come
//! back to its head for ever? `counting` and `rank` prove that none can, and `lasso` and
//! `repeated_state` find one that does. `never` proves that no run of the program stops.
//! `schedule` puts them in order. Every guess is checked by [`implint_smt`] before it counts.

pub mod bounds;
mod cases;
mod counting;
mod driver;
mod evidence;
mod farkas;
mod ghosts;
mod induction;
mod invariants;
mod lasso;
mod linearize;
mod moves;
mod never;
mod only_run;
mod outcome;
mod rank;
mod recurrent_set;
mod region;
mod repeated_state;
mod runs;
mod schedule;
mod source;
mod starts;
mod steering;
#[cfg(test)]
mod tests;

pub use evidence::{Line, Proof};
pub use outcome::{Cycle, Endless, Kind, Outcome, Ranking, Shape, Status};
pub use schedule::Wanted;

use driver::Driver;
use implint_ir::{Action, Cfg};
use implint_syntax::Ast;
use region::Extent;
use source::Source;

use crate::{DomainName, Options, Termination};

/// The verdict on a program, and the status of each loop and recursion.
pub fn decide(ast: &Ast, cfg: &Cfg, options: &Options, wanted: Wanted) -> Outcome {
    if options.domain != DomainName::Auto {
        return Outcome { verdict: Termination::Unknown, cycles: Vec::new() };
    }
    let source = Some(Source { ast, options });
    Driver::run(source, cfg, &Extent::all(cfg), wanted, false).into_outcome()
}

/// The proof of the verdict, unless that is unknown.
pub fn prove(ast: &Ast, cfg: &Cfg, options: &Options) -> Option<Proof> {
    if options.domain != DomainName::Auto {
        return None;
    }
    let source = Some(Source { ast, options });
    Driver::run(source, cfg, &Extent::all(cfg), Wanted::Everything, true).into_proof()
}

/// For each of [`Cfg::procedures`], whether every call of it that the graph makes is proved to end:
/// its loops, its recursion, and those of all that it calls.
pub fn always_ends(cfg: &Cfg) -> Vec<bool> {
    let extents = Extent::all(cfg);
    let statuses = Driver::run(None, cfg, &extents, Wanted::Everything, false).statuses;
    let mut callers = vec![Vec::new(); cfg.procedures.len()];
    for (caller, procedure) in cfg.procedures.iter().enumerate() {
        for action in cfg.actions(procedure.nodes.clone()) {
            if let Action::Call(callee) = action {
                callers[callee.index()].push(caller);
            }
        }
    }
    let open = extents.iter().zip(statuses).filter(|(_, it)| !matches!(it, Status::Ends(_)));
    let open = open.filter_map(|(extent, _)| cfg.procedure_at(extent.head));
    let mut doubtful: Vec<usize> = open.map(|procedure| procedure.index()).collect();
    let mut ends = vec![true; cfg.procedures.len()];
    while let Some(procedure) = doubtful.pop() {
        ends[procedure] = false;
        doubtful.append(&mut callers[procedure]);
    }
    ends
}
