//! The outside cases that bear on these commands.

use std::fs;

use serde_json::Value;
use valpd_circuits::testing::corpus;

use crate::run::{Folder, Run, assert_numbers, numbers};

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn many_findings_give_their_posteriors_though_pr_e_is_below_f64() {
    let corpus = corpus();
    let network = corpus.join("cases/16-underflow-many-findings.bif");
    let read = |ending| -> Value {
        serde_json::from_slice(&fs::read(network.with_extension(ending)).unwrap()).unwrap()
    };
    let findings: Vec<String> = (read("bif.evidence.json").as_object().unwrap().iter())
        .map(|(name, state)| format!("--evidence={name}={}", state.as_str().unwrap()))
        .collect();
    let mut words = vec![network.to_str().unwrap()];
    words.extend(findings.iter().map(String::as_str));
    let folder = Folder::new();
    let found = folder.run_with("query --json", &words).json();
    assert_numbers(
        &found["marginals"],
        &numbers(&read("bif.posterior.json")),
        1e-9,
    );
    assert!(found["ln_pr_evidence"].as_f64().unwrap() < f64::MIN_POSITIVE.ln());
    // The posterior odds are 9 to 7, so 7/9 of the prior odds gives the tie.
    let tuning = folder
        .run_with("tune --json --target source=a --below source=b", &words)
        .json();
    let mut changes = tuning["changes"].as_array().unwrap().iter();
    let prior = changes
        .find(|c| c["variable"] == "source" && c["state"] == "a")
        .unwrap();
    let from = prior["from"].as_f64().unwrap();
    let odds = from / (1.0 - from) * 7.0 / 9.0;
    assert_numbers(&prior["to"], &[odds / (1.0 + odds)], 1e-9);
}

/// The figures are those of toulbar2 1.4.0, an exact solver.
#[test]
#[ignore = "needs VALPD_CORPUS"]
fn explanations_are_those_of_an_outside_solver() {
    let folder = Folder::new();
    for (name, ln_pr_mpe) in [
        ("alarm", -4.066513909965397),
        ("hepar2", -16.367059774378244),
    ] {
        let path = corpus().join(format!("networks/{name}.bif"));
        let path = path.to_str().unwrap();
        folder.run_with("build --mpe -o core", &[path]).text();
        for model in [path, "core"] {
            let answer = folder.run_with("query --mpe --json", &[model]).json();
            assert_numbers(&answer["ln_pr_mpe"], &[ln_pr_mpe], 1e-13);
        }
    }
}

/// Checks that `found` has all that `expected` has.
fn assert_holds(found: &Value, expected: &Value, tolerance: f64) {
    match expected {
        Value::Object(keys) => {
            (keys.iter()).for_each(|(key, own)| assert_holds(&found[key], own, tolerance))
        }
        Value::String(_) => assert_eq!(found, expected),
        _ => assert_numbers(found, &numbers(expected), tolerance),
    }
}

/// The shares of the states among some draws, and those of `season` and `clay` together.
fn shares(draws: &[Value], mut like: Value) -> Value {
    let share = |holds: &dyn Fn(&&Value) -> bool| {
        draws.iter().filter(holds).count() as f64 / draws.len() as f64
    };
    for key in ["marginals", "pair"] {
        for (outer, row) in like[key].as_object_mut().unwrap() {
            for (inner, cell) in row.as_object_mut().unwrap() {
                *cell = Value::from(match key {
                    "pair" => share(&|draw| draw["season"] == **outer && draw["clay"] == **inner),
                    _ => share(&|draw| draw[outer] == **inner),
                });
            }
        }
    }
    like
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn each_reports_command_gives_what_is_expected() {
    let folders = fs::read_dir(corpus().join("reports")).unwrap();
    let mut checked = 0;
    for path in folders.map(|entry| entry.unwrap().path()) {
        let Ok(line) = fs::read_to_string(path.join("command.txt")) else {
            continue;
        };
        println!("{}", path.display());
        let mut expected: Value =
            serde_json::from_slice(&fs::read(path.join("expected.json")).unwrap()).unwrap();
        let mut take = |key| expected.as_object_mut().unwrap().remove(key);
        let [_, writer, last, lines] =
            ["how", "or_refusal_naming", "final_log_likelihood", "lines"].map(&mut take);
        let mut command = Folder::new().command(line.strip_prefix("valpd").unwrap(), &[]);
        command.current_dir(&path);
        let run = Run::of(command);
        let found = run.lines();
        if run.status != 0 {
            // A 1 for True may be refused, if the remedy does not lead to False.
            let remedy = line
                .contains("flags.csv")
                .then_some("write the names of the states");
            let words = writer.as_ref().and_then(Value::as_str).or(remedy);
            assert!(
                words.is_some_and(|words| run.stderr.contains(words)),
                "{run:?}"
            );
        } else if line.starts_with("valpd sample") {
            assert_holds(&shares(&found, expected.clone()), &expected, 0.015);
        } else if let Some(last) = last {
            let history = found[0]["log_likelihood"].as_array().unwrap();
            assert_holds(&history[history.len() - 1], &last, 1e-4);
        } else {
            let lines = lines.map_or(vec![expected], |lines| lines.as_array().unwrap().clone());
            assert_eq!(found.len(), lines.len());
            (found.iter().zip(&lines)).for_each(|(found, line)| assert_holds(found, line, 1e-9));
        }
        checked += 1;
    }
    assert!(checked >= 22, "{checked}");
}
