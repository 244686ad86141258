//! The search as its clients see it.

use std::collections::BTreeMap;

use implint_ir::Init;
use implint_lattices::{Budget, Int};
use implint_syntax::{Ast, Scoping};

use super::follow::{Aim, follow};
use super::path::Source;
use super::plan::{Diligence, Plan};
use super::space::{Argument, literals};
use super::subject::Subject;
use super::trial::{Hit, Judge, Trial};
use super::{shrink, stages};
use crate::{Witness, WitnessCall};

/// Proposes starts for one program, or for several that start alike.
pub struct Explorer<'a> {
    pub(super) subject: Subject<'a>,
}

impl<'a> Explorer<'a> {
    pub fn new(programs: &[&'a Ast], scoping: Scoping, init: &Init) -> Explorer<'a> {
        Explorer { subject: Subject::new(programs, scoping, init) }
    }

    /// An explorer of the same two programs that samples only the literals which one has more often
    /// than the other, if there are such. Among many literals, those are where they may part.
    pub fn near_changes(mut self) -> Option<Explorer<'a>> {
        let mut surplus = BTreeMap::<_, i64>::new();
        for (program, sign) in self.subject.programs.iter().zip([1, -1]) {
            literals(program.ast).for_each(|n| *surplus.entry(n).or_default() += sign);
        }
        surplus.retain(|_, count| *count != 0);
        let is_narrower =
            !surplus.is_empty() && 4 * surplus.len() < self.subject.space.constants.len();
        self.subject.space.constants = surplus.into_keys().collect();
        is_narrower.then_some(self)
    }

    pub fn plan(&self, diligence: Diligence) -> Plan {
        Plan::new(&self.subject, diligence)
    }

    /// A plan of about `runs` runs of `fuel` steps, half of them random and half directed.
    pub fn plan_of_runs(&self, runs: u32, fuel: u64, seed: u64) -> Plan {
        Plan::plan_of_runs(&self.subject, runs, fuel, seed)
    }

    /// Gives `judge` one trial after another, until it has seen enough or the plan is done.
    /// Tells the steps that it took.
    pub fn explore(&self, aim: Aim, plan: Plan, judge: &mut Judge) -> u64 {
        stages::explore(&self.subject, aim, plan, judge)
    }

    /// A trial that repeats a hit.
    pub fn replay(&self, hit: &Hit) -> Trial<'_> {
        Trial::replaying(&self.subject, hit.start.clone(), hit.steps)
    }

    /// The simplest start that `accepts` which can be found from `hit` within the budget.
    pub fn shrink(
        &self,
        hit: &Hit,
        budget: &mut Budget,
        accepts: &mut dyn FnMut(&mut Trial) -> bool,
    ) -> Hit {
        shrink::shrink(&self.subject, hit, budget, accepts)
    }

    /// The steps for shrinking so many hits.
    pub fn shrinking_budget(&self, hits: usize) -> Budget {
        Budget::new(200_000 * hits.min(16) as u64 + 16 * self.subject.size)
    }

    /// A hit for users. It lists what starts at 0 or empty only if the run's course depends on it.
    pub fn witness(&self, hit: &Hit, aim: Aim) -> Witness {
        let (subject, space, start) = (&self.subject, &self.subject.space, &hit.start);
        let path =
            follow(subject, aim, start, (16 * hit.steps + 100).min(20_000 + 8 * subject.size));
        let matters = path.symbols_used(&path.decisions);
        let is_listed = |variable: usize| matters[variable] || !start.values[variable].is_zero();
        let mut init = BTreeMap::new();
        for (index, variable) in space.variables.iter().enumerate().filter(|it| is_listed(it.0)) {
            init.extend(
                variable.spelling.map(|it| (it.to_owned(), start.values[index].to_string())),
            );
        }
        for (index, array) in space.arrays.iter().enumerate() {
            let is_own = |source: &Source| matches!(source, Source::Cell(it, _) if *it == index);
            if array.length.is_some_and(is_listed)
                || start.cells[index].values().any(|cell| !cell.is_zero())
                || path.symbols.iter().zip(&matters).any(|(it, used)| *used && is_own(&it.source))
            {
                init.extend(array.spelling.map(|it| (it.to_owned(), space.spelled(index, start))));
            }
        }
        let call = space.call.as_ref().map(|(function, arguments)| {
            let ast = subject.programs[0].ast;
            let spelled = arguments.iter().map(|argument| match *argument {
                Argument::Int(index) => start.values[index].to_string(),
                Argument::Array(index) => space.spelled(index, start),
            });
            let function = ast.names[ast[*function].name.name].to_owned();
            WitnessCall { function, arguments: spelled.collect() }
        });
        Witness { init, choices: start.choices.iter().map(Int::to_string).collect(), call }
    }
}
