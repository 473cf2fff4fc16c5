//! Random models of every kind, with the weight of each joint state.

use fastrand::Rng;
use valpd_circuits::circuit::Output;
use valpd_circuits::engine::{Batch, Features, Outputs};
use valpd_circuits::evidence::Evidence;
use valpd_circuits::network::{Body, Network, PolynomialNode, VariableId};
use valpd_circuits::queries::joint_states;
use valpd_circuits::testing::{enumerate, random_batch, random_gates, random_network};

pub fn size(network: &Network, ids: &[VariableId]) -> usize {
    ids.iter()
        .map(|&id| network.variable(id).states.len())
        .product()
}

/// Pr(x, e) for each joint state x of some variables, with the last fastest.
pub fn weights(network: &Network, evidence: &Evidence, ids: &[VariableId]) -> Vec<f64> {
    let mut batch = Batch::new(network);
    for at in 0..size(network, ids) {
        let mut case = evidence.indicators().to_vec();
        for (id, state) in joint_states(network, ids, at) {
            for (other, weight) in case[network.indicator_range(id)].iter_mut().enumerate() {
                *weight *= f64::from(other == state);
            }
        }
        batch.push(&case);
    }
    let answers = enumerate(network, &Features::new(Outputs::Val), &batch);
    (0..batch.len())
        .map(|case| answers.get(case, Output::Val).to_f64())
        .collect()
}

fn as_polynomial(network: &Network) -> Body {
    let ids = Vec::from_iter(network.ids());
    let mut nodes =
        Vec::from_iter((0..network.indicator_count() as u32).map(PolynomialNode::Indicator));
    let mut monomials = Vec::new();
    for (at, weight) in weights(network, &Evidence::none(network), &ids)
        .into_iter()
        .enumerate()
    {
        let states = joint_states(network, &ids, at).into_iter();
        let indicators =
            states.map(|(id, state)| (network.indicator_range(id).start + state) as u32);
        let factors = indicators.chain([nodes.len() as u32]).collect();
        nodes.extend([
            PolynomialNode::Constant(3.0 * weight),
            PolynomialNode::Product(factors),
        ]);
        monomials.push(nodes.len() as u32 - 1);
    }
    nodes.push(PolynomialNode::Sum(monomials));
    Body::Compiled(nodes)
}

/// 200 Bayesian networks, and 50 each of gates, Markov networks, circuits and rows that are weights.
pub fn models(seed: u64) -> impl Iterator<Item = (Network, Evidence)> {
    let mut rng = Rng::with_seed(seed);
    (0..400).map(move |round| {
        let mut network = match round % 8 {
            0 => random_gates(&mut rng, 4),
            _ => random_network(&mut rng, 5),
        };
        let mut weighed = network.factors().to_vec();
        let entries = weighed.iter_mut().flat_map(|factor| &mut factor.values);
        entries.for_each(|entry| *entry *= f64::from(rng.u8(1..3)));
        let body = match round % 8 {
            1 => Body::Markov(weighed.split_off(rng.usize(..2))),
            2 => as_polynomial(&network),
            3 => Body::Bayesian(weighed),
            _ => network.body().clone(),
        };
        network = Network::new("model".into(), network.variables().to_vec(), body).unwrap();
        let case = random_batch(&mut rng, &network, &Features::default(), 1);
        let evidence = Evidence::none(&network).and(case.case(0));
        (network, evidence)
    })
}
