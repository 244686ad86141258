//! Which files `check` reads, how it ends, and its manners.

use std::process::Stdio;

use crate::support::{Project, command, feed, implint};

const DEAD_STORE: &str = "x := 1;\nx := 2\n";

#[test]
fn a_folder_means_its_programs_that_git_does_not_ignore() {
    let project = Project::new(&[
        ("b.while", DEAD_STORE),
        ("a/deep/z.imp", DEAD_STORE),
        (".hidden/h.IMP", DEAD_STORE),
        ("notes.txt", DEAD_STORE),
        ("build/out.imp", DEAD_STORE),
        (".git/old.imp", DEAD_STORE),
        (".gitignore", "build/\n"),
    ]);
    let all = [".hidden/h.IMP:1 dead-store", "a/deep/z.imp:1 dead-store", "b.while:1 dead-store"];
    assert_eq!(project.findings(&[]), all);
    assert_eq!(project.findings(&["b.while", ".", "a"]), all);
    let named = ["build/out.imp:1 dead-store", "notes.txt:1 dead-store"];
    assert_eq!(project.findings(&["notes.txt", "build/out.imp"]), named);
}

#[test]
fn a_folder_without_programs_is_a_wrong_call() {
    let output = Project::new(&[("src/notes.txt", "")]).run(&["check", "src"]);
    assert_eq!((output.code, &*output.stdout), (2, ""));
    assert!(output.stderr.starts_with("error: no IMP file in `src`"), "{output:?}");
}

#[test]
fn bad_files_stop_no_others() {
    let project = Project::new(&[("a.imp", "x := "), ("c.imp", DEAD_STORE)]);
    project.write("b.imp", b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03");
    let mut found = project.findings(&[]);
    found.dedup();
    assert_eq!(found, ["a.imp:1 syntax-error", "b.imp:1 syntax-error", "c.imp:1 dead-store"]);
    assert_eq!(project.run(&["check"]).code, 1);
    let output = project.run(&["check", "absent.imp", "c.imp"]);
    assert_eq!(output.code, 2);
    assert!(output.stderr.starts_with("error: cannot read absent.imp: "), "{output:?}");
    assert!(output.stdout.ends_with("Checked 1 file: 1 warning. Could not check 1 path.\n"));
}

#[test]
fn fail_on_decides_the_status() {
    let codes = |program| {
        ["note", "warning", "error", "never"]
            .map(|l| implint(&["check", "--fail-on", l], program).code)
    };
    assert_eq!(codes("skip"), [0, 0, 0, 0]);
    assert_eq!(codes(DEAD_STORE), [1, 1, 0, 0]);
    assert_eq!(codes("abort"), [1, 1, 1, 0]);
    assert_eq!(implint(&["check"], DEAD_STORE).code, 1);
}

#[test]
fn rules_are_chosen_by_name() {
    let project =
        Project::new(&[("a.imp", "x := 1;\nx := 2;\nif ? then abort"), ("b.imp", "x :=")]);
    let (store, abort, syntax) =
        ("a.imp:1 dead-store", "a.imp:3 reachable-abort", "b.imp:1 syntax-error");
    assert_eq!(project.findings(&["--select", "reachable-abort"]), [abort, syntax]);
    assert_eq!(project.findings(&["--ignore", "dead-store,syntax-error"]), [abort, syntax]);
    let both = project.findings(&["--select", "dead-store", "--extend-select", "reachable-abort"]);
    assert!([store, abort, syntax].iter().all(|finding| both.contains(&finding.to_string())));
    let output = project.run(&["check", "--select", "dead-stor"]);
    assert_eq!(output.code, 2);
    assert!(output.stderr.contains("did you mean `dead-store`?"), "{output:?}");
}

#[test]
#[cfg(unix)]
fn the_printed_command_replays_the_failure_in_a_shell() {
    let program = "input k;\nbegin var d := 1; proc p is y := x' / (d + k);\n\
        begin var d := 3; if x' = -2 then call p end end";
    let project = Project::new(&[("-it's $HOME\n.imp", program)]);
    let flags = ["check", "--var-scope", "dynamic", "--division", "euclid", "--pre", "y > 4"];
    let report = project.run(&flags).stdout;
    let replay = report.lines().find_map(|line| line.split_once("replay it with: ")).unwrap().1;
    assert!(replay.ends_with("--division euclid --var-scope dynamic --pre 'y > 4'"), "{replay}");
    let mut shell = std::process::Command::new("bash");
    let script = format!("implint() {{ \"$0\" \"$@\"; }}; {replay} --format json");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_implint")]).current_dir(project.path(""));
    assert_eq!(feed(shell, b"").json()["outcome"], "division-by-zero");
}

#[test]
fn one_specification_grades_a_folder() {
    let project = Project::new(&[("right.imp", "y := n + n; n := 0"), ("wrong.imp", "y := n + 2")]);
    let flags = ["check", "--format", "json", "--pre", "n >= 0", "--post", "y = 2 * old(n)"];
    let files = project.run(&flags).json()["files"].take();
    assert_eq!([&files[0]["safety"], &files[1]["safety"]], ["safe", "unsafe"]);
    assert!(project.run(&[&flags[..1], &flags[3..]].concat()).stdout.contains("--> wrong.imp"));
    assert_eq!(project.run(&["check", "--post", "y = "]).code, 2);
}

#[test]
fn a_name_that_a_program_lacks_gets_a_note() {
    let output = implint(&["check", "--init", "x=1,y=2"], "assert x = 1");
    assert_eq!(
        (output.code, &*output.stderr),
        (0, "note: - has no variable `y`, which --init names\n")
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let project = Project::new(&[("a.imp", DEAD_STORE)]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output =
        project.command(&["check"]).stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(1), &b""[..]));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let project = Project::new(&[("a.imp", "skip")]);
    let output = project.command(&["check"]).stdout(full).stderr(Stdio::piped()).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(output.stderr.starts_with(b"error: cannot write the output: "));
}

#[test]
fn colour_obeys_pipes_and_the_environment() {
    let is_coloured = |flags: &[&str], variables: &[&str]| {
        let mut command = command(&[&["check", "-"], flags].concat());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command.envs(variables.iter().map(|name| (name, "1")));
        feed(command, DEAD_STORE.as_bytes()).stdout.contains('\x1b')
    };
    assert!(!is_coloured(&[], &[]));
    assert!(is_coloured(&[], &["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&[], &["CLICOLOR_FORCE", "NO_COLOR"]));
    assert!(is_coloured(&["--color", "always", "--format", "concise"], &["NO_COLOR"]));
    assert!(!is_coloured(&["--color", "always", "--format", "json"], &[]));
}

#[test]
fn a_huge_line_is_shown_in_part() {
    let program = format!("{0}x := 1; x := 2; {0}skip", "print é; ".repeat(3000));
    let report = implint(&["check"], &program).stdout;
    assert!(
        report.contains("--> -:1:27001") && report.contains("é; x := 1; x := 2; print"),
        "{report}"
    );
    assert!(report.len() < 1500, "{report}");
}

#[test]
fn every_command_has_help_completions_and_a_manual_page() {
    let project = Project::new(&[]);
    let help = project.run(&["--help"]).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let names: Vec<_> = names.filter(|name| *name != "help").collect();
    assert!(names.contains(&"check") && names.contains(&"man"), "{help}");
    assert_eq!(project.run(&["man", "--into", "man1"]).code, 0);
    let completions = project.run(&["completions", "fish"]).stdout;
    let manual = include_str!("../../docs/commands.md");
    for name in names {
        assert!(project.run(&[name, "--help"]).stdout.contains("Usage: implint"), "{name}");
        assert!(project.read(&format!("man1/implint-{name}.1")).contains(".SH SYNOPSIS"));
        assert!(completions.contains(&format!("-a \"{name}\"")), "{name}");
        assert!(manual.contains(&format!("| `{name}")), "docs/commands.md lacks {name}");
    }
    assert!(project.run(&["man"]).stdout.contains(".TH implint 1"));
}
