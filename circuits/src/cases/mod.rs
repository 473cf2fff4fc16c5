//! Case files: CSV as spreadsheets, pandas and R save it, read as a stream.
//!
//! `docs/formats.md` has the rules.

mod column;
mod header;
mod names;
mod records;
mod warnings;

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use column::Column;
use header::Layout;
use names::Names;
use records::{Record, Records};
use warnings::warn;

use crate::engine::Batch;
use crate::network::Network;
use crate::spelling::counted;
use crate::text::{self, Stream};
use crate::{Error, Result};

/// Reads the cases of a CSV file whose header names variables, a batch at a time.
pub struct CaseReader {
    records: Records<BufReader<Stream<'static>>>,
    record: Record,
    columns: Vec<Column>,
    /// The indicators of the case being read.
    case: Vec<f64>,
    warnings: Vec<Error>,
    /// A fault that waits until the cases before it have been handed over.
    fault: Option<Error>,
}

impl CaseReader {
    /// Opens a file, gzip too, and reads its header.
    ///
    /// # Errors
    /// The file is unreadable, or its header does not name variables of `network`.
    pub fn open(path: &Path, network: &Network) -> Result<Self> {
        let file = File::open(path).map_err(|error| Error::io("read", path, &error))?;
        Self::from_reader(&path.display().to_string(), file, network)
    }

    /// [`Self::open`] for any stream; `file_name` is for messages.
    ///
    /// # Errors
    /// As there.
    pub fn from_reader(
        file_name: &str,
        reader: impl Read + Send + 'static,
        network: &Network,
    ) -> Result<Self> {
        let names = network.variables().iter().map(|variable| &variable.name);
        let header_bytes: usize = names.clone().map(|name| name.len() + 8).sum();
        let stream = text::decode(file_name, Box::new(reader))?;
        let (head, stream) = text::peek(file_name, stream, (1 << 16) + 4 * header_bytes as u64)?;
        let variables = Names::new(names);
        let states = Names::new(
            network
                .variables()
                .iter()
                .flat_map(|variable| &variable.states),
        );
        let Some(layout) = Layout::find(&head, &variables, &states) else {
            let cause = format!("{file_name} has no header");
            let remedy = "start it with a row of variable names, and close every quote";
            return Err(Error::new("no-header", cause, remedy));
        };
        let mut warnings = Vec::new();
        // Excel's `sep=;` line is no title.
        let is_title = |row: &Record| !row.text(0).starts_with("sep=");
        if let Some(title) = layout.rows[..layout.header]
            .iter()
            .find(|row| is_title(row))
        {
            let line = layout.rows[layout.header].line;
            let cause = format!("the header is on line {line}, and the text above it is skipped");
            let error = Error::new("skipped-title", cause, "remove that text to silence this");
            warn(&mut warnings, || title.locate(error, file_name, None));
        }
        let columns = column::columns(
            file_name,
            &layout,
            network,
            &variables,
            &states,
            &mut warnings,
        )?;
        let stream = BufReader::with_capacity(1 << 16, stream);
        let mut records = Records::new(file_name, stream, layout.separator);
        let mut record = Record::default();
        while record.line < layout.rows[layout.header].line && records.read(&mut record)? {}
        Ok(Self {
            records,
            record,
            columns,
            case: vec![1.0; network.indicator_count()],
            warnings,
            fault: None,
        })
    }

    /// Replaces `batch` with up to `max_cases` cases, and `rows` with their lines in the file.
    /// Both are empty at the end of the file.
    ///
    /// # Errors
    /// The next row is malformed or names an unknown state. The cases before such a row are
    /// returned first, as a shorter batch.
    pub fn read_batch(
        &mut self,
        max_cases: usize,
        batch: &mut Batch,
        rows: &mut Vec<u64>,
    ) -> Result<()> {
        batch.clear();
        rows.clear();
        while rows.len() < max_cases && self.fault.is_none() {
            match self.next_case() {
                Ok(true) => {
                    batch.push(&self.case);
                    rows.push(self.record.line);
                }
                Ok(false) => break,
                Err(fault) => self.fault = Some(fault),
            }
        }
        match &self.fault {
            Some(fault) if rows.is_empty() => Err(fault.clone()),
            _ => Ok(()),
        }
    }

    /// The guesses made so far that the user should know of. Reading may add to them.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    fn next_case(&mut self) -> Result<bool> {
        while self.records.read(&mut self.record)? {
            if self.record.follows_empty_line && self.columns.len() == 1 {
                let cause = "the empty line above is skipped, though it could be a case with a gap";
                self.warn_once("blank-line", cause, "write NA for a case with no evidence");
            }
            if self.record.filled().next().is_none() {
                let has_index = matches!(self.columns[0], Column::Index);
                if has_index || self.record.len() < self.columns.len() {
                    continue;
                }
                let cause = "a row of empty cells counts as a case with no evidence";
                self.warn_once("empty-case", cause, "delete the row if it is only a spacer");
            }
            self.interpret()?;
            return Ok(true);
        }
        Ok(false)
    }

    fn warn_once(&mut self, code: &'static str, cause: &str, remedy: &str) {
        if self.warnings.iter().all(|warning| warning.code() != code) {
            let (error, file) = (Error::new(code, cause, remedy), &self.records.file);
            self.warnings
                .push(self.record.locate(error, file, None).into_warning());
        }
    }

    fn interpret(&mut self) -> Result<()> {
        let (record, file) = (&self.record, &self.records.file);
        let wrong_count = |cell| {
            let named = self
                .columns
                .iter()
                .rposition(|c| !matches!(c, Column::Unnamed));
            let (found, needed) = (record.len(), named.map_or(0, |last| last + 1));
            let cause = format!(
                "line {} has {}, not {needed}",
                record.line,
                counted(found, "cell")
            );
            let remedy = "give each column one cell, empty for a gap, and quote any that holds the separator";
            record.locate(Error::new("wrong-count", cause, remedy), file, cell)
        };
        let lacking = self.columns.get(record.len()..).unwrap_or(&[]);
        if lacking
            .iter()
            .any(|column| matches!(column, Column::Variable(_)))
        {
            return Err(wrong_count(None));
        }
        if let Some(cell) = (self.columns.len()..record.len()).find(|&cell| !record.is_blank(cell))
        {
            return Err(wrong_count(Some(cell)));
        }
        for (cell, column) in self.columns.iter_mut().enumerate().take(record.len()) {
            let locate = |error| record.locate(error, file, Some(cell));
            let column = match column {
                Column::Variable(column) => column,
                Column::Unnamed if !record.is_blank(cell) => {
                    let cause = format!("column {} holds a value but has no heading", cell + 1);
                    let remedy = "name its variable in the header, or remove the column";
                    return Err(locate(Error::new("unknown-variable", cause, remedy)));
                }
                Column::Unnamed | Column::Index => continue,
            };
            let state = match column.recall(record.bytes(cell)) {
                Some(state) => state,
                None => {
                    let (state, warning) = column.interpret(record.text(cell)).map_err(locate)?;
                    if let Some(warning) = warning {
                        warn(&mut self.warnings, || locate(warning));
                    }
                    state
                }
            };
            let indicators = &mut self.case[column.indicators.clone()];
            indicators.fill(if state.is_some() { 0.0 } else { 1.0 });
            if let Some(state) = state {
                indicators[state as usize] = 1.0;
            }
        }
        Ok(())
    }
}
