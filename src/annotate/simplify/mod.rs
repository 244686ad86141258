//! Conditions as a person would write them. The result always means the same as the input.

mod atom;

use std::collections::BTreeMap;

use implint_lattices::Budget;
use implint_lattices::term::{Cond, Expr, Rel, Var};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use self::atom::Atom;

/// The most conjuncts that are compared with each other.
const MAX_PARTS: usize = 60;

/// The steps for finding out whether one conjunct follows from the others.
const QUERY_STEPS: u64 = 4_000;

/// The results that are remembered. Neighbouring points share most of their conjuncts.
const REMEMBERED: usize = 4_096;

pub struct Simplifier {
    /// Once it is spent, redundant conjuncts stay.
    budget: Budget,
    known: FxHashMap<Vec<Cond>, Vec<Cond>>,
}

impl Simplifier {
    pub fn new(budget: Budget) -> Simplifier {
        Simplifier { budget, known: FxHashMap::default() }
    }

    pub fn simplify(&mut self, cond: &Cond) -> Cond {
        let mut parts = Vec::new();
        for group in independent_groups(Cond::all([cond.clone()]).conjuncts()) {
            if !self.known.contains_key(&group) {
                let simpler = self.conjunction(&group);
                if self.known.len() == REMEMBERED {
                    self.known.clear();
                }
                self.known.insert(group.clone(), simpler);
            }
            parts.extend(self.known[&group].iter().cloned());
        }
        parts.sort_by_cached_key(reading_order);
        Cond::all(parts)
    }

    fn conjunction(&mut self, parts: &[Cond]) -> Vec<Cond> {
        let (mut atoms, mut others) = (Vec::new(), Vec::new());
        for part in parts {
            let simpler =
                if let Cond::Or(cases) = part { self.disjunction(cases) } else { part.clone() };
            for part in simpler.conjuncts() {
                match Atom::of(part) {
                    Some(atom) => atoms.push(atom),
                    None => others.push(part.clone()),
                }
            }
        }
        let is_small = atoms.len() + others.len() <= MAX_PARTS;
        if is_small {
            rewrite(&mut atoms);
        }
        let mut parts: Vec<Cond> = atoms.iter().map(Atom::to_cond).chain(others).collect();
        parts.sort_by_cached_key(|part| (size(part), part.clone()));
        parts.dedup();
        if is_small && parts.len() > 1 {
            if self.is_contradictory(&parts) {
                return vec![Cond::FALSE];
            }
            // The longest go first, and an equality outlasts the inequalities that make it.
            parts.sort_by_key(|part| !is_equation(part));
            for index in (0..parts.len()).rev() {
                let mut denial = parts.clone();
                denial[index] = !&parts[index];
                if self.is_contradictory(&denial) {
                    parts.remove(index);
                }
            }
        }
        parts
    }

    /// The cases without those that others cover, and with what all of them say in front.
    fn disjunction(&mut self, cases: &[Cond]) -> Cond {
        let mut cases: Vec<Cond> = cases.iter().map(|case| self.simplify(case)).collect();
        cases.retain(|case| !case.is_false());
        for index in (0..cases.len()).rev().filter(|&index| index < MAX_PARTS) {
            let denial =
                |(other, case): (usize, &Cond)| if other == index { case.clone() } else { !case };
            if self.is_contradictory(&Vec::from_iter(cases.iter().enumerate().map(denial))) {
                cases.remove(index);
            }
        }
        let first = cases.first().map_or(&[][..], Cond::conjuncts);
        let is_common = |part: &&Cond| cases.iter().all(|case| case.conjuncts().contains(part));
        let common: Vec<Cond> = first.iter().filter(is_common).cloned().collect();
        let rest = |case: &Cond| {
            Cond::all(case.conjuncts().iter().filter(|p| !common.contains(p)).cloned())
        };
        let alternatives = Cond::any(cases.iter().map(rest));
        Cond::all(common.into_iter().chain([alternatives]))
    }

    fn is_contradictory(&mut self, parts: &[Cond]) -> bool {
        !self.budget.is_spent()
            && self.budget.share(QUERY_STEPS, |budget| implint_smt::solve(parts, budget).is_unsat())
    }
}

/// Joins opposite bounds into equalities, and uses the equalities to shorten the other atoms.
fn rewrite(atoms: &mut Vec<Atom>) {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for index in 0..atoms.len() {
            for other in (0..atoms.len()).filter(|&other| other != index) {
                let (atom, other) = (&atoms[index], &atoms[other]);
                if let Some(simpler) =
                    atom.with_opposite(other).or_else(|| atom.simpler_given(other))
                {
                    atoms[index] = simpler;
                    changed = true;
                }
            }
        }
    }
    atoms.retain(|atom| !atom.to_cond().is_true());
}

/// Divides `parts` into groups that share no variable.
fn independent_groups(parts: &[Cond]) -> Vec<Vec<Cond>> {
    let mut classes = UnionFind::<usize>::new(parts.len());
    let mut first_mention: FxHashMap<Var, usize> = FxHashMap::default();
    for (index, part) in parts.iter().enumerate() {
        part.for_each_var(&mut |var| {
            _ = classes.union(*first_mention.entry(var).or_insert(index), index)
        });
    }
    let mut groups: BTreeMap<usize, Vec<Cond>> = BTreeMap::new();
    for (index, part) in parts.iter().enumerate() {
        groups.entry(classes.find_mut(index)).or_default().push(part.clone());
    }
    groups.into_values().collect()
}

/// An equality of polynomials, as opposed to a congruence.
fn is_equation(cond: &Cond) -> bool {
    matches!(cond, Cond::Compare(Rel::Eq, ..)) && Atom::of(cond).is_some()
}

/// The number of operands. A congruence counts as longer than a bound.
fn size(cond: &Cond) -> usize {
    fn operands(expr: &Expr) -> usize {
        match expr {
            Expr::Binary(_, parts) => parts.iter().map(operands).sum(),
            Expr::Const(_) | Expr::Var(_) => 1,
        }
    }
    let mut total = 0;
    cond.for_each_comparison(&mut |_, left, right| total += operands(left) + operands(right));
    total
}

/// Facts on single variables come first, each variable's together, and alternatives last.
fn reading_order(cond: &Cond) -> (bool, bool, Vec<Var>, bool, u8) {
    let mut vars = Vec::new();
    cond.for_each_var(&mut |var| vars.push(var));
    vars.sort_unstable_by(|first, second| second.cmp(first));
    vars.dedup();
    let (is_congruence, rank) = match cond {
        Cond::Compare(Rel::Eq, ..) => (!is_equation(cond), 0),
        Cond::Compare(Rel::Gt | Rel::Ge, ..) => (false, 1),
        Cond::Compare(Rel::Lt | Rel::Le, ..) => (false, 2),
        _ => (false, 3),
    };
    (matches!(cond, Cond::Or(_)), vars.len() > 1, vars, is_congruence, rank)
}

#[cfg(test)]
mod tests {
    use implint_lattices::Int;

    use super::*;
    use crate::annotate::phrase;

    fn v(index: u32) -> Expr {
        Var(index).into()
    }

    fn simplified(cond: Cond) -> String {
        let simpler = Simplifier::new(Budget::new(1_000_000)).simplify(&cond);
        phrase::cond(&simpler, &|var| ["x", "y", "z"][var.index()])
    }

    #[test]
    fn two_bounds_become_an_equality_and_consequences_go() {
        let parts = [
            Cond::compare(v(0) - v(1), Rel::Ge, 1),
            Cond::compare(v(0) - 2, Rel::Lt, v(1)),
            Cond::compare(v(0) + v(1), Rel::Ge, 1),
            Cond::compare(v(0), Rel::Gt, -5),
            Cond::compare(v(2) * 2, Rel::Le, v(0) * 2 - 1),
        ];
        assert_eq!(simplified(Cond::all(parts)), "y >= 0 and x = y + 1 and z <= y");
    }

    #[test]
    fn alternatives_share_what_they_all_say() {
        let case =
            |x: i64| Cond::all([Cond::compare(v(0), Rel::Eq, x), Cond::compare(v(1), Rel::Ge, 1)]);
        assert_eq!(
            simplified(Cond::any([case(1), case(5), case(1)])),
            "y > 0 and (x = 1 or x = 5)"
        );
    }

    #[test]
    fn random_conditions_keep_their_meaning() {
        fn random(rng: &mut fastrand::Rng, depth: u32) -> Cond {
            if depth == 0 || rng.u8(..4) == 0 {
                let form = (0..3)
                    .fold(Expr::from(rng.i64(-2..3)), |sum, i| sum + v(i) * (rng.i64(-5..6) / 2));
                return Cond::compare(
                    form,
                    Rel::ALL[rng.usize(..9) % 6],
                    v(0) * v(1) * (rng.i64(0..6) / 5),
                );
            }
            let parts: Vec<Cond> = (0..rng.u8(2..4)).map(|_| random(rng, depth - 1)).collect();
            if depth % 2 == 1 { Cond::all(parts) } else { Cond::any(parts) }
        }
        for seed in 0..150 {
            let cond = random(&mut fastrand::Rng::with_seed(seed), 1 + seed as u32 % 3);
            let simpler = Simplifier::new(Budget::new(20_000)).simplify(&cond);
            for code in 0..125 {
                let store = |var: Var| Int::from(code / 5i64.pow(var.0) % 5 - 2);
                assert_eq!(cond.eval(&store), simpler.eval(&store), "seed {seed}");
            }
        }
    }
}
