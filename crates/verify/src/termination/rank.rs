//! Ranking functions: the proof that no run goes round a region for ever (Alias et al., SAS 2010,
//! for lexicographic ones; Leike and Heizmann, TACAS 2014, for phases).
//!
//! Take a function that no case raises. A run that lowers it infinitely often drives it below any
//! bound. So the tail of an endless run either avoids the cases that lower it, or stays where it is
//! very negative. Each alternative is a smaller graph, and a graph with no cycle through the head
//! is done. Lexicographic and multiphase ranking functions are both chains of such steps.

use std::rc::Rc;

use implint_lattices::Budget;
use implint_lattices::term::{Cond, Expr, Linear, Polynomial, Rel, Var};

use super::cases::{Case, Workshop, places};
use super::evidence::{Line, Log};
use super::farkas::{Descent, Edge, Function, Problem};
use super::invariants::Invariants;
use super::region::{Region, distinct, influencing, margin, value_after};
use super::{Ranking, Shape};

/// Any bound would be sound. A low one also passes most constants of the program.
const VERY_NEGATIVE: i64 = -1000;
/// The most unknown coefficients in a linear program.
const MOST_UNKNOWNS: usize = 400;
const MOST_GUESSES: usize = 10;
/// The most cases for which all phases are sought at once, and the most phases.
const PHASED_CASES: usize = 6;
const MOST_PHASES: usize = 4;

/// A way to make the graph finer when no function is found.
#[derive(Clone)]
pub enum Refinement {
    Lookahead,
    BySign(Polynomial),
}

/// What a proof may still use.
#[derive(Clone, Copy)]
pub struct Toolkit<'a> {
    /// Functions without a bound.
    pub phases: usize,
    /// To be used in this order.
    pub refinements: &'a [Refinement],
}

impl Toolkit<'_> {
    /// Lexicographic functions only.
    pub const PLAIN: Toolkit<'static> = Toolkit { phases: 0, refinements: &[] };
}

/// What to try on a region.
pub struct Attempt<'a> {
    pub invariants: Option<&'a Invariants>,
    pub toolkit: Toolkit<'a>,
    /// A function that is known to serve.
    pub hint: Option<&'a Expr>,
}

impl Attempt<'_> {
    /// The ranking functions with the proof, which is added to `log`, if the attempt succeeds.
    pub fn run(
        &self,
        region: &Region,
        mut log: Log,
        budget: &mut Budget,
    ) -> Option<(Ranking, Log)> {
        log.note(|| Line::About(region.extent.head));
        let mut shop = Workshop::new(region, log, budget);
        let cases = shop.first_cases(self.invariants);
        let guards = cases.iter().flat_map(|case| &case.guards);
        let vars = influencing(&region.cfg.variables, &region.paths, guards);
        let mut prover = Prover { shop, vars, hint: self.hint, ranking: Ranking::default() };
        let stage = Stage { toolkit: self.toolkit, is_convex: false };
        prover.prove(cases, stage).then_some((prover.ranking, prover.shop.log))
    }
}

#[derive(Clone, Copy)]
struct Stage<'a> {
    toolkit: Toolkit<'a>,
    is_convex: bool,
}

/// A function that no case raises, and for each case whether it lowers it and whether the function
/// is at least 0 before it.
struct Effect {
    function: Function,
    lowers: Vec<bool>,
    bounded: Vec<bool>,
}

struct Prover<'a> {
    shop: Workshop<'a>,
    vars: Vec<Var>,
    hint: Option<&'a Expr>,
    ranking: Ranking,
}

impl Prover<'_> {
    fn prove(&mut self, cases: Vec<Case>, stage: Stage) -> bool {
        let components = self.shop.components(cases);
        components
            .into_iter()
            .all(|cases| !self.shop.budget.is_spent() && self.component(cases, stage))
    }

    fn component(&mut self, mut cases: Vec<Case>, stage: Stage) -> bool {
        self.shop.log.note(|| {
            let list =
                cases.iter().map(|case| format!("{} ({} to {})", case.number, case.from, case.to));
            Line::Remark(format!(
                "Cycles remain among the cases {}.",
                list.collect::<Vec<_>>().join(", ")
            ))
        });
        let mut unbounded = Vec::new();
        for guess in self.guesses(&cases) {
            let everywhere = vec![guess; places(&cases)];
            match self.effect(&mut cases, everywhere) {
                Some(effect) if effect.bounded.contains(&true) => {
                    return self.remove(cases, &effect, stage);
                }
                effect => unbounded.extend(effect),
            }
        }
        if !stage.is_convex {
            let convex = self.shop.convex(&cases);
            return self.prove(convex, Stage { is_convex: true, ..stage });
        }
        let descent = self.with_problem(&mut cases, |problem, budget| problem.descent(budget));
        match descent {
            Some(Descent::Bounded(function)) => {
                if let Some(effect) =
                    self.effect(&mut cases, function).filter(|e| e.bounded.contains(&true))
                {
                    return self.remove(cases, &effect, stage);
                }
            }
            Some(Descent::Unbounded { function, on_all }) if stage.toolkit.phases > 0 => {
                if on_all && let Some(functions) = self.phases(&mut cases) {
                    return self.in_phases(cases, functions, stage);
                }
                unbounded.extend(self.effect(&mut cases, function));
            }
            _ => {}
        }
        if stage.toolkit.phases > 0
            && let Some(effect) = self.next_phase(&mut cases, unbounded)
        {
            let stage = Stage {
                toolkit: Toolkit { phases: stage.toolkit.phases - 1, ..stage.toolkit },
                ..stage
            };
            let late = self.late_phase(&cases, &effect);
            return self.prove(late, stage) && self.prove_without(&cases, &effect.lowers, stage);
        }
        let Some((refinement, refinements)) = stage.toolkit.refinements.split_first() else {
            return false;
        };
        self.ranking.shape = Shape::ByCases;
        let finer = match refinement {
            Refinement::Lookahead => self.shop.with_lookahead(&cases),
            Refinement::BySign(value) => self.shop.by_sign(&cases, value),
        };
        let stage = Stage { toolkit: Toolkit { refinements, ..stage.toolkit }, ..stage };
        finer.is_some_and(|finer| self.prove(finer, stage))
    }

    /// What the guards keep at 0 or above, those at the head first.
    fn guesses(&mut self, cases: &[Case]) -> Vec<Expr> {
        let region = self.shop.region;
        let at_head = cases.iter().filter(|case| case.path.from == region.extent.head);
        let guards = distinct(at_head.chain(cases).flat_map(|case| &case.guards), 4 * MOST_GUESSES);
        self.shop.budget.spend(40 * guards.len() as u64);
        let margins = guards.into_iter().filter_map(|guard| match guard {
            Cond::Compare(rel, left, right) if region.is_about_state(guard) => {
                margin(*rel, left, right)
            }
            _ => None,
        });
        distinct(self.hint.cloned().into_iter().chain(margins), MOST_GUESSES)
    }

    /// What `cases` do to `function`, if none raises it and some lower it.
    fn effect(&mut self, cases: &mut [Case], function: Function) -> Option<Effect> {
        let budget = &mut *self.shop.budget;
        let mut lowers = Vec::new();
        for case in cases.iter_mut() {
            budget.spend(20);
            let (before, after) =
                (&function[case.from], value_after(&case.path, &function[case.to]));
            let drop =
                Linear::difference(before, &after).and_then(|drop| drop.as_constant().cloned());
            let mut holds = |rel: Rel| match &drop {
                Some(drop) => rel.holds(drop.sign()),
                None => case.proves(&Cond::compare(before.clone(), rel, after.clone()), budget),
            };
            if !holds(Rel::Ge) {
                return None;
            }
            lowers.push(holds(Rel::Gt));
        }
        lowers.contains(&true).then(|| {
            let is_bounded = |case: &mut Case| case.proves(&at_least_zero(&function, case), budget);
            let bounded = cases.iter_mut().map(is_bounded).collect();
            Effect { function, lowers, bounded }
        })
    }

    /// Adds the function to the ranking, and its effect to the log.
    fn record(&mut self, cases: &[Case], effect: &Effect) {
        let (head, function) = (self.shop.region.extent.head, &effect.function);
        for case in cases.iter().filter(|case| case.path.from == head) {
            let value = &function[case.from];
            if !matches!(value, Expr::Const(_)) && !self.ranking.functions.contains(value) {
                self.ranking.functions.push(value.clone());
            }
        }
        let log = &mut self.shop.log;
        if !log.is_kept() {
            return;
        }
        for (place, value) in function.iter().enumerate() {
            log.note(|| {
                Line::Function(format!("At place {place}, take the function"), value.clone())
            });
        }
        for (index, case) in cases.iter().enumerate() {
            let (rel, verb) = if effect.lowers[index] {
                (Rel::Gt, "lowers")
            } else {
                (Rel::Ge, "does not raise")
            };
            let after = value_after(&case.path, &function[case.to]);
            let change = Cond::compare(function[case.from].clone(), rel, after);
            log.note(|| {
                Line::claim(format!("Case {} {verb} it.", case.number), &case.guards, change)
            });
            if effect.bounded[index] {
                let text = format!("It is at least 0 before case {}.", case.number);
                log.note(|| Line::claim(text, &case.guards, at_least_zero(function, case)));
            }
        }
    }

    /// No run takes both the cases that lower the function and those that bound it for ever.
    fn remove(&mut self, cases: Vec<Case>, effect: &Effect, stage: Stage) -> bool {
        self.record(&cases, effect);
        let both: Vec<bool> =
            effect.lowers.iter().zip(&effect.bounded).map(|(a, b)| *a && *b).collect();
        if both.contains(&true) {
            return self.prove_without(&cases, &both, stage);
        }
        self.prove_without(&cases, &effect.lowers, stage)
            && self.prove_without(&cases, &effect.bounded, stage)
    }

    fn prove_without(&mut self, cases: &[Case], removed: &[bool], stage: Stage) -> bool {
        let marked = || cases.iter().zip(removed);
        self.shop.log.note(|| {
            let list: Vec<_> =
                marked().filter(|pair| *pair.1).map(|(case, _)| case.number.to_string()).collect();
            Line::Remark(format!("Next, the tails that avoid the cases {}.", list.join(", ")))
        });
        let rest: Vec<Case> =
            marked().filter(|pair| !pair.1).map(|(case, _)| case.clone()).collect();
        self.shop.budget.spend(rest.iter().map(|case| 30 + 10 * case.guards.len() as u64).sum());
        self.prove(rest, stage)
    }

    /// The cases once the function has become very negative.
    fn late_phase(&mut self, cases: &[Case], effect: &Effect) -> Vec<Case> {
        self.record(cases, effect);
        self.ranking.shape = self.ranking.shape.max(Shape::Multiphase);
        self.shop
            .log
            .note(|| Line::Remark(format!("Next, the tails where it is below {VERY_NEGATIVE}.")));
        self.shop.restricted(cases, |place| very_negative(&effect.function, place))
    }

    /// Of the `found` functions and the variables, one that the most cases lower and that is not
    /// very negative yet.
    fn next_phase(&mut self, cases: &mut [Case], mut found: Vec<Effect>) -> Option<Effect> {
        for var in self.shop.region.vars.iter().take(MOST_GUESSES) {
            for guess in [Expr::from(*var), -Expr::from(*var)] {
                found.extend(self.effect(cases, vec![guess; places(cases)]));
            }
        }
        found.sort_by_key(|effect| effect.lowers.iter().filter(|lowers| !**lowers).count());
        found.into_iter().find(|effect| {
            let is_late = |case: &mut Case| {
                let far_below =
                    Cond::compare(effect.function[case.from].clone(), Rel::Lt, VERY_NEGATIVE / 2);
                case.proves(&far_below, self.shop.budget)
            };
            !cases.iter_mut().all(is_late)
        })
    }

    fn phases(&mut self, cases: &mut [Case]) -> Option<Vec<Function>> {
        let most = if cases.len() <= PHASED_CASES { MOST_PHASES } else { 0 };
        self.with_problem(cases, |problem, budget| {
            (2..=most).find_map(|count| problem.phases(count, budget))
        })
    }

    fn in_phases(&mut self, mut cases: Vec<Case>, functions: Vec<Function>, stage: Stage) -> bool {
        for function in functions {
            if cases.is_empty() {
                break;
            }
            match self.effect(&mut cases, function) {
                Some(effect) if effect.lowers.contains(&false) => return false,
                Some(effect) if !effect.bounded.contains(&false) => {
                    return self.remove(cases, &effect, stage);
                }
                Some(effect) => cases = self.late_phase(&cases, &effect),
                None => return false,
            }
        }
        cases.is_empty()
    }

    /// What `solve` makes of the linear view of `cases`, unless that is too large.
    fn with_problem<R>(
        &mut self,
        cases: &mut [Case],
        solve: impl FnOnce(&Problem, &mut Budget) -> Option<R>,
    ) -> Option<R> {
        let (places, vars) = (places(cases), &self.vars[..]);
        if places * (vars.len() + 1) > MOST_UNKNOWNS {
            return None;
        }
        let (variables, budget) = (&self.shop.region.cfg.variables, &mut *self.shop.budget);
        let edges = cases.iter_mut().map(|case| {
            let known = case.polyhedron.take();
            let polyhedron = known.unwrap_or_else(|| {
                let after: Vec<_> = vars.iter().map(|var| case.path.value_after(*var)).collect();
                Rc::new(case.linearized(&after, variables, budget))
            });
            case.polyhedron = Some(polyhedron.clone());
            Edge { from: case.from, to: case.to, polyhedron }
        });
        let problem = Problem { edges: edges.collect(), places, vars };
        solve(&problem, budget)
    }
}

fn at_least_zero(function: &Function, case: &Case) -> Cond {
    Cond::compare(function[case.from].clone(), Rel::Ge, 0)
}

fn very_negative(function: &Function, place: usize) -> Cond {
    Cond::compare(function[place].clone(), Rel::Lt, VERY_NEGATIVE)
}
