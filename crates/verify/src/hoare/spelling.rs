//! The names by which the author knows the variables of a graph.

use std::collections::BTreeSet;

use implint_ir::{Cfg, NodeId, Variable};
use implint_lattices::term::Var;
use implint_smt::term::Part;
use implint_syntax::{Ast, FunId};

use super::Spellings;
use super::background::variables;

/// What `var` is called in a message about the code at `node`.
pub fn shown(ast: &Ast, cfg: &Cfg, node: NodeId, var: Var) -> Option<String> {
    let bindings = cfg.procedure_at(node).map(|id| &cfg[id].bindings);
    if let Some(position) = bindings.and_then(|it| it.arrays.iter().position(|array| *array == var))
    {
        let parameters = &ast[bindings?.function?].parameters;
        return Some(
            ast.names[parameters.iter().filter(|it| it.is_array).nth(position)?.name.name]
                .to_owned(),
        );
    }
    match cfg.variables.meaning(var) {
        Variable::Length(array) => Some(format!("len({})", shown(ast, cfg, node, array)?)),
        Variable::Saved(owner, index) => {
            let saved = owner.map_or(&ast.saved_arrays, |id: FunId| &ast[id].saved_arrays);
            Some(format!("old({})", &ast.names[saved.get(index)?.name.name]))
        }
        _ => cfg.name_of(var).map(|name| match ast.names[name].strip_suffix("#0") {
            Some(parameter) => format!("old({parameter})"),
            None => ast.names.shown(name).into_owned(),
        }),
    }
}

/// Names for the free variables of `parts`. One that `name` does not know gets one that is unused.
pub fn spellings<'a>(
    ast: &Ast,
    parts: impl IntoIterator<Item = Part<'a>>,
    name: impl Fn(Var) -> Option<String>,
) -> Spellings {
    let free: BTreeSet<Var> = parts.into_iter().flat_map(variables).collect();
    let mut unused =
        (1..).map(|number| format!("t{number}")).filter(|it| ast.names.find(it).is_none());
    free.into_iter().filter_map(|var| Some((var, name(var).or_else(|| unused.next())?))).collect()
}
