//! The boards that a design can be made for, and the serial link that they share.

#[doc(hidden)]
pub mod pace;
#[doc(hidden)]
pub mod protocol;
mod symbols;
mod throughput;
pub(crate) mod top;

pub use crate::targets::Board;
