//! `--arithmetic log`, in the commands round the core.

use serde_json::Value;

use crate::run::Folder;

const MONITOR: &str =
    "sensor_node --observable idle_voltage,resets,readings --targets battery --effort 0";
const LOG: &str = "--architecture unrolled --arithmetic log";

#[test]
fn what_describes_a_design_names_its_arithmetic() {
    let folder = Folder::new();
    let line = format!("build {MONITOR} {LOG} -o d");
    assert!(folder.run(&line).text().contains("unrolled in logarithms"));
    let design = folder.json(&line);
    assert!(design["arithmetic"] == "log" && design["estimate"]["dsps"] == 0);
    assert!(folder.read("d/datasheet.md").contains("logarithms inside"));
    let rounding = folder.run("query d --rounding");
    assert!(rounding.text().contains("logarithms") && !rounding.text().contains("roundings of"));
    let errors = folder.json("report d")["errors"].clone();
    let bounds = errors
        .as_array()
        .unwrap()
        .iter()
        .map(|one| one["error_bound"].as_f64());
    let bounds = Vec::from_iter(bounds.flatten());
    assert!(
        bounds.len() == 8 && bounds.is_sorted_by(|a, b| a > b),
        "{errors}"
    );
    assert_eq!(bounds[4], design["error_bound"]);
}

#[test]
fn build_and_fit_offer_it_where_floats_are_too_large() {
    let folder = Folder::new();
    let monitor = "sensor_node --observable idle_voltage,resets,humidity_alarm,rssi,noise_floor,packet_loss,readings,self_test --targets battery,probe --effort 0";
    let build = format!("build {monitor} --device ice40-up5k -o d");
    let offer = ["--arithmetic log", "error bound of"];
    folder.refuses(&format!("{build} --architecture unrolled"), &offer);
    let hint = folder.run(&build);
    assert!(
        offer.iter().all(|words| hint.text().contains(words)),
        "{hint:?}"
    );
    // It is no offer if it cannot be as exact as was asked.
    let exact = folder.run(&format!("{build} --architecture unrolled --max-error 1e-5"));
    assert!(
        exact.status != 0 && !exact.stderr.contains(offer[0]),
        "{exact:?}"
    );

    let design = folder.json(&format!("{build} {LOG}"));
    let smallest = &folder.json(&format!("fit {monitor}"))["devices"][0];
    assert!(smallest["unrolled"]["fits"] != true && smallest["log"]["fits"] == true);
    assert_eq!(smallest["log"]["estimate"], design["estimate"]);
    let coarse = &folder.json(&format!("fit {monitor} --max-error 0.2"))["devices"][0]["log"];
    assert!(coarse["estimate"]["luts"].as_u64() < smallest["log"]["estimate"]["luts"].as_u64());
    folder.refuses("fit figure5 --arithmetic log", &["--architecture unrolled"]);
}

#[test]
fn a_sweep_tells_the_arithmetics_apart() {
    let folder = Folder::new();
    let explore = format!("explore {MONITOR} --device ecp5-25k -o sweep");
    let points = |flags: &str| -> Vec<Value> {
        serde_json::from_value(folder.json(&format!("{explore} {flags}"))["points"].take()).unwrap()
    };
    let logs = |flags| {
        points(flags)
            .iter()
            .filter(|point| point["arithmetic"] == "log")
            .count()
    };
    assert_eq!(logs("--architecture unrolled --arithmetic float"), 0);
    assert_eq!(points("--arithmetic log").len(), 3);
    assert_eq!(logs("--fraction-bits 9,17"), 1);
    let both = points("--architecture unrolled --fraction-bits 9");
    let [float, log] = &both[..] else {
        panic!("{both:?}")
    };
    assert!(float["arithmetic"].is_null() && float["id"] != log["id"]);
    assert!(
        log["id"]
            .as_str()
            .unwrap()
            .starts_with("ecp5-25k-unrolled-log-e")
    );
    assert!(folder.read("sweep/sweep.csv").ends_with(",unrolled,log\n"));
    assert!(
        folder
            .read("sweep/sweep.html")
            .contains("logarithms, 9 fraction bits")
    );
    assert_eq!(folder.json("merge sweep")["points"][1]["arithmetic"], "log");

    let bounded = points("--arithmetic log --max-error 0.008");
    assert_eq!(bounded.len(), 4);
    for log in [log, &bounded[3]] {
        let words = log["arguments"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(Value::as_str);
        let design = folder.json(&format!("{} -o d", Vec::from_iter(words).join(" ")));
        for key in [
            "arithmetic",
            "format",
            "latency_cycles",
            "estimate",
            "error_bound",
        ] {
            assert_eq!(design[key], log[key]);
        }
    }
    folder.refuses(
        &format!("{explore} --architecture scheduled --arithmetic log"),
        &["--architecture unrolled"],
    );
}

#[test]
fn an_alarm_gets_floats_and_the_other_targets_keep_their_logarithms() {
    let folder = Folder::new();
    folder.json(
        "build sensor_node --architecture unrolled --arithmetic log --effort 1 --observable idle_voltage,resets,readings \
         --targets battery,probe --alarm battery=weak:0.3:0.1 -o d",
    );
    let named = folder.read("d/sensor_node_named.v");
    let bits = named
        .split(".AS_LOGARITHMS(")
        .nth(1)
        .unwrap()
        .split(['b', ')'])
        .nth(1)
        .unwrap();
    assert!(bits.contains('1') && bits.ends_with('0'), "{bits}");
    assert_eq!(folder.json("verify d --random 4")["mismatches"], 0);
}
