//! Queries about conditions, one at a time or over a stack of assumptions.

use implint_lattices::Budget;
use implint_lattices::term::Cond;

use super::context::Context;
use super::model::{Answer, Model};
use super::reasons::Failure;
use super::search::{Aim, CaseSearch};

/// How many models of the assumptions are kept to refute later goals without a search.
const MODELS_KEPT: usize = 4;

/// A stack of assumptions. The work done on them is kept from one query to the next.
#[derive(Clone, Default)]
pub struct Solver {
    assumed: Vec<Cond>,
    /// How many conditions were assumed at each `push`.
    marks: Vec<usize>,
    /// The solved forms of ever longer prefixes of `assumed`. `None` is a contradiction.
    prepared: Vec<(usize, Option<Context>)>,
    models: Vec<Model>,
    /// See [`CaseSearch::has_lemmas`].
    pub(crate) has_lemmas: bool,
    /// A point that was nearly a model of the last query.
    pub(crate) guess: Option<Model>,
}

impl Solver {
    /// Opens a scope of assumptions.
    pub fn push(&mut self) {
        self.marks.push(self.assumed.len());
    }

    /// Drops what was assumed since the matching [`Solver::push`], or everything if there is none.
    pub fn pop(&mut self) {
        let kept = self.marks.pop().unwrap_or(0);
        self.assumed.truncate(kept);
        self.prepared.truncate(self.prepared.partition_point(|(length, _)| *length <= kept));
    }

    /// Adds an assumption.
    pub fn assume(&mut self, cond: &Cond) {
        self.models.retain(|model| model.eval(cond) == Some(true));
        self.assumed.push(cond.clone());
    }

    /// Whether the assumptions can hold.
    pub fn check(&mut self, budget: &mut Budget) -> Answer {
        self.check_with(&Cond::TRUE, budget)
    }

    /// Whether the assumptions can hold together with `extra`, which is not kept.
    pub fn check_with(&mut self, extra: &Cond, budget: &mut Budget) -> Answer {
        self.query(extra, Aim::Either, budget)
    }

    /// `Unsat` if the assumptions entail `goal`, or a model of them in which it fails.
    pub fn counterexample(&mut self, goal: &Cond, budget: &mut Budget) -> Answer {
        self.query(&!goal, Aim::Either, budget)
    }

    /// Whether `goal` is proved to follow from the assumptions.
    pub fn entails(&mut self, goal: &Cond, budget: &mut Budget) -> bool {
        self.query(&!goal, Aim::Proof, budget).is_unsat()
    }

    pub(crate) fn query(&mut self, extra: &Cond, aim: Aim, budget: &mut Budget) -> Answer {
        self.guess = None;
        budget.spend(10 + 3 * self.models.len() as u64);
        if let Some(model) = self.models.iter().find(|model| model.eval(extra) == Some(true)) {
            return Answer::Sat(model.clone());
        }
        let found = self.prepare(budget).and_then(|mut context| {
            context.assume(extra, budget)?;
            let holds = |model: &Model| {
                self.assumed.iter().chain([extra]).all(|cond| model.eval(cond) == Some(true))
            };
            let mut search = CaseSearch::new(aim, &holds, budget);
            search.has_lemmas = self.has_lemmas;
            let found = search.run(context);
            self.guess = search.guess;
            found
        });
        if let Ok(model) = &found {
            self.models.truncate(MODELS_KEPT - 1);
            self.models.insert(0, model.clone());
        }
        Answer::of(found)
    }

    /// A context that holds all assumptions. One is kept for the end of every scope.
    fn prepare(&mut self, budget: &mut Budget) -> Result<Context, Failure> {
        loop {
            let (done, mut context) = match self.prepared.last() {
                None => (0, Context::default()),
                Some((_, None)) => return Err(Failure::OUTRIGHT),
                Some((done, Some(context))) => (*done, context.fork(budget)?),
            };
            if done == self.assumed.len() {
                return Ok(context);
            }
            let next_mark = self.marks.partition_point(|mark| *mark <= done);
            let end = self.marks.get(next_mark).copied().unwrap_or(self.assumed.len());
            let absorbed = self.assumed[done..end]
                .iter()
                .try_for_each(|cond| context.assume(cond, budget))
                .and_then(|()| context.settle(budget));
            if absorbed == Err(Failure::GaveUp) {
                return Err(Failure::GaveUp);
            }
            if self.marks.binary_search(&done).is_err() {
                self.prepared.pop();
            }
            self.prepared.push((end, absorbed.is_ok().then_some(context)));
        }
    }
}

/// Whether `conds` can hold together.
pub fn solve(conds: &[Cond], budget: &mut Budget) -> Answer {
    let mut context = Context::default();
    let holds = |model: &Model| conds.iter().all(|cond| model.eval(cond) == Some(true));
    let assumed = conds.iter().try_for_each(|cond| context.assume(cond, budget));
    Answer::of(assumed.and_then(|()| CaseSearch::new(Aim::Either, &holds, budget).run(context)))
}
