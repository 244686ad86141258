//! The numbers that a program's bounds may mention: first values, lengths, and what is read by an
//! `input` that all runs reach after the same number of choices.

use std::collections::BTreeMap;
use std::rc::Rc;

use implint_ir::paths::Transition;
use implint_ir::{Action, Cfg, NodeId, Variables};
use implint_lattices::term::{Expr, Var};

use super::bound::Quantity;

pub struct Inputs {
    pub quantities: BTreeMap<Var, Quantity>,
    /// For each cut point of the main program, the choices before it, if their number is fixed.
    made: BTreeMap<NodeId, Option<usize>>,
    first_choice: Var,
}

impl Inputs {
    /// `paths` are those of the main program, sorted by source.
    pub fn of(cfg: &Cfg, paths: &[Rc<Transition>]) -> Inputs {
        let mut made = BTreeMap::from([(NodeId::new(Cfg::ENTRY), Some(0))]);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for path in paths {
                let Some(&before) = made.get(&path.from) else { continue };
                let after =
                    before.filter(|_| path.call.is_none()).map(|it| it + path.choices.len());
                let agreed = after.filter(|_| made.get(&path.to).is_none_or(|it| *it == after));
                has_changed |= made.insert(path.to, agreed) != Some(agreed);
            }
        }
        let variables = &cfg.variables;
        let first =
            variables.globals.iter().map(|it| (Variables::named(*it), Quantity::First(*it)));
        let length =
            |it: &_| Some((variables.length(Variables::named(*it))?, Quantity::Length(*it)));
        let quantities = first.chain(variables.arrays.iter().filter_map(length)).collect();
        let mut inputs = Inputs { quantities, made, first_choice: variables.fresh(1 << 27) };
        for path in paths {
            let Some(before) = inputs.made_before(path) else { continue };
            let actions = path.edges.iter().map(|edge| &cfg[*edge].action);
            let choosing = actions.filter(|it| matches!(it, Action::Input(_) | Action::Choose(_)));
            for (index, action) in (before..).zip(choosing) {
                if let Action::Input(var) = action {
                    inputs
                        .quantities
                        .insert(inputs.choice(index), Quantity::Choice(index, cfg.name_of(*var)));
                }
            }
        }
        inputs
    }

    /// The input that `var` stands for on `path`, or else `var`.
    pub fn chosen(&self, path: &Transition, var: Var) -> Var {
        let position = path.choices.iter().position(|it| *it == Expr::Var(var));
        position.zip(self.made_before(path)).map_or(var, |(own, before)| self.choice(before + own))
    }

    fn made_before(&self, path: &Transition) -> Option<usize> {
        self.made.get(&path.from).copied().flatten().filter(|_| path.call.is_none())
    }

    fn choice(&self, index: usize) -> Var {
        Var(self.first_choice.0 + index as u32)
    }
}
