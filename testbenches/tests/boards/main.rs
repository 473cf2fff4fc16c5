//! The board tops on Verilator, reached through a pseudo-terminal at their UART's pins.
#![cfg(unix)]

mod bench;
mod faults;
mod queries;
mod rates;
mod tops;
mod wire;
