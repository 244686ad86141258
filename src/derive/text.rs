//! Derivations for a terminal.

use super::model::{
    Application, Body, Case, Conclusion, Configuration, Content, Derivation, Ending, Fixpoint,
    Judgement, NO_MORE_CASES, State, StateId, abridged, numeral, rule_name, truth_name,
};
use crate::escape::terminal_safe;

const LONGEST_PHRASE: usize = 160;

pub fn write(derivation: &Derivation) -> String {
    let legend = || {
        let states = derivation.states.iter().enumerate();
        states.map(|(number, it)| format!("s{number} = {}", state(it))).collect()
    };
    let mut paragraphs: Vec<Vec<String>> = match &derivation.body {
        Body::Tree(judgements) => vec![tree(judgements, '→'), legend()],
        Body::Sequence(configurations) => {
            let names_states = derivation.style.abbreviate || derivation.style.justify;
            let legend = if names_states { legend() } else { Vec::new() };
            vec![sequence(configurations, derivation, names_states), legend]
        }
        Body::Iterates(fixpoints, calls) => {
            let value = match derivation.ending {
                Ending::Final(last) => format!("s{last}"),
                Ending::Stuck(_) => "undefined".into(),
                Ending::OutOfFuel(_) | Ending::Repeats(_) => "?".into(),
            };
            let whole = vec![format!("S⟦{}⟧ s0 = {value}", phrase(&derivation.program))];
            fixpoints
                .iter()
                .map(|it| iterates(it, derivation.style.cases))
                .chain([applications(calls), whole, legend()])
                .collect()
        }
    };
    let environments = derivation.environments.iter().enumerate().map(|(number, bindings)| {
        let bindings: Vec<_> = bindings.iter().map(|(name, it)| format!("{name} ↦ {it}")).collect();
        format!("env{number} = [{}]", bindings.join(", "))
    });
    paragraphs.push(environments.collect());
    paragraphs.push(
        derivation.equations.iter().map(|(left, right)| format!("{left} = {right}")).collect(),
    );
    paragraphs.push(derivation.remarks());
    paragraphs.retain(|lines| !lines.is_empty());
    let paragraph = |lines: Vec<String>| -> String {
        lines.iter().map(|line| format!("{}\n", terminal_safe(line))).collect()
    };
    paragraphs.into_iter().map(paragraph).collect::<Vec<_>>().join("\n")
}

/// The conclusion first, and its premises below it.
fn tree(judgements: &[Judgement], arrow: char) -> Vec<String> {
    /// Deeper premises are not indented further.
    const DEEPEST: usize = 600;
    let mut lines = Vec::new();
    // `None` stands for the premises that were cut.
    let is_premise: std::collections::BTreeSet<_> =
        judgements.iter().flat_map(|it| &it.premises).collect();
    let roots = (0..judgements.len()).rev().filter(|index| !is_premise.contains(index));
    let mut waiting: Vec<_> = roots.map(|root| (Some(root), String::new(), "", "")).collect();
    while let Some((index, margin, branch, trunk)) = waiting.pop() {
        let Some(judgement) = index.and_then(|index| judgements.get(index)) else {
            lines.push(format!("{margin}{branch}…"));
            continue;
        };
        let (rule, result) = match &judgement.conclusion {
            None => ("?".to_owned(), "?".to_owned()),
            Some((rule, it, after)) => (rule_name(*rule), result(it, judgement.before, *after)),
        };
        let (text, before) = (phrase(&judgement.phrase), judgement.before);
        let environment = judgement.environment.map(|n| format!("env{n} ⊢ ")).unwrap_or_default();
        let mut line =
            format!("{margin}{branch}[{rule}] {environment}⟨{text}, s{before}⟩ {arrow} {result}");
        if let Some(it) = &judgement.condition {
            line +=
                &format!("  as B⟦{}⟧s{} = {}", phrase(&it.test), it.state, truth_name(it.holds));
        }
        lines.push(line);
        let margin = if margin.len() < DEEPEST { margin + trunk } else { margin };
        let premises = judgement.premises.iter().copied().map(Some);
        for (from_last, premise) in
            premises.chain(judgement.is_cut.then_some(None)).rev().enumerate()
        {
            let (branch, trunk) = if from_last == 0 { ("└ ", "  ") } else { ("├ ", "│ ") };
            waiting.push((premise, margin.clone(), branch, trunk));
        }
    }
    lines
}

/// The right side of a judgement. An expression shows its state only if it changed it.
fn result(conclusion: &Conclusion, before: StateId, after: StateId) -> String {
    match conclusion {
        Conclusion::State => format!("s{after}"),
        Conclusion::Statement(text) => format!("⟨{}, s{after}⟩", phrase(text)),
        Conclusion::Number(_) | Conclusion::Truth(_) if before == after => value(conclusion),
        _ => format!("({}, s{after})", value(conclusion)),
    }
}

fn value(conclusion: &Conclusion) -> String {
    match conclusion {
        Conclusion::State => String::new(),
        Conclusion::Number(n) => numeral(n),
        Conclusion::Truth(truth) => truth_name(*truth).into(),
        Conclusion::Jump(text) | Conclusion::Statement(text) => text.clone(),
    }
}

fn margin(depth: usize) -> String {
    "│ ".repeat(depth.min(60))
}

fn sequence(all: &[Configuration], derivation: &Derivation, names_states: bool) -> Vec<String> {
    let label = |it: &Configuration| it.rule.map(|rule| format!("[{}]", rule_name(rule)));
    let width = all.iter().filter_map(label).map(|text| text.len()).max().unwrap_or(0);
    let state =
        |id: StateId| if names_states { format!("s{id}") } else { state(&derivation.states[id]) };
    let mut lines = Vec::new();
    for it in all {
        let (arrow, label) = label(it).map_or((' ', String::new()), |label| ('⇒', label));
        let (margin, state) = (margin(it.depth), state(it.state));
        let configuration = match (&it.statement, &it.result) {
            (Some(text), _) => format!("⟨{}, {state}⟩", phrase(text)),
            (None, Some(result)) => format!("({}, {state})", value(result)),
            (None, None) => state,
        };
        lines.extend(it.call.iter().map(|call| format!("{margin}{}:", phrase(call))));
        lines.push(format!("{margin}{label:width$} {arrow} {configuration}"));
        let reasons = tree(&it.justification, '⇒').into_iter();
        lines.extend(reasons.map(|line| format!("{margin}{:width$}     {line}", "")));
    }
    if derivation.omitted > 0 {
        lines.push(match derivation.ending {
            Ending::Final(last) if derivation.style.to_skip => {
                format!("{:width$} ⇒* ⟨skip, {}⟩", "", state(last))
            }
            Ending::Final(last) => format!("{:width$} ⇒* {}", "", state(last)),
            _ => format!("{:width$} ⇒ …", ""),
        });
    }
    lines
}

fn applications(calls: &[Application]) -> Vec<String> {
    let line = |it: &Application| {
        let start = format!("  {}{} s{}", margin(it.depth), phrase(&it.call), it.before);
        match &it.limit {
            Some((n, value, after)) => format!(
                "{start} = {}, from F{}(⊥) on",
                result(value, it.before, *after),
                superscript(*n)
            ),
            None => format!("{start} = ?"),
        }
    };
    let heading =
        calls.first().map(|_| "The functions mean FIX F, where F unfolds each call once".into());
    heading.into_iter().chain(calls.iter().map(line)).collect()
}

/// Each iterate has the cases of the one before, and its own.
fn by_cases(added: &[Vec<Case>], wanted: Option<usize>) -> Vec<String> {
    let mut lines = vec!["  F⁰(⊥) s = undefined".to_owned()];
    for n in 1..=added.len() {
        let mut start = format!("  F{}(⊥) s =", superscript(n as u64));
        for Case { condition, updates } in added[..n].iter().flatten() {
            let updates: Vec<_> =
                updates.iter().map(|(x, value)| format!("{x} ↦ {value}")).collect();
            let updates = if updates.is_empty() {
                String::new()
            } else {
                format!("[{}]", updates.join(", "))
            };
            lines.push(format!("{start} s{updates}  if {condition}"));
            start = " ".repeat(start.chars().count());
        }
        let otherwise = if start.ends_with('=') { "" } else { "  otherwise" };
        lines.push(format!("{start} undefined{otherwise}"));
    }
    lines.extend((Some(added.len()) < wanted).then(|| format!("  {NO_MORE_CASES}")));
    lines
}

fn iterates(fixpoint: &Fixpoint, cases: Option<usize>) -> Vec<String> {
    let first = fixpoint.states.first().copied().unwrap_or_default();
    let mut lines =
        vec![format!("Line {}: S⟦{}⟧ = FIX F", fixpoint.place.line, phrase(&fixpoint.statement))];
    lines.extend(fixpoint.cases.iter().flat_map(|added| by_cases(added, cases)));
    for (n, asked) in (0..).zip(&fixpoint.states) {
        lines.push(format!("  F{}(⊥) s{first} = ⊥ s{asked} = undefined", superscript(n)));
    }
    lines.extend(fixpoint.is_cut.then(|| "  …".to_owned()));
    lines.extend(fixpoint.limit.map(|(n, last)| {
        let last =
            fixpoint.jump.as_ref().map_or(format!("s{last}"), |it| format!("({it}, s{last})"));
        format!("  F{}(⊥) s{first} = {last}, so (FIX F) s{first} = {last}", superscript(n))
    }));
    lines
}

fn state(state: &State) -> String {
    let list = |cells: &[(String, Content)]| {
        let cells = cells.iter().map(|(name, value)| format!("{name} ↦ {}", value.abridged()));
        cells.collect::<Vec<_>>().join(", ")
    };
    match (list(&state.globals), list(&state.locals)) {
        (globals, locals) if locals.is_empty() => format!("[{globals}]"),
        (globals, locals) if globals.is_empty() => format!("[| {locals}]"),
        (globals, locals) => format!("[{globals} | {locals}]"),
    }
}

fn phrase(text: &str) -> String {
    abridged(text, LONGEST_PHRASE)
}

fn superscript(n: u64) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    n.to_string().bytes().map(|digit| DIGITS[usize::from(digit - b'0')]).collect()
}
