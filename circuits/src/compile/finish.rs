//! The last stage: drops dead nodes, declares the inputs, and adds what needs the reciprocal.

use super::builder::{ZERO, count_uses};
use super::model::{Roles, indicators_of};
use crate::circuit::{Circuit, Input, Node, NodeId, Output, Term};
use crate::engine::Features;
use crate::network::Network;

fn product(left: NodeId, right: NodeId) -> Term {
    Term {
        left,
        right: Some(right),
    }
}

/// The circuit that callers get, from one that gives val and the pd outputs.
pub(super) fn finish(
    source: &Circuit,
    network: &Network,
    features: &Features,
    roles: &Roles,
) -> Circuit {
    let mut circuit = Circuit::new(source.semiring());
    let mut indicators = vec![None; network.indicator_count()];
    for indicator in indicators_of(network, &roles.observable) {
        indicators[indicator as usize] =
            Some(circuit.push(Node::Input(Input::Indicator(indicator))));
    }
    let keep_sums = features
        .sums_gradients()
        .then(|| circuit.push(Node::Input(Input::KeepSums)));

    let uses = count_uses(source, source.outputs());
    let mut map = vec![ZERO; source.node_count()];
    let mut renamed = Vec::new();
    for (id, node) in source.nodes().filter(|(id, _)| uses[id.index()] > 0) {
        map[id.index()] = match node {
            Node::Input(Input::Indicator(indicator)) => {
                indicators[indicator as usize].expect("only observable indicators are still inputs")
            }
            Node::Dot(terms) => {
                renamed.clear();
                renamed.extend(terms.iter().map(|term| Term {
                    left: map[term.left.index()],
                    right: term.right.map(|right| map[right.index()]),
                }));
                circuit.push(Node::Dot(&renamed))
            }
            leaf => circuit.push(leaf),
        };
    }
    for &(output, id) in source.outputs() {
        circuit.push_output(output, map[id.index()]);
    }
    if features.posteriors {
        push_quotients(&mut circuit, network, &indicators, keep_sums);
    }
    circuit
}

/// Adds a posterior for each pd of an indicator, and a gradient sum for each pd of a parameter.
fn push_quotients(
    circuit: &mut Circuit,
    network: &Network,
    indicators: &[Option<NodeId>],
    keep_sums: Option<NodeId>,
) {
    let outputs = circuit.outputs().to_vec();
    let mut reciprocal = None;
    let mut reciprocal = |circuit: &mut Circuit| {
        *reciprocal.get_or_insert_with(|| circuit.push(Node::Reciprocal(outputs[0].1)))
    };
    for &(output, pd) in &outputs {
        match (output, keep_sums) {
            // A belief is scaled without a division.
            (Output::PdIndicator(indicator), _)
                if network.is_joint(network.indicator_owner(indicator as usize).0) => {}
            (Output::PdIndicator(indicator), _) => {
                let posterior = if circuit.node(pd) == Node::Constant(crate::Wide::ZERO) {
                    pd
                } else {
                    // val is ready long before pd, so the indicator meets the reciprocal first.
                    let mut scale = reciprocal(circuit);
                    if let Some(input) = indicators[indicator as usize] {
                        scale = circuit.push(Node::Dot(&[product(input, scale)]));
                    }
                    circuit.push(Node::Dot(&[product(pd, scale)]))
                };
                circuit.push_output(Output::Posterior(indicator), posterior);
            }
            (Output::PdParameter(parameter), Some(keep_sums)) => {
                let gradient = product(pd, reciprocal(circuit));
                let carried = circuit.push(Node::CarriedSum(parameter));
                let sum = circuit.push(Node::Dot(&[product(keep_sums, carried), gradient]));
                circuit.push_output(Output::GradientSum(parameter), sum);
            }
            _ => {}
        }
    }
}
