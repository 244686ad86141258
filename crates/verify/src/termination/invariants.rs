//! The invariants that support ranking functions.

use std::collections::BTreeMap;

use implint_ir::paths::{System, Transition};
use implint_ir::{Cfg, NodeId, NodeKind};
use implint_lattices::Budget;
use implint_lattices::term::{Cond, Polynomial, Rel, Var};

use super::induction::{Guesses, assuming, inductive_part, proves};
use super::region::{Extent, Region, distinct, steps_into_calls};
use crate::DomainName;
use crate::analysis::{Job, States};

/// The most nodes of a program that is analyzed with polyhedra, and not just intervals.
const RELATIONAL_NODES: usize = 3_000;
/// The most nodes of a program for which lemmas are guessed.
const LEMMA_NODES: usize = 400;
const MOST_GUESSES: usize = 120;

pub struct Invariants {
    pub job: Job,
    states: States,
    pub lemmas: BTreeMap<NodeId, Cond>,
}

impl Invariants {
    /// Analyzes the program. A large one keeps states only in `extents` and procedures, and at the
    /// nodes that are `also_wanted`.
    pub fn of<'a>(
        cfg: &Cfg,
        extents: impl Iterator<Item = &'a Extent>,
        also_wanted: impl Fn(NodeId) -> bool,
    ) -> Invariants {
        let size = cfg.graph.node_count();
        // At the first node of each extent, the node after its last.
        let mut covered = vec![0; size];
        for extent in extents {
            covered[extent.ranges[0].start] = extent.ranges[0].end;
        }
        (1..size).for_each(|node| covered[node] = covered[node].max(covered[node - 1]));
        let wanted = |node: NodeId| {
            size <= LEMMA_NODES
                || node > cfg.exit
                || node.index() < covered[node.index()]
                || also_wanted(node)
        };
        let (strong, weak) = (Job::new(DomainName::Auto), Job::new(DomainName::Interval));
        let (states, job) = match (size <= RELATIONAL_NODES)
            .then(|| States::within_budget(cfg, &strong, &wanted))
        {
            Some(Some(states)) => (states, strong),
            _ => (States::of(cfg, &weak, wanted), weak),
        };
        Invariants { states, job, lemmas: BTreeMap::new() }
    }

    /// What holds of `vars` at a node whose state was kept.
    pub fn about(&self, node: NodeId, vars: &[Var]) -> Cond {
        let state = self.states.at(node).map_or(Cond::FALSE, |state| state.to_cond_about(vars));
        Cond::all([state].into_iter().chain(self.lemmas.get(&node).cloned()))
    }

    /// What holds of `vars` before `path`, and what the summary of its call adds.
    pub fn before(&self, cfg: &Cfg, path: &Transition, vars: &[Var]) -> Cond {
        let summary = path
            .call
            .as_ref()
            .map(|(callee, _)| path.returning(cfg, &self.states.cond_at(cfg[*callee].exit())));
        Cond::all([self.about(path.from, vars)].into_iter().chain(summary))
    }

    /// Proves what it can of the signs that matter to `regions`, where they are disjunctive or the
    /// analysis missed them. Tells whether anything is new.
    pub fn add_lemmas(&mut self, cfg: &Cfg, regions: &[Region], budget: &mut Budget) -> bool {
        if cfg.graph.node_count() > LEMMA_NODES {
            return false;
        }
        let guesses = distinct(regions.iter().flat_map(lemma_guesses), MOST_GUESSES);
        // What comes after the last region cannot help, unless it may call that region.
        let last = regions.iter().map(|region| region.extent.ranges[0].end).max().unwrap_or(0);
        let procedures = cfg.procedures.iter().filter(|_| last > cfg.main().end);
        let (mut cuts, mut paths) = (Vec::new(), Vec::new());
        for nodes in [cfg.main()].into_iter().chain(procedures.map(|it| it.nodes.clone())) {
            let system = System::new(cfg, nodes, &[], &|_| true);
            paths.extend(system.transitions.into_iter().chain(steps_into_calls(cfg, &system.cuts)));
            cuts.extend(system.cuts);
        }
        let cuts = cuts[1..].iter().filter(|cut| {
            (cut.index() < last || last > cfg.main().end)
                && cfg[**cut].kind != NodeKind::Exit
                && self.states.at(**cut).is_some()
        });
        let guesses: Guesses = cuts.map(|cut| (*cut, guesses.clone())).collect();
        let known = |node| self.states.cond_at(node);
        let Some(proved) = inductive_part(&paths, &known, guesses, budget) else {
            return false;
        };
        let mut is_new = false;
        for (node, lemmas) in proved {
            // Those that are left out follow from the rest, which is therefore still inductive.
            let mut solver = assuming([&known(node)]);
            let needed = lemmas.into_iter().filter(|lemma| {
                let is_needed = !proves(&mut solver, lemma, budget);
                if is_needed {
                    solver.assume(lemma);
                }
                is_needed
            });
            let lemma = Cond::all(needed);
            is_new |= !lemma.is_true() && regions.iter().any(|region| region.extent.contains(node));
            self.lemmas.insert(node, lemma);
        }
        is_new
    }
}

/// Signs of the arguments, of what the guards test and of its changes,
/// and the latter also under the loop's test.
fn lemma_guesses(region: &Region) -> Vec<Cond> {
    let signs = |values: &[Polynomial]| -> Vec<Cond> {
        let rels = [Rel::Gt, Rel::Lt, Rel::Ge, Rel::Le, Rel::Ne];
        values.iter().flat_map(|value| rels.map(|rel| value.to_cond(rel))).collect()
    };
    let tested = region.tested(6);
    let changes = signs(&region.changes(&tested, 4));
    let arguments = region.vars.iter().filter(|var| region.cfg.variables.is_register(**var));
    let arguments = signs(&arguments.map(|var| (*var).into()).collect::<Vec<_>>());
    let tests = region.guards(2);
    let guarded = tests
        .iter()
        .flat_map(|test| changes.iter().map(move |sign| Cond::any([!test, sign.clone()])));
    signs(&tested)
        .into_iter()
        .chain(changes.iter().cloned())
        .chain(arguments)
        .chain(guarded)
        .collect()
}
