//! A clause as a sequence of loads, tests, stores and assignments.

use implint_ir::Cfg;
use implint_lattices::arrays::Segment;
use implint_lattices::term::{Cond, Expr, Linear, Rel, Var};
use implint_lattices::value::{Facts, Value as _};
use implint_lattices::{Int, Lattice, State};
use implint_smt::term::{Array, Formula, Term, Value, binding};

use super::names::Names;
use super::{Contents, Shape};
use crate::horn::clauses::Clause;
use crate::horn::terms::{FIRST_TEMPORARY, INDEX, cells, linear};

const MOST_CASES: usize = 4;
/// The most parts in an array's new value. A long literal is not worth its stores.
const LARGEST_ARRAY: usize = 80;

/// `guards`, with the first disequations about cells split into their two convex halves.
pub fn cases(guards: &[Formula]) -> Vec<Vec<Formula>> {
    let mut cases = vec![guards.to_vec()];
    for (position, guard) in guards.iter().enumerate() {
        if let Formula::Compare(Rel::Ne, a, b) = guard
            && cases.len() < MOST_CASES
            && !cells(guard.part()).is_empty()
        {
            let half = |rel| Formula::Compare(rel, a.clone(), b.clone());
            let mut above = cases.clone();
            above.iter_mut().for_each(|case| case[position] = half(Rel::Gt));
            cases.iter_mut().for_each(|case| case[position] = half(Rel::Lt));
            cases.extend(above);
        }
    }
    cases
}

/// What becomes of `state` under `guards` and the updates of `clause`.
pub fn after(
    state: &Contents,
    (from, to): (&Shape, &Shape),
    guards: &[Formula],
    clause: &Clause,
    (cfg, names): (&Cfg, &Names),
) -> Contents {
    let mut step = Step { state: state.clone(), names, temporaries: Vec::new() };
    step.state.assume(&from.given);
    guards.iter().for_each(|guard| step.assume(guard));
    if step.state.is_bottom() {
        return Contents::bottom();
    }
    // Every update speaks of the state before all of them.
    let updates = &clause.updates.0;
    let (mut assignments, mut arrays) = (Vec::new(), Vec::new());
    for (&var, value) in updates {
        match value {
            Value::Int(term) => {
                let is_changed = |other: &Var| *other != var && term.part().mentions(*other);
                let is_saved = updates.keys().any(is_changed);
                assignments.push((var, if is_saved { step.saved(term) } else { step.expr(term) }));
            }
            Value::Array(array) if value.part().fits(LARGEST_ARRAY) => {
                arrays.push((var, Some(step.stores(array))));
            }
            Value::Array(_) => arrays.push((var, None)),
        }
    }
    for (var, value) in arrays {
        let Some((base, stores)) = value else {
            step.state.forget(var);
            continue;
        };
        if *base != Array::Var(var) {
            let length = cfg.variables.length(var);
            let length = assignments.iter().find(|(other, _)| Some(*other) == length);
            step.replace(var, base, length.and_then(|(_, length)| Linear::of(length)));
        }
        stores.iter().for_each(|(index, value)| step.state.store(var, index, value));
    }
    let Step { mut state, temporaries, .. } = step;
    assignments.iter().for_each(|(var, value)| state.assign(*var, value));
    state.assume(&to.given);
    state.cut(&to.segments);
    let mut dead = Vec::from_iter((0..temporaries.len()).map(temporary));
    state.scalars().to_cond().for_each_var(&mut |var| dead.push(var));
    dead.extend(from.place.integers.iter().chain(&from.place.arrays));
    dead.sort_unstable();
    dead.dedup();
    dead.into_iter().filter(|var| !to.place.has(*var)).for_each(|var| state.forget(var));
    state
}

fn temporary(number: usize) -> Var {
    Var(FIRST_TEMPORARY.0 + number as u32)
}

struct Step<'a> {
    state: Contents,
    names: &'a Names,
    /// The term for which each stands.
    temporaries: Vec<Term>,
}

impl Step<'_> {
    fn assume(&mut self, guard: &Formula) {
        if let Formula::Forall(all) = guard
            && let (Some(start), Some(end)) = (linear(&all.low), linear(&(all.high.clone() + 1)))
        {
            let body = all.body.substitute(&mut binding(all.var, &INDEX.into()));
            return self.state.assume_within(Segment::new(start, end), &self.names.named(&body));
        }
        let cond = self.cond(guard);
        self.state.assume(&cond);
    }

    fn cond(&mut self, formula: &Formula) -> Cond {
        match formula {
            Formula::Compare(rel, a, b) => Cond::Compare(*rel, self.expr(a), self.expr(b)),
            Formula::And(parts) => Cond::all(parts.iter().map(|part| self.cond(part))),
            Formula::Or(parts) => Cond::any(parts.iter().map(|part| self.cond(part))),
            Formula::Forall(_) | Formula::Exists(_) => Cond::TRUE,
        }
    }

    fn expr(&mut self, term: &Term) -> Expr {
        match term {
            Term::Const(n) => n.clone().into(),
            Term::Var(var) => (*var).into(),
            Term::Binary(op, both) => Expr::binary(*op, self.expr(&both[0]), self.expr(&both[1])),
            Term::Select(cell) => self.select(&cell.0, &cell.1),
            Term::Apply(..) | Term::If(_) | Term::Sum(_) => self.named(term, |_, _| {}),
        }
    }

    fn select(&mut self, array: &Array, index: &Term) -> Expr {
        let (cell, position) = (array.clone().select(index.clone()), self.expr(index));
        match array {
            Array::Var(array) => self.named(&cell, |state, var| state.load(var, *array, &position)),
            Array::Filled(value) => self.expr(value),
            Array::Store(store) => {
                let gap = position - self.expr(&store.1);
                let gap = self.state.scalars().facts(&gap);
                if !Facts::constant(&Int::ZERO).leq(&gap) {
                    self.select(&store.0, index)
                } else if gap.interval().as_constant().is_some() {
                    self.expr(&store.2)
                } else {
                    self.named(&cell, |_, _| {})
                }
            }
        }
    }

    /// A variable that keeps the present value of `term`.
    fn saved(&mut self, term: &Term) -> Expr {
        let value = self.expr(term);
        self.named(term, |state, var| state.assign(var, &value))
    }

    /// The temporary for `term`, which `define` gives its value the first time.
    fn named(&mut self, term: &Term, define: impl FnOnce(&mut Contents, Var)) -> Expr {
        let known = self.temporaries.iter().position(|other| other == term);
        let var = temporary(known.unwrap_or(self.temporaries.len()));
        if known.is_none() {
            self.temporaries.push(term.clone());
            define(&mut self.state, var);
        }
        var.into()
    }

    /// The array under all the stores of `array`, and those in their order.
    fn stores<'a>(&mut self, array: &'a Array) -> (&'a Array, Vec<(Expr, Expr)>) {
        let Array::Store(store) = array else { return (array, Vec::new()) };
        let (base, mut stores) = self.stores(&store.0);
        stores.push((self.expr(&store.1), self.expr(&store.2)));
        (base, stores)
    }

    /// `var := base`, which has no store.
    fn replace(&mut self, var: Var, base: &Array, length: Option<Linear>) {
        let value = match base {
            Array::Filled(value) => (&self.expr(value)).into(),
            Array::Var(_) | Array::Store(_) => base.clone().select(INDEX.into()),
        };
        self.state.forget(var);
        let equation = Formula::compare(Array::Var(var).select(INDEX.into()), Rel::Eq, value);
        if let Some(length) = length {
            let all = Segment::new(Int::ZERO.into(), length);
            self.state.assume_within(all, &self.names.named(&equation));
        }
    }
}
