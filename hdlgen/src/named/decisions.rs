//! The decisions: which weights they need, what those are held against, and how far they can be trusted.

use serde::Serialize;
use valpd_circuits::c::text::c_comment;
use valpd_circuits::files::{Template, context};

use super::alarm::{Alarm, Threshold};
use super::{Named, Target};

/// Their lines in `NAME_named`.
pub(super) const BODY: &str = include_str!("../../rtl/named/decisions.v.in");
/// The modules that state their rules, for every adapter and for the integer registers.
const RULES: &str = include_str!("../../rtl/named/valpd_rules.v.in");
const LEVELS: &str = include_str!("../../rtl/named/valpd_levels.v.in");

/// What cutting a weight, val, a threshold and a product to 15 fraction bits can add up to, with the last
/// place that a release level is lowered by.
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
    /// The bits of the alarms that have a release level.
    pub fn releases(&self) -> Vec<usize> {
        let bits = 0..self.alarms.len();
        bits.filter(|&bit| self.alarms[bit].release.is_some())
            .collect()
    }

    /// The modules with the rules, and that which keeps the alarms' levels.
    pub(super) fn decision_modules(&self, template: &Template) -> Vec<String> {
        let levels = (!self.releases().is_empty()).then_some(LEVELS);
        let sources = [RULES].into_iter().chain(levels);
        sources
            .map(|source| template.render(source, context! {}))
            .collect()
    }

    /// One for each bit of `answer_above`: the thresholds, and then the release levels.
    pub(super) fn comparisons(&self) -> Vec<Comparison> {
        let exponent_bits = self.core.interface.format.widths().exponent_bits();
        let comparison = |alarm: Alarm| {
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
        let staying = self.alarms.iter().filter_map(Alarm::staying);
        (self.alarms.iter().copied().chain(staying))
            .map(comparison)
            .collect()
    }

    /// The sensor whose finding can rule out states of a target. A posterior has that in it already.
    pub(crate) fn masking_sensor(&self, target: &Target) -> Option<usize> {
        self.sensor_number(target.id)
            .filter(|_| !self.posteriors && !target.is_action)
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

    /// How much less than the best the action can be worth, in the utilities' units, if there is one.
    pub fn action_margin(&self) -> Option<f64> {
        Some(self.network.choice()?.margin(self.core.error_bound))
    }

    /// A word that is within [`Self::tie_margin`] of another is fewer last places below it than this.
    pub fn tie_places(&self) -> u64 {
        let format = self.core.interface.format;
        let smallest_place = format.widths().unit_round_off();
        let places = (self.tie_margin().ln_1p() / smallest_place).ceil() + 1.0;
        (places as u64).min(format.flag() - 1)
    }

    /// An alarm is right unless the posterior is within this share of its threshold, or of its release level.
    pub fn alarm_margin(&self) -> f64 {
        ((1.0 + self.tie_margin()) * (1.0 + ALARM_CUTS) - 1.0).min(f64::MAX)
    }
}
