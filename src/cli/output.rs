//! Writing to the standard streams and to files.

use std::io::{self, Write};
use std::path::Path;
use std::sync::OnceLock;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};

use super::CliError;
use crate::escape::{Colour, terminal_safe};

/// The first failure to write standard output. Nothing is written after it.
static FAILURE: OnceLock<io::Error> = OnceLock::new();

/// Writes `text` to standard output as it is. A closed pipe is no error.
pub fn print(text: &str) {
    print_bytes(text.as_bytes());
}

/// The same for text in any encoding.
pub fn print_bytes(bytes: &[u8]) {
    if !is_closed() {
        let mut stdout = io::stdout().lock();
        if let Err(cause) = stdout.write_all(bytes).and_then(|()| stdout.flush()) {
            FAILURE.get_or_init(|| cause);
        }
    }
}

/// Whether standard output takes no more, so that a long task may as well stop.
pub fn is_closed() -> bool {
    FAILURE.get().is_some()
}

/// Fails if output was lost for any reason but a reader that had seen enough.
pub(super) fn finish() -> Result<(), CliError> {
    match FAILURE.get().filter(|cause| cause.kind() != io::ErrorKind::BrokenPipe) {
        Some(cause) => Err(CliError::io("write", Path::new("the output"), cause)),
        None => Ok(()),
    }
}

/// Writes `text` to standard error, without its styles unless colour is on there.
pub fn print_error(text: &str) {
    // There is nowhere left to report a failure to.
    anstream::stderr().write_all(text.as_bytes()).ok();
}

/// Writes `note: MESSAGE` to standard error.
pub fn note(message: &str) {
    labelled("note", AnsiColor::Cyan, message);
}

/// Writes `warning: MESSAGE` to standard error.
pub fn warning(message: &str) {
    labelled("warning", AnsiColor::Yellow, message);
}

/// Writes `error: MESSAGE` to standard error.
pub fn error(message: &str) {
    labelled("error", AnsiColor::Red, message);
}

fn labelled(label: &str, colour: AnsiColor, message: &str) {
    let style = Style::new().bold().fg_color(Some(colour.into()));
    let lines: Vec<_> = message.lines().map(terminal_safe).collect();
    print_error(&format!("{style}{label}{style:#}: {}\n", lines.join("\n  ")));
}

pub(super) fn set_colour(choice: clap::ColorChoice) {
    match choice {
        clap::ColorChoice::Auto => {}
        clap::ColorChoice::Always => ColorChoice::Always.write_global(),
        clap::ColorChoice::Never => ColorChoice::Never.write_global(),
    }
}

/// Whether what goes to [`print()`] should have colour.
pub fn colour() -> Colour {
    // Making the stream also switches a Windows console to escape sequences.
    match AutoStream::auto(io::stdout()).current_choice() {
        ColorChoice::AlwaysAnsi => Colour::On,
        _ => Colour::Off,
    }
}

/// What went wrong, without the number that the system gives it.
pub(super) fn reason(cause: &io::Error) -> String {
    let text = cause.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}
