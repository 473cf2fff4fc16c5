//! The public benchmark networks, against their exact answers and against Ace's circuit sizes.

use std::fs;
use std::path::Path;

use serde_json::Value;
use valpd_circuits::circuit::Output;
use valpd_circuits::compile::{Search, compile};
use valpd_circuits::engine::{Answers, Batch, Engine, Features, Outputs};
use valpd_circuits::formats::{self, ReadOptions};
use valpd_circuits::network::Network;
use valpd_circuits::reference::Reference;
use valpd_circuits::testing::{corpus, evaluate_circuit};

use crate::common::{MANY_CASES, effort, is_close, repeated};

/// A network, its cases, and what is known of each.
struct Benchmark {
    name: String,
    network: Network,
    batch: Batch,
    known: Vec<Value>,
}

impl Benchmark {
    fn load(corpus: &Path, name: &str) -> Self {
        let files =
            ["bif", "bif.gz"].map(|ending| corpus.join(format!("networks/{name}.{ending}")));
        let file = files.iter().find(|file| file.exists()).unwrap();
        let network = formats::load(file, &ReadOptions::default())
            .unwrap()
            .network;
        let answers = fs::read(corpus.join(format!("answers/{name}.json"))).unwrap();
        let known: Vec<Value> = serde_json::from_slice(&answers).unwrap();
        let mut batch = Batch::new(&network);
        for case in &known {
            let indicators = batch.push_unobserved();
            for (variable, state) in case["evidence"].as_object().unwrap() {
                let id = network.find_variable(variable).unwrap();
                let weights = &mut indicators[network.indicator_range(id)];
                weights.fill(0.0);
                weights[network.find_state(id, state.as_str().unwrap()).unwrap()] = 1.0;
            }
        }
        Self {
            name: name.into(),
            network,
            batch,
            known,
        }
    }

    fn check(&self, answers: &Answers, features: &Features) {
        let Self { name, network, .. } = self;
        for (case, known) in self.known.iter().enumerate() {
            let val = answers.get(case, Output::Val);
            assert!(
                (val.ln() - known["ln_pr_evidence"].as_f64().unwrap()).abs() < 1e-9,
                "{name}, case {case}"
            );
            let check_pd = |output: Output, known: &Value| {
                let pd = answers.get(case, output);
                assert!(
                    is_close(pd, known.as_f64().unwrap().into(), 1e-9),
                    "{name}, case {case}, {output:?}: {pd} for {known}"
                );
            };
            for id in network.ids() {
                let variable = network.variable(id);
                for (indicator, state) in network.indicator_range(id).zip(&variable.states) {
                    let output = Output::PdIndicator(indicator as u32);
                    let marginal = self.batch.case(case)[indicator]
                        * (answers.get(case, output) / val).to_f64();
                    let expected = known["marginals"][&variable.name][state].as_f64().unwrap();
                    assert!(
                        (marginal - expected).abs() < 1e-9,
                        "{name}, case {case}, {output:?}"
                    );
                    if let Some(pds) = known.get("pd_indicators") {
                        check_pd(output, &pds[&variable.name][state]);
                    }
                }
                if let Some(pds) = known
                    .get("pd_parameters")
                    .filter(|_| features.outputs == Outputs::All)
                {
                    for (place, parameter) in network.parameter_range(id.index()).enumerate() {
                        check_pd(
                            Output::PdParameter(parameter as u32),
                            &pds[&variable.name][place],
                        );
                    }
                }
            }
        }
    }
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn the_reference_gives_the_exact_answers() {
    let corpus = corpus();
    let files: Vec<_> = fs::read_dir(corpus.join("answers"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(files.len() >= 24);
    for file in files {
        let benchmark = Benchmark::load(&corpus, file.file_stem().unwrap().to_str().unwrap());
        let Benchmark {
            network,
            batch,
            known,
            ..
        } = &benchmark;
        let has_derivatives = known[0].get("pd_parameters").is_some();
        for outputs in [Outputs::Indicators]
            .into_iter()
            .chain(has_derivatives.then_some(Outputs::All))
        {
            let features = Features::new(outputs);
            let mut reference =
                Reference::new(network.clone(), features.clone(), &Search::default()).unwrap();
            benchmark.check(&reference.run(batch).unwrap(), &features);
            if has_derivatives {
                benchmark.check(
                    &reference
                        .run(&repeated(network, batch, MANY_CASES))
                        .unwrap(),
                    &features,
                );
            }
        }
    }
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn circuits_are_exact_and_smaller_than_aces() {
    let corpus = corpus();
    // Two-input operations of the upward pass, from Ace 3.0's tabular compiler.
    let ace = [
        ("alarm", 1_416),
        ("win95pts", 2_803),
        ("hepar2", 5_984),
        ("hailfinder", 8_266),
        ("pathfinder", 15_181),
        ("water", 28_248),
        ("insurance", 42_232),
        ("andes", 554_536),
        ("pigs", 625_883),
    ];
    let mut product_of_ratios = 1.0;
    for (name, limit) in ace {
        let benchmark = Benchmark::load(&corpus, name);
        // The two largest need no long search to pass.
        let search = if limit > 100_000 {
            effort(2)
        } else {
            Search::default()
        };
        let features = Features::default();
        let compiled = compile(&benchmark.network, &features, &search).unwrap();
        assert!(
            compiled.upward_binary_ops <= limit,
            "{name} takes {}",
            compiled.upward_binary_ops
        );
        product_of_ratios *= compiled.upward_binary_ops as f64 / limit as f64;
        benchmark.check(
            &evaluate_circuit(
                &compiled.circuit,
                &benchmark.network,
                &features,
                &benchmark.batch,
            ),
            &features,
        );
    }
    assert!(product_of_ratios.powf(1.0 / ace.len() as f64) <= 0.8);
}
