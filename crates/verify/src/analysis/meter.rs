//! What an analysis may spend. A transfer on polyhedra can cost a thousand on intervals.

use implint_ir::{Action, Cfg};
use implint_lattices::{Budget, State};

use super::Job;
use crate::budgets;

/// The transfers for each node that cost one step in any domain. Few programs need more.
const PLAIN_PER_NODE: u64 = 16;
/// After those, one transfer in this many is weighed, and pays for the others.
const PERIOD: u64 = 31;

pub struct Meter {
    pub budget: Budget,
    /// The transfers before the next that is weighed.
    unweighed: u64,
    /// The steps of a typical transfer, and about those of all so far.
    price: u64,
    pub spent: u64,
}

impl Meter {
    pub fn new(cfg: &Cfg, job: &Job) -> Meter {
        let nodes = cfg.graph.node_count() as u64;
        let (usual, price, unweighed) = if job.domain.is_relational() {
            (budgets::RELATIONAL_ANALYSIS, budgets::RELATIONAL_TRANSFER, PLAIN_PER_NODE * nodes)
        } else {
            (budgets::ANALYSIS, budgets::TRANSFER, u64::MAX)
        };
        Meter {
            budget: Budget::new(job.most_steps.unwrap_or(usual.of(cfg))),
            unweighed,
            price,
            spent: 0,
        }
    }

    /// Pays for carrying `state` across `action`, and tells whether the analysis may go on.
    #[inline]
    pub fn transfer(&mut self, cfg: &Cfg, action: &Action, state: &impl State) -> bool {
        self.spent += self.price;
        if let Some(left) = self.unweighed.checked_sub(1) {
            self.unweighed = left;
            return self.budget.spend(1);
        }
        self.unweighed = PERIOD;
        let (mut vars, mut constraints) = (Vec::new(), 0);
        cfg.for_each_read(action, &mut |var| vars.push(var));
        state.to_cond_about(&vars).for_each_comparison(&mut |_, _, _| constraints += 1);
        self.budget.spend(1 + PERIOD * constraints * constraints / 2)
    }
}
