//! The ways to watch and to steer a run.

use std::ops::ControlFlow;

use implint_lattices::Int;
use implint_syntax::{AExprId, BExprId, FunId, Span, StmtId};

use super::memory::Frame;
use super::{Jump, Store};

/// Callbacks for one run. Any may be left out.
#[derive(Default)]
pub struct Hooks<'a> {
    /// Sees the variables in scope at each point, and may stop the run there.
    pub observer: Option<&'a mut Observer<'a>>,
    /// Decides the `?`s past the end of the input's list.
    pub chooser: Option<&'a mut dyn FnMut(Choice) -> Int>,
    /// Sees the rules that are applied.
    pub tracer: Option<&'a mut Tracer<'a>>,
    /// Sees what each small step leaves, before the blocks and calls that it finishes are removed.
    pub stepper: Option<&'a mut Stepper<'a>>,
    /// Makes the operational semantics evaluate both sides of `and` and `or`, as the textbook does.
    pub strict: bool,
}

pub type Observer<'a> = dyn FnMut(Point, &Store) -> ControlFlow<()> + 'a;
type Stepper<'a> = dyn FnMut(Rule, &[Pending], &Store) + 'a;
type Tracer<'a> = dyn FnMut(Event, &Store) + 'a;

impl<'a> Hooks<'a> {
    pub fn observing(observer: &'a mut Observer<'a>) -> Hooks<'a> {
        Hooks { observer: Some(observer), ..Hooks::default() }
    }

    pub fn choosing(chooser: &'a mut dyn FnMut(Choice) -> Int) -> Hooks<'a> {
        Hooks { chooser: Some(chooser), ..Hooks::default() }
    }
}

/// A place that a run passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Point {
    /// Just before any statement but a sequence. For a loop, this is its entry.
    Before(StmtId),
    /// Just before each test of a `while` or a `repeat`.
    Test(StmtId),
}

impl Point {
    #[inline]
    pub fn stmt(self) -> StmtId {
        let (Point::Before(id) | Point::Test(id)) = self;
        id
    }
}

/// A `?`, or a name in an `input`, with its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Choice {
    Number(Span),
    Truth(Span),
}

/// What a semantics tells the tracer.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    /// A judgement about a phrase begins. Those that begin before it is closed are its premises.
    /// The denotational semantics opens only loops.
    Open(Phrase),
    /// The innermost open judgement is concluded.
    Close(Rule, Answer<'a>),
    /// A small step led to this configuration, whose next phrase is the last. The first
    /// configuration has no rule.
    Step(Option<Rule>, &'a [Pending]),
    /// The innermost open loop applies its functional F once more.
    Unfold,
    /// A function begins, with its parameters declared.
    Enter(FunId),
    /// The innermost function ends, with a number or an exception.
    Leave(Answer<'a>),
}

/// A piece of the program, or a statement that the rules make of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phrase {
    Stmt(StmtId),
    /// A sequence without its first so many parts, or a block without as many variables.
    Rest(StmtId, usize),
    /// `while b do S` after its entry. For a `repeat`, that is `while not b do S`.
    Loop(StmtId),
    /// `if b then (S; while b do S) else skip`.
    Unfolded(StmtId),
    /// A `skip` that nobody wrote.
    Skip,
    /// One variable declaration of a block.
    Var(StmtId, usize),
    AExpr(AExprId),
    BExpr(BExprId),
    /// `not b`, for the `b` of a `repeat`.
    Negation(BExprId),
}

/// The right side of a judgement.
#[derive(Clone, Copy, Debug)]
pub enum Answer<'a> {
    /// The current state.
    State,
    Number(&'a Int),
    Truth(bool),
    /// The current state, which this jump leaves the phrase with.
    Jump(&'a Jump),
}

/// A rule's name, such as `ass`, or `while` for a true test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule {
    pub name: &'static str,
    pub case: Option<bool>,
}

impl Rule {
    pub const fn named(name: &'static str) -> Rule {
        Rule { name, case: None }
    }

    pub(super) const fn when(name: &'static str, case: bool) -> Rule {
        Rule { name, case: Some(case) }
    }
}

/// A part of the statement of a configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pending {
    Phrase(Phrase),
    /// The `end` of the block that all above it is in.
    End(Frame),
    /// The end of the procedure that all above it is in.
    Return(Activation),
    /// The handlers of the `try` whose body all above it is in.
    Catch(StmtId),
}

/// A call of a procedure that has not returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Activation {
    pub call: StmtId,
    pub(crate) frame: Frame,
}
