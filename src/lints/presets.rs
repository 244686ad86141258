//! What runs could do if the program's incidental choices were others.
//!
//! Many interpreters have no `input`, so authors open with `n := 5` and edit that line; they try a
//! function on a few literals; and a check that fails cuts runs off only until it is mended. Code
//! that is dead for one of these reasons alone is there for a purpose.

use implint_ir::{Action, Cfg, EdgeId, Lowering, NodeId, NodeKind, Root, Variable};
use implint_lattices::term::Var;
use implint_syntax::{Ast, FunId, Name, Part, Stmt, StmtId};
use implint_verify::analysis::{Job, Reach};
use implint_verify::prove::Decision;
use rustc_hash::FxHashSet;

use super::coverage::Coverage;
use super::{Context, idioms};
use crate::dataflow::mentions;
use crate::options::DomainName;

/// The nodes above which the other runs are analyzed with intervals alone.
const LARGE: usize = 2_000;

/// The coverage of the program's own runs, and of those others.
pub fn coverage<'a>(context: &'a Context) -> &'a Coverage {
    context.cache.wider_coverage.get_or_init(|| widened(context))
}

fn widened(context: &Context) -> Coverage {
    let (ast, options) = (context.ast(), context.options);
    let mut coverage = context.coverage().clone();
    if coverage.is_full(ast) {
        return coverage;
    }
    let functions: Vec<FunId> = ast.function_ids().collect();
    let calls = (!functions.is_empty()).then_some(Root::Calls(&functions));
    for root in [Root::Program].into_iter().chain(calls) {
        let mut cfg = Lowering { root, ..Lowering::new(options.scoping, &options.init) }.build(ast);
        let changes = [presets(ast, &cfg), faults(context, &cfg)].concat();
        if changes.is_empty() && root == Root::Program {
            continue;
        }
        changes.into_iter().for_each(|(edge, action)| cfg.graph[edge].action = action);
        let is_large = options.domain == DomainName::Auto && cfg.graph.node_count() > LARGE;
        let job = Job::new(if is_large { DomainName::Interval } else { options.domain });
        coverage.add(ast, &cfg, &Reach::of(&cfg, &job));
    }
    coverage
}

/// The edges that give a literal to a parameter, or to a variable outside every branch and loop,
/// each with one that gives any value. What is computed from those counts too. A 0 or 1 that a loop goes on from is no input.
fn presets(ast: &Ast, cfg: &Cfg) -> Vec<(EdgeId, Action)> {
    let mut straight = FxHashSet::default();
    let mut pending = vec![ast.root];
    while let Some(id) = pending.pop() {
        straight.insert(id);
        if matches!(ast[id].kind, Stmt::Seq(_) | Stmt::Block(_) | Stmt::Try(_)) {
            pending.extend(mentions::children(&ast[id].kind));
        }
    }
    let looping = assigned_in_loops(ast);
    let is_passed = |var: Var| match cfg.variables.meaning(var) {
        Variable::Local(index) => cfg.scopes.variables[index].is_parameter,
        meaning => matches!(meaning, Variable::Argument(_)),
    };
    let mut fixed = FxHashSet::default();
    let preset = |edge: EdgeId| {
        let is_straight = straight.contains(&cfg[cfg.graph.edge_endpoints(edge)?.0].stmt);
        let var = if let Action::Assign(var, value) = &cfg[edge].action {
            let mut is_literal = true;
            value.for_each_var(&mut |var| is_literal &= fixed.contains(&var));
            let is_start = (*value == 0.into() || *value == 1.into())
                && cfg.name_of(*var).is_some_and(|name| looping.contains(&name));
            let is_own = cfg.name_of(*var).is_some()
                || matches!(cfg.variables.meaning(*var), Variable::Length(_));
            (is_literal && (is_passed(*var) || is_straight && is_own && !is_start)).then_some(*var)
        } else {
            None
        };
        cfg.for_each_write(&cfg[edge].action, &mut |written| _ = fixed.remove(&written));
        fixed.extend(var.filter(|_| is_straight));
        Some((edge, Action::Forget(var?)))
    };
    cfg.graph.edge_indices().filter_map(preset).collect()
}

fn assigned_in_loops(ast: &Ast) -> FxHashSet<Name> {
    let mut names = FxHashSet::default();
    let is_loop = |id: StmtId| matches!(ast[id].kind, Stmt::While { .. } | Stmt::Repeat { .. });
    ast.walk(Part::Stmt(ast.root), &mut |part| {
        let Part::Stmt(id) = part else { return false };
        if is_loop(id) {
            ast.walk(part, &mut |inner| {
                names.extend(if let Part::Write(target) = inner {
                    Some(target.name)
                } else {
                    None
                });
                true
            });
        }
        !is_loop(id)
    });
    names
}

/// The edges by which runs avoid a check, if one is not proved, each with one that lets all pass.
fn faults(context: &Context, cfg: &Cfg) -> Vec<(EdgeId, Action)> {
    if context.decisions.checks.iter().all(|decision| matches!(decision, Decision::Proved)) {
        return Vec::new();
    }
    // A check after a fault may be proved only because no run gets there.
    let is_open = |node: &NodeId| matches!(cfg[*node].kind, NodeKind::Fail(_));
    let mut changes = Vec::new();
    for mut node in cfg.graph.node_indices().filter(is_open) {
        // An `abort` is avoided at the test of the branch that ends in it.
        let is_stop = idioms::is_stop(context.ast(), cfg[node].stmt);
        while let (true, Some((_, source)), 1) =
            (is_stop, cfg.incoming(node).next(), cfg.incoming(node).count())
            && source < node
            && cfg.outgoing(source).count() == 1
        {
            node = source;
        }
        let others = cfg.incoming(node).flat_map(|(_, source)| cfg.outgoing(source));
        let tests = others.filter(|(edge, target)| {
            *target != node && matches!(cfg[*edge].action, Action::Assume(_) | Action::Require(_))
        });
        let is_written_stop = |edge: EdgeId| is_stop && cfg[edge].branch.is_none();
        changes.extend(
            tests.filter(|it| !is_written_stop(it.0)).map(|(edge, _)| (edge, Action::Skip)),
        );
    }
    changes
}
