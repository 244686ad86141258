//! The search for an input on which two programs differ.

use std::cell::Cell;
use std::ops::ControlFlow;

use implint_lattices::Int;
use implint_semantics::{Fuel, Outcome, Run};
use implint_syntax::{AExpr, Ast, BExpr, Name, Stmt};

use super::pinned::{cannot_reach, never_ends};
use super::{Pair, State};
use crate::witness::{Aim, Diligence, Explorer, Hit, Trial};
use crate::{DomainName, Options, Witness};

/// How many inputs of each doubtful kind are kept, and how many of those get a closer look.
const KEPT: usize = 64;
const EXAMINED: usize = 6;
/// How often all of `auto` may try to put a state out of reach. After that only intervals do.
const DEAR_PROOFS: u32 = 2;
/// The runs near the literals that changed. The deep search affords few on a large program.
const NEARBY_RUNS: u32 = 400;
/// The fuel for a run that the search cut short.
const PATIENCE: Fuel = Fuel::steps(3_000_000);

/// An input, and what the two programs do on it.
#[derive(Debug)]
pub struct Difference<'a> {
    pub witness: Witness,
    pub behaviours: [Behaviour<'a>; 2],
    /// Why it does not refute their equivalence, if it does not.
    pub doubt: Option<Doubt>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Behaviour<'a> {
    Ends {
        state: State<'a>,
        output: Vec<String>,
    },
    /// With an error, or at an `assume`.
    Stops(Outcome),
    /// It is proved never to end.
    Diverges,
    /// It ran out of fuel, which shows nothing.
    Unfinished(Outcome),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    /// With other values of its `?`s, one program might do what the other did.
    OtherChoices,
    /// They end in the same state, and only print different things.
    OnlyOutput,
    /// One of them may just need more time.
    Unfinished,
}

/// A difference that refutes their equivalence, or else the least doubtful one.
pub fn find<'a>(pair: Pair<'a, '_>) -> Option<Difference<'a>> {
    let explorer = Explorer::new(&pair.programs, pair.options.scoping, &pair.options.init);
    let found = find_with(pair, &explorer, None);
    if found.as_ref().is_some_and(|found| found.doubt.is_none()) {
        return found;
    }
    let nearby = explorer.near_changes().and_then(|explorer| {
        find_with(pair, &explorer, Some(NEARBY_RUNS)).or_else(|| find_with(pair, &explorer, None))
    });
    found.into_iter().chain(nearby).min_by_key(|difference| difference.doubt)
}

/// Makes so many short `runs`, or else a deep search.
fn find_with<'a>(
    pair: Pair<'a, '_>,
    explorer: &Explorer<'a>,
    runs: Option<u32>,
) -> Option<Difference<'a>> {
    let globals = pair.programs.map(implint_semantics::globals);
    let has_free_choices = pair.programs.into_iter().any(chooses_freely);
    let is_determined =
        pair.programs.map(|ast| !(chooses_freely(ast) || (has_free_choices && reads(ast))));
    let judge = Judge { pair, explorer, globals, is_determined, proofs: Cell::new(0) };
    let mut suspects: Vec<(Option<Doubt>, Int, Hit)> = Vec::new();
    let plan =
        runs.map_or(explorer.plan(Diligence::Deep), |runs| explorer.plan_of_runs(runs, 1_000, 0));
    explorer.explore(Aim::Difference, plan, &mut |trial| {
        let Some(doubt) = judge.differ(trial) else { return ControlFlow::Continue(()) };
        if suspects.iter().filter(|suspect| suspect.0 == doubt).count() < KEPT {
            let hit = trial.hit();
            suspects.push((doubt, hit.magnitude(), hit));
        }
        if doubt.is_none() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    suspects.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
    let mut doubtful = Vec::new();
    for kind in suspects.chunk_by(|a, b| a.0 == b.0) {
        let (doubt, _, smallest) = &kind[0];
        let mut is_alike = |trial: &mut Trial| judge.differ(trial) == Some(*doubt);
        let shrunk = explorer.shrink(smallest, &mut explorer.shrinking_budget(1), &mut is_alike);
        // Small inputs are the easiest to prove things of, but they may all be alike.
        let spread = kind.iter().step_by(kind.len().div_ceil(EXAMINED)).map(|suspect| &suspect.2);
        for difference in [&shrunk].into_iter().chain(spread).filter_map(|it| judge.examine(it)) {
            if difference.doubt.is_none() {
                return Some(difference);
            }
            doubtful.push(difference);
        }
    }
    doubtful.into_iter().min_by_key(|difference| difference.doubt)
}

struct Judge<'a, 'e> {
    pair: Pair<'a, 'e>,
    explorer: &'e Explorer<'a>,
    globals: [Vec<Name>; 2],
    /// For each program, whether the input leaves it just one run.
    is_determined: [bool; 2],
    proofs: Cell<u32>,
}

impl<'a> Judge<'a, '_> {
    /// Whether the runs of a trial differ, and with what doubt.
    fn differ(&self, trial: &mut Trial) -> Option<Option<Doubt>> {
        let runs = [0, 1].map(|side| trial.run(side));
        let is_fixed = [0, 1].map(|side| self.is_fixed(side, &runs[side]));
        let first = self.first_values(trial);
        let [a, b] = runs;
        compare(self.pair, &[self.behaviour(0, a, &first), self.behaviour(1, b, &first)], is_fixed)
    }

    /// Replays a hit with more fuel, and proves what a run cannot show.
    fn examine(&self, hit: &Hit) -> Option<Difference<'a>> {
        let Pair { programs, options, .. } = self.pair;
        let trial = self.explorer.replay(hit);
        let (first, inputs) = (self.first_values(&trial), [0, 1].map(|side| trial.input(side)));
        let mut is_fixed = [false; 2];
        let mut behaviours = [0, 1].map(|side| {
            let (ast, input) = (programs[side], &inputs[side]);
            let fuel = Fuel::steps(PATIENCE.steps.max(hit.steps()));
            let run = implint_semantics::run(ast, options.scoping, input, fuel);
            is_fixed[side] = self.is_fixed(side, &run);
            self.behaviour(side, run, &first)
        });
        compare(self.pair, &behaviours, is_fixed)?;
        for side in [0, 1] {
            if matches!(behaviours[side], Behaviour::Unfinished(_))
                && never_ends(programs[side], options, &first, &inputs[side].choices)
            {
                behaviours[side] = Behaviour::Diverges;
            }
        }
        let is_out_of_reach = |side: usize| match &behaviours[1 - side] {
            Behaviour::Ends { state, .. } => {
                let is_dear = self.proofs.replace(self.proofs.get() + 1) < DEAR_PROOFS;
                let domain = if is_dear { DomainName::Auto } else { DomainName::Interval };
                cannot_reach(programs[side], &Options { domain, ..options.clone() }, &first, state)
            }
            Behaviour::Stops(_) | Behaviour::Diverges | Behaviour::Unfinished(_) => false,
        };
        let doubt = compare(self.pair, &behaviours, is_fixed)?.filter(|doubt| {
            *doubt != Doubt::OtherChoices || ![0, 1].into_iter().any(is_out_of_reach)
        });
        Some(Difference { witness: self.explorer.witness(hit, Aim::Difference), behaviours, doubt })
    }

    /// Whether the program could have done nothing else on this input. Both programs read the same
    /// values by `input`, but a `?` is each program's own to choose.
    fn is_fixed(&self, side: usize, run: &Run) -> bool {
        self.is_determined[side] || (run.outcome.is_final() && run.choices_made == 0)
    }

    fn first_values(&self, trial: &Trial) -> State<'a> {
        let mut first = State::default();
        (0..2).for_each(|side| first.start(self.pair.programs[side], trial.input(side)));
        first
    }

    fn behaviour(&self, side: usize, run: Run, first: &State<'a>) -> Behaviour<'a> {
        match run.outcome {
            Outcome::Terminated => {
                let mut state = first.clone();
                state.end(self.pair.programs[side], &self.globals[side], &run);
                state.integers.retain(|name, _| self.pair.compares(name));
                state.arrays.retain(|name, _| self.pair.compares(name));
                let output = if self.pair.outputs.is_none() { run.output } else { Vec::new() };
                Behaviour::Ends { state, output }
            }
            outcome if outcome.is_final() => Behaviour::Stops(outcome),
            outcome => Behaviour::Unfinished(outcome),
        }
    }
}

/// Whether two behaviours differ, and with what doubt. `is_fixed` says of each whether it is the
/// only one that its program has on this input.
fn compare(pair: Pair, behaviours: &[Behaviour; 2], is_fixed: [bool; 2]) -> Option<Option<Doubt>> {
    use Behaviour::{Diverges, Ends, Stops, Unfinished};
    let ends = behaviours.each_ref().map(|behaviour| matches!(behaviour, Ends { .. }));
    match behaviours {
        [Stops(_), Unfinished(_)] | [Unfinished(_), Stops(_)] if pair.tells_stuck => {
            Some(Some(Doubt::Unfinished))
        }
        [Stops(_), Diverges] | [Diverges, Stops(_)] if pair.tells_stuck => {
            Some((is_fixed != [true; 2]).then_some(Doubt::OtherChoices))
        }
        _ if ends == [false, false] || behaviours[0] == behaviours[1] => None,
        [Unfinished(_), _] | [_, Unfinished(_)] => Some(Some(Doubt::Unfinished)),
        [Ends { state: a, .. }, Ends { state: b, .. }] if a == b => Some(Some(Doubt::OnlyOutput)),
        _ if (ends[0] && is_fixed[1]) || (ends[1] && is_fixed[0]) => Some(None),
        _ => Some(Some(Doubt::OtherChoices)),
    }
}

/// Whether it has a `?`.
pub fn chooses_freely(ast: &Ast) -> bool {
    ast.aexprs().any(|id| matches!(ast[id].kind, AExpr::Choice))
        || ast.bexprs().any(|id| matches!(ast[id].kind, BExpr::Choice))
}

/// Whether it has an `input`.
pub fn reads(ast: &Ast) -> bool {
    ast.stmts().any(|id| matches!(ast[id].kind, Stmt::Input(_)))
}
