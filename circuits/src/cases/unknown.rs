//! The rule for a column that names no variable: it is refused unless it passes for an index, and
//! an index is refused if it more likely holds a variable or counts.

use std::collections::HashSet;

use super::codes::words;
use super::column::{Column, Header};
use super::header::{Layout, is_index_heading, may_head_counts};
use super::marks::number;
use super::names::{folded, unwrapped};
use super::observations::is_gap;
use super::warnings::warn;
use crate::network::VariableId;
use crate::spelling::{Quoted, hint, nearest};
use crate::{Error, Result};

/// Fewer rows than this can show any pattern by chance.
const FEWEST_ROWS: usize = 6;
/// Counts would have a tie among this many.
const MANY_ROWS: usize = 20;
/// A table of counts seldom lacks one below this.
const LARGE_KEY: f64 = 100.0;

/// In a heading, with or without a plural's s, these speak of counts.
const COUNT_WORDS: &str =
    "cnt count freq frequency n numcase occurrence proportion share size sum total w weight wt";

/// How much speaks for a column's holding something else than keys.
#[derive(Clone, Copy, PartialEq)]
enum Doubt {
    Possible,
    Likely,
}

impl Doubt {
    fn likely_if(is_likely: bool) -> Self {
        if is_likely {
            Self::Likely
        } else {
            Self::Possible
        }
    }
}

/// A column that names no variable.
pub(super) struct Unknown<'a> {
    pub header: &'a Header<'a>,
    pub heading: &'a str,
    /// Its place in the header, and in the rows.
    pub cells: (usize, usize),
    /// Whether no variable's column is before it.
    pub is_leading: bool,
    /// The variables that have no column.
    pub absent: &'a [VariableId],
    pub seeks_counts: bool,
}

impl Unknown<'_> {
    pub fn judge(&self, warnings: &mut Vec<Error>) -> Result<Column> {
        let (header, (cell, _), name) = (self.header, self.cells, Quoted(self.heading));
        let is_blank = folded(self.heading).is_empty();
        let is_index = is_index_heading(self.heading) || cell == 0 && self.holds_keys();
        let is_ignored = header.options.ignore_unknown_columns;
        let ((variable, variable_doubt), counts) = (self.variable().unzip(), self.counts());
        let (column, if_counts) = match is_blank {
            true => (
                "a column with no heading".to_owned(),
                "give it a heading, and name that",
            ),
            false => (format!("the column {name}"), "name it"),
        };
        let if_counts = format!("if it holds counts, {if_counts} in --weight");
        let if_sequences =
            (header.options.are_steps && header.options.sequence.is_none() && !is_blank)
                .then(|| "if it tells sequences apart, name it in --sequence".to_owned());
        if !is_ignored && (!is_index || [variable_doubt, counts].contains(&Some(Doubt::Likely))) {
            let known = hint(
                variable.unwrap_or(self.heading),
                "variables",
                header.names(),
            );
            let otherwise = if_sequences.or(counts.map(|_| if_counts));
            let otherwise = otherwise.map_or(String::new(), |advice| advice + "; otherwise ");
            let (cause, remedy) = match is_blank {
                true => (
                    format!("{column} seems to hold counts"),
                    "pass --ignore-unknown-columns".to_owned(),
                ),
                false => (
                    format!("there is no variable {name}"),
                    format!("rename the column, or pass --ignore-unknown-columns; {known}"),
                ),
            };
            return Err(header.locate(
                Error::new("unknown-variable", cause, otherwise + &remedy),
                cell,
            ));
        }
        let is_guess = !is_ignored && !is_blank;
        let is_plain = is_guess && variable.is_none() && counts.is_none();
        let remedies = [
            variable.map(|name| format!("if it holds {}, name it so", Quoted(name))),
            if_sequences.filter(|_| is_guess),
            is_plain.then(|| "remove the column to silence this".to_owned()),
            (counts.is_some() || is_guess && self.seeks_counts).then_some(if_counts),
        ];
        let remedy = Vec::from_iter(remedies.into_iter().flatten()).join("; ");
        if !remedy.is_empty() {
            let (code, what) = match is_ignored && !is_blank {
                true => ("ignored-column", "ignored"),
                false => ("index-column", "taken for an index and ignored"),
            };
            let warning = Error::new(code, format!("{column} is {what}"), remedy);
            warn(warnings, header.locate(warning, cell));
        }
        Ok(match !is_ignored || is_index_heading(self.heading) {
            true => Column::Index,
            false => Column::Ignored,
        })
    }

    fn sample(&self) -> Vec<&str> {
        let mut texts = self.header.layout.sample(self.cells.1);
        texts.retain(|text| !is_gap(text));
        texts
    }

    /// Whether the first column differs in every row, and not just by states.
    fn holds_keys(&self) -> bool {
        let Header { layout, states, .. } = self.header;
        let is_key = |text: &&str| states.find(text).is_none() && !is_gap(text);
        layout.starts_with_keys() && layout.sample(0).into_iter().filter(is_key).count() > 1
    }

    /// A variable with no column that the heading resembles, or that the cells suit. Keys could pass for
    /// any readings, so whole numbers suit only under a heading with its very name, and if they do not rise.
    fn variable(&self) -> Option<(&str, Doubt)> {
        let (network, sample) = (self.header.network, self.sample());
        let is_state =
            |text: &&&str| number(text).is_none() && self.header.states.find(text).is_some();
        let states = HashSet::<_>::from_iter(sample.iter().filter(is_state).map(|s| folded(s)));
        let readings = Vec::from_iter(sample.iter().filter_map(|text| number(text)));
        let has_fractions = readings.iter().any(|reading| reading.fract() != 0.0);
        let are_unsorted = !readings.is_sorted();
        let suits = |id: VariableId, may_be_whole: bool| {
            let mut own = network.variable(id).states.iter();
            !states.is_empty() && own.any(|state| states.contains(&folded(state)))
                || (has_fractions || may_be_whole && are_unsorted)
                    && network.intervals(id).is_some_and(|intervals| {
                        let is_held = |&&reading: &&f64| intervals.states_of(reading).count() > 0;
                        2 * readings.iter().filter(is_held).count() > sample.len()
                    })
        };
        let (heading, absent) = (words(self.heading), || self.absent.iter().copied());
        let name = |id| &*network.variable(id).name;
        let is_within = |&id: &VariableId| {
            let own = words(name(id)).concat();
            own.len() > 2 && (0..heading.len()).any(|at| heading[at..].concat().starts_with(&own))
        };
        let within = Vec::from_iter(absent().filter(is_within));
        let likely = nearest(self.heading, absent().map(name)).or_else(|| {
            within
                .iter()
                .copied()
                .find(|&id| suits(id, heading.contains(&folded(name(id)))))
                .map(name)
        });
        let possible = || {
            within
                .first()
                .copied()
                .or_else(|| absent().find(|&id| suits(id, false)))
        };
        let doubt = Doubt::likely_if(likely.is_some() && !is_index_heading(self.heading));
        Some((likely.or_else(|| possible().map(name))?, doubt))
    }

    /// Numbers are taken for counts, unless they or their heading look like a key's.
    fn counts(&self) -> Option<Doubt> {
        let (layout, cell, sample) = (self.header.layout, self.cells.1, self.sample());
        let is_mark = |c: char| c.is_whitespace() || ",'%".contains(c);
        let parse = |text: &&str| unwrapped(text).replace(is_mark, "").parse::<f64>().ok();
        let numbers = Vec::from_iter(sample.iter().filter_map(parse));
        if !self.seeks_counts || 2 * numbers.len() <= sample.len() {
            return None;
        }
        let heading = folded(self.heading);
        let is_count = |word: &str| {
            let word = word.strip_suffix('s').unwrap_or(word);
            COUNT_WORDS.split(' ').any(|known| known == word)
        };
        let is_named_so = heading.split(|c: char| !c.is_alphabetic()).any(is_count);
        // A table of counts has each case once.
        let repeats = repeats_cases(layout, cell);
        let (counts_off, has_key_heading) = (count_off(&numbers), is_index_heading(&heading));
        let is_tally =
            !repeats && lists_most_combinations(layout, cell) && !(counts_off && has_key_heading);
        let rises = numbers.len() > 1 && numbers.is_sorted_by(|a, b| a < b);
        let is_numbering = rises && numbers.is_sorted_by(|a, b| a + 1.0 == *b);
        let are_sure_keys = has_key_heading && (rises || repeats)
            || rises && (repeats || numbers.len() >= MANY_ROWS);
        if !is_named_so && (is_numbering || are_sure_keys && !is_tally) {
            return None;
        }
        let is_whole = |number: &f64| number.fract() == 0.0;
        let different = HashSet::<_>::from_iter(numbers.iter().map(|number| number.to_bits()));
        let are_keys = rises
            || counts_off
            || different.len() == numbers.len()
                && numbers.iter().all(is_whole)
                && (repeats
                    || numbers.len() >= MANY_ROWS
                    || numbers.iter().all(|&n| n >= LARGE_KEY));
        // pandas leaves a group's size, last, under the heading of the key that it counted.
        let is_headed_as_key = self.is_leading && has_key_heading && !may_head_counts(&heading);
        Some(Doubt::likely_if(
            is_named_so || is_tally || !are_keys && !is_headed_as_key,
        ))
    }
}

/// Whether two rows differ in this column at most.
fn repeats_cases(layout: &Layout, cell: usize) -> bool {
    let mut seen = HashSet::new();
    !layout.cases().iter().all(|row| {
        let others = (0..row.len()).filter(|&other| other != cell);
        seen.insert(others.map(|other| row.text(other)).collect::<Vec<_>>())
    })
}

/// Whether there are rows for most combinations of the other columns' values.
fn lists_most_combinations(layout: &Layout, cell: usize) -> bool {
    let rows = layout.cases();
    let width = rows.iter().map(|row| row.len()).max().unwrap_or(0);
    let values = |other| HashSet::<_>::from_iter(layout.sample(other)).len();
    let others = (0..width).filter(|&other| other != cell);
    let combinations = others.map(values).fold(1, usize::saturating_mul);
    rows.len() >= FEWEST_ROWS && combinations < 2 * rows.len()
}

/// Whether the numbers count off the rows: one by one or, if there are enough of them and in any
/// order, in even steps or with under half left out.
fn count_off(numbers: &[f64]) -> bool {
    if numbers.len() < FEWEST_ROWS {
        return numbers.len() > 1 && numbers.is_sorted_by(|a, b| a + 1.0 == *b);
    }
    let mut sorted = numbers.to_vec();
    sorted.sort_by(f64::total_cmp);
    let steps: Vec<f64> = sorted.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let is_dense = steps.iter().sum::<f64>() < 2.0 * steps.len() as f64;
    (steps.iter()).all(|&step| step > 0.0 && (step == steps[0] || is_dense && step.fract() == 0.0))
}
