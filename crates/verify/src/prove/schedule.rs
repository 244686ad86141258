//! The strategies of `auto` in the order in which they run, after intervals on the whole program.
//!
//! A new strategy is a file in [`strategies`](super::strategies) and a line here.

use implint_lattices::Budget;

use super::attempt::Attempt;
use super::progress::Progress;
use super::strategies::{
    domains, goals, guess_and_check, horn_clauses, partitions, solver, windows, witnesses,
};
use crate::Effort::{self, Normal, Quick};

pub struct Line {
    /// As `check --stats` shows it.
    pub name: &'static str,
    /// The least effort at which it runs.
    pub effort: Effort,
    pub strategy: Strategy,
}

#[derive(Clone, Copy)]
pub enum Strategy {
    /// Removes from [`Progress::open`] the nodes that it decides, and adds to [`Progress::proof`].
    Program(fn(&mut Progress, &mut Budget)),
    /// Runs on each task. A task that is made later catches up on the lines above.
    Task(fn(&mut Attempt, &mut Budget)),
}

const fn program(name: &'static str, effort: Effort, run: fn(&mut Progress, &mut Budget)) -> Line {
    Line { name, effort, strategy: Strategy::Program(run) }
}

const fn task(name: &'static str, effort: Effort, run: fn(&mut Attempt, &mut Budget)) -> Line {
    Line { name, effort, strategy: Strategy::Task(run) }
}

pub const AUTO: &[Line] = &[
    program("polyhedra", Quick, domains::polyhedra),
    program("short-runs", Quick, witnesses::quick),
    program("windows", Quick, windows::narrow),
    task("solver", Quick, solver::discharge),
    task("polynomials", Quick, guess_and_check::polynomials),
    task("branch-partitions", Quick, partitions::by_branches),
    program("horn-clauses", Normal, horn_clauses::beyond_numbers),
    program("windows", Normal, windows::wider),
    program("windows", Normal, windows::widest),
    program("sliced-polyhedra", Normal, domains::sliced_polyhedra),
    task("path-polyhedra", Normal, partitions::none),
    task("test-partitions", Normal, partitions::by_tests),
    task("equalities", Normal, guess_and_check::equalities),
    task("congruences", Normal, guess_and_check::congruences),
    task("goals", Normal, goals::as_invariants),
    task("entry-partitions", Normal, partitions::by_entry),
    task("backward-partitions", Normal, partitions::by_later_tests),
    task("clauses", Normal, guess_and_check::clauses),
    task("unrolling", Normal, partitions::by_rounds),
    program("directed-runs", Normal, witnesses::deep),
    program("horn-clauses", Effort::Thorough, horn_clauses::on_numbers),
    program("other-domains", Normal, domains::others),
];

/// What follows a named domain.
pub const NAMED: &[Line] = &[
    program("short-runs", Quick, witnesses::quick),
    program("directed-runs", Normal, witnesses::deep),
];
