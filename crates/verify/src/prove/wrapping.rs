//! Counters that wrap: `x := (x + 1) mod 100` is two linear steps while `x` is in range.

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
    let few = quotient(facts.interval().low()).zip(quotient(facts.interval().high())).filter(
        |(least, most)| {
            most.saturating_sub(*least) < MOST_QUOTIENTS && (*op == Op::Mod || *least >= 0)
        },
    );
    let rest =
        |quotient: i64| form.clone().with_constant(form.constant() - modulus * Int::from(quotient));
    let case = |quotient: i64| {
        let (is_least, is_most) =
            few.map_or((false, false), |few| (quotient == few.0, quotient == few.1));
        let (rest, mut case) = (rest(quotient), step.clone());
        let excess = rest.clone().with_constant(rest.constant() - modulus);
        case.guards.extend((!is_least).then(|| rest.to_cond(Rel::Ge)));
        case.guards.extend((!is_most).then(|| excess.to_cond(Rel::Lt)));
        let updates = case.updates.iter_mut().filter(|(other, _)| *other == var);
        updates.for_each(|(_, value)| *value = rest.to_expr());
        case
    };
    if let Some((least, most)) = few {
        return Some((least..=most).map(case).collect());
    }
    // A plain counter is likely to be in range all the same. A third step covers the rest.
    let outside = Cond::any([rest(0).to_cond(Rel::Lt), rest(2).to_cond(Rel::Ge)]);
    let is_counter = form.terms() == [(var, Int::ONE)] && form.constant().is_positive();
    (is_counter && !step.guards.contains(&outside)).then(|| {
        let guards = step.guards.iter().cloned().chain([outside]).collect();
        vec![case(0), case(1), Step { guards, ..step.clone() }]
    })
}
