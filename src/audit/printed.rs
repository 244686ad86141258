//! The conditions as `analyze` and `check` print them, read back by the parser and evaluated by the
//! concrete semantics.
//!
//! They are merged, simplified, spelled and placed after the analysis, and each of those could go
//! wrong.

use implint_lattices::Int;
use implint_semantics::{Array, Evaluator, Fuel, Hooks, Outcome, Point, Run, State, Store};
use implint_syntax::{
    ArrayPlace, ArrayRef, Ast, Ident, LineIndex, Name, ParseOptions, Part, Scoping, Span, Stmt,
    StmtId, continues_name, print,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Contradiction;
use crate::annotate::Annotation;
use crate::dataflow::mentions;
use crate::model::FileReport;

/// The steps for evaluating one condition.
const FUEL: Fuel = Fuel::trial(20_000);

pub struct Printed<'a> {
    ast: &'a Ast,
    /// Indices into `invariants`, whose first is that of the exit.
    points: FxHashMap<Point, Vec<usize>>,
    invariants: Vec<Invariant>,
    arrays: FxHashSet<Name>,
}

struct Invariant {
    text: String,
    span: Span,
    /// It is read when a run first comes to it.
    read: Option<Box<Condition>>,
}

/// A program that ends in an assertion of the invariant.
struct Condition {
    ast: Ast,
    cond: Part,
    /// Its variables, each with the audited program's name for it and whether it is an array.
    names: Vec<(Name, Name, bool)>,
}

/// The values at one point of a run.
struct Values<'a> {
    number: &'a dyn Fn(Name) -> Int,
    array: &'a dyn Fn(Name) -> Array,
}

impl<'a> Printed<'a> {
    pub fn new(
        text: &str,
        ast: &'a Ast,
        annotation: Annotation,
        report: &FileReport,
    ) -> Printed<'a> {
        let end = ast[ast.root].span.end;
        let exit = Invariant {
            text: annotation.exit.invariant,
            span: Span { start: end, end },
            read: None,
        };
        let mut arrays = FxHashSet::from_iter(implint_semantics::global_arrays(ast));
        let parameters = ast.functions.iter().flat_map(|function| &function.parameters);
        arrays.extend(parameters.filter(|it| it.is_array).map(|it| it.name.name));
        let mut printed =
            Printed { ast, points: FxHashMap::default(), invariants: vec![exit], arrays };
        // A reader takes a condition for every assertion that was made of the text after it.
        let mut made = FxHashMap::<Span, Vec<StmtId>>::default();
        for parent in ast.stmts().map(|id| &ast[id]) {
            let own = mentions::children(&parent.kind).filter(|id| ast[*id].span != parent.span);
            own.for_each(|id| made.entry(ast[id].span).or_default().push(id));
        }
        for point in annotation.points {
            let is_assertion = |id: &&StmtId| matches!(ast[**id].kind, Stmt::Assert(_));
            let copies = made
                .get(&point.span)
                .filter(|_| is_assertion(&&point.stmt) && ast[point.stmt].span == point.span);
            let copies = copies.into_iter().flatten().filter(is_assertion);
            printed.add(copies.copied().chain([point.stmt]), point.span, point.invariant);
        }
        let lines = LineIndex::new(text);
        let mut assertions = FxHashMap::<_, Vec<_>>::default();
        for id in ast.stmts().filter(|id| matches!(ast[*id].kind, Stmt::Assert(_))) {
            if !mentions::has_effects(ast, id) {
                assertions.entry(lines.position(ast[id].span.start)).or_default().push(id);
            }
        }
        for finding in report.findings.iter().filter(|it| it.rule == "assertion-unproved") {
            let known = finding.message.split_once("; known here: ").map(|(_, known)| known);
            let stmts = assertions.get(&(finding.region.line, finding.region.column));
            if let (Some(known), Some(stmts)) = (known.filter(|it| !it.ends_with("...")), stmts) {
                printed.add(stmts.iter().copied(), ast[stmts[0]].span, known.to_owned());
            }
        }
        printed
    }

    fn add(&mut self, stmts: impl Iterator<Item = StmtId>, span: Span, text: String) {
        for id in stmts {
            let is_while = matches!(self.ast[id].kind, Stmt::While { .. });
            let point = if is_while { Point::Test(id) } else { Point::Before(id) };
            let indices = self.points.entry(point).or_default();
            if indices.last() != Some(&self.invariants.len()) {
                indices.push(self.invariants.len());
            }
        }
        self.invariants.push(Invariant { text, span, read: None });
    }

    /// What it contradicts that a run is at `point` with `store`.
    pub fn at(&mut self, point: Point, store: &Store) -> Option<Contradiction> {
        let function = store.arrays.function().map(|id| &self.ast[id]);
        let array = |name: Name| {
            let parameters = function.iter().flat_map(|it| &it.parameters).filter(|it| it.is_array);
            let position = parameters.map(|it| it.name.name).position(|it| it == name);
            let place = position.map_or(ArrayPlace::Global, |at| ArrayPlace::Parameter(at as u32));
            store
                .arrays
                .get(ArrayRef { name: Ident { name, span: Span::default() }, place })
                .clone()
        };
        let values = Values { number: &|name| store[name].clone(), array: &array };
        let mut indices = self.points.get(&point)?.iter();
        indices.find_map(|index| self.invariants[*index].against(self.ast, &self.arrays, &values))
    }

    /// What the last state of `run` contradicts.
    pub fn at_exit(&mut self, run: &Run) -> Option<Contradiction> {
        let array = |name| {
            run.arrays
                .iter()
                .find(|(other, _)| *other == name)
                .map(|it| it.1.clone())
                .unwrap_or_default()
        };
        let values = Values { number: &|name| run.value(name).clone(), array: &array };
        (run.outcome == Outcome::Terminated)
            .then(|| self.invariants[0].against(self.ast, &self.arrays, &values))?
    }
}

impl Invariant {
    fn against(
        &mut self,
        program: &Ast,
        arrays: &FxHashSet<Name>,
        values: &Values,
    ) -> Option<Contradiction> {
        if self.text == "true" {
            return None;
        }
        if self.read.is_none() {
            self.read = Condition::read(&self.text, program, arrays).map(Box::new);
        }
        let fault = match self.read.as_ref().map(|condition| condition.holds(values)) {
            Some(Some(true)) => return None,
            Some(Some(false)) => "is false in a run",
            Some(None) => "has no value in a run",
            None => "is no condition on the program's variables",
        };
        Some(Contradiction {
            span: self.span,
            message: format!("the invariant `{}` {fault}", self.text),
        })
    }
}

impl Condition {
    /// Reads `text` after the program's definitions. Each variable is assigned first, which shows
    /// that a name like `end` is one.
    fn read(text: &str, program: &Ast, arrays: &FxHashSet<Name>) -> Option<Condition> {
        let definitions = program.function_ids().filter(|id| program[*id].is_definition);
        let definitions =
            definitions.filter(|id| !program.names.is_internal(program[*id].name.name));
        let mut source: String =
            definitions.map(|id| print::function(program, id) + "\n").collect();
        let mut rest = text;
        while let Some(start) = rest.find(continues_name) {
            let end =
                rest[start..].find(|c| !continues_name(c)).map_or(rest.len(), |it| start + it);
            let (word, before, after) = (&rest[start..end], &rest[..start], &rest[end..]);
            let is_measured = before == "(" && text[..text.len() - rest.len()].ends_with("len");
            if let Some(name) = program.names.find(word).filter(|_| !after.starts_with('(')) {
                let is_array = after.starts_with('[') || is_measured;
                // An array that is only passed on needs no introduction.
                if is_array || !arrays.contains(&name) {
                    source += &format!("{word}{} := 0;\n", if is_array { "[0]" } else { "" });
                }
            }
            rest = after;
        }
        let options = ParseOptions { arrays: Some(program.arrays), ..ParseOptions::default() };
        let parsed = implint_syntax::parse(&format!("{source}assert {text}"), &options);
        let ast = parsed.errors.is_empty().then_some(parsed.ast)?;
        let last = mentions::children(&ast[ast.root].kind).next_back().unwrap_or(ast.root);
        let Stmt::Assert(cond) = ast[last].kind else { return None };
        let (mut names, own_arrays) = (Vec::new(), implint_semantics::global_arrays(&ast));
        mentions::reads(&ast, Part::Cond(cond), &mut |name, _| names.push(name));
        names.sort_unstable();
        names.dedup();
        let paired =
            |name| Some((name, program.names.find(&ast.names[name])?, own_arrays.contains(&name)));
        let names = names.into_iter().map(paired).collect::<Option<_>>()?;
        Some(Condition { ast, cond: Part::Cond(cond), names })
    }

    /// A condition that costs too much gets the benefit of the doubt.
    fn holds(&self, values: &Values) -> Option<bool> {
        let mut state = State::default();
        for &(own, name, is_array) in &self.names {
            match is_array {
                true => state.arrays.push((own, (values.array)(name))),
                false => state.globals.push((own, (values.number)(name))),
            }
        }
        let evaluator = Evaluator::new(&self.ast, Scoping::default(), FUEL);
        let result = evaluator.run(self.cond, &state, &[], Hooks::default());
        let is_cut = matches!(result.outcome, Outcome::OutOfFuel(..));
        result.value.map(|truth| truth.is_one()).or(is_cut.then_some(true))
    }
}
