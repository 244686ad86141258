//! Confirms a model of the solver by the concrete semantics: the annotation before is true in it,
//! and the code from there ends in a state where the goal is false.

mod states;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use implint_ir::CheckKind;
use implint_lattices::Int;
use implint_lattices::term::Var;
use implint_semantics::{
    Choice, Evaluation, Evaluator, Fuel, Hooks, Jump, Outcome, Point, State, Store,
};
use implint_smt::theory::Interpretation;
use implint_syntax::{Annotation, Part, Scoping, StmtId};

use super::continuation::{Continuation, Effect, call_span};
use super::obligations::{Obligation, Target};
use super::outline::Outline;
use super::{Counterexample, Kind, Source, Values};
use crate::witness::failure;

const FUEL: Fuel = Fuel::trial(100_000);

pub struct Replay<'a> {
    pub outline: &'a Outline<'a>,
    pub scoping: Scoping,
    pub obligation: &'a Obligation,
    pub model: Interpretation,
    /// The variables that the obligation is about.
    pub mentioned: &'a BTreeSet<Var>,
}

impl Replay<'_> {
    pub fn run(&self) -> Option<Counterexample> {
        let (Outline { ast, cfg, .. }, place) =
            (self.outline, &self.outline.places[self.obligation.from]);
        let (evaluator, before) = (Evaluator::new(ast, self.scoping, FUEL), self.first_state()?);
        let function = before.function.map(|id| &ast[id]);
        let requires =
            function.iter().filter(|_| place.source == Source::Start).flat_map(|it| &it.requires);
        let mut premises = place.claims.iter().map(|it| it.cond).chain(requires.map(|it| it.cond));
        premises.all(|cond| evaluator.truth(cond, &before) == Some(true)).then_some(())?;

        let (stmt, is_included) = match place.source {
            Source::Start => {
                (cfg.procedure_at(place.node).map_or(ast.root, |id| cfg[id].body), true)
            }
            Source::Claim(stmt) => (stmt, false),
            Source::Loop(stmt) => (stmt, true),
        };
        let mut code = Continuation::of(ast, cfg, stmt, is_included, |index| self.local(index));
        let effects = self.effects()?;
        code.stub(&effects);
        let choices: Option<Vec<Int>> =
            self.obligation.route.choices.iter().map(|it| self.integer(it)).collect();
        let mut found = Counterexample { choices: choices?, ..Counterexample::default() };
        let header = cfg
            .scopes
            .enclosing(cfg[place.node].scope)
            .filter(|it| cfg.scopes.variables[*it].is_parameter);
        let kept = if place.source == Source::Start { before.locals.len() } else { header.count() };
        let start = State { locals: before.locals[..kept].to_vec(), ..before.clone() };
        let (end, last) = self.execute(&code, &start, &found.choices, effects.len());
        let has_arrived = matches!(end.outcome, Outcome::Interrupted(_));
        let last = last.and_then(|(state, is_goal)| (is_goal || !has_arrived).then_some(state));
        let after = match self.obligation.target {
            Target::Claim(index, position) => {
                let after = last.filter(|_| has_arrived)?;
                let cond = Part::Cond(self.outline.places[index].claims[position].cond);
                let truth = evaluator.run(cond, &after, &[], Hooks::default());
                found.error = failure(truth.outcome).map(|(kind, _)| kind);
                (found.error.is_some() || truth.value?.is_zero()).then_some(after)?
            }
            Target::Variant(id) => {
                let (after, first) = (last.filter(|_| has_arrived)?, evaluator.value(id, &before)?);
                found.variant.push(first.clone());
                if self.obligation.subject.kind == Kind::VariantDecreases {
                    found.variant.push(evaluator.value(id, &after).filter(|it| *it >= first)?);
                } else if !first.is_negative() {
                    return None;
                }
                after
            }
            Target::Failure(site) if failure(end.outcome) == Some((site.kind, site.span)) => last?,
            Target::Failure(site) => {
                let (function, mut after) =
                    (function.filter(|_| end.outcome == Outcome::Terminated)?, end.state);
                let result =
                    if let Some(Jump::Return(value)) = end.jump { value } else { Int::ZERO };
                found.after.push(("result".to_owned(), result.to_string()));
                after.locals.push((function.result, result));
                let clause = function.ensures.iter().find(|it| it.span.contains(site.span))?;
                let truth = evaluator.run(Part::Cond(clause.cond), &after, &[], Hooks::default());
                let is_false =
                    site.kind == CheckKind::Ensures && truth.value.is_some_and(|it| it.is_zero());
                (is_false || failure(truth.outcome) == Some((site.kind, site.span)))
                    .then_some(after)?
            }
        };
        found.before = self.values(&before, self.mentioned.iter().copied());
        let changed = self.values(&after, self.obligation.route.values.keys().copied());
        let is_new =
            |it: &(String, String)| !found.before.contains(it) && !it.0.starts_with("old(");
        let changed = changed.into_iter().filter(|it| is_new(it) && !found.after.contains(it));
        found.after.splice(..0, changed.collect::<Values>());
        let returned = |effect: &Effect| match &effect.outcome {
            Ok(value) => value.to_string(),
            Err(exception) => format!("the exception {}", ast.names.shown(*exception)),
        };
        found.calls = effects
            .iter()
            .map(|it| (ast.names[ast[it.function].name.name].to_owned(), returned(it)))
            .collect();
        Some(found)
    }

    /// Runs up to the next place. Gives the last state seen, and whether that is at the goal.
    fn execute(
        &self,
        code: &Continuation,
        start: &State,
        choices: &[Int],
        calls: usize,
    ) -> (Evaluation, Option<(State, bool)>) {
        let (outline, Obligation { from, target, subject, .. }) = (self.outline, self.obligation);
        let (ast, source) = (outline.ast, outline.places[*from].source);
        let sources: BTreeSet<Source> = outline.places.iter().map(|it| it.source).collect();
        let (mut last, mut has_started, mut has_tested) = (None, false, false);
        let mut observer = |point: Point, store: &Store| {
            let reached = match (point, ast.outline.annotations.get(&point.stmt())) {
                (Point::Before(id), _)
                    if id == code.marker && std::mem::replace(&mut has_started, true) =>
                {
                    Some(Source::Start)
                }
                (Point::Before(_), Some(Annotation::Entry(id) | Annotation::Preserved(id))) => {
                    Some(Source::Loop(*id))
                }
                (Point::Before(id), _) => Some(Source::Claim(id)).filter(|it| sources.contains(it)),
                (Point::Test(id), _)
                    if Source::Loop(id) == source && !std::mem::replace(&mut has_tested, true) =>
                {
                    None
                }
                (Point::Test(id), _) => Some(Source::Loop(*code.loops.get(&id).unwrap_or(&id)))
                    .filter(|it| sources.contains(it)),
            };
            let is_inside = |id: StmtId| matches!(source, Source::Loop(it) if it != id && ast[it].span.contains(code.ast[id].span));
            let (stops, is_goal) = match *target {
                Target::Variant(_) if subject.kind == Kind::VariantBounded => {
                    (has_tested && is_inside(point.stmt()), true)
                }
                Target::Variant(_) => (reached == Some(source), true),
                Target::Claim(index, _) => {
                    (reached.is_some(), reached == Some(outline.places[index].source))
                }
                Target::Failure(_) => (reached.is_some(), false),
            };
            let is_own = point.stmt().index() < ast.stmts().len()
                && store.arrays.function() == start.function;
            if stops || is_own && matches!(target, Target::Failure(_)) {
                last = Some((self.state_of(store, start), is_goal));
            }
            if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let (mut choices, mut next_call) = (choices.iter().cloned(), 0);
        let mut chooser = |choice| match choice {
            Choice::Truth(span) if span.start == call_span(0).start => {
                let is_next = next_call < calls && span == call_span(next_call);
                next_call += usize::from(is_next);
                Int::from(i64::from(is_next))
            }
            Choice::Truth(_) | Choice::Number(_) => choices.next().unwrap_or_default(),
        };
        let hooks = Hooks {
            observer: Some(&mut observer),
            chooser: Some(&mut chooser),
            ..Hooks::default()
        };
        let end = Evaluator::new(&code.ast, self.scoping, FUEL).run(
            Part::Stmt(code.rest),
            start,
            &[],
            hooks,
        );
        (end, last)
    }
}
