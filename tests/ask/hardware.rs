//! The same commands on designs.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use serde_json::Value;
use valpd_circuits::engine::{Batch, Engine};
use valpd_circuits::network::Network;
use valpd_circuits::reference::Reference;
use valpd_circuits::testing::{corpus, random_network};
use valpd_hdlgen::{Design, Planner};
use valpd_simulator::{Host, Simulator};

use crate::enumerated::{Tally, all_outputs, check};
use crate::paper::check_worked_numbers;
use crate::run::{Folder, Run, assert_numbers, numbers};

/// A folder that holds the design `core`.
fn built(flags: &str) -> Folder {
    let folder = Folder::new();
    folder.json(&format!("build -o core {flags}"));
    folder
}

fn simulator(design: Design) -> Host<Simulator> {
    Host::new(Simulator::new(&design), design).unwrap()
}

#[test]
fn the_papers_numbers_come_out_of_verilator() {
    let folder = built("figure5 --outputs all --posteriors");
    check_worked_numbers(&folder, "core --engine verilator", 5e-5);
    check_worked_numbers(&built("figure5 --outputs all"), "core", 5e-5);
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn five_em_steps_on_child_match_on_the_simulator_and_on_verilator() {
    let corpus = corpus();
    let (folder, learning) = (Folder::new(), corpus.join("learning"));
    let with = |line, file: &Path| {
        let mut command = folder.command(line, &[file.to_str().unwrap()]);
        // The core runs for longer than it takes to optimise.
        command.env("VALPD_CXXFLAGS", "-O1");
        Run::of(command).json()
    };
    with(
        "build --json -o core --outputs all --posteriors",
        &learning.join("child-start.bif"),
    );
    let listed = fs::read(learning.join("child-em.json")).unwrap();
    let listed = numbers(&serde_json::from_slice::<Value>(&listed).unwrap());
    let [simulated, verilated] = [
        "learn --json --iterations 5 --engine simulator core",
        "learn --json --iterations 5 --engine verilator core",
    ]
    .map(|line| with(line, &learning.join("child-cases.csv")));
    assert_numbers(&simulated["log_likelihood"], &listed, 1e-4);
    assert_eq!(simulated, verilated);
}

/// Cases in which each variable is unobserved or, with equal chances, in any state.
fn cases_with_gaps(network: &Network, count: usize) -> Batch {
    let (mut rng, mut batch) = (Rng::with_seed(1), Batch::new(network));
    for _ in 0..count {
        let case = batch.push_unobserved();
        for id in network.ids() {
            let weights = &mut case[network.indicator_range(id)];
            if rng.bool() {
                weights.fill(0.0);
                weights[rng.usize(..weights.len())] = 1.0;
            }
        }
    }
    batch
}

#[test]
fn the_chips_sums_over_100_000_cases_match_softwares() {
    let folder = built("figure5 --outputs all --posteriors --lanes 3");
    let mut chip = simulator(Design::open(&folder.path("core")).unwrap());
    let (network, features) = (chip.network().clone(), chip.features().clone());
    let cases = cases_with_gaps(&network, 100_000);
    let mut software = Reference::new(network, features, &Default::default()).unwrap();
    let found = chip.sum_gradients(&cases).unwrap();
    let exact = software.sum_gradients(&cases).unwrap();
    assert!(!found.out_of_range && found.vals.len() == 100_000 && found.gradients.len() == 6);
    for (&found, &exact) in found.gradients.iter().zip(&exact.gradients) {
        assert!(
            ((found / exact).to_f64() - 1.0).abs() < 1e-3,
            "{found} for {exact}"
        );
    }
}

#[test]
fn every_query_on_the_simulator_matches_enumeration() {
    let (rng, mut tally) = (&mut Rng::with_seed(4), Tally::default());
    for _ in 0..100 {
        let network = random_network(rng, 5);
        let features = all_outputs(rng, &network);
        let planner = Planner::new(network, features, Default::default()).unwrap();
        let mut engine = simulator(planner.build(&Default::default()).unwrap());
        for _ in 0..2 {
            check(&mut engine, rng, &mut tally);
        }
    }
    assert!(tally.possible > 100 && tally.impossible > 3, "{tally:?}");
    assert!(
        tally.changes > 300 && tally.ties_of_impossible_evidence > 30,
        "{tally:?}"
    );
}

#[test]
fn a_design_says_which_flag_adds_what_it_lacks() {
    let folder = built("sensor_node --observable resets,readings --targets battery,probe");
    folder.write("cases.csv", "age\nold\n");
    for (line, words) in [
        ("query core -e age=old", ["age", "--observable"]),
        ("query core --cases cases.csv", ["age", "--observable"]),
        ("query core --targets seal", ["seal", "--targets"]),
        (
            "query core --pair battery,probe",
            ["battery", "--observable"],
        ),
        ("query core --pair resets,seal", ["seal", "--targets"]),
        ("query core --families", ["build", "--outputs all"]),
        (
            "sensitivity core --target battery=weak",
            ["build", "--outputs all"],
        ),
        (
            "sensitivity core --parameter age=old",
            ["build", "--parameters writable"],
        ),
        (
            "tune core --target probe=ok --below probe=dead",
            ["build", "--outputs all"],
        ),
        ("learn core cases.csv", ["build", "--outputs all"]),
    ] {
        folder.refuses(line, &words);
    }
    let flags = "-e resets=brownout --retract --pair probe,readings --targets battery,probe";
    let exact = numbers(&folder.json(&format!("query sensor_node {flags}")));
    assert_numbers(&folder.json(&format!("query core {flags}")), &exact, 1e-4);

    let folder = built("figure5 --outputs val");
    let run = folder.run("query core -e A=true --what-if --json");
    assert!(run.stderr.contains("--outputs indicators"));
    assert_numbers(&run.json(), &[0.3f64.ln(), 0.3, 0.3, 0.7], 1e-4);
    folder.refuses("query core --derivatives", &["--outputs indicators"]);
}

#[test]
fn the_range_flag_is_never_hidden() {
    let folder = built("figure5 --outputs all --posteriors --format e5m17");
    let faint = "core --likelihood A=1,1e-30";
    for line in [
        format!("query {faint}"),
        format!("sensitivity {faint} --target B=true"),
        format!("tune {faint} --target B=false --below B=true"),
    ] {
        folder.refuses(&line, &["range", "--format"]);
    }
    folder.write("cases.csv", "A\ntrue\nfalse\n");
    let run = folder.run(&format!("query {faint} --cases cases.csv"));
    let [first, second] = &run.lines()[..] else {
        panic!("{run:?}");
    };
    // In the second case only the faint weight is left, and its size alone does not matter.
    assert_numbers(&first["marginals"]["B"], &[0.1, 0.9], 1e-4);
    assert_numbers(&second["ln_pr_evidence"], &[0.7e-30f64.ln()], 1e-4);
    folder.write("cases.csv", "A,B\ntrue,\n,true\n");
    let run = folder.run(&format!("query {faint} --cases cases.csv"));
    assert!(run.status == 1 && run.stderr.contains("row 3"), "{run:?}");
    assert!(run.lines()[0]["error"].is_null() && run.lines()[1]["out_of_range"] == true);
    // No case has A false, so EM takes its probability down by a factor in each step.
    folder.write("cases.csv", "A,B\ntrue,true\ntrue,false\n,true\n");
    let learn = "learn core cases.csv --iterations 200 -o out.bif";
    folder.refuses(learn, &["range", "--format", "--prior"]);
    assert!(!folder.path("out.bif").exists());
    folder.json(&format!("{learn} --prior 1"));
}

#[test]
fn the_bound_for_one_query_lies_between_its_error_and_the_designs_bound() {
    let (folder, flags) = (
        built("sensor_node"),
        "-e resets=brownout -e rssi=weak --rounding",
    );
    let [found, exact] =
        ["core", "sensor_node"].map(|m| folder.json(&format!("query {m} {flags}")));
    let [val, exact] = [&found, &exact].map(|answer| answer["pr_evidence"].as_f64().unwrap());
    let bound = |key| found["rounding"][key].as_f64().unwrap();
    let chain = [
        (val / exact - 1.0).abs(),
        bound("query_bound"),
        bound("error_bound"),
    ];
    assert!(chain.is_sorted(), "{chain:?}");
}

#[test]
fn a_lead_within_the_designs_rounding_is_not_tuned() {
    let folder = built("figure5 --outputs all");
    let tune = "tune core --likelihood A=7.00001,3 --target A=true --below A=false";
    let run = folder.run_with(tune, &["--json"]);
    assert!(run.json()["status"] == "tied" && run.stderr.contains("--engine reference"));
    assert_eq!(
        folder.json(&format!("{tune} --engine reference"))["status"],
        "reachable"
    );
}
