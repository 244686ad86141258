//! The tree that justifies one small step: a rule for each phrase around the one that acts.

use implint_semantics::{Pending, Phrase, Rule};

use super::Page;
use super::model::{Conclusion, Judgement, StateId};
use super::rewrite::Evaluated;

/// A deeper tree is cut.
const TALLEST: usize = 12;

/// The judgements from the whole step down to the axiom `rule`.
pub fn justification(
    rule: Rule,
    (before, from): (&[Pending], StateId),
    (after, to): (&[Pending], StateId),
    evaluated: &Evaluated,
    page: &mut Page,
) -> Vec<Judgement> {
    let untouched = before.iter().zip(after).take_while(|(old, new)| old == new).count();
    // What has become of the part of the statement that lies from `layer` up.
    let rest = |layer: usize| after.get(layer..).filter(|_| layer <= untouched).unwrap_or(&[]);
    let is_jump = ["return", "break", "continue", "catch"].contains(&rule.name);
    let mut judgements: Vec<Judgement> = Vec::new();
    for layer in 0..before.len() {
        let goes_on = !rest(layer + 1).is_empty();
        let around = match before[layer..] {
            _ if is_jump => None,
            [Pending::Return(_), ..] if goes_on => continue,
            [Pending::End(_), Pending::Phrase(Phrase::Rest(..))] => None,
            [Pending::Phrase(_), _, ..] => Some(if goes_on { "comp-1" } else { "comp-2" }),
            [Pending::Catch(_), _, ..] => Some("try"),
            [Pending::End(_), _, ..] if goes_on => Some("block"),
            _ => None,
        };
        let next = judgements.len();
        if let Some(outer) = judgements.last_mut() {
            outer.is_cut = next == TALLEST;
            if outer.is_cut {
                break;
            }
            outer.premises.push(next);
        }
        let phrase = page.phrases.configuration(&before[layer..], evaluated).unwrap_or_default();
        let result = page.phrases.configuration(rest(layer), &Evaluated::default());
        let conclusion = result.map_or(Conclusion::State, Conclusion::Statement);
        judgements.push(Judgement {
            conclusion: Some((around.map_or(rule, Rule::named), conclusion, to)),
            ..Judgement::new(phrase, from)
        });
        if around.is_none() {
            break;
        }
    }
    judgements
}
