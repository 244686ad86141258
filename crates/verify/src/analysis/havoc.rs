//! Havoc: what a stretch of code can do to its variables, whatever the order of its assignments.

use std::ops::Range;

use implint_ir::{Action, Cfg};
use implint_lattices::term::{Expr, Op, Var};
use implint_lattices::value::{Interval, Value};
use implint_lattices::{Domain, Lattice, State};
use rustc_hash::FxHashMap;

/// Grows `state` until no edge from `nodes` leads out of it. It forgets what they write, but for
/// the bound that a counter only moves away from.
pub fn overestimate(cfg: &Cfg, nodes: Range<usize>, state: &mut impl State) {
    let mut ranges = FxHashMap::<Var, Interval>::default();
    ranges.reserve(nodes.len() / 4);
    let mut written = Vec::new();
    for action in cfg.actions(nodes) {
        cfg.for_each_write(action, &mut |var| {
            let range = ranges.entry(var).or_insert_with(|| {
                written.push(var);
                state.facts(&var.into()).interval().clone()
            });
            if !range.is_top() {
                range.join_with(&reach(action, range));
            }
        });
    }
    for var in written {
        state.forget(var);
        if let Some(range) = ranges.remove(&var).filter(|range| !range.is_top()) {
            state.refine(var, &range.into());
        }
    }
}

/// Where any number of such writes can take a variable from `range`.
fn reach(action: &Action, range: &Interval) -> Interval {
    let (var, op, operands) = match action {
        Action::Assign(_, Expr::Const(n)) => return Interval::constant(n),
        Action::Assign(var, Expr::Binary(op @ (Op::Add | Op::Sub), operands)) => {
            (var, op, operands)
        }
        _ => return Interval::top(),
    };
    match &**operands {
        [Expr::Var(old), Expr::Const(step)]
            if old == var && step.is_negative() == (*op == Op::Sub) =>
        {
            Interval::new(range.low().cloned(), None)
        }
        [Expr::Var(old), Expr::Const(_)] if old == var => {
            Interval::new(None, range.high().cloned())
        }
        _ => Interval::top(),
    }
}
