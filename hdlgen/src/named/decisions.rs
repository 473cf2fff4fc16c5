//! The decisions: which weights they need, what those are held against, and how far they can be trusted.

use serde::Serialize;
use valpd_circuits::c::text::c_comment;

use super::alarm::{Alarm, Threshold};
use super::{Named, Target};

/// Their lines in `NAME_named`.
pub(super) const BODY: &str = include_str!("../../rtl/named/decisions.v.in");
/// The modules that state their rules, for every adapter and for the integer registers.
pub(super) const RULES: &str = include_str!("../../rtl/named/valpd_rules.v.in");

/// What cutting a weight, val, a threshold and a product to 15 fraction bits can add up to.
const ALARM_CUTS: f64 = 1.0 / 8192.0;

/// A posterior that an adapter must hold against a threshold.
#[derive(Serialize)]
pub(super) struct Comparison {
    /// The target's place among the targets, and its state.
    pub target: usize,
    pub state: usize,
    /// As in [`Threshold`].
    pub fraction: u64,
    pub shift: u64,
    pub comment: String,
}

impl Named<'_> {
    /// One for each bit of `answer_above`.
    pub(super) fn comparisons(&self) -> Vec<Comparison> {
        let exponent_bits = self.core.interface.format.widths().exponent_bits();
        let comparison = |alarm: &Alarm| {
            let Threshold { fraction, shift } = alarm.in_hardware(exponent_bits);
            Comparison {
                target: self
                    .targets
                    .partition_point(|target| target.id < alarm.variable),
                state: alarm.state,
                fraction,
                shift,
                comment: c_comment(&alarm.describe(self.network)),
            }
        };
        self.alarms.iter().map(comparison).collect()
    }

    /// The sensor whose finding can rule out states of a target. A posterior has that in it already.
    pub(crate) fn masking_sensor(&self, target: &Target) -> Option<usize> {
        self.sensor_number(target.id).filter(|_| !self.posteriors)
    }

    /// Whether any rule holds a weight against val.
    pub(crate) fn reads_val(&self) -> bool {
        self.mpe || !(self.alarms.is_empty() || self.posteriors)
    }

    /// A target's state is the right one unless another's posterior is within this share of it.
    pub fn tie_margin(&self) -> f64 {
        let bound = self.core.error_bound;
        if bound < 1.0 {
            2.0 * bound / (1.0 - bound)
        } else {
            f64::MAX
        }
    }

    /// A word that is within [`Self::tie_margin`] of another is fewer last places below it than this.
    pub fn tie_places(&self) -> u64 {
        let format = self.core.interface.format;
        let smallest_place = format.widths().unit_round_off();
        let places = (self.tie_margin().ln_1p() / smallest_place).ceil() + 1.0;
        (places as u64).min(format.flag() - 1)
    }

    /// An alarm is right unless the posterior is within this share of its threshold.
    pub fn alarm_margin(&self) -> f64 {
        ((1.0 + self.tie_margin()) * (1.0 + ALARM_CUTS) - 1.0).min(f64::MAX)
    }
}
