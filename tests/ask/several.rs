//! `query --joint`, `--map` and `--information`.

use serde_json::json;

use crate::run::{Folder, assert_numbers, numbers};

#[test]
fn they_give_the_papers_numbers() {
    let folder = Folder::new();
    let asked = "query figure5 --joint B,A --map B --information A";
    let answer = folder.json(asked);
    assert_numbers(&answer["joint"]["true"]["false"], &[0.56], 1e-15);
    assert_numbers(&answer["joint"], &[0.03, 0.56, 0.27, 0.14], 1e-15);
    assert_eq!(answer["map"], json!({"B": "true"}));
    assert_numbers(
        &json!([answer["pr_map"], answer["ln_pr_map"]]),
        &[0.59, 0.59f64.ln()],
        1e-15,
    );
    let entropy = |p: f64| -p * p.log2() - (1.0 - p) * (1.0 - p).log2();
    let bits = entropy(0.59) - 0.3 * entropy(0.1) - 0.7 * entropy(0.8);
    assert_numbers(&answer["mutual_information"], &[bits], 1e-14);
    let run = folder.run(asked);
    for words in [
        "true   false  0.5600",
        "joint state, with probability 0.59",
        "with A:\nB  0.3305",
    ] {
        assert!(run.text().contains(words), "{run:?}");
    }
    for flag in ["--joint", "--map"] {
        folder.refuses(
            &format!("query figure5 {flag} A,B {flag} A"),
            &["\"A\" twice"],
        );
    }
    folder.refuses("query figure5 --information C", &["no variable \"C\""]);
}

#[test]
fn targets_cases_and_slices_change_no_answer() {
    let folder = Folder::new();
    folder.write("cases.csv", "flow_1\nweak\n");
    let asked = "query pump --slices 3 --joint bearing,bearing_2 --map sensor_2,bearing_1 --information load";
    let whole = folder.json(&format!("{asked} -e flow_1=weak"));
    for flags in ["-e flow_1=weak", "--cases cases.csv --observable flow_1"] {
        let cut = folder.json(&format!("{asked} --targets flow {flags}"));
        assert_eq!(cut["map"], whole["map"]);
        assert_numbers(&cut["joint"], &numbers(&whole["joint"]), 1e-12);
        assert_numbers(
            &cut["mutual_information"],
            &numbers(&whole["mutual_information"]["flow"]),
            1e-12,
        );
    }
}

#[test]
fn a_design_is_right_or_names_what_it_lacks() {
    let folder = Folder::new();
    let build = "build sensor_node --observable resets,rssi --targets battery,probe,resets -o core";
    folder.run(build).text();
    let asked =
        "--joint rssi,battery,resets --map battery,rssi --information battery --targets resets";
    let [found, right] =
        ["core", "sensor_node"].map(|model| folder.json(&format!("query {model} {asked}")));
    assert_eq!(found["map"], right["map"]);
    for key in ["joint", "pr_map", "mutual_information"] {
        assert_numbers(&found[key], &numbers(&right[key]), 1e-3);
    }
    for flags in [
        "--joint battery,probe",
        "--map age",
        "--information battery",
    ] {
        folder.refuses(&format!("query core {flags}"), &["--observable"]);
    }
}

#[test]
fn an_unrolled_core_finds_the_likeliest_state_without_sets_of_states() {
    let folder = Folder::new();
    let flags = "--observable rssi,resets,readings --always rssi --targets battery";
    folder
        .run(&format!(
            "build sensor_node {flags} --architecture unrolled -o core"
        ))
        .text();
    let asked = "-e rssi=weak --map resets,rssi,readings";
    let [found, right] =
        ["core", "sensor_node"].map(|model| folder.json(&format!("query {model} {asked}")));
    assert_eq!(found["map"], right["map"]);
    assert_numbers(&found["pr_map"], &numbers(&right["pr_map"]), 1e-4);
}
