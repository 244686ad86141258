//! The value of what an edge says, from left to right and with short circuits, as a run finds it.

use std::rc::Rc;

use implint_ir::Cfg;
use implint_lattices::term::{Cond, Expr, Op, Rel, Var};
use implint_lattices::{Budget, Int};
use implint_smt::term::{Array, Formula, Function, Ranged, Term, Value};
use implint_syntax::stack::with_little_room;

use super::cells::Cells;
use super::store::{Slot, Store};
use super::world::{End, Number, Site, World};

/// How deep a `def` may call itself inside one term.
const DEEPEST: u32 = 5_000;
/// The site numbers that are set aside for the body of a quantifier, a sum or a function.
const BODY_PARTS: u32 = 64;
/// This many small operations cost a step.
const OPERATIONS_PER_STEP: u32 = 8;

pub struct Evaluation<'e, W: World> {
    cfg: &'e Cfg,
    world: &'e mut W,
    store: &'e mut Store<W::Value>,
    budget: &'e mut Budget,
    /// Of the next comparison.
    site: Site,
    /// The open quantifiers, sums and `def`s. Outside them, earlier edges have made the checks.
    depth: u32,
    operations: u32,
}

impl<'e, W: World> Evaluation<'e, W> {
    pub fn new(
        cfg: &'e Cfg,
        world: &'e mut W,
        store: &'e mut Store<W::Value>,
        budget: &'e mut Budget,
        site: Site,
    ) -> Self {
        Evaluation { cfg, world, store, budget, site, depth: 0, operations: 0 }
    }

    pub fn expr(&mut self, expr: &Expr) -> Result<W::Value, End> {
        match expr {
            Expr::Const(n) => Ok(n.clone().into()),
            Expr::Var(var) => Ok(self.store.value(*var)),
            Expr::Binary(op, both) => {
                let (a, b) = (self.expr(&both[0])?, self.expr(&both[1])?);
                self.operation(*op, &a, &b)
            }
        }
    }

    pub fn cond(&mut self, cond: &Cond) -> Result<bool, End> {
        match cond {
            Cond::Compare(rel, a, b) => {
                let (a, b) = (self.expr(a)?, self.expr(b)?);
                self.compare(&a, *rel, &b)
            }
            Cond::And(parts) => self.connect(true, parts, Self::cond),
            Cond::Or(parts) => self.connect(false, parts, Self::cond),
        }
    }

    pub fn formula(&mut self, formula: &Formula) -> Result<bool, End> {
        match formula {
            Formula::Compare(rel, a, b) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                self.compare(&a, *rel, &b)
            }
            Formula::And(parts) => self.connect(true, parts, Self::formula),
            Formula::Or(parts) => self.connect(false, parts, Self::formula),
            Formula::Forall(all) => self.all_in(all, |this| this.formula(&all.body)),
            Formula::Exists(any) => Ok(!self.all_in(any, |this| Ok(!this.formula(&any.body)?))?),
        }
    }

    pub fn define(&mut self, var: Var, value: &Value) -> Result<(), End> {
        let slot = self.value(value, Some(var))?;
        self.store.set(var, slot);
        Ok(())
    }

    fn value(&mut self, value: &Value, target: Option<Var>) -> Result<Slot<W::Value>, End> {
        match value {
            Value::Int(term) => self.term(term).map(Slot::Int),
            Value::Array(array) => self.array(array, target).map(Slot::Array),
        }
    }

    fn term(&mut self, term: &Term) -> Result<W::Value, End> {
        match term {
            Term::Const(n) => Ok(n.clone().into()),
            Term::Var(var) => Ok(self.store.value(*var)),
            Term::Binary(op, both) => {
                let (a, b) = (self.term(&both[0])?, self.term(&both[1])?);
                if op.divides() && self.compare(&b, Rel::Eq, &W::Value::default())? {
                    return Err(End::Failed);
                }
                self.operation(*op, &a, &b)
            }
            Term::Select(cell) => self.select(&cell.0, &cell.1),
            Term::Apply(function, operands) => self.apply(*function, operands),
            Term::If(it) => {
                let branch = if self.formula(&it.0)? { &it.1 } else { &it.2 };
                self.term(branch)
            }
            Term::Sum(sum) => {
                let mut total = W::Value::default();
                self.all_in(sum, |this| {
                    let summand = this.term(&sum.body)?;
                    total = this.operation(Op::Add, &total, &summand)?;
                    Ok(true)
                })?;
                Ok(total)
            }
        }
    }

    fn select(&mut self, array: &Array, index: &Term) -> Result<W::Value, End> {
        let index = self.term(index)?;
        if self.depth > 0
            && let Array::Var(var) = array
            && let Some(length) = self.cfg.variables.length(*var)
        {
            let length = self.store.value(length);
            if self.compare(&index, Rel::Lt, &W::Value::default())?
                || self.compare(&index, Rel::Ge, &length)?
            {
                return Err(End::Failed);
            }
        }
        let (cells, site) = (self.array(array, None)?, self.next_site()?);
        Ok(cells.read(self.world, site, &index))
    }

    /// The value that `target` is about to get may be made of its own, in place.
    fn array(&mut self, array: &Array, target: Option<Var>) -> Result<Rc<Cells<W::Value>>, End> {
        match array {
            Array::Var(var) => {
                let cells = self.store.array(*var);
                if target == Some(*var) {
                    self.store.set(*var, Slot::Int(W::Value::default()));
                }
                Ok(cells)
            }
            Array::Filled(cell) => Ok(Rc::new(Cells::filled(self.term(cell)?))),
            Array::Store(it) => {
                let (index, value) = (self.term(&it.1)?, self.term(&it.2)?);
                let mut cells = self.array(&it.0, target)?;
                let copied = if Rc::strong_count(&cells) > 1 { cells.indices().len() } else { 0 };
                self.spend(1 + copied as u64 / 4)?;
                Rc::make_mut(&mut cells).write(index, value);
                Ok(cells)
            }
        }
    }

    /// The built-in functions are computed step by step, so that a world sees what they depend on.
    fn apply(&mut self, function: Function, operands: &[Value]) -> Result<W::Value, End> {
        let values: Result<Vec<_>, End> = operands.iter().map(|it| self.value(it, None)).collect();
        let values = values?;
        let [mut a, mut b] = [0, 1].map(|position| match values.get(position) {
            Some(Slot::Int(value)) => value.clone(),
            Some(Slot::Array(_)) | None => W::Value::default(),
        });
        let (zero, one) = (W::Value::default(), W::Value::from(Int::ONE));
        match function {
            Function::Abs => self.absolute(a),
            Function::Min => Ok(if self.compare(&a, Rel::Le, &b)? { a } else { b }),
            Function::Max => Ok(if self.compare(&a, Rel::Ge, &b)? { a } else { b }),
            Function::Gcd => {
                self.rounds(|this| {
                    let goes_on = this.compare(&b, Rel::Ne, &zero)?;
                    if goes_on {
                        (b, a) = (this.operation(Op::Mod, &a, &b)?, b.clone());
                    }
                    Ok(goes_on)
                })?;
                self.absolute(a)
            }
            Function::Fact => self.fold(&a, one, |this, it, k| this.operation(Op::Mul, &it, k)),
            Function::Pow => self.fold(&b, one, |this, it, _| this.operation(Op::Mul, &it, &a)),
            Function::Fib => {
                let pair = self.fold(&a, (zero, one), |this, (last, before), _| {
                    Ok((this.operation(Op::Add, &last, &before)?, last))
                });
                Ok(pair?.0)
            }
            Function::Defined(index) => {
                let definition = self.cfg.definitions[index as usize].as_ref();
                let definition =
                    definition.filter(|_| self.depth < DEEPEST).ok_or(End::CutShort)?;
                self.spend(1 + values.len() as u64)?;
                self.inside(|this| {
                    for (parameter, value) in definition.parameters.iter().zip(values) {
                        this.store.save(*parameter);
                        this.store.set(*parameter, value);
                    }
                    this.site.part = BODY_PARTS * BODY_PARTS * (1 + index % BODY_PARTS);
                    with_little_room(|| this.term(&definition.body))
                })
            }
        }
    }

    fn absolute(&mut self, a: W::Value) -> Result<W::Value, End> {
        let zero = W::Value::default();
        if self.compare(&a, Rel::Ge, &zero)? { Ok(a) } else { self.operation(Op::Sub, &zero, &a) }
    }

    /// Applies `next` for each number from 1 to `last`.
    fn fold<T: Default>(
        &mut self,
        last: &W::Value,
        mut state: T,
        mut next: impl FnMut(&mut Self, T, &W::Value) -> Result<T, End>,
    ) -> Result<T, End> {
        let mut count = Int::ZERO;
        self.rounds(|this| {
            count += Int::ONE;
            let count = W::Value::from(count.clone());
            let goes_on = this.compare(&count, Rel::Le, last)?;
            if goes_on {
                state = next(this, std::mem::take(&mut state), &count)?;
            }
            Ok(goes_on)
        })?;
        Ok(state)
    }

    /// Whether `holds` says yes at each index of the range.
    fn all_in<Body>(
        &mut self,
        range: &Ranged<Body>,
        mut holds: impl FnMut(&mut Self) -> Result<bool, End>,
    ) -> Result<bool, End> {
        let (mut index, high) = (self.term(&range.low)?, self.term(&range.high)?);
        let mut all = true;
        self.rounds(|this| {
            if !this.compare(&index, Rel::Le, &high)? {
                return Ok(false);
            }
            this.store.save(range.var);
            this.store.set(range.var, Slot::Int(index.clone()));
            all = holds(this)?;
            index = this.operation(Op::Add, &index, &Int::ONE.into())?;
            Ok(all)
        })?;
        Ok(all)
    }

    /// Repeats `round` while it says yes, with the same sites each time.
    fn rounds(&mut self, mut round: impl FnMut(&mut Self) -> Result<bool, End>) -> Result<(), End> {
        let first = self.site.part;
        while self.inside(&mut round)? {
            self.site.part = first;
            self.spend(1)?;
        }
        Ok(())
    }

    /// Evaluates a body, and ends what it binds.
    fn inside<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let (mark, part) = (self.store.mark(), self.site.part);
        self.depth += 1;
        let result = body(self);
        self.depth -= 1;
        self.site.part = part.wrapping_add(BODY_PARTS);
        self.store.restore(mark);
        result
    }

    fn connect<Part>(
        &mut self,
        is_and: bool,
        parts: &[Part],
        holds: fn(&mut Self, &Part) -> Result<bool, End>,
    ) -> Result<bool, End> {
        for part in parts {
            if holds(self, part)? != is_and {
                return Ok(!is_and);
            }
        }
        Ok(is_and)
    }

    fn compare(&mut self, a: &W::Value, rel: Rel, b: &W::Value) -> Result<bool, End> {
        let site = self.next_site()?;
        Ok(self.world.compare(site, a, rel, b))
    }

    fn operation(&mut self, op: Op, a: &W::Value, b: &W::Value) -> Result<W::Value, End> {
        self.count_operation()?;
        let result = self.world.operation(op, a, b).ok_or(End::Failed)?;
        if result.number().to_i64().is_none() {
            let bits = result.number().bits();
            if bits > W::MOST_BITS {
                return Err(End::CutShort);
            }
            self.spend(bits as u64 / 64)?;
        }
        Ok(result)
    }

    fn next_site(&mut self) -> Result<Site, End> {
        self.count_operation()?;
        self.site.part = self.site.part.wrapping_add(1);
        Ok(self.site)
    }

    fn count_operation(&mut self) -> Result<(), End> {
        self.operations = (self.operations + 1) % OPERATIONS_PER_STEP;
        if self.operations == 0 { self.spend(1) } else { Ok(()) }
    }

    fn spend(&mut self, steps: u64) -> Result<(), End> {
        if self.budget.spend(steps) { Ok(()) } else { Err(End::CutShort) }
    }
}
