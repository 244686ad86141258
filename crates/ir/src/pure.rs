//! Expressions without effects, as terms. Their checks are left out: a zero divisor or an index
//! outside its array just gives some value.

use std::sync::Arc;

use implint_lattices::term::{Op, Rel, Var};
use implint_smt::term::{Array, Definition, Formula, Function, Ranged, Term, Value};
use implint_syntax::{
    AExpr, AExprId, Argument, ArithOp, ArrayPlace, ArrayRef, Ast, BExpr, BExprId, Builtin,
    CompareOp, FunId, Name, Quantifier, Stmt,
};

use crate::graph::{Cfg, NodeId};
use crate::guards::universal;
use crate::scopes::ScopeId;
use crate::variables::{Bindings, Variable, Variables};

/// Translates at one place. It gives nothing for `?`, `++`, or a call of anything but a `def` that
/// has an equation.
pub struct Pure<'a> {
    pub(crate) ast: &'a Ast,
    pub(crate) cfg: &'a Cfg,
    pub(crate) scope: ScopeId,
    pub(crate) bindings: Bindings,
    /// Names that mean something else than in `scope`, innermost last.
    pub(crate) bound: Vec<(Name, Var)>,
    /// Whether an array that is saved for `old` means the array itself.
    pub(crate) is_at_entry: bool,
}

impl<'a> Pure<'a> {
    /// The translation at `node`, which must not be in an inlined function that has arrays.
    pub fn at(ast: &'a Ast, cfg: &'a Cfg, node: NodeId) -> Pure<'a> {
        let bindings =
            cfg.procedure_at(node).map(|id| cfg[id].bindings.clone()).unwrap_or_default();
        Pure { ast, cfg, scope: cfg[node].scope, bindings, bound: Vec::new(), is_at_entry: false }
    }

    /// The equation of a `def`, in which a bounded array is followed by its length.
    pub(crate) fn definition(ast: &Ast, cfg: &Cfg, id: FunId) -> Option<Definition> {
        let Stmt::Return(Some(body)) = ast[ast[id].body].kind else { return None };
        let scope = cfg.scopes.procedures[id.index()].scope;
        let (mut parameters, mut arrays) = (Vec::new(), Vec::new());
        for parameter in &ast[id].parameters {
            if parameter.is_array {
                let array = cfg.variables.special(Variable::Passed(arrays.len()));
                arrays.push(array);
                parameters.extend([array].into_iter().chain(cfg.variables.length(array)));
            } else {
                parameters.push(cfg.resolve(scope, parameter.name.name));
            }
        }
        let bindings = Bindings { function: Some(id), arrays: arrays.into() };
        let mut pure = Pure { ast, cfg, scope, bindings, bound: Vec::new(), is_at_entry: false };
        Some(Definition { parameters, body: pure.term(body)? })
    }

    pub fn formula(&mut self, id: BExprId) -> Option<Formula> {
        Some(match &self.ast[id].kind {
            BExpr::Literal(truth) => (*truth).into(),
            BExpr::Choice => return None,
            BExpr::Compare(op, a, b) => {
                Formula::Compare(relation(*op), self.term(*a)?, self.term(*b)?)
            }
            BExpr::Not(a) => !&self.formula(*a)?,
            BExpr::And(a, b) => Formula::all([self.formula(*a)?, self.formula(*b)?]),
            BExpr::Or(a, b) => Formula::any([self.formula(*a)?, self.formula(*b)?]),
            BExpr::Quantified(Quantifier::Forall, all) => {
                universal(&*self.ranged(all, Pure::formula)?)
            }
            BExpr::Quantified(Quantifier::Exists, all) => {
                !&universal(&*self.ranged(all, |pure, body| Some(!&pure.formula(body)?))?)
            }
        })
    }

    pub fn term(&mut self, id: AExprId) -> Option<Term> {
        Some(match &self.ast[id].kind {
            AExpr::Literal(n) => n.clone().into(),
            AExpr::Var(name) => {
                let bound = self.bound.iter().rev().find(|(other, _)| other == name);
                bound.map_or_else(|| self.cfg.resolve(self.scope, *name), |(_, var)| *var).into()
            }
            AExpr::Choice | AExpr::Update(..) => return None,
            AExpr::Neg(a) => match self.term(*a)? {
                Term::Const(n) => Term::Const(-n),
                other => Term::from(0) - other,
            },
            AExpr::Binary(op, a, b) => Term::binary(operator(*op), self.term(*a)?, self.term(*b)?),
            AExpr::Cell(array, index) => Array::Var(self.array(*array)?).select(self.term(*index)?),
            AExpr::Length(array) => self.cfg.variables.length(self.array(*array)?)?.into(),
            AExpr::Call(call) => {
                self.cfg.definitions[call.function.index()].as_ref()?;
                let mut values = Vec::new();
                for argument in &call.arguments {
                    match *argument {
                        Argument::Value(a) => values.push(Value::Int(self.term(a)?)),
                        Argument::Array(array) => {
                            values.extend(passed(self.cfg, self.array(array)?))
                        }
                    }
                }
                Term::Apply(Function::Defined(call.function.0), values.into())
            }
            AExpr::Builtin(builtin, operands) => {
                let operands: Option<Vec<Term>> = operands.iter().map(|a| self.term(*a)).collect();
                apply(*builtin, operands?)
            }
            AExpr::Conditional(test, a, b) => {
                Term::choice(self.formula(*test)?, self.term(*a)?, self.term(*b)?)
            }
            AExpr::Sum(sum) => Term::Sum(self.ranged(sum, Pure::term)?),
        })
    }

    /// The variable of an array.
    pub fn array(&self, array: ArrayRef) -> Option<Var> {
        let array = match (array.place, self.bindings.function) {
            (ArrayPlace::Saved(index), Some(function)) if self.is_at_entry => {
                *self.ast[function].saved_arrays.get(index as usize)?
            }
            _ => array,
        };
        self.cfg.variables.array(array, &self.bindings)
    }

    fn ranged<Id: Copy, Body>(
        &mut self,
        range: &implint_syntax::Ranged<Id>,
        body: fn(&mut Self, Id) -> Option<Body>,
    ) -> Option<Arc<Ranged<Body>>> {
        let (low, high) = (self.term(range.low)?, self.term(range.high)?);
        let var = Variables::named(range.variable.name);
        Some(Arc::new(Ranged { var, low, high, body: body(self, range.body)? }))
    }
}

/// An array as the operands of a `def`.
pub(crate) fn passed(cfg: &Cfg, array: Var) -> impl Iterator<Item = Value> + use<> {
    let length = cfg.variables.length(array).map(|length| Value::Int(length.into()));
    [Value::Array(Array::Var(array))].into_iter().chain(length)
}

/// A built-in function of `operands`. A small literal power is a product.
pub(crate) fn apply(builtin: Builtin, operands: Vec<Term>) -> Term {
    const HIGHEST_PRODUCT: i64 = 6;
    if let (Builtin::Pow, [base, Term::Const(exponent)]) = (builtin, &operands[..])
        && let Some(count @ 1..=HIGHEST_PRODUCT) = exponent.to_i64()
        && base.part().fits(32)
    {
        return (1..count).fold(base.clone(), |product, _| product * base.clone());
    }
    let function = match builtin {
        Builtin::Abs => Function::Abs,
        Builtin::Min => Function::Min,
        Builtin::Max => Function::Max,
        Builtin::Gcd => Function::Gcd,
        Builtin::Fact => Function::Fact,
        Builtin::Fib => Function::Fib,
        Builtin::Pow => Function::Pow,
    };
    Term::apply(function, operands)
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
