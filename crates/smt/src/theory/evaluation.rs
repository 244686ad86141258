//! The meaning of terms and formulas.

use std::collections::BTreeSet;

use implint_lattices::term::{Op, Var};
use implint_lattices::{Budget, Int};

use super::binders::{occurs, stride};
use super::interpretation::{Cells, Interpretation};
use crate::term::{
    Array, Definition, Definitions, Formula, Function, Part, Ranged, Term, Value, binding,
};

/// The most bits in a product.
const MAX_BITS: usize = 1 << 14;
/// The deepest nesting of terms, through all calls of definitions.
const MAX_DEPTH: u32 = 1000;
/// A wider range is not gone through value by value, if that can be helped.
const WIDE: i64 = 256;
/// The most parts in an index of a read in such a range.
const MAX_INDEX: usize = 32;

/// Each gives `None` for a zero divisor, a huge number, a function with no definition or a spent
/// budget. Formulas are read from left to right, and only as far as needed.
impl Interpretation {
    pub fn term(&self, term: &Term, defined: &Definitions, budget: &mut Budget) -> Option<Int> {
        Evaluator::new(self, defined, budget).term(term)
    }

    pub fn formula(
        &self,
        it: &Formula,
        defined: &Definitions,
        budget: &mut Budget,
    ) -> Option<bool> {
        Evaluator::new(self, defined, budget).formula(it)
    }

    pub fn array(&self, it: &Array, defined: &Definitions, budget: &mut Budget) -> Option<Cells> {
        Evaluator::new(self, defined, budget).array(it)
    }
}

pub struct Evaluator<'a> {
    free: &'a Interpretation,
    definitions: &'a [Option<Definition>],
    pub budget: &'a mut Budget,
    /// The values of bound variables and parameters, innermost last.
    pub bound: Vec<(Var, Int)>,
    bound_arrays: Vec<(Var, Cells)>,
    depth: u32,
    is_partial: bool,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        free: &'a Interpretation,
        definitions: &'a [Option<Definition>],
        budget: &'a mut Budget,
    ) -> Self {
        let (bound, bound_arrays) = (Vec::new(), Vec::new());
        Evaluator { free, definitions, budget, bound, bound_arrays, depth: 0, is_partial: false }
    }

    /// Evaluates in Kleene's logic what a candidate model settles: not the cells that it does not
    /// list, nor recursive functions, sums and quantifiers.
    pub fn partial(free: &'a Interpretation, budget: &'a mut Budget) -> Self {
        Evaluator { is_partial: true, ..Evaluator::new(free, &[], budget) }
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.budget.spend(steps as u64).then_some(())
    }

    pub fn term(&mut self, term: &Term) -> Option<Int> {
        match term {
            Term::Const(n) => Some(n.clone()),
            Term::Var(var) => Some(match self.bound.iter().rfind(|(other, _)| other == var) {
                Some((_, value)) => value.clone(),
                None => self.free.value(*var),
            }),
            Term::Binary(op, both) => self.nested(|this| {
                let (left, right) = (this.term(&both[0])?, this.term(&both[1])?);
                this.binary(*op, &left, &right)
            }),
            Term::Select(cell) => self.nested(|this| {
                let index = this.term(&cell.1)?;
                this.select(&cell.0, &index)
            }),
            Term::Apply(function, operands) => self.nested(|this| this.apply(*function, operands)),
            Term::If(it) => self.nested(|this| {
                let chosen = if this.formula(&it.0)? { &it.1 } else { &it.2 };
                this.term(chosen)
            }),
            Term::Sum(sum) => self.nested(|this| {
                let mut total = Int::ZERO;
                let range = between(this.term(&sum.low)?, this.term(&sum.high)?);
                this.all_of(sum.var, range, |this| {
                    this.term(&sum.body).map(|it| total += it).map(|()| true)
                })?;
                Some(total)
            }),
        }
    }

    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.spend(1).filter(|()| self.depth < MAX_DEPTH)?;
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub fn formula(&mut self, formula: &Formula) -> Option<bool> {
        self.spend(1)?;
        match formula {
            Formula::Compare(rel, a, b) => Some(rel.holds(self.term(a)?.cmp(&self.term(b)?))),
            Formula::And(parts) | Formula::Or(parts) => {
                let unit = matches!(formula, Formula::And(_));
                let mut result = Some(unit);
                for part in parts {
                    match self.formula(part) {
                        Some(truth) if truth == unit => {}
                        None if self.is_partial => result = None,
                        decisive => return decisive,
                    }
                }
                result
            }
            Formula::Forall(all) => self.is_always(all, true),
            Formula::Exists(any) => Some(!self.is_always(any, false)?),
        }
    }

    fn is_always(&mut self, range: &Ranged<Formula>, truth: bool) -> Option<bool> {
        let (low, high) = (self.term(&range.low)?, self.term(&range.high)?);
        let holds = |this: &mut Self| Some(this.formula(&range.body)? == truth);
        if &high - &low > WIDE.into()
            && let Some(mut places) = self.special_places(range)
        {
            places.retain(|place| low <= *place && *place <= high);
            let mut plain = low;
            while !places.insert(plain.clone()) {
                plain += Int::ONE;
            }
            return self.all_of(range.var, places.into_iter().filter(|it| *it <= high), holds);
        }
        self.all_of(range.var, between(low, high), holds)
    }

    /// Where the body reads a cell that was set, if its variable is only an index of such reads: at
    /// all other places it then has the same value.
    fn special_places(&mut self, range: &Ranged<Formula>) -> Option<BTreeSet<Int>> {
        let (mut reads, mut is_uniform, mut size) = (Vec::new(), true, 0);
        range.body.part().walk(&mut |part| {
            size += 1;
            if let Part::Int(Term::Select(cell)) = part
                && cell.1.part().fits(MAX_INDEX)
                && cell.1.scalar().is_some()
                && let Some(stride) = stride(&cell.1, range.var).filter(|it| !it.is_zero())
            {
                reads.push((cell, stride));
                return false;
            }
            is_uniform &= part.binder().is_none() && size < WIDE;
            is_uniform &= !matches!(part, Part::Int(Term::Var(var)) if *var == range.var);
            is_uniform
        });
        self.spend(size as usize).filter(|()| is_uniform)?;
        let mut places = BTreeSet::new();
        for (cell, stride) in reads {
            let array = Part::Array(&cell.0);
            (array.fits(WIDE as usize) && !occurs(range.var, array)).then_some(())?;
            let offset = self.term(&cell.1.substitute(&mut binding(range.var, &0.into())))?;
            let cells = self.array(&cell.0)?;
            self.spend(cells.listed().len())?;
            places
                .extend(cells.listed().keys().filter_map(|it| (it - &offset).div_euclid(&stride)));
        }
        Some(places)
    }

    fn all_of(
        &mut self,
        var: Var,
        values: impl Iterator<Item = Int>,
        mut holds: impl FnMut(&mut Self) -> Option<bool>,
    ) -> Option<bool> {
        for value in values {
            self.spend(1).filter(|()| !self.is_partial)?;
            self.bound.push((var, value));
            let truth = holds(self);
            self.bound.pop();
            if truth != Some(true) {
                return truth;
            }
        }
        Some(true)
    }

    fn cells(&self, var: Var) -> Option<&Cells> {
        let bound = self.bound_arrays.iter().rfind(|(other, _)| *other == var);
        bound.map(|(_, cells)| cells).or_else(|| self.free.arrays.get(&var))
    }

    fn select(&mut self, mut array: &Array, index: &Int) -> Option<Int> {
        loop {
            match array {
                Array::Var(var) if self.is_partial => {
                    return self.cells(*var)?.listed().get(index).cloned();
                }
                Array::Var(var) => {
                    return Some(self.cells(*var).map_or(Int::ZERO, |it| it.get(index).clone()));
                }
                Array::Filled(cell) => return self.term(cell),
                Array::Store(it) if self.term(&it.1)? == *index => return self.term(&it.2),
                Array::Store(it) => array = &it.0,
            }
            self.spend(1)?;
        }
    }

    fn array(&mut self, array: &Array) -> Option<Cells> {
        match array {
            Array::Var(var) => Some(self.cells(*var).cloned().unwrap_or_default()),
            Array::Filled(cell) => self.term(cell).map(Cells::filled),
            Array::Store(it) => self.nested(|this| {
                let mut cells = this.array(&it.0)?;
                this.spend(cells.listed().len())?;
                cells.set(this.term(&it.1)?, this.term(&it.2)?);
                Some(cells)
            }),
        }
    }

    fn binary(&mut self, op: Op, left: &Int, right: &Int) -> Option<Int> {
        let bits = left.bits() + right.bits();
        self.spend(bits / 64).filter(|()| op != Op::Mul || bits <= MAX_BITS)?;
        op.apply(left, right)
    }

    fn apply(&mut self, function: Function, operands: &[Value]) -> Option<Int> {
        let mut operand = |place: usize| match operands.get(place)? {
            Value::Int(term) => self.term(term),
            Value::Array(_) => None,
        };
        let value = match function {
            Function::Abs => return Some(operand(0)?.abs()),
            Function::Min => return Some(operand(0)?.min(operand(1)?)),
            Function::Max => return Some(operand(0)?.max(operand(1)?)),
            Function::Gcd => {
                let (a, b) = (operand(0)?, operand(1)?);
                self.spend((a.bits() + b.bits()) / 4).map(|()| a.gcd(&b))
            }
            Function::Fact => operand(0).and_then(|n| {
                (2..=count(&n)?).try_fold(Int::ONE, |it, k| self.step(Op::Mul, &it, &k.into()))
            }),
            Function::Fib => operand(0).and_then(|n| {
                let next = |(a, b): (Int, Int), _| Some((b.clone(), self.step(Op::Add, &a, &b)?));
                Some((0..count(&n)?).try_fold((Int::ZERO, Int::ONE), next)?.0)
            }),
            Function::Pow => {
                let (base, exponent) = (operand(0)?, operand(1)?);
                self.power(&base, &exponent)
            }
            Function::Defined(index) => self.call(index, operands),
        };
        value.filter(|_| !self.is_partial)
    }

    fn step(&mut self, op: Op, left: &Int, right: &Int) -> Option<Int> {
        self.spend(1)?;
        self.binary(op, left, right)
    }

    fn power(&mut self, base: &Int, exponent: &Int) -> Option<Int> {
        if base.abs() <= Int::ONE && exponent.is_positive() {
            return Some(if exponent.is_multiple_of(&2.into()) {
                base.abs()
            } else {
                base.clone()
            });
        }
        let exponent = count(exponent)?;
        let bits = base.bits() * exponent as usize;
        self.spend(1 + bits / 16).filter(|()| bits <= MAX_BITS)?;
        Some(base.pow(exponent as u32))
    }

    fn call(&mut self, index: u32, operands: &[Value]) -> Option<Int> {
        let definition = self.definitions.get(index as usize)?.as_ref()?;
        self.spend(3).filter(|()| definition.parameters.len() == operands.len())?;
        let (mut ints, mut arrays) = (Vec::new(), Vec::new());
        for (parameter, operand) in definition.parameters.iter().zip(operands) {
            match operand {
                Value::Int(term) => ints.push((*parameter, self.term(term)?)),
                Value::Array(array) => arrays.push((*parameter, self.array(array)?)),
            }
        }
        let ints = std::mem::replace(&mut self.bound, ints);
        let arrays = std::mem::replace(&mut self.bound_arrays, arrays);
        let result = self.term(&definition.body);
        (self.bound, self.bound_arrays) = (ints, arrays);
        result
    }
}

fn between(low: Int, high: Int) -> impl Iterator<Item = Int> {
    std::iter::successors(Some(low), |it| Some(it + Int::ONE)).take_while(move |it| *it <= high)
}

/// How many steps a recursion on `n` takes, unless they are too many.
fn count(n: &Int) -> Option<i64> {
    if n.is_negative() { Some(0) } else { n.to_i64().filter(|n| *n <= MAX_BITS as i64) }
}
