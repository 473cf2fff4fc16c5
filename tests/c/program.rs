//! Compiles emitted C with `ask.c`, and asks it.

use std::fs::File;
use std::process::Command;

use valpd_circuits::c::{Emitted, Emitter, Options};
use valpd_circuits::compile::Search;
use valpd_circuits::engine::Features;
use valpd_circuits::network::Network;

use crate::run::Folder;

pub const WARNINGS: &str = "-Wall -Wextra -pedantic -Wconversion -Wshadow -Werror";
pub const UNKNOWN: u32 = u32::MAX;
pub const OK: u8 = 0;
pub const IMPOSSIBLE: u8 = 1;
pub const OUT_OF_RANGE: u8 = 2;
pub const BAD_INPUT: u8 = 3;
pub const NO_ANSWER: f64 = -1.0;

/// Runs a command line in the folder, and gives what it printed.
#[track_caller]
pub fn shell(folder: &Folder, line: &str) -> String {
    let mut command = Command::new("sh");
    command.args(["-c", line]).current_dir(folder.path(""));
    let output = command.output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{line}: {errors}");
    String::from_utf8(output.stdout).unwrap()
}

/// The states go to the functions that take states, and the weights to the others.
pub struct Case {
    pub states: Vec<u32>,
    pub weights: Vec<f64>,
}

impl Case {
    pub fn of_states(network: &Network, states: Vec<u32>) -> Self {
        let weight = |indicator| {
            let (id, state) = network.indicator_owner(indicator);
            f64::from([UNKNOWN, state as u32].contains(&states[id.index()]))
        };
        let weights = (0..network.indicator_count()).map(weight).collect();
        Self { states, weights }
    }
}

#[derive(Clone, Debug)]
pub struct Reply {
    pub status: u8,
    /// Only val, where states were given.
    pub results: Vec<f64>,
    pub posteriors: Vec<f64>,
}

impl Reply {
    pub fn is_withheld_as(&self, status: u8) -> bool {
        let mut numbers = self.results.iter().chain(&self.posteriors);
        self.status == status && numbers.all(|&number| number == NO_ANSWER)
    }
}

/// One case's replies: alone, and in a batch.
pub struct Replies {
    pub to_weights: [Reply; 2],
    pub to_states: [Reply; 2],
}

pub struct Program {
    folder: Folder,
    pub emitted: Emitted,
    /// Empty if they are fixed.
    pub parameters: Vec<f64>,
}

impl Program {
    pub fn new(
        network: &Network,
        features: &Features,
        mut options: Options,
        compiler: &str,
    ) -> Self {
        options.name = Some("net".into());
        let emitter = Emitter::new(network.clone(), features.clone(), &Search::default());
        let (emitted, folder) = (emitter.unwrap().emit(&options).unwrap(), Folder::new());
        folder.write("net.h", &emitted.header);
        folder.write("net.c", &emitted.source);
        folder.write("ask.c", include_str!("ask.c"));
        shell(
            &folder,
            &format!("{compiler} {WARNINGS} net.c ask.c -o ask"),
        );
        let parameters = features.is_writable().then(|| network.parameters());
        Self {
            folder,
            emitted,
            parameters: parameters.unwrap_or_default(),
        }
    }

    pub fn ask(&self, cases: &[Case]) -> Vec<Replies> {
        let mut numbers = vec![cases.len() as f64];
        numbers.extend(&self.parameters);
        for case in cases {
            numbers.extend(case.states.iter().map(|&state| f64::from(state)));
            numbers.extend(&case.weights);
        }
        let words: Vec<_> = numbers.iter().map(|number| format!("{number:e}")).collect();
        self.folder.write("cases", words.join(" "));
        let input = File::open(self.folder.path("cases")).unwrap();
        let output = Command::new(self.folder.path("ask"))
            .stdin(input)
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        let reply = |line: &str| {
            let mut numbers: Vec<f64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
            Reply {
                posteriors: numbers.split_off(numbers.len() - cases[0].weights.len()),
                results: numbers.split_off(1),
                status: numbers[0] as u8,
            }
        };
        let replies: Vec<_> = String::from_utf8_lossy(&output.stdout)
            .lines()
            .map(reply)
            .collect();
        let of_case = |case: usize| {
            let way = |way: usize| replies[way * cases.len() + case].clone();
            Replies {
                to_weights: [0, 1].map(way),
                to_states: [2, 3].map(way),
            }
        };
        (0..cases.len()).map(of_case).collect()
    }
}
