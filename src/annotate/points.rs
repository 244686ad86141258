//! The states that the analysis finds at each site.

use implint_ir::{Cfg, Lowering, NodeId, Root, ScopeId};
use implint_lattices::term::{Cond, Expr, Rel, Var};
use implint_lattices::value::Facts;
use implint_lattices::{Domain, Lattice};
use implint_smt::term::Formula;
use implint_syntax::{Ast, FunId, Name, StmtId};
use implint_verify::analysis::{self, Job, Observer, View};
use rustc_hash::{FxHashMap, FxHashSet};

use super::merge;
use super::place::Place;
use super::sites::Site;
use crate::dataflow::is_point;
use crate::options::{DomainName, Options};

/// The nodes of a loop that are searched for the variables that it uses.
const LOOP_REACH: usize = 40;

/// What the analysis found at all copies of one site.
#[derive(Default)]
pub struct Gathered {
    pub scope: ScopeId,
    /// The variables shown, each with the join of its values.
    pub values: Vec<(Name, Var, Facts)>,
    /// The state lies in one of these. An array parameter is its `Variable::Passed`.
    pub cases: Vec<Cond>,
    /// What holds besides, and is more than arithmetic.
    pub lemmas: Vec<Formula>,
    /// The nodes that it was gathered from, in all graphs.
    pub copies: usize,
}

/// One result for each of `sites`, and then one for the exit. Where more than `most` variables are
/// in scope, a site speaks only of those that it uses.
///
/// A function that has a contract, or that the program never calls, is also analyzed by itself.
pub fn gather(
    ast: &Ast,
    cfg: &Cfg,
    (options, domain): (&Options, DomainName),
    sites: &[Site],
    most: usize,
) -> Vec<Gathered> {
    let mut results = Vec::from_iter((0..=sites.len()).map(|_| Gathered::default()));
    let mut add = |cfg: &Cfg, is_wanted: &dyn Fn(Option<FunId>) -> bool| {
        let wanted = sites.iter().enumerate().filter(|(_, site)| is_wanted(site.function));
        let indices = wanted.map(|(index, site)| (site.stmt, index)).collect();
        let exit = is_wanted(None).then_some(sites.len());
        Gatherer { ast, cfg, domain, indices, exit, results: &mut results }.run(most);
    };
    // Only a copy that is not inlined tells which arrays it was passed.
    let takes_arrays = |id: FunId| ast[id].parameters.iter().any(|it| it.is_array);
    let inlines_functions = !sites.iter().filter_map(|site| site.function).any(takes_arrays);
    let well_founded: Vec<FunId> = ast
        .function_ids()
        .filter(|id| cfg.definitions.get(id.index()).is_some_and(Option::is_some))
        .collect();
    let lowering = Lowering {
        well_founded: &well_founded,
        inlines_functions,
        ..Lowering::new(options.scoping, &options.init)
    };
    add(cfg, &|function| !function.is_some_and(takes_arrays));
    if !inlines_functions {
        add(&lowering.build(ast), &|function| function.is_some_and(takes_arrays));
    }
    let alone = by_themselves(ast, cfg, sites);
    if !alone.is_empty() {
        add(&Lowering { root: Root::Calls(&alone), ..lowering }.build(ast), &|it| it.is_some());
    }
    results
}

/// The functions that have a contract, or no copy in `cfg`.
pub fn by_themselves(ast: &Ast, cfg: &Cfg, sites: &[Site]) -> Vec<FunId> {
    let nodes = cfg.graph.node_weights().filter(|_| !ast.functions.is_empty());
    let built: FxHashSet<StmtId> = nodes.map(|node| node.stmt).collect();
    let called: FxHashSet<FunId> = sites
        .iter()
        .filter(|site| built.contains(&site.stmt))
        .filter_map(|it| it.function)
        .collect();
    let is_alone = |id: &FunId| ast[*id].has_contract() || !called.contains(id);
    ast.function_ids().filter(|id| !ast[*id].is_definition).filter(is_alone).collect()
}

/// The place of `node`, in the call that its procedure is a copy for.
pub fn place_of<'a>(ast: &'a Ast, cfg: &'a Cfg, node: NodeId) -> Place<'a> {
    let place = Place::new(ast, cfg, cfg[node].scope);
    // An inlined function may lie in the copy of another.
    let procedure = cfg.procedure_at(node).map(|id| &cfg[id].bindings);
    match procedure.filter(|bindings| bindings.function == place.function) {
        Some(bindings) => place.with(bindings),
        None => place,
    }
}

impl Gathered {
    /// No state yet at `node`.
    pub fn new(ast: &Ast, cfg: &Cfg, node: NodeId, most: usize) -> Gathered {
        let scope = cfg[node].scope;
        let locals = cfg.scopes.enclosing(scope).take(most).count();
        let is_complete = cfg.variables.globals.len() + locals <= most;
        let shown = if is_complete { cfg.in_scope(scope) } else { used(cfg, node, most) };
        let place = Place::new(ast, cfg, scope);
        let shown = shown.into_iter().filter(|(_, var)| !cfg.variables.is_array(*var));
        let is_shown =
            |(name, var): &(Name, Var)| ast.names.is_internal(*name) || place.mentions(*var);
        let values =
            shown.filter(is_shown).map(|(name, var)| (name, var, Facts::bottom())).collect();
        Gathered { scope, values, ..Gathered::default() }
    }

    pub fn add(&mut self, place: &Place, domain: DomainName, state: &dyn View) {
        for (_, var, facts) in &mut self.values {
            facts.join_with(&state.facts(&(*var).into()));
        }
        let mut vars: Vec<Var> = self.values.iter().map(|(_, var, _)| *var).collect();
        vars.extend(place.lengths());
        let cond = in_any_call(place, domain, state.to_cond_about(&vars));
        if self.cases.last() != Some(&cond) {
            self.cases.push(cond);
        }
    }
}

/// What `cond` says of the lengths of the arrays that were passed, said of the parameters.
fn in_any_call(place: &Place, domain: DomainName, cond: Cond) -> Cond {
    let (passed, own) =
        (place.parameter_lengths(), place.clone().in_any_call().parameter_lengths());
    if own.is_empty() {
        return cond;
    }
    let renamed =
        |var: Var| passed.iter().position(|it| *it == var).map_or(var, |index| own[index]);
    let visible = merge::visible(domain, vec![cond], &|var| place.mentions(var));
    let aliases = passed.iter().zip(&own).filter(|(var, own)| renamed(**var) != **own);
    let equations = aliases.map(|(var, own)| Cond::compare(renamed(*var), Rel::Eq, *own));
    Cond::all(
        [visible.substitute(&mut |var| Expr::from(renamed(var)))].into_iter().chain(equations),
    )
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
    ast: &'a Ast,
    cfg: &'a Cfg,
    domain: DomainName,
    indices: FxHashMap<StmtId, usize>,
    exit: Option<usize>,
    results: &'a mut [Gathered],
}

impl Gatherer<'_> {
    fn run(&mut self, most: usize) {
        let (ast, cfg) = (self.ast, self.cfg);
        let nodes = cfg.graph.node_indices().filter_map(|node| Some((node, self.index(node)?)));
        let nodes: Vec<(NodeId, usize)> = nodes.collect();
        for &(node, index) in &nodes {
            if self.results[index].copies == 0 {
                let most = if node == cfg.exit { usize::MAX } else { most };
                self.results[index] = Gathered::new(ast, cfg, node, most);
            }
            self.results[index].copies += 1;
        }
        let domain = self.domain;
        let cheaper = (domain == DomainName::Auto).then_some(DomainName::Interval);
        let mut jobs = [domain].into_iter().chain(cheaper).map(Job::new);
        // A graph that gave up on its program has no node for a statement.
        let is_blank = !cfg.is_exact && nodes.len() <= 1;
        if is_blank || !jobs.any(|job| analysis::run(cfg, &job, self).is_ok()) {
            for &index in self.indices.values().chain(&self.exit) {
                self.results[index].values.iter_mut().for_each(|(.., facts)| *facts = Facts::top());
                self.results[index].cases = vec![Cond::TRUE];
            }
        }
    }

    fn index(&self, node: NodeId) -> Option<usize> {
        if node == self.cfg.exit {
            return self.exit;
        }
        self.indices
            .get(&self.cfg[node].stmt)
            .copied()
            .filter(|_| is_point(self.ast, &self.cfg[node]))
    }
}

impl Observer for Gatherer<'_> {
    fn node(&mut self, node: NodeId, state: &dyn View) {
        if let Some(index) = self.index(node) {
            self.results[index].add(&place_of(self.ast, self.cfg, node), self.domain, state);
        }
    }
}
