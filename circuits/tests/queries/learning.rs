//! EM and APN.

use std::fs::File;

use fastrand::Rng;
use valpd_circuits::engine::{Batch, Engine};
use valpd_circuits::learning::{CaseFile, Cases, Learned, Method, Options, learn};
use valpd_circuits::network::Network;
use valpd_circuits::testing::{corpus, random_batch, random_network};

use crate::engines::{assert_close, findings, full, network};
use crate::oracle::{Oracle, row_of};

fn steps(
    network: &Network,
    cases: &mut dyn Cases,
    method: Method,
    count: usize,
    prior: f64,
) -> Learned {
    let mut options = Options::default();
    (options.method, options.iterations) = (method, count);
    (options.tolerance, options.prior) = (None, prior);
    learn(&mut full(network), cases, &options, &mut |_| ()).unwrap()
}

fn batch(network: &Network, cases: &[&[&str]]) -> Batch {
    let mut batch = Batch::new(network);
    for case in cases {
        batch.push(findings(network, case).indicators());
    }
    batch
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn five_em_steps_on_child_match_the_listed_log_likelihoods() {
    let folder = corpus().join("learning");
    let network = network(folder.join("child-start.bif"));
    let file = File::open(folder.join("child-cases.csv")).unwrap();
    let mut cases = CaseFile::new("child-cases.csv", file, &network).unwrap();
    let found = steps(&network, &mut cases, Method::Em, 5, 0.0).log_likelihood;
    let listed = File::open(folder.join("child-em.json")).unwrap();
    let listed: serde_json::Value = serde_json::from_reader(listed).unwrap();
    assert_eq!(found.len(), 6);
    for (step, found) in found.iter().enumerate() {
        let listed = listed["log_likelihood"][step].as_f64().unwrap();
        assert!((found / listed - 1.0).abs() < 1e-9, "{found} for {listed}");
    }
}

#[test]
fn on_random_networks_em_matches_enumeration_and_neither_method_loses() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..100 {
        let network = random_network(rng, 5);
        let mut cases = random_batch(rng, &network, full(&network).features(), 12);
        cases.push_unobserved();
        let oracles: Vec<Oracle> = cases
            .cases()
            .map(|case| Oracle::new(&network, case))
            .collect();
        let possible = || oracles.iter().filter(|oracle| oracle.val() > 0.0);
        let count = |p| {
            possible()
                .map(|oracle| oracle.posterior(&[oracle.theta(p)]))
                .sum::<f64>()
        };
        let counts: Vec<f64> = (0..network.parameter_count()).map(count).collect();
        let next = |(parameter, old): (usize, f64)| {
            let total: f64 = counts[row_of(&network, parameter)].iter().sum();
            if total > 0.0 {
                counts[parameter] / total
            } else {
                old
            }
        };
        let expected: Vec<f64> = network
            .parameters()
            .into_iter()
            .enumerate()
            .map(next)
            .collect();
        let unchanged = steps(&network, &mut cases, Method::Em, 0, 0.0);
        assert_close(unchanged.counts, &counts);
        let learned = steps(&network, &mut cases, Method::Em, 1, 0.0);
        assert_close(learned.network.parameters(), &expected);
        assert_close(
            [learned.log_likelihood[0]],
            &[possible().map(|o| o.val().ln()).sum()],
        );
        let impossible = (1..)
            .zip(&oracles)
            .filter(|(_, oracle)| oracle.val() == 0.0);
        assert_eq!(
            learned.impossible_rows,
            impossible.map(|(row, _)| row).collect::<Vec<u64>>()
        );

        for method in [Method::Em, Method::Apn] {
            let learned = steps(&network, &mut cases, method, 6, 0.0);
            assert!(learned.log_likelihood.is_sorted_by(|a, b| *a <= b + 1e-12));
            let values = learned.network.parameters();
            for (parameter, old) in network.parameters().into_iter().enumerate() {
                assert_close(
                    [values[row_of(&network, parameter)].iter().sum::<f64>()],
                    &[1.0],
                );
                assert!(old > 0.0 || values[parameter] == 0.0);
            }
        }
    }
}

#[test]
fn both_methods_reach_the_frequencies_of_complete_cases_and_keep_an_unseen_row() {
    let network = network("figure5");
    let [yes, no]: [&[&str]; 2] = [&["A=true", "B=true"], &["A=true", "B=false"]];
    let mut cases = batch(&network, &[yes, yes, yes, no]);
    let em = steps(&network, &mut cases, Method::Em, 1, 0.0);
    assert_close(em.network.parameters(), &[1.0, 0.0, 0.75, 0.25, 0.8, 0.2]);
    assert_eq!(em.unseen_rows, 1);
    let smoothed = [5.0 / 6.0, 1.0 / 6.0, 4.0 / 6.0, 2.0 / 6.0, 0.8, 0.2];
    assert_close(
        steps(&network, &mut cases, Method::Em, 1, 1.0)
            .network
            .parameters(),
        &smoothed,
    );
    for (prior, expected) in [(0.0, em.network.parameters()), (1.0, smoothed.into())] {
        let apn = steps(&network, &mut cases, Method::Apn, 60, prior)
            .network
            .parameters();
        assert!(
            apn.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-5),
            "{apn:?}"
        );
    }
}

#[test]
fn a_prior_brings_an_impossible_case_back() {
    let network = network("figure5")
        .with_parameters(&[0.3, 0.7, 0.0, 1.0, 0.8, 0.2])
        .unwrap();
    let mut cases = batch(&network, &[&["A=true", "B=false"], &["A=true", "B=true"]]);
    for method in [Method::Em, Method::Apn] {
        let learned = steps(&network, &mut cases, method, 60, 1.0);
        assert_eq!(learned.impossible_rows, [2]);
        assert!(
            (learned.network.parameters()[2] - 0.5).abs() < 1e-5,
            "{learned:?}"
        );
    }
}

#[test]
fn learning_stops_when_it_has_converged() {
    let network = network("figure5");
    let mut cases = batch(&network, &[&["B=false"], &["B=false"], &["A=false"]]);
    for (a, b) in [(true, true), (true, false), (false, true), (false, false)] {
        cases.push(findings(&network, &[&format!("A={a}"), &format!("B={b}")]).indicators());
    }
    let learned = learn(
        &mut full(&network),
        &mut cases,
        &Options::default(),
        &mut |_| (),
    )
    .unwrap();
    let [.., third, second, last] = learned.log_likelihood[..] else {
        panic!("{learned:?}");
    };
    assert!(learned.converged && last - second <= 1e-6 * -second && second - third > 1e-6 * -third);
}

#[test]
fn on_random_networks_pseudo_counts_and_fixed_tables_match_enumeration() {
    let rng = &mut Rng::with_seed(4);
    for _ in 0..200 {
        let network = random_network(rng, 5);
        let mut cases = random_batch(rng, &network, full(&network).features(), 6);
        cases.push_unobserved();
        let mut options = Options::default();
        (options.iterations, options.tolerance) = (1, None);
        [options.prior, options.experience, options.bdeu] =
            [0.5, 7.0, 3.0].map(|count| count * f64::from(rng.bool()));
        options.fixed = network.ids().filter(|_| rng.u8(..3) == 0).collect();
        let oracles = cases.cases().map(|case| Oracle::new(&network, case));
        let oracles = Vec::from_iter(oracles.filter(|oracle| oracle.val() > 0.0));
        let own = network.parameters();
        let count = |at| -> f64 { oracles.iter().map(|o| o.posterior(&[o.theta(at)])).sum() };
        let table = |at| network.parameter_owner(at).0;
        let is_fixed = |at| options.fixed.iter().any(|id| id.index() == table(at));
        let weight = |at: usize| {
            let even = options.bdeu / network.parameter_range(table(at)).len() as f64;
            count(at) + options.prior + options.experience * own[at] + even
        };
        let right = |at| {
            let is_reached = options.bdeu > 0.0 || row_of(&network, at).any(|at| count(at) > 0.0);
            match is_reached && !is_fixed(at) {
                true => weight(at) / row_of(&network, at).map(weight).sum::<f64>(),
                false => own[at],
            }
        };
        let mut run = |options: &Options| {
            learn(&mut full(&network), &mut cases, options, &mut |_| ())
                .unwrap()
                .network
                .parameters()
        };
        assert_close(run(&options), &Vec::from_iter((0..own.len()).map(right)));

        for method in [Method::Em, Method::Apn] {
            let mut longer = options.clone();
            (longer.method, longer.iterations, longer.restarts) = (method, 5, 2);
            let found = run(&longer);
            assert!((0..own.len()).all(|at| !is_fixed(at) || found[at] == own[at]));
        }
    }
}
