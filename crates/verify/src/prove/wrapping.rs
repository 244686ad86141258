//! Counters that wrap: `x := (x + 1) mod 100` is two linear steps if `x` is known to be in range.

use implint_lattices::term::{Cond, Expr, Linear, Op, Rel, Var};
use implint_lattices::{Domain, Int, State};

use super::task::{Step, Task};
use crate::analysis::PolyhedraWithCongruences;

/// The most steps that one remainder becomes.
const MOST_QUOTIENTS: i64 = 3;
/// The most remainders of one step that are split.
const MOST_SPLITS: usize = 2;

/// Splits the steps of `task` by the quotients that go with their remainders, where those are few.
pub fn split(task: &mut Task) {
    for _ in 0..MOST_SPLITS {
        for step in std::mem::take(&mut task.steps) {
            let known = &task.known[step.from];
            let cases =
                step.updates.iter().find_map(|(var, value)| cases(&step, known, *var, value));
            task.steps.extend(cases.unwrap_or_else(|| vec![step]));
        }
    }
}

fn cases(step: &Step, known: &Cond, var: Var, value: &Expr) -> Option<Vec<Step>> {
    let Expr::Binary(op @ (Op::Mod | Op::Rem), operands) = value else { return None };
    let [dividend, Expr::Const(modulus)] = &**operands else { return None };
    let form = Linear::of(dividend).filter(|_| modulus.is_positive() && dividend.mentions(var))?;
    let mut state = PolyhedraWithCongruences::top();
    [known].into_iter().chain(&step.guards).for_each(|cond| state.assume(cond));
    let facts = state.facts(dividend);
    let quotient = |bound: Option<&Int>| bound?.div_floor(modulus)?.to_i64();
    let (least, most) = (quotient(facts.interval().low())?, quotient(facts.interval().high())?);
    if most.checked_sub(least)? >= MOST_QUOTIENTS || *op == Op::Rem && least < 0 {
        return None;
    }
    let case = |quotient: i64| {
        let rest = form.clone().with_constant(form.constant() - modulus * Int::from(quotient));
        let mut case = step.clone();
        case.guards.extend((quotient > least).then(|| rest.to_cond(Rel::Ge)));
        let excess = rest.clone().with_constant(rest.constant() - modulus);
        case.guards.extend((quotient < most).then(|| excess.to_cond(Rel::Lt)));
        case.updates
            .iter_mut()
            .filter(|(other, _)| *other == var)
            .for_each(|(_, value)| *value = rest.to_expr());
        case
    };
    Some((least..=most).map(case).collect())
}
