//! What is known of a core before it is planned or read.

use std::fmt::{self, Display};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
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

/// How a core holds its numbers. The words at its ports are floats either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Arithmetic {
    /// An exponent and a fraction.
    #[default]
    Float,
    /// Binary logarithms in fixed point, so that a product is an addition.
    Log,
}

impl Arithmetic {
    /// Every arithmetic.
    pub const ALL: &[Self] = &[Self::Float, Self::Log];

    /// The value of `--arithmetic`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Float => "float",
            Self::Log => "log",
        }
    }

    pub(crate) fn is_float(&self) -> bool {
        *self == Self::Float
    }
}

impl Display for Arithmetic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A kind of core in one encoding. Any change to its timing or to the meaning of its image makes a
/// new kind, and the old one stays for the folders that hold it.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    /// The key `architecture` of a design.
    pub architecture: &'static str,
    /// The key `encoding`.
    pub encoding: u32,
    /// How it holds its numbers.
    pub arithmetic: Arithmetic,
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
