//! A program's graph, with each loop taken apart into its test and its body.

use std::collections::BTreeSet;
use std::ops::Range;

use implint_ir::{Action, Cfg, Init, NodeId, NodeKind};
use implint_lattices::Budget;
use implint_lattices::term::Var;
use implint_syntax::{Ast, Scoping, Stmt, StmtId};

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
    /// The program, unless its graph has paths that are no runs.
    pub fn new(ast: &'a Ast, scoping: Scoping) -> Option<Program<'a>> {
        let cfg = Some(implint_ir::build(ast, scoping, &Init::default()))
            .filter(|cfg| cfg.is_exact && cfg.is_numeric)?;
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
        Some(program)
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
        let writes = self.writes(start..end);
        Some(Loop { stmt: found.stmt, nodes: start..end, test, body, writes })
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
                _ => {}
            }
        }
        written.difference(&local).copied().collect()
    }
}
