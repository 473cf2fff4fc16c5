//! Chooses the C type, and how its range is guarded.

use crate::circuit::{Circuit, Node};
use crate::network::Network;
use crate::range::Range;
use crate::{Error, Result, Wide};

/// `float` is not chosen unasked if its error bound is above this.
pub(super) const MAX_SINGLE_ERROR: f64 = 1e-3;

/// The type of the numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// `float`.
    F32,
    /// `double`.
    F64,
}

impl Precision {
    /// The type's name in C.
    pub fn c_type(self) -> &'static str {
        match self {
            Self::F32 => "float",
            Self::F64 => "double",
        }
    }

    /// The size of one number.
    pub fn bytes(self) -> usize {
        match self {
            Self::F32 => size_of::<f32>(),
            Self::F64 => size_of::<f64>(),
        }
    }

    pub(super) fn digits(self) -> u32 {
        match self {
            Self::F32 => f32::MANTISSA_DIGITS,
            Self::F64 => f64::MANTISSA_DIGITS,
        }
    }

    pub(super) fn round_off(self) -> f64 {
        (-f64::from(self.digits())).exp2()
    }

    /// A number and its reciprocal are both normal while its exponent is no further from 0.
    fn reach(self) -> f64 {
        f64::from(match self {
            Self::F32 => 1 - f32::MIN_EXP,
            Self::F64 => 1 - f64::MIN_EXP,
        })
    }

    /// The nearest number of this type, in C.
    pub(super) fn literal(self, value: f64) -> String {
        match self {
            Self::F32 => format!("{:e}f", value as f32),
            Self::F64 => format!("{value:e}"),
        }
    }
}

/// How a circuit's numbers are held.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Numbers {
    /// The type.
    pub precision: Precision,
    /// Whether it is proved that no hard evidence leaves the type's range. If not, the C checks
    /// every number.
    pub range_proved: bool,
    /// The most that a val, pd or posterior is off by, relatively.
    pub error_bound: f64,
    /// The limits that the C checks; `source.c.in` tells what they mean.
    pub(super) least: f64,
    pub(super) most: f64,
}

fn error_bound(network: &Network, roundings: f64, precision: Precision) -> f64 {
    let chain = |count: f64, digits: u32| {
        let sum = count * (-f64::from(digits)).exp2();
        sum / (1.0 - sum).max(0.0)
    };
    // A posterior is a weight times pd, times one over val.
    let own = chain(2.0 * roundings + 4.0, precision.digits());
    // The compiler folds constants in `f64`.
    let folds = roundings + network.monomial_length() as f64;
    let folding = chain(4.0 * folds, f64::MANTISSA_DIGITS);
    own + folding + own * folding
}

impl Numbers {
    /// What can be proved of the circuit in this type.
    pub(super) fn in_type(
        network: &Network,
        circuit: &Circuit,
        writable: bool,
        precision: Precision,
    ) -> Self {
        let error_bound = error_bound(network, circuit.most_roundings(1.0), precision);
        let (low, high) = Range::of(circuit, network, 1).exponents(error_bound);
        let reach = precision.reach();
        // Nothing can be proved of parameters that are not known yet.
        let range_proved = !writable && low >= -reach && high < reach;
        let (least, most) = if range_proved {
            (-reach - low, reach - 1.0 - high)
        } else {
            (-reach / 2.0, reach / 2.0)
        };
        Self {
            precision,
            range_proved,
            error_bound,
            least: least.exp2(),
            most: most.exp2(),
        }
    }

    /// The `wanted` type, or else the shortest that is safe.
    pub(super) fn choose(
        network: &Network,
        circuit: &Circuit,
        writable: bool,
        wanted: Option<Precision>,
    ) -> Result<Self> {
        let in_type = |precision| Self::in_type(network, circuit, writable, precision);
        let single = in_type(Precision::F32);
        let numbers = match wanted {
            Some(precision) => in_type(precision),
            None if single.range_proved && single.error_bound <= MAX_SINGLE_ERROR => single,
            None => in_type(Precision::F64),
        };
        if !numbers.range_proved {
            let constants = circuit.nodes().filter_map(|(_, node)| match node {
                Node::Constant(value) => Some(value),
                _ => None,
            });
            let parameters = network.parameters();
            let own = parameters.iter().filter(|_| writable);
            numbers.check_leaves(constants.chain(own.map(|&value| value.into())))?;
        }
        Ok(numbers)
    }

    /// Refuses a circuit that would flag every query.
    fn check_leaves(&self, mut leaves: impl Iterator<Item = Wide>) -> Result<()> {
        let window = self.least..=self.most;
        let Some(leaf) = leaves.find(|leaf| !leaf.is_zero() && !window.contains(&leaf.to_f64()))
        else {
            return Ok(());
        };
        let cause = format!(
            "the circuit has a constant near 1e{:.0}, and C can check a {} only from {:.0e} to {:.0e}",
            leaf.ln() / std::f64::consts::LN_10,
            self.precision.c_type(),
            self.least,
            self.most
        );
        let remedy = match self.precision {
            Precision::F32 => "use --precision f64",
            Precision::F64 => "scale the tables, or use --engine reference or `valpd build`",
        };
        Err(Error::new("c-range", cause, remedy))
    }
}
