//! Slices keep every store with arrays that the concrete operations give, and find the usual facts.

use std::collections::BTreeMap;

use implint_lattices::arrays::{Cell, Segment, Slices};
use implint_lattices::relational::{Octagons, Polyhedra};
use implint_lattices::state::NonRelational;
use implint_lattices::term::{Cond, Expr, Linear, Rel, Var};
use implint_lattices::value::Interval;
use implint_lattices::{Domain, Int, Lattice, State};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::order::{thresholds, with};

const I: Var = Var(0);
const N: Var = Var(1);
const X: Var = Var(2);
const A: Var = Var(3);
const B: Var = Var(4);
const K: Var = Var(5);
/// `a[k]`, `b[k]`, `a[k - 1]` and `a[n - k]`.
const CELLS: [Var; 4] = [Var(6), Var(7), Var(8), Var(9)];

fn linear(expr: impl Into<Expr>) -> Linear {
    Linear::of(&expr.into()).unwrap()
}

fn cells() -> Vec<Cell> {
    let positions = [K.into(), K.into(), Expr::from(K) - 1, Expr::from(N) - K];
    let all = CELLS.into_iter().zip([A, B, A, A]).zip(positions);
    all.map(|((name, array), position)| Cell::new(name, array, linear(position))).collect()
}

#[derive(Clone, Debug)]
enum Step {
    Assign(Var, Expr),
    Assume(Cond),
    AssumeWithin(Box<Segment>, Cond),
    Forget(Var),
    Load(Var, Var, Expr),
    Store(Var, Expr, Expr),
    Cut(Vec<Segment>),
}

/// A cell that was never written holds its array's own variable plus a little.
#[derive(Clone, Debug)]
struct Store {
    scalars: [Int; 5],
    written: BTreeMap<(Var, Int), Int>,
}

impl Store {
    fn reader(&self) -> impl Fn(Var) -> Int {
        |var| self.scalars[var.index()].clone()
    }

    fn cell(&self, array: Var, position: Int) -> Int {
        let first = &self.scalars[array.index()] + position.rem_euclid(&2.into()).unwrap();
        self.written.get(&(array, position)).cloned().unwrap_or(first)
    }

    fn satisfies(&self, segment: &Segment, cond: &Cond) -> bool {
        let ends = [&segment.start, &segment.end];
        let [start, end] = ends.map(|end| end.eval(&self.reader()).to_i64().unwrap());
        (start..end).all(|k| {
            let scalar = |var| if var == K { k.into() } else { self.reader()(var) };
            let value = |var| match cells().iter().find(|cell| cell.name == var) {
                Some(cell) => self.cell(cell.array, cell.position.eval(&scalar)),
                None => scalar(var),
            };
            !segment.guard.eval(&value).unwrap() || cond.eval(&value).unwrap()
        })
    }

    fn is_in<S: State>(&self, state: &Slices<S>, facts: &[(Segment, Cond)]) -> bool {
        state.scalars().to_cond().eval(&self.reader()).unwrap()
            && facts.iter().all(|(segment, cond)| self.satisfies(segment, cond))
    }

    fn after(&self, step: &Step) -> Option<Store> {
        let (mut next, value) = (self.clone(), |expr: &Expr| expr.eval(&self.reader()));
        match step {
            Step::Assign(var, expr) => next.scalars[var.index()] = value(expr)?,
            Step::Assume(cond) => cond.eval(&self.reader())?.then_some(())?,
            Step::AssumeWithin(segment, cond) => self.satisfies(segment, cond).then_some(())?,
            Step::Forget(var) => {
                next.scalars[var.index()] = 5.into();
                next.written.retain(|(array, _), _| array != var);
            }
            Step::Load(var, array, at) => next.scalars[var.index()] = self.cell(*array, value(at)?),
            Step::Store(array, at, new) => {
                _ = next.written.insert((*array, value(at)?), value(new)?)
            }
            Step::Cut(_) => {}
        }
        Some(next)
    }
}

fn apply<S: State>(state: &mut Slices<S>, step: &Step) {
    match step {
        Step::Assign(var, value) => state.assign(*var, value),
        Step::Assume(cond) => state.assume(cond),
        Step::AssumeWithin(segment, cond) => state.assume_within((**segment).clone(), cond),
        Step::Forget(var) => state.forget(*var),
        Step::Load(var, array, at) => state.load(*var, *array, at),
        Step::Store(array, at, value) => state.store(*array, at, value),
        Step::Cut(segments) => state.cut(segments),
    }
}

fn near(vars: &'static [Var]) -> impl Strategy<Value = Expr> {
    prop_oneof![
        3 => (select(vars), -1..=1i64).prop_map(|(var, offset)| Expr::from(var) + offset),
        1 => (0..=2i64).prop_map(Expr::from),
    ]
}

fn conds(left: &'static [Var], right: &'static [Var]) -> impl Strategy<Value = Cond> {
    (select(left), select(&Rel::ALL[..]), near(right))
        .prop_map(|(a, rel, b)| Cond::compare(a, rel, b))
}

fn segments() -> impl Strategy<Value = Segment> {
    let guards = [Cond::compare(CELLS[0], Rel::Eq, X), Cond::compare(CELLS[1], Rel::Gt, 0)];
    let guard = prop_oneof![3 => Just(Cond::TRUE), 1 => select(guards.to_vec())];
    let start = prop_oneof![Just(0.into()), near(&[I])];
    (start, near(&[I, N]), guard)
        .prop_map(|(start, end, guard)| Segment::new(linear(start), linear(end)).when(guard))
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    const SCALARS: &[Var] = &[I, N, X];
    let (var, array) = (|| select(SCALARS), || select(&[A, B][..]));
    let position = || prop_oneof![8 => near(&[I, I, I, N, X]), 1 => Just(Expr::from(I) * I)];
    let step = prop_oneof![
        2 => (var(), near(SCALARS)).prop_map(|(var, value)| Step::Assign(var, value)),
        2 => Just(Step::Assign(I, Expr::from(I) + 1)),
        2 => conds(SCALARS, SCALARS).prop_map(Step::Assume),
        2 => (segments(), conds(&CELLS, &[X, K, CELLS[1]])).prop_map(|(a, b)| Step::AssumeWithin(a.into(), b)),
        1 => select(&[I, N, X, A, B][..]).prop_map(Step::Forget),
        3 => (select(&[X, X, I, N][..]), array(), position()).prop_map(|(a, b, c)| Step::Load(a, b, c)),
        5 => (array(), position(), near(SCALARS)).prop_map(|(a, b, c)| Step::Store(a, b, c)),
        2 => vec(segments(), 1..6).prop_map(Step::Cut),
    ];
    vec(step, 0..7)
}

type Reached<S> = (Slices<S>, Vec<Store>);

fn assert_holds<S: State>(state: &Slices<S>, stores: &[Store]) {
    let facts = state.facts();
    stores.iter().for_each(|store| assert!(store.is_in(state, &facts), "{store:?} {facts:?}"));
}

fn run<S: State>((mut state, mut stores): Reached<S>, steps: &[Step]) -> Reached<S> {
    for step in steps {
        apply(&mut state, step);
        stores = stores.iter().filter_map(|store| store.after(step)).collect();
        assert_holds(&state, &stores);
    }
    (state, stores)
}

fn check<S: State>([first, left, right]: [Vec<Step>; 3]) -> Result<(), TestCaseError> {
    let store = |n: i64| Store {
        scalars: [n % 3, n / 3 % 4, n / 12 - 1, n % 2, n % 5 - 2].map(Int::from),
        written: BTreeMap::new(),
    };
    let start = (Slices::<S>::new(K, cells()), (0..36).map(store).collect());
    let start = run(start, &[Step::Assume(Cond::compare(I, Rel::Ge, 0))]);
    let start = run(start, &first);
    let ((a, in_a), (b, in_b)) = (run(start.clone(), &left), run(start, &right));
    let join = with(&a, |a| a.join_with(&b));
    let widened = with(&a, |a| a.widen_with(&join, &thresholds()));
    for upper in [&join, &widened] {
        assert_holds(upper, &in_a);
        assert_holds(upper, &in_b);
    }
    assert_holds(&with(&join, |join| join.meet_with(&a)), &in_a);
    assert!(a.leq(&a) && a.leq(&Slices::top()) && Slices::bottom().leq(&a));
    if a.leq(&b) {
        assert_holds(&b, &in_a);
    }
    Ok(())
}

#[test]
fn slices_keep_every_store() {
    let programs = || [steps(), steps(), steps()];
    crate::seeded(300).run(&programs(), check::<Polyhedra>).unwrap();
    crate::seeded(100).run(&programs(), check::<Octagons>).unwrap();
    crate::seeded(100).run(&programs(), check::<NonRelational<Interval>>).unwrap();
}

/// Whether `claim` is found for the indices below `i` that meet `guard`, in a loop from 0 to `n`
/// whose body takes one of `paths`.
fn finds(paths: &[&[Step]], guard: Cond, claim: Cond) -> bool {
    let done = [Segment::new(linear(0), linear(I)).when(guard)];
    let mut head = Slices::<Polyhedra>::new(K, cells()[..3].to_vec());
    head.assign(I, &0.into());
    head.cut(&done);
    for round in 0..8 {
        let mut next = head.clone();
        for path in paths {
            let mut state = with(&head, |state| state.assume(&Cond::compare(I, Rel::Lt, N)));
            path.iter().for_each(|step| apply(&mut state, step));
            state.assign(I, &(Expr::from(I) + 1));
            state.cut(&done);
            next.join_with(&state);
        }
        if next.leq(&head) {
            let mut failing = Polyhedra::top();
            head.facts().iter().for_each(|(_, fact)| failing.assume(fact));
            failing.assume(&!&claim);
            return failing.is_bottom();
        }
        if round == 0 { head = next } else { head.widen_with(&next, &thresholds()) }
    }
    false
}

#[test]
fn slices_describe_simple_loops() {
    let ([a, b, before, _], i, t) = (CELLS, || Expr::from(I), Var(10));
    let (load, test) = (|| Step::Load(t, A, i()), |rel| Step::Assume(Cond::compare(t, rel, X)));
    let fill = [Step::Store(A, i(), i() * 2 + X)];
    assert!(finds(&[&fill], Cond::TRUE, Cond::compare(a, Rel::Eq, Expr::from(K) * 2 + X)));
    let copy = [load(), Step::Store(B, i(), t.into())];
    assert!(finds(&[&copy], Cond::TRUE, Cond::compare(a, Rel::Eq, b)));
    let count = [Step::Load(t, A, i() - 1), Step::Store(A, i(), Expr::from(t) + 1)];
    assert!(finds(&[&count], Cond::TRUE, Cond::compare(a, Rel::Gt, before)));
    let raise = [load(), test(Rel::Gt), Step::Assign(X, t.into())];
    assert!(finds(&[&raise, &[load(), test(Rel::Le)]], Cond::TRUE, Cond::compare(a, Rel::Le, X)));
    let search: [&[Step]; 2] = [&[load(), test(Rel::Lt)], &[load(), test(Rel::Gt)]];
    assert!(finds(&search, Cond::compare(a, Rel::Eq, X), Cond::FALSE));
}
