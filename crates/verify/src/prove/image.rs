//! A step as operations on abstract states.

use implint_lattices::State;
use implint_lattices::term::{Cond, Expr, Linear, Rel, Var};

use super::task::{Step, Task};

/// The most cases into which the guards of one step split a state.
const MOST_CASES: usize = 8;

pub struct Image {
    /// The guards that need no split.
    convex: Cond,
    /// The cases of each other guard.
    splits: Vec<Vec<Cond>>,
    moves: Vec<Move>,
}

enum Move {
    Assign(Var, Expr),
    Forget(Var),
}

impl Image {
    pub fn new(task: &Task, step: &Step) -> Image {
        let (mut convex, mut splits) = (Vec::new(), Vec::new());
        for guard in &step.guards {
            match cases(guard) {
                cases if cases.len() > 1 => splits.push(cases),
                _ => convex.push(guard.clone()),
            }
        }
        // Linear guards go first: they may give a product its bounds.
        convex.sort_by_key(|guard| !is_linear(guard));
        Image { convex: Cond::And(convex), splits, moves: moves(task, step) }
    }

    /// States that together cover what the step makes of `state`. None is bottom.
    pub fn of<S: State>(&self, state: &S) -> Vec<S> {
        let mut states = vec![state.clone()];
        states[0].assume(&self.convex);
        states.retain(|state| !state.is_bottom());
        for cases in &self.splits {
            if states.len() * cases.len() > MOST_CASES {
                let either = Cond::Or(cases.clone());
                states.iter_mut().for_each(|state| state.assume(&either));
            } else {
                states = states
                    .iter()
                    .flat_map(|state| cases.iter().map(|case| assuming(state, case)))
                    .collect();
            }
            states.retain(|state| !state.is_bottom());
        }
        for state in &mut states {
            for next in &self.moves {
                match next {
                    Move::Assign(var, value) => state.assign(*var, value),
                    Move::Forget(var) => state.forget(*var),
                }
            }
        }
        states.retain(|state| !state.is_bottom());
        states
    }
}

pub fn assuming<S: State>(state: &S, cond: &Cond) -> S {
    let mut state = state.clone();
    state.assume(cond);
    state
}

pub fn is_linear(cond: &Cond) -> bool {
    let mut linear = true;
    cond.for_each_comparison(&mut |_, left, right| {
        linear &= Linear::difference(left, right).is_some()
    });
    linear
}

fn cases(guard: &Cond) -> Vec<Cond> {
    match guard {
        Cond::Or(parts) => parts.iter().flat_map(cases).collect(),
        Cond::Compare(Rel::Ne, left, right) if is_linear(guard) => {
            [Rel::Lt, Rel::Gt].map(|rel| Cond::Compare(rel, left.clone(), right.clone())).to_vec()
        }
        _ => vec![guard.clone()],
    }
}

/// The updates, which happen at once, one after another. Each variable that is dead afterwards is
/// forgotten as soon as it has been read, which keeps the polyhedra small.
fn moves(task: &Task, step: &Step) -> Vec<Move> {
    let mut dead = task.places[step.from].live.clone();
    step.guards.iter().for_each(|guard| guard.for_each_var(&mut |var| dead.push(var)));
    step.updates.iter().for_each(|(_, value)| value.for_each_var(&mut |var| dead.push(var)));
    dead.sort_unstable();
    dead.dedup();
    dead.retain(|var| !task.places[step.to].live.contains(var));

    let (mut moves, mut waiting, mut spare) = (Vec::new(), step.updates.clone(), task.unused);
    loop {
        let unread = |var: &mut Var| !waiting.iter().any(|(_, value)| value.mentions(*var));
        moves.extend(dead.extract_if(.., unread).map(Move::Forget));
        let is_free = |(var, _): &(Var, Expr)| {
            waiting.iter().all(|(other, value)| other == var || !value.mentions(*var))
        };
        if let Some(index) = waiting.iter().position(is_free) {
            let (var, value) = waiting.remove(index);
            moves.push(Move::Assign(var, value));
        } else if let Some(&(saved, _)) = waiting.first() {
            moves.push(Move::Assign(spare, saved.into()));
            for (_, value) in &mut waiting[1..] {
                *value = value.substitute(&mut |var| if var == saved { spare } else { var }.into());
            }
            dead.push(spare);
            spare.0 += 1;
        } else {
            return moves;
        }
    }
}
