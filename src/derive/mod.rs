//! Derivations, as students write them: trees, sequences and the iterates of FIX.
//!
//! Each is recorded from a run of the semantics itself, so it cannot differ from `run`.

mod iterates;
pub mod json;
pub mod latex;
mod model;
mod phrases;
mod sequence;
mod states;
pub mod text;
mod tree;

pub use model::Derivation;

use implint_lattices::Int;
use implint_semantics::{Choice, Event, Fuel, Hooks, Input, Phrase, Semantics, Store};
use implint_syntax::{Ast, LineIndex, Name, Scoping};
use model::{Body, Ending, Place};
use phrases::Phrases;
use states::States;

/// What to derive.
pub struct Request<'a> {
    pub ast: &'a Ast,
    pub text: &'a str,
    pub scoping: Scoping,
    pub input: &'a Input,
    /// The global variables that states show.
    pub shown: &'a [Name],
    pub semantics: Semantics,
    pub fuel: Fuel,
    /// Whether expressions have rules of their own.
    pub expressions: bool,
    /// The most judgements, steps or iterates to keep.
    pub limit: usize,
}

/// Runs the program, and keeps the beginning of its derivation.
pub fn derive(request: &Request, chooser: &mut dyn FnMut(Choice) -> Int) -> Derivation {
    let mut page = Page {
        request,
        phrases: Phrases::new(request.ast),
        states: States::new(request),
        lines: LineIndex::new(request.text),
        written: 0,
        omitted: 0,
    };
    let mut recorder: Box<dyn Recorder> = match request.semantics {
        Semantics::Natural => Box::<tree::Tree>::default(),
        Semantics::Structural => Box::<sequence::Sequence>::default(),
        Semantics::Denotational => Box::<iterates::Iterates>::default(),
    };
    let mut tracer = |event: Event, store: &Store| recorder.record(event, store, &mut page);
    let hooks = Hooks { tracer: Some(&mut tracer), ..Hooks::choosing(chooser) };
    let Request { ast, scoping, input, fuel, .. } = *request;
    let run = request.semantics.run(ast, scoping, input, fuel, hooks);
    let ending = match run.outcome.span() {
        None => Ending::Final(page.states.of_globals(|name| run.value(name))),
        Some(span) if run.outcome.is_final() => Ending::Stuck(page.place(span.start)),
        Some(span) => Ending::OutOfFuel(page.place(span.start)),
    };
    Derivation {
        program: page.phrases.text(Phrase::Stmt(ast.root)),
        body: recorder.finish(),
        states: page.states.finish(),
        omitted: page.omitted,
        ending,
        outcome: run.outcome.name(),
        cause: run.outcome.describe(fuel),
    }
}

/// Turns the events of one semantics into its kind of derivation.
trait Recorder {
    fn record(&mut self, event: Event, store: &Store, page: &mut Page);
    fn finish(self: Box<Self>) -> Body;
}

/// What the recorders write with, and how much room they have.
struct Page<'a> {
    request: &'a Request<'a>,
    phrases: Phrases,
    states: States<'a>,
    lines: LineIndex<'a>,
    written: usize,
    omitted: u64,
}

impl Page<'_> {
    /// Counts one more line, and tells whether it is kept.
    fn takes_line(&mut self) -> bool {
        let fits = self.written < self.request.limit && !self.states.is_full();
        if fits {
            self.written += 1;
        } else {
            self.omitted += 1;
        }
        fits
    }

    fn place(&self, offset: u32) -> Place {
        let (line, column) = self.lines.position(offset);
        Place { line, column }
    }
}
