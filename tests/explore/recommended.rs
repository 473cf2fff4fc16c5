use serde_json::{Value, json};

use crate::points;
use crate::run::Folder;

const SWEEP: &str = "explore sensor_node --device ecp5-25k --pes 1,4 --interleave 1 -o out";

#[test]
fn a_few_designs_are_recommended_with_reasons_and_the_rest_is_behind_a_flag() {
    let folder = Folder::new();
    let sweep = folder.json(SWEEP);
    let recommended = sweep["recommended"].as_array().unwrap();
    let purposes = Vec::from_iter(recommended.iter().map(|design| &design["best_for"][0]));
    assert_eq!(purposes, ["latency", "throughput", "area", "accuracy"]);
    let [fastest, busiest, smallest, most_exact] = [0, 1, 2, 3].map(|at| {
        let is_it = |point: &&Value| point["id"] == recommended[at]["id"];
        points(&sweep).iter().find(is_it).unwrap()
    });
    for (point, goal) in [fastest, busiest, smallest].iter().zip(purposes) {
        assert_eq!(point["best_for"], json!([goal]));
    }
    let luts = |point: &Value| point["estimate"]["luts"].as_f64().unwrap();
    let is_long = |point: &&Value| point["id"].as_str().unwrap().contains("m23");
    assert!(is_long(&most_exact));
    assert!((points(&sweep).iter().filter(is_long)).all(|point| luts(point) >= luts(most_exact)));
    let latency = |point: &Value| point["estimated_latency_us"].as_f64().unwrap();
    let comparison = format!(
        "answers {:.1} times as fast, for {:.1} times the LUTs",
        latency(smallest) / latency(fastest),
        luts(fastest) / luts(smallest)
    );
    let reason = recommended[0]["reason"].as_str().unwrap();
    assert!(reason.contains(&comparison), "{reason}");

    let short = folder.run(SWEEP).text().to_owned();
    for design in recommended {
        let texts = ["title", "reason", "command"].map(|key| design[key].as_str().unwrap());
        assert!(texts.iter().all(|text| short.contains(text)), "{short}");
    }
    assert!(short.lines().count() < 30 && short.contains("out/sweep.html"));
    assert!(short.contains("--all") && !short.contains("borrowed"));
    assert_eq!(folder.run("merge out").text(), short);
    let rows = |text: &str| text.matches("\necp5-25k ").count();
    assert_eq!(rows(&short), 0);
    for line in [SWEEP, "merge out"] {
        let all = folder.run_with(line, &["--all"]);
        assert_eq!(rows(all.text()), points(&sweep).len());
    }
}

#[test]
fn one_design_that_wins_everything_is_named_once_and_a_device_without_any_is_named() {
    let folder = Folder::new();
    let line = "explore figure5 --device ice40-up5k,ecp5-25k --pes 1 --lanes 12 --interleave 1 --format e8m15";
    let recommended = &folder.json(line)["recommended"];
    assert_eq!(recommended.as_array().unwrap().len(), 1);
    assert_eq!(
        recommended[0]["title"],
        "Fastest answer, highest rate, smallest"
    );
    assert!(folder.run(line).text().contains("No point on ice40-up5k"));
}

#[test]
fn a_sweep_that_was_stored_without_recommendations_gets_them() {
    let (folder, stored) = (Folder::new(), &crate::read_stored("sweep-1.json"));
    assert!(!stored.contains("recommended"));
    folder.write("sweep.json", stored);
    let command = &folder.json("merge .")["recommended"][0]["command"];
    assert!(command.as_str().unwrap().starts_with("valpd build"));
}

#[test]
fn a_clock_that_was_never_measured_is_called_borrowed() {
    let folder = Folder::new();
    for (device, is_borrowed) in [("xc7a35t", true), ("ecp5-25k", false)] {
        let flags = format!("figure5 --device {device} --pes 1 --lanes 1 --interleave 1");
        let [built, explored] = ["build", "explore"]
            .map(|command| folder.run(&format!("{command} {flags} -o {command}")));
        folder.run("report build").text();
        let pages = ["build/report.html", "explore/sweep.html"].map(|page| folder.read(page));
        for text in [built.text(), explored.text(), &pages[0], &pages[1]] {
            assert_eq!(text.contains("borrowed from the ECP5"), is_borrowed);
        }
    }
}

#[test]
fn a_design_that_rounds_more_than_usual_says_so() {
    let folder = Folder::new();
    for (format, is_coarse) in [("e8m11", true), ("e8m15", false)] {
        let line =
            format!("explore figure5 --device ice40-up5k --pes 1 --lanes 1 --format {format}");
        let reason = folder.json(&line)["recommended"][0]["reason"].to_string();
        assert_eq!(reason.contains("error bound"), is_coarse, "{reason}");
    }
}
