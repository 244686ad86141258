//! Equivalence under the structural semantics, where a run that is stuck differs from an endless one.

use implint_syntax::{Annotation, Ast, Origin, Stmt, StmtId, stack};

use super::{Outputs, Pair, Verdict, decide, difference};
use crate::prove::{self, Decision};
use crate::termination::{self, Wanted};
use crate::{DomainName, Options, Termination, lower};

/// Like [`decide`], but an error or a failed `assume` is told from a run that never ends.
pub fn decide_structurally<'a>(
    programs: [&'a Ast; 2],
    options: &Options,
    outputs: Outputs,
) -> Verdict<'a> {
    let options = &Options { domain: DomainName::Auto, witnesses: false, ..options.clone() };
    let pair = Pair { programs, options, outputs, tells_stuck: true };
    let both = |test: fn(&Ast, &Options) -> bool| programs.iter().all(|ast| test(ast, options));
    stack::with_room(|| match decide(programs, options, outputs) {
        Verdict::Different(difference) => Verdict::Different(difference),
        // If only one way not to end normally is open to them, they agree on it.
        Verdict::Equivalent if pair.is_one_program() || both(stops) || both(is_never_stuck) => {
            Verdict::Equivalent
        }
        Verdict::Equivalent | Verdict::Unknown(_) => {
            match pair.is_comparable().then(|| difference::find(pair)).flatten() {
                Some(difference) if difference.doubt.is_none() => Verdict::Different(difference),
                doubtful => Verdict::Unknown(doubtful),
            }
        }
    })
}

fn stops(ast: &Ast, options: &Options) -> bool {
    let outcome = termination::decide(ast, &lower(ast, options), options, Wanted::Everything);
    outcome.verdict == Termination::Always
}

/// But for `--pre`, which both programs have.
fn is_never_stuck(ast: &Ast, options: &Options) -> bool {
    let is_given = |id: StmtId| {
        ast[id].origin == Origin::Sugar
            && ast.outline.annotations.get(&id) == Some(&Annotation::Precondition)
    };
    ast.stmts().all(|id| !matches!(ast[id].kind, Stmt::Assume(_)) || is_given(id))
        && (prove::decide(ast, &lower(ast, options), options).checks.iter())
            .all(|decision| matches!(decision, Decision::Proved))
}
