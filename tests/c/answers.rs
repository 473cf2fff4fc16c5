//! What the emitted C answers, and what it declines to.

use std::fs;

use fastrand::Rng;
use serde_json::Value;
use valpd_circuits::c::{Form, Options, Precision};
use valpd_circuits::circuit::Output;
use valpd_circuits::compile::Search;
use valpd_circuits::engine::{Batch, Engine, Features, Outputs};
use valpd_circuits::formats;
use valpd_circuits::network::{Body, Factor, Network, Variable, VariableId};
use valpd_circuits::reference::Reference;
use valpd_circuits::testing::{corpus, random_batch, random_features, random_network};

use crate::program::*;

const QUICK: &str = "gcc -std=c99 -O0";

fn options(precision: Option<Precision>, form: Form) -> Options {
    let mut options = Options::default();
    (options.precision, options.form) = (precision, Some(form));
    options
}

/// Checks a reply against the reference, within the bound that the header states.
#[track_caller]
pub fn check(reply: &Reply, program: &Program, reference: &mut Reference, weights: &[f64]) {
    let mut batch = Batch::new(reference.network());
    batch.push(weights);
    let answers = reference.run(&batch).unwrap();
    let (network, features) = (reference.network(), reference.features());
    let bound = program.emitted.numbers.error_bound + reference.error_bound();
    let close = |found: f64, right: f64| {
        assert!(
            (found - right).abs() <= bound * right.abs(),
            "{found} for {right}"
        );
    };
    let exact = |output| answers.get(0, output).to_f64();
    let val = exact(Output::Val);
    assert_eq!(reply.status, if val == 0.0 { IMPOSSIBLE } else { OK });
    let mut results = vec![val];
    for (indicator, &posterior) in reply.posteriors.iter().enumerate() {
        let is_target = features.targets(network.indicator_owner(indicator).0);
        let pd = is_target.then(|| exact(Output::PdIndicator(indicator as u32)));
        let right = pd
            .filter(|_| val > 0.0)
            .map(|pd| weights[indicator] * pd / val);
        close(posterior, right.unwrap_or(NO_ANSWER));
        results.push(pd.unwrap_or(NO_ANSWER));
    }
    if features.outputs == Outputs::All {
        results.extend(
            (0..network.parameter_count() as u32)
                .map(Output::PdParameter)
                .map(exact),
        );
    }
    for (index, &found) in reply.results.iter().enumerate() {
        close(found, results[index]);
    }
}

fn reference(network: &Network, features: &Features) -> Reference {
    Reference::new(network.clone(), features.clone(), &Search::default()).unwrap()
}

fn random_case(rng: &mut Rng, network: &Network, features: &Features) -> Case {
    let state = |id| {
        let count = network.variable(id).states.len() as u32;
        if features.observes(id) && rng.bool() {
            rng.u32(..count)
        } else {
            UNKNOWN
        }
    };
    let states = network.ids().map(state).collect();
    let batch = random_batch(rng, network, features, 1);
    // The bound is for weights that the type holds exactly.
    let weights = batch.case(0).iter().map(|&weight| f64::from(weight as f32));
    Case {
        states,
        weights: weights.collect(),
    }
}

#[test]
fn random_circuits_agree_with_the_reference_under_every_compiler() {
    let compilers = [
        "gcc -std=c99 -O2 -march=native",
        "clang -std=c99 -O2 -march=native",
        "gcc -std=c99 -O0 -fsanitize=address,undefined -fno-sanitize-recover=all",
        "g++ -x c++ -std=c++11 -O1",
        "clang -x c++ -std=c++11 -O0",
    ];
    let precisions = [None, Some(Precision::F64), Some(Precision::F32)];
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed as u64);
        let network = random_network(rng, 8);
        let features = random_features(rng, &network);
        let options = options(precisions[seed % 3], [Form::Code, Form::Tables][seed % 2]);
        let program = Program::new(&network, &features, options, compilers[seed % 5]);
        let cases: Vec<_> = (0..19)
            .map(|_| random_case(rng, &network, &features))
            .collect();
        let reference = &mut reference(&network, &features);
        for (case, replies) in cases.iter().zip(program.ask(&cases)) {
            let hard = Case::of_states(&network, case.states.clone()).weights;
            for way in 0..2 {
                check(&replies.to_weights[way], &program, reference, &case.weights);
                check(&replies.to_states[way], &program, reference, &hard);
            }
        }
    }
}

/// A cause, and signs of it whose first state has a probability of about `rare`.
pub fn rare_signs(count: u32, rare: f64) -> Network {
    let variable = |index| Variable {
        name: format!("v{index}"),
        states: vec!["a".into(), "b".into()],
    };
    let mut factors = vec![Factor {
        scope: vec![VariableId(0)],
        values: vec![0.25, 0.75],
    }];
    factors.extend((1..=count).map(|sign| Factor {
        scope: vec![VariableId(0), VariableId(sign)],
        values: vec![rare, 1.0 - rare, 1.1 * rare, 1.0 - 1.1 * rare],
    }));
    let variables = (0..=count).map(variable).collect();
    Network::new("signs".into(), variables, Body::Bayesian(factors)).unwrap()
}

#[test]
fn the_type_follows_the_range_and_unlikely_evidence_is_right_or_flagged() {
    use Precision::{F32, F64};
    for (rare, wanted, form, precision, is_proved) in [
        (1e-1, None, Form::Code, F32, true),
        (1e-9, None, Form::Code, F64, true),
        (1e-9, Some(F32), Form::Tables, F32, false),
        (1e-20, None, Form::Code, F64, false),
        (1e-20, None, Form::Tables, F64, false),
    ] {
        let (network, features) = (rare_signs(20, rare), Features::default());
        let program = Program::new(&network, &features, options(wanted, form), QUICK);
        let numbers = program.emitted.numbers;
        assert_eq!(
            (numbers.precision, numbers.range_proved),
            (precision, is_proved)
        );
        let signs_seen = |seen| (0..=20).map(move |v| if v > 0 && v <= seen { 0 } else { 1 });
        let case = |seen| Case::of_states(&network, signs_seen(seen).collect());
        let cases: Vec<_> = (0..=20).map(case).collect();
        let (reference, mut flagged) = (&mut reference(&network, &features), 0);
        for (case, replies) in cases.iter().zip(program.ask(&cases)) {
            for reply in replies.to_weights.iter().chain(&replies.to_states) {
                if reply.is_withheld_as(OUT_OF_RANGE) {
                    flagged += 1;
                } else {
                    check(reply, &program, reference, &case.weights);
                }
            }
        }
        assert!(
            (flagged == 0) == is_proved && flagged < 4 * cases.len(),
            "{flagged}"
        );
    }
}

#[test]
fn bad_and_extreme_inputs_get_no_answer_and_spare_their_neighbours() {
    let network = rare_signs(12, 0.1);
    for (writable, extreme) in [(false, 1e20), (true, 1e100)] {
        let mut features = Features::default();
        features.writable = writable;
        features.observable = Some(network.ids().skip(1).collect());
        let mut program = Program::new(&network, &features, Options::default(), QUICK);
        let case = |variable: usize, state, weights: std::ops::Range<usize>, weight| {
            let mut case = Case::of_states(&network, vec![UNKNOWN; 13]);
            case.states[variable] = state;
            case.weights[weights].fill(weight);
            case
        };
        let cases = [
            case(0, 0, 0..1, 0.0),
            case(1, 2, 2..3, -1.0),
            case(1, UNKNOWN - 1, 2..3, f64::NAN),
            case(12, 7, 2..3, f64::INFINITY),
            case(1, UNKNOWN, 2..26, extreme),
            case(1, UNKNOWN, 2..26, 1.0 / extreme),
            case(1, UNKNOWN, 2..4, 0.5),
        ];
        let replies = program.ask(&cases);
        for way in 0..2 {
            for bad in &replies[..4] {
                assert!(bad.to_weights[way].is_withheld_as(BAD_INPUT));
                assert!(bad.to_states[way].is_withheld_as(BAD_INPUT));
            }
            for extreme in &replies[4..6] {
                assert!(extreme.to_weights[way].is_withheld_as(OUT_OF_RANGE));
            }
            let reference = &mut reference(&network, &features);
            check(
                &replies[6].to_weights[way],
                &program,
                reference,
                &cases[6].weights,
            );
        }
        let parameters = [
            (1e-100, OUT_OF_RANGE),
            (1e100, OUT_OF_RANGE),
            (-0.5, BAD_INPUT),
        ];
        for (parameter, status) in parameters.into_iter().filter(|_| writable) {
            program.parameters.fill(parameter);
            let replies = program.ask(&cases[6..]).remove(0);
            let mut replies = replies.to_weights.iter().chain(&replies.to_states);
            assert!(
                replies.all(|reply| reply.is_withheld_as(status)),
                "{parameter}"
            );
        }
    }
}

fn check_corpus_network(file: &str) {
    let corpus = corpus();
    let path = corpus.join("networks").join(file);
    let network = formats::load(&path, &Default::default()).unwrap().network;
    let name = file.split('.').next().unwrap();
    let expected = fs::read(corpus.join(format!("answers/{name}.json"))).unwrap();
    let expected: Vec<Value> = serde_json::from_slice(&expected).unwrap();
    let case = |expected: &Value| {
        let state = |id| {
            let given = expected["evidence"][&network.variable(id).name].as_str();
            given.map_or(UNKNOWN, |state| {
                network.find_state(id, state).unwrap() as u32
            })
        };
        Case::of_states(&network, network.ids().map(state).collect())
    };
    let cases: Vec<_> = expected.iter().map(case).collect();
    let program = Program::new(&network, &Features::default(), Options::default(), QUICK);
    let bound = program.emitted.numbers.error_bound + 1e-9;
    for (expected, replies) in expected.iter().zip(program.ask(&cases)) {
        for reply in replies.to_weights.iter().chain(&replies.to_states) {
            assert_eq!(reply.status, OK, "{name}");
            let ln_val = expected["ln_pr_evidence"].as_f64().unwrap();
            assert!((reply.results[0].ln() - ln_val).abs() <= bound, "{name}");
            for (variable, states) in expected["marginals"].as_object().unwrap() {
                let id = network.find_variable(variable).unwrap();
                for (state, right) in states.as_object().unwrap() {
                    let state = network.find_state(id, state).unwrap();
                    let found = reply.posteriors[network.indicator_range(id).start + state];
                    let error = (found - right.as_f64().unwrap()).abs();
                    assert!(error <= bound, "{name}: {variable} is off by {error}");
                }
            }
        }
    }
}

/// `VALPD_C_NETWORKS` names other files of the corpus, since the largest take minutes.
#[test]
#[ignore = "needs VALPD_CORPUS"]
fn the_smaller_corpus_networks_give_their_answers() {
    let usual = "asia.bif cancer.bif earthquake.bif survey.bif sachs.bif child.bif alarm.bif \
        win95pts.bif hepar2.bif hailfinder.bif insurance.bif pathfinder.bif.gz water.bif.gz";
    let files = std::env::var("VALPD_C_NETWORKS").unwrap_or_else(|_| usual.into());
    files.split(' ').for_each(check_corpus_network);
}
