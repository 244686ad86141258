//! `implint.toml` and baselines.

use crate::support::Project;

const DEAD_STORE: &str = "x := 1;\nx := 2\n";
const NONE: [&str; 0] = [];

#[test]
fn the_nearest_configuration_holds_and_a_flag_wins() {
    let project = Project::new(&[
        ("implint.toml", "ignore = ['dead-store']\ninit = 'x=POS'"),
        ("one/a.imp", "assert x > 0;\ny := 1;\ny := 2"),
        ("two/implint.toml", "fail-on = 'error'"),
        ("two/b.imp", DEAD_STORE),
    ]);
    assert_eq!(project.findings(&[]), ["two/b.imp:1 dead-store"]);
    assert_eq!(project.run(&["check"]).code, 0);
    assert_eq!(project.run(&["check", "--fail-on", "warning"]).code, 1);
    assert_eq!(project.findings(&["one", "--init", "x=.."]), ["one/a.imp:1 assertion-fails"]);
    for flag in ["--select", "--extend-select"] {
        assert_eq!(project.findings(&["one", flag, "dead-store"]), ["one/a.imp:2 dead-store"]);
    }
    assert_eq!(project.findings(&["--config", "implint.toml"]), NONE);
    assert_eq!(project.run(&["check", "--config", "absent.toml"]).code, 2);
}

#[test]
fn run_takes_the_language_from_the_configuration_but_not_the_inputs() {
    let settings = "division = 'euclid'\ninit = 'x=POS'\npost = 'false'";
    let project = Project::new(&[("implint.toml", settings), ("a.imp", "y := (x - 7) / 2")]);
    let run = project.run(&["run", "a.imp", "--format", "json"]).json();
    assert_eq!([&run["outcome"], &run["state"]["y"]], ["terminated", "-4"]);
}

#[test]
fn exclude_applies_to_folders_and_not_to_named_files() {
    let project = Project::new(&[
        ("implint.toml", "exclude = ['./old', '*.draft.imp']"),
        ("old/deep/a.imp", DEAD_STORE),
        ("new/b.draft.imp", DEAD_STORE),
        ("new/old/c.imp", DEAD_STORE),
    ]);
    assert_eq!(project.findings(&[]), ["new/old/c.imp:1 dead-store"]);
    assert_eq!(project.findings(&["old/deep/a.imp"]), ["old/deep/a.imp:1 dead-store"]);
}

#[test]
fn a_mistake_in_the_configuration_is_placed_and_explained() {
    for (text, expected) in [
        ("\nfail_on = 'error'", "toml:2:1: unknown key `fail_on`; did you mean `fail-on`?"),
        ("domain = 'intervals'", "toml:1:10: unknown value `intervals`; did you mean `interval`?"),
        ("ignore = ['deadstore']", "unknown rule `deadstore`; did you mean `dead-store`?"),
        ("init = 'x=3..1'", "toml:1:8: in `x=3..1`: the range is empty"),
        ("no-witness = 'yes'", "toml:1:14: invalid type"),
        ("pre = 'x >'", "toml:1:7: "),
        ("exclude = ['a{']", "in `exclude`: "),
        ("domain\u{a0}= 'sign'", "this is not a plain space"),
        ("domain = “sign”", "only straight quotes"),
        ("domain = ", "toml:1:10: "),
    ] {
        let output = Project::new(&[("implint.toml", text), ("a.imp", "skip")]).run(&["check"]);
        assert!(output.code == 2 && output.stderr.contains(expected), "{text}: {output:?}");
    }
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn files_saved_on_windows_are_read() {
    let project = Project::new(&[("a.imp", DEAD_STORE)]);
    project.run(&["check", "--write-baseline", "known.json"]);
    project.write("known.json", utf16(&project.read("known.json")));
    project.write("implint.toml", utf16("# für alle\r\nbaseline = 'known.json'\r\n"));
    assert_eq!(project.findings(&[]), NONE);
}

#[test]
fn a_baseline_survives_moved_lines_and_counts_copies() {
    let project = Project::new(&[("src/a.imp", "print 1;\nx := 1;\nx := 2\n")]);
    assert_eq!(project.run(&["check", "--write-baseline", "known.json"]).code, 0);
    let with_baseline = ["--baseline", "known.json"];
    assert_eq!(project.findings(&with_baseline), NONE);
    project.write("src/a.imp", "// moved\n\nif ? then (\n    x  :=  1;\n    x := 3\n)");
    assert_eq!(project.findings(&with_baseline), NONE);
    project.write("src/a.imp", "x := 1;\nprint 1;\nx := 1;\nx := 2\n");
    assert_eq!(project.findings(&with_baseline), ["src/a.imp:1 dead-store"]);
    project.write("src/b.imp", "print 1;\nx := 1;\nx := 2\n");
    assert_eq!(project.findings(&["src/b.imp", "--baseline", "known.json"]).len(), 1);
}

#[test]
fn a_baseline_holds_however_the_path_is_spelt_and_changes_no_verdict() {
    let project =
        Project::new(&[("src/a.imp", "abort"), ("implint.toml", "baseline = 'ci/known.json'")]);
    assert_eq!(project.run(&["check"]).code, 2);
    project.write("ci/known.json", "");
    assert_eq!(project.run(&["check", "--write-baseline", "ci/known.json"]).code, 0);
    let absolute = project.path("src/a.imp");
    for path in ["./src", "ci/../src/a.imp", absolute.to_str().unwrap()] {
        let output = project.run(&["check", path, "--format", "json"]);
        assert_eq!(output.code, 0, "{output:?}");
        assert_eq!(output.json()["files"][0]["safety"], "unsafe");
    }
}

#[test]
fn other_files_are_neither_read_as_baselines_nor_written_over() {
    let project = Project::new(&[
        ("a.imp", DEAD_STORE),
        ("future.json", r#"{"version": 2, "entries": []}"#),
        ("report.json", r#"{"version": 1, "files": []}"#),
    ]);
    for (file, expected) in [
        ("a.imp", "not a baseline"),
        ("future.json", "version 2"),
        ("report.json", "not a baseline"),
    ] {
        let before = project.read(file);
        for flag in ["--baseline", "--write-baseline"] {
            let output = project.run(&["check", flag, file]);
            assert!(output.code == 2 && output.stderr.contains(expected), "{output:?}");
        }
        assert_eq!(project.read(file), before);
    }
    assert_eq!(project.run(&["check", "--output", "a.imp"]).code, 2);
    assert_eq!(project.read("a.imp"), DEAD_STORE);
}

#[test]
fn a_baseline_never_hides_a_syntax_error() {
    let project = Project::new(&[("p.imp", "x := (1 +")]);
    assert_eq!(project.run(&["check", "--write-baseline", "known.json"]).code, 1);
    assert!(!project.read("known.json").contains("syntax-error"));
    project.write("old.json", include_str!("version-1/baseline.json"));
    project.write("p.imp", "y := 1 / 0;\nx := (1 +");
    for baseline in ["known.json", "old.json"] {
        assert_eq!(project.findings(&["--baseline", baseline]), ["p.imp:2 syntax-error"]);
    }
}

#[test]
fn a_baseline_survives_formatting_semicolons_and_comments() {
    let project = Project::new(&[("old.json", include_str!("version-1/baseline.json"))]);
    let shown = |text: &str| {
        project.write("a.imp", text);
        project.findings(&["--baseline", "old.json", "--select", "division-by-zero"]).len()
    };
    for line in [
        "y := 1 / x",
        "y := 1 / x;",
        "y:=1/x // why",
        "y := (1 / x) (* so *)",
        "y := 1 / x; skip",
        "if ? then y := 1 / x",
    ] {
        assert_eq!(shown(&format!("x := 0;\n{line}")), 0, "{line}");
    }
    for line in ["z := 1 / x", "y := 2 / x", "y := 1 / x + 1", "if ? then y := 1/x else y := 1 /x"]
    {
        assert_eq!(shown(&format!("x := 0;\n{line}")), 1, "{line}");
    }
    project.write("a.imp", "t:=1;t:=2;if a>0 then(y:=1/(x);assert(y>0))else while b>0 do b:=b+1");
    project.run(&["check", "--write-baseline", "known.json"]);
    assert_eq!(project.run(&["fmt"]).stdout, "reformatted a.imp\n");
    assert!(project.findings(&[]).len() >= 4);
    assert_eq!(project.findings(&["--baseline", "known.json"]), NONE);
}

#[test]
fn reports_of_the_first_release_still_merge() {
    let project = Project::new(&[("shard.json", include_str!("version-1/shard.json"))]);
    let merged = project.run(&["merge", "shard.json"]);
    assert!(merged.code == 1 && merged.stdout.contains("2 | y := 1 / x"), "{merged:?}");
    assert!(merged.stdout.contains("implint run a.imp --division euclid"), "{merged:?}");
}

#[test]
fn the_kind_of_arrays_reaches_the_replay_command() {
    let project = Project::new(&[("implint.toml", "arrays = 'bounded'"), ("a.imp", "abort")]);
    assert!(project.run(&["check"]).stdout.contains("implint run a.imp --arrays bounded"));
    assert!(project.run(&["check", "--arrays", "total"]).stdout.contains("a.imp --arrays total"));
}
