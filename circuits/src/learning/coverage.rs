//! Which variables the cases observe, and which tables they can therefore teach.

use crate::engine::Batch;
use crate::network::{Network, VariableId};

pub(super) struct Coverage {
    is_ever_observed: Vec<bool>,
    has_gaps: Vec<bool>,
}

impl Coverage {
    pub fn new(network: &Network) -> Self {
        Self {
            is_ever_observed: vec![false; network.variables().len()],
            has_gaps: vec![false; network.variables().len()],
        }
    }

    pub fn add(&mut self, network: &Network, batch: &Batch) {
        for case in batch.cases() {
            for id in network.ids() {
                self.add_finding(id, &case[network.indicator_range(id)]);
            }
        }
    }

    pub fn add_finding(&mut self, id: VariableId, weights: &[f64]) {
        self.is_ever_observed[id.index()] |= weights.iter().any(|&w| w != weights[0]);
        self.has_gaps[id.index()] |= weights.iter().filter(|&&w| w > 0.0).count() > 1;
    }

    pub fn is_hidden(&self, id: VariableId) -> bool {
        !self.is_ever_observed[id.index()]
    }

    pub fn has_gaps(&self, id: VariableId) -> bool {
        self.has_gaps[id.index()]
    }

    /// For each variable, whether it or a descendant is ever observed. No other's table matters to
    /// the likelihood.
    pub fn relevant(&self, network: &Network) -> Vec<bool> {
        let mut is_relevant = vec![false; self.has_gaps.len()];
        let mut open: Vec<_> = network.ids().filter(|&id| !self.is_hidden(id)).collect();
        while let Some(id) = open.pop() {
            if !std::mem::replace(&mut is_relevant[id.index()], true) {
                open.extend(&network.factors()[id.index()].scope);
            }
        }
        is_relevant
    }
}
