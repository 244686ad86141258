//! The constraints of a path up to one decision, with another goal in its place.

use std::collections::BTreeMap;

use fastrand::Rng;
use implint_lattices::term::{Cond, Expr, Linear, Op, Rel, Var};
use implint_lattices::{Budget, Int};
use implint_smt::Answer;
use petgraph::unionfind::UnionFind;

use super::path::{Path, Reason, Source};
use super::sample::below;
use super::space::Space;

/// The solver's steps for one question, and what each costs in concrete steps.
const SOLVER_STEPS: u64 = 12_000;
const SOLVER_STEP_COST: u64 = 2;
pub const MOST_BITS: usize = 2_048;

/// `form rel 0`.
type Constraint = (Linear, Rel);

/// The constraints that share a symbol with the goal, directly or not. `Var(i)` is `symbols[i]`.
pub struct Query {
    symbols: Vec<Var>,
    /// The symbols' values in the run, which satisfy all but the goal.
    numbers: Vec<Int>,
    /// The symbols that stand for operations, in ascending order.
    operations: Vec<(Var, Op, [Linear; 2])>,
    constraints: Vec<Constraint>,
    goal: Constraint,
}

impl Query {
    pub fn new(path: &Path, index: usize, goal: Constraint, space: &Space) -> Query {
        let held = || {
            path.decisions[..index].iter().filter_map(|decision| match &decision.reason {
                Reason::Held(form, rel) => Some((form, *rel)),
                Reason::Chose(_) => None,
            })
        };
        let used = path.symbols_used(&path.decisions[..=index]);
        let mut linked = UnionFind::<u32>::new(used.len());
        let mut link = |var: Var, form: &Linear| {
            form.terms().iter().for_each(|(other, _)| _ = linked.union(var.0, other.0));
        };
        held().map(|(form, _)| form).chain([&goal.0]).for_each(|form| link(leader(form), form));
        let all = || (0..used.len() as u32).map(Var).filter(|var| used[var.index()]);
        for var in all() {
            if let Source::Operation(_, operands) = &path.symbols[var.index()].source {
                operands.iter().for_each(|form| link(var, form));
            }
        }
        let is_relevant = |var: Var| linked.equiv(var.0, leader(&goal.0).0);
        let symbols: Vec<Var> = all().filter(|var| is_relevant(*var)).collect();
        let renamed = |form: &Linear| {
            let dense = |var| Var(symbols.partition_point(|other| *other < var) as u32);
            let terms = form.terms().iter().map(|(var, n)| (dense(*var), n.clone()));
            Linear::new(terms, form.constant().clone())
        };
        let mut constraints: Vec<Constraint> = (held()
            .filter(|(form, _)| is_relevant(leader(form))))
        .map(|(form, rel)| (renamed(form), rel))
        .collect();
        let mut operations = Vec::new();
        for (var, symbol) in (0..).map(Var).zip(&symbols) {
            match &path.symbols[symbol.index()].source {
                Source::Operation(op, forms) => {
                    operations.push((var, *op, forms.each_ref().map(renamed)))
                }
                Source::Choice(_) | Source::Cell(..) => {}
                Source::Variable => {
                    let allowed = &space.variables[symbol.index()].allowed;
                    let offset = |n: &Int| Linear::from(var).with_constant(-n);
                    constraints.extend(allowed.low.iter().map(|low| (offset(low), Rel::Ge)));
                    constraints.extend(allowed.high.iter().map(|high| (offset(high), Rel::Le)));
                    constraints.extend(allowed.excludes_zero.then(|| (var.into(), Rel::Ne)));
                }
            }
        }
        Query {
            numbers: symbols.iter().map(|var| path.symbols[var.index()].number.clone()).collect(),
            goal: (renamed(&goal.0), goal.1),
            constraints: strongest(constraints),
            operations,
            symbols,
        }
    }

    /// New values for the symbols that meet the goal, if some are found.
    pub fn changes(&self, rng: &mut Rng, budget: &mut Budget) -> Option<BTreeMap<Var, Int>> {
        let numbers = self.nudge(rng, budget).or_else(|| self.solve(rng, budget))?;
        Some(self.symbols.iter().copied().zip(numbers).collect())
    }

    /// Tries to change one input only. That is cheap, and keeps the run's other values.
    fn nudge(&self, rng: &mut Rng, budget: &mut Budget) -> Option<Vec<Int>> {
        let form = &self.goal.0;
        let excess = form.eval(&|var| self.numbers[var.index()].clone());
        let mut attempts = Vec::new();
        for (var, coefficient) in form.terms().iter().rev().take(4) {
            if let (false, Some(shift)) = (self.is_operation(*var), excess.div_floor(coefficient)) {
                let root = &self.numbers[var.index()] - shift;
                attempts.extend([0, 1, -1].map(|offset| (*var, &root + Int::from(offset))));
            }
        }
        if form.terms().iter().any(|(var, _)| self.is_operation(*var)) {
            for _ in 0..12 {
                let var = Var(below(rng, self.symbols.len()) as u32);
                let base = if rng.bool() { &self.numbers[var.index()] } else { &Int::ZERO };
                attempts.push((var, base + Int::from(rng.i64(-3..=3))));
            }
        }
        attempts.into_iter().find_map(|(var, number)| {
            budget.spend(4 + (self.numbers.len() + self.constraints.len()) as u64);
            let mut numbers = self.numbers.clone();
            numbers[var.index()] = number;
            self.complete(&mut numbers)?;
            let mut all = [&self.goal].into_iter().chain(&self.constraints);
            all.all(|constraint| holds(constraint, &numbers)).then_some(numbers)
        })
    }

    /// Asks the solver: first with one factor of each product fixed, and then in general.
    fn solve(&self, rng: &mut Rng, budget: &mut Budget) -> Option<Vec<Int>> {
        let is_linear = self.operations.iter().all(|(_, _, [_, b])| b.as_constant().is_some());
        if is_linear && self.is_contradictory() {
            return None;
        }
        let fixed = self.ask(Some(rng.bool()), budget);
        fixed.or_else(|| (!is_linear).then(|| self.ask(None, budget))?)
    }

    /// Whether a bound on the goal's own form rules it out, as is usual in loops.
    fn is_contradictory(&self) -> bool {
        let Some(goal) = at_least_zero(&self.goal) else { return false };
        self.constraints
            .iter()
            .filter_map(at_least_zero)
            .any(|form| form.plus(&Int::ONE, &goal).as_constant().is_some_and(Int::is_negative))
    }

    /// Disequalities are dear and seldom matter, so each is added only once a model breaks it.
    fn ask(&self, fixes_left: Option<bool>, budget: &mut Budget) -> Option<Vec<Int>> {
        let cond = |(form, rel): &Constraint| form.to_cond(*rel);
        let (mut lazy, eager): (Vec<_>, Vec<_>) =
            self.constraints.iter().partition(|(_, rel)| *rel == Rel::Ne);
        let mut conds: Vec<Cond> = eager.into_iter().chain([&self.goal]).map(cond).collect();
        for (var, op, operands) in &self.operations {
            let mut exprs = operands.each_ref().map(Linear::to_expr);
            let side = fixes_left.map(|left| usize::from(!left || *op != Op::Mul));
            if let Some(side) = side.filter(|side| operands[*side].as_constant().is_none()) {
                let number = operands[side].eval(&|var| self.numbers[var.index()].clone());
                let operand = std::mem::replace(&mut exprs[side], number.clone().into());
                conds.push(Cond::compare(operand, Rel::Eq, number));
            }
            let [a, b] = exprs;
            conds.push(Cond::compare(*var, Rel::Eq, Expr::binary(*op, a, b)));
        }
        for _ in 0..5 {
            let mut steps = Budget::new(SOLVER_STEPS);
            let answer = implint_smt::solve(&conds, &mut steps);
            budget
                .spend(SOLVER_STEP_COST * (SOLVER_STEPS - steps.left()) + 60 * conds.len() as u64);
            let Answer::Sat(model) = answer else { return None };
            let numbers: Vec<Int> =
                (0..self.symbols.len() as u32).map(|i| model.value(Var(i))).collect();
            let before = conds.len();
            conds.extend(lazy.extract_if(.., |constraint| !holds(constraint, &numbers)).map(cond));
            if conds.len() == before {
                return Some(numbers);
            }
        }
        None
    }

    fn is_operation(&self, var: Var) -> bool {
        self.operations.binary_search_by_key(&var, |(var, ..)| *var).is_ok()
    }

    /// Computes the operations from the inputs.
    fn complete(&self, numbers: &mut [Int]) -> Option<()> {
        for (var, op, operands) in &self.operations {
            let [a, b] =
                operands.each_ref().map(|form| form.eval(&|var| numbers[var.index()].clone()));
            numbers[var.index()] = op.apply(&a, &b).filter(|n| n.bits() <= MOST_BITS)?;
        }
        Some(())
    }
}

/// A symbol of a form that is not constant.
fn leader(form: &Linear) -> Var {
    form.terms().first().map_or(Var(0), |(var, _)| *var)
}

fn holds((form, rel): &Constraint, numbers: &[Int]) -> bool {
    rel.holds(form.eval(&|var| numbers[var.index()].clone()).sign())
}

/// The form `f` such that an inequality says `f >= 0`.
fn at_least_zero((form, rel): &Constraint) -> Option<Linear> {
    let form = match rel {
        Rel::Eq | Rel::Ne => return None,
        Rel::Ge | Rel::Gt => form.clone(),
        Rel::Le | Rel::Lt => form.clone().times(&Int::MINUS_ONE),
    };
    let gap = Int::from(i64::from(matches!(rel, Rel::Gt | Rel::Lt)));
    let constant = form.constant() - gap;
    Some(form.with_constant(constant))
}

/// Of the inequalities that differ only in their constant, keeps the strongest.
fn strongest(constraints: Vec<Constraint>) -> Vec<Constraint> {
    let mut bounds = BTreeMap::<Linear, Int>::new();
    let mut kept = Vec::new();
    for constraint in constraints {
        let Some(form) = at_least_zero(&constraint) else {
            kept.push(constraint);
            continue;
        };
        let constant = form.constant().clone();
        let least = bounds.entry(form.with_constant(Int::ZERO)).or_insert_with(|| constant.clone());
        *least = constant.min(least.clone());
    }
    kept.extend(bounds.into_iter().map(|(form, least)| (form.with_constant(least), Rel::Ge)));
    kept
}
