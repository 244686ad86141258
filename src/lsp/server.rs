//! The state of a session: its documents, and the work under way on them.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Weak};

use implint_verify::incremental::Memory;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::{DiagnosticSeverity, MessageType, Range};
use serde_json::{Value, json};

use super::checker::Checker;
use super::document::Document;
use super::protocol::{Answer, Done, Event, Results, contain, field, uri};
use super::{Ending, diagnostics, requests};
use crate::model::Finding;

/// The most documents that are checked at once, and the most requests that are worked on.
const MOST_AT_ONCE: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

struct Open {
    document: Arc<Document>,
    checker: Option<Checker>,
    /// The latest findings for this text.
    findings: Option<Arc<[Finding]>>,
    /// The requests that need some.
    waiting: Vec<Request>,
    /// Of the last text whose check was finished.
    memory: Memory,
}

pub struct Server {
    /// The messages to send.
    pub outbox: Vec<Message>,
    phase: Phase,
    /// By URI.
    documents: BTreeMap<String, Open>,
    /// The documents whose check has not begun.
    stale: BTreeSet<String>,
    checks_begun: u64,
    /// The requests without an answer. A thread skips one whose token is gone.
    unanswered: BTreeMap<RequestId, Arc<()>>,
    threads: rayon::ThreadPool,
    events: Sender<Event>,
    /// The latest fault in a configuration, which is shown once and not at every edit.
    shown_error: Option<String>,
}

impl Server {
    pub fn new(events: Sender<Event>) -> io::Result<Server> {
        let threads = rayon::ThreadPoolBuilder::new().num_threads(MOST_AT_ONCE);
        let threads = threads.stack_size(implint_syntax::stack::THREAD_SIZE).build();
        Ok(Server {
            outbox: Vec::new(),
            phase: Phase::Starting,
            documents: BTreeMap::new(),
            stale: BTreeSet::new(),
            checks_begun: 0,
            unanswered: BTreeMap::new(),
            threads: threads.map_err(io::Error::other)?,
            events,
            shown_error: None,
        })
    }

    pub fn ending(&self) -> Ending {
        if self.phase == Phase::ShutDown { Ending::Orderly } else { Ending::WithoutShutdown }
    }

    pub fn is_busy(&self) -> bool {
        !self.unanswered.is_empty() || self.documents.values().any(|open| open.checker.is_some())
    }

    pub fn handle(&mut self, message: Message) {
        match message {
            Message::Request(request) => {
                self.unanswered.insert(request.id.clone(), Arc::new(()));
                self.dispatch(request);
            }
            Message::Notification(Notification { method, params })
                if self.phase == Phase::Running =>
            {
                if let Err((_, message)) = contain(|| self.take_note(&method, &params)) {
                    self.log(format!("{method}: {message}"));
                }
            }
            Message::Notification(_) | Message::Response(_) => {}
        }
    }

    pub fn take(&mut self, done: Done) {
        match done {
            Done::Answered(id, answer) => self.respond(id, answer),
            Done::Checked(number, results) => {
                let is_its =
                    |open: &&Open| open.checker.as_ref().is_some_and(|c| c.number == number);
                if let Some(open) = self.documents.values().find(is_its) {
                    self.publish(&open.document.clone(), results);
                }
            }
        }
    }

    /// Begins to check one stale document. Returns whether there was one, and room for it.
    pub fn start_check(&mut self) -> bool {
        let running = self.documents.values().filter(|open| open.checker.is_some()).count();
        let next = (running < MOST_AT_ONCE).then(|| self.stale.pop_first()).flatten();
        let Some(open) = next.and_then(|uri| self.documents.get_mut(&uri)) else { return false };
        let document = open.document.clone();
        self.checks_begun += 1;
        let start =
            || Checker::start(&document, &open.memory, self.checks_begun, self.events.clone());
        match (!document.is_excluded).then(start) {
            Some(Ok(checker)) => open.checker = Some(checker),
            Some(Err(cause)) => {
                self.publish(&document, Err(format!("cannot start the analysis: {cause}")))
            }
            None => self.publish(
                &document,
                Ok(Results { findings: Vec::new(), memory: Some(Memory::default()) }),
            ),
        }
        if document.config_error != self.shown_error {
            document.config_error.iter().for_each(|error| self.show(MessageType::ERROR, error));
            self.shown_error.clone_from(&document.config_error);
        }
        true
    }

    pub fn cancel_all(&mut self) {
        self.stale.clear();
        self.documents.values_mut().for_each(|open| open.checker = None);
        Vec::from_iter(self.unanswered.keys().cloned()).into_iter().for_each(|id| self.cancel(id));
    }

    pub fn log(&mut self, message: String) {
        self.notify("window/logMessage", json!({"type": MessageType::WARNING, "message": message}));
    }

    fn dispatch(&mut self, request: Request) {
        let Request { id, method, params } = &request;
        let answer = match (self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Running;
                Ok(requests::introduction())
            }
            (Phase::Starting, _) => {
                Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".to_owned()))
            }
            (Phase::ShutDown, _) | (_, "initialize") => {
                Err((ErrorCode::InvalidRequest, format!("`{method}` comes too late")))
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            _ => match (
                requests::handler(method),
                uri(params).map(|uri| self.documents.get_mut(&uri)),
            ) {
                (None, _) => {
                    Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported")))
                }
                (_, Err(error)) => Err(error),
                (_, Ok(None)) => Ok(Value::Null),
                (_, Ok(Some(open)))
                    if open.findings.is_none() && requests::needs_findings(method) =>
                {
                    return open.waiting.push(request);
                }
                (Some(handler), Ok(Some(open))) => {
                    let (document, findings) = (open.document.clone(), open.findings.clone());
                    let token = self.unanswered.get(id).map_or_else(Weak::new, Arc::downgrade);
                    let events = self.events.clone();
                    return self.threads.spawn_fifo(move || {
                        if token.strong_count() > 0 {
                            let findings = findings.unwrap_or_default();
                            let answer = contain(|| handler(&document, &findings, &request.params));
                            events.send(Event::Done(Done::Answered(request.id, answer))).ok();
                        }
                    });
                }
            },
        };
        self.respond(request.id, answer);
    }

    /// Each request gets one answer: the first.
    fn respond(&mut self, id: RequestId, answer: Answer<Value>) {
        if self.unanswered.remove(&id).is_none() {
            return;
        }
        let response = match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) if code as i32 == requests::NOTICE as i32 => {
                self.show(MessageType::INFO, &message);
                Response::new_ok(id, Value::Null)
            }
            Err((code, message)) => Response::new_err(id, code as i32, message),
        };
        self.outbox.push(response.into());
    }

    fn cancel(&mut self, id: RequestId) {
        self.respond(id, Err((ErrorCode::RequestCanceled, "cancelled".to_owned())));
    }

    fn take_note(&mut self, method: &str, params: &Value) -> Answer<()> {
        let version = || field(params, "/textDocument/version");
        match method {
            "$/cancelRequest" => self.cancel(field(params, "/id")?),
            "textDocument/didOpen" => {
                self.store(Document::new(
                    uri(params)?,
                    version()?,
                    field(params, "/textDocument/text")?,
                ));
            }
            "textDocument/didChange" => {
                if let Some(open) = self.documents.get(&uri(params)?) {
                    self.store(open.document.edited(version()?, field(params, "/contentChanges")?));
                }
            }
            "textDocument/didClose" => {
                let uri = uri(params)?;
                self.forget(&uri);
                self.notify(
                    "textDocument/publishDiagnostics",
                    json!({"uri": uri, "diagnostics": []}),
                );
            }
            // Any of these may mean that an `implint.toml` has changed.
            "textDocument/didSave"
            | "workspace/didChangeWatchedFiles"
            | "workspace/didChangeConfiguration" => {
                let all = self.documents.values().filter_map(|open| open.document.reconfigured());
                Vec::from_iter(all).into_iter().for_each(|document| self.store(document));
            }
            _ => {}
        }
        Ok(())
    }

    fn store(&mut self, document: Document) {
        let uri = document.uri.clone();
        let memory = self.forget(&uri);
        self.stale.insert(uri.clone());
        let document = Arc::new(document);
        self.documents.insert(
            uri,
            Open { document, checker: None, findings: None, waiting: Vec::new(), memory },
        );
    }

    /// Drops a document's present text, and so cancels its check. Gives what the next may reuse.
    fn forget(&mut self, uri: &str) -> Memory {
        self.stale.remove(uri);
        let Some(open) = self.documents.remove(uri) else { return Memory::default() };
        for request in open.waiting {
            self.respond(
                request.id,
                Err((ErrorCode::ContentModified, "the text has changed".to_owned())),
            );
        }
        open.memory
    }

    fn publish(&mut self, document: &Document, results: Result<Results, String>) {
        let found = match &results {
            Ok(results) => diagnostics::diagnostics(document, &results.findings),
            Err(message) => {
                let severity = DiagnosticSeverity::ERROR;
                vec![json!({"range": Range::default(), "severity": severity, "message": message})]
            }
        };
        let mut params =
            json!({"uri": document.uri, "version": document.version, "diagnostics": found});
        let Some(open) = self.documents.get_mut(&document.uri) else { return };
        if results.as_ref().is_ok_and(Results::is_provisional) {
            params["provisional"] = true.into();
        } else {
            open.checker = None;
        }
        let Results { findings, memory } = results.unwrap_or_default();
        open.findings = Some(findings.into());
        if let Some(memory) = memory {
            open.memory = memory;
        }
        let waiting = std::mem::take(&mut open.waiting);
        self.notify("textDocument/publishDiagnostics", params);
        waiting.into_iter().for_each(|request| self.dispatch(request));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cancelled_request_is_answered_at_once_and_only_once() {
        let mut server = Server::new(std::sync::mpsc::channel().0).unwrap();
        server.phase = Phase::Running;
        let params = json!({"textDocument": {"uri": "untitled:a", "version": 0, "text": "skip"}});
        server.take_note("textDocument/didOpen", &params).unwrap();
        server.handle(Request::new(7.into(), "textDocument/codeAction".to_owned(), params).into());
        assert!(server.outbox.is_empty() && server.is_busy());
        server.take_note("$/cancelRequest", &json!({"id": 7})).unwrap();
        server.take(Done::Answered(7.into(), Ok(Value::Null)));
        assert_eq!(
            json!(server.outbox),
            json!([{"id": 7, "error": {"code": -32800, "message": "cancelled"}}])
        );
    }
}
