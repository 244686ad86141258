//! The formats of reports, and shards.

use serde_json::{Value, json};

use crate::support::{Project, assert_snapshot};

const FORMATS: [&str; 8] =
    ["text", "concise", "json", "sarif", "github", "gitlab", "junit", "html"];

fn class() -> Project {
    Project::new(&[
        ("clean.imp", "i := 0;\nwhile i < 10 do\n  i := i + 1;\nassert i = 10\n"),
        ("late/fault.imp", "y := 0;\ninput x;\ny := 100 / (x - 7)\n"),
        ("unclosed.imp", "while x > 0 do (\n  x := x - 1\n"),
    ])
}

#[test]
fn each_format_looks_as_it_should() {
    let project = class();
    for format in FORMATS {
        let output = project.run(&["check", "--format", format]);
        assert_eq!((output.code, &*output.stderr), (1, ""), "{format}");
        let shown = match format {
            "sarif" => without_rules(output.json()),
            "json" => without_costs(&output.stdout),
            "html" => output
                .stdout
                .split("<main>")
                .nth(1)
                .unwrap()
                .split("</main>")
                .next()
                .unwrap()
                .into(),
            _ => output.stdout,
        };
        assert_snapshot("formats", format, &shown.replace(env!("CARGO_PKG_VERSION"), "VERSION"));
    }
    assert_snapshot("formats", "statistics", &project.run(&["check", "--statistics"]).stdout);
}

/// They change with the provers.
fn without_costs(report: &str) -> String {
    let mask = |line: &str| match line.split_once(": ") {
        Some((key, _)) if ["\"strategy\"", "\"steps\""].contains(&key.trim()) => {
            format!("{key}: ...\n")
        }
        _ => format!("{line}\n"),
    };
    report.lines().map(mask).collect()
}

#[test]
fn stats_give_each_check_its_strategy_and_cost() {
    let output = class().run(&["check", "clean.imp", "--stats", "--format", "json"]);
    let check = output.json()["files"][0]["checks"][0].take();
    let expected =
        format!("{} proved {} clean.imp:4:1", check["steps"], check["strategy"].as_str().unwrap());
    assert_eq!(Vec::from_iter(output.stderr.split_whitespace().skip(4)).join(" "), expected);
}

/// The rules' pages have tests of their own.
fn without_rules(mut log: Value) -> String {
    let rules = log["runs"][0]["tool"]["driver"]["rules"].take();
    for result in log["runs"][0]["results"].as_array().unwrap() {
        let rule = &rules[result["ruleIndex"].as_u64().unwrap() as usize];
        assert_eq!(rule["id"], result["ruleId"]);
        assert!(rule["help"]["markdown"].as_str().unwrap().contains("## "));
    }
    format!("{log:#}")
}

#[test]
#[cfg(unix)]
fn names_and_sources_stay_text() {
    let name = "<b>&\"a,b::100%\n::error::\x1b[31m é#.imp";
    let project = Project::new(&[(name, "x := 1; // </td><script>\x1b[2J\u{9b}\u{202e}\nx := 2")]);
    let report = |format| project.run(&["check", "--format", format]);
    for format in FORMATS {
        let text = report(format).stdout;
        assert!(!text.contains(['\x1b', '\u{9b}', '\u{202e}']), "{format}: {text}");
        assert!(!text.contains("\n::error::"), "{format}: {text}");
    }
    for text in ["junit", "html"].map(|format| report(format).stdout) {
        assert!(text.contains(r#"&lt;b&gt;&amp;&quot;a,b::100%\n::error::\u{1b}[31m é#.imp"#));
        assert!(!text.contains("<script>"));
    }
    assert_eq!(report("json").json()["files"][0]["path"], name);
    assert_eq!(report("gitlab").json()[0]["location"]["path"], name);
    assert!(report("github").stdout.contains("file=<b>&\"a%2Cb%3A%3A100%25%0A%3A%3Aerror%3A%3A"));
    let place = report("sarif").json()["runs"][0]["results"][0]["locations"][0].take();
    let uri = "%3Cb%3E%26%22a%2Cb%3A%3A100%25%0A%3A%3Aerror%3A%3A%1B%5B31m%20%C3%A9%23.imp";
    assert_eq!(place["physicalLocation"]["artifactLocation"]["uri"], uri);
}

#[test]
fn fingerprints_are_distinct_and_survive_moved_lines_and_absolute_paths() {
    let program = "x := 1;\nx := 1;\nx := 2\n";
    let project = Project::new(&[("a.imp", program), ("b.imp", program)]);
    let fingerprints = |path: &str| -> Vec<String> {
        let log = project.run(&["check", "--format", "sarif", path]).json();
        let results = log["runs"][0]["results"].as_array().unwrap();
        results.iter().map(|result| result["partialFingerprints"].to_string()).collect()
    };
    let before = fingerprints(".");
    assert_eq!(std::collections::BTreeSet::from_iter(&before).len(), 4);
    project.write("a.imp", format!("// new\nskip;\n  {program}"));
    assert_eq!(fingerprints(project.path("").canonicalize().unwrap().to_str().unwrap()), before);
}

#[test]
fn sarif_keeps_the_most_severe_results_that_github_takes() {
    let finding = |severity: &str| {
        let place = r#""line":1,"column":1,"end_line":1,"end_column":2"#;
        format!(r#"{{"rule":"r","severity":"{severity}","message":"m",{place}}}"#)
    };
    let findings = [vec![finding("note"); 25_000], vec![finding("error")]].concat().join(",");
    let file = r#""path":"a","safety":"safe","termination":"always","checks":[]"#;
    let report = format!(r#"{{"version":1,"files":[{{{file},"findings":[{findings}]}}]}}"#);
    let output =
        Project::new(&[("all.json", &report)]).run(&["merge", "all.json", "--format", "sarif"]);
    assert_eq!(output.stdout.matches("\"ruleId\"").count(), 25_000);
    assert!(output.stdout.contains("\"level\": \"error\",\n          \"locations\""));
    assert!(output.stderr.contains("of 25001 findings"), "{}", output.stderr);
}

#[test]
fn jobs_and_shards_change_no_byte() {
    let (project, elsewhere) = (class(), Project::new(&[]));
    project.write("late/implint.toml", "var-scope = 'dynamic'\ninit = 'y=1..'\nfail-on = 'error'");
    (0..9).for_each(|n| project.write(&format!("{n}.imp"), format!("assert x != {n}")));
    let check = |flags: &[&str]| project.run(&[&["check", ".", "absent.imp"], flags].concat());
    for index in 1..=3 {
        let shard = check(&["--shard", &format!("{index}/3"), "--format", "json"]);
        assert!((1..12).contains(&shard.json()["files"].as_array().unwrap().len()));
        elsewhere.write(&format!("{index}.json"), shard.stdout);
    }
    for format in FORMATS {
        let whole = check(&["--format", format, "--jobs", "1"]);
        assert_eq!(check(&["--format", format, "--jobs", "5"]).stdout, whole.stdout, "{format}");
        let merged = elsewhere.run(&["merge", "3.json", "1.json", "2.json", "--format", format]);
        assert_eq!((merged.code, merged.stdout), (whole.code, whole.stdout), "{format}");
    }
}

#[test]
fn merge_refuses_what_is_not_one_whole_run() {
    let project = class();
    let save = |name: &str, flags: &[&str]| {
        project.run(&[&["check", "--format", "json", "--output", name], flags].concat());
    };
    save("1", &["--shard", "1/2"]);
    save("2", &["--shard", "2/2"]);
    save("of-3", &["--shard", "2/3"]);
    save("fewer-files", &["--shard", "2/2", "late"]);
    save("fewer-rules", &["--shard", "2/2", "--ignore", "dead-store"]);
    save("whole", &[]);
    project.write("cut", &project.read("2")[..40]);
    project.write("future", json!({"version": 2}).to_string());
    for (reports, expected) in [
        (&["1"][..], "shard 2/2 is missing"),
        (&["1", "2", "1"], "shard 1/2 is repeated"),
        (&["1", "of-3"], "shards of different runs"),
        (&["1", "fewer-files"], "shards of different runs"),
        (&["1", "fewer-rules"], "shards of different runs"),
        (&["1", "2", "whole"], "whole is not a shard"),
        (&["whole", "whole"], "clean.imp is reported twice"),
        (&["1", "cut"], "cut: not a report"),
        (&["future"], "version 2"),
    ] {
        let output = project.run(&[&["merge"], reports].concat());
        assert_eq!((output.code, &*output.stdout), (2, ""), "{reports:?}");
        assert!(output.stderr.contains(expected), "{reports:?}: {output:?}");
    }
    assert_eq!(project.run(&["merge", "whole"]).stdout, project.run(&["check"]).stdout);
    assert_eq!(project.run(&["merge", "1", "2", "--fail-on", "never"]).code, 0);
    for shard in ["0/2", "3/2", "1", "1/0"] {
        assert_eq!(project.run(&["check", "--shard", shard]).code, 2, "{shard}");
    }
}

#[test]
fn junit_names_are_unique() {
    let project = Project::new(&[
        ("a.imp", "y := 1 / a / b"),
        ("b.imp", "y := 1 / a / b"),
        ("c.imp", "skip"),
        ("d.imp", "skip"),
    ]);
    let report = project.run(&["check", "--format", "junit"]).stdout;
    let names = report.split("<testcase name=\"").skip(1).map(|rest| rest.split('"').next());
    assert_eq!(names.collect::<std::collections::BTreeSet<_>>().len(), 6, "{report}");
}

#[test]
fn github_gets_errors_first_and_the_rest_in_the_summary() {
    let project = Project::new(&[("a.imp", &"x := 1;\n".repeat(13)), ("z.imp", "abort")]);
    let summary_after = |before: &str| {
        project.write("summary", before);
        let mut command = project.command(&["check", "--format", "github"]);
        command.env("GITHUB_STEP_SUMMARY", project.path("summary"));
        assert!(crate::support::feed(command, b"").stdout.starts_with("::error "));
        project.read("summary").strip_prefix(before).unwrap().to_owned()
    };
    let summary = summary_after("earlier\n");
    let listed: Vec<_> =
        summary.lines().filter_map(|line| line.strip_prefix("    ")?.split(' ').next()).collect();
    assert_eq!(listed, ["a.imp:11:1:", "a.imp:12:1:"]);
    let cut = summary_after(&"x".repeat((1 << 20) - 200));
    assert!(cut.len() <= 200 && cut.contains("The log has 2 more findings."), "{cut}");
}

#[test]
fn the_page_says_what_was_asked_and_who_passed() {
    let project = Project::new(&[("a.imp", "y := n"), ("b.imp", "y := 0"), ("c.imp", "y :=")]);
    let page = project
        .run(&["check", "--format", "html", "--pre", "n > 0", "--post", "y = old(n)"])
        .stdout;
    for expected in [
        "<b>1 of 3 files passed.</b> 1 has a syntax error.",
        "Precondition <code>n &gt; 0</code>. Postcondition <code>y = old(n)</code>.",
        "<span class=\"badge syntax-error\">syntax error</span>",
    ] {
        assert!(page.contains(expected), "{expected}");
    }
}
