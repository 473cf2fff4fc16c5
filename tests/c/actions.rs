//! Raw readings in, and an action out.

use std::fmt::Write;

use fastrand::Rng;
use valpd_circuits::c::{Emitter, Form, Options, Precision};
use valpd_circuits::compile::Search;
use valpd_circuits::engine::Features;
use valpd_circuits::examples;
use valpd_circuits::testing::{corpus, expected_utilities, random_diagram};

use crate::program::*;
use crate::run::{Folder, assert_numbers, numbers};

fn lines_of(folder: &Folder, main: &str) -> Vec<Vec<f64>> {
    folder.write("main.c", format!("#include <stdio.h>\n{main}"));
    let printed = shell(
        folder,
        &format!(
            "cc -std=c99 {WARNINGS} -fsanitize=address,undefined -fno-sanitize-recover main.c -o main && ./main"
        ),
    );
    let line = |line: &str| {
        line.split_whitespace()
            .map(|word| word.parse().unwrap())
            .collect()
    };
    printed.lines().map(line).collect()
}

#[test]
fn random_diagrams_give_their_best_action() {
    let (folder, mut rng) = (Folder::new(), Rng::with_seed(2));
    let (mut includes, mut body, mut expected) = (String::new(), String::new(), Vec::new());
    for number in 0..10 {
        let diagram = random_diagram(&mut rng, 6, 1);
        let (network, features) = diagram.clone().deciding(&Features::default()).unwrap();
        let (choice, name) = (network.choice().unwrap().clone(), format!("n{number}"));
        let mut options = Options::default();
        options.name = Some(name.clone());
        options.form = Some([Form::Code, Form::Tables][number % 2]);
        options.precision = Some([Precision::F32, Precision::F64][number / 2 % 2]);
        let emitter = Emitter::new(network, features.clone(), &Search::default());
        let emitted = emitter.unwrap().emit(&options).unwrap();
        folder.write(&format!("{name}.h"), &emitted.header);
        folder.write(&format!("{name}.c"), &emitted.source);
        let _ = writeln!(
            includes,
            "#define N{number}_NO_BATCH\n#include \"{name}.c\""
        );
        for _ in 0..6 {
            let state = |id| match features.observes(id) && rng.bool() {
                true => rng.u32(..diagram.variable(id).states.len() as u32),
                false => UNKNOWN,
            };
            let case = Case::of_states(&diagram, diagram.ids().map(state).collect());
            let states =
                Vec::from_iter(case.states.iter().map(|state| format!("{state}u"))).join(",");
            let _ = writeln!(body, "ASK({name}, N{number}, {states})");
            let slack = 1e-14 + 2.0 * emitted.numbers.error_bound;
            let exact = expected_utilities(&diagram, choice.decision, &case.weights);
            expected.push((exact, slack * choice.scale, emitted.action_margin.unwrap()));
        }
    }
    let main = format!(
        r#"{includes}
        #define ASK(n, N, ...) {{ const uint32_t states[] = {{__VA_ARGS__}}; n##_work work; n##_real worth[N##_ACTIONS]; \
            n##_infer(&work, states, NULL, NULL); const uint32_t best = n##_action(work.results, worth); printf("%u", best); \
            for (uint32_t a = 0; a < N##_ACTIONS && best != N##_UNKNOWN; a++) {{ printf(" %.17g", (double)worth[a]); }} puts(""); }}
        int main(void) {{ {body} return 0; }}"#
    );
    let found = lines_of(&folder, &main);
    assert_eq!(found.len(), expected.len());
    for (found, (exact, slack, margin)) in found.iter().zip(expected) {
        if exact[0].is_nan() {
            assert_eq!(found, &[f64::from(UNKNOWN)]);
            continue;
        }
        for (worth, right) in found[1..].iter().zip(&exact) {
            assert!((worth - right).abs() <= slack, "{found:?}, not {exact:?}");
            assert!(exact[found[0] as usize] >= right - margin - 1e-9);
        }
    }
}

/// A program that takes a step for each list of assignments to `states`, and prints its status, its
/// action, the probability of its findings and the expected utilities.
fn stepping(name: &str, steps: impl Iterator<Item = String>) -> String {
    let (upper, steps) = (
        name.to_uppercase(),
        String::from_iter(steps.map(|step| step + "step();\n")),
    );
    format!(
        r#"#include "{name}.c"
        static uint32_t states[{upper}_VARIABLES];
        static void step(void) {{
            static {name}_belief belief; static {name}_work work; {name}_real worth[{upper}_ACTIONS] = {{0}}, pr;
            printf("%d", (int){name}_step(&belief, states, &work, &pr, NULL));
            printf(" %u %.17g", {name}_action(work.results, worth), (double)pr);
            for (uint32_t a = 0; a < {upper}_ACTIONS; a++) printf(" %.17g", (double)worth[a]);
            puts(""); {name}_clear(states);
        }}
        int main(void) {{ {name}_clear(states); {steps} return 0; }}"#
    )
}

/// With a second decision, which feeds the next step.
pub fn fridge_with_repair() -> String {
    let repair = r#"<decision id="repair" dynamic="plate"><state id="no"/><state id="yes"/></decision></nodes>"#;
    (examples::source("fridge")
        .unwrap()
        .replace("</nodes>", repair))
    .replace(
        "<parents>compressor</parents>",
        "<parents>repair compressor</parents>",
    )
    .replace("0.002 0.998<", "0.002 0.998 1 0 0.9 0.1<")
}

#[test]
fn raw_words_give_the_steps_that_filter_gives_for_what_they_mean() {
    let folder = Folder::new();
    folder.write("fridge.xdsl", fridge_with_repair());
    let flags = "--reading temperature=8s:0.5 --reading current=8:-0.01:2.55 --precision f64";
    folder.json(&format!("emit-c fridge.xdsl {flags} -o ."));
    let temperatures = [
        -129, -81, -80, 3, 4, 15, 16, 29, 30, 120, 121, 128, 40, 40, 40,
    ];
    let steps = Vec::from_iter(
        temperatures
            .into_iter()
            .zip([0, 105, 106, 235, 236, 255].into_iter().cycle())
            .zip(0..),
    );
    let mut rows = "temperature,current,repair\n".to_owned();
    for ((temperature, current), step) in &steps {
        let _ = writeln!(
            rows,
            "{}e-1,{}e-2,{}",
            temperature * 5,
            255 - current,
            ["no", "yes"][step % 2]
        );
    }
    folder.write("rows.csv", rows);
    let exact = folder.run("filter fridge.xdsl --cases rows.csv");
    let assignments = steps.iter().map(|((temperature, current), step)| {
        format!(
            "states[FRIDGE_VAR_TEMPERATURE] = fridge_read_temperature({temperature}); states[FRIDGE_VAR_CURRENT] = fridge_read_current({current}u); states[FRIDGE_VAR_REPAIR] = {}u;",
            step % 2
        )
    });
    let (found, mut bad) = (lines_of(&folder, &stepping("fridge", assignments)), 0);
    for (found, line) in found.iter().zip(exact.stdout.lines()) {
        let line: serde_json::Value = serde_json::from_str(line).unwrap();
        if line.get("error").is_some() {
            assert_eq!(found[..2], [BAD_INPUT.into(), f64::from(UNKNOWN)]);
            bad += 1;
            continue;
        }
        assert_eq!(
            line["actions"]["action"],
            ["carry_on", "buzz", "start_backup"][found[1] as usize]
        );
        assert_numbers(&line["ln_pr_evidence"], &[found[2].ln()], 1e-9);
        assert_numbers(&line["expected_utility"], &found[3..], 1e-9);
    }
    assert_eq!((found.len(), bad), (steps.len(), 4));
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn the_battery_monitor_acts_on_the_raw_words_of_its_flight() {
    let (folder, monitor) = (Folder::new(), corpus().join("monitor"));
    let read = |file| std::fs::read_to_string(monitor.join(file)).unwrap();
    folder.write("battery.xdsl", read("battery.xdsl"));
    let (flight, words) = (read("flight.csv"), ["vpack", "vbus", "ibat", "temp"]);
    let readings = words.map(|name| format!("--reading {name}=12")).join(" ");
    folder.json(&format!(
        "emit-c battery.xdsl {readings} --targets action -o ."
    ));
    let row = |line: &str| {
        let cell = |(at, cell): (usize, &str)| match cell {
            "" => "-1".to_owned(),
            _ if at == 0 => format!("BATTERY_VAR_THROTTLE_IS_{}", cell.to_uppercase()),
            _ => cell.to_owned(),
        };
        format!(
            "{{{}}},\n",
            Vec::from_iter(line.split(',').enumerate().map(cell)).join(",")
        )
    };
    let rows = String::from_iter(flight.lines().skip(1).map(row));
    let mut each = format!(
        "static const int rows[][5] = {{{rows}}};\nfor (size_t r = 0; r < sizeof rows / sizeof *rows; r++) {{ states[BATTERY_VAR_THROTTLE] = (uint32_t)rows[r][0];"
    );
    for (name, at) in words.iter().zip(1..) {
        let _ = write!(
            each,
            "if (rows[r][{at}] >= 0) {{ states[BATTERY_VAR_{}] = battery_read_{name}((uint32_t)rows[r][{at}]); }}",
            name.to_uppercase()
        );
    }
    let found = lines_of(
        &folder,
        &stepping("battery", [each + "step(); }"].into_iter()),
    );
    let expected = read("flight.expected.jsonl");
    assert_eq!(found.len(), expected.lines().count() + 1);
    for (found, right) in found.iter().zip(expected.lines()) {
        let right: serde_json::Value = serde_json::from_str(right).unwrap();
        assert_eq!(found[0], f64::from(OK));
        assert_eq!(
            right["actions"]["action"],
            ["go_on", "go_home", "land"][found[1] as usize]
        );
        assert_numbers(
            &found[3..].into(),
            &numbers(&right["expected_utility"]),
            1e-8,
        );
    }
}
