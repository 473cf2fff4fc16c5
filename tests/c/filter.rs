//! The C of a dynamic network.

use std::fmt::Write;

use fastrand::Rng;
use valpd_circuits::c::{Emitted, Emitter, Form, Options, Precision};
use valpd_circuits::compile::Search;
use valpd_circuits::engine::Features;
use valpd_circuits::formats::{self, ReadOptions};
use valpd_circuits::network::Network;
use valpd_circuits::testing::{by_unrolling, random_dynamic, random_sequence};
use valpd_circuits::time::{Drift, Filter, Span, USUAL_FLOOR};

use crate::program::*;
use crate::run::Folder;

/// A part that fails with this hazard and is repaired with that chance, and a sensor of it. The
/// sensor never reads `never`.
pub fn part(hazard: f64, repair: f64) -> String {
    format!(
        r#"<smile version="1.0" id="part"><nodes>
        <cpt id="health" dynamic="plate"><state id="ok"/><state id="broken"/>
        <probabilities>0.99 0.01</probabilities></cpt>
        <cpt id="health_before" dynamic="plate"><state id="low"/><state id="high"/><state id="never"/>
        <parents>health</parents><probabilities>0.9 0.1 0 0.2 0.8 0</probabilities></cpt>
        </nodes><dynamic numslices="3"><cpt id="health" order="1"><parents>health</parents>
        <probabilities>{} {hazard} {repair} {}</probabilities></cpt></dynamic></smile>"#,
        1.0 - hazard,
        1.0 - repair
    )
}

struct Trial {
    network: Network,
    features: Features,
    emitted: Emitted,
    steps: Vec<Case>,
}

impl Trial {
    fn new(number: usize, (network, features): (Network, Features), mut options: Options) -> Self {
        let mut search = Search::default();
        search.effort = 1;
        options.name = Some(format!("net{number}"));
        let emitter = Emitter::new(network.clone(), features.clone(), &search).unwrap();
        Self {
            emitted: emitter.emit(&options).unwrap(),
            steps: Vec::new(),
            network,
            features,
        }
    }

    fn bound(&self, steps: usize) -> f64 {
        let drift = Drift::of(&self.network, self.emitted.numbers.error_bound);
        drift.unwrap().after(steps as u64) + 1e-13
    }

    /// Adds a step with these hard findings.
    fn push(&mut self, weights: Vec<f64>) {
        let state = |id| match &weights[self.network.indicator_range(id)] {
            own if own.contains(&0.0) => own.iter().position(|&w| w == 1.0).unwrap() as u32,
            _ => UNKNOWN,
        };
        let nodes = self.network.ids().take(self.network.step().unwrap().nodes);
        let states = nodes.map(state).collect();
        self.steps.push(Case { states, weights });
    }
}

/// Compiles all as one unit. Gives each step's replies, to the states and to the weights.
fn run(trials: &[Trial]) -> Vec<Vec<[Reply; 2]>> {
    let (folder, mut calls, mut numbers) = (Folder::new(), String::new(), Vec::new());
    let mut unit = "#include <stdio.h>\n#include <stdlib.h>\n\
        static double number(void) { double x; if (scanf(\"%lf\", &x) != 1) exit(2); return x; }\n"
        .to_owned();
    for Trial { emitted, steps, .. } in trials {
        let name = &emitted.name;
        folder.write(&format!("{name}.h"), &emitted.header);
        unit += &emitted.source;
        unit += &include_str!("step.c")
            .replace("net_", &format!("{name}_"))
            .replace("NET_", &format!("{}_", name.to_uppercase()));
        let _ = write!(calls, "{name}_run(); ");
        numbers.push(steps.len() as f64);
        for step in steps {
            numbers.extend(step.states.iter().map(|&state| f64::from(state)));
            numbers.extend(&step.weights);
        }
    }
    folder.write("all.c", format!("{unit}int main(void) {{ {calls}}}\n"));
    let words: Vec<_> = numbers.iter().map(|number| format!("{number:e}")).collect();
    folder.write("steps", words.join(" "));
    let line = format!("gcc -std=c99 -O0 {WARNINGS} all.c && ./a.out < steps");
    let printed = shell(&folder, &line);
    let mut replies = printed.lines().map(|line| {
        let mut numbers: Vec<f64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
        Reply {
            posteriors: numbers.split_off(2),
            results: numbers.split_off(1),
            status: numbers[0] as u8,
        }
    });
    let mut pair = |_: &Case| [(); 2].map(|()| replies.next().unwrap());
    let of_trial = |trial: &Trial| trial.steps.iter().map(&mut pair).collect();
    trials.iter().map(of_trial).collect()
}

#[track_caller]
fn assert_near(found: f64, right: f64, bound: f64) {
    assert!(
        (found - right).abs() <= bound * right.abs(),
        "{found} for {right}"
    );
}

fn random_trial(seed: usize) -> Trial {
    let rng = &mut Rng::with_seed(seed as u64);
    let (dynamic, mut roles) = (random_dynamic(rng, 5), Features::default());
    let some = dynamic.numbered().map(|(id, _)| id).filter(|_| rng.bool());
    roles.targets = Some(some.collect()).filter(|_| seed.is_multiple_of(3));
    let mut options = Options::default();
    options.form = Some([Form::Code, Form::Tables][seed % 2]);
    options.precision = Some([Precision::F32, Precision::F64][seed / 2 % 2]);
    let floor = [2f64.powi(-60), USUAL_FLOOR][seed / 2 % 2];
    let mut trial = Trial::new(seed, dynamic.step(&roles, Some(floor)).unwrap(), options);
    for weights in random_sequence(rng, &trial.network, &trial.features, 5) {
        trial.push(weights);
        let step = trial.steps.last_mut().unwrap();
        match rng.u8(..6) {
            0 => (step.states[0], step.weights[0]) = (3, -1.0),
            1 => step.weights[0] *= 0.375,
            _ => {}
        }
    }
    trial
}

#[test]
fn random_filters_agree_with_their_unrolling_through_bad_samples() {
    let trials = Vec::from_iter((0..60).map(random_trial));
    let mut seen = [0; 4];
    for (trial, replies) in trials.iter().zip(run(&trials)) {
        let (network, dynamic) = (&trial.network, trial.network.dynamic().unwrap());
        for way in 0..2 {
            let (mut sequence, mut pr_before) = (Vec::new(), 1.0);
            for (step, replies) in trial.steps.iter().zip(&replies) {
                let (reply, width) = (&replies[way], step.weights.len());
                let is_invalid = step.weights[0] < 0.0;
                let mut weights = step.weights.clone();
                if way == 0 || is_invalid {
                    weights[0] = weights[0].abs().ceil();
                }
                sequence.push(weights);
                let (pr, marginals) = by_unrolling(dynamic, &sequence);
                seen[usize::from(reply.status)] += 1;
                if is_invalid || pr.is_zero() {
                    let expected = [(IMPOSSIBLE, 0.0), (BAD_INPUT, NO_ANSWER)];
                    let expected = expected[usize::from(is_invalid)];
                    assert_eq!((reply.status, reply.results[0]), expected);
                    assert_eq!(reply.posteriors, vec![NO_ANSWER; width]);
                    *sequence.last_mut().unwrap() = vec![1.0; width];
                    continue;
                }
                let bound = trial.bound(sequence.len());
                assert_eq!(reply.status, OK, "{}", trial.emitted.name);
                assert_near(reply.results[0], pr.to_f64() / pr_before, bound);
                pr_before = pr.to_f64();
                for (at, &found) in reply.posteriors.iter().enumerate() {
                    match trial.features.targets(network.indicator_owner(at).0) {
                        true => assert_near(found, marginals[sequence.len() - 1][at], bound),
                        false => assert_eq!(found, NO_ANSWER),
                    }
                }
            }
        }
    }
    let has_end = |trial: &Trial| {
        let nodes = &trial.network.dynamic().unwrap().nodes;
        nodes.iter().any(|node| node.span == Span::End)
    };
    assert!(trials.iter().any(has_end));
    assert!(seen[0] > 300 && seen[1] > 10 && seen[3] > 10, "{seen:?}");
}

#[test]
fn a_state_that_is_ruled_out_rests_on_the_floor_and_recovers() {
    let loaded = formats::parse(
        "part.xdsl",
        part(1e-3, 0.0).as_bytes(),
        &ReadOptions::default(),
    );
    let network = loaded.unwrap().network;
    let trial = |(number, precision)| {
        let step = network.dynamic().unwrap();
        let step = step.step(&Features::default(), Some(USUAL_FLOOR)).unwrap();
        let mut options = Options::default();
        options.precision = Some(precision);
        let mut trial = Trial::new(number, step, options);
        // With no floor, `ok` would fall below 1e-1800.
        for (count, sensor) in [(2000, [0., 1., 0.]), (1, [0., 0., 1.]), (60, [1., 0., 0.])] {
            (0..count).for_each(|_| trial.push([&[1.0; 2][..], &sensor].concat()));
        }
        trial
    };
    let trials = [(0, Precision::F32), (1, Precision::F64)].map(trial);
    for (trial, replies) in trials.iter().zip(run(&trials)) {
        let search = Search::default();
        let mut exact =
            Filter::exact(trial.network.clone(), &trial.features, &search, false).unwrap();
        let mut belief = exact.start();
        for (at, (step, [reply, _])) in trial.steps.iter().zip(&replies).enumerate() {
            let Ok(right) = exact.step(&mut belief, &step.weights) else {
                assert_eq!((at, reply.status), (2000, IMPOSSIBLE));
                exact.wait(&mut belief).unwrap();
                continue;
            };
            assert_near(
                reply.results[0],
                right.pr_evidence.to_f64(),
                trial.bound(at + 1),
            );
            for (&found, &right) in reply.posteriors.iter().zip(&right.marginals) {
                assert_near(found, right.to_f64(), trial.bound(at + 1));
            }
        }
        let ok = |at: usize| replies[at][0].posteriors[0];
        assert_near(ok(1999), USUAL_FLOOR / 8.0, 0.01);
        assert!(ok(2060) > 0.99);
    }
}

#[test]
fn the_type_holds_the_range_and_the_rarest_transition() {
    let folder = Folder::new();
    folder.write("quick.xdsl", part(0.1, 0.2));
    folder.write("rare.xdsl", part(1e-6, 0.0));
    let quick = folder.json("emit-c quick.xdsl -o .");
    assert_eq!(quick["precision"], "f32");
    assert_eq!(quick["filter"]["belief_bytes"], 8);
    assert!(quick["filter"]["error_bound_for_ever"].as_f64().unwrap() < 1e-4);
    assert!(folder.read("part.h").contains("For all time it is within"));

    let rare = folder.run("emit-c rare.xdsl -o . --json");
    assert_eq!(
        (&rare.json()["precision"], &*rare.stderr),
        (&"f64".into(), "")
    );
    assert!(rare.json()["filter"]["steps_within_one_percent"].as_u64() > Some(1 << 30));
    assert!(folder.read("part.h").contains("It stays within 1% for"));
    let warned = folder.run("emit-c rare.xdsl -o . --precision f32 --floor 1e-20");
    assert!(warned.text().contains("over time"));
    assert!(
        warned
            .stderr
            .contains("1.0e-6, which rounding in float can swallow")
    );

    for flags in ["--precision f32 --floor 1e-60", "--floor 1e-300"] {
        folder.write("rarer.xdsl", part(1e-12, 0.0));
        let refused = folder.run(&format!("emit-c rarer.xdsl -o . {flags}"));
        let (_, advice) = refused.stderr.rsplit_once("--floor ").unwrap();
        let flags = flags.rsplit_once(' ').unwrap().0;
        let floor = advice.split(' ').next().unwrap();
        let emitted = folder.json(&format!("emit-c rarer.xdsl -o . {flags} {floor}"));
        assert_eq!(
            (refused.status, &emitted["range_proved"]),
            (1, &true.into())
        );
    }
    for flag in [
        "--mpe",
        "--outputs val",
        "--outputs all",
        "--parameters writable",
    ] {
        folder.refuses(&format!("emit-c quick.xdsl -o . {flag}"), &["--slices"]);
    }
    let unrolled = folder.json("emit-c quick.xdsl -o . --slices 2");
    assert!(unrolled.get("filter").is_none() && folder.read("part.h").contains("part_infer"));
}

#[test]
fn only_the_users_names_show_and_a_stray_belief_is_refused() {
    let folder = Folder::new();
    let awkward = part(0.1, 0.2).replace("\"health\"", "\"*/??/valpd_\"");
    folder.write("odd.xdsl", awkward.replace(">health<", ">*/??/valpd_<"));
    folder.write("part.xdsl", part(0.1, 0.2));
    folder.json("emit-c odd.xdsl -o . --name odd --form tables");
    folder.json("emit-c part.xdsl -o .");
    // A helper has the name `health (before)`.
    let header = folder.read("part.h");
    assert_eq!(header.matches("#define PART_VAR_").count(), 7);
    assert!(header.contains("#define PART_VAR_HEALTH_BEFORE 1u"));
    let main = r#"#include <stdio.h>
        #include "odd.h"
        int main(void) {
            static odd_work work;
            odd_belief stray = {{1, -1}};
            uint32_t states[ODD_VARIABLES];
            odd_clear(states);
            for (uint32_t v = 0; odd_variable_name(v); v++) puts(odd_variable_name(v));
            return odd_step(&stray, states, &work, NULL, NULL) != ODD_BAD_INPUT || stray.weights[1] > 0;
        }
"#;
    folder.write("main.c", main);
    let printed = shell(&folder, &format!("cc -std=c99 {WARNINGS} *.c && ./a.out"));
    assert_eq!(printed, "*/??/valpd_\nhealth_before\n");
}
