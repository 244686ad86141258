//! What the text of a program suggests about its invariants.

use std::collections::{BTreeMap, BTreeSet};

use implint_ir::{Cfg, NodeKind, Variable};
use implint_lattices::Int;
use implint_lattices::term::{Op, Rel, Var};
use implint_smt::term::{Array, Formula, Part, Ranged, Term, Value, binding};

use super::clauses::{Clause, Clauses, Values};
use super::terms::*;

/// The most hints of one kind, and the most parts in one.
const MOST: usize = 400;
const LARGEST: usize = 160;
/// How many paths a goal is followed back through.
const DEPTH: usize = 2;
const LARGEST_MODULUS: i64 = 8;

pub struct Hints {
    /// What the checks need, here or earlier.
    pub claims: Distinct<Formula>,
    /// The comparisons that the program makes, as their two sides.
    pub tests: Distinct<(Term, Term)>,
    /// Those among them that ask whether a cell equals something.
    pub equations: Distinct<Formula>,
    /// What the checks and the stores say of the cells at some [`INDEX`].
    pub cell_claims: Distinct<Formula>,
    /// Where a segment of an array may begin, or just after where it may end.
    pub boundaries: Distinct<Term>,
    /// The variables that indices depend on or are compared with.
    pub counters: BTreeSet<Var>,
    /// The cells that are only ever named by a constant, and so serve as variables.
    pub fixed_cells: BTreeSet<(Var, Term)>,
    /// The other cells that are named.
    pub cells: Distinct<(Var, Term)>,
    /// Applications of functions, and sums.
    pub applications: Distinct<Term>,
    /// The divisors and strides that the program uses.
    pub moduli: BTreeSet<Int>,
    /// The large numbers that variables are compared with.
    pub constants: BTreeSet<Int>,
    /// How many clauses change each variable.
    pub changes: BTreeMap<Var, usize>,
    /// The variables that are only ever set to constants.
    flags: BTreeSet<Var>,
}

impl Hints {
    /// `failures` are the clauses that must be blocked, and `given` more claims, such as contracts.
    pub fn of(cfg: &Cfg, system: &Clauses, failures: &[Clause], given: Vec<Formula>) -> Hints {
        let mut hints = Hints {
            claims: Distinct::up_to(MOST),
            tests: Distinct::up_to(MOST),
            equations: Distinct::up_to(MOST),
            cell_claims: Distinct::up_to(MOST),
            boundaries: Distinct::up_to(MOST),
            counters: BTreeSet::new(),
            fixed_cells: BTreeSet::new(),
            cells: Distinct::up_to(MOST),
            applications: Distinct::up_to(MOST),
            moduli: BTreeSet::new(),
            constants: BTreeSet::new(),
            changes: BTreeMap::new(),
            flags: flags(system),
        };
        given.iter().chain(&cfg.assertions).for_each(|claim| hints.add_claim(claim));
        failures.iter().for_each(|clause| hints.add_goal(clause));
        hints.follow_back(system);
        for clause in &system.clauses {
            hints.add_clause(cfg, system, clause);
            hints.add_reasons(clause);
        }
        for claim in hints.claims.items.clone() {
            hints.add_parts(claim.part());
            hints.add_cell_claims(&claim, &Formula::FALSE);
        }
        hints.add_counters(system);
        let sides = hints.tests.items.iter().flat_map(|(a, b)| [a, b]);
        let numbers = sides.filter_map(|side| Some(linear(side)?.as_constant()?.clone()));
        hints.constants = numbers.filter(|number| (4..12).contains(&number.bits())).collect();
        hints.weaken_bounds(system);
        let varying: BTreeSet<Var> = hints.cells.items.iter().map(|(array, _)| *array).collect();
        let (named, fixed) =
            hints.fixed_cells.iter().cloned().partition(|it| varying.contains(&it.0));
        hints.fixed_cells = fixed;
        hints.cells.extend::<BTreeSet<_>>(named);
        hints
    }

    /// The guards after the test of a flag that keeps the loop going.
    fn guards<'a>(&self, clause: &'a Clause) -> &'a [Formula] {
        match clause.guards.split_first() {
            Some((Formula::Compare(_, Term::Var(var), Term::Const(_)), rest))
                if self.flags.contains(var) =>
            {
                rest
            }
            _ => &clause.guards,
        }
    }

    fn add_claim(&mut self, claim: &Formula) {
        if claim.part().fits(LARGEST) && !has_store(claim.part()) {
            let claim = tidy(claim);
            self.claims.extend(claim.conjuncts().iter().filter(|it| !it.is_false()).cloned());
        }
    }

    /// A path to a failure is blocked by its last test, perhaps given some of the earlier ones.
    fn add_goal(&mut self, clause: &Clause) {
        let escapes: Vec<Formula> = clause.guards.iter().map(|guard| !guard).collect();
        let Some((needed, earlier)) = escapes.split_last() else { return };
        let near = &earlier[earlier.len().saturating_sub(4)..];
        let mut claims = vec![needed.clone(), Formula::any(escapes.iter().cloned())];
        for part in needed.conjuncts() {
            claims.extend(near.iter().map(|escape| Formula::any([escape.clone(), part.clone()])));
        }
        claims.extend(
            (1..near.len())
                .map(|start| Formula::any([&near[start..], &escapes[earlier.len()..]].concat())),
        );
        for claim in claims {
            self.add_claim(&claim);
            for (_, values) in &clause.calls {
                self.add_claim(&inverse(values, &claim));
            }
        }
    }

    fn follow_back(&mut self, system: &Clauses) {
        let mut done = 0;
        for _ in 0..DEPTH {
            let claims = self.claims.items[done..].to_vec();
            done = self.claims.items.len();
            for clause in system.clauses.iter().filter(|it| it.from != it.to && it.from > 0) {
                let (from, to) = (&system.places[clause.from], &system.places[clause.to]);
                for claim in claims.iter().filter(|claim| to.can_say(claim.part(), &[])) {
                    let before = clause.updates.apply(claim);
                    for (_, values) in &clause.calls {
                        self.add_claim(&inverse(values, &before));
                    }
                    let is_forward = clause.from < clause.to && !has_store(before.part());
                    if is_forward && before != *claim && from.can_say(before.part(), &[]) {
                        self.add_claim(&before);
                    }
                }
            }
        }
    }

    fn add_clause(&mut self, cfg: &Cfg, system: &Clauses, clause: &Clause) {
        let is_entry =
            clause.from > 0 && cfg[system.places[clause.from].node].kind == NodeKind::Entry;
        for guard in clause.guards.iter().filter(|guard| guard.part().fits(LARGEST)) {
            self.add_parts(guard.part());
            if matches!(guard, Formula::Forall(_) | Formula::Exists(_)) {
                self.add_claim(guard);
            }
            let first_values = is_entry.then(|| {
                guard.substitute(&mut |var| {
                    let is_argument = matches!(cfg.variables.meaning(var), Variable::Argument(_));
                    is_argument.then(|| Value::Int(cfg.variables.at_entry(var).into()))
                })
            });
            for guard in [guard].into_iter().chain(&first_values) {
                for_each_comparison(guard, &mut |rel, a, b| {
                    self.tests.add((tidy_term(a), tidy_term(b)));
                    let equation = Formula::Compare(Rel::Eq, a.clone(), b.clone());
                    if rel == Rel::Ne && !cells(equation.part()).is_empty() {
                        self.equations.add(equation);
                    }
                });
            }
        }
        for (var, value) in clause.updates.0.iter().filter(|(_, it)| it.part().fits(LARGEST)) {
            *self.changes.entry(*var).or_default() += 1;
            self.add_parts(value.part());
            match value {
                Value::Int(term) => self.add_accumulation(&(*var).into(), term),
                Value::Array(array) => self.add_stores(clause, *var, array),
            }
        }
    }

    /// A round that only sets a flag leaves it as a record of that round's tests.
    fn add_reasons(&mut self, clause: &Clause) {
        if let [(flag, Value::Int(value))] = Vec::from_iter(&clause.updates.0)[..]
            && clause.from == clause.to
            && self.flags.contains(flag)
        {
            let is_unset = Formula::compare(*flag, Rel::Ne, value.clone());
            for reason in self.guards(clause) {
                self.add_claim(&Formula::any([is_unset.clone(), reason.clone()]));
            }
        }
    }

    /// `target := target + cell` suggests a sum, and `target := target + 2` a stride.
    fn add_accumulation(&mut self, target: &Term, value: &Term) {
        let step = tidy_term(&(value.clone() - target.clone()));
        if let Term::Const(stride) = &step {
            return self.add_modulus(stride.abs());
        }
        let is_own = |part: Part| matches!(part, Part::Int(term) if term == target);
        let mut accumulates = true;
        step.part().walk(&mut |part| {
            accumulates &= !is_own(part);
            true
        });
        let summand = [tidy_term(&(Term::from(0) - step.clone())), step]
            .into_iter()
            .min_by_key(|it| size(it.part()));
        let Some(summand) = summand.filter(|_| accumulates) else { return };
        for (_, index) in cells(summand.part()).into_iter().take(1) {
            let equation = Formula::compare(summand.clone(), Rel::Eq, 0);
            for general in generalizations(&equation, &index) {
                if let Formula::Compare(_, body, _) = general {
                    let (low, high, body) =
                        (0.into(), tidy_term(&(index.clone() - 1)), tidy_term(&body));
                    self.applications.add(Term::Sum(Ranged { var: INDEX, low, high, body }.into()));
                }
            }
        }
    }

    fn add_stores(&mut self, clause: &Clause, var: Var, mut array: &Array) {
        while let Array::Store(store) = array {
            let (index, value) = (&store.1, &store.2);
            let cell = Array::Var(var).select(index.clone());
            self.add_parts(cell.part());
            self.add_accumulation(&cell, value);
            array = &store.0;
            if has_store(value.part())
                || value.part().mentions(var) && cells(value.part()).contains(&(var, index.clone()))
            {
                continue;
            }
            let stored = Formula::compare(cell, Rel::Eq, value.clone());
            let is_case = |guard: &&Formula| {
                let is_bound = matches!(guard, Formula::Compare(Rel::Lt | Rel::Le | Rel::Gt | Rel::Ge, a, b) if linear(a).and(linear(b)).is_some());
                !is_bound && !guard.part().mentions(var) && matches!(guard, Formula::Compare(..))
            };
            let cases = self.guards(clause).iter().filter(is_case).map(|guard| !guard);
            for claim in [Formula::any(cases.chain([stored.clone()])), stored] {
                self.cell_claims.extend(generalizations(&claim, index).iter().map(tidy));
            }
        }
    }

    /// Adds what `claim` says of cells, as it may hold of others unless `escape` does.
    fn add_cell_claims(&mut self, claim: &Formula, escape: &Formula) {
        let mut add = |body: &Formula| {
            let guarded = tidy(&Formula::any([escape.clone(), body.clone()]));
            self.cell_claims.extend([guarded].into_iter().filter(|it| it.part().mentions(INDEX)));
        };
        if let Formula::Forall(all) = claim {
            let body = all.body.substitute(&mut binding(all.var, &INDEX.into()));
            return body.conjuncts().iter().for_each(add);
        }
        let indices = cells(claim.part()).into_iter().map(|(_, index)| index);
        for index in indices.collect::<BTreeSet<_>>() {
            let is_bound = |part: &&Formula| {
                let Formula::Compare(Rel::Lt | Rel::Le | Rel::Gt | Rel::Ge, a, b) = part else {
                    return false;
                };
                part.part().mentions(INDEX) && linear(a).and(linear(b)).is_some()
            };
            for general in generalizations(claim, &index) {
                match &general {
                    Formula::Or(parts) => {
                        add(&Formula::any(parts.iter().filter(|it| !is_bound(it)).cloned()))
                    }
                    _ => add(&general),
                }
            }
        }
        if let Formula::Or(parts) = claim
            && let Some((last @ Formula::Forall(_), others)) = parts.split_last()
        {
            // Where a loop ends says nothing about its other rounds.
            let is_exit = |part: &&Formula| {
                let Formula::Compare(Rel::Lt | Rel::Le | Rel::Gt | Rel::Ge, a, b) = part else {
                    return false;
                };
                linear(&(a.clone() - b.clone()))
                    .is_some_and(|difference| difference.terms().len() > 1)
            };
            self.add_cell_claims(
                last,
                &Formula::any(others.iter().filter(|it| !is_exit(it)).cloned()),
            );
        }
    }

    fn add_parts(&mut self, part: Part) {
        let mut binders = Vec::new();
        part.walk(&mut |part| {
            binders.extend(part.binder());
            let is_free = !binders.iter().any(|var| part.mentions(*var));
            match part {
                Part::Int(Term::Select(cell)) => {
                    let index = tidy_term(&cell.1);
                    self.add_range(&index, &index);
                    if cells(index.part()).is_empty() {
                        index.part().for_each_var(&mut |var| _ = self.counters.insert(var));
                    }
                    match (&cell.0, &index) {
                        (Array::Var(array), Term::Const(_)) => {
                            _ = self.fixed_cells.insert((*array, index))
                        }
                        (Array::Var(array), _) => _ = self.cells.add((*array, index)),
                        (Array::Filled(_) | Array::Store(_), _) => {}
                    }
                }
                Part::Int(term @ Term::Apply(..)) if is_free => {
                    _ = self.applications.add(tidy_term(term))
                }
                Part::Int(term @ Term::Sum(sum)) if is_free && !has_store(part) => {
                    self.add_range(&sum.low, &sum.high);
                    self.applications.add(tidy_term(term));
                }
                Part::Int(Term::Binary(Op::Mod | Op::Rem, both)) => {
                    if let Term::Const(modulus) = &both[1] {
                        self.add_modulus(modulus.abs());
                    }
                }
                Part::Formula(Formula::Forall(all) | Formula::Exists(all)) => {
                    self.add_range(&all.low, &all.high)
                }
                Part::Int(_) | Part::Array(_) | Part::Formula(_) => {}
            }
            true
        });
    }

    fn add_modulus(&mut self, modulus: Int) {
        if matches!(modulus.to_i64(), Some(2..=LARGEST_MODULUS)) {
            self.moduli.insert(modulus);
        }
    }

    fn add_range(&mut self, low: &Term, high: &Term) {
        for end in [low.clone(), high.clone() + 1].iter().filter_map(linear) {
            self.counters.extend(end.terms().iter().map(|(var, _)| *var));
            self.boundaries.add(tidy_term(&(&end.to_expr()).into()));
        }
    }

    /// Whatever an index is compared with, or starts from, may be the end of a segment.
    fn add_counters(&mut self, system: &Clauses) {
        for _ in 0..2 {
            for (a, b) in self.tests.items.clone() {
                let counts = |side: &Term| {
                    linear(side)
                        .map(|it| it.terms().iter().any(|(var, _)| self.counters.contains(var)))
                };
                if counts(&a).zip(counts(&b)).is_some_and(|(a, b)| a || b) {
                    [a, b].iter().for_each(|side| self.add_range(side, side));
                }
            }
            for (var, value) in system.clauses.iter().flat_map(|clause| &clause.updates.0) {
                if let Value::Int(start) = value
                    && self.counters.contains(var)
                    && !start.part().mentions(*var)
                    && linear(start).is_some_and(|form| !form.terms().is_empty())
                {
                    // The last round of a loop may touch the cell after its bound.
                    let is_sum = !matches!(start, Term::Var(_));
                    self.add_range(start, &(start.clone() + i64::from(is_sum)));
                }
            }
        }
    }

    /// Gries's heuristic: a postcondition with the loop's counter in the place of its bound.
    fn weaken_bounds(&mut self, system: &Clauses) {
        let mut pairs = BTreeSet::new();
        for clause in system.clauses.iter() {
            let Some(Formula::Compare(_, a, b)) = self.guards(clause).first() else { continue };
            for (counter, bound) in [(a, b), (b, a)] {
                let moves = |term: &Term, clause: &Clause| matches!(term, Term::Var(var) if clause.updates.0.contains_key(var));
                let mut rounds = system
                    .clauses
                    .iter()
                    .filter(|it| (it.from, it.to) == (clause.from, clause.from));
                if moves(counter, clause) && !rounds.any(|round| moves(bound, round)) {
                    pairs.insert((counter.clone(), bound.clone()));
                }
            }
        }
        for claim in self.claims.items.clone() {
            for (counter, bound) in &pairs {
                let Term::Var(bound) = bound else { continue };
                for offset in [0, -1, 1].into_iter().filter(|_| claim.part().mentions(*bound)) {
                    let reached = counter.clone() + offset;
                    if !matches!(claim, Formula::Forall(_)) && (offset == 0 || !is_numeric(&claim))
                    {
                        self.add_claim(&claim.substitute(&mut binding(*bound, &reached)));
                    }
                    if !is_numeric(&claim) && !has_cells(&claim) {
                        self.add_claim(&outside_bodies(&claim, *bound, &reached));
                    }
                }
            }
        }
    }
}

/// `claim` with `value` for `var`, except in the bodies of its quantifiers.
fn outside_bodies(claim: &Formula, var: Var, value: &Term) -> Formula {
    let inner = |part: &Formula| outside_bodies(part, var, value);
    let ranged = |all: &Ranged<Formula>| {
        let [low, high] = [&all.low, &all.high].map(|end| end.substitute(&mut binding(var, value)));
        Ranged { low, high, ..all.clone() }.into()
    };
    match claim {
        Formula::Compare(..) => claim.substitute(&mut binding(var, value)),
        Formula::And(parts) => Formula::all(parts.iter().map(inner)),
        Formula::Or(parts) => Formula::any(parts.iter().map(inner)),
        Formula::Forall(all) => Formula::Forall(ranged(all)),
        Formula::Exists(all) => Formula::Exists(ranged(all)),
    }
}

fn has_cells(claim: &Formula) -> bool {
    let mut found = false;
    claim.part().walk(&mut |part| {
        found |= matches!(part, Part::Array(_));
        !found
    });
    found
}

fn flags(system: &Clauses) -> BTreeSet<Var> {
    let mut is_flag = BTreeMap::new();
    for (var, value) in system.clauses.iter().flat_map(|clause| &clause.updates.0) {
        *is_flag.entry(*var).or_insert(true) &= matches!(value, Value::Int(Term::Const(_)));
    }
    is_flag.into_iter().filter_map(|(var, is_flag)| is_flag.then_some(var)).collect()
}

/// `claim` in the variables of a summary, whose `values` it mentions.
fn inverse(values: &Values, claim: &Formula) -> Formula {
    let renamed =
        |value: &Value| values.0.iter().rev().find(|(_, other)| *other == value).map(|it| *it.0);
    let claim = claim.substitute(&mut |var| {
        Some(Value::Array(Array::Var(renamed(&Value::Array(Array::Var(var)))?)))
    });
    rewrite_in(&claim, &|term| {
        renamed(&Value::Int(term.clone()))
            .filter(|_| !matches!(term, Term::Const(_)))
            .map(Term::from)
    })
}

fn has_store(part: Part) -> bool {
    let mut found = false;
    part.walk(&mut |inner| {
        found |= matches!(inner, Part::Array(Array::Store(_) | Array::Filled(_)));
        !found
    });
    found
}
