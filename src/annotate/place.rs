//! What the text at one place of a program can mention, and by which names.

use implint_ir::{Bindings, Cfg, ScopeId, Variable, Variables};
use implint_lattices::term::Var;
use implint_smt::term::Function;
use implint_syntax::{Ast, FunId, Name};

use super::phrase::{Naming, function_name};

#[derive(Clone)]
pub struct Place<'a> {
    ast: &'a Ast,
    cfg: &'a Cfg,
    scope: ScopeId,
    pub function: Option<FunId>,
    /// The array parameters of the function around it, each with its array if that is known.
    parameters: Vec<(Name, Option<Var>)>,
}

impl<'a> Place<'a> {
    /// A place that cannot mention array parameters, since they differ from call to call.
    pub fn new(ast: &'a Ast, cfg: &'a Cfg, scope: ScopeId) -> Place<'a> {
        let function =
            (!ast.functions.is_empty()).then(|| function_around(ast, cfg, scope)).flatten();
        let parameters =
            function.iter().flat_map(|id| &ast[*id].parameters).filter(|it| it.is_array);
        Place {
            ast,
            cfg,
            scope,
            function,
            parameters: parameters.map(|it| (it.name.name, None)).collect(),
        }
    }

    /// The same place in a call with these arrays.
    pub fn with(mut self, bindings: &Bindings) -> Place<'a> {
        let passed = self.parameters.iter_mut().zip(bindings.arrays.iter());
        passed.for_each(|((_, array), var)| *array = Some(*var));
        self
    }

    /// The same place, where each array parameter is its [`Variable::Passed`].
    pub fn in_any_call(mut self) -> Place<'a> {
        for (index, (_, array)) in self.parameters.iter_mut().enumerate() {
            *array = Some(self.cfg.variables.special(Variable::Passed(index)));
        }
        self
    }

    /// The lengths of the array parameters, in order, if they have any.
    pub fn parameter_lengths(&self) -> Vec<Var> {
        self.parameters
            .iter()
            .filter_map(|(_, array)| self.cfg.variables.length((*array)?))
            .collect()
    }

    /// The lengths of all the arrays that it can mention.
    pub fn lengths(&self) -> Vec<Var> {
        let variables = &self.cfg.variables;
        let globals =
            variables.arrays.iter().filter_map(|it| variables.length(Variables::named(*it)));
        globals.filter(|var| self.mentions(*var)).chain(self.parameter_lengths()).collect()
    }

    pub fn mentions(&self, var: Var) -> bool {
        match self.cfg.variables.meaning(var) {
            Variable::Length(array) => self.name(array).is_some(),
            _ => self.name(var).is_some(),
        }
    }

    /// The name of an integer or an array.
    pub fn name(&self, var: Var) -> Option<Name> {
        let parameter = self.parameters.iter().find(|(_, array)| *array == Some(var));
        let is_hidden = |name: &Name| self.parameters.iter().any(|(other, _)| other == name);
        let own = || self.cfg.name_in(self.scope, var).filter(|name| !is_hidden(name));
        parameter
            .map(|(name, _)| *name)
            .or_else(own)
            .filter(|name| !self.ast.names.is_internal(*name))
    }
}

impl Naming for Place<'_> {
    fn variable(&self, var: Var) -> Option<String> {
        match self.cfg.variables.meaning(var) {
            Variable::Length(array) => Some(format!("len({})", &self.ast.names[self.name(array)?])),
            _ => Some(self.ast.names[self.name(var)?].to_owned()),
        }
    }

    fn function(&self, function: Function) -> Option<(String, bool)> {
        function_name(self.ast, function)
    }

    fn is_taken(&self, name: &str) -> bool {
        self.ast.names.find(name).is_some()
    }
}

/// Each function declares at least its result, so its outermost declaration tells.
fn function_around(ast: &Ast, cfg: &Cfg, scope: ScopeId) -> Option<FunId> {
    let outermost = &cfg.scopes.variables[cfg.scopes.enclosing(scope).last()?];
    ast.function_ids().find(|id| outermost.is_parameter && ast[*id].body == outermost.block)
}
