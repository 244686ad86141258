//! A derivation, before it is written in some format.

use implint_lattices::Int;
use implint_semantics::Rule;

use crate::report::counted;

pub struct Derivation {
    pub(super) program: String,
    pub(super) body: Body,
    /// The distinct states, in order of appearance. The first is the initial one.
    pub(super) states: Vec<State>,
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
    /// Each execution of a loop, in the order in which they begin.
    Iterates(Vec<Fixpoint>),
}

/// An index into [`Derivation::states`].
pub type StateId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State {
    pub globals: Vec<(String, Int)>,
    /// Oldest first.
    pub locals: Vec<(String, Int)>,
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
}

/// ⟨phrase, before⟩ → result
pub struct Judgement {
    pub phrase: String,
    pub before: StateId,
    /// `None` if the run ended before it could be concluded.
    pub conclusion: Option<(Rule, Conclusion)>,
    /// Indices of judgements.
    pub premises: Vec<usize>,
    /// Whether further premises were cut.
    pub is_cut: bool,
}

pub enum Conclusion {
    State(StateId),
    Number(Int),
    Truth(bool),
}

pub struct Configuration {
    /// The rule of the step that led here.
    pub rule: Option<Rule>,
    /// `None` in a final configuration.
    pub statement: Option<String>,
    pub state: StateId,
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
}

impl Derivation {
    pub fn terminates(&self) -> bool {
        matches!(self.ending, Ending::Final(_))
    }

    /// The sentences that say what is cut, and why the derivation does not end in a state.
    pub(super) fn remarks(&self) -> Vec<String> {
        let (unit, lack) = match self.body {
            Body::Tree(_) => ("more judgement", "No rule applies, so there is no derivation tree."),
            Body::Sequence(_) => ("more step", "No rule applies, so the configuration is stuck."),
            Body::Iterates(_) => ("more iterate", "The program's meaning is undefined here."),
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
        };
        cut.into_iter().chain(ending).collect()
    }
}

/// `text`, with an ellipsis in place of all but its first `most` characters.
pub fn abridged(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{} …", text[..end].trim_end()),
        None => text.to_owned(),
    }
}

/// A number for a reader, who needs only the beginning of a long one.
pub fn numeral(n: &Int) -> String {
    const MOST_DIGITS: usize = 60;
    let digits = n.to_string();
    if digits.len() <= MOST_DIGITS {
        return digits;
    }
    format!("{}… ({} digits)", &digits[..MOST_DIGITS / 3], digits.trim_start_matches('-').len())
}

pub fn truth_name(truth: bool) -> &'static str {
    if truth { "tt" } else { "ff" }
}

/// As in `ass` and `while-tt`.
pub fn rule_name(rule: Rule) -> String {
    rule.case.map_or(rule.name.to_owned(), |case| format!("{}-{}", rule.name, truth_name(case)))
}
