//! Range analysis: the least and the greatest non-zero value that hard evidence can cause.

use crate::Wide;
use crate::circuit::{Circuit, Input, Node};
use crate::network::Network;

/// Base-2 logarithms. A value that is always zero has `low > high`.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    low: f64,
    high: f64,
}

impl Range {
    const ZERO: Self = Self {
        low: f64::INFINITY,
        high: f64::NEG_INFINITY,
    };
    const ONE: Self = Self {
        low: 0.0,
        high: 0.0,
    };

    fn of_value(value: Wide) -> Self {
        let log = value.ln() / std::f64::consts::LN_2;
        if value.is_zero() {
            Self::ZERO
        } else {
            Self {
                low: log,
                high: log,
            }
        }
    }

    fn union(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    fn times(self, other: Self) -> Self {
        Self {
            low: self.low + other.low,
            high: self.high + other.high,
        }
    }

    /// A sum is at least its least non-zero term, and at most all its terms at their greatest.
    fn plus(self, other: Self) -> Self {
        let (both, lesser) = (self.union(other), self.high.min(other.high));
        if lesser.is_infinite() {
            return both;
        }
        Self {
            high: both.high + (1.0 + (lesser - both.high).exp2()).log2(),
            ..both
        }
    }

    /// The range of every value and product in `circuit`, in any order of additions, with
    /// gradient sums over `summed_cases` cases at most.
    pub fn of(circuit: &Circuit, network: &Network, summed_cases: usize) -> Self {
        let parameters = network.parameters();
        // A belief sums to between 1 and 2, or has its greatest weight between a half and 1.
        let belief = network.step().map(|step| {
            let low = step.floor.map_or(f64::NEG_INFINITY, f64::log2) - 2.0;
            (
                network.indicator_range(step.belief),
                Self { low, high: 2.0 },
            )
        });
        let mut ranges: Vec<Self> = Vec::with_capacity(circuit.node_count());
        let (mut whole, mut carries_sums) = (Self::ONE, false);
        for (_, node) in circuit.nodes() {
            let range = match node {
                Node::Input(input) => match (input, &belief) {
                    (Input::Indicator(index), Some((weights, range)))
                        if weights.contains(&(index as usize)) =>
                    {
                        *range
                    }
                    _ => Self::ONE,
                },
                Node::Constant(value) => Self::of_value(value),
                // Clamped runs and learning can raise any parameter to 1.
                Node::Parameter(index) => {
                    Self::of_value(parameters[index as usize].into()).union(Self::ONE)
                }
                Node::Dot(terms) => terms
                    .iter()
                    .map(|term| {
                        term.factors()
                            .fold(Self::ONE, |p, f| p.times(ranges[f.index()]))
                    })
                    .fold(Self::ZERO, Self::plus),
                Node::Reciprocal(operand) => {
                    let Self { low, high } = ranges[operand.index()];
                    Self {
                        low: -high,
                        high: -low,
                    }
                }
                Node::CarriedSum(_) => {
                    carries_sums = true;
                    Self::ZERO
                }
            };
            whole = whole.union(range);
            ranges.push(range);
        }
        if carries_sums {
            whole.high += (summed_cases as f64).log2();
        }
        whole
    }

    /// The unbiased exponents that can occur, with roundings up to `error_bound` either way.
    pub fn exponents(self, error_bound: f64) -> (f64, f64) {
        let margin = 1.0 + error_bound.ln_1p() / std::f64::consts::LN_2;
        ((self.low - margin).floor(), (self.high + margin).floor())
    }
}
