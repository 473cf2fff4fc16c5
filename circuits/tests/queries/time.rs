//! A filter against its network's own unrolling.

use fastrand::Rng;
use valpd_circuits::compile::Search;
use valpd_circuits::engine::Features;
use valpd_circuits::reference::Reference;
use valpd_circuits::testing::{by_unrolling, random_dynamic, random_sequence};
use valpd_circuits::time::{Dynamic, Filter, Span};
use valpd_circuits::{Fault, Wide};

fn quick() -> Search {
    let mut search = Search::default();
    search.effort = 1;
    search
}

fn random_roles(rng: &mut Rng, dynamic: &Dynamic) -> Features {
    let mut features = Features::default();
    let mut some = |with_ends: bool| {
        let nodes = dynamic
            .numbered()
            .filter(|(_, n)| with_ends || n.span != Span::End);
        let ids: Vec<_> = nodes.map(|(id, _)| id).filter(|_| rng.bool()).collect();
        rng.bool().then_some(ids)
    };
    (features.observable, features.targets) = (some(false), some(true));
    features
}

fn assert_targets_agree(
    filter: &Filter,
    found: &[Wide],
    right: &[f64],
    with_ends: bool,
    seed: u64,
) {
    let (network, dynamic) = (filter.network(), filter.network().dynamic().unwrap());
    for (id, node) in dynamic
        .numbered()
        .filter(|(id, _)| filter.features().targets(*id))
    {
        for at in network
            .indicator_range(id)
            .filter(|_| with_ends || node.span != Span::End)
        {
            let is_near = (found[at].to_f64() - right[at]).abs() <= 1e-11 * right[at];
            assert!(
                is_near,
                "seed {seed}: {id:?} has {}, not {}",
                found[at], right[at]
            );
        }
    }
}

#[test]
fn filtering_and_smoothing_agree_with_unrolling() {
    let mut refused = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let dynamic = random_dynamic(rng, 6);
        let roles = random_roles(rng, &dynamic);
        let on_tables = seed % 3 == 0;
        let (network, features) = dynamic.step(&roles, on_tables.then_some(1e-200)).unwrap();
        let mut sequence = random_sequence(rng, &network, &features, 4);
        let mut filter = match on_tables {
            true => Filter::on(Box::new(
                Reference::new(network, features, &quick()).unwrap(),
            )),
            false => Filter::exact(network, &features, &quick(), true).unwrap(),
        };
        let (mut belief, mut befores, mut pr_all) = (filter.start(), Vec::new(), Wide::ONE);
        for at in 0..sequence.len() {
            befores.push(belief.clone());
            let stepped = filter
                .step(&mut belief, &sequence[at])
                .unwrap_or_else(|error| {
                    assert!(error.is(Fault::ImpossibleEvidence), "{error}");
                    assert!(
                        by_unrolling(&dynamic, &sequence[..=at]).0.is_zero(),
                        "seed {seed}"
                    );
                    refused += 1;
                    sequence[at].fill(1.0);
                    filter.wait(&mut belief).unwrap()
                });
            let (pr_right, right) = by_unrolling(&dynamic, &sequence[..=at]);
            pr_all = pr_all * stepped.pr_evidence;
            assert!(
                ((pr_all / pr_right).to_f64() - 1.0).abs() < 1e-11,
                "seed {seed}"
            );
            assert_targets_agree(&filter, &stepped.marginals, &right[at], true, seed);
        }
        let (mut future, right) = (filter.end(), by_unrolling(&dynamic, &sequence).1);
        for at in (0..sequence.len()).rev().filter(|_| !on_tables) {
            let smoothed = filter
                .back(&befores[at], &sequence[at], &mut future)
                .unwrap();
            assert_targets_agree(&filter, &smoothed, &right[at], false, seed);
        }
    }
    assert!(refused > 20, "{refused}");
}
