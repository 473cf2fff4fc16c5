//! The slices of a dynamic network share their tables. In a plain network nothing is shared.

use std::collections::{HashMap, HashSet};

use super::coverage::Coverage;
use crate::network::{Network, VariableId};
use crate::time::Instance;
use crate::{Result, Wide};

pub(super) struct Sharing {
    /// For each variable, if the network is an unrolling.
    pub instances: Vec<Instance>,
    /// For each parameter, the first that is the same entry of the same table.
    pub originals: Vec<usize>,
}

impl Sharing {
    pub fn of(network: &Network) -> Self {
        let dynamic = network.dynamic().filter(|_| network.step().is_none());
        let instances = dynamic.map_or(Vec::new(), |dynamic| dynamic.instances_in(network));
        let mut originals = Vec::from_iter(0..network.parameter_count());
        let mut starts = HashMap::new();
        for (table, instance) in instances.iter().enumerate() {
            let own = network.parameter_range(table);
            let start = *starts
                .entry((instance.node, instance.is_start))
                .or_insert(own.start);
            own.zip(start..)
                .for_each(|(copy, original)| originals[copy] = original);
        }
        Self {
            instances,
            originals,
        }
    }

    pub fn is_original(&self, parameter: usize) -> bool {
        self.originals[parameter] == parameter
    }

    /// Gives each copy its original's value.
    pub fn spread<T: Copy>(&self, values: &mut [T]) {
        for (copy, &original) in self.originals.iter().enumerate() {
            values[copy] = values[original];
        }
    }

    /// Gives each copy the sum over all copies.
    pub fn pool(&self, gradients: &mut [Wide]) {
        for copy in (0..gradients.len()).filter(|&p| !self.is_original(p)) {
            let gradient = gradients[copy];
            gradients[self.originals[copy]] += gradient;
        }
        self.spread(gradients);
    }

    /// The network with these parameters, still as dynamic as it was.
    pub fn network(&self, network: &Network, parameters: &[f64]) -> Result<Network> {
        let changed = network.with_parameters(parameters)?;
        let Some(dynamic) = network.dynamic().filter(|_| !self.instances.is_empty()) else {
            return Ok(changed);
        };
        let dynamic = dynamic.with_tables_of(&changed, &self.instances);
        Ok(changed.remembering(dynamic, None))
    }

    /// The node of which a variable is a copy, or else the variable itself.
    pub fn node(&self, id: VariableId) -> VariableId {
        self.instances.get(id.index()).map_or(id, |own| own.node)
    }

    /// Each node of these variables once, by its copy in the first slice. A node that some slice
    /// observes is left out, since that slice teaches the others.
    pub fn hidden_nodes(&self, coverage: &Coverage, ids: Vec<VariableId>) -> Vec<VariableId> {
        if self.instances.is_empty() {
            return ids;
        }
        let in_slices = (0..).map(VariableId).zip(&self.instances);
        let in_slices = in_slices.filter(|(_, instance)| instance.slice.is_some());
        let mut nodes = HashSet::new();
        for (id, instance) in in_slices.clone() {
            nodes.extend(ids.binary_search(&id).ok().map(|_| instance.node));
        }
        for (_, observed) in in_slices.clone().filter(|&(id, _)| !coverage.is_hidden(id)) {
            nodes.remove(&observed.node);
        }
        let firsts = in_slices.filter(|(_, instance)| nodes.remove(&instance.node));
        firsts.map(|(id, _)| id).collect()
    }
}
