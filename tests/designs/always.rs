//! `--always`, from `build` to the other commands.

use crate::run::{Folder, assert_numbers, numbers};
use crate::tools::{attempt, compile};

const MONITOR: &str = "sensor_node --observable idle_voltage,resets,readings --always resets,readings --targets battery";
const EVIDENCE: &str = "-e resets=brownout -e readings=offset";

fn built(flags: &str) -> Folder {
    let folder = Folder::new();
    folder.json(&format!("build {MONITOR} {flags} -o d"));
    folder
}

#[test]
fn either_core_drops_the_port_and_verifies() {
    for flags in [
        "--pes 1 --parameters writable",
        "--architecture unrolled --protect",
    ] {
        let folder = Folder::new();
        let design = folder.json(&format!("build {MONITOR} {flags} -o d"));
        let variables = &design["named_ports"]["variables"];
        assert!(variables["resets"]["known"].is_null() && variables["resets"]["in"] == "in_resets");
        assert_eq!(variables["idle_voltage"]["known"], "in_idle_voltage_known");
        for (path, bytes) in crate::contents(&folder.path("d")) {
            assert!(
                !String::from_utf8_lossy(&bytes).contains("in_resets_known"),
                "{path:?}"
            );
        }
        let design = &folder.path("d");
        compile(
            design,
            "verilator",
            &[
                "--lint-only",
                "-Wall",
                "-Wno-DECLFILENAME",
                "--top-module",
                "sensor_node_named",
            ],
        );
        let bench = [
            "-g2005",
            "-y",
            ".",
            "-o",
            "bench.vvp",
            "bench/sensor_node_bench.v",
        ];
        assert_eq!(attempt(design, "iverilog", &bench), (true, String::new()));
        assert!(attempt(design, "vvp", &["bench.vvp"]).1.contains("PASS"));

        let report = folder.json("verify d --exhaustive --random 8");
        let states = |name: &str| variables[name]["states"].as_array().unwrap().len();
        let count = (states("idle_voltage") + 1) * states("resets") * states("readings");
        assert_eq!(report["combinations_at"]["integer_registers"], count);
        assert_eq!(report["mismatches"], 0);
    }
}

#[test]
fn a_missing_finding_is_answered_exactly_or_refused() {
    let (scheduled, unrolled) = (built("--pes 1"), built("--architecture unrolled"));
    for (folder, evidence) in [(&scheduled, "-e resets=brownout"), (&unrolled, EVIDENCE)] {
        let ask = |engine| folder.json(&format!("query d {evidence} --engine {engine}"));
        let exact = numbers(&ask("reference")["marginals"]["battery"]);
        assert_numbers(&ask("simulator")["marginals"]["battery"], &exact, 1e-3);
    }
    unrolled.write("cases.csv", "resets,readings\nbrownout,offset\nbrownout,\n");
    for flags in ["-e resets=brownout", "--cases cases.csv"] {
        let run = unrolled.run(&format!("query d {flags}"));
        let names_it = run.stderr.contains("\"readings\" has no finding");
        assert!(
            run.status != 0 && names_it && run.stderr.contains("--always"),
            "{run:?}"
        );
    }
    unrolled.json("query d -e resets=brownout --engine reference");
    assert!(unrolled.json("report d")["errors"][0]["cases"] != 0);
}

#[test]
fn verify_finds_registers_that_hide_a_missing_finding() {
    let folder = built("--architecture unrolled");
    let file = "d/axil/sensor_node_axil.v";
    let (text, check) = (folder.read(file), "findings_q[4 +: 2] == 2'd0");
    assert!(text.contains(check));
    folder.write(file, text.replace(check, "1'b0"));
    let run = folder.run("verify d --random 1");
    assert!(run.status == 1 && run.stderr.contains("VERDICT"), "{run:?}");
}

#[test]
fn where_it_cannot_apply_build_says_so() {
    let folder = Folder::new();
    folder.refuses(
        "build figure5 --observable A --always B -o d",
        &["--always", "--observable"],
    );
    let run = folder.run("build figure5 --always B --loadable -o d");
    assert!(
        run.status == 0 && run.stderr.contains("--always changes nothing"),
        "{run:?}"
    );
}

#[test]
fn a_filter_s_channels_verify_too() {
    let folder = Folder::new();
    let pump = "pump --observable load,vibration,flow --always load,flow --targets bearing";
    folder.json(&format!("build {pump} --pes 1 --channels 2 -o d"));
    let ports = folder.read("d/pump_named.v");
    assert!(ports.contains("in_vibration_known") && !ports.contains("in_flow_known"));
    assert_eq!(folder.json("verify d --random 4")["mismatches"], 0);
}

#[test]
fn a_gap_in_a_case_file_costs_only_its_row() {
    let folder = built("--architecture unrolled");
    folder.write(
        "log.csv",
        "resets,readings\nbrownout,offset\nbrownout,\nbrownout,offset\n",
    );
    let run = folder.run("query d --cases log.csv");
    let lines = Vec::from_iter(
        run.stdout
            .lines()
            .map(|line| serde_json::from_str(line).unwrap()),
    );
    let [first, gap, last]: &[serde_json::Value; 3] = lines[..].try_into().unwrap();
    assert!(run.status == 1 && run.stderr.contains("row 3"), "{run:?}");
    assert!(
        gap["error"]
            .as_str()
            .unwrap()
            .contains("\"readings\" has no finding")
    );
    assert!(first["marginals"].is_object() && first["marginals"] == last["marginals"]);
}
