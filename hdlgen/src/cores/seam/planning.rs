//! From a circuit to a core.

use std::fmt::{self, Display};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use valpd_circuits::Result;
use valpd_circuits::circuit::Circuit;
use valpd_circuits::compile::Search;
use valpd_circuits::engine::Features;
use valpd_circuits::network::Network;

use super::Shareable;
use super::built::{Core, Cycles};
use crate::goal::Goal;
use crate::interface::Layout;
use crate::machine::{Capacity, Machine, Shape};
use crate::number::Format;
use crate::program_memory::Outside;
use crate::targets::{Board, Device, Estimate};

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
    /// The error bound that the fraction is to keep, unless that is given.
    pub max_error: Option<f64>,
    /// The bits of `out_alarm`.
    pub alarms: usize,
    /// Their thresholds and release levels.
    pub comparisons: usize,
    /// Whether the named ports take raw words, which costs them a cycle.
    pub has_readings: bool,
    /// Whether it is to check itself.
    pub protects: bool,
    /// The words in a beat of evidence, if there are to be several.
    pub evidence_words: Option<usize>,
    /// Whether a quick plan will do, since nothing is built of it.
    pub is_rough: bool,
    /// Whether a serial link feeds it.
    pub has_board: bool,
    /// How it is to get its program, unless that is in block RAM.
    pub outside: Option<Outside>,
}

/// Plans one circuit for any number of briefs. Every call has the same job. Neither asks for more than
/// the capabilities of its kind.
pub trait CorePlanner: Shareable {
    /// The most roundings in any output.
    ///
    /// # Errors
    /// There is no core of this shape for the job.
    fn roundings(&self, job: Job<'_>, brief: Brief, fraction_bits: u32) -> Result<u32>;

    /// The fraction that suits the brief, if the core chooses that together with its circuit.
    ///
    /// # Errors
    /// As [`Self::roundings`], or none keeps the error.
    fn own_fraction_bits(&self, _job: Job<'_>, _brief: Brief) -> Result<Option<u32>> {
        Ok(None)
    }

    /// The format, if the core has its own arithmetic.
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

    /// Plans the job on hardware that is sized for it.
    ///
    /// # Errors
    /// As [`Self::roundings`], or no machine has that capacity.
    fn plan(&self, job: Job<'_>, brief: Brief, format: Format) -> Result<Arc<dyn Planned>>;

    /// What more it can do, if its cores run programs.
    fn programmer(&self) -> Option<&dyn Programmer> {
        None
    }
}

/// Plans programs.
pub trait Programmer {
    /// The least bits of block RAM that any program needs, found without planning.
    fn least_memory_bits(&self, job: Job<'_>, interleave: usize) -> usize;

    /// Plans the job for a machine that exists.
    ///
    /// # Errors
    /// The machine is too small.
    fn plan_on(&self, job: Job<'_>, machine: Machine) -> Result<Arc<dyn Planned>>;
}

/// A job on its hardware, not yet encoded.
pub trait Planned: Shareable {
    /// Its cycles.
    fn cycles(&self) -> Cycles;

    /// The most roundings in any output.
    fn roundings(&self) -> u32;

    /// Its operators, if it has one for each node.
    fn operators(&self) -> Option<Operators> {
        None
    }

    /// Its program, if it runs one.
    fn program(&self) -> Option<PlannedProgram<'_>> {
        None
    }

    /// What synthesis is expected to give, unless its kind only serves existing cores.
    fn estimate(&self, device: Device, board: Option<Board>) -> Option<Estimate>;

    /// Encodes it, and checks the result against the circuit with code that planning does not share.
    ///
    /// # Errors
    /// The checker finds a fault.
    fn assemble(&self, job: Job<'_>) -> Result<(Arc<dyn Core>, Layout)>;
}

/// A program that is not yet encoded.
#[derive(Clone, Copy, Debug)]
pub struct PlannedProgram<'a> {
    /// What runs it.
    pub machine: Machine,
    /// What one lane does in each cycle of a run.
    pub activity: &'a [Activity],
    /// The size of its image, unless that is in block RAM.
    pub outside_bytes: Option<usize>,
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

/// How many operators of each kind an unrolled core has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Operators {
    /// Nodes that are looked up by a few findings.
    pub tables: usize,
    /// Products with an indicator.
    pub gates: usize,
    /// Products with a constant that are made of shifts and adds.
    pub scalings: usize,
    /// Other products, and the reciprocal.
    pub products: usize,
    /// Sums of two, or maxima.
    pub sums: usize,
}

impl Display for Operators {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "tables {}, gates {}, scalings {}, products {}, sums {}",
            self.tables, self.gates, self.scalings, self.products, self.sums
        )
    }
}
