//! The stated cycles, and the time units of the Verilog.

use std::process::Command;

use valpd_hdlgen::Design;

use crate::run::Folder;

#[test]
fn a_packet_in_a_stream_waits_for_those_before_it() {
    let folder = Folder::new();
    let design = folder.json("build sensor_node --pes 2 -o d");
    let cycles = |key: &str| design[key].as_f64().unwrap();
    assert!(cycles("loaded_latency_cycles") > cycles("latency_cycles") + 50.0);
    assert_eq!(folder.json("verify d --random 0")["mismatches"], 0);
    let loaded = design["loaded_latency_cycles"].to_string();
    assert!(folder.read("d/datasheet.md").contains(&loaded));
}

#[test]
fn a_folder_without_the_loaded_latency_gets_it_from_its_program() {
    let design = Design::open(&valpd_frozen::stored("v1")).unwrap();
    let figures = design.figures();
    assert!(figures.loaded_latency_cycles > Some(figures.latency_cycles));
}

#[test]
fn a_users_file_draws_no_warning_with_a_timescale_or_without() {
    let folder = Folder::new();
    folder.json("build figure5 --pes 1 -o d");
    let design = Design::open(&folder.path("d")).unwrap();
    let verilator = "verilator --lint-only -Wall -Wno-MULTITOP";
    for (tool, timescale) in [
        (verilator, "`timescale 1ns / 1ps"),
        (verilator, ""),
        ("iverilog -Wtimescale -tnull", "`timescale 1ns / 1ps"),
        ("iverilog -Wtimescale -tnull -DVALPD_NO_TIMESCALE", ""),
    ] {
        folder.write(
            "d/mine.v",
            format!("{timescale}\nmodule mine;\nendmodule\n"),
        );
        let (ours, mine) = (design.verilog_files(), vec!["mine.v".to_owned()]);
        for files in [[&ours, &mine], [&mine, &ours]] {
            let mut words = tool.split(' ');
            let mut command = Command::new(words.next().unwrap());
            command.args(words).args(files.into_iter().flatten());
            let output = command.current_dir(folder.path("d")).output().unwrap();
            let printed = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success() && printed.is_empty(), "{printed}");
        }
    }
}
