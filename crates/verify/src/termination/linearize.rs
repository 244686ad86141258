//! A case as linear constraints, for Farkas' lemma. They need not be exact, since whatever is found
//! with them is checked against the case itself.

use std::collections::BTreeMap;

use implint_lattices::term::{Cond, Expr, Linear, Op, Rel, Var};
use implint_lattices::{Budget, Int};
use implint_smt::Solver;

use crate::budgets::termination::GUIDING_QUERY;

pub struct Polyhedron {
    /// Forms that are at least 0.
    pub inequalities: Vec<Linear>,
    /// Forms that are 0.
    pub equalities: Vec<Linear>,
    /// The values that were asked for.
    pub after: Vec<Linear>,
}

impl Polyhedron {
    /// `solver` assumes `guards`, and the variables from `next` on are unused.
    pub fn of(
        guards: &[Cond],
        solver: &mut Solver,
        values: &[Expr],
        next: Var,
        budget: &mut Budget,
    ) -> Polyhedron {
        budget.spend(30 * (guards.len() + values.len()) as u64);
        let mut builder =
            Builder { solver, budget, first: next, named: Vec::new(), bounds: BTreeMap::new() };
        let mut equalities = Vec::new();
        for guard in guards {
            match guard {
                Cond::Compare(Rel::Ne, ..) | Cond::And(_) | Cond::Or(_) => {}
                Cond::Compare(rel, left, right) => {
                    let difference =
                        builder.linear(left).plus(&Int::MINUS_ONE, &builder.linear(right));
                    match rel {
                        Rel::Eq => equalities.push(difference),
                        _ => builder.require(difference, *rel),
                    }
                }
            }
        }
        let after = values.iter().map(|value| builder.linear(value)).collect();
        let inequalities =
            builder.bounds.into_iter().map(|(terms, least)| terms.with_constant(least));
        Polyhedron { inequalities: inequalities.collect(), equalities, after }
    }
}

struct Builder<'a> {
    solver: &'a mut Solver,
    budget: &'a mut Budget,
    first: Var,
    /// The non-linear operations for which the variables from `first` on stand.
    named: Vec<Expr>,
    /// For each sum, the least constant with which it is at least 0.
    bounds: BTreeMap<Linear, Int>,
}

impl Builder<'_> {
    /// Adds the inequality `form rel 0`.
    fn require(&mut self, form: Linear, rel: Rel) {
        let form =
            if matches!(rel, Rel::Lt | Rel::Le) { form.times(&Int::MINUS_ONE) } else { form };
        let constant = form.constant() - Int::from(i32::from(matches!(rel, Rel::Lt | Rel::Gt)));
        let form = form.with_constant(constant).tightened();
        let constant = form.constant().clone();
        let least = self.bounds.entry(form.with_constant(Int::ZERO)).or_insert(constant.clone());
        *least = constant.min(least.clone());
    }

    fn linear(&mut self, expr: &Expr) -> Linear {
        let form =
            Linear::of_with(expr, &mut |op, left, right| Some(self.operation(op, left, right)));
        form.unwrap_or_else(|| self.name(expr.clone()).0.into())
    }

    fn operation(&mut self, op: Op, left: Linear, right: Linear) -> Linear {
        let operands = [self.spelled(&left), self.spelled(&right)];
        if let Some(divisor) = right.as_constant().filter(|divisor| !divisor.is_zero()) {
            return self.by_constant(op, &operands[0], left, divisor);
        }
        let (var, is_new) = self.name(Expr::binary(op, operands[0].clone(), operands[1].clone()));
        if is_new {
            self.compare(var, [(&operands[0], left), (&operands[1], right)]);
        }
        var.into()
    }

    fn name(&mut self, term: Expr) -> (Var, bool) {
        let known = self.named.iter().position(|other| *other == term);
        let index = known.unwrap_or(self.named.len());
        self.named.extend(known.is_none().then_some(term));
        (Var(self.first.0 + index as u32), known.is_none())
    }

    /// `form` over the solver's variables.
    fn spelled(&self, form: &Linear) -> Expr {
        form.to_expr().substitute(&mut |var| {
            let index = var.index().checked_sub(self.first.index());
            index.and_then(|index| self.named.get(index)).cloned().unwrap_or(var.into())
        })
    }

    fn holds(&mut self, left: &Expr, rel: Rel, right: Expr) -> bool {
        let goal = Cond::compare(left.clone(), rel, right);
        self.budget.share(GUIDING_QUERY / 2, |budget| self.solver.entails(&goal, budget))
    }

    fn by_constant(&mut self, op: Op, dividend: &Expr, form: Linear, divisor: &Int) -> Linear {
        let truncates = matches!(op, Op::Quot | Op::Rem);
        let kind = if truncates { Op::Quot } else { Op::Div };
        let (quotient, is_new) =
            self.name(Expr::binary(kind, dividend.clone(), divisor.clone().into()));
        let remainder = form.plus(&-divisor, &quotient.into());
        if is_new {
            let size = Linear::from(divisor.abs());
            self.require(remainder.clone().plus(&Int::MINUS_ONE, &size), Rel::Lt);
            self.require(remainder.clone().plus(&Int::ONE, &size), Rel::Gt);
            if !truncates || self.holds(dividend, Rel::Ge, 0.into()) {
                self.require(remainder.clone(), Rel::Ge);
            } else if self.holds(dividend, Rel::Le, 0.into()) {
                self.require(remainder.clone(), Rel::Le);
            }
        }
        if op == kind { quotient.into() } else { remainder }
    }

    /// Adds how the term that `var` stands for compares with 0, its operands and their negations.
    fn compare(&mut self, var: Var, operands: [(&Expr, Linear); 2]) {
        let term = &self.spelled(&var.into());
        let mut others = vec![(Expr::from(0), Linear::from(Int::ZERO))];
        for (operand, form) in operands {
            if others.iter().all(|(_, known)| *known != form) {
                others.push((-operand.clone(), form.clone().times(&Int::MINUS_ONE)));
                others.push((operand.clone(), form));
            }
        }
        for (other, form) in others {
            for (weak, strict) in [(Rel::Ge, Rel::Gt), (Rel::Le, Rel::Lt)] {
                if self.holds(term, weak, other.clone()) {
                    let rel = if self.holds(term, strict, other.clone()) { strict } else { weak };
                    self.require(Linear::from(var).plus(&Int::MINUS_ONE, &form), rel);
                }
            }
        }
    }
}
