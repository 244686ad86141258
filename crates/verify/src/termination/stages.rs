//! The methods in order, cheapest first, and their budgets.
//!
//! Whatever can find a loop that is endless by force comes first and has a budget of its own, so
//! that those findings do not depend on what else is wanted.

use std::ops::ControlFlow;

use implint_ir::{Cfg, NodeId};
use implint_lattices::Budget;
use implint_lattices::term::Polynomial;
use implint_smt::Model;

use super::endless::{Search, Sought, Source};
use super::evidence::{Line, Log, Proof};
use super::invariants::Invariants;
use super::never::{no_run_stops, stops_at};
use super::rank::{Attempt, Means, Refinement};
use super::region::{Extent, Region};
use super::simulate::{End, simulate};
use super::trap::Moves;
use super::{Cycle, Outcome, Ranking, Shape, Status, Wanted, counting};
use crate::Termination;

/// The steps that a stage has for one region, and for the whole program beside those per node.
#[derive(Clone, Copy)]
struct Allowance {
    region: u64,
    program: u64,
    per_node: u64,
}

const PLAIN: Allowance = Allowance { region: 60_000, program: 2_000_000, per_node: 300 };
const SEARCH: Allowance = Allowance { region: 300_000, program: 3_000_000, per_node: 30 };
const REFINED: Allowance = Allowance { region: 1_000_000, program: 3_000_000, per_node: 10 };
/// The further steps that a region has for each of its nodes.
const PER_REGION_NODE: u64 = 2_000;
/// With more loops open than this, invariants are cheaper than a search in each.
const FEW_LOOPS: usize = 3;
const MOST_PHASES: usize = 4;

pub struct Stages<'a> {
    source: Source<'a>,
    cfg: &'a Cfg,
    extents: &'a [Extent],
    /// For each extent.
    statuses: Vec<Status>,
    proofs: Vec<Vec<Line>>,
    invariants: Option<Invariants>,
    keeps_proof: bool,
    /// The proof that no run stops, if there is one.
    never: Option<Vec<Line>>,
}

impl<'a> Stages<'a> {
    pub fn run(
        source: Source<'a>,
        cfg: &'a Cfg,
        extents: &'a [Extent],
        wanted: Wanted,
        keeps_proof: bool,
    ) -> Stages<'a> {
        let statuses = extents.iter().map(|_| Status::Unknown).collect();
        let proofs = extents.iter().map(|_| Vec::new()).collect();
        let mut stages = Stages {
            source,
            cfg,
            extents,
            statuses,
            proofs,
            invariants: None,
            keeps_proof,
            never: None,
        };
        stages.count();
        let (at_will, others): (Vec<_>, Vec<_>) =
            stages.open().into_iter().partition(|index| extents[*index].can_be_left_at_will(cfg));
        stages.rank(&others, PLAIN, |_| Some(Vec::new()), 0);
        if stages.open().len() > at_will.len() + FEW_LOOPS {
            stages.analyze();
            stages.rank(&others, PLAIN, |_| Some(Vec::new()), 0);
        }
        stages.search(&others, Sought::Forced);
        if wanted == Wanted::Everything {
            stages.search(&at_will, Sought::Fixed);
            stages.refine();
            stages.search(&stages.open(), Sought::Steered);
            stages.prove_never();
        }
        stages
    }

    fn open(&self) -> Vec<usize> {
        (0..self.extents.len())
            .filter(|index| matches!(self.statuses[*index], Status::Unknown))
            .collect()
    }

    fn count(&mut self) {
        for (index, counter) in counting::counters(self.cfg).into_iter().enumerate() {
            let Some(counter) = counter.map(|form| form.to_expr()) else { continue };
            if self.keeps_proof {
                let budget = &mut Budget::new(u64::MAX);
                let attempt =
                    Attempt { invariants: None, means: Means::PLAIN, hint: Some(&counter) };
                let region = Region::new(self.cfg, &self.extents[index], budget);
                let proof = region.and_then(|region| attempt.run(&region, Log::new(true), budget));
                let Some((_, log)) = proof else { continue };
                self.proofs[index] = log.into_lines();
            }
            let ranking = Ranking { functions: vec![counter], shape: Shape::Lexicographic };
            self.statuses[index] = Status::Ends(ranking);
        }
    }

    /// Gives `method` each region of `indices` that is still open, the smallest first.
    fn each_open(
        &mut self,
        indices: &[usize],
        allowance: Allowance,
        method: impl Fn(&Stages, &Region, &mut Budget) -> Option<(Status, Log)>,
    ) {
        let extents = self.extents;
        let size = |index: usize| extents[index].ranges[0].len() as u64;
        let mut indices = indices.to_vec();
        indices.retain(|index| matches!(self.statuses[*index], Status::Unknown));
        indices.sort_by_key(|index| size(*index));
        let nodes = self.cfg.graph.node_count() as u64;
        let mut pool = Budget::new(allowance.program + allowance.per_node * nodes);
        for index in indices {
            let steps =
                allowance.region + PER_REGION_NODE * size(index) + allowance.per_node * nodes;
            let decided = pool.share(steps, |budget| {
                method(self, &Region::new(self.cfg, &extents[index], budget)?, budget)
            });
            if let Some((status, log)) = decided {
                (self.statuses[index], self.proofs[index]) = (status, log.into_lines());
            }
        }
    }

    /// Looks for ranking functions with the refinements that `plan` makes, if it makes any.
    fn rank(
        &mut self,
        indices: &[usize],
        allowance: Allowance,
        plan: fn(&Region) -> Option<Vec<Refinement>>,
        phases: usize,
    ) {
        self.each_open(indices, allowance, |stages, region, budget| {
            let means = Means { phases, refinements: &plan(region)? };
            let attempt = Attempt { invariants: stages.invariants.as_ref(), means, hint: None };
            let (ranking, log) = attempt.run(region, Log::new(stages.keeps_proof), budget)?;
            Some((Status::Ends(ranking), log))
        });
    }

    fn search(&mut self, indices: &[usize], sought: Sought) {
        let cfg = self.cfg;
        if !cfg.is_exact || !cfg.is_numeric || indices.is_empty() {
            return;
        }
        let mut in_procedures = (cfg.main().end..cfg.graph.node_count()).map(NodeId::new);
        let calls_are_harmless = in_procedures.all(|node| stops_at(cfg, node).is_false());
        self.each_open(indices, SEARCH, |stages, region, budget| {
            let (moves, mut log) =
                (Moves::of(region, calls_are_harmless), Log::new(stages.keeps_proof));
            let endless =
                Search::new(stages.source, region, &moves, sought).run(&mut log, budget)?;
            Some((Status::Endless(Box::new(endless)), log))
        });
    }

    fn analyze(&mut self) {
        if self.invariants.is_none() {
            let open = self.open().into_iter().map(|index| &self.extents[index]);
            let may_stop = |node| !stops_at(self.cfg, node).is_false();
            self.invariants = Some(Invariants::of(self.cfg, open, may_stop));
        }
    }

    /// Ranking functions with invariants, phases and cases.
    fn refine(&mut self) {
        let open = self.open();
        if open.is_empty() {
            return;
        }
        self.analyze();
        self.rank(&open, PLAIN, |_| Some(Vec::new()), 0);
        self.rank(&open, REFINED, looking_ahead, MOST_PHASES);
        if self.add_lemmas() {
            self.rank(&open, REFINED, looking_ahead, MOST_PHASES);
        }
        self.rank(&open, REFINED, by_direction, MOST_PHASES);
        self.rank(&open, REFINED, by_order, MOST_PHASES);
    }

    fn add_lemmas(&mut self) -> bool {
        let budget = &mut Budget::new(REFINED.region);
        let open = self.open().into_iter().take(FEW_LOOPS);
        let regions: Vec<_> =
            open.filter_map(|index| Region::new(self.cfg, &self.extents[index], budget)).collect();
        let invariants = self.invariants.as_mut().filter(|_| !regions.is_empty());
        invariants.is_some_and(|invariants| invariants.add_lemmas(self.cfg, &regions, budget))
    }

    fn prove_never(&mut self) {
        let cfg = self.cfg;
        let budget =
            &mut Budget::new(SEARCH.region + SEARCH.per_node * cfg.graph.node_count() as u64);
        // The entry's edge only assumes `--init`, so a start that it refuses is no run.
        let mut has_begun = false;
        let mut some_run_stops = || {
            let end = budget.share(budget.left() / 100, |budget| {
                simulate(cfg, &Model::default(), budget, |run| {
                    has_begun = run.node.index() != Cfg::ENTRY;
                    ControlFlow::Continue(())
                })
            });
            end == End::Stopped && has_begun
        };
        if self.verdict() == Termination::Always || some_run_stops() {
            return;
        }
        self.analyze();
        let mut log = Log::new(self.keeps_proof);
        if self.invariants.as_ref().is_some_and(|known| no_run_stops(cfg, known, &mut log, budget))
        {
            self.never = Some(log.into_lines());
        }
    }

    fn verdict(&self) -> Termination {
        if self.never.is_some() {
            Termination::Never
        } else if self.statuses.iter().any(|status| matches!(status, Status::Endless(_))) {
            Termination::NotAlways
        } else if self.statuses.iter().all(|status| matches!(status, Status::Ends(_))) {
            Termination::Always
        } else {
            Termination::Unknown
        }
    }

    pub fn into_outcome(self) -> Outcome {
        let verdict = self.verdict();
        let cycles = self.extents.iter().zip(self.statuses);
        let mut cycles: Vec<Cycle> = cycles
            .map(|(extent, status)| Cycle { kind: extent.kind, stmt: extent.stmt, status })
            .collect();
        cycles.sort_by_key(|cycle| {
            let goodness = match &cycle.status {
                Status::Endless(endless) => u8::from(!endless.is_forced),
                Status::Unknown => 2,
                Status::Ends(ranking) => 3 + u8::from(ranking.functions.is_empty()),
            };
            (cycle.stmt, cycle.kind, goodness)
        });
        cycles.dedup_by_key(|cycle| (cycle.stmt, cycle.kind));
        Outcome { verdict, cycles }
    }

    pub fn into_proof(mut self) -> Option<Proof> {
        let verdict = self.verdict();
        let endless = self.statuses.iter().position(|status| matches!(status, Status::Endless(_)));
        let lines = match verdict {
            Termination::Never => self.never?,
            Termination::NotAlways => {
                self.invariants = None;
                self.proofs.swap_remove(endless?)
            }
            Termination::Always => self.proofs.into_iter().flatten().collect(),
            Termination::Unknown => return None,
        };
        let (analysis, lemmas) = self.invariants.map(|known| (known.job, known.lemmas)).unzip();
        Some(Proof { verdict, analysis, lemmas: lemmas.unwrap_or_default(), lines })
    }
}

fn looking_ahead(_: &Region) -> Option<Vec<Refinement>> {
    Some(vec![Refinement::Lookahead; 5])
}

/// Cases by whether what the guards test goes up or down.
fn by_direction(region: &Region) -> Option<Vec<Refinement>> {
    by_signs(region.changes(&region.tested(4), 3))
}

/// Cases by which of two tested values is greater, for functions such as their maximum.
fn by_order(region: &Region) -> Option<Vec<Refinement>> {
    let tested = region.tested(4);
    let pairs =
        tested.iter().enumerate().flat_map(|(index, a)| tested[..index].iter().map(move |b| a - b));
    by_signs(pairs.filter(|difference| difference.degree() == 1).take(2).collect())
}

fn by_signs(values: Vec<Polynomial>) -> Option<Vec<Refinement>> {
    let is_any = !values.is_empty();
    let splits = values.into_iter().map(Refinement::BySign);
    is_any.then(|| splits.chain([Refinement::Lookahead, Refinement::Lookahead]).collect())
}
