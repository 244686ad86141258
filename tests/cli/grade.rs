//! `implint grade`.

use serde_json::Value;

use crate::support::{Project, assert_snapshot, command, feed};

const SQUARE: &str = include_str!("../../examples/square/assignment.toml");
const RIGHT: &str = "r := 0; i := 0; while i < n do (r := r + n; i := i + 1)";

fn assignment(head: &str, goals: &[&str]) -> String {
    let goal = |(index, goal)| format!("[[goal]]\nname = 'g{index}'\npoints = 1\n{goal}\n");
    format!("version = 1\n{head}\n{}", goals.iter().enumerate().map(goal).collect::<String>())
}

fn submissions(project: &Project, args: &[&str]) -> Vec<Value> {
    let output = project.run(&[&["grade", "a.toml", "--format", "json"], args].concat());
    assert_eq!((output.code, output.stderr.as_str()), (0, ""));
    output.json()["submissions"].as_array().unwrap().clone()
}

/// Each line has the first letter of each goal's verdict, or `.` for any, and then a submission.
/// `$R` is a right solution, and `¶` starts a line.
fn assert_verdicts(assignment: &str, reference: &str, table: &str) {
    let project = Project::new(&[("a.toml", assignment), ("solution.imp", reference)]);
    let rows: Vec<_> = table.lines().filter_map(|line| line.trim().split_once(' ')).collect();
    for (index, (_, text)) in rows.iter().enumerate() {
        project
            .write(&format!("class/{index:02}.imp"), text.replace("$R", RIGHT).replace('¶', "\n"));
    }
    let (graded, mut wrong) = (submissions(&project, &["class"]), Vec::new());
    assert_eq!(graded.len(), rows.len());
    for ((letters, text), submission) in rows.iter().zip(graded) {
        for (letter, goal) in letters.chars().zip(submission["goals"].as_array().unwrap()) {
            if letter != '.' && !goal["verdict"].as_str().unwrap().starts_with(letter) {
                wrong.push(format!("{letters} {text}\n    {goal}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn honest_work_gets_its_points() {
    assert_verdicts(
        SQUARE,
        "",
        "
        ppf r := 0; m := n; while n > 0 do (r := r + m; n := n - 1)
        ppf input n; unused := 1; unused := 2; $R; print r
        ppf print \"n?\"; k := 0; n := read(); $R
        ppf { n >= 0 } r := 0; i := n; while i != 0 do { true } (r := r + n; i := i - 1)
        ppf if n < 0 then halt; assume n > -5; $R
        ppf if n = 0 then (r := 0; return); $R
        ppf r := 0; for i := 1 to n do r += n
        ppf fun f(k) requires k >= 0 is if k = 0 then return 0; return f(k - 1) + k + k - 1 end r := f(n)
        ppf def sq(k) = k * k; $R; assert r = sq(n)
        ppf n := 0; r := 0; input n; $R
        ppf { n = N and n >= 0 } $R { r = N * N }
        ppp r := 0; i := 0; while i < n do { r = i * i and i <= n and n = old(n) } variant n - i (r := r + i + i + 1; i := i + 1)
        ppp { n >= 0 } input n; r := 0; i := 0; while i < n do { r = i * n and i <= n and n = old(n) } (r := r + n; i := i + 1) { r = old(n)² }
        fpf i := 0; while i < n do (r := r + n; i := i + 1)
        fpf r := 0; i := 1; while i < n do (r := r + n; i := i + 1)
        fpf r := 0; i := 0; while i < n and i < 5000 do (r := r + n; i := i + 1)
        fff r := (n +
        ",
    );
}

#[test]
fn giving_up_earns_nothing() {
    assert_verdicts(
        SQUARE,
        "",
        "
        fff assume false
        fff halt
        fff { n = 0 } r := 0
        fff r := 0¶pre n = 0
        fff r := ?; s := 0; i := 0; while i < n do (s := s + 1; i := i + 1); assume n = 1 and r = s
        fff fun f(k) requires k = 0 is return 0 end r := f(n)
        fpf fun f(k) ensures result = k * k is return 0 end r := f(n)
        fff r := [0, -1]
        fff while true do { true } skip
        fff while n > 1 do skip; r := n
        fff while ? do skip; $R
        fff fun f(k) is return f(k) end r := f(n)
        fff def bad(k) = bad(k) + 1; r := 0; assert bad(n) = 0
        fff x := 7; while x != 0 do x := (x + x + x) mod 1000003; r := 0
        f.f i := 0; while i < 1000000000000 do i := i + 1; r := 0
        f.f if n > 1 then (i := 0; while i < 1000000000000 do i := i + 1); r := n
        f.f fun w(k) is if k > 0 then (call w(k - 1); call w(k - 1)) end call w(n + 15); r := 0
        f.f fun w(k) is if k > 0 then (call w(k - 1); call w(k - 1)) end r := n; if n > 1 then (call w(n + n + n + n + 11); r := 4)
        f.f r := n; if n >= 2 then (for i := 1 to 500 do for j := 1 to 500 do skip; r := 4)
        fff { r = n } x := 1
        fpf n := 0; r := 0
        fpf input n; input n; $R
        fpf n := ?; $R
        fpf begin var n := 0; input n; $R end
        fpf r := ?
        fpf input r
        fpf if n > 1 then abort; r := n
        fpf if n > 1 then throw hard; r := n
        fpf if n > 1 then return; r := n
        fpf return; $R
        fpf begin var r := 0; $R end
        fpf // implint: allow-file assertion-fails, assertion-unproved¶r := 0
        f.f r := 0; if false then
        f.f r := 0 /*
        ",
    );
}

#[test]
fn a_forbidden_operator_is_found_in_every_spelling() {
    assert_verdicts(
        SQUARE,
        "",
        "
        fff r := n × n
        fff r := n; r *= n
        fff r := n²
        fff r := n^2
        fff r := n ** 2
        fff r := pow(n, 2)
        fff r := (n + 1)! / n!; $R
        fff x := 3n; $R
        fff def sq(k) = k * k; r := sq(n)
        fff def sq(k) = k * k; def f(k) = sq(k); r := f(n)
        fff fun set(k) is r := k; return 0 end skip; assert set(n * n) = 0
        fff fun more() is r := r + 1; return 0 end r := 0; for i := 0 to n do for j := 0 to n do assert r = n * n or more() = 0
        fff fun set(k) is r := k; return 0 end fun f() ensures set(n * n) = 0 is skip end call f()
        ",
    );
    let others = assignment("forbid = ['%', 'while', 'recursion', '-']", &["post = 'r = 0'"]);
    assert_verdicts(
        &others,
        "",
        "
        p r := -1 + 1
        p fun f() is return 0 end r := f()
        f r := 0 mod 2
        f for i := 1 to 2 do r := 0
        f repeat r := 0 until true
        f r := 1; r--
        f fun f(k) is if k then return g(0); return 0 end fun g(k) is return f(k) end r := f(1)
        f begin proc p is if false then call p; call p end; r := 0
        ",
    );
}

#[test]
fn the_names_of_the_assignment_keep_their_meaning() {
    let head = "pre = 'n >= 0'\nforbid = ['fact']\ndefinitions = 'def t(k) = (if k <= 0 then 0 else t(k - 1) + k);'";
    assert_verdicts(
        &assignment(head, &["post = 'r = fact(old(n))'", "post = 's = t(old(n))'\nproof = true"]),
        "",
        "
        pf r := 1; while n > 0 do (r := r * n; n := n - 1)
        ff def fact(k) = 1; r := 1
        ff fun fact(k) is return r end skip
        ff r := n!
        ff def t(k) = 0; s := 0
        ff s := t(n)
        fp s := 0; i := 0; while i < n do { s = t(i) and 0 <= i <= n and n = old(n) } (i := i + 1; s := s + i)
        ",
    );
}

#[test]
fn a_reference_is_compared_on_its_outputs() {
    let goals = ["same-as = 'solution.imp'\noutputs = ['r']"];
    assert_verdicts(
        &assignment("pre = 'n >= 0'", &goals),
        RIGHT,
        "
        p $R; print 1
        p r := n * n; i := 7
        p i := array(3); r := n * n
        p r := 0; k := 1; while n > 0 do (r := r + k; k := k + 2; n := n - 1)
        f n := 0; r := 0
        f assume n = 0; r := 0
        f while n != 0 do skip; r := 0
        f $R; if n = 4711 then r := 0
        ",
    );
    // Bounds would stop the reference, and leave nothing to compare.
    assert_verdicts(&assignment("", &goals), "t[-1] := n; r := t[-1]", "p r := n\nf w := array(1)");
}

#[test]
fn functions_and_arrays_are_graded() {
    let largest = "post = '(forall k in 0 .. len(v) - 1 : old(v)[k] <= m) and (exists k in 0 .. len(v) - 1 : old(v)[k] = m) and len(v) = len(old(v))'";
    let body = "begin var b := w[0]; var i := 1; while i < len(w) do (if w[i] > b then b := w[i]; i := i + 1); return b end";
    assert_verdicts(
        &assignment(
            "pre = 'len(v) > 0'\ncall = 'm := largest(v)'",
            &[largest, "same-as = 'solution.imp'"],
        ),
        &format!("fun largest(w[]) is {body} end"),
        &format!(
            "
            pp fun largest(w[]) is {body} end a := {{1, 2}}; print largest(a)
            pp FIRST := 0; fun largest(w[]) is begin var b := w[FIRST]; for i := len(w) - 1 downto 0 do b := max(b, w[i]); return b end end
            ff fun largest(w[]) is return w[0] end
            ff fun largest(w[]) is w := array(0); return 0 end
            ff fun largest(w[]) requires len(w) = 1 is return w[0] end
            ff fun largest(w) is return w end
            ff fun other(w[]) is {body} end
            "
        ),
    );
    let square = assignment("call = 'r := f(n)'", &["post = 'r = n * n'"]);
    assert_verdicts(&square, "", "p def f(k) = k * k;\nf fun f(k) is return n * n end");
    let copy = assignment(
        "",
        &["post = 'len(w) = len(v) and (forall k in 0 .. len(w) - 1 : w[k] = old(v)[k])'"],
    );
    assert_verdicts(&copy, "", "p w := v\nf w := array(len(v))\nf w := 0");
}

#[test]
fn steps_warnings_and_partial_results_are_goals() {
    let goals = ["steps = 'O(n)'", "clean = true", "post = 'r = old(n) * old(n)'\npartial = true"];
    assert_verdicts(
        &assignment("pre = 'n >= 0'", &goals),
        "",
        "
        ppp $R
        ppp input n; if n < 0 then r := 0 else r := n * n + 0 / (n + 1)
        fpp r := 0; for i := 1 to n do for j := 1 to n do r := r + 1
        fp. r := (sum i in 1 .. n : n)
        pfp // implint: allow-file dead-store¶r := 1; r := n * n
        fff assume n < 9; $R
        ffp while n = 3 do skip; $R
        ",
    );
}

#[test]
fn steps_are_measured_on_the_hard_inputs_that_the_precondition_allows() {
    let rule = |pre: &str, class: &str, table| {
        assert_verdicts(
            &assignment(&format!("pre = '{pre}'"), &[&format!("steps = '{class}'")]),
            "",
            table,
        )
    };
    rule(
        "n >= 0 and n <= 30",
        "O(n)",
        "f fun f(k) is if k < 2 then return k; return f(k - 1) + f(k - 2) end r := f(n)",
    );
    rule("n >= 2", "O(sqrt n)", "f d := 2; while n % d != 0 do d := d + 1");
    rule(
        "a >= 100 and b > 0",
        "O(log n)",
        "t while b != 0 do a, b := b, a % b
         f g := min(a, b); while a % g != 0 or b % g != 0 do g := g - 1",
    );
}

#[test]
fn a_postcondition_that_a_submission_can_suit_to_itself_gets_a_warning() {
    let said = |pre: &str, post: &str| {
        let text = assignment(&format!("pre = '{pre}'"), &[&format!("post = '{post}'")]);
        Project::new(&[("a.toml", &text), ("s.imp", "skip")])
            .run(&["grade", "a.toml", "s.imp"])
            .stderr
    };
    assert!(said("n >= 0", "r = n * n").contains("a.toml:6:8: `n` is its last value"));
    assert!(
        said("len(v) > 0", "(forall k in 0 .. len(v) - 1 : old(v)[k] <= m)").contains("`len(v)`")
    );
    assert_eq!(said("n >= 0", "r = n * n and n = old(n)"), "");
}

#[test]
fn an_undecided_goal_is_tested_and_a_hidden_one_gives_no_reason() {
    let goals = [
        "post = 'n = 1'",
        "post = 'n = 1'\nrequire-proof = true",
        "post = 'n = 271828'\nhidden = true",
    ];
    let collatz = "while n != 1 do if n % 2 = 0 then n := n / 2 else n := 3 * n + 1";
    let project =
        Project::new(&[("a.toml", &assignment("pre = 'n > 0'", &goals)), ("s.imp", collatz)]);
    let graded = &submissions(&project, &["s.imp"])[0];
    let verdicts = [0, 1, 2].map(|index| graded["goals"][index]["verdict"].as_str().unwrap());
    assert_eq!((verdicts, &graded["score"]), (["tested", "tested", "failed"], &1.into()));
    assert!(graded["goals"][2]["witness"].is_null());
    project.write("one.imp", "n := 1");
    for format in ["text", "json", "csv", "html", "junit", "gradescope"] {
        let args = ["grade", "a.toml", "one.imp", "--format", format];
        assert!(!project.run(&args).stdout.contains("271828"), "{format}");
        assert!(
            project.run(&[&args[..], &["--reveal"]].concat()).stdout.contains("271828"),
            "{format}"
        );
    }
    assert!(project.run(&["grade", "a.toml", "s.imp"]).stdout.ends_with("  review s.imp\n"));
}

#[test]
fn a_mistake_in_the_assignment_stops_grading_at_its_line() {
    let (post, same) = ("post = 'r = 1'", "same-as = 'solution.imp'");
    for (head, goals, expected) in [
        ("forbit = []", &[post][..], "2:1: unknown key `forbit`; did you mean `forbid`?"),
        ("forbid = ['whlie']", &[post], "2:11: `whlie` cannot be forbidden"),
        ("pre = 'n > 0 and n < 0'", &[post], "2:7: no input satisfies `pre`"),
        ("pre = '1 / n > 0'", &[post], "2:7: `pre` has no value on"),
        ("definitions = 'def f(k) = f(k) + 1;'", &[post], "2:15: `f` is not proved to end"),
        ("call = 'f(1)'", &[post], "2:8: expected a call"),
        ("", &["post = 'r = f(n)'"], "6:8: "),
        ("", &["post = 'r = ?'"], "6:8: a postcondition cannot use `?`"),
        ("", &["proof = true"], "4:8: `proof` and `partial` need a `post`"),
        ("", &[""], "4:8: this goal asks for nothing"),
        ("", &["steps = 'fast'"], "6:9: `fast` is not a class"),
        ("", &["same-as = 'none.imp'"], "6:11: cannot read none.imp"),
        ("", &[same, post], "6:11: solution.imp fails the goal `g1`"),
        (
            "",
            &["same-as = 'solution.imp'\noutputs = ['q']"],
            "6:11: solution.imp has no output `q`",
        ),
        ("", &[], "1:11: the assignment has no `[[goal]]`"),
    ] {
        let project =
            Project::new(&[("a.toml", &assignment(head, goals)), ("solution.imp", "r := 2")]);
        let output = project.run(&["grade", "a.toml", "solution.imp"]);
        assert!(
            output.code == 2 && output.stderr.contains(&format!("a.toml:{expected}")),
            "{expected}: {output:?}"
        );
    }
}

#[test]
fn a_new_assignment_grades_and_replaces_no_file() {
    let project = Project::new(&[("s.imp", RIGHT)]);
    assert_eq!([0, 1].map(|_| project.run(&["grade", "--new", "a.toml"]).code), [0, 2]);
    assert_eq!(project.run(&["grade", "--new"]).stdout, project.read("a.toml"));
    assert_eq!(submissions(&project, &["s.imp"])[0]["score"], 7);
}

#[test]
fn each_student_of_an_export_is_found() {
    let project = Project::new(&[
        (
            "a.toml",
            &assignment("file = 'one.imp'", &["post = 'r = 1'"])
                .replace("points = 1", "points = 1.5"),
        ),
        ("class/.gitignore", "*"),
        ("class/implint.toml", "exclude = ['*']\nnot toml"),
        ("class/Ada L_17_assignsubmission_file_/ONE.imp", "r := 1"),
        ("class/Bo_18_assignsubmission_file_/notes.pdf", ""),
        ("class/__MACOSX/._one.imp", ""),
        ("class/cy_LATE_101_2020_one-1.imp", "r := 1"),
        ("class/cy_101_2022_notes.pdf", ""),
        ("class/cy_101_2023_draft.imp", "r := 2"),
        ("class/Ada L_17_assignsubmission_onlinetext_/onlinetext.html", ""),
        ("class/di_102_2021_one.pdf", ""),
        ("class/di_102_2024_two.pdf", ""),
        ("class/hw-ed/.git/one.imp", "r := 1"),
        ("class/hw-ed/src/draft.imp", "r := 1"),
        ("class/hw-ed/src/one.imp", "r := 2"),
        ("class/huge.imp", &"r := 1;\n".repeat(200_000)),
        ("class/long.imp", &"r := 1;\n".repeat(20_000)),
        ("class/nested.imp", &"(".repeat(100_000)),
    ]);
    project.write("class/noise.imp", [0xff, 0, 0x9c, 7]);
    let graded = submissions(&project, &["class"]);
    let rows =
        graded.iter().map(|it| format!("{} {}", it["student"].as_str().unwrap(), it["score"]));
    let expected =
        "Ada L_17 1.5, Bo_18 0, cy_101 1.5, di_102 0, huge 0, hw-ed 0, long 0, nested 0, noise 0";
    assert_eq!(Vec::from_iter(rows).join(", "), expected);
    assert_eq!(graded[1]["problem"], "The file one.imp is missing.");
    assert_eq!(submissions(&project, &["class/hw-ed", "--student-folders"]).len(), 1);
}

#[cfg(unix)]
#[test]
fn a_link_out_of_a_submission_is_not_followed() {
    let text = assignment("", &["post = 'r = 1'"]);
    let project = Project::new(&[
        ("a.toml", &text),
        ("class/a/s.imp", "r := 1"),
        ("class/b/s.txt", "r := 1"),
        ("class/c/x", ""),
        ("class/d/x", ""),
    ]);
    for (target, link) in [
        ("s.txt", "b/s.imp"),
        ("../a/s.imp", "c/s.imp"),
        ("../a", "d/a"),
        ("a", "e"),
        ("a/s.imp", "f.imp"),
    ] {
        std::os::unix::fs::symlink(target, project.path(&format!("class/{link}"))).unwrap();
    }
    let scores: Vec<_> =
        submissions(&project, &["class"]).iter().map(|it| it["score"].clone()).collect();
    assert_eq!(scores, [1, 1, 0, 0, 0, 0]);
}

#[test]
fn names_stay_text_in_every_format() {
    let project = Project::new(&[("a.toml", SQUARE), ("class/=1+1,&amp.imp", "r := 0")]);
    let written = |format| project.run(&["grade", "a.toml", "class", "--format", format]).stdout;
    assert!(written("csv").contains("\r\n\"'=1+1,&amp\","));
    assert!(["html", "junit"].map(written).iter().all(|text| text.contains("=1+1,&amp;amp")));
}

#[test]
fn the_example_is_graded_alike_by_any_number_of_threads() {
    let grade = |flags: &[&str]| {
        let args = [&["grade", "examples/square/assignment.toml", "examples/square/class"], flags];
        feed(command(&args.concat()), b"").stdout.replace("class\\", "class/")
    };
    assert_eq!(grade(&["--format", "html", "-j", "1"]), grade(&["--format", "html", "-j", "3"]));
    for format in ["text", "csv"] {
        assert_snapshot("grade", format, &grade(&["--format", format]));
    }
}
