//! Questions to the solver, each with the facts that bear on it.

use implint_lattices::term::{Cond, Rel, Var};
use implint_smt::Solver;
use rustc_hash::FxHashSet;

use super::terms::{Application, Terms, compare, equal};

/// The most steps for one question.
const QUERY: u64 = 400_000;

impl Terms {
    /// Whether each of `goals` is proved wherever all of `path` holds.
    pub fn proves_all(&mut self, path: &[Cond], goals: &[Cond]) -> bool {
        self.budget.spend((path.len() + goals.len()) as u64);
        let known: FxHashSet<&Cond> = path.iter().collect();
        goals.iter().all(|goal| known.contains(goal) || self.proves(path, goal))
    }

    /// Whether `goal` is proved wherever all of `path` holds.
    pub fn proves(&mut self, path: &[Cond], goal: &Cond) -> bool {
        if goal.is_true() {
            return true;
        }
        if self.budget.is_spent() {
            return false;
        }
        let mut background = Background::new(self, path);
        background.include(goal);
        path.iter().for_each(|cond| background.assume(cond.clone()));
        background.close();
        let Background { mut solver, steps, .. } = background;
        self.budget.spend(steps);
        self.budget.share(QUERY, |budget| solver.entails(goal, budget))
    }
}

/// Collects the facts about some symbols, and about the symbols of those facts.
struct Background<'a> {
    terms: &'a Terms,
    known: FxHashSet<&'a Cond>,
    solver: Solver,
    seen: FxHashSet<Var>,
    open: Vec<Var>,
    steps: u64,
}

impl<'a> Background<'a> {
    fn new(terms: &'a Terms, path: &'a [Cond]) -> Self {
        let (solver, seen, open) = Default::default();
        Background { terms, known: path.iter().collect(), solver, seen, open, steps: 50 }
    }

    fn meet(&mut self, var: Var) {
        self.steps += 3;
        if self.seen.insert(var) {
            self.open.push(var);
        }
    }

    fn include(&mut self, cond: &Cond) {
        cond.for_each_var(&mut |var| self.meet(var));
    }

    fn assume(&mut self, cond: Cond) {
        if !cond.is_true() {
            self.include(&cond);
            self.solver.assume(&cond);
        }
    }

    fn close(&mut self) {
        let mut applications: Vec<(Var, &Application)> = Vec::new();
        // Fewer facts only prove less.
        while let Some(var) = self.open.pop().filter(|_| self.steps < QUERY) {
            let symbol = &self.terms.symbols[var.index()];
            symbol.owner.into_iter().for_each(|owner| self.meet(owner));
            for fact in &symbol.facts {
                self.steps += 5 * fact.premises.len() as u64;
                let open = fact.premises.iter().filter(|premise| !self.known.contains(premise));
                let exceptions: Vec<Cond> = open.map(|premise| !premise).collect();
                if !exceptions.iter().any(|exception| self.known.contains(exception)) {
                    self.assume(Cond::any(exceptions.into_iter().chain([fact.conclusion.clone()])));
                }
            }
            let Some(application) = &symbol.application else { continue };
            self.steps += applications.len() as u64;
            for (other, earlier) in &applications {
                if earlier.function == application.function {
                    self.steps += 20 * earlier.arguments.len() as u64;
                    let pairs = earlier.arguments.iter().zip(&application.arguments);
                    let differences = pairs.map(|(a, b)| compare(a, Rel::Ne, b));
                    self.assume(Cond::any(
                        differences.chain([equal(&var.into(), &(*other).into())]),
                    ));
                }
            }
            applications.push((var, application));
        }
    }
}
