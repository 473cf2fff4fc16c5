//! `learn` and `tune` on dynamic networks.

use fastrand::Rng;

use crate::previous::HMM;
use crate::run::{Folder, assert_numbers, numbers};

const CHAIN: &str = r#"<smile id="chain"><nodes>
<cpt id="x" dynamic="plate"><state id="a"/><state id="b"/><probabilities>0.5 0.5</probabilities></cpt>
<cpt id="y" dynamic="plate"><state id="a"/><state id="b"/><parents>x</parents><probabilities>0.7 0.3 0.4 0.6</probabilities></cpt>
</nodes><dynamic numslices="3">
<cpt id="x" order="1"><parents>x</parents><probabilities>0.6 0.4 0.4 0.6</probabilities></cpt>
</dynamic></smile>"#;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("m.xdsl", CHAIN);
    folder.write(
        "steps.csv",
        "unit,x,y\np,a,a\nq,b,b\np,a,b\nq,a,a\nq,b,b\np,b,b\n",
    );
    folder
}

#[test]
fn complete_data_give_the_shared_frequencies() {
    let folder = folder();
    folder.write(
        "whole.csv",
        "x,y,x_1,y_1,x_2,y_2\na,a,a,b,b,b\nb,b,a,a,b,b\n",
    );
    for data in ["steps.csv --sequence unit", "whole.csv --slices 3"] {
        let learned = folder.json(&format!("learn m.xdsl {data} -o out.xdsl"));
        assert_eq!(learned["cases"], 2);
        assert_numbers(&learned["counts"]["x"], &[1.0, 1.0], 1e-12);
        assert_numbers(&learned["counts"]["x_1"], &[1.0, 2.0, 1.0, 0.0], 1e-12);
        assert_numbers(&learned["counts"]["y"], &[2.0, 1.0, 0.0, 3.0], 1e-12);
        let again = folder.json("learn out.xdsl steps.csv --sequence unit --iterations 0");
        assert_numbers(
            &again["parameters"]["x_1"],
            &[1.0 / 3.0, 2.0 / 3.0, 1.0, 0.0],
            1e-12,
        );
        assert!(folder.read("out.xdsl").contains("numslices=\"3\""));
        let smoothed = folder.json(&format!("learn m.xdsl {data} --prior 1"));
        assert_numbers(&smoothed["parameters"]["y_1"], &[0.6, 0.4, 0.2, 0.8], 1e-12);
    }
}

#[test]
fn a_long_sequence_with_gaps_gives_its_model_back() {
    let (folder, mut rng) = (folder(), Rng::with_seed(3));
    let (mut text, mut x) = ("x,y\n".to_owned(), 0);
    for _ in 0..50_000 {
        x = usize::from(rng.f64() < [0.05, 0.8][x]);
        let y = ["a", "b"][usize::from(rng.f64() < [0.1, 0.85][x])];
        text += &format!(",{}\n", if rng.u8(..10) == 0 { "" } else { y });
    }
    folder.write("long.csv", text);
    let learned = folder.json("learn m.xdsl long.csv --iterations 60 -o out.xdsl");
    assert_numbers(&learned["parameters"]["x_1"], &[0.95, 0.05, 0.2, 0.8], 0.02);
    assert_numbers(&learned["parameters"]["y"], &[0.9, 0.1, 0.15, 0.85], 0.02);
    let history = numbers(&learned["log_likelihood"]);
    assert!(history.is_sorted());
    let steps = folder
        .run("filter out.xdsl --cases long.csv --targets x")
        .lines();
    let filtered = steps
        .iter()
        .map(|step| step["ln_pr_evidence"].as_f64().unwrap());
    assert_numbers(&history[60].into(), &[filtered.sum()], 1e-10);
}

#[test]
fn restarts_part_hidden_states_that_start_alike() {
    let folder = folder();
    folder.write(
        "even.xdsl",
        CHAIN.replace("0.7 0.3 0.4 0.6", "0.5 0.5 0.5 0.5"),
    );
    folder.write(
        "runs.csv",
        "y\n".to_owned() + &("a\n".repeat(9) + &"b\n".repeat(9)).repeat(5),
    );
    let stuck = folder.json("learn even.xdsl runs.csv");
    assert_eq!(stuck["symmetric_variables"], serde_json::json!(["x"]));
    let parted = folder.json("learn even.xdsl runs.csv --restarts 3");
    assert_eq!(parted["symmetric_variables"], serde_json::json!([]));
    assert_eq!(parted["parameters"]["y"], parted["parameters"]["y_1"]);
}

#[test]
fn an_impossible_sequence_is_left_out_by_the_row_that_makes_it_so() {
    let folder = folder();
    folder.write("m.xdsl", CHAIN.replace("0.6 0.4 0.4 0.6", "0.6 0.4 0 1"));
    let learned = folder.json("learn m.xdsl steps.csv --sequence unit");
    assert_eq!(learned["impossible_rows"], serde_json::json!([5]));
    assert_numbers(&learned["counts"]["y"], &[1.0, 1.0, 0.0, 1.0], 1e-12);
}

#[test]
fn a_start_before_the_first_slice_is_written_in_its_own_form() {
    let folder = folder();
    folder.write("m.net", HMM);
    folder.write(
        "m.oobn",
        include_str!("../../circuits/tests/formats/fixtures/pump.oobn"),
    );
    folder.write("lamp.csv", "lamp\nlit\ndark\ndark\nlit\n");
    folder.write("drip.csv", "drip\nyes\nno\nno\nyes\n");
    for (from, to, rest) in [
        ("m.net", "out.bif", "lamp.csv --previous is=was"),
        ("m.oobn", "out.net", "drip.csv"),
    ] {
        let run = folder.run(&format!(
            "learn {from} {rest} --iterations 2 -o {to} --json"
        ));
        assert_eq!(run.stderr.contains("is=was"), from == "m.net", "{run:?}");
        let again = folder.json(&format!("learn {to} {rest} --iterations 0"));
        assert_numbers(
            &again["parameters"],
            &numbers(&run.json()["parameters"]),
            1e-14,
        );
    }
    folder.refuses("learn m.oobn drip.csv -o out.xdsl", &["Hugin", ".oobn"]);
}

#[test]
fn a_name_that_a_copy_would_take_does_not_stop_it() {
    let folder = folder();
    folder.write("m.xdsl", CHAIN.replace("\"y\"", "\"x_1\""));
    folder.write("steps.csv", "x,x_1\na,b\nb,b\n");
    let learned = folder.json("learn m.xdsl steps.csv -o out.xdsl");
    assert_numbers(&learned["counts"]["x_1'"], &[0.0, 1.0, 0.0, 0.0], 1e-12);
}

#[test]
fn refusals_come_before_the_work() {
    let folder = folder();
    folder.write("bad.csv", "x\na\nc\n");
    for (line, cause) in [
        ("m.xdsl none.csv -o out.bif", ".xdsl"),
        (
            "m.xdsl steps.csv --sequence unit --slices 3",
            "whole sequence",
        ),
        (
            "m.xdsl steps.csv --sequence unit --engine c",
            "--engine reference",
        ),
        ("figure5 steps.csv --sequence unit", "dynamic network"),
        ("m.xdsl steps.csv", "without --slices"),
        ("m.xdsl bad.csv", "bad.csv:3"),
    ] {
        folder.refuses(&format!("learn {line}"), &[cause]);
    }
}

#[test]
fn a_tuned_network_is_written_unrolled_with_a_warning() {
    let folder = folder();
    let run = folder.run("tune m.xdsl --target y_1=a --below y_1=b -o out.bif");
    assert!(run.stderr.contains("written unrolled"), "{run:?}");
    assert_numbers(
        &folder.json("query out.bif")["marginals"]["y_1"],
        &[0.5, 0.5],
        1e-9,
    );
}
