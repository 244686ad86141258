//! What an edge does to variables, whatever their values.

use implint_ir::{Action, Cfg, Variable};
use implint_lattices::term::{Expr, Var};

/// The change that an edge makes for certain, after it has read what it reads.
#[derive(Clone, Copy)]
pub enum Change {
    None,
    /// The variable gets a new value.
    Write(Var),
    /// The variable goes out of scope.
    Forget(Var),
    /// Dynamic scoping puts a hidden value aside or brings it back. That does not read it.
    Move {
        from: Var,
        to: Var,
    },
}

pub fn change(cfg: &Cfg, action: &Action) -> Change {
    let is_hidden = |var| matches!(cfg.variables.meaning(var), Variable::Hidden(_));
    match *action {
        Action::Assign(to, Expr::Var(from)) if is_hidden(to) || is_hidden(from) => {
            Change::Move { from, to }
        }
        // A store to a cell also reads its array, so it kills nothing.
        Action::Assign(var, _) | Action::Define(var, _) | Action::Input(var) => Change::Write(var),
        Action::Forget(var) => Change::Forget(var),
        Action::Skip | Action::Assume(_) | Action::Require(_) | Action::Choose(_) => Change::None,
        Action::Print(_) | Action::Enter(_) | Action::Call(_) => Change::None,
    }
}

/// Calls `visit` on each variable whose value the program may use on this edge.
pub fn for_each_use(cfg: &Cfg, action: &Action, visit: &mut impl FnMut(Var)) {
    let is_bookkeeping =
        matches!(action, Action::Enter(_)) || matches!(change(cfg, action), Change::Move { .. });
    if !is_bookkeeping {
        cfg.for_each_read(action, visit);
    }
}
