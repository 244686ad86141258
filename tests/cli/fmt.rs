//! `fmt`.

use std::fs;
use std::path::Path;

use crate::support::{Output, command, feed, implint};

const MESSY: &str = "x:=1;while x<3 do(x:=x+1;y:=x);";
const TIDY: &str = "x := 1;\nwhile x < 3 do (\n  x := x + 1;\n  y := x\n)\n";

fn in_folder(folder: &Path, args: &[&str]) -> Output {
    let mut command = command(args);
    command.current_dir(folder);
    feed(command, b"")
}

/// Formats `text`, and confirms that doing so again changes nothing.
fn formatted(flags: &[&str], text: &str) -> String {
    let once = implint(&[&["fmt"], flags].concat(), text);
    assert_eq!((once.code, once.stderr.as_str()), (0, ""));
    assert_eq!(implint(&["fmt"], &once.stdout).stdout, once.stdout);
    once.stdout
}

#[test]
fn layout_comments_and_blank_lines() {
    let text = "// Title\n\n\nbegin var x:=(1);proc p is x:=x*(2+1); // triple\n\n  // Use it.\n call p;\
                if x>0 then skip else if x<0 then (abort // never\n) else (x:=1;skip) end // done\n// Last";
    let expected = "\
// Title

begin
  var x := 1;
  proc p is x := x * (2 + 1); // triple

  // Use it.
  call p;
  if x > 0 then (
    skip
  ) else if x < 0 then (
    abort // never
  ) else (
    x := 1;
    skip
  )
end // done
// Last
";
    assert_eq!(formatted(&[], text), expected);
    assert_eq!(formatted(&[], ""), "");
    assert_eq!(formatted(&["--division", "euclid"], "x:=a/2"), "x := a / 2\n");
}

#[test]
fn an_allow_keeps_what_its_line_holds() {
    let text = "x:=1;x:=2; // implint: allow dead-store\nx:=3;y:=4";
    assert_eq!(
        formatted(&[], text),
        "x := 1; x := 2; // implint: allow dead-store\nx := 3;\ny := 4\n"
    );
}

#[test]
fn another_dialect_is_rewritten_only_on_request() {
    let text = "/* Sum\n   up */\nint i;\nfor i = 1 to n { s += i_bound; } # done\n";
    let left = implint(&["fmt"], text);
    assert_eq!((left.code, left.stdout.as_str()), (0, text));
    assert!(left.stderr.contains("--convert"), "{left:?}");
    let expected = "\
// Sum
// up
begin
  var i_bound' := n;
  i := 1;
  while i <= i_bound' do (
    s := s + i_bound;
    i := i + 1
  )
end // done
";
    assert_eq!(formatted(&["--convert"], text), expected);
}

#[test]
fn check_and_diff_change_nothing() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.imp"), "skip;\nx:=1").unwrap();
    fs::write(folder.path().join("b.imp"), TIDY).unwrap();
    let checked = in_folder(folder.path(), &["fmt", "--check"]);
    assert_eq!((checked.code, checked.stdout.as_str()), (1, "would reformat a.imp\n"));
    let diff = in_folder(folder.path(), &["fmt", "--diff"]);
    let expected = "--- a.imp\n+++ a.imp\n@@ -1,2 +1,2 @@\n skip;\n-x:=1\n\\ No newline at end of file\n+x := 1\n";
    assert_eq!((diff.code, diff.stdout.as_str()), (1, expected));
    assert_eq!(fs::read_to_string(folder.path().join("a.imp")).unwrap(), "skip;\nx:=1");
    assert_eq!(in_folder(folder.path(), &["fmt", "--check", "b.imp"]).code, 0);
}

#[test]
fn broken_and_ambiguous_files_are_left_and_stop_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let (broken, ambiguous) = ("x:=;", "while x>0 do\n  x:=x-1;\n  y:=1");
    for (name, text) in [("a.imp", broken), ("b.imp", ambiguous), ("c.imp", MESSY)] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let output = in_folder(folder.path(), &["fmt", "--convert"]);
    assert_eq!((output.code, output.stdout.as_str()), (1, "reformatted c.imp\n"));
    assert!(
        output.stderr.contains("a.imp:1:4") && output.stderr.contains("b.imp:3:3"),
        "{output:?}"
    );
    let texts = ["a.imp", "b.imp", "c.imp"]
        .map(|name| fs::read_to_string(folder.path().join(name)).unwrap());
    assert_eq!(texts, [broken, ambiguous, TIDY]);
    assert_eq!(in_folder(folder.path(), &["fmt", "missing.imp"]).code, 2);
}

#[test]
fn the_encoding_and_line_endings_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let utf16 =
        |text: &str| -> Vec<u8> { text.encode_utf16().flat_map(u16::to_le_bytes).collect() };
    fs::write(folder.path().join("a.imp"), utf16("\u{FEFF}é:=1;\r\nskip")).unwrap();
    assert_eq!(in_folder(folder.path(), &["fmt"]).code, 0);
    assert_eq!(
        fs::read(folder.path().join("a.imp")).unwrap(),
        utf16("\u{FEFF}é := 1;\r\nskip\r\n")
    );
}

#[cfg(unix)]
#[test]
fn permissions_and_links_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("real"), folder.path().join("link.imp"));
    fs::write(&file, MESSY).unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o750)).unwrap();
    symlink(&file, &link).unwrap();
    assert_eq!(in_folder(folder.path(), &["fmt"]).code, 0);
    assert_eq!(fs::read_to_string(&file).unwrap(), TIDY);
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o750);
    assert!(link.is_symlink());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}
