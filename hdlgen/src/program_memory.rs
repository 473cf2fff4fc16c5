//! Where a core's program lies.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};
use valpd_circuits::{Error, Result};

use crate::targets::Device;

/// The steps that one check word covers. None of them runs before the check.
pub const BLOCK_STEPS: usize = 32;
/// The file with an image outside block RAM, after the core's prefix.
pub const IMAGE_FILE: &str = "image.hex";
pub(crate) const SPRAM_DEVICE: &str = "ice40-up5k";
/// Its four SPRAMs side by side.
pub(crate) const SPRAM_STEPS: usize = 16_384;
pub(crate) const SPRAM_BITS: usize = 64;
const AXI_BITS: [usize; 5] = [32, 64, 128, 256, 512];

/// `--program-memory`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ProgramMemory {
    /// In block RAM, which the bitstream fills.
    #[default]
    Block,
    /// In the SPRAMs of an iCE40 UltraPlus, which a host fills through the load port.
    Spram,
    /// Outside the core, which reads it through an AXI4 read master.
    Axi,
}

impl ProgramMemory {
    /// All of them.
    pub const ALL: &[Self] = &[Self::Block, Self::Spram, Self::Axi];

    /// As the flag takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Block => "block",
            Self::Spram => "spram",
            Self::Axi => "axi",
        }
    }

    #[doc(hidden)]
    pub fn is_block(&self) -> bool {
        *self == Self::Block
    }

    /// Whether it can hold so many operations at all. The SPRAMs' word has room for four PEs at most.
    pub(crate) fn may_hold(self, ops: usize) -> bool {
        self != Self::Spram || ops <= 4 * SPRAM_STEPS
    }
}

impl Display for ProgramMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// How a core gets a program that is not in block RAM.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outside {
    /// Where it is.
    pub memory: ProgramMemory,
    /// The bits that come at once: a beat of the bus, or a word of the SPRAMs.
    pub bus_bits: usize,
    /// Whether the steps carry their constants, which then take no block RAM.
    pub inlines_constants: bool,
    /// Whether the schedule keeps few values alive, at some cost in steps.
    pub is_frugal: bool,
}

pub(crate) fn has_spram(device: Device) -> bool {
    device.name == SPRAM_DEVICE
}

pub(crate) fn check_bus(bits: usize) -> Result<()> {
    if AXI_BITS.contains(&bits) {
        return Ok(());
    }
    let cause = format!("the AXI4 port cannot have {bits} data bits");
    let remedy = "it takes 32, 64, 128, 256 or 512";
    Err(Error::new("program-memory", cause, remedy))
}
