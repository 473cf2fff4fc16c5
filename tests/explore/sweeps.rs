use serde_json::{Value, json};
use valpd_circuits::testing::corpus;

use crate::run::Folder;
use crate::{HOSTILE, HOSTILE_FILE, points};

const DESIGN_KEYS: [&str; 11] = [
    "format_version",
    "ops",
    "pes",
    "lanes",
    "interleave",
    "latency_cycles",
    "cycles_per_query",
    "utilization",
    "format",
    "error_bound",
    "estimate",
];

fn number(point: &Value, pointer: &str) -> f64 {
    point.pointer(pointer).and_then(Value::as_f64).unwrap()
}

fn costs(point: &Value) -> [f64; 4] {
    let mhz = number(point, "/estimate/mhz");
    [
        number(point, "/cycles_per_query") / mhz,
        number(point, "/latency_cycles") / mhz,
        number(point, "/estimate/luts"),
        number(point, "/error_bound"),
    ]
}

/// Works the front out again from the design keys.
fn assert_front(sweep: &Value, is_feasible: impl Fn(&Value) -> bool) {
    for point in points(sweep) {
        let beats = |other: &Value| {
            let no_worse = costs(other).iter().zip(costs(point)).all(|(&a, b)| a <= b);
            other["device"] == point["device"]
                && is_feasible(other)
                && no_worse
                && costs(other) != costs(point)
        };
        assert_eq!(
            point["pareto"],
            is_feasible(point) && !points(sweep).iter().any(beats),
            "{point}"
        );
    }
    assert!(points(sweep).iter().any(|point| point["pareto"] == true));
}

fn assert_rebuilds(folder: &Folder, point: &Value) {
    let words: Vec<_> = point["arguments"]
        .as_array()
        .unwrap()
        .iter()
        .map(|word| word.as_str().unwrap())
        .collect();
    let design = folder
        .run_with("", &[&words[..], &["-o", "rebuilt", "--json"]].concat())
        .json();
    for key in DESIGN_KEYS {
        assert!(
            !design[key].is_null() && design[key] == point[key],
            "{key} of {point}"
        );
    }
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn hepar2_gets_a_hundred_points_and_its_files() {
    let corpus = corpus();
    let (folder, network) = (Folder::new(), corpus.join("networks/hepar2.bif"));
    let sweep = folder
        .run_with(
            "explore --device ecp5-45k -o out --json",
            &[network.to_str().unwrap()],
        )
        .json();
    assert!(points(&sweep).len() >= 100);
    let fits = |point: &Value| {
        [("luts", 43848.0), ("brams", 108.0), ("dsps", 72.0)]
            .iter()
            .all(|(key, limit)| number(&point["estimate"], &format!("/{key}")) <= *limit)
    };
    assert!(
        points(&sweep)
            .iter()
            .all(|point| point["fits"] == fits(point))
    );
    assert!(points(&sweep).iter().any(|point| !fits(point)));
    assert_front(&sweep, fits);
    assert_rebuilds(
        &folder,
        points(&sweep)
            .iter()
            .rfind(|point| point["pareto"] == true)
            .unwrap(),
    );
    assert!(
        ["json", "csv", "html"]
            .iter()
            .all(|kind| folder.path(&format!("out/sweep.{kind}")).is_file())
    );
}

#[test]
fn each_device_has_its_front_among_the_points_that_meet_the_constraints() {
    let folder = Folder::new();
    let line = "explore sensor_node --device ice40-up5k,ecp5-25k --pes 1,2,4 --max-luts 6000 --max-error 2e-3 -o out";
    let sweep = folder.json(line);
    let meets = |point: &Value| {
        number(point, "/estimate/luts") <= 6000.0 && number(point, "/error_bound") <= 2e-3
    };
    assert!(
        points(&sweep)
            .iter()
            .all(|point| point["meets_constraints"] == meets(point))
    );
    assert_front(&sweep, |point| point["fits"] == true && meets(point));
    assert_eq!(
        sweep,
        serde_json::from_str::<Value>(&folder.read("out/sweep.json")).unwrap()
    );

    let mut csv = csv::Reader::from_path(folder.path("out/sweep.csv")).unwrap();
    let rows: Vec<std::collections::HashMap<String, String>> =
        csv.deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), points(&sweep).len());
    for (row, point) in rows.iter().zip(points(&sweep)) {
        assert_eq!(row["estimated_luts"], point["estimate"]["luts"].to_string());
        assert_eq!(row["pareto"], point["pareto"].to_string());
    }
    let run = folder.run(line);
    for design in sweep["recommended"].as_array().unwrap() {
        let point = points(&sweep)
            .iter()
            .find(|point| point["id"] == design["id"]);
        assert!(meets(point.unwrap()), "{design}");
    }
    assert!(
        run.text().contains("~ marks an estimate")
            && run.text().contains("valpd build sensor_node")
    );
}

#[test]
fn a_goal_builds_the_point_that_the_sweep_calls_best() {
    let folder = Folder::new();
    let sweep = folder.json("explore sensor_node --device ecp5-25k");
    assert!(
        folder
            .path("rtl-out/sensor_node-sweep/sweep.html")
            .is_file()
    );
    for goal in ["throughput", "latency", "area"] {
        let is_best = |point: &&Value| point["best_for"].as_array().unwrap().contains(&json!(goal));
        let best = points(&sweep).iter().find(is_best).unwrap();
        let design = folder.json(&format!(
            "build sensor_node --device ecp5-25k --goal {goal}"
        ));
        assert!(
            DESIGN_KEYS.iter().all(|&key| design[key] == best[key]),
            "{design} {best}"
        );
    }
}

#[test]
fn commands_keep_every_circuit_flag_and_any_name() {
    let folder = Folder::new();
    folder.write(HOSTILE_FILE, HOSTILE);
    let line = "explore --pes 2 --lanes 3 --interleave 1,2 --fraction-bits 9,20 --posteriors --outputs all --effort 2 --seed 5 -o out --json";
    let sweep = folder
        .run_with(
            line,
            &[HOSTILE_FILE, "--observable=-a $(b)", "--targets", "c"],
        )
        .json();
    assert_eq!(points(&sweep).len(), 4);
    points(&sweep)
        .iter()
        .for_each(|point| assert_rebuilds(&folder, point));

    let mut csv = csv::Reader::from_path(folder.path("out/sweep.csv")).unwrap();
    let column = (csv.headers().unwrap().iter()).position(|heading| heading == "command");
    let command = csv.records().next().unwrap().unwrap()[column.unwrap()].to_owned();
    let built = crate::routes::shell(&folder, &format!("{command} -o shell --json"));
    assert_eq!(built.json()["ops"], points(&sweep)[0]["ops"]);
    assert!(!folder.path("taken").exists());
}

#[test]
fn when_nothing_meets_the_constraints_the_binding_one_is_named() {
    let folder = Folder::new();
    let line = "explore figure5 --device ecp5-25k --pes 1,2 --max-luts 20000 --max-latency-cycles 5 -o out";
    let run = folder.run_with(line, &["--json"]);
    let sweep: Value = serde_json::from_str(&run.stdout).unwrap();
    let least = points(&sweep)
        .iter()
        .map(|point| number(point, "/latency_cycles"))
        .fold(f64::MAX, f64::min);
    assert_eq!(
        sweep["binding"],
        json!([{"constraint": "--max-latency-cycles", "limit": 5.0, "value": least}])
    );
    assert!(
        points(&sweep)
            .iter()
            .any(|point| point["id"] == sweep["nearest"])
    );
    assert!(points(&sweep).iter().all(|point| point["pareto"] == false));
    assert!(
        run.status == 1 && run.stderr.contains("--max-latency-cycles 5 binds"),
        "{run:?}"
    );
    assert!(
        run.stderr.contains("nearest point is valpd build figure5")
            && !run.stderr.contains("--max-luts")
    );

    let run = folder.run("explore figure5 --device ecp5-25k --pes 1 --lanes 29,40 -o out");
    assert!(
        run.status == 1
            && run
                .stderr
                .contains("28 DSPs bind, where the nearest point has 29"),
        "{run:?}"
    );
}

#[test]
fn other_files_are_not_overwritten() {
    let folder = Folder::new();
    folder.write("sweep.csv", "mine");
    folder.refuses("explore figure5 -o .", &["sweep.csv", "another folder"]);
    folder.write("sweep.json", "[1]");
    folder.refuses("explore figure5 -o .", &["sweep.json is not a sweep"]);
    assert_eq!(
        [folder.read("sweep.csv"), folder.read("sweep.json")],
        ["mine", "[1]"]
    );

    folder.run("build figure5 -o design").text();
    folder.refuses(
        "report design -o design/figure5.v",
        &["would be overwritten"],
    );
}

#[test]
fn a_stored_sweep_opens_and_a_newer_one_is_refused() {
    let (folder, stored) = (Folder::new(), &crate::read_stored("sweep-1.json"));
    folder.write("sweep.json", stored);
    folder.write("result.json", crate::read_stored("result-1.json"));
    let (sweep, before) = (
        folder.json("merge . result.json"),
        serde_json::from_str::<Value>(stored).unwrap(),
    );
    let measured = |sweep| {
        points(sweep)
            .iter()
            .filter(|point| point["measured"]["mhz"].is_f64())
            .count()
    };
    assert_eq!((measured(&before), measured(&sweep)), (1, 2));
    assert_eq!(
        points(&sweep)[0]["estimate"],
        points(&before)[0]["estimate"]
    );

    folder.write("newer.json", r#"{"format_version": 2}"#);
    folder.refuses("merge . newer.json", &["version 2", "upgrade"]);
    folder.write("sweep.json", r#"{"format_version": 2}"#);
    folder.refuses("merge .", &["version 2", "upgrade"]);
    folder.refuses("explore figure5 -o .", &["version 2", "upgrade"]);
    folder.refuses("merge nowhere", &["missing", "valpd explore"]);
}

#[test]
fn fit_names_the_smallest_device() {
    let folder = Folder::new();
    assert_eq!(folder.json("fit figure5")["smallest_device"], "ice40-up5k");
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn fit_names_a_larger_device_or_why_none() {
    let folder = Folder::new();
    let corpus = corpus();
    for (file, smallest) in [
        ("hepar2.bif", json!("gw2a-18")),
        ("pigs.bif.gz", Value::Null),
    ] {
        let network = corpus.join("networks").join(file);
        let verdicts = folder
            .run_with("fit --json", &[network.to_str().unwrap()])
            .json();
        assert_eq!(verdicts["smallest_device"], smallest);
        assert!(
            verdicts["devices"][0]["reason"]
                .as_str()
                .unwrap()
                .contains("block RAMs")
        );
    }
}
