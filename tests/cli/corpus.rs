//! The reports of `check` and `analyze` for each program in `corpus/`.

use std::fs;
use std::path::Path;

use crate::support::{assert_snapshot, command, feed};

/// The sorted names in a folder of the project, without their extensions.
fn names_in(folder: &str) -> Vec<String> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let name = |path: &Path| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let mut names: Vec<_> = entries.map(|entry| name(&entry.unwrap().path())).collect();
    names.sort();
    names
}

/// Pins one snapshot for each program of `topic`, and gives the exit codes of `check`.
fn pin(topic: &str) -> Vec<i32> {
    let names = names_in(&format!("corpus/{topic}"));
    let pin_one = |name: &String| {
        let path = format!("corpus/{topic}/{name}.imp");
        let [check, analyze] = ["check", "analyze"].map(|it| feed(command(&[it, &path]), b""));
        let text = format!(
            "$ implint check {path}\n{}{}\n$ implint analyze {path}\n{}{}",
            check.stdout, check.stderr, analyze.stdout, analyze.stderr
        );
        assert_snapshot(&format!("corpus/{topic}"), name, &text);
        check.code
    };
    let codes = names.iter().map(pin_one).collect();
    assert_eq!(names_in(&format!("snapshots/corpus/{topic}")), names, "a snapshot has no program");
    codes
}

macro_rules! topics {
    ($($topic:ident: $codes:pat),*) => {
        $(
            #[test]
            fn $topic() {
                let codes = pin(stringify!($topic));
                assert!(codes.iter().all(|code| matches!(code, $codes)), "{codes:?}");
            }
        )*

        #[test]
        fn every_topic_is_pinned() {
            assert_eq!(names_in("corpus"), [$(stringify!($topic)),*]);
        }
    };
}

topics!(classics: 0, clean: 0, faults: 1, procedures: 0, proofs: 0, termination: 0 | 1, tour: 0 | 1);
