//! A core as the kit, the hosts and `verify` see it: its ports, its packets and its time-out.

use serde::{Deserialize, Serialize};
use valpd_circuits::circuit::{Input, Output};

use crate::ProgramMemory;
use crate::number::Format;
use crate::verilog::Port;

/// Cycles, beyond two runs of the program, in which the pipeline and its queues drain.
const DRAIN_CYCLES: usize = 256;
/// A memory on AXI4 that takes more cycles than this for a beat, over a whole run, counts as dead.
const SLOWEST_BEAT_CYCLES: usize = 256;

/// One write through the load port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Load {
    /// `load_address`.
    pub address: u32,
    /// `load_data`.
    pub data: u64,
}

/// What the beats of the packets mean, and where the parameters are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Layout {
    /// The words of an evidence packet: one to a beat, unless the core has `--evidence-words`.
    pub inputs: Vec<Input>,
    /// The beats of a result packet; val is the first.
    pub outputs: Vec<Output>,
    /// Each writable parameter's load address; `None` where no output depends on it.
    pub parameter_addresses: Vec<Option<u32>>,
}

/// What a host must know of a core, whichever program it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interface {
    /// The queries in one packet.
    pub lanes: usize,
    /// The words of one lane in an evidence beat.
    pub evidence_words: usize,
    /// The packets that it works on at once, and answers in a pattern that repeats.
    pub interleave: usize,
    /// The number format.
    pub format: Format,
    /// Whether it has the load port.
    pub writable: bool,
    /// Whether that takes whole programs.
    pub loadable: bool,
    /// Whether it checks itself, and has the port `out_fault`.
    pub protects: bool,
    /// Whether it also tests itself while it is idle.
    pub tests_itself: bool,
    /// Whether, once idle, it takes a whole packet without a wait.
    pub takes_whole_packets: bool,
    /// The beats that wait at its evidence port.
    pub queued_beats: usize,
    /// The most cycles of one run of its program, and so the most beats of an answer.
    pub run_cycles: usize,
    /// The cases that a lane should add to its gradient sums before they are read.
    pub summed_cases: usize,
    /// Where its program lies.
    pub program_memory: ProgramMemory,
    /// The bits in a beat of that memory, or 0 for block RAM.
    pub bus_bits: usize,
    /// The beats of its image, or 0 for block RAM.
    pub image_beats: usize,
}

impl Interface {
    /// The words of all lanes in an evidence beat.
    pub fn beat_words(&self) -> usize {
        self.lanes * self.evidence_words
    }

    /// The beats of an evidence packet. Words beyond the layout's, in the last beat, are ignored.
    pub fn evidence_beats(&self, layout: &Layout) -> usize {
        layout.inputs.len().div_ceil(self.evidence_words)
    }

    /// The one time-out: the most cycles that the core stays silent while it owes an answer and
    /// gets a beat whenever it wants one.
    pub fn patience(&self) -> usize {
        let fetching = usize::from(self.fetches()) * self.image_beats * SLOWEST_BEAT_CYCLES;
        (2 * self.run_cycles + fetching + DRAIN_CYCLES).min(i32::MAX as usize)
    }

    /// A protected core that is silent for so long is stuck. It knows that before a host gives up.
    pub fn watchdog_cycles(&self) -> usize {
        self.patience() - DRAIN_CYCLES / 4
    }

    /// Whether it reads its program over AXI4.
    pub fn fetches(&self) -> bool {
        self.program_memory == ProgramMemory::Axi
    }

    /// The ports of the top module.
    pub(crate) fn ports(&self) -> Vec<Port> {
        let field_bits = self.format.widths().field_bits() as usize;
        let all = all_ports(self.lanes, self.beat_words(), field_bits).into_iter();
        all.filter(|port| self.writable || !port.name.starts_with("load_"))
            .chain(memory_ports(self.program_memory, self.bus_bits))
            .chain(fault_port(self.protects))
            .collect()
    }
}

/// The port that `--protect` adds, to the core and to its named ports.
pub(crate) fn fault_port(protects: bool) -> Option<Port> {
    protects.then(|| Port::new(("out_fault", false, 1)))
}

/// The ports that a program outside block RAM adds.
pub(crate) fn memory_ports(memory: ProgramMemory, bus_bits: usize) -> impl Iterator<Item = Port> {
    let fault = (!memory.is_block()).then_some(("program_fault", false, 1));
    let bus = (memory == ProgramMemory::Axi).then(|| bus_ports(bus_bits));
    fault
        .map(Port::new)
        .into_iter()
        .chain(bus.into_iter().flatten())
}

fn bus_ports(data_bits: usize) -> [Port; 13] {
    [
        ("program_address", true, 32),
        ("m_axi_aresetn", true, 1),
        ("m_axi_araddr", false, 32),
        ("m_axi_arlen", false, 8),
        ("m_axi_arsize", false, 3),
        ("m_axi_arburst", false, 2),
        ("m_axi_arvalid", false, 1),
        ("m_axi_arready", true, 1),
        ("m_axi_rdata", true, data_bits),
        ("m_axi_rresp", true, 2),
        ("m_axi_rlast", true, 1),
        ("m_axi_rvalid", true, 1),
        ("m_axi_rready", false, 1),
    ]
    .map(Port::new)
}

fn all_ports(lanes: usize, beat_words: usize, field_bits: usize) -> [Port; 16] {
    [
        ("clk", true, 1),
        ("rst", true, 1),
        ("s_axis_tdata", true, beat_words * field_bits),
        ("s_axis_tuser", true, 1),
        ("s_axis_tlast", true, 1),
        ("s_axis_tvalid", true, 1),
        ("s_axis_tready", false, 1),
        ("m_axis_tdata", false, lanes * field_bits),
        ("m_axis_tuser", false, 2 * lanes + 1),
        ("m_axis_tlast", false, 1),
        ("m_axis_tvalid", false, 1),
        ("m_axis_tready", true, 1),
        ("load_address", true, 32),
        ("load_data", true, field_bits),
        ("load_valid", true, 1),
        ("load_ready", false, 1),
    ]
    .map(Port::new)
}

/// Verilator refuses a top module that is named like one of its own signals.
pub(crate) fn is_port_or_parameter(name: &str) -> bool {
    all_ports(1, 1, 1).iter().any(|port| port.name == name)
        || ["IMAGE_FOLDER", "u_core", "unused_load_ready"].contains(&name)
}
