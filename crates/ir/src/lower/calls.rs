//! Calls of procedures and functions: inlined, or as an edge to a copy for the caller's context.

use std::collections::BTreeSet;
use std::rc::Rc;

use implint_lattices::term::{Expr, Var};
use implint_smt::term::{Function, Term, Value};
use implint_syntax::{AExpr, AExprId, Argument, Call, FunId, Part, Scope, Span, StmtId, stack};

use super::builder::{Builder, Context, Ends, Frame, Jump};
use super::plan::Environment;
use crate::checks::CheckKind;
use crate::graph::{Action, NodeKind, ProcId, Procedure};
use crate::pure::passed;
use crate::scopes::ScopeId;
use crate::variables::{Bindings, Variable};

/// Arrays and handlers can call for exponentially many copies. Past this many for each declaration
/// and these spare ones, or with `requires` that call functions this deep, nothing is analyzed.
const COPIES_OF_EACH: usize = 16;
const SPARE_COPIES: usize = 2_000;
const DEEPEST_CONTRACT: usize = 3;

impl Builder<'_> {
    pub fn call_procedure(&mut self, id: StmtId) {
        let source = self.here();
        let Some(call) = self.cfg.scopes.call(id) else { return };
        let targets = self.plan.targets(call, &self.context.environment);
        self.cfg.is_exact &= targets.procedures.len() + usize::from(targets.may_fail) == 1;
        let mut returns = Ends::default();
        for target in targets.procedures {
            if self.plan.inlined[target] {
                self.ends = Ends::one(source, Action::Skip);
                let declared = &self.cfg.scopes.procedures[target];
                let (body, scope) =
                    (declared.body, std::mem::replace(&mut self.place.scope, declared.scope));
                stack::with_little_room(|| self.stmt(body));
                self.place.scope = scope;
            } else {
                let (callee, jumps) = self.copy_of(target, self.context.clone());
                self.ends = Ends::one(source, Action::Call(callee));
                self.resume(&jumps);
            }
            returns.append(self.take_ends());
        }
        if targets.may_fail {
            self.ends = Ends::one(source, Action::Skip);
            self.fail(CheckKind::Call, self.ast[id].span);
        }
        self.ends = returns;
    }

    pub fn call_function(&mut self, call: &Call, span: Span) -> Expr {
        let (id, mut operands, mut arrays) = (call.function, Vec::<AExprId>::new(), Vec::new());
        for argument in &call.arguments {
            match *argument {
                Argument::Value(value) => operands.push(value),
                Argument::Array(array) => arrays.push(self.array(array)),
            }
        }
        let values = self.operands(&operands);
        let bindings = Bindings { function: Some(id), arrays: arrays.into() };
        let is_recursive = self.plan.cycle[id.index()].is_some();
        if !(is_recursive && self.cfg.definitions[id.index()].is_some()) {
            let values = self.test_requires(id, &values, &bindings, Some(span));
            return self.invoke(id, values, bindings);
        }
        if self.may_fail[id.index()] {
            self.invoke(id, values.clone(), bindings.clone());
        }
        let (mut values, mut arrays, mut all) = (values.iter(), bindings.arrays.iter(), Vec::new());
        for parameter in &self.ast[id].parameters {
            match parameter.is_array {
                true => all.extend(arrays.next().into_iter().flat_map(|it| passed(&self.cfg, *it))),
                false => all.extend(values.next().map(|value| Value::Int(value.into()))),
            }
        }
        self.evaluated(Term::Apply(Function::Defined(id.0), all.into()))
    }

    /// Goes on where the `requires` of a call hold, and gives its arguments. Without a `span` they
    /// are assumed.
    pub fn test_requires(
        &mut self,
        id: FunId,
        values: &[Expr],
        bindings: &Bindings,
        span: Option<Span>,
    ) -> Vec<Expr> {
        let function = &self.ast[id];
        let has_effects = function.requires.iter().any(|it| self.may_change(Part::Cond(it.cond)));
        // The parameters are not declared yet and `old` has no copies, which an effect could notice.
        let could_notice = self.cfg.variables.scoping == Scope::Dynamic
            || has_effects && !function.saved_arrays.is_empty() && self.stores_in_contract(id)
            || has_effects && self.updates_in_contract(id);
        self.has_given_up |=
            has_effects && (could_notice || self.open_contracts == DEEPEST_CONTRACT);
        if function.requires.is_empty() || self.has_given_up {
            return values.to_vec();
        }
        let simple = |value: &Expr| if let Expr::Var(var) = value { Some(*var) } else { None };
        let vars: Vec<Var> = (values.iter())
            .map(|it| {
                simple(it).filter(|_| !has_effects).unwrap_or_else(|| self.snapshot(it.clone()))
            })
            .collect();
        let names = function.parameters.iter().filter(|it| !it.is_array).map(|it| it.name.name);
        let outer = (
            std::mem::replace(&mut self.bound, names.zip(vars.iter().copied()).collect()),
            std::mem::replace(&mut self.place.scope, ScopeId::GLOBAL),
            std::mem::replace(&mut self.context.bindings, bindings.clone()),
            std::mem::replace(&mut self.is_at_entry, true),
        );
        self.open_contracts += 1;
        self.holding(|builder| {
            for saved in &function.saved {
                let value = builder.expr(saved.value);
                let var = simple(&value).unwrap_or_else(|| builder.snapshot(value));
                builder.bound.push((saved.name.name, var));
            }
            for clause in &function.requires {
                let outcomes = builder.holding(|builder| builder.test(clause.cond));
                match span {
                    Some(span) => builder.settle(outcomes, CheckKind::Requires, span),
                    None => builder.ends = outcomes.0,
                }
            }
        });
        self.open_contracts -= 1;
        (self.bound, self.place.scope, self.context.bindings, self.is_at_entry) = outer;
        vars.into_iter().map(Expr::Var).collect()
    }

    /// Whether the `requires` of a function may call one that changes an array.
    fn stores_in_contract(&self, id: FunId) -> bool {
        let mut open: Vec<Part> =
            self.ast[id].requires.iter().map(|it| Part::Cond(it.cond)).collect();
        let (mut seen, mut stores) = (BTreeSet::new(), false);
        while let Some(part) = open.pop() {
            self.ast.walk(part, &mut |inner| {
                stores |= matches!(inner, Part::WriteArray(_));
                if let Part::Value(value) = inner
                    && let AExpr::Call(call) = &self.ast[value].kind
                    && seen.insert(call.function)
                {
                    open.extend(self.ast[call.function].parts());
                }
                true
            });
        }
        stores
    }

    /// Whether the `requires` of a function may change what its `old` or its parameters mean.
    fn updates_in_contract(&self, id: FunId) -> bool {
        let function = &self.ast[id];
        let is_global = |name| !function.parameters.iter().any(|it| it.name.name == name);
        let is_assigned = |part| matches!(part, Part::Read(name) if is_global(name) && self.assigned_by_functions.contains(&name));
        function
            .saved
            .iter()
            .any(|it| self.ast.any_part(Part::Value(it.value), &mut { is_assigned }))
            || (function.requires.iter()).any(|it| {
                self.ast.any_part(Part::Cond(it.cond), &mut |part| matches!(part, Part::Write(_)))
            })
    }

    /// Runs a function whose `requires` hold, and gives its result.
    pub fn invoke(&mut self, id: FunId, mut values: Vec<Expr>, bindings: Bindings) -> Expr {
        let result = self.temporary();
        let context = Context {
            environment: Environment::Known(Rc::new([])),
            bindings,
            ..self.context.clone()
        };
        if self.plan.inlined[id.index()] {
            // One parameter must not hide the variable that gives the next its value.
            if self.cfg.variables.scoping == Scope::Dynamic {
                values = values.into_iter().map(|value| self.snapshot(value).into()).collect();
            }
            let outer = (
                std::mem::replace(&mut self.context, context),
                std::mem::take(&mut self.bound),
                std::mem::take(&mut self.is_at_entry),
                self.place,
            );
            self.holding(|builder| {
                stack::with_little_room(|| builder.function(id, values, result))
            });
            (self.context, self.bound, self.is_at_entry, self.place) = outer;
            return result.into();
        }
        for (position, value) in values.into_iter().enumerate() {
            self.assign(self.cfg.variables.special(Variable::Argument(position)), value);
        }
        let (callee, jumps) = self.copy_of(id.index(), context);
        self.edge(Action::Call(callee));
        self.resume(&jumps);
        let register = self.cfg.variables.special(Variable::Result);
        self.assign(result, register.into());
        self.forget(register);
        result.into()
    }

    /// The body of a copy that is not inlined.
    pub fn callee(&mut self, target: usize) {
        let (declared, variables) = (&self.cfg.scopes.procedures[target], &self.cfg.variables);
        let (body, function, result) =
            (declared.body, declared.function, variables.special(Variable::Result));
        let may_escape = !self.escapes(target, &self.context.caught).is_empty();
        self.catching(Jump::Unwind, |builder| {
            if let Some(id) = function {
                let arguments = builder.arguments(id).into_iter().map(Expr::Var).collect();
                // A call in `ensures` would overwrite the register.
                let value = builder.temporary();
                builder.holding(|builder| builder.function(id, arguments, value));
                builder.assign(result, value.into());
                builder.drop_temporaries();
            } else {
                builder.frames.push(Frame::Result(result));
                builder.stmt(body);
            }
            if may_escape {
                builder.assign(builder.cfg.variables.special(Variable::Exit), 0.into());
            }
        });
    }

    fn arguments(&self, id: FunId) -> Vec<Var> {
        let count = self.ast[id].parameters.iter().filter(|it| !it.is_array).count();
        (0..count)
            .map(|position| self.cfg.variables.special(Variable::Argument(position)))
            .collect()
    }

    /// A function from its parameters to its `ensures`, which leaves its value in `result`.
    fn function(&mut self, id: FunId, values: Vec<Expr>, result: Var) {
        let (function, header) = (&self.ast[id], self.cfg.scopes.headers[id.index()].clone());
        let scope = self.cfg.scopes.procedures[id.index()].scope;
        let is_inlined = self.plan.inlined[id.index()];
        (self.place.stmt, self.place.scope) = (function.body, ScopeId::GLOBAL);
        let parameters = values.len();
        for (index, value) in header.clone().zip(values) {
            self.declare(index, value, NodeKind::Inner);
        }
        if !is_inlined {
            self.arguments(id).into_iter().for_each(|register| self.forget(register));
        }
        self.place.scope = scope;
        for (index, saved) in header.clone().skip(parameters).zip(&function.saved) {
            let value = self.expr(saved.value);
            self.declare(index, value, NodeKind::Inner);
            self.drop_temporaries();
        }
        let copies = self.save_arrays(&function.saved_arrays);
        // Each caller has tested them. Saying so again keeps what a summary's entry state loses.
        for clause in function.requires.iter().filter(|_| !is_inlined) {
            let are_pure = !function.requires.iter().any(|it| self.may_change(Part::Cond(it.cond)));
            if let Some(formula) = self.pure().formula(clause.cond).filter(|_| are_pure) {
                self.assume(formula);
            }
        }
        self.frames.push(Frame::Result(result));
        self.catching(Jump::Return, |builder| {
            builder.stmt(function.body);
            builder.ends = builder.take_ends();
            if !builder.ends.is_empty() {
                builder.node(NodeKind::End(id));
                builder.assign(result, 0.into());
            }
        });
        self.frames.pop();
        if !function.ensures.is_empty() {
            self.declare(header.end - 1, result.into(), NodeKind::Returned(id));
            for clause in &function.ensures {
                self.note_assertion(clause.cond);
                let outcomes = self.test(clause.cond);
                self.settle(outcomes, CheckKind::Ensures, clause.span);
            }
            self.undeclare(1);
        }
        (0..copies).for_each(|_| self.effects.close());
        self.undeclare(header.len() - 1);
    }

    /// The copy of a procedure for `context`, and the jumps that may leave it. While statements are
    /// spare, each call that enters a recursion from outside gets copies of its own.
    fn copy_of(&mut self, target: usize, mut context: Context) -> (ProcId, Vec<Jump>) {
        let (size, cycle) = (self.plan.size[target], self.plan.cycle[target]);
        context.caught =
            self.plan.throws[target].iter().copied().filter(|it| self.is_caught(*it)).collect();
        if cycle != context.family.map(|(running, _)| running) {
            self.families += usize::from(self.options.inlines_functions);
            context.family = cycle.map(|cycle| (cycle, self.families));
        }
        if size > self.plan.spare && !self.copies.contains_key(&(target, context.clone())) {
            (context.environment, context.family) = (Environment::Unknown, None);
        }
        let jumps = self.escapes(target, &context.caught);
        let declared = &self.cfg.scopes.procedures[target];
        let (body, function) = (declared.body, declared.function);
        let remembered = function.map(|id| self.arguments(id)).unwrap_or_default();
        let callee = *self.copies.entry((target, context)).or_insert_with_key(|key| {
            // A copy must also be solved, which costs more than its statements.
            self.plan.spare = self.plan.spare.saturating_sub(size + 100);
            self.waiting.push(key.clone());
            let (nodes, touches, writes, remembered_arrays) = Default::default();
            let bindings = key.1.bindings.clone();
            self.cfg.procedures.push(Procedure {
                body,
                nodes,
                touches,
                writes,
                remembered,
                remembered_arrays,
                function,
                bindings,
            });
            ProcId(self.waiting.len() as u32 - 1)
        });
        self.has_given_up |=
            self.waiting.len() > SPARE_COPIES + COPIES_OF_EACH * self.plan.size.len();
        self.effects.call(callee);
        (callee, jumps)
    }
}
