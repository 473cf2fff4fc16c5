//! `valpd filter`, and the static commands on a dynamic network.

use std::fmt::Write;

use serde_json::Value;
use valpd_circuits::testing::corpus;

use crate::run::{Folder, assert_numbers, numbers};

const ROWS: [&str; 5] = [
    "low,calm,normal",
    "high,rough,",
    "high,rough,weak",
    ",,",
    "low,rough,weak",
];

/// A fault with these chances to come and to go in a step, and a sensor with these rows.
fn chain(comes: f64, goes: f64, sensor: &str) -> String {
    let (stays_ok, stays_bad) = (1.0 - comes, 1.0 - goes);
    format!(
        r#"<smile id="chain"><nodes>
        <cpt id="fault" dynamic="plate"><state id="no"/><state id="yes"/><probabilities>1 0</probabilities></cpt>
        <cpt id="lamp" dynamic="plate"><state id="off"/><state id="on"/><parents>fault</parents>
        <probabilities>{sensor}</probabilities></cpt></nodes>
        <dynamic numslices="2"><cpt id="fault" order="1"><parents>fault</parents>
        <probabilities>{stays_ok} {comes} {goes} {stays_bad}</probabilities></cpt></dynamic></smile>"#
    )
}

fn with_rows(rows: &[&str]) -> Folder {
    let folder = Folder::new();
    folder.write(
        "steps.csv",
        format!("load,vibration,flow\n{}\n", rows.join("\n")),
    );
    folder
}

fn lines(folder: &Folder, line: &str) -> Vec<Value> {
    let run = folder.run(line);
    run.text();
    run.lines()
}

/// The bearing in one slice of the unrolled pump, given the first rows; and their logarithm.
fn unrolled(folder: &Folder, given: usize, slice: usize) -> (Vec<f64>, f64) {
    let name = |name: &str, slice| {
        if slice == 0 {
            name.to_owned()
        } else {
            format!("{name}_{slice}")
        }
    };
    let mut line = format!("query pump --slices {}", given.max(slice + 1));
    for (at, row) in ROWS[..given].iter().enumerate() {
        for (column, state) in ["load", "vibration", "flow"]
            .into_iter()
            .zip(row.split(','))
        {
            if !state.is_empty() {
                write!(line, " -e {}={state}", name(column, at)).unwrap();
            }
        }
    }
    let answer = folder.json(&line);
    let marginal = numbers(&answer["marginals"][name("bearing", slice)]);
    (marginal, answer["ln_pr_evidence"].as_f64().unwrap())
}

#[test]
fn filtering_prediction_and_smoothing_are_questions_of_the_unrolled_network() {
    let folder = with_rows(&ROWS);
    let [now, ahead, smooth] = ["", "--ahead 3", "--smooth"]
        .map(|flag| lines(&folder, &format!("filter pump --cases steps.csv {flag}")));
    let mut ln_all = 0.0;
    for at in 0..ROWS.len() {
        assert_eq!(
            (&now[at]["row"], &now[at]["step"]),
            (&(at + 2).into(), &at.into())
        );
        let (right, ln_right) = unrolled(&folder, at + 1, at);
        ln_all += now[at]["ln_pr_evidence"].as_f64().unwrap();
        assert!((ln_all - ln_right).abs() < 1e-12);
        for (found, right) in [
            (&now, right),
            (&ahead, unrolled(&folder, at + 1, at + 3).0),
            (&smooth, unrolled(&folder, ROWS.len(), at).0),
        ] {
            assert_numbers(&found[at]["marginals"]["bearing"], &right, 1e-12);
        }
    }
}

#[test]
fn evidence_for_every_step_holds_in_those_ahead() {
    let folder = with_rows(&[",rough,", ",,"]);
    let [now, ahead] = [0, 1].map(|n| {
        lines(
            &folder,
            &format!("filter pump --cases steps.csv -e load=high --ahead {n}"),
        )
    });
    assert_eq!(ahead[0]["marginals"], now[1]["marginals"]);
}

#[test]
fn every_engine_follows_the_reference() {
    let folder = with_rows(&ROWS);
    let right = lines(&folder, "filter pump --cases steps.csv --targets bearing");
    folder.json("build pump --observable load,vibration,flow --targets bearing --pes 1 -o d");
    for (model, tolerance) in [
        ("pump --targets bearing --engine c", 1e-12),
        ("d --engine reference", 1e-12),
        ("d", 1e-3),
    ] {
        let found = lines(&folder, &format!("filter {model} --cases steps.csv"));
        assert_numbers(&found.into(), &numbers(&right.clone().into()), tolerance);
    }
    assert_eq!(
        folder.json("query d --engine reference"),
        folder.json("query pump")
    );
    for (line, words) in [
        ("query d", "is a filter"),
        ("filter d --cases steps.csv --smooth", "--engine reference"),
        ("filter d --cases steps.csv --floor 1e-9", "has the floor"),
        ("filter d --cases steps.csv --targets sensor", "sensor"),
        ("filter d --cases steps.csv -e sensor=ok", "not observable"),
    ] {
        folder.refuses(line, &[words]);
    }
}

#[test]
fn sequences_may_be_mixed() {
    let folder = with_rows(&ROWS);
    let mut mixed = "load,unit,vibration,flow\n".to_owned();
    for (row, other) in ROWS.iter().zip(ROWS.iter().rev()) {
        for (row, unit) in [(row, "a"), (other, "\"b, 2\"")] {
            writeln!(mixed, "{}", row.replacen(',', &format!(",{unit},"), 1)).unwrap();
        }
    }
    folder.write("mixed.csv", mixed);
    for flag in ["", "--smooth"] {
        let alone = lines(&folder, &format!("filter pump --cases steps.csv {flag}"));
        let both = lines(
            &folder,
            &format!("filter pump --cases mixed.csv --sequence unit {flag}"),
        );
        assert_eq!(both[1]["sequence"], "b, 2");
        for (alone, both) in alone.iter().zip(both.chunks(2)) {
            assert_eq!(
                (&alone["step"], &alone["marginals"]),
                (&both[0]["step"], &both[0]["marginals"])
            );
        }
    }
    folder.refuses("filter pump --cases mixed.csv", &["\"unit\"", "--sequence"]);
}

#[test]
fn a_bad_sample_is_a_step_with_no_findings() {
    let folder = Folder::new();
    // The lamp cannot be on at step 0.
    folder.write("chain.xdsl", chain(0.3, 0.0, "1 0 0.5 0.5"));
    folder.write("gaps.csv", "lamp\n\noff\n\n\noff\n\n");
    folder.write("bad.csv", "lamp\non\noff\npurple\noff,off\noff\n?\n");
    for flag in ["", "--smooth"] {
        let gaps = lines(
            &folder,
            &format!("filter chain.xdsl --cases gaps.csv {flag}"),
        );
        let run = folder.run(&format!("filter chain.xdsl --cases bad.csv {flag}"));
        let says_both = ["probability zero", "purple"].map(|word| run.stderr.contains(word));
        assert_eq!(
            (run.status, says_both, gaps.len()),
            (1, [true; 2], 6),
            "{run:?}"
        );
        for (at, (found, right)) in run.lines().iter().zip(&gaps).enumerate() {
            match at {
                0 | 2 | 3 => assert!(found["error"].is_string() && found["marginals"].is_null()),
                _ => assert_eq!(found, right),
            }
        }
    }
}

#[test]
fn a_belief_comes_back_from_below_any_float_or_from_its_floor() {
    let folder = Folder::new();
    folder.write("chain.xdsl", chain(0.5, 0.0, "0.999 0.001 0.001 0.999"));
    folder.write(
        "steps.csv",
        format!("lamp\n{}{}", "on\n".repeat(200), "off\n".repeat(260)),
    );
    let run = |flags: &str| {
        folder.run(&format!(
            "filter chain.xdsl --cases steps.csv --targets fault {flags}"
        ))
    };
    let no_fault = |line: &Value| line["marginals"]["fault"]["no"].as_f64().unwrap();
    let exact = run("");
    assert!(exact.text().lines().nth(199).unwrap().contains("e-657"));
    assert!(no_fault(&exact.lines()[430]) < 1e-9 && no_fault(&exact.lines()[459]) > 0.99);
    for flags in ["--floor 9.5367431640625e-7", "--floor 9e-7 --engine c"] {
        let floored = run(flags).lines();
        assert!((no_fault(&floored[199]) * 2f64.powi(20) - 1.0).abs() < 1e-5);
        assert!(no_fault(&floored[204]) > 0.99);
        assert_eq!(floored[0]["marginals"]["fault"]["yes"], 0.0);
    }
}

#[test]
fn a_rare_transition_is_warned_of_with_a_format_that_is_right() {
    let folder = Folder::new();
    folder.write("rare.xdsl", chain(1e-6, 0.0, "0.9 0.1 0.2 0.8"));
    let warning = folder.run("build rare.xdsl -o short").stderr;
    assert!(
        warning.contains("\"fault\" has a transition of 1.0e-6"),
        "{warning}"
    );
    let format = warning
        .split("--format ")
        .nth(1)
        .unwrap()
        .split('`')
        .next()
        .unwrap();
    let built = folder.run(&format!(
        "build rare.xdsl --pes 1 --targets fault --format {format} -o long"
    ));
    assert_eq!(built.stderr, "");
    folder.write("one.csv", "lamp\n?\n");
    let found = lines(&folder, "filter long --cases one.csv --ahead 20000");
    let ratio = numbers(&found[0]["marginals"])[1] / (1.0 - (1.0 - 1e-6f64).powi(20_000));
    assert!((ratio - 1.0).abs() < 0.01, "{ratio}");
    assert!(
        folder
            .run("filter short --cases one.csv")
            .stderr
            .contains("too rare")
    );

    // The small number may stand in the tables of the causes, or hold for only one of their states.
    for (cause, later, warned) in [
        (
            "0.999 0.001",
            "1 0 0 1  1 0 0 1  1 0 0 1  0 1 0 1",
            "1.0e-6",
        ),
        (
            "0.5 0.5",
            "0.9 0.1 0 1  0.9 0.1 0 1  0.9999999 1e-7 0 1  0.9 0.1 0 1",
            "1.0e-7",
        ),
    ] {
        let node = |name, rest: &str| {
            format!(
                r#"<cpt id="{name}" dynamic="plate"><state id="no"/><state id="yes"/>{rest}</cpt>"#
            )
        };
        let causes =
            ["a", "b"].map(|name| node(name, &format!("<probabilities>{cause}</probabilities>")));
        let fault = node(
            "fault",
            "<parents>a b</parents><probabilities>1 0 1 0 1 0 1 0</probabilities>",
        );
        let later = format!(
            r#"<cpt id="fault" order="1"><parents>fault</parents><probabilities>{later}</probabilities></cpt>"#
        );
        folder.write(
            "caused.xdsl",
            format!(
                "<smile><nodes>{}{fault}</nodes><dynamic>{later}</dynamic></smile>",
                causes.concat()
            ),
        );
        let warning = folder.run("build caused.xdsl -o caused").stderr;
        assert!(
            warning.contains(&format!("\"fault\" has a transition of {warned}")),
            "{warning}"
        );
    }

    // Two moves that are common enough each, through a state that lasts one step.
    let states = r#"<state id="ok"/><state id="glitch"/><state id="failed"/>"#;
    folder.write("glitch.xdsl", format!(
        r#"<smile><nodes><cpt id="x" dynamic="plate">{states}<probabilities>1 0 0</probabilities></cpt></nodes>
        <dynamic><cpt id="x" order="1"><parents>x</parents>
        <probabilities>0.999 0.001 0  0.999 0 0.001  0 0 1</probabilities></cpt></dynamic></smile>"#
    ));
    let warning = folder.run("build glitch.xdsl -o glitch").stderr;
    assert!(
        warning.contains("\"x\" has a transition of 1.0e-6"),
        "{warning}"
    );

    // A fault that heals at once does not add up.
    folder.write("brief.xdsl", chain(1e-6, 0.5, "0.9 0.1 0.2 0.8"));
    assert_eq!(folder.run("build brief.xdsl -o brief").stderr, "");
}

#[test]
fn the_picture_keeps_a_peak_of_one_step_and_the_users_text() {
    let folder = Folder::new();
    let network = chain(0.5, 0.5, "1 0 0 1").replace("\"yes\"", "\"&lt;yes&gt;\"");
    folder.write("chain.xdsl", network);
    let quiet = "off\n".repeat(2500);
    folder.write("steps.csv", format!("lamp\n{quiet}on\n{quiet}"));
    folder
        .run("filter chain.xdsl --cases steps.csv --svg out.svg")
        .text();
    let svg = folder.read("out.svg");
    assert!(svg.contains("&lt;yes&gt;") && !svg.contains("lamp") && svg.len() < 40_000);
    assert_eq!(svg.matches("80.0V0.0").count(), 1);
    folder.refuses(
        "filter chain.xdsl --cases steps.csv --svg steps.csv",
        &["steps.csv"],
    );
}

#[test]
fn what_cannot_be_filtered_is_refused() {
    let folder = with_rows(&ROWS);
    folder.json("emit-c pump --floor 0.0625 -o c");
    folder.refuses("emit-c pump --floor 0.07 -o c", &["to 6.25e-2"]);
    folder.write("counted.csv", "load,NumCases\nlow,2\n");
    let outside = |at| {
        format!(
            r#"<cpt id="site{at}"><state id="a"/><state id="b"/><probabilities>0.5 0.5</probabilities></cpt>"#
        )
    };
    let wide = format!("<nodes>{}", String::from_iter((0..30).map(outside)));
    folder.write(
        "wide.xdsl",
        chain(0.1, 0.1, "1 0 0 1").replace("<nodes>", &wide),
    );
    folder.write("lamp.csv", "lamp\noff\n");
    for (line, words) in [
        (
            "filter figure5 --cases steps.csv",
            &["plain", "--previous"][..],
        ),
        ("query figure5 --slices 2", &["plain"]),
        (
            "query pump --slices 4000000000",
            &["too many", "valpd filter"],
        ),
        (
            "build pump --slices 2 --floor 1e-9",
            &["--floor is for a filter"],
        ),
        (
            "filter pump --cases steps.csv --slices 2",
            &["leave out --slices"],
        ),
        (
            "filter pump --cases steps.csv --floor 0.5",
            &["6 joint states"],
        ),
        (
            "filter pump --cases steps.csv --smooth --ahead 1",
            &["give one"],
        ),
        (
            "filter pump --cases steps.csv --sequence load",
            &["is a variable"],
        ),
        ("filter pump --cases counted.csv", &["a row is one step"]),
        (
            "filter wide.xdsl --cases lamp.csv",
            &["2147483648 joint states", "\"site29\" (2)"],
        ),
    ] {
        folder.refuses(line, words);
    }
    folder
        .run("filter wide.xdsl --cases lamp.csv --targets fault")
        .text();
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn the_battery_monitor_follows_its_flight() {
    let (folder, monitor) = (Folder::new(), corpus().join("monitor"));
    let read = |file| std::fs::read_to_string(monitor.join(file)).unwrap();
    folder.write("battery.xdsl", read("battery.xdsl"));
    folder.write("flight.csv", read("flight.csv"));
    let found = lines(
        &folder,
        "filter battery.xdsl --cases flight.csv --targets cell,connector,voltmeter,ammeter,action",
    );
    let expected = read("flight.expected.jsonl");
    assert_eq!(found.len(), expected.lines().count());
    for (found, right) in found.iter().zip(expected.lines()) {
        let right: Value = serde_json::from_str(right).unwrap();
        assert_eq!(found["actions"], right["actions"]);
        for key in ["marginals", "ln_pr_evidence", "expected_utility"] {
            assert_numbers(&found[key], &numbers(&right[key]), 1e-9);
        }
    }
}
