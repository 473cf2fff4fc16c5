//! What each column of a case file is, by its heading.

use std::sync::Arc;

use super::CaseOptions;
use super::header::Layout;
use super::marks::Marks;
use super::names::{Match, Names};
use super::observations::{GAPS, Observations, ambiguous};
use super::records::Record;
use super::unknown::Unknown;
use super::warnings::warn;
use super::weights::{NUM_CASES, Weights};
use crate::network::{Network, VariableId};
use crate::spelling::{Quoted, hint};
use crate::{Error, Result};

pub(super) enum Column {
    /// Row numbers or keys.
    Index,
    /// It has no heading, and must stay empty.
    Unnamed,
    /// The user has it ignored.
    Ignored,
    /// How often each row occurs.
    Weight(Box<Weights>),
    /// Which sequence each row is a step of.
    Sequence,
    Variable(Box<Observations>),
}

/// A file's first rows, and what gives them meaning.
pub(super) struct Header<'a> {
    pub file: &'a str,
    pub layout: &'a Layout,
    pub network: &'a Network,
    pub variables: &'a Names,
    pub states: &'a Names,
    pub options: &'a CaseOptions,
    pub is_netica: bool,
}

impl Header<'_> {
    fn row(&self) -> &Record {
        &self.layout.rows[self.layout.header]
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        (self.network.variables().iter()).map(|variable| &*variable.name)
    }

    pub fn locate(&self, error: Error, cell: usize) -> Error {
        self.row().locate(error, self.file, Some(cell))
    }

    /// The columns. One that is ignored by a guess, or that may matter, adds a warning.
    pub fn columns(&self, warnings: &mut Vec<Error>) -> Result<Vec<Column>> {
        let (header, all) = (self.row(), self.network.variables());
        let weight = self.weight_column()?;
        let sequence = self.sequence_column()?;
        // R's numbered rows shift each column away from its heading.
        let shift = usize::from(self.layout.has_longer_rows());
        let found = Vec::from_iter((0..header.len()).map(|c| self.variables.find(header.text(c))));
        let mut absent = Vec::from_iter(self.network.ids().map(Some));
        for found in &found {
            if let Some(Match::One(index)) = found {
                absent[*index] = None;
            }
        }
        let absent = Vec::from_iter(absent.into_iter().flatten());
        let names_no_variable = found.iter().all(Option::is_none);
        let unknown = |heading, cells, is_leading| Unknown {
            header: self,
            heading,
            cells,
            is_leading,
            absent: &absent,
            seeks_counts: self.options.counts_matter && weight.is_none(),
        };
        let mut taken = vec![false; all.len()];
        let (mut columns, mut is_leading) = (Vec::new(), true);
        for (cell, found) in found.into_iter().enumerate() {
            let (heading, is_blank) = (header.text(cell), header.is_blank(cell));
            let marks = || Marks::new(self.layout, cell + shift);
            columns.push(match found {
                _ if sequence == Some(cell) => Column::Sequence,
                _ if weight == Some(cell) => Column::Weight(Box::new(Weights::new(marks()))),
                None if is_blank && !is_leading && !self.options.ignore_unknown_columns => {
                    Column::Unnamed
                }
                None if !is_blank && names_no_variable => {
                    let cause = format!("there is no variable {}", Quoted(heading));
                    let remedy = hint(heading, "variables", self.names());
                    return Err(self.locate(Error::new("unknown-variable", cause, remedy), cell));
                }
                None if self.is_netica && heading == "IDnum" => Column::Index,
                None => unknown(heading, (cell, cell + shift), is_leading).judge(warnings)?,
                Some(Match::One(index)) if taken[index] => {
                    let cause = format!("{} has two columns", Quoted(&all[index].name));
                    let error = Error::new("repeated-name", cause, "keep only one");
                    return Err(self.locate(error, cell));
                }
                Some(Match::One(index)) => {
                    (taken[index], is_leading) = (true, false);
                    let id = VariableId(index as u32);
                    let sample = self.layout.sample(cell + shift);
                    let (column, doubt) =
                        Observations::new(self.network, id, self.options, &sample, marks);
                    if let Some(doubt) = doubt {
                        warn(warnings, self.locate(doubt, cell));
                    }
                    Column::Variable(Box::new(column))
                }
                Some(Match::Several(a, b)) => {
                    return Err(self.locate(ambiguous(heading, &all[a].name, &all[b].name), cell));
                }
            });
        }
        let observations = columns.iter_mut().filter_map(|column| match column {
            Column::Variable(observations) => Some(observations),
            _ => None,
        });
        let observations = Vec::from_iter(observations);
        let flags = Arc::from_iter(observations.iter().filter_map(|column| column.flag()));
        for column in observations {
            column.flags = Arc::clone(&flags);
        }
        if has_row_names(self.layout, &columns) {
            columns.insert(0, unknown("", (0, 0), true).judge(warnings)?);
        }
        Ok(columns)
    }

    fn weight_column(&self) -> Result<Option<usize>> {
        let Some(name) = &self.options.weight else {
            let found =
                (0..self.row().len()).find(|&cell| self.row().text(cell).trim() == NUM_CASES);
            return Ok(found.filter(|_| self.variables.find(NUM_CASES).is_none()));
        };
        self.named_column(name, "--weight", "bad-weight", "counts")
            .map(Some)
    }

    fn sequence_column(&self) -> Result<Option<usize>> {
        let Some(name) = &self.options.sequence else {
            return Ok(None);
        };
        if !self.options.are_steps {
            let cause = "--sequence is for rows that are steps of a dynamic network, and these are whole cases";
            return Err(Error::new("bad-sequence", cause, "leave it out"));
        }
        self.named_column(name, "--sequence", "bad-sequence", "sequences")
            .map(Some)
    }

    /// The column that `flag` names, which holds `what` and so is no variable's.
    fn named_column(
        &self,
        name: &str,
        flag: &str,
        code: &'static str,
        what: &str,
    ) -> Result<usize> {
        let header = self.row();
        let headings: Vec<String> = (0..header.len()).map(|c| header.text(c).into()).collect();
        let refuse = |fault: &str, remedy: String| {
            let cause = format!("{flag} names {}, which {fault}", Quoted(name));
            Err(header.locate(Error::new(code, cause, remedy), self.file, None))
        };
        match Names::new(headings.iter()).find(name) {
            None => refuse("is no column", hint(name, "columns", header.filled())),
            Some(Match::Several(..)) => refuse("fits two columns", "rename one".into()),
            Some(Match::One(cell)) if self.names().any(|name| name == headings[cell].trim()) => {
                refuse(
                    "is a variable",
                    format!("give the column of {what} another heading"),
                )
            }
            Some(Match::One(cell)) => Ok(cell),
        }
    }
}

/// R's `write.table` starts each row with a name that has no place in the header.
fn has_row_names(layout: &Layout, columns: &[Column]) -> bool {
    let rows = layout.cases();
    let is_number = |row: &Record| row.text(0).parse::<u64>().is_ok();
    let fits_no_heading = match columns.first() {
        Some(Column::Variable(first)) => {
            rows.len() > first.variable.states.len() + GAPS.len()
                || (rows.iter())
                    .any(|row| is_number(row) && first.states.find(row.text(0)).is_none())
        }
        Some(Column::Weight(_) | Column::Ignored | Column::Index | Column::Sequence) => {
            rows.iter().all(is_number)
        }
        _ => false,
    };
    // An unquoted decimal comma makes a row longer too, and both halves would pass for readings.
    let takes_readings = |column: &Column| matches!(column, Column::Variable(c) if c.has_intervals);
    let has_halves = |row: &Record| {
        (1..row.len()).any(|cell| {
            row.text(cell - 1).trim().parse::<i64>().is_ok()
                && row.text(cell).trim().parse::<u64>().is_ok()
        })
    };
    let may_split_numbers = layout.separator == b','
        && columns.iter().any(takes_readings)
        && rows.iter().any(has_halves);
    fits_no_heading && !may_split_numbers && layout.starts_with_keys() && layout.has_longer_rows()
}
