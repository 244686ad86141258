//! A short cut for the denotational semantics: expressions whose every value fits a machine word.

use super::Store;
use super::expressions::apply_in_word;
use crate::syntax::{AExpr, AExprId, ArithOp, Ast, Name};

/// Builds a closure of its own for each operator, so that none is looked up during a run.
macro_rules! for_each_operator {
    ($op:ident: $kind:ident in [$($variant:ident),*] => $closure:expr) => {
        match $op {
            $($kind::$variant => {
                const OP: $kind = $kind::$variant;
                Box::new($closure)
            })*
        }
    };
}
pub(super) use for_each_operator;

/// A⟦a⟧ where nothing overflows, fails or chooses. It has no effects, so it can be tried first.
pub enum Word {
    Constant(Option<i64>),
    Variable(Name),
    Computed(Box<Function>),
}

type Function = dyn Fn(&Store) -> Option<i64> + Sync;

impl Word {
    pub fn of(ast: &Ast, id: AExprId) -> Word {
        let (op, a1, a2) = match ast[id].kind {
            AExpr::Literal(ref n) => return Word::Constant(n.to_i64()),
            AExpr::Var(x) => return Word::Variable(x),
            AExpr::Choice => return Word::Constant(None),
            AExpr::Neg(a) => (ArithOp::Sub, Word::Constant(Some(0)), Word::of(ast, a)),
            AExpr::Binary(op, a1, a2) => (op, Word::of(ast, a1), Word::of(ast, a2)),
        };
        Word::Computed(for_each_operator!(op: ArithOp in [Add, Sub, Mul, Quot, Rem, Div, Mod] =>
            move |store: &Store| apply_in_word(OP, a1.at(store)?, a2.at(store)?)
        ))
    }

    #[inline(always)]
    pub fn at(&self, store: &Store) -> Option<i64> {
        match self {
            Word::Constant(n) => *n,
            Word::Variable(x) => store[*x].to_i64(),
            Word::Computed(function) => function(store),
        }
    }
}
