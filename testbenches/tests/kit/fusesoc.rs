//! The FuseSoC core's targets, run from another folder.

use std::fs;
use std::path::Path;

use valpd_circuits::engine::Features;
use valpd_hdlgen::Architecture;

use crate::support::*;

fn run_target(design: &Path, elsewhere: &Path, target: &str) -> (bool, String) {
    let mut fusesoc = tool("fusesoc", elsewhere);
    fusesoc.env("XDG_CACHE_HOME", elsewhere);
    fusesoc.arg("--cores-root").arg(design);
    attempt(fusesoc.args([
        "run",
        "--clean",
        "--work-root",
        target,
        "--target",
        target,
        "valpd:design:no",
    ]))
}

#[test]
fn an_unrolled_core_runs_with_tables_in_ram_and_without() {
    for count in [2, 5] {
        let mut options = options("no", [1, 1, 1], Some("e6m5"));
        (options.architecture, options.pes) = (Architecture::Unrolled, None);
        let design = planner(chain("no", switches(count), 0.3), Features::default())
            .build(&options)
            .unwrap();
        assert_eq!(design.image_files().is_empty(), count == 2);
        let (folder, elsewhere) = (write(&design), tempfile::tempdir().unwrap());
        for target in ["lint", "sim", "synth"] {
            let (succeeded, printed) = run_target(folder.path(), elsewhere.path(), target);
            assert!(
                succeeded && printed.contains("PASS: ") == (target == "sim"),
                "{printed}"
            );
        }
    }
}

#[test]
fn every_target_runs() {
    // YAML would read this name as a truth value.
    let mut options = options("no", [1, 1, 1], Some("e6m5"));
    options.device = "ice40-up5k".parse().unwrap();
    let planner = planner(load("figure5"), Features::default());
    let folder = write(&planner.build(&options).unwrap());
    let elsewhere = tempfile::tempdir().unwrap();
    let run = |target: &str| run_target(folder.path(), elsewhere.path(), target);

    for target in ["lint", "sim", "sim_verilator", "synth"] {
        let (succeeded, printed) = run(target);
        assert!(succeeded, "{printed}");
        assert_eq!(printed.contains("PASS: "), target.starts_with("sim"));
    }
    let netlist = elsewhere.path().join("synth/valpd_design_no_0.json");
    let netlist = fs::read_to_string(netlist).unwrap();
    assert!(netlist.contains("\"type\": \"SB_RAM40_4K\""));

    let has_package = |flags: &str| {
        let mut fusesoc = tool("fusesoc", elsewhere.path());
        fusesoc.env("XDG_CACHE_HOME", elsewhere.path());
        fusesoc.arg("--cores-root").arg(folder.path());
        let line = format!("run --setup --clean --work-root user --tool icarus {flags}user:a:b");
        let (succeeded, printed) = attempt(fusesoc.args(line.split(' ')));
        assert!(succeeded, "{printed}");
        let listed = fs::read_to_string(elsewhere.path().join("user/user_a_b_0.eda.yml"));
        listed.unwrap().contains("no_pkg.vhd")
    };
    let user = "CAPI=2:\nname: user:a:b\nfilesets: {own: {depend: [\"valpd:design:no\"]}}\n\
        targets: {default: {filesets: [own], toplevel: top}}\n";
    fs::write(folder.path().join("user.core"), user).unwrap();
    assert!(!has_package("") && has_package("--flag no_vhdl "));

    let top = folder.path().join("no.v");
    for target in ["lint", "sim"] {
        let fault = ("(s_axis_tvalid)", "(1'b0)");
        assert!(!with_fault(&top, fault, || run(target)).0, "{target}");
    }
}
