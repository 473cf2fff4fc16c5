//! Whole designs that must pass.

use std::process::Command;

use fastrand::Rng;
use valpd_circuits::circuit::Output;
use valpd_circuits::engine::{Batch, Engine, Features, Outputs};
use valpd_circuits::network::Network;
use valpd_circuits::reference::Reference;
use valpd_circuits::{Fault, formats, testing};
use valpd_hdlgen::plan::Precision;
use valpd_hdlgen::testing::{random_design, random_unrolled};
use valpd_hdlgen::{Architecture, Design, Options, Planner};
use valpd_simulator::Host;
use valpd_testbenches::verify::verify;
use valpd_testbenches::{Verilator, tools};

fn linted_and_benched(design: &Design, seed: u64) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    design.write(folder.path()).unwrap();
    // In a protected pipeline without a memory, only the integer registers use the module of the checks.
    let (mut files, checks) = (design.verilog_files(), format!("{}_check", design.name()));
    let text = |file: &String| std::fs::read_to_string(folder.path().join(file)).unwrap();
    let users = files.iter().filter(|file| text(file).contains(&checks));
    if design.pipelined().is_some() && users.count() == 1 {
        files.retain(|file| *file != format!("{checks}.v"));
    }
    for (tool, flags) in [
        ("verilator", &["--lint-only", "-Wall"][..]),
        ("iverilog", &["-g2005", "-tnull"]),
    ] {
        let mut command = Command::new(tools::find(tool, tool).unwrap());
        let output = command
            .current_dir(&folder)
            .args(flags)
            .args(&files)
            .output()
            .unwrap();
        let messages = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success() && messages.is_empty(),
            "seed {seed}: {messages}"
        );
    }
    // Verilator has no unknown bits, so only this finds one that reaches the ports.
    let bench = format!(
        "iverilog -g2005 -y . -o bench.vvp bench/{}_bench.v && vvp bench.vvp",
        design.name()
    );
    let output = Command::new("sh")
        .current_dir(&folder)
        .args(["-c", &bench])
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(
        output.status.success() && printed.contains("PASS"),
        "seed {seed}: {printed}"
    );
    folder
}

#[test]
fn random_designs_pass_lint_icarus_and_verify() {
    let mut compared = 0;
    for seed in 0..24 {
        let design = random_design(&mut Rng::with_seed(seed), 8).unwrap();
        let folder = linted_and_benched(&design, seed);
        let report = verify(folder.path(), &Default::default()).unwrap();
        match report.verdict() {
            Ok(()) => compared += 1,
            // A format that is too narrow can leave no value to compare.
            Err(error) => assert!(
                error.is(Fault::OutOfRange) && !design.holds_range(),
                "seed {seed}: {error}"
            ),
        }
    }
    assert!(compared >= 20);
}

#[test]
fn networks_with_gates_pass_verify_on_both_cores() {
    for (seed, outputs, architecture) in [
        (1, Outputs::All, Architecture::Scheduled),
        (2, Outputs::Indicators, Architecture::Unrolled),
    ] {
        let rng = &mut Rng::with_seed(seed);
        let has_a_chain =
            |network: &Network| (network.gates().iter()).any(|&id| network.links(id).len() > 3);
        let network = std::iter::repeat_with(|| testing::random_gates(rng, 6)).find(has_a_chain);
        let mut options = Options::default();
        options.architecture = architecture;
        let planner = Planner::new(network.unwrap(), Features::new(outputs), Default::default());
        let folder = linted_and_benched(&planner.unwrap().build(&options).unwrap(), seed);
        verify(folder.path(), &Default::default())
            .unwrap()
            .verdict()
            .unwrap();
    }
}

#[test]
fn random_unrolled_designs_pass_lint_icarus_and_verify() {
    let mut sums = 0;
    for seed in 0..12 {
        let design = random_unrolled(&mut Rng::with_seed(seed), 8).unwrap();
        let folder = linted_and_benched(&design, seed);
        if let Ok(named) = design.named() {
            let mut lint = Command::new(tools::find("verilator", "verilator").unwrap());
            lint.current_dir(&folder)
                .args(["--lint-only", "-Wall", "-y", ".", &named.file()]);
            let output = lint.output().unwrap();
            assert!(
                output.status.success(),
                "seed {seed}: {}",
                String::from_utf8_lossy(&output.stderr)
            );
        }
        let report = verify(folder.path(), &Default::default()).unwrap();
        assert_eq!(report.first_mismatches, [], "seed {seed}");
        sums += design.figures().operators.unwrap().sums;
    }
    assert!(sums > 0);
}

#[test]
fn the_variants_that_random_designs_seldom_are_pass_verify() {
    let stored = valpd_frozen::stored("v1-plain");
    let mut first_core = Options::like(&Design::open(&stored).unwrap());
    (first_core.pes, first_core.lanes, first_core.interleave) = (Some(3), Some(2), Some(2));
    first_core.precision = Precision::OneDsp;
    let mut short_queues = Options::default();
    short_queues.device = "ice40-up5k".parse().unwrap();
    (short_queues.pes, short_queues.lanes) = (Some(1), Some(5));
    for (name, options, is_it) in [
        (
            "sensor_node",
            first_core,
            (|design| design.machine().dense.is_none()) as fn(&Design) -> bool,
        ),
        ("figure5", short_queues, |design| {
            design.interface().queued_beats == 4
        }),
    ] {
        let network = formats::load(name.as_ref(), &Default::default())
            .unwrap()
            .network;
        let planner = Planner::new(network, Features::default(), Default::default()).unwrap();
        let design = planner.build(&options).unwrap();
        assert!(is_it(&design), "{name}");
        let folder = tempfile::tempdir().unwrap();
        design.write(folder.path()).unwrap();
        verify(folder.path(), &Default::default())
            .unwrap()
            .verdict()
            .unwrap();
    }
}

#[test]
fn a_run_that_compares_no_value_fails_in_the_library_too() {
    let network = formats::load("sensor_node".as_ref(), &Default::default()).unwrap();
    let mut options = Options::default();
    options.pes = Some(1);
    options.precision = Precision::Widths("e3m8".parse().unwrap());
    let planner = Planner::new(network.network, Features::default(), Default::default()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    planner
        .build(&options)
        .unwrap()
        .write(folder.path())
        .unwrap();
    let report = verify(folder.path(), &Default::default()).unwrap();
    assert_eq!((report.compared, report.mismatches), (0, 1));
    assert_eq!(report.verdict().unwrap_err().code(), "out-of-range");
}

fn assert_answers_for(engine: &mut dyn Engine, network: &Network) {
    let mut batch = Batch::new(network);
    batch.push_unobserved();
    batch.push_unobserved()[0] = 0.0;
    let mut reference =
        Reference::new(network.clone(), Features::default(), &Default::default()).unwrap();
    let (found, exact) = (engine.run(&batch).unwrap(), reference.run(&batch).unwrap());
    for (case, index) in (0..2)
        .flat_map(|case| (0..network.indicator_count() as u32).map(move |index| (case, index)))
    {
        let [found, exact] =
            [&found, &exact].map(|answers| answers.get(case, Output::PdIndicator(index)).to_f64());
        assert!(
            (found - exact).abs() <= exact * engine.error_bound(),
            "{}: {found} for {exact}",
            network.name()
        );
    }
}

fn one_core_answers_in_turn(paths: &[std::path::PathBuf]) {
    let planner = |path: &std::path::Path| {
        let mut features = Features::default();
        features.writable = true;
        Planner::new(
            formats::load(path, &Default::default()).unwrap().network,
            features,
            Default::default(),
        )
        .unwrap()
    };
    let mut options = Options::default();
    options.loadable = Some(Default::default());
    let core = planner("figure5".as_ref()).build(&options).unwrap();
    let folder = tempfile::tempdir().unwrap();
    core.write(folder.path()).unwrap();

    let mut verilator = Verilator::start(folder.path(), &core).unwrap();
    for path in paths {
        let program = planner(path).build_for(&core).unwrap();
        let network = program.network().clone();
        let mut host = Host::new(verilator, program).unwrap();
        assert_answers_for(&mut host, &network);
        let reversed = network
            .factors()
            .iter()
            .flat_map(|table| table.values.iter().rev().copied());
        let changed = network
            .with_parameters(&reversed.collect::<Vec<_>>())
            .unwrap();
        host.set_parameters(&changed.parameters()).unwrap();
        assert_answers_for(&mut host, &changed);
        verilator = host.into_link();
    }
}

#[test]
fn one_loadable_core_answers_the_examples_in_turn() {
    one_core_answers_in_turn(&["sensor_node", "figure5", "sensor_node"].map(Into::into));
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn one_loadable_core_answers_asia_child_and_alarm_in_turn() {
    let corpus = testing::corpus();
    one_core_answers_in_turn(
        &["asia", "child", "alarm"].map(|name| corpus.join(format!("networks/{name}.bif"))),
    );
}
