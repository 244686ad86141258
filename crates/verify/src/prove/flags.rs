//! Control-flow refinement: a copy of each place for each value that its flags can have there, so
//! that a loop which is steered by a flag or a program counter looks like the loops that it encodes.
//!
//! Doménech, Gallagher and Genaim, "Control-Flow Refinement by Partial Evaluation", TPLP 2019.

use std::collections::{BTreeMap, BTreeSet};

use implint_lattices::Int;
use implint_lattices::term::{Cond, Expr, Linear, Rel, Var};

use super::task::{Place, Step, Task};

/// The most places that may be added, since every later strategy pays for each.
const MOST_COPIES: usize = 20;
const LARGEST_BITS: usize = 64;

/// The flags whose values are known.
type Values = BTreeMap<Var, Int>;

/// Splits the places of `task` by as many flags as it can afford. They are no longer live there.
pub fn specialize(task: &mut Task) {
    let mut flags = flags(task);
    while !flags.is_empty() {
        match unfold(task, &flags) {
            Ok((copies, steps)) => return install(task, copies, steps),
            Err(busiest) => flags.retain(|flag| *flag != busiest),
        }
    }
}

/// The variables that no other variable flows into, but for counters. One that is given constants
/// in a loop must also be compared with one.
fn flags(task: &Task) -> Vec<Var> {
    let mut tested = BTreeSet::new();
    for guard in task.steps.iter().flat_map(|step| &step.guards) {
        guard.for_each_comparison(&mut |_, left, right| {
            if let Some([(var, _)]) = Linear::difference(left, right).as_ref().map(Linear::terms) {
                tested.insert(*var);
            }
        });
    }
    let mut flags: BTreeSet<Var> =
        task.places.iter().flat_map(|place| place.live.clone()).collect();
    for step in task.steps.iter().filter(|step| step.from > 0) {
        for (var, value) in &step.updates {
            let is_flag = match Linear::of(value).as_ref().map(Linear::terms) {
                Some([]) => tested.contains(var),
                Some([(only, factor)]) => only == var && *factor == Int::MINUS_ONE,
                _ => false,
            };
            if !is_flag {
                flags.remove(var);
            }
        }
    }
    Vec::from_iter(flags)
}

/// A place of the task, with values.
type Version = (usize, Values);

/// The copies that runs may reach and the steps between them, or else the flag with most values.
fn unfold(task: &Task, flags: &[Var]) -> Result<(Vec<Version>, Vec<Step>), Var> {
    let mut copies: Vec<Version> = vec![(0, Values::new())];
    let mut numbers = BTreeMap::new();
    let (mut steps, mut places) = (Vec::new(), BTreeSet::from([0]));
    for from in 0.. {
        let Some((place, values)) = copies.get(from).cloned() else { break };
        for (_, step) in task.leaving(place) {
            let guards = Cond::all(step.guards.iter().map(|guard| given(guard, &values)));
            if guards.is_false() {
                continue;
            }
            let (mut after, mut updates) = (Values::new(), Vec::new());
            for &var in &task.places[step.to].live {
                let value = step.value_after(var).substitute(&mut |var| value_of(var, &values));
                let value = Linear::of(&value).map_or(value, |linear| linear.to_expr());
                match value {
                    Expr::Const(n) if flags.contains(&var) && n.bits() <= LARGEST_BITS => {
                        after.insert(var, n);
                    }
                    Expr::Var(same) if same == var => {}
                    value => updates.push((var, value)),
                }
            }
            places.insert(step.to);
            let to = *numbers.entry((step.to, after.clone())).or_insert_with(|| {
                copies.push((step.to, after));
                copies.len() - 1
            });
            if from != to || !updates.is_empty() {
                steps.push(Step { from, to, guards: guards.conjuncts().to_vec(), updates });
            }
        }
        if copies.len() > places.len() + MOST_COPIES {
            let count = |flag: &&Var| {
                BTreeSet::from_iter(copies.iter().map(|(place, values)| (place, values.get(flag))))
                    .len()
            };
            return Err(*flags.iter().max_by_key(count).unwrap_or(&flags[0]));
        }
    }
    Ok((copies, steps))
}

fn install(task: &mut Task, mut copies: Vec<Version>, mut steps: Vec<Step>) {
    let reached = copies.len();
    let seen: BTreeSet<usize> = copies.iter().map(|(place, _)| *place).collect();
    let missed = (0..task.places.len()).filter(|place| !seen.contains(place));
    copies.extend(missed.map(|place| (place, Values::new())));
    let mut order: Vec<usize> = (0..copies.len()).collect();
    order.sort_by_key(|copy| copies[*copy].0);
    let mut rank = vec![0; copies.len()];
    order.iter().enumerate().for_each(|(position, copy)| rank[*copy] = position);

    let (mut places, mut known) = (Vec::new(), Vec::new());
    for copy in order {
        let (place, values) = &copies[copy];
        let old = &task.places[*place];
        // The task has no steps to a place that no step leaves, unless that is a goal.
        let may_be_reached = copy < reached || task.leaving(*place).next().is_none();
        let equations = values.iter().map(|(var, n)| Cond::compare(*var, Rel::Eq, n.clone()));
        places.push(Place {
            case: Cond::all(equations.chain([may_be_reached.into()])),
            live: old.live.iter().copied().filter(|var| !values.contains_key(var)).collect(),
            ..*old
        });
        known.push(given(&task.known[*place], values));
    }
    steps.iter_mut().for_each(|step| (step.from, step.to) = (rank[step.from], rank[step.to]));
    steps.sort_by_key(|step| step.from);
    (task.places, task.known, task.steps) = (places, known, steps);
    task.drop_dead_variables();
}

fn value_of(var: Var, values: &Values) -> Expr {
    values.get(&var).map_or(var.into(), |value| value.clone().into())
}

/// `cond` where the flags have `values`, without the comparisons that this settles.
fn given(cond: &Cond, values: &Values) -> Cond {
    match cond {
        Cond::And(parts) => Cond::all(parts.iter().map(|part| given(part, values))),
        Cond::Or(parts) => Cond::any(parts.iter().map(|part| given(part, values))),
        Cond::Compare(..) => {
            let cond = cond.substitute(&mut |var| value_of(var, values));
            let mut is_closed = true;
            cond.for_each_var(&mut |_| is_closed = false);
            let truth = if is_closed { cond.eval(&|_| Int::ZERO) } else { None };
            truth.map_or(cond, Cond::from)
        }
    }
}
