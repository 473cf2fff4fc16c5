//! A core as a design holds it, with a trait for each job. Every core does those that [`Core`]
//! requires. It is [`Programmed`] or [`Pipelined`] only if its capabilities say so.

use std::any::Any;
use std::sync::Arc;

use serde::Serialize;
use serde_json::{Map, Value};
use valpd_circuits::network::Network;

use super::Shareable;
use crate::interface::{Interface, Layout, Load};
use crate::named::{Adapter, Port, Signature, Streamed};
use crate::targets::floorplan::Blocks;

/// The hardware for one circuit, with the content of its memories.
pub trait Core: Files + Evaluated + Described + Any + Shareable {
    /// What a host must know of it.
    fn interface(&self) -> Interface;

    /// How the named ports reach it.
    fn adapter(&self) -> &dyn Adapter {
        &Streamed
    }

    /// What else it needs to find in `program.json`.
    fn stored_keys(&self) -> Map<String, Value>;

    /// Hands over the bytes that tell its hardware from any other of its kind. They never change.
    fn identify(&self, layout: &Layout, take: &mut dyn FnMut(&[u8]));

    /// Its program, if it runs one.
    fn programmed(&self) -> Option<&dyn Programmed> {
        None
    }

    /// Its module `NAME_pipeline`, if it has that.
    fn pipelined(&self) -> Option<&dyn Pipelined> {
        None
    }
}

/// Its files in a design folder, and what synthesis must know of them.
pub trait Files {
    /// How the names of its Verilog files go on after the design's, the top module first.
    fn verilog_endings(&self) -> Vec<String>;

    /// Their texts.
    fn verilog(&self, subject: &Subject<'_>) -> Vec<String>;

    /// Whether a macro makes the Verilog use its family's hard blocks.
    fn has_hard_blocks(&self) -> bool;

    /// Those of them that the floorplan is to place, if it has a use for one.
    fn placed_blocks(&self) -> Option<Blocks> {
        None
    }

    /// How the names of the files that the Verilog reads go on after the design's.
    fn image_endings(&self) -> Vec<String>;

    /// Their texts.
    fn image_texts(&self) -> Vec<String>;

    /// The memories that hold its image. Each `file` is one of [`Self::image_endings`].
    fn memories(&self) -> Vec<Memory>;
}

/// Its answers, bit for bit but without their timing.
pub trait Evaluated {
    /// The operations that [`Self::execute`] takes for one trial.
    fn work(&self) -> usize;

    /// The very words of each trial's answer, once for each turn of the interleave.
    fn execute(&self, trials: &[Trial<'_>]) -> Vec<Vec<u64>>;
}

/// What people are shown of it.
pub trait Described {
    /// Its block diagram, as an SVG element without any text of the user's.
    fn diagram(&self, layout: &Layout) -> String;

    /// Its steps or stages, with the operands by name.
    fn listing<'a>(
        &'a self,
        network: &'a Network,
        layout: &'a Layout,
    ) -> Box<dyn Iterator<Item = Step> + 'a>;
}

/// A core that runs a program.
pub trait Programmed {
    /// The writes that put it into a loadable core or into SPRAM, whatever that held.
    fn loads(&self) -> Vec<Load>;

    /// The program as a memory outside block RAM holds it.
    fn outside_image(&self) -> Option<&[u32]>;

    /// Its constants and parameters, each as the write that would set it.
    fn constants(&self) -> Vec<Load>;

    /// The core as it is after these writes of parameters.
    fn with_loads(&self, loads: &[Load]) -> Arc<dyn Core>;

    /// [`Cycles::loaded_latency`], for a folder of release 1, which does not state it.
    fn loaded_latency(&self, layout: &Layout) -> usize;

    /// The values that one lane can hold.
    fn value_words(&self) -> usize;

    /// For people: the largest program that it takes, if it is loadable.
    fn capacity(&self) -> Option<String>;
}

/// A core whose module `NAME_pipeline` takes findings in every cycle, and never stalls.
pub trait Pipelined {
    /// From a query at that module's ports to its words.
    fn cycles(&self) -> usize;

    /// At the stream ports, which are slower than its figures say.
    fn stream_cycles(&self) -> Cycles;

    /// The module's ports, each with the places in the layout of its words, the lowest first.
    fn ports(&self, subject: &Subject<'_>) -> Vec<(Port, Vec<usize>)>;

    /// The codes of a state or of nothing for each sensor. A number that is no state counts as nothing,
    /// and nothing as state 0 where a sensor always has a finding.
    fn codes(&self, findings: &[Option<usize>]) -> Vec<Code>;

    /// The very words for a code of each sensor, in the layout's order.
    fn words(&self, codes: &[Code]) -> Vec<u64>;

    /// Findings that together read every entry of every table: each is some sensors with their codes.
    fn table_entries(&self) -> Vec<Vec<(usize, Code)>>;
}

/// A sensor's finding: 0 if it is unknown, else its state + 1.
pub type Code = usize;

/// What a core is told of its design, in order to write its Verilog.
#[derive(Clone, Debug)]
pub struct Subject<'a> {
    /// The top module.
    pub name: &'a str,
    /// The network.
    pub network: &'a Network,
    /// What the beats of the packets mean.
    pub layout: &'a Layout,
    /// Its sensors and targets, with their ports.
    pub signature: Signature<'a>,
}

/// A core's cycles, at its ports.
#[derive(Clone, Copy, Debug)]
pub struct Cycles {
    /// Of a query alone.
    pub latency: usize,
    /// The longest with packets back to back.
    pub loaded_latency: usize,
    /// From one packet to the next, sustained.
    pub per_packet: f64,
}

/// One query for [`Evaluated::execute`].
#[derive(Clone, Copy, Debug)]
pub struct Trial<'a> {
    /// Writes that come first.
    pub loads: &'a [Load],
    /// One lane's evidence packet.
    pub evidence: &'a [u64],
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
