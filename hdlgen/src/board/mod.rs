//! The boards that a design can be made for.

#[doc(hidden)]
pub mod pace;
#[doc(hidden)]
pub mod protocol;
mod symbols;
mod throughput;
pub(crate) mod top;

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use valpd_circuits::{Error, Result};

use crate::device::{DEVICES, Device};

/// A development board.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Board {
    /// 1BitSquared iCEBreaker.
    #[serde(rename = "icebreaker")]
    Icebreaker,
    /// Radiona ULX3S with the LFE5U-85F.
    #[serde(rename = "ulx3s-85f")]
    Ulx3s85f,
}

/// What a design folder needs to know of a board.
struct Facts {
    name: &'static str,
    top: &'static str,
    /// The constraint file's name and text.
    pins: (&'static str, &'static str),
    mhz: u32,
    /// The clocks that the top's PLL can make: this range, in these steps.
    clocks: (RangeInclusive<u32>, usize),
    load_command: &'static str,
    /// The fastest line that a host tries, in Mbit/s.
    fastest_line: u32,
}

const ICEBREAKER: Facts = Facts {
    name: "icebreaker",
    top: include_str!("../../rtl/board/icebreaker.v"),
    pins: ("pins.pcf", include_str!("../../rtl/board/icebreaker.pcf")),
    mhz: 36,
    clocks: (18..=66, 3),
    load_command: "iceprog",
    // Half of what its FT2232H can do.
    fastest_line: 6,
};

const ULX3S_85F: Facts = Facts {
    name: "ulx3s-85f",
    top: include_str!("../../rtl/board/ulx3s.v"),
    pins: ("pins.lpf", include_str!("../../rtl/board/ulx3s.lpf")),
    mhz: 75,
    clocks: (25..=200, 5),
    load_command: "openFPGALoader -b ulx3s",
    // All that its FT231X can do.
    fastest_line: 3,
};

impl Board {
    fn facts(self) -> &'static Facts {
        match self {
            Self::Icebreaker => &ICEBREAKER,
            Self::Ulx3s85f => &ULX3S_85F,
        }
    }

    /// The clock, unless synthesis is given another.
    pub fn mhz(self) -> u32 {
        self.facts().mhz
    }

    /// Every clock that synthesis can be given, in MHz, from slow to fast.
    pub fn clocks(self) -> impl Iterator<Item = u32> {
        let (range, step) = self.facts().clocks.clone();
        range.step_by(step)
    }

    /// The command that loads a bitstream into the board, but for the bitstream's path.
    #[doc(hidden)]
    pub fn load_command(self) -> &'static str {
        self.facts().load_command
    }

    /// The board's FPGA.
    pub fn device(self) -> Device {
        match self {
            Self::Icebreaker => DEVICES[1],
            Self::Ulx3s85f => DEVICES[4],
        }
    }
}

impl Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.facts().name)
    }
}

impl FromStr for Board {
    type Err = Error;
    fn from_str(name: &str) -> Result<Self> {
        match name {
            "icebreaker" => Ok(Self::Icebreaker),
            "ulx3s-85f" => Ok(Self::Ulx3s85f),
            _ => Err(Error::new(
                "board",
                format!("there is no board {name:?}"),
                "use icebreaker or ulx3s-85f",
            )),
        }
    }
}
