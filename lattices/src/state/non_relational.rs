//! Stores described one variable at a time.

use smallvec::SmallVec;

use super::VarMap;
use crate::term::{Cond, Expr, Op, Rel, Var};
use crate::value::{Congruence, Facts, Value};
use crate::{Domain, Int, Lattice, State, Thresholds};

/// A value of the domain `V` for each variable, with no relation between variables.
#[derive(Clone, Debug, PartialEq)]
pub struct NonRelational<V> {
    /// `None` is bottom. A missing variable is top, and no entry is top or bottom.
    values: Option<VarMap<V>>,
}

/// The values of the operands of each operation in an expression, in postorder.
type Operands<V> = SmallVec<[[V; 2]; 4]>;

impl<V: Value> NonRelational<V> {
    /// What is known of `var`.
    #[inline]
    pub fn get(&self, var: Var) -> V {
        match &self.values {
            Some(values) => values.get(var).cloned().unwrap_or_else(V::top),
            None => V::bottom(),
        }
    }

    /// Replaces what is known of `var`. Bottom empties the whole state, and it then stays empty.
    pub fn set(&mut self, var: Var, value: V) {
        match &mut self.values {
            Some(_) if value.is_bottom() => self.values = None,
            Some(values) if value.is_top() => values.remove(var),
            Some(values) if values.get(var) != Some(&value) => values.insert(var, value),
            _ => {}
        }
    }

    /// The variables of which something is known, or `None` for bottom.
    pub fn values(&self) -> Option<&VarMap<V>> {
        self.values.as_ref()
    }

    /// What is known of the value of `expr`.
    pub fn eval(&self, expr: &Expr) -> V {
        if self.is_bottom() { V::bottom() } else { self.forward(expr, &mut drop) }
    }

    /// Evaluates `expr`, and hands the operands of each operation to `record`.
    fn forward(&self, expr: &Expr, record: &mut impl FnMut([V; 2])) -> V {
        match expr {
            Expr::Const(n) => V::constant(n),
            Expr::Var(var) => self.get(*var),
            Expr::Binary(op, operands) => {
                let left = self.forward(&operands[0], record);
                let right = self.forward(&operands[1], record);
                let is_square = *op == Op::Mul && operands[0] == operands[1];
                let result = if is_square { left.square() } else { V::apply(*op, &left, &right) };
                record([left, right]);
                result
            }
        }
    }

    /// Keeps the stores in which `expr` has a value in `result`. It uses up what `forward` recorded.
    fn backward(&mut self, expr: &Expr, result: &V, recorded: &mut Operands<V>) {
        if result.is_bottom() {
            self.values = None;
        }
        match expr {
            _ if self.is_bottom() => {}
            Expr::Const(n) if result.contains(n) => {}
            Expr::Const(_) => self.values = None,
            Expr::Var(var) => self.restrict(*var, result),
            Expr::Binary(op, operands) => {
                let Some([mut left, mut right]) = recorded.pop() else { return };
                V::refine_operands(*op, result, &mut left, &mut right);
                self.backward(&operands[1], &right, recorded);
                self.backward(&operands[0], &left, recorded);
            }
        }
    }

    fn restrict(&mut self, var: Var, allowed: &V) {
        let mut value = self.get(var);
        value.meet_with(allowed);
        self.set(var, value);
    }

    /// Lets `refine` shrink the value of `expr`, and draws the consequences for its variables.
    fn refine_expr(&mut self, expr: &Expr, refine: impl FnOnce(&mut V)) {
        let mut recorded = Operands::new();
        let mut value = self.forward(expr, &mut |operands| recorded.push(operands));
        refine(&mut value);
        self.backward(expr, &value, &mut recorded);
    }

    fn assume_comparison(&mut self, rel: Rel, left: &Expr, right: &Expr) {
        match (left, right) {
            (Expr::Const(a), Expr::Const(b)) => self.assume(&rel.holds(a.cmp(b)).into()),
            (Expr::Const(_), _) => self.assume_comparison(rel.flipped(), right, left),
            (_, Expr::Const(n)) => {
                self.refine_expr(left, |value| value.refine_by_constant(rel, n));
                if let Some((dividend, parity)) = parity_test(left, rel, n) {
                    let parity = V::from_facts(&parity.into());
                    self.refine_expr(dividend, |value| value.meet_with(&parity));
                }
            }
            _ if left == right && !rel.holds(std::cmp::Ordering::Equal) => self.values = None,
            _ => {
                let mut recorded = Operands::new();
                let mut record = |operands| recorded.push(operands);
                let (mut a, mut b) =
                    (self.forward(left, &mut record), self.forward(right, &mut record));
                V::refine_comparison(rel, &mut a, &mut b);
                self.backward(right, &b, &mut recorded);
                self.backward(left, &a, &mut recorded);
            }
        }
    }

    /// An upper bound, in which `grow` combines the values of a variable.
    fn grow_with(&mut self, other: &Self, grow: impl Fn(&mut V, &V)) {
        match (&mut self.values, &other.values) {
            (_, None) => {}
            (None, _) => self.clone_from(other),
            (Some(mine), Some(theirs)) => mine.intersect_with(theirs, |_, a, b| {
                let mut value = a.clone();
                grow(&mut value, b);
                (!value.is_top()).then_some(value)
            }),
        }
    }

    /// A state that keeps what both describe, in which `shrink` combines the values of a variable.
    fn shrink_with(&mut self, other: &Self, shrink: impl Fn(&mut V, &V)) {
        let mut is_empty = other.is_bottom();
        if let (Some(mine), Some(theirs)) = (&mut self.values, &other.values) {
            mine.union_with(theirs, |_, a, b| {
                let mut value = a.clone();
                shrink(&mut value, b);
                is_empty |= value.is_bottom();
                Some(value)
            });
        }
        if is_empty {
            self.values = None;
        }
    }
}

/// What `remainder rel n` says of the dividend, if the divisor is 2. No congruence describes the
/// remainders other than 0, so the backward operators alone learn nothing from `x % 2 != 0`.
fn parity_test<'a>(remainder: &'a Expr, rel: Rel, n: &Int) -> Option<(&'a Expr, Congruence)> {
    let Expr::Binary(op @ (Op::Rem | Op::Mod), operands) = remainder else { return None };
    let [dividend, Expr::Const(divisor)] = &**operands else { return None };
    if divisor.abs() != 2.into() {
        return None;
    }
    let mut parity = Congruence::bottom();
    for sample in [Int::MINUS_ONE, Int::ZERO, Int::ONE] {
        if rel.holds(op.apply(&sample, divisor)?.cmp(n)) {
            parity.join_with(&Congruence::new(2.into(), sample));
        }
    }
    Some((dividend, parity))
}

impl<V: Value> Lattice for NonRelational<V> {
    fn bottom() -> Self {
        NonRelational { values: None }
    }

    #[inline]
    fn is_bottom(&self) -> bool {
        self.values.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.values, &other.values) {
            (Some(mine), Some(theirs)) => mine
                .all_differences(theirs, |_, a, b| b.is_none_or(|b| a.is_some_and(|a| a.leq(b)))),
            (mine, _) => mine.is_none(),
        }
    }

    fn join_with(&mut self, other: &Self) {
        self.grow_with(other, V::join_with);
    }
}

impl<V: Value> Domain for NonRelational<V> {
    fn top() -> Self {
        NonRelational { values: Some(VarMap::new()) }
    }

    fn meet_with(&mut self, other: &Self) {
        self.shrink_with(other, V::meet_with);
    }

    fn widen_with(&mut self, next: &Self, thresholds: &Thresholds) {
        self.grow_with(next, |value, next| value.widen_with(next, thresholds));
    }

    fn narrow_with(&mut self, next: &Self) {
        self.shrink_with(next, V::narrow_with);
    }
}

impl<V: Value> State for NonRelational<V> {
    fn assign(&mut self, var: Var, value: &Expr) {
        self.set(var, self.eval(value));
    }

    fn assume(&mut self, cond: &Cond) {
        match cond {
            _ if self.is_bottom() => {}
            Cond::Compare(rel, left, right) => self.assume_comparison(*rel, left, right),
            Cond::And(parts) => {
                parts.iter().for_each(|part| self.assume(part));
                // Going back carries later bounds to earlier comparisons: `x < y and y < 5`.
                for part in parts.iter().rev().skip(1) {
                    if matches!(part, Cond::Compare(..)) {
                        self.assume(part);
                    }
                }
            }
            Cond::Or(parts) => {
                let before = std::mem::replace(self, Self::bottom());
                for part in parts {
                    let mut case = before.clone();
                    case.assume(part);
                    self.join_with(&case);
                }
            }
        }
    }

    fn forget(&mut self, var: Var) {
        self.set(var, V::top());
    }

    fn facts(&self, expr: &Expr) -> Facts {
        self.eval(expr).to_facts()
    }

    fn refine(&mut self, var: Var, facts: &Facts) {
        self.restrict(var, &V::from_facts(facts));
    }

    fn to_cond(&self) -> Cond {
        let Some(values) = &self.values else { return Cond::FALSE };
        Cond::all(values.iter().map(|(var, value)| value.to_cond(var)))
    }

    fn to_cond_about(&self, vars: &[Var]) -> Cond {
        let Some(values) = &self.values else { return Cond::FALSE };
        let mut vars = vars.to_vec();
        vars.sort_unstable();
        vars.dedup();
        Cond::all(vars.into_iter().filter_map(|var| Some(values.get(var)?.to_cond(var))))
    }
}
