//! Live variables: those whose value may still be read. Global variables are read at the exit.

use implint_ir::{Cfg, EdgeId, NodeId, NodeKind, ScopeId, Variable, Variables};
use implint_lattices::Lattice;
use implint_lattices::fixpoint::{Graph, Problem};
use implint_lattices::term::Var;
use implint_syntax::{Ast, Name, StmtId};
use rustc_hash::FxHashMap;

use super::access::{Change, change, for_each_use};
use super::bits::Bits;

/// The live variables before each statement, over all its copies.
pub struct Liveness<'a> {
    cfg: &'a Cfg,
    before: FxHashMap<StmtId, (ScopeId, Bits)>,
}

impl<'a> Liveness<'a> {
    pub fn of(ast: &Ast, cfg: &'a Cfg) -> Liveness<'a> {
        let mut before = FxHashMap::<StmtId, (ScopeId, Bits)>::default();
        for_each_node(cfg, &[], |node, live| {
            let node = cfg[node];
            if super::is_point(ast, &node) {
                let entry = before.entry(node.stmt).or_insert((node.scope, Bits::default()));
                entry.1.union_with(&live.vars);
            }
        });
        Liveness { cfg, before }
    }

    /// The live variables that are in scope just before `stmt`, sorted by number.
    pub fn before(&self, stmt: StmtId) -> Vec<Name> {
        let Some((scope, vars)) = self.before.get(&stmt) else { return Vec::new() };
        let mut names: Vec<_> =
            vars.iter().filter_map(|var| self.cfg.name_in(*scope, Var(var))).collect();
        names.sort();
        names
    }
}

/// What may happen after a node.
#[derive(Clone)]
pub struct Live {
    ending: Ending,
    vars: Bits,
}

/// The best way in which a path from a node ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ending {
    NoneYet,
    Error,
    Exit,
}

impl Live {
    pub fn contains(&self, var: Var) -> bool {
        self.vars.contains(var.0)
    }

    /// Whether some path leads to the normal end of the program or procedure.
    pub fn may_exit(&self) -> bool {
        self.ending == Ending::Exit
    }

    /// The state at a node that no edge leaves.
    fn at_end(cfg: &Cfg, node: NodeId) -> Live {
        let vars = match (cfg[node].kind, cfg.procedure_at(node)) {
            (NodeKind::Exit, Some(procedure)) => {
                cfg[procedure].touches.iter().map(|var| var.0).collect()
            }
            (NodeKind::Exit, None) => {
                let globals = cfg.variables.globals.iter().chain(&cfg.variables.arrays);
                let vars = globals.map(|name| Variables::named(*name));
                vars.flat_map(|var| [Some(var), cfg.variables.length(var)])
                    .flatten()
                    .map(|var| var.0)
                    .collect()
            }
            _ => return Live { ending: Ending::Error, vars: Bits::default() },
        };
        Live { ending: Ending::Exit, vars }
    }
}

impl Lattice for Live {
    fn bottom() -> Live {
        Live { ending: Ending::NoneYet, vars: Bits::default() }
    }

    fn is_bottom(&self) -> bool {
        self.ending == Ending::NoneYet
    }

    fn leq(&self, other: &Live) -> bool {
        self.ending <= other.ending && self.vars.is_subset(&other.vars)
    }

    fn join_with(&mut self, other: &Live) {
        self.ending = self.ending.max(other.ending);
        self.vars.union_with(&other.vars);
    }
}

/// Shows `visit` what is live at each node. The variables of the blocks in `results`, which are
/// sorted, are read where they end.
pub fn for_each_node(cfg: &Cfg, results: &[StmtId], visit: impl FnMut(NodeId, &Live)) {
    let graph = Reversed::of(cfg);
    let initial = Live::at_end(cfg, graph.order[0]);
    super::solve(
        &graph,
        0..graph.order.len(),
        initial,
        &mut Equations { graph: &graph, results, visit },
    );
}

/// The graph backward, numbered so that each loop is still a range that starts with its head.
struct Reversed<'a> {
    cfg: &'a Cfg,
    order: Vec<NodeId>,
    /// For each node, its place in `order`.
    places: Vec<u32>,
}

#[derive(Clone, Copy)]
enum Step {
    Against(EdgeId),
    /// The solver has one start, so each node that ends paths is entered from its neighbour.
    Start(NodeId),
}

impl<'a> Reversed<'a> {
    fn of(cfg: &'a Cfg) -> Reversed<'a> {
        let count = cfg.graph.node_count();
        let mut loops: Vec<_> = cfg.loops.iter().map(|it| (it.nodes.end, it.head())).collect();
        loops.sort_unstable_by_key(|(end, head)| (*end, std::cmp::Reverse(*head)));
        let mut order = Vec::with_capacity(count);
        for node in cfg.graph.node_indices().rev() {
            while let Some((_, head)) = loops.pop_if(|(end, _)| *end > node.index()) {
                order.push(head);
            }
            if cfg.loops.binary_search_by_key(&node, |found| found.head()).is_err() {
                order.push(node);
            }
        }
        let mut places = vec![0; count];
        order.iter().zip(0..).for_each(|(node, place)| places[node.index()] = place);
        Reversed { cfg, order, places }
    }
}

impl Graph for Reversed<'_> {
    type Edge = Step;

    fn node_count(&self) -> usize {
        self.order.len()
    }

    fn successors(&self, place: usize) -> impl Iterator<Item = (Step, usize)> {
        let ends_paths = |node: &&NodeId| self.cfg.outgoing(**node).next().is_none();
        let start = self.order.get(place + 1).filter(ends_paths);
        let against = self.cfg.incoming(self.order[place]);
        start.map(|node| (Step::Start(*node), place + 1)).into_iter().chain(
            against
                .map(|(edge, source)| (Step::Against(edge), self.places[source.index()] as usize)),
        )
    }
}

struct Equations<'a, F> {
    graph: &'a Reversed<'a>,
    results: &'a [StmtId],
    visit: F,
}

impl<F: FnMut(NodeId, &Live)> Problem<Step> for Equations<'_, F> {
    type State = Live;

    fn transfer(&mut self, step: Step, live: &mut Live) {
        let cfg = self.graph.cfg;
        let action = match step {
            Step::Start(node) => return *live = Live::at_end(cfg, node),
            Step::Against(edge) => &cfg[edge].action,
        };
        let is_result = |var| {
            matches!(cfg.variables.meaning(var), Variable::Local(index) | Variable::Hidden(index)
                if self.results.binary_search(&cfg.scopes.variables[index].block).is_ok())
        };
        match change(cfg, action) {
            Change::Forget(var) if is_result(var) && cfg.name_of(var).is_some() => {
                live.vars.set(var.0, true)
            }
            Change::None => {}
            Change::Write(var) | Change::Forget(var) => live.vars.set(var.0, false),
            Change::Move { from, to } => {
                live.vars.set(from.0, live.contains(to) || live.contains(from));
                live.vars.set(to.0, is_result(from));
            }
        }
        for_each_use(cfg, action, &mut |var| live.vars.set(var.0, true));
    }

    fn visit(&mut self, place: usize, live: &Live) {
        (self.visit)(self.graph.order[place], live);
    }
}
