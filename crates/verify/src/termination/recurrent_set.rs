//! Recurrent sets (Gupta et al., POPL 2008), guessed from the states of a long run.
//!
//! A recurrent set gives a condition to some cut points of a region. Wherever one holds, some path to one of
//! these cut points can be taken, and every such path leads to where its condition holds.

use std::collections::BTreeMap;

use implint_ir::NodeId;
use implint_ir::paths::Transition;
use implint_lattices::term::{Cond, Expr, Op, Polynomial, Rel, Var};
use implint_lattices::{Budget, Int};

use super::evidence::{Line, Log};
use super::induction::{Guesses, assuming, inductive_part, proves};
use super::moves::Moves;
use super::region::{Region, distinct, tidied};

/// The most states that a recurrent set may list one by one.
const MOST_LISTED: usize = 48;
/// The most variables, guards and so on from which guesses are made.
const MOST_SOURCES: usize = 10;

/// The values of a region's variables at each cut point, on the tail of one run.
pub type Samples = BTreeMap<NodeId, Vec<Vec<Int>>>;

/// A way to make conditions from the states at a cut point.
type Guess<'a> = dyn Fn(&[Vec<Int>], &mut Budget) -> Vec<Cond> + 'a;

pub struct RecurrentSet {
    conds: Guesses,
    /// What the `?`s must give, and can in every state. If that is `true`, they do not matter.
    pub policy: Cond,
    /// The moves between its cut points.
    paths: Vec<Transition>,
}

impl RecurrentSet {
    /// A recurrent set that holds `samples`, as simple as can be found. If they are `periodic`, they are all
    /// the states that the run will ever have.
    pub fn around(
        region: &Region,
        moves: &Moves,
        samples: &Samples,
        periodic: bool,
        policy: Cond,
        budget: &mut Budget,
    ) -> Option<RecurrentSet> {
        let leaving = samples.keys().flat_map(|cut| moves.leaving(*cut));
        let paths: Vec<_> =
            leaving.filter(|path| samples.contains_key(&path.to)).cloned().collect();
        budget.spend(50 * paths.len() as u64);
        let mut set = RecurrentSet { conds: Guesses::new(), policy, paths };
        let guesser = Guesser { region, tested: region.tested(MOST_SOURCES) };
        let kinds: [&Guess; 4] = [
            &|_, _| Vec::new(),
            &|states, budget| guesser.true_of(guesser.simple(), states, budget),
            &|states, budget| guesser.true_of(guesser.rich(states), states, budget),
            &|states, _| guesser.listed(states),
        ];
        for guess in &kinds[..if periodic { 4 } else { 3 }] {
            set.conds = samples.iter().map(|(cut, states)| (*cut, guess(states, budget))).collect();
            // Dropping guesses only makes it harder to go on.
            if !set.can_go_on(budget) {
                continue;
            }
            let guesses = std::mem::take(&mut set.conds);
            set.conds = inductive_part(&set.paths, &|_| set.policy.clone(), guesses, budget)?;
            if set.can_go_on(budget) {
                set.simplify(budget);
                return Some(set);
            }
        }
        None
    }

    pub fn at(&self, cut: NodeId) -> Cond {
        Cond::all(self.conds.get(&cut).map_or(vec![Cond::FALSE], Vec::clone))
    }

    /// Adds the claims that make it a recurrent set.
    pub fn explain(&self, log: &mut Log) {
        for cut in self.conds.keys() {
            let premises = [self.at(*cut), self.policy.clone()];
            log.note(|| Line::About(*cut));
            log.note(|| {
                Line::claim(
                    "In the recurrent set, some path stays in it.".into(),
                    &premises,
                    self.some_path(*cut),
                )
            });
            for path in self.paths.iter().filter(|path| path.from == *cut) {
                let premises = [&premises[..], &path.guards].concat();
                log.note(|| {
                    Line::claim(
                        "This path keeps the recurrent set.".into(),
                        &premises,
                        path.after(&self.at(path.to)),
                    )
                });
            }
        }
    }

    fn some_path(&self, cut: NodeId) -> Cond {
        let leaving = self.paths.iter().filter(|path| path.from == cut);
        Cond::any(leaving.map(|path| Cond::all(path.guards.iter().cloned())))
    }

    fn can_go_on(&self, budget: &mut Budget) -> bool {
        self.conds.iter().all(|(cut, conds)| {
            budget.spend(self.paths.len() as u64);
            proves(&mut assuming(conds.iter().chain([&self.policy])), &self.some_path(*cut), budget)
        })
    }

    fn is_closed(&self, budget: &mut Budget) -> bool {
        self.paths.iter().all(|path| {
            let mut solver =
                assuming([&self.at(path.from), &self.policy].into_iter().chain(&path.guards));
            proves(&mut solver, &path.after(&self.at(path.to)), budget)
        })
    }

    /// Drops what is not needed, the later guesses first, and many at a time while that works.
    fn simplify(&mut self, budget: &mut Budget) {
        let mut open = distinct(self.conds.values().flatten().cloned(), usize::MAX);
        let mut at_once = open.len().div_ceil(2);
        while !open.is_empty() && !budget.is_spent() {
            let dropped = open.len().saturating_sub(at_once);
            let before = self.conds.clone();
            self.conds
                .values_mut()
                .for_each(|conds| conds.retain(|cond| !open[dropped..].contains(cond)));
            if self.can_go_on(budget) && self.is_closed(budget) {
                open.truncate(dropped);
                at_once = open.len().div_ceil(2).min(2 * at_once);
            } else {
                self.conds = before;
                if at_once == 1 {
                    open.pop();
                }
                at_once = at_once.div_ceil(2);
            }
        }
    }
}

/// The conditions to try, those that read best first.
struct Guesser<'a> {
    region: &'a Region<'a>,
    tested: Vec<Polynomial>,
}

impl Guesser<'_> {
    fn vars(&self) -> Vec<Polynomial> {
        self.region.vars.iter().take(MOST_SOURCES).map(|var| (*var).into()).collect()
    }

    fn store<'s>(&'s self, state: &'s [Int]) -> impl Fn(Var) -> Int + 's {
        |var| self.region.vars.binary_search(&var).map_or(Int::ZERO, |index| state[index].clone())
    }

    fn holds(&self, cond: &Cond, state: &[Int]) -> bool {
        cond.eval(&self.store(state)) == Some(true)
    }

    fn true_of(&self, guesses: Vec<Cond>, states: &[Vec<Int>], budget: &mut Budget) -> Vec<Cond> {
        budget.spend((guesses.len() * (25 + states.len())) as u64);
        let guesses = distinct(guesses, usize::MAX).into_iter();
        guesses.filter(|guess| states.iter().all(|state| self.holds(guess, state))).collect()
    }

    /// The guards, and the signs of the variables and of what the guards test.
    fn simple(&self) -> Vec<Cond> {
        let mut guesses = self.region.guards(2 * MOST_SOURCES);
        guesses.extend(self.vars().iter().chain(&self.tested).flat_map(signs));
        guesses
    }

    /// Also how those change, the guards one round ahead, bounds, remainders and disjunctions.
    fn rich(&self, states: &[Vec<Int>]) -> Vec<Cond> {
        let (region, mut guesses) = (self.region, self.simple());
        let changes = region.changes(&self.tested, MOST_SOURCES);
        guesses
            .extend(changes.iter().chain(&region.changes(&changes, MOST_SOURCES)).flat_map(signs));
        let guards = region.guards(MOST_SOURCES);
        let ahead = region
            .paths
            .iter()
            .take(4)
            .flat_map(|path| guards.iter().map(|guard| tidied(&path.after(guard))));
        guesses.extend(ahead.filter(|guard| region.is_about_state(guard)));
        for value in self.vars().iter().chain(&self.tested).filter(|value| value.degree() == 1) {
            let seen: Vec<Int> =
                states.iter().map(|state| value.eval(&self.store(state))).collect();
            let (Some(least), Some(most)) = (seen.iter().min(), seen.iter().max()) else {
                continue;
            };
            let bounds = [(Rel::Eq, least), (Rel::Ge, least), (Rel::Le, most)].into_iter();
            let bounds = bounds.filter(|(_, bound)| bound.bits() <= 40);
            guesses.extend(bounds.map(|(rel, bound)| (value - &bound.clone().into()).to_cond(rel)));
            let step = seen.iter().fold(Int::ZERO, |step, other| step.gcd(&(other - least)));
            for step in
                [Int::from(2), step].into_iter().filter(|step| (2..=16).contains(&step.bits()))
            {
                let remainder = least.rem_euclid(&step).unwrap_or_default();
                guesses.push(Cond::compare(
                    Expr::binary(Op::Mod, value.to_expr(), step.into()),
                    Rel::Eq,
                    remainder,
                ));
            }
        }
        let mut sometimes = guards;
        sometimes.retain(|guard| {
            let count = states.iter().filter(|state| self.holds(guard, state)).count();
            0 < count && count < states.len()
        });
        for (index, second) in sometimes.iter().enumerate() {
            let firsts = sometimes[..index].iter().filter(|first| **first != !second);
            guesses.extend(firsts.map(|first| Cond::any([first.clone(), second.clone()])));
        }
        guesses
    }

    /// The states themselves.
    fn listed(&self, states: &[Vec<Int>]) -> Vec<Cond> {
        let exactly = |state: &Vec<Int>| {
            let values = self.region.vars.iter().zip(state);
            Cond::all(values.map(|(var, value)| Cond::compare(*var, Rel::Eq, value.clone())))
        };
        if states.len() > MOST_LISTED {
            return Vec::new();
        }
        Cond::any(states.iter().map(exactly)).conjuncts().to_vec()
    }
}

fn signs(value: &Polynomial) -> [Cond; 5] {
    [Rel::Lt, Rel::Gt, Rel::Eq, Rel::Le, Rel::Ge].map(|rel| value.to_cond(rel))
}
