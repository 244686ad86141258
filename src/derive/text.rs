//! Derivations for a terminal.

use implint_lattices::Int;

use super::model::{
    Body, Conclusion, Configuration, Derivation, Ending, Fixpoint, Judgement, State, abridged,
    numeral, rule_name, truth_name,
};
use crate::report::terminal_safe;

const LONGEST_PHRASE: usize = 160;

pub fn write(derivation: &Derivation) -> String {
    let legend = || {
        let states = derivation.states.iter().enumerate();
        states.map(|(number, it)| format!("s{number} = {}", state(it))).collect()
    };
    let mut paragraphs: Vec<Vec<String>> = match &derivation.body {
        Body::Tree(judgements) => vec![tree(judgements), legend()],
        Body::Sequence(configurations) => vec![sequence(configurations, derivation)],
        Body::Iterates(fixpoints) => {
            let value = match derivation.ending {
                Ending::Final(last) => format!("s{last}"),
                Ending::Stuck(_) => "undefined".into(),
                Ending::OutOfFuel(_) => "?".into(),
            };
            let whole = vec![format!("S⟦{}⟧ s0 = {value}", phrase(&derivation.program))];
            fixpoints.iter().map(iterates).chain([whole, legend()]).collect()
        }
    };
    paragraphs.push(derivation.remarks());
    paragraphs.retain(|lines| !lines.is_empty());
    let paragraph = |lines: Vec<String>| -> String {
        lines.iter().map(|line| format!("{}\n", terminal_safe(line))).collect()
    };
    paragraphs.into_iter().map(paragraph).collect::<Vec<_>>().join("\n")
}

/// The conclusion first, and its premises below it.
fn tree(judgements: &[Judgement]) -> Vec<String> {
    /// Deeper premises are not indented further.
    const DEEPEST: usize = 600;
    let mut lines = Vec::new();
    // `None` stands for the premises that were cut.
    let mut waiting = vec![(Some(0), String::new(), "", "")];
    while let Some((index, margin, branch, trunk)) = waiting.pop() {
        let Some(judgement) = index.and_then(|index| judgements.get(index)) else {
            lines.push(format!("{margin}{branch}…"));
            continue;
        };
        let (rule, result) = match &judgement.conclusion {
            None => ("?".to_owned(), "?".to_owned()),
            Some((rule, Conclusion::State(after))) => (rule_name(*rule), format!("s{after}")),
            Some((rule, Conclusion::Number(n))) => (rule_name(*rule), numeral(n)),
            Some((rule, Conclusion::Truth(t))) => (rule_name(*rule), truth_name(*t).to_owned()),
        };
        let (text, before) = (phrase(&judgement.phrase), judgement.before);
        lines.push(format!("{margin}{branch}[{rule}] ⟨{text}, s{before}⟩ → {result}"));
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

fn sequence(configurations: &[Configuration], derivation: &Derivation) -> Vec<String> {
    let label = |it: &Configuration| it.rule.map(|rule| format!("[{}]", rule_name(rule)));
    let width = configurations.iter().filter_map(label).map(|text| text.len()).max().unwrap_or(0);
    let line = |it: &Configuration| {
        let (arrow, label) = label(it).map_or((' ', String::new()), |label| ('⇒', label));
        let state = state(&derivation.states[it.state]);
        match &it.statement {
            Some(text) => format!("{label:width$} {arrow} ⟨{}, {state}⟩", phrase(text)),
            None => format!("{label:width$} {arrow} {state}"),
        }
    };
    let mut lines: Vec<_> = configurations.iter().map(line).collect();
    if derivation.omitted > 0 {
        lines.push(match derivation.ending {
            Ending::Final(last) => format!("{:width$} ⇒* {}", "", state(&derivation.states[last])),
            _ => format!("{:width$} ⇒ …", ""),
        });
    }
    lines
}

fn iterates(fixpoint: &Fixpoint) -> Vec<String> {
    let first = fixpoint.states.first().copied().unwrap_or_default();
    let mut lines =
        vec![format!("Line {}: S⟦{}⟧ = FIX F", fixpoint.place.line, phrase(&fixpoint.statement))];
    for (n, asked) in (0..).zip(&fixpoint.states) {
        lines.push(format!("  F{}(⊥) s{first} = ⊥ s{asked} = undefined", superscript(n)));
    }
    lines.extend(fixpoint.is_cut.then(|| "  …".to_owned()));
    lines.extend(fixpoint.limit.map(|(n, last)| {
        format!("  F{}(⊥) s{first} = s{last}, so (FIX F) s{first} = s{last}", superscript(n))
    }));
    lines
}

fn state(state: &State) -> String {
    let list = |cells: &[(String, Int)]| {
        let cells = cells.iter().map(|(name, value)| format!("{name} ↦ {}", numeral(value)));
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
