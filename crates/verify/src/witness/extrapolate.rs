//! The search for failures that lie too deep to reach one branch at a time.
//!
//! For a branch that no run took, it starts from the run that came nearest, and varies one
//! parameter of that run's [`Family`]. Where the branch distance shrinks, the secant method finds
//! the parameter at which it is 0 (after Korel's alternating variable method, 1990). Where it does
//! not, two short runs have shown that, so a check that holds costs little.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use fastrand::Rng;
use implint_lattices::{Budget, Int};

use super::distance::{Branch, Coverage};
use super::family::Family;
use super::flip::mend;
use super::follow::{Aim, follow, measure};
use super::path::Path;
use super::sample::Sampler;
use super::space::Start;
use super::subject::Subject;
use super::trial::{Judge, Trial};
use crate::simulate::End;

const MOST_BRANCHES: usize = 12;
/// The most runs along one family, and how many of them may get no nearer.
const MOST_PROBES: usize = 32;
const MOST_MISSES: u32 = 2;
/// A parameter grows by this factor at most, since the distance may shrink faster than linearly.
const GROWTH: i64 = 16;
/// How often one start is changed to pass an assumption, or to fail a check that it has reached.
const MOST_MENDS: usize = 12;

pub struct Extrapolation<'e, 'j> {
    pub subject: &'e Subject<'e>,
    pub aim: Aim<'e>,
    pub judge: &'e mut Judge<'j>,
    pub coverage: &'e mut Coverage,
    pub rng: &'e mut Rng,
    /// The steps of a run that starts a family.
    pub fuel: u64,
    /// For seeing which families lead anywhere.
    pub budget: &'e mut Budget,
    /// For going along those that do.
    pub reserve: &'e mut Budget,
}

/// One member of a family, and how its run went.
#[derive(Clone)]
struct Point {
    parameter: i64,
    distance: Int,
    steps: u64,
}

impl Extrapolation<'_, '_> {
    /// Tries for the branches that were missed, first those that guard a check.
    pub fn run(&mut self) -> ControlFlow<()> {
        let mut tried = BTreeSet::new();
        while tried.len() < MOST_BRANCHES && !self.budget.is_spent() {
            let waiting = self.coverage.missed().filter(|branch| !tried.contains(branch));
            let Some(branch) = waiting.max_by_key(|it| self.is_near(*it)) else { break };
            tried.insert(branch);
            self.approach(branch)?;
        }
        ControlFlow::Continue(())
    }

    fn is_near(&self, ((program, site), _): Branch) -> bool {
        self.aim.is_near(self.subject.cfg(program), self.subject.guards(program), site.node)
    }

    fn approach(&mut self, branch: Branch) -> ControlFlow<()> {
        let Some(base) = self.coverage.nearest(branch) else { return ControlFlow::Continue(()) };
        let path = follow(self.subject, self.aim, &base, self.fuel.max(self.budget.left() / 4));
        self.budget.spend(path.cost);
        let Some(distance) = path.distances.to(branch) else { return ControlFlow::Continue(()) };
        let first = Point { parameter: 0, distance, steps: path.steps };
        for family in Family::through(&base, &path) {
            for &step in family.first_steps() {
                if self.budget.is_spent() || self.coverage.nearest(branch).is_none() {
                    return ControlFlow::Continue(());
                }
                let fuel = self.fuel + 8 * first.steps;
                let Some(next) = self.probe(branch, &family, &base, step, fuel)? else { continue };
                if next.is_nearer_than(&first) || next.is_across_from(&first) {
                    // A branch far from any check may well lead nowhere.
                    let is_near = self.is_near(branch);
                    let mut share = Budget::new(self.reserve.left() / if is_near { 1 } else { 8 });
                    let given = share.left();
                    std::mem::swap(self.budget, &mut share);
                    let flow = self.converge(branch, &family, &base, [first.clone(), next]);
                    std::mem::swap(self.budget, &mut share);
                    self.reserve.spend(given - share.left());
                    flow?;
                    break;
                } else if step < 0 && next.distance == first.distance {
                    break;
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// The secant method, which turns to bisection once the root is enclosed and it strays.
    fn converge(
        &mut self,
        branch: Branch,
        family: &Family,
        base: &Start,
        [mut before, mut last]: [Point; 2],
    ) -> ControlFlow<()> {
        let mut beyond = last.is_across_from(&before).then_some(before.parameter);
        let mut misses = 0;
        for round in 0..MOST_PROBES {
            let root = root(&before, &last);
            let parameter = match beyond {
                _ if last.distance.is_zero() || misses > MOST_MISSES => break,
                Some(beyond) if beyond.abs_diff(last.parameter) <= 1 => break,
                Some(beyond) => {
                    let inside = beyond.min(last.parameter) + 1..beyond.max(last.parameter);
                    root.filter(|it| inside.contains(it)).unwrap_or(beyond.midpoint(last.parameter))
                }
                None => {
                    let stride = (last.parameter - before.parameter).signum() << (2 * misses);
                    let ahead = root.map_or(i64::MAX, |root| root.saturating_sub(last.parameter));
                    let most = last.parameter.saturating_abs().saturating_mul(GROWTH - 1);
                    let jump = ahead.saturating_abs().min(most).max(stride.abs());
                    last.parameter.saturating_add(jump * stride.signum())
                }
            };
            if parameter.unsigned_abs() > 1 << 56
                || expected_steps(&before, &last, parameter) > self.budget.left()
            {
                break;
            }
            let Some(next) = self.probe(branch, family, base, parameter, self.budget.left())?
            else {
                break;
            };
            if next.is_across_from(&last) {
                beyond = Some(last.parameter);
            } else if !next.is_nearer_than(&last) {
                misses += 1;
                if beyond.is_none() {
                    continue;
                }
            } else if beyond.is_none()
                && round > 0
                && let Some(root) = root
                && is_hopeless(root, &last, &next, self.budget.left())
            {
                break;
            }
            before = std::mem::replace(&mut last, next);
        }
        ControlFlow::Continue(())
    }

    /// Measures one member. The judge sees it if it takes the branch or fails.
    fn probe(
        &mut self,
        branch: Branch,
        family: &Family,
        base: &Start,
        parameter: i64,
        fuel: u64,
    ) -> ControlFlow<(), Option<Point>> {
        let Some(mut start) = family.member(base, parameter, &self.subject.space) else {
            return ControlFlow::Continue(None);
        };
        let mut path = self.measure(&start, fuel);
        for _ in 0..MOST_MENDS {
            let is_early =
                path.distances.to(branch).is_none() || path.choosers.len() < start.choices.len();
            let is_blocked = path.end == Some(End::Blocked) && is_early;
            let Some(mended) = is_blocked.then(|| self.mend(&start, &path)).flatten() else {
                break;
            };
            path = self.measure(&mended, fuel);
            start = mended;
        }
        let point = path.distances.to(branch).map(|distance| Point {
            parameter,
            distance,
            steps: path.steps,
        });
        let has_arrived = point.as_ref().is_some_and(|point| point.distance.is_zero());
        if has_arrived || path.end == Some(End::Failed) {
            self.submit(&start, &path)?;
        }
        // The rest of the check's condition may be a matter of other inputs.
        for _ in 0..if has_arrived { MOST_MENDS / 4 } else { 0 } {
            let Some(mended) = self.mend(&start, &path) else { break };
            path = self.measure(&mended, fuel);
            self.submit(&mended, &path)?;
            start = mended;
        }
        ControlFlow::Continue(point)
    }

    fn measure(&mut self, start: &Start, fuel: u64) -> Path {
        let path = measure(self.subject, start, fuel);
        self.budget.spend(path.cost);
        path
    }

    fn mend(&mut self, start: &Start, measured: &Path) -> Option<Start> {
        (self.budget.left() > 4 * measured.cost).then_some(())?;
        let path = follow(self.subject, self.aim, start, measured.steps + 2);
        self.budget.spend(path.cost);
        mend(&path, start, &self.subject.space, self.rng, self.budget)
    }

    fn submit(&mut self, start: &Start, path: &Path) -> ControlFlow<()> {
        self.coverage.add(&path.distances, Some(start).filter(|_| path.end != Some(End::CutShort)));
        let sampler = Sampler::new(&self.subject.space, self.rng.u64(..), 1);
        let mut trial =
            Trial::new(self.subject, start.clone(), sampler, 4 * path.steps + self.fuel);
        let flow = (self.judge)(&mut trial);
        self.budget.spend(trial.cost);
        flow
    }
}

impl Point {
    fn is_nearer_than(&self, other: &Point) -> bool {
        self.distance.abs() < other.distance.abs()
    }

    fn is_across_from(&self, other: &Point) -> bool {
        (&self.distance * &other.distance).is_negative()
    }
}

/// Where the line through two points is 0, rounded away from the second.
fn root(a: &Point, b: &Point) -> Option<i64> {
    let scaled = &b.distance * Int::from(b.parameter - a.parameter);
    let fall = &a.distance - &b.distance;
    let is_ahead = scaled.sign() == fall.sign();
    let ahead = if is_ahead { scaled.div_ceil(&fall) } else { scaled.div_floor(&fall) };
    (ahead? + Int::from(b.parameter)).to_i64()
}

/// The length of the run at `parameter`, if lengths lie on a line.
fn expected_steps(a: &Point, b: &Point, parameter: i64) -> u64 {
    let rise = (i128::from(b.steps) - i128::from(a.steps)) * i128::from(parameter - b.parameter);
    let steps = i128::from(b.steps) + rise / i128::from(b.parameter - a.parameter);
    u64::try_from(steps.max(0)).unwrap_or(u64::MAX)
}

/// Whether the root that was `predicted` has hardly come nearer, and is out of reach.
fn is_hopeless(predicted: i64, a: &Point, b: &Point, steps: u64) -> bool {
    root(a, b).is_none_or(|root| {
        root.unsigned_abs() > predicted.unsigned_abs() / 2
            && expected_steps(a, b, root.clamp(-1 << 56, 1 << 56)) > steps
    })
}
