//! A program whose tests depend on no input and no `?` has one path. If that ends, every run does.
//!
//! The run is simulated while the values that do depend on them are tracked, as in dynamic taint
//! analysis. It counts for nothing once a test reads one. The concrete semantics confirms it.

use std::ops::ControlFlow;

use implint_ir::{Action, Cfg, NodeId, NodeKind, ProcId};
use implint_lattices::Budget;
use implint_lattices::term::{Cond, Expr, Rel};
use implint_semantics::Fuel;

use super::runs::stops;
use super::source::Source;
use crate::budgets::termination::ONLY_RUN;

pub fn ends(source: Source, cfg: &Cfg) -> bool {
    let budget = &mut Budget::new(ONLY_RUN);
    let mut taint = Taint { known: vec![false; cfg.variables.fresh(0).index()], calls: Vec::new() };
    let mut fixed = Vec::new();
    if let Some(Action::Assume(init)) = cfg.actions(Cfg::ENTRY..Cfg::ENTRY + 1).next() {
        fixed.extend_from_slice(init.conjuncts());
    }
    for cond in &fixed {
        if let Cond::Compare(Rel::Eq, Expr::Var(var), Expr::Const(_)) = cond {
            taint.known[var.index()] = true;
        }
    }
    let Some(start) = implint_smt::solve(&fixed, budget).model() else { return false };
    let mut copied = Budget::new(10 * ONLY_RUN);
    stops(cfg, &start, budget, |run| taint.step(cfg, run.node, &mut copied))
        && source.input(cfg, &start).is_some_and(|input| {
            let fuel = Fuel::steps(ONLY_RUN);
            implint_semantics::run(source.ast, source.options.scoping, &input, fuel)
                .outcome
                .is_final()
        })
}

struct Taint {
    /// For each variable, whether all runs agree on it.
    known: Vec<bool>,
    /// For each open call, what was known before it.
    calls: Vec<(ProcId, Vec<bool>)>,
}

impl Taint {
    /// Follows the edge that leaves `node`. Breaks unless all runs that go on take the same one.
    fn step(&mut self, cfg: &Cfg, node: NodeId, copied: &mut Budget) -> ControlFlow<()> {
        if cfg[node].kind == NodeKind::Exit
            && let Some((callee, mut outer)) = self.calls.pop()
        {
            cfg[callee].writes.iter().for_each(|var| outer[var.index()] = self.known[var.index()]);
            self.known = outer;
        }
        let actions: Vec<&Action> = cfg.actions(node.index()..node.index() + 1).collect();
        let action = match actions[..] {
            _ if node.index() == Cfg::ENTRY => return ControlFlow::Continue(()),
            [] => return ControlFlow::Continue(()),
            [only] | [only @ (Action::Assume(_) | Action::Require(_)), _] => only,
            // The other edge leads to the checks inside a quantifier, which can only stop a run.
            [Action::Skip, Action::Forget(_)] => &Action::Skip,
            _ => return ControlFlow::Break(()),
        };
        let mut is_known = true;
        cfg.for_each_read(action, &mut |var| is_known &= self.known[var.index()]);
        match action {
            Action::Assign(var, _) | Action::Define(var, _) => self.known[var.index()] = is_known,
            Action::Input(var) | Action::Forget(var) => self.known[var.index()] = false,
            Action::Assume(_) | Action::Require(_) if is_known => {}
            Action::Call(callee) if copied.spend(self.known.len() as u64) => {
                self.calls.push((*callee, self.known.clone()));
            }
            Action::Assume(_) | Action::Require(_) | Action::Choose(_) | Action::Call(_) => {
                return ControlFlow::Break(());
            }
            Action::Skip | Action::Print(_) | Action::Enter(_) => {}
        }
        ControlFlow::Continue(())
    }
}
