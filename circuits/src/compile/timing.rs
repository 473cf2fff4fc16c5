//! The compiler's model of the machine's delays.

use super::order::rough_log2;
use crate::circuit::{Circuit, Node};
use crate::latency;

/// From reading a dot product's last term until its sum can be read.
pub(super) const LEVEL_CYCLES: f64 = latency::LEVEL as f64;
/// From one term to the next: one turn of the adder's pipeline.
const TERM_CYCLES: f64 = latency::ADD as f64;

/// About the cycles that a dot product takes, if the scheduler splits it where that helps.
pub(super) fn dot_cycles(terms: f64) -> f64 {
    let terms = terms.max(1.0);
    let levels_of_four = rough_log2(terms).max(2.0) / 2.0;
    f64::min(
        LEVEL_CYCLES + TERM_CYCLES * (terms - 1.0),
        (LEVEL_CYCLES + 3.0 * TERM_CYCLES) * levels_of_four,
    )
}

/// The cycles from the inputs to the last output, if each dot product takes its terms in the
/// order in which they are ready.
pub(super) fn critical_path(circuit: &Circuit) -> usize {
    let mut ready: Vec<f64> = Vec::with_capacity(circuit.node_count());
    let mut arrivals = Vec::new();
    for (_, node) in circuit.nodes() {
        ready.push(match node {
            Node::Dot(terms) => {
                arrivals.clear();
                arrivals.extend(terms.iter().map(|term| {
                    term.factors()
                        .map(|id| ready[id.index()])
                        .fold(0.0, f64::max)
                }));
                arrivals.sort_unstable_by(|a, b| b.total_cmp(a));
                let ends = (1..)
                    .zip(&arrivals)
                    .map(|(left, arrival)| arrival + dot_cycles(f64::from(left)));
                ends.fold(0.0, f64::max)
            }
            Node::Reciprocal(operand) => ready[operand.index()] + 2.0 * LEVEL_CYCLES,
            _ => 0.0,
        });
    }
    ready.into_iter().fold(0.0, f64::max) as usize
}
