//! Guesses at invariants: from the checks and their backward images, from the guards, and from runs.

use implint_lattices::term::{Cond, Expr, Linear, Op, Polynomial, Rel, Var};
use implint_lattices::{Budget, Int, equalities};

use super::samples::Samples;
use super::task::Task;

/// An equality above degree 2 with more terms, or more bits in a coefficient, mostly just lists the
/// few values that the samples gave some variable.
const MOST_TERMS: usize = 10;
const MOST_BITS: usize = 7;
/// The most candidates of one kind at one place.
const MOST: usize = 48;
/// Each costs the solver a case split or more.
const MOST_CONGRUENCES: usize = 4;
/// The most comparisons in a backward image.
const LARGEST_IMAGE: usize = 12;

/// Conditions for each place.
pub type Candidates = Vec<Vec<Cond>>;

/// What the checks assert, and what must hold earlier for them to pass: on one path, on all of it,
/// and without its guards.
pub fn from_goals(task: &Task, depth: usize) -> Candidates {
    let mut all: Candidates = task
        .places
        .iter()
        .map(|place| Vec::from_iter(place.is_goal.then_some(Cond::FALSE)))
        .collect();
    let mut latest = all.clone();
    for _ in 0..depth {
        let mut next: Candidates = vec![Vec::new(); all.len()];
        for step in task.steps.iter().filter(|step| step.from > 0) {
            let escapes: Vec<Cond> = step
                .guards
                .iter()
                .map(|guard| !guard)
                .filter(|c| task.is_about(step.from, c))
                .collect();
            for later in &latest[step.to] {
                let needed = step.after(later);
                let mut found = vec![Cond::any(escapes.iter().cloned().chain([needed.clone()]))];
                if later.is_false() {
                    found.extend(
                        escapes.iter().rev().flat_map(|escape| escape.conjuncts().to_vec()),
                    );
                    found.extend(
                        (1..escapes.len()).map(|start| Cond::any(escapes[start..].to_vec())),
                    );
                } else {
                    found.extend([later.clone(), needed]);
                }
                for cond in found {
                    let is_new = !cond.is_false() && !all[step.from].contains(&cond);
                    if is_new
                        && task.is_about(step.from, &cond)
                        && size(&cond) <= LARGEST_IMAGE
                        && all[step.from].len() < MOST
                    {
                        all[step.from].push(cond.clone());
                        next[step.from].push(cond);
                    }
                }
            }
        }
        latest = next;
    }
    task.places
        .iter()
        .zip(&mut all)
        .filter(|(place, _)| place.is_goal)
        .for_each(|(_, conds)| conds.clear());
    all
}

/// The comparisons that the task makes of variables that are live at `place`, under every relation.
pub fn atoms(task: &Task, place: usize) -> Vec<Cond> {
    let mut atoms = Vec::new();
    let near = task.leaving(place).map(|(_, step)| step).chain(&task.steps);
    let mut tests = Vec::new();
    for step in near {
        for guard in &step.guards {
            guard.for_each_comparison(&mut |_, left, right| {
                tests.push([left.clone(), right.clone()]);
                // What a test says of a value that is then stored, it says of the variable.
                for (var, value) in step.updates.iter().filter(|_| step.to == place) {
                    tests.push([left, right].map(|side| replaced(side, value, *var)));
                }
            });
        }
    }
    tests.dedup();
    for [left, right] in &tests {
        let difference = Polynomial::difference(left, right);
        for rel in Rel::ALL {
            let written = || Cond::Compare(rel, left.clone(), right.clone());
            let atom =
                difference.as_ref().map_or_else(written, |difference| difference.to_cond(rel));
            if size(&atom) == 1
                && task.is_about(place, &atom)
                && !atoms.contains(&atom)
                && atoms.len() < 2 * MOST
            {
                atoms.push(atom);
            }
        }
    }
    atoms
}

fn replaced(expr: &Expr, part: &Expr, var: Var) -> Expr {
    match expr {
        Expr::Binary(..) if expr == part => var.into(),
        Expr::Binary(op, operands) => {
            Expr::binary(*op, replaced(&operands[0], part, var), replaced(&operands[1], part, var))
        }
        _ => expr.clone(),
    }
}

/// The polynomial equalities that hold in the stores of `place` for which `chosen` is true.
pub fn equalities(
    task: &Task,
    samples: &Samples,
    place: usize,
    chosen: &Cond,
    degree: usize,
    budget: &mut Budget,
) -> Vec<Cond> {
    let stores = samples.stores[place].iter().zip(samples.truths(task, place, chosen));
    let stores: Vec<_> =
        stores.filter(|(_, is_chosen)| *is_chosen).map(|(store, _)| store.clone()).collect();
    if stores.is_empty() {
        return vec![!chosen];
    }
    let found = equalities::guess(&task.places[place].live, &stores, degree, budget);
    found
        .iter()
        .filter(|found| {
            found.degree() <= 2 || found.terms().len() <= MOST_TERMS && found.bits() <= MOST_BITS
        })
        .take(MOST)
        .map(|polynomial| Cond::any([!chosen, polynomial.to_cond(Rel::Eq)]))
        .collect()
}

/// That the sum or difference of two variables keeps its residue. The modulus divides what the
/// samples differ by, and also what each step adds, since the samples may miss a rare step.
pub fn congruences(task: &Task, samples: &Samples, place: usize) -> Vec<Cond> {
    let (live, stores) = (&task.places[place].live, &samples.stores[place]);
    let Some(first) = stores.first() else { return Vec::new() };
    let pairs = (0..live.len()).flat_map(|x| (0..x).map(move |y| (x, y)));
    let signed = pairs.flat_map(|pair| [(pair, Int::ONE), (pair, Int::MINUS_ONE)]);
    let congruence = |((x, y), sign): ((usize, usize), Int)| {
        let form = Linear::new([(live[x], Int::ONE), (live[y], sign.clone())], Int::ZERO).to_expr();
        let value = |store: &Vec<Int>| &store[x] + &sign * &store[y];
        let rounds = task.steps.iter().filter(|step| step.is_back());
        let added = rounds.filter_map(|step| {
            let after = form.substitute(&mut |var| step.value_after(var));
            Linear::difference(&after, &form)?.as_constant().cloned()
        });
        let mut modulus = Int::ZERO;
        for change in stores.iter().map(|store| value(store) - value(first)).chain(added) {
            modulus = Some(modulus.gcd(&change)).filter(|modulus| !modulus.is_one())?;
        }
        let residue = value(first).rem_euclid(&modulus)?;
        let remainder = Expr::binary(Op::Mod, form, modulus.clone().into());
        Some((modulus, Cond::compare(remainder, Rel::Eq, residue)))
    };
    let mut found: Vec<_> = signed.filter_map(congruence).collect();
    found.sort_by(|first, second| second.0.cmp(&first.0));
    found.into_iter().take(MOST_CONGRUENCES).map(|(_, cond)| cond).collect()
}

/// Disjunctions of two atoms that hold in every store of `place`, though no stronger one does.
pub fn pairs(task: &Task, samples: &Samples, place: usize) -> Vec<Cond> {
    let atoms = atoms(task, place);
    let truths: Vec<Vec<bool>> =
        atoms.iter().map(|atom| samples.truths(task, place, atom).collect()).collect();
    let partial: Vec<usize> =
        (0..atoms.len()).filter(|index| truths[*index].contains(&false)).collect();
    let covers = |a: usize, b: usize| truths[a].iter().zip(&truths[b]).all(|(a, b)| *a || *b);
    let mut pairs = Vec::new();
    for (position, &a) in partial.iter().enumerate() {
        for &b in &partial[..position] {
            if operands(&atoms[a]) != operands(&atoms[b]) && covers(a, b) {
                pairs.push(Cond::Or(vec![atoms[b].clone(), atoms[a].clone()]));
            }
        }
    }
    pairs.truncate(3 * MOST);
    pairs
}

/// Whether `cond` is one comparison, with no division.
pub fn is_polynomial_atom(cond: &Cond) -> bool {
    operands(cond).is_some_and(|[left, right]| Polynomial::difference(left, right).is_some())
}

fn operands(atom: &Cond) -> Option<[&Expr; 2]> {
    if let Cond::Compare(_, left, right) = atom { Some([left, right]) } else { None }
}

fn size(cond: &Cond) -> usize {
    let mut size = 0;
    cond.for_each_comparison(&mut |_, _, _| size += 1);
    size
}
