//! Programs at and past the limits, and programs that invite an exponential cost.

use crate::support::{command, feed, implint, report};

fn nested(opener: &str, inside: &str, closer: &str, depth: usize) -> String {
    [&opener.repeat(depth), inside, &closer.repeat(depth)].concat()
}

fn sum(terms: usize) -> String {
    format!("x := 1{}", " + 1".repeat(terms - 1))
}

#[test]
fn past_a_limit_the_refusal_names_it() {
    let cases = [
        (nested("while ? do ", "skip", "", 1_001), "1000 levels"),
        (nested("(", "skip", ")", 100_000), "1000 levels"),
        (nested("skip [] ", "skip", "", 2_000), "1000 levels"),
        (nested("begin", &" skip; var x := 1;".repeat(2_000), "end", 1), "1000 levels"),
        (nested("try ", "skip", " catch e do skip end", 1_001), "1000 levels"),
        (format!("x := {}", nested("abs(v[", "1", "])", 50_000)), "10000 operators"),
        (
            format!("assume {}", nested("(forall i in 0 .. 1 : ", "true", ")", 20_000)),
            "10000 operators",
        ),
        (sum(100_000), "10000 operators"),
        (format!("x := {}", nested("(", "1", ")", 100_000)), "10000 operators"),
        (format!("assume {}", nested("not ", "true", "", 100_000)), "10000 operators"),
        (format!("x := {}", "9".repeat(10_001)), "10000 digits"),
        (format!("{} := 1", "x".repeat(1_001)), "1000 bytes"),
    ];
    for (program, limit) in cases {
        for subcommand in ["check", "run"] {
            let output = implint(&[subcommand], &program);
            let said = output.stdout + &output.stderr;
            assert!(output.code == 1 && said.contains(limit) && said.len() < 5_000, "{said}");
        }
    }
}

#[test]
fn a_file_that_is_too_large_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 30).unwrap();
    let output = feed(command(&["check", file.path().to_str().unwrap()]), b"");
    assert!(output.code == 1 && output.stdout.contains("limit of 128 MiB"), "{output:?}");
}

#[test]
fn the_deepest_programs_are_analyzed_on_worker_threads() {
    let programs = [
        sum(10_000) + "; assert x = 10000",
        format!("x := 1; assert {}", nested("(", "x = 1", ")", 9_999)),
        format!("x := {}; assert x = 1", nested("-(", "1", ")", 5_000)),
        format!("x := 1; {}", nested("if ? then (", "assert x = 1", ")", 1_000)),
        format!("x := 1; {}; assert x = 1", nested("while ? do (", "y := 1", ")", 200)),
        format!("x := {}; assert x > 0", "9".repeat(10_000)),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (index, program) in programs.iter().enumerate() {
        std::fs::write(folder.path().join(format!("{index}.imp")), program).unwrap();
        assert_eq!(implint(&["run"], program).code, 0);
        assert_eq!(implint(&["fmt"], program).code, 0);
    }
    let output = feed(
        command(&["check", "--format", "json", "--jobs", "2", folder.path().to_str().unwrap()]),
        b"",
    )
    .json();
    let verdicts: Vec<_> =
        output["files"].as_array().unwrap().iter().map(|file| &file["safety"]).collect();
    assert_eq!(verdicts, ["safe"; 6]);
}

#[test]
fn nothing_is_exponential() {
    let branches: String =
        (0..300).map(|n| format!("if a{n} > 0 then x := x + 1 else x := x + 2; ")).collect();
    let cases = [
        (format!("if {} then assert x > 0", nested("(", "(x) > 0", ")", 60)), "terminated"),
        (format!("x := 0; {branches} assert x >= 300"), "terminated"),
        (format!("x := 2; {} assert x >= 0", "x := x * x; ".repeat(200)), "out-of-fuel"),
        (format!("{}; assert x = 1", nested("repeat ", "x := 1", " until true", 60)), "terminated"),
        ("begin proc p is (call p; call p); call p end".to_owned(), "out-of-fuel"),
    ];
    for (program, outcome) in cases {
        assert_eq!(report(&[], &program)["safety"], "safe", "{program}");
        assert_eq!(implint(&["run", "--format", "json"], &program).json()["outcome"], outcome);
    }
}

#[test]
fn a_deep_nest_keeps_the_bound_that_a_counter_moves_away_from() {
    let nest =
        nested("while ? do (", "a := a + 1; b := b - 2; c := 4; d := d + 1; d := d - 2", ")", 30);
    let safety = |claim: &str| {
        let program = format!("a := 3; b := 3; c := 3; d := 3; {nest}; assert {claim}");
        report(&["--domain", "interval", "--no-witness"], &program)["safety"].take()
    };
    assert_eq!(safety("a >= 3 and b <= 3 and c >= 3"), "safe");
    for wrong in ["a <= 9", "b >= 0", "c = 3", "d >= 0"] {
        assert_eq!(safety(wrong), "unknown", "{wrong}");
    }
}

#[test]
fn inlining_counts_the_size_of_statements() {
    let long = format!("x := x{}", " / d".repeat(400));
    let calls = |name: &str, times| format!("call {name}; ").repeat(times);
    let (q, main) = (calls("p", 30), calls("q", 300));
    let program = format!("d := 1; begin proc p is {long}; proc q is ({q}); {main} end");
    assert_eq!(report(&[], &program)["safety"], "safe");
}

#[test]
fn random_bytes_are_a_syntax_error() {
    for seed in 0..8 {
        let mut bytes = vec![0; 50_000];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        for subcommand in ["check", "run", "fmt"] {
            let output = feed(command(&[subcommand, "-"]), &bytes);
            assert!(
                output.code == 1 && (output.stdout + &output.stderr).contains("syntax-error"),
                "{seed}"
            );
        }
    }
}
