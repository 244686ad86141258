//! The laws that every domain obeys, checked against concrete integers and stores.

mod arrays;
mod order;
mod precision;
mod signs;
mod states;
mod values;
mod var_map;

use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

/// A runner that tries the same cases on every machine.
fn seeded(cases: u32) -> TestRunner {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}
