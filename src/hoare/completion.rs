//! Writes inferred invariants and variants into the author's own text.

use std::ops::Range;

use implint_smt::term::Formula;
use implint_syntax::{Annotation, Ast, BExpr, BExprId, Origin, Parsed, Part, Span, Stmt, StmtId};
use implint_verify::hoare::{self, Addition, Source, Wanted};

use crate::annotate::needed::{Names, invariant};
use crate::options::Options;

/// A stretch of the text, and what takes its place.
pub type Edit = (Range<usize>, String);

/// `text` with what its outline lacks. Invariants that cannot be made to work are replaced.
pub fn complete(text: &str, parsed: &Parsed, options: &Options) -> String {
    let (strengthened, is_complete) = strengthen(text, parsed, options);
    let invariants =
        parsed.ast.outline.annotations.iter().filter(|it| matches!(it.1, Annotation::Entry(_)));
    let removals: Vec<Edit> = invariants
        .map(|(stmt, _)| (with_space(text, parsed.ast[*stmt].span), String::new()))
        .collect();
    if is_complete || removals.is_empty() {
        return strengthened;
    }
    let Some((bare, parsed)) = edited(text, parsed, removals, options) else { return strengthened };
    match strengthen(&bare, &parsed, options) {
        (replaced, true) => replaced,
        (_, false) => strengthened,
    }
}

fn strengthen(text: &str, parsed: &Parsed, options: &Options) -> (String, bool) {
    let inferred = hoare::infer(&parsed.ast, &options.proving(), Wanted::Outline);
    let written = written(text, parsed, inferred.additions.iter(), options);
    written.map_or_else(|| (text.to_owned(), false), |(_, text)| (text, inferred.is_complete))
}

/// The edits that write `additions`, and the text after them.
pub fn written<'a>(
    text: &str,
    parsed: &Parsed,
    additions: impl Iterator<Item = (&'a Source, &'a Addition)> + Clone,
    options: &Options,
) -> Option<(Vec<Edit>, String)> {
    // In some dialects a brace would open a block or a comment, or a body would go on with a variant.
    let styles = [("{ ", " }"), ("invariant ", "")].map(|it| [(it, ""), (it, ";")]);
    styles.into_iter().flatten().find_map(|(brackets, end)| {
        let writer = Writer { text, parsed, brackets, end };
        let edits: Vec<Edit> =
            additions.clone().flat_map(|(source, it)| writer.edits(*source, it)).collect();
        Some((edits.clone(), edited(text, parsed, edits, options)?.0))
    })
}

/// The text after `edits`, if it is still the same program.
fn edited(
    text: &str,
    parsed: &Parsed,
    mut edits: Vec<Edit>,
    options: &Options,
) -> Option<(String, Parsed)> {
    edits.sort_by_key(|(range, _)| range.start);
    let (mut new, mut done) = (String::new(), 0);
    for (range, replacement) in edits {
        new.extend([text.get(done..range.start)?, &replacement]);
        done = range.end;
    }
    new += text.get(done..)?;
    let read = implint_syntax::parse(&new, &options.syntax);
    let is_same = read.errors.is_empty()
        && read.comments.len() == parsed.comments.len()
        && skeleton(&read.ast) == skeleton(&parsed.ast);
    is_same.then_some((new, read))
}

/// The kind of each statement but the invariants and what only groups others, with its depth.
fn skeleton(ast: &Ast) -> Vec<(usize, std::mem::Discriminant<Stmt>)> {
    let bodies = ast.functions.iter().map(|it| it.body).chain([ast.root]);
    let (mut open, mut all): (Vec<_>, _) = (bodies.map(|body| (0, body)).collect(), Vec::new());
    while let Some((depth, id)) = open.pop() {
        let groups = matches!(ast[id].kind, Stmt::Seq(_) | Stmt::Block(_));
        if !groups && !ast.outline.annotations.contains_key(&id) {
            all.push((depth, std::mem::discriminant(&ast[id].kind)));
        }
        ast.for_each_part(Part::Stmt(id), &mut |part| {
            if let Part::Stmt(inner) = part {
                open.push((depth + usize::from(!groups), inner));
            }
        });
    }
    all
}

fn with_space(text: &str, span: Span) -> Range<usize> {
    text[..span.start as usize].trim_end_matches([' ', '\t']).len()..span.end as usize
}

struct Writer<'a> {
    text: &'a str,
    parsed: &'a Parsed,
    /// What stands before and after a new invariant.
    brackets: (&'a str, &'a str),
    /// What stands after the new words in a loop's head.
    end: &'a str,
}

impl Writer<'_> {
    fn edits(&self, source: Source, addition: &Addition) -> Vec<Edit> {
        let ast = &self.parsed.ast;
        let (Source::Claim(stmt) | Source::Loop(stmt), Some(new)) =
            (source, invariant(ast, addition))
        else {
            return Vec::new();
        };
        let own = ast.outline.annotations.iter().rev().find(|it| *it.1 == Annotation::Entry(stmt));
        let own = own.map_or(stmt, |(invariant, _)| *invariant);
        let annotation = format!("{}{new}{}", self.brackets.0, self.brackets.1);
        let (mut edits, mut head) = (Vec::new(), String::new());
        match ast[own].kind {
            Stmt::Assert(cond) => edits.extend(self.conjoined(cond, addition, &new)),
            Stmt::While { .. } => head = format!(" {annotation}"),
            Stmt::Repeat { .. } => {
                let rest = &self.text[ast[stmt].span.range()];
                let word = rest.find(|c: char| !c.is_alphabetic()).unwrap_or(0);
                // The body of a `do` starts with its bracket.
                let bracket =
                    rest.find(['{', '(']).filter(|_| rest[..word].eq_ignore_ascii_case("do"));
                let at = ast[stmt].span.start as usize + bracket.map_or(word, |at| at + 1);
                edits.push((at..at, format!(" {annotation}")));
            }
            _ => {}
        }
        let variant = addition
            .variant
            .as_ref()
            .and_then(|it| Names { ast, spellings: &addition.spellings }.term(it));
        match (variant, ast.outline.variants.get(&stmt)) {
            (Some(new), Some(old)) => edits.push((ast[*old].span.range(), new)),
            (Some(new), None) => head += &format!(" variant {new}"),
            (None, _) => {}
        }
        if !head.is_empty() {
            edits.extend(self.in_head(stmt, own, head + self.end));
        }
        edits
    }

    /// Adds to the author's condition.
    fn conjoined(&self, cond: BExprId, addition: &Addition, new: &str) -> Option<Edit> {
        let node = &self.parsed.ast[cond];
        let old = self.text.get(node.span.range())?;
        let new = if let [Formula::Or(_)] = addition.conjuncts[..] {
            format!("({new})")
        } else {
            new.to_owned()
        };
        let is_open_ended =
            ["∀", "∃", "forall", "exists"].iter().any(|it| old.contains(it)) && !old.ends_with(')');
        let both = match node.kind {
            _ if addition.conjuncts.is_empty() => return None,
            BExpr::Literal(true) => new,
            _ if is_open_ended || matches!(node.kind, BExpr::Or(..)) => {
                format!("({old}) and {new}")
            }
            _ => format!("{old} and {new}"),
        };
        Some((node.span.range(), both))
    }

    /// Puts `words` last in the head of the loop `stmt`, whose last invariant is `own`.
    fn in_head(&self, stmt: StmtId, own: StmtId, words: String) -> Vec<Edit> {
        let ast = &self.parsed.ast;
        let Stmt::While { cond, body } = ast[stmt].kind else { return Vec::new() };
        let (whole, inside) = (ast[stmt].span, ast[body].span);
        let start =
            if ast[cond].origin == Origin::Written { ast[cond].span.end } else { whole.start };
        let code =
            |at: &u32| !self.parsed.comments.iter().any(|it| it.start <= *at && *at < it.end);
        let byte = |at: u32| self.text.as_bytes().get(at as usize).copied().unwrap_or(b' ');
        let is_do = |at: &u32| {
            let is_edge = |at: u32| !byte(at).is_ascii_alphanumeric() && byte(at) != b'_';
            [byte(*at), byte(at + 1)].eq_ignore_ascii_case(b"do")
                && is_edge(at.wrapping_sub(1))
                && is_edge(at + 2)
        };
        let between = || (start..inside.start).filter(code);
        let closer = || {
            between().rfind(|at| !byte(*at).is_ascii_whitespace() && !b"({".contains(&byte(*at)))
        };
        let mut at = between()
            .find(is_do)
            .map(|at| at + 2)
            .or_else(|| closer().map(|at| at + 1))
            .unwrap_or(start);
        if own != stmt && whole.contains(ast[own].span) {
            at = at.max(ast[own].span.end);
        }
        let gap = self.text.get(at as usize..inside.start as usize).unwrap_or("(");
        let is_bare = gap.trim_matches(' ').is_empty()
            && whole.end == inside.end
            && byte(inside.start).is_ascii_alphabetic();
        let edit = |at: u32, text: &str| (at as usize..at as usize, text.to_owned());
        let mut edits = vec![edit(at, &words)];
        // The step of a `for` follows what was written.
        let written = if let Stmt::Seq(parts) = &ast[body].kind { parts[0] } else { body };
        if is_bare
            && ast[written].span == inside
            && matches!(ast[written].kind, Stmt::Assign { .. } | Stmt::Store { .. })
        {
            edits.extend([edit(inside.start, "("), edit(inside.end, ")")]);
        }
        edits
    }
}
