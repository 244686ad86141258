//! Each state domain keeps every store that the concrete operations give.

use std::fmt::Debug;

use implint_lattices::relational::{Octagons, Polyhedra, Product};
use implint_lattices::state::NonRelational;
use implint_lattices::term::{Cond, Expr, Op, Rel, Var};
use implint_lattices::value::{Congruence, Constant, Facts, Interval, Sign, Value};
use implint_lattices::{Int, State};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::order::{self, with};

macro_rules! suite {
    ($name:ident, $domain:ty) => {
        #[test]
        fn $name() {
            crate::seeded(150).run(&(steps(), steps()), check::<$domain>).unwrap();
        }
    };
}

suite!(signs, NonRelational<Sign>);
suite!(constants, NonRelational<Constant>);
suite!(intervals, NonRelational<Interval>);
suite!(congruences, NonRelational<Congruence>);
suite!(facts, NonRelational<Facts>);
suite!(octagons, Octagons);
suite!(polyhedra, Polyhedra);
suite!(polyhedra_with_congruences, Product<Polyhedra, NonRelational<Congruence>>);

/// Far enough apart to lie in different nodes of a map.
const VARS: [Var; 3] = [Var(0), Var(3), Var(700)];

#[derive(Clone, Debug)]
enum Step {
    Assign(Var, Expr),
    Assume(Cond),
    Forget(Var),
}

#[derive(Clone, Debug)]
struct Store([Int; 3]);

impl Store {
    fn reader(&self) -> impl Fn(Var) -> Int {
        |var| self.0[VARS.binary_search(&var).unwrap()].clone()
    }

    fn with(mut self, var: Var, value: Int) -> Store {
        self.0[VARS.binary_search(&var).unwrap()] = value;
        self
    }

    fn after(self, step: &Step) -> Option<Store> {
        match step {
            Step::Assign(var, expr) => {
                let value = expr.eval(&self.reader())?;
                Some(self.with(*var, value))
            }
            Step::Assume(cond) => {
                let holds = cond.eval(&self.reader())?;
                holds.then_some(self)
            }
            Step::Forget(var) => Some(self.with(*var, 41.into())),
        }
    }
}

fn exprs() -> impl Strategy<Value = Expr> {
    let leaf = prop_oneof![
        8 => select(&VARS[..]).prop_map(Expr::from),
        6 => (-4..=4i64).prop_map(Expr::from),
        1 => select(&[i64::MIN, i64::MAX][..]).prop_map(Expr::from),
    ];
    leaf.prop_recursive(2, 6, 2, |inner| {
        (select(&Op::ALL[..]), inner.clone(), inner).prop_map(|(op, a, b)| Expr::binary(op, a, b))
    })
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let var = || select(&VARS[..]);
    let comparison = (exprs(), select(&Rel::ALL[..]), exprs());
    let conds = comparison.prop_map(|(a, rel, b)| Cond::compare(a, rel, b));
    let conds = conds.prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            vec(inner.clone(), 1..3).prop_map(Cond::And),
            vec(inner, 1..3).prop_map(Cond::Or)
        ]
    });
    let step = prop_oneof![
        4 => (var(), exprs()).prop_map(|(var, expr)| Step::Assign(var, expr)),
        4 => conds.prop_map(Step::Assume),
        1 => var().prop_map(Step::Forget),
    ];
    vec(step, 1..5)
}

fn grid() -> Vec<Store> {
    let range = || [-3, -2, -1, 0, 1, 2, 5].map(Int::from).into_iter();
    let pairs = range().flat_map(|x| range().map(move |y| (x.clone(), y)));
    pairs.flat_map(|(x, y)| range().map(move |z| Store([x.clone(), y.clone(), z]))).collect()
}

fn apply<S: State>(mut state: S, step: &Step) -> S {
    match step {
        Step::Assign(var, value) => state.assign(*var, value),
        Step::Assume(cond) => state.assume(cond),
        Step::Forget(var) => state.forget(*var),
    }
    state
}

fn assert_describes<S: State + Debug>(state: &S, stores: &[Store]) {
    let cond = Cond::all([state.to_cond(), state.to_cond_about(&VARS[1..])]);
    let probe = Expr::from(VARS[0]) * 2 - VARS[2];
    let facts = state.facts(&probe);
    for store in stores {
        assert_eq!(cond.eval(&store.reader()), Some(true), "{state:?} lacks {store:?}");
        assert!(facts.contains(&probe.eval(&store.reader()).unwrap()), "{state:?} {store:?}");
    }
}

fn run<S: State + Debug>(steps: &[Step]) -> (S, Vec<Store>) {
    steps.iter().fold((S::top(), grid()), |(state, stores), step| {
        let stores: Vec<_> = stores.into_iter().filter_map(|store| store.after(step)).collect();
        let state = apply(state, step);
        assert_describes(&state, &stores);
        (state, stores)
    })
}

fn check<S: State + Debug>((first, second): (Vec<Step>, Vec<Step>)) -> Result<(), TestCaseError> {
    let ((a, in_a), (b, in_b)) = (run::<S>(&first), run::<S>(&second));
    let join = with(&a, |a| a.join_with(&b));
    let widened = with(&a, |a| a.widen_with(&join, &order::thresholds()));
    let narrowed = with(&widened, |state| state.narrow_with(&join));
    let in_either = [in_a.clone(), in_b].concat();
    for upper in [&join, &widened, &narrowed] {
        assert_describes(upper, &in_either);
    }
    let those = |cond: Cond| -> Vec<Store> {
        in_a.iter().filter(|store| cond.eval(&store.reader()) == Some(true)).cloned().collect()
    };
    assert_describes(&with(&a, |a| a.meet_with(&b)), &those(b.to_cond()));
    let facts = b.facts(&VARS[1].into());
    assert_describes(&with(&a, |a| a.refine(VARS[0], &facts)), &those(facts.to_cond(VARS[0])));
    if a.leq(&b) {
        assert_describes(&b, &in_a);
    }
    prop_assert!(S::bottom().leq(&a) && a.leq(&a) && a.leq(&S::top()));
    prop_assert!(a.leq(&join) && b.leq(&join) && a.leq(&widened));
    order::widening_stops(a, |state| second.iter().fold(state.clone(), apply));
    Ok(())
}
