//! The program as constrained Horn clauses, in the format of CHC-COMP.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use implint_ir::paths::Transition;
use implint_ir::{Action, Cfg, NodeId, NodeKind, Variable};
use implint_lattices::term::Var;
use implint_smt::term::{Function, Value};
use implint_smt::theory::smtlib::Sort;
use implint_syntax::Ast;

use super::relations::{Names, relation};
use super::script;
use super::smt::{self, Printer};

/// Clauses that are satisfiable if and only if no path of the `graphs` fails a check, or why there
/// are none.
///
/// Each cut point has a predicate over its live variables. Inside a procedure these include the
/// first values of what it writes, so that the predicate at its exit relates input to output.
pub fn horn(ast: &Ast, graphs: &[Cfg]) -> Result<String, String> {
    let is_exact = graphs.iter().all(|cfg| cfg.is_exact);
    let mut text =
        format!("; sat: no check fails. unsat: one {}.\n", if is_exact { "does" } else { "may" });
    text.push_str("(set-logic HORN)\n(declare-fun fails () Bool)\n");
    let mut functions = BTreeSet::new();
    for (cfg, prefix) in graphs.iter().zip(["at", "alone"]) {
        let systems = script::systems(cfg, &[]);
        let (printer, arguments) = (Printer::new(ast, cfg), BTreeMap::new());
        let mut clauses =
            Clauses { cfg, prefix, printer, arguments, functions: &mut functions, text: &mut text };
        for system in &systems {
            let live = system.live(cfg, |cut| needs(cfg, cut));
            system.cuts.iter().zip(live).for_each(|(cut, live)| clauses.declare(*cut, live));
        }
        for system in &systems {
            system.transitions.iter().try_for_each(|transition| clauses.transition(transition))?;
            system.cuts.iter().for_each(|cut| clauses.calls(*cut));
        }
    }
    Ok(text + "(assert (forall ((unused Bool)) (=> fails false)))\n(check-sat)\n(exit)\n")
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
    prefix: &'static str,
    printer: Printer<'a>,
    /// For each cut point that has a predicate of its own.
    arguments: BTreeMap<NodeId, Vec<Var>>,
    /// Those whose predicates are written.
    functions: &'a mut BTreeSet<Function>,
    text: &'a mut String,
}

impl Clauses<'_> {
    fn declare(&mut self, cut: NodeId, live: BTreeSet<Var>) {
        let arguments = match (self.cfg[cut].kind, self.cfg.procedure_at(cut)) {
            (NodeKind::Entry | NodeKind::Exit, None) | (NodeKind::Fail(_), _) => return,
            (NodeKind::Entry, Some(id)) => self.cfg[id].touches.clone(),
            _ => live.into_iter().collect(),
        };
        let sort =
            |var: &Var| if self.cfg.variables.is_array(*var) { Sort::Array } else { Sort::Int };
        let sorts: Vec<String> = arguments.iter().map(|var| sort(var).to_string()).collect();
        _ = writeln!(
            self.text,
            "(declare-fun {}{} ({}) Bool)",
            self.prefix,
            cut.index(),
            sorts.join(" ")
        );
        self.arguments.insert(cut, arguments);
    }

    fn transition(&mut self, transition: &Transition) -> Result<(), String> {
        let cfg = self.cfg;
        if transition.to == cfg.exit {
            return Ok(());
        }
        let names = Names::after(cfg, transition.fresh);
        transition.formulas().for_each(|formula| names.require(&formula));
        let mut body = vec![self.atom(transition.from, |var| var)];
        if let Some((callee, _)) = &transition.call {
            body.push(self.atom(cfg[*callee].exit(), |var| transition.in_summary(cfg, var)));
        }
        // The format wants distinct variables as arguments.
        let mut equations = Vec::new();
        let from_entry = cfg[transition.from].kind == NodeKind::Entry;
        let head = self.atom(transition.to, |var| {
            let value = match cfg.variables.meaning(var) {
                Variable::AtEntry(original) if from_entry => {
                    Some(smt::variable(cfg, original, var))
                }
                _ => transition.change(var),
            };
            let Some(value) = value else { return var };
            let name = names.fresh();
            equations.push([smt::variable(cfg, name, var), names.value(&value)]);
            name
        });
        let named = names.finish();
        if named.is_incomplete {
            return Err(
                "Horn clauses cannot state a `sum`, or a function of a quantified variable".into(),
            );
        }
        body.extend(named.constraints.iter().map(|it| self.printer.writer.formula(it)));
        body.extend(equations.into_iter().map(|sides| self.printer.call("=", sides)));
        for (function, values) in named.applications {
            body.push(self.application(function, values));
        }
        self.clause(body, &head);
        Ok(())
    }

    fn application(&mut self, function: Function, values: Vec<Value>) -> String {
        let (name, clauses) = relation(function).unwrap_or_default();
        if self.functions.insert(function) {
            _ = writeln!(
                self.text,
                "(declare-fun {name} ({}) Bool)",
                vec!["Int"; values.len()].join(" ")
            );
            for clause in clauses {
                _ = writeln!(
                    self.text,
                    "(assert (forall ((a Int) (b Int) (r Int) (s Int)) {clause}))"
                );
            }
        }
        self.printer.call(name, values)
    }

    fn calls(&mut self, cut: NodeId) {
        for (edge, _) in self.cfg.outgoing(cut) {
            if let Action::Call(callee) = self.cfg[edge].action {
                let body = vec![self.atom(cut, |var| var)];
                let head = self.atom(self.cfg[callee].entry(), |var| var);
                self.clause(body, &head);
            }
        }
    }

    /// The predicate of `cut`, with its variables renamed.
    fn atom(&mut self, cut: NodeId, mut renamed: impl FnMut(Var) -> Var) -> String {
        match self.arguments.get(&cut) {
            Some(vars) => {
                let values = vars.iter().map(|var| smt::variable(self.cfg, renamed(*var), *var));
                self.printer.call(&format!("{}{}", self.prefix, cut.index()), values)
            }
            None if cut.index() == Cfg::ENTRY => "true".to_owned(),
            None => "fails".to_owned(),
        }
    }

    fn clause(&mut self, body: Vec<String>, head: &str) {
        let vars = self.printer.writer.take_used();
        let bound = if vars.is_empty() {
            "(unused Bool)".to_owned()
        } else {
            self.printer.parameters(&vars)
        };
        _ = writeln!(self.text, "(assert (forall ({bound}) (=> {} {head})))", smt::all(body));
    }
}
