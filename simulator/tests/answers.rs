//! From enumeration through to the simulator.

use fastrand::Rng;
use valpd_circuits::circuit::Output;
use valpd_circuits::engine::{Batch, Engine, Features, GradientSums, Outputs};
use valpd_circuits::testing::{enumerate, random_batch};
use valpd_circuits::{Wide, formats};
use valpd_hdlgen::plan::Precision;
use valpd_hdlgen::testing::random_design;
use valpd_hdlgen::{Design, Options, Planner, ProgramMemory};
use valpd_simulator::internals::Inputs;
use valpd_simulator::{Host, Link, Packet, Simulator};

fn is_within(found: Wide, exact: Wide, bound: f64) -> bool {
    (found - exact).abs() <= exact * bound.into()
}

fn start(design: &Design) -> Host<Simulator> {
    Host::new(Simulator::new(design), design.clone()).unwrap()
}

fn figure5(features: Features, change: impl Fn(&mut Options)) -> Design {
    let network = formats::load("figure5".as_ref(), &Default::default())
        .unwrap()
        .network;
    let mut options = Options::default();
    change(&mut options);
    Planner::new(network, features, Default::default())
        .unwrap()
        .build(&options)
        .unwrap()
}

fn one_case(design: &Design, indicators: &[f64]) -> Batch {
    let mut batch = Batch::new(design.network());
    batch.push(indicators);
    batch
}

#[test]
fn random_networks_on_random_machines_match_enumeration() {
    let (mut compared, mut flagged) = (0, 0);
    for seed in 0..250 {
        let mut rng = Rng::with_seed(seed);
        let design = random_design(&mut rng, 7).unwrap();
        let (mut network, features) = (design.network().clone(), design.features());
        let mut host = start(&design);
        if features.is_writable() && rng.bool() {
            let parameters: Vec<f64> = network
                .parameters()
                .iter()
                .map(|_| f64::from(rng.u8(..5)) / 4.0)
                .collect();
            host.set_parameters(&parameters).unwrap();
            network = network.with_parameters(&parameters).unwrap();
        }
        let cases = rng.usize(1..20);
        let batch = random_batch(&mut rng, &network, features, cases);
        let (exact, found) = (
            enumerate(&network, features, &batch),
            host.run(&batch).unwrap(),
        );
        for case in 0..cases {
            if found.is_out_of_range(case) {
                flagged += 1;
                continue;
            }
            compared += 1;
            for &output in design
                .layout()
                .outputs
                .iter()
                .filter(|output| !matches!(output, Output::GradientSum(_)))
            {
                let (found, exact) = (found.get(case, output), exact.get(case, output));
                assert!(
                    is_within(found, exact, host.error_bound()),
                    "seed {seed}, {output:?}: {found} for {exact}"
                );
            }
        }
        if features.outputs == Outputs::All {
            let (found, exact) = (
                host.sum_gradients(&batch).unwrap(),
                GradientSums::of(&exact),
            );
            let bound = (1.0 + host.error_bound()).powi(2) - 1.0 + 1e-3;
            let agree = |found: &[Wide], exact: &[Wide]| {
                found.len() == exact.len()
                    && found
                        .iter()
                        .zip(exact)
                        .all(|(&found, &exact)| is_within(found, exact, bound))
            };
            assert!(
                found.out_of_range
                    || (agree(&found.gradients, &exact.gradients)
                        && agree(&found.vals, &exact.vals)),
                "seed {seed}"
            );
        }
    }
    assert!(
        flagged > 0 && compared > 8 * flagged,
        "{compared} compared, {flagged} flagged"
    );
}

#[test]
fn the_ports_show_the_cycles_that_the_design_states() {
    for seed in 0..60 {
        let design = random_design(&mut Rng::with_seed(seed), 9).unwrap();
        let core = design.interface();
        let words = vec![0; core.evidence_beats(design.layout()) * core.beat_words()];
        let timing = Simulator::new(&design)
            .measure(&Packet {
                words,
                val_alone: false,
            })
            .unwrap();
        assert_eq!(
            timing.latency_cycles,
            design.figures().latency_cycles,
            "seed {seed}"
        );
        assert_eq!(
            timing.cycles_per_query,
            design.figures().cycles_per_query,
            "seed {seed}"
        );
    }
}

#[test]
fn a_packet_of_the_wrong_length_is_flagged_and_spoils_no_other() {
    let design = figure5(Features::default(), |options| options.interleave = Some(2));
    let packet = |beats| Packet {
        words: vec![design.machine().format.one(); beats],
        val_alone: false,
    };
    let replies = Simulator::new(&design)
        .exchange(&[4, 1, 4, 30, 4].map(packet))
        .unwrap();
    let wrong: Vec<bool> = replies
        .iter()
        .map(|reply| reply.flags.wrong_length)
        .collect();
    assert_eq!(wrong, [false, true, false, true, false]);
    assert_eq!([&replies[2], &replies[4]], [&replies[0]; 2]);
}

#[test]
fn likelihoods_of_any_size_count_by_their_ratio() {
    let design = figure5(Features::default(), |_| ());
    let answers = start(&design)
        .run(&one_case(&design, &[2e200, 1e200, 1e-250, 3e-250]))
        .unwrap();
    assert!(!answers.is_out_of_range(0));
    let bound = design.figures().error_bound;
    assert!(is_within(
        answers.get(0, Output::Val),
        2.66e-50.into(),
        bound
    ));
    assert!(is_within(
        answers.get(0, Output::PdIndicator(0)),
        0.84e-250.into(),
        bound
    ));
    assert!(is_within(
        answers.get(0, Output::PdIndicator(2)),
        0.62e200.into(),
        bound
    ));
}

#[test]
fn leaving_the_range_raises_the_flag_for_that_case_alone() {
    let design = figure5(Features::default(), |options| options.lanes = Some(2));
    let mut batch = one_case(&design, &[1.0, 1e-200, 1.0, 1.0]);
    batch.push_unobserved();
    batch.push_unobserved();
    let answers = start(&design).run(&batch).unwrap();
    assert_eq!(
        [0, 1, 2].map(|case| answers.is_out_of_range(case)),
        [true, false, false]
    );

    let design = figure5(Features::new(Outputs::All), |options| {
        options.precision = Precision::Widths("e5m9".parse().unwrap())
    });
    let mut host = start(&design);
    host.set_parameters(&[1e-30, 1.0, 0.5, 0.5, 0.5, 0.5])
        .unwrap();
    assert!(
        host.run(&one_case(&design, &[1.0, 0.0, 1.0, 1.0]))
            .unwrap()
            .is_out_of_range(0)
    );
}

#[test]
fn impossible_evidence_raises_its_flag_and_gives_posteriors_of_zero() {
    let mut features = Features::default();
    features.posteriors = true;
    let design = figure5(features, |_| ());
    let reply = &Simulator::new(&design)
        .exchange(&[Packet {
            words: vec![0; 4],
            val_alone: false,
        }])
        .unwrap()[0];
    assert_eq!((reply.flags.impossible, reply.flags.out_of_range), (1, 0));
    assert_eq!(reply.words, [0; 9]);
}

/// The core could not stop for a wrong program while it offers a beat.
#[test]
fn the_sprams_take_no_load_while_an_answer_is_unread() {
    let design = figure5(Features::default(), |options| {
        options.device = "ice40-up5k".parse().unwrap();
        options.program_memory = ProgramMemory::Spram;
    });
    let mut simulator = start(&design).into_link();
    let idle = Inputs::default();
    simulator.clock(&Inputs {
        beat: Some(&[0]),
        last: true,
        ..idle
    });
    for result_ready in [false, true] {
        for _ in 0..500 {
            simulator.clock(&Inputs {
                result_ready,
                ..idle
            });
        }
        assert_eq!(simulator.outputs().load_ready, result_ready);
    }
}
