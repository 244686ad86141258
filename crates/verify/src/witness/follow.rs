//! Concolic execution: follows a run, and records how its decisions depend on its inputs
//! (Godefroid, Klarlund and Sen, "DART: directed automated random testing", 2005).

use std::collections::BTreeMap;

use implint_ir::{Cfg, CheckKind, NodeId, NodeKind, Variables};
use implint_lattices::term::{Op, Rel, Var};
use implint_lattices::{Budget, Int};
use implint_syntax::Span;

use super::distance::Place;
use super::feed::{Answer, Feed, begin};
use super::path::{Path, Value};
use super::space::Start;
use super::subject::{Guards, Subject};
use crate::simulate::{Cells, End, Simulation, Site, World};

/// What one step of a simulation costs, in steps of the concrete semantics.
const STEP_COST: u64 = 2;
/// How many written cells of each array are compared between two programs.
const COMPARED_CELLS: usize = 16;

/// What the search wants of a run. It only orders the attempts: the judge decides.
#[derive(Clone, Copy)]
pub enum Aim<'a> {
    /// To take each branch.
    Coverage,
    /// To fail a check of which this function says yes.
    Checks(&'a dyn Fn(CheckKind, Span) -> bool),
    /// That two programs end in different states.
    Difference,
}

impl Aim<'_> {
    /// Whether a test at `node` may meet the aim at once.
    pub(super) fn is_near(self, cfg: &Cfg, guards: &Guards, node: NodeId) -> bool {
        let Aim::Checks(is_target) = self else { return false };
        let mut checks = guards[node.index()].iter().map(|check| cfg.checks[check.index()]);
        checks.any(|check| is_target(check.kind, check.span))
    }
}

/// The path of the runs from `start`, for at most `fuel` steps of each.
pub fn follow(subject: &Subject, aim: Aim, start: &Start, fuel: u64) -> Path {
    simulate(subject, Some(aim), start, fuel)
}

/// The same without symbols and decisions, which is cheaper.
pub fn measure(subject: &Subject, start: &Start, fuel: u64) -> Path {
    simulate(subject, None, start, fuel)
}

fn simulate(subject: &Subject, aim: Option<Aim>, start: &Start, fuel: u64) -> Path {
    let mut path = Path::default();
    let first: Vec<Value> = (subject.space.variables.iter().zip(&start.values))
        .map(|(x, value)| {
            path.variable(value.clone(), aim.is_none() || x.allowed.single().is_some())
        })
        .collect();
    let mut finished = Vec::new();
    for program in 0..subject.programs.len() {
        let (cfg, guards) = (subject.cfg(program), subject.guards(program));
        let feed = Feed::new(subject, program, start);
        let follower = Follower { cfg, guards, program, aim, feed, path };
        let mut run = begin(subject, program, &first, follower);
        let mut budget = Budget::new(fuel);
        let end = loop {
            if cfg[run.node].kind == NodeKind::Statement {
                run.world.path.next_statement();
            }
            if let Err(end) = run.step(&mut budget) {
                break end;
            }
        };
        path = std::mem::take(&mut run.world.path);
        path.cost += STEP_COST * (fuel - budget.left()) + 8 * first.len() as u64;
        (path.steps, path.end) = (path.steps + fuel - budget.left(), Some(end));
        match end {
            End::Finished => finished.push(run),
            End::Blocked | End::Failed => path.blame(),
            End::CutShort => {}
        }
    }
    if let (Some(Aim::Difference), Ok(runs)) = (aim, finished.try_into()) {
        compare_ends(subject, runs, &first, &mut path);
    }
    path.finish()
}

/// Adds a decision for each variable, and for some cells, on whether two runs end with one value.
fn compare_ends(
    subject: &Subject,
    mut runs: [Simulation<Follower>; 2],
    first: &[Value],
    path: &mut Path,
) {
    let (space, site) = (&subject.space, Site { node: NodeId::end(), part: 0 });
    let mut lasts = [first.to_vec(), first.to_vec()];
    let mut arrays = vec![Vec::new(); space.arrays.len()];
    for (program, (run, last)) in runs.iter().zip(&mut lasts).enumerate() {
        for &(name, index) in &space.globals[program] {
            last[index] = run.value(Variables::named(name));
        }
        for (&array, &index) in &run.world.feed.arrays {
            arrays[index].push(run.array(array));
            let length = run.world.cfg.variables.length(array).zip(space.arrays[index].length);
            length.into_iter().for_each(|(var, index)| last[index] = run.value(var));
        }
    }
    for both in arrays.iter().filter(|both| both.len() == 2) {
        let written = both.iter().flat_map(|cells| Cells::indices(cells));
        let written: BTreeMap<&Int, &Value> = written.map(|it| (&it.number, it)).collect();
        for index in written.into_values().take(COMPARED_CELLS) {
            for ((run, cells), last) in runs.iter_mut().zip(both).zip(&mut lasts) {
                std::mem::swap(path, &mut run.world.path);
                last.push(cells.read(&mut run.world, site, index));
                std::mem::swap(path, &mut run.world.path);
            }
        }
    }
    for (part, (a, b)) in (1..).zip(lasts[0].iter().zip(&lasts[1])) {
        path.compare((0, Site { part, ..site }), a, Rel::Eq, b, true);
    }
}

struct Follower<'a> {
    cfg: &'a Cfg,
    guards: &'a Guards,
    program: usize,
    /// Without one, no value is symbolic.
    aim: Option<Aim<'a>>,
    feed: Feed<'a>,
    path: Path,
}

impl Follower<'_> {
    fn place(&self, site: Site) -> Place {
        (self.program, site)
    }

    fn is_near(&self, node: NodeId) -> bool {
        self.aim.is_some_and(|aim| aim.is_near(self.cfg, self.guards, node))
    }

    /// The next choice. It is a constant in a run without symbols.
    fn answer(&mut self, node: NodeId, is_test: bool) -> (Answer, Int) {
        let (answer, number) = self.feed.answer();
        if matches!(answer, Answer::Choice(_)) && self.program == 0 {
            self.path.choosers.push((node, is_test.then(|| !number.is_zero())));
        }
        (if self.aim.is_some() { answer } else { Answer::Fixed(number.clone()) }, number)
    }
}

impl World for Follower<'_> {
    type Value = Value;

    fn choose(&mut self, node: NodeId) -> Value {
        match self.answer(node, false) {
            (Answer::Choice(index), number) => self.path.chosen_number(index, number),
            (Answer::Variable(index), _) => self.path.value_of(Var(index as u32)),
            (Answer::Fixed(_), number) => number.into(),
        }
    }

    fn choose_truth(&mut self, node: NodeId) -> bool {
        let (answer, number) = self.answer(node, true);
        if let Answer::Choice(index) = answer {
            let is_urgent = self.is_near(node);
            let place = self.place(Site { node, part: 0 });
            self.path.chosen_truth(place, index, !number.is_zero(), is_urgent);
        }
        !number.is_zero()
    }

    fn first_cell(&mut self, site: Site, array: Var, index: &Value) -> Value {
        let Some((array, number)) = self.feed.cell(array, &index.number) else {
            return Value::default();
        };
        match self.aim {
            Some(_) => self.path.first_cell(self.place(site), array, index, number),
            None => number.into(),
        }
    }

    fn operation(&mut self, op: Op, a: &Value, b: &Value) -> Option<Value> {
        self.path.operation(op, a, b)
    }

    fn compare(&mut self, site: Site, a: &Value, rel: Rel, b: &Value) -> bool {
        let is_urgent = (a.is_symbolic() || b.is_symbolic()) && self.is_near(site.node);
        let holds = self.path.compare(self.place(site), a, rel, b, is_urgent);
        self.path.distances.note(self.place(site), &a.number, rel, &b.number, holds);
        holds
    }

    fn may_alias(&mut self, site: Site, read: &Value, written: &Value) {
        self.path.may_alias(self.place(site), read, written);
    }
}
