//! The bounds on rounds and steps, against the counts of a run.

use implint_lattices::Int;
use implint_semantics::{Fuel, Input};
use implint_syntax::{Ast, Scoping};
use implint_verify::termination::bounds::{Bounds, measure};

use super::Contradiction;
use crate::annotate::running_time::Count;

pub struct RunningTime<'a> {
    pub ast: &'a Ast,
    pub scoping: Scoping,
    pub bounds: Bounds,
}

impl RunningTime<'_> {
    /// The bound that the run from `input` exceeds within `fuel` steps.
    pub fn on(&self, input: impl FnOnce() -> Input, fuel: u64) -> Option<Contradiction> {
        let RunningTime { ast, scoping, bounds } = self;
        if bounds.steps.is_none() && bounds.rounds.is_empty() {
            return None;
        }
        let input = input();
        let run = measure(ast, *scoping, &input, Fuel::trial(fuel));
        let rounds =
            run.rounds.iter().map(|(id, count)| (*id, "rounds", *count, bounds.rounds.get(id)));
        let mut all = rounds.chain([(ast.root, "steps", run.steps, bounds.steps.as_ref())]);
        all.find_map(|(stmt, unit, count, bound)| {
            let bound = bound.filter(|it| it.at(&input) < Int::from(count as i64))?;
            let message = format!(
                "a run makes {count} {unit}, but is said to make {}",
                Count::of(ast, bound)
            );
            Some(Contradiction { span: ast[stmt].span, message })
        })
    }
}
