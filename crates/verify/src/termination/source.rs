//! The program as the concrete semantics takes it.

use implint_ir::{Cfg, Variables};
use implint_semantics::{Array, Input, Point};
use implint_smt::Model;
use implint_syntax::{Arrays, Ast, Name, Stmt, StmtId};

use crate::{Options, Witness};

/// The longest array in a witness.
const MOST_CELLS: i64 = 2_000;

#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub ast: &'a Ast,
    pub options: &'a Options,
}

impl Source<'_> {
    /// The input with the integers and lengths of `start`, unless an array is too long to write.
    pub fn input(&self, cfg: &Cfg, start: &Model) -> Option<Input> {
        let first = |name: &Name| (*name, start.value(Variables::named(*name)));
        let mut input =
            Input { init: cfg.variables.globals.iter().map(first).collect(), ..Input::default() };
        for &name in &cfg.variables.arrays {
            let length = cfg.variables.length(Variables::named(name)).map(|it| start.value(it));
            let array = match (self.options.init.cells(&self.ast.names[name]), length) {
                (Some(given), _) => Array::new(given.length, given.values),
                (None, Some(length)) if length > MOST_CELLS.into() => return None,
                (None, Some(length)) if length.is_positive() => Array::new(length, []),
                (None, _) => continue,
            };
            input.arrays.push((name, array));
        }
        Some(input)
    }

    pub fn witness(&self, input: &Input) -> Witness {
        let list = |items: Vec<String>| items.join(",");
        let spelled = |array: &Array| {
            if self.ast.arrays == Arrays::Bounded {
                let indices = 0..array.length().to_i64().unwrap_or(0);
                format!("[{}]", list(indices.map(|at| array.get(&at.into()).to_string()).collect()))
            } else {
                let cells = array.cells().filter(|(_, value)| !value.is_zero());
                format!("{{{}}}", list(cells.map(|(at, value)| format!("{at}:{value}")).collect()))
            }
        };
        let name = |name: &Name| self.ast.names[*name].to_owned();
        let integers = input.init.iter().map(|(it, value)| (name(it), value.to_string()));
        let arrays = input.arrays.iter().map(|(it, array)| (name(it), spelled(array)));
        let choices = input.choices.iter().map(ToString::to_string).collect();
        Witness { init: integers.chain(arrays).collect(), choices, call: None }
    }
}

/// The words that name a run in a certificate.
pub fn run_phrase(witness: &Witness) -> String {
    let flags = witness.flags().into_iter().map(|(flag, value)| format!(" --{flag} '{value}'"));
    format!("`implint run{}`", flags.collect::<String>())
}

/// The first point that a run of `stmt` passes.
pub fn first_point(ast: &Ast, stmt: StmtId) -> Point {
    match &ast[stmt].kind {
        Stmt::Seq(parts) if !parts.is_empty() => first_point(ast, parts[0]),
        _ => Point::Before(stmt),
    }
}
