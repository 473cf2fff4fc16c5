//! Draws, against the probability of each joint state.

use fastrand::Rng;
use valpd_circuits::Fault;
use valpd_circuits::compile::Search;
use valpd_circuits::engine::Features;
use valpd_circuits::evidence::Evidence;
use valpd_circuits::network::{Body, Network, PolynomialNode, Variable};
use valpd_circuits::queries::{Sampler, SequenceSampler, evaluate, joint};
use valpd_circuits::testing::{random_batch, random_dynamic};
use valpd_circuits::time::Span;

use crate::engines::reference;
use crate::worlds::{models, weights};

/// By Chernoff's bound, a right sampler fails for one count with a chance below 2e^-20. A state of
/// weight 0 must never be drawn.
#[track_caller]
fn assert_drawn_by(counts: &[u32], weights: &[f64]) {
    let (draws, total) = (
        f64::from(counts.iter().sum::<u32>()),
        weights.iter().sum::<f64>(),
    );
    let part = |share: f64, p: f64| {
        if share > 0.0 {
            share * (share / p).ln()
        } else {
            0.0
        }
    };
    for (&count, weight) in counts.iter().zip(weights) {
        let (share, p) = (f64::from(count) / draws, weight / total);
        let surprise = draws * (part(share, p) + part(1.0 - share, 1.0 - p));
        assert!(surprise < 20.0, "{counts:?} for {weights:?}");
    }
}

fn quick() -> Search {
    let mut search = Search::default();
    search.effort = 0;
    search
}

#[test]
fn each_joint_state_is_drawn_as_often_as_enumeration_says() {
    let mut impossible = 0;
    for (seed, (network, evidence)) in (0..).zip(models(2)) {
        let right = weights(&network, &evidence, &Vec::from_iter(network.ids()));
        let sampler = Sampler::new(network.clone(), &evidence, &Search::default(), seed);
        if right.iter().all(|&weight| weight == 0.0) {
            assert!(sampler.is_err_and(|error| error.is(Fault::ImpossibleEvidence)));
            impossible += 1;
            continue;
        }
        let (mut sampler, mut counts) = (sampler.unwrap(), vec![0; right.len()]);
        for _ in 0..10_000 {
            let states = network.variables().iter().zip(sampler.draw().unwrap());
            counts[states.fold(0, |at, (own, &state)| {
                at * own.states.len() + state as usize
            })] += 1;
        }
        assert_drawn_by(&counts, &right);
    }
    assert!((10..100).contains(&impossible), "{impossible}");
}

#[test]
fn the_steps_of_a_sequence_are_drawn_as_in_its_unrolling() {
    const STEPS: usize = 4;
    let (rng, mut checked) = (&mut Rng::with_seed(3), 0);
    for round in 0..40 {
        let dynamic = random_dynamic(rng, 3);
        let (plain, unrolled) = (dynamic.plain().unwrap(), dynamic.unroll(STEPS).unwrap());
        let (mut evidence, mut in_all) = (Evidence::none(&plain), Evidence::none(&unrolled));
        if round % 4 == 0 {
            evidence = evidence.and(random_batch(rng, &plain, &Features::default(), 1).case(0));
        }
        // The second step and the last.
        let mut asked = Vec::new();
        for (id, node) in dynamic.numbered() {
            for step in 0..if node.span == Span::EachSlice {
                STEPS
            } else {
                1
            } {
                let copy = unrolled
                    .find_variable(&dynamic.name_in(step, node))
                    .unwrap();
                in_all
                    .weigh(&unrolled, copy, evidence.weights(&plain, id))
                    .unwrap();
                if node.span == Span::Once || step % 2 == 1 {
                    asked.push((
                        if node.span == Span::Once {
                            STEPS - 1
                        } else {
                            step
                        },
                        id,
                        copy,
                    ));
                }
            }
        }
        let engine = &mut reference(&unrolled, Features::default());
        let Ok(pass) = evaluate(engine, &in_all) else {
            continue;
        };
        let right = joint(
            engine,
            &pass,
            &Vec::from_iter(asked.iter().map(|own| own.2)),
        )
        .unwrap();
        let mut counts = vec![0; right.len()];
        for seed in 0..1000 {
            let mut sampler =
                SequenceSampler::new((&dynamic, &plain), STEPS, &evidence, &quick(), seed).unwrap();
            let steps = [(); STEPS].map(|()| sampler.step().to_vec());
            counts[asked.iter().fold(0, |at, &(step, id, _)| {
                at * plain.variable(id).states.len() + steps[step][id.index()] as usize
            })] += 1;
        }
        assert_drawn_by(&counts, &Vec::from_iter(right.iter().map(|p| p.to_f64())));
        checked += 1;
    }
    assert!(checked > 30);
}

#[test]
fn a_circuit_that_leaves_a_variable_out_is_refused() {
    let variables = ["a", "b"].map(|name| Variable {
        name: name.into(),
        states: vec!["0".into(), "1".into()],
    });
    let body = Body::Compiled(vec![PolynomialNode::Indicator(0)]);
    let network = Network::new("rough".into(), variables.into(), body).unwrap();
    let mut sampler =
        Sampler::new(network.clone(), &Evidence::none(&network), &quick(), 0).unwrap();
    assert_eq!(sampler.draw().unwrap_err().code(), "not-a-distribution");
}
