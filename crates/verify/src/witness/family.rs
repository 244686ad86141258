//! Families of starts that differ in one parameter: the size of a number, or how often a round of
//! choices is repeated.

use std::collections::BTreeSet;
use std::ops::Range;

use implint_lattices::Int;
use rustc_hash::{FxHashMap, FxHashSet};

use super::path::{Path, Source};
use super::sample::listed_size;
use super::space::{LONGEST_LIST, Space, Start};

/// How many families of each kind one start has.
const MOST_OF_A_KIND: usize = 6;

pub enum Family {
    /// The parameter is added to these of the start's numbers.
    Shift(Vec<Number>),
    /// This round of choices is made so many more times, each with `stride` added to the last.
    Repeat { round: Range<usize>, stride: Vec<Int> },
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Number {
    Variable(usize),
    Choice(usize),
    Cell(usize, Int),
}

impl Family {
    /// The families through `start`, whose run is `path`.
    pub fn through(start: &Start, path: &Path) -> Vec<Family> {
        let mut families = repetitions(start, path);
        let mut tested: Vec<(Number, &Int)> = Vec::new();
        for (index, is_used) in path.symbols_used(&path.decisions).into_iter().enumerate() {
            let number = match &path.symbols[index].source {
                Source::Variable => Some(Number::Variable(index)),
                Source::Choice(choice) => Some(Number::Choice(*choice)),
                Source::Cell(array, at) => Some(Number::Cell(
                    *array,
                    at.eval(&|it| path.symbols[it.index()].number.clone()),
                )),
                Source::Operation(..) => None,
            };
            tested.extend(number.filter(|_| is_used).map(|it| (it, &path.symbols[index].number)));
        }
        tested.truncate(MOST_OF_A_KIND);
        // Equal numbers may have to stay equal, like a length and the variable that holds it.
        let mut groups = BTreeSet::new();
        for (number, value) in &tested {
            groups.insert(vec![number.clone()]);
            groups
                .insert(tested.iter().filter(|it| it.1 == *value).map(|it| it.0.clone()).collect());
        }
        families.extend(groups.into_iter().map(Family::Shift));
        families
    }

    /// The parameters at which to see whether the family leads anywhere.
    pub fn first_steps(&self) -> &'static [i64] {
        // A multiple of 2 and 3 keeps the remainders that programs test most.
        if matches!(self, Family::Shift(_)) { &[6, -6, 1, -1] } else { &[6] }
    }

    /// The member for `parameter`, if that is allowed and can be written down. For 0 it is `base`.
    pub fn member(&self, base: &Start, parameter: i64, space: &Space) -> Option<Start> {
        let mut start = base.clone();
        match self {
            Family::Shift(numbers) => {
                for number in numbers {
                    *match number {
                        Number::Variable(index) => &mut start.values[*index],
                        Number::Choice(index) => &mut start.choices[*index],
                        Number::Cell(array, at) => {
                            start.cells[*array].entry(at.clone()).or_default()
                        }
                    } += Int::from(parameter);
                }
                space.allows(&start).then_some(())?;
                prolong_arrays(base, &mut start, space);
                space.trim(&mut start);
            }
            Family::Repeat { round, stride } => {
                let count = usize::try_from(parameter).ok()?;
                (count.saturating_mul(round.len()) <= LONGEST_LIST / 2).then_some(())?;
                let added = (1..=parameter).flat_map(|times| {
                    let each = base.choices[round.clone()].iter().zip(stride);
                    each.map(move |(choice, stride)| choice + stride * Int::from(times))
                });
                start.choices.splice(round.end..round.end, added);
            }
        }
        let cells = start.cells.iter().flat_map(|cells| cells.values());
        let size = start.choices.iter().map(listed_size).sum::<usize>();
        (size.max(cells.map(listed_size).sum()) <= LONGEST_LIST).then_some(start)
    }
}

/// Gives the new cells of a longer array the rise of its last two, which keeps it sorted.
fn prolong_arrays(base: &Start, start: &mut Start, space: &Space) {
    for (array, cells) in space.arrays.iter().zip(&mut start.cells) {
        let Some(length) = array.length else { continue };
        let mut index = base.values[length].clone();
        let back = |by: i64| cells.get(&(&index - Int::from(by))).cloned().unwrap_or_default();
        let mut last = back(1);
        let rise = if index > Int::ONE { &last - back(2) } else { Int::ZERO };
        while index < start.values[length] && !(last.is_zero() && rise.is_zero()) {
            last += rise.clone();
            cells.insert(index.clone(), last.clone());
            index += Int::ONE;
        }
    }
}

/// One family for each kind of round that the run made, the latest first. A round reaches from a
/// choice to the next at the same node, and passes no earlier node, so it starts at a loop's head.
fn repetitions(start: &Start, path: &Path) -> Vec<Family> {
    let (mut families, mut kinds) = (Vec::new(), FxHashSet::default());
    let mut next = FxHashMap::default();
    for (index, (node, _)) in path.choosers.iter().enumerate().rev() {
        let Some(end) = next.insert(*node, index) else { continue };
        let (round, kind) = (index..end, &path.choosers[index..end]);
        if kind.iter().any(|(other, _)| other < node) || !kinds.insert(kind) {
            continue;
        }
        families.push(Family::Repeat { round: round.clone(), stride: vec![Int::ZERO; kind.len()] });
        if path.choosers[..index].ends_with(kind) {
            let rise = |at: usize| &start.choices[at] - &start.choices[at - kind.len()];
            let stride: Vec<Int> = round.clone().map(rise).collect();
            families.extend(
                stride.iter().any(|it| !it.is_zero()).then_some(Family::Repeat { round, stride }),
            );
        }
        if families.len() >= MOST_OF_A_KIND {
            break;
        }
    }
    families
}
