//! Expressions and conditions as edges. Choices, checks, calls and all that is not arithmetic become
//! edges of their own, in the order of evaluation, and what remains is pure.

use implint_lattices::term::{Cond, Expr, Rel, Var};
use implint_smt::term::Term;
use implint_syntax::{AExpr, AExprId, BExpr, BExprId, Builtin, Name, Part, Scope};

use super::builder::{Builder, Ends};
use crate::checks::{CheckKind, may_divide_by_zero};
use crate::graph::Action;
use crate::pure::{apply, operator, relation};
use crate::variables::{Variable, Variables};

#[expect(clippy::large_enum_variant, reason = "it is only returned, and a box would allocate")]
enum Lowered {
    /// No edge was added.
    Pure(Cond),
    /// Where the condition is true, and where it is false.
    Split(Ends, Ends),
}

impl Builder<'_> {
    pub fn expr(&mut self, id: AExprId) -> Expr {
        let (ast, span) = (self.ast, self.ast[id].span);
        match &ast[id].kind {
            AExpr::Literal(n) => Expr::Const(n.clone()),
            AExpr::Var(name) => match self.variable(*name) {
                Some(var) => {
                    self.read(var);
                    Expr::Var(var)
                }
                None => self.unknown_value(Action::Forget),
            },
            AExpr::Choice => self.unknown_value(Action::Input),
            AExpr::Neg(operand) => -self.expr(*operand),
            AExpr::Binary(op, left, right) => {
                let (dividend, divisor) = self.pair(*left, *right);
                if may_divide_by_zero(ast, *op, *right) {
                    let zero = Cond::compare(divisor.clone(), Rel::Eq, 0);
                    if self.ignores_checks() {
                        let outcomes = self.fork(zero);
                        let quotient = Expr::binary(operator(*op), dividend, divisor);
                        return self.either(outcomes, [None, Some(quotient)]);
                    }
                    self.check(zero, CheckKind::Division, span);
                }
                Expr::binary(operator(*op), dividend, divisor)
            }
            AExpr::Cell(array, index) => self.cell(*array, *index, span),
            AExpr::Length(array) => self.length(*array),
            AExpr::Call(call) => self.call_function(call, span),
            AExpr::Builtin(builtin, operands) => self.builtin(*builtin, operands),
            AExpr::Conditional(test, yes, no) => self.conditional(*test, [*yes, *no]),
            AExpr::Sum(range) => self.sum(range),
            AExpr::Update(target, value) => {
                let value = self.expr(*value);
                self.store(target.name, |var| Action::Assign(var, value)).into()
            }
        }
    }

    /// The values of expressions that are evaluated in turn.
    pub fn operands(&mut self, ids: &[AExprId]) -> Vec<Expr> {
        let mut values: Vec<Expr> = Vec::new();
        let mut protected = 0;
        for &id in ids {
            if self.may_change(Part::Value(id)) {
                values[protected..].iter_mut().for_each(|earlier| self.protect(earlier, id));
                protected = values.iter().take_while(|value| self.is_constant(value)).count();
            }
            values.push(self.expr(id));
        }
        values
    }

    fn pair(&mut self, left: AExprId, right: AExprId) -> (Expr, Expr) {
        let mut first = self.expr(left);
        if self.may_change(Part::Value(right)) {
            self.protect(&mut first, right);
        }
        (first, self.expr(right))
    }

    /// Whether evaluating `part` may change a variable.
    pub fn may_change(&self, part: Part) -> bool {
        let ast = self.ast;
        self.has_effects
            && ast.any_part(part, &mut |inner| match inner {
                Part::Value(id) => {
                    matches!(&ast[id].kind, AExpr::Call(call) if !ast[call.function].is_definition)
                }
                Part::Write(_) | Part::WriteArray(_) => true,
                Part::Stmt(_) | Part::Cond(_) | Part::Read(_) | Part::ReadArray(_) => false,
            })
    }

    /// Keeps `value` from changing while `later` is evaluated.
    fn protect(&mut self, value: &mut Expr, later: AExprId) {
        let updates = self.ast.any_part(Part::Value(later), &mut |it| matches!(it, Part::Write(_)));
        let mut is_exposed = false;
        value.for_each_var(&mut |var| {
            is_exposed |= match self.cfg.variables.meaning(var) {
                Variable::Temporary => false,
                Variable::Local(_) => updates,
                Variable::Named(name) => updates || self.assigned_by_functions.contains(&name),
                _ => true,
            }
        });
        if is_exposed {
            *value = self.snapshot(value.clone()).into();
        }
    }

    fn is_constant(&self, value: &Expr) -> bool {
        let mut is_constant = true;
        value.for_each_var(&mut |var| {
            is_constant &= self.cfg.variables.meaning(var) == Variable::Temporary
        });
        is_constant
    }

    fn builtin(&mut self, builtin: Builtin, operands: &[AExprId]) -> Expr {
        let mut values = self.operands(operands);
        for value in values.iter_mut().filter(|value| !Term::from(&**value).part().fits(16)) {
            *value = self.snapshot(value.clone()).into();
        }
        let (first, last) = (values[0].clone(), values[values.len() - 1].clone());
        let mut greater = |rel, other: Expr| {
            let outcomes = self.fork(Cond::compare(first.clone(), rel, other.clone()));
            self.either(outcomes, [Some(first.clone()), Some(other)])
        };
        let least = match builtin {
            Builtin::Abs => return greater(Rel::Ge, -last),
            Builtin::Max => return greater(Rel::Ge, last),
            Builtin::Min => return greater(Rel::Le, last),
            Builtin::Fact => Some(1),
            Builtin::Gcd | Builtin::Fib => Some(0),
            Builtin::Pow => matches!(&first, Expr::Const(base) if base.is_positive()).then_some(1),
        };
        let value = self.evaluated(apply(builtin, values.iter().map(Term::from).collect()));
        if let (Some(least), Expr::Var(var)) = (least, &value) {
            self.edge(Action::Assume(Cond::compare(*var, Rel::Ge, least)));
        }
        value
    }

    /// A temporary that has the first value on the first edges, and so on. `None` is any value.
    fn either(&mut self, (yes, no): (Ends, Ends), values: [Option<Expr>; 2]) -> Expr {
        let (result, mut done) = (self.temporary(), Ends::default());
        for (ends, value) in [yes, no].into_iter().zip(values) {
            self.ends = ends;
            self.edge(value.map_or(Action::Forget(result), |value| Action::Assign(result, value)));
            done.append(self.take_ends());
        }
        self.ends = done;
        result.into()
    }

    fn conditional(&mut self, test: BExprId, branches: [AExprId; 2]) -> Expr {
        let (result, mut done) = (self.temporary(), Ends::default());
        self.holding(|builder| {
            let (yes, no) = builder.test(test);
            for (ends, branch) in [yes, no].into_iter().zip(branches) {
                builder.ends = ends;
                let value = builder.expr(branch);
                builder.assign(result, value);
                builder.drop_temporaries();
                done.append(builder.take_ends());
            }
        });
        self.ends = done;
        result.into()
    }

    /// Evaluates a condition. Returns where it is true and where it is false.
    pub fn test(&mut self, id: BExprId) -> (Ends, Ends) {
        match self.lower(id) {
            Lowered::Pure(cond) => self.fork(cond),
            Lowered::Split(yes, no) => (yes, no),
        }
    }

    pub fn note_assertion(&mut self, id: BExprId) {
        if !self.is_pure(id) || !self.cfg.is_numeric || !self.ast.functions.is_empty() {
            let formula = self.pure().formula(id);
            self.cfg.assertions.extend(formula);
        }
    }

    /// The variable that `name` means here, unless the graph cannot follow it.
    pub fn variable(&mut self, name: Name) -> Option<Var> {
        if let Some((_, var)) = self.bound.iter().rev().find(|(other, _)| *other == name) {
            return Some(*var);
        }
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

    pub fn unknown_value(&mut self, action: fn(Var) -> Action) -> Expr {
        let var = self.temporary();
        self.edge(action(var));
        Expr::Var(var)
    }

    fn lower(&mut self, id: BExprId) -> Lowered {
        let outcomes = match self.ast[id].kind {
            BExpr::Literal(truth) => return Lowered::Pure(truth.into()),
            BExpr::Choice => self.choose(),
            BExpr::Compare(op, left, right) => {
                let (left, right) = self.pair(left, right);
                let cond = Cond::Compare(relation(op), left, right);
                if self.is_pure(id) {
                    return Lowered::Pure(cond);
                }
                self.fork(cond)
            }
            BExpr::Quantified(quantifier, ref range) => self.quantified(quantifier, range),
            BExpr::Not(operand) => match self.lower(operand) {
                Lowered::Pure(cond) => return Lowered::Pure(!&cond),
                Lowered::Split(yes, no) => (no, yes),
            },
            BExpr::And(left, right) => return self.connect_tests(true, left, right),
            BExpr::Or(left, right) => return self.connect_tests(false, left, right),
        };
        let used = self.temporaries;
        let [yes, no] = <[Ends; 2]>::from(outcomes).map(|ends| {
            (self.ends, self.temporaries) = (ends, used);
            self.drop_temporaries();
            self.take_ends()
        });
        Lowered::Split(yes, no)
    }

    fn connect_tests(&mut self, is_and: bool, left: BExprId, right: BExprId) -> Lowered {
        let oriented = |(yes, no)| if is_and { (yes, no) } else { (no, yes) };
        let sides = match self.lower(left) {
            Lowered::Pure(first) if self.is_pure(right) => {
                let Lowered::Pure(second) = self.lower(right) else {
                    unreachable!("a pure condition needs no edges");
                };
                let both = [first, second];
                return Lowered::Pure(if is_and { Cond::all(both) } else { Cond::any(both) });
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

    /// Whether evaluating the condition needs no edge.
    fn is_pure(&mut self, id: BExprId) -> bool {
        match self.ast[id].kind {
            BExpr::Literal(_) => true,
            BExpr::Choice | BExpr::Quantified(..) => false,
            BExpr::Compare(_, left, right) => self.is_pure_expr(left) && self.is_pure_expr(right),
            BExpr::Not(operand) => self.is_pure(operand),
            BExpr::And(left, right) | BExpr::Or(left, right) => {
                self.is_pure(left) && self.is_pure(right)
            }
        }
    }

    fn is_pure_expr(&mut self, id: AExprId) -> bool {
        match self.ast[id].kind {
            AExpr::Literal(_) | AExpr::Length(_) => true,
            AExpr::Var(name) => self.variable(name).is_some(),
            AExpr::Choice | AExpr::Cell(..) | AExpr::Call(_) | AExpr::Builtin(..) => false,
            AExpr::Conditional(..) | AExpr::Sum(_) | AExpr::Update(..) => false,
            AExpr::Neg(operand) => self.is_pure_expr(operand),
            AExpr::Binary(op, left, right) => {
                !may_divide_by_zero(self.ast, op, right)
                    && self.is_pure_expr(left)
                    && self.is_pure_expr(right)
            }
        }
    }
}
