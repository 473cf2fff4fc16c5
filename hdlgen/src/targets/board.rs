//! Boards by name.

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use valpd_circuits::{Error, Result};

use super::list::{Board, Device};

impl Board {
    /// The clock, unless synthesis is given another.
    pub fn mhz(self) -> u32 {
        self.record().mhz
    }

    /// Every clock that synthesis can be given, in MHz, from slow to fast.
    pub fn clocks(self) -> impl Iterator<Item = u32> {
        self.record()
            .clocks
            .clone()
            .step_by(self.record().clock_step)
    }

    /// The board's FPGA.
    pub fn device(self) -> Device {
        Device::listed(self.record().device)
    }
}

impl Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.record().name)
    }
}

impl FromStr for Board {
    type Err = Error;
    fn from_str(name: &str) -> Result<Self> {
        let names = || Self::ALL.iter().map(|board| board.record().name);
        let position = names().position(|known| known == name).ok_or_else(|| {
            let remedy = format!("use one of {}", names().collect::<Vec<_>>().join(", "));
            Error::new("board", format!("there is no board {name:?}"), remedy)
        })?;
        Ok(Self::ALL[position])
    }
}

impl Serialize for Board {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.serialize_str(self.record().name)
    }
}

impl<'de> Deserialize<'de> for Board {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(serde::de::Error::custom)
    }
}
