//! What a kind of core must offer.
//!
//! Its [`CorePlanner`] turns a circuit and a shape into a [`Planned`] core, whose figures are known.
//! That is assembled, and checked against the circuit, into the [`Core`] that a design holds.

use std::any::Any;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use serde::Serialize;
use serde_json::{Map, Value};
use valpd_circuits::circuit::Circuit;
use valpd_circuits::compile::Search;
use valpd_circuits::engine::Features;
use valpd_circuits::network::Network;
use valpd_circuits::{Error, Result};

use super::scheduled::outside::Outside;
use super::unrolled::Operators;
use crate::Design;
use crate::interface::{Interface, Layout, Load};
use crate::machine::{Capacity, Machine, Shape};
use crate::named::{Adapter, Streamed};
use crate::number::Format;
use crate::plan::Goal;
use crate::targets::floorplan::Blocks;
use crate::targets::{Board, Device, Estimate};

/// What the public types that hold a core's parts promise.
pub trait Shareable: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {}
impl<T: Debug + Send + Sync + UnwindSafe + RefUnwindSafe> Shareable for T {}

/// A kind of core in one encoding. Any change to its timing or to the meaning of its image makes a
/// new kind, and the old one stays for the folders that hold it.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    /// The key `architecture` of a design.
    pub architecture: &'static str,
    /// The key `encoding`.
    pub encoding: u32,
    /// A planner for one circuit.
    pub planner: fn() -> Box<dyn CorePlanner>,
    /// Reads a core back from a design folder.
    pub open: fn(&Stored<'_>) -> Result<Arc<dyn Core>>,
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        (self.architecture, self.encoding) == (other.architecture, other.encoding)
    }
}

/// The circuit that a core is to compute.
#[derive(Clone, Copy, Debug)]
pub struct Job<'a> {
    /// Both passes.
    pub circuit: &'a Circuit,
    /// Its network.
    pub network: &'a Network,
    /// What it takes and gives.
    pub features: &'a Features,
    /// How it was found.
    pub search: &'a Search,
    /// Whether it has a reciprocal.
    pub divides: bool,
}

/// The machine that is asked for.
#[derive(Clone, Copy, Debug)]
pub struct Brief {
    /// Its knobs.
    pub shape: Shape,
    /// Its FPGA.
    pub device: Device,
    /// The room for other programs, if it is to load them.
    pub loadable: Option<Capacity>,
    /// What counts most.
    pub goal: Option<Goal>,
    /// The bits of `out_alarm`.
    pub alarms: usize,
    /// Whether a quick plan will do, since nothing is built of it.
    pub is_rough: bool,
    /// Whether a serial link feeds it.
    pub has_board: bool,
    /// How it is to get its program, unless that is in block RAM.
    pub outside: Option<Outside>,
}

/// Plans one circuit for any number of machines. Every call has the same job.
pub trait CorePlanner: Shareable {
    /// The least bits of block RAM that any machine needs, found without planning.
    fn least_memory_bits(&self, job: Job<'_>, interleave: usize) -> usize;

    /// The most roundings in any output.
    ///
    /// # Errors
    /// There is no core of this shape for the job.
    fn roundings(&self, job: Job<'_>, brief: Brief, fraction_bits: u32) -> Result<u32>;

    /// The format, if the core has its own range analysis.
    ///
    /// # Errors
    /// As [`Self::roundings`], or `exponent_bits` are too few.
    fn own_format(
        &self,
        _job: Job<'_>,
        _brief: Brief,
        _fraction_bits: u32,
        _exponent_bits: Option<u32>,
    ) -> Result<Option<Format>> {
        Ok(None)
    }

    /// The machine that holds the job.
    ///
    /// # Errors
    /// As [`Self::roundings`], or no machine has that capacity.
    fn machine(&self, job: Job<'_>, brief: Brief, format: Format) -> Result<Machine>;

    /// Plans the job on a machine.
    ///
    /// # Errors
    /// The machine is too small, or lacks a unit.
    fn plan(&self, job: Job<'_>, brief: Brief, machine: Machine) -> Result<Arc<dyn Planned>>;
}

/// A planned core's cycles, at its ports.
#[derive(Clone, Copy, Debug)]
pub struct Cycles {
    /// Of a query alone.
    pub latency: usize,
    /// The longest with packets back to back.
    pub loaded_latency: usize,
    /// From one packet to the next, sustained.
    pub per_packet: f64,
}

/// A job on one machine, not yet encoded.
pub trait Planned: Shareable {
    /// Its cycles.
    fn cycles(&self) -> Cycles;

    /// The most roundings in any output.
    fn roundings(&self) -> u32;

    /// Its operators, if it has one for each node.
    fn operators(&self) -> Option<Operators> {
        None
    }

    /// What synthesis is expected to give, unless its kind only serves existing cores.
    fn estimate(&self, device: Device, board: Option<Board>) -> Option<Estimate>;

    /// What one lane does in each cycle of a run.
    fn activity(&self) -> &[Activity];

    /// Encodes it, and checks the result against the circuit with code that planning does not share.
    ///
    /// # Errors
    /// The checker finds a fault.
    fn assemble(&self, job: Job<'_>) -> Result<(Arc<dyn Core>, Layout)>;
}

/// A core's part of a design folder.
pub struct Stored<'a> {
    /// Its machine.
    pub machine: Machine,
    /// Its FPGA.
    pub device: Device,
    /// The keys of `program.json` that [`Core::stored_keys`] gave.
    pub keys: &'a Map<String, Value>,
    /// The text of one of [`Core::image_endings`].
    pub read: &'a dyn Fn(&str) -> Result<&'a str>,
    /// The error for such a file, and for how it is damaged.
    pub damaged: &'a dyn Fn(&str, String) -> Error,
}

/// One query for [`Core::execute`].
#[derive(Clone, Copy, Debug)]
pub struct Trial<'a> {
    /// Writes that come first.
    pub loads: &'a [Load],
    /// One lane's evidence packet.
    pub evidence: &'a [u64],
}

/// A machine with its program.
pub trait Core: Any + Shareable {
    /// What a host must know of it.
    fn interface(&self) -> Interface;

    /// How the named ports reach it.
    fn adapter(&self) -> &dyn Adapter {
        &Streamed
    }

    /// How the names of its Verilog files go on after the design's, the top module first.
    fn verilog_endings(&self) -> Vec<String>;

    /// Their texts.
    fn verilog(&self, design: &Design) -> Vec<String>;

    /// How the macro goes on, after the design's name, that makes the Verilog use its family's
    /// hard blocks; if it has one.
    fn hard_blocks_macro(&self) -> Option<&'static str>;

    /// The hard blocks that the Verilog then instantiates itself.
    fn hard_blocks(&self) -> Blocks;

    /// How the names of the files that the Verilog reads go on after the design's.
    fn image_endings(&self) -> Vec<String>;

    /// Their texts.
    fn image_texts(&self) -> Vec<String>;

    /// What else it needs to find in `program.json`.
    fn stored_keys(&self) -> Map<String, Value>;

    /// Hands over the bytes that tell its hardware from any other of its kind. They never change.
    fn identify(&self, layout: &Layout, take: &mut dyn FnMut(&[u8]));

    /// The memories that hold its image. Each `file` is one of [`Self::image_endings`].
    fn memories(&self) -> Vec<Memory>;

    /// The writes that put its program into a loadable core or into SPRAM, whatever that held.
    fn program_loads(&self) -> Vec<Load>;

    /// The same for a variant of its program that restarts the divider as soon as the timing allows,
    /// which no schedule does. There are none if it never divides.
    fn hasty_program_loads(&self) -> Vec<Load> {
        Vec::new()
    }

    /// Its program as a memory outside block RAM holds it.
    fn outside_image(&self) -> Option<&[u32]> {
        None
    }

    /// Its constants and parameters, each as the write that would set it.
    fn constants(&self) -> Vec<Load>;

    /// Load addresses just beyond what exists, which it must ignore.
    fn stray_addresses(&self) -> Vec<u32>;

    /// The operations that [`Self::execute`] takes for one trial.
    fn work(&self) -> usize;

    /// The very words of each trial's answer, once for each turn of the interleave.
    fn execute(&self, trials: &[Trial<'_>]) -> Vec<Vec<u64>>;

    /// [`Cycles::loaded_latency`], for a folder that does not state it.
    fn loaded_latency(&self, layout: &Layout) -> usize;

    /// The values that one lane can hold.
    fn value_words(&self) -> usize;

    /// For people: the largest program that it takes, if it is loadable.
    fn capacity(&self) -> Option<String>;

    /// Its block diagram, as an SVG element without any text of the user's.
    fn diagram(&self, layout: &Layout) -> String;

    /// Its program, with the operands by name.
    fn listing<'a>(
        &'a self,
        network: &'a Network,
        layout: &'a Layout,
    ) -> Box<dyn Iterator<Item = Step> + 'a>;
}

/// A memory that the bitstream fills.
#[derive(Clone, Debug)]
pub struct Memory {
    /// The file with its content.
    pub file: String,
    /// How the name of its array ends, in each of its instances.
    pub array: String,
    /// The bits in a word.
    pub width: usize,
    /// Likewise for the signals that hold its read ports' words, one register after the RAMs, each
    /// with the word's first bit. Yosys keeps only some of a register's names.
    pub signals: Vec<(String, usize)>,
    /// Whether Yosys may drop it whole, as it does the bank of a PE that no step uses.
    pub may_be_unused: bool,
}

/// One step of one lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Activity {
    /// The PEs that work on something that val needs.
    pub upward: u8,
    /// The other busy PEs.
    pub downward: u8,
    /// The words in use in all banks together, constants included.
    pub live_words: u32,
}

/// One step of a program. Its names are the network's, and not yet safe for a terminal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// Its address, from 0.
    pub step: usize,
    /// What the units that are not idle do.
    pub actions: Vec<Action>,
}

/// What one unit does in a step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Action {
    /// Such as `in`, `PE 0` or `out`.
    pub unit: String,
    /// The operation.
    pub text: String,
}
