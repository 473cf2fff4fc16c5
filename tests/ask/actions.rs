//! What each decision is to `filter`, and to all that takes one pass.

use serde_json::Value;
use valpd_circuits::examples;

use crate::run::{Folder, assert_numbers, numbers};

/// The fridge, in which the backup also nurses the compressor.
fn with_feedback() -> String {
    let network = examples::source("fridge").unwrap();
    (network.replace(
        "<parents>compressor</parents>",
        "<parents>action compressor</parents>",
    ))
    .replace("0.002 0.998<", "0.002 0.998  0.9 0.1 0.1 0.9  1 0 0.7 0.3<")
}

/// A test that can be paid for, and then a repair that has an effect.
const WORKSHOP: &str = r#"<smile id="workshop"><nodes>
    <cpt id="fault"><state id="no"/><state id="yes"/><probabilities>0.8 0.2</probabilities></cpt>
    <decision id="test"><state id="skip"/><state id="run"/></decision>
    <cpt id="result"><state id="pass"/><state id="fail"/><parents>test fault</parents><probabilities>1 0 1 0 0.9 0.1 0.2 0.8</probabilities></cpt>
    <decision id="repair"><state id="no"/><state id="yes"/><parents>test result</parents></decision>
    <cpt id="works"><state id="no"/><state id="yes"/><parents>fault repair</parents><probabilities>0 1 0 1 1 0 0.1 0.9</probabilities></cpt>
    <utility id="gain"><parents>works repair test</parents><utilities>0 -1 -30 -31 100 99 70 69</utilities></utility>
    </nodes></smile>"#;

#[test]
fn each_step_has_the_action_that_its_posteriors_make_best() {
    let folder = Folder::new();
    folder.write(
        "steps.csv",
        "temperature,current,action\n5,0.8,buzz\n11,1.7,\n12,1.8,\n99,,\n17,0,\n19,0,\n20,0,\n",
    );
    let worth = [
        [0., -5., -40.],
        [-20., -6., -45.],
        [-200., -150., -42.],
        [-220., -150., -60.],
    ];
    // A node whose state is the joint state of the two faults.
    let both = r#"<deterministic id="both" dynamic="plate"><state id="a"/><state id="b"/><state id="c"/><state id="d"/>
        <parents>compressor door</parents><resultingstates>a b c d</resultingstates></deterministic></nodes>"#;
    folder.write(
        "fridge.xdsl",
        examples::source("fridge")
            .unwrap()
            .replace("</nodes>", both),
    );
    let mut taken = Vec::new();
    for flags in ["", "--smooth", "--ahead 7", "--engine c"] {
        let run = folder.run(&format!(
            "filter fridge.xdsl --cases steps.csv --svg steps.svg {flags}"
        ));
        let lines = Vec::from_iter(
            run.stdout
                .lines()
                .map(|line| serde_json::from_str::<Value>(line).unwrap()),
        );
        assert!(
            lines.len() == 7 && lines[3].get("actions").is_none(),
            "{flags}"
        );
        for line in lines.iter().filter(|line| line.get("error").is_none()) {
            let joint = numbers(&line["marginals"]["both"]);
            let exact =
                [0, 1, 2].map(|action| (0..4).map(|at| joint[at] * worth[at][action]).sum::<f64>());
            assert_numbers(&line["expected_utility"], &exact, 1e-12);
            let best = line["actions"]["action"].as_str().unwrap();
            let own = line["expected_utility"]["action"][best].as_f64().unwrap();
            assert!(exact.iter().all(|&other| own >= other - 1e-9));
            assert!(line["marginals"].get("action").is_none());
            taken.push(best.to_owned());
        }
        assert!(folder.read("steps.svg").contains("start_backup"));
    }
    taken.sort();
    taken.dedup();
    assert_eq!(taken.len(), 3);
}

#[test]
fn a_decision_that_feeds_the_next_step_is_an_input() {
    let folder = Folder::new();
    folder.write("fridge.xdsl", with_feedback());
    folder.write(
        "steps.csv",
        "current,action\n0,buzz\n0,start_backup\n0,carry_on\n",
    );
    let lines = folder.run("filter fridge.xdsl --cases steps.csv").lines();
    let given =
        "-e current=0 -e current_1=0 -e current_2=0 -e action=buzz -e action_1=start_backup";
    let unrolled = folder.json(&format!("query fridge.xdsl {given} --targets compressor_2"));
    assert_numbers(
        &lines[2]["marginals"]["compressor"],
        &numbers(&unrolled["marginals"]),
        1e-12,
    );
    assert!(lines[2].get("actions").is_none());
    // The first step's findings do not depend on its action.
    let idle = 0.995 * (0.98 * 0.55 + 0.02 * 0.1) + 0.005 * 0.9;
    assert_numbers(&lines[0]["ln_pr_evidence"], &[f64::ln(idle)], 1e-12);

    folder.write("blind.csv", "current\n0\n");
    assert!(
        folder
            .run("filter fridge.xdsl --cases blind.csv")
            .stderr
            .contains("equally likely")
    );
    assert!(
        folder
            .run("emit-c fridge.xdsl -o c")
            .stderr
            .contains("is an input")
    );
    for command in [
        "filter fridge.xdsl --cases steps.csv",
        "emit-c fridge.xdsl -o c",
        "build fridge.xdsl -o core",
    ] {
        folder.refuses(
            &format!("{command} --targets action"),
            &["feeds the next step"],
        );
    }
}

#[test]
fn what_one_pass_cannot_choose_is_refused_with_the_reason() {
    let folder = Folder::new();
    folder.write("w.xdsl", WORKSHOP);
    folder.write("huge.xdsl", WORKSHOP.replace("-31", "-1e99"));
    for (flags, reason) in [
        ("w.xdsl", "several decisions"),
        ("w.xdsl --targets test", "is chosen after it"),
        ("w.xdsl --targets repair", "whose action is not given"),
        (
            "w.xdsl --targets repair --observable test,works",
            "comes after the decision",
        ),
        (
            "w.xdsl --targets repair,works --observable test",
            "comes after the decision",
        ),
        (
            "w.xdsl --targets repair --observable test,repair",
            "observable too",
        ),
        (
            "w.xdsl --targets fault --observable result",
            "whose action is not given",
        ),
        ("w.xdsl --targets repair --observable test --mpe", "--mpe"),
        (
            "w.xdsl --targets repair --observable test --outputs all",
            "parameters",
        ),
        (
            "huge.xdsl --targets repair --observable test",
            "cannot weigh",
        ),
        (
            "w.xdsl --targets repair --observable test --outputs val",
            "--outputs val",
        ),
        (
            "w.xdsl --targets repair --observable test --order fault,test,result,repair,works",
            "order of its own",
        ),
        ("w.xdsl --targets gain", "is a utility"),
        ("fridge --slices 2", "several decisions"),
        ("fridge --reading door=4", "no intervals"),
        (
            "fridge --reading current=8 --observable door",
            "not observable",
        ),
        (
            "fridge --reading current=8 --reading current=9",
            "two readings",
        ),
    ] {
        folder.refuses(&format!("emit-c {flags} -o c"), &[reason]);
    }
    folder.write(
        "flat.xdsl",
        examples::source("fridge")
            .unwrap()
            .replace("-150", "150")
            .replace(" -5 ", " 5 ")
            .replace(" -6 ", " 6 "),
    );
    assert!(
        folder
            .run("emit-c flat.xdsl -o flat")
            .stderr
            .contains("whatever happens")
    );
    let last = folder.json("emit-c w.xdsl --observable test,result -o c");
    assert!(last["action_margin"].as_f64().unwrap() < 1e-3);
}

#[test]
fn a_rare_large_gain_and_a_terminal_utility_leave_a_steps_utilities_whole() {
    let folder = Folder::new();
    folder.write(
        "m.xdsl",
        r#"<smile id="m"><nodes>
        <cpt id="x" dynamic="plate"><state id="usual"/><state id="jackpot"/><probabilities>1 1e-20</probabilities></cpt>
        <cpt id="y" dynamic="plate"><state id="lo"/><state id="hi"/><probabilities>0.5 0.5</probabilities></cpt>
        <decision id="last" dynamic="terminal"><state id="a"/><state id="b"/><parents>y</parents></decision>
        <decision id="d" dynamic="plate"><state id="run"/><state id="fix"/></decision>
        <utility id="u" dynamic="plate"><parents>x d</parents><utilities>-3 -2 1e20 1e20</utilities></utility>
        <utility id="guess" dynamic="terminal"><parents>y d</parents><utilities>8 0 0 4</utilities></utility>
        <utility id="fee" dynamic="terminal"><parents>last</parents><utilities>0 -1</utilities></utility>
        </nodes></smile>"#,
    );
    folder.write("y.csv", "y\nlo\n");
    let step = &folder
        .run("filter m.xdsl --cases y.csv --targets d")
        .lines()[0];
    assert_numbers(&step["expected_utility"], &[-2.0, -1.0], 1e-12);
    // The terminal decision sees `y`, but only after the slice's own.
    let plan = folder.run("decide m.xdsl --slices 1 --json");
    assert_numbers(&plan.json()["meu"], &[2.0], 1e-12);
    assert_eq!(plan.stderr, "");
}
