//! The playground's one entry point: a request in JSON, and its answer in JSON.
//!
//! `playground/src/protocol.ts` has the shapes. They are no promise to anyone else.

mod running;
mod solving;

use implint_syntax::{LineIndex, Parsed, stack};
use implint_verify::equiv::{self, Verdict};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::annotate::{Detail, annotate_graph};
use crate::hoare::{self, Checking, Condition};
use crate::model::Witness;
use crate::options::{Options, Settings};

/// What the reports call the program.
const NAME: &str = "program.imp";

type Answer = Result<Value, String>;

#[derive(Deserialize)]
struct Request {
    text: String,
    #[serde(default)]
    settings: Settings,
    #[serde(flatten)]
    task: Task,
}

#[derive(Deserialize)]
#[serde(tag = "task", rename_all = "kebab-case")]
enum Task {
    Check,
    Invariants,
    Verify { frame: bool, infer: bool },
    Run { choices: String },
    Derive { choices: String, semantics: String, expressions: bool },
    Solve,
    Compare { other: String },
}

/// `{"answer": ...}`, or `{"error": "..."}` with a message for the user.
pub fn answer(request: &str) -> String {
    // By way of a value, so that an error in a setting names no place in the JSON.
    let request = serde_json::from_str(request).and_then(serde_json::from_value);
    let request = request.map_err(|error| error.to_string());
    match request.and_then(|request| stack::with_room(|| respond(&request))) {
        Ok(answer) => json!({"answer": answer}).to_string(),
        Err(message) => json!({"error": message}).to_string(),
    }
}

fn respond(Request { text, settings, task }: &Request) -> Answer {
    let options = &settings.options();
    let program = || parse("The program", text, options);
    match task {
        Task::Check => Ok(check(text, options)),
        Task::Invariants => Ok(invariants(text, &program()?, options)),
        Task::Verify { frame, infer } => {
            program()?;
            let verify = if *infer { hoare::infer } else { hoare::verify };
            let proof = verify(NAME, text, options, Checking { frame: *frame, advises: true });
            let demands: Vec<_> = proof.conditions.iter().map(Condition::demand).collect();
            Ok(json!({"proof": proof, "demands": demands}))
        }
        Task::Run { choices } => running::run(text, &program()?.ast, options, choices),
        Task::Derive { choices, semantics, expressions } => {
            running::derive(text, &program()?.ast, options, choices, semantics, *expressions)
        }
        Task::Solve => solving::frames(&program()?.ast, options),
        Task::Compare { other } => {
            let (first, second) = (program()?, parse("The second program", other, options)?);
            Ok(match equiv::decide([&first.ast, &second.ast], &options.proving(), None) {
                Verdict::Equivalent => json!({"verdict": "equivalent"}),
                Verdict::Different(found) => {
                    json!({"verdict": "different", "start": start(&found.witness)})
                }
                Verdict::Unknown(_) => json!({"verdict": "unknown"}),
            })
        }
    }
}

fn parse(subject: &str, text: &str, options: &Options) -> Result<Parsed, String> {
    let parsed = implint_syntax::parse(text, &options.syntax);
    let Some(error) = parsed.errors.first() else { return Ok(parsed) };
    let (line, column) = LineIndex::new(text).position(error.span.start);
    Err(format!("{subject} has a syntax error at {line}:{column}: {}", error.message))
}

fn check(text: &str, options: &Options) -> Value {
    let report = crate::check(NAME, text, options);
    let starts: Vec<_> = report.findings.iter().map(|it| it.witness.as_ref().map(start)).collect();
    json!({"report": report, "starts": starts})
}

/// The flags that replay a run.
fn start(witness: &Witness) -> Value {
    witness.flags().into_iter().collect()
}

fn invariants(text: &str, parsed: &Parsed, options: &Options) -> Value {
    let (ast, lines) = (&parsed.ast, LineIndex::new(text));
    let cfg = implint_verify::lower(ast, &options.proving());
    let annotation = annotate_graph(text, ast, &cfg, options, Detail::Full);
    let points = annotation.points.iter().map(|point| {
        let [(line, column), (end_line, end_column)] =
            [point.span.start, point.span.end].map(|offset| lines.position(offset));
        json!({
            "line": line, "column": column, "end_line": end_line, "end_column": end_column,
            "is_loop": point.is_loop, "invariant": point.invariant, "ranking": point.ranking,
        })
    });
    points.collect()
}

#[cfg(test)]
mod tests;
