//! Whether every run stops.

mod counting;
mod outcome;

pub use outcome::{Cycle, Endless, Kind, Outcome, Ranking, Shape, Status};

use crate::cfg::Cfg;
use crate::options::{DomainName, Options};
use crate::report::Termination;
use crate::syntax::Ast;

/// How much the caller needs to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// Only the loops that are endless whatever `?` says. All else may be left unknown.
    EndlessLoops,
    Everything,
}

/// The verdict on a program, and the status of each loop and recursion.
pub fn decide(_ast: &Ast, cfg: &Cfg, options: &Options, _wanted: Wanted) -> Outcome {
    if options.domain != DomainName::Auto {
        return Outcome { verdict: Termination::Unknown, cycles: Vec::new() };
    }
    let cycles = cfg.loops.iter().zip(counting::counters(cfg)).map(|(found, counter)| {
        let ranking = counter
            .map(|form| Ranking { functions: vec![form.to_expr()], shape: Shape::Lexicographic });
        let status = ranking.map_or(Status::Unknown, Status::Ends);
        Cycle { kind: Kind::Loop, stmt: found.stmt, head: found.head(), status }
    });
    let mut cycles: Vec<Cycle> = cycles.collect();
    let ends = |cycle: &Cycle| matches!(cycle.status, Status::Ends(_));
    cycles.sort_by_key(|cycle| (cycle.stmt, ends(cycle)));
    cycles.dedup_by_key(|cycle| cycle.stmt);
    let always = cfg.procedures.is_empty() && cycles.iter().all(ends);
    Outcome { verdict: if always { Termination::Always } else { Termination::Unknown }, cycles }
}
