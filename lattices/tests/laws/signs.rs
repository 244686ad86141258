//! Each operator on signs and truth values is the most precise one.

use implint_lattices::term::{Op, Rel};
use implint_lattices::value::{Sign, Truth, Value};
use implint_lattices::{Int, Lattice};

fn members(sign: Sign) -> impl Iterator<Item = Int> + Clone {
    (-4..=4).map(Int::from).filter(move |n| sign.contains(n))
}

fn pairs(a: Sign, b: Sign) -> impl Iterator<Item = (Int, Int)> + Clone {
    members(a).flat_map(move |x| members(b).map(move |y| (x.clone(), y)))
}

fn least<L: Lattice>(elements: impl Iterator<Item = L>) -> L {
    elements.fold(L::bottom(), |mut all, next| {
        all.join_with(&next);
        all
    })
}

fn signs_of(pairs: impl Iterator<Item = (Int, Int)> + Clone) -> (Sign, Sign) {
    let left = least(pairs.clone().map(|(x, _)| Sign::constant(&x)));
    (left, least(pairs.map(|(_, y)| Sign::constant(&y))))
}

#[test]
fn arithmetic_gives_exactly_the_signs_that_occur() {
    for a in Sign::ALL {
        assert_eq!(a.square(), least(members(a).map(|x| Sign::constant(&(&x * &x)))));
        for (b, op) in Sign::ALL.into_iter().flat_map(|b| Op::ALL.map(|op| (b, op))) {
            let results = pairs(a, b).filter_map(|(x, y)| op.apply(&x, &y));
            let best = least(results.map(|z| Sign::constant(&z)));
            assert_eq!(Sign::apply(op, &a, &b), best, "{a} {op:?} {b}");
            for wanted in Sign::ALL {
                let (mut left, mut right) = (a, b);
                Sign::refine_operands(op, &wanted, &mut left, &mut right);
                let fits =
                    |(x, y): &(Int, Int)| op.apply(x, y).is_some_and(|z| wanted.contains(&z));
                assert_eq!((left, right), signs_of(pairs(a, b).filter(fits)), "{a} {op:?} {b}");
            }
        }
    }
}

#[test]
fn comparisons_give_exactly_the_truth_values_that_occur() {
    for a in Sign::ALL {
        for (b, rel) in Sign::ALL.into_iter().flat_map(|b| Rel::ALL.map(|rel| (b, rel))) {
            let holds = |(x, y): &(Int, Int)| rel.holds(x.cmp(y));
            let best: Truth = least(pairs(a, b).map(|pair| holds(&pair).into()));
            assert_eq!(Sign::compare(rel, &a, &b), best, "{a} {rel:?} {b}");
            let (mut left, mut right) = (a, b);
            Sign::refine_comparison(rel, &mut left, &mut right);
            assert_eq!((left, right), signs_of(pairs(a, b).filter(holds)), "{a} {rel:?} {b}");
        }
    }
}

#[test]
fn connectives_give_exactly_the_truth_values_that_occur() {
    let members = |truth: Truth| [false, true].into_iter().filter(move |t| truth.contains(*t));
    for a in Truth::ALL {
        assert_eq!(!a, least(members(a).map(|x| (!x).into())));
        for b in Truth::ALL {
            let pairs = || members(a).flat_map(|x| members(b).map(move |y| (x, y)));
            assert_eq!(a.and(b), least(pairs().map(|(x, y)| (x && y).into())));
            assert_eq!(a.or(b), least(pairs().map(|(x, y)| (x || y).into())));
        }
    }
}

#[test]
fn the_names_are_those_of_the_textbook() {
    let name = |numbers: &[i64]| least(numbers.iter().map(|n| Sign::constant(&(*n).into()))).name();
    assert_eq!([&[][..], &[-1], &[0], &[1]].map(name), ["NONE", "NEG", "NULL", "POS"]);
    let mixed = [&[-1, 0][..], &[-1, 1], &[0, 1], &[-1, 0, 1]];
    assert_eq!(mixed.map(name), ["NONPOS", "NONNULL", "NONNEG", "BEL"]);
    assert_eq!(Truth::ALL.map(|truth| truth.to_string()), ["NONE", "TT", "FF", "BEL"]);
}
