//! Each operator of each value domain is sound.

use implint_lattices::term::{Op, Rel, Var};
use implint_lattices::value::{Congruence, Constant, Facts, Interval, Sign, Truth, Value};
use implint_lattices::{Domain, Int, Lattice};

use crate::order::{self, with};

macro_rules! suite {
    ($name:ident, $domain:ty) => {
        #[test]
        fn $name() {
            check::<$domain>(&small(), &(-7..=7).map(Int::from).collect::<Vec<_>>());
            let (facts, numbers) = huge();
            check::<$domain>(&facts, &numbers);
        }
    };
}

suite!(signs, Sign);
suite!(constants, Constant);
suite!(intervals, Interval);
suite!(congruences, Congruence);
suite!(facts, Facts);

#[test]
fn truth_values() {
    order::check(&Truth::ALL);
}

fn intervals_between(bounds: &[Int]) -> Vec<Facts> {
    let ends = || bounds.iter().cloned().map(Some).chain([None]);
    ends().flat_map(|low| ends().map(move |high| Interval::new(low.clone(), high).into())).collect()
}

fn small() -> Vec<Facts> {
    let mut all = intervals_between(&[-5, -2, -1, 0, 1, 3].map(Int::from));
    for (modulus, residue) in [(2, 0), (2, 1), (3, 1), (4, 2), (4, 3), (6, 0), (6, 5), (0, 2)] {
        let class = Congruence::new(modulus.into(), residue.into());
        all.push(Facts::new(Interval::at_least((-1).into()), class.clone()));
        all.push(class.into());
    }
    all.extend([Facts::top().without_zero(), all[5].clone().without_zero()]);
    all
}

/// Numbers at the limit of a machine word, and at the limit where results are given up.
fn huge() -> (Vec<Facts>, Vec<Int>) {
    let power = |exponent| Int::from(2).pow(exponent);
    let bounds = [-power(2049), -power(63), Int::MINUS_ONE, power(63), power(2047), power(2100)];
    let mut facts = intervals_between(&bounds);
    facts.extend([power(64), power(2047)].map(|m| Congruence::new(m, Int::MINUS_ONE).into()));
    let numbers = bounds.iter().flat_map(|n| [n.clone(), n - Int::ONE]).chain([Int::ZERO]);
    (facts, numbers.collect())
}

fn check<V: Value>(facts: &[Facts], numbers: &[Int]) {
    let mut samples: Vec<V> = Vec::new();
    for facts in facts {
        let value = V::from_facts(facts);
        assert!(numbers.iter().all(|n| !facts.contains(n) || value.contains(n)), "{facts}");
        if !samples.contains(&value) {
            samples.push(value);
        }
    }
    order::check(&samples);
    let members = |value: &V| numbers.iter().filter(|n| value.contains(n)).collect::<Vec<_>>();
    for a in &samples {
        check_one(a, numbers);
        for b in &samples {
            let (xs, ys) = (members(a), members(b));
            let pairs: Vec<_> = xs.iter().flat_map(|x| ys.iter().map(move |y| (*x, *y))).collect();
            let (join, meet) = (with(a, |a| a.join_with(b)), with(a, |a| a.meet_with(b)));
            assert!(xs.iter().chain(&ys).all(|n| join.contains(n)), "{a} join {b}");
            assert!(xs.iter().all(|x| !b.contains(x) || meet.contains(x)), "{a} meet {b}");
            assert!(!a.leq(b) || xs.iter().all(|x| b.contains(x)), "{a} leq {b}");
            check_arithmetic(a, b, &pairs, &samples);
            check_comparisons(a, b, &pairs);
        }
    }
}

fn check_one<V: Value>(a: &V, numbers: &[Int]) {
    let (cond, facts, square) = (a.to_cond(Var(0)), a.to_facts(), a.square());
    for x in numbers {
        assert!(V::constant(x).contains(x));
        assert_eq!(cond.eval(&|_| x.clone()), Some(a.contains(x)), "{a} at {x}");
        assert_eq!(facts.contains(x), a.contains(x), "{a} at {x}");
        assert!(!a.contains(x) || square.contains(&(x * x)), "{a} squared");
        for rel in Rel::ALL {
            let refined = with(a, |a| a.refine_by_constant(rel, x));
            let mut kept = numbers.iter().filter(|n| a.contains(n) && rel.holds((*n).cmp(x)));
            assert!(kept.all(|n| refined.contains(n)), "{a} {rel:?} {x}");
        }
    }
    for op in Op::ALL {
        order::widening_stops(a.clone(), |value| V::apply(op, value, &V::constant(&(-3).into())));
    }
}

fn check_arithmetic<V: Value>(a: &V, b: &V, pairs: &[(&Int, &Int)], samples: &[V]) {
    for op in Op::ALL {
        let results: Vec<_> =
            pairs.iter().filter_map(|(x, y)| Some((*x, *y, op.apply(x, y)?))).collect();
        let all = V::apply(op, a, b);
        for (x, y, z) in &results {
            assert!(all.contains(z), "{a} {op:?} {b} = {all} lacks {x} {op:?} {y}");
        }
        let some = samples.iter().skip(pairs.len() % 7).step_by(7).cloned();
        for wanted in some.chain(results.last().map(|(_, _, z)| V::constant(z))) {
            let (mut left, mut right) = (a.clone(), b.clone());
            V::refine_operands(op, &wanted, &mut left, &mut right);
            assert!(left.leq(a) && right.leq(b));
            for (x, y, _) in results.iter().filter(|(_, _, z)| wanted.contains(z)) {
                assert!(left.contains(x) && right.contains(y), "{a} {op:?} {b} in {wanted}");
            }
        }
    }
}

fn check_comparisons<V: Value>(a: &V, b: &V, pairs: &[(&Int, &Int)]) {
    for rel in Rel::ALL {
        let truth = V::compare(rel, a, b);
        let (mut left, mut right) = (a.clone(), b.clone());
        V::refine_comparison(rel, &mut left, &mut right);
        for (x, y) in pairs {
            let holds = rel.holds(x.cmp(y));
            assert!(truth.contains(holds), "{a} {rel:?} {b}");
            assert!(!holds || (left.contains(x) && right.contains(y)), "{a} {rel:?} {b}");
        }
        assert_eq!(truth.is_bottom(), a.is_bottom() || b.is_bottom(), "{a} {rel:?} {b}");
    }
}
