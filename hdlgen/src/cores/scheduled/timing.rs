//! The timing that a machine's programs must keep.

use valpd_circuits::latency;

use crate::machine::{Dense, Machine};

/// The adder's stages: a dot product takes a term every so many steps.
pub const TURN: u32 = latency::ADD;
/// The most beats that a port's queue holds.
pub const QUEUE_BEATS: usize = 16;
/// Cycles from a step's issue until its beat is offered at the result port.
const OFFER_CYCLES: usize = 5;
/// Cycles from a step that sends a beat to one that can have its place in the queue.
pub(crate) const RESULT_ROUND_TRIP: u32 = OFFER_CYCLES as u32 + 2;

/// What a schedule depends on, beside the PEs and the interleave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Timing {
    /// Cycles from a step's address to its issue.
    pub fetch: u32,
    /// Cycles from a step's issue to its write.
    pub write: u32,
    /// Steps from a write's issue to the first step that can read the value.
    pub write_to_read: u32,
    /// The idle cycles of a stall or a jump; whole turns.
    pub stall: u32,
    /// Steps from the start of a division to the first step that can take its quotient.
    pub divide: u32,
    /// The beats that the evidence queue holds. The dense core's result queue holds one fewer.
    pub queue_beats: usize,
    /// The words of one lane in an evidence beat.
    pub evidence_words: usize,
    /// Whether each PE has a memory of constants.
    pub has_constants: bool,
    /// Whether few live values count for more than few steps.
    pub is_frugal: bool,
}

impl Timing {
    pub(crate) fn new(dense: Option<Dense>, fraction_bits: u32) -> Self {
        let has_constants = dense.is_some_and(|dense| dense.constant_depth > 0);
        let (fetch, write, stall) = match dense {
            None => (2, latency::LEVEL - 1, TURN),
            // Three cycles bring the factors, and one normalises their product.
            Some(dense) => (
                4 + u32::from(has_constants),
                3 + dense.product_cycles + 1 + TURN,
                2 * TURN,
            ),
        };
        let forwards = dense.is_some_and(|dense| dense.forwards);
        Self {
            fetch,
            write,
            write_to_read: if forwards { write - 1 } else { write + 1 },
            stall,
            divide: (fraction_bits + 7).saturating_sub(write).max(1),
            queue_beats: dense.map_or(QUEUE_BEATS, |dense| dense.queue_beats),
            evidence_words: (dense.and_then(|dense| dense.evidence_words)).unwrap_or(1),
            has_constants,
            is_frugal: (dense.and_then(|dense| dense.outside))
                .is_some_and(|outside| outside.is_frugal),
        }
    }

    /// Whether a reading finds results that are not in the bank yet.
    pub(crate) fn forwards(self) -> bool {
        self.write_to_read <= self.write
    }

    /// Cycles from the first beat's arrival at an idle core to the issue of step 0.
    pub(crate) fn start_cycles(self) -> usize {
        self.fetch as usize + 2
    }

    /// Cycles at the ports, from first beat in to last beat out, beyond the program's steps.
    pub(crate) fn port_cycles(self) -> usize {
        self.start_cycles() + OFFER_CYCLES
    }

    /// Cycles from the end of one batch to the first step of the next.
    pub(crate) fn restart_cycles(self) -> usize {
        self.fetch as usize + 1
    }

    /// Steps from taking a quotient to the next division.
    pub fn quotient_hold(self) -> u32 {
        self.write - 5
    }
}

impl Machine {
    #[doc(hidden)]
    pub fn timing(&self) -> Timing {
        Timing::new(self.dense, self.format.widths().fraction_bits())
    }
}
