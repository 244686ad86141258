//! The author's annotations, as places of a graph in which no function is inlined.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use implint_ir::paths::System;
use implint_ir::{Action, Cfg, Contract, NodeId, NodeKind, ProcId, Pure, Variable};
use implint_lattices::term::{Rel, Var};
use implint_smt::term::{Array, Formula, Function, Term, Value};
use implint_syntax::{Annotation, Ast, BExpr, BExprId, Part, Scope, Scoping, Span, Stmt};

use super::Source;
use super::definedness::defined;

pub struct Outline<'a> {
    pub ast: &'a Ast,
    pub cfg: &'a Cfg,
    /// Sorted by node.
    pub places: Vec<Place>,
    pub system: System,
    /// The annotations that are formulas, by their first node. One with effects is left as code.
    pub assertions: BTreeMap<NodeId, Assertion>,
    /// What a call of each procedure is known to do.
    pub summaries: Vec<Formula>,
}

/// A point after which nothing is known but what it says.
pub struct Place {
    pub source: Source,
    pub node: NodeId,
    pub claims: Vec<Claim>,
    /// The nodes of its loop, if it has one.
    pub cycle: Range<usize>,
}

#[derive(Clone)]
pub struct Claim {
    pub cond: BExprId,
    pub span: Span,
    pub formula: Formula,
    /// That it can be evaluated.
    pub defined: Formula,
}

pub struct Assertion {
    pub claim: Claim,
    /// The node that follows it.
    pub next: NodeId,
}

impl Claim {
    /// That evaluating it gives true.
    pub fn holds(&self) -> Formula {
        Formula::all([self.formula.clone(), self.defined.clone()])
    }
}

impl<'a> Outline<'a> {
    pub fn of(ast: &'a Ast, cfg: &'a Cfg, scoping: Scoping) -> Outline<'a> {
        // There the graph may not follow a variable that an annotation names.
        let may_lose_variables = scoping.procedures == Scope::Dynamic
            && !cfg.is_exact
            && cfg.procedures.iter().any(|it| it.function.is_none());
        let nodes = cfg.graph.node_indices().filter(|_| !may_lose_variables);
        let assertions: BTreeMap<_, _> =
            nodes.filter_map(|node| Some((node, assertion(ast, cfg, node)?))).collect();
        let start = |nodes: Range<usize>| (Source::Start, NodeId::new(nodes.start), Vec::new());
        let mut found: Vec<_> = cfg.regions().map(start).collect();
        let mut invariants = BTreeMap::<NodeId, Vec<Claim>>::new();
        for (&node, Assertion { claim, .. }) in &assertions {
            match ast.outline.annotations[&cfg[node].stmt] {
                Annotation::Entry(stmt) => {
                    let later = &cfg.loops[cfg.loops.partition_point(|it| it.head() < node)..];
                    let heads = later.iter().find(|it| it.stmt == stmt).map(|it| it.head());
                    heads
                        .into_iter()
                        .for_each(|it| invariants.entry(it).or_default().push(claim.clone()));
                }
                Annotation::Claim => {
                    found.push((Source::Claim(cfg[node].stmt), node, vec![claim.clone()]));
                }
                Annotation::Precondition | Annotation::Preserved(_) => {}
            }
        }
        let place = |(source, node, claims)| Place { source, node, claims, cycle: 0..0 };
        let mut places: Vec<Place> = found.into_iter().map(place).collect();
        places.sort_by_key(|place| place.node);
        let mut heads = Vec::new();
        for cycle in &cfg.loops {
            // The invariant of a `repeat` is the annotation that its body starts with.
            let first = NodeId::new(cycle.nodes.start + 1);
            if matches!(ast[cycle.stmt].kind, Stmt::Repeat { .. })
                && let Ok(index) = places.binary_search_by_key(&first, |place| place.node)
                && matches!(places[index].source, Source::Claim(_))
                && cfg.outgoing(cycle.head()).all(|(_, target)| target == first)
            {
                places[index].cycle = cycle.nodes.clone();
                continue;
            }
            let (source, node) = (Source::Loop(cycle.stmt), cycle.head());
            let claims = invariants.remove(&node).unwrap_or_default();
            heads.push(Place { source, node, claims, cycle: cycle.nodes.clone() });
        }
        places.extend(heads);
        places.sort_by_key(|place| place.node);
        let summaries = (0..cfg.procedures.len() as u32).map(|id| summary(ast, cfg, ProcId(id)));
        let mut outline = Outline {
            ast,
            cfg,
            places,
            system: System { cuts: Vec::new(), transitions: Vec::new() },
            assertions,
            summaries: summaries.collect(),
        };
        let around = outline.assertions.iter().flat_map(|(node, it)| [*node, it.next]);
        let bodies = outline.places.iter().flat_map(|place| outline.body(place));
        outline.system = System::whole(cfg, &around.chain(bodies).collect::<Vec<_>>());
        outline
    }

    pub fn place_at(&self, node: NodeId) -> Option<usize> {
        self.places.binary_search_by_key(&node, |place| place.node).ok()
    }

    /// The node at which the test of a `while` has said to go on.
    pub fn body(&self, place: &Place) -> Option<NodeId> {
        let Source::Loop(stmt) = place.source else { return None };
        let Stmt::While { cond, .. } = self.ast[stmt].kind else { return None };
        let mut edges = place.cycle.clone().flat_map(|node| self.cfg.outgoing(NodeId::new(node)));
        edges.find(|(edge, _)| self.cfg[*edge].branch == Some((cond, true))).map(|(_, to)| to)
    }

    /// The variables that the edges from `nodes` may change.
    pub fn writes(&self, nodes: Range<usize>) -> BTreeSet<Var> {
        let mut written = BTreeSet::new();
        for action in self.cfg.actions(nodes) {
            self.cfg.for_each_write(action, &mut |var| _ = written.insert(var));
        }
        written
    }

    /// Whether `node` is part of an annotation that is a formula.
    pub fn is_in_assertion(&self, node: NodeId) -> bool {
        let last = self.assertions.range(..=node).next_back();
        last.is_some_and(|(first, _)| self.cfg[*first].stmt == self.cfg[node].stmt)
    }
}

fn assertion(ast: &Ast, cfg: &Cfg, node: NodeId) -> Option<Assertion> {
    let stmt = cfg[node].stmt;
    let (NodeKind::Statement, Stmt::Assert(cond)) = (cfg[node].kind, &ast[stmt].kind) else {
        return None;
    };
    ast.outline.annotations.get(&stmt)?;
    let formula = Pure::at(ast, cfg, node).formula(*cond)?;
    let all = (node.index()..cfg.graph.node_count()).map(NodeId::new);
    let is_own = |it: NodeId| cfg[it].stmt == stmt && cfg[it].kind != NodeKind::Exit;
    let mut targets = all.take_while(|it| is_own(*it)).flat_map(|it| cfg.outgoing(it));
    let (_, next) = targets.find(|(_, target)| !is_own(*target))?;
    // A formula drops what stands beside a `true` or `false`, although a run may evaluate it.
    let is_literal =
        &mut |part| matches!(part, Part::Cond(id) if matches!(ast[id].kind, BExpr::Literal(_)));
    let own = (node.index()..cfg.graph.node_count()).map(NodeId::new).take_while(|it| is_own(*it));
    if ast.any_part(Part::Cond(*cond), is_literal)
        && own.filter(|it| matches!(cfg[*it].kind, NodeKind::Fail(_))).count() > 1
    {
        return None;
    }
    let defined = defined(&formula, &cfg.variables);
    Some(Assertion { claim: Claim { cond: *cond, span: ast[stmt].span, formula, defined }, next })
}

/// The equation of a `def`, or the `ensures` of a function that returns normally.
fn summary(ast: &Ast, cfg: &Cfg, id: ProcId) -> Formula {
    let (Some(function), variables) = (cfg[id].function, &cfg.variables) else {
        return Formula::TRUE;
    };
    if cfg.definitions[function.index()].is_some() {
        let (mut operands, mut arrays, mut position) =
            (Vec::new(), cfg[id].bindings.arrays.iter(), 0);
        for parameter in &ast[function].parameters {
            if !parameter.is_array {
                let argument = variables.at_entry(variables.special(Variable::Argument(position)));
                operands.push(Value::Int(argument.into()));
                position += 1;
            } else if let Some(&array) = arrays.next() {
                operands.push(Value::Array(Array::Var(array)));
                operands.extend(variables.length(array).map(|length| Value::Int(length.into())));
            }
        }
        let value = Term::Apply(Function::Defined(function.0), operands.into());
        return Formula::compare(variables.special(Variable::Result), Rel::Eq, value);
    }
    let ensures = Formula::all(Contract::of(ast, cfg, id).ensures.into_iter().flatten());
    let (exit, codes) = (variables.special(Variable::Exit), exit_codes(cfg, id));
    if codes.is_empty() {
        return ensures;
    }
    let ways = codes.into_iter().map(|code| Formula::compare(exit, Rel::Eq, code));
    Formula::all([Formula::any(ways), Formula::compare(exit, Rel::Eq, 0).implies(ensures)])
}

/// What the function may leave in [`Variable::Exit`]: nothing, unless an exception may leave it.
pub fn exit_codes(cfg: &Cfg, id: ProcId) -> BTreeSet<Term> {
    let exit = cfg.variables.special(Variable::Exit);
    let codes = cfg.actions(cfg[id].nodes.clone()).filter_map(|action| match action {
        Action::Assign(var, code) if *var == exit => Some(code.into()),
        _ => None,
    });
    codes.collect()
}
