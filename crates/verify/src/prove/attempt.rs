//! What the strategies have learned of one task so far.

use std::ops::Range;

use implint_ir::NodeId;
use implint_lattices::Budget;
use implint_lattices::term::Cond;
use implint_smt::{Answer, Solver};

use super::candidates::Candidates;
use super::proof::Lemma;
use super::samples::Samples;
use super::task::{Invariants, Place, Step, Task};
use crate::budgets::{QUERY, SAMPLING};
use crate::houdini::{self, Rule};

/// The size of the largest task for which invariants are sought. Some of that work is quadratic.
const LARGEST: usize = 3_000;

pub struct Attempt {
    pub task: Task,
    nodes: Range<usize>,
    /// Invariants that are conjunctions, which every later strategy builds on.
    pub known: Invariants,
    /// The first partitions found, which are invariants given `known`.
    pub cases: Option<Invariants>,
    /// The goals that are not proved, as places.
    pub open: Vec<usize>,
    pub samples: Option<Samples>,
    /// The guesses that were last tried. Trying them again would show nothing new.
    pub tried: Candidates,
    /// Whether some partitions have used up their budget, as finer ones then would.
    pub partitions_are_dear: bool,
    /// What all strategies together may still spend on it.
    pub budget: Budget,
    pub lemmas: Vec<Lemma>,
    /// How many lines of the schedule it has been through.
    pub lines_done: usize,
}

impl Attempt {
    pub fn new(task: Task, nodes: Range<usize>, steps: u64) -> Attempt {
        let open = (0..task.places.len()).filter(|place| task.places[*place].is_goal).collect();
        Attempt {
            known: task.known.clone(),
            task,
            nodes,
            cases: None,
            open,
            samples: None,
            tried: Vec::new(),
            partitions_are_dear: false,
            budget: Budget::new(steps),
            lemmas: Vec::new(),
            lines_done: 0,
        }
    }

    pub fn goals(&self) -> impl Iterator<Item = NodeId> {
        self.open.iter().map(|goal| self.task.places[*goal].node)
    }

    /// Gives up the goals for which `is_open` is false.
    pub fn keep_goals(&mut self, is_open: impl Fn(NodeId) -> bool) {
        self.open.retain(|goal| is_open(self.task.places[*goal].node));
    }

    /// Whether some goal is open that no run of the task is known to reach.
    pub fn has_hope(&self) -> bool {
        let is_reached =
            |goal| self.samples.as_ref().is_some_and(|runs| runs.failed.contains(goal));
        !self.open.iter().all(is_reached)
    }

    /// Runs the task, unless that has been done.
    pub fn sample(&mut self, budget: &mut Budget) {
        let task = &self.task;
        self.samples.get_or_insert_with(|| budget.share(SAMPLING, |b| Samples::of(task, b)));
    }

    pub fn suits_invariants(&self) -> bool {
        self.task.inner_places().next().is_some() && self.task.size() <= LARGEST
    }

    /// Learns the inductive ones of `guesses`, and tries the rest again within the partitions.
    /// Each question to the solver may take `query` steps.
    pub fn try_invariants(&mut self, guesses: Candidates, query: u64, budget: &mut Budget) {
        let most = budget.left() * 2 / 3;
        if let Some(found) =
            budget.share(most, |b| self.inductive(&self.known, guesses.clone(), query, b))
        {
            self.learn(found);
            self.discharge(None, budget);
        }
        if let Some(cases) = self.cases.as_ref().filter(|_| !self.open.is_empty())
            && let Some(found) =
                self.inductive(&conjoined(&self.known, cases), guesses, query, budget)
        {
            self.discharge(Some(&conjoined(cases, &found)), budget);
        }
    }

    /// The `guesses` that hold on every run, as `given` do. Nothing, if the budget runs out.
    fn inductive(
        &self,
        given: &Invariants,
        mut guesses: Candidates,
        query: u64,
        budget: &mut Budget,
    ) -> Option<Invariants> {
        // Steps do not tell what happens to the variables that are not live.
        for (place, guesses) in guesses.iter_mut().enumerate() {
            guesses.retain(|guess| self.task.is_about(place, guess));
        }
        let steps = &self.task.steps;
        let rule = |step: &Step| Rule { sources: vec![step.from], target: step.to };
        let rules: Vec<Rule> = steps.iter().map(rule).collect();
        let kept = houdini::inductive_subset(&rules, guesses, |index, guesses| {
            let (step, mut solver) = (&steps[index], Solver::default());
            let before = &guesses[step.from];
            let premises = [&given[step.from]].into_iter().chain(before).chain(&step.guards);
            premises.for_each(|cond| solver.assume(cond));
            let needed = guesses[step.to].iter().map(|guess| step.after(guess));
            houdini::entailed(&mut solver, before, needed, query, budget)
        })?;
        Some(kept.into_iter().map(Cond::all).collect())
    }

    pub fn learn(&mut self, invariants: Invariants) {
        self.known = conjoined(&self.known, &invariants);
    }

    /// Proves the goals that the known invariants exclude, with `more` of them.
    pub fn discharge(&mut self, more: Option<&Invariants>, budget: &mut Budget) {
        let proved = self.unreachable(|_, step| {
            let more = more.map_or(&Cond::TRUE, |invariants| &invariants[step.from]).clone();
            is_impossible([&self.known[step.from], &more], step, budget)
        });
        self.record(&proved, more);
    }

    /// The open goals to which no step can be taken.
    pub fn unreachable(&self, mut is_blocked: impl FnMut(usize, &Step) -> bool) -> Vec<usize> {
        let steps_to =
            |goal| self.task.steps.iter().enumerate().filter(move |(_, step)| step.to == goal);
        self.open
            .iter()
            .copied()
            .filter(|goal| steps_to(*goal).all(|(index, step)| is_blocked(index, step)))
            .collect()
    }

    pub fn record(&mut self, proved: &[usize], more: Option<&Invariants>) {
        if proved.is_empty() {
            return;
        }
        self.open.retain(|goal| !proved.contains(goal));
        let mut invariants =
            more.map_or_else(|| self.known.clone(), |more| conjoined(&self.known, more));
        let inner: Vec<usize> = self.task.inner_places().collect();
        for (place, invariant) in invariants.iter_mut().enumerate().skip(1) {
            if inner.binary_search(&place).is_err() {
                *invariant = (!proved.contains(&place)).into();
            }
        }
        let cases: Vec<_> = self.task.places.iter().zip(invariants).collect();
        let of_node = |cases: &[(&Place, Cond)]| {
            let case =
                |(place, holds): &(&Place, Cond)| Cond::all([place.case.clone(), holds.clone()]);
            (cases[0].0.node, Cond::any(cases.iter().map(case)))
        };
        let nodes = cases.chunk_by(|first, second| first.0.node == second.0.node).map(of_node);
        let invariants = nodes.filter(|(_, invariant)| !invariant.is_true()).collect();
        self.lemmas.push(Lemma { nodes: self.nodes.clone(), invariants });
    }
}

pub fn is_impossible(known: [&Cond; 2], step: &Step, budget: &mut Budget) -> bool {
    let conds: Vec<Cond> = known.into_iter().chain(&step.guards).cloned().collect();
    matches!(budget.share(2 * QUERY, |budget| implint_smt::solve(&conds, budget)), Answer::Unsat)
}

fn conjoined(first: &Invariants, second: &Invariants) -> Invariants {
    let both = |(first, second): (&Cond, &Cond)| {
        let news = second.conjuncts().iter().filter(|cond| !first.conjuncts().contains(cond));
        Cond::all([first].into_iter().chain(news).cloned())
    };
    first.iter().zip(second).map(both).collect()
}
