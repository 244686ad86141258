//! Derivations as JSON. Fields may be added, never changed.

use serde_json::{Value, json};

use super::model::{
    Application, Body, Case, Conclusion, Content, Derivation, Ending, Fixpoint, Judgement, State,
    StateId, rule_name,
};

/// A longer array is `null`.
const MOST_CELLS: usize = 10_000;

pub fn write(derivation: &Derivation) -> String {
    let (state, line) = match derivation.ending {
        Ending::Final(last) => (Some(last), None),
        Ending::Stuck(place) | Ending::OutOfFuel(place) => (None, Some(place.line)),
        Ending::Repeats(_) => (None, None),
    };
    let mut report = json!({
        "version": 1,
        "program": derivation.program,
        "outcome": derivation.outcome,
        "line": line,
        "states": derivation.states.iter().map(variables).collect::<Value>(),
        "final": state,
        "omitted": derivation.omitted,
        "equations": derivation.equations,
        "environments": derivation.environments,
    });
    if let Ending::Repeats(index) = derivation.ending {
        report["repeats"] = index.into();
    }
    let (semantics, field, body): (_, _, Value) = match &derivation.body {
        Body::Tree(judgements) => ("ns", "judgements", judgements.iter().map(judgement).collect()),
        Body::Sequence(configurations) => {
            let configurations = configurations.iter().map(|it| {
                let mut entry = json!({"rule": it.rule.map(rule_name), "statement": it.statement, "state": it.state});
                if it.depth > 0 {
                    entry["depth"] = it.depth.into();
                    entry["call"] = json!(it.call);
                    entry["result"] = json!(it.result.as_ref().map(|value| result(value, it.state)));
                }
                if !it.justification.is_empty() {
                    entry["judgements"] = it.justification.iter().map(judgement).collect();
                }
                entry
            });
            ("sos", "configurations", configurations.collect())
        }
        Body::Iterates(fixpoints, calls) => {
            report["calls"] = calls.iter().map(application).collect();
            ("ds", "loops", fixpoints.iter().map(iterates).collect())
        }
    };
    report["semantics"] = semantics.into();
    report[field] = body;
    crate::escape::pretty_json(&report)
}

fn variables(state: &State) -> Value {
    let global = |(name, n): &(String, Content)| (name.clone(), json!(n.json(MOST_CELLS)));
    let local = |(name, n): &(String, Content)| json!({"name": name, "value": n.json(MOST_CELLS)});
    json!({
        "globals": state.globals.iter().map(global).collect::<Value>(),
        "locals": state.locals.iter().map(local).collect::<Value>(),
    })
}

fn result(conclusion: &Conclusion, after: StateId) -> Value {
    match conclusion {
        Conclusion::State => json!({"state": after}),
        Conclusion::Number(n) => json!({"value": n.to_string(), "after": after}),
        Conclusion::Truth(truth) => json!({"truth": truth, "after": after}),
        Conclusion::Jump(jump) => json!({"jump": jump, "state": after}),
        Conclusion::Statement(text) => json!({"statement": text, "state": after}),
    }
}

fn judgement(judgement: &Judgement) -> Value {
    let result = judgement.conclusion.as_ref().map(|(_, it, after)| result(it, *after));
    let condition = judgement.condition.as_ref();
    json!({
        "rule": judgement.conclusion.as_ref().map(|(rule, ..)| rule_name(*rule)),
        "phrase": judgement.phrase,
        "state": judgement.before,
        "result": result,
        "premises": judgement.premises,
        "cut": judgement.is_cut,
        "condition": condition.map(|it| json!({"test": it.test, "state": it.state, "truth": it.holds})),
        "environment": judgement.environment,
    })
}

fn case(case: &Case) -> Value {
    json!({"if": case.condition, "updates": case.updates.iter().cloned().collect::<Value>()})
}

fn application(it: &Application) -> Value {
    let (n, result) = it.limit.as_ref().map(|(n, value, after)| (n, result(value, *after))).unzip();
    json!({"call": it.call, "depth": it.depth, "state": it.before, "n": n, "result": result})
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
        "jump": fixpoint.jump,
        "cases": fixpoint.cases.as_ref().map(|all| all.iter().map(|added| added.iter().map(case).collect::<Value>()).collect::<Value>()),
    })
}
