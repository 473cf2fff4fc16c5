//! The serial protocol's numbers, as a host needs them. docs/reference/serial.md draws the frames.

use super::Board;
use super::symbols::RATE;
pub use super::symbols::{ESCAPE, FLAG, FLIP};
use crate::interface::Interface;

/// Bits a second, until the host asks for more. Every whole number of MHz divides into it exactly.
pub const BAUD: u32 = 1_000_000;
/// The bits of one byte on the line: start, eight of data, stop.
pub const BITS_A_BYTE: u32 = 10;
/// The first byte of a board's description.
pub const VERSION: u8 = 1;
/// In a reply's status: no [`Request::Open`] has come since the board was configured or reset.
pub const RESTARTED: u8 = 0x80;

/// The bytes that a host escapes in a frame for this board. The link undoes any byte's escape.
pub fn escaped_by_host(board: Option<Board>) -> Vec<u8> {
    let of_bridge = board.map(|board| board.record().bridge_bytes);
    [&[FLAG, ESCAPE], of_bridge.unwrap_or_default()].concat()
}

/// The first byte of a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    /// Asks for the board's description.
    Identify = 0,
    /// The same, and clears [`RESTARTED`].
    Open = 1,
    /// One packet for the core.
    Evidence = 2,
    /// Writes through the load port.
    Load = 3,
    /// Changes the line's rate, from the end of its reply on.
    Rate = RATE as isize,
}

/// The sizes of one core's records. Each record's top bit marks the last one.
#[derive(Clone, Copy, Debug)]
pub struct Records {
    /// The bits of each lane's word, which follow each other from a beat's bit 0.
    pub word_bits: usize,
    /// A beat in either direction: the words, then `tuser`.
    pub beat_bytes: usize,
    /// The bits of a load's data, which follow the 32 of its address.
    pub load_data_bits: usize,
    /// A load.
    pub load_bytes: usize,
}

impl Records {
    /// For this core.
    pub fn of(core: &Interface) -> Self {
        let word_bits = core.format.widths().word_bits() as usize;
        let load_data_bits = word_bits.max(32);
        Self {
            word_bits,
            beat_bytes: (core.lanes * (word_bits + 2) + 2).div_ceil(8),
            load_data_bits,
            load_bytes: (32 + load_data_bits + 1).div_ceil(8),
        }
    }
}
