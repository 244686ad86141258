//! How near a run came to taking each comparison the other way: its branch distance
//! (Korel, "Automated software test data generation", 1990).

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use implint_lattices::Int;
use implint_lattices::term::Rel;
use rustc_hash::FxHashMap;

use super::space::Start;
use crate::simulate::Site;

/// A place where a run can go two ways, in the program with this number.
pub type Place = (usize, Site);

/// A place with a way to go there.
pub type Branch = (Place, bool);

/// For each branch that one run took, how far the comparison was from the other one at the least.
#[derive(Default)]
pub struct Distances(FxHashMap<Branch, Int>);

impl Distances {
    /// Notes that `a rel b` was found to be `holds`.
    pub fn note(&mut self, place: Place, a: &Int, rel: Rel, b: &Int, holds: bool) {
        // The sign tells on which side of an equality the run is.
        let gap = match if holds { rel } else { rel.negated() } {
            Rel::Ne | Rel::Lt | Rel::Gt => a - b,
            Rel::Le | Rel::Eq => a - b - Int::ONE,
            Rel::Ge => a - b + Int::ONE,
        };
        match self.0.entry((place, holds)) {
            Entry::Occupied(mut least) if gap.abs() < least.get().abs() => _ = least.insert(gap),
            Entry::Occupied(_) => {}
            Entry::Vacant(least) => _ = least.insert(gap),
        }
    }

    /// The distance to `wanted`, which is 0 if it was taken, unless the run never came there.
    pub fn to(&self, wanted: Branch) -> Option<Int> {
        let is_taken = self.0.contains_key(&wanted);
        if is_taken { Some(Int::ZERO) } else { self.0.get(&(wanted.0, !wanted.1)).cloned() }
    }
}

/// The branches that all runs so far took, and for each other one the run that came nearest.
#[derive(Default)]
pub struct Coverage(BTreeMap<Branch, Option<(Int, Rc<Start>)>>);

impl Coverage {
    /// Adds a run, and tells whether it took a new branch. One that is not whole is no start.
    pub fn add(&mut self, distances: &Distances, start: Option<&Start>) -> bool {
        let (mut is_new, mut shared) = (false, None);
        for &branch in distances.0.keys() {
            is_new |= !matches!(self.0.insert(branch, None), Some(None));
        }
        let Some(start) = start else { return is_new };
        for (&(place, taken), gap) in &distances.0 {
            let rank = (gap.abs(), start.size());
            let is_nearer = self.0.get(&(place, !taken)).is_none_or(|nearest| {
                nearest.as_ref().is_some_and(|(least, by)| rank < (least.clone(), by.size()))
            });
            if is_nearer {
                let start = shared.get_or_insert_with(|| Rc::new(start.clone())).clone();
                self.0.insert((place, !taken), Some((rank.0, start)));
            }
        }
        is_new
    }

    /// The branches that no run took though one came to their test.
    pub fn missed(&self) -> impl Iterator<Item = Branch> {
        self.0.iter().filter(|(_, nearest)| nearest.is_some()).map(|(branch, _)| *branch)
    }

    /// The start that came nearest to `branch`, if none took it.
    pub fn nearest(&self, branch: Branch) -> Option<Rc<Start>> {
        Some(self.0.get(&branch)?.as_ref()?.1.clone())
    }
}
