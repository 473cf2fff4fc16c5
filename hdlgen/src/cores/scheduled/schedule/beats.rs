//! Orders of the beats that keep the PEs busy at the two ends of a program, where the ports are
//! the bottleneck: first the inputs that unlock the most work, last the outputs that can put off the most.

use valpd_circuits::circuit::{Node, NodeId};

use super::graph::Graph;

/// Work that lies a level further from a port counts for this much: it is a pipeline's depth away.
const DECAY: f32 = 0.7;

/// Takes beats greedily. `behind[n]` are the nodes that `n` holds back, and come before `n` in `sweep`.
/// A node is set free once everything that holds it back is taken or free.
fn peel(work: &[f32], behind: &[Vec<NodeId>], sweep: &[NodeId], beats: &[NodeId]) -> Vec<usize> {
    let mut holders = vec![0u32; work.len()];
    behind
        .iter()
        .flatten()
        .chain(beats)
        .for_each(|node| holders[node.index()] += 1);
    let mut shares = vec![0.0; work.len()];
    let mut left: Vec<usize> = (0..beats.len()).collect();
    let mut order = Vec::new();
    while !left.is_empty() {
        for node in sweep
            .iter()
            .map(|node| node.index())
            .filter(|&node| holders[node] > 0)
        {
            let further: f32 = behind[node].iter().map(|other| shares[other.index()]).sum();
            shares[node] = (work[node] + DECAY * further) / holders[node] as f32;
        }
        let share = |at: usize| shares[beats[left[at]].index()];
        let best = (1..left.len()).fold(
            0,
            |best, at| if share(at) > share(best) { at } else { best },
        );
        order.push(left.remove(best));
        let mut freed = vec![beats[order[order.len() - 1]]];
        while let Some(node) = freed.pop() {
            holders[node.index()] -= 1;
            if holders[node.index()] == 0 {
                freed.extend(&behind[node.index()]);
            }
        }
    }
    order
}

/// The inputs' nodes and the outputs' positions, each in order. It takes time in proportion to the
/// beats times the circuit.
pub(super) fn busiest_orders(graph: &Graph) -> (Vec<NodeId>, Vec<u32>) {
    let circuit = &graph.circuit;
    let terms = |(_, node)| {
        if let Node::Dot(terms) = node {
            terms.len() as f32
        } else {
            0.0
        }
    };
    let work: Vec<f32> = circuit.nodes().map(terms).collect();
    let mut sweep: Vec<NodeId> = circuit.nodes().map(|(id, _)| id).collect();

    let operands: Vec<Vec<NodeId>> = circuit
        .nodes()
        .map(|(_, node)| node.operands().collect())
        .collect();
    let after_val: Vec<NodeId> = circuit.outputs()[1..]
        .iter()
        .map(|output| output.1)
        .collect();
    let last_first = peel(&work, &operands, &sweep, &after_val);
    let outputs = std::iter::once(0)
        .chain(last_first.iter().rev().map(|&at| at as u32 + 1))
        .collect();

    sweep.reverse();
    let waits_for = |(id, node)| {
        if super::graph::is_resident(node) {
            Vec::new()
        } else {
            graph.readers(id).to_vec()
        }
    };
    let readers: Vec<Vec<NodeId>> = circuit.nodes().map(waits_for).collect();
    let inputs = graph.inputs();
    (
        peel(&work, &readers, &sweep, &inputs)
            .into_iter()
            .map(|at| inputs[at])
            .collect(),
        outputs,
    )
}
