//! The timing that the core's programs must keep.

use valpd_circuits::latency;

/// Steps from a write's issue to the first step that can read the value.
pub const WRITE_TO_READ: u32 = latency::LEVEL;
/// The adder's stages: a dot product takes a term every so many steps.
pub const TURN: u32 = latency::ADD;
/// The beats that each port's queue holds.
pub const QUEUE_BEATS: usize = 16;
/// Cycles at the ports, from first beat in to last beat out, beyond the program's steps.
pub(crate) const PORT_CYCLES: usize = 9;
/// Cycles from the end of one batch to the first step of the next.
pub(crate) const RESTART_CYCLES: usize = 3;
/// Steps from taking a quotient to the next division.
pub(crate) const QUOTIENT_HOLD: u32 = 5;

/// Steps from the start of a division to the first step that can take its quotient.
pub fn divide_steps(fraction_bits: u32) -> u32 {
    fraction_bits.saturating_sub(3).max(1)
}
