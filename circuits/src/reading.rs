//! A sensor's raw words, and the states that they fall into.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::engine::Features;
use crate::network::{Intervals, Network, VariableId};
use crate::spelling::{Quoted, list};
use crate::{Error, Result};

const MOST_BITS: u32 = 32;
const FORM: &str = "write it as VARIABLE=BITS[s][:SCALE[:OFFSET]], in decimals, such as volts=12:0.001 or tilt=10s";

/// A word that means raw × `scale` + `offset`, in the units of a variable's intervals.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reading {
    /// An observable variable with intervals.
    pub variable: VariableId,
    /// From 1 to 32.
    pub bits: u32,
    /// Whether the word is in two's complement.
    pub is_signed: bool,
    /// Not 0.
    pub scale: f64,
    /// What the word 0 means.
    pub offset: f64,
}

/// Raw values that follow each other, and fall alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Run {
    pub first: i64,
    pub last: i64,
    /// `None` outside the intervals, and on an edge that both sides hold, or neither.
    pub state: Option<usize>,
}

fn refusal(cause: String, remedy: impl Into<String>) -> Error {
    Error::new("bad-reading", cause, remedy)
}

/// The digits and the power of ten with which a user wrote a finite number.
fn decimal(number: f64) -> Option<(i128, i32)> {
    let text = format!("{number:e}");
    let (digits, power) = text.split_once('e')?;
    let places = digits.split_once('.').map_or(0, |(_, places)| places.len());
    let digits = digits.replace('.', "").parse().ok()?;
    Some((digits, power.parse::<i32>().ok()? - places as i32))
}

impl Reading {
    /// Reads `X=BITS[s][:SCALE[:OFFSET]]`.
    ///
    /// # Errors
    /// It has another form, or names no variable.
    pub fn parse(network: &Network, text: &str) -> Result<Self> {
        let malformed = || refusal(format!("the reading {} is malformed", Quoted(text)), FORM);
        let (name, word) = text.rsplit_once('=').ok_or_else(malformed)?;
        let mut parts = word.split(':').map(str::trim);
        let width = parts.next().unwrap_or_default();
        let mut number = |usual| {
            parts
                .next()
                .map_or(Ok(usual), str::parse)
                .map_err(|_| malformed())
        };
        let reading = Self {
            bits: (width.strip_suffix('s').unwrap_or(width).parse()).map_err(|_| malformed())?,
            is_signed: width.ends_with('s'),
            scale: number(1.0)?,
            offset: number(0.0)?,
            variable: network.find_variable(name)?,
        };
        parts.next().map_or(Ok(reading), |_| Err(malformed()))
    }

    /// What [`Self::parse`] reads.
    pub fn text(&self, network: &Network) -> String {
        let (name, sign) = (
            &network.variable(self.variable).name,
            if self.is_signed { "s" } else { "" },
        );
        format!("{name}={}{sign}:{}:{}", self.bits, self.scale, self.offset)
    }

    fn check(&self, network: &Network, features: &Features) -> Result<()> {
        let Some(variable) = network.variables().get(self.variable.index()) else {
            return Err(refusal(format!("{self:?} names no variable"), FORM));
        };
        let name = Quoted(&variable.name);
        let (fault, remedy) = if !(1..=MOST_BITS).contains(&self.bits) {
            (
                format!("has {} bits", self.bits),
                format!("give 1 to {MOST_BITS}"),
            )
        } else if !self.scale.is_normal() || !self.offset.is_finite() {
            let fault = format!(
                "has the scale {:?} and the offset {:?}",
                self.scale, self.offset
            );
            (
                fault,
                "give finite numbers, and a scale that is not 0 or nearly so".into(),
            )
        } else if network.intervals(self.variable).is_none() {
            let remedy = "give the variable intervals, as <intervals> does in XDSL, or name its states like [0, 40) and [40, inf). A switch needs no --reading: its port takes the state";
            (
                "has no thresholds: the states stand for no intervals".into(),
                remedy.into(),
            )
        } else if !features.observes(self.variable) {
            (
                "is of a variable that is not observable".into(),
                format!("add {name} to --observable"),
            )
        } else if self.runs(network).iter().all(|run| run.state.is_none()) {
            (
                format!("falls into no state: {}", self.against(network)),
                "check its scale and offset".into(),
            )
        } else {
            return Ok(());
        };
        Err(refusal(format!("the reading of {name} {fault}"), remedy))
    }

    /// Checks each, and that no variable has two.
    ///
    /// # Errors
    /// One cannot be given thresholds, or has no port to come in by.
    pub fn check_all(readings: &[Self], network: &Network, features: &Features) -> Result<()> {
        for (at, reading) in readings.iter().enumerate() {
            reading.check(network, features)?;
            if (readings[..at].iter()).any(|other| other.variable == reading.variable) {
                let name = Quoted(&network.variable(reading.variable).name);
                return Err(refusal(format!("{name} has two readings"), "keep only one"));
            }
        }
        Ok(())
    }

    /// Every raw value.
    pub fn range(&self) -> RangeInclusive<i64> {
        let least = -(i64::from(self.is_signed) << (self.bits - 1));
        least..=least + (1 << self.bits) - 1
    }

    /// What a raw value means. The sum is taken in decimal, so that 3 × 0.7 is the 2.1 that a user
    /// would give to a query, and not the number below it.
    pub fn value(&self, raw: i64) -> f64 {
        let in_decimal = || {
            let ((scale, of_scale), (offset, of_offset)) =
                (decimal(self.scale)?, decimal(self.offset)?);
            let power = of_scale.min(of_offset);
            let aligned = |digits: i128, own: i32| {
                digits.checked_mul(10i128.checked_pow(own.abs_diff(power))?)
            };
            let (scale, offset) = (aligned(scale, of_scale)?, aligned(offset, of_offset)?);
            // Either every raw value is done so, or none.
            (scale.abs().checked_mul(1 << MOST_BITS)?).checked_add(offset.abs())?;
            format!("{}e{power}", i128::from(raw) * scale + offset)
                .parse()
                .ok()
        };
        in_decimal().unwrap_or_else(|| (raw as f64).mul_add(self.scale, self.offset))
    }

    fn intervals(&self, network: &Network) -> Intervals {
        (network.intervals(self.variable)).expect("a reading is checked before it is used")
    }

    /// All raw values, from the least to the greatest. The reading must have been checked.
    pub fn runs(&self, network: &Network) -> Vec<Run> {
        let (intervals, (least, most)) = (self.intervals(network), self.range().into_inner());
        let first_that = |is_past: &dyn Fn(f64) -> bool| {
            let (mut low, mut high) = (least, most + 1);
            while low < high {
                let middle = low + (high - low) / 2;
                match is_past(self.value(middle) * self.scale.signum()) {
                    true => high = middle,
                    false => low = middle + 1,
                }
            }
            low
        };
        let mut firsts = vec![least, most + 1];
        for edge in intervals
            .edges()
            .iter()
            .map(|edge| edge * self.scale.signum())
        {
            firsts.extend([
                first_that(&|value| value >= edge),
                first_that(&|value| value > edge),
            ]);
        }
        firsts.sort_unstable();
        firsts.dedup();
        let mut runs: Vec<Run> = Vec::new();
        for pair in firsts.windows(2) {
            let mut states = intervals.states_of(self.value(pair[0]));
            let (first, last) = (pair[0], pair[1] - 1);
            let state = states.next().filter(|_| states.next().is_none());
            match runs.last_mut().filter(|run| run.state == state) {
                Some(run) => run.last = last,
                None => runs.push(Run { first, last, state }),
            }
        }
        runs
    }

    fn against(&self, network: &Network) -> String {
        let (least, most) = self.range().into_inner();
        let (from, to, all) = (
            self.value(least),
            self.value(most),
            self.intervals(network).range(),
        );
        format!("its raw values mean {from} to {to}, and the intervals cover {all}")
    }

    /// What a user should be told of a reading that has been checked.
    pub fn warnings(&self, network: &Network) -> Vec<String> {
        let (variable, runs) = (network.variable(self.variable), self.runs(network));
        let (name, mut is_reached) = (Quoted(&variable.name), vec![false; variable.states.len()]);
        (runs.iter().filter_map(|run| run.state)).for_each(|state| is_reached[state] = true);
        let lost = variable
            .states
            .iter()
            .zip(is_reached)
            .filter(|(_, is_reached)| !is_reached);
        let lost = Vec::from_iter(lost.map(|(state, _)| &**state));
        let mut warnings = Vec::from_iter((!lost.is_empty()).then(|| {
            let (lost, against) = (list(lost.into_iter(), ", "), self.against(network));
            format!("no raw value of {name} falls into {lost}: {against}; check the reading's bits, scale and offset")
        }));
        let mut numbers = variable
            .states
            .iter()
            .filter_map(|state| state.parse().ok());
        if let Some(number) = numbers.find(|&n| network.is_name_and_other_reading(self.variable, n))
        {
            warnings.push(format!(
                "a reading of {name} that means {number} falls into its interval, but a query takes {number} for the state of that name; rename the states"
            ));
        }
        warnings
    }
}
