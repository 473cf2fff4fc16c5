//! Random networks, features and cases for property tests.

use fastrand::Rng;

use crate::engine::{Batch, Features, Outputs};
use crate::network::{Body, Factor, Network, Variable, VariableId};

/// A Bayesian network of 1 to `max_variables` variables of 1 to 4 states. Zeros, ones, equal
/// entries, repeated rows, disconnected parts and children before their parents all occur.
///
/// # Panics
/// `max_variables` is 0.
pub fn random_network(rng: &mut Rng, max_variables: usize) -> Network {
    let count = rng
        .usize(1..=max_variables)
        .max(rng.usize(1..=max_variables));
    let variables: Vec<Variable> = (0..count)
        .map(|index| Variable {
            name: format!("v{index}"),
            states: (0..[1, 2, 2, 2, 2, 3, 3, 4][rng.usize(..8)])
                .map(|state| format!("s{state}"))
                .collect(),
        })
        .collect();
    let mut ancestry: Vec<VariableId> = (0..count as u32).map(VariableId).collect();
    rng.shuffle(&mut ancestry);
    let mut factors: Vec<Factor> = (0..count)
        .map(|place| {
            let mut scope = ancestry[..place].to_vec();
            rng.shuffle(&mut scope);
            scope.truncate(rng.usize(0..=3));
            let rows = scope
                .iter()
                .map(|id| variables[id.index()].states.len())
                .product();
            scope.push(ancestry[place]);
            let values = random_rows(rng, rows, variables[ancestry[place].index()].states.len());
            Factor { scope, values }
        })
        .collect();
    factors.sort_by_key(|factor| factor.scope.last().copied());
    Network::new("random".into(), variables, Body::Bayesian(factors)).expect("the parts fit")
}

/// Such a network in which one or two variables are noisy-MAX gates.
///
/// # Panics
/// `max_variables` is 0.
pub fn random_gates(rng: &mut Rng, max_variables: usize) -> Network {
    let network = random_network(rng, max_variables);
    let (mut factors, size) = (network.factors().to_vec(), |id| {
        network.variable(id).states.len()
    });
    let widest = network
        .ids()
        .max_by_key(|id| factors[id.index()].scope.len());
    let any = VariableId(rng.u32(..factors.len() as u32));
    let gates: Vec<_> = widest
        .into_iter()
        .chain(rng.bool().then_some(any))
        .collect();
    for &gate in &gates {
        let Factor { scope, values } = &mut factors[gate.index()];
        let causes: usize = scope.iter().rev().skip(1).map(|&id| size(id)).sum();
        *values = random_rows(rng, causes + 1, size(gate));
        for row in values
            .chunks_mut(size(gate))
            .take(causes)
            .filter(|_| rng.u8(..3) == 0)
        {
            row.fill(0.0);
            row[size(gate) - 1] = 1.0;
        }
    }
    let (variables, body) = (
        network.variables().to_vec(),
        Body::with_gates(factors, gates),
    );
    Network::new("gates".into(), variables, body).expect("the parts fit")
}

pub(super) fn random_rows(rng: &mut Rng, rows: usize, states: usize) -> Vec<f64> {
    let is_plain = rng.u8(..3) == 0;
    let mut values = Vec::new();
    for row in 0..rows {
        let kind = if is_plain { 4 } else { rng.u8(..5) };
        if kind == 0 && row > 0 {
            let start = rng.usize(..row) * states;
            values.extend_from_within(start..start + states);
            continue;
        }
        let mut weights: Vec<f64> = (0..states)
            .map(|_| match kind {
                1 => 0.0,
                2 => f64::from(rng.u8(..3)),
                _ => rng.f64() + 0.01,
            })
            .collect();
        if weights.iter().all(|&weight| weight == 0.0) {
            weights[rng.usize(..states)] = 1.0;
        }
        let total: f64 = weights.iter().sum();
        values.extend(weights.iter().map(|weight| weight / total));
    }
    values
}

/// Features that the network can be compiled with. A list of variables is never empty.
pub fn random_features(rng: &mut Rng, network: &Network) -> Features {
    let has_tables = !matches!(network.body(), Body::Compiled(_));
    let choices = [
        Outputs::Val,
        Outputs::Indicators,
        Outputs::Indicators,
        Outputs::All,
    ];
    let mut features = Features::new(choices[rng.usize(..3 + usize::from(has_tables))]);
    features.writable |= has_tables && rng.u8(..4) == 0;
    features.posteriors = features.outputs != Outputs::Val && rng.u8(..3) == 0;
    for list in [&mut features.observable, &mut features.targets] {
        let sure = rng.usize(..network.variables().len());
        let some = network
            .ids()
            .filter(|id| id.index() == sure || rng.u8(..3) == 0)
            .collect();
        *list = (rng.u8(..3) == 0).then_some(some);
    }
    features
}

/// Cases with hard evidence, sets of states and likelihoods up to 1 on the observable variables.
/// Some may be impossible.
pub fn random_batch(rng: &mut Rng, network: &Network, features: &Features, cases: usize) -> Batch {
    let mut batch = Batch::new(network);
    for _ in 0..cases {
        let indicators = batch.push_unobserved();
        let share_observed = rng.f64();
        for id in network.ids().filter(|&id| features.observes(id)) {
            if rng.f64() >= share_observed {
                continue;
            }
            let weights = &mut indicators[network.indicator_range(id)];
            match rng.u8(..5) {
                0 => weights.fill_with(|| 0.05 + 0.95 * rng.f64()),
                1 => weights.fill_with(|| f64::from(rng.bool())),
                _ => weights.fill(0.0),
            }
            weights[rng.usize(..weights.len())] = 1.0;
        }
    }
    batch
}
