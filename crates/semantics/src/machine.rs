//! The state that the three semantics transform, with the effects that they have in common.

use implint_lattices::Int;
use implint_syntax::{AExprId, ArithOp, Ast, CompareOp, Ident, Name, Scoping, Span, StmtId};

use super::expressions::{apply, apply_in_word, compare};
use super::fuel::{self, Costs, ITEM_OVERHEAD, OPERATIONS_PER_STEP};
use super::memory::Frame;
use super::{Choice, Event, Fuel, Hooks, Input, Outcome, Point, Resource, Run, Store};

/// The run has ended early. The machine knows why.
pub struct Halted(());

/// A result, unless the run ends first.
pub type Partial<T = ()> = Result<T, Halted>;

/// A run in progress.
pub struct Machine<'a, 'h> {
    pub ast: &'a Ast,
    pub store: Store,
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
}

/// A call that has not returned.
#[derive(Clone, Copy, Debug)]
pub struct Activation {
    pub call: StmtId,
    frame: Frame,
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
        Machine {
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
        Run {
            outcome: program(&mut self).map_or(self.outcome, |()| Outcome::Terminated),
            state: self.store.into_globals(),
            arrays: Vec::new(),
            output: self.output,
            steps: self.given.steps - self.left.steps,
            choices_made: self.choices_made,
        }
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

    /// Enters the procedure that the statement `call` names, and gives its body.
    pub fn call(&mut self, call: StmtId, name: Name) -> Partial<(StmtId, Activation)> {
        let frame = self.store.frame();
        let Some((body, rebound)) = self.store.enter(name) else {
            return Err(self.halt(Outcome::UndefinedProcedure));
        };
        let Some(depth) = self.left.depth.checked_sub(self.costs.depth(call)) else {
            return Err(self.run_out(Resource::Depth));
        };
        self.left.depth = depth;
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
        /// The stack for the deepest body, up to its next call.
        const ONE_BODY: usize = 96 << 20;
        let (body, activation) = self.call(call, name)?;
        stacker::maybe_grow(ONE_BODY, 3 * ONE_BODY, || run(self, body))?;
        self.return_from(activation);
        Ok(())
    }

    #[inline(always)]
    pub fn trace(&mut self, event: Event) {
        if let Some(tracer) = &mut self.hooks.tracer {
            tracer(event, &self.store);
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
    fn spend(&mut self, steps: u64) -> Partial {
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
