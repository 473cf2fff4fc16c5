//! What is known of a core before it is planned or read.

use std::sync::Arc;

use serde::Serialize;
use serde_json::{Map, Value};
use valpd_circuits::{Error, Result};

use super::built::Core;
use super::planning::CorePlanner;
use crate::machine::Machine;
use crate::targets::Device;

/// What a kind of core can do, as far as that is known before planning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Capabilities {
    /// Whether evidence may be any likelihoods. If not, it is one state or no finding.
    pub takes_likelihoods: bool,
    /// Whether it runs a program, and so can be writable or loadable, or keep that outside block RAM.
    pub has_program: bool,
    /// Whether PEs, lanes and interleave can be chosen.
    pub has_knobs: bool,
    /// Whether it has the module `NAME_pipeline`, which takes a query in every cycle.
    pub has_pipeline: bool,
    /// Whether it works out its own range and roundings, which are not those of the circuit's nodes.
    /// Its exponent then holds every answer.
    pub has_own_arithmetic: bool,
}

/// A kind of core in one encoding. Any change to its timing or to the meaning of its image makes a
/// new kind, and the old one stays for the folders that hold it.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    /// The key `architecture` of a design.
    pub architecture: &'static str,
    /// The key `encoding`.
    pub encoding: u32,
    /// What it can do.
    pub capabilities: Capabilities,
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

/// A core's part of a design folder.
pub struct Stored<'a> {
    /// Its machine.
    pub machine: Machine,
    /// Its FPGA.
    pub device: Device,
    /// The keys of `program.json` that [`Core::stored_keys`] gave.
    pub keys: &'a Map<String, Value>,
    /// The text of one of [`super::Files::image_endings`].
    pub read: &'a dyn Fn(&str) -> Result<&'a str>,
    /// The error for such a file, and for how it is damaged.
    pub damaged: &'a dyn Fn(&str, String) -> Error,
}
