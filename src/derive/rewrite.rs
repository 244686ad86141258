//! Copies of expressions in which some parts are replaced.

use implint_lattices::Int;
use implint_syntax::{
    AExpr, AExprId, Argument, ArrayValue, Ast, BExpr, BExprId, Name, Origin, Part, PrintItem,
    Ranged, Span, Stmt,
};
use rustc_hash::FxHashMap;

/// The expressions of the first statement that small steps have replaced by their values.
#[derive(Default)]
pub struct Evaluated {
    pub numbers: FxHashMap<AExprId, Int>,
    pub truths: FxHashMap<BExprId, bool>,
    /// The value of the `not b` that a `repeat` tests.
    pub negation: Option<bool>,
}

pub struct Rewriter<'a> {
    pub ast: &'a mut Ast,
    pub evaluated: &'a Evaluated,
    /// What to put for variables.
    pub substitution: FxHashMap<Name, AExprId>,
}

impl Rewriter<'_> {
    /// Rewrites the expressions that the statement's next step evaluates.
    pub fn first_step(&mut self, stmt: &mut Stmt) {
        match stmt {
            Stmt::If { cond, .. } | Stmt::Assume(cond) | Stmt::Assert(cond) => self.cond(cond),
            Stmt::Assign { value, .. } | Stmt::Evaluate(value) | Stmt::Return(Some(value)) => {
                self.value(value)
            }
            Stmt::Store { index, value, .. } => self.values([index, value]),
            Stmt::AssignArray { value, .. } => match &mut **value {
                ArrayValue::Filled { length, cell } => {
                    self.values([length].into_iter().chain(cell))
                }
                ArrayValue::Literal(cells) => self.values(cells),
                ArrayValue::Copy(_) => {}
            },
            Stmt::Print(items) => self.values(items.iter_mut().filter_map(|item| match item {
                PrintItem::Value(value) => Some(value),
                PrintItem::Text(_) => None,
            })),
            Stmt::Block(block) => self.values(block.vars.first_mut().map(|decl| &mut decl.value)),
            Stmt::Try(attempt) => self.inside(&mut attempt.body),
            Stmt::Seq(parts) => parts.iter_mut().take(1).for_each(|first| self.inside(first)),
            Stmt::Skip | Stmt::Abort | Stmt::Input(_) | Stmt::Call(_) => {}
            Stmt::While { .. } | Stmt::Repeat { .. } => {}
            Stmt::Return(None) | Stmt::Break | Stmt::Continue | Stmt::Throw(_) => {}
        }
    }

    fn inside(&mut self, id: &mut implint_syntax::StmtId) {
        let mut stmt = self.ast[*id].kind.clone();
        self.first_step(&mut stmt);
        *id = self.ast.add_stmt(stmt, Span::default(), Origin::Sugar);
    }

    pub fn cond(&mut self, id: &mut BExprId) {
        let known = self.evaluated.truths.get(id).map(|truth| BExpr::Literal(*truth));
        let mut kind = known.unwrap_or_else(|| self.ast[*id].kind.clone());
        match &mut kind {
            BExpr::Literal(_) | BExpr::Choice => {}
            BExpr::Compare(_, a, b) => self.values([a, b]),
            BExpr::Not(a) => self.cond(a),
            BExpr::And(a, b) | BExpr::Or(a, b) => [a, b].into_iter().for_each(|it| self.cond(it)),
            BExpr::Quantified(_, range) => self.ranged(range, Self::cond),
        }
        let origin = self.ast[*id].origin;
        *id = self.ast.add_bexpr(kind, Span::default(), origin);
    }

    pub fn value(&mut self, id: &mut AExprId) {
        let known = self.evaluated.numbers.get(id).cloned().map(AExpr::Literal);
        let mut kind = known.unwrap_or_else(|| self.ast[*id].kind.clone());
        match &mut kind {
            AExpr::Var(name) => return *id = self.substitution.get(name).copied().unwrap_or(*id),
            AExpr::Literal(_) | AExpr::Choice | AExpr::Length(_) => {}
            AExpr::Neg(a) | AExpr::Cell(_, a) | AExpr::Update(_, a) => self.value(a),
            AExpr::Binary(_, a, b) => self.values([a, b]),
            AExpr::Call(call) => self.values(call.arguments.iter_mut().filter_map(|it| match it {
                Argument::Value(value) => Some(value),
                Argument::Array(_) => None,
            })),
            AExpr::Builtin(_, operands) => self.values(operands),
            AExpr::Conditional(test, a, b) => {
                self.cond(test);
                self.values([a, b]);
            }
            AExpr::Sum(range) => self.ranged(range, Self::value),
        }
        let origin = self.ast[*id].origin;
        *id = self.ast.add_aexpr(kind, Span::default(), origin);
    }

    fn values<'v>(&mut self, values: impl IntoIterator<Item = &'v mut AExprId>) {
        values.into_iter().for_each(|value| self.value(value));
    }

    /// Renames the bound variable if it would seem to capture one that is put in.
    fn ranged<Body>(&mut self, range: &mut Ranged<Body>, body: fn(&mut Self, &mut Body)) {
        self.values([&mut range.low, &mut range.high]);
        let shown = self.ast.names.shown(range.variable.name).into_owned();
        let mut clashes = |part| matches!(part, Part::Read(name) if self.ast.names[name] == shown);
        if self.substitution.values().any(|it| self.ast.any_part(Part::Value(*it), &mut clashes)) {
            let mut fresh = shown + "'";
            while self.ast.names.find(&fresh).is_some() {
                fresh.push('\'');
            }
            let fresh = self.ast.names.intern(&(fresh + "#0"));
            let variable = self.ast.add_aexpr(AExpr::Var(fresh), Span::default(), Origin::Sugar);
            self.substitution.insert(std::mem::replace(&mut range.variable.name, fresh), variable);
        }
        body(self, &mut range.body);
    }
}
