//! A circuit laid out for one case after another, in numbers that cannot leave their range.
//!
//! A filter's steps cannot share vector lanes, since each needs the one before. [`Wide`] would
//! branch and normalise in every operation. Here all operations have one form, and a significand is
//! left to grow as far as it safely can.

use std::collections::VecDeque;
use std::ops::Range;

use crate::Wide;
use crate::circuit::{Circuit, Input, Node, NodeId, Output, Term};

/// Zero's exponent, which is below any product's.
const OF_ZERO: f64 = -1e30;
/// A term that is smaller than the other by so many binades changes nothing.
const NEGLIGIBLE: f64 = -1000.0;
/// A significand is 0, or from 1 to 2 to this power.
const MOST_BITS: u32 = 300;

/// The exponent is a float too, since only floats have a maximum that never becomes a branch.
#[derive(Clone, Copy)]
struct Value {
    significand: f64,
    exponent: f64,
}

impl From<Wide> for Value {
    #[inline]
    fn from(value: Wide) -> Self {
        let (significand, exponent) = value.parts();
        let exponent = if value.is_zero() {
            OF_ZERO
        } else {
            exponent as f64
        };
        Self {
            significand,
            exponent,
        }
    }
}

impl Value {
    #[inline]
    fn wide(self) -> Wide {
        Wide::new(self.significand, greater(self.exponent, -1e18) as i64)
    }
}

#[inline]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Adding 2^52 leaves the biased exponent in the lowest bits.
#[inline]
fn power_of_two(exponent: f64) -> f64 {
    f64::from_bits((exponent + ((1u64 << 52) + 1023) as f64).to_bits() << 52)
}

/// The sum of two products, by the places of their factors.
struct Operation {
    factors: [u32; 4],
    result: u32,
    normalises: bool,
}

/// A circuit of sums, with no reciprocal.
pub(crate) struct Tape {
    /// 0, 1, the constants, the parameters and the indicators; and then each operation's result.
    values: Vec<Value>,
    /// Each parameter's place, and its number.
    parameters: Vec<(usize, u32)>,
    indicators: Range<usize>,
    operations: Vec<Operation>,
    outputs: Vec<(Output, u32)>,
}

const ZERO: u32 = 0;
const ONE: u32 = 1;

impl Tape {
    pub fn new(circuit: &Circuit, indicators: usize) -> Self {
        let mut values = vec![Wide::ZERO.into(), Wide::ONE.into()];
        let mut places = vec![ZERO; circuit.node_count()];
        let mut parameters = Vec::new();
        for (id, node) in circuit.nodes() {
            let value = match node {
                Node::Constant(value) => value,
                Node::Parameter(number) => {
                    parameters.push((values.len(), number));
                    Wide::ZERO
                }
                _ => continue,
            };
            places[id.index()] = values.len() as u32;
            values.push(value.into());
        }
        let indicators = values.len()..values.len() + indicators;
        let (mut bits, mut operations) = (vec![1; indicators.end], Vec::new());
        for (id, node) in circuit.nodes() {
            places[id.index()] = match node {
                Node::Input(Input::Indicator(indicator)) => indicators.start as u32 + indicator,
                Node::Constant(_) | Node::Parameter(_) => continue,
                Node::Dot(terms) => {
                    let place = |id: NodeId| places[id.index()];
                    let pair = |term: &Term| [place(term.left), term.right.map_or(ONE, place)];
                    let mut open = VecDeque::from_iter(terms.iter().map(pair));
                    while let Some([a, b]) = open.pop_front() {
                        let [c, d] = open.pop_front().unwrap_or([ZERO, ONE]);
                        let [a_b, c_d] = [[a, b], [c, d]]
                            .map(|two| bits[two[0] as usize] + bits[two[1] as usize]);
                        let grown = a_b.max(c_d) + 1;
                        let (factors, normalises) = ([a, b, c, d], grown > MOST_BITS);
                        operations.push(Operation {
                            factors,
                            result: bits.len() as u32,
                            normalises,
                        });
                        open.extend((!open.is_empty()).then_some([bits.len() as u32, ONE]));
                        bits.push(if normalises { 1 } else { grown });
                    }
                    bits.len() as u32 - 1
                }
                _ => unreachable!("the reference divides outside its circuit"),
            };
        }
        // Neighbours that do not wait for each other run side by side.
        let mut depths = vec![0; bits.len()];
        for Operation {
            factors, result, ..
        } in &operations
        {
            depths[*result as usize] = 1 + factors
                .map(|at| depths[at as usize])
                .into_iter()
                .fold(0, u32::max);
        }
        operations.sort_by_key(|operation| depths[operation.result as usize]);
        values.resize(bits.len(), Wide::ZERO.into());
        let outputs = circuit.outputs().iter();
        Self {
            values,
            parameters,
            indicators,
            operations,
            outputs: outputs
                .map(|&(output, id)| (output, places[id.index()]))
                .collect(),
        }
    }

    /// They start as zeros.
    pub fn set_parameters(&mut self, parameters: &[f64]) {
        for &(place, number) in &self.parameters {
            self.values[place] = Wide::from(parameters[number as usize]).into();
        }
    }

    /// For one case: val, and the other outputs.
    pub fn run(
        &mut self,
        indicators: &[Wide],
    ) -> (Wide, impl Iterator<Item = (Output, Wide)> + use<'_>) {
        let values = &mut self.values[..];
        for (value, &indicator) in values[self.indicators.clone()].iter_mut().zip(indicators) {
            *value = indicator.into();
        }
        for operation in &self.operations {
            let [a, b, c, d] = operation.factors.map(|place| values[place as usize]);
            let (first, second) = (a.exponent + b.exponent, c.exponent + d.exponent);
            let exponent = greater(greater(first, second), OF_ZERO);
            let scale = |own: f64| power_of_two(greater(own - exponent, NEGLIGIBLE));
            let significand = a.significand * b.significand * scale(first)
                + c.significand * d.significand * scale(second);
            let sum = Value {
                significand,
                exponent,
            };
            values[operation.result as usize] = if operation.normalises {
                sum.wide().into()
            } else {
                sum
            };
        }
        let (values, outputs) = (&self.values, &self.outputs);
        let others = outputs[1..]
            .iter()
            .map(|&(output, place)| (output, values[place as usize].wide()));
        (values[outputs[0].1 as usize].wide(), others)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reference::scalar;

    #[test]
    fn a_long_chain_neither_overflows_nor_loses_its_zeros() {
        let mut circuit = Circuit::default();
        let inputs = [0, 1].map(|at| circuit.push(Node::Input(Input::Indicator(at))));
        let mut last = inputs;
        for _ in 0..5_000 {
            last = [0, 1].map(|at| {
                let (left, right) = (last[at], Some(inputs[at]));
                circuit.push(Node::Dot(&[Term { left, right }; 3]))
            });
        }
        circuit.push_output(Output::Val, last[0]);
        circuit.push_output(Output::PdIndicator(0), last[1]);
        let case = [1.9e-200, 0.0];
        let mut tape = Tape::new(&circuit, 2);
        let (val, mut pds) = tape.run(&case.map(Wide::from));
        let right = scalar::outputs(&circuit, &[], &case);
        assert!(((val / right[0].1).to_f64() - 1.0).abs() < 1e-11);
        assert!(pds.next().unwrap().1.is_zero());
    }
}
