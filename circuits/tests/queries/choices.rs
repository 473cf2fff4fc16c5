//! The best action from one pass, and the raw words of sensors.

use fastrand::Rng;
use valpd_circuits::compile::Search;
use valpd_circuits::engine::{Batch, Engine, Features};
use valpd_circuits::formats::{ReadOptions, parse};
use valpd_circuits::network::Network;
use valpd_circuits::reading::Reading;
use valpd_circuits::reference::Reference;
use valpd_circuits::testing::{expected_utilities, random_diagram};

fn marginals(network: &Network, features: &Features, weights: &[f64]) -> Vec<f64> {
    let mut batch = Batch::new(network);
    batch.push_unobserved()[..weights.len()].copy_from_slice(weights);
    let mut engine = Reference::new(network.clone(), features.clone(), &Search::default()).unwrap();
    let mut marginals = vec![0.0; network.indicator_count()];
    (engine.run(&batch).unwrap()).write_marginals(0, batch.case(0), &mut marginals);
    marginals
}

#[test]
fn one_pass_gives_each_actions_expected_utility_and_changes_no_posterior() {
    let (mut rng, mut checked, mut chained) = (Rng::with_seed(1), 0, 0);
    for _ in 0..300 {
        let diagram = random_diagram(&mut rng, 7, 1);
        let (network, features) = diagram.clone().deciding(&Features::default()).unwrap();
        let choice = network.choice().unwrap();
        assert_eq!(network.clone().without_choice(), diagram);
        let mut weights = vec![1.0; diagram.indicator_count()];
        for &id in features.observable.iter().flatten() {
            for at in diagram.indicator_range(id) {
                weights[at] = [1.0, 1.0, 0.0, 0.4][rng.usize(..4)];
            }
        }
        let exact = expected_utilities(&diagram, choice.decision, &weights);
        if exact[0].is_nan() {
            continue;
        }
        let all = marginals(&network, &features, &weights);
        let chosen = choice.choose(&all[network.indicator_range(choice.regrets)]);
        let slack = 1e-12 * choice.scale;
        for (action, worth) in exact.iter().enumerate() {
            assert!(
                (chosen.expected_utility[action] - worth).abs() <= slack,
                "{chosen:?}, not {exact:?}"
            );
            assert!(exact[chosen.action] >= worth - slack);
        }
        let regret = choice.scale * all[choice.indicators(&network)][chosen.action];
        assert!(regret <= choice.most_regret + slack);
        let plain = marginals(&diagram, &Features::default(), &weights);
        for id in diagram.ids().filter(|&id| features.targets(id)) {
            assert!((diagram.indicator_range(id)).all(|at| (all[at] - plain[at]).abs() < 1e-12));
        }
        checked += 1;
        chained += usize::from(network.variables().len() > diagram.variables().len() + 1);
    }
    assert!(checked > 150 && chained > 5, "{checked}, {chained}");
}

fn sensor(states: &[&str]) -> Network {
    let (count, names) = (states.len(), states.join("\" \""));
    let text = format!(
        "node x {{ states = (\"{names}\"); }} potential (x) {{ data = ({}); }}",
        "1 ".repeat(count)
    );
    parse("x.net", text.as_bytes(), &ReadOptions::default())
        .unwrap()
        .network
}

#[test]
fn every_raw_value_falls_where_a_query_puts_its_decimal() {
    let sets: [&[&str]; 4] = [
        &["[-3, 0.3)", "[0.3, 2.1)", "[2.1, 7]"],
        &["(2.1, inf)", "(-inf, -0.7]", "(-0.7, 2.1]"],
        &["[0, 0.7]", "[0.7, 1.4)", "(1.4, 2.1]"],
        &["-5 to 0", "0 to 0", "0 to 4.9"],
    ];
    for network in sets.map(sensor) {
        for (bits, tenths, offset) in [
            ("6", 7, 0),
            ("7s", 1, 0),
            ("5s", -7, 21),
            ("8", 3, -33),
            ("1", 7, 0),
        ] {
            let text = format!(
                "x={bits}:{}:{}",
                f64::from(tenths) / 10.0,
                f64::from(offset) / 10.0
            );
            let reading = Reading::parse(&network, &text).unwrap();
            let mut raws = reading.range();
            for run in reading.runs(&network) {
                for raw in run.first..=run.last {
                    assert_eq!(raws.next(), Some(raw));
                    let meant = format!("{}e-1", raw * i64::from(tenths) + i64::from(offset));
                    let state = network.find_observed(reading.variable, &meant).ok();
                    assert_eq!(run.state, state, "{text}: {raw}");
                }
            }
            assert_eq!(raws.next(), None);
        }
    }
}

#[test]
fn a_reading_that_cannot_work_is_refused_and_a_lost_state_is_told() {
    let network = sensor(&["[0, 10)", "[10, 10.5)", "[10.5, 1e12]"]);
    let checked = |text: &str| {
        let reading = Reading::parse(&network, text)?;
        Reading::check_all(&[reading], &network, &Features::default()).map(|()| reading)
    };
    for text in [
        "x",
        "x=",
        "x=0",
        "x=33",
        "x=-4",
        "x=4u",
        "x=4:0",
        "x=4:nan",
        "x=4:1:inf",
        "x=4:1:0:0",
        "x=4:1:-99",
    ] {
        assert_eq!(checked(text).unwrap_err().code(), "bad-reading", "{text}");
    }
    assert!(checked("x=32s:0.5").unwrap().warnings(&network).is_empty());
    assert!(checked("x=32:1e-30:10").unwrap().warnings(&network).len() == 1);
    assert!(checked("x=8:3").unwrap().warnings(&network)[0].contains("[10, 10.5)"));
}
