//! Filters behind the named ports: random ones that must pass, and faults that `verify` must catch.

use std::fs;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use valpd_circuits::engine::Features;
use valpd_circuits::testing::{by_unrolling, random_sequence};
use valpd_circuits::time::{Drift, Filter};
use valpd_circuits::{Fault as Refusal, formats};
use valpd_hdlgen::testing::random_filter;
use valpd_hdlgen::{Design, Options, Planner};
use valpd_simulator::internals::{Decision, NamedInputs, NamedModel, Query, Turn, named_model};
use valpd_simulator::{Host, Simulator};
use valpd_testbenches::tools;

use crate::planting::{Fault, first_mismatch, plant};

/// A leak lasts, so its absence can sink to the floor. A burst is certain once it is seen, and a hiss
/// with the lamp off is impossible.
const NETWORK: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<smile version="1.0" id="pipe"><nodes>
<cpt id="wall" dynamic="plate"><state id="sound"/><state id="leak"/><state id="burst"/>
<probabilities>0.9 0.1 0</probabilities></cpt>
<cpt id="noise" dynamic="plate"><state id="hum"/><state id="hiss"/><state id="roar"/><parents>wall</parents>
<probabilities>0.95 0.05 0 0.2 0.8 0 0.3 0.3 0.4</probabilities></cpt>
<cpt id="lamp" dynamic="plate"><state id="off"/><state id="on"/><parents>noise</parents>
<probabilities>0.7 0.3 0 1 0.1 0.9</probabilities></cpt>
</nodes><dynamic numslices="3">
<cpt id="wall" order="1"><parents>wall</parents>
<probabilities>0.97 0.03 0 0 0.99 0.01 0 0 1</probabilities></cpt>
</dynamic></smile>
"#;

#[rustfmt::skip]
const RESCALE: &[Fault] = &[
    ("scale_q          <= ", "BIAS - exponent", "BIAS - exponent - 1'b1"),
    ("is_low_q1  <= ", "!least_exponent_q[E]", "1'b0"),
    ("word < ", "{least_exponent_q[E-1:0], val_fraction_q}", "{least_exponent_q[E-1:0] + 2'd2, val_fraction_q}"),
    ("is_low_q1 ? ", "{BIAS - FLOOR_BINADES, val_fraction_q}", "{BIAS - FLOOR_BINADES, {M{1'b0}}}"),
    ("is_zero_q1 <= ", "~|exponent", "1'b0"),
    ("is_possible      <= ", "|exponent", "1'b1"),
];

#[rustfmt::skip]
const STEPS: &[Fault] = &[
    ("starts_q   <= ", "restart_q", "1'b0"),
    ("is_next && ", "!busy[channel_q]", "1'b1"),
    ("silent_q   <= ", "owing[channel_q]", "1'b0"),
    (" && ", "!restart_q", "1'b1"),
    ("is_blank = silent_q || ", "invalid_q", "1'b0"),
    ("{1'b1, ", "!starts_q", "begun_q"),
    ("begun_q || ", "!done_weightless", "1'b1"),
    ("owing_q} <= ", "3'd0", "{1'b0, begun_q, 1'b0}"),
    ("if (rst) {busy_q, begun_q, owing_q} <= (planted[0] == 14 ? {1'b0, begun_q, 1'b0} : ", "3'd0", "{2'd0, owing_q}"),
    ("done_valid && ", "!is_silent", "1'b1"),
];

#[rustfmt::skip]
const CHANNELS: &[Fault] = &[
    ("keeps    = ", "exists[channel_q]", "1'b1"),
    ("is_taken = keeps && ", "taken_q[bank]", "busy[channel_q] && taken_q[bank]"),
    ("read_row_q1 <= ", "read_row", "1'b0"),
    ("writers, ", "write_row", "1'b0"),
    ("weight = ", "of_banks[bank_q3]", "of_banks[bank_q3 & ~5'd1]"),
    ("(lane == LAST_LANE || ", "filled_q <= NUMBER[LANE_BITS-1:0]", "filled_q != NUMBER[LANE_BITS-1:0]"),
    ("more          = ", "held_q || in_valid", "1'b0"),
];

fn assert_lint_is_clean(design: &Design, folder: &Path) {
    let file = design.named().unwrap().file();
    for (tool, flags) in [
        ("verilator", ["--lint-only", "-Wall"]),
        ("iverilog", ["-g2005", "-tnull"]),
    ] {
        let mut lint = Command::new(tools::find(tool, tool).unwrap());
        let output = lint
            .current_dir(folder)
            .args(flags)
            .args(["-y", ".", &file])
            .output()
            .unwrap();
        let messages = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && messages.is_empty(), "{messages}");
    }
}

fn assert_caught(lanes: usize, channels: Option<usize>, faults: &[&[Fault]]) {
    let parent = tempfile::tempdir().unwrap();
    let (file, folder) = (parent.path().join("pipe.xdsl"), parent.path().join("core"));
    fs::write(&file, NETWORK).unwrap();
    let network = formats::load(&file, &Default::default()).unwrap().network;
    let step = (network.dynamic().unwrap()).step(&Features::default(), Some(0.5f64.powi(40)));
    let (network, mut features) = step.unwrap();
    // The wall is hidden, so that only the belief knows it.
    features.observable.as_mut().unwrap().remove(0);
    let mut options = Options::default();
    (options.pes, options.lanes, options.channels) = (Some(1), Some(lanes), channels);
    let design = Planner::new(network, features, Default::default())
        .unwrap()
        .build(&options)
        .unwrap();
    design.write(&folder).unwrap();
    assert_lint_is_clean(&design, &folder);

    let (path, faults) = (folder.join("pipe_named.v"), faults.concat());
    fs::write(
        &path,
        plant(&fs::read_to_string(&path).unwrap(), &faults, 0),
    )
    .unwrap();
    assert_eq!(first_mismatch(&folder, 0), None);
    let missed = (1..)
        .zip(&faults)
        .filter(|fault| first_mismatch(&folder, fault.0).is_none());
    let missed = Vec::from_iter(missed);
    assert!(missed.is_empty(), "verify misses {missed:#?}");
}

#[test]
fn verify_catches_faults_in_the_belief_of_one_channel() {
    assert_caught(1, None, &[RESCALE, STEPS]);
}

/// Some of these channels share a bank, and the last has one of its own.
#[test]
fn verify_catches_faults_in_channels_on_lanes() {
    assert_caught(2, Some(33), &[CHANNELS]);
}

/// One sample's answer, and the words of the belief that it started from.
pub fn answer(ports: &mut NamedModel<'_>, query: &Query, turn: Turn) -> (Decision, Vec<u64>) {
    let mut inputs = NamedInputs {
        query: Some(query),
        turn,
        ..NamedInputs::default()
    };
    while ports.answer().is_none() {
        let is_taken = ports.is_ready();
        ports.clock(&inputs);
        inputs.query.take_if(|_| is_taken);
    }
    let answer = (
        ports.answer().unwrap().clone(),
        ports.belief_before().to_vec(),
    );
    ports.clock(&NamedInputs {
        answer_ready: true,
        ..NamedInputs::default()
    });
    answer
}

#[test]
fn random_filters_agree_with_their_unrolling_and_keep_the_bits_of_a_host() {
    let (mut compared, mut impossible) = (0, 0);
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let design = random_filter(rng, 5).unwrap();
        let (network, named) = (design.network(), design.named().unwrap());
        if seed < 4 {
            let folder = tempfile::tempdir().unwrap();
            design.write(folder.path()).unwrap();
            assert_lint_is_clean(&design, folder.path());
        }
        let mut host = Filter::on(Box::new(
            Host::new(Simulator::new(&design), design.clone()).unwrap(),
        ));
        let (mut ports, mut belief) = (named_model(&design).unwrap(), host.start());
        let turn = Turn {
            restart: false,
            channel: named.channels.map_or(0, |count| count - 1),
        };
        let drift = Drift::of(network, design.figures().error_bound).unwrap();
        let is_exact = network.step().unwrap().floor < Some(1e-20);
        let mut sequence = random_sequence(rng, network, design.features(), 30);
        for step in 0..sequence.len() {
            for sensor in named.sensors.iter().filter(|sensor| sensor.always) {
                let reached = match &sensor.raw {
                    Some(raw) => Vec::from_iter(raw.runs.iter().filter_map(|run| run.state)),
                    None => Vec::from_iter(0..sensor.states),
                };
                let weights = &mut sequence[step][network.indicator_range(sensor.id)];
                weights.fill(0.0);
                weights[rng.choice(reached).unwrap()] = 1.0;
            }
            let finding = |id| {
                let weights = &sequence[step][network.indicator_range(id)];
                weights
                    .iter()
                    .position(|&weight| weight == 1.0)
                    .filter(|_| weights.contains(&0.0) || design.features().always_observes(id))
            };
            let mut query = Query::from_iter(named.sensors.iter().map(|sensor| finding(sensor.id)));
            for (at, sensor, raw) in named.readings() {
                let run = query[at]
                    .and_then(|state| raw.runs.iter().find(|run| run.state == Some(state)));
                query[at] = run.map(|run| raw.word(run.last));
                if run.is_none() {
                    sequence[step][network.indicator_range(sensor.id)].fill(1.0);
                }
            }
            let (decision, words) = answer(&mut ports, &query, turn);
            let weights = Vec::from_iter(
                words
                    .iter()
                    .map(|&word| design.machine().format.decode(word)),
            );
            assert_eq!(
                format!("Belief({weights:?})"),
                format!("{belief:?}"),
                "seed {seed}"
            );
            if let Err(error) = host.step(&mut belief, &sequence[step]) {
                assert!(
                    error.is(Refusal::ImpossibleEvidence) && decision.impossible,
                    "seed {seed}"
                );
                host.wait(&mut belief).unwrap();
                sequence[step].fill(1.0);
                impossible += 1;
            } else if is_exact && step < 5 {
                let exact = &by_unrolling(network.dynamic().unwrap(), &sequence[..=step]).1[step];
                let margin = (1.0 + drift.after(step as u64 + 1)).powi(2);
                for (target, &state) in
                    (named.targets.iter().zip(&decision.states)).filter(|one| !one.0.is_action)
                {
                    let own = &exact[network.indicator_range(target.id)];
                    assert!(
                        own.iter().all(|&other| other <= own[state] * margin),
                        "seed {seed}"
                    );
                    for (&units, exact) in decision
                        .posteriors
                        .iter()
                        .skip(target.first_position)
                        .zip(own)
                    {
                        let error = (f64::from(units) / 65536.0 - exact).abs();
                        assert!(
                            error <= exact * (margin - 1.0) + 1.0 / 65536.0,
                            "seed {seed}"
                        );
                    }
                    compared += 1;
                }
            }
        }
    }
    assert!(compared > 20 && impossible > 0, "{compared}, {impossible}");
}
