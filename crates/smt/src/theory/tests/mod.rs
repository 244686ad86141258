//! The prover on the arguments that proofs of programs need, and against evaluation.

mod notation;
mod programs;
mod random;

use implint_lattices::Budget;
use notation::{definitions, formula, term};

use super::smtlib::Writer;
use super::*;

fn budget() -> Budget {
    Budget::new(1_000_000)
}

fn prover(assumed: &str) -> Prover {
    let mut prover = Prover::new(&definitions());
    prover.assume(&formula(assumed));
    prover
}

#[test]
fn valid_implications_are_proved() {
    let unproved = [
        ("i = j", "v[i] = v[j]"),
        ("v[0] = 1 & v[1] = 1", "v{v[0], 0}[1] = 0"),
        ("n > 0 & (all k 0, n - 1: v[k] > 0)", "(some k 0, n - 1: v[k] > 0)"),
        ("(all k 0, n: v[2 * k + 1] = k) & 0 <= i & i <= n", "v[1 + i + i] = i"),
        (
            "(all k 0, n: (some j 0, n: v[k] = w[j])) & (all k 0, n: w[k] > 0)",
            "(all k 0, n: v[k] > 0)",
        ),
        ("(all k 1, n: v[k - 1] < v[k]) & 0 <= i & i < j & j <= n", "v[i] != v[j]"),
        ("(all k 0, n: v[k] >= v[k + 1])", "(all k 0, n + 1: v[0] >= v[k])"),
        ("(all k 0, n: v[k] = 0) | (all k 0, n: v[k] = 1)", "(all k 0, n: v[k] = v[0])"),
        ("(all k 0, 1000000000: v[k] = 0)", "v[999999999] = 0"),
        ("k = 5 & (all j 0, 9: (all k 0, 9: v[j] <= w[k]))", "v[k] <= w[2]"),
        ("0 = 0", "abs(x) + abs(y) >= abs(x + y) & min(x, y) + max(x, y) = x + y"),
        ("0 = 0", "fact(10) = 3628800 & fib(20) = 6765 & pow(2, 10) = 1024 & gcd(12, 18) = 6"),
        ("x = 2", "digits(1234) = 10 & pow(y, x) = y * y"),
        ("i <= j", "fact(i) <= fact(j) & fib(i) <= fib(j) & pow(2, i) <= pow(2, j)"),
        ("a > 0", "a mod gcd(a, b) = 0 & gcd(a, b) <= a & gcd(a, 0) = a"),
        ("(all k 0, n: v[k] = w[k])", "(sum k 0, n: v[k]) = (sum j 0, n: w[j])"),
        ("i > n", "(sum k 0, n: v{i, x}[k]) = (sum k 0, n: v[k])"),
        ("0 <= i & i <= n", "(sum k 0, n: v{i, x}[k]) = (sum k 0, n: v[k]) + x - v[i]"),
        (
            "0 <= i & i <= n & 0 <= j & j <= n",
            "(sum k 0, n: v{i, v[j]}{j, v[i]}[k]) = (sum k 0, n: v[k])",
        ),
        ("(all k 0, n: v[k] >= 0)", "(sum k 0, n: v[k]) >= 0"),
        ("0 <= i & i <= n", "(sum k 0, n: v[k]) = (sum k 0, i: v[k]) + (sum k i + 1, n: v[k])"),
    ]
    .into_iter()
    .filter(|(assumed, goal)| !prover(assumed).entails(&formula(goal), &mut budget()));
    assert_eq!(unproved.collect::<Vec<_>>(), []);
}

#[test]
fn invalid_implications_get_a_model() {
    let unrefuted = [
        ("i <= j", "v[i] = v[j]"),
        ("n > 5 & (all k 1, n: v[k - 1] < v[k])", "v[n] > v[0] + n"),
        ("n > 3 & (all k 0, n: v[k] = k * k)", "(all k 0, n: v[k] < 10)"),
        ("n > 3 & (all k 0, n: w[k] = v[n - k])", "(all k 0, n: w[k] = v[k])"),
        ("(all k 0, n: v[k] <= m)", "(some k 0, n: v[k] = m) | n < 2"),
        ("y = fact(i) & i >= 3", "y * i = fact(i + 1)"),
        ("a = fib(i) & i > 5", "a = i"),
        ("r = pow(x, i) & i > 1 & x > 2", "r = x * i"),
        ("n = 100000 & 0 <= i & (all k 0, i - 1: v[k] = 1)", "(all k 0, n - 1: v[k] = 1)"),
        ("i = 100000 & (all k 0, i - 1: v[k] = 7)", "v[5] = 1"),
        ("e > 0 & r * pow(b, e) = pow(x, n) & n > 0", "r * pow(b * b, e div 2) = pow(x, n)"),
        ("x > 0 & y * fact(x) = fact(X)", "y * fact(x - 1) = fact(X)"),
        ("a > 1 & b > a", "gcd(a, b) = 1"),
        ("x > 9", "digits(x) = x mod 10"),
        ("n > 3 & s = (sum k 0, n: v[k]) & (all k 0, n: v[k] > 0)", "s > n + 1"),
        ("n = 1000000000 & (all k 0, n - 1: v[k] = 0)", "v[5] = 1"),
    ]
    .into_iter()
    .filter(|(assumed, goal)| {
        prover(assumed).counterexample(&formula(goal), &mut budget()).model().is_none()
    });
    assert_eq!(unrefuted.collect::<Vec<_>>(), []);
}

#[test]
fn a_popped_assumption_is_forgotten() {
    let (mut prover, goal) = (prover("n >= 0"), formula("v[n] = 1"));
    assert!(!prover.entails(&goal, &mut budget()));
    prover.push();
    prover.assume(&formula("(all k 0, n: v[k] = 1)"));
    assert!(prover.entails(&goal, &mut budget()));
    prover.pop();
    assert!(prover.counterexample(&goal, &mut budget()).model().is_some());
}

#[test]
fn evaluation_gives_up_rather_than_hang() {
    for text in ["1 div 0", "pow(3, 1000000000)", "fact(100000)", "(sum k 0, 1000000000: k)"] {
        assert_eq!(
            Interpretation::default().term(&term(text), &definitions(), &mut budget()),
            None
        );
    }
}

#[test]
fn a_proof_lists_its_lemmas() {
    let mut prover = prover("y = fact(i) & i >= 0");
    assert!(prover.entails(&formula("y * (i + 1) = fact(i + 1)"), &mut budget()));
    assert!(
        prover.instances().formulas.iter().any(|it| it.ground == Ground::Lemma("step of fact"))
    );
}

#[test]
fn sums_of_one_shape_are_written_with_one_function() {
    let mut writer = Writer::new(|var| char::from(var.0 as u8).to_string());
    let text =
        writer.formula(&formula("(sum k 0, n: v[k] * 2) = (sum j 1, fib(n): w{0, 1}[j] * x)"));
    assert_eq!(text, "(= (sum!0 0 n v 2) (sum!0 1 (fib! n) (store w 0 1) x))");
    assert_eq!(
        writer.declarations(),
        "(declare-fun fib! (Int) Int)\n(declare-fun sum!0 (Int Int (Array Int Int) Int) Int)\n"
    );
    assert_eq!(writer.take_used().len(), 4);
}
