//! What a core is made of: its knobs and its sizes.

use serde::{Deserialize, Serialize};
use valpd_circuits::{Error, Result};

use crate::number::Format;

/// The most processing elements in a lane; the crossbars grow as its square.
pub const MAX_PES: usize = 16;
/// The most lanes.
pub const MAX_LANES: usize = 64;
/// The most queries that take turns in one program.
pub const MAX_INTERLEAVE: usize = 16;
/// What the load port can address.
pub(crate) const MAX_BANK_DEPTH: usize = 1 << 26;
pub(crate) const MAX_PROGRAM_DEPTH: usize = 1 << 24;
/// The shallowest memory, which keeps every address at least four bits wide.
pub(crate) const MIN_DEPTH: usize = 16;
/// The most cases that a lane adds to its gradient sums before they are read.
pub(crate) const MAX_SUMMED_CASES: usize = 1024;

/// The three knobs of the datapath.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shape {
    /// Processing elements in each lane.
    pub pes: usize,
    /// Copies of the datapath.
    pub lanes: usize,
    /// Queries that take turns in one program.
    pub interleave: usize,
}

/// The size of a loadable core's memories. What is not given leaves room for larger networks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capacity {
    /// Steps of program.
    pub steps: Option<usize>,
    /// Words in each PE's bank.
    pub bank_words: Option<usize>,
}

/// Everything that the Verilog depends on. Two equal machines run the same programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Machine {
    /// Processing elements in each lane.
    pub pes: usize,
    /// Copies of the datapath under the one program.
    pub lanes: usize,
    /// Packets that take turns in one run of the program.
    pub interleave: usize,
    /// The number format.
    pub format: Format,
    /// Words in each PE's bank.
    pub bank_depth: usize,
    /// Steps that the program memory holds.
    pub program_depth: usize,
    /// Whether each lane has a reciprocal unit.
    pub reciprocal: bool,
    /// Whether the core has the load port.
    pub writable: bool,
    /// Whether the load port can write the program too.
    pub loadable: bool,
}

pub(crate) fn check_limit(what: &str, value: usize, least: usize, most: usize) -> Result<()> {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    let cause = format!("a core cannot have {value} {what}");
    Err(Error::new(
        "machine",
        cause,
        format!("it takes {least} to {most}"),
    ))
}

impl Machine {
    pub(crate) fn check(&self) -> Result<()> {
        check_limit("PEs", self.pes, 1, MAX_PES)?;
        check_limit("lanes", self.lanes, 1, MAX_LANES)?;
        check_limit("interleaved queries", self.interleave, 1, MAX_INTERLEAVE)?;
        check_limit(
            "words in a bank",
            self.bank_depth,
            MIN_DEPTH,
            MAX_BANK_DEPTH,
        )?;
        check_limit(
            "program steps",
            self.program_depth,
            MIN_DEPTH,
            MAX_PROGRAM_DEPTH,
        )?;
        let most_bias = self.format.widths().max_exponent() as usize;
        check_limit("as its bias", self.format.bias() as usize, 1, most_bias)
    }

    /// How many cases a lane should add to its gradient sums before they are read, so that adding
    /// costs a relative 2^-11 at most.
    pub fn summed_cases(&self) -> usize {
        (1usize
            << self
                .format
                .widths()
                .fraction_bits()
                .saturating_sub(10)
                .min(20))
        .min(MAX_SUMMED_CASES)
    }
}
