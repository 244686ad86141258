//! Assignments, guards and queries on packed states.

use super::Packed;
use super::linearize::{Workspace, difference, is_at_least, is_at_most};
use super::pack::{Pack, Vars};
use crate::relational::guards::{assume_all, assume_any};
use crate::relational::shape::{Constraint, Empty, Kind, MAX_BITS, Shape};
use crate::state::VarMap;
use crate::term::{Cond, Expr, Linear, Op, Rel, Var};
use crate::value::{Facts, Interval};
use crate::{Domain, Int, Lattice, State};

/// The largest divisor whose remainders are tried one by one.
const MAX_PERIOD: i64 = 32;

impl<S: Shape> State for Packed<S> {
    fn assign(&mut self, var: Var, value: &Expr) {
        self.attempt(|state| match state.linear(value) {
            Some(form) => state.assign_linear(var, &form),
            None => state.assign_nonlinear(var, value),
        });
    }

    fn assume(&mut self, cond: &Cond) {
        match cond {
            _ if self.is_bottom() => {}
            Cond::And(parts) => assume_all(self, parts),
            Cond::Or(parts) => assume_any(self, parts),
            Cond::Compare(rel, left, right) => {
                self.attempt(|state| match state.linear(left).zip(state.linear(right)) {
                    Some((left, right)) => {
                        state.assume_linear(*rel, difference(&left, &right), cond)
                    }
                    None => match state.residue_test(left, right) {
                        Some((var, period)) => state.assume_residue(var, period, cond),
                        None => state.assume_nonlinear(*rel, &(left.clone() - right.clone()), cond),
                    },
                });
            }
        }
    }

    fn forget(&mut self, var: Var) {
        self.attempt(|state| {
            state.intervals.forget(var);
            state.detach(var)
        });
    }

    fn facts(&self, expr: &Expr) -> Facts {
        match expr {
            _ if self.is_bottom() => Interval::bottom(),
            Expr::Var(var) => self.range_of(*var),
            _ => self
                .linear(expr)
                .map_or_else(|| self.nonlinear_range(expr), |form| self.range(&form)),
        }
        .into()
    }

    fn refine(&mut self, var: Var, facts: &Facts) {
        self.attempt(|state| {
            let before = state.intervals.get(var);
            state.intervals.refine(var, facts);
            if state.intervals.get(var) == before { Ok(()) } else { state.share_interval(var) }
        });
    }

    fn to_cond(&self) -> Cond {
        let bounded =
            self.intervals.values().into_iter().flat_map(VarMap::iter).map(|(var, _)| var);
        self.describe(bounded, self.packs.iter().map(|(_, pack)| &**pack))
    }

    fn to_cond_about(&self, vars: &[Var]) -> Cond {
        let packs = self.packs_of(vars);
        let mut vars = vars.to_vec();
        vars.extend(packs.iter().flat_map(|pack| &pack.vars));
        vars.sort_unstable();
        vars.dedup();
        self.describe(vars.into_iter(), packs.into_iter().map(|pack| &**pack))
    }
}

impl<S: Shape> Packed<S> {
    /// The constraints of `packs`, after the bounds on `vars` that do not follow from them.
    fn describe<'a>(
        &'a self,
        vars: impl Iterator<Item = Var>,
        packs: impl Iterator<Item = &'a Pack<S>>,
    ) -> Cond {
        if self.is_bottom() {
            return Cond::FALSE;
        }
        let mut conds = Vec::new();
        for var in vars {
            let interval = self.intervals.get(var);
            let implied =
                self.pack_of(var).and_then(|pack| Some(pack.shape.range_of(pack.dim(var)?)));
            let implied = implied.unwrap_or_else(Interval::top);
            if let Some(value) = interval.as_constant().filter(|_| implied != interval) {
                conds.push(Cond::compare(var, Rel::Eq, value.clone()));
                continue;
            }
            let bounds = Constraint::bounds(0, 1, &interval, &implied);
            let form = |row: &[Int]| Linear::new([(var, row[1].clone())], row[0].clone());
            conds.extend(bounds.map(|bound| form(&bound.row).to_cond(Rel::Ge)));
        }
        Cond::all(conds.into_iter().chain(packs.flat_map(Pack::conds)))
    }

    /// The form of `expr` with constants in place of the variables that have one value.
    fn linear(&self, expr: &Expr) -> Option<Linear> {
        let is_small = |form: &Linear| {
            form.constant().bits() <= MAX_BITS
                && form.terms().iter().all(|(_, n)| n.bits() <= MAX_BITS)
        };
        let form = Linear::of_with(expr, &mut |op, left, right| {
            let (left, right) = (self.fold(left), self.fold(right));
            match (op, left.as_constant(), right.as_constant()) {
                _ if !is_small(&left) || !is_small(&right) => None,
                (Op::Mul, Some(factor), _) => Some(right.times(factor)),
                (Op::Mul, _, Some(factor)) => Some(left.times(factor)),
                (_, Some(a), Some(b)) => op.apply(a, b).map(Linear::from),
                _ => None,
            }
        });
        form.map(|form| self.fold(form))
    }

    fn fold(&self, form: Linear) -> Linear {
        let value = |var: Var| self.intervals.get(var).as_constant().cloned();
        if form.terms().iter().all(|(var, _)| value(*var).is_none()) {
            return form;
        }
        let constant = form.eval(&|var| value(var).unwrap_or_default());
        Linear::new(form.terms().iter().filter(|(var, _)| value(*var).is_none()).cloned(), constant)
    }

    /// The workspace for `expr` and a form that equals it there, unless that is past the limits.
    fn linearize(&self, expr: &Expr) -> Result<Option<(Workspace<S>, Linear)>, Empty> {
        let mut vars = Vars::new();
        expr.for_each_var(&mut |var| {
            if vars.len() <= S::MAX_VARS && !vars.contains(&var) {
                vars.push(var);
            }
        });
        let Some(pack) = self.gather(&vars, 1) else { return Ok(None) };
        let mut workspace = Workspace::new(pack);
        Ok(workspace.linearize(expr)?.map(|form| (workspace, form)))
    }

    fn nonlinear_range(&self, expr: &Expr) -> Interval {
        let mut range = self.intervals.eval(expr);
        match self.linearize(expr) {
            Ok(Some((Workspace { pack, .. }, form))) => {
                range.meet_with(&pack.shape.range(&pack.row(&form)))
            }
            Ok(None) => {}
            Err(Empty) => return Interval::bottom(),
        }
        range
    }

    fn assign_linear(&mut self, var: Var, form: &Linear) -> Result<(), Empty> {
        let range = self.range(form);
        if range.is_bottom() {
            return Err(Empty);
        }
        let vars: Vars = form.terms().iter().map(|(var, _)| *var).collect();
        let is_update = vars.contains(&var);
        if !is_update {
            self.detach(var)?;
        }
        let is_alone = vars.iter().all(|&other| other == var) && self.keys.get(var).is_none();
        let pack = if is_alone { None } else { self.gather(&vars, usize::from(!is_update)) };
        self.intervals.set(var, range);
        let Some(mut pack) = pack else { return self.detach(var) };
        let row = pack.row(form);
        match pack.dim(var) {
            Some(dim) => pack.shape.update(dim, &row),
            None => {
                pack.shape.define(&row);
                pack.vars.push(var);
            }
        }
        self.replace(pack)
    }

    fn assign_nonlinear(&mut self, var: Var, value: &Expr) -> Result<(), Empty> {
        if !value.mentions(var) {
            self.detach(var)?;
        }
        let linearized = self.linearize(value)?;
        self.intervals.assign(var, value);
        let Some((mut workspace, form)) = linearized else { return self.detach(var) };
        let (row, old) = (workspace.pack.row(&form), workspace.fresh());
        workspace.pack.vars.iter_mut().filter(|other| **other == var).for_each(|var| *var = old);
        workspace.pack.shape.define(&row);
        workspace.pack.vars.push(var);
        workspace.finish(|other| other != old).map_or(Ok(()), |pack| self.settle(pack))
    }

    /// Assumes `form rel 0`, which is what `cond` says.
    fn assume_linear(&mut self, rel: Rel, form: Linear, cond: &Cond) -> Result<(), Empty> {
        let Some((test, form)) = Test::of(rel, form, |form| self.range(form))? else {
            return Ok(());
        };
        let vars: Vars = form.terms().iter().map(|(var, _)| *var).collect();
        let is_alone = matches!(vars[..], [var] if self.keys.get(var).is_none());
        let pack = if is_alone { None } else { self.gather(&vars, 0) };
        match (&vars[..], &pack) {
            // The condition as written may have more variables than its form, as in `x + y > y`.
            ([_], None) => self.intervals.assume(&form.to_cond(test.rel())),
            ([_], Some(_)) if test != Test::NonZero => {}
            _ => self.intervals.assume(cond),
        }
        let Some(mut pack) = pack else { return Ok(()) };
        test.apply(&mut pack, &form)?;
        self.settle(pack)
    }

    /// The variable and the divisor of a test such as `x % 4 = 1`, if it can only move its bounds.
    fn residue_test(&self, left: &Expr, right: &Expr) -> Option<(Var, i64)> {
        let (Expr::Binary(Op::Rem | Op::Mod, operands), Expr::Const(_)) = (left, right) else {
            return None;
        };
        let [Expr::Var(var), Expr::Const(divisor)] = &**operands else { return None };
        let period = divisor.abs().to_i64().filter(|period| (1..=MAX_PERIOD).contains(period))?;
        self.pack_of(*var).is_none_or(|pack| !pack.shape.has_strides()).then_some((*var, period))
    }

    /// Moves each bound of `var` inward to a value that meets `cond`, which is about it alone.
    fn assume_residue(&mut self, var: Var, period: i64, cond: &Cond) -> Result<(), Empty> {
        let before = self.range_of(var);
        self.narrow(var, &before)?;
        self.intervals.assume(cond);
        let range = self.intervals.get(var);
        let inward = |bound: &Int, direction: i64| {
            let mut values = (0..period).map(|step| bound + Int::from(step * direction));
            let found = values.find(|value| cond.eval(&|_| value.clone()) == Some(true));
            found.unwrap_or_else(|| bound + Int::from(period * direction))
        };
        let (low, high) =
            (range.low().map(|low| inward(low, 1)), range.high().map(|high| inward(high, -1)));
        self.narrow(var, &Interval::new(low, high))?;
        if self.intervals.get(var) == before { Ok(()) } else { self.share_interval(var) }
    }

    /// Assumes `expr rel 0`, which is what `cond` says.
    fn assume_nonlinear(&mut self, rel: Rel, expr: &Expr, cond: &Cond) -> Result<(), Empty> {
        let linearized = self.linearize(expr)?;
        self.intervals.assume(cond);
        let Some((mut workspace, form)) = linearized else { return Ok(()) };
        let pack = &mut workspace.pack;
        match Test::of(rel, form, |form| pack.shape.range(&pack.row(form)))? {
            Some((test, form)) => test.apply(pack, &form)?,
            None => return Ok(()),
        }
        workspace.finish(|_| true).map_or(Ok(()), |pack| self.settle(pack))
    }

    /// Tells the pack of `var`, if it has one, of its interval.
    pub(super) fn share_interval(&mut self, var: Var) -> Result<(), Empty> {
        self.pack_of(var).map(|pack| Pack::clone(pack)).map_or(Ok(()), |pack| self.settle(pack))
    }

    fn settle(&mut self, mut pack: Pack<S>) -> Result<(), Empty> {
        if self.is_bottom() {
            return Err(Empty);
        }
        self.exchange(&mut pack)?;
        self.replace(pack)
    }
}

/// What a guard asks of a linear form.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Test {
    Zero,
    NonNegative,
    NonZero,
}

impl Test {
    /// What `form rel 0` comes to, or `None` if the range of the form shows that it holds.
    fn of(
        rel: Rel,
        form: Linear,
        range: impl FnOnce(&Linear) -> Interval,
    ) -> Result<Option<(Test, Linear)>, Empty> {
        let range = range(&form);
        let (least, most) = (|n| is_at_least(&range, n), |n| is_at_most(&range, n));
        let divides = || form.constant().is_multiple_of(&form.content());
        let holds = |rel| match rel {
            Rel::Eq => least(0) && most(0),
            Rel::Ne => least(1) || most(-1) || !divides(),
            Rel::Lt => most(-1),
            Rel::Le => most(0),
            Rel::Gt => least(1),
            Rel::Ge => least(0),
        };
        if range.is_bottom() || holds(rel.negated()) {
            return Err(Empty);
        }
        let (sign, least) = match rel {
            _ if holds(rel) => return Ok(None),
            Rel::Eq => return Ok(Some((Test::Zero, form.tightened()))),
            Rel::Ne if least(0) => (1, 1),
            Rel::Ne if most(0) => (-1, 1),
            Rel::Ne => return Ok(Some((Test::NonZero, form.tightened()))),
            Rel::Lt => (-1, 1),
            Rel::Le => (-1, 0),
            Rel::Gt => (1, 1),
            Rel::Ge => (1, 0),
        };
        let form = form.times(&sign.into()).plus(&(-least).into(), &Int::ONE.into());
        Ok(Some((Test::NonNegative, form.tightened())))
    }

    fn rel(self) -> Rel {
        match self {
            Test::Zero => Rel::Eq,
            Test::NonNegative => Rel::Ge,
            Test::NonZero => Rel::Ne,
        }
    }

    fn apply<S: Shape>(self, pack: &mut Pack<S>, form: &Linear) -> Result<(), Empty> {
        let row = pack.row(form);
        match self {
            Test::Zero => pack.shape.constrain(&[Constraint { kind: Kind::Equality, row }]),
            Test::NonNegative => pack.shape.constrain(&[Constraint::non_negative(row)]),
            Test::NonZero => pack.shape.exclude(&row),
        }
    }
}
