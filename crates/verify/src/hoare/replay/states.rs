//! From a model of the solver to states of the concrete semantics, and from those to text.

use std::collections::BTreeSet;

use implint_ir::{NodeId, NodeKind, Pure, Variable, Variables};
use implint_lattices::term::Var;
use implint_lattices::{Budget, Int};
use implint_semantics::{Array, Evaluator, State, Store, Value};
use implint_smt::term::{self, Term};
use implint_syntax::{ArrayPlace, ArrayRef, Arrays, Ident, Name, Span};

use super::{FUEL, Replay};
use crate::hoare::Values;
use crate::hoare::continuation::Effect;
use crate::hoare::outline::{Outline, exit_codes};
use crate::hoare::solving::QUERY;
use crate::hoare::spelling::shown;

const LONGEST_ARRAY: i64 = 2_000;
/// Where a total array has the solver's value for all other cells.
const FILLED_CELLS: std::ops::Range<i64> = -4..16;

impl Replay<'_> {
    fn node(&self) -> NodeId {
        self.outline.places[self.obligation.from].node
    }

    pub(super) fn integer(&self, term: &Term) -> Option<Int> {
        self.model.term(term, &self.outline.cfg.definitions, &mut Budget::new(QUERY))
    }

    /// The value of the declaration with this index.
    pub(super) fn local(&self, index: usize) -> Int {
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

    pub(super) fn first_state(&self) -> Option<State> {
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
        let is_start = cfg[node].kind == NodeKind::Entry;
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

    pub(super) fn state_of(&self, store: &Store, start: &State) -> State {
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
    pub(super) fn effects(&self) -> Option<Vec<Effect>> {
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
                .filter(|_| !exit_codes(cfg, call.callee).is_empty());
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
    pub(super) fn values(&self, state: &State, vars: impl Iterator<Item = Var>) -> Values {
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
                Variable::Argument(position) if cfg[node].kind == NodeKind::Entry => {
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
        let is_helper =
            |var: &Var| cfg.name_of(*var).is_some_and(|it| ast.names[it].starts_with('#'));
        let mut values: Values = vars.filter(|var| !is_helper(var)).filter_map(value).collect();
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
