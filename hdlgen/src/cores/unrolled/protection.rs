//! What `--protect` adds to a pipeline: which words each check serves, and the queries of the self-test.

use valpd_circuits::circuit::Output;

use super::pipeline::{Code, Pipeline, Sensor};
use crate::cores::seam::Subject;
use crate::number::Format;

/// So each bit of a known query is one LUT.
pub const TESTS: usize = 16;
const LEAST_SIGNATURE_BITS: usize = 12;

/// The values of the pipeline's parameter `CHECKED`. Each covers the words of those before it. A check
/// of a word that nothing reads would keep all its logic from being dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// The words that decisions weigh.
    Weights,
    Val,
    All,
}

pub const LEVELS: [Level; 3] = [Level::Weights, Level::Val, Level::All];

/// The least level that covers each word of the layout.
pub fn levels(subject: &Subject<'_>) -> Vec<Level> {
    let signature = &subject.signature;
    let is_weighed = |index: u32| {
        let mut targets = signature.targets.iter();
        targets.any(|target| {
            target
                .indicators(subject.network)
                .contains(&(index as usize))
        })
    };
    let level = |output: &Output| match *output {
        Output::Val => Level::Val,
        Output::Posterior(index) if is_weighed(index) => Level::Weights,
        Output::PdIndicator(index) if !signature.posteriors && is_weighed(index) => Level::Weights,
        _ => Level::All,
    };
    subject.layout.outputs.iter().map(level).collect()
}

/// It shares no factor with a word's bits, so that one fault in two words does not cancel out.
pub fn signature_bits(word_bits: usize) -> usize {
    let is_coprime = |bits: &usize| {
        (2..=*bits).all(|factor| !bits.is_multiple_of(factor) || !word_bits.is_multiple_of(factor))
    };
    (LEAST_SIGNATURE_BITS..)
        .find(is_coprime)
        .unwrap_or(word_bits)
}

/// As `valpd_tester.v`: the words side by side, the first lowest, cut into parts that are added without carries.
pub fn signature(words: impl Iterator<Item = u64>, format: Format) -> u64 {
    let word_bits = format.widths().word_bits() as usize - 1;
    let bits = words.flat_map(|word| (0..word_bits).map(move |bit| word >> bit & 1));
    let places = (0..signature_bits(word_bits)).cycle();
    bits.zip(places)
        .fold(0, |sum, (bit, place)| sum ^ bit << place)
}

impl Pipeline {
    /// The cycles from one self-test to the next, so that an idle pipeline is mostly still.
    pub fn rest_cycles(&self) -> usize {
        (8 * self.cycles()).next_power_of_two()
    }

    /// The first codes, and then scattered ones. They avoid impossible evidence, which would show only zeros.
    pub fn known_queries(&self) -> Vec<Vec<Code>> {
        let mut state = 1u64;
        let mut queries = vec![Vec::from_iter(
            self.sensors.iter().map(|one| one.first_code()),
        )];
        for test in 1..TESTS {
            let mut draw = |sensor: &Sensor| {
                state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
                sensor.first_code() + (state >> 33) as usize % sensor.codes()
            };
            let mut codes: Vec<Code> = self.sensors.iter().map(&mut draw).collect();
            for dropped in test..test + codes.len() {
                if !self.evaluate(&codes)[self.outputs[0].0].is_zero() {
                    break;
                }
                let at = dropped % self.sensors.len();
                codes[at] = if self.sensors[at].always {
                    draw(&self.sensors[at])
                } else {
                    0
                };
            }
            queries.push(codes);
        }
        queries
    }
}
