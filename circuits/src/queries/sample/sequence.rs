//! The steps of one sequence of a dynamic network.

use super::Sampler;
use crate::compile::Search;
use crate::evidence::Evidence;
use crate::network::Network;
use crate::time::{Dynamic, Instance, Span};
use crate::{Error, Fault, Result};

/// The circuit for so many takes about a gigabyte to compile.
const MOST_VARIABLES: usize = 250_000;

/// Draws one step after another. With findings it draws all at once, since later ones bear on earlier steps.
pub struct SequenceSampler {
    sampler: Sampler,
    instances: Vec<Instance>,
    /// Each node's variable in the first slice and in the second, if the two are used again and again.
    /// A node that exists once has that variable twice.
    copies: Vec<[usize; 2]>,
    /// The first variable and the slice that are not yet handed over.
    next: (usize, usize),
    states: Vec<u32>,
}

impl SequenceSampler {
    /// For up to so many steps. `evidence` is under the names of `plain`, and holds in each.
    ///
    /// # Errors
    /// As [`Sampler::new`], or the sequence is too long to have evidence.
    pub fn new(
        (dynamic, plain): (&Dynamic, &Network),
        steps: usize,
        evidence: &Evidence,
        search: &Search,
        seed: u64,
    ) -> Result<Self> {
        let findings = evidence.variables(plain);
        let slices = if findings.is_empty() { 2 } else { steps.max(1) };
        let most = MOST_VARIABLES / dynamic.nodes.len();
        if slices > most.max(2) {
            let cause = format!(
                "with evidence a sequence is drawn whole, and this network's can have {most} steps at most"
            );
            return Err(Error::of(
                Fault::TooLarge,
                cause,
                "give a smaller --count, or no evidence",
            ));
        }
        let network = dynamic.renaming_slices(slices)?;
        let (instances, mut in_all) = (dynamic.instances_in(&network), Evidence::none(&network));
        let mut copies = vec![[0; 2]; dynamic.nodes.len()];
        for (id, instance) in network.ids().zip(&instances) {
            let Some(slice) = instance.slice else {
                continue;
            };
            in_all
                .weights_mut(&network, id)
                .copy_from_slice(evidence.weights(plain, instance.node));
            let repeats = dynamic.node(instance.node).span == Span::EachSlice;
            copies[instance.node.index()][usize::from(repeats && slice > 0)..].fill(id.index());
        }
        let mut sampler = Sampler::new(network, &in_all, search, seed)?;
        sampler.draw()?;
        (sampler.descendants).retain(|id| {
            let instance = instances[id.index()];
            instance.slice == Some(1) && dynamic.node(instance.node).span == Span::EachSlice
        });
        if sampler.monomials.is_some() && findings.is_empty() {
            let cause = "a row of the dynamic network's tables does not sum to 1";
            return Err(Error::new("row-sum", cause, "scale each row to sum to 1"));
        }
        Ok(Self {
            sampler,
            instances,
            states: vec![0; copies.len()],
            copies,
            next: (0, 0),
        })
    }

    /// The state of each node in the next step. That of a terminal node means nothing.
    pub fn step(&mut self) -> &[u32] {
        let (first, slice) = self.next;
        if first == self.instances.len() {
            let drawn = &mut self.sampler.states;
            self.copies
                .iter()
                .for_each(|&[earlier, later]| drawn[earlier] = drawn[later]);
            self.sampler.draw_descendants();
            for (state, &[_, later]) in self.states.iter_mut().zip(&self.copies) {
                *state = self.sampler.states[later];
            }
            return &self.states;
        }
        let own = self.instances[first..]
            .iter()
            .take_while(|instance| instance.slice <= Some(slice));
        for (instance, &state) in own.zip(&self.sampler.states[first..]) {
            self.states[instance.node.index()] = state;
            self.next = (self.next.0 + 1, slice + 1);
        }
        &self.states
    }
}
