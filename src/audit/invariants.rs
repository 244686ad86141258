//! Whether concrete states lie in the invariants at their points.

use implint_ir::{Cfg, NodeId, NodeKind};
use implint_lattices::Int;
use implint_lattices::term::{Cond, Var};
use implint_semantics::{Outcome, Point, Run, Store};
use implint_syntax::{Ast, Name, Span, Stmt};
use implint_verify::analysis::States;
use rustc_hash::FxHashMap;

use super::Contradiction;

/// Past this many nodes times names, a state is compared only on what its statement touches.
const LARGE: usize = 4_000_000;

pub struct Invariants<'a> {
    ast: &'a Ast,
    cfg: &'a Cfg,
    states: States,
    /// The copies of each point in the graph. A state must lie in the invariant of one of them.
    nodes: FxHashMap<Point, Vec<NodeId>>,
    /// The invariants met so far, over the names in scope: `Var(i)` is `names[i]`.
    conds: FxHashMap<NodeId, Cond>,
    names: Vec<Name>,
}

impl<'a> Invariants<'a> {
    /// Whether the state at `node` is needed.
    pub fn covers(cfg: &Cfg, node: NodeId) -> bool {
        use NodeKind::{LoopHead, Statement, Until};
        node == cfg.exit || matches!(cfg[node].kind, Statement | LoopHead | Until)
    }

    pub fn new(ast: &'a Ast, cfg: &'a Cfg, states: States) -> Invariants<'a> {
        let mut nodes = FxHashMap::<_, Vec<_>>::default();
        for node in cfg.graph.node_indices().filter(|node| states.reach.has_node(*node)) {
            let stmt = cfg[node].stmt;
            let point = match (cfg[node].kind, &ast[stmt].kind) {
                (NodeKind::Statement, _) | (NodeKind::LoopHead, Stmt::Repeat { .. }) => {
                    Point::Before(stmt)
                }
                (NodeKind::LoopHead | NodeKind::Until, _) => Point::Test(stmt),
                _ => continue,
            };
            nodes.entry(point).or_default().push(node);
        }
        let names = ast.names.iter().collect();
        Invariants { ast, cfg, states, nodes, conds: FxHashMap::default(), names }
    }

    /// What it contradicts that a run is at `point` with `store`.
    pub fn at(&mut self, point: Point, store: &Store) -> Option<Contradiction> {
        let node = &self.ast[point.stmt()];
        if matches!((point, &node.kind), (Point::Before(_), Stmt::While { .. })) {
            return None;
        }
        // A definition with an equation need not be in the graph.
        let function = store.arrays.function().filter(|id| self.ast[*id].is_definition);
        if function.is_some() || self.nodes.is_empty() && !self.cfg.is_exact {
            return None;
        }
        let copies = std::mem::take(self.nodes.entry(point).or_default());
        let found = self.compare(&copies, node.span, &|name| store[name].clone());
        self.nodes.insert(point, copies);
        found
    }

    /// What the last state of `run` contradicts.
    pub fn at_exit(&mut self, run: &Run) -> Option<Contradiction> {
        let end = self.ast[self.ast.root].span.end;
        let exit = [self.cfg.exit];
        let copies = if self.states.reach.has_node(self.cfg.exit) { &exit[..] } else { &[] };
        (run.outcome == Outcome::Terminated).then(|| {
            self.compare(copies, Span { start: end, end }, &|name| run.value(name).clone())
        })?
    }

    fn compare(
        &mut self,
        copies: &[NodeId],
        span: Span,
        value: &dyn Fn(Name) -> Int,
    ) -> Option<Contradiction> {
        let mut broken = Vec::new();
        for node in copies {
            if !self.conds.contains_key(node) {
                self.conds.insert(*node, self.over_names(*node, &self.invariant(*node)));
            }
            let fails =
                |part: &&Cond| part.eval(&|var| value(self.names[var.index()])) == Some(false);
            let part = self.conds[node].conjuncts().iter().find(fails)?;
            part.for_each_var(&mut |var| broken.push(self.names[var.index()]));
        }
        broken.sort_unstable();
        broken.dedup();
        let cells: Vec<_> =
            broken.iter().map(|x| format!("{} = {}", &self.ast.names[*x], value(*x))).collect();
        let message = if cells.is_empty() {
            "a run reaches a point whose invariant is `false`".to_owned()
        } else {
            format!("a run has {} here, which the invariant excludes", cells.join(", "))
        };
        Some(Contradiction { span, message })
    }

    fn invariant(&self, node: NodeId) -> Cond {
        if node == self.cfg.exit
            || self.cfg.graph.node_count().saturating_mul(self.names.len()) <= LARGE
        {
            return self.states.cond_at(node);
        }
        let mut touched = Vec::new();
        for action in self.cfg.actions(node.index()..node.index() + 1) {
            self.cfg.for_each_read(action, &mut |var| touched.push(var));
        }
        self.states.at(node).map_or(Cond::FALSE, |state| state.to_cond_about(&touched))
    }

    /// `cond` in terms of the names in scope at `node`, without what it says of other variables.
    fn over_names(&self, node: NodeId, cond: &Cond) -> Cond {
        match cond {
            Cond::And(parts) => Cond::all(parts.iter().map(|part| self.over_names(node, part))),
            Cond::Or(parts) => Cond::any(parts.iter().map(|part| self.over_names(node, part))),
            Cond::Compare(..) => {
                let mut is_visible = true;
                let renamed = cond.substitute(&mut |var| {
                    let name = self.cfg.name_in(self.cfg[node].scope, var);
                    is_visible &= name.is_some();
                    name.map_or(var, |name| Var(name.index() as u32)).into()
                });
                if is_visible { renamed } else { Cond::TRUE }
            }
        }
    }
}
