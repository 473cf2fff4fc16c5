//! Runs the tests in `cocotb/`, on cases that the software reference has answered.

use std::fs;

use serde_json::{Value, json};
use valpd_circuits::circuit::{Input, Output};
use valpd_circuits::engine::{Batch, Engine, GradientSums};
use valpd_circuits::reference::Reference;
use valpd_hdlgen::Design;

use crate::support::*;

/// No evidence, impossible evidence, and random mixtures of findings and likelihoods.
fn cases(design: &Design, parameters: &[f64]) -> Vec<Value> {
    let network = design.network().with_parameters(parameters).unwrap();
    let mut reference =
        Reference::new(network, design.features().clone(), design.search()).unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    let case = |number: usize| {
        let mut batch = Batch::new(design.network());
        let weights = batch.push_unobserved();
        let network = design.network();
        let observable = network.ids().filter(|&id| design.features().observes(id));
        for (place, id) in observable.enumerate() {
            let weights = &mut weights[network.indicator_range(id)];
            match (number, place) {
                (1, 0) => weights.fill(0.0),
                (0 | 1, _) => {}
                _ => weights.fill_with(|| [0.0, 1.0, 1.0, 1.0, 0.3, 0.07][rng.usize(..6)]),
            }
        }
        let word = |input: &Input| match *input {
            Input::Indicator(index) => weights[index as usize],
            Input::KeepSums => 0.0,
        };
        let encode = |weight: f64| design.machine().format.encode(weight.into());
        let evidence: Vec<u64> = design
            .layout()
            .inputs
            .iter()
            .map(word)
            .map(encode)
            .collect();
        let answers = reference.run(&batch).unwrap();
        let exact = design.layout().outputs.iter().map(|&output| match output {
            Output::GradientSum(index) => GradientSums::of(&answers).gradients[index as usize],
            _ => answers.get(0, output),
        });
        json!({"evidence": evidence, "exact": exact.map(|x| x.to_f64()).collect::<Vec<_>>()})
    };
    (0..12).map(case).collect()
}

fn cases_file(design: &Design) -> String {
    let built = design.network().parameters();
    let changed: Vec<f64> = built.iter().map(|parameter| 1.0 - parameter).collect();
    let loads = |parameters| -> Vec<_> {
        let loads = design.parameter_loads(parameters).unwrap_or_default();
        loads.iter().map(|load| (load.address, load.data)).collect()
    };
    json!({
        "cases": cases(design, &built),
        "loads": loads(&changed),
        "loaded_cases": if design.machine().writable { cases(design, &changed) } else { vec![] },
        "undoing_loads": loads(&built),
    })
    .to_string()
}

#[test]
fn another_client_drives_the_streams_and_the_bus() {
    let filter = crate::filter::design(options("pump", [2, 1, 1], None), 2, false);
    let folders = [plain(), rich(), filter].map(|design| {
        let folder = write(&design);
        fs::write(folder.path().join("cases.json"), cases_file(&design)).unwrap();
        folder
    });
    let build = tempfile::tempdir().unwrap();
    let mut python = tool("python3", build.path());
    python.env("PYTHONDONTWRITEBYTECODE", "1");
    python.arg(source("cocotb/run.py")).arg(build.path());
    let printed = succeed(python.args(folders.iter().map(|folder| folder.path())));
    assert_eq!(printed.matches("tests passed").count(), 6, "{printed}");
}
