//! Case files: CSV as spreadsheets, pandas and R save it, read as a stream; Netica's `.cas`;
//! and `.xlsx` workbooks.
//!
//! `docs/reference/cases.md` has the rules.

mod codes;
mod column;
mod header;
mod marks;
mod names;
mod netica;
mod observations;
mod options;
mod readings;
mod records;
mod spelling;
mod steps;
mod table;
mod table_text;
mod unknown;
mod warnings;
mod weights;
mod workbook;

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use column::{Column, Header};
use header::Layout;
use names::Names;
pub use options::CaseOptions;
use records::{Record, Records};
#[doc(hidden)]
pub use spelling::cells;
#[doc(hidden)]
pub use steps::{StepRow, Steps};
#[doc(hidden)]
pub use table::{CaseTable, MISSING_TO_PANDAS, TableCases};
use table_text::{Kind, TableText};
use warnings::warn;

use crate::engine::Batch;
use crate::network::Network;
use crate::spelling::counted;
use crate::text::Stream;
use crate::{Error, Result};

/// Reads the cases of a file whose header names variables, a batch at a time.
pub struct CaseReader {
    records: Records<BufReader<Stream<'static>>>,
    record: Record,
    columns: Vec<Column>,
    /// Those up to the last heading. A row with fewer cells could have lost any of them.
    least_cells: usize,
    /// The indicators of the case being read.
    case: Vec<f64>,
    /// Its count.
    weight: f64,
    /// The number of cases before it, and the sum of their counts.
    above: (u64, f64),
    /// The counts of the latest batch.
    weights: Vec<f64>,
    is_netica: bool,
    warnings: Vec<Error>,
    /// A fault that waits until the cases before it have been handed over.
    fault: Option<Error>,
    /// Whether that fault ends with its row.
    is_bad_row: bool,
}

impl CaseReader {
    /// Opens a file, gzip too, and reads its header.
    ///
    /// # Errors
    /// The file is unreadable, or its header does not name variables of `network`.
    pub fn open(path: &Path, network: &Network) -> Result<Self> {
        Self::open_with(path, network, &CaseOptions::default())
    }

    /// [`Self::open`] with options.
    ///
    /// # Errors
    /// As there.
    pub fn open_with(path: &Path, network: &Network, options: &CaseOptions) -> Result<Self> {
        let file = File::open(path).map_err(|error| Error::io("read", path, &error))?;
        Self::from_reader_with(&path.display().to_string(), file, network, options)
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
        Self::from_reader_with(file_name, reader, network, &CaseOptions::default())
    }

    /// [`Self::from_reader`] with options.
    ///
    /// # Errors
    /// As there.
    pub fn from_reader_with(
        file_name: &str,
        reader: impl Read + Send + 'static,
        network: &Network,
        options: &CaseOptions,
    ) -> Result<Self> {
        let names = network.variables().iter().map(|variable| &variable.name);
        let header_bytes: usize = names.clone().map(|name| name.len() + 8).sum();
        let head_bytes = (1 << 16) + 4 * header_bytes as u64;
        let (variables, mut warnings) = (Names::new(names), Vec::new());
        let TableText { kind, head, stream } = TableText::open(
            file_name,
            Box::new(reader),
            head_bytes,
            &variables,
            &mut warnings,
        )?;
        let is_netica = kind == Kind::Netica;
        let states = Names::new(
            network
                .variables()
                .iter()
                .flat_map(|variable| &variable.states),
        );
        let Some(layout) = Layout::find(&head, kind.separators(), &variables, &states) else {
            let cause = format!("{file_name} has no header");
            let remedy = "start it with a row of variable names, and close every quote";
            return Err(Error::new("no-header", cause, remedy));
        };
        // Excel's `sep=;` line is no title.
        let is_title = |row: &Record| !row.text(0).starts_with("sep=");
        if let Some(title) = layout.rows[..layout.header]
            .iter()
            .find(|row| is_title(row))
        {
            let line = layout.rows[layout.header].line;
            let cause = format!("the header is on line {line}, and the text above it is skipped");
            let error = Error::new("skipped-title", cause, "remove that text to silence this");
            warn(&mut warnings, title.locate(error, file_name, None));
        }
        let header = Header {
            file: file_name,
            layout: &layout,
            network,
            variables: &variables,
            states: &states,
            options,
            is_netica,
        };
        let columns = header.columns(&mut warnings)?;
        let headings = &layout.rows[layout.header];
        let unheaded = (0..headings.len())
            .rev()
            .take_while(|&cell| headings.is_blank(cell));
        let least_cells = columns.len() - unheaded.count();
        let stream = BufReader::with_capacity(1 << 16, stream);
        let mut records = Records::new(file_name, stream, layout.separator);
        let mut record = Record::default();
        while record.line < layout.rows[layout.header].line && records.read(&mut record)? {}
        Ok(Self {
            records,
            record,
            columns,
            least_cells,
            case: vec![1.0; network.indicator_count()],
            weight: 1.0,
            above: (0, 0.0),
            weights: Vec::new(),
            is_netica,
            warnings,
            fault: None,
            is_bad_row: false,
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
        self.weights.clear();
        while rows.len() < max_cases && self.fault.is_none() {
            match self.next_case() {
                Ok(true) => {
                    batch.push(&self.case);
                    rows.push(self.record.line);
                    self.weights.push(self.weight);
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

    /// How often each case of the latest batch occurs: 1, unless the file has a column of counts.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The number in the latest row for the variable with these indicators, if its cell is one.
    #[doc(hidden)]
    pub fn number(&self, indicators: std::ops::Range<usize>) -> Option<f64> {
        let is_own = |column: &Column| matches!(column, Column::Variable(own) if own.indicators == indicators);
        marks::number(self.record.text(self.columns.iter().position(is_own)?))
    }

    /// After an error of [`Self::read_batch`] that concerns one row alone, gives that row's line,
    /// and lets reading go on with the next row.
    pub fn skip_bad_row(&mut self) -> Option<u64> {
        std::mem::take(&mut self.is_bad_row).then(|| {
            self.fault = None;
            self.record.line
        })
    }

    /// The guesses made so far that the user should know of. Reading may add to them.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    fn next_case(&mut self) -> Result<bool> {
        while self.records.read(&mut self.record)? {
            if self.record.empty_lines > 0 && self.columns.len() == 1 && !self.is_netica {
                let cause = "the empty line above is skipped, though it could be a case with a gap";
                let remedy = "write a case with no evidence as an empty cell in quotes, \"\"";
                self.warn_once("blank-line", cause, remedy);
            }
            if self.record.filled().next().is_none() {
                if self.is_spacer() {
                    continue;
                }
                let cause = "a row of empty cells counts as a case with no evidence";
                self.warn_once("empty-case", cause, "delete the row if it is only a spacer");
            }
            self.interpret().inspect_err(|_| self.is_bad_row = true)?;
            let (cases, sum) = self.above;
            let is_sum = cases > 1 && (self.weight - sum).abs() < 1e-9 * sum;
            if is_sum && !self.case.contains(&0.0) {
                let cause =
                    "this row counts as a case with no evidence, though it looks like a total";
                self.warn_once("total-row", cause, "delete the row if it is one");
            }
            self.above = (cases + 1, sum + self.weight);
            return Ok(true);
        }
        Ok(false)
    }

    /// Whether a row of empty cells lacks what every case has.
    fn is_spacer(&self) -> bool {
        let is_needed = |column: &Column| matches!(column, Column::Weight(_) | Column::Sequence);
        matches!(self.columns[0], Column::Index)
            || self.columns.iter().any(is_needed)
            || self.record.len() < self.columns.len()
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
            let (found, needed) = (record.len(), self.least_cells);
            let cause = format!(
                "line {} has {}, not {needed}",
                record.line,
                counted(found, "cell")
            );
            let remedy = "give each column one cell, empty for a gap, and quote any that holds the separator";
            record.locate(Error::new("wrong-count", cause, remedy), file, cell)
        };
        if record.len() < self.least_cells {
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
                    let remedy =
                        "name its variable in the header, or pass --ignore-unknown-columns";
                    return Err(locate(Error::new("unknown-variable", cause, remedy)));
                }
                Column::Weight(weights) => {
                    let (weight, warning) = weights.interpret(record.text(cell)).map_err(locate)?;
                    if let Some(warning) = warning {
                        warn(&mut self.warnings, locate(warning));
                    }
                    self.weight = weight;
                    continue;
                }
                Column::Unnamed | Column::Index | Column::Ignored | Column::Sequence => continue,
            };
            let state = match column.recall(record.bytes(cell)) {
                Some(state) => state,
                None => {
                    let (state, warning) = column.interpret(record.text(cell)).map_err(locate)?;
                    if let Some(warning) = warning {
                        warn(&mut self.warnings, locate(warning));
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
