//! A script of definitions and obligations, each of which a solver must answer with `unsat`.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use implint_ir::paths::{System, Transition};
use implint_ir::{Action, Cfg, NodeId, NodeKind};
use implint_lattices::term::{Cond, Expr, Var};
use implint_smt::term::{Formula, Value};
use implint_syntax::{Ast, LineIndex};

use super::smt::{self, Printer};

pub struct Script<'a> {
    ast: &'a Ast,
    cfg: &'a Cfg,
    lines: LineIndex<'a>,
    pub printer: Printer<'a>,
    text: String,
    /// The declarations so far.
    declared: BTreeSet<String>,
    tables: usize,
}

/// Invariants that a script has defined: for each node, a function and its parameters. A node that
/// is left out has the invariant `true`.
pub struct Predicates(BTreeMap<NodeId, (String, Vec<Var>)>);

impl<'a> Script<'a> {
    /// A script that opens with `title` as a comment. `source` is the program's text.
    pub fn new(title: &str, source: &'a str, ast: &'a Ast, cfg: &'a Cfg) -> Script<'a> {
        let (lines, printer) = (LineIndex::new(source), Printer::new(ast, cfg));
        let text = format!("; {title}\n; Every check-sat must answer unsat.\n(set-logic ALL)\n");
        Script { ast, cfg, lines, printer, text, declared: BTreeSet::new(), tables: 0 }
    }

    pub fn finish(self) -> String {
        self.text
    }

    /// Goes on with another graph of the same program, and forgets what was declared.
    pub fn restart(&mut self, cfg: &'a Cfg) {
        self.text.push_str("\n(reset)\n(set-logic ALL)\n");
        (self.cfg, self.printer, self.declared) =
            (cfg, Printer::new(self.ast, cfg), BTreeSet::new());
    }

    /// Starts a part, under a heading.
    pub fn heading(&mut self, heading: &str) {
        _ = writeln!(self.text, "\n; {heading}");
    }

    /// Adds a comment of one line.
    pub fn remark(&mut self, remark: &str) {
        _ = writeln!(self.text, "; {remark}");
    }

    /// A node, in words.
    pub fn describe(&self, node: NodeId) -> String {
        let (what, span) = match self.cfg[node].kind {
            NodeKind::Entry if node.index() == Cfg::ENTRY => return "the entry".to_owned(),
            NodeKind::Exit if node == self.cfg.exit => return "the exit".to_owned(),
            NodeKind::Fail(check) => {
                ("a failure of the check", self.cfg.checks[check.index()].span)
            }
            kind => {
                let what = match kind {
                    NodeKind::Entry => "the entry of the procedure",
                    NodeKind::Exit => "the exit of the procedure",
                    NodeKind::LoopHead => "the loop",
                    _ => "the statement",
                };
                (what, self.ast[self.cfg[node].stmt].span)
            }
        };
        let (line, column) = self.lines.position(span.start);
        format!("{what} at {line}:{column}")
    }

    /// Defines a function of the variables in `cond` for each node.
    pub fn define(
        &mut self,
        invariants: impl IntoIterator<Item = (NodeId, Formula)>,
    ) -> Predicates {
        self.tables += 1;
        let mut table = BTreeMap::new();
        for (node, formula) in invariants.into_iter().filter(|(_, it)| !it.is_true()) {
            let name = format!("inv{}_{}", self.tables, node.index());
            let body = self.printer.writer.formula(&formula);
            let mut vars = self.printer.writer.take_used();
            // An invariant that names a path's own variable must not check, so that stays undeclared.
            vars.retain(|var, _| *var < self.cfg.variables.fresh(0));
            let (parameters, place) = (self.printer.parameters(&vars), self.describe(node));
            self.declare([]);
            _ = writeln!(
                self.text,
                "; At {place}:\n(define-fun {name} ({parameters}) Bool {body})"
            );
            table.insert(node, (name, vars.into_keys().collect()));
        }
        Predicates(table)
    }

    /// Declares `constants` and the functions that were written, unless that is done.
    fn declare(&mut self, constants: impl IntoIterator<Item = String>) {
        let functions = self.printer.writer.declarations();
        for line in functions.lines().map(str::to_owned).chain(constants) {
            if self.declared.insert(line.clone()) {
                _ = writeln!(self.text, "{line}");
            }
        }
    }

    /// The numeric invariant at `node`, of the given values of the variables.
    pub fn holds(
        &mut self,
        table: &Predicates,
        node: NodeId,
        value: impl Fn(Var) -> Expr,
    ) -> String {
        self.holds_of(table, node, |var| Some(Value::Int((&value(var)).into())))
    }

    /// The invariant at `node`, of the given values of some variables.
    pub fn holds_of(
        &mut self,
        table: &Predicates,
        node: NodeId,
        value: impl Fn(Var) -> Option<Value>,
    ) -> String {
        let Some((name, vars)) = table.0.get(&node) else { return "true".to_owned() };
        let values =
            vars.iter().map(|var| value(*var).unwrap_or(smt::variable(self.cfg, *var, *var)));
        self.printer.call(name, values)
    }

    /// What is known when a run takes `transition`: the invariants of `tables` before it, its
    /// guards, and the summaries of the procedure that it calls.
    pub fn premises(&mut self, tables: &[&Predicates], transition: &Transition) -> Vec<String> {
        let mut premises = Vec::new();
        let cfg = self.cfg;
        for table in tables {
            premises.push(self.holds(table, transition.from, Expr::Var));
            if let Some((callee, _)) = &transition.call {
                let value = |var| transition.in_summary(cfg, var).into();
                premises.push(self.holds(table, cfg[*callee].exit(), value));
            }
        }
        premises.extend(transition.guards.iter().map(|guard| self.printer.cond(guard)));
        premises.extend(self.printer.quotient_cases(&transition.guards));
        premises
    }

    /// The obligation that `premises` imply `conclusion`. All must come from `self.printer`.
    pub fn obligation(&mut self, claim: &str, premises: Vec<String>, conclusion: &str) {
        let writer = &mut self.printer.writer;
        let used = writer.take_used().into_iter();
        let constant = |(var, sort)| format!("(declare-const {} {sort})", writer.symbol(var));
        // A path's own variable is an integer on one path and an array on another.
        let (own, shared): (Vec<_>, Vec<_>) =
            used.partition(|(var, _)| *var >= self.cfg.variables.fresh(0));
        let own: String = own.into_iter().map(constant).map(|line| line + "\n").collect();
        let shared: Vec<String> = shared.into_iter().map(constant).collect();
        self.declare(shared);
        let premises = smt::all(premises);
        _ = writeln!(
            self.text,
            "; {claim}\n(push 1)\n{own}(assert {premises})\n(assert (not {conclusion}))\n(check-sat)\n(pop 1)"
        );
    }

    /// The obligations that each transition of `system` keeps `table`, given that `earlier` hold.
    pub fn inductive(&mut self, table: &Predicates, earlier: &[&Predicates], system: &System) {
        let known = [earlier, &[table]].concat();
        for transition in &system.transitions {
            if table.0.contains_key(&transition.to) {
                let premises = self.premises(&known, transition);
                let conclusion =
                    self.holds(table, transition.to, |var| transition.value_after(var));
                let (from, to) = (self.describe(transition.from), self.describe(transition.to));
                self.obligation(&format!("From {from} to {to}."), premises, &conclusion);
            }
        }
    }

    /// The obligation that `table` holds at `node` because `earlier` do.
    pub fn start(&mut self, table: &Predicates, earlier: &[&Predicates], node: NodeId) {
        let premises = earlier.iter().map(|known| self.holds(known, node, Expr::Var)).collect();
        let conclusion = self.holds(table, node, Expr::Var);
        self.obligation(&format!("It holds at {}.", self.describe(node)), premises, &conclusion);
    }

    /// Defines invariants for the whole program, procedures included, with all their obligations.
    /// `systems` are those of [`systems`].
    pub fn invariants(
        &mut self,
        systems: &[System],
        earlier: &[&Predicates],
        invariant: impl Fn(NodeId) -> Cond,
    ) -> Predicates {
        let cuts = systems.iter().flat_map(|system| &system.cuts);
        let table = self.define(cuts.map(|cut| (*cut, (&invariant(*cut)).into())));
        self.start(&table, earlier, NodeId::new(Cfg::ENTRY));
        let (cfg, known) = (self.cfg, [earlier, &[&table]].concat());
        for system in systems {
            self.inductive(&table, earlier, system);
            for (cut, edge) in
                system.cuts.iter().flat_map(|cut| cfg.outgoing(*cut).map(|(edge, _)| (*cut, edge)))
            {
                if let Action::Call(callee) = cfg[edge].action {
                    let premises = known.iter().map(|t| self.holds(t, cut, Expr::Var)).collect();
                    let conclusion = self.holds(&table, cfg[callee].entry(), Expr::Var);
                    let (from, to) = (self.describe(cut), self.describe(cfg[callee].entry()));
                    self.obligation(&format!("From {from} to {to}."), premises, &conclusion);
                }
            }
        }
        table
    }
}

/// The transitions of the main program and of each procedure, cut at `more_cuts` too.
pub fn systems(cfg: &Cfg, more_cuts: &[NodeId]) -> Vec<System> {
    cfg.regions().map(|nodes| System::new(cfg, nodes, more_cuts, &|_| true)).collect()
}
