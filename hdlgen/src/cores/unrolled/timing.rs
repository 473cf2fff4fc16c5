//! The cycles of the operators and of what surrounds them, and the delays that follow.

use std::collections::BTreeSet;

use valpd_circuits::engine::Features;
use valpd_circuits::network::Network;

use super::arithmetic::Numbers;
use super::multiple;
use super::pipeline::{Operator, Pipeline, WireId};
use crate::cores::seam::Cycles;
use crate::named::bits_for;
use crate::targets::Family;

/// The findings are codes in registers from this stage on.
pub const CODE_STAGE: u32 = 1;
/// The block's two registers, and one for the way from it.
const RAM_CYCLES: u32 = 3;
const PRODUCT_CYCLES: u32 = 3;
pub const SUM_CYCLES: u32 = 3;
const MAX_CYCLES: u32 = 2;
const TIE_CYCLES: usize = 3;
const ALARM_CYCLES: usize = 4;
const POSTERIOR_CYCLES: usize = 3;
/// Into the queue of answers, and out of it.
const QUEUE_CYCLES: usize = 2;

impl Operator {
    /// From its operands to its wire.
    pub fn cycles(&self, numbers: Numbers) -> u32 {
        let fraction_bits = numbers.bits;
        match self {
            Self::Table(table) if table.in_ram => RAM_CYCLES,
            Self::Table(table) => u32::from(!table.sensors.is_empty()),
            Self::Gate { .. } => 0,
            Self::Scale { factor, .. } => {
                match multiple::digit_count(factor.significand(fraction_bits)) {
                    1 => 0,
                    digits => multiple::growth(digits.into()) + 1,
                }
            }
            Self::Product(..) | Self::Max(..) | Self::Reciprocal(_) if numbers.are_logs => 1,
            Self::Product(..) => PRODUCT_CYCLES,
            Self::Sum(..) => SUM_CYCLES,
            Self::Max(..) => MAX_CYCLES,
            Self::Reciprocal(_) => fraction_bits,
        }
    }
}

/// The stages in which each wire, and each sensor's code, is read.
pub struct Readings {
    pub wires: Vec<BTreeSet<u32>>,
    pub codes: Vec<BTreeSet<u32>>,
}

/// The delays, each as its first and last stage, that take a signal from `ready` to all its readers.
pub fn delays(ready: u32, read: &BTreeSet<u32>) -> impl Iterator<Item = (u32, u32)> {
    let later = read.range(ready + 1..);
    later.scan(ready, |from, &to| Some((std::mem::replace(from, to), to)))
}

/// No narrower word is delayed in RAM.
pub const LEAST_RAM_WIDTH: u32 = 8;

/// The shortest delay that is cheaper in RAM than in flip-flops.
pub fn least_ram_delay(family: Family) -> u32 {
    if family.record().queues_take_blocks {
        12
    } else {
        5
    }
}

impl Pipeline {
    /// The stage in which a wire's operator reads.
    pub fn start(&self, id: WireId) -> u32 {
        self[id].stage - self[id].operator.cycles(self.numbers())
    }

    /// From the findings to the words, which have a register of their own.
    pub fn cycles(&self) -> usize {
        self.last_stage as usize + 1
    }

    /// The same, as the named ports use it.
    pub fn named_cycles(&self) -> usize {
        self.early_stage.unwrap_or(self.last_stage) as usize + 1
    }

    /// The stage in which the named ports can take an output, if that is not the last.
    pub fn early_stage_of(&self, id: WireId) -> Option<u32> {
        self.early_stage.filter(|&stage| self[id].stage <= stage)
    }

    /// The readings of all wires. A constant needs no delay, and has none.
    pub fn readings(&self) -> Readings {
        let early = |&id: &WireId| Some((id, self.early_stage_of(id)?));
        let late = self.outputs.iter().map(|&id| (id, self.last_stage));
        self.readings_for(&Vec::from_iter(
            late.chain(self.outputs.iter().filter_map(early)),
        ))
    }

    /// Those that lead to some words, each of which is taken in its stage.
    pub fn readings_for(&self, words: &[(WireId, u32)]) -> Readings {
        let live = self.leading_to(words.iter().map(|word| word.0));
        let mut wires = vec![BTreeSet::new(); self.wires.len()];
        let mut codes = vec![BTreeSet::new(); self.sensors.len()];
        let mut read = |id: WireId, stage| {
            if !self[id].operator.is_constant() {
                wires[id.0].insert(stage);
            }
        };
        words.iter().for_each(|&(id, stage)| read(id, stage));
        for (id, wire) in self.wires().filter(|(id, _)| live[id.0]) {
            let start = self.start(id);
            wire.operator.operands().for_each(|id| read(id, start));
            for &sensor in wire.operator.sensors() {
                codes[sensor].insert(start);
            }
        }
        Readings { wires, codes }
    }

    /// At the stream ports, which take one packet at a time.
    pub fn stream_cycles(&self) -> Cycles {
        let beats: usize = self.sensors.iter().map(|sensor| sensor.states).sum();
        let latency = beats + self.cycles() + 1 + self.outputs.len();
        Cycles {
            latency,
            loaded_latency: latency,
            per_packet: latency as f64,
        }
    }
}

/// What the named ports do with the pipeline's words.
#[derive(Clone, Copy, Debug)]
pub struct Decisions {
    /// Whether a pd must first be held against its own variable's finding.
    pub masks: bool,
    /// From the words to the answer, that stage included.
    pub cycles: usize,
}

impl Decisions {
    pub fn new(network: &Network, features: &Features, has_alarms: bool) -> Self {
        let targets = || network.ids().filter(|&id| features.targets(id));
        let masks = !features.posteriors && targets().any(|id| features.observes(id));
        let decided = network
            .user_ids()
            .filter(|&id| network.decides(features, id));
        let rounds = decided.map(|id| bits_for(network.variable(id).states.len()));
        let others = [
            usize::from(has_alarms) * ALARM_CYCLES,
            usize::from(features.posteriors) * POSTERIOR_CYCLES,
            usize::from(features.mpe) * TIE_CYCLES,
        ];
        Self {
            masks,
            cycles: usize::from(masks) + rounds.chain(others).max().unwrap_or(0),
        }
    }

    /// From a query's handshake to its answer's, both counted.
    pub fn latency(self, pipeline: &Pipeline) -> usize {
        pipeline.named_cycles() + self.cycles + QUEUE_CYCLES + 1
    }
}
