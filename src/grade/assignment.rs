//! What an assignment asks for.

use std::collections::BTreeMap;

use implint_verify::termination::bounds::Growth;

use super::condition::Condition;
use super::file::Mistake;
use super::invocation::Invocation;
use super::model::Points;
use crate::options::Options;

/// Global names, each with whether it is an array.
pub type Globals = BTreeMap<String, bool>;

#[derive(Debug)]
pub struct Assignment {
    pub goals: Vec<Goal>,
    pub pre: Condition,
    /// Each different postcondition.
    pub posts: Vec<Condition>,
    pub references: Vec<Reference>,
    /// Each construct that code may not use, with the word of `forbid` that rules it out.
    pub forbidden: BTreeMap<&'static str, String>,
    pub call: Option<Invocation>,
    /// The file to look for in a student's folder.
    pub file: Option<String>,
    /// The names whose kind a submission must keep to.
    pub interface: Globals,
    pub options: Options,
    /// What is allowed, but hardly meant.
    pub doubts: Vec<Mistake>,
}

#[derive(Debug)]
pub struct Goal {
    pub name: String,
    pub points: Points,
    pub is_hidden: bool,
    pub requires_proof: bool,
    /// All must be met.
    pub demands: Vec<Demand>,
}

/// The numbers index [`Assignment::posts`] and [`Assignment::references`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Demand {
    Post { post: usize, is_partial: bool },
    Proof { post: usize, is_partial: bool },
    SameAs(usize),
    Terminates,
    Clean,
    Steps(Growth),
}

#[derive(Debug)]
pub struct Reference {
    pub solution: Code,
    pub outputs: Vec<String>,
    /// The postconditions that every run of it is proved to end in.
    pub proved_posts: Vec<usize>,
}

/// The tree of a submission or a reference, and how much of it runs.
#[derive(Debug)]
pub struct Code {
    pub parsed: implint_syntax::Parsed,
    /// The `input`s that read the first values, and what told the parser of the interface.
    pub skipped: Vec<implint_syntax::StmtId>,
    /// The function that [`Assignment::call`] runs.
    pub called: Option<implint_syntax::FunId>,
}
