//! A program with placeholders, as an automaton that reads truth values and performs statements.

use std::collections::{BTreeMap, BTreeSet};

use implint_syntax::{AExpr, AExprId, Ast, BExpr, BExprId, Origin, Span, Stmt, StmtId, print};

/// The truth of some tests in one state, by their text.
pub type Truths = BTreeMap<String, bool>;

/// What is left to do. The last is the next.
pub type Continuation = Vec<Pending>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pending {
    Run(StmtId),
    /// The test of this `repeat`.
    Until(StmtId),
}

/// What a program does before the state next changes.
pub enum Move {
    Ends,
    /// It aborts, or goes round a loop that does nothing.
    NeverEnds,
    Performs(String, Continuation),
}

/// A test that a [`Move`] depends on, and whose truth was not given.
pub struct Undecided(pub String);

/// One side of a law.
pub struct Scheme<'a> {
    ast: &'a Ast,
    /// Whether it also has assignments or comparisons, whose meaning is then ignored.
    pub(super) is_concrete_in_part: bool,
}

impl<'a> Scheme<'a> {
    /// The error is the place of something that a law cannot contain.
    pub fn new(ast: &'a Ast) -> Result<Scheme<'a>, Span> {
        let mut scheme = Scheme { ast, is_concrete_in_part: false };
        implint_syntax::stack::with_room(|| scheme.admit(ast.root))?;
        Ok(scheme)
    }

    fn admit(&mut self, id: StmtId) -> Result<(), Span> {
        match &self.ast[id].kind {
            Stmt::Skip | Stmt::Abort | Stmt::Call(_) => Ok(()),
            Stmt::Assign { value, .. } => self.admit_number(*value),
            Stmt::Seq(parts) => parts.iter().try_for_each(|part| self.admit(*part)),
            Stmt::If { cond, then, otherwise } => {
                self.admit_test(*cond)?;
                otherwise.iter().chain([then]).try_for_each(|branch| self.admit(*branch))
            }
            Stmt::While { cond, body } | Stmt::Repeat { body, until: cond } => {
                self.admit_test(*cond).and_then(|()| self.admit(*body))
            }
            Stmt::Assume(cond) | Stmt::Assert(cond) => self.admit_test(*cond),
            Stmt::Input(_)
            | Stmt::Print(_)
            | Stmt::Block(_)
            | Stmt::Store { .. }
            | Stmt::AssignArray { .. }
            | Stmt::Evaluate(_)
            | Stmt::Return(_)
            | Stmt::Break
            | Stmt::Continue
            | Stmt::Throw(_)
            | Stmt::Try(_) => Err(self.ast[id].span),
        }
    }

    fn admit_test(&mut self, id: BExprId) -> Result<(), Span> {
        match self.ast[id].kind {
            BExpr::Literal(_) => Ok(()),
            BExpr::Compare(..) if self.placeholder(id).is_some() => Ok(()),
            BExpr::Compare(_, a, b) => self.admit_number(a).and_then(|()| self.admit_number(b)),
            BExpr::Not(operand) => self.admit_test(operand),
            BExpr::And(a, b) | BExpr::Or(a, b) => {
                self.admit_test(a).and_then(|()| self.admit_test(b))
            }
            BExpr::Choice | BExpr::Quantified(..) => Err(self.ast[id].span),
        }
    }

    /// Evaluating it must neither fail nor have an effect.
    fn admit_number(&mut self, id: AExprId) -> Result<(), Span> {
        self.is_concrete_in_part = true;
        match self.ast[id].kind {
            AExpr::Literal(_) | AExpr::Var(_) => Ok(()),
            AExpr::Neg(operand) => self.admit_number(operand),
            AExpr::Binary(op, a, b) if !op.divides() => {
                self.admit_number(a).and_then(|()| self.admit_number(b))
            }
            AExpr::Binary(..)
            | AExpr::Choice
            | AExpr::Cell(..)
            | AExpr::Length(_)
            | AExpr::Call(_)
            | AExpr::Builtin(..)
            | AExpr::Conditional(..)
            | AExpr::Sum(_)
            | AExpr::Update(..) => Err(self.ast[id].span),
        }
    }

    /// The parser reads a lone name `b` as `b != 0`.
    fn placeholder(&self, id: BExprId) -> Option<&'a str> {
        let ast = self.ast;
        let BExpr::Compare(implint_syntax::CompareOp::Ne, left, zero) = ast[id].kind else {
            return None;
        };
        let AExpr::Var(name) = ast[left].kind else { return None };
        (ast[zero].origin == Origin::Sugar && ast[id].span == ast[left].span)
            .then(|| &ast.names[name])
    }

    /// A bound on the work of one move.
    pub(super) fn size(&self) -> u64 {
        (self.ast.stmts().len() + self.ast.bexprs().len() + self.ast.aexprs().len()) as u64
    }

    pub(super) fn start(&self) -> Continuation {
        vec![Pending::Run(self.ast.root)]
    }

    /// The next move, in a state with these `truths`.
    pub(super) fn next(&self, mut rest: Continuation, truths: &Truths) -> Result<Move, Undecided> {
        let mut met = BTreeSet::new();
        while let Some(pending) = rest.pop() {
            // A place fixes what follows it, and the state is as it was.
            if !met.insert(pending) {
                return Ok(Move::NeverEnds);
            }
            let (Pending::Run(id) | Pending::Until(id)) = pending;
            let holds = |cond: &BExprId| self.holds(*cond, truths);
            match &self.ast[id].kind {
                Stmt::Skip => {}
                Stmt::Abort => return Ok(Move::NeverEnds),
                Stmt::Call(name) => {
                    return Ok(Move::Performs(self.ast.names[name.name].to_owned(), rest));
                }
                Stmt::Assign { .. } => return Ok(Move::Performs(print::stmt(self.ast, id), rest)),
                Stmt::Seq(parts) => rest.extend(parts.iter().rev().copied().map(Pending::Run)),
                Stmt::If { cond, then, otherwise } => {
                    rest.extend(
                        if holds(cond)? { Some(*then) } else { *otherwise }.map(Pending::Run),
                    );
                }
                Stmt::While { cond, body } => {
                    if holds(cond)? {
                        rest.extend([pending, Pending::Run(*body)]);
                    }
                }
                Stmt::Repeat { body, until } => {
                    if pending == Pending::Run(id) || !holds(until)? {
                        rest.extend([Pending::Until(id), Pending::Run(*body)]);
                    }
                }
                Stmt::Assume(cond) | Stmt::Assert(cond) => {
                    if !holds(cond)? {
                        return Ok(Move::NeverEnds);
                    }
                }
                Stmt::Input(_)
                | Stmt::Print(_)
                | Stmt::Block(_)
                | Stmt::Store { .. }
                | Stmt::AssignArray { .. }
                | Stmt::Evaluate(_)
                | Stmt::Return(_)
                | Stmt::Break
                | Stmt::Continue
                | Stmt::Throw(_)
                | Stmt::Try(_) => unreachable!("`admit` refuses it"),
            }
        }
        Ok(Move::Ends)
    }

    fn holds(&self, id: BExprId, truths: &Truths) -> Result<bool, Undecided> {
        Ok(match self.ast[id].kind {
            BExpr::Literal(truth) => truth,
            BExpr::Not(operand) => !self.holds(operand, truths)?,
            BExpr::And(a, b) => self.holds(a, truths)? && self.holds(b, truths)?,
            BExpr::Or(a, b) => self.holds(a, truths)? || self.holds(b, truths)?,
            BExpr::Compare(..) | BExpr::Choice | BExpr::Quantified(..) => {
                let spelled = || print::bexpr(self.ast, id);
                let test = self.placeholder(id).map_or_else(spelled, str::to_owned);
                *truths.get(&test).ok_or(Undecided(test))?
            }
        })
    }
}
