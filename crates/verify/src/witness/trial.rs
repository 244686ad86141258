//! One start, put to the concrete semantics.

use implint_lattices::Int;
use implint_semantics::{Fuel, Hooks, Input, Observer, Outcome, Resource, Run};

use super::Explorer;
use super::sample::Sampler;
use super::space::Start;

/// A start for a judge to run. Its choices are decided as the runs ask for them.
pub struct Trial<'a> {
    explorer: &'a Explorer<'a>,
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
        let values = self.start.values.iter().chain(&self.start.choices);
        values.fold(Int::ZERO, |sum, value| sum + value.abs())
    }
}

impl<'a> Trial<'a> {
    pub(super) fn new(
        explorer: &'a Explorer,
        start: Start,
        sampler: Sampler<'a>,
        fuel: u64,
    ) -> Self {
        Trial { sampler: Some(sampler), ..Trial::replaying(explorer, start, fuel) }
    }

    /// A trial whose choices past the end of the list are 0.
    pub(super) fn replaying(explorer: &'a Explorer, start: Start, fuel: u64) -> Self {
        let fuel = fuel.min(Fuel::DEFAULT.steps);
        let sampler = None;
        Trial { explorer, start, sampler, fuel, steps: 0, choices_made: 0, cost: 0, was_cut: false }
    }

    /// Runs the explorer's program number `program`. Each reads the choices from their beginning.
    pub fn run(&mut self, program: usize) -> Run {
        self.run_with(program, None)
    }

    /// Runs a program under an observer.
    pub fn observe(&mut self, program: usize, observer: &mut Observer) -> Run {
        self.run_with(program, Some(observer))
    }

    /// The start, with the choices made so far.
    pub fn input(&self, program: usize) -> Input {
        let globals = self.explorer.space.globals[program].iter();
        let init = globals.map(|&(name, index)| (name, self.start.values[index].clone())).collect();
        Input { init, choices: self.start.choices.clone(), ..Input::default() }
    }

    /// The start, without the choices that no run made or that are 0 anyway.
    pub fn hit(&self) -> Hit {
        let mut start = self.start.clone();
        start.choices.truncate(self.choices_made);
        let last = start.choices.iter().rposition(|choice| !choice.is_zero());
        start.choices.truncate(last.map_or(0, |index| index + 1));
        Hit { start, steps: if self.was_cut { self.fuel } else { self.steps } }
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
        let run = self.explorer.run(program, &input, Fuel::steps(self.fuel), hooks);
        self.steps = self.steps.max(run.steps);
        self.choices_made = self.choices_made.max(run.choices_made);
        self.cost += OVERHEAD + self.explorer.size + run.steps + 2 * made.len() as u64;
        self.was_cut |= matches!(run.outcome, Outcome::OutOfFuel(Resource::Steps, _));
        run
    }
}
