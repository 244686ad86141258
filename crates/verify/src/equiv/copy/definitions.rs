//! Copies of functions.

use implint_syntax::{AExpr, Ast, Clause, FunId, Function, Ident, Parameter, Part, print};

use super::Copier;

/// A `def` that rests on more than this many is not compared with others.
const MOST_CALLEES: usize = 16;

impl Copier<'_, '_> {
    /// They come before the body, so a choice in one frees all that may follow a call.
    pub(super) fn copy_functions(&mut self) {
        let mut new = Vec::new();
        for id in self.source.function_ids() {
            let next = FunId((self.builder.ast.functions.len() + new.len()) as u32);
            let known = meaning(self.source, id)
                .map_or(next, |key| *self.builder.definitions.entry(key).or_insert(next));
            self.functions.push(known);
            new.extend((known == next).then_some(id));
        }
        self.is_in_function = true;
        for id in new {
            let copy = self.sometimes(|it| it.function(&it.source[id]));
            self.builder.ast.functions.push(copy);
        }
        self.is_in_function = false;
    }

    fn function(&mut self, function: &Function) -> Function {
        let parameter = |it: &Parameter| Parameter { name: self.ident(it.name), ..*it };
        let parameters = function.parameters.iter().map(parameter).collect();
        Function {
            name: self.ident(function.name),
            is_definition: function.is_definition,
            parameters,
            saved: function.saved.iter().map(|decl| self.declaration(decl)).collect(),
            saved_arrays: function.saved_arrays.iter().map(|array| self.array(*array)).collect(),
            requires: self.clauses(&function.requires),
            ensures: self.clauses(&function.ensures),
            result: self.ident(Ident { name: function.result, span: function.span }).name,
            body: self.stmt(function.body),
            span: self.span(function.span),
        }
    }

    fn clauses(&mut self, clauses: &[Clause]) -> Vec<Clause> {
        let copy = |it: &Clause| Clause { cond: self.bexpr(it.cond), span: self.span(it.span) };
        clauses.iter().map(copy).collect()
    }
}

/// A text that two `def`s share only if they are the same function: their own, that of all that
/// they call, and which of those each call means.
fn meaning(ast: &Ast, id: FunId) -> Option<String> {
    let (mut reached, mut text, mut done) = (vec![id], String::new(), 0);
    while let Some(&id) = reached.get(done) {
        if !ast[id].is_definition || ast[id].has_contract() || reached.len() > MOST_CALLEES {
            return None;
        }
        done += 1;
        text += &print::function(ast, id);
        ast.walk(Part::Stmt(ast[id].body), &mut |part| {
            let Part::Value(value) = part else { return true };
            if let AExpr::Call(call) = &ast[value].kind {
                let known = reached.iter().position(|other| *other == call.function);
                text += &format!(" {}", known.unwrap_or(reached.len()));
                reached.extend(known.is_none().then_some(call.function));
            } else if matches!(ast[value].kind, AExpr::Builtin(..)) {
                text += " built-in";
            }
            reached.len() <= MOST_CALLEES
        });
        text.push('\n');
    }
    Some(text)
}
