//! The values that a failing check meets, found by running its witness again.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use implint_lattices::Int;
use implint_semantics::{Array, Fuel, Hooks, Input, Point, Semantics, Store, Value};
use implint_syntax::{AExpr, ArrayRef, Arrays, Ast, Name, Part, Span, Stmt, StmtId};
use implint_verify::witness::failure;
use rustc_hash::FxHashMap;

use super::Context;
use crate::dataflow::mentions;
use crate::model::{CheckKind, Witness};

/// The steps of all replays for one kind of check.
const STEPS: u64 = 3_000_000;

/// The most cells of an array that is shown whole.
const MOST_CELLS: i64 = 12;

pub struct Replay<'a> {
    context: &'a Context<'a>,
    kind: CheckKind,
    /// For each check, the statements that make it and what it is about.
    places: FxHashMap<Span, (Vec<StmtId>, Vec<Part>)>,
    steps: u64,
}

impl<'a> Replay<'a> {
    /// Only assertions and indices have values that are worth showing.
    pub fn of(context: &'a Context<'a>, kind: CheckKind) -> Replay<'a> {
        let (ast, mut places) = (context.ast(), FxHashMap::<_, (Vec<_>, _)>::default());
        for id in ast.stmts().filter(|id| !mentions::has_effects(ast, *id)) {
            mentions::own_parts(ast, Part::Stmt(id), &mut |part| {
                if let Some((span, about)) = subject(ast, part, kind) {
                    places.entry(span).or_insert((Vec::new(), about)).0.push(id);
                }
            });
        }
        Replay { context, kind, places, steps: STEPS }
    }

    /// The variables of the check at `span` where `witness` fails it, but for those that it gives.
    pub fn values(&mut self, span: Span, witness: &Witness) -> BTreeMap<String, String> {
        let (ast, mut values) = (self.context.ast(), BTreeMap::new());
        let (Some((stmts, about)), Some(input)) = (self.places.get(&span), input(ast, witness))
        else {
            return values;
        };
        let (mut names, mut arrays) = (Vec::new(), Vec::<ArrayRef>::new());
        for whole in about {
            mentions::own_parts(ast, *whole, &mut |part| match part {
                Part::Read(name) if !ast.names.is_internal(name) => names.push(name),
                Part::ReadArray(array) if !ast.names.is_internal(array.name.name) => {
                    arrays.push(array)
                }
                _ => {}
            });
        }
        let mut last = None;
        let mut observe = |point: Point, store: &Store| {
            if stmts.contains(&point.stmt()) {
                let numbers: Vec<Int> = names.iter().map(|name| store[*name].clone()).collect();
                let cells: Vec<_> = arrays.iter().map(|it| self.shown(*it, store)).collect();
                last = Some((numbers, cells));
            }
            ControlFlow::Continue(())
        };
        let (scoping, fuel) = (self.context.options.scoping, Fuel::steps(self.steps));
        let run =
            Semantics::Natural.run(ast, scoping, &input, fuel, Hooks::observing(&mut observe));
        self.steps = self.steps.saturating_sub(run.steps);
        if let Some((numbers, cells)) =
            last.filter(|_| failure(run.outcome) == Some((self.kind, span)))
        {
            let spelled = |(name, n): (&Name, Int)| (ast.names[*name].to_owned(), n.to_string());
            values
                .extend(names.iter().zip(numbers).map(spelled).chain(cells.into_iter().flatten()));
        }
        values.retain(|name, value| witness.init.get(name) != Some(value));
        values
    }

    /// A short array that an assertion is about, or else the length.
    fn shown(&self, array: ArrayRef, store: &Store) -> Option<(String, String)> {
        let ast = self.context.ast();
        let (name, cells) = (&ast.names[array.name.name], store.arrays.get(array));
        let length = cells.length();
        let count = length.to_i64().filter(|n| *n <= MOST_CELLS && self.kind == CheckKind::Assert);
        (ast.arrays == Arrays::Bounded).then(|| match count {
            Some(count) => {
                let all: Vec<_> = (0..count).map(|at| cells.get(&at.into()).to_string()).collect();
                (name.to_owned(), format!("[{}]", all.join(",")))
            }
            None => (format!("len({name})"), length.to_string()),
        })
    }
}

/// The span of the check of `kind` that `part` is, and the parts that decide it.
fn subject(ast: &Ast, part: Part, kind: CheckKind) -> Option<(Span, Vec<Part>)> {
    let indexed = |array, index| vec![Part::Value(index), Part::ReadArray(array)];
    match (part, kind) {
        (Part::Stmt(id), CheckKind::Assert | CheckKind::Index) => match (&ast[id].kind, kind) {
            (Stmt::Assert(cond), CheckKind::Assert) => {
                Some((ast[id].span, vec![Part::Cond(*cond)]))
            }
            (Stmt::Store { array, index, .. }, CheckKind::Index) => {
                Some((ast[id].span, indexed(*array, *index)))
            }
            _ => None,
        },
        (Part::Value(id), CheckKind::Index) => match ast[id].kind {
            AExpr::Cell(array, index) => Some((ast[id].span, indexed(array, index))),
            _ => None,
        },
        _ => None,
    }
}

fn input(ast: &Ast, witness: &Witness) -> Option<Input> {
    let choices = witness.choices.iter().map(|choice| choice.parse().ok());
    let mut input = Input { choices: choices.collect::<Option<_>>()?, ..Input::default() };
    for (name, spelling) in &witness.init {
        match (ast.names.find(name)?, value(spelling)?) {
            (name, Value::Int(n)) => input.init.push((name, n)),
            (name, Value::Array(array)) => input.arrays.push((name, array)),
            (_, Value::Alias(_) | Value::Global(_)) => return None,
        }
    }
    if let Some(call) = &witness.call {
        let id = ast.function_ids().find(|id| ast.names[ast[*id].name.name] == call.function)?;
        input.call = Some((id, call.arguments.iter().map(|it| value(it)).collect::<Option<_>>()?));
    }
    Some(input)
}

fn value(spelling: &str) -> Option<Value> {
    let within = |open, close| spelling.strip_prefix(open)?.strip_suffix(close);
    if let Some(cells) = within('[', ']') {
        let cells = str::split_terminator(cells, ',').map(|cell| cell.parse().ok());
        Some(Value::Array(Array::of(cells.collect::<Option<_>>()?)))
    } else if let Some(cells) = within('{', '}') {
        let cell = |(index, n): (&str, &str)| Some((index.parse().ok()?, n.parse().ok()?));
        let cells = cells.split(',').filter_map(|cell| cell.split_once(':')).map(cell);
        Some(Value::Array(Array::new(Int::ZERO, cells.collect::<Option<Vec<_>>>()?)))
    } else {
        spelling.parse().ok().map(Value::Int)
    }
}
