//! Exact draws from the posterior.
//!
//! The findings and their ancestors are drawn from a circuit. Nothing that is known bears on any other
//! variable of a Bayesian network but through its parents, so those are drawn from their own rows.

mod monomials;
mod sequence;

use fastrand::Rng;

use super::pass::explain_impossible;
use crate::Result;
use crate::compile::Search;
use crate::engine::{Features, Outputs};
use crate::evidence::Evidence;
use crate::network::{Network, VariableId};
use crate::reference::Reference;
use monomials::Monomials;
pub use sequence::SequenceSampler;

/// A row whose sum is further from 1 weighs its parents, as a finding does.
const ROW_SUM_SLACK: f64 = 1e-12;

/// From 0 to below 1. It is made here, so that no new version of the generator's crate changes it.
fn uniform(rng: &mut Rng) -> f64 {
    (rng.u64(..) >> 11) as f64 / (1u64 << 53) as f64
}

/// A state of a row that sums to 1 but for rounding; never one whose entry is 0.
fn draw_from(row: &[f64], rng: &mut Rng) -> u32 {
    let (mut rest, mut drawn) = (uniform(rng), 0);
    for (state, &entry) in (0..).zip(row).filter(|(_, entry)| **entry > 0.0) {
        (drawn, rest) = (state, rest - entry);
        if rest < 0.0 {
            break;
        }
    }
    drawn
}

/// The variables of a Bayesian network with `roots` and their ancestors left out, parents first.
fn descending_from(network: &Network, roots: Vec<VariableId>) -> Vec<VariableId> {
    let (mut is_placed, mut order) = (vec![false; network.variables().len()], Vec::new());
    let mut place = |starts: Vec<VariableId>| {
        order.clear();
        let mut open = Vec::from_iter(starts.into_iter().rev().map(|id| (id, false)));
        while let Some((id, has_its_parents)) = open.pop() {
            if has_its_parents {
                order.push(id);
            } else if !std::mem::replace(&mut is_placed[id.index()], true) {
                open.push((id, true));
                open.extend(
                    network.factors()[id.index()]
                        .scope
                        .iter()
                        .map(|&id| (id, false)),
                );
            }
        }
    };
    place(roots);
    place(network.ids().collect());
    order
}

/// Draws one joint state after another. The same seed gives the same ones.
pub struct Sampler {
    network: Network,
    monomials: Option<Monomials>,
    /// The variables that the circuit lacks, parents first.
    descendants: Vec<VariableId>,
    rng: Rng,
    states: Vec<u32>,
}

impl Sampler {
    /// # Errors
    /// The evidence is impossible, or the part of the network that it bears on is too wide.
    pub fn new(network: Network, evidence: &Evidence, search: &Search, seed: u64) -> Result<Self> {
        let mut descendants = Vec::new();
        if network.is_bayesian() {
            let weighs = |&id: &VariableId| {
                let mut rows = network.factors()[id.index()]
                    .values
                    .chunks(network.variable(id).states.len());
                rows.any(|row| (row.iter().sum::<f64>() - 1.0).abs() > ROW_SUM_SLACK)
            };
            let mut roots = evidence.variables(&network);
            roots.extend(network.ids().filter(weighs));
            descendants = descending_from(&network, roots);
        }
        let mut in_circuit = Vec::from_iter(network.ids().map(Some));
        descendants
            .iter()
            .for_each(|id| in_circuit[id.index()] = None);
        let features = Features {
            observable: Some(in_circuit.into_iter().flatten().collect()),
            ..Features::new(Outputs::Val)
        };
        let mut monomials = None;
        if descendants.len() < network.variables().len() {
            monomials = Monomials::new(&network, &features, evidence, search)?;
            if monomials.is_none() {
                let engine = &mut Reference::new(network, features, search)?;
                return Err(explain_impossible(engine, evidence));
            }
        }
        Ok(Self {
            states: vec![0; network.variables().len()],
            network,
            monomials,
            descendants,
            rng: Rng::with_seed(seed),
        })
    }

    /// The state of each variable in the next draw.
    ///
    /// # Errors
    /// A compiled circuit is no network's polynomial.
    pub fn draw(&mut self) -> Result<&[u32]> {
        if let Some(monomials) = &mut self.monomials {
            monomials.draw(&self.network, &mut self.rng, &mut self.states)?;
        }
        self.draw_descendants();
        Ok(&self.states)
    }

    fn draw_descendants(&mut self) {
        let (network, states, rng) = (&self.network, &mut self.states, &mut self.rng);
        let size = |id: VariableId| network.variable(id).states.len();
        for &id in &self.descendants {
            let (table, state_of) = (&network.factors()[id.index()], |id: VariableId| {
                states[id.index()] as usize
            });
            let mut draw =
                |values: &[f64], row: usize| draw_from(&values[row * size(id)..][..size(id)], rng);
            // A gate has the strongest effect of its links, and its first state is the strongest.
            let effects = (network.links(id).into_iter()).map(|link| {
                draw(
                    network.values(link.parameters),
                    link.cause.map_or(0, state_of),
                )
            });
            states[id.index()] = effects.min().unwrap_or_else(|| {
                let parents = table.scope[..table.scope.len() - 1].iter();
                draw(
                    &table.values,
                    parents.fold(0, |row, &id| row * size(id) + state_of(id)),
                )
            });
        }
    }
}
