//! Houdini: guess many claims, and drop those that some rule does not keep until all rules keep the
//! rest. What is left is the largest inductive subset.
//!
//! Flanagan and Leino, "Houdini, an Annotation Assistant for ESC/Java", FME 2001.

use std::collections::BTreeSet;

use implint_lattices::Budget;
use implint_lattices::term::Cond;
use implint_smt::{Answer, Model, Solver};

/// A Horn clause, as far as the fixpoint cares: the places of its body, and that of its head.
pub struct Rule {
    pub sources: Vec<usize>,
    pub target: usize,
}

/// The largest part of `claims`, one list for each place, that all `rules` keep.
///
/// `keeps(rule, claims)` tells of each claim at that rule's target whether it follows from those at
/// its sources. It may answer `false` when in doubt, and ends the search by giving nothing.
pub fn inductive_subset<Claim>(
    rules: &[Rule],
    mut claims: Vec<Vec<Claim>>,
    mut keeps: impl FnMut(usize, &[Vec<Claim>]) -> Option<Vec<bool>>,
) -> Option<Vec<Vec<Claim>>> {
    let mut readers = vec![Vec::new(); claims.len()];
    for (index, rule) in rules.iter().enumerate() {
        rule.sources.iter().for_each(|source| readers[*source].push(index));
    }
    let mut unsure: BTreeSet<usize> = (0..rules.len()).collect();
    while let Some(index) = unsure.pop_first() {
        let target = rules[index].target;
        let before = claims[target].len();
        if before > 0 {
            let mut kept = keeps(index, &claims)?.into_iter();
            claims[target].retain(|_| kept.next() == Some(true));
            if claims[target].len() < before {
                unsure.extend(&readers[target]);
            }
        }
    }
    Some(claims)
}

/// Which of `needed` follow from what `solver` assumes, in queries of at most `query` steps.
/// Those in `assumed` need no query, and nor do those that an earlier counterexample refutes.
pub fn entailed(
    solver: &mut Solver,
    assumed: &[Cond],
    needed: impl IntoIterator<Item = Cond>,
    query: u64,
    budget: &mut Budget,
) -> Option<Vec<bool>> {
    let mut counterexamples: Vec<Model> = Vec::new();
    let mut kept = Vec::new();
    for needed in needed {
        let refutes = |model: &Model| model.eval(&needed) == Some(false);
        kept.push(if assumed.contains(&needed) {
            true
        } else if counterexamples.iter().any(refutes) {
            false
        } else {
            match budget.share(query, |budget| solver.counterexample(&needed, budget)) {
                Answer::Unsat => true,
                Answer::Sat(model) => {
                    counterexamples.push(model);
                    false
                }
                Answer::Unknown => false,
            }
        });
        if !budget.spend(15) {
            return None;
        }
    }
    Some(kept)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_claim_falls_with_any_of_its_premises() {
        // A letter holds at a target if it holds at every source.
        let rules = [(vec![1, 2], 3), (vec![0], 1), (vec![3], 2)]
            .map(|(sources, target)| Rule { sources, target });
        let claims = ["ab", "abc", "bc", "abc"].map(|all| all.chars().collect()).to_vec();
        let found = inductive_subset(&rules, claims, |index, claims: &[Vec<char>]| {
            let Rule { sources, target } = &rules[index];
            let holds = |claim| sources.iter().all(|source| claims[*source].contains(claim));
            Some(claims[*target].iter().map(holds).collect())
        });
        assert_eq!(found, Some(vec![vec!['a', 'b'], vec!['a', 'b'], vec!['b'], vec!['b']]));
    }
}
