//! Random networks and features against enumeration.

use fastrand::Rng;
use valpd_circuits::Wide;
use valpd_circuits::circuit::{Circuit, Input, Node, Output};
use valpd_circuits::compile::{Search, compile, compile_cut};
use valpd_circuits::engine::{Batch, Engine, Features, GradientSums, Outputs};
use valpd_circuits::network::{Body, Factor, Network, PolynomialNode};
use valpd_circuits::reference::Reference;
use valpd_circuits::testing::{
    enumerate, evaluate_circuit, random_batch, random_features, random_gates, random_network,
};

use crate::common::{MANY_CASES, assert_agree, bayesian, effort, is_close, outputs, repeated};

/// Factors of any size and sum. Some variables are in none.
fn random_markov(rng: &mut Rng) -> Network {
    let network = random_network(rng, 7);
    let mut factors = network.factors().to_vec();
    factors.truncate(rng.usize(1..=factors.len()));
    factors.push(factors[0].clone());
    for Factor { values, .. } in &mut factors {
        values
            .iter_mut()
            .for_each(|value| *value *= [0.0, 1.0, 1.0, 2.0, 30.0, 30.0][rng.usize(..6)]);
    }
    Network::new(
        "markov".into(),
        network.variables().to_vec(),
        Body::Markov(factors),
    )
    .unwrap()
}

/// Four-state tables made of few different numbers, which every way of sharing terms applies to.
fn random_repetitive(rng: &mut Rng) -> Network {
    let parents: Vec<Vec<u32>> = (0..5)
        .map(|child| (0..child).filter(|_| rng.bool()).collect())
        .collect();
    let rows = [
        [0.97, 0.01, 0.01, 0.01],
        [0.1, 0.2, 0.3, 0.4],
        [0.2, 0.4, 0.2, 0.2],
        [0.5, 0.5, 0.0, 0.0],
    ];
    bayesian(
        5,
        4,
        |variable| parents[variable as usize].clone(),
        |_, _| {
            let mut row = rows[rng.usize(..rows.len())];
            row.rotate_left(rng.usize(..4));
            row.to_vec()
        },
    )
}

/// A mixture of products of each variable's weighted indicators.
fn random_polynomial(rng: &mut Rng) -> Network {
    let network = random_network(rng, 6);
    let mut nodes: Vec<_> = (0..network.indicator_count() as u32)
        .map(PolynomialNode::Indicator)
        .collect();
    let mut push = |node| {
        nodes.push(node);
        nodes.len() as u32 - 1
    };
    let mut components = Vec::new();
    for _ in 0..rng.usize(1..4) {
        let mut sums = Vec::new();
        for id in network.ids() {
            let mut terms = Vec::new();
            for indicator in network.indicator_range(id) {
                let weight = push(PolynomialNode::Constant(
                    [0.0, 0.25, 1.0, 0.7, 3.0][rng.usize(..5)],
                ));
                terms.push(push(PolynomialNode::Product(vec![
                    weight,
                    indicator as u32,
                ])));
            }
            sums.push(push(PolynomialNode::Sum(terms)));
        }
        sums.push(push(PolynomialNode::Product(Vec::new())));
        components.push(push(PolynomialNode::Product(sums)));
    }
    components.push(push(PolynomialNode::Sum(Vec::new())));
    push(PolynomialNode::Sum(components));
    Network::new(
        "polynomial".into(),
        network.variables().to_vec(),
        Body::Compiled(nodes),
    )
    .unwrap()
}

fn random_problem(seed: u64) -> (Network, Features, Search, Batch) {
    let rng = &mut Rng::with_seed(seed);
    let network = match seed % 6 {
        0 => random_markov(rng),
        1 => random_polynomial(rng),
        2 => random_repetitive(rng),
        3 => random_gates(rng, 5),
        _ => random_network(rng, 8),
    };
    let mut features = random_features(rng, &network);
    let may_maximise = !network.factors().is_empty()
        && network.gates().is_empty()
        && features.outputs != Outputs::All
        && !features.posteriors;
    features.mpe = may_maximise && rng.bool();
    let mut search = effort([0, 1, 3, 10][rng.usize(..4)]);
    search.seed = seed;
    if !network.factors().is_empty() && rng.u8(..4) == 0 {
        rng.shuffle(search.order.insert(network.ids().collect()));
    }
    let batch = random_batch(rng, &network, &features, 3);
    (network, features, search, batch)
}

/// What the scheduler relies on.
fn assert_well_formed(circuit: &Circuit, network: &Network, features: &Features) {
    let mut expected = outputs(network, features);
    let observable = network.ids().filter(|&id| features.observes(id));
    let indicators = observable.flat_map(|id| network.indicator_range(id));
    let mut inputs: Vec<Input> = indicators.map(|i| Input::Indicator(i as u32)).collect();
    if features.sums_gradients() {
        expected.extend((0..network.parameter_count() as u32).map(Output::GradientSum));
        inputs.push(Input::KeepSums);
    }
    expected.sort();
    assert_eq!(
        circuit
            .outputs()
            .iter()
            .map(|output| output.0)
            .collect::<Vec<_>>(),
        expected
    );

    let mut reads = vec![0; circuit.node_count()];
    let operands = circuit.nodes().flat_map(|(_, node)| node.operands());
    operands
        .chain(circuit.outputs().iter().map(|output| output.1))
        .for_each(|id| reads[id.index()] += 1);
    let (mut taken, mut reciprocals) = (Vec::new(), 0);
    for (id, node) in circuit.nodes() {
        assert!(node.operands().all(|operand| operand < id));
        match node {
            Node::Input(input) => taken.push(input),
            Node::Parameter(_) => assert!(features.is_writable()),
            Node::Reciprocal(_) => reciprocals += 1,
            _ => {}
        }
        assert!(
            reads[id.index()] > 0 || matches!(node, Node::Input(_)),
            "{node:?} is dead"
        );
    }
    assert_eq!(taken, inputs);
    assert!(reciprocals <= usize::from(features.posteriors));
    for &(output, id) in circuit.outputs() {
        if let Output::GradientSum(parameter) = output {
            let Node::Dot(&[carried, _]) = circuit.node(id) else {
                panic!("{output:?} has another form")
            };
            let factors: Vec<_> = carried.factors().map(|id| circuit.node(id)).collect();
            assert_eq!(
                factors,
                [Node::Input(Input::KeepSums), Node::CarriedSum(parameter)]
            );
            assert_eq!(reads[id.index()], 1);
        }
    }
}

#[test]
fn circuits_are_well_formed_and_agree_with_enumeration() {
    for seed in 0..900 {
        let (network, features, search, batch) = random_problem(seed);
        let circuit = compile(&network, &features, &search).unwrap().circuit;
        assert_well_formed(&circuit, &network, &features);
        let got = evaluate_circuit(&circuit, &network, &features, &batch);
        assert_agree(
            &network,
            &features,
            &got,
            &enumerate(&network, &features, &batch),
            &format!("seed {seed}"),
        );
    }
}

/// Checks a small batch and a large one, and their gradient sums, against `network`.
pub fn assert_reference_agrees(
    reference: &mut Reference,
    network: &Network,
    batch: &Batch,
    context: &str,
) {
    let features = reference.features().clone();
    let expected = enumerate(network, &features, batch);
    let copies = MANY_CASES.div_ceil(batch.len());
    for copies in [1, copies] {
        let batch = repeated(network, batch, copies * batch.len());
        let context = format!("{context}, {} cases", batch.len());
        let answers = reference.run(&batch).unwrap();
        if features.posteriors {
            let last = batch.len() - 1;
            let mut marginals = vec![f64::NAN; network.indicator_count()];
            answers.write_marginals(last, batch.case(last), &mut marginals);
            for (indicator, marginal) in (0..).zip(marginals) {
                let expected = expected
                    .get(expected.len() - 1, Output::Posterior(indicator))
                    .to_f64();
                assert!(
                    (marginal - expected).abs() <= 1e-11 * expected + 1e-160,
                    "{context}"
                );
            }
        }
        assert_agree(network, &features, &answers, &expected, &context);
        if features.outputs == Outputs::All {
            let (got, expected) = (
                reference.sum_gradients(&batch).unwrap(),
                GradientSums::of(&expected),
            );
            assert_eq!(
                (got.vals.len(), got.gradients.len()),
                (batch.len(), expected.gradients.len())
            );
            let scaled = expected
                .gradients
                .iter()
                .map(|&sum| sum * Wide::from(copies as f64));
            let vals = got.vals.into_iter().zip(expected.vals.into_iter().cycle());
            for (got, expected) in vals.chain(got.gradients.into_iter().zip(scaled)) {
                assert!(
                    is_close(got, expected, 1e-11),
                    "{context}: {got} for {expected} in the sums"
                );
            }
        }
    }
}

#[test]
fn the_reference_agrees_with_enumeration() {
    for seed in 1000..1600 {
        let (network, features, search, batch) = random_problem(seed);
        let mut reference = Reference::new(network.clone(), features, &search).unwrap();
        assert!((1e-12..1e-10).contains(&reference.error_bound()));
        assert_reference_agrees(&mut reference, &network, &batch, &format!("seed {seed}"));
    }
}

#[test]
fn written_parameters_take_effect_even_where_the_network_had_zeros() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let network = random_network(rng, 6);
        let mut features = random_features(rng, &network);
        features.writable = true;
        let batch = random_batch(rng, &network, &features, 3);
        let circuit = compile(&network, &features, &effort(1)).unwrap().circuit;
        let mut reference =
            Reference::new(network.clone(), features.clone(), &Search::default()).unwrap();

        let redrawn: Vec<f64> = (0..network.parameter_count()).map(|_| rng.f64()).collect();
        let mut clamped = network.parameters();
        let table = network.parameter_range(rng.usize(..network.factors().len()));
        clamped[table.clone()].fill(0.0);
        clamped[rng.usize(table)] = 1.0;
        for parameters in [redrawn, clamped] {
            let changed = network.with_parameters(&parameters).unwrap();
            reference.set_parameters(&parameters).unwrap();
            let context = format!("seed {seed}");
            assert_reference_agrees(&mut reference, &changed, &batch, &context);
            let got = evaluate_circuit(&circuit, &changed, &features, &batch);
            assert_agree(
                &changed,
                &features,
                &got,
                &enumerate(&changed, &features, &batch),
                &context,
            );
        }
    }
}

#[test]
fn threads_change_no_circuit_and_no_bit() {
    let network = crate::common::grid(5);
    let features = Features::new(Outputs::All);
    let batch = random_batch(&mut Rng::with_seed(1), &network, &features, 1000);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            let mut reference =
                Reference::new(network.clone(), features.clone(), &Search::default()).unwrap();
            let compiled = compile(&network, &Features::default(), &Search::default()).unwrap();
            (
                compiled,
                reference.run(&batch).unwrap(),
                reference.sum_gradients(&batch).unwrap(),
            )
        })
    });
    assert!(one == three);
}

#[test]
fn a_cut_circuit_is_right_where_its_sensors_have_findings() {
    let mut smaller = 0;
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let network = match seed % 5 {
            0 => random_markov(rng),
            1 => random_gates(rng, 7),
            2 => random_repetitive(rng),
            3 => random_polynomial(rng),
            _ => random_network(rng, 8),
        };
        let mut features = random_features(rng, &network);
        features.targets = Some(network.ids().filter(|_| rng.u8(..3) == 0).collect());
        let can_maximise =
            seed % 5 == 4 && !features.posteriors && features.outputs != Outputs::All;
        features.mpe = can_maximise && rng.bool();
        features.always = (network
            .ids()
            .filter(|&id| features.observes(id) && rng.u8(..4) > 0))
        .collect();
        let mut batch = Batch::new(&network);
        for case in random_batch(rng, &network, &features, 8).cases() {
            let mut case = case.to_vec();
            for &id in &features.always {
                let own = &mut case[network.indicator_range(id)];
                own.fill(0.0);
                own[rng.usize(..own.len())] = 1.0;
            }
            batch.push(&case);
        }
        let [cut, whole] =
            [compile_cut, compile].map(|compile| compile(&network, &features, &effort(1)).unwrap());
        let found = evaluate_circuit(&cut.circuit, &network, &features, &batch);
        let expected = enumerate(&network, &features, &batch);
        assert_agree(&network, &features, &found, &expected, &seed.to_string());
        smaller += usize::from(cut.width < whole.width);
    }
    assert!(smaller > 5, "{smaller}");
}
