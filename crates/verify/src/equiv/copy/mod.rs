//! New programs that are made of copies of the given ones.

mod definitions;
mod expressions;
mod statements;

use implint_lattices::Int;
use implint_syntax::{
    AExpr, AExprId, ArithOp, ArrayPlace, ArrayRef, ArrayValue, Arrays, Ast, BExpr, BExprId, Block,
    CompareOp, FunId, Ident, Origin, Quantifier, Ranged, Span, Stmt, StmtId, VarDecl,
};
use rustc_hash::FxHashMap;

/// A tree under construction. A copy keeps its spans, moved past all that came before it, and
/// each other node has a span of its own.
#[derive(Default)]
pub struct Builder {
    pub ast: Ast,
    /// The start of the next span.
    pub clock: u32,
    copies: u32,
    /// What `old` saves. All copies start alike, so they share these.
    first_values: Vec<VarDecl>,
    /// Equal `def`s become one, so that what is proved of one holds of the others.
    definitions: FxHashMap<String, FunId>,
}

/// How a program is copied.
#[derive(Clone, Copy, Default)]
pub struct Style<'a> {
    /// What its names start with.
    pub prefix: &'a str,
    pub failures: Failures,
    /// Whether choices and printed numbers become variables. If not, nothing is printed.
    pub names_effects: bool,
    /// The statements that are left out.
    pub skipped: &'a [StmtId],
}

/// What a copy does where the original fails an `assume` or an `assert`, or aborts.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Failures {
    Quiet,
    #[default]
    Loud,
}

/// What became of the choices and the output of a copy that names its effects.
///
/// Its first choices are the variables [`choice`], for as long as it is plain which one is next.
/// What it prints goes to the variables [`printed`], for as long as that is plain too.
pub struct Effects<'a> {
    /// The number of choices that became variables.
    pub choices: usize,
    /// Whether it has others, which are still free.
    pub has_free_choices: bool,
    /// The items that each run prints, with `None` for a number, if they are always the same.
    pub prints: Option<Vec<Option<&'a str>>>,
}

/// Copies parts of one program, whose functions it has copied already.
pub struct Copier<'a, 'b> {
    builder: &'b mut Builder,
    source: &'a Ast,
    style: Style<'b>,
    offset: u32,
    /// The copy of each function.
    pub functions: Vec<FunId>,
    effects: Effects<'a>,
    /// Whether a run that ends normally passes the current place exactly once, unless it has left.
    is_once: bool,
    may_have_left: bool,
    is_in_function: bool,
    stmts: FxHashMap<StmtId, StmtId>,
    /// The assertions of one invariant share their condition.
    asserted: FxHashMap<BExprId, BExprId>,
}

/// No name that a user can write has a dot.
pub fn choice(index: usize) -> String {
    format!("choice.{index}")
}

pub fn printed(prefix: &str, index: usize) -> String {
    format!("{prefix}printed.{index}")
}

/// The variable that stands for every index of a total array.
pub const ANY_INDEX: &str = "any.index";

impl Builder {
    /// A copy of the whole of `source`, after which the run goes on even if it `return`s.
    pub fn copy<'a>(&mut self, source: &'a Ast, style: Style) -> (StmtId, Effects<'a>) {
        let mut copier = self.copier(source, style);
        (copier.program(), copier.effects)
    }

    pub fn copier<'a, 'b>(&'b mut self, source: &'a Ast, style: Style<'b>) -> Copier<'a, 'b> {
        let ends = (source.stmts().map(|id| source[id].span.end))
            .chain(source.aexprs().map(|id| source[id].span.end))
            .chain(source.bexprs().map(|id| source[id].span.end))
            .chain(source.functions.iter().map(|function| function.span.end));
        let offset = self.clock;
        self.clock += ends.max().unwrap_or(0) + 1;
        self.copies += 1;
        if source.arrays == Arrays::Bounded {
            self.ast.arrays = Arrays::Bounded;
        }
        let mut copier = Copier {
            builder: self,
            source,
            style,
            offset,
            functions: Vec::new(),
            effects: Effects { choices: 0, has_free_choices: false, prints: Some(Vec::new()) },
            is_once: true,
            may_have_left: false,
            is_in_function: false,
            stmts: FxHashMap::default(),
            asserted: FxHashMap::default(),
        };
        copier.copy_functions();
        copier
    }

    pub fn finish(mut self, parts: Vec<StmtId>) -> Ast {
        let span = Span { start: 0, end: self.clock };
        self.ast.root = self.sequence(parts, span);
        if !self.first_values.is_empty() {
            let block = Block { vars: self.first_values, procs: Vec::new(), body: self.ast.root };
            self.ast.root = self.ast.add_stmt(Stmt::Block(Box::new(block)), span, Origin::Sugar);
        }
        self.ast
    }

    pub fn stmt(&mut self, kind: Stmt) -> StmtId {
        let span = self.span();
        self.ast.add_stmt(kind, span, Origin::Written)
    }

    pub fn bexpr(&mut self, kind: BExpr) -> BExprId {
        let span = self.span();
        self.ast.add_bexpr(kind, span, Origin::Written)
    }

    pub fn aexpr(&mut self, kind: AExpr) -> AExprId {
        let span = self.span();
        self.ast.add_aexpr(kind, span, Origin::Written)
    }

    pub fn variable(&mut self, spelling: &str) -> AExprId {
        let name = self.ast.names.intern(spelling);
        self.aexpr(AExpr::Var(name))
    }

    pub fn array(&mut self, spelling: &str) -> ArrayRef {
        ArrayRef { name: self.ident(spelling), place: ArrayPlace::Global }
    }

    pub fn number(&mut self, n: Int) -> AExprId {
        self.aexpr(AExpr::Literal(n))
    }

    pub fn assign(&mut self, spelling: &str, value: AExprId) -> StmtId {
        let target = self.ident(spelling);
        self.stmt(Stmt::Assign { target, value })
    }

    pub fn equal(&mut self, spelling: &str, value: AExprId) -> BExprId {
        let variable = self.variable(spelling);
        self.bexpr(BExpr::Compare(CompareOp::Eq, variable, value))
    }

    pub fn assert_false(&mut self) -> StmtId {
        let never = self.bexpr(BExpr::Literal(false));
        self.stmt(Stmt::Assert(never))
    }

    /// `target := source`, of integers or of arrays.
    pub fn duplicate(&mut self, target: &str, source: &str, is_array: bool) -> StmtId {
        if !is_array {
            let value = self.variable(source);
            return self.assign(target, value);
        }
        let (array, value) = (self.array(target), Box::new(ArrayValue::Copy(self.array(source))));
        self.stmt(Stmt::AssignArray { array, value })
    }

    /// Asserts that two integers are equal, or that two arrays have the same length and cells.
    pub fn assert_same(&mut self, names: [&str; 2], are_arrays: bool) -> StmtId {
        let same = if !are_arrays {
            let other = self.variable(names[1]);
            self.equal(names[0], other)
        } else if self.ast.arrays == Arrays::Bounded {
            let lengths = self.agree(names, |_, array| AExpr::Length(array));
            let bound = format!("cell#{}0", self.clock);
            let body = self.agree(names, |it, array| AExpr::Cell(array, it.variable(&bound)));
            let array = self.array(names[0]);
            let (length, one) = (self.aexpr(AExpr::Length(array)), self.number(Int::ONE));
            let high = self.aexpr(AExpr::Binary(ArithOp::Sub, length, one));
            let all =
                Ranged { variable: self.ident(&bound), low: self.number(Int::ZERO), high, body };
            let cells = self.bexpr(BExpr::Quantified(Quantifier::Forall, Box::new(all)));
            self.bexpr(BExpr::And(lengths, cells))
        } else {
            self.agree(names, |it, array| AExpr::Cell(array, it.variable(ANY_INDEX)))
        };
        self.stmt(Stmt::Assert(same))
    }

    fn agree(&mut self, names: [&str; 2], part: impl Fn(&mut Self, ArrayRef) -> AExpr) -> BExprId {
        let [one, other] = names.map(|name| {
            let array = self.array(name);
            let kind = part(self, array);
            self.aexpr(kind)
        });
        self.bexpr(BExpr::Compare(CompareOp::Eq, one, other))
    }

    fn sequence(&mut self, parts: Vec<StmtId>, span: Span) -> StmtId {
        match parts[..] {
            [] => self.ast.add_stmt(Stmt::Skip, span, Origin::Sugar),
            [only] => only,
            _ => self.ast.add_stmt(Stmt::Seq(parts.into()), span, Origin::Sugar),
        }
    }

    fn ident(&mut self, spelling: &str) -> Ident {
        Ident { name: self.ast.names.intern(spelling), span: self.span() }
    }

    pub fn span(&mut self) -> Span {
        self.clock += 1;
        Span { start: self.clock - 1, end: self.clock }
    }
}

/// Whether the parser made this name for a first value.
fn is_first_value(spelling: &str) -> bool {
    spelling.starts_with("old(")
}

impl Copier<'_, '_> {
    fn span(&self, span: Span) -> Span {
        Span { start: span.start + self.offset, end: span.end + self.offset }
    }

    fn ident(&mut self, ident: Ident) -> Ident {
        let own = &self.source.names[ident.name];
        let prefix = if is_first_value(own) { "" } else { self.style.prefix };
        // Each program numbers its binders from 1, and no two may have one name.
        let number = own.rsplit_once('#').and_then(|(_, mark)| mark.parse::<u32>().ok());
        let spelling = match number {
            Some(1..) => format!("{prefix}{own}{}", self.builder.copies),
            Some(0) | None => format!("{prefix}{own}"),
        };
        Ident { name: self.builder.ast.names.intern(&spelling), span: self.span(ident.span) }
    }

    fn sometimes<R>(&mut self, copy: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.is_once, false);
        let result = copy(self);
        self.is_once = outer;
        result
    }

    fn is_passed_once(&self) -> bool {
        self.style.names_effects && self.is_once && !self.may_have_left
    }

    /// Copies something that reads the first values, which have no prefix.
    fn at_start<R>(&mut self, copy: impl FnOnce(&mut Self) -> R) -> R {
        let prefix = std::mem::take(&mut self.style.prefix);
        let result = copy(self);
        self.style.prefix = prefix;
        result
    }
}
