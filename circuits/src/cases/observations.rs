//! What the cells in a variable's column mean.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::codes::{Codes, synonym, whole_number};
use super::marks::{Marks, number};
use super::names::{Match, Names, trimmed, unwrapped};
use super::readings::Readings;
use super::{CaseOptions, workbook};
use crate::network::{Intervals, Network, Variable, VariableId};
use crate::spelling::{Quoted, hint, list};
use crate::{Error, Result};

/// What tools write for a missing value, in lower case.
pub(super) const GAPS: [&str; 9] = ["", "na", "?", "*", "n/a", "#n/a", "<na>", "nan", "null"];
/// All columns together remember about this many spellings, since a converter's raw readings recur.
const SPELLINGS: usize = 1 << 16;
/// Each remembers at least this many beyond one for each state.
const SPARE_SPELLINGS: usize = 64;

/// The state in a cell, or `None` for a gap; and a warning if it might have meant another.
type Meaning = (Option<u32>, Option<Error>);

/// The column of a variable.
pub(super) struct Observations {
    pub indicators: Range<usize>,
    pub variable: Variable,
    pub states: Names,
    pub has_intervals: bool,
    /// What [`Self::flag`] gives for the file's columns, since a first code holds for them all.
    pub flags: Arc<[(usize, String)]>,
    options: CaseOptions,
    codes: Codes,
    /// Set where numbers are raw readings, and then there are no codes.
    readings: Option<Readings>,
    /// The codes of the warnings that are given only once, and have been.
    warned: Vec<&'static str>,
    seen: FxHashMap<Box<[u8]>, Option<u32>>,
    most_seen: usize,
}

pub(super) fn is_gap(cell: &str) -> bool {
    GAPS.contains(&&*unwrapped(cell).to_lowercase())
}

pub(super) fn ambiguous(cell: &str, first: &str, second: &str) -> Error {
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

impl Observations {
    /// `sample` is the column's first cells. They settle whether its numbers are codes or readings,
    /// since one cell cannot show that. Gives a warning too if the user may have meant the other.
    pub fn new(
        network: &Network,
        id: VariableId,
        options: &CaseOptions,
        sample: &[&str],
        marks: impl FnOnce() -> Marks,
    ) -> (Self, Option<Error>) {
        let (variable, intervals) = (network.variable(id).clone(), network.intervals(id));
        let codes = sample.iter().filter_map(|cell| whole_number(cell));
        let mut column = Self {
            indicators: network.indicator_range(id),
            states: Names::new(variable.states.iter()),
            codes: Codes::new(&variable.states, intervals.as_ref(), codes.collect()),
            most_seen: variable.states.len()
                + SPARE_SPELLINGS.max(SPELLINGS / network.variables().len()),
            variable,
            has_intervals: intervals.is_some(),
            flags: Arc::default(),
            options: options.clone(),
            readings: None,
            warned: Vec::new(),
            seen: FxHashMap::default(),
        };
        let doubt = intervals.and_then(|intervals| {
            let marks = marks();
            column.take_readings(Readings { intervals, marks }, sample)
        });
        (column, doubt)
    }

    fn take_readings(&mut self, readings: Readings, sample: &[&str]) -> Option<Error> {
        let unnamed = sample
            .iter()
            .filter(|cell| self.states.find(cell).is_none());
        let numbers: Vec<f64> = unnamed.filter_map(|cell| number(cell)).collect();
        let doubt = match self.options.first_code {
            Some(first) if !readings.are_no_codes(&numbers, first) => return None,
            Some(first) => Some((
                format!("they are not positions of states from {first}"),
                "if they are meant as positions, correct them".to_owned(),
            )),
            None => readings.resemble_codes(&numbers).then(|| {
                let advice = numbers.iter().find_map(|&n| self.code_advice(n as i64));
                (
                    "they look like positions of states".to_owned(),
                    advice.unwrap_or("if they are, write the names of the states".to_owned()),
                )
            }),
        };
        (self.readings, self.options.first_code) = (Some(readings), None);
        let ((why, remedy), name) = (doubt?, Quoted(&self.variable.name));
        let cause = format!("the numbers for {name} are taken for raw readings; {why}");
        Some(Error::new("doubtful-code", cause, remedy))
    }

    /// If the column may hold flags: its first indicator, and what codes from 0 make of a 1.
    pub fn flag(&self) -> Option<(usize, String)> {
        let Variable { name, states } = &self.variable;
        let may_be = self.codes.may_be_flags() && self.states.find("1").is_none();
        may_be.then(|| {
            (
                self.indicators.start,
                format!("{} for {}", Quoted(&states[1]), Quoted(name)),
            )
        })
    }

    /// What [`Self::interpret`] made of the same bytes before.
    pub fn recall(&self, cell: &[u8]) -> Option<Option<u32>> {
        self.seen.get(cell).copied()
    }

    pub fn interpret(&mut self, cell: &str) -> Result<Meaning> {
        let code = self.options.first_code.zip(whole_number(cell));
        let meaning = match (code, number(cell)) {
            (Some((first, code)), _) => self.by_position(cell, code, first),
            (None, Some(reading)) if self.readings.is_some() => self.by_reading(cell, reading),
            _ => self.by_name(cell),
        };
        let (state, warning) = match meaning {
            Err(error) if error.code() == "unknown-state" => {
                // As gaps, such cells would hide that the rest of their column is misread.
                let advice = self.other_meaning(cell);
                if !self.options.unknown_as_gap {
                    let flag = self.options.asking_gaps();
                    let advice = advice.unwrap_or(format!("with {flag} such a value is a gap"));
                    return Err(error.advising(&(advice[..1].to_uppercase() + &advice[1..])));
                }
                let cause = format!("{error}, so that and any such value in its column is a gap");
                let remedy =
                    advice.unwrap_or("if it is a slip, spell it as the network does".into());
                (None, self.once(Error::new("unknown-as-gap", cause, remedy)))
            }
            meaning => meaning?,
        };
        if self.seen.len() < self.most_seen {
            self.seen.insert(cell.as_bytes().into(), state);
        }
        Ok((state, warning))
    }

    fn once(&mut self, warning: Error) -> Option<Error> {
        (!self.warned.contains(&warning.code())).then(|| {
            self.warned.push(warning.code());
            warning
        })
    }

    fn by_position(&mut self, cell: &str, code: i64, first: u32) -> Result<Meaning> {
        let Variable { name, states } = &self.variable;
        let (name, quoted) = (Quoted(name), Quoted(cell));
        let Some(state) = self.codes.state(code, first) else {
            let cause = format!("{name} has no state with the code {quoted}");
            let last = first as usize + states.len() - 1;
            let remedy = format!("its codes are {first} to {last}");
            return Err(Error::new("unknown-state", cause, remedy));
        };
        let other = match self.states.find(cell) {
            Some(Match::One(named) | Match::Several(named, _)) if named != state => Some(named),
            _ => self.codes.contradiction(code, first),
        };
        let warning = other.map(|other| {
            let (state, meant) = (Quoted(&states[state]), Quoted(&states[other]));
            let cause = format!(
                "{quoted} for {name} is read as the position of the state {state}, though it may mean {meant}"
            );
            let remedy = match self.has_intervals || self.states.find(cell).is_some() {
                true => self.options.asking_first_code(None),
                false => "write the names of the states in place of the numbers".to_owned(),
            };
            Error::new("doubtful-code", cause, format!("if it does, {remedy}"))
        });
        Ok((Some(state as u32), warning.and_then(|w| self.once(w))))
    }

    /// What each first code that suits the column would make of `code`.
    fn code_advice(&self, code: i64) -> Option<String> {
        let offers = self.codes.advisable(code).map(|(first, state)| {
            let asking = self.options.asking_first_code(Some(first));
            let others = self
                .flags
                .iter()
                .filter(|flag| first == 0 && flag.0 != self.indicators.start);
            let others = String::from_iter(others.map(|flag| format!(", 1 as {}", flag.1)));
            let state = Quoted(&self.variable.states[state]);
            format!("{asking} to read {code} as {state}{others}")
        });
        let offers = Vec::from_iter(offers).join(", or ");
        (!offers.is_empty()).then(|| format!("if numbers are positions of states, {offers}"))
    }

    /// How to have a refused cell read as the state that it may stand for.
    fn other_meaning(&self, cell: &str) -> Option<String> {
        let states = &self.variable.states;
        let meant = match whole_number(cell) {
            Some(code) => match self.code_advice(code) {
                Some(advice) => return Some(advice),
                None => self.codes.meaning(code)?,
            },
            None => synonym(cell, states)?,
        };
        let (cell, meant) = (Quoted(cell), Quoted(&states[meant]));
        Some(format!(
            "if {cell} means {meant}, write the names of the states in its column"
        ))
    }

    /// A number where the states are intervals. A state of that name wins.
    fn by_reading(&mut self, cell: &str, reading: f64) -> Result<Meaning> {
        let Variable { name, states } = &self.variable;
        let readings = self.readings.as_mut().expect("the column holds readings");
        let (state, warning) = match self.states.find(cell) {
            Some(Match::One(state)) => {
                let warning = readings.contradicts(state, reading).then(|| {
                    let cause = format!(
                        "{} for {} is read as the state of that name, though as a reading it is in another",
                        Quoted(cell),
                        Quoted(name)
                    );
                    let remedy = "if the column holds readings, give the states other names than numbers";
                    Error::new("doubtful-name", cause, remedy)
                });
                (state, warning)
            }
            Some(Match::Several(a, b)) => return Err(ambiguous(cell, &states[a], &states[b])),
            None => readings.state(&self.variable, cell, reading)?,
        };
        Ok((Some(state as u32), warning.and_then(|w| self.once(w))))
    }

    fn by_name(&self, cell: &str) -> Result<Meaning> {
        let Variable { name, states } = &self.variable;
        let doubt = |reading: String| {
            let cause = format!("{} for {} is read as {reading}", Quoted(cell), Quoted(name));
            let remedy = "leave a gap empty, and spell a state as the network does";
            Some(Error::new("doubtful-gap", cause, remedy))
        };
        Ok(match self.states.find(cell) {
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
            None if trimmed(cell).trim_start_matches('~').starts_with('{') => {
                let cause = format!(
                    "{} for {} is a set or a likelihood of states, which a case cannot hold",
                    Quoted(cell),
                    Quoted(name)
                );
                return Err(Error::new(
                    "unknown-state",
                    cause,
                    "give one state, or a gap",
                ));
            }
            None => {
                let cause = format!("{} has no state {}", Quoted(name), Quoted(cell));
                let names = states.iter().map(String::as_str);
                let remedy = match synonym(cell, states) {
                    // By its letters, "no" is nearer to "on" than to "off".
                    Some(_) => format!("the states are {}", list(names, ", ")),
                    None => hint(cell, "states", names),
                };
                let mut error = Error::new("unknown-state", cause, remedy);
                if let Some(advice) = workbook::advice(cell) {
                    error = error.advising(advice);
                } else if self.readings.is_some() {
                    error = error.advising(Intervals::FORM_OF_READINGS);
                }
                return Err(error);
            }
        })
    }
}
