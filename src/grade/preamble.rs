//! What the start of a submission says about its inputs, and is not run as it stands.

use std::collections::{BTreeMap, BTreeSet};

use implint_lattices::Int;
use implint_syntax::{
    AExpr, AExprId, Annotation, Ast, BExpr, CompareOp, Ident, Name, Origin, Part, Stmt, StmtId,
};

use super::assignment::Globals;

/// The `input`s that come before any branch, loop or call, and any use of their variables. With
/// them go the statements that give those variables a number which is never read.
pub fn leading_inputs(ast: &Ast, text: &str) -> Vec<StmtId> {
    let (used, cleared, found) = Default::default();
    let mut reader = Reader { ast, text, used, cleared, found };
    reader.stmt(ast.root);
    reader.found
}

/// Each `X` and `x` of a precondition `x = X`, where only `x` is a name of the assignment.
pub fn logical_variables(ast: &Ast, interface: &Globals) -> Vec<[Name; 2]> {
    let (mut found, mut waiting) = (Vec::new(), Vec::new());
    for (id, annotation) in &ast.outline.annotations {
        if let (Annotation::Precondition, Stmt::Assume(cond)) = (annotation, &ast[*id].kind) {
            waiting.push(*cond);
        }
    }
    while let Some(cond) = waiting.pop() {
        if let BExpr::And(first, second) = ast[cond].kind {
            waiting.extend([first, second]);
        } else if let BExpr::Compare(CompareOp::Eq, a, b) = ast[cond].kind
            && let (&AExpr::Var(a), &AExpr::Var(b)) = (&ast[a].kind, &ast[b].kind)
        {
            let is_logical = |[logical, input]: &[Name; 2]| {
                interface.get(&ast.names[*input]) == Some(&false)
                    && !interface.contains_key(&ast.names[*logical])
                    && !ast.names.is_internal(*logical)
            };
            found.extend([[a, b], [b, a]].into_iter().find(is_logical));
        }
    }
    found
}

/// The numbers that the first statements give to global variables.
pub fn constants(ast: &Ast) -> Vec<(Name, Int)> {
    let (mut found, mut waiting) = (Vec::new(), vec![ast.root]);
    while let Some(id) = waiting.pop() {
        if let Stmt::Seq(parts) = &ast[id].kind {
            waiting.extend(parts.iter().rev());
        } else if let Stmt::Assign { target, value } = ast[id].kind
            && let Some(number) = ast.literal(value)
        {
            found.push((target.name, number));
        } else if !matches!(ast[id].kind, Stmt::Skip) {
            break;
        }
    }
    found
}

struct Reader<'a> {
    ast: &'a Ast,
    text: &'a str,
    used: BTreeSet<Name>,
    /// The variables that have only been given a number, and by which statement.
    cleared: BTreeMap<Name, StmtId>,
    found: Vec<StmtId>,
}

impl Reader<'_> {
    /// Whether what follows may still be leading.
    fn stmt(&mut self, id: StmtId) -> bool {
        let ast = self.ast;
        match &ast[id].kind {
            Stmt::Seq(parts) => parts.iter().all(|part| self.stmt(*part)),
            Stmt::Try(attempt) => self.stmt(attempt.body) && attempt.handlers.is_empty(),
            Stmt::Block(block) => {
                self.used.extend(block.vars.iter().map(|decl| decl.name.name));
                self.cleared.retain(|name, _| block.vars.iter().all(|it| it.name.name != *name));
                let mut written = block.vars.iter().filter(|decl| decl.origin == Origin::Written);
                written.all(|decl| self.passes(Part::Value(decl.value))) && self.stmt(block.body)
            }
            Stmt::Input(targets) => self.read(id, targets),
            Stmt::Assign { target, value } if self.is_read(*value) => self.read(id, &[*target]),
            Stmt::Assign { target, value }
                if ast.literal(*value).is_some() && self.used.insert(target.name) =>
            {
                self.cleared.insert(target.name, id);
                true
            }
            Stmt::Assume(cond) | Stmt::Assert(cond) => !has_effects(ast, Part::Cond(*cond)),
            Stmt::Skip | Stmt::Assign { .. } | Stmt::Print(_) => self.passes(Part::Stmt(id)),
            Stmt::Store { .. } | Stmt::AssignArray { .. } => self.passes(Part::Stmt(id)),
            Stmt::If { .. } | Stmt::While { .. } | Stmt::Repeat { .. } => false,
            Stmt::Call(_) | Stmt::Evaluate(_) | Stmt::Abort | Stmt::Return(_) => false,
            Stmt::Break | Stmt::Continue | Stmt::Throw(_) => false,
        }
    }

    /// Whether this is `read()`, which means the same as `?` but says something else.
    fn is_read(&self, value: AExprId) -> bool {
        let word = self.text.get(self.ast[value].span.range()).unwrap_or_default().to_lowercase();
        matches!(self.ast[value].kind, AExpr::Choice)
            && (word.starts_with("read") || word.starts_with("input"))
    }

    fn read(&mut self, id: StmtId, targets: &[Ident]) -> bool {
        let mut stmts = vec![id];
        let are_fresh = targets.iter().all(|target| {
            let cleared = self.cleared.remove(&target.name);
            stmts.extend(cleared);
            self.used.insert(target.name) || cleared.is_some()
        });
        self.found.extend(stmts.into_iter().filter(|_| are_fresh));
        are_fresh
    }

    fn passes(&mut self, part: Part) -> bool {
        self.ast.walk(part, &mut |part| {
            if let Part::Read(name) | Part::Write(Ident { name, .. }) = part {
                self.used.insert(name);
                self.cleared.remove(&name);
            }
            true
        });
        !has_effects(self.ast, part)
    }
}

/// Whether an expression in `part` assigns, or calls a `fun`.
pub fn has_effects(ast: &Ast, part: Part) -> bool {
    ast.any_part(part, &mut |part| {
        let Part::Value(id) = part else { return false };
        matches!(ast[id].kind, AExpr::Update(..))
            || matches!(&ast[id].kind, AExpr::Call(call) if !ast[call.function].is_definition)
    })
}
