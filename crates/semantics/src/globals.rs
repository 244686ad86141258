//! The global variables and arrays of a program.

use implint_syntax::stack::with_room;
use implint_syntax::{AExpr, ArrayPlace, Ast, Function, Name, Part, Stmt};

/// The integer variables that are declared for the whole program or occur outside every block and
/// function that declares them, in order of first appearance. Under no scoping does a run touch
/// another global, but for those with internal names.
pub fn globals(ast: &Ast) -> Vec<Name> {
    Walk::all(ast).named(Kind::Integer)
}

/// The global arrays, in order of first appearance.
pub fn global_arrays(ast: &Ast) -> Vec<Name> {
    if has_arrays(ast) { Walk::all(ast).named(Kind::Array) } else { Vec::new() }
}

/// Whether any node or function of the tree names an array.
pub(super) fn has_arrays(ast: &Ast) -> bool {
    let takes_one = |function: &Function| function.parameters.iter().any(|it| it.is_array);
    ast.aexprs().any(|id| matches!(ast[id].kind, AExpr::Cell(..) | AExpr::Length(_)))
        || ast
            .stmts()
            .any(|id| matches!(ast[id].kind, Stmt::Store { .. } | Stmt::AssignArray { .. }))
        || ast.functions.iter().any(takes_one)
        || !ast.saved_arrays.is_empty()
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    NotGlobal,
    Integer,
    Array,
}

struct Walk<'a> {
    ast: &'a Ast,
    /// For each name, how many declarations enclose the current place.
    declarations: Vec<u32>,
    kinds: Vec<Kind>,
}

impl<'a> Walk<'a> {
    fn all(ast: &'a Ast) -> Walk<'a> {
        let count = ast.names.len();
        let mut walk =
            Walk { ast, declarations: vec![0; count], kinds: vec![Kind::NotGlobal; count] };
        with_room(|| {
            ast.declared.iter().for_each(|ident| walk.part(Part::Read(ident.name)));
            ast.saved_arrays.iter().for_each(|array| walk.part(Part::ReadArray(*array)));
            walk.part(Part::Stmt(ast.root));
            ast.functions.iter().for_each(|function| walk.function(function));
        });
        walk
    }

    fn named(&self, kind: Kind) -> Vec<Name> {
        let names = &self.ast.names;
        names
            .iter()
            .filter(|it| self.kinds[it.index()] == kind && !names.is_internal(*it))
            .collect()
    }

    fn function(&mut self, function: &Function) {
        let integers = function.parameters.iter().filter(|it| !it.is_array);
        let declared = integers.map(|it| it.name.name.index());
        declared.clone().for_each(|name| self.declarations[name] += 1);
        function.parts().for_each(|part| self.part(part));
        declared.for_each(|name| self.declarations[name] -= 1);
    }

    fn occurs(&mut self, name: Name) {
        if self.declarations[name.index()] == 0 {
            self.kinds[name.index()] = self.kinds[name.index()].max(Kind::Integer);
        }
    }

    fn part(&mut self, part: Part) {
        let ast = self.ast;
        match part {
            Part::Read(name) => self.occurs(name),
            Part::Write(target) => self.occurs(target.name),
            Part::ReadArray(array) | Part::WriteArray(array) => {
                if array.place == ArrayPlace::Global {
                    self.kinds[array.name.name.index()] = Kind::Array;
                }
            }
            Part::Stmt(id) => {
                let Stmt::Block(block) = &ast[id].kind else { return self.parts(part) };
                for decl in &block.vars {
                    self.part(Part::Value(decl.value));
                    self.declarations[decl.name.name.index()] += 1;
                }
                block.procs.iter().for_each(|decl| self.part(Part::Stmt(decl.body)));
                self.part(Part::Stmt(block.body));
                block.vars.iter().for_each(|decl| self.declarations[decl.name.name.index()] -= 1);
            }
            // A quantifier's variable has an internal name.
            Part::Cond(_) | Part::Value(_) => self.parts(part),
        }
    }

    fn parts(&mut self, part: Part) {
        self.ast.for_each_part(part, &mut |inner| self.part(inner));
    }
}
