//! Cases in memory, as a data frame holds them. Headings and values mean what they do in a file.

use std::collections::BTreeMap;
use std::ops::Range;

use super::CaseOptions;
use super::column::{Column, Header};
use super::header::{Layout, SEARCHED_ROWS};
use super::names::Names;
use super::observations::Observations;
use super::records::Record;
use super::warnings::warn;
use crate::engine::Batch;
use crate::network::Network;
use crate::spelling::Quoted;
use crate::{Error, Result};

/// The state of a cell that observes nothing.
const GAP: u32 = u32::MAX;
/// What pandas reads as a missing value, unless it is told not to.
pub const MISSING_TO_PANDAS: [&str; 10] = [
    "#N/A", "<NA>", "N/A", "NA", "NULL", "NaN", "None", "n/a", "nan", "null",
];

#[derive(Clone, Debug)]
pub(super) struct CodedColumn {
    heading: String,
    values: Vec<String>,
    codes: Vec<u32>,
}

/// Columns that each list their different values once, so that each value is interpreted once.
#[derive(Clone, Debug)]
pub struct CaseTable {
    rows: usize,
    columns: Vec<CodedColumn>,
}

/// A table's cases as states of one network. Rows count from 1.
pub struct TableCases<'a> {
    pub(crate) network: &'a Network,
    pub(super) rows: usize,
    pub(super) sequences: Option<&'a CodedColumn>,
    /// Where rows are steps, those with a value that is no state.
    pub(super) faults: BTreeMap<usize, Error>,
    /// Each observed variable's indicators, and its state in each row.
    pub(super) columns: Vec<(Range<usize>, Vec<u32>)>,
    /// How often each row occurs, if a column says so.
    pub(crate) weights: Option<Vec<f64>>,
    /// The guesses that the user should know of.
    pub warnings: Vec<Error>,
}

impl CodedColumn {
    fn text(&self, row: usize) -> &str {
        let value = self.values.get(self.codes[row] as usize);
        value.map_or("", String::as_str)
    }

    /// A row's value, unless it is blank.
    pub(super) fn key(&self, row: usize) -> Option<&str> {
        Some(self.text(row).trim()).filter(|text| !text.is_empty())
    }

    fn place(&self, row: usize, error: Error) -> Error {
        error.prefaced(&format!("row {row} of {}: ", Quoted(&self.heading)))
    }

    /// What each row means. `interpret` gets each value that occurs once, or `None` for the gaps,
    /// and may give a warning with its meaning.
    fn meanings<T: Copy>(
        &self,
        warnings: &mut Vec<Error>,
        mut interpret: impl FnMut(Option<&str>) -> Result<(T, Option<Error>)>,
    ) -> Result<Vec<T>> {
        let mut known = vec![None; self.values.len() + 1];
        let mut meanings = Vec::with_capacity(self.codes.len());
        for (row, &code) in (1..).zip(&self.codes) {
            let code = self.values.len().min(code as usize);
            if known[code].is_none() {
                let place = |error| self.place(row, error);
                let value = self.values.get(code).map(String::as_str);
                let (meaning, warning) = interpret(value).map_err(place)?;
                if let Some(warning) = warning {
                    warn(warnings, place(warning));
                }
                known[code] = Some(meaning);
            }
            meanings.extend(known[code]);
        }
        Ok(meanings)
    }

    /// With `faults`, a row whose value is no state goes there, and is a gap.
    fn states(
        &self,
        column: &mut Observations,
        warnings: &mut Vec<Error>,
        faults: Option<&mut BTreeMap<usize, Error>>,
    ) -> Result<Vec<u32>> {
        let mut refused = BTreeMap::new();
        let states = self.meanings(warnings, |value| {
            match value.map_or(Ok((None, None)), |text| column.interpret(text)) {
                Ok((state, warning)) => Ok((state.unwrap_or(GAP), warning)),
                Err(error) if faults.is_none() => Err(error),
                Err(error) => {
                    refused.insert(value.unwrap_or_default().to_owned(), error);
                    Ok((GAP, None))
                }
            }
        })?;
        if let Some(faults) = faults.filter(|_| !refused.is_empty()) {
            let fault = |row| {
                Some((
                    row,
                    self.place(row + 1, refused.get(self.text(row))?.clone()),
                ))
            };
            faults.extend((0..self.codes.len()).filter_map(fault));
        }
        let is_lost = |&(state, name): &(u32, &String)| {
            MISSING_TO_PANDAS.contains(&name.as_str())
                && states.contains(&GAP)
                && !states.contains(&state)
        };
        if let Some((_, name)) = (0..).zip(&column.variable.states).find(is_lost) {
            let (heading, name) = (Quoted(&self.heading), Quoted(name));
            let cause = format!(
                "the column {heading} has gaps and never the state {name}, which pandas reads as a gap"
            );
            let remedy =
                "read the file with keep_default_na=False, or give its path in place of a table";
            warn(warnings, Error::new("doubtful-gap", cause, remedy));
        }
        let is_blank = |name: &String| name.trim().is_empty();
        if column.variable.states.iter().any(is_blank) && self.values.iter().any(is_blank) {
            let heading = Quoted(&self.heading);
            let cause =
                format!("a blank cell of {heading} is a gap, and not its state with a blank name");
            warn(
                warnings,
                Error::new("doubtful-gap", cause, "give that state a name"),
            );
        }
        Ok(states)
    }

    fn require_blank(&self, position: usize) -> Result<()> {
        if (0..self.codes.len()).all(|row| self.text(row).trim().is_empty()) {
            return Ok(());
        }
        let cause = format!("column {} holds a value but has no heading", position + 1);
        let remedy = "name its variable, or pass --ignore-unknown-columns";
        Err(Error::new("unknown-variable", cause, remedy))
    }
}

impl CaseTable {
    /// This many cases, with no evidence yet.
    pub fn new(rows: usize) -> Self {
        let columns = Vec::new();
        Self { rows, columns }
    }

    /// Adds a column. Each row's code is a position in `values`; any other code is a gap.
    ///
    /// # Errors
    /// There is not one code for each row.
    pub fn push(&mut self, heading: String, values: Vec<String>, codes: Vec<u32>) -> Result<()> {
        if codes.len() != self.rows {
            let (name, count) = (Quoted(&heading), codes.len());
            let cause = format!("the column {name} has {count} rows, not {}", self.rows);
            return Err(Error::new("wrong-count", cause, "give each row a value"));
        }
        self.columns.push(CodedColumn {
            heading,
            values,
            codes,
        });
        Ok(())
    }

    /// The header and the first rows, by which a file's columns are judged too.
    fn layout(&self) -> Layout {
        let header = Record::of(self.columns.iter().map(|column| column.heading.as_str()));
        let row = |row| Record::of(self.columns.iter().map(|column| column.text(row)));
        let rows = (0..self.rows.min(SEARCHED_ROWS - 1)).map(row);
        Layout::of([header].into_iter().chain(rows).collect())
    }

    /// Finds the variable of each column and the state of each cell.
    ///
    /// # Errors
    /// A heading names no variable, a value no state, or a count is no number.
    pub fn read<'a>(
        &'a self,
        network: &'a Network,
        options: &CaseOptions,
    ) -> Result<TableCases<'a>> {
        let (layout, all, mut warnings) = (self.layout(), network.variables(), Vec::new());
        let header = Header {
            file: "",
            layout: &layout,
            network,
            variables: &Names::new(all.iter().map(|variable| &variable.name)),
            states: &Names::new(all.iter().flat_map(|variable| &variable.states)),
            options: &CaseOptions {
                are_keywords: true,
                ..options.clone()
            },
            is_netica: false,
        };
        let kinds = header.columns(&mut warnings).map_err(Error::unplaced)?;
        let (mut columns, mut weights) = (Vec::new(), None);
        let (mut sequences, mut faults) = (None, BTreeMap::new());
        for (position, (kind, column)) in kinds.into_iter().zip(&self.columns).enumerate() {
            match kind {
                Column::Variable(mut variable) => {
                    let states = column.states(
                        &mut variable,
                        &mut warnings,
                        options.are_steps.then_some(&mut faults),
                    )?;
                    columns.push((variable.indicators, states));
                }
                Column::Weight(mut counts) => {
                    weights =
                        Some(column.meanings(&mut warnings, |text| {
                            counts.interpret(text.unwrap_or(""))
                        })?);
                }
                Column::Sequence => sequences = Some(column),
                Column::Unnamed => column.require_blank(position)?,
                Column::Index | Column::Ignored => {}
            }
        }
        Ok(TableCases {
            network,
            rows: self.rows,
            sequences,
            faults,
            columns,
            weights,
            warnings: warnings.into_iter().map(Error::unplaced).collect(),
        })
    }

    /// [`Self::read`] for learning, where a column that may hold counts is never dropped by a guess.
    ///
    /// # Errors
    /// As there.
    pub fn read_to_learn<'a>(
        &'a self,
        network: &'a Network,
        options: &CaseOptions,
    ) -> Result<TableCases<'a>> {
        let mut options = options.clone();
        options.counts_matter = true;
        self.read(network, &options)
    }
}

impl TableCases<'_> {
    /// Sets the indicators of the variables that have a column.
    #[inline]
    pub(super) fn fill(&self, row: usize, case: &mut [f64]) {
        for (indicators, states) in &self.columns {
            // With no branch, since gaps come at random.
            let observed = states[row];
            for (state, weight) in (0..).zip(&mut case[indicators.clone()]) {
                *weight = f64::from(u8::from((observed == GAP) | (observed == state)));
            }
        }
    }

    /// Calls `visit` with each batch and its rows, in order.
    ///
    /// # Errors
    /// `visit` failed.
    pub fn visit_in_order(
        &self,
        visit: &mut dyn FnMut(&Batch, &[u64]) -> Result<()>,
    ) -> Result<()> {
        let (mut batch, size) = (Batch::new(self.network), Batch::usual_size(self.network));
        for start in (0..self.rows).step_by(size) {
            let rows = start..self.rows.min(start + size);
            batch.clear();
            for row in rows.clone() {
                self.fill(row, batch.push_unobserved());
            }
            visit(&batch, &Vec::from_iter(rows.map(|row| row as u64 + 1)))?;
        }
        Ok(())
    }
}
