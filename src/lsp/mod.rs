//! The language server.
//!
//! One thread reads messages into a queue. The server answers them in order, and checks the changed
//! documents only when the queue is empty, so a burst of edits costs one analysis.

mod actions;
mod diagnostics;
mod document;
mod hints;
mod positions;
mod server;

use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::sync::mpsc;

use lsp_server::Message;

use self::server::Server;

/// How a session ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Orderly,
    WithoutShutdown,
}

/// Serves one editor, until it says `exit` or closes the connection.
pub fn serve(input: impl Read + Send + 'static, mut output: impl Write) -> io::Result<Ending> {
    let (sender, queue) = mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        let mut input = BufReader::new(input);
        while let Some(message) = Message::read(&mut input).transpose() {
            if sender.send(message).is_err() {
                break;
            }
        }
    })?;
    let mut server = Server::default();
    loop {
        for message in server.outbox.drain(..) {
            match message.write(&mut output) {
                Err(cause) if cause.kind() == ErrorKind::BrokenPipe => {
                    return Ok(Ending::WithoutShutdown);
                }
                written => written?,
            }
        }
        let next = match queue.try_recv() {
            Ok(next) => Some(next),
            Err(_) if server.check_one() => continue,
            Err(_) => queue.recv().ok(),
        };
        match next {
            None => return Ok(server.ending()),
            Some(Ok(Message::Notification(exit))) if exit.method == "exit" => {
                return Ok(server.ending());
            }
            Some(Ok(message)) => server.handle(message),
            Some(Err(cause)) if cause.kind() == ErrorKind::InvalidData => {
                server.log(format!("ignored: {cause}"))
            }
            Some(Err(cause)) => return Err(cause),
        }
    }
}
