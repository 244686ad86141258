//! Calls of procedures and functions.

use implint_lattices::Int;
use implint_syntax::{AExprId, Argument, Call, FunId, Function, Name, Span, StmtId, stack};

use super::{Machine, Partial};
use crate::fuel::OPERATIONS_PER_STEP;
use crate::hooks::Activation;
use crate::{Answer, Array, Event, Jump, Outcome, Resource, Value};

/// The stack for the deepest body, up to its next call.
const ONE_BODY: usize = 96 << 20;

/// What the parts of a function mean, in one of the semantics.
pub trait Callee {
    fn saved(&self, m: &mut Machine, index: usize) -> Partial<Int>;
    fn requires(&self, m: &mut Machine, index: usize) -> Partial<bool>;
    fn body(&self, m: &mut Machine) -> Partial;
    fn ensures(&self, m: &mut Machine, index: usize) -> Partial<bool>;
}

impl Machine<'_, '_> {
    /// Enters the procedure that the statement `call` names, and gives its body.
    pub fn call(&mut self, call: StmtId, name: Name) -> Partial<(StmtId, Activation)> {
        let frame = self.store.frame();
        let Some((body, rebound)) = self.store.enter(name) else {
            return Err(self.halt(Outcome::UndefinedProcedure));
        };
        self.descend(self.costs.depth(call))?;
        self.spend(2 * rebound / OPERATIONS_PER_STEP)?;
        Ok((body, Activation { call, frame }))
    }

    pub fn return_from(&mut self, activation: Activation) {
        self.left.depth += self.costs.depth(activation.call);
        self.store.restore(activation.frame);
    }

    /// Runs the body of a call on the native stack, which grows as the recursion needs.
    pub fn within_call(
        &mut self,
        call: StmtId,
        name: Name,
        run: impl FnOnce(&mut Self, StmtId) -> Partial,
    ) -> Partial {
        self.need_stack()?;
        let ((body, activation), level) = (self.call(call, name)?, self.level());
        let result = stack::with_room_for(ONE_BODY, 3 * ONE_BODY, || run(self, body));
        if result.is_err() {
            self.conclude(level);
        }
        self.return_from(activation);
        result
    }

    fn need_stack(&mut self) -> Partial {
        if stack::is_full() { self.descend(u64::MAX) } else { Ok(()) }
    }

    /// Evaluates the arguments for the next [`Machine::call_function`].
    #[inline(never)]
    pub fn pass(
        &mut self,
        call: &Call,
        mut value: impl FnMut(&mut Self, usize, AExprId) -> Partial<Int>,
    ) -> Partial {
        let before = self.arguments.len();
        for (index, argument) in call.arguments.iter().enumerate() {
            if let Argument::Value(a) = *argument {
                let n = value(self, index, a).inspect_err(|_| self.arguments.truncate(before))?;
                self.arguments.push(n);
            }
        }
        for argument in &call.arguments {
            if let Argument::Array(array) = *argument {
                self.store.arrays.pass(self.store.arrays.location(array));
            }
        }
        Ok(())
    }

    /// The value of the call `at`, whose arguments have been passed.
    #[inline(never)]
    pub fn call_function(&mut self, id: FunId, at: AExprId, callee: &impl Callee) -> Partial<Int> {
        self.need_stack()?;
        let depth = self.costs.call_depth(at);
        self.descend(depth)?;
        let result =
            stack::with_room_for(ONE_BODY, 3 * ONE_BODY, || self.activate(id, Some(at), callee));
        self.left.depth += depth;
        result
    }

    /// Runs a call in place of the program. An argument that is missing is 0, or an empty array.
    pub fn call_alone(&mut self, id: FunId, arguments: &[Value], callee: &impl Callee) -> Partial {
        let function = &self.ast[id];
        let locations = self.store.arrays.place(arguments);
        for (index, parameter) in function.parameters.iter().enumerate() {
            if parameter.is_array {
                let given = locations.get(index).copied().flatten();
                let location =
                    given.unwrap_or_else(|| self.store.arrays.allocate(Array::default()));
                self.store.arrays.pass(location);
                self.passed.push(location);
            } else if let Some(Value::Int(n)) = arguments.get(index) {
                self.arguments.push(n.clone());
            } else {
                self.arguments.push(Int::ZERO);
            }
        }
        self.current = function.body;
        self.result = Some(self.activate(id, None, callee)?);
        Ok(())
    }

    #[inline(always)]
    fn activate(&mut self, id: FunId, at: Option<AExprId>, callee: &impl Callee) -> Partial<Int> {
        let function = &self.ast[id];
        let passed = function.parameters.iter().filter(|parameter| parameter.is_array).count();
        let (caller, statement) = (self.store.arrays.enter(Some(id), passed), self.current);
        let result = self.scoped(|m| {
            let level = m.level();
            let result = m.begin_function(id, at, callee).and_then(|()| {
                let result = match callee.body(m) {
                    Ok(()) => Int::ZERO,
                    Err(_) => m.land(level, Jump::result)?,
                };
                m.ensure(function, &result, callee).map(|()| result)
            });
            if m.is_traced() {
                m.trace_leaving(level, &result);
            }
            result
        });
        self.store.arrays.leave(caller);
        self.current = statement;
        result
    }

    /// All that comes before the body.
    #[inline(never)]
    fn begin_function(&mut self, id: FunId, at: Option<AExprId>, callee: &impl Callee) -> Partial {
        let function = &self.ast[id];
        let rebound = self.store.enter_function();
        let integers = function.parameters.iter().filter(|parameter| !parameter.is_array);
        let first = self.arguments.len() - integers.clone().count();
        for (parameter, value) in integers.zip(self.arguments.drain(first..)) {
            self.store.declare_variable(parameter.name.name, value);
        }
        self.spend(self.costs.function(id) + 2 * rebound / OPERATIONS_PER_STEP)?;
        self.trace(Event::Enter(id));
        for (index, decl) in function.saved.iter().enumerate() {
            let value = callee.saved(self, index)?;
            self.store.declare_variable(decl.name.name, value);
        }
        self.save(&function.saved_arrays)?;
        for (index, clause) in function.requires.iter().enumerate() {
            if !callee.requires(self, index)? {
                let call: Option<Span> = at.map(|at| self.ast[at].span);
                let assumed = Outcome::AssumptionFailed(clause.span);
                return Err(self.halt(|_| call.map_or(assumed, Outcome::RequiresFailed)));
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn ensure(&mut self, function: &Function, result: &Int, callee: &impl Callee) -> Partial {
        if !function.ensures.is_empty() {
            self.store.declare_variable(function.result, result.clone());
        }
        for (index, clause) in function.ensures.iter().enumerate() {
            if !callee.ensures(self, index)? {
                return Err(self.halt(|_| Outcome::EnsuresFailed(clause.span)));
            }
        }
        Ok(())
    }

    #[cold]
    fn trace_leaving(&mut self, level: super::Level, result: &Partial<Int>) {
        self.conclude(level);
        match (result, self.jump.clone()) {
            (Ok(n), _) => self.trace(Event::Leave(Answer::Number(n))),
            (Err(_), Some(jump)) => self.trace(Event::Leave(Answer::Jump(&jump))),
            (Err(_), None) => {}
        }
    }

    fn descend(&mut self, depth: u64) -> Partial {
        let Some(left) = self.left.depth.checked_sub(depth) else {
            return Err(self.run_out(Resource::Depth));
        };
        self.left.depth = left;
        Ok(())
    }
}
