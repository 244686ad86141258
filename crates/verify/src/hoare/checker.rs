//! Decides each condition of a proof.

use std::collections::BTreeMap;
use std::rc::Rc;

use implint_ir::{Cfg, Init, Lowering, NodeKind, Root};
use implint_lattices::Budget;
use implint_lattices::term::Rel;
use implint_smt::term::Formula;
use implint_syntax::{Ast, FunId, Span};

use super::obligations::{End, Obligation, Target, claim_subject};
use super::outline::{Claim, Outline};
use super::solving::{QUERY, assuming, falling, proves};
use super::{Cause, Condition, Failure, Kind, Source, Subject};
use crate::prove::Decision;
use crate::{Options, budgets, contracts, lower, lower_with};

/// A second try at a question that the solver left open.
const HARD_QUERY: u64 = 10 * QUERY;
/// All conditions of a file together.
const WHOLE_PROOF: u64 = 150_000_000;

/// Every condition of the proof in `ast`, in source order. With `frame`, a fact outlives an
/// annotation for as long as nothing assigns its variables.
pub fn check(ast: &Ast, options: &Options, frame: bool) -> Vec<Condition> {
    let budget = Budget::new(budgets::at(options.effort, WHOLE_PROOF));
    let mut checker = Checker { options, frame, budget, found: BTreeMap::new() };
    let program = graph(ast, options, Root::Program);
    checker.graph(ast, &program, true);
    let is_uncalled = |id: &FunId| !program.procedures.iter().any(|it| it.function == Some(*id));
    let uncalled = ast.function_ids().filter(is_uncalled);
    let uncalled: Vec<FunId> = uncalled.filter(|id| is_specified(ast, *id)).collect();
    if !uncalled.is_empty() {
        checker.graph(ast, &graph(ast, options, Root::Calls(&uncalled)), false);
    }
    checker.definitions(ast, &program);
    checker.found.into_iter().map(|(subject, failure)| Condition { subject, failure }).collect()
}

/// The graph that a proof is about.
pub fn graph(ast: &Ast, options: &Options, root: Root) -> Cfg {
    let any = Init::default();
    let init = if root == Root::Program { &options.init } else { &any };
    let lowering = Lowering::new(options.scoping, init);
    lower_with(ast, Lowering { root, inlines_functions: false, ..lowering })
}

/// Whether a function has a contract or an outline.
pub fn is_specified(ast: &Ast, id: FunId) -> bool {
    let mut stmts = ast.outline.annotations.keys().chain(ast.outline.variants.keys());
    ast[id].has_contract() || stmts.any(|stmt| ast[id].span.contains(ast[*stmt].span))
}

struct Checker<'a> {
    options: &'a Options,
    frame: bool,
    budget: Budget,
    found: BTreeMap<Subject, Option<Box<Failure>>>,
}

impl Checker<'_> {
    fn graph(&mut self, ast: &Ast, cfg: &Cfg, has_main: bool) {
        if !cfg.is_exact && cfg.graph.node_weights().all(|it| it.kind != NodeKind::Statement) {
            return self.give_up(ast[ast.root].span, Kind::Safety, Cause::TooManyPaths);
        }
        let outline = Outline::of(ast, cfg, self.options.scoping);
        let is_checked = |node| has_main || cfg.procedure_at(node).is_some();
        for node in cfg.graph.node_indices().filter(|node| is_checked(*node)) {
            outline
                .failure(node)
                .into_iter()
                .for_each(|(it, _)| _ = self.found.entry(it).or_default());
        }
        let mut known = vec![Vec::new(); outline.places.len()];
        let mut frames: Vec<Option<Vec<Formula>>> = vec![None; outline.places.len()];
        for (index, place) in outline.places.iter().enumerate().filter(|it| is_checked(it.1.node)) {
            for (claim, is_back) in place.claims.iter().flat_map(|it| [(it, false), (it, true)]) {
                self.found.entry(claim_subject(place, claim.span, is_back)).or_default();
            }
            let claims = place.claims.iter().map(Claim::holds);
            let claims = claims.chain(outline.said_on_arrival(place).unwrap_or_default());
            let others = outline
                .background(place)
                .into_iter()
                .chain(frames[index].take().unwrap_or_default());
            known[index] = Formula::all(claims.chain(others)).conjuncts().to_vec();
            for leg in outline.legs(index) {
                if let End::Place { index: target, .. } = leg.end
                    && self.frame
                    && target > index
                {
                    let kept = outline.framed(&known[index], &leg.route, &outline.places[target]);
                    frames[target]
                        .get_or_insert_with(|| kept.clone())
                        .retain(|it| kept.contains(it));
                }
                outline
                    .obligations(&leg)
                    .iter()
                    .for_each(|it| self.decide(&outline, &known[index], it));
            }
        }
        for index in (0..known.len()).filter(|index| is_checked(outline.places[*index].node)) {
            self.variant(&outline, index, &known);
        }
    }

    fn variant(&mut self, outline: &Outline, index: usize, known: &[Vec<Formula>]) {
        let place = &outline.places[index];
        let Some((id, term)) = outline.variant(place) else { return };
        let (span, kinds) = (outline.ast[id].span, [Kind::VariantBounded, Kind::VariantDecreases]);
        let Some(term) = term else {
            return kinds.into_iter().for_each(|kind| self.give_up(span, kind, Cause::Impure));
        };
        let says = |index: usize| Formula::all(known[index].clone());
        let falling = falling(outline, index, &term, &says, &mut self.budget);
        let routes = [outline.tests(place), outline.rounds(place, &says, &falling)];
        for (kind, routes) in kinds.into_iter().zip(routes) {
            let subject = Subject { span, kind, check: None };
            self.found.entry(subject).or_default();
            for route in routes {
                let goal = match kind == Kind::VariantBounded {
                    true => Formula::compare(term.clone(), Rel::Ge, 0),
                    false => Formula::Compare(Rel::Lt, route.value_after(&term), term.clone()),
                };
                let (route, target) = (Rc::new(route), Target::Variant(id));
                self.decide(
                    outline,
                    &known[index],
                    &Obligation { subject, from: index, route, goal, target },
                );
            }
        }
    }

    fn decide(&mut self, outline: &Outline, known: &[Formula], obligation: &Obligation) {
        let Obligation { subject, route, goal, .. } = obligation;
        let earlier = self.found.entry(*subject).or_default();
        if earlier.as_ref().is_some_and(|it| matches!(it.cause, Cause::Refuted(_))) {
            return;
        }
        let (source, budget) = (outline.places[obligation.from].source, &mut self.budget);
        if route.is_lost {
            earlier.get_or_insert(Box::new(Failure {
                cause: Cause::TooManyPaths,
                source,
                implication: None,
            }));
            return;
        }
        let steps = |steps| budgets::at(self.options.effort, steps);
        let prover = &mut assuming(outline, &[known, &route.facts], goal);
        if proves(prover, goal, steps(QUERY), budget) {
            return;
        }
        let cause =
            match outline.counterexample(self.options.scoping, known, obligation, prover, budget) {
                Some(counterexample) => Cause::Refuted(counterexample),
                None if earlier.is_some() || proves(prover, goal, steps(HARD_QUERY), budget) => {
                    return;
                }
                None => Cause::Undecided,
            };
        let implication = Some(outline.implication(known, obligation, prover, budget));
        *earlier = Some(Box::new(Failure { cause, source, implication }));
    }

    fn give_up(&mut self, span: Span, kind: Kind, cause: Cause) {
        let failure = Failure { cause, source: Source::Start, implication: None };
        self.found.insert(Subject { span, kind, check: None }, Some(Box::new(failure)));
    }

    /// A `def` must end. It has no contract to reason by, so the checks inside it that depend on
    /// its arguments are left to the provers of `check`.
    fn definitions(&mut self, ast: &Ast, cfg: &Cfg) {
        let mut decisions = None;
        for id in ast.function_ids().filter(|id| ast[*id].is_definition) {
            if cfg.definitions[id.index()].is_none() {
                self.give_up(ast[id].name.span, Kind::Safety, Cause::IllFounded);
            }
            let inside = self.found.iter_mut().filter(|(it, _)| ast[id].span.contains(it.span));
            for (subject, slot) in inside {
                let site = |it: &implint_ir::CheckSite| {
                    (it.span, Some(it.kind)) == (subject.span, subject.check)
                };
                let (Some(failure), Some(index)) = (&mut *slot, cfg.checks.iter().position(site))
                else {
                    continue;
                };
                let decide = || contracts::decide(ast, &lower(ast, self.options), self.options).0;
                match decisions.get_or_insert_with(decide).checks[index] {
                    Decision::Proved => *slot = None,
                    Decision::Violated { .. } => {}
                    Decision::Unknown { .. } => failure.cause = Cause::Undecided,
                }
            }
        }
    }
}
