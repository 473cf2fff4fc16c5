//! A circuit laid out for one case after another, in numbers that cannot leave their range.
//!
//! A filter's steps cannot share vector lanes, since each needs the one before. [`Wide`] would
//! branch and normalise in every operation. Here all operations have one form, and a significand is
//! left to grow as far as it safely can.

use std::collections::VecDeque;
use std::ops::Range;

use crate::Wide;
use crate::circuit::{Circuit, Input, Node, NodeId, Output, Term};
use crate::wide::power_of_two;

/// Zero's exponent. It is below any product's, and the sum of two still fits.
const OF_ZERO: i64 = -(1 << 61);
/// A term that is smaller than the greatest by so many binades changes nothing.
const NEGLIGIBLE: i64 = -1000;
/// A significand is 0, or from 1 to 2 to this power.
const MOST_BITS: u32 = 300;

#[derive(Clone, Copy)]
struct Value {
    significand: f64,
    exponent: i64,
}

impl From<Wide> for Value {
    #[inline]
    fn from(value: Wide) -> Self {
        let (significand, exponent) = value.parts();
        let exponent = if value.is_zero() { OF_ZERO } else { exponent };
        Self {
            significand,
            exponent,
        }
    }
}

/// The sum of two products, by the places of their factors.
struct Operation {
    factors: [u32; 4],
    normalises: bool,
}

/// A circuit of sums, with fixed parameters and no reciprocal.
pub(crate) struct Tape {
    /// 0, 1, the constants and the indicators; and then each operation's result.
    values: Vec<Value>,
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
        for (id, node) in circuit.nodes() {
            if let Node::Constant(value) = node {
                places[id.index()] = values.len() as u32;
                values.push(value.into());
            }
        }
        let indicators = values.len()..values.len() + indicators;
        let (mut bits, mut operations) = (vec![1; indicators.end], Vec::new());
        for (id, node) in circuit.nodes() {
            places[id.index()] = match node {
                Node::Input(Input::Indicator(indicator)) => indicators.start as u32 + indicator,
                Node::Constant(_) => continue,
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
                            normalises,
                        });
                        open.extend((!open.is_empty()).then_some([bits.len() as u32, ONE]));
                        bits.push(if normalises { 1 } else { grown });
                    }
                    bits.len() as u32 - 1
                }
                _ => unreachable!("the parameters are fixed, and nothing is divided"),
            };
        }
        values.resize(bits.len(), Wide::ZERO.into());
        let outputs = circuit.outputs().iter();
        Self {
            values,
            indicators,
            operations,
            outputs: outputs
                .map(|&(output, id)| (output, places[id.index()]))
                .collect(),
        }
    }

    /// The outputs for one case, val first.
    pub fn run(&mut self, indicators: &[Wide]) -> impl Iterator<Item = (Output, Wide)> {
        let values = &mut self.values[..];
        for (value, &indicator) in values[self.indicators.clone()].iter_mut().zip(indicators) {
            *value = indicator.into();
        }
        for (at, operation) in (self.indicators.end..).zip(&self.operations) {
            let [a, b, c, d] = operation.factors.map(|place| values[place as usize]);
            let (first, second) = (a.exponent + b.exponent, c.exponent + d.exponent);
            let exponent = first.max(second).max(OF_ZERO);
            let scale = |own: i64| power_of_two((own - exponent).max(NEGLIGIBLE));
            let significand = a.significand * b.significand * scale(first)
                + c.significand * d.significand * scale(second);
            values[at] = match operation.normalises {
                true => Wide::normalised(significand, exponent).into(),
                false => Value {
                    significand,
                    exponent,
                },
            };
        }
        self.outputs.iter().map(|&(output, place)| {
            let value = values[place as usize];
            (output, Wide::normalised(value.significand, value.exponent))
        })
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
        let found = Vec::from_iter(Tape::new(&circuit, 2).run(&case.map(Wide::from)));
        let right = scalar::outputs(&circuit, &[], &case);
        assert!(((found[0].1 / right[0].1).to_f64() - 1.0).abs() < 1e-11);
        assert!(found[1].1.is_zero());
    }
}
