//! A protected scheduled core: what raises `out_fault`, and that nothing else shows. `verify --upsets` has its own tests.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use valpd_circuits::engine::Features;
use valpd_hdlgen::plan::Goal;
use valpd_hdlgen::{Design, Options};
use valpd_testbenches::verilate::{Sources, verilate};

use crate::driver::{files_for_pair, host_file, run_on_pair};
use crate::support::*;

/// With posteriors.
fn figure5(mut options: Options, protects: bool, writable: bool) -> Design {
    let mut features = Features::default();
    (features.posteriors, features.writable, options.protects) = (true, writable, protects);
    planner(load("figure5"), features).build(&options).unwrap()
}

/// The text of an image, with a bit of its first word flipped.
fn flipped(text: &str, bit: u32) -> String {
    let (first, rest) = text.split_once('\n').unwrap();
    let word = u128::from_str_radix(first, 16).unwrap() ^ 1 << bit;
    format!("{word:0digits$x}\n{rest}", digits = first.len())
}

const RUN_TWINS: &str = r#"
#include <cstdio>
#include "Vtop.h"
int main() {
    Vtop top;
    for (int edge = 0; edge < 3000000 && !top.differs && top.is_covered != 3; edge++) top.clk = edge & 1, top.eval();
    std::printf("differs %d, covered %d", top.differs, top.is_covered);
}
"#;

#[test]
fn the_self_test_never_shows_at_the_ports() {
    let folder = tempfile::tempdir().unwrap();
    let mut small = options("narrow", [1, 1, 1], None);
    small.device = "ice40-up5k".parse().unwrap();
    let mut rich = options("rich", [2, 2, 2], None);
    rich.goal = Some(Goal::Latency);
    let (mut files, mut twins) = (Vec::new(), String::new());
    for (at, (mut options, writable)) in [(small, true), (rich, false)].into_iter().enumerate() {
        let [_, kept] = [("plain", false), ("kept", true)].map(|(name, protects)| {
            options.name = Some(format!("{name}{at}").parse().unwrap());
            let design = figure5(options.clone(), protects, writable);
            let mut all = design.files().unwrap();
            for image in design.image_files() {
                fs::write(folder.path().join(&image), &all[&image]).unwrap();
            }
            files.extend((design.verilog_files().iter()).filter_map(|path| all.remove_entry(path)));
            design
        });
        let (core, mut addresses) = (kept.interface(), kept.layout().parameter_addresses.iter());
        let loads = addresses.next().copied().flatten().map_or_else(String::new, |address| {
            format!(", .load_address({address}), .load_data(words), .load_valid(load_valid), .load_ready(load_ready[n])")
        });
        twins += "`undefineall\n";
        for (name, value) in [
            ("TWINS", format!("twins{at}")),
            ("PLAIN", format!("plain{at}")),
            ("KEPT", format!("kept{at}")),
            ("LANES", core.lanes.to_string()),
            ("DATA_BITS", (32 * core.lanes).to_string()),
            ("ONE", format!("32'd{}", core.format.one())),
            ("INPUTS", kept.layout().inputs.len().to_string()),
            ("STEPS", core.run_cycles.to_string()),
            ("WRITABLE", u8::from(writable).to_string()),
            ("LOADS(n)", loads),
        ] {
            let _ = writeln!(twins, "`define {name} {value}");
        }
        twins += &host_file("twins.v");
    }
    twins += "module both (input wire clk, output wire [1:0] differs, is_covered);\n\
              twins0 u_0 (clk, differs[0], is_covered[0]);\ntwins1 u_1 (clk, differs[1], is_covered[1]);\nendmodule\n";
    files.extend([
        ("both.v".to_owned(), twins),
        ("main.cpp".to_owned(), RUN_TWINS.to_owned()),
    ]);
    let (top, flags) = ("both".to_owned(), Vec::new());
    let program = verilate(&Sources { top, files, flags }).unwrap();
    let printed = succeed(Command::new(&program.path).current_dir(folder.path()));
    assert_eq!(printed, "differs 0, covered 3");
}

/// Prints `out_fault` after a wait, after a reset, and after a second wait; then the unflagged answers.
/// With +asks, queries come all the time.
const WATCH: &str = r#"
module watch;
  reg clk = 0, rst = 1;
  integer answers = 0;
  reg asks;
  wire fault, valid, error;
  core_named u_named (
    .clk(clk), .rst(rst), .in_valid(asks), .in_A(1'b0), .in_A_known(1'b1), .in_B(1'b0), .in_B_known(1'b0),
    .out_valid(valid), .out_ready(1'b1), .out_error(error), .out_fault(fault)
  );
  task run(input integer cycles);
    begin
      repeat (cycles) begin
        #1 clk = 1;
        #1 clk = 0;
        if (valid && !(error && fault)) answers = answers + 1;
      end
      rst = 0;
    end
  endtask
  initial begin
    asks = $test$plusargs("asks");
    run(1);
    run(700);
    $write("%b", fault);
    rst = 1;
    run(1);
    run(3);
    $write("%b", fault);
    run(700);
    $write("%b %0s", fault, answers > 0 ? "answers" : "none");
  end
endmodule
"#;

/// On Icarus, where a word that was never loaded or written is unknown.
fn watch(folder: &Path, mode: &str) -> String {
    let compile = "iverilog -g2005 -y . -o watch.vvp watch.v core_named.v";
    succeed(tool("sh", folder).args(["-c", compile]));
    let printed = succeed(
        Command::new("vvp")
            .current_dir(folder)
            .args(["watch.vvp", mode]),
    );
    printed.lines().last().unwrap().to_owned()
}

#[test]
fn damage_and_silence_raise_the_fault_and_a_reset_does_not_hide_them() {
    let design = figure5(options("core", [2, 2, 1], None), true, false);
    let folder = write(&design);
    let (path, file) = (folder.path(), |name: &str| folder.path().join(name));
    fs::write(file("watch.v"), WATCH).unwrap();
    assert_eq!(
        [watch(path, "+rests"), watch(path, "+asks")],
        ["000 none", "000 answers"]
    );

    let constants = (design.image_files().into_iter()).filter(|name| name.contains("constants"));
    let is_used = |name: &String| {
        !fs::read_to_string(file(name))
            .unwrap()
            .starts_with("8000000")
    };
    let constants = constants.into_iter().find(is_used).unwrap();
    for (name, bit) in [
        ("core_program.hex", 9),
        (&constants, 0),
        ("core_settings.hex", 0),
    ] {
        let sound = fs::read_to_string(file(name)).unwrap();
        with_fault(&file(name), (&sound, &flipped(&sound, bit)), || {
            assert_eq!(
                [watch(path, "+rests"), watch(path, "+asks")],
                ["101 none"; 2],
                "{name}"
            );
        });
    }

    // Parity cannot see this. A busy core answers on, as the datasheet says.
    let logic = (".a(product_w4)", ".a(product_w4 & ~2)");
    with_fault(&file("core_lane.v"), logic, || {
        assert_eq!(
            [watch(path, "+rests"), watch(path, "+asks")],
            ["111 none", "000 answers"]
        );
    });
    let stuck = ("wire loads   = done && taken;", "wire loads = 1'b0;");
    with_fault(&file("core_named.v"), stuck, || {
        assert_eq!(
            [watch(path, "+rests"), watch(path, "+asks")],
            ["000 none", "101 none"]
        );
    });

    for image in design.image_files() {
        fs::remove_file(file(&image)).unwrap();
    }
    assert_eq!(
        [watch(path, "+rests"), watch(path, "+asks")],
        ["101 none"; 2]
    );
}

#[test]
fn at_the_stream_ports_a_stuck_core_raises_the_fault_before_a_host_gives_up() {
    let folder = write(&figure5(options("core", [1, 1, 1], None), true, false));
    let stuck = ("(running_q || has_beat_q)", "1'b0");
    let (passed, printed) = with_fault(&folder.path().join("core_sequencer.v"), stuck, || {
        crate::bench::run_bench(folder.path(), "iverilog")
    });
    assert!(
        !passed && printed.contains("found itself damaged"),
        "{printed}"
    );
}

#[test]
fn both_drivers_tell_of_a_fault_and_a_load_mends_a_parameter() {
    let updated = figure5(options("fixed", [1, 1, 1], None), true, true);
    let mut files = files_for_pair(&updated);
    files.extend(crate::updates::update_files(&updated));
    // A lone query reads the slots of the other turn too.
    let opened = figure5(options("multi", [1, 1, 2], None), true, true);
    files.extend(files_for_pair(&opened));
    for bank in ["fixed_bank0.hex", "multi_bank0.hex"] {
        let words = files[bank].split_inclusive('\n');
        files.insert(
            bank.to_owned(),
            words.map(|word| flipped(word, 3)).collect(),
        );
    }
    files.insert("host.c".to_owned(), host_file("faults.c"));
    run_on_pair(files);
}
