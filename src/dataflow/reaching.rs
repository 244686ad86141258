//! Reaching definitions, and the def-use chains that follow from them.

use std::collections::{BTreeMap, BTreeSet};

use implint_ir::{Action, Cfg, EdgeId, NodeId, ScopeId, Variables};
use implint_lattices::Lattice;
use implint_lattices::fixpoint::Problem;
use implint_lattices::state::VarMap;
use implint_lattices::term::Var;
use implint_syntax::{Ast, Name, Span, StmtId};
use rustc_hash::FxHashMap;

use super::access::{Change, change, for_each_use};
use super::bits::Bits;
use super::{Store, mentions, stores};

/// Where a variable's value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Definition {
    /// The initial state.
    Initial,
    /// The assignment, the `var` or the name in an `input` that has this span.
    At(Span),
}

/// The definitions that may reach each statement, over all its copies.
pub struct Reaching<'a> {
    ast: &'a Ast,
    cfg: &'a Cfg,
    stores: Vec<Store>,
    /// For each variable, its stores in procedures that are not inlined, and those anywhere.
    in_procedures: FxHashMap<Var, Bits>,
    anywhere: FxHashMap<Var, Bits>,
    before: FxHashMap<StmtId, (ScopeId, Sources)>,
    at_exit: Sources,
    /// Each read, with what reaches it.
    reads: Vec<(NodeId, Var, Bits)>,
}

/// The number of [`Definition::Initial`]. That of a store is one more than its index.
const INITIAL: u32 = 0;

/// For each variable in scope, the numbers of its definitions. `None` is bottom.
#[derive(Clone)]
pub struct Sources(Option<VarMap<Bits>>);

impl<'a> Reaching<'a> {
    pub fn of(ast: &'a Ast, cfg: &'a Cfg) -> Reaching<'a> {
        let mut this = Reaching {
            ast,
            cfg,
            stores: stores(ast, cfg),
            in_procedures: FxHashMap::default(),
            anywhere: FxHashMap::default(),
            before: FxHashMap::default(),
            at_exit: Sources(None),
            reads: Vec::new(),
        };
        let globals = cfg
            .variables
            .globals
            .iter()
            .chain(&cfg.variables.arrays)
            .map(|name| Variables::named(*name));
        let initial: VarMap<Bits> = globals.map(|var| (var, Bits::from_iter([INITIAL]))).collect();
        if !cfg.procedures.is_empty() {
            this.anywhere.extend(initial.iter().map(|(var, bits)| (var, bits.clone())));
            for (store, number) in this.stores.iter().zip(1..) {
                this.anywhere.entry(store.var).or_default().set(number, true);
                if store.node > cfg.exit {
                    this.in_procedures.entry(store.var).or_default().set(number, true);
                }
            }
        }
        super::solve(cfg, cfg.main(), Sources(Some(initial)), &mut this);
        for procedure in &cfg.procedures {
            let any = |var: &Var| Some((*var, this.anywhere.get(var)?.clone()));
            let initial = procedure.touches.iter().filter_map(any).collect();
            super::solve(cfg, procedure.nodes.clone(), Sources(Some(initial)), &mut this);
        }
        this
    }

    /// For each variable in scope just before `stmt`, the definitions that may reach it, sorted. In
    /// a procedure that is not inlined, only the variables that it touches are listed.
    pub fn before(&self, stmt: StmtId) -> Vec<(Name, Vec<Definition>)> {
        self.before.get(&stmt).map_or(Vec::new(), |(scope, sources)| self.list(*scope, sources))
    }

    /// The same for the end of the program.
    pub fn at_exit(&self) -> Vec<(Name, Vec<Definition>)> {
        self.list(ScopeId::GLOBAL, &self.at_exit)
    }

    /// The def-use chains: for each definition that is read, the places that may read it. Each
    /// statement gives its first mention of the variable.
    pub fn chains(&self) -> BTreeMap<(Definition, Name), BTreeSet<Span>> {
        let mut chains = BTreeMap::<_, BTreeSet<Span>>::new();
        for (node, var, numbers) in &self.reads {
            let Some(name) = self.cfg.name_of(*var) else { continue };
            let Some(read) = mentions::first_read(self.ast, self.cfg[*node].stmt, name) else {
                continue;
            };
            for definition in self.definitions(numbers) {
                chains.entry((definition, name)).or_default().insert(read);
            }
        }
        chains
    }

    fn list(&self, scope: ScopeId, sources: &Sources) -> Vec<(Name, Vec<Definition>)> {
        let named =
            |(var, numbers)| Some((self.cfg.name_in(scope, var)?, self.definitions(numbers)));
        let mut all: Vec<_> = sources.0.iter().flat_map(VarMap::iter).filter_map(named).collect();
        all.sort();
        all
    }

    fn definitions(&self, numbers: &Bits) -> Vec<Definition> {
        let definition = |number| match number {
            INITIAL => Definition::Initial,
            _ => Definition::At(self.stores[number as usize - 1].span),
        };
        numbers.iter().map(definition).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The number of the store that `edge` makes, if it makes one.
    fn number_of(&self, edge: EdgeId) -> Option<u32> {
        let (source, _) = self.cfg.graph.edge_endpoints(edge)?;
        let index = self.stores.binary_search_by_key(&source, |store| store.node).ok()?;
        Some(index as u32 + 1)
    }
}

impl Problem<EdgeId> for Reaching<'_> {
    type State = Sources;

    fn transfer(&mut self, edge: EdgeId, state: &mut Sources) {
        let (Some(sources), action) = (&mut state.0, &self.cfg[edge].action) else { return };
        match (change(self.cfg, action), action) {
            (Change::Write(var), _) => {
                let mut numbers: Bits = self.number_of(edge).into_iter().collect();
                // A store to a cell leaves the others as they were.
                if matches!(action, Action::Define(_, value) if value.part().mentions(var)) {
                    sources.get(var).inspect(|earlier| numbers.union_with(earlier));
                }
                sources.insert(var, numbers)
            }
            (Change::Forget(var), _) => sources.remove(var),
            (Change::Move { from, to }, _) => match sources.get(from).cloned() {
                Some(numbers) => sources.insert(to, numbers),
                None => sources.remove(to),
            },
            (_, Action::Call(callee)) => {
                for var in &self.cfg[*callee].writes {
                    let mut numbers = sources.get(*var).cloned().unwrap_or_default();
                    self.in_procedures.get(var).inspect(|more| numbers.union_with(more));
                    sources.insert(*var, numbers);
                }
            }
            (Change::None, _) => {}
        }
    }

    fn visit(&mut self, node: usize, state: &Sources) {
        let (cfg, id) = (self.cfg, NodeId::new(node));
        if id == cfg.exit {
            self.at_exit = state.clone();
        } else if super::is_point(self.ast, &cfg[id]) {
            let entry = self.before.entry(cfg[id].stmt).or_insert((cfg[id].scope, Sources(None)));
            entry.1.join_with(state);
        }
        if let (Some(sources), Some((edge, _))) = (&state.0, cfg.outgoing(id).next()) {
            for_each_use(cfg, &cfg[edge].action, &mut |var| {
                self.reads.extend(sources.get(var).map(|numbers| (id, var, numbers.clone())));
            });
        }
    }
}

impl Lattice for Sources {
    fn bottom() -> Sources {
        Sources(None)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn leq(&self, other: &Sources) -> bool {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => {
                a.all_differences(b, |_, a, b| a.is_none_or(|a| b.is_some_and(|b| a.is_subset(b))))
            }
            (a, _) => a.is_none(),
        }
    }

    fn join_with(&mut self, other: &Sources) {
        match (&mut self.0, &other.0) {
            (_, None) => {}
            (None, _) => self.clone_from(other),
            (Some(a), Some(b)) => a.union_with(b, |_, a, b| {
                let mut both = a.clone();
                both.union_with(b);
                Some(both)
            }),
        }
    }
}
