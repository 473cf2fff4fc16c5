//! The intervals that a variable's states stand for, and the state that a raw reading falls into.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use super::interval::Interval;
use super::parts::Variable;
use crate::spelling::Quoted;
use crate::{Error, Result};

/// One interval for each state. Together they cover a range, and overlap at most in their ends.
///
/// They are stored as text, `[0, 40) [40, inf)`, because JSON has no infinity.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Intervals {
    /// From the lowest to the highest, each with its state.
    rising: Vec<(Interval, usize)>,
}

impl Intervals {
    /// The advice for a value that is neither a state nor a reading.
    pub const FORM_OF_READINGS: &str = "A reading is a finite number such as 83.5, with no unit";

    /// `None` unless they adjoin.
    fn new(of_states: Vec<Interval>) -> Option<Self> {
        let mut rising: Vec<_> = of_states.into_iter().zip(0..).collect();
        rising.sort_by(|(a, _), (b, _)| a.low.total_cmp(&b.low).then(a.high.total_cmp(&b.high)));
        let adjoin = rising.windows(2).all(|two| two[0].0.high == two[1].0.low);
        (adjoin && !rising.is_empty()).then_some(Self { rising })
    }

    /// For ends that are not stated: an edge belongs to the interval above it, unless a point
    /// interval takes it, and the top edge to the highest.
    fn with_usual_ends(of_states: Vec<Interval>) -> Option<Self> {
        let mut rising = Self::new(of_states)?.rising;
        let highest = rising.len() - 1;
        let mut follows_point = false;
        for (position, (interval, _)) in rising.iter_mut().enumerate() {
            let Interval { low, high, .. } = *interval;
            let is_point = low == high;
            let holds_low = is_point || !follows_point;
            *interval = Interval::new(low, high, holds_low, is_point || position == highest)?;
            follows_point = is_point;
        }
        Some(Self { rising })
    }

    /// The intervals between consecutive edges; `None` unless those only rise or only fall.
    pub fn between(edges: &[f64]) -> Option<Self> {
        if !edges.is_sorted() && !edges.iter().rev().is_sorted() {
            return None;
        }
        let between = |two: &[f64]| Interval::between(two[0], two[1]);
        Self::with_usual_ends(edges.windows(2).map(between).collect::<Option<_>>()?)
    }

    /// The intervals that these names spell, if all do, and in the same way.
    pub fn spelled_by(states: &[String]) -> Option<Self> {
        let all = |read: fn(&str) -> Option<Interval>| -> Option<Vec<_>> {
            states.iter().map(|state| read(state)).collect()
        };
        match all(Interval::bracketed) {
            Some(intervals) => Self::new(intervals),
            None => Self::with_usual_ends(all(Interval::worded)?),
        }
    }

    /// Reads what [`Display`] writes.
    pub fn parse(text: &str) -> Option<Self> {
        let intervals = text.trim().split_inclusive([']', ')']);
        Self::new(intervals.map(Interval::bracketed).collect::<Option<_>>()?)
    }

    /// What [`Self::between`] takes.
    pub fn edges(&self) -> Vec<f64> {
        let lows = self.rising.iter().map(|(interval, _)| interval.low);
        let mut edges: Vec<f64> = lows.chain([self.range().high]).collect();
        if self.rising[0].1 > 0 {
            edges.reverse();
        }
        edges
    }

    /// The same for states in another order, each of which is given as its present number.
    pub fn reordered(mut self, states: &[usize]) -> Self {
        let mut numbers = vec![0; states.len()];
        (states.iter().zip(0..)).for_each(|(&present, number)| numbers[present] = number);
        (self.rising.iter_mut()).for_each(|(_, state)| *state = numbers[*state]);
        self
    }

    pub fn state_count(&self) -> usize {
        self.rising.len()
    }

    /// The states that hold `reading`: one, but none outside, and more where they share an end.
    pub fn states_of(&self, reading: f64) -> impl Iterator<Item = usize> {
        let first = (self.rising).partition_point(|(interval, _)| interval.high < reading);
        self.rising[first..]
            .iter()
            .take_while(move |(interval, _)| interval.low <= reading)
            .filter(move |(interval, _)| interval.holds(reading))
            .map(|&(_, state)| state)
    }

    /// The one state of `variable` that holds `reading`, which the user wrote as `text`.
    pub fn state_of(&self, variable: &Variable, text: &str, reading: f64) -> Result<usize> {
        let subject = || format!("the reading {} of {}", Quoted(text), Quoted(&variable.name));
        let mut states = self.states_of(reading);
        match (states.next(), states.next()) {
            (Some(state), None) => Ok(state),
            (Some(first), Some(second)) => {
                let [first, second] = [first, second].map(|state| Quoted(&variable.states[state]));
                let cause = format!("{} is in both {first} and {second}", subject());
                Err(Error::new(
                    "ambiguous-name",
                    cause,
                    "name the state instead",
                ))
            }
            (None, _) => {
                let range = self.range();
                let cause = if range.holds(reading) {
                    format!("{} is on an edge that neither interval holds", subject())
                } else {
                    format!(
                        "{} is outside its intervals, which cover {range}",
                        subject()
                    )
                };
                let remedy = "check the reading and its unit, or name a state";
                Err(Error::new("unknown-state", cause, remedy))
            }
        }
    }

    /// All that they cover.
    pub fn range(&self) -> Interval {
        let (lowest, highest) = (self.rising[0].0, self.rising[self.rising.len() - 1].0);
        Interval {
            high: highest.high,
            holds_high: highest.holds_high,
            ..lowest
        }
    }
}

/// In the order of the states.
impl Display for Intervals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut intervals = self.rising.clone();
        intervals.sort_by_key(|&(_, state)| state);
        let texts: Vec<_> = intervals.iter().map(|pair| pair.0.to_string()).collect();
        f.write_str(&texts.join(" "))
    }
}

impl From<Intervals> for String {
    fn from(intervals: Intervals) -> Self {
        intervals.to_string()
    }
}

impl TryFrom<String> for Intervals {
    type Error = String;
    fn try_from(text: String) -> std::result::Result<Self, String> {
        Self::parse(&text).ok_or_else(|| format!("{} are no adjoining intervals", Quoted(&text)))
    }
}
