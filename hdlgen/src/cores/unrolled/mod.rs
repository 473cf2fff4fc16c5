//! The unrolled core: both passes as one pipeline, with an operator for each node of the circuit.
//! `docs/unrolled.md` describes it.

mod adapter;
mod check;
mod core;
mod estimate;
mod listing;
mod multiple;
mod number;
mod pipeline;
mod plan;
mod roms;
mod timing;
mod verilog;

pub use self::core::UnrolledCore;
pub use pipeline::{Code, Operators};

use super::seam::Kind;

pub(crate) const KIND: Kind = Kind {
    architecture: "unrolled",
    encoding: 1,
    planner: || Box::<plan::Unroller>::default(),
    open: UnrolledCore::open,
};
