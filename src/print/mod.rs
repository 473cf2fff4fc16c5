//! Everything that reaches the terminal. Nothing here panics on a closed pipe, as `println!` does.

mod json;
mod posteriors;
mod table;
mod text;

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use miette::{GraphicalReportHandler, GraphicalTheme};
use serde::Serialize;
use valpd_circuits::{Error, Result};

pub use json::Json;
pub use posteriors::{by_state, marginals, pr_evidence};
pub use table::Table;
pub use text::{number, probability, safe};
pub use valpd_circuits::files::PendingFile;

static READER_LEFT: AtomicBool = AtomicBool::new(false);

/// Writes to standard output. Names in `bytes` must have gone through [`safe`] or a [`Table`].
pub fn out(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout
        .write_all(bytes.as_ref())
        .and_then(|()| stdout.flush())
    {
        // The command goes on, so that its files and exit status do not depend on the reader.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => {
            READER_LEFT.store(true, Ordering::Relaxed);
            Ok(())
        }
        result => result.map_err(|error| Error::io("write", Path::new("standard output"), &error)),
    }
}

/// Whether the reader of standard output has gone, so that a stream can stop.
pub fn reader_left() -> bool {
    READER_LEFT.load(Ordering::Relaxed)
}

/// One JSON value and a line end.
pub fn json_line(value: &impl Serialize) -> Result<Vec<u8>> {
    let mut line = serde_json::to_vec(value).map_err(|error| {
        let cause = format!("the result cannot be written as JSON: {error}");
        Error::new("json", cause, "leave out --json")
    })?;
    line.push(b'\n');
    Ok(line)
}

/// Prints one JSON value on one line.
pub fn json(value: &impl Serialize) -> Result<()> {
    out(json_line(value)?)
}

/// Prints one line on standard error.
pub fn note(message: impl Display) {
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{}", safe(&message.to_string()));
}

/// Prints a warning on standard error.
pub fn warn(message: impl Display) {
    note(format_args!("warning: {message}"));
}

/// Prints a reader's warnings, each with its place and remedy, on standard error.
pub fn warnings(warnings: &[Error]) {
    for warning in warnings {
        let place = warning.place().map(|place| format!("{place}: "));
        warn(format_args!("{}{warning}", place.unwrap_or_default()));
        note(format_args!("  help: {}", warning.remedy()));
    }
}

/// Prints an error with its place and remedy on standard error.
pub fn error(error: &Error) {
    // With no colours, any control character in the text is the user's and can be escaped. With
    // no wrapping, names and paths stay whole.
    let handler = GraphicalReportHandler::new_themed(GraphicalTheme::none()).with_wrap_lines(false);
    let mut text = String::new();
    if handler.render_report(&mut text, error).is_err() {
        text = format!(
            "{}\n\n  x {error}\n  help: {}",
            error.code(),
            error.remedy()
        );
    }
    for line in format!("error: {}", text.trim()).lines() {
        note(line);
    }
}
