//! Which procedure a call reaches, and whether to inline it.

use std::collections::BTreeSet;
use std::rc::Rc;

use implint_syntax::{Name, Scope};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::scopes::{CallSite, Scopes};

/// The statements that copies of procedures may add, beyond a multiple of the program's own.
const SPARE_STATEMENTS: usize = 20_000;
/// A procedure of this size is inlined however often it is called, while statements are spare.
const SMALL_PROCEDURE: usize = 32;
/// The most statements for all the copies of a larger one.
const COPIES_OF_ONE: usize = 2_000;
/// The most names that an environment follows.
const WIDEST_ENVIRONMENT: usize = 64;

/// Under dynamic scoping, the procedures that the shifting names mean at present.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Environment {
    /// Sorted by name.
    Known(Rc<[(Name, usize)]>),
    /// Following them would cost too much.
    Unknown,
}

/// What a call may do.
pub struct Targets {
    pub procedures: Vec<usize>,
    pub may_fail: bool,
}

/// The call graph of the declarations, and what follows from it.
#[derive(Default)]
pub struct CallPlan {
    /// The names that dynamic scoping may resolve differently, with all their declarations. Any
    /// other name is declared once, around each of its calls.
    shifting: FxHashMap<Name, Vec<usize>>,
    /// For each procedure that may call itself, the number of its cycle.
    pub cycle: Vec<Option<usize>>,
    pub inlined: Vec<bool>,
    /// The statements that further copies may still add.
    pub spare: usize,
    /// Each procedure's statements, with those inlined in it.
    pub size: Vec<usize>,
    /// The exceptions that a call of each may throw, whether or not they are caught inside.
    pub throws: Vec<Rc<BTreeSet<Name>>>,
    /// Whether a `return` may leave each `proc`.
    pub returns: Vec<bool>,
    /// The procedures, callees first, with those that call each other together.
    pub components: Vec<Vec<usize>>,
    pub callees: Vec<Vec<usize>>,
}

impl CallPlan {
    pub fn new(scopes: &Scopes, scoping: Scope, statements: usize, inlines: bool) -> CallPlan {
        let count = scopes.procedures.len();
        if count == 0 {
            return CallPlan::default();
        }
        let mut plan = CallPlan {
            shifting: if scoping == Scope::Dynamic {
                shifting(scopes)
            } else {
                FxHashMap::default()
            },
            cycle: vec![None; count],
            inlined: vec![false; count],
            spare: SPARE_STATEMENTS + 2 * statements,
            size: scopes.procedures.iter().map(|declared| declared.size).collect(),
            throws: vec![Rc::default(); count],
            returns: vec![false; count],
            components: Vec::new(),
            callees: Vec::new(),
        };
        let mut graph = DiGraph::<(), ()>::new();
        (0..=count).for_each(|_| _ = graph.add_node(()));
        for call in &scopes.calls {
            for target in plan.targets(call, &Environment::Unknown).procedures {
                graph.add_edge(
                    NodeIndex::new(call.owner.unwrap_or(count)),
                    NodeIndex::new(target),
                    (),
                );
            }
        }
        for (owner, function) in &scopes.function_calls {
            let [from, to] = [owner.unwrap_or(count), function.index()].map(NodeIndex::new);
            graph.add_edge(from, to, ());
        }
        let callees =
            |index| graph.neighbors(NodeIndex::new(index)).map(NodeIndex::index).collect();
        plan.callees = (0..count).map(callees).collect();
        // Callees come before their callers.
        for (number, members) in petgraph::algo::kosaraju_scc(&graph).iter().enumerate() {
            let indices = members.iter().map(|member| member.index());
            plan.add_component(scopes, indices.filter(|index| *index < count).collect());
            for &member in members.iter().filter(|member| member.index() < count) {
                let index = member.index();
                let inlined = graph.neighbors(member).filter(|callee| plan.inlined[callee.index()]);
                let size = inlined
                    .fold(plan.size[index], |sum, c| sum.saturating_add(plan.size[c.index()]));
                plan.size[index] = size;
                if members.len() > 1 || graph.contains_edge(member, member) {
                    plan.cycle[index] = Some(number);
                    continue;
                }
                let calls = graph.neighbors_directed(member, petgraph::Incoming).count();
                let added = size.saturating_mul(calls.saturating_sub(1));
                let may_inline = inlines || scopes.procedures[index].function.is_none();
                if may_inline
                    && added <= plan.spare
                    && (size <= SMALL_PROCEDURE || added <= COPIES_OF_ONE)
                {
                    plan.spare -= added;
                    plan.inlined[index] = true;
                }
            }
        }
        plan
    }

    fn add_component(&mut self, scopes: &Scopes, members: Vec<usize>) {
        let is_proc = |index: usize| scopes.procedures[index].function.is_none();
        let (mut throws, mut returns) = (BTreeSet::new(), false);
        for &member in &members {
            throws.extend(&scopes.procedures[member].throws);
            returns |= is_proc(member) && scopes.procedures[member].returns;
            for &callee in &self.callees[member] {
                throws.extend(&*self.throws[callee]);
                returns |= self.returns[callee];
            }
        }
        let throws = Rc::new(throws);
        for &member in &members {
            (self.throws[member], self.returns[member]) =
                (throws.clone(), returns && is_proc(member));
        }
        self.components.push(members);
    }

    pub fn has_shifting_names(&self) -> bool {
        !self.shifting.is_empty()
    }

    pub fn targets(&self, call: &CallSite, environment: &Environment) -> Targets {
        let only = |target: Option<usize>| Targets {
            procedures: target.into_iter().collect(),
            may_fail: target.is_none(),
        };
        match (self.shifting.get(&call.name), environment) {
            (None, _) => only(call.target),
            (Some(_), Environment::Known(bound)) => {
                only(bound.iter().find(|(name, _)| *name == call.name).map(|(_, target)| *target))
            }
            // A block is still running while any code inside it is.
            (Some(all), Environment::Unknown) => {
                Targets { procedures: all.clone(), may_fail: call.target.is_none() }
            }
        }
    }

    /// `outer` with the procedures of a block, each given by name and index.
    pub fn extend(
        &self,
        outer: &Environment,
        declared: impl Iterator<Item = (Name, usize)>,
    ) -> Environment {
        let mut declared = declared.filter(|(name, _)| self.shifting.contains_key(name)).peekable();
        let (Environment::Known(bound), Some(_)) = (outer, declared.peek()) else {
            return outer.clone();
        };
        let bound: std::collections::BTreeMap<_, _> =
            bound.iter().copied().chain(declared).collect();
        if bound.len() > WIDEST_ENVIRONMENT {
            return Environment::Unknown;
        }
        Environment::Known(bound.into_iter().collect())
    }
}

fn shifting(scopes: &Scopes) -> FxHashMap<Name, Vec<usize>> {
    let mut named = FxHashMap::<Name, Vec<usize>>::default();
    for (index, declared) in scopes.procedures.iter().enumerate().skip(scopes.headers.len()) {
        named.entry(declared.name).or_default().push(index);
    }
    let unbound: FxHashSet<Name> =
        scopes.calls.iter().filter(|call| call.target.is_none()).map(|call| call.name).collect();
    named.retain(|name, all| all.len() > 1 || unbound.contains(name));
    named
}
