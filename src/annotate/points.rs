//! The places that get an invariant, and the states that the analysis finds there.

use std::cmp::Reverse;

use implint_ir::{Cfg, NodeId, NodeKind, ScopeId};
use implint_lattices::term::{Cond, Var};
use implint_lattices::value::Facts;
use implint_lattices::{Domain, Lattice};
use implint_syntax::{Ast, Name, Origin, Span, Stmt, StmtId};
use implint_verify::analysis::{self, Job, Observer, View};
use rustc_hash::FxHashMap;

use crate::options::DomainName;

/// The nodes of a loop that are searched for the variables that it uses.
const LOOP_REACH: usize = 40;

/// A statement that gets a point.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub stmt: StmtId,
    pub span: Span,
    pub is_loop: bool,
}

/// What the analysis found at all copies of one site.
#[derive(Default)]
pub struct Gathered {
    pub scope: ScopeId,
    /// The variables shown, each with the join of its values.
    pub values: Vec<(Name, Var, Facts)>,
    /// The state lies in one of these.
    pub cases: Vec<Cond>,
}

/// The sites in source order. Of the statements that sugar makes of one construct, its loop stands
/// for it, or else the one that comes first.
pub fn sites(text: &str, ast: &Ast) -> Vec<Site> {
    let site = |stmt: StmtId| {
        let is_loop = matches!(ast[stmt].kind, Stmt::While { .. } | Stmt::Repeat { .. });
        Site { stmt, span: ast[stmt].span, is_loop }
    };
    let is_in_text = |span: Span| span.start < span.end && span.end as usize <= text.len();
    let statements = ast.stmts().filter(|&id| match &ast[id].kind {
        Stmt::Seq(_) => false,
        // The step of a `for` loop has only the counter's name for its place.
        Stmt::Assign { target, .. } => target.span != ast[id].span,
        _ => true,
    });
    let mut sites: Vec<Site> = statements.map(site).filter(|site| is_in_text(site.span)).collect();
    sites.sort_by_key(|site| {
        let is_sugar = ast[site.stmt].origin == Origin::Sugar;
        (site.span.start, !site.is_loop, is_sugar, Reverse(site.span.end))
    });
    sites.dedup_by_key(|site| site.span.start);
    sites
}

/// One result for each of `sites`, and then one for the exit. Where more than `most` variables are
/// in scope, a site speaks only of those that it uses.
pub fn gather(cfg: &Cfg, domain: DomainName, sites: &[Site], most: usize) -> Vec<Gathered> {
    let indices = sites.iter().enumerate().map(|(index, site)| (site.stmt, index)).collect();
    let mut gatherer = Gatherer { cfg, indices, results: Vec::new() };
    let mut firsts = vec![None; sites.len()];
    for node in cfg.graph.node_indices().rev().filter(|&node| node != cfg.exit) {
        gatherer.index(node).inspect(|&index| firsts[index] = Some(node));
    }
    let blank = |node: Option<NodeId>| node.map(|node| Gathered::new(cfg, node, most));
    let blanks = firsts.into_iter().map(|node| blank(node).unwrap_or_default());
    gatherer.results = blanks.chain([Gathered::new(cfg, cfg.exit, usize::MAX)]).collect();

    if analysis::run(cfg, &Job::new(domain), &mut gatherer).is_err() {
        if domain == DomainName::Auto {
            return gather(cfg, DomainName::Interval, sites, most);
        }
        for result in &mut gatherer.results {
            result.values.iter_mut().for_each(|(.., facts)| *facts = Facts::top());
            result.cases = vec![Cond::TRUE];
        }
    }
    gatherer.results
}

impl Gathered {
    /// No state yet at `node`.
    pub fn new(cfg: &Cfg, node: NodeId, most: usize) -> Gathered {
        let scope = cfg[node].scope;
        let locals = cfg.scopes.enclosing(scope).take(most).count();
        let is_complete = cfg.variables.globals.len() + locals <= most;
        let shown = if is_complete { cfg.in_scope(scope) } else { used(cfg, node, most) };
        let values = shown.into_iter().map(|(name, var)| (name, var, Facts::bottom())).collect();
        Gathered { scope, values, cases: Vec::new() }
    }

    pub fn add(&mut self, state: &dyn View) {
        for (_, var, facts) in &mut self.values {
            facts.join_with(&state.facts(&(*var).into()));
        }
        let vars: Vec<Var> = self.values.iter().map(|(_, var, _)| *var).collect();
        let cond = state.to_cond_about(&vars);
        if self.cases.last() != Some(&cond) {
            self.cases.push(cond);
        }
    }
}

/// Up to `most` variables that the statement at `node` uses, with their names.
fn used(cfg: &Cfg, node: NodeId, most: usize) -> Vec<(Name, Var)> {
    let own = (node.index()..cfg.graph.node_count())
        .take_while(|&other| cfg[NodeId::new(other)].stmt == cfg[node].stmt)
        .count();
    let found = cfg.loops.binary_search_by_key(&node, |found| found.head()).ok();
    let reach = found.map_or(own, |index| cfg.loops[index].nodes.len().min(LOOP_REACH));
    let mut shown = Vec::new();
    let mut show = |var| {
        if shown.len() < most && shown.iter().all(|(_, other)| *other != var) {
            shown.extend(cfg.name_in(cfg[node].scope, var).map(|name| (name, var)));
        }
    };
    for action in cfg.actions(node.index()..node.index() + reach) {
        cfg.for_each_read(action, &mut show);
        cfg.for_each_write(action, &mut show);
    }
    shown.sort_unstable();
    shown
}

struct Gatherer<'a> {
    cfg: &'a Cfg,
    indices: FxHashMap<StmtId, usize>,
    results: Vec<Gathered>,
}

impl Gatherer<'_> {
    fn index(&self, node: NodeId) -> Option<usize> {
        match self.cfg[node].kind {
            _ if node == self.cfg.exit => Some(self.indices.len()),
            NodeKind::Statement | NodeKind::LoopHead => {
                self.indices.get(&self.cfg[node].stmt).copied()
            }
            _ => None,
        }
    }
}

impl Observer for Gatherer<'_> {
    fn node(&mut self, node: NodeId, state: &dyn View) {
        if let Some(index) = self.index(node) {
            self.results[index].add(state);
        }
    }
}
