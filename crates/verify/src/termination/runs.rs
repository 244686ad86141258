//! Simulated runs in which each `?` always gives the same value, unless it is steered.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use implint_ir::{Cfg, NodeId, Variables};
use implint_lattices::term::Var;
use implint_lattices::{Budget, Int};
use implint_smt::Model;

use crate::simulate::{End, Simulation, World};

/// What an edge costs beside the simulator's own step, for those who watch.
const WATCHING: u64 = 3;

/// The variable for the value of the `?` at `node`. As a condition, 0 is false.
pub fn choice_at(variables: &Variables, node: NodeId) -> Var {
    first_choice(variables).0.checked_add(node.index() as u32).map_or(Var(u32::MAX), Var)
}

/// The least of those variables. A path has far fewer fresh ones.
pub fn first_choice(variables: &Variables) -> Var {
    variables.fresh(1 << 28)
}

pub type Run<'a> = Simulation<'a, Chooser<'a>>;

pub struct Chooser<'a> {
    variables: &'a Variables,
    start: &'a Model,
    /// The coming choices that differ from those of `start`.
    pub steered: BTreeMap<Var, Int>,
    pub made: Vec<Int>,
}

impl World for Chooser<'_> {
    type Value = Int;
    const MOST_BITS: usize = 512;

    fn choose(&mut self, node: NodeId) -> Int {
        let var = choice_at(self.variables, node);
        let value = self.steered.get(&var).cloned().unwrap_or_else(|| self.start.value(var));
        self.made.push(value.clone());
        value
    }
}

/// Runs the program with the first values and choices of `start`, and with 0 in every cell. `watch`
/// sees every node. Tells whether the run stopped by itself.
pub fn stops(
    cfg: &Cfg,
    start: &Model,
    budget: &mut Budget,
    mut watch: impl FnMut(&mut Run) -> ControlFlow<()>,
) -> bool {
    let variables = &cfg.variables;
    if !budget.spend(variables.fresh(0).0.into()) {
        return false;
    }
    let mut run =
        Run::new(cfg, Chooser { variables, start, steered: BTreeMap::new(), made: Vec::new() });
    let lengths = variables.arrays.iter().filter_map(|it| variables.length(Variables::named(*it)));
    for var in variables.globals.iter().map(|name| Variables::named(*name)).chain(lengths) {
        run.set(var, start.value(var));
    }
    while watch(&mut run).is_continue() && budget.spend(WATCHING) {
        if let Err(end) = run.step(budget) {
            return end != End::CutShort;
        }
    }
    false
}
