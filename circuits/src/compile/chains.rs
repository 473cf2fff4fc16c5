//! A noisy-MAX gate as a chain of small tables, so that its cost is linear in its parents.
//!
//! Each link gets a helper variable for its own effect, and each place in the chain one for the
//! strongest effect so far. Helpers are numbered after the network's variables, and have no
//! indicators, so nothing outside the compiler sees them. Summing them out gives the gate's table;
//! maximising over them would not.

use super::model::{Model, Need, Source};
use crate::network::{Network, VariableId};

/// Each variable's place in a depth-first walk along the arcs that lead to no gate. Chains in this
/// order run beside each other, and beside the arcs between their causes, which keeps the width low.
pub(super) fn ranks(network: &Network) -> Vec<usize> {
    let mut neighbours = vec![Vec::new(); network.variables().len()];
    for id in network.ids().filter(|&id| !network.is_gate(id)) {
        for &parent in network.factors()[id.index()].scope.iter().rev().skip(1) {
            neighbours[id.index()].push(parent);
            neighbours[parent.index()].push(id);
        }
    }
    let (mut ranks, mut visited) = (vec![usize::MAX; neighbours.len()], 0);
    let mut open: Vec<VariableId> = network.ids().rev().collect();
    while let Some(id) = open.pop() {
        if ranks[id.index()] == usize::MAX {
            (ranks[id.index()], visited) = (visited, visited + 1);
            open.extend(neighbours[id.index()].iter().rev());
        }
    }
    ranks
}

impl Model {
    pub(super) fn push_helper(&mut self, states: usize, causes: [Option<VariableId>; 2]) -> u32 {
        self.states.push((0..states as u32).collect());
        self.sizes.push(states);
        self.holders.push(0);
        self.helper_causes
            .push(causes.into_iter().flatten().collect());
        self.sizes.len() as u32 - 1
    }

    pub(super) fn push_chain(
        &mut self,
        network: &Network,
        gate: VariableId,
        ranks: &[usize],
        need: Need,
    ) {
        let (states, table) = (self.sizes[gate.index()], Source::Table(gate.index()));
        let first = network.parameter_range(gate.index()).start;
        let mut links = network.links(gate);
        links.sort_by_key(|link| link.cause.map(|cause| ranks[cause.index()]));
        let mut so_far = None;
        for (place, link) in links.iter().enumerate() {
            let strongest = match links.get(place + 1) {
                Some(next) => self.push_helper(states, [link.cause, next.cause]),
                None => gate.0,
            };
            let offset = link.parameters.start - first;
            match so_far.replace(strongest).zip(link.cause) {
                Some((before, cause)) => {
                    let effect = self.push_helper(states, [None; 2]);
                    self.push_part(&[cause.0, effect], table, offset, need);
                    self.push(
                        &[before, effect, strongest],
                        Source::Stronger(states),
                        Need::default(),
                    );
                }
                None => self.push_part(&[strongest], table, offset, need),
            }
        }
    }

    /// An order of the network's variables, with each helper just after the causes beside it.
    pub(super) fn with_helpers(&self, order: &[VariableId]) -> Vec<u32> {
        let mut turns = vec![0; order.len()];
        for (id, turn) in order.iter().zip(1..) {
            turns[id.index()] = turn;
        }
        let after = |causes: &Vec<VariableId>| causes.iter().map(|id| turns[id.index()]).max();
        let helpers: Vec<usize> = self
            .helper_causes
            .iter()
            .map(|causes| after(causes).unwrap_or(0))
            .collect();
        turns.extend(helpers);
        let mut all: Vec<u32> = (0..turns.len() as u32).collect();
        all.sort_by_key(|&variable| turns[variable as usize]);
        all
    }
}
