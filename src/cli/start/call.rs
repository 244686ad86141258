//! Reading `--call 'f(3, [1, 2])'`.

use implint_ir::Cells;
use implint_semantics::{Array, Value, global_arrays};
use implint_syntax::{Arrays, Ast, FunId, Parameter};

use crate::wording::{counted, suggestion};

pub fn read(text: &str, ast: &Ast) -> Result<(FunId, Vec<Value>), String> {
    let parts = text.trim().strip_suffix(')').and_then(|call| call.split_once('('));
    let (name, list) = parts.ok_or("expected a call such as `f(3, [1, 2])`")?;
    let name = name.trim();
    let names: Vec<_> = ast.functions.iter().map(|it| &ast.names[it.name.name]).collect();
    let Some((id, _)) = ast.function_ids().zip(&names).find(|(_, it)| **it == name) else {
        let advice = if names.is_empty() { "it has none".into() } else { suggestion(name, &names) };
        return Err(format!("the program has no function `{name}`; {advice}"));
    };
    let mut depth = 0;
    let separates = |c| {
        depth += i32::from(matches!(c, '[' | '{')) - i32::from(matches!(c, ']' | '}'));
        c == ',' && depth == 0
    };
    let given: Vec<_> =
        list.split(separates).map(str::trim).filter(|_| !list.trim().is_empty()).collect();
    let parameters = &ast[id].parameters;
    if given.len() != parameters.len() {
        let expected = counted(parameters.len(), "argument");
        return Err(format!("`{name}` takes {expected}, not {}", given.len()));
    }
    let read = |(index, text): (usize, &&str)| {
        argument(text, index, parameters, ast)
            .map_err(|cause| format!("argument {}: {cause}", index + 1))
    };
    Ok((id, given.iter().enumerate().map(read).collect::<Result<_, _>>()?))
}

fn argument(
    text: &str,
    index: usize,
    parameters: &[Parameter],
    ast: &Ast,
) -> Result<Value, String> {
    if !parameters[index].is_array {
        return text.parse().map(Value::Int).or(Err(format!("`{text}` is not an integer")));
    }
    if text.starts_with(['[', '{']) {
        return array(&text.parse()?, ast).map(Value::Array);
    }
    if let Some(number) = text.strip_prefix('@') {
        let other = number.parse::<usize>().ok().and_then(|n| n.checked_sub(1));
        let earlier = other.filter(|other| *other < index && parameters[*other].is_array);
        return earlier
            .map(Value::Alias)
            .ok_or(format!("`{text}` is not an earlier array argument"));
    }
    let global = global_arrays(ast).into_iter().find(|name| &ast.names[*name] == text);
    let expected =
        format!("expected an array such as `[1, 2]`, a global array or `@1`, found `{text}`");
    global.map(Value::Global).ok_or(expected)
}

pub fn array(cells: &Cells, ast: &Ast) -> Result<Array, String> {
    match cells.values.keys().next() {
        Some(index) if index.is_negative() && ast.arrays == Arrays::Bounded => {
            Err(format!("the program's arrays are bounded, so there is no cell {index}"))
        }
        _ => Ok(Array::new(cells.length.clone(), cells.values.clone())),
    }
}
