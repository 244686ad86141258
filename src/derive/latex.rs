//! Derivations in LaTeX, for the package `bussproofs`.
//!
//! To fit a page, states and long statements get names, and so do subtrees that are too wide.

use implint_lattices::Int;
use implint_semantics::Rule;
use rustc_hash::FxHashMap;

use super::model::{
    Application, Body, Case, Conclusion, Configuration, Content, Derivation, Ending, Fixpoint,
    Judgement, NO_MORE_CASES, State, StateId, numeral, truth_name,
};

/// Widths in characters: of the widest phrase that is written out, and of the widest tree.
const WIDEST_PHRASE: usize = 24;
const WIDEST_LINE: usize = 72;
/// The most premises that `bussproofs` draws, and the most levels that share a page well.
const INFERENCES: [&str; 5] = ["Unary", "Binary", "Trinary", "Quaternary", "Quinary"];
const TALLEST: usize = 12;

/// The derivation, to paste into a document or else as a document of its own.
pub fn write(derivation: &Derivation, is_standalone: bool) -> String {
    let arrow = if matches!(derivation.body, Body::Tree(_)) { "\\to" } else { "\\Rightarrow" };
    let mut writer = Writer { arrow, ..Writer::default() };
    match &derivation.body {
        Body::Tree(judgements) => writer.trees(judgements),
        Body::Sequence(configurations) => writer.sequence(configurations, derivation),
        Body::Iterates(fixpoints, calls) => writer.iterates(fixpoints, calls, derivation),
    }
    writer.legend(derivation);
    let body = writer.lines.join("\n");
    if is_standalone {
        let preamble = "\\documentclass{article}\n\\usepackage{bussproofs}";
        format!("{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n")
    } else {
        format!("% In the preamble: \\usepackage{{bussproofs}}\n{body}\n")
    }
}

#[derive(Default)]
struct Writer<'a> {
    lines: Vec<String>,
    arrow: &'static str,
    /// The phrases that have names, and the number of each.
    named: Vec<&'a str>,
    numbers: FxHashMap<&'a str, usize>,
}

/// The room that a subtree takes, and whether it is drawn apart.
#[derive(Clone, Copy, Default)]
struct Extent {
    width: usize,
    height: usize,
    is_apart: bool,
}

impl<'a> Writer<'a> {
    fn trees(&mut self, judgements: &'a [Judgement]) {
        let extents = extents(judgements);
        let roots: Vec<_> = (0..judgements.len()).filter(|i| extents[*i].is_apart).collect();
        for (number, root) in roots.iter().enumerate() {
            if number > 0 {
                self.lines.push(format!("\\noindent $T_{{{number}}}$ is\\nopagebreak"));
            }
            self.lines.push("\\begin{prooftree}".into());
            self.tree(judgements, *root, &roots);
            self.lines.push("\\end{prooftree}".into());
        }
    }

    fn tree(&mut self, judgements: &'a [Judgement], index: usize, roots: &[usize]) {
        let judgement = &judgements[index];
        let phrase = self.phrase(&judgement.phrase, WIDEST_PHRASE);
        let name = |premise| roots.binary_search(premise).ok().map(|n| format!("$T_{{{n}}}$"));
        let cut = judgement.is_cut.then(|| "$\\vdots$".to_owned());
        let mut count = judgement.premises.len() + usize::from(judgement.is_cut);
        if (1..=INFERENCES.len()).contains(&count) {
            for premise in &judgement.premises {
                match name(premise) {
                    Some(name) => self.lines.push(format!("\\AxiomC{{{name}}}")),
                    None => self.tree(judgements, *premise, roots),
                }
            }
            self.lines.extend(cut.map(|dots| format!("\\AxiomC{{{dots}}}")));
        } else {
            let names: Vec<_> = judgement.premises.iter().filter_map(name).chain(cut).collect();
            let rows: Vec<_> = names.chunks(12).map(|row| row.join("\\quad ")).collect();
            let stack = if count == 0 {
                String::new()
            } else {
                format!("\\shortstack{{{}}}", rows.join("\\\\"))
            };
            self.lines.push(format!("\\AxiomC{{{stack}}}"));
            count = 1;
        }
        let result = match &judgement.conclusion {
            None => "{?}".to_owned(),
            Some((_, it, after)) => self.result(it, Some(judgement.before), *after),
        };
        let condition = judgement.condition.as_ref().map_or(String::new(), |it| {
            let (test, truth) = (self.phrase(&it.test, WIDEST_PHRASE), truth_name(it.holds));
            format!("\\ \\mathcal{{B}}[\\![{test}]\\!]s_{{{}}} = \\mathbf{{{truth}}}", it.state)
        });
        self.lines.push(match judgement.conclusion {
            Some((rule, ..)) => {
                format!("\\RightLabel{{\\scriptsize ${}{condition}$}}", label(rule))
            }
            None => "\\dashedLine".into(),
        });
        let (inference, before, arrow) = (INFERENCES[count - 1], judgement.before, self.arrow);
        let environment =
            judgement.environment.map(|n| format!("env_{{{n}}} \\vdash ")).unwrap_or_default();
        self.lines.push(format!(
            "\\{inference}InfC{{${environment}\\langle {phrase}, s_{{{before}}} \\rangle {arrow} {result}$}}"
        ));
    }

    fn sequence(&mut self, configurations: &'a [Configuration], derivation: &Derivation) {
        let mut rows = Vec::new();
        for it in configurations {
            let (margin, state) = (margin(it.depth), it.state);
            let configuration = match &it.statement {
                Some(text) => format!(
                    "\\langle {}, s_{{{state}}} \\rangle",
                    self.phrase(text, 2 * WIDEST_PHRASE)
                ),
                None => self.result(it.result.as_ref().unwrap_or(&Conclusion::State), None, state),
            };
            rows.extend(it.call.iter().map(|call| format!("{margin}{}:", code(call))));
            rows.push(match it.rule {
                Some(rule) => {
                    format!("{margin}$\\Rightarrow {configuration}$\\hfill ${}$", label(rule))
                }
                None => format!("{margin}$\\phantom{{\\Rightarrow{{}}}} {configuration}$"),
            });
            if !it.justification.is_empty() {
                self.rows(std::mem::take(&mut rows));
                self.trees(&it.justification);
            }
        }
        rows.extend((derivation.omitted > 0).then(|| match derivation.ending {
            Ending::Final(last) => format!("$\\Rightarrow^* s_{{{last}}}$"),
            _ => "$\\Rightarrow \\cdots$".to_owned(),
        }));
        self.rows(rows);
    }

    fn iterates(
        &mut self,
        fixpoints: &'a [Fixpoint],
        calls: &'a [Application],
        derivation: &'a Derivation,
    ) {
        for fixpoint in fixpoints {
            let first = fixpoint.states.first().copied().unwrap_or_default();
            let iterate = |n: u64| format!("\\quad $F^{{{n}}}(\\bot)\\, s_{{{first}}}");
            let (line, meaning) = (fixpoint.place.line, self.meaning(&fixpoint.statement));
            let mut rows = vec![format!("Line {line}: ${meaning} = \\mathrm{{FIX}}\\, F$")];
            if let Some(added) = &fixpoint.cases {
                rows.extend((0..=added.len()).map(|n| by_cases(n, &added[..n])));
                let is_short = Some(added.len()) < derivation.style.cases;
                rows.extend(is_short.then(|| format!("\\quad {NO_MORE_CASES}")));
            }
            for (n, asked) in (0..).zip(&fixpoint.states) {
                rows.push(format!("{} = \\bot\\, s_{{{asked}}} = {UNDEFINED}$", iterate(n)));
            }
            rows.extend(fixpoint.is_cut.then(|| "\\quad $\\vdots$".to_owned()));
            rows.extend(fixpoint.limit.map(|(n, last)| match &fixpoint.jump {
                Some(jump) => format!("{} = ({}, s_{{{last}}})$", iterate(n), code(jump)),
                None => format!("{} = s_{{{last}}}$", iterate(n)),
            }));
            self.rows(rows);
        }
        let mut rows = Vec::new();
        for it in calls {
            let start = format!("{}${}\\, s_{{{}}}", margin(it.depth), code(&it.call), it.before);
            rows.push(match &it.limit {
                Some((n, value, after)) => {
                    let result = self.result(value, Some(it.before), *after);
                    format!("{start} = {result}$, from $F^{{{n}}}(\\bot)$ on")
                }
                None => format!("{start} = {{?}}$"),
            });
        }
        self.rows(rows);
        let value = match derivation.ending {
            Ending::Final(last) => format!("s_{{{last}}}"),
            Ending::Stuck(_) => UNDEFINED.to_owned(),
            Ending::OutOfFuel(_) | Ending::Repeats(_) => "{?}".to_owned(),
        };
        let whole = format!("${}\\, s_0 = {value}$", self.meaning(&derivation.program));
        self.rows(vec![whole]);
    }

    fn legend(&mut self, derivation: &Derivation) {
        let phrases =
            (1..).zip(&self.named).map(|(n, text)| format!("$P_{{{n}}}$ = {}", code(text)));
        let states =
            (0..).zip(&derivation.states).map(|(n, it)| format!("$s_{{{n}}} = {}$", state(it)));
        let environments = (0..)
            .zip(&derivation.environments)
            .map(|(n, it)| format!("$env_{{{n}}} = [{}]$", bindings(it)));
        let equations = derivation
            .equations
            .iter()
            .map(|(left, right)| format!("{} = {}", code(left), code(right)));
        self.rows(phrases.chain(states).chain(environments).chain(equations).collect());
        self.rows(derivation.remarks().iter().map(|remark| remark.replace("--", "-{}-")).collect());
    }

    /// Lines that may break, and that a page may break between.
    fn rows(&mut self, rows: Vec<String>) {
        if !rows.is_empty() {
            self.lines
                .push(format!("\\begin{{flushleft}}\n{}\n\\end{{flushleft}}", rows.join("\\\\\n")));
        }
    }

    /// The right side of a judgement. An expression shows its state only if it changed it.
    fn result(&mut self, it: &'a Conclusion, before: Option<StateId>, after: StateId) -> String {
        let value = match it {
            Conclusion::State => return format!("s_{{{after}}}"),
            Conclusion::Statement(text) => {
                return format!(
                    "\\langle {}, s_{{{after}}} \\rangle",
                    self.phrase(text, WIDEST_PHRASE)
                );
            }
            Conclusion::Jump(jump) => return format!("({}, s_{{{after}}})", code(jump)),
            Conclusion::Number(n) => number(n),
            Conclusion::Truth(truth) => format!("\\mathbf{{{}}}", truth_name(*truth)),
        };
        if before == Some(after) { value } else { format!("({value}, s_{{{after}}})") }
    }

    fn meaning(&mut self, text: &'a str) -> String {
        format!("\\mathcal{{S}}[\\![{}]\\!]", self.phrase(text, 2 * WIDEST_PHRASE))
    }

    /// A phrase in a formula: written out, or by its name.
    fn phrase(&mut self, text: &'a str, widest: usize) -> String {
        if text.chars().count() <= widest {
            return code(text);
        }
        let number = self.numbers.entry(text).or_insert_with(|| {
            self.named.push(text);
            self.named.len()
        });
        format!("P_{{{number}}}")
    }
}

const UNDEFINED: &str = "\\mathrm{undefined}";

/// Decides, from the leaves up, which subtrees must be drawn apart.
fn extents(judgements: &[Judgement]) -> Vec<Extent> {
    /// The width of a judgement without its phrase, of a rule's name, and of a subtree's name.
    const FRAME: usize = 10;
    const LABEL: usize = 6;
    const NAME: usize = 6;
    let mut extents = vec![Extent { is_apart: true, ..Extent::default() }; judgements.len()];
    for (index, judgement) in judgements.iter().enumerate().rev() {
        let premises = &judgement.premises;
        let is_crowded = premises.len() + usize::from(judgement.is_cut) > INFERENCES.len();
        for premise in premises {
            extents[*premise].is_apart = is_crowded || extents[*premise].height >= TALLEST;
        }
        let drawn = |extents: &[Extent]| -> Vec<(usize, Extent)> {
            premises.iter().map(|i| (*i, extents[*i])).filter(|(_, it)| !it.is_apart).collect()
        };
        let row = |drawn: &[(usize, Extent)]| {
            let names = (premises.len() - drawn.len() + usize::from(judgement.is_cut)) * NAME;
            names + drawn.iter().map(|(_, it)| it.width + 2).sum::<usize>()
        };
        while row(&drawn(&extents)) > WIDEST_LINE
            && let Some((widest, _)) = drawn(&extents).into_iter().max_by_key(|(_, it)| it.width)
        {
            extents[widest].is_apart = true;
        }
        let drawn = drawn(&extents);
        let length = judgement.phrase.chars().count();
        let own = FRAME + LABEL + if length <= WIDEST_PHRASE { length } else { 2 };
        let test = judgement.condition.as_ref().map(|it| it.test.len().min(WIDEST_PHRASE) + LABEL);
        let environment = judgement.environment.map_or(0, |_| NAME);
        extents[index].width = (own + environment).max(row(&drawn) + 1) + test.unwrap_or(0);
        extents[index].height = 1 + drawn.iter().map(|(_, it)| it.height).max().unwrap_or(0);
    }
    extents
}

fn label(rule: Rule) -> String {
    let case = rule.case.map(|case| format!("^{{\\mathrm{{{}}}}}", truth_name(case)));
    format!("[\\mathrm{{{}}}{}]", rule.name.replace('-', "\\mbox{-}"), case.unwrap_or_default())
}

fn state(state: &State) -> String {
    let list = |cells: &[(String, Content)]| {
        let cells = cells.iter().map(|(name, n)| format!("{} \\mapsto {}", code(name), content(n)));
        cells.collect::<Vec<_>>().join(",\\allowbreak ")
    };
    let bar = if state.locals.is_empty() { "" } else { " \\mid " };
    format!("[{}{bar}{}]", list(&state.globals), list(&state.locals))
}

fn content(content: &Content) -> String {
    if let Content::Number(n) = content { number(n) } else { code(&content.abridged()) }
}

fn bindings(pairs: &[(String, String)]) -> String {
    let pairs = pairs.iter().map(|(name, it)| format!("{} \\mapsto {}", code(name), code(it)));
    pairs.collect::<Vec<_>>().join(",\\allowbreak ")
}

/// Fⁿ(⊥), which has all these cases.
fn by_cases(n: usize, added: &[Vec<Case>]) -> String {
    let row = |case: &Case| {
        let updates = if case.updates.is_empty() {
            String::new()
        } else {
            format!("[{}]", bindings(&case.updates))
        };
        format!("s{updates} & \\mbox{{if }} {} \\\\ ", code(&case.condition))
    };
    let rows: String = added.iter().flatten().map(row).collect();
    let table = format!(
        "\\left\\{{\\begin{{array}}{{ll}} {rows}{UNDEFINED} & \\mbox{{otherwise}} \\end{{array}}\\right."
    );
    format!("\\quad $F^{{{n}}}(\\bot)\\, s = {}$", if rows.is_empty() { UNDEFINED } else { &table })
}

fn margin(depth: usize) -> String {
    if depth == 0 { String::new() } else { format!("\\hspace*{{{}em}}", depth.min(12)) }
}

fn number(n: &Int) -> String {
    match numeral(n).split_once('…') {
        Some((digits, length)) => format!("{digits}\\ldots\\mbox{{{length}}}"),
        None => n.to_string(),
    }
}

/// Program text, which stays text whatever it holds and needs no package.
pub fn code(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '"' => {
            format!("\\symbol{{{}}}", u32::from(c))
        }
        '…' => "\\ldots{}".to_owned(),
        '↦' => "$\\mapsto$".to_owned(),
        '`' => "{`}".to_owned(),
        ' '..='~' => c.to_string(),
        // The letters of Latin-1 that TeX's default fonts have.
        'À'..='ÿ' if !"Ðð×÷Þþ".contains(c) => c.to_string(),
        _ => format!("[U+{:04X}]", u32::from(c)),
    };
    format!("\\texttt{{{}}}", text.chars().map(escape).collect::<String>())
}
