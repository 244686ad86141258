//! The language server, from an edit to its diagnostics.

use std::io::BufReader;
use std::path::Path;
use std::process::{ChildStdin, ChildStdout, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::measure::{implint, median};
use crate::programs;
use crate::table::{Row, Target};

const URI: &str = "untitled:bench.imp";

pub fn edits(_: &Path) -> Result<Vec<Row>> {
    let mut server = implint("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (to, from) = server.stdin.take().zip(server.stdout.take()).context("no pipes")?;
    let mut client = Client { to, from: BufReader::new(from), version: 0 };
    let hello = Request::new(1.into(), "initialize".to_owned(), json!({"capabilities": {}}));
    Message::from(hello).write(&mut client.to)?;
    let item = json!({"uri": URI, "languageId": "imp", "version": 0, "text": ""});
    client.exchange("textDocument/didOpen", json!({"textDocument": item}))?;
    let correct = programs::loops(1_000);
    let faulty = correct.replacen("assert s40 >= 1", "assert s40 >= 3", 1);
    let rows = vec![
        client.row("An edit in 1,000 lines", &correct, false)?,
        client.row("An edit that breaks an assertion there", &faulty, true)?,
    ];
    drop(client);
    server.wait()?;
    Ok(rows)
}

struct Client {
    to: ChildStdin,
    from: BufReader<ChildStdout>,
    version: u32,
}

impl Client {
    fn row(&mut self, work: &str, text: &str, has_findings: bool) -> Result<Row> {
        let mut times = Vec::new();
        for _ in 0..21 {
            self.version += 1;
            let edit = json!({
                "textDocument": {"uri": URI, "version": self.version},
                "contentChanges": [{"text": format!("{text}print {}", self.version)}],
            });
            let started = Instant::now();
            let published = self.exchange("textDocument/didChange", edit)?;
            times.push(started.elapsed());
            ensure!((published["diagnostics"] != json!([])) == has_findings, "{published}");
        }
        let target = Target::Under(Duration::from_millis(50));
        Ok(Row { work: work.to_owned(), ours: median(times), baseline: None, target, memory: None })
    }

    /// Sends a notification, and waits for the diagnostics.
    fn exchange(&mut self, method: &str, params: Value) -> Result<Value> {
        Message::from(Notification::new(method.to_owned(), params)).write(&mut self.to)?;
        loop {
            match Message::read(&mut self.from)?.context("the server has ended")? {
                Message::Notification(note) if note.method.ends_with("/publishDiagnostics") => {
                    return Ok(note.params);
                }
                _ => {}
            }
        }
    }
}
