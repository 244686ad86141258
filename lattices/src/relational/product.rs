//! The reduced product of two domains of stores.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::guards::{assume_all, assume_any};
use crate::term::{Cond, Expr, Rel, Var};
use crate::value::Facts;
use crate::{Domain, Int, Lattice, State, Thresholds};

/// The stores that both `A` and `B` describe.
///
/// After an assignment or a guard, the two exchange [`Facts`] on what it touched, once. They never
/// do so after a join or a widening, which would break the order that makes chains stop. If one of
/// them is relational, it should be `A`.
#[derive(Clone, Debug)]
pub struct Product<A, B> {
    first: A,
    second: B,
}

impl<A: State, B: State> Product<A, B> {
    /// What `A` knows.
    pub fn first(&self) -> &A {
        &self.first
    }

    /// What `B` knows.
    pub fn second(&self) -> &B {
        &self.second
    }

    fn reduce(&mut self, var: Var) {
        let (first, second) = (self.first.facts(&var.into()), self.second.facts(&var.into()));
        let mut both = first.clone();
        both.meet_with(&second);
        if both != first {
            self.first.refine(var, &both);
        }
        if both != second {
            self.second.refine(var, &both);
        }
    }

    fn assume_comparison(&mut self, cond: &Cond, left: &Expr, right: &Expr) {
        let mut vars: SmallVec<[Var; 4]> = SmallVec::new();
        cond.for_each_var(&mut |var| vars.push(var));
        vars.sort_unstable();
        vars.dedup();
        self.first.assume(cond);
        if self.first.is_bottom() {
            return;
        }
        let before = self.second.clone();
        self.second.assume(cond);
        if !before.leq(&self.second) {
            self.follow_equalities(&mut vars);
        }
        if vars.len() > 1 {
            self.align(&(left.clone() - right.clone()));
        }
        vars.into_iter().for_each(|var| self.reduce(var));
    }

    /// Lets what `B` has learnt of `vars` reach the variables that `A` equates with them.
    fn follow_equalities(&mut self, vars: &mut SmallVec<[Var; 4]>) {
        let is_varying = |&var: &Var| self.second.facts(&var.into()).as_constant().is_none();
        if !vars.iter().any(is_varying) {
            return;
        }
        for cond in self.first.to_cond_about(vars).conjuncts() {
            if matches!(cond, Cond::Compare(Rel::Eq, ..)) {
                self.second.assume(cond);
                cond.for_each_var(&mut |var| vars.push(var));
            }
        }
        vars.sort_unstable();
        vars.dedup();
    }

    /// Moves the bounds on `expr` to its residue class: of even numbers, `x < y` is `x <= y - 2`.
    fn align(&mut self, expr: &Expr) {
        let mut both = self.second.facts(expr);
        if both.congruence().parts().is_none_or(|(modulus, _)| *modulus <= Int::ONE) {
            return;
        }
        let first = self.first.facts(expr);
        both.meet_with(&first);
        let (known, new) = (first.interval(), both.interval());
        for (rel, known, new) in
            [(Rel::Ge, known.low(), new.low()), (Rel::Le, known.high(), new.high())]
        {
            if let Some(bound) = new.filter(|_| new != known) {
                self.first.assume(&Cond::compare(expr.clone(), rel, bound.clone()));
            }
        }
    }

    /// The conjunction, with what both say said once.
    fn conjoin(first: Cond, second: Cond) -> Cond {
        if second.is_true() {
            return first;
        }
        let said: BTreeSet<&Cond> = first.conjuncts().iter().collect();
        let news: Vec<Cond> =
            second.conjuncts().iter().filter(|c| !said.contains(c)).cloned().collect();
        Cond::all([first].into_iter().chain(news))
    }
}

impl<A: State, B: State> Lattice for Product<A, B> {
    fn bottom() -> Self {
        Product { first: A::bottom(), second: B::bottom() }
    }

    fn is_bottom(&self) -> bool {
        self.first.is_bottom() || self.second.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_bottom() || self.second.leq(&other.second) && self.first.leq(&other.first)
    }

    fn join_with(&mut self, other: &Self) {
        if self.is_bottom() {
            self.clone_from(other);
        } else if !other.is_bottom() {
            self.first.join_with(&other.first);
            self.second.join_with(&other.second);
        }
    }
}

impl<A: State, B: State> Domain for Product<A, B> {
    fn top() -> Self {
        Product { first: A::top(), second: B::top() }
    }

    fn meet_with(&mut self, other: &Self) {
        self.first.meet_with(&other.first);
        self.second.meet_with(&other.second);
    }

    fn widen_with(&mut self, next: &Self, thresholds: &Thresholds) {
        if self.is_bottom() || next.is_bottom() {
            return self.join_with(next);
        }
        self.first.widen_with(&next.first, thresholds);
        self.second.widen_with(&next.second, thresholds);
    }

    fn narrow_with(&mut self, next: &Self) {
        self.first.narrow_with(&next.first);
        self.second.narrow_with(&next.second);
    }
}

impl<A: State, B: State> State for Product<A, B> {
    fn assign(&mut self, var: Var, value: &Expr) {
        self.first.assign(var, value);
        self.second.assign(var, value);
        self.reduce(var);
    }

    fn assume(&mut self, cond: &Cond) {
        match cond {
            _ if self.is_bottom() => {}
            Cond::Compare(_, left, right) => self.assume_comparison(cond, left, right),
            Cond::And(parts) => assume_all(self, parts),
            Cond::Or(parts) => assume_any(self, parts),
        }
    }

    fn forget(&mut self, var: Var) {
        self.first.forget(var);
        self.second.forget(var);
    }

    fn facts(&self, expr: &Expr) -> Facts {
        let mut facts = self.first.facts(expr);
        facts.meet_with(&self.second.facts(expr));
        facts
    }

    fn refine(&mut self, var: Var, facts: &Facts) {
        self.first.refine(var, facts);
        self.second.refine(var, facts);
        self.reduce(var);
    }

    fn to_cond(&self) -> Cond {
        Self::conjoin(self.first.to_cond(), self.second.to_cond())
    }

    fn to_cond_about(&self, vars: &[Var]) -> Cond {
        let mut linked: BTreeSet<Var> = vars.iter().copied().collect();
        let link = |linked: &mut BTreeSet<Var>, cond: &Cond| {
            cond.for_each_var(&mut |var| linked.extend([var]));
        };
        loop {
            let first = self.first.to_cond_about(&Vec::from_iter(linked.iter().copied()));
            link(&mut linked, &first);
            let vars = Vec::from_iter(linked.iter().copied());
            let second = self.second.to_cond_about(&vars);
            link(&mut linked, &second);
            if linked.len() == vars.len() {
                return Self::conjoin(first, second);
            }
        }
    }
}
