//! What lies between the front end and the decisions: the way in which a core is reached.

use std::fmt::Debug;

use valpd_circuits::files::Template;
use valpd_circuits::network::VariableId;

use super::{Beliefs, Named};
use crate::interface::{Interface, Layout};
use crate::update::Updater;

/// More than a query takes to join its packet.
const GATHERING_CYCLES: usize = 4;

/// What the named ports are told of the core behind them.
#[derive(Clone, Copy, Debug)]
pub struct CoreFacts<'a> {
    pub(crate) interface: Interface,
    pub(crate) layout: &'a Layout,
    /// These three are the design's figures.
    pub(crate) latency_cycles: usize,
    pub(crate) cycles_per_query: f64,
    pub(crate) error_bound: f64,
    /// Whether the FPGA has small RAMs in its LUTs.
    pub(crate) has_lut_ram: bool,
    /// Those of the front end.
    pub(crate) front_cycles: usize,
    /// Those that the ports keep for it, if it is a filter's.
    pub(crate) beliefs: Option<Beliefs>,
    /// Its updater, if it has one, as that is without named ports.
    pub(crate) updater: Option<Updater>,
    /// The sensors without whose finding it refuses a packet.
    pub(crate) needed_findings: &'a [VariableId],
}

/// The timing behind the front end.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    pub(crate) latency_cycles: usize,
    pub(crate) cycles_per_query: f64,
    pub(crate) slots: usize,
    /// A filter's, from one sample of a channel to its next.
    pub(crate) cycles_per_step: Option<usize>,
}

/// An adapter's Verilog.
#[derive(Debug)]
pub struct AdapterText {
    /// Its lines in `NAME_named`. They read the front end's signals, keep both handshakes, and drive
    /// the wires `answer_*` of `rtl/named/valpd.v.in`.
    pub(crate) body: String,
    /// The modules that those need, but for the core's and the rules of the decisions.
    pub(crate) modules: Vec<String>,
}

/// Takes findings to a core, and applies the rules of the decisions to what comes back.
pub trait Adapter: Debug {
    /// The timing that it gives this core.
    fn pace(&self, core: &CoreFacts<'_>) -> Pace;

    /// Whether `out_error` can also mean that a number left its range.
    fn flags_range(&self) -> bool;

    /// `template` has the prefix of the parts, and the keys that all of them share.
    fn verilog(&self, named: &Named<'_>, template: &Template) -> AdapterText;
}

impl Named<'_> {
    /// The packets, of a query in each lane, that are let in while no answer is taken.
    pub fn slots(&self) -> usize {
        self.adapter.pace(&self.core).slots
    }

    /// From the handshake of a query alone to that of its answer, both counted.
    pub fn latency_cycles(&self) -> usize {
        self.core.front_cycles + self.adapter.pace(&self.core).latency_cycles
    }

    /// Protected ports that owe an answer for so long are stuck. A filter may take a silent step first.
    pub fn watchdog_cycles(&self) -> usize {
        let core = self.core.interface;
        (1 + usize::from(self.filters())) * (core.patience() + GATHERING_CYCLES * core.lanes)
    }

    /// For a filter with samples of one channel alone: from each to the next.
    pub fn cycles_per_step(&self) -> Option<usize> {
        self.adapter.pace(&self.core).cycles_per_step
    }

    /// Sustained, while neither side stalls. For a filter it is the most, when its channels take turns.
    pub fn cycles_per_query(&self) -> f64 {
        self.adapter.pace(&self.core).cycles_per_query
    }
}
