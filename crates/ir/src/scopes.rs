//! Lexical scopes: which declaration a name means where it stands.

use implint_syntax::{Ast, Name, Sizes, Stmt, StmtId};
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

/// A `var`. They are numbered in source order, so those inside its scope follow it directly.
#[derive(Debug)]
pub struct Declaration {
    pub name: Name,
    pub block: StmtId,
    /// The procedure whose body holds the block.
    pub(super) owner: Option<usize>,
    parent: ScopeId,
    /// The first declaration that is not inside this one's scope.
    end: usize,
    /// The declaration of the same name that this one hides.
    hides: Option<usize>,
    has_procedure_inside: bool,
}

/// A `proc`.
#[derive(Debug)]
pub struct Declared {
    pub name: Name,
    pub body: StmtId,
    pub(super) scope: ScopeId,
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
    by_name: FxHashMap<Name, Vec<usize>>,
    /// Each block's first variable and first procedure.
    blocks: FxHashMap<StmtId, (usize, usize)>,
}

impl Scopes {
    pub(super) fn of(ast: &Ast) -> Scopes {
        if !ast.stmts().any(|id| matches!(ast[id].kind, Stmt::Block(_) | Stmt::Call(_))) {
            return Scopes::default();
        }
        let mut walk = Walk {
            ast,
            sizes: Sizes::of(ast),
            scopes: Scopes::default(),
            visible: FxHashMap::default(),
        };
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
    fn stmt(&mut self, id: StmtId, scope: ScopeId, owner: Option<usize>) {
        if let Some(owner) = owner {
            // A division or a `?` takes nodes of its own, so a long statement counts as several.
            self.scopes.procedures[owner].size += 1 + self.sizes.stmt(id) as usize / 8;
        }
        match &self.ast[id].kind {
            Stmt::Seq(parts) => parts.iter().for_each(|part| self.stmt(*part, scope, owner)),
            Stmt::If { then, otherwise, .. } => {
                [*then].iter().chain(otherwise).for_each(|part| self.stmt(*part, scope, owner));
            }
            Stmt::While { body, .. } | Stmt::Repeat { body, .. } => self.stmt(*body, scope, owner),
            Stmt::Call(callee) => {
                let target = self.visible.get(&callee.name).and_then(|all| all.last()).copied();
                self.scopes.calls.push(CallSite { stmt: id, name: callee.name, owner, target });
            }
            Stmt::Block(block) => {
                let (variables, procedures) =
                    (self.scopes.variables.len(), self.scopes.procedures.len());
                self.scopes.blocks.insert(id, (variables, procedures));
                let scope = block
                    .vars
                    .iter()
                    .fold(scope, |outer, var| self.declare(var.name.name, id, outer, owner));
                for (index, decl) in (procedures..).zip(&block.procs) {
                    let name = decl.name.name;
                    self.scopes.procedures.push(Declared { name, body: decl.body, scope, size: 0 });
                    self.visible.entry(name).or_default().push(index);
                }
                for (index, decl) in (procedures..).zip(&block.procs) {
                    self.stmt(decl.body, scope, Some(index));
                }
                self.stmt(block.body, scope, owner);
                for decl in &block.procs {
                    self.visible.entry(decl.name.name).or_default().pop();
                }
                let end = self.scopes.variables.len();
                for var in &mut self.scopes.variables[variables..][..block.vars.len()] {
                    var.end = end;
                    var.has_procedure_inside = self.scopes.procedures.len() > procedures;
                }
            }
            _ => {}
        }
    }

    fn declare(
        &mut self,
        name: Name,
        block: StmtId,
        parent: ScopeId,
        owner: Option<usize>,
    ) -> ScopeId {
        let index = self.scopes.variables.len();
        let hides = self.scopes.lookup(parent, name);
        self.scopes.variables.push(Declaration {
            name,
            block,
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
