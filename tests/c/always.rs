//! `--always` in floating point.

use fastrand::Rng;
use valpd_circuits::c::{Form, Options, Precision};
use valpd_circuits::compile::Search;
use valpd_circuits::engine::Features;
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::reference::Reference;
use valpd_circuits::testing::{random_features, random_network};

use crate::answers::check;
use crate::program::*;
use crate::run::Folder;

pub fn random_always(rng: &mut Rng, network: &Network, features: &Features) -> Vec<VariableId> {
    let observable = network.user_ids().filter(|&id| features.observes(id));
    observable.filter(|_| rng.bool()).collect()
}

/// Findings that suit the features, but for one variable in some cases.
pub fn random_states(rng: &mut Rng, network: &Network, features: &Features) -> Vec<u32> {
    let count = |id| network.indicator_range(id).len() as u32;
    let state = |id| match features.always_observes(id) || features.observes(id) && rng.u8(..3) == 0
    {
        true => rng.u32(..count(id)),
        false => UNKNOWN,
    };
    let mut states = Vec::from_iter(network.user_ids().map(state));
    if rng.u8(..4) == 0 {
        let id = VariableId(rng.u32(..states.len() as u32));
        states[id.index()] = rng
            .choice([UNKNOWN, UNKNOWN, 0, count(id), 1 << 16])
            .unwrap();
    }
    states
}

#[test]
fn answers_are_right_with_the_findings_and_withheld_without() {
    let networks = std::env::var_os("VALPD_THOROUGH").map_or(12, |_| 120);
    let (mut indexed, mut refused) = (0, 0);
    for seed in 0..networks {
        let rng = &mut Rng::with_seed(seed);
        let network = random_network(rng, 7);
        let mut plain = random_features(rng, &network);
        (plain.posteriors, plain.observable) = (false, None);
        let mut features = plain.clone();
        features.always = random_always(rng, &network, &plain);
        if rng.bool() {
            let others = network.ids().filter(|&id| !features.always_observes(id));
            plain.targets = Some(others.collect::<Vec<_>>()).filter(|ids| !ids.is_empty());
            features.targets.clone_from(&plain.targets);
        }
        let mut options = Options::default();
        options.form = Some([Form::Code, Form::Tables][seed as usize % 2]);
        options.precision = rng.choice([Precision::F32, Precision::F64]);
        let program = Program::new(&network, &features, options, "gcc -std=c99");
        indexed += u64::from(program.emitted.source.contains("net_look_up"));
        let mut reference = Reference::new(network.clone(), plain, &Search::default()).unwrap();
        let case = |_| {
            let mut case = Case::of_states(&network, random_states(rng, &network, &features));
            let at = rng.usize(..case.weights.len());
            case.weights[at] *= rng.choice([1.0, 0.375]).unwrap();
            case
        };
        let cases = Vec::from_iter((0..24).map(case));
        for (case, replies) in cases.iter().zip(program.ask(&cases)) {
            let hard = Case::of_states(&network, case.states.clone()).weights;
            let exists = |id: VariableId| hard[network.indicator_range(id)].contains(&1.0);
            let is_valid = |id: VariableId| match case.states[id.index()] {
                UNKNOWN => !features.always_observes(id),
                _ => exists(id),
            };
            let has_finding = |&id| {
                let own = case.weights[network.indicator_range(id)].iter();
                own.filter(|&&weight| weight != 0.0).eq(&[1.0])
            };
            let ways = [
                (replies.to_states, &hard, network.ids().all(is_valid)),
                (
                    replies.to_weights,
                    &case.weights,
                    features.always.iter().all(has_finding),
                ),
            ];
            for (replies, weights, is_valid) in ways {
                refused += u64::from(!is_valid);
                for reply in &replies {
                    match is_valid {
                        true => check(reply, &program, &mut reference, weights),
                        false => assert!(reply.is_withheld_as(BAD_INPUT), "{seed}: {reply:?}"),
                    }
                }
            }
        }
    }
    assert!(
        indexed >= networks / 4 && refused > networks,
        "{indexed}, {refused}"
    );
}

#[test]
fn a_filter_steps_blindly_after_a_missing_finding_and_an_explanation_is_refused() {
    let folder = Folder::new();
    let line = "emit-c fridge --observable temperature,current --targets compressor -o . --name";
    folder.json(&format!("{line} plain"));
    folder.json(&format!("{line} sure --always temperature"));
    folder.json("emit-c figure5 --mpe --always B -o . --name best");
    assert!(folder.read("sure.c").contains("sure_look_up"));
    folder.write(
        "main.c",
        r#"#include <stdio.h>
#include "plain.c"
#include "sure.c"
#include "best.c"
int main(void) {
    static plain_belief plain; static plain_work plain_room;
    static sure_belief sure; static sure_work sure_room;
    static best_work best_room;
    uint32_t states[SURE_VARIABLES], found[2] = {BEST_UNKNOWN, BEST_UNKNOWN}, explanation[2];
    for (uint32_t step = 0; step < 4; step++) {
        plain_real right; sure_real pr;
        sure_clear(states);
        if (step != 1) states[SURE_VAR_TEMPERATURE] = step;
        plain_step(&plain, states, &plain_room, &right, NULL);
        printf("%d", (int)sure_step(&sure, states, &sure_room, &pr, NULL));
        printf("%c ", pr > right * 0.9999 && pr < right * 1.0001 ? '=' : '!');
    }
    printf("%d", (int)best_mpe(&best_room, found, NULL, explanation));
    found[BEST_VAR_B] = 1;
    printf("%d", (int)best_mpe(&best_room, found, NULL, explanation));
}
"#,
    );
    let printed = shell(
        &folder,
        &format!("cc -std=c99 {WARNINGS} main.c && ./a.out"),
    );
    assert_eq!(printed, "0= 3! 0= 0= 30");
}
