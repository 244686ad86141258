//! What the rules about checks have in common.

use std::borrow::Cow;
use std::collections::BTreeMap;

use implint_ir::CheckSite;
use implint_syntax::{AExpr, Annotation, Name, Scope, Span, Stmt, StmtId};
use implint_verify::prove::Decision;
use rustc_hash::FxHashSet;

use super::replay::Replay;
use super::{Context, Rule, Sink};
use crate::dataflow;
use crate::hoare::precondition::Trouble;
use crate::model::{CheckKind, Witness};
use crate::wording::suggestion;

/// The most variables, and the most choices, that a message lists.
const MOST_LISTED: usize = 6;

/// The most characters that a message gives to a number, and to what is known at a check.
const MOST_DIGITS: usize = 40;
const MOST_KNOWN: usize = 400;

/// Reports each violated check of `kind`. `describe` words a finding, given the check's span and a
/// phrase for the run.
pub fn report_violated(
    context: &Context,
    sink: &mut Sink,
    (rule, kind): (&'static Rule, CheckKind),
    describe: impl Fn(Span, String) -> String,
) {
    let mut replay = None;
    for (span, decision) in decisions(context, kind) {
        if let Decision::Violated { witness, trace } = decision {
            let values =
                replay.get_or_insert_with(|| Replay::of(context, kind)).values(span, witness);
            let there = state_phrase(&values).map_or(String::new(), |it| format!("; there {it}"));
            let trouble = Trouble::Check(CheckSite { span, kind });
            let safe = witness.call.is_none().then(|| context.precondition(trouble)).flatten();
            let safe = safe.map_or(String::new(), |it| format!("; it is safe when {it}"));
            let draft =
                sink.report(rule, span, describe(span, run_phrase(witness)) + &there + &safe);
            draft.witness = Some(witness.clone());
            draft.trace = trace.iter().map(|step| (*step, context.quote(*step))).collect();
        }
    }
}

/// Reports each unknown check of `kind`, and says what is known there.
pub fn report_unknown(
    context: &Context,
    sink: &mut Sink,
    (rule, kind): (&'static Rule, CheckKind),
    describe: impl Fn(Span) -> String,
) {
    let (ast, cfg) = (context.ast(), context.cfg);
    let mut copies = None;
    for (span, decision) in decisions(context, kind) {
        if let Decision::Unknown { node, known } = decision {
            let stmt = cfg[*node].stmt;
            // What is known is about one copy of the check, and may be about a part of its condition.
            let place = match ast.outline.annotations.get(&stmt) {
                _ if copies.get_or_insert_with(|| repeated(context)).contains(&stmt) => {
                    "in one call"
                }
                _ if kind == CheckKind::Assert && !dataflow::is_point(ast, &cfg[*node]) => {
                    "where it may fail"
                }
                Some(Annotation::Entry(_)) => "before the loop",
                Some(Annotation::Preserved(_)) => "after a round",
                Some(Annotation::Precondition | Annotation::Claim) | None => "here",
            };
            let message = match crate::annotate::describe(ast, cfg, cfg[*node].scope, known) {
                known if known == "true" => describe(span),
                known => {
                    format!("{}; known {place}: {}", describe(span), short(&known, MOST_KNOWN))
                }
            };
            sink.report(rule, span, message);
        }
    }
}

/// The statements that the graph has more than once.
fn repeated(context: &Context) -> FxHashSet<StmtId> {
    let (ast, cfg) = (context.ast(), context.cfg);
    let points = cfg.graph.node_indices().filter(|node| dataflow::is_point(ast, &cfg[*node]));
    let mut seen = FxHashSet::default();
    points.map(|node| cfg[node].stmt).filter(|stmt| !seen.insert(*stmt)).collect()
}

fn decisions<'a>(
    context: &Context<'a>,
    kind: CheckKind,
) -> impl Iterator<Item = (Span, &'a Decision)> {
    let all = context.cfg.checks.iter().zip(&context.decisions.checks);
    all.filter(move |(site, _)| site.kind == kind).map(|(site, decision)| (site.span, decision))
}

/// Words such as " when the run starts with x = 1", or none for a run without inputs.
pub fn run_phrase(witness: &Witness) -> String {
    let call = witness.call.as_ref().map(|call| short(&call.to_string(), MOST_KNOWN));
    let choices = listed(witness.choices.iter().map(|value| short(value, MOST_DIGITS)));
    let run = match (state_phrase(&witness.init), choices) {
        (None, None) => String::new(),
        (Some(start), None) => format!(" when the run starts with {start}"),
        (None, Some(choices)) => format!(" on the input {choices}"),
        (Some(start), Some(choices)) => {
            format!(" when the run starts with {start} and gets the input {choices}")
        }
    };
    call.map_or(String::new(), |call| format!(" in the call {call}")) + &run
}

/// A state, as in "x = 1, y = 0", unless it is empty.
pub fn state_phrase(state: &BTreeMap<String, String>) -> Option<String> {
    listed(
        state.iter().map(|(name, value)| {
            format!("{name} = {}", short(&Witness::readable(value), MOST_DIGITS))
        }),
    )
}

fn listed(mut items: impl Iterator<Item = String>) -> Option<String> {
    let mut shown: Vec<String> = items.by_ref().take(MOST_LISTED).collect();
    shown.extend(items.next().map(|_| "...".to_owned()));
    (!shown.is_empty()).then(|| shown.join(", "))
}

fn short(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or(text.to_owned(), |(end, _)| format!("{}...", &text[..end]))
}

/// "the assertion", or "the postcondition" if `--post` added it.
pub fn assertion_name(context: &Context, span: Span) -> &'static str {
    if context.parsed.postcondition == Some(span) { "the postcondition" } else { "the assertion" }
}

/// "the divisor", and where it is if the file does not show that.
pub fn divisor_name(context: &Context, span: Span) -> &'static str {
    match context.parsed.postcondition == Some(span) {
        true => "a divisor in the postcondition",
        false => "the divisor",
    }
}

/// The array, function or exception that each check of one kind is about.
pub struct Places<'a> {
    context: &'a Context<'a>,
    /// With whether the check is that of an `array(n)`.
    names: BTreeMap<Span, (Name, bool)>,
}

impl<'a> Places<'a> {
    pub fn of(context: &'a Context<'a>, kind: CheckKind) -> Places<'a> {
        let (ast, mut names) = (context.ast(), BTreeMap::new());
        if decisions(context, kind).all(|(_, decision)| matches!(decision, Decision::Proved)) {
            return Places { context, names };
        }
        for node in ast.stmts().map(|id| &ast[id]) {
            if let Stmt::Store { array, .. } | Stmt::AssignArray { array, .. } = node.kind {
                let is_creation = matches!(node.kind, Stmt::AssignArray { .. });
                names.insert(node.span, (array.name.name, is_creation));
            } else if let Stmt::Throw(exception) = node.kind {
                names.insert(node.span, (exception.name, false));
            }
        }
        for node in ast.aexprs().map(|id| &ast[id]) {
            if let (AExpr::Cell(array, _), CheckKind::Index) = (&node.kind, kind) {
                names.insert(node.span, (array.name.name, false));
            } else if let (AExpr::Call(call), CheckKind::Requires) = (&node.kind, kind) {
                names.insert(node.span, (ast[call.function].name.name, false));
            }
        }
        for function in ast.functions.iter().filter(|_| kind == CheckKind::Ensures) {
            names.extend(function.ensures.iter().map(|it| (it.span, (function.name.name, false))));
        }
        Places { context, names }
    }

    pub fn name(&self, span: Span) -> Cow<'a, str> {
        self.names.get(&span).map_or("?".into(), |(name, _)| self.context.ast().names.shown(*name))
    }

    pub fn is_creation(&self, span: Span) -> bool {
        self.names.get(&span).is_some_and(|(_, is_creation)| *is_creation)
    }
}

/// Words the trouble with calls that name no procedure.
pub struct Calls<'a> {
    context: &'a Context<'a>,
    /// The calls that no enclosing block binds, sorted.
    unbound: Vec<(Span, &'a str)>,
    declared: Vec<&'a str>,
}

impl<'a> Calls<'a> {
    pub fn of(context: &'a Context<'a>) -> Calls<'a> {
        let (ast, scopes) = (context.ast(), &context.cfg.scopes);
        let calls = scopes.calls.iter().filter(|call| call.target.is_none());
        let mut unbound: Vec<_> =
            calls.map(|call| (ast[call.stmt].span, &ast.names[call.name])).collect();
        unbound.sort_unstable();
        let procedures = scopes.procedures.iter().filter(|_| !unbound.is_empty());
        let mut declared: Vec<_> = procedures.map(|proc| &ast.names[proc.name]).collect();
        declared.sort_unstable();
        Calls { context, unbound, declared }
    }

    /// The name that the call at `span` uses, and a hint that can end a message.
    pub fn name_and_hint(&self, span: Span) -> (&'a str, String) {
        /// Comparing each call with more names than this would cost too much.
        const MOST_COMPARED: usize = 200;
        let found = self.unbound.binary_search_by_key(&span, |(span, _)| *span);
        let name = found.map_or("", |index| self.unbound[index].1);
        let hint = if self.declared.binary_search(&name).is_ok() {
            Some(match self.context.options.scoping.procedures {
                Scope::Dynamic => "its block is not running at the call".to_owned(),
                _ => "its block does not enclose the call".to_owned(),
            })
        } else {
            let known = &self.declared[..self.declared.len().min(MOST_COMPARED)];
            Some(suggestion(name, known)).filter(|hint| hint.ends_with('?'))
        };
        (name, hint.map_or(String::new(), |hint| format!("; {hint}")))
    }
}
