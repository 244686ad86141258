//! The language server.
//!
//! One loop takes events from a queue and never waits for an analysis. Each changed document is
//! checked by a process of its own (`checker`), which the next edit ends, and only once the queue is
//! empty, so a burst of edits costs one analysis. Requests are answered on other threads.

mod actions;
mod checker;
mod diagnostics;
mod document;
mod hints;
mod positions;
mod protocol;
mod rename;
mod requests;
mod server;
mod symbols;

use std::collections::VecDeque;
use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use lsp_server::Message;

pub use self::checker::work;
use self::protocol::Event;
use self::server::Server;

/// How long the end of a session waits for work that was asked for earlier.
const GRACE: Duration = Duration::from_secs(2);

/// How a session ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Orderly,
    WithoutShutdown,
}

/// Serves one editor, until it says `exit` or closes the connection.
pub fn serve(input: impl Read + Send + 'static, mut output: impl Write) -> io::Result<Ending> {
    let (sender, queue) = mpsc::channel();
    let mut server = Server::new(sender.clone())?;
    std::thread::Builder::new().spawn(move || {
        let mut input = BufReader::new(input);
        while let Some(message) = Message::read(&mut input).transpose() {
            if sender.send(Event::Heard(message)).is_err() {
                break;
            }
        }
        sender.send(Event::Closed).ok();
    })?;
    let (mut postponed, mut is_over) = (VecDeque::new(), false);
    loop {
        for message in server.outbox.drain(..) {
            match message.write(&mut output) {
                Err(cause) if cause.kind() == ErrorKind::BrokenPipe => {
                    return Ok(Ending::WithoutShutdown);
                }
                written => written?,
            }
        }
        if is_over {
            return Ok(server.ending());
        }
        let next = match postponed.pop_front().or_else(|| queue.try_recv().ok()) {
            Some(next) => next,
            None if server.start_check() => continue,
            None => queue.recv().unwrap_or(Event::Closed),
        };
        match next {
            Event::Heard(Ok(Message::Notification(exit))) if exit.method == "exit" => {
                is_over = true
            }
            Event::Heard(Ok(Message::Request(last))) if last.method == "shutdown" => {
                wind_up(&mut server, &queue, &mut postponed);
                server.handle(last.into());
            }
            Event::Heard(Ok(message)) => server.handle(message),
            Event::Heard(Err(cause)) if cause.kind() == ErrorKind::InvalidData => {
                server.log(format!("ignored: {cause}"))
            }
            Event::Heard(Err(cause)) => return Err(cause),
            Event::Closed => {
                wind_up(&mut server, &queue, &mut postponed);
                is_over = true;
            }
            Event::Done(result) => server.take(result),
        }
    }
}

/// Lets the work under way finish, and cancels what takes too long.
fn wind_up(server: &mut Server, queue: &Receiver<Event>, postponed: &mut VecDeque<Event>) {
    let deadline = Instant::now() + GRACE;
    while server.start_check() || server.is_busy() {
        match queue.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Ok(Event::Done(result)) => server.take(result),
            Ok(other) => postponed.push_back(other),
            Err(_) => server.cancel_all(),
        }
    }
}
