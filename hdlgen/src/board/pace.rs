//! The line's rates, and the pauses that a host makes. The host and the stated throughput share them.
//!
//! The link has no flow control and no buffer, so a host keeps time by sending bytes that mean
//! nothing. Any delay on the way only makes such a pause longer.

use super::Board;
use super::protocol::{BAUD, BITS_A_BYTE, Records};
use super::symbols::FEWEST_CYCLES_A_BIT;
use crate::interface::Interface;

/// A frame's bytes beside its records or payload: two flags, the check, and two more.
pub const FRAME_BYTES: usize = 8;
/// A pause first leaves room for one escape in so many bytes of a reply; random bytes need one in 128.
pub const BYTES_AN_ESCAPE: usize = 32;
/// The rates above [`BAUD`] that FTDI's bridges make exactly, in Mbit/s.
const FAST_RATES: [u32; 4] = [6, 4, 3, 2];
/// The places of the core's evidence queue that a host cannot count on.
const SPARE_BEATS: usize = 2;
/// The cycles for which the link's transmitter rests after each byte.
const REST_CYCLES: usize = 5;
/// The cycles of a query beyond its program's steps, with room to spare.
const PIPELINE_CYCLES: usize = 100;
/// Escapes that even the shortest reply has room for.
const SPARE_ESCAPES: usize = 4;

/// A rate of the line, at one clock of the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pace {
    mhz: u32,
    megabits: u32,
}

impl Pace {
    /// The rate at which every board starts.
    pub fn starting(mhz: u32) -> Self {
        Self { mhz, megabits: 1 }
    }

    /// The faster rates that the board can make within 1%, the fastest first.
    pub fn faster(board: Board, mhz: u32) -> impl Iterator<Item = Self> {
        FAST_RATES
            .into_iter()
            .filter(move |&megabits| megabits <= board.record().fastest_line)
            .map(move |megabits| Self { mhz, megabits })
            .filter(|pace| {
                let cycles = pace.cycles_a_bit();
                cycles >= FEWEST_CYCLES_A_BIT.into()
                    && 100 * (cycles * pace.megabits).abs_diff(pace.mhz) <= pace.mhz
            })
    }

    /// The board's clock.
    pub fn mhz(self) -> u32 {
        self.mhz
    }

    /// Bits a second.
    pub fn baud(self) -> u32 {
        self.megabits * BAUD
    }

    /// The board's cycles in a bit, rounded.
    pub fn cycles_a_bit(self) -> u32 {
        (self.mhz + self.megabits / 2) / self.megabits
    }

    /// The host's bytes that last at least this many cycles, even if its clock is 2% fast.
    pub fn bytes_in(self, cycles: usize) -> usize {
        let scaled = cycles as u64 * u64::from(self.megabits) * 100;
        scaled.div_ceil(u64::from(self.mhz * BITS_A_BYTE * 98)) as usize
    }

    /// The bytes to pause for after each of a packet's `beats`, so that the core's queue lasts as long
    /// as the program can keep it waiting. The core must be idle when the packet begins.
    pub fn beat_pause(self, core: &Interface, beats: usize) -> usize {
        let room = core.queued_beats.saturating_sub(SPARE_BEATS);
        if beats <= room || core.takes_whole_packets {
            return 0;
        }
        self.bytes_in(core.run_cycles + PIPELINE_CYCLES)
            .div_ceil(room)
            .saturating_sub(Records::of(core).beat_bytes)
            .next_multiple_of(2)
    }

    /// The bytes to pause for after a request, until the core is idle and a reply of `reply_bytes`
    /// has left.
    pub fn reply_pause(self, core: &Interface, reply_bytes: usize) -> usize {
        let byte_cycles = (self.cycles_a_bit() * BITS_A_BYTE) as usize + REST_CYCLES;
        self.bytes_in(core.run_cycles + PIPELINE_CYCLES + reply_bytes * byte_cycles)
            .next_multiple_of(2)
    }
}

/// The bytes to leave room for, for a reply of `beats` with its flags and escapes.
pub fn reply_room(records: Records, beats: usize, bytes_an_escape: usize) -> usize {
    let bytes = FRAME_BYTES + beats * records.beat_bytes;
    bytes + bytes / bytes_an_escape + SPARE_ESCAPES
}
