//! The self-checking test bench, run by the datasheet's own commands.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use valpd_circuits::Wide;
use valpd_circuits::circuit::{Input, Output};
use valpd_circuits::engine::Batch;
use valpd_circuits::testing::{enumerate, random_features, random_network};
use valpd_hdlgen::Design;
use valpd_hdlgen::plan::Capacity;
use valpd_hdlgen::testing::random_outside;

use crate::support::*;

pub fn run_bench(folder: &Path, simulator: &str) -> (bool, String) {
    let commands = code_block(folder, "sh");
    let command = commands.lines().find(|line| line.starts_with(simulator));
    let script = format!("ulimit -c 0; {}", command.unwrap());
    attempt(tool("sh", folder).args(["-c", &script]))
}

fn assert_fails((passed, printed): (bool, String), why: &str) {
    let says_why = printed.contains(&format!("FAIL: {why}"));
    assert!(!passed && says_why, "{why}: {printed}");
    assert!(!printed.contains("PASS"), "{printed}");
}

fn random_designs(count: u64) -> impl Iterator<Item = Design> {
    (0..count).map(|seed| {
        let rng = &mut Rng::with_seed(seed);
        let network = random_network(rng, 4);
        let mut features = random_features(rng, &network);
        features.observable.take_if(|ids| ids.is_empty());
        let shape = [rng.usize(1..=3), rng.usize(1..=3), rng.usize(1..=3)];
        let format = [None, Some("e4m3"), Some("e14m17"), Some("e11m52")][seed as usize % 4];
        let mut options = options("random", shape, format);
        options.loadable = (seed % 3 == 1).then(Capacity::default);
        planner(network, features).build(&options).unwrap()
    })
}

#[test]
fn it_passes_on_any_machine_and_all_verilog_is_clean() {
    let outside = (0..6).map(|seed| random_outside(&mut Rng::with_seed(seed), 4).unwrap());
    let wide = [(2, everything()), (8, Default::default())].map(|(words, features)| {
        let mut options = options("wide", [8, 1, 1], None);
        options.evidence_words = Some(words);
        planner(load("figure5"), features).build(&options).unwrap()
    });
    for design in random_designs(8).chain(outside).chain(wide) {
        let folder = write(&design);
        let (passed, printed) = run_bench(folder.path(), "iverilog");
        assert!(passed && printed.starts_with("PASS"), "{printed}");
        for top in ["axil/NAME_axil.v", "bench/NAME_bench.v"] {
            let top = top.replace("NAME", design.name().as_str());
            let flags = "--lint-only -Wall --timing --default-language 1364-2005 -y . -y axil";
            let mut verilator = tool("verilator", folder.path());
            succeed(verilator.args(flags.split(' ')).arg(top));
        }
    }
}

/// The vectors come from the program, so this is what ties the bench to the network.
#[test]
fn its_vectors_agree_with_enumeration() {
    let mut compared = 0;
    for design in random_designs(40) {
        let (network, layout) = (design.network(), design.layout());
        let format = design.machine().format;
        let files = design.files().unwrap();
        let words = files["bench/random_vectors.hex"].lines();
        let words: Vec<u64> = words.map(|w| u64::from_str_radix(w, 16).unwrap()).collect();
        let length =
            layout.inputs.len() + layout.outputs.len() * design.machine().interleave.min(2);
        for case in words.chunks(length).take(6) {
            let (evidence, results) = case.split_at(layout.inputs.len());
            let mut batch = Batch::new(network);
            let indicators = batch.push_unobserved();
            for (input, &word) in layout.inputs.iter().zip(evidence) {
                if let Input::Indicator(index) = *input {
                    indicators[index as usize] = format.decode(word).to_f64();
                }
            }
            let exact = enumerate(network, design.features(), &batch);
            for (&output, &word) in layout.outputs.iter().cycle().zip(results) {
                if word < format.flag() && !matches!(output, Output::GradientSum(_)) {
                    let exact = exact.get(0, output);
                    let allowed = exact * Wide::from(design.figures().error_bound);
                    assert!((format.decode(word) - exact).abs() <= allowed, "{output:?}");
                    compared += 1;
                }
            }
        }
    }
    assert!(compared > 2000, "{compared}");
}

#[test]
fn it_fails_on_a_broken_core() {
    let folder = write(&rich());
    for (file, sound, fault, why) in [
        ("rich.v", ".BIAS(", ".BIAS(1 + ", "wrong value"),
        ("rich.v", "(load_data)", "(~load_data)", "wrong value"),
        ("rich.v", "(m_axis_tready)", "(1'b1)", "wrong"),
        ("rich.v", "(s_axis_tvalid)", "(1'b0)", "timed out"),
        ("rich.v", "(s_axis_tuser)", "(1'b0)", "wrong length"),
        ("rich.v", "(s_axis_tlast)", "(1'b0)", "wrong flags"),
        ("rich.v", "(rst)", "(1'b0)", "an output is unknown"),
        ("rich.v", "/rich_", "/absent_", "an output is unknown"),
        (
            "bench/rich_bench.v",
            "rich_vectors",
            "absent",
            "the vectors were not read",
        ),
    ] {
        let run = || run_bench(folder.path(), "iverilog");
        assert_fails(
            with_fault(&folder.path().join(file), (sound, fault), run),
            why,
        );
    }
}

#[test]
fn on_verilator_it_passes_and_then_fails_on_one_wrong_bit() {
    let design = plain();
    let folder = write(&design);
    let (passed, printed) = run_bench(folder.path(), "verilator");
    assert!(passed && printed.contains("PASS"), "{printed}");

    let path = folder.path().join("bench/plain_vectors.hex");
    let text = fs::read_to_string(&path).unwrap();
    let mut lines: Vec<String> = text.lines().map(String::from).collect();
    let val = &mut lines[design.layout().inputs.len()];
    *val = format!("{:x}", u64::from_str_radix(val, 16).unwrap() ^ 1);
    fs::write(path, lines.join("\n") + "\n").unwrap();
    let script = ["-c", "ulimit -c 0; obj_dir/Vplain_bench"];
    assert_fails(
        attempt(tool("sh", folder.path()).args(script)),
        "wrong value",
    );
}
