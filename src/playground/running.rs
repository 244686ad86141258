//! One run of a program, and its derivation.

use std::collections::BTreeMap;

use clap::ValueEnum;
use implint_lattices::Int;
use implint_semantics::{Array, Fuel, Hooks, Input, Outcome, Resource, Semantics};
use implint_syntax::{Arrays, Ast, LineIndex, Name, stack};
use serde_json::json;

use super::Answer;
use crate::derive::{self, Content, Style};
use crate::options::Options;

/// No more than a page can show, or a phone can hold.
const FUEL: Fuel = Fuel { output: 1 << 20, cells: 1 << 20, ..Fuel::steps(10_000_000) };
const MOST_CELLS_SHOWN: usize = 1_000;
const MOST_JUDGEMENTS: usize = 200;

pub fn run(text: &str, ast: &Ast, options: &Options, choices: &str) -> Answer {
    let (input, shown) = start(ast, options, choices)?;
    let mut zero = |_| Int::ZERO;
    let hooks = Hooks::choosing(&mut zero);
    let mut run = Semantics::Denotational.run(ast, options.scoping, &input, FUEL, hooks);
    let mut arrays: BTreeMap<_, _> = std::mem::take(&mut run.arrays).into_iter().collect();
    let state = shown.iter().map(|name| {
        let content = match arrays.remove(name) {
            Some(array) => Content::array(array, ast.arrays),
            None => Content::Number(run.value(*name).clone()),
        };
        (&ast.names[*name], content.text(MOST_CELLS_SHOWN, Int::to_string))
    });
    let message = match run.outcome {
        Outcome::OutOfFuel(Resource::Depth, _) => {
            format!("a browser has room for {} calls inside one another", stack::HOSTED_CALLS)
        }
        outcome => outcome.describe(FUEL),
    };
    Ok(json!({
        "state": state.collect::<Vec<_>>(),
        "output": run.output,
        "outcome": run.outcome.name(),
        "message": message,
        "line": run.outcome.span().map(|span| LineIndex::new(text).position(span.start).0),
        "steps": run.steps,
    }))
}

/// The text that `implint derive` prints.
pub fn derive(
    text: &str,
    ast: &Ast,
    options: &Options,
    choices: &str,
    semantics: &str,
    expressions: bool,
) -> Answer {
    let (input, shown) = start(ast, options, choices)?;
    let request = derive::Request {
        ast,
        text,
        scoping: options.scoping,
        input: &input,
        shown: &shown,
        semantics: Semantics::from_str(semantics, false)?,
        fuel: Fuel { steps: 1_000_000, ..FUEL },
        subject: None,
        style: Style { expressions, ..Style::default() },
        limit: MOST_JUDGEMENTS,
    };
    Ok(derive::text::write(&derive::derive(&request, &mut |_| Int::ZERO)).into())
}

/// The input, and the names that states show. Names that the program lacks are passed over.
fn start(ast: &Ast, options: &Options, choices: &str) -> Result<(Input, Vec<Name>), String> {
    let (integers, arrays) =
        (implint_semantics::globals(ast), implint_semantics::global_arrays(ast));
    let mut input = Input::default();
    for (spelling, allowed) in &options.init.named {
        let Some(name) = ast.names.find(spelling) else { continue };
        if arrays.contains(&name) {
            return Err(format!("`{spelling}` is an array, so give cells as in [3,1,2]"));
        }
        let value = allowed.single().ok_or(format!("a run needs one value for `{spelling}`"))?;
        input.init.push((name, value.clone()));
    }
    for (spelling, cells) in &options.init.arrays {
        let Some(name) = ast.names.find(spelling) else { continue };
        if !arrays.contains(&name) {
            return Err(format!("`{spelling}` is not a global array"));
        }
        if ast.arrays == Arrays::Bounded && cells.values.keys().any(Int::is_negative) {
            return Err(format!("`{spelling}` is bounded, so it has no cell below 0"));
        }
        input.arrays.push((name, Array::new(cells.length.clone(), cells.values.clone())));
    }
    let choice = |item: &str| item.parse().or(Err(format!("the choice `{item}` is no integer")));
    let items = choices.split(',').map(str::trim).filter(|item| !item.is_empty());
    input.choices = items.map(choice).collect::<Result<_, _>>()?;
    let mut shown = [integers, arrays].concat();
    shown.extend(input.init.iter().map(|(name, _)| *name));
    shown.sort_unstable_by_key(|name| &ast.names[*name]);
    shown.dedup();
    Ok((input, shown))
}
