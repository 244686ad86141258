//! Scores for submissions. Nothing here does I/O.
//!
//! An [`Assignment`] and a submission are read apart, so nothing in the one changes what the other
//! means. A `harness` joins their trees, and the `examiner` proves it, refutes it or has it tested.

mod assignment;
mod condition;
mod examiner;
mod feedback;
mod file;
mod forbidden;
pub mod formats;
mod harness;
mod invocation;
mod model;
mod preamble;
mod preparation;
mod program;
mod running_time;
mod trials;

pub use assignment::Assignment;
pub use file::{File, Mistake, TEMPLATE};
pub use model::Submission;
pub use preparation::prepare;
pub use program::MOST_BYTES;

use examiner::Examiner;
use model::{Ruling, Score, Verdict};
use program::Program;

/// The scores of the program in `bytes`. A hidden goal gives its reasons only if that is `revealed`.
pub fn grade(assignment: &Assignment, bytes: Vec<u8>, revealed: bool) -> Submission {
    let read = Program::read(bytes, assignment)
        .and_then(|program| forbidden::find(&program, assignment).map_or(Ok(program), Err));
    let program = match read {
        Ok(program) => program,
        Err(problem) => return refuse(assignment, problem),
    };
    let examiner = Examiner::new(assignment, &program);
    let scores = assignment.goals.iter().map(|goal| {
        let mut ruling = examiner.rule_on(&goal.demands);
        let is_earned = ruling.verdict == Verdict::Proved
            || (ruling.verdict == Verdict::Tested && !goal.requires_proof);
        if ruling.verdict == Verdict::Tested && !is_earned {
            ruling.message += " Only a proof earns these points.";
        }
        if goal.is_hidden && !revealed {
            (ruling.message, ruling.witness) = ("This goal is hidden.".to_owned(), None);
        }
        Score::new(&goal.name, goal.points, is_earned, ruling)
    });
    let mut submission = Submission::of(scores.collect());
    submission.source = submission.needs_review().then(|| program.text.clone());
    submission
}

/// No points, for a reason that holds of the whole submission.
pub fn refuse(assignment: &Assignment, problem: String) -> Submission {
    let ruling = Ruling::failed(problem.clone(), None);
    let scores =
        assignment.goals.iter().map(|it| Score::new(&it.name, it.points, false, ruling.clone()));
    Submission { problem: Some(problem), ..Submission::of(scores.collect()) }
}
