//! What touches real tools and boards: synthesis to a bitstream, and the serial driver.

pub mod board;
#[doc(hidden)]
pub mod cache;
pub mod synth;
#[doc(hidden)]
pub mod tools;
