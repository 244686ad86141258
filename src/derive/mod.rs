//! Derivations, as students write them: trees, sequences and the iterates of FIX.
//!
//! Each is recorded from a run of the semantics itself, so it cannot differ from `run`.

mod cases;
mod content;
pub mod expression;
mod iterates;
pub mod json;
mod justify;
pub mod latex;
mod model;
mod phrases;
mod polynomial;
mod rewrite;
mod sequence;
mod states;
pub mod text;
mod tree;

#[cfg(any(feature = "cli", feature = "playground"))]
pub use content::Content;
pub use model::Derivation;

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;

use implint_lattices::Int;
use implint_semantics::{
    Answer, Choice, Evaluator, Event, Fuel, Hooks, Input, Jump, Outcome, Pending, Phrase, Point,
    Rule, Semantics, State, Store,
};
use implint_syntax::{Ast, FunId, LineIndex, Name, Part, Scoping, print};
use model::{Body, Conclusion, Ending, Environment, Place, abridged, numeral};
use phrases::Phrases;
use states::States;

/// What to derive.
pub struct Request<'a> {
    pub ast: &'a Ast,
    pub text: &'a str,
    pub scoping: Scoping,
    pub input: &'a Input,
    /// The global variables and arrays that states show.
    pub shown: &'a [Name],
    pub semantics: Semantics,
    pub fuel: Fuel,
    /// An expression or condition to derive in place of the program, by `ns` or `sos`.
    pub subject: Option<Phrase>,
    pub style: Style,
    /// The most judgements, steps or iterates to keep.
    pub limit: usize,
}

/// The variants that courses differ in, and what to show besides.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// Expressions have rules of their own.
    pub expressions: bool,
    /// `and` and `or` evaluate both sides.
    pub strict: bool,
    /// Long statements, and the states of a sequence, get names.
    pub abbreviate: bool,
    /// Each judgement of a tree has its environment.
    pub environments: bool,
    /// Each small step has its tree.
    pub justify: bool,
    /// A sequence ends in ⟨skip, s⟩.
    pub to_skip: bool,
    /// So many iterates of each loop are written out by cases.
    pub cases: Option<usize>,
}

/// Runs the program, and keeps the beginning of its derivation.
pub fn derive(request: &Request, chooser: &mut dyn FnMut(Choice) -> Int) -> Derivation {
    let repeats = Cell::new(None);
    let page = Page {
        request,
        phrases: Phrases::new(request.ast, request.style.abbreviate),
        states: States::new(request),
        environments: Vec::new(),
        lines: LineIndex::new(request.text),
        written: 0,
        omitted: 0,
        repeats: &repeats,
    };
    let recorder: Box<dyn Recorder> = match request.semantics {
        Semantics::Natural => Box::<tree::Tree>::default(),
        Semantics::Structural => Box::<sequence::Sequence>::default(),
        Semantics::Denotational => Box::<iterates::Iterates>::default(),
    };
    let (recorder, page) = (RefCell::new(recorder), RefCell::new(page));
    let mut tracer = |event: Event, store: &Store| {
        recorder.borrow_mut().record(event, store, &mut page.borrow_mut())
    };
    let mut stepper = |rule, rest: &[Pending], store: &Store| {
        recorder.borrow_mut().stepped(rule, rest, store, &mut page.borrow_mut())
    };
    let mut observer = |_: Point, _: &Store| {
        repeats.get().map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
    };
    let hooks = Hooks {
        tracer: Some(&mut tracer),
        stepper: Some(&mut stepper),
        observer: Some(&mut observer),
        chooser: Some(chooser),
        strict: request.style.strict,
    };
    let (outcome, last) = run(request, hooks);
    let (recorder, mut page) = (recorder.into_inner(), page.into_inner());
    let ending = match (repeats.get(), outcome.span()) {
        (Some(index), _) => Ending::Repeats(index),
        (None, None) => Ending::Final(page.states.of_globals(&last.globals, &last.arrays)),
        (None, Some(span)) if outcome.is_final() => Ending::Stuck(page.place(span.start)),
        (None, Some(span)) => Ending::OutOfFuel(page.place(span.start)),
    };
    let program = match &request.input.call {
        Some((function, _)) => print::header(request.ast, *function),
        None => page.phrases.text(request.subject.unwrap_or(Phrase::Stmt(request.ast.root))),
    };
    Derivation {
        program,
        body: recorder.finish(),
        states: page.states.finish(),
        environments: page.environments,
        equations: page.phrases.abbreviations(),
        style: request.style,
        omitted: page.omitted,
        ending,
        outcome: outcome.name(),
        cause: outcome.describe(request.fuel),
    }
}

fn run(request: &Request, hooks: Hooks) -> (Outcome, State) {
    let Request { ast, scoping, input, fuel, .. } = *request;
    let part = match request.subject {
        Some(Phrase::AExpr(a)) => Part::Value(a),
        Some(Phrase::BExpr(b)) => Part::Cond(b),
        _ => {
            let run = request.semantics.run(ast, scoping, input, fuel, hooks);
            let globals = ast.names.iter().zip(run.state).collect();
            return (run.outcome, State { globals, arrays: run.arrays, ..State::default() });
        }
    };
    let first =
        State { globals: input.init.clone(), arrays: input.arrays.clone(), ..State::default() };
    let end = Evaluator::new(ast, scoping, fuel).run(part, &first, &input.choices, hooks);
    (end.outcome, end.state)
}

/// Turns the events of one semantics into its kind of derivation.
trait Recorder {
    fn record(&mut self, event: Event, store: &Store, page: &mut Page);
    fn stepped(&mut self, _: Rule, _: &[Pending], _: &Store, _: &mut Page) {}
    fn finish(self: Box<Self>) -> Body;
}

/// What the recorders write with, and how much room they have.
struct Page<'a> {
    request: &'a Request<'a>,
    phrases: Phrases,
    states: States<'a>,
    environments: Vec<Environment>,
    lines: LineIndex<'a>,
    written: usize,
    omitted: u64,
    /// The configuration that has come again, which ends the run.
    repeats: &'a Cell<Option<usize>>,
}

impl Page<'_> {
    fn has_room(&self) -> bool {
        self.written < self.request.limit && !self.states.is_full()
    }

    /// Counts one more line, and tells whether it is kept.
    fn takes_line(&mut self) -> bool {
        let fits = self.has_room();
        if fits {
            self.written += 1;
        } else {
            self.omitted += 1;
        }
        fits
    }

    fn conclusion(&self, answer: Answer) -> Conclusion {
        match answer {
            Answer::State => Conclusion::State,
            Answer::Number(n) => Conclusion::Number(n.clone()),
            Answer::Truth(truth) => Conclusion::Truth(truth),
            Answer::Jump(jump) => Conclusion::Jump(match jump {
                Jump::Return(n) => format!("return {}", numeral(n)),
                Jump::Throw(name, _) => format!("throw {}", self.request.ast.names.shown(*name)),
                Jump::Break | Jump::Continue => jump.keyword().into(),
            }),
        }
    }

    /// The call that has just begun, with the values of its arguments.
    fn application(&self, function: FunId, store: &Store) -> String {
        let (ast, mut arrays) = (self.request.ast, store.arrays.parameters());
        let arguments = ast[function].parameters.iter().filter_map(|it| match it.is_array {
            true => arrays.next().map(|(_, array)| self.states.array(array).abridged()),
            false => Some(numeral(&store[it.name.name])),
        });
        let name = ast.names.shown(ast[function].name.name);
        format!("{name}({})", arguments.collect::<Vec<_>>().join(", "))
    }

    /// The number of the present environment, if environments are shown.
    fn environment(&mut self, store: &Store) -> Option<usize> {
        self.request.style.environments.then(|| {
            let shown = |name| self.request.ast.names.shown(name).into_owned();
            let variables = store.visible_locals().into_iter();
            let mut environment: Environment =
                variables.map(|(x, at)| (shown(x), states::location(at))).collect();
            for (name, body) in store.visible_procedures() {
                environment
                    .push((shown(name), abridged(&self.phrases.text(Phrase::Stmt(body)), 60)));
            }
            self.environments.iter().position(|known| *known == environment).unwrap_or_else(|| {
                self.environments.push(environment);
                self.environments.len() - 1
            })
        })
    }

    fn place(&self, offset: u32) -> Place {
        let (line, column) = self.lines.position(offset);
        Place { line, column }
    }
}
