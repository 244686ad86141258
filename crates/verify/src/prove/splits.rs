//! Where to split the states at a place: at the tests that lie ahead of it, at the values of flags,
//! and at residues.

use implint_lattices::term::{Cond, Expr, Linear, Op, Rel, Var};
use implint_lattices::value::Value;
use implint_lattices::{Domain, Int, State};

use super::image::assuming;
use super::task::Task;
use crate::analysis::PolyhedraWithCongruences;

/// The most values into which a variable or a residue is split.
const MOST_VALUES: i64 = 16;

/// Ranges of the value of an expression, which together cover every store.
#[derive(Clone)]
pub struct Split {
    form: Form,
    expr: Expr,
    /// Sorted. Each is the last value of a range, and one more range follows them.
    bounds: Vec<Int>,
}

#[derive(Clone, PartialEq)]
enum Form {
    /// With coprime coefficients, the first of them positive, and no constant.
    Linear(Linear),
    /// A remainder of a linear form by a positive number.
    Residue(Linear, Int),
}

/// Which splits to make.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum SplitAt {
    Nothing,
    /// At the tests that choose between the ways round a loop.
    Branches,
    /// At every test up to the next place, and at the values of flags.
    Tests,
    /// At the images of later tests too, and at the values of variables with few of them.
    Backward,
}

impl Split {
    /// The parts of `state`, each with the number of its range.
    pub fn apply<S: State>(&self, state: S) -> Vec<(u8, S)> {
        let facts = state.facts(&self.expr);
        let range_of = |value: &Int| self.bounds.partition_point(|bound| bound < value);
        let first = facts.interval().low().map_or(0, range_of);
        let last = facts.interval().high().map_or(self.bounds.len(), range_of);
        if first == last {
            return vec![(first as u8, state)];
        }
        let parts =
            (first..=last).map(|range| (range as u8, assuming(&state, &self.case(range as u8))));
        parts.filter(|(_, part)| !part.is_bottom()).collect()
    }

    /// The condition that the value is in the range with this number.
    pub fn case(&self, range: u8) -> Cond {
        let above = usize::from(range).checked_sub(1).map(|index| &self.bounds[index] + Int::ONE);
        let compare = |rel, bound: Int| Cond::compare(self.expr.clone(), rel, bound);
        match (above, self.bounds.get(usize::from(range)).cloned(), &self.form) {
            (Some(low), Some(high), _) if low == high => compare(Rel::Eq, low),
            (None, Some(only), Form::Residue(..)) | (Some(only), None, Form::Residue(..)) => {
                compare(Rel::Eq, only)
            }
            (low, high, _) => Cond::all(
                low.map(|low| compare(Rel::Ge, low))
                    .into_iter()
                    .chain(high.map(|high| compare(Rel::Le, high))),
            ),
        }
    }
}

/// The splits for `place`, most promising first.
pub fn at(task: &Task, place: usize, split_at: SplitAt, known: &Cond) -> Vec<Split> {
    let mut splits = Splits { task, place, all: Vec::new() };
    if split_at == SplitAt::Nothing {
        return splits.all;
    }
    let staying =
        || task.leaving(place).map(|(_, step)| step).filter(|step| stays(task, step.from, step.to));
    for guard in staying().flat_map(|step| &step.guards) {
        if split_at != SplitAt::Branches || !staying().all(|step| step.guards.contains(guard)) {
            splits.add_tests(guard);
        }
    }
    match split_at {
        SplitAt::Nothing | SplitAt::Branches => {}
        SplitAt::Tests | SplitAt::Backward => {
            splits.add_flags();
            if split_at == SplitAt::Backward {
                splits.add_small_ranges(known);
                // A test on variables that are still live may have decided how the run got here.
                task.steps
                    .iter()
                    .flat_map(|step| &step.guards)
                    .for_each(|guard| splits.add_tests(guard));
            }
            for (_, step) in task.leaving(place) {
                step.guards.iter().for_each(|guard| splits.add_tests(guard));
                for (_, next) in task
                    .leaving(step.to)
                    .filter(|_| split_at == SplitAt::Backward && step.to != place)
                {
                    next.guards.iter().for_each(|guard| splits.add_tests(&step.after(guard)));
                }
            }
        }
    }
    splits.all
}

/// Whether a run that steps from `from` to `to` is still in a loop around `from`.
pub fn stays(task: &Task, from: usize, to: usize) -> bool {
    task.steps
        .iter()
        .any(|back| back.is_back() && back.to <= from.min(to) && from.max(to) <= back.from)
}

struct Splits<'a> {
    task: &'a Task,
    place: usize,
    all: Vec<Split>,
}

impl Splits<'_> {
    fn add_tests(&mut self, guard: &Cond) {
        guard.for_each_comparison(&mut |rel, left, right| {
            if let Some(difference) = Linear::difference(left, right) {
                self.add_comparison(difference, rel);
            }
            self.add_divisions(left);
            self.add_divisions(right);
        });
    }

    fn add_divisions(&mut self, expr: &Expr) {
        let Expr::Binary(op, operands) = expr else { return };
        if let (Op::Rem | Op::Mod, Some(dividend), Expr::Const(modulus)) =
            (op, Linear::of(&operands[0]), &operands[1])
        {
            self.add_residue(dividend, modulus.abs());
        }
        operands.iter().for_each(|operand| self.add_divisions(operand));
    }

    /// Splits so that `difference rel 0` has one truth value in each range.
    fn add_comparison(&mut self, difference: Linear, rel: Rel) {
        let Some((_, first)) = difference.terms().first() else { return };
        if first.is_negative() {
            return self.add_comparison(difference.times(&Int::MINUS_ONE), rel.flipped());
        }
        // The last values of the form at which the difference is negative, and is not positive.
        let last_below = |limit: Int| {
            let constant = difference.constant() - limit;
            -difference.clone().with_constant(constant).tightened().constant() - Int::ONE
        };
        let bounds = match rel {
            Rel::Lt | Rel::Ge => vec![last_below(Int::ZERO)],
            Rel::Le | Rel::Gt => vec![last_below(Int::ONE)],
            Rel::Eq | Rel::Ne => vec![last_below(Int::ZERO), last_below(Int::ONE)],
        };
        let form = difference.clone().with_constant(Int::ZERO).tightened();
        self.add(form.to_expr(), Form::Linear(form), bounds);
    }

    fn add_residue(&mut self, dividend: Linear, modulus: Int) {
        if let Some(count @ 2..=MOST_VALUES) = modulus.to_i64() {
            let dividend = dividend.with_constant(Int::ZERO);
            let expr = Expr::binary(Op::Mod, dividend.to_expr(), modulus.clone().into());
            self.add(
                expr,
                Form::Residue(dividend, modulus),
                (0..count - 1).map(Int::from).collect(),
            );
        }
    }

    /// A flag is a variable that is only ever given constants, and more than one.
    fn add_flags(&mut self) {
        for &var in &self.task.places[self.place].live {
            let values = self
                .task
                .steps
                .iter()
                .map(|step| step.value_after(var))
                .filter(|value| *value != var.into());
            let constants: Option<Vec<Int>> =
                values.map(|value| Linear::of(&value)?.as_constant().cloned()).collect();
            if let Some(constants) =
                constants.filter(|all| all.iter().any(|value| *value != all[0]))
            {
                self.add_values(var, constants);
            }
        }
    }

    fn add_small_ranges(&mut self, known: &Cond) {
        let state = assuming(&PolyhedraWithCongruences::top(), known);
        for &var in &self.task.places[self.place].live {
            let facts = state.facts(&var.into());
            if let (Some(low), Some(high)) = (facts.interval().low(), facts.interval().high())
                && let Some(width @ 1..MOST_VALUES) = (high - low).to_i64()
            {
                let values = (0..=width).map(|offset| low + Int::from(offset));
                self.add_values(var, values.filter(|value| facts.contains(value)).collect());
            }
        }
    }

    fn add_values(&mut self, var: Var, values: Vec<Int>) {
        let bounds = values.into_iter().flat_map(|value| [&value - Int::ONE, value]).collect();
        self.add(var.into(), Form::Linear(var.into()), bounds);
    }

    fn add(&mut self, expr: Expr, form: Form, bounds: Vec<Int>) {
        if !self.task.is_about(self.place, &Cond::compare(expr.clone(), Rel::Eq, 0)) {
            return;
        }
        let index = self.all.iter().position(|split| split.form == form).unwrap_or_else(|| {
            self.all.push(Split { form, expr, bounds: Vec::new() });
            self.all.len() - 1
        });
        let all = &mut self.all[index].bounds;
        all.extend(bounds);
        all.sort_unstable();
        all.dedup();
        all.truncate(2 * MOST_VALUES as usize);
    }
}
