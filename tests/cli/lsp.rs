//! The language server, spoken to over its protocol.

use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use lsp_server::Message;
use serde_json::{Value, json};

use crate::support::{Project, command};

struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    uri: String,
}

impl Editor {
    fn start(uri: &str) -> Editor {
        let mut server =
            command(&["lsp"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Editor { server, replies, uri: uri.to_owned() };
        assert_eq!(editor.ask("textDocument/hover", json!({}))["error"]["code"], -32002);
        assert_eq!(
            editor.ask("initialize", json!({"capabilities": {}}))["result"]["serverInfo"]["name"],
            "implint"
        );
        editor.tell("initialized", json!({}));
        editor
    }

    /// Starts a session with one document, and gives its diagnostics.
    fn open(text: &str) -> (Editor, Value) {
        let mut editor = Editor::start("untitled:a");
        editor.load(text);
        let diagnostics = editor.diagnostics();
        (editor, diagnostics)
    }

    fn load(&mut self, text: &str) {
        self.tell(
            "textDocument/didOpen",
            json!({"textDocument": {"languageId": "imp", "version": 1, "text": text}}),
        );
    }

    fn send(&mut self, body: &str) {
        write!(self.server.stdin.as_ref().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len())
            .unwrap();
    }

    fn tell(&mut self, method: &str, mut params: Value) {
        params["textDocument"]["uri"] = json!(self.uri);
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    fn ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"]["uri"] = json!(self.uri);
        self.send(
            &json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}).to_string(),
        );
        self.wait_for(&Value::Null)
    }

    fn wait_for(&mut self, method: &Value) -> Value {
        let mut messages = std::iter::from_fn(|| Message::read(&mut self.replies).unwrap())
            .map(|message| json!(message));
        messages.find(|message| message["method"] == *method).unwrap()
    }

    fn diagnostics(&mut self) -> Value {
        let published = std::iter::repeat_with(|| self.published());
        { published }.find(|params| params["provisional"] != true).unwrap()["diagnostics"].take()
    }

    fn published(&mut self) -> Value {
        self.wait_for(&json!("textDocument/publishDiagnostics"))["params"].take()
    }

    /// The ASCII `text` of one line after renaming the word at `column`, or the reason against it.
    fn renamed(&mut self, text: &str, column: usize, name: &str) -> String {
        let position = json!({"line": 0, "character": column});
        let reply = self.ask("textDocument/rename", json!({"position": position, "newName": name}));
        let Some(edits) = reply["result"]["changes"][&self.uri].as_array() else {
            return reply["error"]["message"].as_str().unwrap().to_owned();
        };
        edits.iter().rev().fold(text.to_owned(), |mut text, edit| {
            let [start, end] =
                ["start", "end"].map(|e| edit["range"][e]["character"].as_u64().unwrap() as usize);
            text.replace_range(start..end, name);
            text
        })
    }

    fn edit(&mut self, range: &Value, text: &Value) -> Value {
        let changes = json!([{"range": range, "text": text}]);
        self.tell(
            "textDocument/didChange",
            json!({"textDocument": {"version": 2}, "contentChanges": changes}),
        );
        self.diagnostics()
    }

    fn hover(&mut self, line: u32, character: u32) -> Value {
        let mut reply = self
            .ask("textDocument/hover", json!({"position": {"line": line, "character": character}}));
        assert_eq!(reply["error"], Value::Null);
        reply["result"]["contents"]["value"].take()
    }

    fn exit(mut self) -> Option<i32> {
        self.tell("exit", json!({}));
        self.server.wait().unwrap().code()
    }
}

fn range(line: u32, from: u32, to: u32) -> Value {
    json!({"start": {"line": line, "character": from}, "end": {"line": line, "character": to}})
}

#[test]
fn diagnostics_follow_edits_in_utf16_positions() {
    let (mut editor, found) = Editor::open("skip;\r\n𝑥 := 0; é := 1 / 𝑥");
    assert_eq!((&found[0]["code"], &found[0]["severity"]), (&json!("division-by-zero"), &json!(1)));
    assert_eq!(found[0]["range"], range(1, 14, 20));
    let half_written = editor.edit(&range(1, 6, 7), &json!("("));
    assert_eq!(
        (&half_written[0]["code"], &half_written[0]["range"]),
        (&json!("syntax-error"), &range(1, 7, 8))
    );
    assert_eq!(editor.hover(1, 0), Value::Null);
    assert_eq!(editor.edit(&range(1, 6, 7), &json!("2")), json!([]));
    assert_eq!(editor.edit(&range(9, 9, 99), &json!("; abort"))[0]["code"], "reachable-abort");
    editor.tell("textDocument/didClose", json!({}));
    assert_eq!(editor.diagnostics(), json!([]));
    assert_eq!(editor.ask("shutdown", json!({})), json!({"id": 1, "result": null}));
    assert_eq!(editor.exit(), Some(0));
}

#[test]
fn hover_and_hints_show_what_is_known() {
    let (mut editor, _) = Editor::open("i := 0;\nwhile i < 10 do\n  i := i + 1; // i\nprint i");
    assert_eq!(
        editor.hover(3, 6),
        "Before this statement:\n\n```\ni: [10, 10]\ninvariant: i = 10\n```"
    );
    assert!(editor.hover(2, 7).as_str().unwrap().contains("i: [0, 9]"));
    assert!(editor.hover(1, 6).as_str().unwrap().contains("rounds: at most 10, O(1)"));
    assert_eq!(
        [editor.hover(2, 17), editor.hover(50, 50)].map(|hover| hover.is_null()),
        [true, false]
    );
    let hints =
        editor.ask("textDocument/inlayHint", json!({"range": range(1, 0, 0)}))["result"].take();
    let position = json!({"line": 1, "character": 15});
    assert_eq!(
        hints,
        json!([{"position": position, "label": "invariant: i >= 0 and i <= 10", "paddingLeft": true}])
    );
    assert_eq!(editor.exit(), Some(1));
}

#[test]
fn formatting_replaces_the_text_unless_it_is_broken() {
    let options = json!({"options": {"tabSize": 4, "insertSpaces": true}});
    let (mut editor, _) = Editor::open("𝑥:=1");
    let edits = editor.ask("textDocument/formatting", options.clone())["result"].take();
    assert_eq!(edits, json!([{"range": range(0, 0, 5), "newText": "𝑥 := 1\n"}]));
    editor.edit(&range(0, 4, 5), &json!(""));
    assert_eq!(editor.ask("textDocument/formatting", options), json!({"id": 1, "result": null}));
    editor.exit();
}

#[test]
fn the_quick_fix_allows_a_finding_in_the_comment_style_of_the_file() {
    for (title, comment) in
        [("", " // implint: allow dead-store"), ("{ a title }", " { implint: allow dead-store }")]
    {
        let (mut editor, found) = Editor::open(&format!("{title}\nx := y + 1;\nx := 2"));
        let params = json!({"range": found[0]["range"], "context": {"diagnostics": found}});
        let edit = editor.ask("textDocument/codeAction", params)["result"][0]["edit"]["changes"]["untitled:a"][0].take();
        assert_eq!(edit["newText"], comment);
        assert_eq!(editor.edit(&edit["range"], &edit["newText"]), json!([]));
        editor.exit();
    }
}

#[cfg(unix)]
#[test]
fn the_nearest_configuration_holds() {
    let folder = tempfile::tempdir().unwrap();
    let config = folder.path().join("my course/implint.toml");
    std::fs::create_dir(folder.path().join("my course")).unwrap();
    std::fs::write(&config, "ignore = ['reachable-abort']").unwrap();
    let mut editor =
        Editor::start(&format!("file://{}/my%20course/a.imp", folder.path().display()));
    editor.load("abort");
    assert_eq!(editor.diagnostics(), json!([]));
    std::fs::write(&config, "ignor = []").unwrap();
    editor.tell("textDocument/didSave", json!({}));
    let shown = editor.wait_for(&json!("window/showMessage"));
    assert!(shown["params"]["message"].as_str().unwrap().contains("did you mean `ignore`?"));
    assert_eq!(editor.diagnostics()[0]["code"], "reachable-abort");
    editor.exit();
}

#[test]
fn a_bad_message_does_not_end_the_session() {
    let (mut editor, _) = Editor::open("x := 1; print x");
    editor.send("{not json");
    editor.tell("textDocument/didChange", json!({}));
    assert_eq!(editor.ask("textDocument/moniker", json!({}))["error"]["code"], -32601);
    assert_eq!(editor.ask("textDocument/hover", json!({"position": 3}))["error"]["code"], -32602);
    assert!(editor.hover(0, 14).as_str().unwrap().contains("x: [1, 1]"));
    editor.exit();
}

#[cfg(unix)]
#[test]
fn brackets_in_a_uri_are_taken_and_an_excluded_file_is_left_alone() {
    let project = Project::new(&[
        ("[1] é/implint.toml", "exclude = ['old']"),
        ("[1] é/old/implint.toml", "?"),
    ]);
    for (name, count) in
        [("[1] é/p.imp", 1), ("[1] é/old/p.imp", 0), ("%5B1%5D%20%C3%A9/old/p.imp", 0)]
    {
        let mut editor = Editor::start(&format!("file://{}", project.path(name).display()));
        editor.load("abort");
        assert_eq!(editor.diagnostics().as_array().unwrap().len(), count, "{name}");
        editor.tell("textDocument/didClose", json!({}));
        assert_eq!(editor.published()["uri"], editor.uri);
        editor.exit();
    }
}

#[test]
fn work_that_was_asked_for_is_done_before_the_shutdown() {
    let mut editor = Editor::start("untitled:a");
    editor.load("abort");
    editor.send(r#"{"jsonrpc": "2.0", "id": 2, "method": "shutdown"}"#);
    assert_eq!(editor.published()["diagnostics"][0]["code"], "reachable-abort");
    assert_eq!(editor.exit(), Some(0));
}

/// Each case marks the words of one symbol with `@`.
fn assert_symbols(cases: &[&str]) {
    for case in cases {
        let text = case.replace('@', "");
        let (mut editor, _) = Editor::open(&text);
        let columns: Vec<_> = case.match_indices('@').zip(0..).map(|((at, _), n)| at - n).collect();
        let expected =
            case.split('@').enumerate().map(|(n, part)| if n == 0 { part } else { &part[1..] });
        let expected = Vec::from_iter(expected).join("fresh");
        for &column in &columns {
            assert_eq!(editor.renamed(&text, column, "fresh"), expected);
            let found = editor.ask(
                "textDocument/definition",
                json!({"position": {"line": 0, "character": column}}),
            );
            assert_eq!(found["result"]["range"]["start"]["character"], columns[0], "{case}");
        }
        editor.exit();
    }
}

#[test]
fn rename_and_definition_follow_scopes() {
    assert_symbols(&[
        "@x := 1; begin var x := @x; x := x + 1 end; print \"x is\", (@x) // x",
        "x := 1; begin var @x := x; var y := @x; @x := @x + 1 end; xx := x",
        "begin proc @p is call @p; p := 1; begin proc p is skip; call p end; call @p end",
        "{ @n >= 0 } for i := 1 to @n do @n += 1 { @n >= old(@n) }",
        "for @i := 1 to n do s := s + @i",
    ]);
}

#[test]
fn a_rename_that_would_change_the_program_is_refused() {
    let text = "x := 1; y := x";
    let (mut editor, _) = Editor::open(text);
    for (name, reason) in [("y", "already has"), ("while", "a keyword"), ("a b", "not a name")] {
        assert!(editor.renamed(text, 0, name).contains(reason), "{name}");
    }
    let captured = "{ (forall k in 0 .. 1 : k >= x) }";
    editor.edit(&range(0, 0, 99), &json!(captured));
    assert!(editor.renamed(captured, 29, "k").contains("`k`"));
    editor.edit(&range(0, 0, 99), &json!(text));
    assert!(editor.renamed(text, 5, "z").contains("no name is here"));
    editor.exit();
}

#[test]
fn the_graph_is_drawn_on_request() {
    let (mut editor, _) = Editor::open("while x < 3 do x := x + 1");
    let reply = editor.ask("implint/cfg", json!({}));
    let svg = reply["result"]["svg"].as_str().unwrap();
    assert!(svg.starts_with("<svg xmlns") && svg.contains("x &lt; 3"), "{svg}");
    editor.edit(&range(0, 0, 0), &json!("("));
    assert_eq!(editor.ask("implint/cfg", json!({}))["error"]["code"], -32803);
    editor.exit();
}

#[test]
fn rename_and_definition_know_functions_and_arrays() {
    assert_symbols(&[
        "fun @f(n) is return @f(n - 1) end call @f(1); x := @f(2) // f",
        "fun f(@n) requires @n > 0 ensures result > old(@n) + @n is return @n + 1 end n := f(n)",
        "fun f(n) is @g := n end fun h(g) is return g end x := f(@g)",
        "fun f(@v[]) ensures @v[0] = old(@v[0]) is return len(@v) end v := array(1); x := f(v)",
        "def d(@k) = @k * 2; k := d(k)",
        "assert (forall @i in 0 .. i : (exists j in 0 .. @i : v[j] = @i)); i := 1",
        "try throw @e catch @e do e := 1 end",
    ]);
}

#[test]
fn hover_on_a_function_shows_its_header_and_contract() {
    let header = "fun f(n, v[])\n  requires n > 0\n  ensures result >= n";
    let (mut editor, _) =
        Editor::open(&format!("{header} is\n  return n\nend\ndef d(k) = 2 * k;\nx := f(d(1), w)"));
    assert_eq!(editor.hover(6, 5), format!("```imp\n{header}\n```"));
    assert!(editor.hover(6, 7).as_str().unwrap().starts_with("```imp\ndef d(k) = 2 * k"));
    editor.exit();
}

#[test]
fn a_wrong_proof_is_reported_and_the_invariant_that_it_lacks_is_offered() {
    let text = "{ n >= 0 }\ni := 0;\nwhile i < n do { i >= 0 } (i := i + 1)\n{ i = n }";
    let (mut editor, found) = Editor::open(text);
    assert_eq!(found[0]["code"], "proof-fails");
    assert!(editor.hover(2, 1).as_str().unwrap().contains("a proof needs: i <= n"));
    let params = json!({"range": range(2, 0, 0), "context": {"diagnostics": []}});
    let action = editor.ask("textDocument/codeAction", params)["result"][0].take();
    assert_eq!(action["title"], "Add the invariant `i <= n`");
    let edit = &action["edit"]["changes"]["untitled:a"][0];
    assert_eq!(editor.edit(&edit["range"], &edit["newText"]), json!([]));
    editor.exit();
}
