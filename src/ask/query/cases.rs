//! `query --cases`: a line of JSON for each row, streamed.

use std::path::Path;

use rayon::prelude::*;
use valpd_circuits::cases::CaseReader;
use valpd_circuits::engine::{Batch, Engine};
use valpd_circuits::evidence::Evidence;
use valpd_circuits::queries::evaluate_each;
use valpd_circuits::{Error, Fault, Result};

use super::json;
use super::report::{Report, Request};
use crate::print::{self, Json};

fn line(request: &Request<'_>, row: u64, outcome: &Result<Report>) -> Result<Vec<u8>> {
    let mut keys = vec![("row", Json::plain(row))];
    match outcome {
        Ok(report) => keys.extend(json::keys(request, report)),
        Err(error) => keys.extend([
            ("error", Json::plain(error.to_string())),
            ("out_of_range", Json::plain(error.is(Fault::OutOfRange))),
        ]),
    }
    print::json_line(&Json::Object(keys))
}

/// The rows that got an `error` key for one reason.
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

/// Answers each case under its own findings and those in `common`.
pub fn answer(
    engine: &mut dyn Engine,
    request: &Request<'_>,
    common: &Evidence,
    path: &Path,
) -> Result<()> {
    let network = request.network;
    let limit = Batch::usual_size(network);
    let mut reader = CaseReader::open(path, network)?;
    let (mut batch, mut rows) = (Batch::new(network), Vec::new());
    let (mut impossible, mut out_of_range) = (Refused::default(), Refused::default());
    let mut warnings_shown = 0;
    while !print::reader_left() {
        let read = reader.read_batch(limit, &mut batch, &mut rows);
        print::warnings(&reader.warnings()[warnings_shown..]);
        warnings_shown = reader.warnings().len();
        read?;
        if rows.is_empty() {
            break;
        }
        let cases = batch.cases().map(|case| common.and(case)).collect();
        let mut outcomes = Vec::with_capacity(rows.len());
        for (pass, &row) in evaluate_each(engine, cases)?.into_iter().zip(&rows) {
            let outcome = pass.and_then(|pass| request.answer(engine, pass));
            match &outcome {
                Ok(_) => {}
                Err(error) if error.is(Fault::OutOfRange) => out_of_range.add(row, error),
                Err(error) if error.is(Fault::ImpossibleEvidence) => impossible.add(row, error),
                Err(error) => return Err(error.clone()),
            }
            outcomes.push(outcome);
        }
        let lines = outcomes.par_iter().zip(&rows);
        let lines = lines.map(|(outcome, &row)| line(request, row, outcome));
        print::out(lines.collect::<Result<Vec<_>>>()?.concat())?;
    }
    if let Some(summary) = impossible.summary() {
        print::warn(summary);
    }
    out_of_range.summary().map_or(Ok(()), Err)
}
