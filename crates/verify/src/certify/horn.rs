//! The program as constrained Horn clauses, in the format of CHC-COMP.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use implint_ir::paths::Transition;
use implint_ir::{Action, Cfg, NodeId, NodeKind, Variable};
use implint_lattices::term::{Cond, Expr, Rel, Var};
use implint_syntax::Ast;

use super::script;
use super::smt::{self, Printer};

/// Clauses that are satisfiable if and only if no path of the graph fails a check.
///
/// Each cut point has a predicate over its live variables. Inside a procedure these include the
/// first values of what it writes, so that the predicate at its exit relates input to output.
pub fn horn(ast: &Ast, cfg: &Cfg) -> String {
    let systems = script::systems(cfg, &[]);
    let mut clauses = Clauses {
        cfg,
        printer: Printer::new(ast, cfg),
        arguments: BTreeMap::new(),
        text: String::new(),
    };
    clauses.text.push_str("; sat: no check fails. unsat: ");
    clauses.text.push_str(if cfg.is_exact { "one does.\n" } else { "one may.\n" });
    clauses.text.push_str("(set-logic HORN)\n(declare-fun fails () Bool)\n");
    for system in &systems {
        let live = system.live(cfg, |cut| needs(cfg, cut));
        system.cuts.iter().zip(live).for_each(|(cut, live)| clauses.declare(*cut, live));
    }
    for system in &systems {
        system.transitions.iter().for_each(|transition| clauses.transition(transition));
        system.cuts.iter().for_each(|cut| clauses.calls(*cut));
    }
    clauses.text + "(assert (forall ((unused Bool)) (=> fails false)))\n(check-sat)\n(exit)\n"
}

/// What a predicate must carry for the sake of callers.
fn needs(cfg: &Cfg, cut: NodeId) -> BTreeSet<Var> {
    let mut needed = BTreeSet::new();
    if let (NodeKind::Exit, Some(id)) = (cfg[cut].kind, cfg.procedure_at(cut)) {
        needed.extend(&cfg[id].touches);
        needed.extend(cfg[id].writes.iter().map(|var| cfg.variables.at_entry(*var)));
    }
    for (edge, _) in cfg.outgoing(cut) {
        if let Action::Call(callee) = cfg[edge].action {
            needed.extend(&cfg[callee].touches);
        }
    }
    needed
}

struct Clauses<'a> {
    cfg: &'a Cfg,
    printer: Printer<'a>,
    /// For each cut point that has a predicate of its own.
    arguments: BTreeMap<NodeId, Vec<Var>>,
    text: String,
}

impl Clauses<'_> {
    fn declare(&mut self, cut: NodeId, live: BTreeSet<Var>) {
        let arguments = match (self.cfg[cut].kind, self.cfg.procedure_at(cut)) {
            (NodeKind::Entry | NodeKind::Exit, None) | (NodeKind::Fail(_), _) => return,
            (NodeKind::Entry, Some(id)) => self.cfg[id].touches.clone(),
            _ => live.into_iter().collect(),
        };
        let sorts = vec!["Int"; arguments.len()].join(" ");
        _ = writeln!(self.text, "(declare-fun at{} ({sorts}) Bool)", cut.index());
        self.arguments.insert(cut, arguments);
    }

    fn transition(&mut self, transition: &Transition) {
        let cfg = self.cfg;
        if transition.to == cfg.exit {
            return;
        }
        let mut next = transition.fresh;
        let mut constraints = transition.guards.clone();
        // The format wants distinct variables as arguments.
        let mut named = |value: Expr| {
            next += 1;
            constraints.push(Cond::compare(cfg.variables.fresh(next), Rel::Eq, value));
            Expr::Var(cfg.variables.fresh(next))
        };
        let mut body = vec![self.atom(transition.from, Expr::Var)];
        if let Some((callee, results)) = &transition.call {
            body.push(self.atom(cfg[*callee].exit(), |var| match cfg.variables.meaning(var) {
                Variable::AtEntry(original) => original.into(),
                _ => {
                    results.iter().find(|(written, _)| *written == var).map_or(var, |r| r.1).into()
                }
            }));
        }
        let from_entry = cfg[transition.from].kind == NodeKind::Entry;
        let head = self.atom(transition.to, |var| match cfg.variables.meaning(var) {
            Variable::AtEntry(original) if from_entry => named(original.into()),
            _ => transition.updates.get(&var).map_or(var.into(), |value| named(value.clone())),
        });
        body.extend(constraints.iter().map(|constraint| self.printer.cond(constraint)));
        self.clause(body, &head);
    }

    fn calls(&mut self, cut: NodeId) {
        for (edge, _) in self.cfg.outgoing(cut) {
            if let Action::Call(callee) = self.cfg[edge].action {
                let body = vec![self.atom(cut, Expr::Var)];
                let head = self.atom(self.cfg[callee].entry(), Expr::Var);
                self.clause(body, &head);
            }
        }
    }

    fn atom(&mut self, cut: NodeId, value: impl FnMut(Var) -> Expr) -> String {
        match self.arguments.get(&cut) {
            Some(vars) => {
                self.printer.call(&format!("at{}", cut.index()), vars.iter().copied().map(value))
            }
            None if cut.index() == Cfg::ENTRY => "true".to_owned(),
            None => "fails".to_owned(),
        }
    }

    fn clause(&mut self, body: Vec<String>, head: &str) {
        let vars = self.printer.take_used();
        let bound = if vars.is_empty() {
            "(unused Bool)".to_owned()
        } else {
            self.printer.parameters(vars)
        };
        _ = writeln!(self.text, "(assert (forall ({bound}) (=> {} {head})))", smt::all(body));
    }
}
