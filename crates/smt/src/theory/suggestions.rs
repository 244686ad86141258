//! The instances of lemmas and definitions that the terms of a query suggest.

use implint_lattices::term::Rel;
use implint_lattices::{Budget, Int};

use super::binders::Renaming;
use super::interpretation::Interpretation;
use super::justification::Ground;
use super::lemmas::{LEMMAS, Schema};
use super::quantifiers::MAX_ENUMERATED;
use super::reduction::{Atom, Meaning, built_in_operands};
use crate::term::{Array, Definitions, Formula, Function, Term, Value, binding};

/// How many terms of one kind are related two by two.
const MAX_PAIRED: usize = 6;
const EVALUATION_STEPS: u64 = 10_000;
/// The most parts in the body of a definition that is unfolded.
const MAX_BODY: usize = 2000;

pub struct Suggestion {
    pub ground: Ground,
    pub formula: Formula,
    /// That of the term which suggested it.
    pub generation: u32,
}

/// What two terms must share to be equal by congruence.
#[derive(PartialEq, Eq, Hash)]
pub enum Head<'a> {
    Read(&'a Array),
    Apply(Function, Vec<&'a Array>),
    Sum(&'a Term),
}

/// The head and the integer operands of a named term.
pub fn operands(term: &Term) -> Option<(Head<'_>, Vec<&Term>)> {
    match term {
        Term::Select(cell) => Some((Head::Read(&cell.0), vec![&cell.1])),
        Term::Apply(function, values) => {
            let (mut ints, mut arrays) = (Vec::new(), Vec::new());
            values.iter().for_each(|value| match value {
                Value::Int(term) => ints.push(term),
                Value::Array(array) => arrays.push(array),
            });
            Some((Head::Apply(*function, arrays), ints))
        }
        Term::Sum(sum) => Some((Head::Sum(&sum.body), vec![&sum.low, &sum.high])),
        Term::Const(_) | Term::Var(_) | Term::Binary(..) | Term::If(_) => None,
    }
}

/// That two named terms with one head are equal if their operands are.
pub fn congruence(a: &Term, b: &Term) -> Option<Formula> {
    let ((head, left), (other, right)) = (operands(a)?, operands(b)?);
    (head == other && left.len() == right.len()).then(|| {
        let same = left.into_iter().zip(right).map(|(x, y)| Formula::compare(x, Rel::Eq, y));
        Formula::all(same).implies(Formula::compare(a, Rel::Eq, b))
    })
}

/// The facts about `atoms` that are due by `stage`.
pub fn suggestions(
    atoms: &[Atom],
    stage: u32,
    definitions: &Definitions,
    budget: &mut Budget,
) -> Vec<Suggestion> {
    let (mut found, mut applications, mut sums) = (Vec::new(), Vec::new(), Vec::new());
    let mut suggest = |ground, formula: Formula, generation| {
        found.extend((!formula.is_true()).then_some(Suggestion { ground, formula, generation }));
    };
    for Atom { meaning, generation, .. } in atoms.iter().filter(|it| it.generation < stage) {
        match meaning {
            Meaning::Term(term @ Term::Apply(function, values)) => {
                if values.iter().all(|value| matches!(value, Value::Int(Term::Const(_))))
                    && let Some(value) = value_of(term, definitions, budget)
                {
                    suggest(
                        Ground::Evaluation,
                        Formula::compare(term, Rel::Eq, value),
                        *generation,
                    );
                } else if let Some(body) = unfolded(*function, values, definitions) {
                    suggest(Ground::Unfolding, Formula::compare(term, Rel::Eq, body), *generation);
                }
                if let Some(operands) = built_in_operands(*function, values) {
                    if *function == Function::Gcd {
                        let swapped = operands.iter().rev().cloned().collect();
                        applications.push((*function, swapped, term, *generation));
                    }
                    applications.push((*function, operands, term, *generation));
                }
            }
            Meaning::Term(Term::Sum(sum)) => sums.push((sum, *generation)),
            Meaning::Term(_) | Meaning::Witness(_) | Meaning::Guard(_) => {}
        }
    }
    for lemma in LEMMAS.iter().filter(|lemma| (1..=stage).contains(&lemma.delay)) {
        let latest = stage - lemma.delay;
        let of = |about| applications.iter().filter(move |it| it.0 == about && it.3 <= latest);
        let sums = || sums.iter().filter(|it| it.1 <= latest);
        let mut suggest = |formula, generation| {
            budget.spend(30);
            suggest(Ground::Lemma(lemma.name), formula, generation);
        };
        match lemma.schema {
            Schema::One(about, claim) => of(about).for_each(|x| suggest(claim(&x.1), x.3)),
            Schema::Two(about, claim) => {
                for x in of(about).take(MAX_PAIRED) {
                    for y in of(about).take(MAX_PAIRED).filter(|y| y.2 != x.2) {
                        suggest(claim(&x.1, &y.1), x.3.max(y.3));
                    }
                }
            }
            Schema::Sum(claim) => sums().for_each(|s| suggest(claim(s.0), s.1)),
            Schema::Sums(claim) => {
                for s in sums().take(MAX_PAIRED) {
                    for t in sums().take(MAX_PAIRED).filter(|t| t.0 != s.0) {
                        suggest(claim(s.0, t.0), s.1.max(t.1));
                    }
                }
            }
        }
    }
    found
}

fn value_of(closed: &Term, definitions: &Definitions, budget: &mut Budget) -> Option<Int> {
    budget.share(EVALUATION_STEPS, |it| Interpretation::default().term(closed, definitions, it))
}

fn unfolded(function: Function, operands: &[Value], definitions: &Definitions) -> Option<Term> {
    let Function::Defined(index) = function else { return None };
    let definition = definitions.get(index as usize)?.as_ref()?;
    let parameters = &definition.parameters;
    (parameters.len() == operands.len() && definition.body.part().fits(MAX_BODY)).then(|| {
        let body = Renaming::default().term(&definition.body);
        body.substitute(&mut |var| {
            Some(operands[parameters.iter().position(|it| *it == var)?].clone())
        })
    })
}

/// That the integer operands of a named term are as in `model`, and what the term is if so.
pub fn evaluated(
    term: &Term,
    model: &Interpretation,
    definitions: &Definitions,
    budget: &mut Budget,
) -> Option<(Formula, Formula)> {
    let (head, operands) = operands(term)?;
    let values = operands.iter().map(|operand| model.term(operand, definitions, budget));
    let values: Vec<Int> = values.collect::<Option<_>>()?;
    let value = match (head, term) {
        (Head::Sum(body), Term::Sum(sum)) => {
            let (low, high) = (values[0].to_i64()?, values[1].to_i64()?);
            (high.checked_sub(low)? < MAX_ENUMERATED).then_some(())?;
            let summands = (low..=high).map(|k| body.substitute(&mut binding(sum.var, &k.into())));
            summands.fold(Term::from(0), |total, summand| total + summand)
        }
        (Head::Apply(function, arrays), _) if arrays.is_empty() => {
            let closed = Term::apply(function, values.iter().cloned().map(Term::Const));
            value_of(&closed, definitions, budget)?.into()
        }
        _ => return None,
    };
    let here = operands.into_iter().zip(values).map(|(it, n)| Formula::compare(it, Rel::Eq, n));
    Some((Formula::all(here), Formula::compare(term, Rel::Eq, value)))
}
