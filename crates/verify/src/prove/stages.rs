//! The order of the stages, and the checks that each leaves open.

use std::collections::BTreeSet;
use std::ops::Range;

use implint_ir::{Cfg, CheckId, NodeId, NodeKind};
use implint_lattices::Budget;
use implint_syntax::Ast;

use super::attempt::{Attempt, CHEAP, DEAR, Technique};
use super::scale::Scale;
use super::survey::{Keep, Survey};
use super::task::Task;
use super::{Decision, Decisions, Proof, slice, window};
use crate::analysis::{Job, Reach};
use crate::witness::{self, Effort};
use crate::{DomainName, Options};

/// The budget for polyhedra on a small program with no open check, where only the lints gain.
const IDLE_STEPS: u64 = 50_000;
/// The budget for all tasks of a program: this much, and some for each node.
const SPARE_STEPS: u64 = 30_000_000;
const STEPS_PER_NODE: u64 = 500;
/// The budget that setting up a task takes, for each of its nodes and each unit of its size.
const TASK_COST: u64 = 150;

/// The verdict on each check of `cfg`.
pub fn decide(ast: &Ast, cfg: &Cfg, options: &Options) -> Decisions {
    decide_at(Scale::USUAL, ast, cfg, options)
}

pub(super) fn decide_at(scale: Scale, ast: &Ast, cfg: &Cfg, options: &Options) -> Decisions {
    let is_auto = options.domain == DomainName::Auto;
    let first = Job::new(if is_auto { DomainName::Interval } else { options.domain });
    let survey = Survey::of(
        cfg,
        &first,
        if is_auto { Keep::Trails { spacing: scale.spacing } } else { Keep::NoOthers },
    );
    let survey = survey.unwrap_or_else(|| Survey::ignorant(cfg));
    let mut stages = Stages {
        scale,
        ast,
        cfg,
        options,
        open: survey.failures.iter().copied().collect(),
        survey,
        tried: BTreeSet::new(),
        checks: vec![Decision::Proved; cfg.checks.len()],
        proof: Proof { analyses: vec![first], lemmas: Vec::new() },
        budget: Budget::new(SPARE_STEPS + STEPS_PER_NODE * cfg.graph.node_count() as u64),
    };
    if is_auto {
        stages.auto();
    } else {
        stages.refute(Effort::Quick);
        stages.refute(Effort::Deep);
    }
    stages.finish()
}

struct Stages<'a> {
    scale: Scale,
    ast: &'a Ast,
    cfg: &'a Cfg,
    options: &'a Options,
    survey: Survey,
    /// The `Fail` nodes that are not proved unreachable, of checks that have no witness.
    open: BTreeSet<NodeId>,
    /// Each goal with the start of each window that it has had.
    tried: BTreeSet<(NodeId, usize)>,
    checks: Vec<Decision>,
    proof: Proof,
    budget: Budget,
}

impl Stages<'_> {
    fn auto(&mut self) {
        let Scale { small, widths: [narrow, wider @ ..], .. } = self.scale;
        let is_small = self.cfg.graph.node_count() <= small;
        if is_small {
            self.resurvey();
        }
        let mut attempts = Vec::new();
        self.attempt(if is_small { small } else { narrow }, &mut attempts);
        self.refute(Effort::Quick);
        if !is_small && !self.open.is_empty() {
            wider.into_iter().for_each(|width| self.attempt(width, &mut attempts));
            let goals: Vec<NodeId> =
                self.open.iter().copied().filter(|goal| *goal < self.cfg.exit).collect();
            let slice = slice::of(self.scale, self.cfg, self.cfg.main(), &goals);
            self.analyze(Job { slice: Some(slice), ..Job::new(DomainName::Auto) });
        }
        for attempt in &mut attempts {
            self.pursue(attempt, DEAR);
        }
        self.refute(Effort::Deep);
        for domain in
            DomainName::SINGLE.into_iter().filter(|domain| *domain != DomainName::Interval)
        {
            self.analyze(Job::new(domain));
        }
    }

    /// Surveys a small program again with the strongest domain, which also finds more dead code.
    fn resurvey(&mut self) {
        let most_steps = self.open.is_empty().then_some(IDLE_STEPS);
        let job = Job { most_steps, ..Job::new(DomainName::Auto) };
        if let Some(mut survey) = Survey::of(self.cfg, &job, Keep::All) {
            survey.reach.meet_with(&self.survey.reach);
            self.open.retain(|goal| survey.reach.has_node(*goal));
            self.survey = survey;
            self.proof.analyses.push(job);
        }
    }

    fn analyze(&mut self, job: Job) {
        if self.open.is_empty() {
            return;
        }
        let covered = job.slice.as_ref().map_or(0..usize::MAX, |slice| slice.nodes.clone());
        let (reach, before) = (Reach::of(self.cfg, &job), self.open.len());
        self.open.retain(|goal| reach.has_node(*goal) || !covered.contains(&goal.index()));
        if self.open.len() < before {
            self.proof.analyses.push(job);
        }
    }

    /// Makes a task for each open check, or one for all that share a slice, and tries the cheap
    /// techniques. Those that are not done go to `attempts`.
    fn attempt(&mut self, width: usize, attempts: &mut Vec<Attempt>) {
        let mut waiting = self.open.clone();
        while let Some(goal) = waiting.pop_last().filter(|_| !self.budget.is_spent()) {
            let Some(nodes) = window::around(self.cfg, &self.survey, goal, width) else { continue };
            if !self.open.contains(&goal) || !self.tried.insert((goal, nodes.start)) {
                continue;
            }
            self.budget.spend(TASK_COST * nodes.len() as u64);
            let slice = slice::of(self.scale, self.cfg, nodes.clone(), &[goal]);
            let shares_slice = |other: &NodeId| {
                let own = slice::of(self.scale, self.cfg, nodes.clone(), &[*other]);
                own.variables.is_subset(&slice.variables)
            };
            let mut goals = vec![goal];
            if nodes.start == window::region(self.cfg, goal).start
                && nodes.len() <= self.scale.small
            {
                goals.extend(waiting.range(within(&nodes)).copied().filter(shares_slice));
                goals.iter().for_each(|taken| _ = waiting.remove(taken));
            }
            let task = Task::new(self.cfg, &self.survey, &slice, &goals);
            self.budget.spend(TASK_COST * task.size() as u64);
            let mut attempt = Attempt::new(task, nodes);
            self.pursue(&mut attempt, CHEAP);
            if goals.iter().any(|goal| self.open.contains(goal)) {
                attempts.push(attempt);
            }
        }
    }

    fn pursue(&mut self, attempt: &mut Attempt, techniques: &[Technique]) {
        attempt.keep_goals(|goal| self.open.contains(&goal));
        attempt.run(techniques, &mut self.budget);
        for lemma in attempt.lemmas.drain(..) {
            for (node, _) in lemma.invariants.iter().filter(|(_, invariant)| invariant.is_false()) {
                self.open.remove(node);
            }
            self.proof.lemmas.push(lemma);
        }
    }

    fn refute(&mut self, effort: Effort) {
        let open: BTreeSet<CheckId> =
            self.open.iter().filter_map(|goal| check_at(self.cfg, *goal)).collect();
        if open.is_empty() || !self.options.witnesses {
            return;
        }
        let sites = open.iter().map(|check| self.cfg.checks[check.index()]);
        let targets: Vec<_> = sites.map(|site| (site.kind, site.span)).collect();
        let found =
            witness::search(self.ast, self.options.scoping, &self.options.init, &targets, effort);
        for (check, found) in open.iter().zip(found) {
            if let Some(witness::Found { witness, trace, .. }) = found {
                self.checks[check.index()] = Decision::Violated { witness, trace };
            }
        }
        let is_unrefuted = |check: CheckId| matches!(self.checks[check.index()], Decision::Proved);
        self.open.retain(|goal| check_at(self.cfg, *goal).is_some_and(is_unrefuted));
    }

    fn finish(mut self) -> Decisions {
        for &goal in self.open.iter().rev() {
            let sources =
                self.cfg.incoming(goal).filter(|(edge, _)| self.survey.reach.has_edge(*edge));
            let node = sources.map(|(_, source)| source).max().unwrap_or(goal);
            if let Some(check) = check_at(self.cfg, goal) {
                let known = self.survey.about(node, &slice::tested(self.cfg, goal));
                self.checks[check.index()] = Decision::Unknown { node, known };
            }
        }
        Decisions { checks: self.checks, reach: self.survey.reach, proof: self.proof }
    }
}

fn check_at(cfg: &Cfg, node: NodeId) -> Option<CheckId> {
    if let NodeKind::Fail(check) = cfg[node].kind { Some(check) } else { None }
}

fn within(nodes: &Range<usize>) -> Range<NodeId> {
    NodeId::new(nodes.start)..NodeId::new(nodes.end)
}
