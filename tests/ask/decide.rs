//! `decide`, and what the other commands make of an influence diagram.

use std::fs;

use serde_json::{Value, json};
use valpd_circuits::testing::corpus;

use crate::run::{Folder, assert_numbers, numbers};

/// With the manual's diagram as `b.xdsl`.
fn bearing() -> Folder {
    let page = include_str!("../../docs/reference/decisions.md");
    let (folder, block) = (Folder::new(), page.split("```").nth(1).unwrap());
    folder.write("b.xdsl", block.strip_prefix("xml\n").unwrap());
    folder
}

#[test]
fn the_next_action_and_the_policy_follow_the_evidence() {
    let folder = bearing();
    let run = folder.run("decide b.xdsl --json");
    let found = run.json();
    assert_eq!(
        (&*run.stderr, &found["actions"]),
        ("", &json!({"test": "listen"}))
    );
    assert_numbers(&found["meu"], &[-16.8], 1e-12);
    assert_numbers(&found["expected_utility"]["test"], &[-30.0, -16.8], 1e-12);
    let rule =
        |test, noise, action| json!({"when": {"test": test, "noise": noise}, "action": action});
    let rules = [
        rule("skip", "unheard", "run"),
        rule("listen", "quiet", "run"),
        rule("listen", "loud", "replace"),
    ];
    let policy = json!({"given": ["test", "noise"], "situations": 6, "rules": rules});
    assert_eq!(found["policy"]["service"], policy);

    let waiting = folder.json("decide b.xdsl -e test=listen");
    assert_eq!(waiting["awaited"], json!(["noise"]));
    assert_numbers(&waiting["meu"], &[-16.8], 1e-12);
    assert_numbers(
        &waiting["expected_utility"]["service"],
        &[-35.0, -45.0],
        1e-12,
    );
    assert!(
        folder
            .run("decide b.xdsl -e test=listen")
            .text()
            .contains("without waiting for noise")
    );

    let done = folder.json("decide b.xdsl -e test=skip -e service=run --likelihood wear=3,17");
    assert_eq!([&done["actions"], &done["policy"]], [&json!({}); 2]);
    assert_numbers(&done["meu"], &[-100.0], 1e-12);
    // Both actions cost 40 at odds of 4 to 1.
    let tied = folder.json("decide b.xdsl -e test=skip --likelihood wear=0.6,0.85");
    assert_eq!(tied["actions"]["service"], "run");
}

#[test]
fn what_cannot_be_decided_is_refused_with_a_remedy() {
    let folder = bearing();
    folder.refuses("decide figure5", &["needs-diagram", "valpd query"]);
    folder.refuses(
        "decide b.xdsl -e noise=loud",
        &["depends on the decision", "taken"],
    );
    folder.refuses("decide b.xdsl --likelihood test=1,2", &["several actions"]);
    folder.refuses(
        "decide b.xdsl -e wear=ok -e test=skip -e noise=loud",
        &["zero (test=skip, noise=loud)"],
    );
    folder.refuses("decide b.xdsl --engine simulator", &["needs a design"]);
}

#[test]
fn each_row_gets_a_line() {
    let folder = bearing();
    folder.write("c.csv", "test,noise\nlisten,loud\nskip,loud\n,loud\n,\n");
    let run = folder.run("decide b.xdsl --cases c.csv");
    let lines = run.lines();
    assert_eq!(lines[0]["actions"], json!({"service": "replace"}));
    assert!(lines[1]["error"].is_string() && lines[2]["error"].is_string() && run.status == 1);
    assert_eq!(
        (&lines[3]["row"], &lines[3]["actions"]),
        (&json!(5), &json!({"test": "listen"}))
    );
}

#[test]
fn a_design_decides_on_its_engine_and_hides_its_helpers() {
    let folder = bearing();
    folder
        .run("build b.xdsl --pes 1 --observable test,noise --targets service,wear -o d")
        .text();
    let evidence = "-e test=listen -e noise=loud";
    for engine in ["simulator", "c", "reference"] {
        let found = folder.json(&format!("decide d {evidence} --engine {engine}"));
        assert_eq!(found["actions"], json!({"service": "replace"}));
        assert_numbers(
            &found["expected_utility"],
            &[-5.0 - 27.0 / 0.22, -45.0],
            1e-3,
        );
        let asked =
            format!("query d {evidence} --engine {engine} --derivatives --rounding --svg q.svg");
        let (text, keys) = (folder.run(&asked), folder.json(&asked));
        assert!(!format!("{}{keys}{}", text.text(), folder.read("q.svg")).contains("regret"));
    }
    assert_numbers(
        &folder.json("decide d --engine reference")["meu"],
        &[-16.8],
        1e-12,
    );
    folder.refuses("decide d", &["action that was taken at \"test\""]);
    folder.refuses(
        "decide d -e test=skip -e service=run",
        &["chooses the action"],
    );
    assert!(
        folder
            .run("decide d -e test=listen")
            .stderr
            .contains("acts at once")
    );
    assert!(!folder.run("query d -e nothing=1").stderr.contains("regret"));
    let found = folder.json("inspect d --variables");
    assert!(found["indicators"] == 9 && !found.to_string().contains("regret"));
    folder.run("report d").text();
    let page = folder.read("d/report.html");
    assert!(page.contains("data-kind=\"utility\"") && !page.contains("regret of"));
}

#[test]
fn an_even_prior_passes_for_nothing_and_is_told_where_it_counts() {
    let folder = bearing();
    let warnings = |line: &str| {
        let run = folder.run(line);
        run.text();
        ["equally likely", "1/n"].map(|words| run.stderr.matches(words).count())
    };
    assert_eq!(warnings("query b.xdsl"), [1, 0]);
    assert_eq!(warnings("query b.xdsl -e test=listen"), [0, 1]);
    assert_eq!(warnings("query b.xdsl --targets wear"), [0, 0]);
    assert_eq!(warnings("sensitivity b.xdsl --target noise=loud"), [1, 0]);
    assert_eq!(
        warnings("sensitivity b.xdsl --target noise=loud -e test=listen"),
        [0, 0]
    );
    let names = |value: &Value| Vec::from_iter(value.as_object().unwrap().keys().cloned());
    assert_eq!(
        names(&folder.json("query b.xdsl")["marginals"]),
        ["wear", "noise"]
    );
    let slopes = folder.json("sensitivity b.xdsl --target noise=loud");
    assert_eq!(names(&slopes["covarying"]), ["wear", "noise"]);
    let changes =
        folder.json("tune b.xdsl --target noise=unheard --below noise=quiet")["changes"].clone();
    assert!(
        changes[0].is_object()
            && changes
                .as_array()
                .unwrap()
                .iter()
                .all(|c| c["variable"] != "test")
    );
    for line in [
        "query b.xdsl --targets test",
        "sensitivity b.xdsl --target test=skip",
        "sensitivity b.xdsl --parameter test=skip",
        "tune b.xdsl --target test=skip --below test=listen",
    ] {
        folder.refuses(line, &["is a decision", "valpd decide"]);
    }
    let found = folder.json("inspect b.xdsl");
    assert_eq!(
        found["decisions"]["service"],
        json!({"actions": ["run", "replace"], "knows": ["test", "noise"]})
    );
    assert_eq!(
        found["utilities"]["fee"],
        json!({"parents": ["test"], "weight": 1.0})
    );
}

#[test]
fn learning_and_tuning_write_the_whole_diagram_or_refuse() {
    let folder = bearing();
    folder.write("c.csv", "test,wear\nskip,ok\nskip,ok\nskip,ok\nskip,worn\n");
    folder.refuses("learn b.xdsl c.csv -o out.bif", &["only as XDSL"]);
    let learned = folder.json("learn b.xdsl c.csv -o out.xdsl --restarts 1");
    // The actions stay equally likely, though the cases took only one.
    let likelihood = 4.0 * 0.5f64.ln() + 3.0 * 0.75f64.ln() + 0.25f64.ln();
    assert!((numbers(&learned["log_likelihood"]).pop().unwrap() - likelihood).abs() < 1e-9);
    let found = folder.json("decide out.xdsl -e test=skip");
    assert_numbers(&found["expected_utility"], &[-50.0, -40.0], 1e-9);
    folder
        .run("tune b.xdsl --target wear=ok --below wear=worn -o out.xdsl")
        .text();
    let found = folder.json("decide out.xdsl -e test=skip");
    assert_numbers(&found["expected_utility"], &[-100.0, -40.0], 1e-9);
}

#[test]
fn dynamic_diagrams_are_planned_over_their_slices_and_written_in_their_form() {
    let folder = Folder::new();
    folder.write("d.xdsl", r#"<smile id="d"><nodes>
        <cpt id="x" dynamic="plate"><state id="a"/><state id="b"/><probabilities>1 0</probabilities></cpt>
        <decision id="d" dynamic="plate"><state id="stay"/><state id="go"/><parents>x</parents></decision>
        <utility id="u" dynamic="plate"><parents>x d</parents><utilities>0 -1 3 2</utilities></utility>
        <mau id="m" dynamic="terminal"><parents>u</parents><weights>2</weights></mau></nodes>
        <dynamic numslices="3"><cpt id="x" order="1"><parents>x d</parents>
        <probabilities>1 0 0 1 0 1 1 0</probabilities></cpt></dynamic></smile>"#);
    folder.write(
        "d.oobn",
        r#"class d { node x { states = ("a" "b"); } temporal p : x {}
        decision d { states = ("a" "b"); } utility u {}
        potential (p) { data = (1 0); } potential (x | p) { data = (0 1 1 0); }
        potential (d | x) {} potential (u | x d) { data = (0 -1 3 2); } }"#,
    );
    folder.write("c.csv", "x\n?\n");
    for (name, meu) in [("d.xdsl", 2.0 * (3.0 * 49.0 - 1.0)), ("d.oobn", 75.0)] {
        folder
            .run(&format!("learn {name} c.csv -o out-{name}"))
            .text();
        for file in [name, &format!("out-{name}")] {
            assert_numbers(
                &folder.json(&format!("decide {file} --slices 50"))["meu"],
                &[meu],
                1e-12,
            );
        }
    }
}

#[test]
fn a_picture_has_boxes_diamonds_dashes_and_the_best_action() {
    let folder = bearing();
    folder.run("decide b.xdsl --svg b.svg").text();
    let svg = folder.read("b.svg");
    let count = |words| svg.matches(words).count();
    assert_eq!(
        [
            count("data-kind=\"decision\""),
            count("data-kind=\"utility\"")
        ],
        [2, 2]
    );
    let row = |name: &str| {
        svg.lines()
            .find(|line| line.starts_with(&format!("<g><title>{name}<")))
            .unwrap()
    };
    assert!(row("listen").contains(">-16.8<") && row("listen").contains("<rect"));
    assert!(row("skip").contains(">-30<") && !row("skip").contains("<rect"));
    assert_eq!(count("stroke-dasharray"), 2);
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn real_diagrams_give_their_expected_utilities() {
    let (folder, corpus, mut checked) = (Folder::new(), corpus(), 0);
    let decide = |path: &std::path::Path| {
        folder
            .run_with("decide --json", &[path.to_str().unwrap()])
            .json()
    };
    for entry in fs::read_dir(corpus.join("decisions")).unwrap() {
        let path = entry.unwrap().path();
        let Ok(expected) = fs::read(path.with_extension("expected.json")) else {
            continue;
        };
        let (found, expected) = (
            decide(&path),
            serde_json::from_slice::<Value>(&expected).unwrap(),
        );
        for key in ["meu", "expected_utility"]
            .into_iter()
            .filter(|key| !expected[key].is_null())
        {
            assert_numbers(&found[key], &numbers(&expected[key]), 1e-8);
        }
        checked += 1;
    }
    assert!(checked >= 5);
    let twin = decide(&corpus.join("decisions/robot-unrolled.xdsl"));
    assert_numbers(
        &decide(&corpus.join("time/robot.xdsl"))["meu"],
        &numbers(&twin["meu"]),
        1e-12,
    );
    assert!(decide(&corpus.join("time/rover.xdsl"))["meu"].is_number());
}
