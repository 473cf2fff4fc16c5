//! Interventions, against the truncated factorisation.

use fastrand::Rng;
use valpd_circuits::circuit::Output;
use valpd_circuits::compile::Search;
use valpd_circuits::engine::{Engine, Features};
use valpd_circuits::network::{Body, Network, VariableId};
use valpd_circuits::reference::Reference;
use valpd_circuits::testing::{
    enumerate, random_batch, random_dynamic, random_gates, random_network,
};

/// The product of the other variables' tables, and of a factor that holds each of these to its state.
fn truncated(network: &Network, settings: &[(VariableId, usize)]) -> Network {
    let mut factors = network.with_tables(|_| true).unwrap().factors().to_vec();
    for &(id, state) in settings {
        let (factor, states) = (&mut factors[id.index()], network.variable(id).states.len());
        for (position, value) in factor.values.iter_mut().enumerate() {
            *value = f64::from(position % states == state);
        }
    }
    Network::new(
        "truncated".into(),
        network.variables().to_vec(),
        Body::Markov(factors),
    )
    .unwrap()
}

fn some_settings(rng: &mut Rng, network: &Network) -> Vec<(VariableId, usize)> {
    let count = rng.usize(1..=2);
    let ids = rng.choose_multiple(network.ids(), count).into_iter();
    ids.map(|id| (id, rng.usize(..network.variable(id).states.len())))
        .collect()
}

#[test]
fn they_agree_with_enumeration_on_random_networks() {
    let features = Features::default();
    for seed in 0..240 {
        let rng = &mut Rng::with_seed(seed);
        let network = [random_network, random_network, random_gates][seed as usize % 3](rng, 6);
        let settings = some_settings(rng, &network);
        let batch = random_batch(rng, &network, &features, 3);
        let cut = network.intervened(&settings).unwrap();
        assert!(settings.iter().all(|&(id, _)| cut.arcs_into(id).is_empty()));
        let mut engine = Reference::new(cut, features.clone(), &Search::default()).unwrap();
        let found = engine.run(&batch).unwrap();
        let exact = enumerate(&truncated(&network, &settings), &features, &batch);
        let pds = (0..network.indicator_count() as u32).map(Output::PdIndicator);
        for (output, case) in pds
            .chain([Output::Val])
            .flat_map(|own| (0..3).map(move |case| (own, case)))
        {
            let [found, exact] = [&found, &exact].map(|all| all.get(case, output).to_f64());
            assert!(
                (found - exact).abs() <= 1e-12 * exact,
                "{seed}: {found} for {exact}"
            );
        }
    }
}

#[test]
fn in_a_dynamic_network_they_hold_in_every_slice() {
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let dynamic = random_dynamic(rng, 4);
        let settings = some_settings(rng, &dynamic.plain().unwrap());
        let unrolled = dynamic.unroll(3).unwrap();
        let copies = |&(id, state): &(VariableId, usize)| {
            let names = [0, 1, 2].map(|slice| dynamic.name_in(slice, dynamic.node(id)));
            names.map(|name| (unrolled.find_variable(&name).unwrap(), state))
        };
        let each = unrolled.intervened(&Vec::from_iter(settings.iter().flat_map(copies)));
        let at_once = dynamic.intervened(&settings).unwrap().unroll(3).unwrap();
        assert_eq!(
            at_once.without_time(),
            each.unwrap().without_time(),
            "{seed}"
        );
    }
}
