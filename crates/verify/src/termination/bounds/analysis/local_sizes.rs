//! What one case does to a linear form: it keeps it, resets it, or adds to it.

use implint_lattices::Int;
use implint_lattices::term::{Cond, Expr, Linear, Op, Polynomial, Rel, Var};
use rustc_hash::FxHashSet;

use super::Analysis;
use crate::termination::bounds::amount::Amount;
use crate::termination::bounds::flow::reach;
use crate::termination::region::value_after;

/// The most guards that are added up to get rid of variables.
const MOST_GUARDS: usize = 3;

impl Analysis<'_> {
    /// How large `form` is before any of `cases`.
    pub(super) fn size_before(&mut self, cases: &[usize], form: &Linear) -> Option<Amount> {
        let mut limits = Vec::new();
        for &case in cases {
            limits.push(self.limit(case, &form.to_expr()).filter(|it| it.as_constant().is_some()));
        }
        if let Some(limits) = limits.into_iter().collect::<Option<Vec<_>>>() {
            return Some(
                limits.into_iter().map(Amount::from).fold(Amount::default(), Amount::or_more),
            );
        }
        self.is_about_state(form).then_some(())?;
        self.size(&self.flow.before(cases), &form.clone().into())
    }

    fn is_about_state(&self, form: &Linear) -> bool {
        form.terms().iter().all(|(var, _)| !self.is_fresh(*var))
    }

    fn is_fresh(&self, var: Var) -> bool {
        var >= self.setting.cfg.variables.fresh(0) && !(self.setting.is_input)(var)
    }

    /// A form of the state before `case` and an amount, whose sum `form` does not exceed after it.
    pub(super) fn step_back(&mut self, case: usize, form: &Linear) -> Option<(Linear, Amount)> {
        let path = self.flow.cases[case].path.clone();
        let value = value_after(&path, &form.to_expr());
        let exact =
            Linear::of(&value.substitute(&mut |var| (self.setting.chosen)(&path, var).into()));
        let exact = exact.filter(|it| self.is_about_state(it));
        let plain = |form: Linear| Some((form, Amount::default()));
        if let Some(exact) =
            exact.clone().filter(|it| it.terms() == form.terms() && !it.constant().is_positive())
        {
            return plain(exact);
        }
        if self.flow.are_separated(&[case], |_| false) {
            let found = exact.or_else(|| self.eliminate(case, &value, &FxHashSet::default()));
            return found.map_or_else(
                || Some((Int::ZERO.into(), self.magnitude(case, &value, true)?)),
                plain,
            );
        }
        if self.is_at_most(case, &value, form) {
            return plain(form.clone());
        }
        if let Some(limit) = self.limit(case, &value) {
            return plain(limit);
        }
        let Some(bound) = exact.or_else(|| self.eliminate(case, &value, &FxHashSet::default()))
        else {
            let increase = Polynomial::difference(&value, &form.to_expr());
            return match self.magnitude(case, &value, true) {
                Some(reset) => Some((Int::ZERO.into(), reset)),
                None => Some((form.clone(), self.magnitude(case, &increase?.to_expr(), true)?)),
            };
        };
        let mut changed = form.terms().iter().filter(|(var, _)| path.updates.contains_key(var));
        if bound.terms() == form.terms()
            || changed.all(|(var, _)| bound.coefficient(*var).is_zero())
        {
            return plain(bound);
        }
        match self.size_before(&[case], &bound.clone().plus(&Int::MINUS_ONE, form)) {
            Some(increase) => Some((form.clone(), increase)),
            None => plain(bound),
        }
    }

    fn is_at_most(&mut self, case: usize, value: &Expr, bound: &Linear) -> bool {
        let claim = Cond::compare(value.clone(), Rel::Le, bound.to_expr());
        self.flow.cases[case].proves(&claim, &mut self.budget)
    }

    /// A bound on `value` in variables that no cycle through `case` changes.
    fn limit(&mut self, case: usize, value: &Expr) -> Option<Linear> {
        let flow = &self.flow;
        let [earlier, later] = [&flow.previous, &flow.next].map(|it| reach(it, &[case], |_| true));
        let around = (0..later.len()).filter(|it| earlier[*it] && later[*it]);
        let changed = around.flat_map(|it| flow.cases[it].path.updates.keys().copied()).collect();
        self.eliminate(case, value, &changed)
    }

    /// The simplest bound on `value` that the guards of `case` give without fresh or `unwanted`
    /// variables, by a few steps of Fourier-Motzkin elimination.
    fn eliminate(
        &mut self,
        case: usize,
        value: &Expr,
        unwanted: &FxHashSet<Var>,
    ) -> Option<Linear> {
        let (variables, values) = (&self.setting.cfg.variables, std::slice::from_ref(value));
        let known = self.flow.cases[case].linearized(values, variables, &mut self.budget);
        let negated = known.equalities.iter().map(|it| it.clone().times(&Int::MINUS_ONE));
        let guards: Vec<_> =
            negated.chain(known.equalities.clone()).chain(known.inequalities).collect();
        // Each is a multiple of the value, with its factor.
        let (mut open, mut found) = (vec![(known.after[0].clone(), Int::ONE, 0)], Vec::new());
        while let Some((form, factor, depth)) = open.pop().filter(|_| self.budget.spend(20)) {
            let mut terms = form.terms().iter();
            let Some((var, a)) =
                terms.rfind(|(var, _)| self.is_fresh(*var) || unwanted.contains(var))
            else {
                let divided = |n: &Int| n.div_floor(&factor).unwrap_or_default();
                let terms = form.terms().iter().map(|(var, a)| (*var, divided(a)));
                let is_whole = form.content().is_multiple_of(&factor);
                found.push(if is_whole {
                    Linear::new(terms, divided(form.constant()))
                } else {
                    form
                });
                continue;
            };
            for guard in guards
                .iter()
                .filter(|it| depth < MOST_GUARDS && (it.coefficient(*var) * a).is_negative())
            {
                let b = guard.coefficient(*var).abs();
                open.push((form.clone().times(&b).plus(&a.abs(), guard), &factor * b, depth + 1));
            }
        }
        found.sort_by_key(|it| (it.terms().len(), it.content(), it.constant().clone()));
        found.into_iter().take(MOST_GUARDS).find(|it| self.is_at_most(case, value, it))
    }

    /// How far `value` is `above` 0 before `case`, or else how far below, by its operators alone.
    fn magnitude(&mut self, case: usize, value: &Expr, above: bool) -> Option<Amount> {
        let (Expr::Binary(op, operands), None) = (value, Linear::of(value)) else {
            let sign = if above { Int::ONE } else { Int::MINUS_ONE };
            return self.size_before(&[case], &Linear::of(value)?.times(&sign));
        };
        self.budget.spend(50).then_some(())?;
        let mut part = |index: usize, above| self.magnitude(case, &operands[index], above);
        match op {
            Op::Add => Some(part(0, above)?.plus(part(1, above)?)),
            Op::Sub => Some(part(0, above)?.plus(part(1, !above)?)),
            Op::Mul => {
                let first = part(0, true)?.times(&part(1, above)?);
                first.or_more(part(0, false)?.times(&part(1, !above)?)).if_readable()
            }
            Op::Quot | Op::Div if matches!(&operands[1], Expr::Const(n) if n.is_positive()) => {
                part(0, above)
            }
            Op::Quot | Op::Div => Some(part(0, true)?.or_more(part(0, false)?)),
            Op::Rem | Op::Mod => Some(part(1, true)?.or_more(part(1, false)?)),
        }
    }
}
