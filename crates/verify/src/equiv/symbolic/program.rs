//! A program's graph, with each loop taken apart into its test and its body.

use std::collections::BTreeSet;
use std::ops::Range;

use implint_ir::{Action, Cfg, Init, NodeId, NodeKind};
use implint_lattices::Budget;
use implint_lattices::term::Var;
use implint_syntax::{AExpr, Ast, BExpr, PrintItem, Scoping, Stmt, StmtId};

/// The steps for looking at all loops, whose nesting makes that quadratic.
const STEPS: u64 = 5_000_000;

pub struct Program<'a> {
    pub ast: &'a Ast,
    pub cfg: Cfg,
    /// Sorted by first node.
    pub loops: Vec<Loop>,
    /// Two more variables: the number of choices made, and all that was printed.
    pub position: Var,
    pub output: Var,
    /// Those of the two that some procedure changes.
    pub effects_of_calls: Vec<Var>,
}

/// `while test do body`. A `repeat` is its body, followed by such a loop.
pub struct Loop {
    pub stmt: StmtId,
    pub nodes: Range<usize>,
    pub test: Range<usize>,
    pub body: Range<usize>,
    /// The variables that it may change and that outlive a round.
    pub writes: Vec<Var>,
}

impl<'a> Program<'a> {
    /// The program, unless its graph has paths that are no runs, or a loop with a second way out.
    pub fn new(ast: &'a Ast, scoping: Scoping) -> Option<Program<'a>> {
        // The checks inside a range are a branch of their own, which excludes no other.
        if ast.aexprs().any(|id| matches!(ast[id].kind, AExpr::Sum(_)))
            || ast.bexprs().any(|id| matches!(ast[id].kind, BExpr::Quantified(..)))
        {
            return None;
        }
        // A recursive `def` is wanted as a procedure here, and not as an equation.
        let cfg =
            Some(implint_ir::build(ast, scoping, &Init::default())).filter(|it| it.is_exact)?;
        let position = cfg.variables.fresh(0);
        let output = cfg.variables.fresh(1);
        let (loops, effects_of_calls) = Default::default();
        let mut program = Program { ast, cfg, loops, position, output, effects_of_calls };
        program.effects_of_calls =
            program.writes(program.cfg.main().end..program.cfg.graph.node_count());
        program.effects_of_calls.retain(|var| *var >= position);
        let mut budget = Budget::new(STEPS);
        let loops = program.cfg.loops.iter().map(|found| {
            budget.spend(found.nodes.len() as u64).then(|| program.taken_apart(found))?
        });
        program.loops = loops.collect::<Option<_>>()?;
        program.cfg.graph.node_indices().all(|node| program.is_plain(node)).then_some(program)
    }

    /// Whether the edges from `node` go back only to the head of a loop around it, and print whole
    /// statements.
    fn is_plain(&self, node: NodeId) -> bool {
        self.cfg.outgoing(node).all(|(edge, target)| {
            let around = self.loop_at(target.index(), &(0..usize::MAX));
            let is_structured = target > node
                || self.is_failure(target)
                || around.is_some_and(|found| found.nodes.contains(&node.index()));
            let Action::Print(values) = &self.cfg[edge].action else { return is_structured };
            let Stmt::Print(items) = &self.ast[self.cfg[node].stmt].kind else { return false };
            let numbers = items.iter().filter(|item| matches!(item, PrintItem::Value(_)));
            is_structured && numbers.count() == values.len()
        })
    }

    fn is_failure(&self, node: NodeId) -> bool {
        matches!(self.cfg[node].kind, NodeKind::Fail(_))
    }

    /// Where runs go from `nodes`, unless they fail.
    fn exits(&self, nodes: &Range<usize>) -> BTreeSet<usize> {
        let edges = nodes.clone().flat_map(|node| self.cfg.outgoing(NodeId::new(node)));
        let targets = edges.filter(|(_, it)| !self.is_failure(*it)).map(|(_, it)| it.index());
        targets.filter(|target| !nodes.contains(target)).collect()
    }

    /// Whether runs come into `nodes` only at the first.
    fn has_one_entry(&self, nodes: &Range<usize>) -> bool {
        let inner = nodes.clone().skip(1).map(NodeId::new).filter(|it| !self.is_failure(*it));
        inner.flat_map(|node| self.cfg.incoming(node)).all(|(_, it)| nodes.contains(&it.index()))
    }

    /// The loop that starts at `node` and lies within `nodes`.
    pub fn loop_at(&self, node: usize, nodes: &Range<usize>) -> Option<&Loop> {
        let index = self.loops.binary_search_by_key(&node, |found| found.nodes.start).ok()?;
        Some(&self.loops[index]).filter(|found| found.nodes.end <= nodes.end)
    }

    fn taken_apart(&self, found: &implint_ir::Loop) -> Option<Loop> {
        let Range { start, end } = found.nodes;
        let node = |index: &usize| self.cfg[NodeId::new(*index)];
        let (test, body) = if matches!(self.ast[found.stmt].kind, Stmt::Repeat { .. }) {
            let until = (start..end).rfind(|index| node(index).kind == NodeKind::Until)?;
            (until..end, start..until)
        } else {
            let body = (start..end).find(|index| node(index).stmt != found.stmt)?;
            (start..body, body..end)
        };
        // A `break`, `return` or `throw` would leave from the body, or from the test to a second place.
        let second = if test.start == start { &body } else { &test };
        let is_structured = self.exits(&body).iter().all(|target| *target == test.start)
            && self.exits(&test).iter().filter(|target| **target != body.start).count() <= 1
            && self.has_one_entry(&test)
            && self.has_one_entry(&body)
            && (self.cfg.incoming(NodeId::new(second.start)))
                .all(|(_, source)| (start..end).contains(&source.index()));
        let writes = self.writes(start..end);
        is_structured.then_some(Loop { stmt: found.stmt, nodes: start..end, test, body, writes })
    }

    fn writes(&self, nodes: Range<usize>) -> Vec<Var> {
        let (mut written, mut local) = (BTreeSet::new(), BTreeSet::new());
        for action in self.cfg.actions(nodes) {
            self.cfg.for_each_write(action, &mut |var| _ = written.insert(var));
            match action {
                Action::Forget(var) => _ = local.insert(*var),
                Action::Input(_) | Action::Choose(_) => _ = written.insert(self.position),
                Action::Print(_) => _ = written.insert(self.output),
                Action::Call(_) => written.extend(&self.effects_of_calls),
                Action::Skip | Action::Assign(..) | Action::Define(..) | Action::Enter(_) => {}
                Action::Assume(_) | Action::Require(_) => {}
            }
        }
        written.difference(&local).copied().collect()
    }
}
