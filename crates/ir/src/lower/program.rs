//! The main program, and after it the procedures that are not inlined.

use implint_lattices::term::{Cond, Rel, Var};
use implint_smt::term::{Definition, Term};
use implint_syntax::{FunId, Name, Part};

use super::Root;
use super::builder::{Builder, Ends, Jump};
use crate::checks;
use crate::graph::*;
use crate::init::Allowed;
use crate::pure::Pure;
use crate::variables::{Bindings, Variable, Variables};

impl Builder<'_> {
    pub fn program(&mut self) {
        self.admit_definitions();
        self.node(NodeKind::Entry);
        self.edge(Action::Skip);
        match self.options.root {
            Root::Program => {
                self.initialize_arrays();
                let copies = self.save_arrays(&self.ast.saved_arrays);
                (0..copies).for_each(|_| self.effects.close());
                self.catching(Jump::Return, |builder| builder.stmt(builder.ast.root));
            }
            Root::Calls(functions) | Root::UncheckedCalls(functions) => self.any_call(functions),
        }
        self.cfg.exit = self.finish_region();
        let mut next = 0;
        while let Some((declaration, context)) = self.waiting.get(next).cloned()
            && !self.has_given_up
        {
            let declared = &self.cfg.scopes.procedures[declaration];
            (self.place.stmt, self.place.scope, self.context) =
                (declared.body, declared.scope, context);
            self.effects.start_procedure();
            let entry = self.node(NodeKind::Entry);
            self.edge(Action::Enter(ProcId(next as u32)));
            self.callee(declaration);
            self.cfg.procedures[next].nodes = entry.index()..self.finish_region().index() + 1;
            next += 1;
        }
        if self.has_given_up {
            return;
        }
        std::mem::take(&mut self.effects).finish(&mut self.cfg.procedures, &self.cfg.variables);
        self.assume_initial_state();
    }

    /// A graph that covers every program with these variables and checks.
    pub fn anything(&mut self) {
        (self.cfg.is_exact, self.cfg.is_numeric) = (false, false);
        self.admit_definitions();
        self.node(NodeKind::Entry);
        self.edge(Action::Skip);
        self.repetition(|builder| {
            let source = builder.here();
            for site in builder.cfg.checks.clone() {
                builder.ends = Ends::one(source, Action::Skip);
                builder.fail(site.kind, site.span);
            }
            builder.ends = Ends::one(source, Action::Skip);
            Ends::one(source, Action::Skip)
        });
        self.cfg.exit = self.finish_region();
    }

    fn finish_region(&mut self) -> NodeId {
        self.node(NodeKind::Exit);
        self.here()
    }

    fn assume_initial_state(&mut self) {
        let (ast, init) = (self.ast, self.options.init);
        ast.declared.iter().for_each(|declared| self.is_global[declared.name.index()] = true);
        let variables = &self.cfg.variables;
        let is_integer = |name: Name| !variables.is_array(Variables::named(name));
        let globals = ast.names.iter().filter(|name| self.is_global[name.index()]);
        let globals: Vec<Name> =
            globals.filter(|name| !ast.names.is_internal(*name) && is_integer(*name)).collect();
        let mut known = Vec::new();
        if !init.is_unconstrained() && self.options.root == Root::Program {
            let allowed = |name: &Name| (init.allowed(&ast.names[*name]), Variables::named(*name));
            known.extend(globals.iter().map(allowed).map(|(allowed, var)| within(allowed, var)));
        }
        let lengths =
            variables.arrays.iter().filter_map(|it| variables.length(Variables::named(*it)));
        known.extend(lengths.map(|length| Cond::compare(length, Rel::Ge, 0)));
        if !known.is_empty() {
            self.cfg.graph[EdgeId::new(0)].action = Action::Assume(Cond::all(known));
        }
        self.cfg.variables.globals = globals;
    }

    /// Gives its equation to each `def` that does not call itself or is known to end.
    fn admit_definitions(&mut self) {
        let ast = self.ast;
        for members in self.plan.components.clone() {
            let is_admitted = |&index: &usize| {
                ast.functions.get(index).is_some_and(|function| function.is_definition)
                    && (self.plan.cycle[index].is_none()
                        || self.options.well_founded.binary_search(&FunId(index as u32)).is_ok())
            };
            if !members.iter().all(is_admitted) {
                continue;
            }
            let may_fail =
                members.iter().any(|index| self.has_checks(Part::Stmt(ast.functions[*index].body)));
            for &index in &members {
                let placeholder = Definition { parameters: Vec::new(), body: Term::from(0) };
                (self.cfg.definitions[index], self.may_fail[index]) = (Some(placeholder), may_fail);
            }
            let equation = |index: &usize| Pure::definition(ast, &self.cfg, FunId(*index as u32));
            let equations: Option<Vec<_>> = members.iter().map(equation).collect();
            let mut equations = equations.into_iter().flatten();
            members.iter().for_each(|index| self.cfg.definitions[*index] = equations.next());
        }
    }

    /// Whether evaluating `part`, which calls nothing but `def`s with equations, may fail a check.
    pub fn has_checks(&self, part: Part) -> bool {
        self.ast.any_part(part, &mut |inner| {
            let Part::Value(id) = inner else { return false };
            checks::of_expression(self.ast, id).is_some()
                || matches!(&self.ast[id].kind, implint_syntax::AExpr::Call(call) if self.may_fail[call.function.index()])
        })
    }

    fn any_call(&mut self, functions: &[FunId]) {
        let mut done = Ends::default();
        for &id in functions {
            let (yes, no) = self.choose();
            self.ends = yes;
            let (mut values, mut arrays) = (Vec::new(), Vec::new());
            for parameter in &self.ast[id].parameters {
                if parameter.is_array {
                    let array = self.cfg.variables.special(Variable::Passed(arrays.len()));
                    if let Some(length) = self.cfg.variables.length(array) {
                        self.edge(Action::Assume(Cond::compare(length, Rel::Ge, 0)));
                    }
                    arrays.push(array);
                } else {
                    values.push(self.unknown_value(Action::Input));
                }
            }
            let bindings = Bindings { function: Some(id), arrays: arrays.into() };
            let jumps: Vec<Jump> =
                self.plan.throws[id.index()].iter().copied().map(Jump::Throw).collect();
            let thrown = self.with_targets(&jumps, |builder| {
                builder.test_requires(id, &values, &bindings, None);
                builder.invoke(id, values, bindings);
            });
            thrown.into_iter().for_each(|ends| done.append(ends));
            self.temporaries = 0;
            done.append(std::mem::replace(&mut self.ends, no));
        }
        self.ends.append(done);
    }
}

fn within(allowed: Allowed, var: Var) -> Cond {
    if let Some(value) = allowed.single() {
        return Cond::compare(var, Rel::Eq, value.clone());
    }
    let low = allowed.low.map(|low| Cond::compare(var, Rel::Ge, low));
    let high = allowed.high.map(|high| Cond::compare(var, Rel::Le, high));
    let not_zero = allowed.excludes_zero.then(|| Cond::compare(var, Rel::Ne, 0));
    Cond::all([low, high, not_zero].into_iter().flatten())
}
