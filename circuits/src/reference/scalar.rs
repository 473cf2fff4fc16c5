//! Evaluates a circuit for one case, in numbers that cannot leave their range.

use crate::Wide;
use crate::circuit::{Circuit, Input, Node, Output, Term};

/// The value of a term.
pub(crate) fn term_value(term: Term, values: &[Wide]) -> Wide {
    let left = values[term.left.index()];
    term.right
        .map_or(left, |right| left * values[right.index()])
}

/// One over a number, or 0 for 0.
pub(crate) fn reciprocal(value: Wide) -> Wide {
    if value.is_zero() {
        value
    } else {
        Wide::ONE / value
    }
}

/// Every node's value. Gradient sums start afresh.
pub(crate) fn evaluate(circuit: &Circuit, parameters: &[f64], indicators: &[f64]) -> Vec<Wide> {
    let mut values = Vec::with_capacity(circuit.node_count());
    for (_, node) in circuit.nodes() {
        values.push(match node {
            Node::Input(Input::Indicator(indicator)) => indicators[indicator as usize].into(),
            Node::Input(Input::KeepSums) | Node::CarriedSum(_) => Wide::ZERO,
            Node::Parameter(parameter) => parameters[parameter as usize].into(),
            Node::Constant(value) => value,
            Node::Dot(terms) => {
                let products = terms.iter().map(|&term| term_value(term, &values));
                circuit.semiring().total(products)
            }
            Node::Reciprocal(operand) => reciprocal(values[operand.index()]),
        });
    }
    values
}

/// The circuit's outputs, val first.
pub(crate) fn outputs(
    circuit: &Circuit,
    parameters: &[f64],
    indicators: &[f64],
) -> Vec<(Output, Wide)> {
    let values = evaluate(circuit, parameters, indicators);
    circuit
        .outputs()
        .iter()
        .map(|&(output, id)| (output, values[id.index()]))
        .collect()
}

/// The indicators of one greatest monomial of val, in a circuit of maxima.
pub(crate) fn best_indicators(
    circuit: &Circuit,
    parameters: &[f64],
    indicators: &[f64],
) -> Vec<u32> {
    let values = evaluate(circuit, parameters, indicators);
    let (mut open, mut found) = (vec![circuit.outputs()[0].1], Vec::new());
    while let Some(id) = open.pop() {
        match circuit.node(id) {
            Node::Input(Input::Indicator(indicator)) => found.push(indicator),
            Node::Dot(terms) => {
                let is_best = |term: &&Term| term_value(**term, &values) == values[id.index()];
                open.extend(
                    terms
                        .iter()
                        .find(is_best)
                        .into_iter()
                        .flat_map(|t| t.factors()),
                );
            }
            _ => {}
        }
    }
    found
}
