//! Which instances of a bounded `forall` to state.
//!
//! As in the array property fragment (Bradley, Manna and Sipma, "What's decidable about arrays?"),
//! the candidates are the indices that are read or written, and the bounds. They are matched modulo
//! linear offsets, and only an instance that the candidate model does not satisfy is wanted (Ge and
//! de Moura, "Complete instantiation for quantified formulas").

use std::sync::Arc;

use implint_lattices::Int;
use implint_lattices::term::{Op, Var};

use super::binders::stride;
use super::evaluation::Evaluator;
use crate::term::{Array, Formula, Part, Ranged, Term, Value, binding};

/// The most values of one variable that are gone through to complete a model.
pub const MAX_ENUMERATED: i64 = 12;

/// A ground term that may stand for a bound variable.
pub struct Index {
    /// The array that is read there. A Skolem constant has none.
    pub array: Option<Var>,
    pub term: Term,
    pub value: Int,
    /// How many instantiations it took to make the term.
    pub generation: u32,
}

/// A read at `stride * variable + offset`.
#[derive(PartialEq)]
struct Trigger {
    array: Option<Var>,
    /// The indices of the stores that the read goes through.
    stores: Vec<Term>,
    stride: Int,
    offset: Term,
}

struct Level {
    range: Arc<Ranged<Formula>>,
    triggers: Vec<Trigger>,
}

/// A nest of `forall`s, whose binders are renamed.
pub struct Universal {
    /// It is claimed where this is positive, or always if there is none.
    pub guard: Option<Var>,
    pub generation: u32,
    levels: Vec<Level>,
}

/// Which instances are wanted besides those that are false.
#[derive(Clone, Copy)]
pub enum Reach {
    /// Those of unknown truth whose terms are of an earlier generation than this.
    Before(u32),
    /// All of unknown truth in the first values of each range.
    Everywhere,
}

/// Terms for the variables of a nest, and the latest generation among them.
pub type Match = (Vec<Term>, u32);

/// A value for a variable. Its term, `(base - offset) div stride`, is built only if it is wanted.
#[derive(Clone)]
struct Choice<'a> {
    value: Int,
    generation: u32,
    base: &'a Term,
    shift: Shift<'a>,
}

#[derive(Clone, Copy)]
enum Shift<'a> {
    By(i64),
    Inverting(&'a Trigger),
}

impl Choice<'_> {
    fn term(&self) -> Term {
        let base = self.base.clone();
        match self.shift {
            Shift::By(amount) => base + amount,
            Shift::Inverting(Trigger { stride, offset, .. }) if stride.abs().is_one() => {
                (base - offset) * stride.clone()
            }
            Shift::Inverting(Trigger { stride, offset, .. }) => {
                Term::binary(Op::Div, base - offset, stride.clone().into())
            }
        }
    }
}

impl Universal {
    pub fn new(all: &Arc<Ranged<Formula>>, guard: Option<Var>, generation: u32) -> Universal {
        let nest = std::iter::successors(Some(all), |outer| {
            if let Formula::Forall(inner) = &outer.body { Some(inner) } else { None }
        });
        let levels = nest.map(|range| Level { range: range.clone(), triggers: triggers(range) });
        Universal { guard, generation, levels: levels.collect() }
    }

    pub fn outermost(&self) -> &Arc<Ranged<Formula>> {
        &self.levels[0].range
    }

    fn matrix(&self) -> &Formula {
        &self.levels[self.levels.len() - 1].range.body
    }

    /// What the nest says of `terms`.
    pub fn instance(&self, terms: &[Term]) -> Formula {
        let ranges = self.levels.iter().map(|it| it.range.contains(&it.range.var.into()));
        let claim = Formula::all(ranges).implies(self.matrix().clone());
        claim.substitute(&mut |var| self.lookup(terms, var))
    }

    fn lookup(&self, terms: &[Term], var: Var) -> Option<Value> {
        let (_, term) = self.levels.iter().zip(terms).find(|(it, _)| it.range.var == var)?;
        Some(Value::Int(term.clone()))
    }

    /// The instances that the model of `evaluator` calls for.
    pub fn matches(
        &self,
        indices: &[Index],
        reach: Reach,
        evaluator: &mut Evaluator,
    ) -> Vec<Match> {
        let mut found = Vec::new();
        self.extend(&mut Vec::new(), indices, reach, evaluator, &mut found);
        found
    }

    fn extend<'a>(
        &'a self,
        chosen: &mut Vec<Choice<'a>>,
        indices: &'a [Index],
        reach: Reach,
        evaluator: &mut Evaluator,
        found: &mut Vec<Match>,
    ) {
        let Some(level) = self.levels.get(chosen.len()) else {
            let generation = chosen.iter().map(|it| it.generation).fold(self.generation, u32::max);
            let is_in_reach = !matches!(reach, Reach::Before(limit) if generation >= limit);
            if evaluator.formula(self.matrix()).map_or(is_in_reach, |holds| !holds) {
                evaluator.budget.spend(20);
                let mut terms = Vec::new();
                for choice in chosen {
                    terms.push(choice.term().substitute(&mut |var| self.lookup(&terms, var)));
                }
                found.push((terms, generation));
            }
            return;
        };
        for choice in level.choices(indices, reach, evaluator) {
            if !evaluator.budget.spend(2) {
                return;
            }
            evaluator.bound.push((level.range.var, choice.value.clone()));
            chosen.push(choice);
            self.extend(chosen, indices, reach, evaluator, found);
            chosen.pop();
            evaluator.bound.pop();
        }
    }
}

impl Level {
    /// The candidates within the range: for each value, one of the earliest generation.
    fn choices<'a>(
        &'a self,
        indices: &'a [Index],
        reach: Reach,
        evaluator: &mut Evaluator,
    ) -> Vec<Choice<'a>> {
        let range = &*self.range;
        let (low, high) = (evaluator.term(&range.low), evaluator.term(&range.high));
        let Some((low, high)) = low.zip(high).filter(|(low, high)| low <= high) else {
            return Vec::new();
        };
        let mut choices = Vec::new();
        let mut offer = |value: Int, generation, base, shift| {
            if low <= value && value <= high {
                choices.push(Choice { value, generation, base, shift });
            }
        };
        for trigger in &self.triggers {
            evaluator.budget.spend(1 + indices.len() as u64 / 2);
            let Some(offset) = evaluator.term(&trigger.offset) else { continue };
            let reads = indices.iter().filter(|index| index.array == trigger.array);
            let reads = reads.map(|index| (index.value.clone(), index.generation, &index.term));
            let stores = trigger.stores.iter().filter_map(|it| Some((evaluator.term(it)?, 0, it)));
            for (value, generation, base) in reads.chain(stores) {
                let distance = value - &offset;
                if distance.is_multiple_of(&trigger.stride)
                    && let Some(value) = distance.div_euclid(&trigger.stride)
                {
                    offer(value, generation, base, Shift::Inverting(trigger));
                }
            }
        }
        offer(low.clone(), 1, &range.low, Shift::By(0));
        offer(high.clone(), 1, &range.high, Shift::By(0));
        if let Reach::Everywhere = reach {
            for step in 1..MAX_ENUMERATED {
                offer(&low + Int::from(step), 2, &range.low, Shift::By(step));
            }
        }
        choices.sort_by(|a, b| (&a.value, a.generation).cmp(&(&b.value, b.generation)));
        choices.dedup_by(|a, b| a.value == b.value);
        choices
    }
}

fn triggers(range: &Ranged<Formula>) -> Vec<Trigger> {
    let mut inner = Vec::new();
    let (mut found, mut has_other_read) = (Vec::new(), false);
    range.body.part().walk(&mut |part| {
        inner.extend(part.binder());
        let is_outer = |term: &Term| !inner.iter().any(|var| term.part().mentions(*var));
        let Part::Int(Term::Select(cell)) = part else { return true };
        let Some(stride) = stride(&cell.1, range.var).filter(|_| is_outer(&cell.1)) else {
            has_other_read |= cell.1.part().mentions(range.var);
            return true;
        };
        let (mut array, mut stores) = (&cell.0, Vec::new());
        while let Array::Store(store) = array {
            if is_outer(&store.1) && !store.1.part().mentions(range.var) {
                stores.push(store.1.clone());
            }
            array = &store.0;
        }
        let array = if let Array::Var(var) = array { Some(*var) } else { None };
        let offset = cell.1.substitute(&mut binding(range.var, &0.into()));
        let trigger = Trigger { array, stores, stride, offset };
        if !trigger.stride.is_zero() && !found.contains(&trigger) {
            found.push(trigger);
        }
        true
    });
    if found.is_empty() || has_other_read {
        found.push(Trigger { array: None, stores: Vec::new(), stride: Int::ONE, offset: 0.into() });
    }
    found
}
