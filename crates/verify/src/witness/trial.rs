//! One start, put to the concrete semantics.

use std::ops::ControlFlow;

use implint_lattices::Int;
use implint_semantics::{Fuel, Hooks, Input, Observer, Outcome, Resource, Run};

use super::sample::Sampler;
use super::space::Start;
use super::subject::Subject;

/// A start for a judge to run. Its choices are decided as the runs ask for them.
pub struct Trial<'a> {
    subject: &'a Subject<'a>,
    pub(super) start: Start,
    sampler: Option<Sampler<'a>>,
    fuel: u64,
    /// The steps of the longest run so far, and the most choices that one made.
    steps: u64,
    choices_made: usize,
    /// The work done, in steps.
    pub(super) cost: u64,
    /// Whether a run could have used more steps.
    pub(super) was_cut: bool,
}

/// Runs a trial, and says whether the search is over.
pub type Judge<'j> = dyn FnMut(&mut Trial) -> ControlFlow<()> + 'j;

/// A start that a judge accepted.
#[derive(Clone, Debug)]
pub struct Hit {
    pub(super) start: Start,
    /// Enough fuel to repeat its runs.
    pub(super) steps: u64,
}

impl Hit {
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The sum of the sizes of its values.
    pub fn magnitude(&self) -> Int {
        self.start.clone().numbers().fold(Int::ZERO, |sum, value| sum + value.abs())
    }
}

impl<'a> Trial<'a> {
    pub(super) fn new(subject: &'a Subject, start: Start, sampler: Sampler<'a>, fuel: u64) -> Self {
        Trial { sampler: Some(sampler), ..Trial::replaying(subject, start, fuel) }
    }

    /// A trial whose choices past the end of the list are 0.
    pub(super) fn replaying(subject: &'a Subject, start: Start, fuel: u64) -> Self {
        let fuel = fuel.min(Fuel::DEFAULT.steps);
        let sampler = None;
        Trial { subject, start, sampler, fuel, steps: 0, choices_made: 0, cost: 0, was_cut: false }
    }

    /// Runs program number `program`. Each reads the choices from their beginning.
    pub fn run(&mut self, program: usize) -> Run {
        self.run_with(program, None)
    }

    /// Runs a program under an observer.
    pub fn observe(&mut self, program: usize, observer: &mut Observer) -> Run {
        self.run_with(program, Some(observer))
    }

    /// The start, with the choices made so far.
    pub fn input(&self, program: usize) -> Input {
        self.subject.space.input(program, &self.start)
    }

    /// The start, without the choices that no run made or that are 0 anyway.
    pub fn hit(&self) -> Hit {
        let mut start = self.start.clone();
        start.choices.truncate(self.choices_made);
        let last = start.choices.iter().rposition(|choice| !choice.is_zero());
        start.choices.truncate(last.map_or(0, |index| index + 1));
        Hit { start, steps: if self.was_cut { self.fuel } else { self.steps } }
    }

    /// The steps that a simulation gets to repeat its runs. A statement may be many edges.
    pub(super) fn edges(&self) -> u64 {
        (if self.was_cut { 3 } else { 16 }) * self.steps + 100
    }

    fn run_with(&mut self, program: usize, mut observer: Option<&mut Observer>) -> Run {
        /// What setting up a run costs, in steps, whatever the program.
        const OVERHEAD: u64 = 60;
        let input = self.input(program);
        let (sampler, made) = (&mut self.sampler, &mut self.start.choices);
        let mut chooser =
            |choice| sampler.as_mut().map(|it| it.choose(choice, made)).unwrap_or_default();
        let hooks = Hooks {
            observer: observer.as_mut().map(|observer| &mut **observer as _),
            ..Hooks::choosing(&mut chooser)
        };
        let run = self.subject.run(program, &input, Fuel::steps(self.fuel), hooks);
        self.steps = self.steps.max(run.steps);
        self.choices_made = self.choices_made.max(run.choices_made);
        self.cost += OVERHEAD + self.subject.size + run.steps + 2 * made.len() as u64;
        self.cost += 4 * self.start.cells.iter().map(|cells| cells.len() as u64).sum::<u64>();
        self.was_cut |= matches!(run.outcome, Outcome::OutOfFuel(Resource::Steps, _));
        run
    }
}
