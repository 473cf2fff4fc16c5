//! The columns of a case file, and what their cells mean.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::header::{Layout, is_index_heading};
use super::names::{Match, Names, trimmed, unwrapped};
use super::records::Record;
use super::warnings::warn;
use crate::network::{Network, Variable, VariableId};
use crate::spelling::{Quoted, hint, nearest};
use crate::{Error, Result};

/// What tools write for a missing value, in lower case.
const GAPS: [&str; 9] = ["", "na", "?", "*", "n/a", "#n/a", "<na>", "nan", "null"];
/// A column remembers this many spellings beyond one for each state.
const SPARE_SPELLINGS: usize = 64;

pub(super) enum Column {
    /// Row numbers or keys.
    Index,
    /// It has no heading, and must stay empty.
    Unnamed,
    Variable(Box<Observations>),
}

/// The column of a variable.
pub(super) struct Observations {
    pub indicators: Range<usize>,
    variable: Variable,
    states: Names,
    seen: FxHashMap<Box<[u8]>, Option<u32>>,
}

fn is_gap(cell: &str) -> bool {
    GAPS.contains(&&*unwrapped(cell).to_lowercase())
}

fn ambiguous(cell: &str, first: &str, second: &str) -> Error {
    let cause = format!(
        "{} could be {} or {}",
        Quoted(cell),
        Quoted(first),
        Quoted(second)
    );
    Error::new(
        "ambiguous-name",
        cause,
        "spell it exactly as the network does",
    )
}

fn ignored(heading: &str, similar: Option<&str>) -> Error {
    let cause = format!(
        "the column {} is taken for an index and ignored",
        Quoted(heading)
    );
    let remedy = match similar {
        Some(name) => format!("if it holds {}, name it so", Quoted(name)),
        None => "remove the column to silence this".to_owned(),
    };
    Error::new("index-column", cause, remedy)
}

impl Observations {
    fn new(network: &Network, id: VariableId) -> Self {
        let variable = network.variable(id).clone();
        Self {
            indicators: network.indicator_range(id),
            states: Names::new(variable.states.iter()),
            variable,
            seen: FxHashMap::default(),
        }
    }

    /// What [`Self::interpret`] made of the same bytes before.
    pub fn recall(&self, cell: &[u8]) -> Option<Option<u32>> {
        self.seen.get(cell).copied()
    }

    /// The state in a cell, or `None` for a gap; and a warning if it might have meant the other.
    pub fn interpret(&mut self, cell: &str) -> Result<(Option<u32>, Option<Error>)> {
        let Variable { name, states } = &self.variable;

        let doubt = |reading: String| {
            let cause = format!("{} for {} is read as {reading}", Quoted(cell), Quoted(name));
            let remedy = "leave a gap empty, and spell a state as the network does";
            Some(Error::new("doubtful-gap", cause, remedy))
        };
        let (state, warning) = match self.states.find(cell) {
            Some(Match::One(state)) => {
                let right = trimmed(&states[state]);
                let is_doubtful = is_gap(cell) && unwrapped(cell) != right;
                let warning = is_doubtful.then(|| doubt(format!("the state {}", Quoted(right))));
                (Some(state as u32), warning.flatten())
            }
            Some(Match::Several(a, b)) => return Err(ambiguous(cell, &states[a], &states[b])),
            None if is_gap(cell) => (None, None),
            None if unwrapped(cell).eq_ignore_ascii_case("none") => {
                (None, doubt("a gap".to_owned()))
            }
            None => {
                let cause = format!("{} has no state {}", Quoted(name), Quoted(cell));
                let remedy = hint(cell, "states", states.iter().map(String::as_str));
                return Err(Error::new("unknown-state", cause, remedy));
            }
        };
        if self.seen.len() < states.len() + SPARE_SPELLINGS {
            self.seen.insert(cell.as_bytes().into(), state);
        }
        Ok((state, warning))
    }
}

/// The columns that the header names. A named column that is ignored adds a warning.
pub(super) fn columns(
    file: &str,
    layout: &Layout,
    network: &Network,
    variables: &Names,
    states: &Names,
    warnings: &mut Vec<Error>,
) -> Result<Vec<Column>> {
    let header = &layout.rows[layout.header];
    let names = || network.variables().iter().map(|variable| &*variable.name);
    let mut taken = vec![false; network.variables().len()];
    let mut columns = Vec::new();
    let mut is_leading = true;
    let has_variables = header.filled().any(|cell| variables.find(cell).is_some());
    // A first column of keys may have any heading that is not a slip for a variable's name.
    let is_key = |row: &Record| states.find(row.text(0)).is_none() && !is_gap(row.text(0));
    let has_keys = || {
        layout.starts_with_keys()
            && layout.cases().iter().filter(|row| is_key(row)).count() > 1
            && nearest(header.text(0), names()).is_none()
    };
    for cell in 0..header.len() {
        let heading = header.text(cell);
        let locate = |error| header.locate(error, file, Some(cell));
        columns.push(match variables.find(heading) {
            Some(Match::One(index)) if std::mem::replace(&mut taken[index], true) => {
                let cause = format!(
                    "{} has two columns",
                    Quoted(&network.variables()[index].name)
                );
                return Err(locate(Error::new("repeated-name", cause, "keep only one")));
            }
            Some(Match::One(index)) => {
                is_leading = false;
                Column::Variable(Box::new(Observations::new(
                    network,
                    VariableId(index as u32),
                )))
            }
            Some(Match::Several(a, b)) => {
                let all = network.variables();
                return Err(locate(ambiguous(heading, &all[a].name, &all[b].name)));
            }
            None if header.is_blank(cell) && is_leading => {
                let is_state = |text: &str| text.parse::<f64>().is_err() && states.find(text).is_some();
                if layout.cases().iter().any(|row| cell < row.len() && is_state(row.text(cell))) {
                    let cause = "a column with no heading is taken for an index and ignored, though it holds states";
                    let error = Error::new("index-column", cause, "name its variable in the header");
                    warn(warnings, || locate(error));
                }
                Column::Index
            }
            None if header.is_blank(cell) => Column::Unnamed,
            None if has_variables && (is_index_heading(heading) || cell == 0 && has_keys()) => {
                warn(warnings, || {
                    locate(ignored(heading, nearest(heading, names())))
                });
                Column::Index
            }
            None => {
                let cause = format!("there is no variable {}", Quoted(heading));
                let remedy = hint(heading, "variables", names());
                let remedy = if has_variables {
                    format!("rename or remove the column; {remedy}")
                } else {
                    remedy
                };
                return Err(locate(Error::new("unknown-variable", cause, remedy)));
            }
        });
    }
    if has_row_names(layout, &columns) {
        columns.insert(0, Column::Index);
    }
    Ok(columns)
}

/// R's `write.table` starts each row with a name that has no place in the header.
fn has_row_names(layout: &Layout, columns: &[Column]) -> bool {
    let Some(Column::Variable(first)) = columns.first() else {
        return false;
    };
    let rows = layout.cases();
    let is_row_number =
        |name: &str| first.states.find(name).is_none() && name.parse::<u64>().is_ok();
    let outnumber_states = rows.len() > first.variable.states.len() + GAPS.len();
    layout.starts_with_keys()
        && rows.iter().all(|row| row.len() == columns.len() + 1)
        && rows.iter().any(|row| !row.is_blank(columns.len()))
        && (outnumber_states || rows.iter().any(|row| is_row_number(row.text(0))))
}
