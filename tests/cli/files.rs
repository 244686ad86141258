//! Finding files, and writing them.

use crate::support::{Project, feed};

const FAULT: &str = "abort\n";
const NONE: [&str; 0] = [];

fn checked(project: &Project, args: &[&str]) -> Vec<String> {
    project.findings(args).iter().map(|found| found.replace(":1 reachable-abort", "")).collect()
}

#[test]
fn skipped_programs_are_counted_and_can_be_included() {
    let project = Project::new(&[
        ("a.imp", FAULT),
        ("b.w", FAULT),
        ("c.txt", "x := 1"),
        ("d.txt", "Hello; you!"),
    ]);
    let note = project.run(&["check"]).stderr;
    assert!(note.contains("skipped 2 files") && note.contains("--extensions txt,w "), "{note}");
    assert!(project.run(&["check", ".", "b.w"]).stderr.contains("skipped 1 file "));
    assert_eq!(checked(&project, &["--extensions", ".W"]), ["a.imp", "b.w"]);
    project.write("implint.toml", "extensions = ['w']\nexclude = ['*.txt']");
    assert_eq!(checked(&project, &[]), ["a.imp", "b.w"]);
    assert_eq!(project.run(&["check"]).stderr, "");
}

#[test]
fn exclusions_can_be_forced_and_hide_the_configurations_inside() {
    let project = Project::new(&[
        ("implint.toml", "exclude = ['old']"),
        ("old/implint.toml", "broken ="),
        ("old/p.imp", "x:=1;abort"),
        ("a.imp", FAULT),
    ]);
    assert_eq!(checked(&project, &[]), ["a.imp"]);
    assert_eq!(checked(&project, &["--force-exclude", "old/p.imp", "a.imp"]), ["a.imp"]);
    for command in ["check", "fmt"] {
        for path in ["old/p.imp", "old"] {
            let output = project.run(&[command, "--force-exclude", path]);
            assert_eq!((output.code, &*output.stderr), (0, ""), "{command} {path}");
        }
    }
    let piped = project.command(&["fmt", "--force-exclude", "--stdin-filename", "old/q.imp"]);
    assert_eq!(feed(piped, b"x:=1").stdout, "x:=1");
    project.write("implint.toml", "exclude = ['old']\nforce-exclude = true");
    assert_eq!(checked(&project, &["old/p.imp"]), NONE);
    let hooks = include_str!("../../.pre-commit-hooks.yaml");
    assert_eq!(hooks.matches("--force-exclude").count(), hooks.matches("entry:").count());
}

#[test]
fn a_chosen_configuration_excludes_wherever_it_lies() {
    let project = Project::new(&[
        ("settings/implint.toml", "exclude = ['old']"),
        ("work/old/p.imp", FAULT),
        ("work/a.imp", FAULT),
    ]);
    let config = ["--config", "settings/implint.toml"];
    assert_eq!(checked(&project, &config), ["work/a.imp"]);
    assert_eq!(
        checked(&project, &[&config[..], &["--force-exclude", "work/old/p.imp"]].concat()),
        NONE
    );
    let mut elsewhere = project.command(&["check", "--config", "implint.toml", "../work"]);
    elsewhere.current_dir(project.path("settings"));
    assert!(feed(elsewhere, b"").stdout.contains("Checked 1 file"));
}

#[test]
fn a_tracked_file_is_checked_although_it_is_ignored() {
    let names = ["a.imp", "out/b.imp", "out/gone.imp", "out/loose.imp"];
    let project = Project::new(&names.map(|name| (name, FAULT)));
    project.write(".gitignore", "out/\na.imp");
    for args in [&["init", "-q"][..], &["add", "-f", "a.imp", "out/b.imp", "out/gone.imp"]] {
        let mut git = std::process::Command::new("git");
        git.env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE");
        assert!(git.args(args).current_dir(project.path("")).status().unwrap().success());
    }
    std::fs::remove_file(project.path("out/gone.imp")).unwrap();
    assert_eq!(checked(&project, &[]), ["a.imp", "out/b.imp"]);
}

#[test]
fn standard_input_takes_the_name_and_the_settings_of_a_file() {
    let project = Project::new(&[("dir/implint.toml", "fail-on = 'never'")]);
    let args = ["check", "-", "--stdin-filename", "dir/new/p.imp", "--format", "concise"];
    let output = feed(project.command(&args), FAULT.as_bytes());
    assert!(output.code == 0 && output.stdout.starts_with("dir/new/p.imp:1:1"), "{output:?}");
    assert_eq!(project.run(&["check", "dir", "--stdin-filename", "p.imp"]).code, 2);
}

#[test]
fn a_report_makes_its_folder() {
    let project = Project::new(&[("a.imp", FAULT)]);
    assert_eq!(project.run(&["check", "-o", "new/folder/r.txt"]).code, 1);
    assert!(project.read("new/folder/r.txt").contains("reachable-abort"));
    assert_eq!(project.run(&["check", "--write-baseline", "ci/known.json"]).code, 0);
    assert_eq!(checked(&project, &["--baseline", "ci/known.json"]), NONE);
}

#[test]
fn a_diff_and_standard_output_keep_the_encoding() {
    let project = Project::new(&[]);
    for (old, new) in [
        (&b"\xE9:=1\n"[..], &b"\xE9 := 1\n"[..]),
        (b"\xEF\xBB\xBFx:=1\n", b"\xEF\xBB\xBFx := 1\n"),
        (b"\xFE\xFF\0x\0:\0=\x001\0\n", b"\xFE\xFF\0x\0 \0:\0=\0 \x001\0\n"),
    ] {
        project.write("a.imp", old);
        let input = std::fs::File::open(project.path("a.imp")).unwrap();
        assert_eq!(project.command(&["fmt", "-"]).stdin(input).output().unwrap().stdout, new);
        let diff = project.command(&["fmt", "--diff"]).output().unwrap().stdout;
        assert!(diff.ends_with(&[b"-", old, b"+", new].concat()), "{diff:?}");
    }
}

#[cfg(unix)]
mod unix {
    use std::fs;
    use std::os::unix::fs::{MetadataExt, symlink};

    use super::*;

    #[test]
    fn side_files_are_skipped_and_each_file_is_taken_once() {
        let project =
            Project::new(&[("a.imp", FAULT), ("._a.imp", "\0\x05\x16\x07"), ("sub/notes", "")]);
        symlink("someone@host.1", project.path(".#a.imp")).unwrap();
        symlink("a.imp", project.path("0.imp")).unwrap();
        assert_eq!(project.run(&["check"]).code, 1);
        for paths in [&[][..], &["sub/../a.imp", "a.imp", "./a.imp", "0.imp"]] {
            assert_eq!(checked(&project, paths), ["a.imp"]);
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn names_that_are_not_utf8_stay_apart() {
        use std::os::unix::ffi::OsStrExt;
        let project = Project::new(&[]);
        let write = |name: &[u8]| {
            fs::write(project.path("").join(std::ffi::OsStr::from_bytes(name)), FAULT)
        };
        write(b"\xE4.imp").unwrap();
        project.run(&["check", "--write-baseline", "known.json"]);
        write(b"\xF6.imp").unwrap();
        assert_eq!(checked(&project, &[]), [r"\xE4.imp", r"\xF6.imp"]);
        assert_eq!(checked(&project, &["--baseline", "known.json"]), [r"\xF6.imp"]);
        assert!(project.run(&["check", "--format", "sarif"]).stdout.contains("\"%F6.imp\""));
        assert!(project.run(&["check"]).stdout.contains(r"implint run $'\366'.imp"));
    }

    #[test]
    fn links_and_owners_are_kept() {
        let project =
            Project::new(&[("a.imp", "x:=1"), ("report", "a long old report, to be cut short")]);
        fs::hard_link(project.path("a.imp"), project.path("twin")).unwrap();
        fs::hard_link(project.path("report"), project.path("copy")).unwrap();
        symlink("target", project.path("dangling")).unwrap();
        // Only root can give a file away.
        std::os::unix::fs::chown(project.path("a.imp"), Some(1), Some(1)).ok();
        let identity =
            || project.path("a.imp").metadata().map(|m| (m.ino(), m.uid(), m.gid())).unwrap();
        let before = identity();
        project.run(&["fmt"]);
        assert_eq!((&*project.read("twin"), identity()), ("x := 1\n", before));
        for (named, other) in [("report", "copy"), ("dangling", "target")] {
            project.run(&["check", "-o", named]);
            assert_eq!(project.read(other), "Checked 1 file: no findings.\n");
        }
    }

    #[test]
    fn a_report_goes_through_open_descriptors() {
        let project = Project::new(&[("a.imp", "skip")]);
        let report = "Checked 1 file: no findings.\n";
        for script in [
            "echo old > log; \"$0\" check -o /dev/stdout >> log; echo new >> log",
            "{ echo old; \"$0\" check -o /dev/stdout; echo new; } > log",
            "echo old > log; \"$0\" check -o /dev/fd/3 3>> log; echo new >> log",
            "mkfifo pipe; \"$0\" check -o pipe & { echo old; cat pipe; echo new; } > log",
        ] {
            let mut shell = std::process::Command::new("sh");
            shell.args(["-c", script, env!("CARGO_BIN_EXE_implint")]).current_dir(project.path(""));
            assert_eq!(feed(shell, b"").stderr, "");
            assert_eq!(project.read("log"), format!("old\n{report}new\n"), "{script}");
        }
    }
}
