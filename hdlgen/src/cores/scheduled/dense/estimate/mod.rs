//! The estimate of a machine's size and clock rate. LUTs and the clock period are weighted sums of
//! the terms here; `scripts/fit_model.py` finds the weights. It may change in any release.

use std::collections::HashMap;
use std::sync::LazyLock;

use serde::Deserialize;

use super::{SHORT_QUEUE_BEATS, blocks, groups, has_block_queues};
use crate::cores::scheduled::encoding::{Operation, Program};
use crate::cores::scheduled::image::Part;
use crate::cores::scheduled::outside::Outside;
use crate::machine::Machine;
use crate::targets::{Board, Device, Estimate, Mapping, Memory};

/// All that the estimate depends on: the `blueprint` of a line in `runs.jsonl`.
#[derive(Clone, Debug, Deserialize)]
pub struct Blueprint {
    device: Device,
    board: Option<Board>,
    machine: Machine,
    /// A step in which the bits are set that differ between the program's steps.
    varying: Vec<u32>,
}

/// Amounts by name, each of which has a weight.
pub type Terms = Vec<(&'static str, f64)>;

#[derive(Deserialize)]
struct Weights {
    luts: HashMap<String, f64>,
    period_ns: HashMap<String, f64>,
}

/// By family.
static FITTED: LazyLock<HashMap<String, Weights>> = LazyLock::new(|| {
    serde_json::from_str(include_str!("weights.json"))
        .unwrap_or_else(|error| unreachable!("the built-in weights are well formed: {error}"))
});

fn weigh(terms: &Terms, weights: &HashMap<String, f64>) -> f64 {
    let weighted = |(name, amount): &(&str, f64)| Some(weights.get(*name)? * amount);
    terms.iter().filter_map(weighted).sum()
}

fn bits_to_name(count: usize) -> usize {
    count.next_power_of_two().ilog2() as usize
}

/// Which bits of a step differ between steps. Yosys drops the others from a ROM.
fn varying_bits(program: &Program, machine: &Machine) -> Vec<u32> {
    let words = program.encode(machine);
    let mut differing = vec![0; machine.step_columns()];
    for step in words.chunks(differing.len()) {
        for ((differing, column), first) in differing.iter_mut().zip(step).zip(&words) {
            *differing |= column ^ first;
        }
    }
    differing
}

/// The block RAMs behind one read port of one PE's bank, over all lanes.
pub(super) fn blocks_of_a_port(machine: &Machine) -> usize {
    let Some(dense) = machine.dense else { return 0 };
    let bank = blocks::declared(machine, Part::Bank(0));
    let whole = dense.family.map(bank);
    // The blocks that hold only absent lanes are dropped.
    let of_group = |lanes: usize| match bank.width / dense.group_lanes * lanes {
        bits if bits < bank.width => whole.rows * bits.div_ceil(whole.block_width),
        _ => whole.blocks,
    };
    groups(machine).map(of_group).sum()
}

impl Blueprint {
    pub(crate) fn new(
        device: Device,
        board: Option<Board>,
        machine: Machine,
        program: &Program,
    ) -> Self {
        let varying = varying_bits(program, &machine);
        Self {
            device,
            board,
            machine,
            varying,
        }
    }

    /// The name that its weights have.
    pub fn family(&self) -> &'static str {
        self.device.family.record().name
    }

    fn word_bits(&self) -> usize {
        self.machine.format.widths().word_bits() as usize
    }

    /// Whether Yosys sees the program, and so drops what that never uses.
    fn is_trimmed(&self) -> bool {
        !self.machine.loadable
            && self.machine.outside().is_none()
            && blocks::for_memories(&self.machine).is_none()
    }

    /// The PEs of all lanes, less those that a fixed program never uses, which Yosys drops.
    fn working_pes(&self) -> usize {
        let operations = Program::decode(&self.machine, &self.varying).operations;
        let works = |pe: &&Operation| {
            !self.is_trimmed() || pe.a_bank.or(pe.b_bank).is_some() || pe.constant.is_some()
        };
        operations.iter().filter(works).count() * self.machine.lanes
    }

    /// The banks' read ports in one lane, less those that a crossbar cannot choose because some
    /// bits of its bank numbers are constant. Each port is a copy of its bank.
    fn live_ports(&self) -> usize {
        let Program {
            transfers,
            operations,
        } = Program::decode(&self.machine, &self.varying);
        let on_a = operations.iter().filter_map(|pe| pe.a_bank);
        let on_a: Vec<u8> = on_a
            .chain(transfers.iter().map(|transfer| transfer.out_bank))
            .collect();
        let on_b: Vec<u8> = operations.iter().filter_map(|pe| pe.b_bank).collect();
        let reached = |masks: &[u8]| {
            let is_reached =
                |&bank: &u8| !self.is_trimmed() || masks.iter().any(|mask| bank & !mask == 0);
            (0..self.machine.pes as u8).filter(is_reached).count()
        };
        reached(&on_a) + reached(&on_b)
    }

    fn mapping(&self, part: Part) -> Mapping {
        let mut memory: Memory = blocks::declared(&self.machine, part);
        if self.is_trimmed() && part == Part::Program {
            let varying = self.varying.iter().map(|bits| bits.count_ones() as usize);
            memory.width = varying.sum();
        }
        self.device.family.map(memory)
    }

    fn has_block_queues(&self) -> bool {
        self.machine.dense.is_some_and(has_block_queues)
    }

    fn brams(&self) -> usize {
        let shared = Part::in_blocks(&self.machine).filter(|part| !matches!(part, Part::Bank(_)));
        let word = self.machine.stored_word_bits();
        let [label, note] = if self.machine.protects {
            [3, 2]
        } else {
            [0, 0]
        };
        let queue_bits = groups(&self.machine)
            .filter(|_| self.has_block_queues())
            .flat_map(|lanes| {
                [
                    lanes * self.machine.evidence_words() * word + 1 + label,
                    lanes * (word + 2) + note,
                ]
            });
        let queues = queue_bits.map(|bits| self.device.family.queue_blocks(bits));
        self.live_ports() * blocks_of_a_port(&self.machine)
            + shared.map(|part| self.mapping(part).blocks).sum::<usize>()
            + queues.sum::<usize>()
    }

    fn dsps(&self) -> usize {
        let each = self
            .device
            .family
            .multiplier_blocks(self.machine.format.widths().fraction_bits());
        self.working_pes() * each
    }

    /// The pieces, after the first, that an operand of a multiplier is cut into.
    fn further_pieces(&self) -> usize {
        (self.machine.format.widths().fraction_bits() / (self.device.family.fraction_bits() + 1))
            as usize
    }

    /// What the LUTs grow with.
    pub fn lut_terms(&self) -> Terms {
        let Machine { pes, lanes, .. } = self.machine;
        let (all_pes, word) = (self.working_pes(), self.word_bits());
        let fraction = self.machine.format.widths().fraction_bits() as usize;
        let crossbar_bits = (2 * all_pes + lanes) * word;
        let bank = self.mapping(Part::Bank(0));
        let program_choices = match self.machine.outside() {
            Some(_) => 0,
            None => self.mapping(Part::Program).choices,
        };
        let groups = groups(&self.machine).count();
        let forwards = self.machine.timing().forwards();
        let has_constants = self.machine.constant_depth() > 0;
        let short_queues = self.machine.timing().queue_beats == SHORT_QUEUE_BEATS;
        let terms = [
            ("core", 1),
            ("board", self.board.is_some().into()),
            (
                "port_bits",
                lanes * word * (1 + self.machine.evidence_words()) / 2,
            ),
            ("short_queue_bits", usize::from(short_queues) * lanes * word),
            ("constant_bits", usize::from(has_constants) * pes * word),
            ("forwarded_bits", usize::from(forwards) * all_pes * word),
            ("address_bits", pes * bits_to_name(self.machine.bank_depth)),
            ("pes", all_pes),
            (
                "exponent_bits",
                all_pes * self.machine.format.widths().exponent_bits() as usize,
            ),
            ("fraction_bits", all_pes * fraction),
            (
                "partial_product_bits",
                all_pes * self.further_pieces() * fraction,
            ),
            ("crossbar_choices", crossbar_bits * (pes - 1)),
            ("wide_crossbar_bits", usize::from(pes > 8) * crossbar_bits),
            (
                "memory_choices",
                2 * pes * groups * bank.choices + program_choices,
            ),
            (
                "reciprocal_bits",
                usize::from(self.machine.reciprocal) * lanes * word,
            ),
            (
                "load_bits",
                usize::from(self.machine.writable) * lanes * word,
            ),
        ];
        terms.map(|(name, amount)| (name, amount as f64)).to_vec()
    }

    /// About the LUTs that `--protect` takes, counted and not fitted. One folds three bits of a parity.
    fn protection_luts(&self) -> usize {
        let Machine { pes, lanes, .. } = self.machine;
        let parities = lanes * (3 * pes + 4) * (self.word_bits() + 4) + self.machine.step_bits();
        usize::from(self.machine.protects) * (170 + 2 * pes * pes + 35 * lanes + parities / 3)
    }

    /// What the clock period grows with.
    pub fn period_terms(&self) -> Terms {
        let rows = self.mapping(Part::Bank(0)).rows;
        let terms = [
            ("core", 1.0),
            (
                "spread",
                ((self.machine.pes * self.machine.lanes) as f64).sqrt(),
            ),
            ("crossbar", self.machine.pes as f64),
            // A choice among more than eight banks takes a third level of LUTs.
            ("wide_crossbar", self.machine.pes.saturating_sub(8) as f64),
            ("carry_chains", (self.word_bits() as f64).sqrt()),
            ("memory_levels", (rows as f64).log2()),
            ("further_pieces", self.further_pieces() as f64),
        ];
        let slowness = f64::from(self.device.slowness);
        (terms.map(|(name, amount)| (name, amount * slowness))).to_vec()
    }

    /// The size and clock rate.
    pub fn estimate(&self) -> Estimate {
        let family = self.device.family.record();
        let weights = FITTED
            .get(family.name)
            .unwrap_or_else(|| &FITTED[family.estimated_like]);
        let mhz = (1e4 / weigh(&self.period_terms(), &weights.period_ns)).round() / 10.0;
        Estimate {
            luts: weigh(&self.lut_terms(), &weights.luts).round() as usize
                + self.machine.outside().map_or(0, Outside::luts)
                + self.protection_luts(),
            brams: self.brams(),
            dsps: self.dsps(),
            mhz: (self.machine.outside().and_then(Outside::most_mhz))
                .map_or(mhz, |most| most.min(mhz)),
        }
    }
}
