//! The unrolled core: both passes as one pipeline, with an operator for each node of the circuit.
//! `docs/contributing/cores.md` describes it.

mod adapter;
mod arithmetic;
mod check;
mod core;
mod estimate;
mod listing;
mod logs;
mod multiple;
mod number;
mod pipeline;
mod plan;
mod ports;
mod protection;
mod roms;
mod timing;
mod verilog;

pub use self::core::UnrolledCore;

use super::seam::{Arithmetic, Capabilities, Kind};

pub(crate) const KIND: Kind = Kind {
    architecture: "unrolled",
    encoding: 1,
    arithmetic: Arithmetic::Float,
    capabilities: Capabilities {
        takes_likelihoods: false,
        has_program: false,
        has_knobs: false,
        has_pipeline: true,
        has_own_arithmetic: true,
    },
    planner: || Box::new(plan::Unroller::new(false)),
    open: |stored| UnrolledCore::open(stored, false),
};

pub(crate) const IN_LOGS: Kind = Kind {
    encoding: 2,
    arithmetic: Arithmetic::Log,
    planner: || Box::new(plan::Unroller::new(true)),
    open: |stored| UnrolledCore::open(stored, true),
    ..KIND
};
