//! Guesses about cells that need no run: abstract interpretation of the clauses in the domain of
//! [`Slices`], over polyhedra. It finds linear facts only, but also where no small run arrives.
//!
//! Halbwachs and Péron, "Discovering Properties about Arrays in Simple Programs", PLDI 2008.

mod names;
mod transfer;

use implint_ir::Cfg;
use implint_lattices::arrays::{Segment, Slices};
use implint_lattices::fixpoint::{Strategy, invariants};
use implint_lattices::relational::Polyhedra;
use implint_lattices::term::{Cond, Linear, Rel};
use implint_lattices::{Budget, Domain, Int, Lattice, State};
use implint_smt::term::{Formula, Ranged, Term};

use super::clauses::{Clauses, Place};
use super::hints::Hints;
use super::terms::{Distinct, INDEX, linear, tidy_term};
use crate::analysis::weaken;
use crate::budgets::SLICE_TRANSFER;
use names::Names;

const MOST_BOUNDARIES: usize = 8;
const MOST_SEGMENTS: usize = 24;

type Contents = Slices<Polyhedra>;

/// What each state that arrives at a place is cut down to.
struct Shape<'a> {
    place: &'a Place,
    given: Cond,
    segments: Vec<Segment>,
}

/// For each place, given the numeric invariants. There are none if `budget` runs out.
pub fn guesses(
    cfg: &Cfg,
    system: &Clauses,
    given: &[Cond],
    hints: &Hints,
    budget: &mut Budget,
) -> Vec<Vec<Formula>> {
    let names = Names::of(hints);
    let mut graph = vec![Vec::new(); system.places.len()];
    for clause in system.clauses.iter().filter(|clause| system.places[clause.to].is_premise) {
        graph[clause.from].push((clause, clause.to));
    }
    if names.cells.is_empty() {
        return vec![Vec::new(); graph.len()];
    }
    let shapes = system.places.iter().zip(given).map(|(place, given)| {
        let given = weaken(given, &|var| place.has(var));
        Shape { place, segments: segments(cfg, place, &given, hints, &names), given }
    });
    let shapes: Vec<Shape> = shapes.collect();
    let mut strategy = Strategy::default();
    (strategy.delay, strategy.descents) = (2, 0);
    let start = Contents::new(INDEX, names.cells.clone());
    let most_transfers = &mut Budget::new(budget.left() / SLICE_TRANSFER);
    let states = invariants(&graph, start, &strategy, most_transfers, |clause, state| {
        let [from, to] = [clause.from, clause.to].map(|place| &shapes[place]);
        let steps = SLICE_TRANSFER * (1 + from.segments.len() + to.segments.len()) as u64;
        let mut next = Contents::bottom();
        for guards in transfer::cases(&clause.guards) {
            if !budget.spend(steps) {
                return *state = Contents::top();
            }
            next.join_with(&transfer::after(state, (from, to), &guards, clause, (cfg, &names)));
        }
        *state = next;
    });
    let guess = |(segment, cond): (Segment, Cond)| {
        let [low, end] = [&segment.start, &segment.end].map(|it| Term::from(&it.to_expr()));
        let body = names.spelled(&names.cell_first(&Cond::any([!&segment.guard, cond])));
        Formula::Forall(Ranged { var: INDEX, low, high: tidy_term(&(end - 1)), body }.into())
    };
    states.iter().map(|state| state.facts().into_iter().map(guess).collect()).collect()
}

/// Those between any two boundaries, unless they are known to be empty or the same as another.
fn segments(cfg: &Cfg, place: &Place, given: &Cond, hints: &Hints, names: &Names) -> Vec<Segment> {
    let mut known = Polyhedra::top();
    known.assume(given);
    let is_possible = |a: &Linear, rel, b: &Linear| {
        let mut state = known.clone();
        state.assume(&Cond::compare(a.to_expr(), rel, b.to_expr()));
        !state.is_bottom()
    };
    let mut ends: Vec<Linear> = Vec::new();
    for end in boundaries(cfg, place, hints, names) {
        let differs = |it| is_possible(it, Rel::Lt, &end) || is_possible(it, Rel::Gt, &end);
        if ends.len() < MOST_BOUNDARIES && ends.iter().all(differs) {
            ends.push(end);
        }
    }
    let pairs = ends.iter().flat_map(|start| ends.iter().map(move |end| (start, end)));
    let wide = pairs.filter(|(start, end)| {
        is_possible(&(*start).clone().with_constant(start.constant() + Int::ONE), Rel::Lt, end)
    });
    let plain: Vec<_> = wide.map(|(start, end)| Segment::new(start.clone(), end.clone())).collect();
    let guards = names.guards.iter().filter(|it| place.can_say(names.spelled(it).part(), &[INDEX]));
    let guarded = guards.flat_map(|guard| plain.iter().map(|it| it.clone().when(guard.clone())));
    let guarded: Vec<Segment> = guarded.take(MOST_SEGMENTS / 3).collect();
    plain.into_iter().take(MOST_SEGMENTS).chain(guarded).collect()
}

/// The likeliest first.
fn boundaries(cfg: &Cfg, place: &Place, hints: &Hints, names: &Names) -> Vec<Linear> {
    let counters = || place.integers.iter().filter(|var| hints.counters.contains(var));
    let moving = counters().filter(|var| hints.changes.get(var).is_some_and(|count| *count > 1));
    let lengths = place.arrays.iter().filter_map(|array| cfg.variables.length(*array));
    let has_neighbours = names.cells.iter().any(|cell| cell.position.constant().is_negative());
    let is_large = |end: &&Term| matches!(end, Term::Const(n) if n.bits() > 2);
    let mut all = Distinct::up_to(usize::MAX);
    all.extend([Term::from(0)].into_iter().chain(has_neighbours.then(|| 1.into())));
    all.extend(counters().copied().chain(lengths).map(Term::from));
    all.extend(moving.map(|var| Term::from(*var) + 1));
    all.extend(hints.boundaries.items.iter().filter(is_large).cloned());
    all.items.iter().filter(|end| place.can_say(end.part(), &[])).filter_map(linear).collect()
}
