//! Concolic execution: follows a run, and records how its decisions depend on its inputs.

use implint_ir::{CheckKind, operator, relation};
use implint_lattices::Int;
use implint_lattices::term::{Op, Rel};
use implint_semantics::Memory;
use implint_syntax::{AExpr, AExprId, Ast, BExpr, BExprId, PrintItem, Span, Stmt, StmtId};

use super::Explorer;
use super::path::{Path, Site, Value};
use super::space::Start;

/// What the search wants of a run. It only orders the attempts: the judge decides.
#[derive(Clone, Copy)]
pub enum Aim<'a> {
    /// To take each branch.
    Coverage,
    /// To fail a check of which this function says yes.
    Checks(&'a dyn Fn(CheckKind, Span) -> bool),
    /// That two programs end in different states.
    Difference,
}

/// The path of the runs from `start`, for at most `fuel` statements of each.
pub fn follow(explorer: &Explorer, aim: Aim, start: &Start, fuel: u64) -> Path {
    let space = &explorer.space;
    let mut path = Path::default();
    let first: Vec<Value> = (space.variables.iter().zip(&start.values))
        .map(|(x, value)| path.variable(value.clone(), x.allowed.single().is_some()))
        .collect();
    let mut ends = Vec::new();
    for (program, ast) in explorer.programs.iter().enumerate() {
        let mut globals = vec![Value::default(); ast.names.len()];
        space.globals[program].iter().for_each(|&(x, i)| globals[x.index()] = first[i].clone());
        let mut run = Follower {
            ast,
            program,
            aim,
            memory: Memory::new(explorer.scoping, globals),
            path: &mut path,
            choices: &start.choices,
            choices_made: 0,
            fuel,
            nodes: 0,
            depth: 0,
        };
        if run.execute(ast.root).is_some() && matches!(aim, Aim::Difference) {
            let mut last = first.clone();
            space.globals[program].iter().for_each(|&(x, i)| last[i] = run.memory[x].clone());
            ends.push(last);
        }
        path.cost += 3 * (fuel - run.fuel) + 8 * first.len() as u64;
    }
    if let [one, other] = &ends[..] {
        for (part, (a, b)) in one.iter().zip(other).enumerate() {
            path.compare(Site { program: 0, span: Span::default(), part }, a, Rel::Eq, b, true);
        }
    }
    path.finish()
}

/// Its methods give `None` once the run has ended, or is not worth following further.
struct Follower<'a> {
    ast: &'a Ast,
    program: usize,
    aim: Aim<'a>,
    memory: Memory<Value>,
    path: &'a mut Path,
    choices: &'a [Int],
    choices_made: usize,
    fuel: u64,
    nodes: u64,
    depth: u32,
}

const DEEPEST: u32 = 5_000;
const MOST_BITS: usize = 2_048;

impl Follower<'_> {
    fn execute(&mut self, id: StmtId) -> Option<()> {
        self.fuel = self.fuel.checked_sub(u64::from(!matches!(self.ast[id].kind, Stmt::Seq(_))))?;
        self.depth += 1;
        (self.depth < DEEPEST).then_some(())?;
        let node = &self.ast[id];
        match node.kind {
            Stmt::Skip => {}
            Stmt::Abort => return None,
            Stmt::Assign { target, value } => self.memory[target.name] = self.number(value)?,
            Stmt::Seq(ref parts) => parts.iter().try_for_each(|part| self.execute(*part))?,
            Stmt::If { cond, then, otherwise } => {
                let branch = if self.truth(cond, false)? { Some(then) } else { otherwise };
                branch.map_or(Some(()), |branch| self.execute(branch))?;
            }
            Stmt::While { cond, body } => {
                while self.test(cond)? {
                    self.execute(body)?;
                }
            }
            Stmt::Repeat { body, until } => {
                self.execute(body)?;
                while !self.test(until)? {
                    self.execute(body)?;
                }
            }
            Stmt::Assume(cond) => self.require(cond, false)?,
            Stmt::Assert(cond) => self.require(cond, self.aims_at(CheckKind::Assert, node.span))?,
            Stmt::Input(ref targets) => {
                for target in targets {
                    self.memory[target.name] = self.chosen_number();
                }
            }
            Stmt::Print(ref items) => {
                for item in items {
                    if let PrintItem::Value(value) = item {
                        self.number(*value)?;
                    }
                }
            }
            Stmt::Call(callee) => {
                let caller = self.memory.frame();
                let (body, rebound) = self.memory.enter(callee.name)?;
                self.fuel = self.fuel.checked_sub(rebound / 8)?;
                self.execute(body)?;
                self.memory.restore(caller);
            }
            Stmt::Block(ref block) => {
                let outside = self.memory.frame();
                self.fuel =
                    self.fuel.checked_sub((block.vars.len() + block.procs.len()) as u64 / 4)?;
                for decl in &block.vars {
                    let value = self.number(decl.value)?;
                    self.memory.declare_variable(decl.name.name, value);
                }
                self.memory.declare_procedures(&block.procs);
                self.execute(block.body)?;
                self.memory.restore(outside);
            }
            _ => todo!(),
        }
        self.depth -= 1;
        Some(())
    }

    fn aims_at(&self, kind: CheckKind, span: Span) -> bool {
        matches!(self.aim, Aim::Checks(is_target) if is_target(kind, span))
    }

    fn site(&self, span: Span, part: usize) -> Site {
        Site { program: self.program, span, part }
    }

    fn require(&mut self, cond: BExprId, is_urgent: bool) -> Option<()> {
        let first = self.path.decisions.len();
        if !self.truth(cond, is_urgent)? {
            self.path.blame(first);
            return None;
        }
        Some(())
    }

    fn test(&mut self, cond: BExprId) -> Option<bool> {
        self.fuel = self.fuel.checked_sub(1)?;
        self.truth(cond, false)
    }

    /// Long expressions use fuel too.
    fn count_node(&mut self) -> Option<()> {
        self.nodes += 1;
        self.fuel = self.fuel.checked_sub(u64::from(self.nodes.is_multiple_of(16)))?;
        Some(())
    }

    fn truth(&mut self, id: BExprId, is_urgent: bool) -> Option<bool> {
        self.count_node()?;
        let node = &self.ast[id];
        let site = self.site(node.span, 0);
        Some(match node.kind {
            BExpr::Literal(truth) => truth,
            BExpr::Choice => {
                let taken = !self.choose().is_zero();
                if self.choices_made <= self.choices.len() {
                    self.path.chosen_truth(site, self.choices_made - 1, taken, is_urgent);
                }
                taken
            }
            BExpr::Compare(op, a, b) => {
                let (a, b) = (self.number(a)?, self.number(b)?);
                self.path.compare(site, &a, relation(op), &b, is_urgent)
            }
            BExpr::Not(a) => !self.truth(a, is_urgent)?,
            BExpr::And(a, b) => self.truth(a, is_urgent)? && self.truth(b, is_urgent)?,
            BExpr::Or(a, b) => self.truth(a, is_urgent)? || self.truth(b, is_urgent)?,
            _ => todo!(),
        })
    }

    fn number(&mut self, id: AExprId) -> Option<Value> {
        self.count_node()?;
        let node = &self.ast[id];
        let zero = Value::default();
        match node.kind {
            AExpr::Literal(ref n) => Some(Value::constant(n.clone())),
            AExpr::Var(name) => Some(self.memory[name].clone()),
            AExpr::Choice => Some(self.chosen_number()),
            AExpr::Neg(a) => self.number(a).and_then(|a| self.path.operation(Op::Sub, &zero, &a)),
            AExpr::Binary(op, a, b) => {
                let (a, b) = (self.number(a)?, self.number(b)?);
                if op.divides() {
                    let urgent = b.number.is_zero() || self.aims_at(CheckKind::Division, node.span);
                    self.path.compare(self.site(node.span, 0), &b, Rel::Eq, &zero, urgent);
                }
                self.path.operation(operator(op), &a, &b).filter(|v| v.number.bits() <= MOST_BITS)
            }
            _ => todo!(),
        }
    }

    fn chosen_number(&mut self) -> Value {
        let number = self.choose();
        match self.choices_made <= self.choices.len() {
            true => self.path.chosen_number(self.choices_made - 1, number),
            false => Value::constant(number),
        }
    }

    /// The concrete run has made the choices already.
    fn choose(&mut self) -> Int {
        self.choices_made += 1;
        self.choices.get(self.choices_made - 1).cloned().unwrap_or_default()
    }
}
