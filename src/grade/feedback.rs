//! What a student is told of a run that fails: its input, what came out, and what should have.

use std::collections::BTreeSet;

use implint_ir::Init;
use implint_semantics::{Fuel, Outcome, Run};
use implint_syntax::{ArrayPlace, Arrays, Part, Stmt, print};
use implint_verify::equiv::copy::ANY_INDEX;
use implint_verify::equiv::{State, globals};

use super::assignment::Assignment;
use super::condition::Condition;
use super::harness::{CONJUNCT, EXPECTED, Harness, OWN, REFERENCE, Test, equation};
use super::model::Ruling;
use super::program::Program;
use crate::model::Witness;

/// The most characters of one value that a message shows.
const LONGEST_VALUE: usize = 200;

#[derive(Clone, Copy)]
pub struct Feedback<'a> {
    pub assignment: &'a Assignment,
    pub program: &'a Program,
    pub test: Test<'a>,
}

impl Feedback<'_> {
    /// Replays a run that fails the harness, and says how.
    pub fn of_failure(self, witness: &Witness) -> Ruling {
        let test = if let Test::Post(post) = self.test { Test::Conjuncts(post) } else { self.test };
        let harness = Harness::new(self.assignment, &self.program.code, test);
        let given = witness.init.iter().map(|(name, value)| {
            let init: Init = format!("x={value}").parse().unwrap_or_default();
            let named = init.named.into_iter().map(|(_, it)| (name.clone(), it));
            (named.collect::<Vec<_>>(), init.arrays.into_iter().map(|(_, it)| (name.clone(), it)))
        });
        let mut init = Init::default();
        for (named, arrays) in given {
            init.named.extend(named);
            init.arrays.extend(arrays);
        }
        let choices = witness.choices.iter().filter_map(|choice| choice.parse().ok()).collect();
        let (input, scoping) = (harness.input(&init, choices), self.assignment.options.scoping);
        let run = implint_semantics::run(&harness.ast, scoping, &input, Fuel::DEFAULT);
        let mut ruling = self.on(witness, &self.conduct(&harness, &run));
        ruling.message += &self.hint(witness).unwrap_or_default();
        ruling
    }

    /// What a program that looks right may have misunderstood.
    fn hint(self, witness: &Witness) -> Option<String> {
        let (program, ast) = (self.program, self.program.ast());
        let own = ast.stmts().filter(|id| !program.code.skipped.contains(id));
        own.map(|id| &ast[id]).find_map(|stmt| {
            if let Stmt::Block(block) = &stmt.kind {
                let is_shared = |name: &str| {
                    self.assignment.call.is_none() && self.assignment.interface.contains_key(name)
                };
                let is_own = !ast.functions.iter().any(|it| it.span.contains(stmt.span));
                let local =
                    block.vars.iter().find(|it| is_own && is_shared(&ast.names[it.name.name]))?;
                let (name, line) = (&ast.names[local.name.name], program.line(local.span));
                return Some(format!(
                    " The `{name}` of line {line} is local, and not the assignment's."
                ));
            }
            (matches!(stmt.kind, Stmt::Input(_)) && !witness.choices.is_empty()).then(|| {
                let line = program.line(stmt.span);
                format!(
                    " The `input` of line {line} is not at the start, so it may give any value."
                )
            })
        })
    }

    /// "On n = 1, ..."
    pub fn on(self, witness: &Witness, conduct: &str) -> Ruling {
        let mut witness = witness.clone();
        witness.init.retain(|name, _| !name.starts_with(REFERENCE) && name != ANY_INDEX);
        let is_bounded = self.assignment.options.syntax.arrays == Some(Arrays::Bounded);
        for name in self.inputs() {
            let zero = match self.assignment.interface.get(name) {
                Some(true) if is_bounded => "[]",
                Some(true) => "{}",
                Some(false) | None => "0",
            };
            witness.init.entry(name.to_owned()).or_insert_with(|| zero.to_owned());
        }
        Ruling::failed(format!("On {}, {conduct}.", input(&witness)), Some(witness))
    }

    /// The names that the assignment takes for inputs. They are shown even where they start at 0.
    pub fn inputs(&self) -> BTreeSet<&str> {
        let mut names: BTreeSet<&str> = globals(&self.assignment.pre.ast).into_keys().collect();
        names.extend(self.assignment.call.iter().flat_map(|it| &it.arguments).map(String::as_str));
        if let Test::Post(Condition { ast, .. }) = self.test {
            let all = ast.names.iter().map(|name| &ast.names[name]);
            names.extend(all.filter_map(|it| it.strip_prefix("old(")?.strip_suffix(')')));
            names.extend(ast.saved_arrays.iter().map(|array| &ast.names[array.name.name]));
        }
        names
    }

    fn conduct(self, harness: &Harness, run: &Run) -> String {
        let cause = run.outcome.describe(Fuel::DEFAULT);
        let Some(span) = run.outcome.span() else { return "it fails".to_owned() };
        if harness.is_submitted(span) {
            let is_in_text = (span.start as usize) < self.program.text.len();
            let line = self.program.line(span);
            let is_assumed = self.program.assumptions().any(|it| it == span);
            return match run.outcome {
                Outcome::AssertionFailed(_) if is_assumed => {
                    format!(
                        "it gives up at line {line}; what it assumes must follow from the precondition"
                    )
                }
                Outcome::RequiresFailed(_) if !is_in_text => {
                    "the function's `requires` fails; it must follow from the precondition"
                        .to_owned()
                }
                _ => format!("it stops at line {line}: {cause}"),
            };
        }
        let mut state = State::default();
        state.end(&harness.ast, &implint_semantics::globals(&harness.ast), run);
        let last = state.spelled(harness.ast.arrays);
        let shown = |name: &str, held: &str| Some(format!("{name} = {}", value(last.get(held)?)));
        match self.test {
            Test::Post(post) | Test::Conjuncts(post) => {
                let number = harness.value(run, CONJUNCT).to_i64().unwrap_or(1).max(1) as usize;
                let conjunct = post.conjuncts()[number - 1];
                let text = print::bexpr(&post.ast, conjunct);
                let results = results(post, Part::Cond(conjunct));
                let results: Vec<_> = results.iter().filter_map(|name| shown(name, name)).collect();
                let with = if results.is_empty() { "" } else { " with " };
                let ends = format!("it ends{with}{}", results.join(", "));
                match (run.outcome, equation(post, conjunct)) {
                    (Outcome::AssertionFailed(_), Some((name, _))) => {
                        let expected = value(&harness.value(run, EXPECTED).to_string());
                        format!("{ends}, but `{text}` needs {name} = {expected}")
                    }
                    (Outcome::AssertionFailed(_), None) => format!("{ends}, so `{text}` is false"),
                    _ => format!("{ends}, so `{text}` has no value: {cause}"),
                }
            }
            Test::SameAs(reference) => {
                let both = reference.outputs.iter().filter_map(|name| {
                    Some((shown(name, name)?, shown(name, &format!("{REFERENCE}{name}"))?))
                });
                let (own, expected): (Vec<_>, Vec<_>) = both.filter(|(a, b)| a != b).unzip();
                match own.is_empty() {
                    true => "it ends with other outputs than the reference".to_owned(),
                    false => format!(
                        "it ends with {}, but should end with {}",
                        own.join(", "),
                        expected.join(", ")
                    ),
                }
            }
            Test::Nothing => format!("it stops: {cause}"),
        }
    }
}

/// The names whose last values `part` reads.
fn results(post: &Condition, part: Part) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    post.ast.walk(part, &mut |part| {
        if let Part::Read(name) = part {
            names.insert(&post.ast.names[name]);
        } else if let Part::ReadArray(array) = part {
            names.extend(
                (array.place == ArrayPlace::Global).then(|| &post.ast.names[array.name.name]),
            );
        }
        true
    });
    names
}

/// As in "n = 1, v = [0, 2]".
pub fn input(witness: &Witness) -> String {
    let values = witness.init.iter().map(|(name, it)| format!("{name} = {}", value(it)));
    let mut text = Vec::from_iter(values).join(", ").replace(OWN, "the global ");
    if text.is_empty() {
        text += "an input of zeros";
    }
    if !witness.choices.is_empty() {
        text += &format!(" with the choices {}", value(&witness.choices.join(",")));
    }
    text
}

fn value(spelled: &str) -> String {
    let text = Witness::readable(spelled);
    text.get(..LONGEST_VALUE).map_or_else(|| text.clone(), |start| format!("{start}..."))
}
