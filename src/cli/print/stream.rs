//! Standard output and standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use miette::{GraphicalReportHandler, GraphicalTheme};
use rayon::prelude::*;
use serde::Serialize;
use valpd_circuits::{Error, Result};

use crate::text::safe;

static READER_LEFT: AtomicBool = AtomicBool::new(false);

/// Writes to standard output. Names in `bytes` must have gone through [`safe`] or a table.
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

/// Prints each value as a line of JSON, and tells whether more are wanted.
pub fn lines(values: &[impl Serialize + Sync]) -> Result<ControlFlow<()>> {
    let lines = values.par_iter().map(crate::json::line);
    out(lines.collect::<Result<Vec<_>>>()?.concat()).map(|()| flow())
}

/// Breaks once the reader of standard output has gone, so that a stream can stop.
pub fn flow() -> ControlFlow<()> {
    if READER_LEFT.load(Ordering::Relaxed) {
        ControlFlow::Break(())
    } else {
        ControlFlow::Continue(())
    }
}

/// Prints a result as JSON, or else as `describe` gives it for people.
pub fn result<T: Serialize, Text: Display>(
    value: &T,
    as_json: bool,
    describe: impl FnOnce(&T) -> Text,
) -> Result<()> {
    if as_json {
        json(value)
    } else {
        out(describe(value).to_string())
    }
}

/// Prints one JSON value on one line.
pub fn json(value: &impl Serialize) -> Result<()> {
    out(crate::json::line(value)?)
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

/// Prints a reader's warning, with its place and remedy, on standard error.
pub fn warning(warning: &Error) {
    let place = warning.place().map(|place| format!("{place}: "));
    warn(format_args!("{}{warning}", place.unwrap_or_default()));
    note(format_args!("  help: {}", warning.remedy()));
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
