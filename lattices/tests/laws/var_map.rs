//! `VarMap` behaves as an ordered map does, also when its copies share nodes.

use std::collections::{BTreeMap, BTreeSet};

use implint_lattices::state::VarMap;
use implint_lattices::term::Var;
use proptest::collection::vec;
use proptest::prelude::*;

type Model = BTreeMap<Var, u8>;
type Edits = Vec<(Var, Option<u8>)>;

fn edits() -> impl Strategy<Value = Edits> {
    let key = prop_oneof![0..20u32, 60..70u32, (0..32u32).prop_map(|n| 1 << n), Just(u32::MAX)];
    vec((key.prop_map(Var), proptest::option::of(0..3u8)), 0..30)
}

fn edited((mut map, mut model): (VarMap<u8>, Model), edits: &Edits) -> (VarMap<u8>, Model) {
    for (var, value) in edits.iter().copied() {
        assert_eq!(map.get(var), model.get(&var));
        if let Some(value) = value {
            map.insert(var, value);
            model.insert(var, value);
        } else {
            map.remove(var);
            model.remove(&var);
        }
    }
    (map, model)
}

fn assert_same(map: &VarMap<u8>, model: &Model) {
    assert!(map.iter().eq(model.iter().map(|(var, value)| (*var, value))), "{map:?} {model:?}");
    assert_eq!(map.is_empty(), model.is_empty());
    assert_eq!(*map, model.clone().into_iter().collect());
}

#[test]
fn agrees_with_an_ordered_map() {
    let check = |(shared, left, right): (Edits, Edits, Edits)| {
        let base = edited(Default::default(), &shared);
        let ((a, model_a), (b, model_b)) =
            (edited(base.clone(), &left), edited(base.clone(), &right));
        assert_same(&base.0, &base.1);
        assert_same(&a, &model_a);
        let keys: BTreeSet<Var> = model_a.keys().chain(model_b.keys()).copied().collect();
        let differing = keys.iter().copied().filter(|var| model_a.get(var) != model_b.get(var));
        assert_eq!(a.differences(&b), differing.collect::<Vec<_>>());

        let combine = |_, x: &u8, y: &u8| (x + y != 2).then_some(*x.max(y));
        let merged = |keep: bool| -> Model {
            let value = |var: Var| match (model_a.get(&var), model_b.get(&var)) {
                (Some(x), Some(y)) if x == y => Some(*x),
                (Some(x), Some(y)) => combine(var, x, y),
                (x, y) => x.or(y).copied().filter(|_| keep),
            };
            keys.iter().filter_map(|var| Some((*var, value(*var)?))).collect()
        };
        let (mut union, mut intersection) = (a.clone(), a);
        union.union_with(&b, combine);
        intersection.intersect_with(&b, combine);
        assert_same(&union, &merged(true));
        assert_same(&intersection, &merged(false));
        Ok(())
    };
    crate::seeded(500).run(&(edits(), edits(), edits()), check).unwrap();
}

#[test]
fn a_comparison_skips_what_two_maps_share() {
    /// Unequal to itself, so that every entry that is looked at counts as a difference.
    #[derive(Clone)]
    struct Unequal;
    impl PartialEq for Unequal {
        fn eq(&self, _: &Unequal) -> bool {
            false
        }
    }
    let large: VarMap<Unequal> = (0..300_000).map(|n| (Var(n), Unequal)).collect();
    let mut copy = large.clone();
    copy.insert(Var(123_456), Unequal);
    assert!((1..=32).contains(&large.differences(&copy).len()));
}
