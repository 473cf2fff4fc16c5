//! An order of a circuit's nodes in which sums of one form come together. Each change of form costs
//! a small processor about as much as a term.

use crate::circuit::{Circuit, Node, NodeId};

/// How far a sum can be brought forward. It then keeps its slot for longer, which costs RAM.
const WINDOW: usize = 128;

/// Every node, operands first.
pub(super) fn in_long_runs(circuit: &Circuit) -> Vec<NodeId> {
    let varies = |id| !matches!(circuit.node(id), Node::Constant(_));
    let (mut order, mut sums) = (Vec::new(), Vec::new());
    let mut is_placed = vec![false; circuit.node_count()];
    for (id, node) in circuit.nodes() {
        if let Node::Dot(terms) = node {
            let products = terms
                .iter()
                .filter(|t| varies(t.left) && t.right.is_some_and(varies));
            sums.push((id, (products.count(), terms.len())));
        } else {
            is_placed[id.index()] = true;
            order.push(id);
        }
    }
    for (at, &(first, form)) in sums.iter().enumerate() {
        if is_placed[first.index()] {
            continue;
        }
        for &(id, _) in sums[at..].iter().take(WINDOW).filter(|sum| sum.1 == form) {
            if !is_placed[id.index()] && circuit.node(id).operands().all(|id| is_placed[id.index()])
            {
                is_placed[id.index()] = true;
                order.push(id);
            }
        }
    }
    order
}
