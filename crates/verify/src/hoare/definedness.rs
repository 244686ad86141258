//! When an annotation can be evaluated: no divisor is zero, and every cell exists.

use implint_ir::Variables;
use implint_lattices::term::Rel;
use implint_smt::term::{Array, Formula, Part, Term};

/// A condition under which evaluating `formula` from left to right fails no check.
pub fn defined(formula: &Formula, variables: &Variables) -> Formula {
    of_part(formula.part(), variables)
}

fn of_part(part: Part, variables: &Variables) -> Formula {
    let inner = |part: Part| of_part(part, variables);
    let mut needs = Vec::new();
    match part {
        Part::Formula(whole @ (Formula::And(parts) | Formula::Or(parts))) => {
            return parts.iter().rev().fold(Formula::TRUE, |later, first| {
                let stops = if matches!(whole, Formula::And(_)) { !first } else { first.clone() };
                Formula::all([inner(first.part()), Formula::any([stops, later])])
            });
        }
        Part::Int(Term::If(choice)) => {
            let (test, yes, no) = &**choice;
            let (yes, no) = (test.implies(inner(yes.part())), (!test).implies(inner(no.part())));
            return Formula::all([inner(test.part()), yes, no]);
        }
        _ => part.for_each_child(&mut |child| needs.push(inner(child))),
    }
    match part {
        Part::Formula(Formula::Forall(all) | Formula::Exists(all)) if !needs[2].is_true() => {
            needs[2] = Formula::Forall(all.with(needs[2].clone()));
        }
        Part::Int(Term::Sum(all)) if !needs[2].is_true() => {
            needs[2] = Formula::Forall(all.with(needs[2].clone()));
        }
        Part::Int(Term::Binary(op, both)) if op.divides() => {
            let is_literal = matches!(&both[1], Term::Const(n) if !n.is_zero());
            needs.extend((!is_literal).then(|| Formula::compare(both[1].clone(), Rel::Ne, 0)));
        }
        Part::Int(Term::Select(cell)) => {
            if let (Array::Var(array), index) = &**cell
                && let Some(length) = variables.length(*array)
            {
                needs.push(Formula::compare(0, Rel::Le, index.clone()));
                needs.push(Formula::compare(index.clone(), Rel::Lt, length));
            }
        }
        _ => {}
    }
    Formula::all(needs)
}
