//! Functions and their calls in the syntax tree.

use std::ops::Index;

use crate::{AExprId, ArrayRef, Ast, BExprId, Ident, Name, Span, StmtId, VarDecl};

/// An index into [`Ast::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunId(pub u32);

/// A `fun` or a `def`.
///
/// A call evaluates its arguments, declares the integer parameters and then `saved` as a block
/// would, copies `saved_arrays`, tests `requires`, runs the body, declares `result` and tests
/// `ensures`. The function sees no procedure from outside, and finds its other variables as a
/// procedure declared around the whole program would.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: Ident,
    /// A `def`: its body is one `return`, with no `?`, no global variable and no call of a `fun`.
    pub is_definition: bool,
    pub parameters: Vec<Parameter>,
    /// Values on entry, under internal names, for `old` and for the parameters in `ensures`.
    pub saved: Vec<VarDecl>,
    pub saved_arrays: Vec<ArrayRef>,
    pub requires: Vec<Clause>,
    pub ensures: Vec<Clause>,
    /// The internal name by which `ensures` knows the result.
    pub result: Name,
    pub body: StmtId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: Ident,
    pub is_array: bool,
}

/// One `requires` or `ensures`. The first fails at the span of the call, the second at its own.
#[derive(Clone, Copy, Debug)]
pub struct Clause {
    pub cond: BExprId,
    pub span: Span,
}

/// A call whose arguments match the parameters in number and kind.
#[derive(Clone, Debug)]
pub struct Call {
    pub function: FunId,
    /// Where the function is named.
    pub name: Span,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Copy, Debug)]
pub enum Argument {
    Value(AExprId),
    Array(ArrayRef),
}

/// The functions of specifications, which are all total.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Abs,
    Min,
    Max,
    Gcd,
    Fact,
    Fib,
    Pow,
}

impl Builtin {
    pub const ALL: [Builtin; 7] = {
        use Builtin::*;
        [Abs, Min, Max, Gcd, Fact, Fib, Pow]
    };

    pub fn name(self) -> &'static str {
        ["abs", "min", "max", "gcd", "fact", "fib", "pow"][self as usize]
    }

    pub fn arity(self) -> usize {
        match self {
            Builtin::Abs | Builtin::Fact | Builtin::Fib => 1,
            Builtin::Min | Builtin::Max | Builtin::Gcd | Builtin::Pow => 2,
        }
    }
}

impl FunId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Function {
    pub fn has_contract(&self) -> bool {
        !self.requires.is_empty() || !self.ensures.is_empty()
    }
}

impl Ast {
    pub fn function_ids(&self) -> impl Iterator<Item = FunId> + use<> {
        (0..self.functions.len() as u32).map(FunId)
    }
}

impl Index<FunId> for Ast {
    type Output = Function;

    fn index(&self, id: FunId) -> &Function {
        &self.functions[id.index()]
    }
}
