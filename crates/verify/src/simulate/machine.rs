//! The steps of a run: which edge it takes, and its stack of calls.

use std::rc::Rc;

use implint_ir::{Action, Cfg, Edge, NodeId, NodeKind, ProcId};
use implint_lattices::Budget;
use implint_lattices::term::Var;
use petgraph::graph::EdgeReference;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::cells::Cells;
use super::store::{Slot, Store};
use super::terms::Evaluation;
use super::world::{End, Site, World};

/// A run so far.
pub struct Simulation<'a, W: World> {
    cfg: &'a Cfg,
    pub world: W,
    /// Where the next step starts.
    pub node: NodeId,
    /// Whether [`Action::Enter`] makes its copies, which only a watcher can see.
    pub remembers: bool,
    store: Store<W::Value>,
    /// For each open call, where it returns and the store's mark before it.
    calls: Vec<(NodeId, usize)>,
    /// What each procedure that was called writes and its callers must not see.
    locals: FxHashMap<ProcId, Vec<Var>>,
}

impl<'a, W: World> Simulation<'a, W> {
    /// A run at the entry, with every integer 0. Making it takes time for each variable.
    pub fn new(cfg: &'a Cfg, world: W) -> Self {
        let store = Store::new(cfg.variables.fresh(0).index());
        let node = NodeId::new(Cfg::ENTRY);
        let (calls, locals) = Default::default();
        Simulation { cfg, world, node, remembers: false, store, calls, locals }
    }

    pub fn set(&mut self, var: Var, value: W::Value) {
        self.store.set(var, Slot::Int(value));
    }

    /// The value of an integer. A fresh variable is 0.
    pub fn value(&self, var: Var) -> W::Value {
        self.store.value(var)
    }

    pub fn array(&self, var: Var) -> Rc<Cells<W::Value>> {
        self.store.array(var)
    }

    /// The number of open calls.
    pub fn depth(&self) -> usize {
        self.calls.len()
    }

    /// Takes one edge, or returns from a call. That costs a step, and more if it is much work.
    pub fn step(&mut self, budget: &mut Budget) -> Result<(), End> {
        if !budget.spend(1) {
            return Err(End::CutShort);
        }
        let mut edges = self.cfg.graph.edges(self.node);
        let Some(first) = edges.next() else { return self.leave() };
        let edge = self.pick(first, edges.next(), budget)?;
        let mut target = edge.target();
        match &edge.weight().action {
            Action::Assign(var, value) => {
                let value = self.evaluation(budget).expr(value)?;
                self.set(*var, value);
            }
            Action::Define(var, value) => self.evaluation(budget).define(*var, value)?,
            Action::Input(var) => {
                let value = self.world.choose(self.node);
                self.set(*var, value);
            }
            Action::Call(callee) => {
                self.calls.push((target, self.store.mark()));
                self.save_locals(*callee, budget);
                target = self.cfg[*callee].entry();
            }
            Action::Enter(entered) if self.remembers => self.remember(*entered),
            Action::Assume(_) | Action::Require(_) | Action::Choose(_) => {}
            Action::Skip | Action::Forget(_) | Action::Print(_) | Action::Enter(_) => {}
        }
        self.node = target;
        Ok(())
    }

    /// The edge that is open. Two with guards are each other's negation.
    fn pick(
        &mut self,
        first: EdgeReference<'a, Edge>,
        second: Option<EdgeReference<'a, Edge>>,
        budget: &mut Budget,
    ) -> Result<EdgeReference<'a, Edge>, End> {
        let is_open = match &first.weight().action {
            Action::Assume(cond) => self.evaluation(budget).cond(cond)?,
            Action::Require(formula) => self.evaluation(budget).formula(formula)?,
            Action::Choose(truth) => self.world.choose_truth(self.node) == *truth,
            // Beside another edge it starts the dead end for the checks in a quantifier's body.
            // Evaluating the quantifier makes those.
            Action::Forget(_) => second.is_none(),
            Action::Skip | Action::Assign(..) | Action::Define(..) | Action::Input(_) => true,
            Action::Print(_) | Action::Enter(_) | Action::Call(_) => true,
        };
        if is_open { Ok(first) } else { second.ok_or(End::Blocked) }
    }

    /// Goes on from a node that no edge leaves.
    fn leave(&mut self) -> Result<(), End> {
        let kind = self.cfg[self.node].kind;
        if kind != NodeKind::Exit {
            return Err(if matches!(kind, NodeKind::Fail(_)) { End::Failed } else { End::Blocked });
        }
        let (back, mark) = self.calls.pop().ok_or(End::Finished)?;
        self.store.restore(mark);
        self.node = back;
        Ok(())
    }

    fn remember(&mut self, entered: ProcId) {
        for var in self.cfg[entered].first_values() {
            let copy = self.cfg.variables.at_entry(var);
            self.store.save(copy);
            let value = match self.cfg.variables.is_array(var) {
                true => Slot::Array(self.array(var)),
                false => Slot::Int(self.value(var)),
            };
            self.store.set(copy, value);
        }
    }

    fn save_locals(&mut self, callee: ProcId, budget: &mut Budget) {
        let (cfg, procedure) = (self.cfg, &self.cfg[callee]);
        let locals = self.locals.entry(callee).or_insert_with(|| {
            budget.spend(procedure.nodes.len() as u64 / 4);
            let mut written = Vec::new();
            for action in cfg.actions(procedure.nodes.clone()) {
                if !matches!(action, Action::Enter(_)) {
                    cfg.for_each_write(action, &mut |var| written.push(var));
                }
            }
            written.sort_unstable();
            written.dedup();
            written.retain(|var| procedure.writes.binary_search(var).is_err());
            written
        });
        budget.spend(locals.len() as u64 / 4);
        locals.iter().for_each(|var| self.store.save(*var));
    }

    fn evaluation<'e>(&'e mut self, budget: &'e mut Budget) -> Evaluation<'e, W> {
        let site = Site { node: self.node, part: 0 };
        Evaluation::new(self.cfg, &mut self.world, &mut self.store, budget, site)
    }
}
