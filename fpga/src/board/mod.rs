//! A core on a board, behind its UART link. docs/reference/serial.md describes the protocol.

mod flight;
mod frame;
mod line;
mod records;
mod serial;
mod session;

pub use serial::{Options, Serial};
