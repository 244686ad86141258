//! A short cut for the denotational semantics: expressions whose every value fits a machine word.

use implint_syntax::{AExpr, AExprId, ArithOp, Ast, Name};

use crate::Store;
use crate::operators::apply_in_word;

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
    Constant(i64),
    Variable(Name),
    Computed(Function),
}

type Function = Box<dyn Fn(&Store) -> Option<i64> + Sync>;

/// Evaluates `$body` with `$operand` as what `$word` holds, whose kind is then known statically.
macro_rules! by_kind {
    ($word:expr, $operand:ident => $body:expr) => {
        match $word {
            Word::Constant($operand) => $body,
            Word::Variable($operand) => $body,
            Word::Computed($operand) => $body,
        }
    };
}

impl Word {
    pub fn of(ast: &Ast, id: AExprId) -> Word {
        let never = || Word::Computed(Box::new(|_| None));
        let (op, a1, a2) = match ast[id].kind {
            AExpr::Literal(ref n) => return n.to_i64().map_or_else(never, Word::Constant),
            AExpr::Var(x) => return Word::Variable(x),
            AExpr::Neg(a) => (ArithOp::Sub, Word::Constant(0), Word::of(ast, a)),
            AExpr::Binary(op, a1, a2) => (op, Word::of(ast, a1), Word::of(ast, a2)),
            AExpr::Cell(v, index) => {
                let index = Word::of(ast, index);
                return Word::Computed(Box::new(move |store| {
                    store.arrays.cell(v, &index.at(store)?.into())?.to_i64()
                }));
            }
            AExpr::Length(v) => {
                return Word::Computed(Box::new(move |store| {
                    store.arrays.get(v).length().to_i64()
                }));
            }
            AExpr::Choice
            | AExpr::Call(_)
            | AExpr::Builtin(..)
            | AExpr::Conditional(..)
            | AExpr::Sum(_)
            | AExpr::Update(..) => return never(),
        };
        Word::Computed(by_kind!(a1, a1 => by_kind!(a2, a2 => operation(op, a1, a2))))
    }

    #[inline(always)]
    pub fn at(&self, store: &Store) -> Option<i64> {
        by_kind!(self, operand => operand.at(store))
    }
}

fn operation(op: ArithOp, a1: impl Operand, a2: impl Operand) -> Function {
    for_each_operator!(op: ArithOp in [Add, Sub, Mul, Quot, Rem, Div, Mod] =>
        move |store: &Store| apply_in_word(OP, a1.at(store)?, a2.at(store)?)
    )
}

trait Operand: Sync + 'static {
    fn at(&self, store: &Store) -> Option<i64>;
}

impl Operand for i64 {
    #[inline(always)]
    fn at(&self, _: &Store) -> Option<i64> {
        Some(*self)
    }
}

impl Operand for Name {
    #[inline(always)]
    fn at(&self, store: &Store) -> Option<i64> {
        store[*self].to_i64()
    }
}

impl Operand for Function {
    #[inline(always)]
    fn at(&self, store: &Store) -> Option<i64> {
        self(store)
    }
}
