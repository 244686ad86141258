//! Symbolic execution of a range of the graph, in the order of its nodes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use implint_ir::{Action, NodeId, NodeKind};
use implint_lattices::term::{Cond, Expr, Polynomial, Var};
use implint_syntax::{PrintItem, Stmt};

use super::Engine;
use super::program::Loop;
use super::state::{State, union};
use super::terms::{Function, Value, constant, equal};

/// What the test of a loop makes of a state.
pub struct Tested {
    pub stays: Option<State>,
    /// With the node that follows the loop.
    pub leaves: Option<(usize, State)>,
}

impl Tested {
    pub fn left(&self) -> Option<&State> {
        self.leaves.as_ref().map(|(_, state)| state)
    }
}

impl<'a> Engine<'a> {
    /// The state after `nodes`, if they can end normally. [`Program::new`](super::Program::new) has
    /// seen to it that they lead to one place.
    pub fn run(&mut self, side: usize, nodes: &Range<usize>, state: State) -> Option<State> {
        self.walk(side, nodes, state).pop().map(|(_, state)| state)
    }

    pub fn test(&mut self, side: usize, found: &Loop, state: State) -> Tested {
        let mut tested = Tested { stays: None, leaves: None };
        for (target, state) in self.walk(side, &found.test, state) {
            if target == found.body.start {
                tested.stays = Some(state);
            } else {
                tested.leaves = Some((target, state));
            }
        }
        tested
    }

    /// The nodes outside `nodes` that a run from the first may come to, with its state there.
    /// Coming back to the first counts as leaving. Runs that fail are dropped.
    fn walk(&mut self, side: usize, nodes: &Range<usize>, state: State) -> Vec<(usize, State)> {
        let program = &self.programs[side];
        let mut waiting = BTreeMap::from([(nodes.start, vec![state])]);
        let mut left = BTreeMap::<usize, Vec<State>>::new();
        while let Some((node, states)) = waiting.pop_first() {
            let Some(state) = union(states, &mut self.terms) else { continue };
            if !self.terms.budget.spend(20 + state.path.len() as u64) {
                return Vec::new();
            }
            let onward = match program.loop_at(node, nodes) {
                Some(found) => self.through_loop(side, found, state).into_iter().collect(),
                None => self.step(side, NodeId::new(node), state),
            };
            for (target, state) in onward {
                if !matches!(program.cfg[NodeId::new(target)].kind, NodeKind::Fail(_)) {
                    let is_ahead = node < target && target < nodes.end;
                    let place = if is_ahead { &mut waiting } else { &mut left };
                    place.entry(target).or_default().push(state);
                }
            }
        }
        let joined = |(target, states)| Some((target, union(states, &mut self.terms)?));
        left.into_iter().filter_map(joined).collect()
    }

    fn step(&mut self, side: usize, node: NodeId, state: State) -> Vec<(usize, State)> {
        let edges: Vec<_> = self.programs[side].cfg.outgoing(node).collect();
        if edges.len() > 1 {
            self.terms.budget.spend(state.store.len() as u64);
        }
        let copies = std::iter::repeat_n(state, edges.len());
        let onward = edges.into_iter().zip(copies).filter_map(|((edge, target), state)| {
            let action = &self.programs[side].cfg[edge].action;
            Some((target.index(), self.act(side, node, action, state)?))
        });
        onward.collect()
    }

    fn act(&mut self, side: usize, at: NodeId, action: &Action, mut state: State) -> Option<State> {
        let read = |var: Var| state.store[var.index()].clone();
        match action {
            Action::Define(var, value) => {
                state.store[var.index()] = self.terms.defined(value, &state.store);
            }
            Action::Require(formula) => {
                let cond = self.terms.formula(formula, &state.store);
                return state.assuming(&cond);
            }
            Action::Skip | Action::Enter(_) => {}
            Action::Assign(var, value) => state.store[var.index()] = self.terms.value(value, &read),
            Action::Assume(cond) => {
                let cond = self.terms.cond(cond, &read);
                return state.assuming(&cond);
            }
            Action::Input(var) => state.store[var.index()] = self.choose(side, &mut state),
            Action::Choose(truth) => {
                let is_false: Cond = equal(&self.choose(side, &mut state), &Polynomial::default());
                return state.assuming(&if *truth { !&is_false } else { is_false });
            }
            // It is never read again. One value for all such keeps them from telling states apart.
            Action::Forget(var) => state.store[var.index()] = constant(0),
            Action::Print(values) => self.print(side, at, values, &mut state),
            Action::Call(callee) => return self.call(side, *callee, state),
        }
        Some(state)
    }

    fn choose(&mut self, side: usize, state: &mut State) -> Value {
        let position = &mut state.store[self.programs[side].position.index()];
        let next = Rc::new(&**position + &*constant(1));
        self.terms.apply(Function::Choice, vec![std::mem::replace(position, next)])
    }

    fn print(&mut self, side: usize, at: NodeId, values: &[Expr], state: &mut State) {
        let program = &self.programs[side];
        let Stmt::Print(items) = &program.ast[program.cfg[at].stmt].kind else {
            unreachable!("only `print` makes such an edge");
        };
        let mut values = values.iter();
        for item in items {
            let mut arguments = state.values(&[program.output]);
            let function = match item {
                PrintItem::Text(text) => Function::PrintText(text.clone()),
                PrintItem::Value(_) => {
                    let read = |var: Var| state.store[var.index()].clone();
                    arguments.extend(values.next().map(|value| self.terms.value(value, &read)));
                    Function::Print
                }
            };
            state.store[program.output.index()] = self.terms.apply(function, arguments);
        }
    }
}
