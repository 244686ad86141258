//! What the non-relational domains are expected to find, beyond being sound.

use implint_lattices::state::NonRelational;
use implint_lattices::term::{Cond, Expr, Op, Rel, Var};
use implint_lattices::value::{Congruence, Constant, Facts, Interval, Sign, Value};
use implint_lattices::{Domain, Int, Lattice, State};

const X: Var = Var(0);
const Y: Var = Var(1);

fn range(low: i64, high: i64) -> Interval {
    Interval::new(Some(low.into()), Some(high.into()))
}

/// What the domain knows of `X` after assuming all of `conds`.
fn x_after<V: Value>(conds: impl IntoIterator<Item = Cond>) -> String {
    let mut state = NonRelational::<V>::top();
    state.assume(&Cond::all(conds));
    state.get(X).to_string()
}

fn x_by(op: Op, divisor: i64, rel: Rel, n: i64) -> Cond {
    Cond::compare(Expr::binary(op, X.into(), divisor.into()), rel, n)
}

#[test]
fn interval_bounds_are_attained() {
    let ranges = || (-6..=6).flat_map(|low| (low..=6).map(move |high| (low, high)));
    for ((a, b), (c, d)) in ranges().flat_map(|left| ranges().map(move |right| (left, right))) {
        for op in Op::ALL {
            // A remainder is exact for one divisor, and otherwise only bounded.
            if matches!(op, Op::Rem | Op::Mod) && c != d {
                continue;
            }
            let mut hull = Interval::bottom();
            for (x, y) in (a..=b).flat_map(|x| (c..=d).map(move |y| (x, y))) {
                if let Some(z) = op.apply(&x.into(), &y.into()) {
                    hull.join_with(&Interval::constant(&z));
                }
            }
            let found = Interval::apply(op, &range(a, b), &range(c, d));
            assert_eq!(found, hull, "[{a}, {b}] {op:?} [{c}, {d}]");
        }
    }
}

#[test]
fn a_disequality_trims_an_end() {
    let x_is = |rel, n| Cond::compare(X, rel, n);
    assert_eq!(x_after::<Interval>([x_is(Rel::Ge, 0), x_is(Rel::Ne, 0)]), "[1, +inf]");
    assert_eq!(x_after::<Facts>([x_is(Rel::Ne, 0)]), "[-inf, +inf], not 0");
    assert_eq!(x_after::<Sign>([x_is(Rel::Ne, 0)]), "NONNULL");
    assert_eq!(x_after::<Sign>([x_is(Rel::Lt, 1)]), "NONPOS");
}

#[test]
fn guards_reach_through_expressions() {
    let sum = Expr::from(X) * 3 + 1;
    assert_eq!(x_after::<Interval>([Cond::compare(sum.clone(), Rel::Le, 12)]), "[-inf, 3]");
    assert_eq!(x_after::<Constant>([Cond::compare(sum.clone(), Rel::Eq, 13)]), "4");
    assert_eq!(x_after::<Constant>([Cond::compare(sum, Rel::Eq, 12)]), "none");
    assert_eq!(x_after::<Interval>([x_by(Op::Quot, 2, Rel::Eq, 0)]), "[-1, 1]");
    let chain = [Cond::compare(X, Rel::Lt, Y), Cond::compare(Y, Rel::Lt, 5)];
    assert_eq!(x_after::<Interval>(chain), "[-inf, 3]");
    let either = Cond::any([2, 8].map(|n| Cond::compare(X, Rel::Eq, n)));
    assert_eq!(x_after::<Facts>([either]), "[2, 8], 2 (mod 6)");
    assert_eq!(x_after::<Sign>([Cond::compare(Expr::from(X) * X, Rel::Lt, 0)]), "NONE");
}

#[test]
fn congruences_learn_from_remainders() {
    assert_eq!(x_after::<Congruence>([x_by(Op::Rem, 2, Rel::Eq, 0)]), "0 (mod 2)");
    assert_eq!(x_after::<Congruence>([x_by(Op::Rem, 2, Rel::Ne, 0)]), "1 (mod 2)");
    assert_eq!(x_after::<Congruence>([x_by(Op::Mod, 2, Rel::Ne, 1)]), "0 (mod 2)");
    assert_eq!(x_after::<Congruence>([x_by(Op::Rem, 2, Rel::Ne, 1)]), "any");
    let both = [x_by(Op::Mod, 3, Rel::Eq, 1), x_by(Op::Mod, 4, Rel::Eq, 2)];
    assert_eq!(x_after::<Congruence>(both), "10 (mod 12)");
    assert_eq!(x_after::<Facts>([x_by(Op::Rem, 4, Rel::Eq, 3)]), "[3, +inf], 3 (mod 4)");
}

#[test]
fn repeated_squaring_stays_small_and_keeps_the_sign() {
    let mut state = NonRelational::<Facts>::top();
    state.assign(X, &3.into());
    (0..200).for_each(|_| state.assign(X, &(Expr::from(X) * X)));
    let low = state.get(X).interval().low().cloned().unwrap();
    assert!(low.is_positive() && low.bits() < 3000);
}

#[test]
fn a_guard_on_a_long_sum_bounds_every_term() {
    let check = || {
        let vars = || (0..10_000).map(Var);
        let mut state = NonRelational::<Interval>::top();
        vars().for_each(|var| state.set(var, Interval::at_least(Int::ZERO)));
        let sum = vars().fold(Expr::from(0), |sum, var| sum + var);
        state.assume(&Cond::compare(sum, Rel::Le, 7));
        assert!(vars().all(|var| state.get(var) == range(0, 7)));
    };
    std::thread::Builder::new().stack_size(64 << 20).spawn(check).unwrap().join().unwrap();
}
