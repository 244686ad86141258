//! Follows the [schedule](super::schedule), and keeps what its stages have found.

mod results;

use std::ops::ControlFlow;

use implint_ir::{Cfg, NodeId};
use implint_lattices::Budget;
use implint_lattices::term::{Expr, Linear};
use implint_smt::Model;

use super::evidence::{Line, Log};
use super::invariants::Invariants;
use super::lasso::{LassoFinder, Sought};
use super::moves::{Moves, untouched_arrays};
use super::never::{no_run_stops, stops_at};
use super::rank::{Attempt, Toolkit};
use super::region::{Extent, Region, distinct};
use super::runs::stops;
use super::schedule::{
    FEW_LOOPS, FIRST, LEXICOGRAPHIC, LOOKING_AHEAD, Loops, Method, Plan, REST, Wanted,
};
use super::source::{Source, run_phrase};
use super::{Ranking, Shape, Status, counting, ghosts, only_run, repeated_state};
use crate::Termination;
use crate::budgets::termination::{Allowance, PER_REGION_NODE, PLAIN, RECURRENT, REFINED};

pub struct Driver<'a> {
    /// Without it, only ranking functions are sought.
    source: Option<Source<'a>>,
    cfg: &'a Cfg,
    extents: &'a [Extent],
    /// For each extent.
    pub statuses: Vec<Status>,
    proofs: Vec<Vec<Line>>,
    pub invariants: Option<Invariants>,
    keeps_proof: bool,
    /// The proof that no run stops, if there is one.
    never: Option<Vec<Line>>,
}

impl<'a> Driver<'a> {
    pub fn run(
        source: Option<Source<'a>>,
        cfg: &'a Cfg,
        extents: &'a [Extent],
        wanted: Wanted,
        keeps_proof: bool,
    ) -> Driver<'a> {
        let statuses = extents.iter().map(|_| Status::Unknown).collect();
        let proofs = extents.iter().map(|_| Vec::new()).collect();
        let mut driver = Driver {
            source,
            cfg,
            extents,
            statuses,
            proofs,
            invariants: None,
            keeps_proof,
            never: None,
        };
        let rest = if wanted == Wanted::Everything { REST } else { &[] };
        for &(loops, method) in FIRST.iter().chain(rest) {
            let mut open = driver.open();
            let is_voluntary = |index: usize| extents[index].can_be_left_at_will(cfg);
            open.retain(|it| {
                loops == Loops::All || is_voluntary(*it) == (loops == Loops::Voluntary)
            });
            if !open.is_empty() || matches!(method, Method::Never) {
                driver.apply(method, &open);
            }
        }
        driver
    }

    fn apply(&mut self, method: Method, open: &[usize]) {
        match (method, self.source) {
            (Method::Counting, _) => self.count(),
            (Method::Ranking(allowance, phases, plan), _) => {
                self.rank(open, allowance, plan, phases)
            }
            (Method::Invariants(few), _) if open.len() > few => {
                self.analyze();
                self.apply(LEXICOGRAPHIC, open);
            }
            (Method::Ghosts, _) => self.rank_with_ghosts(open),
            (Method::Lemmas, _) if self.add_lemmas() => self.apply(LOOKING_AHEAD, open),
            (Method::Invariants(_) | Method::Lemmas, _) | (_, None) => {}
            (Method::RecurrentSet(sought), Some(source)) => self.find_lassos(source, open, sought),
            (Method::RepeatedState, Some(source)) => self.watch_runs(source, open),
            (Method::OnlyRun, Some(source)) => self.run_once(source, open),
            (Method::Never, _) => self.prove_never(),
        }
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
                    Attempt { invariants: None, toolkit: Toolkit::PLAIN, hint: Some(&counter) };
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
        method: impl Fn(&Driver, &Region, &mut Budget) -> Option<(Status, Log)>,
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
    fn rank(&mut self, indices: &[usize], allowance: Allowance, plan: Plan, phases: usize) {
        self.each_open(indices, allowance, |driver, region, budget| {
            let toolkit = Toolkit { phases, refinements: &plan(region)? };
            let attempt = Attempt { invariants: driver.invariants.as_ref(), toolkit, hint: None };
            let (ranking, log) = attempt.run(region, Log::new(driver.keeps_proof), budget)?;
            let named = |function| region.extent.with_parameters(region.cfg, function);
            let plain = |it: Expr| Linear::of(&it).map_or(it, |form| form.tightened().to_expr());
            let functions = distinct(ranking.functions.iter().map(named).map(plain), usize::MAX);
            Some((Status::Ends(Ranking { functions, ..ranking }), log))
        });
    }

    fn rank_with_ghosts(&mut self, indices: &[usize]) {
        self.each_open(
            if self.cfg.is_numeric { &[] } else { indices },
            PLAIN,
            |driver, region, budget| {
                let invariants = driver.invariants.as_ref();
                let attempt = Attempt { invariants, toolkit: Toolkit::PLAIN, hint: None };
                let mut log = Log::new(driver.keeps_proof);
                log.note(|| {
                    Line::Remark(
                        "Each `v.N.entry` below stands for a cell or an application.".into(),
                    )
                });
                let (_, log) = attempt.run(&ghosts::added(region)?, log, budget)?;
                Some((Status::Ends(Ranking { functions: Vec::new(), shape: Shape::OfTerms }), log))
            },
        );
    }

    fn find_lassos(&mut self, source: Source, indices: &[usize], sought: Sought) {
        let (cfg, extents) = (self.cfg, self.extents);
        // The concrete semantics confirms the way in, but cannot tell one copy from another.
        let is_only_copy =
            |index: usize| extents.iter().filter(|it| it.stmt == extents[index].stmt).count() == 1;
        let indices = indices.iter().copied().filter(|it| cfg.is_exact || is_only_copy(*it));
        let indices = &indices.collect::<Vec<_>>();
        let untouched = untouched_arrays(cfg);
        let mut in_procedures = (cfg.main().end..cfg.graph.node_count()).map(NodeId::new);
        let calls_are_harmless = in_procedures.all(|node| stops_at(cfg, node).is_false());
        self.each_open(indices, RECURRENT, |driver, region, budget| {
            let (moves, mut log) =
                (Moves::of(region, calls_are_harmless, &untouched), Log::new(driver.keeps_proof));
            let endless = LassoFinder::new(source, region, &moves, sought).run(&mut log, budget)?;
            Some((Status::Endless(Box::new(endless)), log))
        });
    }

    fn watch_runs(&mut self, source: Source, open: &[usize]) {
        if self.cfg.is_exact && self.cfg.is_numeric {
            return;
        }
        for (place, endless) in repeated_state::find(source, self.cfg) {
            let is_there =
                |it: &&usize| (self.extents[**it].stmt, self.extents[**it].kind) == place;
            if let Some(&index) = open.iter().find(is_there) {
                let remark = format!("{} repeats a state here.", run_phrase(&endless.witness));
                self.proofs[index] =
                    vec![Line::About(self.extents[index].head), Line::Remark(remark)];
                self.statuses[index] = Status::Endless(Box::new(endless));
            }
        }
    }

    fn run_once(&mut self, source: Source, open: &[usize]) {
        if self.verdict() == Termination::Unknown && only_run::ends(source, self.cfg) {
            let ranking = Ranking { functions: Vec::new(), shape: Shape::OnlyRun };
            open.iter().for_each(|index| self.statuses[*index] = Status::Ends(ranking.clone()));
        }
    }

    fn analyze(&mut self) {
        if self.invariants.is_none() {
            let open = self.open().into_iter().map(|index| &self.extents[index]);
            let may_stop = |node| !stops_at(self.cfg, node).is_false();
            self.invariants = Some(Invariants::of(self.cfg, open, may_stop));
        }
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
            &mut Budget::new(RECURRENT.region + RECURRENT.per_node * cfg.graph.node_count() as u64);
        // The entry's edge only assumes `--init`, so a start that it refuses is no run.
        let mut has_begun = false;
        let mut some_run_stops = || {
            let has_stopped = budget.share(budget.left() / 100, |budget| {
                stops(cfg, &Model::default(), budget, |run| {
                    has_begun = run.node.index() != Cfg::ENTRY;
                    ControlFlow::Continue(())
                })
            });
            has_stopped && has_begun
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
}
