//! The places in the text that get an invariant.
//!
//! Sugar makes several statements of one construct, and moves or copies some. A condition that is
//! printed before a piece of text must hold whenever a run comes to that text.

use implint_syntax::{Annotation, Ast, FunId, Origin, Part, Span, Stmt, StmtId, print};
use rustc_hash::FxHashSet;

use crate::dataflow::mentions;

/// A statement that gets a point.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub stmt: StmtId,
    pub span: Span,
    pub is_loop: bool,
    pub function: Option<FunId>,
}

/// The sites in source order. Of the statements that sugar makes of one construct, its loop stands
/// for it, or else the one that runs first.
pub fn sites(text: &str, ast: &Ast) -> Vec<Site> {
    let mut survey = Survey { ast, sites: Vec::new(), misplaced: FxHashSet::default() };
    let functions = ast.function_ids().filter(|id| !ast[*id].is_definition);
    for (body, function) in functions.map(|id| (ast[id].body, Some(id))).chain([(ast.root, None)]) {
        ast.walk(
            Part::Stmt(body),
            &mut |part| matches!(part, Part::Stmt(id) if survey.note(id, function)),
        );
    }
    let Survey { mut sites, misplaced, .. } = survey;
    let is_in_text = |span: Span| span.start < span.end && span.end as usize <= text.len();
    sites.retain(|site| is_in_text(site.span) && !misplaced.contains(&site.span));
    sites.sort_by_key(|site| (site.span.start, !site.is_loop));
    sites.dedup_by_key(|site| site.span.start);
    // What sugar takes out of a simple statement runs before or after it.
    let mut simple_end = 0;
    sites.retain(|site| {
        let is_inside = site.span.start < simple_end;
        if !is_inside && mentions::children(&ast[site.stmt].kind).next().is_none() {
            simple_end = site.span.end;
        }
        !is_inside
    });
    sites
}

struct Survey<'a> {
    ast: &'a Ast,
    /// In the order of the tree, parents first.
    sites: Vec<Site>,
    /// The texts that run elsewhere than they stand.
    misplaced: FxHashSet<Span>,
}

impl Survey<'_> {
    /// Tells whether the statements in `id` need a look too.
    fn note(&mut self, id: StmtId, function: Option<FunId>) -> bool {
        let (ast, node) = (self.ast, &self.ast[id]);
        let is_loop = matches!(node.kind, Stmt::While { .. } | Stmt::Repeat { .. });
        let site = Site { stmt: id, span: node.span, is_loop, function };
        let is_sugar = node.origin == Origin::Sugar;
        let is_site = match &node.kind {
            // A `continue` comes with a copy of its loop's step.
            Stmt::Seq(parts) if is_sugar && ends_in_continue(ast, node.span, parts) => {
                let mut first = None;
                ast.walk(Part::Stmt(id), &mut |part| {
                    let Part::Stmt(inner) = part else { return false };
                    first =
                        first.or(Some(inner).filter(|it| !matches!(ast[*it].kind, Stmt::Seq(_))));
                    self.misplaced.extend(Some(ast[inner].span).filter(|span| *span != node.span));
                    true
                });
                self.sites.extend(first.map(|stmt| Site { stmt, ..site }));
                return false;
            }
            // A postcondition may be written first.
            Stmt::Seq(parts) => {
                let mut furthest = 0;
                for part in parts.iter().filter(|part| {
                    ast[**part].origin == Origin::Written
                        || !ast.outline.annotations.contains_key(part)
                }) {
                    let (span, annotation) = (ast[*part].span, ast.outline.annotations.get(part));
                    let is_moved = annotation == Some(&Annotation::Claim) && span.start < furthest;
                    self.misplaced.extend(is_moved.then_some(span));
                    furthest = furthest.max(span.start);
                }
                false
            }
            // The step of a `for` loop has only the counter's name for its place.
            Stmt::Assign { target, .. } => target.span != node.span,
            Stmt::Block(block) => {
                !is_sugar || !block.vars.iter().all(|var| print::is_implicit(ast, var))
            }
            // A loop's invariant is asserted in several places, and `--pre` and `--post` in none.
            _ => !(is_sugar && ast.outline.annotations.contains_key(&id)),
        };
        self.sites.extend(is_site.then_some(site));
        true
    }
}

fn ends_in_continue(ast: &Ast, span: Span, parts: &[StmtId]) -> bool {
    let is_step = |id: &StmtId| ast[*id].origin == Origin::Sugar;
    parts.split_last().is_some_and(|(last, before)| {
        matches!(ast[*last].kind, Stmt::Continue)
            && ast[*last].span == span
            && before.iter().all(is_step)
    })
}
