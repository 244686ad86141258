//! The state that the three semantics transform, with the effects that they have in common.

mod arrays;
mod calls;
mod jumps;

pub use calls::Callee;
pub use jumps::Level;

use implint_lattices::Int;
use implint_syntax::{AExprId, ArithOp, Arrays, Ast, CompareOp, Ident, Scoping, Span, StmtId};

use super::costs::Costs;
use super::fuel::{self, ITEM_OVERHEAD, OPERATIONS_PER_STEP};
use super::operators::{apply, apply_in_word, compare};
use super::{
    Array, Choice, Event, Fuel, Heap, Hooks, Input, Jump, Outcome, Pending, Point, Resource, Rule,
    Run, Store,
};

/// The run has ended early, or a statement is being left by a jump. The machine knows which.
pub struct Halted(());

/// A result, unless the run ends first.
pub type Partial<T = ()> = Result<T, Halted>;

pub type Execute = fn(&mut Machine, StmtId) -> Partial;

/// A run in progress.
pub struct Machine<'a, 'h> {
    pub ast: &'a Ast,
    pub store: Store,
    /// How the operational semantics in use runs the body of a function.
    pub execute: Execute,
    costs: &'a Costs,
    choices: &'a [Int],
    choices_made: usize,
    output: Vec<String>,
    given: Fuel,
    left: Fuel,
    hooks: Hooks<'h>,
    /// The statement that was last begun or tested.
    current: StmtId,
    outcome: Outcome,
    jump: Option<Jump>,
    /// The judgements that the tracer has seen opened and not closed.
    open: u32,
    /// The integer arguments of calls that have not begun.
    arguments: Vec<Int>,
    result: Option<Int>,
    passed: Vec<usize>,
}

impl<'a, 'h> Machine<'a, 'h> {
    pub fn new(
        ast: &'a Ast,
        costs: &'a Costs,
        scoping: Scoping,
        input: &'a Input,
        fuel: Fuel,
        hooks: Hooks<'h>,
    ) -> Self {
        let mut store = Store::new(scoping, vec![Int::ZERO; ast.names.len()]);
        input.init.iter().for_each(|(name, value)| store[*name] = value.clone());
        if costs.has_arrays {
            store.arrays = Heap::new(ast.names.len(), ast.arrays == Arrays::Bounded);
            for (name, array) in &input.arrays {
                store.arrays.replace(name.index(), array.clone());
            }
        }
        Machine {
            execute: |_, _| Ok(()),
            jump: None,
            open: 0,
            arguments: Vec::new(),
            result: None,
            passed: Vec::new(),
            ast,
            store,
            costs,
            choices: &input.choices,
            choices_made: 0,
            output: Vec::new(),
            given: fuel,
            left: fuel,
            hooks,
            current: ast.root,
            outcome: Outcome::Terminated,
        }
    }

    pub fn run(mut self, program: impl FnOnce(&mut Self) -> Partial) -> Run {
        let ast = self.ast;
        let (outcome, _) = self.finish(|m| m.save(&ast.saved_arrays).and_then(|()| program(m)));
        let heap = &mut self.store.arrays;
        let passed: Vec<Array> = self.passed.iter().map(|at| heap.at(*at).clone()).collect();
        let arrays =
            self.costs.arrays.iter().map(|name| (*name, heap.take(name.index()))).collect();
        Run {
            outcome,
            arrays,
            passed,
            result: self.result,
            state: self.store.into_globals(),
            output: self.output,
            steps: self.given.steps - self.left.steps,
            choices_made: self.choices_made,
        }
    }

    /// Runs `work` with nothing around it, and gives the jump by which it was left, if any.
    pub fn finish(&mut self, work: impl FnOnce(&mut Self) -> Partial) -> (Outcome, Option<Jump>) {
        let level = self.level();
        if work(self).is_err() {
            self.conclude(level);
        }
        match self.jump.take() {
            jump @ Some(Jump::Throw(_, span)) => (Outcome::Uncaught(span), jump),
            jump => (self.outcome, jump),
        }
    }

    pub fn is_traced(&self) -> bool {
        self.hooks.tracer.is_some()
    }

    pub fn is_strict(&self) -> bool {
        self.hooks.strict
    }

    /// Begins a statement that is no sequence and no loop.
    #[inline(always)]
    pub fn begin(&mut self, id: StmtId) -> Partial {
        self.observe(Point::Before(id))?;
        self.spend(self.costs.steps(id))
    }

    /// Begins a loop, which pays at its tests.
    pub fn begin_loop(&mut self, id: StmtId) -> Partial {
        self.observe(Point::Before(id))
    }

    #[inline(always)]
    pub fn begin_test(&mut self, id: StmtId) -> Partial {
        self.observe(Point::Test(id))?;
        self.spend(self.costs.steps(id))
    }

    /// Ends the run at the current statement.
    #[cold]
    pub fn halt(&mut self, outcome: impl FnOnce(Span) -> Outcome) -> Halted {
        self.outcome = outcome(self.ast[self.current].span);
        Halted(())
    }

    /// Goes on only if the condition of the current `assume` or `assert` holds.
    #[inline]
    pub fn require(&mut self, holds: bool, failure: fn(Span) -> Outcome) -> Partial {
        if holds { Ok(()) } else { Err(self.halt(failure)) }
    }

    /// The value of the operation `at`.
    #[inline(always)]
    pub fn arithmetic(&mut self, op: ArithOp, a: &Int, b: &Int, at: AExprId) -> Partial<Int> {
        match a.to_i64().zip(b.to_i64()).and_then(|(a, b)| apply_in_word(op, a, b)) {
            Some(result) => Ok(result.into()),
            None => self.unusual_arithmetic(op, a, b, at),
        }
    }

    #[cold]
    fn unusual_arithmetic(&mut self, op: ArithOp, a: &Int, b: &Int, at: AExprId) -> Partial<Int> {
        let span = self.ast[at].span;
        if op == ArithOp::Mul && a.bits() + b.bits() > self.given.bits + 1 {
            return Err(self.run_out(Resource::Bits));
        }
        if !b.is_zero() {
            self.spend(fuel::large_operation(op, a, b))?;
        }
        match apply(op, a, b) {
            None => Err(self.halt(|_| Outcome::DivisionByZero(span))),
            Some(n) if n.bits() > self.given.bits => Err(self.run_out(Resource::Bits)),
            Some(n) => Ok(n),
        }
    }

    #[inline(always)]
    pub fn comparison(&mut self, op: CompareOp, a: &Int, b: &Int) -> Partial<bool> {
        if a.to_i64().is_none() && b.to_i64().is_none() {
            self.spend(fuel::large_operation(ArithOp::Sub, a, b) / OPERATIONS_PER_STEP)?;
        }
        Ok(compare(op, a, b))
    }

    pub fn choose(&mut self, choice: Choice) -> Int {
        self.choices_made += 1;
        match (self.choices.get(self.choices_made - 1), &mut self.hooks.chooser) {
            (Some(given), _) => given.clone(),
            (None, Some(chooser)) => chooser(choice),
            (None, None) => Int::ZERO,
        }
    }

    pub fn input(&mut self, targets: &[Ident]) {
        for target in targets {
            self.store[target.name] = self.choose(Choice::Number(target.span));
        }
    }

    pub fn print_number(&mut self, n: &Int) -> Partial {
        if n.to_i64().is_none() {
            self.spend(fuel::large_operation(ArithOp::Div, n, n))?;
        }
        self.print(n.to_string())
    }

    pub fn print(&mut self, item: String) -> Partial {
        let Some(left) = self.left.output.checked_sub(item.len() + ITEM_OVERHEAD) else {
            return Err(self.run_out(Resource::Output));
        };
        self.left.output = left;
        self.output.push(item);
        Ok(())
    }

    #[inline(always)]
    pub fn trace(&mut self, event: Event) {
        if let Some(tracer) = &mut self.hooks.tracer {
            match event {
                Event::Open(_) => self.open += 1,
                Event::Close(..) => self.open -= 1,
                _ => {}
            }
            tracer(event, &self.store);
        }
    }

    #[inline(always)]
    pub fn stepped(&mut self, rule: Rule, rest: &[Pending]) {
        if let Some(stepper) = &mut self.hooks.stepper {
            stepper(rule, rest, &self.store);
        }
    }

    #[inline(always)]
    fn observe(&mut self, point: Point) -> Partial {
        self.current = point.stmt();
        if self.hooks.observer.is_none() { Ok(()) } else { self.ask_observer(point) }
    }

    #[inline(never)]
    fn ask_observer(&mut self, point: Point) -> Partial {
        let observer = self.hooks.observer.as_mut();
        let goes_on = observer.is_none_or(|observer| observer(point, &self.store).is_continue());
        self.require(goes_on, Outcome::Interrupted)
    }

    #[inline(always)]
    pub fn spend(&mut self, steps: u64) -> Partial {
        if steps > self.left.steps {
            return Err(self.run_out(Resource::Steps));
        }
        self.left.steps -= steps;
        Ok(())
    }

    #[cold]
    fn run_out(&mut self, resource: Resource) -> Halted {
        self.halt(|span| Outcome::OutOfFuel(resource, span))
    }
}
