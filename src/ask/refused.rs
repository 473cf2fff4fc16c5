//! The rows of many that have an error in place of an answer.

use valpd_circuits::{Error, Fault, Result};

use crate::json::Json;
use crate::monitor::Monitor;

/// Those with one reason.
#[derive(Default)]
struct Refused {
    count: u64,
    first: Option<(u64, Error)>,
}

impl Refused {
    fn add(&mut self, row: u64, error: &Error) {
        self.count += 1;
        self.first.get_or_insert_with(|| (row, error.clone()));
    }

    fn summary(&self) -> Option<Error> {
        let (row, error) = self.first.as_ref()?;
        Some(error.clone().prefaced(&match self.count {
            1 => format!("row {row} has no answer: "),
            count => format!("{count} cases have no answer; the first is row {row}: "),
        }))
    }
}

#[derive(Default)]
pub struct Refusals {
    impossible: Refused,
    malformed: Refused,
    out_of_range: Refused,
}

impl Refusals {
    /// Notes an error that concerns one row's evidence, and passes any other on.
    pub fn add(&mut self, row: u64, error: &Error) -> Result<()> {
        match error {
            _ if error.is(Fault::OutOfRange) => self.out_of_range.add(row, error),
            _ if error.is(Fault::ImpossibleEvidence) => self.impossible.add(row, error),
            _ if error.is(Fault::MissingFinding) => self.malformed.add(row, error),
            _ => return Err(error.clone()),
        }
        Ok(())
    }

    pub fn add_malformed(&mut self, row: u64, error: &Error) {
        self.malformed.add(row, error);
    }

    /// Impossible evidence is an answer of a kind, so it gets a warning. The others fail.
    pub fn conclude(self, monitor: &Monitor) -> Result<()> {
        if let Some(summary) = self.impossible.summary() {
            monitor.warn(summary);
        }
        let failures = [self.malformed, self.out_of_range];
        let mut failures = failures.iter().filter_map(Refused::summary);
        let first = failures.next();
        failures.for_each(|summary| monitor.warn(summary));
        first.map_or(Ok(()), Err)
    }

    /// For a table, in which every such row shows.
    pub fn warn(self, monitor: &Monitor) {
        let all = [self.impossible, self.malformed, self.out_of_range];
        monitor.diagnose(&Vec::from_iter(all.iter().filter_map(Refused::summary)));
    }
}

/// The keys of such a row's line.
pub fn error_keys<'a>(error: &Error) -> [(&'a str, Json<'a>); 2] {
    [
        ("error", Json::plain(error.to_string())),
        ("out_of_range", Json::plain(error.is(Fault::OutOfRange))),
    ]
}
