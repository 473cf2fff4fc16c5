//! The scheduled core: lanes of multiply-add PEs under one static program. `docs/contributing/cores.md`
//! describes the machine and the scheduler.
//!
//! It has two encodings, which share the scheduler, the checker and the modules in `rtl`. [`dense`]
//! is what `build` makes. [`first`] is release 1's, and stays for the folders that hold it.

/// The names and the templates of some modules, in the `rtl` beside the caller.
macro_rules! modules {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("rtl/valpd_", $name, ".v")))),*]
    };
}

mod check;
mod core;
pub mod dense;
mod diagram;
pub mod encoding;
mod execute;
mod first;
pub mod image;
mod listing;
pub mod outside;
mod plan;
mod protection;
mod schedule;
mod sizes;
pub mod timing;
mod verilog;

pub use self::core::ScheduledCore;
use super::seam::{Arithmetic, Capabilities, Kind};
use plan::Scheduler;

pub(crate) const DENSE: Kind = Kind {
    architecture: "scheduled",
    encoding: 2,
    arithmetic: Arithmetic::Float,
    capabilities: Capabilities {
        takes_likelihoods: true,
        has_program: true,
        has_knobs: true,
        has_pipeline: false,
        has_own_arithmetic: false,
    },
    planner: || Scheduler::boxed(dense::variants),
    open: ScheduledCore::open,
};

pub(crate) const FIRST: Kind = Kind {
    encoding: 1,
    planner: || Scheduler::boxed(|_, _| vec![None]),
    ..DENSE
};
