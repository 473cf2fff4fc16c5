//! A dynamic network's design: its ports and figures, what is refused, and the other commands on it.

use serde_json::json;

use crate::run::Folder;

const PUMP: &str = "pump --observable load,vibration,flow --targets bearing";

/// So many faults of two states, which all last.
fn lasting_faults(count: usize) -> String {
    let each = |table: &dyn Fn(usize) -> String| String::from_iter((0..count).map(table));
    let first = each(&|at| {
        format!(
            r#"<cpt id="f{at}" dynamic="plate"><state id="no"/><state id="yes"/><probabilities>0.9 0.1</probabilities></cpt>"#
        )
    });
    let later = each(&|at| {
        format!(
            r#"<cpt id="f{at}" order="1"><parents>f{at}</parents><probabilities>0.9 0.1 0 1</probabilities></cpt>"#
        )
    });
    format!(
        r#"<smile version="1.0" id="faults"><nodes>{first}</nodes><dynamic numslices="2">{later}</dynamic></smile>"#
    )
}

#[test]
fn a_filter_shows_its_channels_and_none_of_its_helpers() {
    let folder = Folder::new();
    let one = folder.json(&format!("build {PUMP} -o one --goal throughput"));
    assert_eq!((&one["lanes"], &one["interleave"]), (&json!(1), &json!(1)));
    let ports = &one["named_ports"];
    assert_eq!(ports["channels"], 1);
    assert_eq!(ports["floor"], 0.5f64.powi(100));
    assert_eq!(
        ports["cycles_per_query"].as_f64(),
        ports["cycles_per_step"].as_f64()
    );
    assert!(
        ports["belief"]["variables"]
            .as_array()
            .unwrap()
            .contains(&json!("bearing"))
    );
    let names = ports["variables"].as_object().unwrap().keys();
    assert!(names.into_iter().all(|name| !name.contains('(')));
    assert!(!folder.read("one/pump.vh").contains("VAR_BELIEF"));
    let has_channel_ports = |design: &str| {
        let text = folder.read(&format!("{design}/pump_named.v"));
        let header = text.split(");").next().unwrap().to_owned();
        assert!(header.contains("in_restart"));
        header.contains("in_channel") && header.contains("out_channel")
    };
    folder.json(&format!("build {PUMP} -o named --channels 1"));
    assert!(!has_channel_ports("one") && has_channel_ports("named"));

    let six = folder.json(&format!(
        "build {PUMP} -o six --goal throughput --channels 6 --device ecp5-85k"
    ));
    let rate =
        |design: &serde_json::Value| design["named_ports"]["cycles_per_query"].as_f64().unwrap();
    assert!(
        six["lanes"].as_u64() <= Some(6) && 4.0 * rate(&six) < rate(&one),
        "{six}"
    );

    folder.json("report six");
    assert!(!folder.read("six/report.html").contains("belief)"));
    let variables = folder.json("inspect six --variables");
    assert!(!variables.to_string().contains("belief)"), "{variables}");
    folder.refuses(
        "verify six --exhaustive",
        &["all earlier samples", "--random"],
    );
    let points = folder.json(&format!("explore {PUMP} -o sweep --pes 1,2"))["points"].take();
    let is_single = |point: &serde_json::Value| point["lanes"] == 1 && point["interleave"] == 1;
    assert!(points.as_array().unwrap().iter().all(is_single), "{points}");
    let fits = folder.json(&format!("fit {PUMP} --channels 1024"));
    let devices = fits["devices"].as_array().unwrap();
    assert!(devices.iter().all(|device| device["unrolled"].is_null()));
    assert!(
        devices.iter().any(|device| device["fits"] == false) && !fits["smallest_device"].is_null()
    );
}

#[test]
fn what_a_filter_cannot_do_is_refused_with_a_remedy() {
    let folder = Folder::new();
    folder.write("faults.xdsl", lasting_faults(14));
    for (flags, words) in [
        (
            "pump --architecture unrolled",
            ["cannot filter", "--architecture scheduled"],
        ),
        ("pump --mpe", ["--mpe", "--slices"]),
        ("pump --outputs val", ["--outputs val", "--slices"]),
        ("pump --outputs all", ["--outputs all", "--slices"]),
        (
            "pump --channels 2 --slices 2",
            ["--channels", "is for a filter"],
        ),
        (
            "pump --channels 2 --loadable",
            ["--channels", "named ports"],
        ),
        (
            "pump --channels 2 --program-memory axi",
            ["--channels", "named ports"],
        ),
        ("pump --format e6m17", ["range of e6m17", "--format e8m17"]),
        (
            "faults.xdsl --device ice40-up5k",
            ["16384 joint states", "\"f13\" (2)"],
        ),
    ] {
        folder.refuses(&format!("build {flags}"), &words);
    }
    for flags in ["--loadable", "--program-memory axi"] {
        assert!(folder.json(&format!("build {PUMP} {flags}"))["named_ports"].is_null());
    }
}
