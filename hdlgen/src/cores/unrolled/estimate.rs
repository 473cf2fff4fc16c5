//! The size and clock rate of a pipeline behind its named ports, in the timing harness. Block RAMs
//! and DSPs are counted. The LUTs of each operator follow its Verilog, with factors from Yosys's runs.

use std::iter::repeat_n;

use valpd_circuits::circuit::Output;

use super::arithmetic::Numbers;
use super::multiple;
use super::pipeline::{Operator, Pipeline, WireId};
use super::roms::Rom;
use super::timing::{CODE_STAGE, Decisions, delays, least_ram_delay};
use crate::cores::seam::{Brief, Job};
use crate::targets::{Estimate, Family, Memory};

/// A board's top and serial link, and the stream ports behind them.
const BOARD_LUTS: f64 = 650.0;

/// The timers and counters of the self-test and the watchdog.
const PROTECTION_LUTS: f64 = 110.0;

fn parity_luts(bits: u32) -> f64 {
    f64::from(bits.div_ceil(3))
}

fn check_luts(bits: u32) -> f64 {
    parity_luts(bits) + 2.0
}

/// What some hardware takes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub luts: f64,
    /// Those that no LUT feeds.
    flip_flops: f64,
    pub brams: f64,
    pub dsps: f64,
}

impl std::ops::AddAssign for Size {
    fn add_assign(&mut self, other: Self) {
        self.luts += other.luts;
        self.flip_flops += other.flip_flops;
        self.brams += other.brams;
        self.dsps += other.dsps;
    }
}

impl Size {
    fn logic(luts: f64, flip_flops: f64) -> Self {
        Self {
            luts,
            flip_flops,
            ..Self::default()
        }
    }

    /// The LUTs as `synth` counts them: on iCE40 a flip-flop takes a logic cell.
    pub fn cells(self, family: Family) -> f64 {
        self.luts + f64::from(family.record().queues_take_blocks) * self.flip_flops
    }
}

/// The parts of one family's pipelines.
#[derive(Clone, Copy)]
pub struct Parts {
    pub family: Family,
    pub numbers: Numbers,
}

impl Parts {
    /// What a share of the block RAMs counts for, beside one of the LUTs. Logarithms can move their
    /// tables to LUTs, so theirs are cheap until they run out.
    pub fn block_price(self) -> f64 {
        if self.numbers.are_logs { 0.1 } else { 1.0 }
    }

    pub fn table_luts(self, width: u32, address_bits: u32) -> f64 {
        f64::from(width) * (1.6 * f64::from(1 << address_bits.saturating_sub(4)) - 0.6)
    }

    /// What a sum of logarithms takes more if its corrections are not in RAM.
    pub fn correction_luts(self) -> f64 {
        16.0 + 0.75 * f64::from(1 << self.numbers.bits)
    }

    /// What turns a logarithm into a float.
    fn power_luts(self) -> f64 {
        self.table_luts(self.numbers.bits - 2, self.numbers.bits)
    }

    /// Without its block RAMs, which tables share.
    pub fn operator(
        self,
        operator: &Operator,
        exponent_bits: u32,
        address_bits: u32,
        has_ram: bool,
    ) -> Size {
        let (m, e) = (f64::from(self.numbers.bits), f64::from(exponent_bits));
        let normalise = m + 3.0 * e;
        match operator {
            _ if operator.is_constant() => Size::default(),
            Operator::Table(table) if table.in_ram => Size::logic(0.0, 2.0 * (m + e)),
            Operator::Table(_) => Size::logic(
                self.table_luts(self.numbers.bits + exponent_bits, address_bits),
                0.0,
            ),
            Operator::Gate { .. } => Size::logic(1.0, 0.0),
            Operator::Sum(..) if self.numbers.are_logs => {
                let table = f64::from(!has_ram) * self.correction_luts();
                Size::logic(3.0 * (m + e) + m + 14.0 + table, 2.0 * (m + e))
            }
            Operator::Max(..) if self.numbers.are_logs => Size::logic(2.0 * (m + e) + 6.0, 0.0),
            _ if self.numbers.are_logs => Size::logic(m + e + 4.0, 0.0),
            Operator::Scale { factor, .. } => {
                let levels = multiple::levels(factor.significand(self.numbers.bits));
                let mut size = Size::logic(f64::from(!levels.is_empty()) * normalise, 0.0);
                for partial in levels.iter().flatten() {
                    let bits = m + 1.0 + f64::from(multiple::growth(partial.times));
                    size += match partial.low {
                        0 => Size::logic(0.0, bits),
                        _ => Size::logic(bits + 2.0, 0.0),
                    };
                }
                size
            }
            Operator::Product(..) => {
                let dsps = self.family.multiplier_blocks(self.numbers.bits) as f64;
                Size {
                    dsps,
                    ..Size::logic(normalise + 4.0 + (dsps - 1.0).max(0.0) * m, e)
                }
            }
            Operator::Sum(..) => Size::logic(m * (4.0 + m.log2().min(5.0).ceil()) + 6.0 * e, m + e),
            Operator::Max(..) => Size::logic(2.0 * m + 4.0 * e, 2.0 * (m + e)),
            Operator::Reciprocal(_) => Size::logic(2.0 * m * (m + 2.0), m * (m + e)),
        }
    }

    pub fn blocks(self, width: usize, depth: usize) -> f64 {
        let memory = Memory {
            width,
            depth,
            column: None,
        };
        self.family.map(memory).blocks as f64
    }

    /// A small memory with its counters.
    fn ring(self, width: u32, places: u32) -> Size {
        let places = places.next_power_of_two().max(16);
        let counters = 3.0 * f64::from(places.ilog2());
        if self.family.record().queues_take_blocks {
            return Size {
                brams: self.blocks(width as usize, places as usize),
                ..Size::logic(counters, 0.0)
            };
        }
        // Six LUTs hold 16 words of 4 bits.
        let rows = places / 16;
        let luts = 6 * width.div_ceil(4) * rows + width * (rows - 1);
        Size::logic(f64::from(luts) + counters, 0.0)
    }

    /// The same, with parity and its check if the pipeline is protected.
    fn guarded_ring(self, pipeline: &Pipeline, width: u32, places: u32) -> Size {
        let mut size = self.ring(width + u32::from(pipeline.protects), places);
        size.luts += f64::from(pipeline.protects) * (parity_luts(width) + check_luts(width));
        size
    }

    fn delay(self, pipeline: &Pipeline, width: u32, cycles: u32) -> Size {
        if cycles >= least_ram_delay(self.family) {
            return self.guarded_ring(pipeline, width, cycles);
        }
        Size::logic(0.0, f64::from(width * cycles))
    }

    /// Synthesis drops the blocks that hold no bit of a live table.
    fn live_blocks(self, pipeline: &Pipeline, rom: &Rom, live: &[bool]) -> usize {
        let bits = |&id: &WireId| repeat_n(live[id.0], pipeline.memory_width(id) as usize);
        let is_live: Vec<bool> = rom.tables.iter().flat_map(bits).collect();
        let mapping = self.family.map(rom.memory);
        let slices = is_live.chunks(mapping.block_width);
        mapping.rows * slices.filter(|slice| slice.contains(&true)).count()
    }

    /// What leads to some words, which are taken in `stage`.
    pub fn pipeline(self, pipeline: &Pipeline, words: &[WireId], stage: u32) -> Size {
        let live = &pipeline.leading_to(words.iter().copied());
        let readings = pipeline.readings_for(&Vec::from_iter(words.iter().map(|&id| (id, stage))));
        let mut size = Size::default();
        for (id, wire) in pipeline.wires().filter(|(id, _)| live[id.0]) {
            let address_bits = pipeline.address_bits(wire.operator.sensors());
            size += self.operator(
                &wire.operator,
                pipeline.exponent_bits(id),
                address_bits,
                wire.ram.is_some(),
            );
            if pipeline.protects && wire.ram.is_some() {
                size.luts += check_luts(self.numbers.bits + 1);
            }
            if pipeline.protects && matches!(&wire.operator, Operator::Table(table) if table.in_ram)
            {
                size.luts += check_luts(pipeline.stored_width(id));
            }
            for (from, to) in delays(wire.stage, &readings.wires[id.0]) {
                size += self.delay(pipeline, pipeline.stored_width(id), to - from);
            }
        }
        for (sensor, read) in pipeline.sensors.iter().zip(&readings.codes) {
            let cycles = read.last().map_or(0, |last| last - CODE_STAGE);
            let bits = f64::from(sensor.code_bits());
            size += Size::logic(bits + 4.0, bits * f64::from(cycles + 1));
        }
        let roms = pipeline.roms().into_iter();
        size.brams += roms
            .map(|rom| self.live_blocks(pipeline, &rom, live))
            .sum::<usize>() as f64;
        for sums in pipeline.correction_rams().values() {
            let blocks = self.family.map(pipeline.corrections_memory()).blocks;
            size.brams += f64::from(sums.iter().any(|id| live[id.0])) * blocks as f64;
        }
        size
    }

    /// With the watchdog, and the flags that go along with each query.
    fn self_test(self, pipeline: &Pipeline, words: usize) -> Size {
        let cycles = pipeline.cycles() as f64;
        let signature = parity_luts(words as u32 * (self.numbers.bits + 6));
        Size::logic(
            PROTECTION_LUTS + 2.0 * f64::from(pipeline.code_bits()) + signature + cycles,
            cycles,
        )
    }

    /// What lies between the words and the harness's pins.
    fn decisions(self, pipeline: &Pipeline, job: Job<'_>, alarms: usize, weights: usize) -> Size {
        let targets = job.network.ids().filter(|&id| job.features.targets(id));
        let (targets, posteriors) = (targets.count(), job.features.posteriors);
        let word = f64::from(self.numbers.bits + 6);
        let latency = Decisions::new(job.network, job.features, alarms > 0).latency(pipeline);
        let answer_bits = 2 + 2 * targets + alarms + usize::from(posteriors) * 16 * weights;
        let mut size = self.guarded_ring(pipeline, answer_bits as u32, latency as u32);
        let luts = word * (0.3 * weights as f64 + 1.6 * (weights - targets) as f64)
            + 70.0 * alarms as f64
            + f64::from(posteriors) * 130.0 * weights as f64;
        size += Size::logic(
            luts + 30.0,
            (2 * latency + 100 * alarms) as f64 + word * weights as f64,
        );
        match self.numbers.are_logs {
            true => size.luts += (usize::from(!posteriors) * alarms) as f64 * 15.0 * word,
            false => size.dsps += (usize::from(!posteriors) * alarms) as f64,
        }
        size
    }

    /// On ECP5, wires grow with the side of the square that the logic fills. On iCE40 the DSP blocks set
    /// the clock. A wide product passes through several blocks in one cycle. Logarithms wait for the
    /// wires from their RAMs, or for the tables of their sums.
    fn mhz(self, size: Size, brief: Brief) -> f64 {
        let is_chained = size.dsps > 0.0 && self.numbers.bits > self.family.fraction_bits();
        let period_ns = match self.family.record().queues_take_blocks {
            false if self.numbers.are_logs => 0.9 * size.luts.max(300.0).ln() - 0.85,
            true if self.numbers.are_logs => 21.0,
            false => 3.4 + 0.038 * size.luts.sqrt().max(40.0) + f64::from(is_chained) * 5.5,
            true if is_chained => 41.0,
            true if size.dsps > 0.0 => 24.0,
            true if brief.has_board => 21.0,
            true => 16.5,
        };
        (1e4 / period_ns / f64::from(brief.device.slowness)).round() / 10.0
    }
}

/// Synthesis drops what only goes into words that no port shows. The named ports show only decisions,
/// unless `shows_all`.
pub fn estimate(
    pipeline: &Pipeline,
    outputs: &[Output],
    job: Job<'_>,
    brief: Brief,
    shows_all: bool,
) -> Estimate {
    let family = brief.device.family;
    let parts = Parts {
        family,
        numbers: pipeline.numbers(),
    };
    let posteriors = job.features.posteriors;
    let (network, choice) = (job.network, job.network.choice());
    let spare = choice.map_or(0..0, |choice| {
        choice.indicators(network).end..network.indicator_range(choice.regrets).end
    });
    let is_weight = |output: &Output| match *output {
        Output::Posterior(index) => !spare.contains(&(index as usize)),
        Output::PdIndicator(index) => !posteriors && !spare.contains(&(index as usize)),
        _ => false,
    };
    let only_acts = choice.is_some() && !network.user_ids().any(|id| job.features.targets(id));
    let weights = outputs.iter().filter(|output| is_weight(output)).count();
    let shows_all = shows_all || brief.has_board;
    let is_shown = |output: &Output| {
        shows_all
            || is_weight(output)
            || (*output == Output::Val && (only_acts || brief.alarms > 0 && !posteriors))
    };
    let words = outputs.iter().zip(&pipeline.outputs);
    let roots: Vec<WireId> = (words.filter(|word| is_shown(word.0)))
        .map(|word| *word.1)
        .collect();
    let early = pipeline.early_stage.filter(|_| !shows_all);
    let mut size = parts.pipeline(pipeline, &roots, early.unwrap_or(pipeline.last_stage));
    if pipeline.protects {
        size += parts.self_test(pipeline, roots.len());
    }
    if pipeline.has_logs {
        // With alarms: val, and the words of a target of the usual size for each.
        let targets = network.ids().filter(|&id| job.features.targets(id)).count();
        let watched = brief.alarms.min(1) + (brief.alarms * weights).div_ceil(targets.max(1));
        let floats = early.map_or(roots.len(), |_| watched.min(roots.len()));
        size.luts += floats as f64 * parts.power_luts();
    }
    if shows_all {
        size.luts += roots.len() as f64 * f64::from(pipeline.fraction_bits + 6);
        size.luts += f64::from(brief.has_board) * BOARD_LUTS;
    } else {
        size += parts.decisions(pipeline, job, brief.comparisons, weights);
    }
    Estimate {
        luts: size.cells(family).round() as usize,
        brams: size.brams as usize,
        dsps: size.dsps as usize,
        mhz: parts.mhz(size, brief),
    }
}
