use super::guess;
use crate::term::{Expr, Polynomial, Var};
use crate::{Budget, Int};

fn found<const N: usize>(
    samples: impl IntoIterator<Item = [i64; N]>,
    degree: usize,
) -> Vec<Polynomial> {
    let samples: Vec<Vec<Int>> = samples.into_iter().map(|s| s.map(Int::from).to_vec()).collect();
    guess(&Vec::from_iter((0..N as u32).map(Var)), &samples, degree, &mut Budget::new(200_000))
}

fn v(index: u32) -> Expr {
    Var(index).into()
}

fn zero(expr: Expr) -> Polynomial {
    Polynomial::of(&expr).unwrap().primitive()
}

fn grid(size: i64) -> impl Iterator<Item = (i64, i64)> {
    (1..size).flat_map(move |x| (1..size).map(move |y| (x, y)))
}

#[test]
fn finds_a_product_and_none_of_its_multiples() {
    let samples = grid(12).map(|(x, y)| [x - 5, y, (x - 5) * y, 7, x + 10_000_000_000]);
    let linear = [zero(v(3) - 7), zero(v(4) - v(0) - 10_000_000_005)];
    let result = found(samples, 4);
    assert_eq!(result.len(), 3, "{result:?}");
    assert!(linear.iter().all(|equality| result.contains(equality)), "{result:?}");
    assert_eq!(result[2].degree(), 2);
}

#[test]
fn finds_a_sum_of_fifth_powers_beside_a_free_variable() {
    let samples = grid(50).map(|(i, n)| [i, (1..=i).map(|k| k.pow(5)).sum(), n]);
    let power = |exponent| (1..exponent).fold(v(0), |product, _| product * v(0));
    let expected = power(6) * 2 + power(5) * 6 + power(4) * 5 - power(2) - v(1) * 12;
    assert_eq!(found(samples, 6), [zero(expected)]);
}

#[test]
fn finds_the_identities_of_the_extended_gcd_and_leaves_out_their_consequences() {
    let mut samples = Vec::new();
    for (x, y) in grid(16) {
        let [mut a, mut b, mut p, mut q, mut r, mut s] = [x, y, 1, 0, 0, 1];
        while a != b {
            if a > b {
                [a, p, r] = [a - b, p - q, r - s]
            } else {
                [b, q, s] = [b - a, q - p, s - r]
            }
            samples.push([x, y, a, b, p, q, r, s]);
        }
    }
    let result = found(samples, 3);
    assert!(result.contains(&zero(v(4) * v(0) + v(6) * v(1) - v(2))), "{result:?}");
    assert!(result.contains(&zero(v(4) * v(7) - v(5) * v(6) - 1)), "{result:?}");
    assert_eq!(result.len(), 5, "{result:?}");
}

#[test]
fn few_samples_give_no_curve_through_them() {
    assert_eq!(found([[0, 1], [1, 2], [2, 4], [3, 8], [4, 16], [4, 16]], 6), []);
    assert_eq!(found::<2>([], 6), []);
}

#[test]
fn what_holds_only_modulo_the_prime_is_dropped() {
    assert_eq!(found((0..20).map(|n| [n, n + n % 2 * ((1 << 61) - 1)]), 1), []);
}

#[test]
fn a_spent_budget_ends_the_search() {
    let samples: Vec<Vec<Int>> = (0..50).map(|n| vec![n.into(), (n * n).into()]).collect();
    assert_eq!(guess(&[Var(0), Var(1)], &samples, 2, &mut Budget::new(5)), []);
}
