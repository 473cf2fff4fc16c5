//! A board top on Verilator. The serial driver is [`valpd_fpga::board`].

#[cfg(unix)]
#[doc(hidden)]
pub mod emulator;

pub use valpd_fpga::board::{Options, Serial};
