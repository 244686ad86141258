//! The techniques for one task, cheapest first.

use implint_ir::NodeId;
use implint_lattices::Budget;
use implint_lattices::term::Cond;
use implint_smt::Answer;

use super::candidates::{self, Candidates};
use super::image::is_linear;
use super::induction::{self, QUERY};
use super::partition::{History, Partitions, Policy};
use super::proof::Lemma;
use super::samples::Samples;
use super::splits::Reach;
use super::task::{Step, Table, Task};

/// The budget of one technique.
const TECHNIQUE: u64 = 1_500_000;
/// The size of the largest task for which invariants are sought. Some of that work is quadratic.
const LARGEST: usize = 3_000;
const HIGHEST_DEGREE: usize = 6;

#[derive(Clone, Copy)]
pub enum Technique {
    /// Asks the solver whether what is known already lets a check fail.
    Discharge,
    Partition(Policy),
    /// Tries the checks and their backward images as invariants.
    Goals,
    /// Adds equalities of degree 2 from runs, if the task has a product.
    Quadratics,
    /// Adds those of any degree.
    Equalities,
    /// Adds disjunctions, and equalities that hold under a guard.
    Clauses,
}

const fn partition(
    history: History,
    reach: Reach,
    most_splits: usize,
    delay: u32,
    most_partitions: usize,
) -> Technique {
    Technique::Partition(Policy { history, reach, most_splits, delay, most_partitions })
}

/// The techniques that are tried before the search for a failing run.
pub const CHEAP: &[Technique] = &[
    Technique::Discharge,
    partition(History::Rounds(0), Reach::Nothing, 0, 1, 0),
    Technique::Quadratics,
    partition(History::Rounds(1), Reach::Branches, 4, 1, 32),
];

pub const DEAR: &[Technique] = &[
    Technique::Goals,
    partition(History::Rounds(1), Reach::Tests, 5, 1, 64),
    Technique::Equalities,
    partition(History::EntryStep, Reach::Branches, 4, 2, 64),
    partition(History::Rounds(0), Reach::Parities, 5, 2, 64),
    partition(History::Rounds(2), Reach::Backward, 6, 2, 128),
    partition(History::LastStep, Reach::Nothing, 0, 3, 64),
    partition(History::AllRounds(130), Reach::Nothing, 0, 1, 400),
    Technique::Clauses,
];

pub struct Attempt {
    task: Task,
    nodes: std::ops::Range<usize>,
    /// Invariants that are conjunctions, which every later technique builds on.
    known: Table,
    /// The first partitions found, which are invariants given `known`.
    cases: Option<Table>,
    /// The goals that are not proved, as places.
    open: Vec<usize>,
    samples: Option<Samples>,
    pub lemmas: Vec<Lemma>,
}

impl Attempt {
    pub fn new(task: Task, nodes: std::ops::Range<usize>) -> Attempt {
        let open = (0..task.places.len()).filter(|place| task.places[*place].is_goal).collect();
        Attempt {
            known: task.known.clone(),
            task,
            nodes,
            cases: None,
            open,
            samples: None,
            lemmas: Vec::new(),
        }
    }

    /// Gives up the goals for which `is_open` is false.
    pub fn keep_goals(&mut self, is_open: impl Fn(NodeId) -> bool) {
        self.open.retain(|goal| is_open(self.task.places[*goal].node));
    }

    /// Tries `techniques` in turn while a goal is open and no run is known to reach them all.
    pub fn run(&mut self, techniques: &[Technique], budget: &mut Budget) {
        for technique in techniques {
            let is_refuted =
                |goal| self.samples.as_ref().is_some_and(|samples| samples.failed.contains(goal));
            if self.open.iter().all(is_refuted) || budget.is_spent() {
                return;
            }
            budget.share(TECHNIQUE, |budget| self.apply(*technique, budget));
        }
    }

    fn apply(&mut self, technique: Technique, budget: &mut Budget) -> Option<()> {
        let suits_invariants =
            self.task.inner_places().next().is_some() && self.task.size() <= LARGEST;
        if !suits_invariants && !matches!(technique, Technique::Discharge) {
            return None;
        }
        match technique {
            Technique::Discharge => self.discharge(None, budget),
            Technique::Partition(policy) => self.partition(policy, budget)?,
            Technique::Goals => self.induct(candidates::from_goals(&self.task, 3), budget),
            Technique::Quadratics if self.task.is_linear() => {}
            Technique::Quadratics => self.guess(2, false, budget),
            Technique::Equalities => self.guess(HIGHEST_DEGREE, false, budget),
            Technique::Clauses => self.guess(2, true, budget),
        }
        Some(())
    }

    fn partition(&mut self, policy: Policy, budget: &mut Budget) -> Option<()> {
        let partitions = Partitions::of(&self.task, &self.known, policy, budget)?;
        let proved = self.unreachable(|index, step| {
            partitions
                .enabling(index, step)
                .all(|case| is_impossible([&case, &self.known[step.from]], step, budget))
        });
        if proved.len() == self.open.len() || !proved.is_empty() || self.cases.is_none() {
            let table = partitions.table(&self.task);
            self.record(&proved, Some(&table));
            if policy.most_partitions == 0 {
                self.learn(table);
            } else {
                self.cases.get_or_insert(table);
            }
        }
        Some(())
    }

    fn guess(&mut self, degree: usize, with_clauses: bool, budget: &mut Budget) {
        let task = &self.task;
        let samples = self
            .samples
            .get_or_insert_with(|| budget.share(TECHNIQUE / 3, |b| Samples::of(task, b)));
        if self.open.iter().all(|goal| samples.failed.contains(goal)) {
            return;
        }
        let mut guesses = candidates::from_goals(task, 2);
        for place in task.inner_places() {
            // Proving a dear guess wrong can take the budget that the equalities need.
            guesses[place].retain(|guess| with_clauses || candidates::is_polynomial_atom(guess));
            let atoms = candidates::atoms(task, place);
            guesses[place]
                .extend(atoms.iter().filter(|atom| with_clauses || !is_linear(atom)).cloned());
            guesses[place].retain(|guess| samples.truths(task, place, guess).all(|truth| truth));
            let mut found =
                candidates::equalities(task, samples, place, &Cond::TRUE, degree, budget);
            if with_clauses {
                let mut tests: Vec<&Cond> =
                    task.leaving(place).flat_map(|(_, step)| &step.guards).collect();
                tests.retain(|test| task.is_about(place, test));
                tests.sort();
                tests.dedup();
                for test in tests.into_iter().take(8) {
                    found.extend(candidates::equalities(task, samples, place, test, 2, budget));
                }
                found.extend(candidates::pairs(task, samples, place));
            }
            guesses[place].retain(|guess| !found.contains(guess));
            guesses[place].splice(0..0, found);
        }
        self.induct(guesses, budget);
    }

    /// Learns the inductive ones of `guesses`, and tries the rest again within the partitions.
    fn induct(&mut self, guesses: Candidates, budget: &mut Budget) {
        let half = budget.left() * 2 / 3;
        if let Some(found) =
            budget.share(half, |b| induction::filter(&self.task, &self.known, guesses.clone(), b))
        {
            self.learn(found);
            self.discharge(None, budget);
        }
        if let Some(cases) = self.cases.as_ref().filter(|_| !self.open.is_empty()) {
            let given = conjoined(&self.known, cases);
            if let Some(found) = induction::filter(&self.task, &given, guesses, budget) {
                self.discharge(Some(&conjoined(cases, &found)), budget);
            }
        }
    }

    fn learn(&mut self, invariants: Table) {
        self.known = conjoined(&self.known, &invariants);
    }

    /// Proves the goals that the known invariants exclude, with `more` of them.
    fn discharge(&mut self, more: Option<&Table>, budget: &mut Budget) {
        let proved = self.unreachable(|_, step| {
            let more = more.map_or(&Cond::TRUE, |table| &table[step.from]).clone();
            is_impossible([&self.known[step.from], &more], step, budget)
        });
        self.record(&proved, more);
    }

    /// The open goals to which no step can be taken.
    fn unreachable(&self, mut is_blocked: impl FnMut(usize, &Step) -> bool) -> Vec<usize> {
        let steps_to =
            |goal| self.task.steps.iter().enumerate().filter(move |(_, step)| step.to == goal);
        self.open
            .iter()
            .copied()
            .filter(|goal| steps_to(*goal).all(|(index, step)| is_blocked(index, step)))
            .collect()
    }

    fn record(&mut self, proved: &[usize], more: Option<&Table>) {
        if proved.is_empty() {
            return;
        }
        self.open.retain(|goal| !proved.contains(goal));
        let mut table =
            more.map_or_else(|| self.known.clone(), |more| conjoined(&self.known, more));
        let inner: Vec<usize> = self.task.inner_places().collect();
        for (place, invariant) in table.iter_mut().enumerate().skip(1) {
            if inner.binary_search(&place).is_err() {
                *invariant = (!proved.contains(&place)).into();
            }
        }
        let nodes = self.task.places.iter().map(|place| place.node);
        let invariants = nodes.zip(table).filter(|(_, invariant)| !invariant.is_true()).collect();
        self.lemmas.push(Lemma { nodes: self.nodes.clone(), invariants });
    }
}

fn is_impossible(known: [&Cond; 2], step: &Step, budget: &mut Budget) -> bool {
    let conds: Vec<Cond> = known.into_iter().chain(&step.guards).cloned().collect();
    matches!(budget.share(2 * QUERY, |budget| implint_smt::solve(&conds, budget)), Answer::Unsat)
}

fn conjoined(first: &Table, second: &Table) -> Table {
    let both = |(first, second): (&Cond, &Cond)| {
        let news = second.conjuncts().iter().filter(|cond| !first.conjuncts().contains(cond));
        Cond::all([first].into_iter().chain(news).cloned())
    };
    first.iter().zip(second).map(both).collect()
}
