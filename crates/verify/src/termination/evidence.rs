//! A verdict's proof, as claims that another solver can check.

use std::collections::BTreeMap;
use std::rc::Rc;

use implint_ir::NodeId;
use implint_ir::paths::Transition;
use implint_lattices::term::{Cond, Expr};

use crate::Termination;
use crate::analysis::Job;

pub struct Proof {
    pub verdict: Termination,
    /// Whether it is a run, and so has no claim for a solver.
    pub rests_on_run: bool,
    /// The analysis whose invariants the lines rest on, if they need any.
    pub analysis: Option<Job>,
    /// More invariants of the main program, which are inductive given those.
    pub lemmas: BTreeMap<NodeId, Cond>,
    pub lines: Vec<Line>,
}

pub enum Line {
    /// What follows is about this loop or procedure.
    About(NodeId),
    Remark(String),
    /// A remark that ends in a term.
    Function(String, Expr),
    /// The premises imply the conclusion. With a `path`, the invariants before it and its guards
    /// are premises too.
    Claim {
        text: String,
        path: Option<Rc<Transition>>,
        premises: Vec<Cond>,
        conclusion: Cond,
    },
}

impl Line {
    pub fn claim(text: String, premises: &[Cond], conclusion: Cond) -> Line {
        Line::Claim { text, path: None, premises: premises.to_vec(), conclusion }
    }
}

/// The lines of a proof so far. They are only made if a certificate is wanted.
pub struct Log(Option<Vec<Line>>);

impl Log {
    pub fn new(is_kept: bool) -> Log {
        Log(is_kept.then(Vec::new))
    }

    pub fn is_kept(&self) -> bool {
        self.0.is_some()
    }

    pub fn note(&mut self, line: impl FnOnce() -> Line) {
        if let Some(lines) = &mut self.0 {
            lines.push(line());
        }
    }

    pub fn into_lines(self) -> Vec<Line> {
        self.0.unwrap_or_default()
    }
}
