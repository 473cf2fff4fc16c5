//! What rounding does to a belief over many steps.
//!
//! Distances are in Hilbert's projective metric. A step whose words are within a relative e adds
//! 2 ln(1 + e). Findings and the floor add nothing, and the transition shrinks what was there by
//! Birkhoff's coefficient.

use super::dynamic::{Dynamic, Node, Span};
use crate::network::{Network, VariableId};

/// No proof is sought for a table whose pairs of rows have more entries than this.
const MOST_PAIRED_ENTRIES: usize = 1 << 26;

/// The error of a filter's posteriors, against the exact filter with the same floor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drift {
    per_step: f64,
    /// The share of its error that the belief forgets in each step, at least.
    forgetting: f64,
}

/// A node's table, as the rows that differ only in the earlier parents, for each state of the others.
fn groups<'a>(dynamic: &Dynamic, node: &'a Node) -> Vec<Vec<&'a [f64]>> {
    let parents = node.table.parents.iter().rev();
    let sizes = parents.map(|p| (dynamic.node(p.id).variable.states.len(), p.is_earlier));
    let sizes: Vec<_> = sizes.collect();
    let count = sizes
        .iter()
        .filter(|size| !size.1)
        .map(|size| size.0)
        .product();
    let mut groups = vec![Vec::new(); count];
    for (mut number, row) in node
        .table
        .values
        .chunks(node.variable.states.len())
        .enumerate()
    {
        let mut group = 0;
        for &(states, differs) in &sizes {
            if !differs {
                group = group * states + number % states;
            }
            number /= states;
        }
        groups[group].push(row);
    }
    groups
}

/// At least the distance between what any two earlier states make of this node.
fn diameter(dynamic: &Dynamic, node: &Node) -> f64 {
    if node.table.earlier_parents().next().is_none() {
        return 0.0;
    }
    if node.table.is_gate {
        return f64::INFINITY;
    }
    let groups = groups(dynamic, node);
    let rows = groups[0].len();
    if rows.saturating_mul(node.table.values.len()) > MOST_PAIRED_ENTRIES {
        return f64::INFINITY;
    }
    let distance = |(a, b): (usize, usize)| {
        let entries = groups.iter().flat_map(|rows| rows[a].iter().zip(rows[b]));
        let ratios = entries.filter(|(x, y)| **x + **y > 0.0).map(|(x, y)| x / y);
        let (least, most) = ratios.fold((f64::MAX, 0.0), |(least, most), ratio| {
            (ratio.min(least), ratio.max(most))
        });
        (most / least).ln()
    };
    let pairs = (0..rows).flat_map(|a| (0..a).map(move |b| (a, b)));
    pairs.map(distance).fold(0.0, f64::max)
}

impl Drift {
    /// For a network that is a step, whose words are within a relative `error_bound` in one step.
    pub fn of(network: &Network, error_bound: f64) -> Option<Self> {
        let (dynamic, step) = (network.dynamic()?, network.step()?);
        let is_lasting = |&id: &VariableId| {
            dynamic.node(id).span == Span::Once && network.variable(id).states.len() > 1
        };
        // The step has cut the nodes that do not matter from their parents.
        let matters = |(id, _): &(VariableId, &Node)| network.factors()[id.index()].scope.len() > 1;
        let nodes = dynamic.numbered().filter(matters);
        let diameter: f64 = match step.carried.iter().any(is_lasting) {
            true => f64::INFINITY,
            false => nodes.map(|(_, node)| diameter(dynamic, node)).sum(),
        };
        Some(Self {
            per_step: 2.0 * error_bound.ln_1p(),
            // 1 - tanh(diameter / 4), without the cancellation.
            forgetting: 2.0 / ((diameter / 2.0).exp() + 1.0),
        })
    }

    /// The most that a posterior is off by, relatively, in the first `steps` steps of a sequence.
    pub fn after(self, steps: u64) -> f64 {
        let earlier = steps.saturating_sub(1) as f64;
        (self.per_step * (1.0 + earlier.min(1.0 / self.forgetting))).exp_m1()
    }

    /// That for all time, where it is below 1.
    pub fn for_ever(self) -> Option<f64> {
        Some(self.after(u64::MAX)).filter(|&bound| self.forgetting > 0.0 && bound < 1.0)
    }

    /// The steps for which the error is within `bound`; `u64::MAX` for all time.
    pub fn steps_within(self, bound: f64) -> u64 {
        match self.for_ever() {
            Some(always) if always <= bound => u64::MAX,
            _ => (bound.ln_1p() / self.per_step) as u64,
        }
    }
}
