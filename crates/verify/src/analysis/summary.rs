//! What is known of a procedure that is analyzed apart from its calls.

use implint_ir::{Cfg, Procedure, Variable};
use implint_lattices::term::{Cond, Expr, Var};
use implint_lattices::{State, Thresholds};

/// The changes of a state that only join, before widening starts.
const DELAY: u32 = 3;
/// The changes after which thresholds are ignored.
const PATIENCE: u32 = 12;

/// A state that only grows, and stops growing.
pub struct Growing<S> {
    pub state: S,
    changes: u32,
}

impl<S: State> Growing<S> {
    pub fn new() -> Self {
        Growing { state: S::bottom(), changes: 0 }
    }

    /// Grows to cover what `state` says of `vars`, which are sorted. Tells whether it had to.
    pub fn cover(&mut self, state: &S, vars: &[Var], thresholds: &Thresholds) -> bool {
        if state.leq(&self.state) {
            return false;
        }
        let mut next = projected(state, vars);
        if next.leq(&self.state) {
            return false;
        }
        next.join_with(&self.state);
        match self.changes {
            0..DELAY => self.state = next,
            DELAY..PATIENCE => self.state.widen_with(&next, thresholds),
            _ => self.state.widen_with(&next, &Thresholds::default()),
        }
        self.changes += 1;
        true
    }
}

fn projected<S: State>(state: &S, vars: &[Var]) -> S {
    let cond = state.to_cond_about(vars);
    let mut projection = S::top();
    projection.assume(&cond);
    cond.for_each_var(&mut |var| {
        if vars.binary_search(&var).is_err() {
            projection.forget(var);
        }
    });
    projection
}

/// The variables that a summary of `procedure` may mention, sorted.
pub fn vocabulary(cfg: &Cfg, procedure: &Procedure) -> Vec<Var> {
    let first_values = procedure.remembered.iter().map(|var| cfg.variables.at_entry(*var));
    procedure.touches.iter().copied().chain(first_values).collect()
}

/// Carries `state` across a call of `procedure`, at whose exit `summary` holds.
pub fn apply<S: State>(cfg: &Cfg, procedure: &Procedure, summary: &Cond, state: &mut S) {
    // The caller may be a procedure too, whose own first values must survive.
    let before = |var: Var| cfg.variables.fresh(var.index());
    for var in &procedure.remembered {
        state.assign(before(*var), &Expr::Var(*var));
    }
    procedure.writes.iter().for_each(|var| state.forget(*var));
    state.assume(&summary.substitute(&mut |var| match cfg.variables.meaning(var) {
        Variable::AtEntry(original) => before(original).into(),
        _ => var.into(),
    }));
    procedure.remembered.iter().for_each(|var| state.forget(before(*var)));
}
