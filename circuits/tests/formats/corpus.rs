//! Files that other tools wrote, against their known answers.

use std::path::{Path, PathBuf};

use serde_json::Value;
use valpd_circuits::cases::CaseReader;
use valpd_circuits::circuit::Output;
use valpd_circuits::compile::Search;
use valpd_circuits::engine::{Batch, Engine, Features, Outputs};
use valpd_circuits::formats::{self, ReadOptions};
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::reference::Reference;
use valpd_circuits::testing::corpus;
use valpd_circuits::{Result, Wide};

use crate::support::render;

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    entries
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

fn beside(path: &Path, suffix: &str) -> PathBuf {
    format!("{}{suffix}", path.display()).into()
}

/// The inputs that have a file with `suffix` beside them.
fn inputs_with(suffix: &str) -> Vec<PathBuf> {
    let corpus = corpus();
    let all = [files(&corpus.join("wild")), files(&corpus.join("cases"))].concat();
    let inputs: Vec<_> = all
        .into_iter()
        .filter(|path| beside(path, suffix).exists())
        .collect();
    assert!(!inputs.is_empty(), "the corpus has no {suffix} file");
    inputs
}

fn try_load(path: &Path) -> Result<Network> {
    Ok(formats::load(path, &ReadOptions::default())?.network)
}

fn load(path: &Path) -> Network {
    try_load(path).unwrap_or_else(|error| panic!("{}", render(&error)))
}

fn text(path: &Path, suffix: &str) -> String {
    std::fs::read_to_string(beside(path, suffix)).unwrap()
}

/// val, and the posterior of every indicator.
pub fn solve(network: &Network, findings: &[(VariableId, usize)]) -> (Wide, Vec<f64>) {
    let mut batch = Batch::new(network);
    let case = batch.push_unobserved();
    for &(id, state) in findings {
        case[network.indicator_range(id)].fill(0.0);
        case[network.indicator_range(id).start + state] = 1.0;
    }
    let case = case.to_vec();
    let features = Features::new(Outputs::Indicators);
    let mut engine = Reference::new(network.clone(), features, &Search::default()).unwrap();
    let answers = engine.run(&batch).unwrap();
    let val = answers.get(0, Output::Val);
    if val.is_zero() {
        return (val, Vec::new());
    }
    let posterior =
        |(number, weight)| weight * (answers.get(0, Output::PdIndicator(number)) / val).to_f64();
    (val, (0..).zip(case).map(posterior).collect())
}

fn json_findings(network: &Network, path: &Path) -> Vec<(VariableId, usize)> {
    let evidence: Value = serde_json::from_str(&text(path, ".evidence.json")).unwrap();
    named_findings(network, &evidence)
}

fn named_findings(network: &Network, evidence: &Value) -> Vec<(VariableId, usize)> {
    let finding = |(name, state): (&String, &Value)| {
        let id = network.find_variable(name).unwrap();
        (id, network.find_state(id, state.as_str().unwrap()).unwrap())
    };
    evidence.as_object().unwrap().iter().map(finding).collect()
}

fn assert_marginals(path: &Path, suffix: &str, network: &Network, found: &[f64]) {
    let expected: Value = serde_json::from_str(&text(path, suffix)).unwrap();
    let mut compared = 0;
    for (name, states) in expected.as_object().unwrap() {
        let id = network.find_variable(name).unwrap();
        for (state, expected) in states.as_object().unwrap() {
            let state = network.find_state(id, state).unwrap();
            let found = found[network.indicator_range(id).start + state];
            let error = (found - expected.as_f64().unwrap()).abs();
            assert!(
                error < 1e-6,
                "{path:?}: {name} {state} is {found}, not {expected}"
            );
            compared += 1;
        }
    }
    assert_eq!(compared, network.indicator_count(), "{path:?}");
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn priors_are_right() {
    for path in inputs_with(".marginals.json") {
        let network = load(&path);
        assert_marginals(&path, ".marginals.json", &network, &solve(&network, &[]).1);
    }
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn posteriors_are_right() {
    for path in inputs_with(".posterior.json") {
        let network = load(&path);
        let found = solve(&network, &json_findings(&network, &path)).1;
        assert_marginals(&path, ".posterior.json", &network, &found);
    }
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn refusals_name_their_cause() {
    const CAUSES: [&str; 5] = [
        "continuous",
        "object-oriented",
        "equation",
        "V-CREDAL",
        "1.4",
    ];
    for path in inputs_with(".error.txt") {
        if beside(&path, ".evidence.json").exists() {
            let network = load(&path);
            assert!(solve(&network, &json_findings(&network, &path)).0.is_zero());
            continue;
        }
        if text(&path, ".error.txt").starts_with("dynamic network") {
            assert!(load(&path).dynamic().is_some(), "{path:?}");
            continue;
        }
        if text(&path, ".error.txt").starts_with("influence diagram") {
            // One of them holds percentages.
            let mut options = ReadOptions::default();
            options.rescale_rows = true;
            let read = formats::load(&path, &options).unwrap();
            assert!(read.network.diagram().is_some(), "{path:?}");
            continue;
        }
        let (expected, error) = (text(&path, ".error.txt"), try_load(&path).unwrap_err());
        let causes: Vec<_> = CAUSES
            .iter()
            .filter(|cause| expected.contains(**cause))
            .collect();
        let is_named = causes
            .iter()
            .all(|cause| error.to_string().contains(**cause));
        assert!(
            is_named && !causes.is_empty(),
            "{path:?}: {error}, not {expected}"
        );
        if let Some((_, node)) = expected.trim().split_once("first one ") {
            assert!(error.to_string().contains(&format!("{node:?}")), "{error}");
        }
    }
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn odd_files_are_refused_by_cause() {
    let corpus = corpus();
    for (file, cause) in [
        ("bif/odd-noisy-max-carpo.bif", "noisy-MAX"),
        ("net/odd-expression-only.net", "has no table"),
    ] {
        let error = try_load(&corpus.join("wild").join(file)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

/// Solves with the evidence of a published solution, and returns that solution's numbers too.
fn published(path: &Path, task: &str) -> (Network, (Wide, Vec<f64>), Vec<f64>) {
    let network = load(path);
    let own = beside(path, &format!("{task}.evid"));
    let evidence = if own.exists() {
        own
    } else {
        beside(path, ".evid")
    };
    let solved = solve(
        &network,
        &formats::read_evidence_file(&evidence, &network).unwrap(),
    );
    let text = text(path, task);
    let numbers = text
        .split_whitespace()
        .skip(1)
        .map(|word| word.parse().unwrap());
    (network, solved, numbers.collect())
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn published_uai_solutions_match() {
    for path in inputs_with(".PR") {
        let (_, (val, _), numbers) = published(&path, ".PR");
        let (found, expected) = (
            val.ln() / std::f64::consts::LN_10,
            numbers[numbers.len() - 1],
        );
        assert!(
            (found / expected - 1.0).abs() < 5e-6,
            "{path:?}: {found}, not {expected}"
        );
    }
    for path in inputs_with(".MAR") {
        let (network, (_, posteriors), numbers) = published(&path, ".MAR");
        let mut found = vec![network.variables().len() as f64];
        for range in network.ids().map(|id| network.indicator_range(id)) {
            found.push(range.len() as f64);
            found.extend(&posteriors[range]);
        }
        for (found, expected) in found.iter().zip(&numbers[numbers.len() - found.len()..]) {
            assert!(
                (found - expected).abs() < 1e-6,
                "{path:?}: {found}, not {expected}"
            );
        }
    }
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn every_evidence_file_is_read() {
    for path in inputs_with(".evid")
        .iter()
        .filter(|path| path.extension().unwrap() == "uai")
    {
        let findings = formats::read_evidence_file(&beside(path, ".evid"), &load(path)).unwrap();
        let words = text(path, ".evid").split_whitespace().count();
        assert_eq!(findings.len(), (words - 1) / 2, "{path:?}");
    }
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn an_ace_circuit_agrees_with_its_source_under_evidence() {
    for path in inputs_with(".ac") {
        let (source, circuit) = (load(&path), load(&beside(&path, ".ac")));
        let val = |network: &Network| {
            let observed = source.variables().iter().step_by(5);
            let findings: Vec<_> = observed
                .map(|v| (network.find_variable(&v.name).unwrap(), 1))
                .collect();
            solve(network, &findings).0
        };
        assert!(
            ((val(&circuit) / val(&source)).to_f64() - 1.0).abs() < 1e-5,
            "{path:?}"
        );
    }
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn the_benchmark_networks_read_silently_and_write_back() {
    let corpus = corpus();
    for path in files(&corpus.join("networks")) {
        let loaded = formats::load(&path, &ReadOptions::default()).unwrap();
        assert!(loaded.warnings.is_empty(), "{path:?}");
        let stem = format!("{}.bif", loaded.network.name());
        assert!(
            path.file_name()
                .unwrap()
                .to_str()
                .unwrap()
                .starts_with(&stem)
        );
        let written = formats::write_bif(&loaded.network).unwrap();
        assert!(
            crate::support::network(written) == loaded.network,
            "{path:?}"
        );
    }
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn the_learning_cases_are_all_read() {
    let corpus = corpus();
    let network = load(&corpus.join("learning/child-start.bif"));
    let mut reader = CaseReader::open(&corpus.join("learning/child-cases.csv"), &network).unwrap();
    let (mut batch, mut lines) = (Batch::new(&network), Vec::new());
    reader
        .read_batch(usize::MAX, &mut batch, &mut lines)
        .unwrap();
    assert_eq!(lines, (2..=1001).collect::<Vec<_>>());
    assert!(reader.warnings().is_empty());
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn circuits_of_literals_give_their_answers() {
    let all = files(&corpus().join("circuits"));
    let answers = all
        .iter()
        .filter_map(|path| path.to_str()?.strip_suffix(".answers.json"));
    let mut compared = 0;
    for stem in answers {
        let path = Path::new(stem.trim_end_matches(".weighted"));
        let loaded = formats::load(path, &ReadOptions::default()).unwrap();
        assert!(loaded.warnings.is_empty(), "{stem}: {:?}", loaded.warnings);
        let mut network = loaded.network;
        if stem.ends_with(".weighted") {
            network = formats::read_literal_weights(&network, &path.with_extension("weights"))
                .unwrap()
                .network;
        }
        let cases: Vec<Value> =
            serde_json::from_str(&text(Path::new(stem), ".answers.json")).unwrap();
        for case in cases {
            let (val, found) = solve(&network, &named_findings(&network, &case["evidence"]));
            let error = val.ln() - case["ln_pr_evidence"].as_f64().unwrap();
            assert!(error.abs() < 1e-9, "{stem}: {error}");
            for (name, states) in case["marginals"].as_object().unwrap() {
                let start = network
                    .indicator_range(network.find_variable(name).unwrap())
                    .start;
                let error = found[start + 1] - states["1"].as_f64().unwrap();
                assert!(error.abs() < 1e-9, "{stem}: {name}: {error}");
                compared += 1;
            }
        }
    }
    assert!(compared > 900, "{compared}");
}
