//! The syntax tree, flat: nodes live in three arrays and refer to each other by index.
//!
//! Each statement has one parent. Sugar may share an expression between two statements.

mod arrays;
mod functions;
mod outline;
mod parts;

pub use arrays::*;
pub use functions::*;
pub use outline::{Annotation, Outline};
pub use parts::Part;

use std::ops::Index;

use implint_lattices::Int;

use crate::{Name, Names, Span};

/// One program.
#[derive(Clone, Debug, Default)]
pub struct Ast {
    pub names: Names,
    /// The whole program.
    pub root: StmtId,
    /// Variables that a declaration such as `int x;` names. They are global even if never used.
    pub declared: Vec<Ident>,
    /// Each `fun` and `def`, by [`FunId`].
    pub functions: Vec<Function>,
    pub arrays: Arrays,
    /// The global arrays that are copied before the program starts, for `old`.
    pub saved_arrays: Vec<ArrayRef>,
    /// The author's Hoare proof. A run sees only the `assume`s and `assert`s that it became.
    pub outline: Outline,
    stmts: Vec<Node<Stmt>>,
    bexprs: Vec<Node<BExpr>>,
    aexprs: Vec<Node<AExpr>>,
}

/// A statement or expression with its place.
#[derive(Clone, Debug)]
pub struct Node<T> {
    pub kind: T,
    pub span: Span,
    pub origin: Origin,
}

/// Who wrote a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Written,
    /// Made by expanding sugar, whose span it has. It gets no finding, unless it is a check.
    Sugar,
}

/// A name where it is assigned, declared or called.
#[derive(Clone, Copy, Debug)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Stmt {
    Skip,
    Abort,
    Assign {
        target: Ident,
        value: AExprId,
    },
    /// Two or more statements.
    Seq(Box<[StmtId]>),
    If {
        cond: BExprId,
        then: StmtId,
        otherwise: Option<StmtId>,
    },
    While {
        cond: BExprId,
        body: StmtId,
    },
    /// Means `body; while not until do body`. Spelling that out would double the tree at each nesting.
    Repeat {
        body: StmtId,
        until: BExprId,
    },
    Assume(BExprId),
    Assert(BExprId),
    Input(Box<[Ident]>),
    Print(Box<[PrintItem]>),
    Call(Ident),
    Block(Box<Block>),
    /// `v[index] := value` evaluates `index`, then `value`, and then tests the index.
    Store {
        array: ArrayRef,
        index: AExprId,
        value: AExprId,
    },
    AssignArray {
        array: ArrayRef,
        value: Box<ArrayValue>,
    },
    /// `call f(a, ...)`, or any other expression whose value is dropped.
    Evaluate(AExprId),
    /// Leaves the running function, through any procedures, or else ends the run normally.
    Return(Option<AExprId>),
    /// Leaves the innermost loop, which is in the same function or procedure.
    Break,
    /// Goes to that loop's test. Sugar has put a `for`'s step and the invariants before it.
    Continue,
    Throw(Ident),
    Try(Box<Try>),
}

/// `try body catch e do S ... end`. A handler does not catch what another of them throws.
#[derive(Clone, Debug)]
pub struct Try {
    pub body: StmtId,
    pub handlers: Vec<Handler>,
}

#[derive(Clone, Debug)]
pub struct Handler {
    pub exception: Ident,
    pub body: StmtId,
}

/// `variable in low .. high : body`. The ends are evaluated once, and both are included.
#[derive(Clone, Debug)]
pub struct Ranged<Body> {
    /// An internal name that no other binder has, and that nothing assigns.
    pub variable: Ident,
    pub low: AExprId,
    pub high: AExprId,
    pub body: Body,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, Debug)]
pub enum PrintItem {
    Value(AExprId),
    Text(Box<str>),
}

/// `begin var ...; proc ...; body end`. Of two declarations of one name, the later hides the earlier.
#[derive(Clone, Debug)]
pub struct Block {
    pub vars: Vec<VarDecl>,
    pub procs: Vec<ProcDecl>,
    pub body: StmtId,
}

#[derive(Clone, Debug)]
pub struct VarDecl {
    pub name: Ident,
    pub value: AExprId,
    pub span: Span,
    pub origin: Origin,
}

/// A procedure. Its `body` also serves as its identity.
#[derive(Clone, Debug)]
pub struct ProcDecl {
    pub name: Ident,
    pub body: StmtId,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum BExpr {
    Literal(bool),
    /// `?`
    Choice,
    Compare(CompareOp, AExprId, AExprId),
    Not(BExprId),
    And(BExprId, BExprId),
    Or(BExprId, BExprId),
    /// Runs in ascending order, and stops once decided.
    Quantified(Quantifier, Box<Ranged<BExprId>>),
}

#[derive(Clone, Debug)]
pub enum AExpr {
    Literal(Int),
    Var(Name),
    /// `?`
    Choice,
    Neg(AExprId),
    Binary(ArithOp, AExprId, AExprId),
    /// `v[index]`
    Cell(ArrayRef, AExprId),
    /// `len(v)`, which only bounded arrays have.
    Length(ArrayRef),
    Call(Box<Call>),
    Builtin(Builtin, Box<[AExprId]>),
    /// `(if b then a else a)`. A truth value that is stored or passed is `(if b then 1 else 0)`.
    Conditional(BExprId, AExprId, AExprId),
    Sum(Box<Ranged<AExprId>>),
    /// Assigns the variable, and gives its new value: `++x`.
    Update(Ident, AExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CompareOp {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArithOp {
    Add,
    Sub,
    Mul,
    /// `/`, which truncates.
    Quot,
    /// `%`, the remainder of `/`.
    Rem,
    /// `div`, which is Euclidean.
    Div,
    /// `mod`, the remainder of `div`.
    Mod,
}

impl ArithOp {
    pub fn divides(self) -> bool {
        !matches!(self, ArithOp::Add | ArithOp::Sub | ArithOp::Mul)
    }
}

macro_rules! arena {
    ($id:ident, $kind:ty, $field:ident, $add:ident) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(u32);

        impl $id {
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$id> for Ast {
            type Output = Node<$kind>;

            #[inline]
            fn index(&self, id: $id) -> &Node<$kind> {
                &self.$field[id.index()]
            }
        }

        impl Ast {
            pub fn $add(&mut self, kind: $kind, span: Span, origin: Origin) -> $id {
                self.$field.push(Node { kind, span, origin });
                $id(self.$field.len() as u32 - 1)
            }

            /// Every id of this kind, children before their parents.
            pub fn $field(&self) -> impl ExactSizeIterator<Item = $id> + use<> {
                (0..self.$field.len() as u32).map($id)
            }
        }
    };
}

arena!(StmtId, Stmt, stmts, add_stmt);
arena!(BExprId, BExpr, bexprs, add_bexpr);
arena!(AExprId, AExpr, aexprs, add_aexpr);

impl Ast {
    /// An empty tree with room for a program of this many tokens.
    pub(super) fn with_capacity(tokens: usize) -> Ast {
        Ast {
            stmts: Vec::with_capacity(tokens / 5 + 1),
            bexprs: Vec::with_capacity(tokens / 8),
            aexprs: Vec::with_capacity(tokens / 2),
            ..Ast::default()
        }
    }

    /// The value of a literal such as `5` or `-5`.
    pub fn literal(&self, id: AExprId) -> Option<Int> {
        match &self[id].kind {
            AExpr::Literal(n) => Some(n.clone()),
            AExpr::Neg(operand) => self.literal(*operand).map(|n| -n),
            _ => None,
        }
    }
}
