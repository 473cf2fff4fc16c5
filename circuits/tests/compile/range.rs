//! Numbers far outside the range of `f64`, and the rounding bound.

use fastrand::Rng;
use valpd_circuits::Wide;
use valpd_circuits::circuit::Output;
use valpd_circuits::compile::{Search, compile};
use valpd_circuits::engine::{Answers, Batch, Engine, Features, Outputs};
use valpd_circuits::formats;
use valpd_circuits::range::Range;
use valpd_circuits::reference::{Reference, rounding_sum};
use valpd_circuits::testing::{evaluate_circuit, random_batch, random_features, random_network};

use crate::common::{MANY_CASES, bayesian, effort, is_close, repeated};
use crate::properties::assert_reference_agrees;

#[test]
fn extreme_likelihoods_and_parameters_lose_nothing() {
    let scales = [
        1.0, 1.0, 1.0, 1e-100, 1e-170, 1e-300, 5e-324, 1e100, 1e170, 1e308, -0.0,
    ];
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let mut network = random_network(rng, 6);
        let mut features = random_features(rng, &network);
        features.observable = None;
        let mut batch = random_batch(rng, &network, &features, 2);
        let mut scaled = |value: &f64| value * scales[rng.usize(..scales.len())];
        for case in 0..2 {
            batch.push(&batch.case(case).iter().map(&mut scaled).collect::<Vec<_>>());
        }
        if seed % 3 == 0 {
            let parameters: Vec<f64> = network
                .parameters()
                .iter()
                .map(|p| scaled(p).abs())
                .collect();
            network = network.with_parameters(&parameters).unwrap();
        }
        let mut reference = Reference::new(network.clone(), features, &Search::default()).unwrap();
        assert_reference_agrees(&mut reference, &network, &batch, &format!("seed {seed}"));
    }
}

/// Half of the findings favour either class, so each class falls far behind before it catches up.
#[test]
fn a_thousand_conflicting_findings_leave_the_prior() {
    let rows = [[0.001, 0.999], [0.1, 0.9]];
    let row = |variable, class: usize| match variable {
        0 => vec![0.3, 0.7],
        1..=500 => rows[class].to_vec(),
        _ => rows[1 - class].to_vec(),
    };
    let network = bayesian(
        1001,
        2,
        |variable| if variable == 0 { vec![] } else { vec![0] },
        row,
    );
    let mut batch = Batch::new(&network);
    batch
        .push_unobserved()
        .iter_mut()
        .skip(3)
        .step_by(2)
        .for_each(|weight| *weight = 0.0);
    let val = (0..500).fold(Wide::ONE, |product, _| product * Wide::from(1e-4));
    let check = |answers: Answers| {
        let last = answers.len() - 1;
        assert!(is_close(answers.get(last, Output::Val), val, 1e-11));
        assert!(is_close(
            answers.get(last, Output::PdIndicator(0)),
            val * Wide::from(0.3),
            1e-11
        ));
    };
    let features = Features::default();
    let circuit = compile(&network, &features, &effort(1)).unwrap().circuit;
    check(evaluate_circuit(&circuit, &network, &features, &batch));
    let mut reference = Reference::new(network.clone(), features, &Search::default()).unwrap();
    check(reference.run(&batch).unwrap());
    check(
        reference
            .run(&repeated(&network, &batch, MANY_CASES))
            .unwrap(),
    );
}

#[test]
fn the_rounding_sum_counts_leaves_products_and_sums() {
    let network = bayesian(1, 2, |_| vec![], |_, _| vec![0.3, 0.7]);
    let sum = |indicators: &[f64]| {
        rounding_sum(
            &network,
            &Features::new(Outputs::Val),
            &Search::default(),
            indicators,
        )
    };
    // The parameters, the products and the sum each give val once; a likelihood gives its part.
    assert!(is_close(sum(&[1.0, 1.0]).unwrap(), 3.0.into(), 1e-15));
    assert!(is_close(sum(&[1.0, 0.0]).unwrap(), 0.9.into(), 1e-15));
    assert!(is_close(sum(&[0.1, 0.0]).unwrap(), 0.12.into(), 1e-15));
}

#[test]
fn an_imported_circuit_of_many_independent_parts_stays_within_an_f32() {
    let mut text = "psdd 0\n".to_owned();
    for part in 0..200 {
        let [x, y, id] = [2 * part + 1, 2 * part + 2, 10 * part];
        for (offset, literal) in [x, -x, y, -y].into_iter().enumerate() {
            text += &format!("L {} 0 {literal}\n", id + offset as i32);
        }
        let [a, b, c, d, sum, all] = [0, 1, 2, 3, 4, 5].map(|offset| id + offset);
        text += &format!("D {sum} 0 2 {a} {c} -0.7 {b} {d} -0.7\n");
        text += &match part {
            0 => String::new(),
            1 => format!("D {all} 0 1 {sum} 4 0\n"),
            _ => format!("D {all} 0 1 {sum} {} 0\n", all - 10),
        };
    }
    let network = formats::parse("parts", text.as_bytes(), &Default::default())
        .unwrap()
        .network;
    let circuit = compile(&network, &Features::default(), &Search::default())
        .unwrap()
        .circuit;
    let (_, greatest) = Range::of(&circuit, &network, 1).exponents(0.0);
    assert!(greatest < 127.0, "{greatest}");
}
