//! The programs that a search runs, in the concrete semantics and on their graphs.

use std::cell::OnceCell;

use implint_ir::{Action, Cfg, CheckId, Init, Lowering, NodeId, NodeKind, Root};
use implint_lattices::term::Var;
use implint_semantics::{Denotation, Fuel, Hooks, Input, Run, Semantics};
use implint_syntax::{Ast, FunId, Scoping};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::space::Space;

/// Programs of this many statements get too few runs to repay building their denotations.
const LARGE: u64 = 20_000;
/// How many nodes before a failure count as its guards.
const MOST_GUARDS: usize = 48;

pub struct Subject<'a> {
    pub programs: Vec<Program<'a>>,
    pub space: Space<'a>,
    /// The number of statements.
    pub size: u64,
    /// The functions that are called by themselves, unless the programs run.
    pub functions: &'a [FunId],
    scoping: Scoping,
    init: Init,
}

pub struct Program<'a> {
    pub ast: &'a Ast,
    /// The caller's graph, which saves building one.
    pub given: Option<&'a Cfg>,
    built: OnceCell<Cfg>,
    guards: OnceCell<Guards>,
    denotation: Option<Denotation<'a>>,
}

/// For each node, the checks that a test there may make fail at once.
pub type Guards = Vec<SmallVec<[CheckId; 2]>>;

impl<'a> Subject<'a> {
    pub fn new(programs: &[&'a Ast], scoping: Scoping, init: &Init) -> Subject<'a> {
        let size = programs.iter().map(|ast| ast.stmts().len() as u64).sum();
        let program = |&ast| Program {
            ast,
            given: None,
            built: OnceCell::new(),
            guards: OnceCell::new(),
            denotation: (size < LARGE).then(|| Denotation::new(ast, scoping)),
        };
        Subject {
            programs: programs.iter().map(program).collect(),
            space: Space::new(programs, init),
            size,
            functions: &[],
            scoping,
            init: init.clone(),
        }
    }

    pub fn run(&self, program: usize, input: &Input, fuel: Fuel, hooks: Hooks) -> Run {
        let Program { ast, denotation, .. } = &self.programs[program];
        match denotation {
            Some(denotation) => denotation.run_with(input, fuel, hooks),
            None => Semantics::Natural.run(ast, self.scoping, input, fuel, hooks),
        }
    }

    pub fn cfg(&self, program: usize) -> &Cfg {
        let Program { ast, given, built, .. } = &self.programs[program];
        let root =
            if self.functions.is_empty() { Root::Program } else { Root::Calls(self.functions) };
        let build = || Lowering { root, ..Lowering::new(self.scoping, &self.init) }.build(ast);
        given.unwrap_or_else(|| built.get_or_init(build))
    }

    pub fn guards(&self, program: usize) -> &Guards {
        self.programs[program].guards.get_or_init(|| guards(self.cfg(program)))
    }

    /// The graph's variable for each array of the space that `program` has, with its index.
    pub fn arrays(&self, program: usize) -> FxHashMap<Var, usize> {
        let variables = &self.cfg(program).variables;
        let named = |&(name, index)| (implint_ir::Variables::named(name), index);
        let mut arrays: FxHashMap<_, _> =
            self.space.global_arrays[program].iter().map(named).collect();
        let passed = self.space.arrays.iter().enumerate().filter(|(_, it)| it.spelling.is_none());
        for (position, (index, _)) in passed.enumerate() {
            arrays.insert(variables.special(implint_ir::Variable::Passed(position)), index);
        }
        arrays
    }
}

/// Walks back from each failure to the tests that decide it, and on to their statement's start.
fn guards(cfg: &Cfg) -> Guards {
    let mut guards: Guards = vec![SmallVec::new(); cfg.graph.node_count()];
    for failure in cfg.graph.node_indices() {
        let NodeKind::Fail(check) = cfg[failure].kind else { continue };
        let mut met: Vec<(NodeId, bool)> = vec![(failure, false)];
        let mut next = 0;
        while let Some(&(node, is_tested)) = met.get(next).filter(|_| next < MOST_GUARDS) {
            next += 1;
            guards[node.index()].push(check);
            let is_fork = cfg.outgoing(node).nth(1).is_some();
            // A quantifier is evaluated just after the dead end for its checks branches off.
            let skips = cfg.outgoing(node).filter(|it| matches!(cfg[it.0].action, Action::Skip));
            skips.filter(|_| is_fork).for_each(|(_, after)| guards[after.index()].push(check));
            let is_tested = is_tested || is_fork;
            for (_, source) in cfg.incoming(node) {
                let is_inside =
                    cfg[node].kind == NodeKind::Inner && cfg[source].stmt == cfg[node].stmt;
                if (is_inside || !is_tested) && met.iter().all(|(other, _)| *other != source) {
                    met.push((source, is_tested));
                }
            }
        }
    }
    guards
}
