//! The evidence and the parameters that a design is tried with.

use fastrand::Rng;
use valpd_circuits::engine::{Batch, Features};
use valpd_circuits::network::{Network, VariableId};

/// An endless, seeded supply of cases. The first four are no evidence, full evidence, sampled
/// evidence and impossible evidence.
pub(super) struct Cases<'a> {
    network: &'a Network,
    observable: Vec<VariableId>,
    rng: Rng,
    made: usize,
}

/// The cases of fixed kinds that come first.
pub(super) const FIXED_CASES: usize = 4;

/// A state for each variable: from the network's own distribution if it has conditional tables,
/// and else uniformly.
pub(super) fn sample(network: &Network, rng: &mut Rng) -> Vec<usize> {
    let size = |id: VariableId| network.variable(id).states.len();
    if !network.is_bayesian() {
        return network.ids().map(|id| rng.usize(..size(id))).collect();
    }
    let mut states: Vec<Option<usize>> = vec![None; network.variables().len()];
    let mut wanted: Vec<VariableId> = network.ids().collect();
    while let Some(&id) = wanted.last() {
        let table = &network.factors()[id.index()];
        let parents = &table.scope[..table.scope.len() - 1];
        let row = parents.iter().try_fold(0, |row, &parent| {
            Ok(row * size(parent) + states[parent.index()].ok_or(parent)?)
        });
        match row {
            Err(parent) => wanted.push(parent),
            Ok(row) => {
                let weights = &table.values[row * size(id)..][..size(id)];
                let mut left = rng.f64() * weights.iter().sum::<f64>();
                let drawn = weights.iter().position(|weight| {
                    left -= weight;
                    left < 0.0
                });
                states[id.index()].get_or_insert(drawn.unwrap_or(0));
                wanted.pop();
            }
        }
    }
    states.into_iter().flatten().collect()
}

impl<'a> Cases<'a> {
    pub fn new(network: &'a Network, features: &Features, seed: u64) -> Self {
        let observable = network.ids().filter(|&id| features.observes(id)).collect();
        Self {
            network,
            observable,
            rng: Rng::with_seed(seed),
            made: 0,
        }
    }

    pub fn batch(&mut self, count: usize) -> Batch {
        let mut batch = Batch::new(self.network);
        (0..count).for_each(|_| self.fill(batch.push_unobserved()));
        batch
    }

    fn fill(&mut self, indicators: &mut [f64]) {
        let (network, rng, number) = (self.network, &mut self.rng, self.made);
        self.made += 1;
        let share = [0.0, 1.0, 0.5]
            .get(number)
            .copied()
            .unwrap_or_else(|| rng.f64());
        let states = sample(network, rng);
        for &id in &self.observable {
            let weights = &mut indicators[network.indicator_range(id)];
            if rng.f64() < share {
                // States that were not sampled reach the least probable values, and the impossible.
                let state = if number % 8 == 6 {
                    rng.usize(..weights.len())
                } else {
                    states[id.index()]
                };
                weights.fill(0.0);
                weights[state] = 1.0;
            }
        }
        let any = |rng: &mut Rng| {
            network.indicator_range(self.observable[rng.usize(..self.observable.len())])
        };
        if number == FIXED_CASES - 1 {
            indicators[any(rng)].fill(0.0);
        } else if number % 4 == 1 && number >= FIXED_CASES {
            for _ in 0..4 {
                indicators[any(rng)]
                    .iter_mut()
                    .for_each(|weight| *weight = 0.25 + 3.0 * rng.f64());
            }
        }
    }

    /// Other parameters, none of which is left as it was and none far smaller.
    pub fn parameters(&mut self) -> Vec<f64> {
        let change = |old: f64| if old == 0.0 { 1.0 } else { old } * (0.75 + 0.2 * self.rng.f64());
        self.network.parameters().into_iter().map(change).collect()
    }
}
