//! `learn`.

use std::io::Write;
use std::process::Stdio;

use serde_json::json;

use crate::run::{Folder, assert_numbers, numbers};

const CASES: &str = "A,B\ntrue,true\ntrue,\n,false\nfalse,true\nfalse,false\ntrue,false\n,true\n";

#[test]
fn the_written_network_reads_back_the_same() {
    let folder = Folder::new();
    folder.write("cases.csv", CASES);
    for method in ["em", "apn"] {
        let run = folder.run(&format!(
            "learn figure5 cases.csv --method {method} --iterations 3 -o out.bif --json"
        ));
        assert!(run.stderr.contains("step 3"), "{run:?}");
        let history = numbers(&run.json()["log_likelihood"]);
        assert!(
            history.len() == 4 && history.is_sorted_by(|a, b| a < b),
            "{history:?}"
        );
        let again = folder.json("learn out.bif cases.csv --iterations 0");
        assert_numbers(&again["log_likelihood"], &history[3..], 1e-14);
        assert_numbers(
            &again["parameters"],
            &numbers(&run.json()["parameters"]),
            1e-15,
        );
    }
    assert_eq!(folder.json("learn figure5 cases.csv")["converged"], true);
}

#[test]
fn an_impossible_case_is_reported_by_row() {
    let folder = Folder::new();
    folder.write("cases.csv", "supply,resets\n,none\nsteady,brownout\n");
    let run = folder.run("learn sensor_node cases.csv --iterations 1 --json");
    assert!(run.stderr.contains("probability zero") && run.stderr.contains("row 3"));
    assert_eq!(run.json()["impossible_rows"], json!([3]));
    folder.write("cases.csv", "supply,resets\nsteady,brownout\n");
    folder.refuses("learn sensor_node cases.csv", &["every case", "row 2"]);
}

#[test]
fn a_refusal_leaves_every_file_as_it_was() {
    let folder = Folder::new();
    folder.write("cases.csv", CASES);
    folder.write("bad.csv", format!("{CASES}true,perhaps\n"));
    folder.write("empty.csv", "A,B\n");
    folder.write("out.bif", "earlier");
    folder.refuses("learn figure5 bad.csv -o out.bif", &["perhaps"]);
    folder.refuses("learn figure5 empty.csv -o out.bif", &["no cases"]);
    folder.refuses("learn figure5 cases.csv --prior=-1 -o out.bif", &["prior"]);
    folder.refuses("learn figure5 cases.csv -o ./cases.csv", &["input"]);
    folder.refuses("learn figure5 cases.csv -o nowhere/out.bif", &["nowhere"]);
    assert_eq!(
        [folder.read("out.bif"), folder.read("cases.csv")],
        ["earlier", CASES]
    );
    assert_eq!(folder.path("").read_dir().unwrap().count(), 4);
}

#[cfg(unix)]
#[test]
fn cases_can_come_through_a_pipe() {
    let folder = Folder::new();
    folder.write("cases.csv", CASES);
    let mut command = folder.command("learn figure5 /dev/stdin --json", &[]);
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(CASES.as_bytes())
        .unwrap();
    let piped = child.wait_with_output().unwrap().stdout;
    assert_eq!(
        piped,
        folder
            .run("learn figure5 cases.csv --json")
            .text()
            .as_bytes()
    );
}

#[test]
fn learning_starts_from_a_structure() {
    let folder = Folder::new();
    let nodes =
        ["A", "B"].map(|name| format!("node {name} {{ states = (\"true\" \"false\"); }}\n"));
    folder.write(
        "graph.net",
        format!(
            "net {{}}\n{}potential (A) {{}}\npotential (B | A) {{}}\n",
            nodes.concat()
        ),
    );
    folder.write(
        "cases.csv",
        "A,B\ntrue,true\ntrue,false\ntrue,false\nfalse,true\n",
    );
    folder.refuses("query graph.net", &["valpd learn"]);
    let learned = folder.json("learn graph.net cases.csv");
    assert_numbers(
        &learned["parameters"],
        &[0.75, 0.25, 1.0 / 3.0, 2.0 / 3.0, 1.0, 0.0],
        1e-14,
    );
}

#[test]
fn experience_and_bdeu_add_to_the_counts_under_either_method() {
    let folder = Folder::new();
    folder.write("cases.csv", "A,B\ntrue,true\ntrue,true\n");
    let learn =
        |flags: &str| folder.json(&format!("learn figure5 cases.csv --iterations 300 {flags}"));
    for method in ["em", "apn"] {
        let found = learn(&format!("--experience 8 --method {method}"));
        assert_numbers(
            &found["parameters"],
            &[0.44, 0.56, 0.28, 0.72, 0.8, 0.2],
            1e-6,
        );
        let found = learn(&format!("--bdeu 4 --fixed A --method {method}"));
        assert_numbers(
            &found["parameters"],
            &[0.3, 0.7, 0.75, 0.25, 0.5, 0.5],
            1e-6,
        );
    }
    folder.refuses(
        "learn figure5 cases.csv --experience=-1",
        &["experience is -1"],
    );
    folder.write("a.csv", "A\ntrue\n");
    for (flags, warns) in [
        ("a.csv", true),
        ("a.csv --fixed B", false),
        ("cases.csv", false),
    ] {
        let run = folder.run(&format!("learn figure5 {flags} --bdeu 1"));
        assert_eq!(run.stderr.contains("no case bears on"), warns, "{run:?}");
    }
    folder.refuses("learn figure5 cases.csv --bdeu nan", &["0 or more"]);
    folder.refuses("learn figure5 cases.csv --fixed C", &["no variable \"C\""]);
}

#[test]
fn steps_and_slices_take_the_same_priors_and_fixed_tables() {
    let folder = Folder::new();
    folder.write(
        "steps.csv",
        "load,vibration,flow\nlow,calm,normal\nhigh,rough,weak\n",
    );
    folder.write(
        "whole.csv",
        "load,vibration,flow,load_1,vibration_1,flow_1\nlow,calm,normal,high,rough,weak\n",
    );
    let learn = |flags: &str| folder.json(&format!("learn pump {flags}"))["parameters"].take();
    let flags = "--iterations 4 --experience 3 --bdeu 2 --fixed bearing,flow";
    let (own, found) = (
        learn("steps.csv --iterations 0"),
        learn(&format!("steps.csv {flags}")),
    );
    assert_numbers(
        &learn(&format!("whole.csv --slices 2 {flags}")),
        &numbers(&found),
        1e-12,
    );
    for (name, table) in found.as_object().unwrap() {
        let is_fixed = name.starts_with("bearing") || name.starts_with("flow");
        assert_eq!(*table == own[name], is_fixed, "{name}");
    }
}
