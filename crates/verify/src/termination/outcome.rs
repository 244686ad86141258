//! What is known of a program's loops and recursions.

use implint_lattices::Int;
use implint_lattices::term::{Cond, Expr};
use implint_syntax::{Name, StmtId};

use crate::{Termination, Witness};

pub struct Outcome {
    pub verdict: Termination,
    /// Sorted by statement, and one for each: of its copies, the one with the worst status.
    pub cycles: Vec<Cycle>,
}

impl Outcome {
    /// The status of the loop `stmt`, unless it has no node in the graph.
    pub fn of_loop(&self, stmt: StmtId) -> Option<&Status> {
        let key = |cycle: &Cycle| (cycle.stmt, cycle.kind);
        let index = self.cycles.binary_search_by_key(&(stmt, Kind::Loop), key).ok()?;
        Some(&self.cycles[index].status)
    }
}

/// A loop, or a procedure that may call itself.
pub struct Cycle {
    pub kind: Kind,
    /// The loop, or the procedure's body.
    pub stmt: StmtId,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Loop,
    Recursion,
}

pub enum Status {
    /// No run goes round it for ever. The loops inside it have statuses of their own.
    Ends(Ranking),
    /// Some run never leaves it.
    Endless(Box<Endless>),
    Unknown,
}

/// The functions of the state that a proof of termination found to decrease, in its order.
#[derive(Clone, Debug, Default)]
pub struct Ranking {
    pub functions: Vec<Expr>,
    pub shape: Shape,
}

/// How the functions of a [`Ranking`] work together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    /// Each round lowers one that is at least 0, and raises none before it.
    #[default]
    Lexicographic,
    /// Each falls once those before it are negative.
    Multiphase,
    /// Each serves in some of the loop's cases.
    ByCases,
    /// They depend on cells or applications, and are not kept.
    OfTerms,
    /// There are none: the program has only one run, which ends.
    OnlyRun,
}

impl Ranking {
    /// As `n - i`, `(x, y)` or `x, -x by cases`, where `print` writes one function.
    pub fn describe(&self, print: impl Fn(&Expr) -> String) -> String {
        let list = self.functions.iter().map(print).collect::<Vec<_>>().join(", ");
        match (self.shape, self.functions.len()) {
            (Shape::OnlyRun, _) => "none found, but the only run ends".to_owned(),
            (Shape::OfTerms, _) => "one of the cells or functions that it tests".to_owned(),
            (_, 0) => "none needed".to_owned(),
            (Shape::Lexicographic, 1) => list,
            (Shape::Lexicographic, _) => format!("({list})"),
            (Shape::Multiphase, _) => format!("{list} in phases"),
            (Shape::ByCases, _) => format!("{list} by cases"),
        }
    }
}

/// A run that never leaves a loop or a recursion.
#[derive(Clone, Debug)]
pub struct Endless {
    /// Whether it stays whatever the `?`s say from `state` on. If not, they keep it there.
    pub is_forced: bool,
    /// Whether the run was seen to repeat a whole state. Then `state` and `stays` say nothing.
    pub repeats: bool,
    /// The run up to `state`, replayed in the concrete semantics.
    pub witness: Witness,
    /// The values at the head, once the run is caught, of the variables that `stays` mentions.
    pub state: Vec<(Name, Int)>,
    /// The recurrent set: from there on it holds whenever the run is at the head.
    pub stays: Cond,
}
