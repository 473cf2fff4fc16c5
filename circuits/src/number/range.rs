//! The exponent width and the bias that hold a circuit's range.

use super::{Format, MAX_EXPONENT_BITS, MIN_BITS, Widths};
use crate::circuit::Circuit;
use crate::engine::{Features, Outputs};
use crate::network::Network;
use crate::range;

/// The most cases that a lane adds to its gradient sums before they are read.
pub const MAX_SUMMED_CASES: usize = 1024;
/// Binades left free below the range, for likelihoods.
const LIKELIHOOD_ROOM: f64 = 32.0;
/// Learning drives parameters towards zero, whatever they start from.
const LEARNING_EXPONENT_BITS: u32 = 12;

/// The values that a core must hold.
#[derive(Clone, Copy, Debug)]
pub struct Range(range::Range);

impl Range {
    pub fn of(circuit: &Circuit, network: &Network) -> Self {
        Self(range::Range::of(circuit, network, MAX_SUMMED_CASES))
    }

    /// The exponent width that holds this range, with room for likelihoods and new parameters.
    pub fn exponent_bits(self, features: &Features, error_bound: f64) -> u32 {
        let (low, high) = self.0.exponents(error_bound);
        let room = LIKELIHOOD_ROOM - if features.is_writable() { low } else { 0.0 };
        let least = if features.outputs == Outputs::All {
            LEARNING_EXPONENT_BITS
        } else {
            MIN_BITS
        };
        ((high - low + room + 2.0).log2().ceil() as u32).clamp(least, MAX_EXPONENT_BITS)
    }

    /// Places the bias. Values shrink far more often than they grow, so spare binades go below,
    /// unless a reciprocal mirrors them.
    pub fn format(self, widths: Widths, features: &Features, error_bound: f64) -> Format {
        let (low, high) = self.0.exponents(error_bound);
        let top = f64::from(widths.max_exponent());
        let spare = (top - 1.0 - (high - low)).max(0.0);
        let above = (spare / if features.posteriors { 2.0 } else { 8.0 }).floor();
        Format::new(widths, (top - high - above) as i64)
    }

    /// Whether no hard evidence can raise the range flag.
    pub fn fits(self, format: Format, error_bound: f64) -> bool {
        let (low, high) = self.0.exponents(error_bound);
        let bias = f64::from(format.bias);
        low + bias >= 1.0 && high + bias <= f64::from(format.widths.max_exponent())
    }
}
