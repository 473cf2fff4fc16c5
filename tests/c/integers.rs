//! `--precision int`, here and on two emulated microcontrollers.

use std::fmt::Write;

use fastrand::Rng;
use valpd_circuits::Wide;
use valpd_circuits::c::{Emitter, Integers, Options};
use valpd_circuits::circuit::Output;
use valpd_circuits::compile::Search;
use valpd_circuits::engine::{Batch, Engine, Features, Outputs};
use valpd_circuits::formats::{self, ReadOptions};
use valpd_circuits::network::{Body, Network};
use valpd_circuits::reference::Reference;
use valpd_circuits::testing::{
    assert_most_probable, random_diagram, random_dynamic, random_features, random_gates,
    random_network,
};
use valpd_circuits::time::{Drift, USUAL_FLOOR};

use crate::actions::fridge_with_repair;
use crate::always::{random_always, random_states};
use crate::program::*;
use crate::run::Folder;

const UNIT: f64 = 1.0 / 65536.0;
const LOG_ZERO: i32 = -(1 << 30);
const AVR: &str = "avr-gcc -mmcu=atmega328p -Os";
const M0: &str = "arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb -Os";

struct Trial {
    network: Network,
    features: Features,
    emitted: Integers,
    cases: Vec<Vec<u32>>,
}

/// What the trials have met, so that a test can tell that it tried each.
#[derive(Debug, Default)]
struct Seen {
    statuses: [usize; 4],
    zeros: usize,
    below_a_unit: usize,
    below_f64: usize,
    ties: usize,
    actions: usize,
    stack: u32,
}

/// The same structure, in which some probabilities are tiny.
fn sharpened(rng: &mut Rng, network: &Network) -> Network {
    let mut factors = network.factors().to_vec();
    for factor in &mut factors {
        let states = network.variable(*factor.scope.last().unwrap()).states.len();
        for row in factor.values.chunks_mut(states) {
            let tiny = rng.choice([1.0, 1e-4, 1e-9, 1e-200]).unwrap();
            row[rng.usize(..states)] *= tiny;
            let total: f64 = row.iter().sum();
            row.iter_mut().for_each(|value| *value /= total);
        }
    }
    let variables = network.variables().to_vec();
    Network::new("sharp".into(), variables, Body::Bayesian(factors)).unwrap()
}

fn read(name: &str, text: &str) -> Network {
    let loaded = formats::parse(name, text.as_bytes(), &ReadOptions::default());
    loaded.unwrap().network
}

/// Seeds in a row give each kind in turn.
fn random_model(rng: &mut Rng, seed: usize) -> (Network, Features) {
    let mut features = Features::default();
    let mut network = random_network(rng, 7);
    if rng.bool() {
        network = sharpened(rng, &network);
    }
    match seed % 6 {
        0 => {}
        1 => features.mpe = true,
        // The utilities' scale is seldom other than a power of two, so every other one is sought.
        2 => loop {
            let model = random_diagram(rng, 6, 1).deciding(&features).unwrap();
            if seed % 12 == 8 || model.0.choice().unwrap().scale.log2().fract() != 0.0 {
                return model;
            }
        },
        3 => {
            let (dynamic, floor) = (
                random_dynamic(rng, 4),
                rng.choice([USUAL_FLOOR, 1.0 / 1024.0]),
            );
            return dynamic.step(&features, floor).unwrap();
        }
        4 if seed % 5 == 4 => {
            let fridge = read("fridge.xdsl", &fridge_with_repair());
            let step = (fridge.dynamic().unwrap()).deciding_step(&features, Some(USUAL_FLOOR));
            return step.unwrap();
        }
        kind => {
            if kind == 4 {
                network = random_gates(rng, 6);
            }
            features = random_features(rng, &network);
            (features.writable, features.posteriors) = (false, false);
            features.outputs = features.outputs.min(Outputs::Indicators);
        }
    }
    (network, features)
}

impl Trial {
    fn random(seed: usize) -> Self {
        let rng = &mut Rng::with_seed(seed as u64);
        let (network, mut features) = random_model(rng, seed);
        if rng.bool() {
            features.always = random_always(rng, &network, &features);
        }
        Self::new(rng, seed, network, features)
    }

    fn new(rng: &mut Rng, number: usize, network: Network, features: Features) -> Self {
        let (mut search, mut options) = (Search::default(), Options::default());
        search.effort = 1;
        options.name = Some(format!("net{number}"));
        let emitter = Emitter::new(network.clone(), features.clone(), &search).unwrap();
        Self {
            emitted: emitter.emit_integers(&options).unwrap(),
            cases: Vec::from_iter((0..12).map(|_| random_states(rng, &network, &features))),
            network,
            features,
        }
    }

    /// `None` if the states are bad input. Helpers get the weight 1.
    fn weights(&self, states: &[u32]) -> Option<Vec<f64>> {
        let (network, features) = (&self.network, &self.features);
        let is_valid = |(id, &state)| match state {
            UNKNOWN => !features.always_observes(id),
            _ => features.observes(id) && (state as usize) < network.indicator_range(id).len(),
        };
        let mut all = states.to_vec();
        all.resize(network.variables().len(), UNKNOWN);
        (network.ids().zip(states).all(is_valid)).then(|| Case::of_states(network, all).weights)
    }

    fn check_explanation(
        &self,
        states: &[u32],
        (status, log): (u8, i32),
        found: &[u32],
        seen: &mut Seen,
    ) {
        let weights = self.weights(states);
        assert_eq!(weights.is_none(), status == BAD_INPUT);
        assert!(status == OK || found.iter().all(|&state| state == UNKNOWN));
        let Some(weights) = weights else { return };
        let found = Vec::from_iter(found.iter().map(|&state| state as usize));
        let found = (status == OK).then(|| (&found[..], number(log)));
        let tolerance = self.emitted.error_bound * states.len() as f64;
        seen.ties += usize::from(assert_most_probable(
            &self.network,
            &weights,
            found,
            tolerance,
        ));
    }

    fn check_action(
        &self,
        exact: Option<&[f64]>,
        bound: f64,
        told: &mut impl Iterator<Item = u32>,
    ) {
        let choice = self.network.choice().unwrap();
        let (action, exponent) = (told.next().unwrap(), told.next().unwrap() as i32);
        let (unit, actions) = (2f64.powi(exponent), choice.indicators(&self.network).len());
        let worth = Vec::from_iter(
            told.take(actions)
                .map(|units| f64::from(units as i32) * unit),
        );
        let Some(exact) = exact else {
            return assert_eq!((action, worth), (UNKNOWN, vec![0.0; actions]));
        };
        let parts = &exact[self.network.indicator_range(choice.regrets)];
        let right = choice.choose(parts).expected_utility;
        for (at, (found, own)) in worth.iter().zip(&right).enumerate() {
            let size = choice.scale * (parts[at] + parts[actions] + parts[actions + 1]);
            assert!(
                (found - own).abs() <= bound * size + 2.0 * unit,
                "{worth:?} for {right:?}"
            );
            assert!(right[action as usize] >= own - choice.margin(bound) - 1e-9);
        }
    }

    /// Holds all that `integers.c` told against the reference, and the bounds that the header states.
    fn check(&self, told: &mut impl Iterator<Item = u32>, seen: &mut Seen) {
        let (network, name) = (&self.network, &self.emitted.name);
        let mut exact = Exact::new(network, &self.features);
        let drift = Drift::of(network, self.emitted.error_bound);
        for (states, step) in self.cases.iter().zip(1..) {
            let [status, stack, log] = [(); 3].map(|()| told.next().unwrap());
            let (status, log) = (status as u8, log as i32);
            seen.statuses[usize::from(status)] += 1;
            seen.stack = seen.stack.max(stack);
            assert!(stack as usize <= self.emitted.memory.stack_bytes, "{stack}");
            assert_eq!(
                [log == LOG_ZERO, log == i32::MIN],
                [IMPOSSIBLE, BAD_INPUT].map(|s| s == status)
            );
            if self.features.mpe {
                let found = Vec::from_iter(told.take(states.len()));
                self.check_explanation(states, (status, log), &found, seen);
                continue;
            }
            let weights = self.weights(states);
            let answer = weights.clone().and_then(|weights| exact.ask(weights));
            let expected =
                weights.map_or(BAD_INPUT, |_| answer.as_ref().map_or(IMPOSSIBLE, |_| OK));
            assert_eq!(status, expected, "{name}, {states:?}");
            let bound = drift.map_or(self.emitted.error_bound, |drift| drift.after(step));
            match &answer {
                Some((pr, _)) => {
                    assert!(
                        (number(log) - *pr).abs() <= *pr * bound.into(),
                        "{name}: {log} for {pr}"
                    );
                    seen.below_f64 += usize::from(!pr.fits_f64());
                }
                None => drop(exact.ask(vec![1.0; network.indicator_count()])),
            }
            for at in network
                .user_ids()
                .flat_map(|id| network.indicator_range(id))
            {
                let found = f64::from(told.next().unwrap()) * UNIT;
                let right = answer.as_ref().map_or(Wide::ZERO, |answer| answer.1[at]);
                assert_eq!(found == 0.0, right.is_zero(), "{name}: {found} for {right}");
                let off = (found - right.to_f64()).abs();
                assert!(
                    off <= bound * right.to_f64() + UNIT,
                    "{name}: {found} for {right}"
                );
                seen.zeros += usize::from(status == OK && found == 0.0);
                seen.below_a_unit += usize::from(found > 0.0 && right.to_f64() < UNIT / 2.0);
            }
            if network.choice().is_some() {
                let plain =
                    answer.map(|answer| Vec::from_iter(answer.1.iter().map(|p| p.to_f64())));
                self.check_action(plain.as_deref(), bound, told);
                seen.actions += usize::from(status == OK);
            }
        }
    }
}

fn number(log: i32) -> Wide {
    Wide::new((f64::from(log & 0xffff) * UNIT).exp2(), (log >> 16).into())
}

/// The reference, with a belief if the network is a step.
struct Exact {
    reference: Reference,
    belief: Vec<f64>,
}

impl Exact {
    fn new(network: &Network, features: &Features) -> Self {
        let mut belief = vec![0.0; network.step().map_or(0, |step| step.size(network))];
        belief.push(1.0);
        let mut features = features.clone();
        features.always.clear();
        let reference = Reference::new(network.clone(), features, &Search::default()).unwrap();
        Self { reference, belief }
    }

    /// Pr(e) and every posterior, unless the evidence is impossible.
    fn ask(&mut self, mut weights: Vec<f64>) -> Option<(Wide, Vec<Wide>)> {
        let network = self.reference.network().clone();
        if let Some(step) = network.step() {
            weights[network.indicator_range(step.belief)].copy_from_slice(&self.belief);
        }
        let mut batch = Batch::new(&network);
        batch.push(&weights);
        let answers = self.reference.run(&batch).unwrap();
        let mut val = Some(answers.get(0, Output::Val)).filter(|val| !val.is_zero())?;
        let posterior = |at: usize| match self
            .reference
            .features()
            .targets(network.indicator_owner(at).0)
        {
            true => answers.get(0, Output::PdIndicator(at as u32)) * weights[at].into() / val,
            false => Wide::ZERO,
        };
        let posteriors = Vec::from_iter((0..weights.len()).map(posterior));
        if let Some(step) = network.step() {
            val = val / self.belief.iter().sum::<f64>().into();
            for own in network
                .decision_ids()
                .map(|id| &weights[network.indicator_range(id)])
            {
                val = val * (own.len() as f64 / own.iter().sum::<f64>()).into();
            }
            let floored = |p: &Wide| {
                if p.is_zero() {
                    0.0
                } else {
                    p.to_f64().max(step.floor.unwrap())
                }
            };
            let next = posteriors[network.indicator_range(step.next)].iter();
            self.belief = next.map(floored).chain([0.0]).collect();
        }
        Some((val, posteriors))
    }
}

/// Writes each trial's C, and a `main.c` that asks them all.
fn write(trials: &[Trial]) -> Folder {
    let (folder, mut main, mut calls) = (
        Folder::new(),
        include_str!("board.c").to_owned(),
        String::new(),
    );
    for Trial {
        emitted,
        cases,
        features,
        ..
    } in trials
    {
        let (name, upper) = (&emitted.name, emitted.name.to_uppercase());
        folder.write(&format!("{name}.h"), &emitted.header);
        folder.write(&format!("{name}.c"), &emitted.source);
        let cases = String::from_iter(cases.iter().flatten().map(|state| format!("{state}u,")));
        let _ = writeln!(
            main,
            "#include \"{name}.h\"\n#define {upper}_EXPLAINS {}\nstatic const uint32_t {name}_cases[] PROGMEM = {{{cases}}};",
            u8::from(features.mpe)
        );
        main += &include_str!("integers.c")
            .replace("net_", &format!("{name}_"))
            .replace("NET_", &format!("{upper}_"));
        let _ = write!(calls, "{name}_ask(); ");
    }
    folder.write(
        "main.c",
        format!("{main}static void ask_all(void) {{ {calls}}}\n"),
    );
    folder
}

fn check(trials: &[Trial], printed: &str) -> Seen {
    let numbers = printed.split('=').skip(1);
    let mut told = numbers.map(|word| u32::from_str_radix(&word[..8], 16).unwrap());
    let mut seen = Seen::default();
    (trials.iter()).for_each(|trial| trial.check(&mut told, &mut seen));
    assert_eq!(told.next(), None);
    seen
}

fn on_this_machine(trials: &[Trial]) -> Seen {
    let line = format!(
        "cat net*.c >all.c && gcc -std=c99 {WARNINGS} -fsanitize=undefined -fno-sanitize-recover all.c main.c && ./a.out"
    );
    check(trials, &shell(&write(trials), &line))
}

#[test]
fn random_models_are_within_the_stated_bound() {
    let models = std::env::var_os("VALPD_THOROUGH").map_or(72, |_| 720);
    let seen = on_this_machine(&Vec::from_iter((0..models).map(Trial::random)));
    let [ok, impossible, _, bad] = seen.statuses;
    let counts = [
        impossible,
        bad,
        seen.zeros,
        seen.below_a_unit,
        seen.ties,
        seen.actions,
    ];
    assert!(
        ok > 400 && counts.iter().all(|&count| count > 5) && seen.below_f64 > 0,
        "{seen:?}"
    );
}

#[test]
fn a_circuit_too_large_for_short_words_has_long_ones() {
    let rng = &mut Rng::with_seed(1);
    let numbers = String::from_iter((0..18_060).map(|_| format!("{} ", rng.f64())));
    let network = read(
        "wide.uai",
        &format!("MARKOV 2 70 258 1 2 0 1 18060 {numbers}"),
    );
    let trials = [Trial::new(rng, 0, network, Features::default())];
    assert!(trials[0].emitted.source.contains("uint32_t net0_program"));
    assert!(on_this_machine(&trials).statuses[0] > 6);
}

/// Compiles one of each kind, checks what the objects take and need, and runs them.
fn on_a_microcontroller(compiler: &str, link: &str, emulator: &str, helpers: &[&str]) {
    let trials = Vec::from_iter((0..5).map(Trial::random));
    let (folder, tools) = (write(&trials), compiler.split("gcc").next().unwrap());
    for Trial { emitted, .. } in &trials {
        let (name, upper) = (&emitted.name, emitted.name.to_uppercase());
        let line = format!(
            "{compiler} -std=c99 {WARNINGS} -D{upper}_NO_NAMES -c {name}.c && {tools}size {name}.o"
        );
        let sizes = shell(&folder, &line);
        let sizes = Vec::from_iter(
            sizes
                .split_whitespace()
                .filter_map(|word| word.parse::<usize>().ok()),
        );
        let memory = emitted.memory;
        assert!(
            sizes[0] <= memory.flash_bytes && sizes[1..3] == [0, 0],
            "{sizes:?}, {memory:?}"
        );
        // On an AVR, the start-up code that copies constants into RAM would be among these.
        for symbol in shell(&folder, &format!("{tools}nm -u {name}.o")).split_whitespace() {
            let mut allowed = helpers.iter().chain(&["U", "memcpy", "memset"]);
            assert!(
                allowed.any(|start| symbol.starts_with(start)),
                "{name} needs {symbol}"
            );
        }
        let code = shell(
            &folder,
            &format!("gcc -fpreprocessed -dD -E -P {name}.c | grep -v '^#include'"),
        );
        for word in ["float", "double", "long ", "int64", "/", "%"] {
            assert!(!code.contains(word), "{name} has {word}");
        }
    }
    let line = format!(
        "{compiler} -std=gnu99 -fno-inline main.c net?.o {link} -o main && timeout 120 {emulator} main 2>&1 </dev/null"
    );
    let seen = check(&trials, &shell(&folder, &line));
    assert!(
        seen.statuses[0] > 25 && seen.statuses[3] > 0 && seen.actions > 5 && seen.stack > 20,
        "{seen:?}"
    );
}

#[test]
fn an_atmega328p_answers_with_its_tables_in_flash() {
    let helpers = ["__muluhisi3", "__umulhisi3", "__tablejump2__"];
    on_a_microcontroller(AVR, "", "simavr -m atmega328p -f 16000000", &helpers);
}

#[test]
fn a_cortex_m0_answers() {
    let link = "-nostdlib -Wl,--section-start=.vectors=0,-Ttext=0x100,-Tdata=0x20000000 -lgcc";
    let emulator = "qemu-system-arm -M microbit -nodefaults -display none -semihosting -kernel";
    on_a_microcontroller(M0, link, emulator, &["__gnu_thumb1_case_"]);
}

#[test]
fn the_command_gives_its_memory_and_takes_raw_readings() {
    let folder = Folder::new();
    let line = "emit-c fridge --precision int --observable temperature,current --targets action --reading temperature=8s:0.5 -o .";
    let (run, json) = (folder.run(line), folder.json(line));
    let bytes = |key: &str| json["memory"][key].as_u64().unwrap();
    for key in ["table_bytes", "flash_bytes", "ram_bytes", "stack_bytes"] {
        assert!(run.text().contains(&format!(" {} ", bytes(key))), "{key}");
    }
    assert!(json["precision"] == "int" && run.stderr.contains("within 1% for only"));
    folder.write(
        "main.c",
        r#"#include <stdio.h>
#include <string.h>
#include "fridge.c"
int main(void) {
    static fridge_belief belief;
    static fridge_work work;
    uint32_t states[FRIDGE_VARIABLES];
    uint16_t posteriors[FRIDGE_STATES];
    if (fridge_action(work.results, NULL) != FRIDGE_UNKNOWN) return 1;
    printf("%d", (int)(sizeof belief + sizeof work + sizeof states + sizeof posteriors));
    fridge_clear(states);
    states[FRIDGE_VAR_TEMPERATURE] = fridge_read_temperature(128);
    printf(" %d", (int)fridge_step(&belief, states, &work, NULL, NULL));
    states[FRIDGE_VAR_TEMPERATURE] = fridge_read_temperature(8);
    printf(" %d", (int)fridge_step(&belief, states, &work, NULL, NULL));
    printf(" %s", fridge_state_name(FRIDGE_VAR_ACTION, fridge_action(work.results, NULL)));
    memset(&belief, 0xff, sizeof belief);
    printf(" %d", (int)fridge_step(&belief, states, &work, NULL, NULL));
}
"#,
    );
    let printed = shell(
        &folder,
        &format!("c++ -xc++ -std=c++11 {WARNINGS} main.c && ./a.out"),
    );
    assert_eq!(printed, format!("{} 3 0 carry_on 3", bytes("ram_bytes")));
}

#[test]
fn what_integers_cannot_do_is_refused() {
    let folder = Folder::new();
    let line = "emit-c figure5 -o . --precision int";
    folder.refuses(
        &format!("{line} --parameters writable"),
        &["writable", "--precision f32"],
    );
    folder.refuses(&format!("{line} --outputs all"), &["--outputs all"]);
    folder.refuses(
        &format!("{line} --form code"),
        &["always written as tables"],
    );
    let (scopes, tables) = ((0..9).map(|at| format!("1 {at} ")), "2 1e-300 1 ".repeat(9));
    let text = format!(
        "MARKOV 9 {} 9 {} {tables}",
        "2 ".repeat(9),
        String::from_iter(scopes)
    );
    folder.write("tiny.uai", text);
    folder.refuses(
        "emit-c tiny.uai -o . --precision int",
        &["2^-8000", "--precision f64"],
    );
}
