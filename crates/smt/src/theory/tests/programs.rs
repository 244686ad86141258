//! The usual invariants of textbook loops are inductive.

use super::notation::{array, formula, term, var};
use super::{budget, prover};
use crate::term::{Formula, Term, Value};

/// The most steps for one condition.
const CHEAP: u64 = 200_000;

/// Proves the triple of `assignments`, which are separated by `;`.
#[track_caller]
fn step(before: &str, guard: &str, assignments: &str, after: &str) {
    let assignments = assignments.rsplit(';').filter_map(|it| it.split_once(":="));
    let goal = assignments.fold(formula(after), |goal, (target, value)| {
        let target = target.trim();
        let is_array = matches!(target, "v" | "w");
        let value = if is_array { Value::Array(array(value)) } else { Value::Int(term(value)) };
        goal.substitute(&mut |other| (other == var(target)).then(|| value.clone()))
    });
    let mut prover = prover(before);
    prover.assume(&formula(guard));
    assert!(!prover.entails(&Formula::FALSE, &mut budget()));
    for (place, part) in goal.conjuncts().iter().enumerate() {
        let budget = &mut budget();
        let whole = budget.left();
        let proved = prover.entails(part, budget);
        let cost = whole - budget.left();
        assert!(proved && cost <= CHEAP, "conjunct {place}: {proved} in {cost} steps");
    }
}

#[track_caller]
fn keeps(invariant: &str, guard: &str, assignments: &str) {
    step(invariant, guard, assignments, invariant);
}

#[test]
fn filling_and_reversing() {
    keeps(
        "0 <= i & (all k 0, i - 1: w[k] = v[n - 1 - k])",
        "i < n",
        "w := w{i, v[n - 1 - i]}; i := i + 1",
    );
    let in_place = "0 <= i & i + j = n - 1 & (all k 0, i - 1: v[k] = w[n - 1 - k]) \
        & (all k j + 1, n - 1: v[k] = w[n - 1 - k]) & (all k i, j: v[k] = w[k])";
    keeps(in_place, "i < j", "v := v{i, v[j]}{j, v[i]}; i := i + 1; j := j - 1");
}

#[test]
fn polynomial_cells() {
    let cells = "i >= 1 & (all k 0, i - 1: v[k] = 2 * k * k + N * k)";
    keeps(cells, "i < N", "v := v{i, v[i - 1] + 4 * i - 2 + N}; i := i + 1");
    step(cells, "N mod 2 = 0", "", "(all k 0, i - 1: v[k] % 2 = 0)");
    keeps(
        "i >= 1 & (all k 0, i - 1: v[k] = k * k * k)",
        "i < N",
        "v := v{i, v[i - 1] + 3 * i * i - 3 * i + 1}; i := i + 1",
    );
    step("(all k 0, N - 1: v[k] = N * k + 1)", "N > 1", "", "(all k 0, N - 1: v[k] % N = 1)");
    keeps(
        "(all k 0, i - 1: w[k] = v[k] % 3 + N * N)",
        "i < N",
        "w := w{i, N * N + v[i] % 3}; i := i + 1",
    );
    keeps(
        "s = i * N * N & 0 <= i & (all k 0, N - 1: v[k] = N * N)",
        "i < N",
        "s := s + v[i]; i := i + 1",
    );
}

#[test]
fn maximum() {
    let invariant = "i >= 1 & (all k 0, i - 1: v[k] <= m) & (some k 0, i - 1: v[k] = m)";
    step("n > 0", "0 = 0", "m := v[0]; i := 1", invariant);
    keeps(invariant, "v[i] > m", "m := v[i]; i := i + 1");
    keeps(invariant, "v[i] <= m", "i := i + 1");
}

#[test]
fn binary_search() {
    for sorted in
        ["(all j 0, n - 1: (all k j, n - 1: v[j] <= v[k]))", "(all k 1, n - 1: v[k - 1] <= v[k])"]
    {
        let invariant = format!(
            "{sorted} & 0 <= l & h <= n & (all k 0, l - 1: v[k] < x) & (all k h, n - 1: v[k] >= x)"
        );
        keeps(&invariant, "l < h & m = (l + h) / 2 & v[m] < x", "l := m + 1");
        keeps(&invariant, "l < h & v[(l + h) / 2] >= x", "h := (l + h) / 2");
    }
}

#[test]
fn partition() {
    let invariant = "0 <= s & s <= i & (all k 0, s - 1: v[k] < p) & (all k s, i - 1: v[k] >= p)";
    keeps(
        invariant,
        "v[i] < p",
        "t := v[s]; v := v{s, v[i]}; v := v{i, t}; s := s + 1; i := i + 1",
    );
    keeps(invariant, "v[i] >= p", "i := i + 1");
}

#[test]
fn insertion_sort() {
    let adjacent = (
        "i >= 1 & (all k 1, i - 1: v[k - 1] <= v[k])",
        "0 <= j & j <= i & i >= 1 & (all k 1, j - 1: v[k - 1] <= v[k]) & (all k j + 2, i: v[k - 1] <= v[k]) \
         & (all k j + 1, i: v[k] > x) & (all k j + 1, i: j = 0 | v[j - 1] <= v[k])",
    );
    let nested = (
        "i >= 1 & (all a 0, i - 1: (all b a, i - 1: v[a] <= v[b]))",
        "0 <= j & j <= i & i >= 1 & (all a 0, i: (all b a, i: a = j | b = j | v[a] <= v[b])) \
         & (all k j + 1, i: v[k] > x)",
    );
    for (outer, inner) in [adjacent, nested] {
        step(outer, "i < n", "x := v[i]; j := i", inner);
        keeps(inner, "j > 0 & v[j - 1] > x", "v := v{j, v[j - 1]}; j := j - 1");
        step(inner, "j <= 0 | v[j - 1] <= x", "v := v{j, x}; i := i + 1", outer);
    }
}

#[test]
fn selection_sort() {
    for split in [
        "(all a 0, i - 1: (all b i, n - 1: v[a] <= v[b]))",
        "(all k i, n - 1: i = 0 | v[i - 1] <= v[k])",
    ] {
        let outer = format!("0 <= i & (all k 1, i - 1: v[k - 1] <= v[k]) & {split}");
        let inner = format!("{outer} & i <= l & l < j & j <= n & (all k i, j - 1: v[l] <= v[k])");
        step(&outer, "i < n", "l := i; j := i + 1", &inner);
        keeps(&inner, "j < n & v[j] < v[l]", "l := j; j := j + 1");
        keeps(&inner, "j < n & v[j] >= v[l]", "j := j + 1");
        step(&inner, "j >= n", "t := v[i]; v := v{i, v[l]}; v := v{l, t}; i := i + 1", &outer);
    }
}

#[test]
fn bubble_sort() {
    let outer = "i < n & (all k i + 2, n - 1: v[k - 1] <= v[k]) & (all a 0, i: (all b i + 1, n - 1: v[a] <= v[b]))";
    let inner = format!("{outer} & 0 <= j & j <= i & (all k 0, j: v[k] <= v[j])");
    step(outer, "i > 0", "j := 0", &inner);
    keeps(&inner, "j < i & v[j] > v[j + 1]", "v := v{j, v[j + 1]}{j + 1, v[j]}; j := j + 1");
    keeps(&inner, "j < i & v[j] <= v[j + 1]", "j := j + 1");
    step(&inner, "j >= i", "i := i - 1", outer);
    step(outer, "i <= 0", "", "(all k 1, n - 1: v[k - 1] <= v[k])");
}

#[test]
fn powers() {
    let invariant = "e >= 0 & r * pow(b, e) = pow(x, n)";
    step("n >= 0", "0 = 0", "r := 1; b := x; e := n", invariant);
    keeps(invariant, "e > 0 & e mod 2 = 1", "r := r * b; b := b * b; e := e div 2");
    keeps(invariant, "e > 0 & e % 2 != 1", "b := b * b; e := e / 2");
    keeps(invariant, "e > 0", "r := r * b; e := e - 1");
    step(invariant, "e <= 0", "", "r = pow(x, n)");
    let merged = "e > 0 & e mod 2 = 1 & R = r * b & B = b * b & E = e div 2 \
        | e > 0 & e mod 2 != 1 & R = r & B = b * b & E = e div 2";
    step(invariant, merged, "r := R; b := B; e := E", invariant);
    let either = "e > 0 & e % 2 = 0 & R = r & B = b * b & E = e / 2 \
        | e > 0 & e % 2 != 0 & R = r * b & B = b & E = e - 1";
    step(invariant, either, "r := R; b := B; e := E", invariant);
    let half = "e > 0 & e % 2 = 1 & R = r * b | e > 0 & e % 2 != 1 & R = r";
    step(invariant, half, "r := R; b := b * b; e := e / 2", invariant);
    step(
        "h = pow(x, n / 2) & n > 0",
        "n % 2 = 0 & r = h * h | n % 2 != 0 & r = h * h * x",
        "",
        "r = pow(x, n)",
    );
    keeps(
        "i >= 0 & (x - 1) * s = r - 1 & r = pow(x, i)",
        "i < n",
        "s := s + r; r := r * x; i := i + 1",
    );
    keeps("i >= 0 & r = pow(x, i)", "i < n", "r := r * x; i := i + 1");
    step("h = pow(x, n div 2)", "n > 0 & n mod 2 = 1", "", "h * h * x = pow(x, n)");
    keeps("i >= 0 & s = pow(2, i) - 1", "i < n", "s := s + pow(2, i); i := i + 1");
}

#[test]
fn euclid() {
    let invariant = "a >= 0 & b >= 0 & gcd(a, b) = gcd(A, B)";
    keeps(invariant, "b != 0", "t := a mod b; a := b; b := t");
    keeps(invariant, "b != 0", "t := a % b; a := b; b := t");
    keeps(invariant, "b != 0 & t = a mod b & c = b", "a := c; b := t");
    keeps(invariant, "b != 0", "t := a - a / b * b; a := b; b := t");
    keeps(invariant, "a > b", "a := a - b");
    keeps(invariant, "a < b", "b := b - a");
    let merged = "a > b & c = a - b & d = b | a < b & c = a & d = b - a";
    step(invariant, merged, "a := c; b := d", invariant);
    step("g = gcd(b, a mod b)", "b > 0", "", "g = gcd(a, b)");
    step(invariant, "b = 0 | a = b", "", "a = gcd(A, B)");
}

#[test]
fn factorial() {
    let down = "x >= 0 & y * fact(x) = fact(X)";
    keeps(down, "x != 0", "y := y * x; x := x - 1");
    step(down, "x != 0 & Y = y * x & z = x - 1", "y := Y; x := z", down);
    step(down, "x = 0", "", "y = fact(X)");
    keeps("i >= 0 & y = fact(i)", "i < n", "i := i + 1; y := y * i");
    keeps("i >= 1 & y = fact(i - 1)", "i <= n", "y := y * i; i := i + 1");
}

#[test]
fn fibonacci() {
    let invariant = "i >= 0 & a = fib(i) & b = fib(i + 1)";
    step("n >= 0", "0 = 0", "a := 0; b := 1; i := 0", invariant);
    keeps(invariant, "i < n", "b := a + b; a := b - a; i := i + 1");
    keeps(
        "i >= 2 & (all k 0, i - 1: v[k] = fib(k))",
        "i < n",
        "v := v{i, v[i - 1] + v[i - 2]}; i := i + 1",
    );
}

#[test]
fn digit_sum() {
    let invariant = "x >= 0 & s + digits(x) = digits(X)";
    keeps(invariant, "x > 0", "s := s + x mod 10; x := x div 10");
    keeps(invariant, "x > 0", "s := s + x % 10; x := x / 10");
    step(invariant, "x <= 0", "", "s = digits(X)");
}

#[test]
fn sums() {
    let invariant = "0 <= i & i <= n & s = (sum k 0, i - 1: v[k])";
    step("n >= 0", "0 = 0", "s := 0; i := 0", invariant);
    keeps(invariant, "i < n", "s := s + v[i]; i := i + 1");
    keeps(invariant, "i < n", "v := v{i, x}; s := s + x; i := i + 1");
    step(invariant, "i >= n", "", "s = (sum j 0, n - 1: v[j])");
    keeps("i <= n & s = (sum k i + 1, n: k * k)", "i > 0", "s := s + i * i; i := i - 1");
    keeps(
        "i >= 1 & (all j 0, i - 1: w[j] = (sum k 0, j: v[k]))",
        "i < n",
        "w := w{i, w[i - 1] + v[i]}; i := i + 1",
    );
}

#[test]
fn trial_division() {
    keeps("i >= 2 & (all d 2, i - 1: n mod d != 0)", "n mod i != 0", "i := i + 1");
}

/// Houdini's way of asking: many assumptions, and many goals of which most are false.
#[test]
fn candidates_are_sorted_out_cheaply() {
    let mut candidates = Vec::new();
    for range in ["0, s - 1", "s, i - 1", "0, i - 1", "i, n - 1", "1, s - 1", "s + 1, i - 1"] {
        for body in [
            "v[k] < p",
            "v[k] >= p",
            "v[k - 1] <= v[k]",
            "v[k] = w[k]",
            "v[k] <= v[s]",
            "v[k] >= 0",
            "w[k] = k * k",
        ] {
            candidates.push(formula(&format!("(all k {range}: {body})")));
        }
    }
    let swap = Value::Array(array("v{s, v[i]}{i, v[s]}"));
    let after = |it: &Formula| {
        it.substitute(&mut |other| match other {
            _ if other == var("v") => Some(swap.clone()),
            _ if other == var("s") || other == var("i") => Some(Value::Int(Term::from(other) + 1)),
            _ => None,
        })
    };
    let wanted = [candidates[0].clone(), candidates[8].clone()];
    // These would leave no cell below the pivot.
    candidates.retain(|it| *it != formula("(all k i, n - 1: v[k] >= p)"));
    let (mut queries, mut steps) = (0, 0);
    loop {
        let mut prover = prover("0 <= s & s <= i & i < n & v[i] < p");
        candidates.iter().for_each(|it| prover.assume(it));
        let count = candidates.len();
        candidates.retain(|it| {
            let left = &mut budget();
            let answer = prover.counterexample(&after(it), left);
            (queries, steps) = (queries + 1, steps + budget().left() - left.left());
            answer.is_unsat()
        });
        if candidates.len() == count {
            break;
        }
    }
    assert!(wanted.iter().all(|it| candidates.contains(it)));
    assert!(steps / queries < 40_000, "{steps} steps for {queries} queries");
}
