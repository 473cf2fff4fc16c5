//! An output bit that is 1 when a posterior is above a threshold.

use serde::{Deserialize, Serialize};
use valpd_circuits::engine::Features;
use valpd_circuits::evidence::parse_state;
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::{Error, Result, Wide, names};

/// A bit that is 1 when Pr(`variable` = `state` | e) is above `threshold`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Alarm {
    /// A target.
    pub variable: VariableId,
    /// The state's position.
    pub state: usize,
    /// At least 0, and below 1.
    pub threshold: f64,
    /// With this the bit falls only below it. It is above 0, and at most `threshold`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub release: Option<f64>,
}

/// A threshold as the hardware holds it: (1 + `fraction` / 2^15) / 2^`shift`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Threshold {
    /// 15 bits.
    pub fraction: u64,
    /// At most 2^E, which is beyond the ratio of any two numbers.
    pub shift: u64,
}

fn refusal(cause: String, remedy: impl Into<String>) -> Error {
    Error::new("bad-alarm", cause, remedy)
}

/// What is before the last colon, and the number after it.
fn last_number(text: &str) -> Option<(&str, f64)> {
    let (start, number) = text.rsplit_once(':')?;
    Some((start, number.trim().parse().ok()?))
}

impl Alarm {
    /// An alarm, which is checked when a design is made.
    pub fn new(variable: VariableId, state: usize, threshold: f64) -> Self {
        Self {
            variable,
            state,
            threshold,
            release: None,
        }
    }

    /// Reads `X=x:P` or, if what is before the last colon names no state, `X=x:P:RELEASE`.
    ///
    /// # Errors
    /// It has another form, or names no state of the network.
    pub fn parse(network: &Network, text: &str) -> Result<Self> {
        let (start, last) = last_number(text).ok_or_else(|| {
            let remedy = "write it as VARIABLE=STATE:P or VARIABLE=STATE:P:RELEASE, with P a probability such as 0.3";
            refusal(
                format!("the alarm {text:?} does not end with a threshold"),
                remedy,
            )
        })?;
        let ((variable, state), threshold, release) =
            match (parse_state(network, start), last_number(start)) {
                (Err(_), Some((state, threshold))) => {
                    (parse_state(network, state)?, threshold, Some(last))
                }
                (state, _) => (state?, last, None),
            };
        Ok(Self {
            variable,
            state,
            threshold,
            release,
        })
    }

    pub(crate) fn check(&self, network: &Network, features: &Features) -> Result<()> {
        let variable = network.variables().get(self.variable.index());
        let Some(variable) = variable.filter(|variable| self.state < variable.states.len()) else {
            let cause = format!("{self:?} names no state of the network");
            return Err(refusal(cause, "make it with Alarm::parse"));
        };
        let state = names::state(network, (self.variable, self.state));
        if !(0.0..1.0).contains(&self.threshold) {
            let cause = format!("the alarm on {state} has the threshold {}", self.threshold);
            return Err(refusal(
                cause,
                "give a probability of at least 0 and below 1, such as 0.3",
            ));
        }
        if let Some(release) =
            (self.release).filter(|&level| !(level > 0.0 && level <= self.threshold))
        {
            let cause = format!("the alarm on {state} has the release level {release}");
            let remedy = format!(
                "give a level above 0 and at most its threshold, {}",
                self.threshold
            );
            return Err(refusal(cause, remedy));
        }
        if network.decision_ids().any(|id| id == self.variable) {
            return Err(refusal(
                format!(
                    "the alarm on {state} is on a decision, which is chosen or given, and has no posterior"
                ),
                "compare the decision's port with that action, or put the alarm on a chance variable",
            ));
        }
        if !features.targets(self.variable) {
            let cause =
                format!("the alarm on {state} needs a posterior that the core does not give");
            return Err(refusal(
                cause,
                format!("add {:?} to --targets", variable.name),
            ));
        }
        Ok(())
    }

    /// The `X=x:P[:RELEASE]` of an alarm that has been checked.
    #[doc(hidden)]
    pub fn text(&self, network: &Network) -> String {
        let variable = network.variable(self.variable);
        let state = &variable.states[self.state];
        let release = self
            .release
            .map(|level| format!(":{level}"))
            .unwrap_or_default();
        format!("{}={state}:{}{release}", variable.name, self.threshold)
    }

    /// `Pr(X=x | e) > P`.
    pub(crate) fn describe(&self, network: &Network) -> String {
        let state = names::state(network, (self.variable, self.state));
        let release = self
            .release
            .map(|level| format!(", and then until it is below {level}"));
        format!(
            "Pr({state} | e) > {}{}",
            self.threshold,
            release.unwrap_or_default()
        )
    }

    /// The alarm without a release level that is raised for as long as this one stays so. Its threshold
    /// is a last place lower, so that a posterior at the very level is above it.
    #[doc(hidden)]
    pub fn staying(&self) -> Option<Self> {
        let threshold = self.release? * (1.0 - 1.0 / 32768.0);
        Some(Self::new(self.variable, self.state, threshold))
    }

    /// The nearest threshold for numbers of so many exponent bits.
    #[doc(hidden)]
    pub fn in_hardware(&self, exponent_bits: u32) -> Threshold {
        let most_shift = 1 << exponent_bits;
        // One that was rounded up to 1 could never be passed.
        let (significand, exponent) = Wide::from(self.threshold.min(1.0 - 1.0 / 65536.0)).parts();
        let rounded = (significand * 32768.0).round() as u64;
        let shift = (-exponent) as u64 - (rounded >> 16);
        if self.threshold == 0.0 || shift >= most_shift {
            return Threshold {
                fraction: 0,
                shift: most_shift,
            };
        }
        Threshold {
            fraction: rounded & 0x7fff,
            shift,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_threshold_just_below_one_stays_below_it() {
        let held = Alarm::new(VariableId(0), 0, 0.999_999).in_hardware(8);
        assert_eq!((held.fraction, held.shift), (0x7fff, 1));
    }
}
