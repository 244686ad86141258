//! Guesses about all cells between two symbolic boundaries, as in Cousot, Cousot and Logozzo's
//! segmentation (POPL 2011), but read off sample states: a fact about one index is given the widest
//! segments on which every state satisfies it.

use std::ops::Range;

use implint_lattices::Budget;
use implint_lattices::term::Rel;
use implint_smt::term::{Formula, Ranged, Term, binding};
use implint_smt::theory::Interpretation;

use super::equations::same_sides;
use super::site::Site;
use super::terms::{Distinct, INDEX, USED, tidy, tidy_term, within_bounds};

const MOST_BOUNDARIES: usize = 24;
/// The states that are tried. Each costs an evaluation for each cell.
const MOST_STATES: usize = 48;
/// Only the indices from this one on, and this many, are looked at.
const FIRST_INDEX: i64 = -16;
const INDICES: i64 = 128;

/// The segments of one place.
pub struct Segments<'a> {
    site: &'a Site<'a>,
    states: Vec<Interpretation>,
    pub boundaries: Vec<Term>,
    all: Vec<Segment>,
    /// The facts so far, each with its segments.
    found: Vec<(Formula, Vec<usize>)>,
}

struct Segment {
    /// Indices into the boundaries. The second is just past the end.
    ends: [usize; 2],
    /// For each state, a bit for each index inside.
    masks: Vec<u128>,
}

impl<'a> Segments<'a> {
    pub fn new(site: &'a Site<'a>, budget: &mut Budget) -> Segments<'a> {
        let stride = site.states.len().div_ceil(MOST_STATES).max(1);
        let states: Vec<Interpretation> = site.states.iter().step_by(stride).cloned().collect();
        let counters = site.place.integers.iter().filter(|var| site.hints.counters.contains(var));
        let near =
            |offset: i64| counters.clone().map(move |var| tidy_term(&(Term::from(*var) + offset)));
        let terms = [Term::from(0)].into_iter().chain(near(0)).chain([1.into()]).chain(near(1));
        let terms = terms.chain(site.hints.boundaries.items.iter().cloned()).chain(near(-1));
        let (mut boundaries, mut values) = (Vec::new(), Distinct::up_to(MOST_BOUNDARIES));
        for term in terms.filter(|term| site.place.can_say(term.part(), &[])) {
            let column = states.iter().map(|state| site.value(state, &term, budget)?.to_i64());
            if column.collect::<Option<Vec<i64>>>().is_some_and(|column| values.add(column)) {
                boundaries.push(term);
            }
        }
        let end = |state: &Interpretation, var| state.ints.get(&var).and_then(|it| it.to_i64());
        let used = states.iter().map(|it| {
            mask(end(it, USED[0]).unwrap_or(i64::MIN)..end(it, USED[1]).unwrap_or(i64::MAX))
        });
        let used: Vec<u128> = used.collect();
        let is_plain = |end: usize| matches!(boundaries[end], Term::Var(_));
        let (mut all, mut seen) = (Vec::new(), Distinct::up_to(usize::MAX));
        for (low, starts) in values.items.iter().enumerate() {
            for (high, ends) in values.items.iter().enumerate() {
                let masks: Vec<u128> = starts.iter().zip(ends).map(|(a, b)| mask(*a..*b)).collect();
                let occupied = masks.iter().filter(|mask| **mask != 0).count();
                let is_single = starts.iter().zip(ends).all(|(a, b)| b.checked_sub(*a) == Some(1));
                let is_wide = masks.iter().any(|mask| {
                    mask.count_ones() > 2
                        || mask.count_ones() > 1 && is_plain(low) && is_plain(high)
                });
                let is_used = masks.iter().zip(&used).all(|(mask, used)| mask & !used == 0);
                if occupied > states.len() / 16
                    && (is_single || is_wide && is_used)
                    && seen.add(masks.clone())
                {
                    all.push(Segment { ends: [low, high], masks });
                }
            }
        }
        budget.spend((boundaries.len().pow(2) * states.len() / 4) as u64);
        Segments { site, states, boundaries, all, found: Vec::new() }
    }

    /// `fact` on each of the widest segments where it holds, and no stronger one is known to.
    pub fn quantified(&mut self, fact: &Formula, budget: &mut Budget) -> Vec<Formula> {
        let site = self.site;
        if !site.place.can_say(fact.part(), &[INDEX])
            || !fact.part().mentions(INDEX)
            || self.found.iter().any(|(known, _)| known == fact)
        {
            return Vec::new();
        }
        let test = within_bounds(fact, &site.cfg.variables);
        let mut alive: Vec<usize> = (0..self.all.len()).collect();
        for (row, state) in self.states.iter_mut().enumerate() {
            let (mut holds, mut fails) = (0u128, 0u128);
            budget.spend(alive.len() as u64 / 4);
            alive.retain(|segment| {
                let mask = self.all[*segment].masks[row];
                while mask & fails == 0 && mask & !holds != 0 {
                    let position = (mask & !holds).trailing_zeros();
                    state.ints.insert(INDEX, (FIRST_INDEX + i64::from(position)).into());
                    *(if site.truth(state, &test, budget) { &mut holds } else { &mut fails }) |=
                        1 << position;
                }
                mask & fails == 0
            });
        }
        let stronger = self.found.iter().filter(|(other, _)| is_stronger(other, fact));
        let covered: Vec<usize> = stronger.flat_map(|(_, segments)| segments.clone()).collect();
        let is_inside = |inner: usize, outer: usize| {
            self.all[inner].masks.iter().zip(&self.all[outer].masks).all(|(a, b)| a & !b == 0)
        };
        budget.spend(alive.len().pow(2) as u64 / 8);
        alive.retain(|&segment| !covered.iter().any(|&other| is_inside(segment, other)));
        let (mut widest, mut guesses) = (Vec::new(), Vec::new());
        // The states may allow a segment by chance. Then those inside it get their turn.
        for _ in 0..2 {
            let is_widest = |segment: &usize| {
                !alive.iter().any(|other| other != segment && is_inside(*segment, *other))
            };
            let mut failed = Vec::new();
            for segment in alive
                .iter()
                .copied()
                .filter(is_widest)
                .filter(|it| !widest.contains(it))
                .collect::<Vec<_>>()
            {
                let guess = tidy(&self.on(segment, fact));
                if (site.has_failed)(&guess) { &mut failed } else { &mut widest }.push(segment);
                guesses.push(guess);
            }
            if failed.is_empty() {
                break;
            }
            alive.retain(|segment| !failed.contains(segment));
        }
        self.found.push((fact.clone(), widest));
        guesses
    }

    fn on(&self, segment: usize, fact: &Formula) -> Formula {
        let [low, end] = self.all[segment].ends.map(|end| self.boundaries[end].clone());
        let high = tidy_term(&(end - 1));
        if low == high {
            return tidy(&fact.substitute(&mut binding(INDEX, &low)));
        }
        Formula::Forall(Ranged { var: INDEX, low, high, body: fact.clone() }.into())
    }
}

/// For a place that no run has reached: each of `facts`, from 0 up to each counter or large number.
pub fn unsampled(site: &Site, facts: &[Formula]) -> Vec<Formula> {
    let counters = site.place.integers.iter().filter(|var| site.hints.counters.contains(var));
    let is_large = |end: &&Term| matches!(end, Term::Const(n) if n.bits() > 6);
    let ends = counters
        .map(|var| Term::from(*var))
        .chain(site.hints.boundaries.items.iter().filter(is_large).cloned());
    let lasts: Vec<Term> =
        ends.map(|end| tidy_term(&(end - 1))).take(MOST_BOUNDARIES / 3).collect();
    let on = |fact: &Formula, high: &Term| {
        Formula::Forall(
            Ranged { var: INDEX, low: 0.into(), high: high.clone(), body: fact.clone() }.into(),
        )
    };
    let facts = facts
        .iter()
        .filter(|it| matches!(it, Formula::Compare(..)) && site.place.can_say(it.part(), &[INDEX]));
    facts.flat_map(|fact| lasts.iter().map(move |last| on(fact, last))).collect()
}

fn mask(indices: Range<i64>) -> u128 {
    let below = |index: i64| match index.saturating_sub(FIRST_INDEX).max(0) {
        count @ 0..INDICES => (1u128 << count) - 1,
        _ => u128::MAX,
    };
    below(indices.end) & !below(indices.start)
}

/// Whether `one` implies `other` by its form.
fn is_stronger(one: &Formula, other: &Formula) -> bool {
    use std::cmp::Ordering::{Equal, Greater, Less};
    let implies =
        |a: Rel, b: Rel| [Less, Equal, Greater].into_iter().all(|it| !a.holds(it) || b.holds(it));
    match (one, other) {
        (Formula::Compare(a, ..), Formula::Compare(b, ..)) => {
            same_sides(one, other) && implies(*a, *b)
        }
        (_, Formula::Or(parts)) => parts.iter().any(|part| one == part || is_stronger(one, part)),
        _ => false,
    }
}
