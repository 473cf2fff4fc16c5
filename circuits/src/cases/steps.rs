//! Cases as the steps of sequences. A row that is lost would shift all later ones in time, so a bad row
//! is handed over too.

use std::path::Path;

use super::column::Column;
use super::{CaseOptions, CaseReader, CaseTable, TableCases};
use crate::engine::{Batch, Features};
use crate::evidence::Evidence;
use crate::network::{Network, VariableId};
use crate::{Error, Result};

/// One row.
pub struct StepRow<'a> {
    /// Its line in a file, or its place among the cases, from 1.
    pub row: u64,
    /// Its cell in the column of sequences, or "" if there is no such column. A bad row may lack it.
    pub sequence: Option<&'a str>,
    /// A weight for each state of each variable, or what is wrong with the row.
    pub findings: Result<&'a [f64]>,
}

enum Rows<'a> {
    File(Box<CaseReader>),
    Table(TableCases<'a>),
    Batch(&'a Batch),
}

/// The rows of a file, which is never held whole, or of cases in memory.
pub struct Steps<'a> {
    network: &'a Network,
    rows: Rows<'a>,
}

type Visit<'v> = dyn FnMut(StepRow<'_>) -> Result<bool> + 'v;

fn as_steps(options: &CaseOptions) -> CaseOptions {
    CaseOptions {
        are_steps: true,
        ..options.clone()
    }
}

fn no_sequence() -> Error {
    let cause = "this row does not say which sequence it belongs to";
    Error::new(
        "no-sequence",
        cause,
        "fill in its cell of the --sequence column",
    )
}

fn counted_row(row: u64) -> Error {
    let cause = format!("row {row} has a count other than 1, and a row is one step");
    Error::new(
        "bad-weight",
        cause,
        "write a row for each step, and remove the column of counts",
    )
}

impl<'a> Steps<'a> {
    /// # Errors
    /// As [`CaseReader::open`].
    pub fn of_file(path: &Path, network: &'a Network, options: &CaseOptions) -> Result<Self> {
        let rows = Rows::File(CaseReader::open_with(path, network, &as_steps(options))?.into());
        Ok(Self { network, rows })
    }

    /// # Errors
    /// A heading names no variable.
    pub fn of_table(
        table: &'a CaseTable,
        network: &'a Network,
        options: &CaseOptions,
    ) -> Result<Self> {
        let rows = Rows::Table(table.read(network, &as_steps(options))?);
        Ok(Self { network, rows })
    }

    /// # Errors
    /// The batch is another network's, or a column of sequences is asked for.
    pub fn of_batch(batch: &'a Batch, network: &'a Network, options: &CaseOptions) -> Result<Self> {
        if options.sequence.is_some() {
            let cause = "a batch has no column of sequences";
            return Err(Error::new(
                "bad-sequence",
                cause,
                "give each sequence alone",
            ));
        }
        Features::default().check_batch(network, batch)?;
        let rows = Rows::Batch(batch);
        Ok(Self { network, rows })
    }

    /// The variables that can have findings: those with a column.
    pub fn observed(&self) -> Vec<VariableId> {
        let mut has_findings = vec![false; self.network.indicator_count()];
        match &self.rows {
            Rows::File(reader) => {
                for column in &reader.columns {
                    if let Column::Variable(column) = column {
                        has_findings[column.indicators.start] = true;
                    }
                }
            }
            Rows::Table(table) => {
                (table.columns.iter()).for_each(|c| has_findings[c.0.start] = true)
            }
            Rows::Batch(batch) => {
                for case in batch.cases() {
                    (has_findings.iter_mut().zip(case)).for_each(|(has, &w)| *has |= w != 1.0);
                }
            }
        }
        let is_observed =
            |&id: &VariableId| has_findings[self.network.indicator_range(id)].contains(&true);
        self.network.ids().filter(is_observed).collect()
    }

    /// Calls `visit` with each row in order, until it gives false, and `tell` with each new warning.
    ///
    /// # Errors
    /// `visit` failed, a row has a count, or the file cannot be read on.
    pub fn each(self, tell: &mut dyn FnMut(&[Error]), visit: &mut Visit<'_>) -> Result<()> {
        let none = Evidence::none(self.network);
        match self.rows {
            Rows::File(mut reader) => reader.each_step(none.indicators(), tell, visit),
            Rows::Table(table) => {
                tell(&table.warnings);
                let mut case = none.indicators().to_vec();
                for at in 0..table.rows {
                    let row = at as u64 + 1;
                    if table
                        .weights
                        .as_ref()
                        .is_some_and(|counts| counts[at] != 1.0)
                    {
                        return Err(counted_row(row));
                    }
                    table.fill(at, &mut case);
                    let sequence = table.sequences.map_or(Some(""), |column| column.key(at));
                    let findings = match (table.faults.get(&at), sequence) {
                        (Some(fault), _) => Err(fault.clone()),
                        (_, None) => Err(no_sequence()),
                        _ => Ok(&case[..]),
                    };
                    if !visit(StepRow {
                        row,
                        sequence,
                        findings,
                    })? {
                        break;
                    }
                }
                Ok(())
            }
            Rows::Batch(batch) => {
                for (row, case) in (1..).zip(batch.cases()) {
                    if !visit(StepRow {
                        row,
                        sequence: Some(""),
                        findings: Ok(case),
                    })? {
                        break;
                    }
                }
                Ok(())
            }
        }
    }
}

impl CaseReader {
    fn sequence(&self) -> Option<&str> {
        let Some(cell) = self
            .columns
            .iter()
            .position(|c| matches!(c, Column::Sequence))
        else {
            return Some("");
        };
        (cell < self.record.len() && !self.record.is_blank(cell))
            .then(|| self.record.text(cell).trim())
    }

    fn each_step(
        &mut self,
        none: &[f64],
        tell: &mut dyn FnMut(&[Error]),
        visit: &mut Visit<'_>,
    ) -> Result<()> {
        let mut told = 0;
        loop {
            let has_row = self.records.read(&mut self.record)?;
            let empty_lines = self.record.line - self.record.empty_lines..self.record.line;
            let is_blank = has_row && self.record.filled().next().is_none();
            let is_spacer = is_blank && self.is_spacer();
            if matches!(self.columns[..], [Column::Variable(_)]) && !self.is_netica {
                // With one column, that is how a gap looks.
                for row in empty_lines {
                    if !visit(StepRow {
                        row,
                        sequence: Some(""),
                        findings: Ok(none),
                    })? {
                        return Ok(());
                    }
                }
            } else if has_row && !self.is_netica && (is_spacer || !empty_lines.is_empty()) {
                let cause = "an empty line here or just above is skipped: it is no step, and starts no sequence";
                let remedy = "write a step with no findings as a row of empty cells, and tell sequences apart with --sequence";
                self.warn_once("blank-line", cause, remedy);
            }
            let read = (has_row && !is_spacer).then(|| self.interpret());
            tell(&self.warnings[std::mem::replace(&mut told, self.warnings.len())..]);
            let Some(read) = read else {
                if has_row {
                    continue;
                }
                return Ok(());
            };
            let (row, sequence) = (self.record.line, self.sequence());
            if read.is_ok() && self.weight != 1.0 {
                return Err(counted_row(row));
            }
            let unplaced = || self.record.locate(no_sequence(), &self.records.file, None);
            let findings =
                read.and_then(|()| sequence.map(|_| &self.case[..]).ok_or_else(unplaced));
            if !visit(StepRow {
                row,
                sequence,
                findings,
            })? {
                return Ok(());
            }
        }
    }
}
