//! Random formulas and lemmas against evaluation.

use fastrand::Rng;
use implint_lattices::term::{Op, Rel, Var};
use implint_lattices::{Budget, Int};

use super::notation::{definitions, var};
use crate::term::Function::*;
use crate::term::{Array, Formula, Ranged, Term};
use crate::theory::binders::Renaming;
use crate::theory::lemmas::{LEMMAS, Schema, arity, transitivity};
use crate::theory::{Answer, Cells, Ground, Interpretation, Prover};

/// Free and bound variables alike, so that captures would show.
const INTS: [Var; 3] = [Var(0), Var(1), Var(2)];

struct Random(Rng);

impl Random {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.0.usize(..items.len())]
    }

    fn term(&mut self, depth: u32) -> Term {
        let less = depth.saturating_sub(1);
        match self.0.u32(..if depth == 0 { 3 } else { 14 }) {
            0 => self.0.i64(-1..=3).into(),
            1..=3 => self.pick(&INTS).into(),
            4..=7 => self.array(less).select(self.term(less)),
            8 | 9 => Term::binary(self.pick(&Op::ALL[..2]), self.term(less), self.term(less)),
            10 => Term::binary(self.pick(&Op::ALL), self.term(less), self.term(0)),
            11 => {
                let function = self.pick(&[Abs, Min, Max, Gcd, Fact, Fib, Pow, Defined(0)]);
                Term::apply(function, (0..arity(function).unwrap_or(1)).map(|_| self.term(less)))
            }
            12 => Term::choice(self.formula(less), self.term(less), self.term(less)),
            _ => Term::Sum(self.ranged(|this| this.term(less)).into()),
        }
    }

    fn array(&mut self, depth: u32) -> Array {
        match self.0.u32(..8) {
            0 => Array::Filled(self.term(0).into()),
            1 | 2 => self.array(depth).store(self.term(0), self.term(depth)),
            _ => Array::Var(var(self.pick(&["v", "v", "w"]))),
        }
    }

    fn ranged<Body>(&mut self, body: impl FnOnce(&mut Self) -> Body) -> Ranged<Body> {
        Ranged { var: self.pick(&INTS), low: self.term(0), high: self.term(0), body: body(self) }
    }

    fn formula(&mut self, depth: u32) -> Formula {
        let less = depth.saturating_sub(1);
        match self.0.u32(..if depth == 0 { 1 } else { 8 }) {
            0..=2 => {
                Formula::Compare(self.pick(&Rel::ALL), self.term(depth.max(1)), self.term(less))
            }
            3 => Formula::And(vec![self.formula(less), self.formula(less)]),
            4 => Formula::Or(vec![self.formula(less), self.formula(less)]),
            5 | 6 => Formula::Forall(self.ranged(|this| this.formula(less)).into()),
            _ => Formula::Exists(self.ranged(|this| this.formula(less)).into()),
        }
    }

    fn state(&mut self) -> Interpretation {
        let ints = INTS.map(|it| (it, self.0.i64(-2..=4).into()));
        let mut cells =
            || -> Cells { (-2..6).map(|at| (at.into(), self.0.i64(-1..=2).into())).collect() };
        let arrays = [(var("v"), cells()), (var("w"), cells())];
        Interpretation { ints: ints.into_iter().collect(), arrays: arrays.into_iter().collect() }
    }
}

fn truth(state: &Interpretation, formula: &Formula) -> Option<bool> {
    thread_local!(static DEFINED: crate::term::Definitions = definitions());
    DEFINED.with(|defined| state.formula(formula, defined, &mut Budget::new(100_000)))
}

#[test]
fn answers_agree_with_brute_force() {
    let (mut proved, mut refuted, mut missed) = (0, 0, 0);
    for seed in 0..400 {
        let random = &mut Random(Rng::with_seed(seed));
        let states: Vec<_> = (0..150).map(|_| random.state()).collect();
        let (mut prover, mut assumed) = (Prover::new(&definitions()), Vec::new());
        for _ in 0..5 {
            if random.0.u32(..4) == 0 {
                prover.pop();
                assumed.pop();
            }
            assumed.push(random.formula(2));
            prover.push();
            prover.assume(&assumed[assumed.len() - 1]);
            let goal = random.formula(3);
            let query = Formula::all(assumed.iter().cloned().chain([!&goal]));
            let has_model = states.iter().any(|state| truth(state, &query) == Some(true));
            match prover.counterexample(&goal, &mut Budget::new(100_000)) {
                Answer::Unsat => {
                    assert!(!has_model, "seed {seed}: {query:?}");
                    for fact in
                        prover.instances().formulas.iter().filter(|it| it.ground != Ground::Witness)
                    {
                        assert_ne!(
                            truth(&states[0], &fact.formula),
                            Some(false),
                            "seed {seed}: {fact:?}"
                        );
                    }
                    proved += 1;
                }
                Answer::Sat(model) => {
                    assert_eq!(truth(&model, &query), Some(true), "seed {seed}");
                    refuted += 1;
                }
                Answer::Unknown => missed += u32::from(has_model),
            }
        }
    }
    assert!(proved > 300 && refuted > 20 * missed, "{proved}, {refuted}, {missed}");
}

#[test]
fn lemmas_about_functions_hold() {
    let tuples = |function| -> Vec<Vec<Term>> {
        let values = || (-3..=9).map(|n| Term::Const(Int::from(n)));
        match arity(function) {
            Some(1) => values().map(|a| vec![a]).collect(),
            _ => values().flat_map(|a| values().map(move |b| vec![a.clone(), b])).collect(),
        }
    };
    for lemma in LEMMAS {
        let holds = |it: Formula| {
            assert_eq!(truth(&Interpretation::default(), &it), Some(true), "{}: {it:?}", lemma.name)
        };
        match lemma.schema {
            Schema::One(function, claim) => tuples(function).iter().for_each(|x| holds(claim(x))),
            Schema::Two(function, claim) => {
                let all = tuples(function);
                all.iter().for_each(|x| all.iter().for_each(|y| holds(claim(x, y))));
            }
            Schema::Sum(_) | Schema::Sums(_) => {}
        }
    }
}

#[test]
fn lemmas_about_sums_hold() {
    let random = &mut Random(Rng::with_seed(0));
    for _ in 0..4000 {
        let mut sum =
            || Renaming::default().ranged(&random.ranged(|it| it.term(2)), Renaming::term);
        let (s, t) = (sum(), sum());
        let (t, state) = (if random.0.bool() { t.with(s.body.clone()) } else { t }, random.state());
        for lemma in LEMMAS {
            let claim = match lemma.schema {
                Schema::Sum(claim) => claim(&s),
                Schema::Sums(claim) => claim(&s, &t),
                Schema::One(..) | Schema::Two(..) => continue,
            };
            assert_ne!(truth(&state, &claim), Some(false), "{}: {claim:?}", lemma.name);
        }
    }
}

#[test]
fn orders_between_neighbours_are_transitive() {
    let (random, mut derived) = (&mut Random(Rng::with_seed(0)), 0);
    for _ in 0..20_000 {
        let (stride, range) = (random.pick(&[-1, 1, 2]), random.ranged(|_| ()));
        let mut cell =
            || Array::Var(var("v")).select(Term::from(range.var) * stride + random.0.i64(-1..=1));
        let (left, right) = (cell(), cell());
        let all = range.with(Formula::Compare(random.pick(&Rel::ALL), left, right));
        let all = Renaming::default().ranged(&all, Renaming::formula);
        if let Some(closure) = transitivity(&all) {
            let lemma = Formula::Forall(all).implies(Formula::Forall(closure));
            assert_eq!(truth(&random.state(), &lemma), Some(true), "{lemma:?}");
            derived += 1;
        }
    }
    assert!(derived > 1000);
}

#[test]
fn a_wide_range_means_what_its_pieces_do() {
    let random = &mut Random(Rng::with_seed(0));
    for _ in 0..1000 {
        let (range, state) = (random.ranged(|it| it.formula(1)), random.state());
        let over = |low: i64, high: i64| {
            Formula::Forall(Ranged { low: low.into(), high: high.into(), ..range.clone() }.into())
        };
        let pieces = truth(&state, &Formula::And(vec![over(-1, 150), over(151, 300)]));
        assert!(pieces.is_none() || pieces == truth(&state, &over(-1, 300)), "{range:?}");
    }
}
