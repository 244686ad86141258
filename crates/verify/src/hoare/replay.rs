//! Confirms a model of the solver by the concrete semantics: the annotation before is true in it,
//! and the code from there ends in a state where the goal is false.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use implint_ir::{CheckKind, NodeId, Pure, Variable, Variables};
use implint_lattices::term::Var;
use implint_lattices::{Budget, Int};
use implint_semantics::{
    Array, Choice, Evaluation, Evaluator, Fuel, Hooks, Jump, Outcome, Point, State, Store, Value,
};
use implint_smt::term::{self, Term};
use implint_smt::theory::Interpretation;
use implint_syntax::{
    Annotation, ArrayPlace, ArrayRef, Arrays, Ident, Name, Part, Scoping, Span, StmtId,
};

use super::checker::QUERY;
use super::continuation::{Continuation, Effect, call_span};
use super::obligations::{Obligation, Target};
use super::outline::{Outline, may_throw};
use super::spelling::shown;
use super::{Counterexample, Kind, Source, Values};
use crate::witness::failure;

const FUEL: Fuel = Fuel::trial(100_000);
const LONGEST_ARRAY: i64 = 2_000;
/// Where a total array has the solver's value for all other cells.
const FILLED_CELLS: std::ops::Range<i64> = -4..16;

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
        found.after.splice(..0, changed.into_iter().filter(is_new).collect::<Values>());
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

    fn node(&self) -> NodeId {
        self.outline.places[self.obligation.from].node
    }

    fn integer(&self, term: &Term) -> Option<Int> {
        self.model.term(term, &self.outline.cfg.definitions, &mut Budget::new(QUERY))
    }

    /// The value of the declaration with this index.
    fn local(&self, index: usize) -> Int {
        let (cfg, scope) = (self.outline.cfg, self.outline.cfg[self.node()].scope);
        let name = cfg.scopes.variables[index].name;
        let is_visible = cfg.scopes.lookup(scope, name) == Some(index);
        self.model.value(if is_visible {
            cfg.resolve(scope, name)
        } else {
            cfg.variables.declared(index)
        })
    }

    /// The cells of `array` in the model, where it has this length if it is bounded.
    fn cells(&self, array: &term::Array, length: Option<Int>) -> Option<Vec<(Int, Int)>> {
        let cells =
            self.model.array(array, &self.outline.cfg.definitions, &mut Budget::new(QUERY))?;
        let indices: BTreeSet<Int> = match length {
            Some(length) => {
                (0..length.to_i64().filter(|it| *it <= LONGEST_ARRAY)?).map(Int::from).collect()
            }
            None => FILLED_CELLS.map(Int::from).chain(cells.listed().keys().cloned()).collect(),
        };
        Some(indices.into_iter().map(|index| (index.clone(), cells.get(&index).clone())).collect())
    }

    fn array(&self, var: Var) -> Option<Array> {
        let length = self.outline.cfg.variables.length(var).map(|it| self.model.value(it));
        Some(Array::new(
            length.clone().unwrap_or_default(),
            self.cells(&term::Array::Var(var), length)?,
        ))
    }

    fn first_state(&self) -> Option<State> {
        let (Outline { ast, cfg, .. }, node) = (self.outline, self.node());
        let bindings =
            cfg.procedure_at(node).map(|id| cfg[id].bindings.clone()).unwrap_or_default();
        let global = |name: &Name| Some((*name, self.array(Variables::named(*name))?));
        let parameter = |(position, var): (usize, &Var)| match (
            cfg.variables.meaning(*var),
            bindings.arrays.iter().position(|it| it == var),
        ) {
            (Variable::Named(name), _) => Some(Value::Global(name)),
            (_, Some(first)) if first < position => Some(Value::Alias(first)),
            _ => self.array(*var).map(Value::Array),
        };
        let mut state = State {
            globals: ast
                .names
                .iter()
                .map(|name| (name, self.model.value(Variables::named(name))))
                .collect(),
            arrays: cfg.variables.arrays.iter().map(global).collect::<Option<_>>()?,
            function: bindings.function,
            parameters: bindings.arrays.iter().enumerate().map(parameter).collect::<Option<_>>()?,
            ..State::default()
        };
        let is_start = cfg[node].kind == implint_ir::NodeKind::Entry;
        let saved = bindings.function.map_or(&ast.saved_arrays, |id| &ast[id].saved_arrays);
        for (index, source) in saved.iter().enumerate() {
            let copy = cfg.variables.special(Variable::Saved(bindings.function, index));
            state.saved.push(self.array(if is_start {
                Pure::at(ast, cfg, node).array(*source)?
            } else {
                copy
            })?);
        }
        if let Some(function) = bindings.function.filter(|_| is_start).map(|id| &ast[id]) {
            for (position, parameter) in
                function.parameters.iter().filter(|it| !it.is_array).enumerate()
            {
                let argument = cfg.variables.special(Variable::Argument(position));
                state.locals.push((parameter.name.name, self.model.value(argument)));
            }
            for saved in &function.saved {
                let value = Evaluator::new(ast, self.scoping, FUEL).value(saved.value, &state)?;
                state.locals.push((saved.name.name, value));
            }
        } else {
            let declarations = cfg.scopes.enclosing(cfg[node].scope);
            state.locals = declarations
                .map(|index| (cfg.scopes.variables[index].name, self.local(index)))
                .collect();
            state.locals.reverse();
        }
        Some(state)
    }

    fn state_of(&self, store: &Store, start: &State) -> State {
        let locals: Vec<_> = store.locals().collect();
        let visible = store.visible_locals().into_iter();
        let passed = start.parameters.iter().zip(store.arrays.parameters());
        let parameter = |(first, (_, array)): (&Value, (usize, &Array))| match first {
            Value::Array(_) => Value::Array(array.clone()),
            other => other.clone(),
        };
        State {
            globals: start
                .globals
                .iter()
                .map(|(name, _)| (*name, store.global(*name).clone()))
                .collect(),
            arrays: start
                .arrays
                .iter()
                .map(|(name, _)| (*name, store.arrays.global(*name).clone()))
                .collect(),
            parameters: passed.map(parameter).collect(),
            locals: visible.map(|(name, index)| (name, locals[index].1.clone())).collect(),
            ..start.clone()
        }
    }

    /// What the model says that each call of a `fun` does.
    fn effects(&self) -> Option<Vec<Effect>> {
        let (Outline { ast, cfg, .. }, mut effects) = (self.outline, Vec::new());
        for call in &self.obligation.route.calls {
            let Some(function) = cfg[call.callee].function.filter(|id| !ast[*id].is_definition)
            else {
                continue;
            };
            let integer = |var: Var| match call.values.get(&var) {
                Some(term::Value::Int(term)) => self.integer(term),
                _ => self.integer(&self.obligation.route.value_after(&var.into())),
            };
            let exit = integer(cfg.variables.special(Variable::Exit))
                .filter(|_| may_throw(cfg, call.callee));
            let outcome = match exit.filter(Int::is_negative) {
                Some(code) => {
                    Err(ast.names.iter().nth(usize::try_from(-2 - code.to_i64()?).ok()?)?)
                }
                None => Ok(integer(cfg.variables.special(Variable::Result))?),
            };
            let mut effect = Effect { function, integers: Vec::new(), arrays: Vec::new(), outcome };
            for (&var, value) in &call.values {
                let passed = cfg[call.callee].bindings.arrays.iter().position(|it| *it == var);
                match (value, cfg.variables.meaning(var)) {
                    (term::Value::Int(_), Variable::Named(name)) => {
                        effect.integers.push((name, integer(var)?))
                    }
                    (term::Value::Int(_), _) => {}
                    (term::Value::Array(array), _) => {
                        let name = Ident {
                            name: cfg.name_of(var).unwrap_or(ast[function].name.name),
                            span: Span::default(),
                        };
                        let place = passed
                            .map_or(ArrayPlace::Global, |it| ArrayPlace::Parameter(it as u32));
                        let cells =
                            self.cells(array, cfg.variables.length(var).and_then(integer))?;
                        effect.arrays.push((ArrayRef { name, place }, cells));
                    }
                }
            }
            effects.push(effect);
        }
        Some(effects)
    }

    /// Those of `vars` that the author can name, with their values in `state`.
    fn values(&self, state: &State, vars: impl Iterator<Item = Var>) -> Values {
        let (Outline { ast, cfg, .. }, node) = (self.outline, self.node());
        let bindings =
            cfg.procedure_at(node).map(|id| cfg[id].bindings.clone()).unwrap_or_default();
        let integer = |name: Name| {
            state
                .locals
                .iter()
                .rev()
                .chain(&state.globals)
                .find(|it| it.0 == name)
                .map(|it| it.1.to_string())
        };
        let value = |var: Var| {
            let var =
                if let Variable::Length(array) = cfg.variables.meaning(var) { array } else { var };
            let array = match cfg.variables.meaning(var) {
                Variable::Argument(position) if cfg[node].kind == implint_ir::NodeKind::Entry => {
                    let name = ast[state.function?]
                        .parameters
                        .iter()
                        .filter(|it| !it.is_array)
                        .nth(position)?
                        .name
                        .name;
                    return Some((ast.names[name].to_owned(), integer(name)?));
                }
                Variable::Saved(_, index) => state.saved.get(index)?,
                Variable::Passed(_) => {
                    match state.parameters.get(bindings.arrays.iter().position(|it| *it == var)?)? {
                        Value::Array(array) => array,
                        _ => return None,
                    }
                }
                Variable::Named(name) if cfg.variables.is_array(var) => {
                    &state.arrays.iter().find(|it| it.0 == name)?.1
                }
                Variable::Local(index) => {
                    let found = state
                        .locals
                        .iter()
                        .rev()
                        .find(|it| it.0 == cfg.scopes.variables[index].name)?;
                    return Some((shown(ast, cfg, node, var)?, found.1.to_string()));
                }
                _ => return Some((shown(ast, cfg, node, var)?, integer(cfg.name_of(var)?)?)),
            };
            Some((shown(ast, cfg, node, var)?, spelled(array, ast.arrays)))
        };
        let mut values: Values = vars.filter_map(value).collect();
        values.sort_by_key(|(name, _)| (name.starts_with("old("), name.clone()));
        values.dedup_by(|a, b| a.0 == b.0);
        values
    }
}

fn spelled(array: &Array, arrays: Arrays) -> String {
    if arrays == Arrays::Bounded {
        let length = array.length().to_i64().unwrap_or(LONGEST_ARRAY).min(LONGEST_ARRAY);
        let cells: Vec<_> = (0..length).map(|index| array.get(&index.into()).to_string()).collect();
        return format!("[{}]", cells.join(","));
    }
    let cells = array.cells().filter(|(_, value)| !value.is_zero()).take(LONGEST_ARRAY as usize);
    format!(
        "{{{}}}",
        cells.map(|(index, value)| format!("{index}:{value}")).collect::<Vec<_>>().join(",")
    )
}
