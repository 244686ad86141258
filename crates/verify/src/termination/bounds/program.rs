//! The costs of the main program and of each procedure, in terms of the state at its entry.
//!
//! A recursion has a bound if each activation makes at most one of its calls. The activations then
//! form a chain, which is counted like a loop.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use implint_ir::paths::Transition;
use implint_ir::{Cfg, NodeId, NodeKind, ProcId, Variable};
use implint_lattices::Budget;
use implint_lattices::term::{Cond, Expr, Rel, Var};
use implint_syntax::{StmtId, stack};

use super::amount::Amount;
use super::analysis::{Analysis, Setting};
use super::flow::Flow;
use super::inputs::Inputs;
use super::rounds::{self, begins_round, loops_in};
use crate::budgets::termination::BOUNDS;
use crate::termination::invariants::Invariants;
use crate::termination::region::{Extent, Region, callees, empty_path};
use crate::termination::{Kind, Status};

/// The most conditions by which the cases of a loop are split.
const MOST_SPLITS: usize = 3;

/// The rounds of each loop, and under `None` the calls. An amount is missing if none was found.
pub type Costs = BTreeMap<Option<StmtId>, Option<Amount>>;

pub struct Program<'a> {
    pub cfg: &'a Cfg,
    pub extents: &'a [Extent],
    pub statuses: &'a [Status],
    pub invariants: Invariants,
    pub summaries: BTreeMap<ProcId, Costs>,
    pub budget: Budget,
}

/// Something that happens after each of some paths, and what it costs in terms of the state there.
type Charge<'a> = (Box<dyn Fn(&Transition) -> bool + 'a>, Costs);

#[derive(Clone, Copy)]
enum Start<'a> {
    Program(&'a Inputs),
    Call(ProcId),
}

impl<'a> Program<'a> {
    pub fn main(&mut self) -> (Costs, Inputs) {
        let paths = rounds::paths(self.cfg, self.cfg.main());
        let inputs = Inputs::of(self.cfg, &paths[1..]);
        let charges = self.charges(self.cfg.main(), None);
        (self.solve(&paths, &charges, Start::Program(&inputs), None), inputs)
    }

    fn summary(&mut self, id: ProcId) -> Costs {
        if !self.summaries.contains_key(&id) {
            let is_own =
                |it: &&Extent| it.kind == Kind::Recursion && it.head == self.cfg[id].entry();
            let costs = stack::with_little_room(|| match self.extents.iter().find(is_own) {
                Some(recursion) => self.chain(id, recursion),
                None => self.activation(id, None),
            });
            self.summaries.insert(id, costs);
        }
        self.summaries[&id].clone()
    }

    /// The costs of a call, without what its calls in `recursion` do.
    fn activation(&mut self, id: ProcId, recursion: Option<&'a Extent>) -> Costs {
        let nodes = self.cfg[id].nodes.clone();
        let charges = self.charges(nodes.clone(), recursion);
        self.solve(&rounds::paths(self.cfg, nodes), &charges, Start::Call(id), None)
    }

    fn chain(&mut self, id: ProcId, recursion: &'a Extent) -> Costs {
        let cfg = self.cfg;
        // The first values of the next activation, which are the same at all its cut points.
        let entering = |mut path: Transition, callee: ProcId| {
            for var in &cfg[callee].remembered {
                path.updates.insert(cfg.variables.at_entry(*var), path.value_after(*var));
            }
            Rc::new(Transition { to: cfg[callee].entry(), ..path })
        };
        let is_within = |callee: &ProcId| recursion.contains(cfg[*callee].entry());
        let mut paths = vec![entering(empty_path(recursion.head, recursion.head), id)];
        let (mut charges, mut is_chain) = (Vec::<Charge>::new(), true);
        for member in
            recursion.ranges.iter().filter_map(|it| cfg.procedure_at(NodeId::new(it.start)))
        {
            let (own, entry) =
                (rounds::paths(self.cfg, cfg[member].nodes.clone()), cfg[member].entry());
            let recurs = |path: &Transition| callees(cfg, path.to).any(|it| is_within(&it));
            let calls = [(Box::new(recurs) as _, one(None))];
            is_chain &= self.solve(&own, &calls, Start::Call(member), None)[&None]
                .as_ref()
                .is_some_and(|it| it.clone().or_more(Amount::one()) == Amount::one());
            for path in
                own[1..].iter().filter(|it| !it.call.as_ref().is_some_and(|it| is_within(&it.0)))
            {
                let mut path = Transition::clone(path);
                let copied = |var: &Var| Cond::compare(cfg.variables.at_entry(*var), Rel::Eq, *var);
                if path.from == entry {
                    path.guards.extend(cfg[member].remembered.iter().map(copied));
                }
                paths.extend(
                    callees(cfg, path.to).filter(is_within).map(|it| entering(path.clone(), it)),
                );
                paths.push(Rc::new(path));
            }
            charges.push((
                Box::new(move |it| it.to == entry),
                self.activation(member, Some(recursion)),
            ));
        }
        charges.push((
            Box::new(|it| cfg[it.to].kind == NodeKind::Entry && !it.edges.is_empty()),
            one(None),
        ));
        self.solve(if is_chain { &paths } else { &[] }, &charges, Start::Call(id), Some(recursion))
    }

    /// The rounds and the calls in `nodes`, but for those within `recursion`.
    fn charges(&mut self, nodes: Range<usize>, recursion: Option<&Extent>) -> Vec<Charge<'a>> {
        let (cfg, mut charges) = (self.cfg, Vec::<Charge>::new());
        for found in loops_in(cfg, &nodes) {
            charges.push((Box::new(|path| begins_round(cfg, found, path)), one(Some(found.stmt))));
        }
        for node in nodes.map(NodeId::new) {
            for callee in callees(cfg, node)
                .filter(|it| recursion.is_none_or(|own| !own.contains(cfg[*it].entry())))
            {
                let mut costs = self.summary(callee);
                add(&mut costs, None, Some(Amount::one()));
                charges
                    .push((Box::new(move |path| path.to == node && !path.edges.is_empty()), costs));
            }
        }
        charges
    }

    /// The sum of `charges` on a walk along `paths`.
    /// Where an amount is missing, it tries again with the cases split by signs.
    fn solve(
        &mut self,
        paths: &[Rc<Transition>],
        charges: &[Charge],
        start: Start,
        recursion: Option<&Extent>,
    ) -> Costs {
        let cfg = self.cfg;
        let is_input = |var| match start {
            Start::Call(id) => {
                cfg[id].touches.contains(&var)
                    || matches!(cfg.variables.meaning(var), Variable::Argument(_))
            }
            Start::Program(inputs) => inputs.quantities.contains_key(&var),
        };
        let chosen = |path: &Transition, var| match start {
            Start::Program(inputs) => inputs.chosen(path, var),
            Start::Call(_) => var,
        };
        let is_here = |it: &Extent| match it.kind {
            Kind::Loop => paths.iter().any(|path| path.from == it.head),
            Kind::Recursion => recursion.is_some_and(|own| own.contains(it.head)),
        };
        let here: Vec<_> =
            self.extents.iter().zip(self.statuses).filter(|it| is_here(it.0)).collect();
        let mut lasting = BTreeMap::new();
        for (extent, _) in here.iter().filter(|it| it.0.kind == Kind::Recursion) {
            for &var in cfg.procedure_at(extent.head).iter().flat_map(|it| &cfg[*it].remembered) {
                if cfg.variables.is_register(var) {
                    lasting.extend(
                        [var, extent.parameter(cfg, var)]
                            .map(|it| (it, cfg.variables.at_entry(var))),
                    );
                }
            }
        }
        let lasting = |var| lasting.get(&var).copied().unwrap_or(var);
        let nodes =
            |it: &Extent| if it.kind == Kind::Loop { it.ranges[0].clone() } else { 0..usize::MAX };
        let mut loops: Vec<_> =
            here.iter().map(|(it, status)| (nodes(it), ranked(status))).collect();
        loops.sort_by_key(|(nodes, _)| nodes.len());
        let setting =
            Setting { cfg, loops, is_input: &is_input, chosen: &chosen, lasting: &lasting };

        let mut costs: Costs =
            charges.iter().flat_map(|it| it.1.keys()).map(|it| (*it, None)).collect();
        let mut tried = Vec::new();
        let all_end = here.iter().all(|it| matches!(it.1, Status::Ends(_)));
        for attempt in 0..if all_end { 3 } else { 1 } {
            if paths.is_empty() || costs.values().all(Option::is_some) {
                break;
            }
            let splits = here.iter().map(|(extent, status)| match attempt {
                0 => Vec::new(),
                1 => ranked(status),
                _ => directions(cfg, extent, &mut self.budget),
            });
            let splits: Vec<Vec<Cond>> = splits.collect();
            if tried.contains(&splits) {
                continue;
            }
            let at = |node| {
                let around = here.iter().zip(&splits).rev().filter(|it| it.0.0.contains(node));
                let conds = around.flat_map(|it| it.1).take(MOST_SPLITS);
                conds.map(|it| it.substitute(&mut |var| lasting(var).into())).collect()
            };
            let steps = BOUNDS.region + BOUNDS.per_node * paths.len() as u64;
            let flow =
                self.budget.share(steps, |it| Flow::new(cfg, paths, &self.invariants, &at, it));
            let Some(flow) = flow else { break };
            let (mut analysis, mut found) = (Analysis::new(&setting, flow), Costs::new());
            for (is_charged, charge) in charges {
                let (cases, steps) =
                    (analysis.flow.matching(is_charged), steps.min(self.budget.left()));
                analysis.budget = Budget::new(steps);
                for (key, amount) in charge {
                    let never = cases.is_empty().then(Amount::default);
                    add(
                        &mut found,
                        *key,
                        never.or_else(|| analysis.total(&cases, amount.as_ref()?)),
                    );
                }
                self.budget.spend(steps - analysis.budget.left());
            }
            for (key, amount) in found {
                costs.entry(key).and_modify(|known| {
                    *known = Amount::best(known.take().into_iter().chain(amount))
                });
            }
            tried.push(splits);
        }
        costs
    }
}

fn one(key: Option<StmtId>) -> Costs {
    [(key, Some(Amount::one()))].into()
}

fn add(costs: &mut Costs, key: Option<StmtId>, more: Option<Amount>) {
    let known = costs.entry(key).or_insert(Some(Amount::default()));
    *known = known.take().zip(more).and_then(|(known, more)| known.plus(more).if_readable());
}

/// That each ranking function is at least 0.
fn ranked(status: &Status) -> Vec<Cond> {
    let Status::Ends(ranking) = status else { return Vec::new() };
    ranking.functions.iter().map(|it: &Expr| Cond::compare(it.clone(), Rel::Ge, 0)).collect()
}

/// That what the guards test goes up, and that it goes down.
fn directions(cfg: &Cfg, extent: &Extent, budget: &mut Budget) -> Vec<Cond> {
    let Some(region) = Region::new(cfg, extent, budget) else { return Vec::new() };
    let changes = region.changes(&region.tested(4), 2);
    changes.iter().flat_map(|it| [it.to_cond(Rel::Gt), it.to_cond(Rel::Lt)]).collect()
}
