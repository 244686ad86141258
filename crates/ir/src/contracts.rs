//! The contract of a function, in the variables by which a call sees it.

use std::collections::BTreeMap;

use implint_lattices::term::Var;
use implint_smt::term::{Formula, Term, Value};
use implint_syntax::{Ast, Clause};

use crate::graph::{Cfg, ProcId};
use crate::pure::Pure;
use crate::variables::Variable;

/// Each clause, unless it has effects or needs a first value that summaries do not keep.
#[derive(Clone, Debug, Default)]
pub struct Contract {
    /// About the state at the procedure's entry.
    pub requires: Vec<Option<Formula>>,
    /// About the state at its exit, when it returns normally.
    pub ensures: Vec<Option<Formula>>,
}

impl Contract {
    pub fn of(ast: &Ast, cfg: &Cfg, id: ProcId) -> Contract {
        let Some(function_id) = cfg[id].function else { return Contract::default() };
        let (function, variables) = (&ast[function_id], &cfg.variables);
        let mut pure = Pure::at(ast, cfg, cfg[id].entry());
        let scope = pure.scope;
        let parameters = function.parameters.iter().filter(|parameter| !parameter.is_array);
        let mut entering: BTreeMap<Var, Term> = (parameters.enumerate())
            .map(|(position, parameter)| {
                let argument = variables.special(Variable::Argument(position));
                (cfg.resolve(scope, parameter.name.name), argument.into())
            })
            .collect();
        for saved in &function.saved {
            let value = pure.term(saved.value).map(|it| it.substitute(&mut by(&entering)));
            entering.extend(value.map(|value| (cfg.resolve(scope, saved.name.name), value)));
        }
        for (index, source) in function.saved_arrays.iter().enumerate() {
            let copy = variables.special(Variable::Saved(Some(function_id), index));
            let Some(source) = pure.array(*source) else { continue };
            entering.insert(copy, source.into());
            entering.extend(variables.length(copy).zip(variables.length(source).map(Term::from)));
        }

        let first_value = &mut |var| {
            let is_written = cfg[id].writes.binary_search(&var).is_ok();
            is_written.then(|| Value::Int(variables.at_entry(var).into()))
        };
        let mut leaving: BTreeMap<Var, Term> =
            entering.iter().map(|(var, value)| (*var, value.substitute(first_value))).collect();
        leaving.insert(
            cfg.resolve(scope, function.result),
            variables.special(Variable::Result).into(),
        );

        let is_visible = |var: Var| match variables.meaning(var) {
            Variable::AtEntry(original) => cfg[id].first_values().any(|it| it == original),
            _ => cfg[id].touches.binary_search(&var).is_ok(),
        };
        // A clause with effects may make those before it false.
        let lasting = function.ensures.iter().rposition(|it| pure.formula(it.cond).is_none());
        let mut translate = |clauses: &[Clause], values| {
            let translated = clauses.iter().map(|clause| {
                let formula = pure.formula(clause.cond)?.substitute(&mut by(values));
                let mut are_visible = true;
                formula.part().for_each_var(&mut |var| are_visible &= is_visible(var));
                are_visible.then_some(formula)
            });
            translated.collect()
        };
        let mut ensures: Vec<_> = translate(&function.ensures, &leaving);
        for clause in &mut ensures[..lasting.unwrap_or(0)] {
            let mut changing =
                cfg[id].writes.iter().filter(|var| variables.meaning(**var) != Variable::Result);
            clause.take_if(|formula| changing.any(|var| formula.part().mentions(*var)));
        }
        Contract { requires: translate(&function.requires, &entering), ensures }
    }
}

fn by(values: &BTreeMap<Var, Term>) -> impl FnMut(Var) -> Option<Value> {
    |var| values.get(&var).cloned().map(Value::Int)
}
