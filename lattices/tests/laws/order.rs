//! The laws of the order, for domains whose `leq` misses no inclusion between their elements.

use std::fmt::Debug;

use implint_lattices::{Domain, Thresholds};

pub fn with<D: Clone>(left: &D, change: impl FnOnce(&mut D)) -> D {
    let mut result = left.clone();
    change(&mut result);
    result
}

pub fn thresholds() -> Thresholds {
    [-4, 0, 1, 10].into_iter().map(Into::into).collect()
}

pub fn check<D: Domain + Debug>(samples: &[D]) {
    assert!(D::bottom().is_bottom() && !D::top().is_bottom() && !D::top().leq(&D::bottom()));
    for a in samples {
        assert!(D::bottom().leq(a) && a.leq(a) && a.leq(&D::top()), "{a:?}");
        for b in samples {
            let (join, meet) = (with(a, |a| a.join_with(b)), with(a, |a| a.meet_with(b)));
            let widened = with(a, |a| a.widen_with(&join, &thresholds()));
            assert!(a.leq(&join) && b.leq(&join) && join.leq(&widened), "{a:?} {b:?}");
            assert!(meet.leq(a) && meet.leq(b), "{a:?} {b:?}");
            assert_eq!(a.leq(b), join.leq(b), "{a:?} {b:?}");
            let narrowed = with(&widened, |state| state.narrow_with(&join));
            assert!(join.leq(&narrowed) && narrowed.leq(&widened), "{a:?} {b:?}");
            if a.leq(b) {
                assert!(samples.iter().all(|c| !b.leq(c) || a.leq(c)), "{a:?} {b:?}");
            }
        }
    }
}

/// Widens from `state` toward `step` of it, and fails unless that soon stops.
pub fn widening_stops<D: Domain + Debug>(mut state: D, step: impl Fn(&D) -> D) {
    for _ in 0..60 {
        let next = step(&state);
        if next.leq(&state) {
            return;
        }
        let join = with(&state, |state| state.join_with(&next));
        state.widen_with(&join, &thresholds());
    }
    panic!("still growing: {state:?}");
}
