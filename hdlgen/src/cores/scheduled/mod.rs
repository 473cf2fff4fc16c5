//! The scheduled core: lanes of multiply-add PEs under one static program. `docs/architecture.md`
//! describes the machine and the scheduler.
//!
//! It has two encodings, which share the scheduler, the checker and the modules in `rtl`. [`dense`]
//! is what `build` makes. [`first`] is release 1's, and stays for the folders that hold it.

mod check;
mod core;
pub mod dense;
mod diagram;
pub mod encoding;
mod execute;
pub(crate) mod first;
pub mod image;
mod listing;
pub mod outside;
mod plan;
mod schedule;
pub mod timing;
pub mod verilog;

pub use self::core::ScheduledCore;

use super::seam::Capabilities;

const CAPABILITIES: Capabilities = Capabilities {
    takes_likelihoods: true,
    has_program: true,
    has_knobs: true,
    has_pipeline: false,
};
