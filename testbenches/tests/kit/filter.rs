//! The kit of a filter.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;

use fastrand::Rng;
use valpd_circuits::engine::Features;
use valpd_circuits::formats;
use valpd_circuits::network::VariableId;
use valpd_circuits::reading::Reading;
use valpd_circuits::time::{Drift, Filter};
use valpd_hdlgen::{Design, Options};

use crate::bench::run_bench;
use crate::driver::{files_for_pair, host_file, run_on_pair};
use crate::planting::{first_mismatch, plant};
use crate::support::*;

/// The clock shows a step that was lost, and a finding against it is impossible.
const NETWORK: &str = r#"<smile version="1.0" id="pump"><nodes>
<cpt id="health" dynamic="plate"><state id="ok"/><state id="worn"/><state id="broken"/>
<probabilities>0.9 0.1 0</probabilities></cpt>
<cpt id="clock" dynamic="plate"><state id="tick"/><state id="tock"/><probabilities>1 0</probabilities></cpt>
<cpt id="noise" dynamic="plate"><state id="low"/><state id="high"/><parents>health</parents>
<probabilities>0.95 0.05 0.5 0.5 0.1 0.9</probabilities><intervals>-50 -5 50</intervals></cpt>
<decision id="motor" dynamic="plate"><state id="run"/><state id="stop"/></decision>
<utility id="worth" dynamic="plate"><parents>health motor</parents><utilities>0 -1 0 -1 -5 -1</utilities></utility>
</nodes><dynamic numslices="3">
<cpt id="health" order="1"><parents>health</parents><probabilities>0.9 0.09 0.01 0 0.9 0.1 0 0 1</probabilities></cpt>
<cpt id="clock" order="1"><parents>clock</parents><probabilities>0 1 1 0</probabilities></cpt>
</dynamic></smile>"#;
/// So high that the samples reach it.
const FLOOR: f64 = 1.0 / 256.0;
const SAMPLES: usize = 150;

pub fn design(mut options: Options, channels: usize, posteriors: bool) -> Design {
    let loaded = formats::parse("pump.xdsl", NETWORK.as_bytes(), &Default::default());
    let (network, mut features) = (loaded.unwrap().network, Features::default());
    features.observable = Some(vec![VariableId(1), VariableId(2)]);
    features.targets = Some(vec![VariableId(0), VariableId(1), VariableId(3)]);
    features.posteriors = posteriors;
    let step = network
        .dynamic()
        .unwrap()
        .deciding_step(&features, Some(FLOOR));
    let (network, features) = step.unwrap();
    options.channels = Some(channels);
    // `host/steps.h` knows this reading.
    options
        .readings
        .extend(posteriors.then(|| Reading::parse(&network, "noise=8s").unwrap()));
    planner(network, features).build(&options).unwrap()
}

/// C initialisers of samples, with the exact filter's answers.
fn samples(design: &Design, channels: usize) -> String {
    let (network, rng) = (design.network().clone(), &mut Rng::with_seed(1));
    let mut filter = Filter::exact(network, design.features(), design.search(), false).unwrap();
    let (mut beliefs, mut text) = (vec![filter.start(); channels], String::new());
    let (mut faults, mut least) = ([0; 3], 1.0f64);
    for _ in 0..SAMPLES {
        let (channel, restart) = (rng.usize(..channels), rng.u8(..16) == 0);
        let belief = &mut beliefs[channel];
        if restart {
            *belief = filter.start();
        }
        let clock = [-1, -1, -1, -1, -1, 0, 1, 2][rng.usize(..8)];
        let findings: [i32; 3] = [-1, clock, [-1, 0, 1, 1][rng.usize(..4)]];
        let weight = |found: i32, state| f64::from(found < 0 || found == state);
        let weights = findings[1..]
            .iter()
            .flat_map(|&f| [0, 1].map(|s| weight(f, s)));
        let weights = Vec::from_iter([1.0; 3].into_iter().chain(weights).chain([1.0; 2]));
        let (fault, pr, posteriors) = match filter.step(belief, &weights) {
            Ok(stepped) => (0, stepped.pr_evidence.to_f64(), stepped.marginals),
            Err(_) => (clock.max(1), 0.0, filter.wait(belief).unwrap().marginals),
        };
        let posteriors = Vec::from_iter(posteriors[..7].iter().map(|share| share.to_f64()));
        faults[fault as usize] += 1;
        least = least.min(posteriors[0]);
        let restart = u8::from(restart);
        let _ = writeln!(
            text,
            "[{channel}, {restart}, {findings:?}, {fault}, {pr:?}, {posteriors:?}],"
        );
    }
    assert!(least < FLOOR && faults.iter().all(|&count| count > 5));
    text.replace('[', "{").replace(']', "}")
}

#[test]
fn both_drivers_filter_with_channels_restarts_and_bad_samples() {
    let mut files = BTreeMap::new();
    let mut program = "enum { VARIABLES = 3 };\n\
        typedef struct { unsigned channel; int restart, findings[VARIABLES], fault; double pr, posteriors[7]; } Sample;\n"
        .to_owned();
    for (options, channels, posteriors) in [
        (options("fixed", [2, 1, 1], Some("e7m22")), 1, false),
        (options("multi", [1, 2, 2], Some("e11m30")), 3, true),
    ] {
        let design = design(options, channels, posteriors);
        let drift = Drift::of(design.network(), design.figures().error_bound);
        let steps = format!(
            "static const Sample valpd_samples[] = {{\n{}}};\n#define VALPD_DRIFT {:e}\n{}",
            samples(&design, channels),
            drift.unwrap().after(SAMPLES as u64),
            host_file("steps.h")
        );
        let core = design.name().as_str();
        let steps = steps.replace("valpd_", &format!("{core}_"));
        program += &steps.replace("VALPD_", &format!("{}_", core.to_uppercase()));
        files.extend(files_for_pair(&design));
    }
    program += "void host(Read *read, Write *write, Interrupt *interrupt) {\n\
        const fixed_bus first = {read, write, NULL};\n\
        const multi_bus second = {read, write, &interrupt};\n\
        fixed_try_integers(first), fixed_try_words(first), fixed_try_integers(first);\n\
        multi_try_integers(second), multi_try_words(second), multi_try_integers(second);\n\
        puts(\"all is well\");\n}\n";
    files.insert("host.c".to_owned(), program);
    run_on_pair(files);
}

#[test]
fn the_datasheets_examples_work_and_no_helper_shows() {
    for (shape, channels) in [([1, 1, 1], 1), ([2, 2, 2], 4)] {
        let design = design(options("pump", shape, None), channels, channels > 1);
        let folder = write(&design);
        let folder = folder.path();
        let (passed, printed) = run_bench(folder, "iverilog");
        assert!(passed && printed.starts_with("PASS"), "{printed}");
        let lint = "--lint-only -Wall --default-language 1364-2005 -y . -y axil axil/pump_axil.v";
        succeed(tool("verilator", folder).args(lint.split(' ')));
        let instance = format!(
            "module top(input clk, rst);\n{}endmodule\n",
            code_block(folder, "verilog")
        );
        fs::write(folder.join("top.v"), instance).unwrap();
        succeed(tool("iverilog", folder).args(["-g2005", "-y", ".", "top.v"]));
        fs::write(folder.join("host/example.c"), code_block(folder, "c")).unwrap();
        for compiler in ["cc -std=c99", "c++ -xc++"] {
            let line = format!("{compiler} {} -fsyntax-only host/*.c", STRICT.join(" "));
            succeed(tool("sh", folder).args(["-c", &line]));
        }
        let read = |path: &str| fs::read_to_string(folder.join(path)).unwrap();
        for path in [
            "pump.vh",
            "host/pump_network.h",
            "host/pump_network.c",
            "host/pump_decide.c",
        ] {
            let text = read(path);
            assert!(
                !text.contains("(before)") && !text.contains("belief)") && !text.contains("regret"),
                "{path}"
            );
        }
        assert!(!read("host/pump_driver.h").contains("pump_run"));
        let datasheet = read("datasheet.md");
        for words in [
            "6 joint states",
            "2^-8",
            "within 1% for",
            "Near a tie, in one step",
        ] {
            assert!(datasheet.contains(words), "{words}");
        }
    }
}

#[test]
fn verify_catches_faults_in_the_integer_registers() {
    let faults = [
        (".in_restart(", "restart_q", "1'b0"),
        (".in_channel(", "channel_q", "2'd0"),
        (".in_no_state(", "had_no_state_q", "1'b0"),
        (".done_weightless(", "weightless", "1'b0"),
        ("if (done && ", "!is_silent", "1'b1"),
        ("offers_q <= starts && ", "has_channel", "1'b1"),
        ("u_channels (\n    .clk(clk), .rst(", "core_rst", "rst"),
    ];
    let folder = write(&design(options("pump", [1, 1, 2], None), 3, true));
    let (folder, path) = (folder.path(), folder.path().join("axil/pump_axil.v"));
    fs::write(
        &path,
        plant(&fs::read_to_string(&path).unwrap(), &faults, 0),
    )
    .unwrap();
    assert_eq!(first_mismatch(folder, 0), None);
    for (switch, fault) in (1..).zip(faults) {
        let found = first_mismatch(folder, switch);
        assert!(
            found.is_some_and(|first| first.output.ends_with("of pump_axil")),
            "{fault:?}"
        );
    }
}
