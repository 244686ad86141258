//! Quantifiers and sums: as one term where the body has no effects, and otherwise as a loop.

use std::sync::Arc;

use implint_lattices::term::{Cond, Expr, Rel, Var};
use implint_smt::term::{self, Formula, Term};
use implint_syntax::{AExprId, BExprId, Part, Quantifier, Ranged};

use super::builder::{Builder, Ends};
use crate::graph::Action;
use crate::variables::Variables;

impl Builder<'_> {
    /// Where the quantifier is true, and where it is false.
    pub fn quantified(&mut self, quantifier: Quantifier, range: &Ranged<BExprId>) -> (Ends, Ends) {
        let is_forall = quantifier == Quantifier::Forall;
        let oriented = |(yes, no)| if is_forall { (yes, no) } else { (no, yes) };
        let (bounds, part) = (self.operands(&[range.low, range.high]), Part::Cond(range.body));
        let Some(body) = self.pure().formula(range.body).filter(|_| self.follows_all(part)) else {
            let mut decided = Ends::default();
            self.for_each(range, bounds, |builder| {
                (builder.ends, decided) = oriented(builder.test(range.body));
            });
            return oriented((self.take_ends(), decided));
        };
        let undecided = ranged(range, &bounds, if is_forall { body } else { !&body });
        self.probe(range, &bounds, part, |builder, index| {
            let earlier = term::Ranged { high: Term::from(index) - 1, ..(*undecided).clone() };
            builder.assume(Formula::Forall(earlier.into()));
            builder.test(range.body);
        });
        let (node, all) = (self.here(), Formula::Forall(undecided));
        let outcomes = [all.clone(), !&all].map(|it| Ends::one(node, self.assumption(it)));
        oriented(outcomes.into())
    }

    pub fn sum(&mut self, range: &Ranged<AExprId>) -> Expr {
        let (bounds, part) = (self.operands(&[range.low, range.high]), Part::Value(range.body));
        let Some(body) = self.pure().term(range.body).filter(|_| self.follows_all(part)) else {
            let total = self.snapshot(0.into());
            self.for_each(range, bounds, |builder| {
                let summand = builder.expr(range.body);
                builder.assign(total, Expr::from(total) + summand);
                builder.drop_temporaries();
            });
            return total.into();
        };
        self.probe(range, &bounds, part, |builder, _| {
            builder.expr(range.body);
            builder.take_ends();
        });
        self.evaluated(Term::Sum(ranged(range, &bounds, body)))
    }

    /// Whether the graph follows every variable that `part` reads.
    fn follows_all(&mut self, part: Part) -> bool {
        let ast = self.ast;
        !ast.any_part(
            part,
            &mut |it| matches!(it, Part::Read(name) if self.variable(name).is_none()),
        )
    }

    /// Adds a dead end that evaluates the body at any one index, for the sake of its checks.
    fn probe<Body>(
        &mut self,
        range: &Ranged<Body>,
        bounds: &[Expr],
        body: Part,
        evaluate: impl FnOnce(&mut Self, Var),
    ) {
        if !self.has_checks(body) {
            return;
        }
        self.cfg.is_exact = false;
        let start = self.here();
        self.holding(|builder| {
            let index = builder.temporary();
            builder.ends = Ends::one(start, Action::Forget(index));
            let above = Cond::compare(index, Rel::Ge, bounds[0].clone());
            let below = Cond::compare(index, Rel::Le, bounds[1].clone());
            builder.edge(Action::Assume(Cond::And(vec![above, below])));
            builder.bound.push((range.variable.name, index));
            builder.holding(|builder| evaluate(builder, index));
            builder.bound.pop();
        });
        self.ends = Ends::one(start, Action::Skip);
    }

    /// A loop that builds `round` for each index.
    fn for_each<Body>(
        &mut self,
        range: &Ranged<Body>,
        bounds: Vec<Expr>,
        round: impl FnOnce(&mut Self),
    ) {
        let [index, last] = [0, 1].map(|end| self.snapshot(bounds[end].clone()));
        self.bound.push((range.variable.name, index));
        self.repetition(|builder| {
            let (enters, leaves) = builder.fork(Cond::compare(index, Rel::Le, last));
            builder.ends = enters;
            builder.holding(round);
            builder.assign(index, Expr::from(index) + 1);
            leaves
        });
        self.bound.pop();
    }
}

fn ranged<Id, Body>(range: &Ranged<Id>, bounds: &[Expr], body: Body) -> Arc<term::Ranged<Body>> {
    let var = Variables::named(range.variable.name);
    Arc::new(term::Ranged { var, low: (&bounds[0]).into(), high: (&bounds[1]).into(), body })
}
