//! Potentials: natural numbers that depend on the state, and pay for the steps that lower them
//! (Tarjan, "Amortized Computational Complexity", 1985).

use implint_ir::paths::Transition;
use implint_lattices::Int;
use implint_lattices::term::{Cond, Expr, Linear, Op, Rel};

use super::amount::{Amount, Curve};
use crate::termination::region::value_after;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Potential {
    /// The form itself, or 0.
    Distance(Linear),
    /// How often the form can lose this part of itself, a half or a quarter, until it is 0.
    Shrinking(Linear, i64),
    /// How often the counter can double, and stay within the limit.
    Doubling { counter: Linear, limit: Linear },
    /// How often the counter can grow, and its square stay within the limit.
    Squared { counter: Linear, limit: Linear },
}

/// What can be asked of a potential and a path.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Question {
    Positive,
    NotRaised,
    /// Whether the path lowers it, unless it is 0 or is raised.
    Lowered,
}

impl Potential {
    /// Those that are positive where `guard` holds. `changes` tells the terms that a loop changes.
    pub fn of(guard: &Cond, changes: &dyn Fn(&Linear) -> bool) -> Vec<Potential> {
        let (less, greater, slack) = match guard {
            Cond::Compare(rel @ (Rel::Lt | Rel::Le), a, b) => (a, b, *rel == Rel::Le),
            Cond::Compare(rel @ (Rel::Gt | Rel::Ge), a, b) => (b, a, *rel == Rel::Ge),
            Cond::Compare(Rel::Eq | Rel::Ne, ..) | Cond::And(_) | Cond::Or(_) => return Vec::new(),
        };
        let Some(gap) = Linear::difference(greater, less) else {
            let Expr::Binary(Op::Mul, factors) = less else { return Vec::new() };
            let both = Linear::of(&factors[0]).zip(Linear::of(greater));
            let both = both.filter(|_| factors[0] == factors[1]).into_iter();
            return both.map(|(counter, limit)| Potential::Squared { counter, limit }).collect();
        };
        let margin = gap.plus(&Int::from(i32::from(!slack)), &Int::MINUS_ONE.into()).tightened();
        let distance = margin.clone().plus(&Int::ONE, &Int::ONE.into());
        let rising =
            margin.terms().iter().filter(|(var, a)| a.is_negative() && changes(&(*var).into()));
        let counter = Linear::new(rising.map(|(var, a)| (*var, -a)), Int::ZERO);
        let limit = margin.plus(&Int::ONE, &counter);
        let mut all = vec![Potential::Distance(distance.clone())];
        all.extend([2, 4].map(|part| Potential::Shrinking(distance.clone(), part)));
        all.extend(changes(&counter).then_some(Potential::Doubling { counter, limit }));
        all.retain(|_| changes(&distance));
        all
    }

    /// What must hold before `path` for the answer to be yes.
    pub fn claim(&self, question: Question, path: &Transition) -> Cond {
        let both = |form: &Linear| (form.to_expr(), value_after(path, &form.to_expr()));
        match self {
            Potential::Distance(form) | Potential::Shrinking(form, _) => {
                let (old, new) = both(form);
                let unless_spent = |value: &Expr, cond| {
                    Cond::any([cond, Cond::compare(value.clone(), Rel::Le, 0)])
                };
                match (question, self) {
                    (Question::Positive, _) => Cond::compare(old, Rel::Gt, 0),
                    (Question::NotRaised, _) => {
                        unless_spent(&new, Cond::compare(new.clone(), Rel::Le, old))
                    }
                    (Question::Lowered, Potential::Shrinking(_, part)) => unless_spent(
                        &old,
                        Cond::compare(new * *part, Rel::Le, old.clone() * (part - 1)),
                    ),
                    (Question::Lowered, _) => {
                        unless_spent(&old, Cond::compare(new, Rel::Lt, old.clone()))
                    }
                }
            }
            Potential::Doubling { counter, limit } | Potential::Squared { counter, limit } => {
                let ((old, new), (limit, new_limit)) = (both(counter), both(limit));
                let at_most = |less: Expr, greater: Expr| Cond::compare(less, Rel::Le, greater);
                match (question, matches!(self, Potential::Doubling { .. })) {
                    (Question::Positive, true) => {
                        Cond::all([at_most(1.into(), old.clone()), at_most(old, limit)])
                    }
                    (Question::Positive, false) => at_most(old.clone() * old, limit),
                    (Question::NotRaised, _) => {
                        Cond::all([at_most(old, new), at_most(new_limit, limit)])
                    }
                    (Question::Lowered, true) => at_most(old * 2, new),
                    (Question::Lowered, false) => at_most(old + 1, new),
                }
            }
        }
    }

    /// A bound on it, in terms of the state.
    pub fn amount(&self) -> Amount {
        let bits =
            |form: &Linear| Amount::from(form.clone()).through(Curve::Log).plus(Amount::one());
        match self {
            Potential::Distance(form) => form.clone().into(),
            // To lose a quarter three times is to lose more than half.
            Potential::Shrinking(form, part) => bits(form).times(&Int::from(part - 1).into()),
            Potential::Doubling { limit, .. } => bits(limit),
            Potential::Squared { counter, limit } => {
                let below = Linear::from(Int::ONE).plus(&Int::MINUS_ONE, counter);
                Amount::from(limit.clone()).through(Curve::Root).plus(below.into())
            }
        }
    }
}
