//! Values for a region's `?`s that follow the state, as `y := ?; assume y > x` needs.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use implint_lattices::Int;
use implint_lattices::term::{Cond, Polynomial, Rel, Var};
use implint_smt::Model;

use super::moves::Moves;
use super::region::{Region, distinct};
use super::runs::{Chooser, Run};
use crate::simulate::World;

const MOST_PATHS: usize = 8;
const MOST_GUESSES: usize = 3;

/// For some choices, their value in terms of the state at the last cut point. No value mentions a
/// choice, so in every state the `?`s can give them.
#[derive(Default)]
pub struct Steering(BTreeMap<Var, Polynomial>);

impl Steering {
    /// Ways to only just pass the guards that follow a `?`, on its own path or the next.
    pub fn guesses(region: &Region, moves: &Moves) -> Vec<Steering> {
        let mut guards = Vec::new();
        for path in moves.all().iter().take(MOST_PATHS) {
            guards.extend(path.guards.iter().cloned());
            let next = moves.leaving(path.to).iter().take(MOST_PATHS).flat_map(|next| &next.guards);
            guards.extend(next.filter(|it| region.is_about_state(it)).map(|it| path.after(it)));
        }
        let is_state = |var| var < region.cfg.variables.fresh(0);
        let mut values: BTreeMap<Var, Vec<Polynomial>> = BTreeMap::new();
        for guard in distinct(guards, MOST_PATHS * MOST_PATHS) {
            guard.for_each_comparison(&mut |rel, left, right| {
                let Some(difference) = Polynomial::difference(left, right) else { return };
                let Some(choice) = difference.vars().find(|var| moves.choices.contains(var)) else {
                    return;
                };
                let solved = solutions(choice, &difference, rel).into_iter();
                let solved = solved.filter(|it| it.degree() > 0 && it.vars().all(is_state));
                solved.for_each(|value| values.entry(choice).or_default().push(value));
            });
        }
        values.values_mut().for_each(|all| *all = distinct(all.drain(..), MOST_GUESSES));
        let guess = |index: usize| {
            let picked = values.iter().map(|(var, all)| (*var, all[index % all.len()].clone()));
            Steering(picked.collect())
        };
        (0..values.values().map(Vec::len).max().unwrap_or(0)).map(guess).collect()
    }

    /// What all of `choices` give: those that are not steered keep their value in `start`.
    pub fn policy(&self, choices: &[Var], start: &Model) -> Cond {
        let value =
            |var| self.0.get(&var).map_or_else(|| start.value(var).into(), |it| it.to_expr());
        Cond::all(choices.iter().map(|var| Cond::compare(*var, Rel::Eq, value(*var))))
    }

    /// Sets the coming choices of `run` from its present state. Breaks if one is huge.
    pub fn steer(&self, run: &mut Run) -> ControlFlow<()> {
        let values = self.0.iter().map(|(var, value)| (*var, value.eval(&|var| run.value(var))));
        run.world.steered = values.collect();
        let is_huge = run.world.steered.values().any(|value| value.bits() > Chooser::MOST_BITS);
        if is_huge { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// If `choice` has the factor 1 or -1, one of these is its value where `difference rel 0` only just
/// holds. The other still mentions it.
fn solutions(choice: Var, difference: &Polynomial, rel: Rel) -> [Polynomial; 2] {
    let closest = match rel {
        Rel::Gt | Rel::Ne => 1,
        Rel::Lt => -1,
        Rel::Eq | Rel::Le | Rel::Ge => 0,
    };
    let (choice, excess) = (Polynomial::from(choice), difference - &Int::from(closest).into());
    [&choice - &excess, &choice + &excess]
}
