//! What the bounds bound, counted on a run of the concrete semantics.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

use implint_semantics::{Event, Fuel, Hooks, Input, Phrase, Point, Semantics, Store};
use implint_syntax::{Ast, Scoping, Stmt, StmtId};
use rustc_hash::FxHashMap;

use crate::termination::source::first_point;

/// What one run did until it stopped or its fuel ran out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Measured {
    /// How often each loop began its body.
    pub rounds: BTreeMap<StmtId, u64>,
    /// All rounds, and each call of a function or procedure that was already running.
    pub steps: u64,
}

pub fn measure(ast: &Ast, scoping: Scoping, input: &Input, fuel: Fuel) -> Measured {
    let mut beginnings = FxHashMap::<Point, StmtId>::default();
    let mut running: FxHashMap<StmtId, u64> = ast.functions.iter().map(|it| (it.body, 0)).collect();
    for id in ast.stmts() {
        if let Stmt::While { body, .. } | Stmt::Repeat { body, .. } = ast[id].kind {
            beginnings.insert(first_point(ast, body), id);
        } else if let Stmt::Block(block) = &ast[id].kind {
            running.extend(block.procs.iter().map(|it| (it.body, 0)));
        }
    }
    let (mut rounds, calls, mut open) = (BTreeMap::new(), Cell::new(0), Vec::new());
    let mut observer = |point, _: &Store| {
        beginnings.get(&point).inspect(|id| *rounds.entry(**id).or_default() += 1);
        ControlFlow::Continue(())
    };
    let mut tracer = |event: Event, _: &Store| match event {
        Event::Open(phrase) => {
            let stmt = if let Phrase::Stmt(id) = phrase { Some(id) } else { None };
            if let Some(depth) = stmt.and_then(|id| running.get_mut(&id)) {
                calls.set(calls.get() + u64::from(*depth > 0));
                *depth += 1;
            }
            open.push(stmt);
        }
        Event::Close(..) => {
            if let Some(depth) = open.pop().flatten().and_then(|id| running.get_mut(&id)) {
                *depth -= 1;
            }
        }
        Event::Step(..) | Event::Unfold | Event::Enter(_) | Event::Leave(_) => {}
    };
    let mut hooks = Hooks::observing(&mut observer);
    hooks.tracer = Some(&mut tracer);
    Semantics::Natural.run(ast, scoping, input, fuel, hooks);
    Measured { steps: calls.get() + rounds.values().sum::<u64>(), rounds }
}
