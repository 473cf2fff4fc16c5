//! What either way of writing a circuit gives, and where its results go.

use crate::circuit::{Output, Semiring};
use crate::engine::{Features, Outputs};
use crate::network::Network;

/// The function `valpd_circuit_KIND`, which the source holds once for scalars and once for vectors.
pub(super) struct Body {
    pub code: String,
    /// The arrays that both copies read.
    pub arrays: String,
    /// The slot from which it expects the values that are looked up.
    pub first_lookup: usize,
    /// The scratch that it needs: so many values, and then so many scalars.
    pub slots: usize,
    pub scalars: usize,
}

/// The order of a query's results: val, pd of each indicator, pd of each parameter.
#[derive(Clone, Copy, Debug)]
pub struct Results {
    indicators: usize,
    parameters: usize,
}

impl Results {
    pub(super) fn new(network: &Network, features: &Features) -> Self {
        let from = |least, count| if features.outputs >= least { count } else { 0 };
        Self {
            indicators: from(Outputs::Indicators, network.indicator_count()),
            parameters: from(Outputs::All, network.parameter_count()),
        }
    }

    /// How many there are.
    pub fn count(self) -> usize {
        1 + self.indicators + self.parameters
    }

    /// Where an output of the circuit is.
    pub fn position(self, output: Output) -> usize {
        match output {
            Output::Val => 0,
            Output::PdIndicator(index) => 1 + index as usize,
            Output::PdParameter(index) => 1 + self.indicators + index as usize,
            _ => unreachable!("the C divides outside its circuit"),
        }
    }
}

/// The C for the sum, or the greatest, of some terms. `plus` joins those of a sum.
pub(super) fn total(semiring: Semiring, terms: Vec<String>, plus: &str) -> String {
    match semiring {
        Semiring::Sum => terms.join(plus),
        Semiring::Max => (terms.into_iter())
            .reduce(|so_far, term| format!("valpd_larger_KIND({so_far}, {term})"))
            .unwrap_or_default(),
    }
}
