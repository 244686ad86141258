//! Derivations as JSON. Fields may be added, never changed.

use implint_lattices::Int;
use serde_json::{Value, json};

use super::model::{Body, Conclusion, Derivation, Ending, Fixpoint, Judgement, State, rule_name};

pub fn write(derivation: &Derivation) -> String {
    let (state, line) = match derivation.ending {
        Ending::Final(last) => (Some(last), None),
        Ending::Stuck(place) | Ending::OutOfFuel(place) => (None, Some(place.line)),
    };
    let mut report = json!({
        "version": 1,
        "program": derivation.program,
        "outcome": derivation.outcome,
        "line": line,
        "states": derivation.states.iter().map(variables).collect::<Value>(),
        "final": state,
        "omitted": derivation.omitted,
    });
    let (semantics, field, body): (_, _, Value) = match &derivation.body {
        Body::Tree(judgements) => ("ns", "judgements", judgements.iter().map(judgement).collect()),
        Body::Sequence(configurations) => {
            let configurations = configurations.iter().map(|it| {
                json!({"rule": it.rule.map(rule_name), "statement": it.statement, "state": it.state})
            });
            ("sos", "configurations", configurations.collect())
        }
        Body::Iterates(fixpoints) => ("ds", "loops", fixpoints.iter().map(iterates).collect()),
    };
    report["semantics"] = semantics.into();
    report[field] = body;
    crate::report::json::pretty(&report)
}

fn variables(state: &State) -> Value {
    let global = |(name, n): &(String, Int)| (name.clone(), n.to_string());
    let local = |(name, n): &(String, Int)| json!({"name": name, "value": n.to_string()});
    json!({
        "globals": state.globals.iter().map(global).collect::<Value>(),
        "locals": state.locals.iter().map(local).collect::<Value>(),
    })
}

fn judgement(judgement: &Judgement) -> Value {
    let result = judgement.conclusion.as_ref().map(|(_, conclusion)| match conclusion {
        Conclusion::State(after) => json!({"state": after}),
        Conclusion::Number(n) => json!({"value": n.to_string()}),
        Conclusion::Truth(truth) => json!({"truth": truth}),
    });
    json!({
        "rule": judgement.conclusion.as_ref().map(|(rule, _)| rule_name(*rule)),
        "phrase": judgement.phrase,
        "state": judgement.before,
        "result": result,
        "premises": judgement.premises,
        "cut": judgement.is_cut,
    })
}

fn iterates(fixpoint: &Fixpoint) -> Value {
    let undefined = (0..).zip(&fixpoint.states);
    let undefined =
        undefined.map(|(n, asked)| json!({"n": n, "result": null, "undefined_at": asked}));
    let defined =
        fixpoint.limit.map(|(n, last)| json!({"n": n, "result": last, "undefined_at": null}));
    json!({
        "statement": fixpoint.statement,
        "line": fixpoint.place.line,
        "column": fixpoint.place.column,
        "state": fixpoint.states.first(),
        "iterates": undefined.chain(defined).collect::<Value>(),
        "cut": fixpoint.is_cut,
    })
}
