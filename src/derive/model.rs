//! A derivation, before it is written in some format.

use implint_lattices::Int;
use implint_semantics::Rule;

pub use super::content::{Content, numeral};
use crate::wording::counted;

pub struct Derivation {
    pub(super) program: String,
    pub(super) body: Body,
    /// The distinct states, in order of appearance. The first is the initial one.
    pub(super) states: Vec<State>,
    pub(super) environments: Vec<Environment>,
    /// Names of long statements, and equations that were asked for.
    pub(super) equations: Vec<(String, String)>,
    pub(super) style: super::Style,
    /// How many judgements, steps or iterates were cut.
    pub(super) omitted: u64,
    pub(super) ending: Ending,
    /// The outcome's name, and its cause in words.
    pub(super) outcome: &'static str,
    pub(super) cause: String,
}

pub enum Body {
    /// The root is first, and each judgement comes before its premises.
    Tree(Vec<Judgement>),
    Sequence(Vec<Configuration>),
    /// Each execution of a loop, in the order in which they begin, and each call.
    Iterates(Vec<Fixpoint>, Vec<Application>),
}

/// An index into [`Derivation::states`].
pub type StateId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State {
    pub globals: Vec<(String, Content)>,
    /// Oldest first.
    pub locals: Vec<(String, Content)>,
}

#[derive(Clone, Copy)]
pub struct Place {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy)]
pub enum Ending {
    Final(StateId),
    /// No rule applies.
    Stuck(Place),
    OutOfFuel(Place),
    /// The last configuration is the same as the one with this index.
    Repeats(usize),
}

/// ⟨phrase, before⟩ → result
pub struct Judgement {
    pub phrase: String,
    pub before: StateId,
    /// With the state after it. `None` if the run ended before it could be concluded.
    pub conclusion: Option<(Rule, Conclusion, StateId)>,
    /// Indices of judgements.
    pub premises: Vec<usize>,
    /// Whether further premises were cut.
    pub is_cut: bool,
    pub condition: Option<Condition>,
    /// An index into [`Derivation::environments`].
    pub environment: Option<usize>,
}

impl Judgement {
    pub fn new(phrase: String, before: StateId) -> Judgement {
        let (conclusion, condition, environment) = (None, None, None);
        Judgement {
            phrase,
            before,
            conclusion,
            premises: Vec::new(),
            is_cut: false,
            condition,
            environment,
        }
    }
}

/// The side condition B⟦test⟧ state = holds.
pub struct Condition {
    pub test: String,
    pub state: StateId,
    pub holds: bool,
}

/// What a judgement gives besides a state.
pub enum Conclusion {
    State,
    Number(Int),
    Truth(bool),
    /// As in `return 3` and `throw e`.
    Jump(String),
    /// What a small step leaves to do.
    Statement(String),
}

/// The locations of the local variables in scope, and the bodies of the procedures.
pub type Environment = Vec<(String, String)>;

pub struct Configuration {
    /// The rule of the step that led here.
    pub rule: Option<Rule>,
    /// `None` in a final configuration.
    pub statement: Option<String>,
    pub state: StateId,
    /// How many functions are running. The sequence of a call is a premise of the next step outside.
    pub depth: usize,
    /// The call whose sequence begins here.
    pub call: Option<String>,
    /// What the call whose sequence ends here gives.
    pub result: Option<Conclusion>,
    /// The tree of the step, if it was asked for.
    pub justification: Vec<Judgement>,
}

/// One call, in the fixpoint that all functions form.
pub struct Application {
    pub call: String,
    pub depth: usize,
    pub before: StateId,
    /// The first n for which Fⁿ(⊥) is defined on it, and its value.
    pub limit: Option<(u64, Conclusion, StateId)>,
}

/// Where `condition` holds, an iterate makes these changes. Both speak of the first state.
pub struct Case {
    pub condition: String,
    pub updates: Vec<(String, String)>,
}

/// The iterates of one loop's functional, on the state in which the loop begins.
pub struct Fixpoint {
    pub statement: String,
    pub place: Place,
    /// Fⁿ(⊥) of the first state is ⊥ of state number n.
    pub states: Vec<StateId>,
    /// Whether states after these were cut.
    pub is_cut: bool,
    /// The first n for which Fⁿ(⊥) is defined on the first state, and its value.
    pub limit: Option<(u64, StateId)>,
    /// The jump that the loop passes on in place of a state.
    pub jump: Option<String>,
    /// The cases that each iterate from F¹(⊥) on adds, if they were asked for.
    pub cases: Option<Vec<Vec<Case>>>,
}

impl Derivation {
    pub fn terminates(&self) -> bool {
        matches!(self.ending, Ending::Final(_))
    }

    /// Adds an equation to those that follow the derivation.
    pub fn add(&mut self, equation: (String, String)) {
        self.equations.push(equation);
    }

    /// The sentences that say what is cut, and why the derivation does not end in a state.
    pub(super) fn remarks(&self) -> Vec<String> {
        let (unit, lack) = match &self.body {
            Body::Tree(all) if all.first().is_some_and(|root| root.conclusion.is_some()) => {
                ("more judgement", "The run is aborted.")
            }
            Body::Tree(_) => ("more judgement", "No rule applies, so there is no derivation tree."),
            Body::Sequence(_) => ("more step", "No rule applies, so the configuration is stuck."),
            Body::Iterates(..) => ("more iterate", "The program's meaning is undefined here."),
        };
        let omitted = counted(usize::try_from(self.omitted).unwrap_or(usize::MAX), unit);
        let cut = (self.omitted > 0).then(|| format!("Not shown: {omitted}; --limit shows more."));
        let stopped = |Place { line, column }, consequence| {
            Some(format!("At line {line}, column {column}: {}. {consequence}", self.cause))
        };
        let ending = match self.ending {
            Ending::Final(_) => None,
            Ending::Stuck(place) => stopped(place, lack),
            Ending::OutOfFuel(place) => stopped(place, "Whether the run ends is not known."),
            Ending::Repeats(index) => Some(format!(
                "The last configuration is the same as number {}, so the sequence is infinite.",
                index + 1
            )),
        };
        cut.into_iter().chain(ending).collect()
    }
}

pub const NO_MORE_CASES: &str = "The later iterates cannot be written out by cases.";

/// `text`, with an ellipsis in place of all but its first `most` characters.
pub fn abridged(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{} …", text[..end].trim_end()),
        None => text.to_owned(),
    }
}

pub fn truth_name(truth: bool) -> &'static str {
    if truth { "tt" } else { "ff" }
}

/// As in `ass` and `while-tt`.
pub fn rule_name(rule: Rule) -> String {
    rule.case.map_or(rule.name.to_owned(), |case| format!("{}-{}", rule.name, truth_name(case)))
}
