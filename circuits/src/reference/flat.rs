//! Small tables as one list of multiply-adds, which spares a case their allocations and loops.
//!
//! The operations are those of [`super::tables`] in the same order, so the bits are the same too.

use super::dense::is_safe;
use crate::Wide;
use crate::circuit::Output;

/// The place that holds 1.
pub(super) const ONE: u32 = 0;

/// Numbers are known by their places.
pub(super) struct Flat {
    /// What each place holds before a case.
    pub start: Vec<f64>,
    /// Each place that takes a parameter, and the parameter's number.
    pub parameters: Vec<[u32; 2]>,
    /// Likewise for the indicators.
    pub indicators: Vec<[u32; 2]>,
    /// The product of the first two places is added to the third.
    pub products: Vec<[u32; 3]>,
    /// val is first.
    pub outputs: Vec<(Output, u32)>,
}

impl Flat {
    pub fn new() -> Self {
        Self {
            start: vec![1.0],
            parameters: Vec::new(),
            indicators: Vec::new(),
            products: Vec::new(),
            outputs: Vec::new(),
        }
    }

    /// Adds so many zeros, and gives the place of the first.
    pub fn reserve(&mut self, count: usize) -> u32 {
        let first = self.start.len();
        self.start.resize(first + count, 0.0);
        first as u32
    }

    /// One case's outputs; `None` if a number came near either end of `f64`.
    pub fn answer(&self, parameters: &[f64], indicators: &[f64]) -> Option<Vec<(Output, Wide)>> {
        let mut values = self.start.clone();
        for (places, given) in [
            (&self.parameters, parameters),
            (&self.indicators, indicators),
        ] {
            for &[place, number] in places {
                values[place as usize] = given[number as usize];
            }
        }
        for &[a, b, to] in &self.products {
            values[to as usize] += values[a as usize] * values[b as usize];
        }
        let output = |&(output, place): &(Output, u32)| (output, values[place as usize].into());
        is_safe(&values).then(|| self.outputs.iter().map(output).collect())
    }
}
