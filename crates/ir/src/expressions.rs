//! Expressions and conditions as edges. Choices and checks become edges of their own, in the order
//! of evaluation, and what remains is pure.

use implint_lattices::term::{Cond, Expr, Op, Rel, Var};
use implint_syntax::{AExpr, AExprId, ArithOp, Ast, BExpr, BExprId, CompareOp, Name, Scope};

use super::build::{Builder, Ends};
use super::{Action, Variables};
use crate::CheckKind;

/// Whether a division is a check.
pub fn is_check(ast: &Ast, op: ArithOp, divisor: AExprId) -> bool {
    op.divides() && ast.literal(divisor).is_none_or(|n| n.is_zero())
}

impl Builder<'_> {
    pub fn expr(&mut self, id: AExprId) -> Expr {
        let ast = self.ast;
        match &ast[id].kind {
            AExpr::Literal(n) => Expr::Const(n.clone()),
            AExpr::Var(name) => match self.variable(*name) {
                Some(var) => {
                    self.effects.read(var);
                    Expr::Var(var)
                }
                None => self.unknown_value(Action::Forget),
            },
            AExpr::Choice => self.unknown_value(Action::Input),
            AExpr::Neg(operand) => -self.expr(*operand),
            AExpr::Binary(op, left, right) => {
                let (dividend, divisor) = (self.expr(*left), self.expr(*right));
                if is_check(ast, *op, *right) {
                    let zero = Cond::compare(divisor.clone(), Rel::Eq, 0);
                    let (fails, passes) = self.fork(zero);
                    self.ends = fails;
                    self.fail(CheckKind::Division, ast[id].span);
                    self.ends = passes;
                }
                Expr::binary(operator(*op), dividend, divisor)
            }
            _ => todo!(),
        }
    }

    /// Evaluates a condition. Returns where it is true and where it is false.
    pub fn test(&mut self, id: BExprId) -> (Ends, Ends) {
        match self.lower(id) {
            Lowered::Pure(cond) => self.fork(cond),
            Lowered::Split(yes, no) => (yes, no),
        }
    }

    /// The variable that `name` means here, unless the graph cannot follow it.
    pub fn variable(&mut self, name: Name) -> Option<Var> {
        let declaration = self.cfg.scopes.lookup(self.place.scope, name);
        if declaration.is_none() {
            self.is_global[name.index()] = true;
        }
        match (declaration, self.cfg.variables.scoping) {
            (Some(index), Scope::Static) => {
                self.is_followed(index).then(|| self.cfg.variables.declared(index))
            }
            _ => Some(Variables::named(name)),
        }
    }

    /// Forgets the values of the `?`s in the expressions just evaluated.
    pub fn drop_temporaries(&mut self) {
        for index in 0..std::mem::take(&mut self.temporaries) {
            let var = self.cfg.variables.temporary(index);
            self.edge(Action::Forget(var));
        }
    }

    fn unknown_value(&mut self, action: fn(Var) -> Action) -> Expr {
        let var = self.cfg.variables.temporary(self.temporaries);
        self.temporaries += 1;
        self.edge(action(var));
        Expr::Var(var)
    }

    fn fork(&mut self, cond: Cond) -> (Ends, Ends) {
        let node = self.here();
        let no = Ends::one(node, Action::Assume(!&cond));
        (Ends::one(node, Action::Assume(cond)), no)
    }

    fn lower(&mut self, id: BExprId) -> Lowered {
        match self.ast[id].kind {
            BExpr::Literal(truth) => Lowered::Pure(truth.into()),
            BExpr::Choice => {
                let node = self.here();
                let [yes, no] = [true, false].map(|truth| Ends::one(node, Action::Choose(truth)));
                Lowered::Split(yes, no)
            }
            BExpr::Compare(op, left, right) => {
                let cond = Cond::Compare(relation(op), self.expr(left), self.expr(right));
                if self.is_pure(id) {
                    return Lowered::Pure(cond);
                }
                let (used, (yes, no)) = (self.temporaries, self.fork(cond));
                let [yes, no] = [yes, no].map(|ends| {
                    (self.ends, self.temporaries) = (ends, used);
                    self.drop_temporaries();
                    std::mem::take(&mut self.ends)
                });
                Lowered::Split(yes, no)
            }
            BExpr::Not(operand) => match self.lower(operand) {
                Lowered::Pure(cond) => Lowered::Pure(!&cond),
                Lowered::Split(yes, no) => Lowered::Split(no, yes),
            },
            BExpr::And(left, right) | BExpr::Or(left, right) => {
                let is_and = matches!(self.ast[id].kind, BExpr::And(..));
                let oriented = |(yes, no)| if is_and { (yes, no) } else { (no, yes) };
                let first = self.lower(left);
                let sides = match first {
                    Lowered::Pure(first) if self.is_pure(right) => {
                        let Lowered::Pure(second) = self.lower(right) else {
                            unreachable!("a pure condition needs no edges");
                        };
                        let both = [first, second];
                        return Lowered::Pure(if is_and {
                            Cond::all(both)
                        } else {
                            Cond::any(both)
                        });
                    }
                    Lowered::Pure(first) => self.fork(first),
                    Lowered::Split(yes, no) => (yes, no),
                };
                let (goes_on, mut settled) = oriented(sides);
                self.ends = goes_on;
                let (passes, more) = oriented(self.test(right));
                settled.append(more);
                let (yes, no) = oriented((passes, settled));
                Lowered::Split(yes, no)
            }
            _ => todo!(),
        }
    }

    /// Whether evaluating the condition needs no edge.
    fn is_pure(&mut self, id: BExprId) -> bool {
        match self.ast[id].kind {
            BExpr::Literal(_) => true,
            BExpr::Choice => false,
            BExpr::Compare(_, left, right) => self.is_pure_expr(left) && self.is_pure_expr(right),
            BExpr::Not(operand) => self.is_pure(operand),
            BExpr::And(left, right) | BExpr::Or(left, right) => {
                self.is_pure(left) && self.is_pure(right)
            }
            _ => todo!(),
        }
    }

    fn is_pure_expr(&mut self, id: AExprId) -> bool {
        match self.ast[id].kind {
            AExpr::Literal(_) => true,
            AExpr::Var(name) => self.variable(name).is_some(),
            AExpr::Choice => false,
            AExpr::Neg(operand) => self.is_pure_expr(operand),
            AExpr::Binary(op, left, right) => {
                !is_check(self.ast, op, right)
                    && self.is_pure_expr(left)
                    && self.is_pure_expr(right)
            }
            _ => todo!(),
        }
    }
}

#[expect(clippy::large_enum_variant, reason = "it is only returned, and a box would allocate")]
enum Lowered {
    /// No edge was added.
    Pure(Cond),
    /// Where the condition is true, and where it is false.
    Split(Ends, Ends),
}

/// The operator as the domains know it.
pub fn operator(op: ArithOp) -> Op {
    match op {
        ArithOp::Add => Op::Add,
        ArithOp::Sub => Op::Sub,
        ArithOp::Mul => Op::Mul,
        ArithOp::Quot => Op::Quot,
        ArithOp::Rem => Op::Rem,
        ArithOp::Div => Op::Div,
        ArithOp::Mod => Op::Mod,
    }
}

/// The comparison as the domains know it.
pub fn relation(op: CompareOp) -> Rel {
    match op {
        CompareOp::Eq => Rel::Eq,
        CompareOp::Ne => Rel::Ne,
        CompareOp::Lt => Rel::Lt,
        CompareOp::Le => Rel::Le,
        CompareOp::Gt => Rel::Gt,
        CompareOp::Ge => Rel::Ge,
    }
}
