//! What is known at a place although its annotation does not say so.

use std::collections::{BTreeMap, BTreeSet};

use implint_ir::{Action, NodeId, NodeKind, Pure, Variable, Variables};
use implint_lattices::term::{Rel, Var};
use implint_smt::term::{Formula, Part, Term, Value};
use implint_syntax::{AExpr, Annotation, Stmt, VarDecl};

use super::Source;
use super::outline::{Outline, Place};
use super::routes::Route;

/// The most facts that `--frame` carries to one place.
const WIDEST_FRAME: usize = 200;

pub fn variables(part: Part) -> BTreeSet<Var> {
    let mut all = BTreeSet::new();
    part.for_each_var(&mut |var| _ = all.insert(var));
    all
}

impl Outline<'_> {
    /// The precondition's facts about `old` values, and what the bound of a `for` stands for.
    pub fn background(&self, place: &Place) -> Vec<Formula> {
        if place.source == Source::Start {
            return Vec::new();
        }
        let mut facts = self.about_first_values(place.node);
        facts.extend(self.bounds(place.node));
        facts
    }

    /// That no length in `formulas` is negative.
    pub fn lengths<'f>(&self, formulas: impl Iterator<Item = &'f Formula>) -> Vec<Formula> {
        let all: BTreeSet<Var> = formulas.flat_map(|it| variables(it.part())).collect();
        let is_length = |var: &Var| matches!(self.cfg.variables.meaning(*var), Variable::Length(_));
        all.into_iter().filter(is_length).map(|it| Formula::compare(it, Rel::Ge, 0)).collect()
    }

    /// `ensures` means the first value of a parameter, which is its value if nothing assigns it.
    pub fn constant_parameters(&self, node: NodeId) -> Vec<Formula> {
        let Some(id) = self.cfg.procedure_at(node) else { return Vec::new() };
        let assignments = |var: Var| {
            let actions = self.cfg.actions(self.cfg[id].nodes.clone());
            let mut count = 0;
            for action in actions.filter(|it| !matches!(it, Action::Forget(_))) {
                self.cfg
                    .for_each_write(action, &mut |written| count += usize::from(written == var));
            }
            count
        };
        let is_parameter = |var: Var| matches!(self.cfg.variables.meaning(var), Variable::Local(_));
        let copies = self.copies(node).into_iter();
        let constant = copies.filter(|(var, _)| is_parameter(*var) && assignments(*var) == 1);
        constant.map(|(var, copy)| Formula::compare(var, Rel::Eq, copy)).collect()
    }

    /// Each variable whose first value is kept for the code at `node`, with a copy that keeps it.
    pub fn copies(&self, node: NodeId) -> Vec<(Var, Var)> {
        let (ast, cfg) = (self.ast, self.cfg);
        let procedure = cfg.procedure_at(node).map(|id| &cfg[id]);
        let (scope, saved, arrays): (_, &[VarDecl], _) = match procedure.map(|it| it.function) {
            Some(None) => return Vec::new(),
            Some(Some(id)) => (
                Some(cfg.scopes.procedures[id.index()].scope),
                &ast[id].saved,
                &ast[id].saved_arrays,
            ),
            None => match &ast[ast.root].kind {
                Stmt::Block(block) => (None, &block.vars, &ast.saved_arrays),
                _ => (None, &[], &ast.saved_arrays),
            },
        };
        let mut pairs = Vec::new();
        for VarDecl { name, value, .. } in saved {
            if let AExpr::Var(original) = ast[*value].kind
                && (scope.is_some() || ast.names[name.name].starts_with("old("))
            {
                let var = scope.map_or(Variables::named(original), |it| cfg.resolve(it, original));
                pairs.push((var, cfg.resolve(cfg[node].scope, name.name)));
            }
        }
        for (index, source) in arrays.iter().enumerate() {
            let Some(source) = Pure::at(ast, cfg, node).array(*source) else { continue };
            let copy =
                cfg.variables.special(Variable::Saved(procedure.and_then(|it| it.function), index));
            pairs.push((source, copy));
            pairs.extend(cfg.variables.length(source).zip(cfg.variables.length(copy)));
        }
        pairs
    }

    /// What is assumed of the first state of the program or function that `node` is in.
    pub fn precondition(&self, node: NodeId) -> Formula {
        let (ast, cfg) = (self.ast, self.cfg);
        if let Some(id) = cfg.procedure_at(node) {
            let Some(function) = cfg[id].function else { return Formula::TRUE };
            let mut nodes = cfg[id].nodes.clone().map(NodeId::new);
            let scope = cfg.scopes.procedures[function.index()].scope;
            let inside = nodes.find(|it| cfg[*it].scope == scope).unwrap_or(node);
            let mut pure = Pure::at(ast, cfg, inside);
            let clauses = ast[function].requires.iter().map(|it| pure.formula(it.cond));
            return Formula::all(clauses.collect::<Option<Vec<_>>>().unwrap_or_default());
        }
        let is_inert = |stmt: &Stmt| match stmt {
            Stmt::Block(block) => {
                block.vars.iter().all(|it| ast.names[it.name.name].starts_with("old("))
            }
            Stmt::Assume(cond) | Stmt::Assert(cond) => {
                Pure::at(ast, cfg, node).formula(*cond).is_some()
            }
            _ => matches!(stmt, Stmt::Skip | Stmt::Try(_)),
        };
        let nodes = cfg.main().map(NodeId::new);
        let nodes =
            nodes.filter(|it| matches!(cfg[*it].kind, NodeKind::Statement | NodeKind::LoopHead));
        let leading = nodes.take_while(|it| is_inert(&ast[cfg[*it].stmt].kind));
        Formula::all(leading.filter_map(|node| {
            match (ast.outline.annotations.get(&cfg[node].stmt)?, &ast[cfg[node].stmt].kind) {
                (Annotation::Precondition, Stmt::Assume(cond)) => {
                    Pure::at(ast, cfg, node).formula(*cond)
                }
                _ => None,
            }
        }))
    }

    fn about_first_values(&self, node: NodeId) -> Vec<Formula> {
        let (copies, mut first, mut facts) = (self.copies(node), BTreeMap::new(), Vec::new());
        if copies.is_empty() {
            return facts;
        }
        for &(var, copy) in &copies {
            let earlier = *first.entry(var).or_insert(copy);
            let is_integer = !self.cfg.variables.is_array(var);
            facts.extend(
                (earlier != copy && is_integer).then(|| Formula::compare(earlier, Rel::Eq, copy)),
            );
        }
        let is_copy = |var: Var| copies.iter().any(|(_, copy)| *copy == var);
        let stated = self.precondition(node).substitute(&mut |var| {
            let nameless = || if is_copy(var) { var } else { self.cfg.variables.at_entry(var) };
            Some(Value::Int(first.get(&var).copied().unwrap_or_else(nameless).into()))
        });
        let mut known: BTreeSet<Var> = copies.iter().map(|(_, copy)| *copy).collect();
        let mut rest = stated.conjuncts().to_vec();
        while let Some(next) = rest.iter().position(|it| !variables(it.part()).is_disjoint(&known))
        {
            known.extend(variables(rest[next].part()));
            facts.push(rest.remove(next));
        }
        facts
    }

    /// Textbooks write an invariant before its loop and at the end of the body, and not in the head.
    pub fn said_on_arrival(&self, place: &Place) -> Option<Vec<Formula>> {
        let (ast, cfg) = (self.ast, self.cfg);
        matches!(place.source, Source::Loop(_)).then_some(())?;
        let said = |(_, node): (_, NodeId)| match (
            ast.outline.annotations.get(&cfg[node].stmt)?,
            &ast[cfg[node].stmt].kind,
        ) {
            (Annotation::Claim, Stmt::Assert(cond)) if self.is_in_assertion(node) => {
                Pure::at(ast, cfg, node).formula(*cond)
            }
            (Annotation::Precondition, Stmt::Assume(cond)) => {
                Pure::at(ast, cfg, node).formula(*cond)
            }
            _ => None,
        };
        let all: Vec<Formula> = cfg.incoming(place.node).map(said).collect::<Option<_>>()?;
        let is_shared = |part: &&Formula| all.iter().all(|it| it.conjuncts().contains(part));
        Some(all.first()?.conjuncts().iter().filter(is_shared).cloned().collect())
    }

    /// The author cannot name the local in which a `for` keeps its bound.
    pub fn bounds(&self, node: NodeId) -> Vec<Formula> {
        let (ast, cfg) = (self.ast, self.cfg);
        let bound = |cycle: &implint_ir::Loop| {
            let head = cfg[cycle.head()];
            let index = cfg.scopes.enclosing(head.scope).next()?;
            let declared = &cfg.scopes.variables[index];
            let Stmt::Block(block) = &ast[declared.block].kind else { return None };
            let is_own = ast[declared.block].span == ast[cycle.stmt].span;
            (is_own && ast.names[declared.name].ends_with("#bound")).then_some(())?;
            let mut before = (0..cycle.nodes.start).rev().map(NodeId::new);
            let declaration = before.find(|it| {
                cfg[*it].stmt == declared.block && matches!(cfg[*it].kind, NodeKind::Declare(_))
            })?;
            let value = Pure::at(ast, cfg, declaration).term(block.vars.first()?.value)?;
            let written = self.writes(declaration.index()..cycle.nodes.end);
            let var = cfg.resolve(head.scope, declared.name);
            variables(value.part())
                .is_disjoint(&written)
                .then(|| Formula::compare(var, Rel::Eq, value))
        };
        cfg.loops.iter().filter(|it| it.nodes.contains(&node.index())).filter_map(bound).collect()
    }

    /// Of the facts that are `known` where `route` starts, those that still hold at its end, and
    /// then all through the loop at `target`.
    pub fn framed(&self, known: &[Formula], route: &Route, target: &Place) -> Vec<Formula> {
        let is_kept = |part: Part| {
            let is_same =
                |var: &Var| !route.values.contains_key(var) && *var < self.cfg.variables.fresh(0);
            variables(part).iter().all(is_same)
        };
        let stated = known.iter().chain(&route.facts).flat_map(Formula::conjuncts);
        let mut facts: Vec<Formula> = stated.filter(|it| is_kept(it.part())).cloned().collect();
        let copies = self.copies(target.node);
        for (var, value) in &route.values {
            let is_wanted = !target.cycle.is_empty() || copies.iter().any(|(_, copy)| copy == var);
            if let Value::Int(term) = value
                && is_wanted
                && is_kept(term.part())
            {
                facts.push(Formula::Compare(Rel::Eq, Term::from(*var), term.clone()));
            }
        }
        let written = self.writes(target.cycle.clone());
        facts.retain(|fact| !route.is_lost && variables(fact.part()).is_disjoint(&written));
        facts.truncate(WIDEST_FRAME);
        facts
    }
}
