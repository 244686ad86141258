//! The kinds of guesses in the order in which they are tried, until the goals are excluded.

use implint_ir::{Cfg, Contract, NodeId, ProcId};
use implint_lattices::Budget;
use implint_lattices::term::{Cond, Op, Rel};
use implint_smt::term::{Formula, Term};
use implint_syntax::Ast;

use super::clauses::{Clause, Clauses};
use super::hints::Hints;
use super::induction::Induction;
use super::samples::Samples;
use super::segments::Segments;
use super::site::Site;
use super::terms::{Distinct, has_product, tidy};
use super::{applications, cells, equations, segments, slices};
use crate::DomainName;
use crate::analysis::{Job, States};
use crate::budgets::{QUERY, SLICES};

/// The most guesses at one place in one round, and the most places and variables for any guess.
const MOST_GUESSES: usize = 96;
const MOST_PLACES: usize = 300;
const MOST_VARIABLES: usize = 32;

/// Makes the guesses for one place. It may add to the facts about cells that all places share.
type Round = fn(&Site, &mut Distinct<Formula>, &mut Budget) -> Vec<Formula>;

const ROUNDS: [Round; 3] = [likeliest, by_tests, far_fetched];

/// Inductive invariants of the [`Clauses`] for some goals, given the numeric ones at their places.
#[derive(Clone, Debug, Default)]
pub struct Invariants {
    /// The `Fail` nodes that they exclude.
    pub proved: Vec<NodeId>,
    /// Sorted. A node that is left out has `true`.
    pub at: Vec<(NodeId, Formula)>,
}

pub struct Inference<'a> {
    pub ast: &'a Ast,
    pub cfg: &'a Cfg,
    pub system: &'a Clauses,
    /// A numeric invariant for each place.
    pub given: Vec<Cond>,
}

impl Inference<'_> {
    /// Invariants that exclude as many of `goals` as they can.
    pub fn run(self, goals: &[NodeId], budget: &mut Budget) -> Invariants {
        let (cfg, system) = (self.cfg, self.system);
        let mut induction = self.induction();
        let all: Vec<usize> = goals.iter().filter_map(|goal| system.position(*goal)).collect();
        let has_places = (1..MOST_PLACES).contains(&system.inner_places().count());
        let steps = if has_places { QUERY / 8 } else { 8 * QUERY };
        let failures = system.clauses.iter().filter(|clause| all.contains(&clause.to));
        let failures: Vec<&Clause> =
            failures.filter(|it| !induction.blocks(it, steps, budget)).collect();
        let mut open = all.clone();
        open.retain(|goal| failures.iter().any(|clause| clause.to == *goal));
        let mut refuted = Vec::new();
        if has_places && !open.is_empty() {
            let failures: Vec<Clause> =
                failures.iter().map(|it| induction.essence(it, budget)).collect();
            let hints = Hints::of(cfg, system, &failures, contracts(self.ast, cfg));
            let samples =
                budget.share(budget.left() / 4, |it| Samples::of(cfg, system, &hints, it));
            refuted.extend(
                open.extract_if(.., |goal| samples.failed.contains(&system.places[*goal].node)),
            );
            self.guess_and_check(&hints, &samples, &mut induction, &mut open, budget);
            if !open.is_empty() {
                self.check_slices(&hints, &mut induction, &mut open, budget);
            }
        }
        let proved = all.into_iter().filter(|goal| !open.contains(goal) && !refuted.contains(goal));
        self.learned(induction, proved.collect())
    }

    /// The part of `found` that its goals need. The clauses may have more paths than it was found on.
    pub fn minimize(self, found: &Invariants, budget: &mut Budget) -> Invariants {
        let mut induction = self.induction();
        let given: Vec<usize> = induction.invariants.iter().map(Vec::len).collect();
        for (node, invariant) in &found.at {
            let Some(place) = self.system.position(*node) else { continue };
            induction.invariants[place].extend_from_slice(invariant.conjuncts());
        }
        let goals: Vec<usize> =
            found.proved.iter().filter_map(|it| self.system.position(*it)).collect();
        induction.minimize(&given, &goals, budget);
        self.learned(induction, goals)
    }

    fn induction(&self) -> Induction<'_> {
        let invariants =
            self.given.iter().map(|it| Formula::from(it).conjuncts().to_vec()).collect();
        Induction { system: self.system, definitions: &self.cfg.definitions, invariants }
    }

    fn learned(&self, induction: Induction, proved: Vec<usize>) -> Invariants {
        let places = &self.system.places;
        let learned = places.iter().zip(induction.invariants).zip(&self.given).map(
            |((place, all), given)| {
                (place.node, Formula::all(all.into_iter().skip(given.conjuncts().len())))
            },
        );
        Invariants {
            proved: proved.into_iter().map(|goal| places[goal].node).collect(),
            at: learned.filter(|(_, invariant)| !invariant.is_true()).collect(),
        }
    }

    fn check_slices(
        &self,
        hints: &Hints,
        induction: &mut Induction,
        open: &mut Vec<usize>,
        budget: &mut Budget,
    ) {
        let Inference { cfg, system, given, .. } = self;
        let guesses = budget.share(SLICES, |it| slices::guesses(cfg, system, given, hints, it));
        if budget.share(budget.left() / 2, |it| induction.learn(guesses, it)) {
            open.retain(|goal| !induction.excludes(*goal, budget));
        }
    }

    fn guess_and_check(
        &self,
        hints: &Hints,
        samples: &Samples,
        induction: &mut Induction,
        open: &mut Vec<usize>,
        budget: &mut Budget,
    ) {
        let mut guesses = vec![Distinct::up_to(usize::MAX); self.system.places.len()];
        let mut cell_facts = hints.cell_claims.clone();
        for round in ROUNDS {
            if open.is_empty() || budget.is_spent() {
                return;
            }
            // Whether a new guess has no product, and whether one has.
            let mut are_new = [false; 2];
            for (index, place) in
                self.system.inner_places().filter(|(_, it)| it.integers.len() <= MOST_VARIABLES)
            {
                let has_failed = &|guess: &Formula| {
                    guesses[index].contains(guess) && !induction.invariants[index].contains(guess)
                };
                let site = Site {
                    cfg: self.cfg,
                    place,
                    hints,
                    states: &samples.states[index],
                    has_failed,
                };
                let made = match site.states {
                    [] => [
                        vec![Formula::FALSE],
                        equations::claims(&site, budget),
                        segments::unsampled(&site, &cell_facts.items),
                    ]
                    .concat(),
                    _ => round(&site, &mut cell_facts, budget),
                };
                let made = made.iter().map(tidy).filter(|guess| guesses[index].add(guess.clone()));
                made.take(MOST_GUESSES)
                    .for_each(|guess| are_new[usize::from(has_product(&guess))] = true);
            }
            // One idle product among the assumptions can make every query too hard.
            for with_products in [false, true].into_iter().filter(|it| are_new[usize::from(*it)]) {
                let chosen = |all: &Distinct<Formula>| {
                    all.items
                        .iter()
                        .filter(|it| with_products || !has_product(it))
                        .cloned()
                        .collect()
                };
                let all = guesses.iter().map(chosen).collect();
                if !open.is_empty()
                    && budget.share(budget.left() / 2, |it| induction.learn(all, it))
                {
                    open.retain(|goal| !induction.excludes(*goal, budget));
                }
            }
        }
    }
}

/// What holds of the cells of arrays at the loops of `cfg`, whether or not a check needs it.
pub fn contents(ast: &Ast, cfg: &Cfg) -> Invariants {
    if cfg.is_numeric || cfg.loops.len() > MOST_PLACES {
        return Invariants::default();
    }
    let system = &Clauses::new(cfg, &[cfg.exit], |_| true);
    let states = States::of(cfg, &Job::new(DomainName::Auto), |it| system.position(it).is_some());
    let given = system.places.iter().map(|place| states.cond_at(place.node)).collect();
    let inference = Inference { ast, cfg, system, given };
    let (hints, mut induction) = (Hints::of(cfg, system, &[], Vec::new()), inference.induction());
    inference.check_slices(&hints, &mut induction, &mut Vec::new(), &mut Budget::new(2 * SLICES));
    inference.learned(induction, Vec::new())
}

fn contracts(ast: &Ast, cfg: &Cfg) -> Vec<Formula> {
    let all = (0..cfg.procedures.len() as u32).map(|id| Contract::of(ast, cfg, ProcId(id)));
    all.flat_map(|it| it.requires.into_iter().chain(it.ensures)).flatten().collect()
}

/// What the checks need, and equations for variables and cells.
fn likeliest(site: &Site, cell_facts: &mut Distinct<Formula>, budget: &mut Budget) -> Vec<Formula> {
    let mut guesses = equations::claims(site, budget);
    guesses.extend(equations::polynomial(site, 2, budget));
    guesses.extend(applications::named(site, budget));
    cells::fit(site, cell_facts, None, budget);
    guesses.extend(quantified(site, |_| cell_facts.items.clone(), budget));
    guesses
}

/// What holds on one side of the program's tests.
fn by_tests(site: &Site, cell_facts: &mut Distinct<Formula>, budget: &mut Budget) -> Vec<Formula> {
    for modulus in site.hints.moduli.iter().take(2) {
        cells::fit(site, cell_facts, modulus.to_i64(), budget);
    }
    let facts = |boundaries: &[Term]| {
        [cell_facts.items.clone(), cells::ordered(site, boundaries), cells::tested(site)].concat()
    };
    let mut guesses = quantified(site, facts, budget);
    guesses.extend(equations::by_cases(site, &[], budget));
    guesses
}

/// Higher degrees, functions that the program does not name, and divisibility.
fn far_fetched(site: &Site, _: &mut Distinct<Formula>, budget: &mut Budget) -> Vec<Formula> {
    let mut guesses = equations::polynomial(site, 4, budget);
    guesses.extend(applications::unnamed(site, budget));
    let integers = &site.place.integers;
    if site.cfg.procedure_at(site.place.node).is_some() && integers.len() <= 4 {
        let pairs = integers
            .iter()
            .flat_map(|a| integers.iter().filter(move |b| a != *b).map(move |b| (*a, *b)));
        let divides =
            |(a, b): (_, _)| (Term::binary(Op::Mod, Term::from(a), Term::from(b)), Term::from(0));
        guesses.extend(equations::by_cases(site, &pairs.map(divides).collect::<Vec<_>>(), budget));
    }
    guesses
}

fn quantified(
    site: &Site,
    facts: impl FnOnce(&[Term]) -> Vec<Formula>,
    budget: &mut Budget,
) -> Vec<Formula> {
    if site.place.arrays.is_empty() {
        return Vec::new();
    }
    let mut segments = Segments::new(site, budget);
    let mut facts = facts(&segments.boundaries);
    // An equation makes the weaker facts with its sides needless.
    facts.sort_by_key(|fact| !matches!(fact, Formula::Compare(Rel::Eq, ..)));
    facts.iter().flat_map(|fact| segments.quantified(fact, budget)).collect()
}
