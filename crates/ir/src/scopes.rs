//! Lexical scopes: which declaration a name means where it stands.

use std::collections::BTreeSet;
use std::ops::Range;

use implint_syntax::{AExpr, Ast, FunId, Name, Origin, Part, Sizes, Stmt, StmtId};
use rustc_hash::FxHashMap;

/// The variable declarations that are visible at a place. Each declaration opens a scope.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ScopeId(u32);

impl ScopeId {
    /// No declaration is visible.
    pub const GLOBAL: ScopeId = ScopeId(0);

    /// The scope that the declaration with this index opens.
    pub(super) fn of(declaration: usize) -> ScopeId {
        ScopeId(declaration as u32 + 1)
    }

    /// The index of the declaration that opens this scope.
    fn declaration(self) -> Option<usize> {
        (self.0 as usize).checked_sub(1)
    }
}

/// A `var` or a parameter. They are numbered in source order, so those inside its scope follow it directly.
#[derive(Debug)]
pub struct Declaration {
    pub name: Name,
    /// Its block, or the body of its function.
    pub block: StmtId,
    pub origin: Origin,
    pub is_parameter: bool,
    /// The procedure whose body holds the block.
    pub(super) owner: Option<usize>,
    parent: ScopeId,
    /// The first declaration that is not inside this one's scope.
    end: usize,
    /// The declaration of the same name that this one hides.
    hides: Option<usize>,
    has_procedure_inside: bool,
}

/// A `proc` or a function. The functions come first, in the order of their ids.
#[derive(Debug)]
pub struct Declared {
    pub name: Name,
    pub body: StmtId,
    pub function: Option<FunId>,
    /// Of a function: the scope of its `ensures`, which is its body's with `result`.
    pub scope: ScopeId,
    /// The exceptions that its own statements throw, and whether one of them is a `return`.
    pub(super) throws: BTreeSet<Name>,
    pub(super) returns: bool,
    /// The statements of its body, without those of the procedures declared there.
    pub(super) size: usize,
}

/// A `call`.
#[derive(Debug)]
pub struct CallSite {
    pub stmt: StmtId,
    pub name: Name,
    /// The procedure that holds it, as an index into [`Scopes::procedures`].
    pub owner: Option<usize>,
    /// What it calls under static scoping.
    pub target: Option<usize>,
}

/// The declarations of one program.
#[derive(Debug, Default)]
pub struct Scopes {
    pub variables: Vec<Declaration>,
    pub procedures: Vec<Declared>,
    /// Sorted by statement.
    pub calls: Vec<CallSite>,
    /// Each call of a function, with the procedure that holds it.
    pub function_calls: Vec<(Option<usize>, FunId)>,
    /// For each function, the declarations of its integer parameters, of `saved` and of `result`.
    pub(super) headers: Vec<Range<usize>>,
    by_name: FxHashMap<Name, Vec<usize>>,
    /// Each block's first variable and first procedure.
    blocks: FxHashMap<StmtId, (usize, usize)>,
}

impl Scopes {
    pub(super) fn of(ast: &Ast) -> Scopes {
        if ast.functions.is_empty()
            && !ast.stmts().any(|id| matches!(ast[id].kind, Stmt::Block(_) | Stmt::Call(_)))
        {
            return Scopes::default();
        }
        let mut walk = Walk {
            ast,
            sizes: Sizes::of(ast),
            scopes: Scopes::default(),
            visible: FxHashMap::default(),
        };
        for (id, function) in ast.function_ids().zip(&ast.functions) {
            walk.add_procedure(function.name.name, function.body, Some(id), ScopeId::GLOBAL);
        }
        ast.function_ids().for_each(|id| walk.function(id));
        walk.stmt(ast.root, ScopeId::GLOBAL, None);
        walk.scopes.calls.sort_unstable_by_key(|call| call.stmt);
        walk.scopes
    }

    /// The index of the declaration that `name` means in `scope`, unless it is global there.
    pub fn lookup(&self, scope: ScopeId, name: Name) -> Option<usize> {
        let innermost = scope.declaration()?;
        let named = self.by_name.get(&name)?;
        let latest = named[..named.partition_point(|index| *index <= innermost)].last().copied();
        std::iter::successors(latest, |index| self.variables[*index].hides)
            .find(|index| innermost < self.variables[*index].end)
    }

    /// The declarations that `scope` lies in, innermost first, hidden ones too.
    pub fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = usize> {
        std::iter::successors(scope.declaration(), |inner| {
            self.variables[*inner].parent.declaration()
        })
    }

    /// Whether a procedure is declared within the scope of this variable.
    pub(super) fn has_procedure_inside(&self, declaration: usize) -> bool {
        self.variables[declaration].has_procedure_inside
    }

    pub fn call(&self, stmt: StmtId) -> Option<&CallSite> {
        self.calls
            .binary_search_by_key(&stmt, |call| call.stmt)
            .ok()
            .map(|index| &self.calls[index])
    }

    /// The indices of the first variable and the first procedure that `block` declares.
    pub fn firsts(&self, block: StmtId) -> (usize, usize) {
        self.blocks.get(&block).copied().unwrap_or_default()
    }
}

struct Walk<'a> {
    ast: &'a Ast,
    sizes: Sizes,
    scopes: Scopes,
    /// For each name, the procedures declared around the current statement, innermost last.
    visible: FxHashMap<Name, Vec<usize>>,
}

impl Walk<'_> {
    fn function(&mut self, id: FunId) {
        let (function, owner) = (&self.ast[id], Some(id.index()));
        let (variables, procedures) = (self.scopes.variables.len(), self.scopes.procedures.len());
        let parameters = function.parameters.iter().filter(|parameter| !parameter.is_array);
        let names = (parameters.map(|parameter| (parameter.name.name, Origin::Written)))
            .chain(function.saved.iter().map(|saved| (saved.name.name, Origin::Sugar)))
            .chain([(function.result, Origin::Sugar)]);
        let scope = names.fold(ScopeId::GLOBAL, |outer, declared| {
            self.declare(declared, function.body, outer, owner)
        });
        let header = variables..self.scopes.variables.len();
        self.scopes.variables[header.clone()].iter_mut().for_each(|it| it.is_parameter = true);
        self.scopes.procedures[id.index()].scope = scope;
        function.parts().for_each(|part| self.part(part, scope, owner));
        self.close(header.clone(), procedures);
        self.scopes.headers.push(header);
    }

    fn part(&mut self, part: Part, scope: ScopeId, owner: Option<usize>) {
        if let Part::Stmt(id) = part {
            self.stmt(id, scope, owner);
        } else if !self.ast.functions.is_empty() {
            self.ast.walk(part, &mut |inner| {
                if let Part::Value(id) = inner
                    && let AExpr::Call(call) = &self.ast[id].kind
                {
                    self.scopes.function_calls.push((owner, call.function));
                }
                true
            });
        }
    }

    fn stmt(&mut self, id: StmtId, scope: ScopeId, owner: Option<usize>) {
        let stmt = &self.ast[id].kind;
        if let Some(owner) = owner {
            let declared = &mut self.scopes.procedures[owner];
            // A division or a `?` takes nodes of its own, so a long statement counts as several.
            declared.size += 1 + self.sizes.stmt(id) as usize / 8;
            declared.returns |= matches!(stmt, Stmt::Return(_));
            if let Stmt::Throw(exception) = stmt {
                declared.throws.insert(exception.name);
            }
        }
        if let Stmt::Call(callee) = stmt {
            let target = self.visible.get(&callee.name).and_then(|all| all.last()).copied();
            self.scopes.calls.push(CallSite { stmt: id, name: callee.name, owner, target });
        }
        let Stmt::Block(block) = stmt else {
            return self
                .ast
                .for_each_part(Part::Stmt(id), &mut |part| self.part(part, scope, owner));
        };
        let (variables, procedures) = (self.scopes.variables.len(), self.scopes.procedures.len());
        self.scopes.blocks.insert(id, (variables, procedures));
        let scope = block.vars.iter().fold(scope, |outer, var| {
            self.part(Part::Value(var.value), outer, owner);
            self.declare((var.name.name, var.origin), id, outer, owner)
        });
        for (index, decl) in (procedures..).zip(&block.procs) {
            self.add_procedure(decl.name.name, decl.body, None, scope);
            self.visible.entry(decl.name.name).or_default().push(index);
        }
        for (index, decl) in (procedures..).zip(&block.procs) {
            self.stmt(decl.body, scope, Some(index));
        }
        self.stmt(block.body, scope, owner);
        for decl in &block.procs {
            self.visible.entry(decl.name.name).or_default().pop();
        }
        self.close(variables..variables + block.vars.len(), procedures);
    }

    fn add_procedure(&mut self, name: Name, body: StmtId, function: Option<FunId>, scope: ScopeId) {
        let (throws, returns) = Default::default();
        self.scopes.procedures.push(Declared {
            name,
            body,
            function,
            scope,
            throws,
            returns,
            size: 0,
        });
    }

    /// Ends the scopes of `variables`, before which there were so many `procedures`.
    fn close(&mut self, variables: Range<usize>, procedures: usize) {
        let end = self.scopes.variables.len();
        for var in &mut self.scopes.variables[variables] {
            var.end = end;
            var.has_procedure_inside = self.scopes.procedures.len() > procedures;
        }
    }

    fn declare(
        &mut self,
        (name, origin): (Name, Origin),
        block: StmtId,
        parent: ScopeId,
        owner: Option<usize>,
    ) -> ScopeId {
        let index = self.scopes.variables.len();
        let hides = self.scopes.lookup(parent, name);
        self.scopes.variables.push(Declaration {
            name,
            block,
            origin,
            is_parameter: false,
            owner,
            parent,
            end: usize::MAX,
            hides,
            has_procedure_inside: false,
        });
        self.scopes.by_name.entry(name).or_default().push(index);
        ScopeId::of(index)
    }
}
