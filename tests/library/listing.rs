//! The printed listing, evaluated by its names alone, against the reference.

use std::collections::HashMap;

use valpd::circuits::circuit::{Input, Output};
use valpd::circuits::engine::{Batch, Engine};
use valpd::circuits::names;
use valpd::circuits::reference::Reference;
use valpd::hdlgen::Design;

use crate::run::Folder;

/// The names and values that leave the core.
fn evaluate(listing: &str, mut values: HashMap<String, f64>) -> Vec<(String, f64)> {
    let mut sent = Vec::new();
    for line in listing.lines().filter(|line| !line.ends_with("idle")) {
        let (unit, text) = (line[8..14].trim(), &line[16..]);
        let text = text
            .split(" -> ")
            .next()
            .unwrap()
            .split(" <- ")
            .next()
            .unwrap();
        let value = |name: &str| -> f64 {
            let known = name.parse().ok().or(values.get(name).copied());
            known.unwrap_or_else(|| panic!("{name} has no value in {line}"))
        };
        let product = |factors: &str| factors.split(" × ").map(value).product::<f64>();
        let (name, result) = match (unit, text.split_once(" = "), text.split_once(" += ")) {
            ("in" | "jump", ..) => continue,
            ("out", assigned, _) => {
                let (name, source) = assigned.unwrap_or((text, text));
                sent.push((name.to_owned(), value(source)));
                continue;
            }
            ("divide", Some((name, quotient)), _) => (name, 1.0 / value(&quotient["1 / ".len()..])),
            (_, Some((name, factors)), _) => (name, product(factors)),
            (_, _, Some((name, factors))) => (name, value(name) + product(factors)),
            _ => panic!("{line}"),
        };
        values.insert(name.to_owned(), result);
    }
    sent
}

fn check(flags: &str) {
    let folder = Folder::new();
    folder.json(&format!("build {flags} -o design"));
    let design = Design::open(&folder.path("design")).unwrap();
    let (network, interleave) = (design.network(), design.figures().interleave);
    let of_query = |name: String, query| {
        if interleave > 1 {
            format!("{name} #{query}")
        } else {
            name
        }
    };
    let mut values = HashMap::new();
    for (index, value) in network.parameters().into_iter().enumerate() {
        values.insert(names::parameter(network, index), value);
        let sum = names::output(network, Output::GradientSum(index as u32));
        values.insert(format!("{sum} so far"), 1.0);
    }
    let (mut batch, mut rng) = (Batch::new(network), fastrand::Rng::with_seed(1));
    // A program that loops also starts the next batch.
    for query in 0..2 * interleave {
        values.insert(of_query(names::input(network, Input::KeepSums), query), 1.0);
        for (index, weight) in (0..).zip(batch.push_unobserved()) {
            let name = of_query(names::input(network, Input::Indicator(index)), query);
            *weight = *values.entry(name).or_insert(0.1 + rng.f64());
        }
    }
    let mut reference =
        Reference::new(network.clone(), design.features().clone(), design.search()).unwrap();
    let answers = reference.run(&batch).unwrap();

    let sent = evaluate(folder.run("inspect design --listing").text(), values);
    let outputs = &design.layout().outputs;
    assert!(sent.len() >= interleave * outputs.len(), "{flags}");
    for (beat, (name, value)) in sent.into_iter().enumerate() {
        let (query, output) = (beat / outputs.len(), outputs[beat % outputs.len()]);
        let get = |query, output| answers.get(query, output).to_f64();
        let right = match output {
            Output::GradientSum(index) => {
                let gradient =
                    |query| get(query, Output::PdParameter(index)) / get(query, Output::Val);
                1.0 + (0..=query).map(gradient).sum::<f64>()
            }
            _ => get(query, output),
        };
        assert_eq!(name, of_query(names::output(network, output), query));
        assert!(
            (value - right).abs() <= 1e-3 * right,
            "{flags}: {name} is {value}, not {right}"
        );
    }
}

#[test]
fn fixed_parameters() {
    check("figure5");
    check("sensor_node --pes 3 --posteriors");
}

#[test]
fn interleave() {
    check("sensor_node --pes 4 --interleave 3");
    check("figure5 --pes 2 --interleave 4 --posteriors");
}

#[test]
fn writable_parameters() {
    check("sensor_node --pes 3 --parameters writable");
    check("figure5 --loadable --outputs all");
}

#[test]
fn gradient_sums() {
    check("sensor_node --pes 2 --outputs all --posteriors");
    check("figure5 --pes 2 --outputs all --posteriors --interleave 2");
}

#[test]
fn a_folder_is_inspected_with_its_own_features() {
    let folder = Folder::new();
    let built = folder.json("build sensor_node --outputs all --posteriors -o design");
    assert_eq!(folder.json("inspect design")["ops"], built["ops"]);
    let steps = folder.run("inspect design --listing --json").lines();
    assert!(steps.len() > 1 && steps.iter().zip(0..).all(|(step, at)| step["step"] == at));
    folder.refuses("inspect figure5 --listing", &["valpd build"]);
}
