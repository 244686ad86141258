//! The solver against brute force, and on the arguments that proofs of programs need.

use fastrand::Rng;
use implint_lattices::term::{Cond, Expr, Linear, Op, Rel, Var};
use implint_lattices::{Budget, Int};

use super::*;

const VARS: [Var; 3] = [Var(7), Var(u32::MAX), Var(1 << 20)];
const LINEAR: &[Op] = &[Op::Add, Op::Sub];

fn budget() -> Budget {
    Budget::new(2_000_000)
}

fn random_expr(rng: &mut Rng, ops: &[Op], depth: u32) -> Expr {
    let constant = |rng: &mut Rng| Expr::from(rng.i64(-5..=5));
    match rng.u32(0..if depth == 0 { 3 } else { 9 }) {
        0 => constant(rng),
        1 | 2 => VARS[rng.usize(0..3)].into(),
        3 => random_expr(rng, ops, depth - 1) * constant(rng),
        4 => Expr::binary(
            Op::ALL[rng.usize(3..7)],
            random_expr(rng, ops, depth - 1),
            rng.i64(2..6).into(),
        ),
        _ => {
            let left = random_expr(rng, ops, depth - 1);
            Expr::binary(ops[rng.usize(0..ops.len())], left, random_expr(rng, ops, depth - 1))
        }
    }
}

fn random_cond(rng: &mut Rng, ops: &[Op], depth: u32) -> Cond {
    if depth == 0 || rng.bool() {
        let left = random_expr(rng, ops, 2);
        return Cond::Compare(Rel::ALL[rng.usize(0..6)], left, random_expr(rng, ops, 1));
    }
    let parts = (0..rng.usize(2..4)).map(|_| random_cond(rng, ops, depth - 1)).collect();
    if depth.is_multiple_of(2) { Cond::Or(parts) } else { Cond::And(parts) }
}

fn has_small_model(conds: &[Cond]) -> bool {
    (0..9 * 9 * 9i64).any(|code| {
        let digit = |var| code / 9i64.pow(VARS.iter().position(|v| *v == var).unwrap() as u32) % 9;
        conds.iter().all(|cond| cond.eval(&|var| Int::from(digit(var) - 4)) == Some(true))
    })
}

/// Asks random queries of one solver as its scopes come and go. Gives the shares in percent of
/// `Unsat`, and of `Unknown` though a small model exists.
fn exercise(ops: &[Op], seeds: u64) -> (u64, u64) {
    let (mut unsat, mut unknown) = (0, 0);
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let (mut solver, mut conds, mut marks) = (Solver::default(), Vec::new(), Vec::new());
        for _ in 0..8 {
            if rng.u32(0..4) == 0 {
                solver.pop();
                conds.truncate(marks.pop().unwrap_or(0));
            }
            if rng.bool() {
                solver.push();
                marks.push(conds.len());
            }
            conds.push(random_cond(rng, ops, 2));
            solver.assume(&conds[conds.len() - 1]);
            let goal = random_cond(rng, ops, 2);
            let query = [&conds[..], &[!&goal]].concat();
            match solver.counterexample(&goal, &mut Budget::new(200_000)) {
                Answer::Unsat => {
                    assert!(!has_small_model(&query), "seed {seed}: {query:?}");
                    unsat += 1;
                }
                Answer::Sat(model) => {
                    assert!(query.iter().all(|cond| model.eval(cond) == Some(true)), "seed {seed}");
                }
                Answer::Unknown => unknown += u64::from(has_small_model(&query)),
            }
        }
    }
    (100 * unsat / (8 * seeds), 100 * unknown / (8 * seeds))
}

#[test]
fn linear_queries_agree_with_brute_force_and_are_decided() {
    let (unsat, unknown) = exercise(LINEAR, 100);
    assert!(unsat >= 10 && unknown == 0, "{unsat}% unsat, {unknown}% unknown");
}

#[test]
fn polynomial_queries_agree_with_brute_force() {
    let (unsat, unknown) = exercise(&[Op::Add, Op::Sub, Op::Mul], 60);
    assert!(unsat >= 10 && unknown <= 2, "{unsat}% unsat, {unknown}% unknown");
}

#[test]
fn queries_with_every_operator_agree_with_brute_force() {
    let (unsat, unknown) = exercise(&Op::ALL, 40);
    assert!(unsat >= 10 && unknown <= 15, "{unsat}% unsat, {unknown}% unknown");
}

fn vars<const N: usize>() -> [impl Fn() -> Expr; N] {
    std::array::from_fn(|index| move || Expr::from(Var(index as u32)))
}

fn eq(left: Expr, right: impl Into<Expr>) -> Cond {
    Cond::compare(left, Rel::Eq, right)
}

fn le(left: impl Into<Expr>, right: impl Into<Expr>) -> Cond {
    Cond::compare(left, Rel::Le, right)
}

#[track_caller]
fn assert_entails(assumptions: &[Cond], goal: Cond) {
    let mut solver = Solver::default();
    assumptions.iter().for_each(|cond| solver.assume(cond));
    assert!(solver.entails(&goal, &mut budget()));
    assert!(solver.check(&mut budget()).model().is_some(), "the assumptions have a model");
}

#[test]
fn parity_and_congruences_are_decided() {
    let [x, y, z, w] = vars();
    let rem = |value, by: i64| Expr::binary(Op::Rem, value, by.into());
    assert_eq!(solve(&[eq(x() * 2, y() * 2 + 1)], &mut budget()), Answer::Unsat);
    assert_entails(&[eq(rem(x(), 6), 0), eq(rem(y(), 4), 0)], eq(rem(x() + y(), 2), 0));
    assert_entails(&[eq(x() * 6 + y() * 10, z() * 15 + 1)], !&eq(rem(z(), 2), 0));
    let cycle = [le(x(), y()), le(y(), z()), le(z(), x()), eq(x(), w() * 2)];
    assert_entails(&cycle, eq(rem(z(), 2), 0));
}

#[test]
fn inductive_steps_of_polynomial_invariants_are_proved() {
    let [x, y, z, a, b, q, r] = vars();
    let by_two = |op, value| Expr::binary(op, value, 2.into());
    assert_entails(
        &[eq(z() + x() * y(), a() * b()), eq(by_two(Op::Rem, y()), 1)],
        eq(z() + x() + x() * 2 * by_two(Op::Quot, y() - 1), a() * b()),
    );
    let power = |base: &Expr, n| (1..n).fold(base.clone(), |power, _| power * base.clone());
    let sum = |x: Expr, y: Expr| {
        eq(x * 12 + power(&y, 2), power(&y, 6) * 2 + power(&y, 5) * 6 + power(&y, 4) * 5)
    };
    assert_entails(&[sum(x(), y())], sum(x() + power(&(y() + 1), 5), y() + 1));
    let series = |x: Expr, y: Expr| eq(z() * x.clone() - x + a(), a() * z() * y);
    assert_entails(&[series(x(), y())], series(x() * z() + a(), y() * z()));
    let division = [eq(x(), y() * q() + r()), le(0, r()), le(r() + 1, y()), le(0, x())];
    assert_entails(&division, eq(q(), Expr::binary(Op::Quot, x(), y())));
    assert_entails(&division, eq(r(), Expr::binary(Op::Rem, x(), y())));
    assert_entails(&[eq(x() * y(), 1), eq(y() * z(), 1)], eq(x(), z()));
}

#[test]
fn inequalities_between_products_are_proved() {
    let [x, y, z] = vars();
    assert_entails(&[], le(x(), x() * x()));
    assert_entails(&[], le(x() * y() * 2, x() * x() + y() * y()));
    assert_entails(&[], !&eq(x() * x(), 2));
    assert_entails(&[le(0, y()), le(y(), x())], le(y() * y(), x() * x()));
    assert_entails(&[le(1, x()), le(1, y()), le(1, z())], le(x(), x() * y() * z()));
    assert_entails(&[le(1, x()), le(2, y())], le(Expr::binary(Op::Quot, x(), y()) + 1, x()));
    let [by_y, by_z] = [y(), z()].map(|divisor| Expr::binary(Op::Mod, x(), divisor));
    assert_entails(&[le(1, y()), le(y(), z()), le(z(), y())], eq(by_y, by_z));
}

#[test]
fn a_zero_divisor_proves_nothing_and_is_in_no_model() {
    let [x, y] = vars();
    let remainder = || Expr::binary(Op::Mod, x(), y());
    assert_eq!(solve(&[le(remainder(), -1)], &mut budget()), Answer::Unknown);
    let model = solve(&[eq(remainder(), 0)], &mut budget()).model().unwrap();
    assert!(!model.value(Var(1)).is_zero());
}

#[test]
fn irrelevant_disjunctions_are_not_multiplied() {
    let var = |index| Expr::from(Var(index));
    let mut conds = vec![Cond::any([eq(var(0) + var(1), 1), eq(var(0) + var(1), 3)])];
    conds.extend([le(2, var(0)), le(2, var(1))]);
    conds.extend((2..42).map(|index| !&eq(var(index), 0)));
    assert_eq!(solve(&conds, &mut budget()), Answer::Unsat);
}

#[test]
fn exploding_numbers_and_empty_budgets_give_no_wrong_answer() {
    let var = |index| Expr::from(Var(index));
    let mut conds: Vec<_> = (0..200).map(|i| eq(var(i + 1), var(i) * var(i))).collect();
    conds.push(le(2, var(0)));
    assert_eq!(solve(&conds, &mut budget()), Answer::Unknown);
    let mut solver = Solver::default();
    solver.assume(&le(1, var(0)));
    assert_eq!(solver.check(&mut Budget::new(12)), Answer::Unknown);
    assert!(solver.entails(&le(0, var(0)), &mut budget()));
}

#[test]
fn a_linear_program_has_rational_optima() {
    let mut program = LinearProgram::default();
    let [x, y, one] = [(); 3].map(|()| program.nonnegative_unknown());
    let form = |a: i64, b: i64, c: i64| Linear::new([(x, a.into()), (y, b.into())], c.into());
    program.require_zero(Linear::from(one).with_constant(Int::MINUS_ONE));
    program.require_nonnegative(form(-2, -1, 2));
    program.require_nonnegative(form(-1, -3, 3));
    let best = program.minimize(&form(-1, -1, 0), &mut budget()).unwrap();
    assert_eq!([x, y, one].map(|var| best.scaled(var)), [3, 4, 5].map(Int::from));
    program.require_nonnegative(form(1, 1, -2));
    assert!(program.solve(&mut budget()).is_none());
}
