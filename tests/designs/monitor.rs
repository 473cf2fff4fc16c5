//! The worked example in `examples/health_monitor`.

use std::fs;

use crate::in_checkout;
use crate::run::Folder;
use crate::tools::attempt;

/// A copy of the example, without what a user may have built in it.
fn example() -> Folder {
    let folder = Folder::new();
    for name in ["Makefile", "bench.v", "health_monitor.v", "synth.ys"] {
        let path = in_checkout(&format!("examples/health_monitor/{name}"));
        folder.write(name, fs::read(path).unwrap());
    }
    folder
}

fn make(folder: &Folder, goal: &str) -> (bool, String) {
    let valpd = format!("VALPD={}", env!("CARGO_BIN_EXE_valpd"));
    attempt(&folder.path(""), "make", &[&valpd, goal])
}

#[test]
fn the_monitor_passes_its_bench_and_a_miswired_one_fails() {
    let folder = example();
    let (passed, printed) = make(&folder, "simulate");
    assert!(passed && printed.contains("PASS: 13 checks"), "{printed}");

    let top = folder.read("health_monitor.v");
    folder.write(
        "health_monitor.v",
        top.replace("(!no_humidity_sensor)", "(1'b1)"),
    );
    let (passed, printed) = make(&folder, "simulate");
    assert!(!passed && printed.contains("FAIL: with pins"), "{printed}");
}

#[test]
fn the_monitor_lints_clean_and_has_the_design_folders_yosys_commands() {
    let folder = example();
    let (passed, printed) = make(&folder, "lint");
    assert!(passed, "{printed}");

    // Each command without its top and its output file.
    let commands = |path: &str| -> Vec<String> {
        let mut commands = Vec::new();
        for line in folder.read(path).lines() {
            if !line.starts_with('#') && !line.starts_with("read_verilog") {
                let line = line.split(" -json").next().unwrap();
                commands.push(line.replace("health_monitor", "sensor_node_timing"));
            }
        }
        commands
    };
    assert_eq!(commands("synth.ys"), commands("build/core/synth/synth.ys"));
}
