//! `--architecture unrolled`, from `build` to the other commands.

use serde_json::Value;

use crate::in_checkout;
use crate::run::{Folder, assert_numbers, numbers};

const MONITOR: &str = "sensor_node --observable idle_voltage,resets,humidity_alarm,readings,self_test --targets battery,probe";
const EVIDENCE: &str = "-e resets=brownout -e readings=offset";

fn built(flags: &str) -> (Folder, Value) {
    let folder = Folder::new();
    let design = folder.json(&format!(
        "build {MONITOR} --architecture unrolled {flags} -o d"
    ));
    (folder, design)
}

#[test]
fn it_answers_in_every_cycle_behind_the_scheduled_core_s_ports() {
    let (folder, design) = built("--alarm battery=weak:0.3");
    let scheduled = folder.json(&format!("build {MONITOR} --alarm battery=weak:0.3 -o s"));
    assert_eq!(
        (&design["architecture"], &design["cycles_per_query"]),
        (&"unrolled".into(), &1.0.into())
    );
    assert_eq!(
        design["latency_cycles"],
        design["named_ports"]["latency_cycles"]
    );
    let ports = |name: &str| {
        let text = folder.read(&format!("{name}/sensor_node_named.v"));
        text[text.find("module sensor_node_named").unwrap()..text.find("\n);").unwrap()].to_owned()
    };
    assert_eq!(ports("d"), ports("s"));
    assert_eq!(
        design["named_ports"]["variables"],
        scheduled["named_ports"]["variables"]
    );
}

#[test]
fn queries_agree_with_the_reference_within_the_bound() {
    let (folder, design) = built("--posteriors");
    let ask = |engine| {
        folder.json(&format!("query d {EVIDENCE} --engine {engine}"))["marginals"]["probe"].clone()
    };
    let exact = numbers(&ask("reference"));
    for engine in ["simulator", "verilator"] {
        assert_numbers(
            &ask(engine),
            &exact,
            design["error_bound"].as_f64().unwrap(),
        );
    }
}

#[test]
fn exhaustive_tries_every_combination_on_either_core() {
    let (folder, _) = built("");
    folder.json(&format!("build {MONITOR} --pes 1 -o s"));
    for design in ["d", "s"] {
        let report = folder.json(&format!("verify {design} --exhaustive --random 0"));
        assert_eq!(
            (&report["combinations"], &report["mismatches"]),
            (&432.into(), &0.into())
        );
        assert!(report["cases"].as_u64().unwrap() > 432);
        let at = &report["combinations_at"];
        assert_eq!(at["pipeline"].as_u64(), (design == "d").then_some(432));
        for ports in ["stream_ports", "named_ports", "integer_registers"] {
            assert_eq!(at[ports], 432, "{ports}");
        }
    }
    folder.json("build sensor_node --pes 1 -o all");
    folder.refuses("verify all --exhaustive", &["combinations", "--random"]);
}

#[test]
fn only_exhaustive_finds_a_fault_that_needs_one_combination() {
    let folder = Folder::new();
    let sensors =
        "idle_voltage,resets,humidity_alarm,rssi,noise_floor,packet_loss,readings,self_test";
    folder.json(&format!(
        "build sensor_node --architecture unrolled --observable {sensors} --targets battery -o d"
    ));
    let finding = |(at, name)| format!("in_{name}_known && in_{name} == {}", at % 2);
    let rare = sensors.split(',').enumerate().map(finding);
    let spoiled = format!(
        "in_valid && !({})}};",
        rare.collect::<Vec<_>>().join(" && ")
    );
    let file = "d/sensor_node_pipeline.v";
    folder.write(file, folder.read(file).replace("in_valid};", &spoiled));
    assert_eq!(folder.json("verify d --random 1")["mismatches"], 0);
    let run = folder.run("verify d --random 1 --exhaustive");
    assert!(
        run.status == 1 && run.stderr.contains("m_axis_tvalid"),
        "{run:?}"
    );
}

#[test]
fn what_it_cannot_do_is_refused_with_the_way_out() {
    let (folder, _) = built("");
    let scheduled = "--architecture";
    folder.refuses(
        "query d --likelihood resets=1,2,3",
        &["likelihoods", "resets", scheduled],
    );
    for (flags, word) in [
        ("--parameters writable", "parameters"),
        ("--outputs all", "derivatives"),
        ("--loadable", "--loadable"),
        ("--pes 2", "--pes"),
        ("--device ice40-up5k", "large"),
    ] {
        folder.refuses(
            &format!("build sensor_node --architecture unrolled {flags} -o no"),
            &[word, scheduled],
        );
    }
    folder.refuses(
        &format!("build {MONITOR} --architecture unrolled --format e3m9 -o no"),
        &["exponent"],
    );
    assert!(!folder.path("no").exists());
}

#[test]
fn val_alone_comes_from_the_pipeline_s_own_ports() {
    let folder = Folder::new();
    let design = folder.json("build figure5 --architecture unrolled --outputs val -o d");
    assert!(
        design["named_ports"].is_null()
            && folder
                .read("d/synth/synth.ys")
                .contains("figure5_pipeline_timing")
    );
    assert_eq!(folder.json("verify d --exhaustive")["mismatches"], 0);
}

#[test]
fn build_and_fit_mention_it_where_it_fits() {
    let folder = Folder::new();
    let mentions = |line: &str| folder.run(line).text().contains("unrolled");
    assert!(mentions(&format!("build {MONITOR} --device ecp5-25k -o d")));
    assert!(!mentions(&format!(
        "build {MONITOR} --parameters writable -o d"
    )));
    assert!(!mentions("build sensor_node --device ice40-up5k -o d"));
    let devices = folder.json("fit sensor_node --effort 1")["devices"].clone();
    assert!(devices[0]["fits"] == true && devices[0]["unrolled"]["fits"] != true);
    let devices = folder.json(&format!("fit {MONITOR}"))["devices"].clone();
    assert!(devices[1]["pes"] != 0 && devices[1]["unrolled"]["fits"] == true);
    let unrolled = folder.json(&format!("fit {MONITOR} --architecture unrolled"));
    assert_eq!(unrolled["devices"][3]["cycles_per_query"], 1.0);
}

#[test]
fn a_sweep_has_both_cores_on_one_front_and_chooses_only_what_was_asked_for() {
    let folder = Folder::new();
    for (flags, best) in [
        ("", "scheduled"),
        ("--architecture scheduled,unrolled", "unrolled"),
    ] {
        let sweep = folder.json(&format!(
            "explore {MONITOR} --device ecp5-25k --fraction-bits 17 {flags} -o sweep"
        ));
        let points = sweep["points"].as_array().unwrap();
        let on_front = |kind: &str| {
            points
                .iter()
                .find(|point| point["pareto"] == true && point["architecture"] == kind)
        };
        let (Some(_), Some(unrolled)) = (on_front("scheduled"), on_front("unrolled")) else {
            panic!("{sweep}")
        };
        let fastest = points
            .iter()
            .find(|point| point["best_for"].to_string().contains("throughput"));
        assert_eq!(fastest.unwrap()["architecture"], best);
        let words = unrolled["arguments"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(Value::as_str);
        let design = folder.json(&format!("{} -o d", words.collect::<Vec<_>>().join(" ")));
        for key in ["operators", "latency_cycles", "estimate", "error_bound"] {
            assert_eq!(design[key], unrolled[key]);
        }
    }
}

#[test]
fn it_has_a_report() {
    let (folder, design) = built("");
    let errors = folder.json("report d")["errors"].clone();
    let own = errors
        .as_array()
        .unwrap()
        .iter()
        .find(|one| one["format"] == design["format"]);
    assert_eq!(own.unwrap()["error_bound"], design["error_bound"]);
    assert!(
        folder
            .read("d/report.html")
            .contains("operators in each stage")
    );
}

#[test]
fn the_manual_s_page_on_figure_5_has_the_real_pipeline() {
    let (folder, page) = (
        Folder::new(),
        std::fs::read_to_string(in_checkout("docs/guide/figure5.md")).unwrap(),
    );
    folder.json("build figure5 --architecture unrolled -o d");
    assert!(page.contains(folder.run("inspect d --listing").text()));
    let verilog = page
        .split("```verilog\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    assert!(folder.read("d/figure5_pipeline.v").contains(verilog));
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn the_search_brings_monitors_onto_devices_that_their_first_circuits_miss() {
    let networks = valpd_circuits::testing::corpus().join("networks");
    let run = |line: &str, network: &str| {
        Folder::new().run_with(line, &[networks.join(network).to_str().unwrap()])
    };
    let child = "--observable LVHreport,LowerBodyO2,RUQO2,CO2Report,XrayReport,GruntingReport,Age --targets Disease";
    assert!(
        run(&format!("build {child} --device ecp5-25k"), "child.bif")
            .text()
            .contains("or unrolled")
    );
    let storms = "--observable AreaMeso_ALS,AMInsWliScen,ScenRelAMCIN,AMInstabMt,PlainsFcst,ScenRelAMIns,CldShadeConv --targets Dewpoints";
    let line = format!("build {storms} --architecture unrolled --device ecp5-45k --json");
    assert_eq!(run(&line, "hailfinder.bif").json()["cycles_per_query"], 1.0);
}

#[test]
fn synth_refuses_a_netlist_with_another_table_in_a_block_ram() {
    let (folder, _) = built("--device ice40-up5k --format e6m7");
    let file = "d/sensor_node_pipeline.v";
    let text = folder
        .read(file)
        .replace("\"rom0\"", "\"other\"")
        .replace("\"rom1\"", "\"rom0\"");
    folder.write(file, text.replace("\"other\"", "\"rom1\""));
    folder.refuses("synth d --pack-only", &["wrong-memory"]);
}
