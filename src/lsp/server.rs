//! The state of a session, and the answer to each message.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

use implint_syntax::format::Refusal;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{self as types, MessageType, TextDocumentIdentifier, Uri};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::document::Document;
use super::{Ending, actions, diagnostics, hints};

const BUG: &str = "internal error, which is a bug in implint";

type Answer<T> = Result<T, (ErrorCode, String)>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Starting,
    Running,
    ShutDown,
}

#[derive(Default)]
pub struct Server {
    /// The messages to send.
    pub outbox: Vec<Message>,
    phase: Phase,
    /// By URI.
    documents: BTreeMap<String, Document>,
    /// The documents whose diagnostics are out of date.
    stale: BTreeSet<String>,
    /// The latest fault in a configuration, which is shown once and not at every edit.
    shown_error: Option<String>,
}

impl Server {
    pub fn ending(&self) -> Ending {
        if self.phase == Phase::ShutDown { Ending::Orderly } else { Ending::WithoutShutdown }
    }

    pub fn handle(&mut self, message: Message) {
        match message {
            Message::Request(Request { id, method, params }) => {
                let response = match contain(|| self.answer(&method, params)) {
                    Ok(result) => Response::new_ok(id, result),
                    Err((code, message)) => Response::new_err(id, code as i32, message),
                };
                self.outbox.push(response.into());
            }
            Message::Notification(Notification { method, params })
                if self.phase == Phase::Running =>
            {
                if let Err((_, message)) = contain(|| self.take_note(&method, params)) {
                    self.log(format!("{method}: {message}"));
                }
            }
            Message::Notification(_) | Message::Response(_) => {}
        }
    }

    /// Publishes the diagnostics of one stale document. Returns whether there was one.
    pub fn check_one(&mut self) -> bool {
        let Some(document) = self.stale.pop_first().and_then(|key| self.documents.get(&key)) else {
            return false;
        };
        let (uri, version, config_error) =
            (document.uri.clone(), document.version, document.config_error.clone());
        let found =
            contain(|| Ok(diagnostics::diagnostics(document))).unwrap_or_else(|(_, message)| {
                let severity = Some(types::DiagnosticSeverity::ERROR);
                vec![types::Diagnostic { message, severity, ..types::Diagnostic::default() }]
            });
        if let Some(error) = config_error.as_ref().filter(|_| config_error != self.shown_error) {
            self.show(MessageType::ERROR, error);
        }
        self.shown_error = config_error;
        self.publish(uri, found, Some(version));
        true
    }

    pub fn log(&mut self, message: String) {
        self.notify("window/logMessage", json!({"type": MessageType::WARNING, "message": message}));
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer<Value> {
        match (self.phase, method) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Running;
                Ok(introduction())
            }
            (Phase::Starting, _) => {
                Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".to_owned()))
            }
            (Phase::ShutDown, _) | (_, "initialize") => {
                Err((ErrorCode::InvalidRequest, format!("`{method}` comes too late")))
            }
            (_, "shutdown") => {
                while self.check_one() {}
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (_, "textDocument/hover") => {
                let types::TextDocumentPositionParams { text_document, position } = read(params)?;
                Ok(json!(
                    self.document(&text_document)
                        .and_then(|document| hints::hover(document, position))
                ))
            }
            (_, "textDocument/inlayHint") => {
                let types::InlayHintParams { text_document, range, .. } = read(params)?;
                Ok(json!(
                    self.document(&text_document)
                        .map(|document| hints::inlay_hints(document, range))
                ))
            }
            (_, "textDocument/codeAction") => {
                let types::CodeActionParams { text_document, range, context, .. } = read(params)?;
                let is_wanted = context
                    .only
                    .is_none_or(|kinds| kinds.contains(&types::CodeActionKind::QUICKFIX));
                let document = self.document(&text_document).filter(|_| is_wanted);
                Ok(json!(document.map(|document| actions::quick_fixes(document, range))))
            }
            (_, "textDocument/formatting") => {
                let types::DocumentFormattingParams { text_document, .. } = read(params)?;
                match self.document(&text_document).map(actions::formatting).transpose() {
                    Ok(edits) => return Ok(json!(edits)),
                    // The diagnostics say so already.
                    Err(Refusal::Syntax(_)) => {}
                    Err(refusal) => self
                        .show(MessageType::INFO, &format!("not formatted: {}", refusal.reason())),
                }
                Ok(Value::Null)
            }
            _ => Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        }
    }

    fn take_note(&mut self, method: &str, params: Value) -> Answer<()> {
        match method {
            "textDocument/didOpen" => {
                let types::DidOpenTextDocumentParams { text_document: item } = read(params)?;
                self.store(Document::new(item.uri, item.version, item.text));
            }
            "textDocument/didChange" => {
                let types::DidChangeTextDocumentParams { text_document, content_changes } =
                    read(params)?;
                if let Some(document) = self.documents.remove(text_document.uri.as_str()) {
                    self.store(document.edited(text_document.version, content_changes));
                }
            }
            "textDocument/didClose" => {
                let types::DidCloseTextDocumentParams { text_document } = read(params)?;
                self.documents.remove(text_document.uri.as_str());
                self.stale.remove(text_document.uri.as_str());
                self.publish(text_document.uri, Vec::new(), None);
            }
            // Any of these may mean that an `implint.toml` has changed.
            "textDocument/didSave"
            | "workspace/didChangeWatchedFiles"
            | "workspace/didChangeConfiguration" => {
                for Document { uri, version, text, .. } in
                    std::mem::take(&mut self.documents).into_values()
                {
                    self.store(Document::new(uri, version, text));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn document(&self, id: &TextDocumentIdentifier) -> Option<&Document> {
        self.documents.get(id.uri.as_str())
    }

    fn store(&mut self, document: Document) {
        let key = document.uri.as_str().to_owned();
        self.stale.insert(key.clone());
        self.documents.insert(key, document);
    }

    fn publish(&mut self, uri: Uri, diagnostics: Vec<types::Diagnostic>, version: Option<i32>) {
        self.notify(
            "textDocument/publishDiagnostics",
            json!(types::PublishDiagnosticsParams { uri, diagnostics, version }),
        );
    }

    fn show(&mut self, kind: MessageType, message: &str) {
        self.notify(
            "window/showMessage",
            json!({"type": kind, "message": format!("implint: {message}")}),
        );
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.outbox.push(Notification { method: method.to_owned(), params }.into());
    }
}

fn introduction() -> Value {
    json!({
        "serverInfo": {"name": "implint", "version": env!("CARGO_PKG_VERSION")},
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": {"openClose": true, "change": types::TextDocumentSyncKind::INCREMENTAL, "save": true},
            "hoverProvider": true,
            "inlayHintProvider": true,
            "documentFormattingProvider": true,
            "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        },
    })
}

fn read<T: DeserializeOwned>(params: Value) -> Answer<T> {
    serde_json::from_value(params).map_err(|cause| (ErrorCode::InvalidParams, cause.to_string()))
}

/// A panic on one program must not end the session. Its message goes to standard error, the editor's log.
fn contain<T>(work: impl FnOnce() -> Answer<T>) -> Answer<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err((ErrorCode::InternalError, BUG.to_owned())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_response() {
        let Err((code, message)) = contain::<()>(|| panic!("on purpose")) else {
            panic!("no error")
        };
        assert_eq!((code as i32, message.as_str()), (-32603, BUG));
    }

    #[test]
    fn a_burst_of_edits_is_checked_once() {
        let mut server = Server { phase: Phase::Running, ..Server::default() };
        let item = json!({"uri": "untitled:a", "languageId": "imp", "version": 0, "text": ""});
        server.take_note("textDocument/didOpen", json!({"textDocument": item})).unwrap();
        for (version, text) in [(1, "x"), (2, "x :="), (3, "x := 1")] {
            let params = json!({"textDocument": {"uri": "untitled:a", "version": version}, "contentChanges": [{"text": text}]});
            server.take_note("textDocument/didChange", params).unwrap();
        }
        while server.check_one() {}
        let [Message::Notification(published)] = &server.outbox[..] else {
            panic!("{:?}", server.outbox)
        };
        assert_eq!(published.params, json!({"uri": "untitled:a", "version": 3, "diagnostics": []}));
    }
}
