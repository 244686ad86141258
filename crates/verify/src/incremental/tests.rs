use implint_syntax::generate::{self, Shape};
use implint_syntax::stack;

use super::*;
use crate::contracts;

/// The verdicts, as letters, and whether a strategy after the first analyses was needed.
fn analyze(text: &str, memory: &mut Memory) -> (String, bool) {
    let parsed = implint_syntax::parse(text, &Default::default());
    assert!(parsed.errors.is_empty(), "{text}");
    let (ast, options) =
        (parsed.ast, Options { effort: crate::Effort::Quick, ..Options::default() });
    let cfg = crate::lower(&ast, &options);
    let (decisions, alone) =
        stack::with_room(|| contracts::decide_again(&ast, &cfg, &options, Some(memory)));
    let letter = |decision: &Decision| match decision {
        Decision::Proved => 'p',
        Decision::Violated { .. } => 'v',
        Decision::Unknown { .. } => '?',
    };
    let mut spent = decisions.spent.iter().chain(alone.iter().flat_map(|it| &it.decisions.spent));
    let has_worked = spent.any(|(name, _)| !["interval", "polyhedra"].contains(name));
    (decisions.checks.iter().map(letter).collect(), has_worked)
}

const PROGRAM: &str = "\
fun step(i) is return 2 * i + 1 end
fun square(n) requires n >= 0 ensures result = n * n is
  begin var i := 0; var s := 0; while i < n do (s := s + step(i); i := i + 1); return s end
end
fun other(x) ensures result >= 0 is return 5 end
k := 3;
assume m >= 0;
assert square(m) + k = m * m + 3;
print other(7)";

/// What becomes of `PROGRAM` after one edit.
fn edited(old: &str, new: &str) -> (String, bool) {
    let mut memory = Memory::default();
    assert_eq!(analyze(PROGRAM, &mut memory), ("pppp".to_owned(), true));
    assert!(PROGRAM.contains(old));
    analyze(&PROGRAM.replace(old, new), &mut memory)
}

#[test]
fn an_edit_that_cannot_affect_a_check_costs_it_nothing() {
    for (old, new) in [("return 5", "return 6"), ("other(7)", "other(k)"), ("k := 3", "k:=3 //\n")]
    {
        assert_eq!(edited(old, new), ("pppp".to_owned(), false), "{new}");
    }
}

#[test]
fn an_edit_to_a_callee_a_caller_or_an_earlier_statement_is_noticed() {
    assert!(edited("2 * i + 1", "2 * i + 2").0.starts_with('v'));
    assert_eq!(edited("assume m >= 0", "assume m >= -1").0, "ppp?");
    assert_eq!(edited("k := 3", "k := 4").0, "ppvp");
}

#[test]
fn nothing_is_remembered_as_proved_that_fails_after_a_random_edit() {
    let mut failures = 0;
    for seed in generate::seeds(0..60) {
        let shape = Shape { products: false, huge_numbers: false, ..Shape::everything(seed) };
        let (text, mut memory) = (generate::program(seed, &shape), Memory::default());
        let digits = text.match_indices(' ').map(|(at, _)| at + 1);
        let digits: Vec<_> = digits.filter(|at| text[*at..].starts_with(['1', '2', '3'])).collect();
        let Some(&at) = digits.get(seed as usize % digits.len().max(1)) else { continue };
        let changed = format!("{}7{}", &text[..at], &text[at + 1..]);
        analyze(&text, &mut memory);
        let (again, fresh) =
            (analyze(&changed, &mut memory).0, analyze(&changed, &mut Memory::default()).0);
        assert!(!again.chars().zip(fresh.chars()).any(|pair| pair == ('p', 'v')), "{changed}");
        failures += fresh.matches('v').count();
    }
    assert!(failures > 0);
}
