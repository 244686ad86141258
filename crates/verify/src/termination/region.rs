//! One loop or recursion, as the paths between its cut points.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use implint_ir::paths::{System, Transition};
use implint_ir::{Action, Cfg, NodeId, ProcId, Variable, Variables};
use implint_lattices::Budget;
use implint_lattices::term::{Cond, Expr, Polynomial, Rel, Var};
use implint_syntax::StmtId;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use super::Kind;

/// The steps that a node costs on a path.
const PATH_COST: usize = 25;

/// Where a run could stay for ever.
#[derive(Clone)]
pub struct Extent {
    pub kind: Kind,
    pub stmt: StmtId,
    pub head: NodeId,
    /// The loop's nodes, or those of all procedures that call each other. Sorted.
    pub ranges: Rc<[Range<usize>]>,
}

impl Extent {
    /// Those of [`Cfg::loops`], and then those of the recursive procedures.
    pub fn all(cfg: &Cfg) -> Vec<Extent> {
        let loops = cfg.loops.iter().map(|found| Extent {
            kind: Kind::Loop,
            stmt: found.stmt,
            head: found.head(),
            ranges: Rc::new([found.nodes.clone()]),
        });
        let mut extents: Vec<Extent> = loops.collect();
        let mut calls = DiGraph::<(), ()>::new();
        cfg.procedures.iter().for_each(|_| _ = calls.add_node(()));
        for (caller, procedure) in cfg.procedures.iter().enumerate() {
            for action in cfg.actions(procedure.nodes.clone()) {
                if let Action::Call(callee) = action {
                    calls.add_edge(NodeIndex::new(caller), NodeIndex::new(callee.index()), ());
                }
            }
        }
        for mut members in petgraph::algo::kosaraju_scc(&calls) {
            if members.len() > 1 || calls.contains_edge(members[0], members[0]) {
                members.sort_unstable();
                let procedures = || members.iter().map(|member| &cfg.procedures[member.index()]);
                let ranges: Rc<[_]> = procedures().map(|found| found.nodes.clone()).collect();
                extents.extend(procedures().map(|found| Extent {
                    kind: Kind::Recursion,
                    stmt: found.body,
                    head: found.entry(),
                    ranges: ranges.clone(),
                }));
            }
        }
        extents
    }

    pub fn contains(&self, node: NodeId) -> bool {
        let index = self.ranges.partition_point(|range| range.end <= node.index());
        self.ranges.get(index).is_some_and(|range| range.contains(&node.index()))
    }

    /// `expr`, with a function's parameters for the registers that hold its arguments at the head.
    pub fn with_parameters(&self, cfg: &Cfg, expr: &Expr) -> Expr {
        expr.substitute(&mut |var| self.parameter(cfg, var).into())
    }

    /// The parameter that takes its value from `var`, or else `var`.
    pub fn parameter(&self, cfg: &Cfg, var: Var) -> Var {
        let Variable::Argument(position) = cfg.variables.meaning(var) else { return var };
        let mut own =
            cfg.scopes.variables.iter().filter(|it| it.is_parameter && it.block == self.stmt);
        own.nth(position).map_or(var, |it| cfg.resolve(cfg[self.head].scope, it.name))
    }

    /// Whether `?`s alone can end the loop at any of its tests.
    pub fn can_be_left_at_will(&self, cfg: &Cfg) -> bool {
        fn leaves(extent: &Extent, cfg: &Cfg, node: NodeId, depth: u32) -> bool {
            if !extent.contains(node) {
                return true;
            }
            let mut onward = cfg.outgoing(node).peekable();
            let Some(&(first, _)) = onward.peek().filter(|_| depth > 0) else { return false };
            let follow = |(_, to)| to > node && leaves(extent, cfg, to, depth - 1);
            match &cfg[first].action {
                Action::Choose(_) | Action::Input(_) | Action::Forget(_) => onward.any(follow),
                Action::Assume(cond) if tests_only_choices(cfg, cond) => onward.any(follow),
                Action::Assume(_) => onward.all(follow),
                Action::Skip | Action::Assign(..) | Action::Define(..) | Action::Require(_) => {
                    false
                }
                Action::Print(_) | Action::Enter(_) | Action::Call(_) => false,
            }
        }
        self.kind == Kind::Loop && leaves(self, cfg, self.head, 8)
    }
}

/// Whether `head` is that of a quantifier or a sum, which starts by testing a temporary.
pub fn is_range(cfg: &Cfg, head: NodeId) -> bool {
    let first = cfg.actions(head.index()..head.index() + 1).next();
    matches!(first, Some(Action::Assume(Cond::Compare(_, Expr::Var(index), _)))
        if cfg.variables.meaning(*index) == Variable::Temporary)
}

/// Whether the integers and the `?`s settle which edge a run takes from `node`, if any.
pub fn is_determined(cfg: &Cfg, node: NodeId) -> bool {
    let mut actions = cfg.actions(node.index()..node.index() + 1);
    match (actions.next(), actions.next(), actions.next()) {
        (only, None, _) => !matches!(only, Some(Action::Require(_))),
        (Some(Action::Assume(yes)), Some(Action::Assume(no)), None) => *no == !yes || *yes == !no,
        (Some(Action::Choose(_)), Some(Action::Choose(_)), None) => true,
        (_, Some(_), _) => false,
    }
}

/// Whether `cond` is like `? != 0`.
fn tests_only_choices(cfg: &Cfg, cond: &Cond) -> bool {
    matches!(cond, Cond::Compare(_, Expr::Var(var), Expr::Const(_)) if cfg.name_of(*var).is_none())
}

pub struct Region<'a> {
    pub cfg: &'a Cfg,
    pub extent: &'a Extent,
    /// Sorted by source. In a recursion they include the step from each call into its procedure.
    pub paths: Vec<Rc<Transition>>,
    /// The variables that the guards depend on, sorted.
    pub vars: Vec<Var>,
}

impl<'a> Region<'a> {
    /// The region, unless it is too large for the budget.
    pub fn new(cfg: &'a Cfg, extent: &'a Extent, budget: &mut Budget) -> Option<Region<'a>> {
        let mut paths = Vec::new();
        for range in extent.ranges.iter() {
            if budget.left() < (4 * PATH_COST * range.len()) as u64 {
                return None;
            }
            let system = System::new(cfg, range.clone(), &[], &|_| true);
            // A call is one edge, but it updates all that its procedure writes.
            let length = |path: &Transition| path.edges.len().max(path.updates.len());
            let length: usize = system.transitions.iter().map(length).sum();
            budget.spend((PATH_COST * (range.len() + length / 2)) as u64);
            paths.extend(system.transitions);
            let steps = steps_into_calls(cfg, &system.cuts);
            paths.extend(
                steps.filter(|it| extent.kind == Kind::Recursion && extent.contains(it.to)),
            );
        }
        paths.sort_by_key(|path| path.from);
        let paths: Vec<_> = paths.into_iter().map(Rc::new).collect();
        let vars = influencing(&cfg.variables, &paths, paths.iter().flat_map(|path| &path.guards));
        Some(Region { cfg, extent, paths, vars })
    }

    /// Whether `cond` speaks only of the state, and not of a path's fresh variables.
    pub fn is_about_state(&self, cond: &Cond) -> bool {
        let mut is_state = true;
        cond.for_each_var(&mut |var| is_state &= var < self.cfg.variables.fresh(0));
        is_state
    }

    /// The first `most` different guards that speak only of the state, those at the head first.
    pub fn guards(&self, most: usize) -> Vec<Cond> {
        let (at_head, others): (Vec<_>, Vec<_>) =
            self.paths.iter().partition(|path| path.from == self.extent.head);
        let guards = at_head.into_iter().chain(others).flat_map(|path| &path.guards);
        distinct(guards.filter(|guard| self.is_about_state(guard)), most)
            .into_iter()
            .cloned()
            .collect()
    }

    /// The first `most` polynomials whose signs the guards test.
    pub fn tested(&self, most: usize) -> Vec<Polynomial> {
        let mut tested = Vec::new();
        for guard in self.guards(2 * most) {
            guard.for_each_comparison(&mut |_, left, right| {
                tested.extend(Polynomial::difference(left, right).map(Polynomial::primitive));
            });
        }
        distinct(tested.into_iter().filter(|tested| tested.degree() > 0), most)
    }

    /// The first `most` amounts, other than constants, by which a path changes one of `values`.
    pub fn changes(&self, values: &[Polynomial], most: usize) -> Vec<Polynomial> {
        let changes = values.iter().flat_map(|value| {
            let before = value.to_expr();
            self.paths.iter().take(32).filter_map(move |path| {
                Polynomial::difference(&value_after(path, &before), &before)
            })
        });
        let is_state = |var| var < self.cfg.variables.fresh(0);
        let changes = changes.filter(|change| change.degree() > 0 && change.vars().all(is_state));
        distinct(changes.map(Polynomial::primitive), most)
    }
}

pub fn callees(cfg: &Cfg, node: NodeId) -> impl Iterator<Item = ProcId> {
    let actions = cfg.actions(node.index()..node.index() + 1);
    actions.filter_map(|it| if let Action::Call(callee) = it { Some(*callee) } else { None })
}

/// A path from each of `cuts` that makes a call to the entry of what it calls.
pub fn steps_into_calls(cfg: &Cfg, cuts: &[NodeId]) -> impl Iterator<Item = Transition> {
    cuts.iter()
        .flat_map(|cut| callees(cfg, *cut).map(|callee| empty_path(*cut, cfg[callee].entry())))
}

/// A path that tests nothing and changes nothing.
pub fn empty_path(from: NodeId, to: NodeId) -> Transition {
    Transition { from, to, ..Transition::default() }
}

/// The value of `expr` after `path`, in terms of the state before it.
pub fn value_after(path: &Transition, expr: &Expr) -> Expr {
    expr.substitute(&mut |var| path.value_after(var))
}

/// The variables of the state on which `conds` depend, at once or after some of `paths`. Sorted.
pub fn influencing<'c>(
    variables: &Variables,
    paths: &[Rc<Transition>],
    conds: impl Iterator<Item = &'c Cond>,
) -> Vec<Var> {
    let mut sources = Vec::new();
    for (var, value) in paths.iter().flat_map(|path| &path.updates) {
        value.for_each_var(&mut |source| sources.push((*var, source)));
    }
    sources.sort_unstable();
    let (mut found, mut open) = (BTreeSet::new(), Vec::new());
    conds.for_each(|cond| cond.for_each_var(&mut |var| open.push(var)));
    while let Some(var) = open.pop() {
        if var < variables.fresh(0) && found.insert(var) {
            let own = &sources[sources.partition_point(|(target, _)| *target < var)..];
            open.extend(own.iter().take_while(|(target, _)| *target == var).map(|pair| pair.1));
        }
    }
    found.into_iter().collect()
}

/// The first `most` different items, in order.
pub fn distinct<T: Clone + Eq + std::hash::Hash>(
    items: impl IntoIterator<Item = T>,
    most: usize,
) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).take(most).collect()
}

/// `cond` with its polynomials multiplied out, so that substitution does not make it grow.
pub fn tidied(cond: &Cond) -> Cond {
    match cond {
        Cond::Compare(rel, left, right) => Polynomial::difference(left, right)
            .map_or_else(|| cond.clone(), |difference| difference.to_cond(*rel)),
        Cond::And(parts) => Cond::all(parts.iter().map(tidied)),
        Cond::Or(parts) => Cond::any(parts.iter().map(tidied)),
    }
}

/// The expression that an inequality keeps at 0 or above.
pub fn margin(rel: Rel, left: &Expr, right: &Expr) -> Option<Expr> {
    let (greater, less) = match rel {
        Rel::Gt | Rel::Ge => (left, right),
        Rel::Lt | Rel::Le => (right, left),
        Rel::Eq | Rel::Ne => return None,
    };
    Some(match Polynomial::difference(greater, less) {
        Some(difference) if difference.degree() == 0 => return None,
        Some(difference) => difference.to_expr(),
        None => greater.clone() - less.clone(),
    })
}
