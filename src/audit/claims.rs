//! What a report says that no run does.

use implint_ir::Cfg;
use implint_semantics::{Point, Run};
use implint_syntax::{Ast, LineIndex, Origin, Span, StmtId};
use implint_verify::witness::failure;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Contradiction;
use crate::model::{CheckKind, FileReport, Termination, Verdict};

pub struct Claims {
    /// The checks that are not proved. No run fails anywhere else.
    may_fail: FxHashSet<(CheckKind, Span)>,
    /// The statements that are reported as unreachable.
    dead: FxHashMap<StmtId, Span>,
    /// The program, if it is said never to stop.
    endless: Option<Span>,
}

impl Claims {
    pub fn new(text: &str, ast: &Ast, cfg: &Cfg, report: &FileReport) -> Claims {
        let checks = cfg.checks.iter().zip(&report.checks);
        let unproved = checks.filter(|(_, check)| check.verdict != Verdict::Proved);
        let regions: Vec<_> = (report.findings.iter())
            .filter(|finding| finding.rule == "unreachable-code")
            .map(|it| {
                (it.region.line, it.region.column)..(it.region.end_line, it.region.end_column)
            })
            .collect();
        let lines = LineIndex::new(text);
        let is_dead = |id: &StmtId| {
            let start = lines.position(ast[*id].span.start);
            let begun = regions.partition_point(|region| region.start <= start);
            regions[..begun].last().is_some_and(|region| region.contains(&start))
        };
        let written =
            ast.stmts().filter(|id| !regions.is_empty() && ast[*id].origin == Origin::Written);
        Claims {
            may_fail: unproved.map(|(site, _)| (site.kind, site.span)).collect(),
            dead: written.filter(is_dead).map(|id| (id, ast[id].span)).collect(),
            endless: (report.termination == Termination::Never).then_some(ast[ast.root].span),
        }
    }

    /// What it contradicts that a run passes `point`.
    pub fn at(&self, point: Point) -> Option<Contradiction> {
        let span = *self.dead.get(&point.stmt())?;
        Some(Contradiction {
            span,
            message: "a run reaches code that is reported as unreachable".into(),
        })
    }

    /// What the end of `run` contradicts.
    pub fn after(&self, run: &Run) -> Option<Contradiction> {
        let (span, message) = match failure(run.outcome) {
            Some(check) if !self.may_fail.contains(&check) => {
                (check.1, "a run fails a proved check")
            }
            _ if run.outcome.is_final() => {
                (self.endless?, "a run stops, but the verdict is `never`")
            }
            _ => return None,
        };
        Some(Contradiction { span, message: message.into() })
    }
}
