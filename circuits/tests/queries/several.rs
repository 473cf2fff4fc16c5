//! The joint posterior, the likeliest joint state and mutual information.

use fastrand::Rng;
use valpd_circuits::engine::{Engine, Features, Outputs};
use valpd_circuits::evidence::Evidence;
use valpd_circuits::network::{Body, Factor, Network, Variable, VariableId};
use valpd_circuits::queries::{evaluate, joint, joint_states, likeliest, mutual_information};
use valpd_circuits::testing::random_features;
use valpd_circuits::{Fault, Result};

use crate::engines::{assert_close, reference};
use crate::worlds::{models, weights};

fn bits(network: &Network, evidence: &Evidence, x: VariableId, y: VariableId) -> f64 {
    let entropy = |ids: &[VariableId]| {
        let weights = weights(network, evidence, ids);
        let total: f64 = weights.iter().sum();
        let shares = weights.iter().filter(|&&w| w > 0.0).map(|w| w / total);
        -shares.map(|p| p * p.log2()).sum::<f64>()
    };
    entropy(&[x]) + entropy(&[y]) - entropy(&[x, y])
}

/// Whether the first of the likeliest states ties with another.
fn check(engine: &mut dyn Engine, evidence: &Evidence, ids: &[VariableId]) -> Result<bool> {
    let network = &engine.network().clone();
    let (pass, right) = (evaluate(engine, evidence)?, weights(network, evidence, ids));
    let total: f64 = right.iter().sum();
    assert_close(
        joint(engine, &pass, ids)?,
        &Vec::from_iter(right.iter().map(|w| w / total)),
    );

    let best = right.iter().copied().fold(0.0, f64::max);
    let leaders = Vec::from_iter((0..right.len()).filter(|&at| right[at] > best * (1.0 - 1e-13)));
    let found = likeliest(engine, &pass, ids)?;
    assert_eq!(found.states, joint_states(network, ids, leaders[0]));
    assert_close([found.probability.to_f64() / best], &[1.0]);

    let others = Vec::from_iter(
        network
            .ids()
            .filter(|&y| y != ids[0] && engine.features().targets(y)),
    );
    let right = Vec::from_iter(others.iter().map(|&y| bits(network, evidence, ids[0], y)));
    assert_close(mutual_information(engine, &pass, ids[0], &others)?, &right);
    Ok(leaders.len() > 1)
}

#[test]
fn each_matches_enumeration_or_names_what_the_engine_lacks() {
    let (rng, mut ties, mut restricted) = (&mut Rng::with_seed(1), 0, 0);
    for (network, mut evidence) in models(1) {
        let mut ids = Vec::from_iter(network.ids());
        rng.shuffle(&mut ids);
        ids.truncate(rng.usize(1..=ids.len()));
        let engine = &mut reference(&network, Features::new(Outputs::Indicators));
        ties += usize::from(check(engine, &Evidence::none(&network), &ids).unwrap());
        if let Err(error) = check(engine, &evidence, &ids) {
            assert!(error.is(Fault::ImpossibleEvidence));
            assert_eq!(weights(&network, &evidence, &[]), [0.0]);
        }

        let features = random_features(rng, &network);
        (network.ids().filter(|&id| !features.observes(id)))
            .for_each(|id| evidence.retract(&network, id));
        match check(&mut reference(&network, features), &evidence, &ids) {
            Ok(_) => restricted += 1,
            Err(error) => assert!(
                ["not-observable", "impossible-evidence"].contains(&error.code()),
                "{error}"
            ),
        }
    }
    assert!(ties > 15 && restricted > 200, "{ties}, {restricted}");
}

/// Independent variables, each of which is in its second state with this probability.
fn coins(count: u32, second: f64) -> (impl Engine, Vec<VariableId>) {
    let coin = |at| {
        let (name, states) = (format!("c{at}"), vec!["0".into(), "1".into()]);
        let (scope, values) = (vec![VariableId(at)], vec![1.0 - second, second]);
        (Variable { name, states }, Factor { scope, values })
    };
    let (variables, factors) = (0..count).map(coin).unzip();
    let network = Network::new("coins".into(), variables, Body::Bayesian(factors)).unwrap();
    (
        reference(&network, Features::default()),
        network.ids().collect(),
    )
}

#[test]
fn the_search_reaches_beyond_any_list_and_beyond_f64() {
    let (mut engine, ids) = coins(300, 0.995);
    let mut evidence = Evidence::none(engine.network());
    for &id in &ids {
        evidence.weigh(engine.network(), id, &[1e-3, 1e-3]).unwrap();
    }
    let pass = evaluate(&mut engine, &evidence).unwrap();
    let found = likeliest(&mut engine, &pass, &ids[..200]).unwrap();
    assert!(found.states.iter().all(|&(_, state)| state == 1));
    assert!((found.probability.ln() - 200.0 * 0.995f64.ln() - 300.0 * 1e-3f64.ln()).abs() < 1e-9);
    assert_close(
        joint(&mut engine, &pass, &ids[..1]).unwrap(),
        &[0.005, 0.995],
    );
    assert!(
        mutual_information(&mut engine, &pass, ids[0], &ids[1..])
            .unwrap()
            .iter()
            .all(|bits| bits.is_zero())
    );
    assert!(
        joint(&mut engine, &pass, &ids[..21])
            .unwrap_err()
            .is(Fault::TooLarge)
    );
}

#[test]
fn a_hopeless_search_is_given_up() {
    let (mut engine, ids) = coins(60, 0.5);
    let evidence = Evidence::none(engine.network());
    let pass = evaluate(&mut engine, &evidence).unwrap();
    assert!(
        likeliest(&mut engine, &pass, &ids)
            .unwrap_err()
            .is(Fault::TooLarge)
    );
}
