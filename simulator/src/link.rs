//! Packets, and whatever carries them to a core and back.

use valpd_circuits::{Error, Result};
use valpd_hdlgen::Load;

/// One evidence packet: a query in each lane.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Packet {
    /// Beat by beat, a word for each lane, or as many as `--evidence-words` says.
    pub words: Vec<u64>,
    /// `s_axis_tuser`: asks for an answer of one beat, val.
    pub val_alone: bool,
}

/// Checks that packets can be sent to a core with so many lanes.
///
/// # Errors
/// One is empty, or ends within a beat.
pub fn check_beats(packets: &[Packet], lanes: usize) -> Result<()> {
    if packets
        .iter()
        .all(|packet| !packet.words.is_empty() && packet.words.len().is_multiple_of(lanes))
    {
        return Ok(());
    }
    let cause = format!("a packet is not whole beats of {lanes} words");
    Err(Error::new(
        "packet",
        cause,
        "give one or more beats, each with a word for every lane, or as many as --evidence-words says",
    ))
}

/// `m_axis_tuser`. The masks have a bit for each lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags {
    /// A word of this packet, so far, has its range flag.
    pub out_of_range: u64,
    /// val is exactly zero.
    pub impossible: u64,
    /// The evidence packet was too short or too long.
    pub wrong_length: bool,
}

impl Flags {
    /// Every flag of so many lanes, which is how a core without a sound program answers.
    #[doc(hidden)]
    pub fn all(lanes: usize) -> Self {
        let each = u64::MAX >> (64 - lanes);
        Self {
            out_of_range: each,
            impossible: each,
            wrong_length: true,
        }
    }
}

/// One result packet.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reply {
    /// Beat by beat, a word for each lane.
    pub words: Vec<u64>,
    /// Those of the last beat.
    pub flags: Flags,
}

/// A running core: simulated, Verilated or on a board.
pub trait Link {
    /// Writes through the load port.
    ///
    /// # Errors
    /// The core cannot be reached, or does not take the words.
    fn load(&mut self, loads: &[Load]) -> Result<()>;

    /// Sends packets, and gives one reply for each.
    ///
    /// # Errors
    /// The core cannot be reached, or does not answer.
    fn exchange(&mut self, packets: &[Packet]) -> Result<Vec<Reply>>;
}
