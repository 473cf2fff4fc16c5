//! The scheduled core: lanes of multiply-add PEs under one static program. `docs/architecture.md`
//! describes the machine and the scheduler.

mod check;
mod core;
mod diagram;
pub mod encoding;
pub mod estimate;
mod execute;
pub mod image;
mod listing;
mod plan;
mod schedule;
pub mod timing;
pub mod verilog;

pub use self::core::ScheduledCore;
use super::seam::Kind;

pub(super) const KIND: Kind = Kind {
    architecture: "scheduled",
    encoding: 1,
    planner: || Box::<plan::Scheduler>::default(),
    open: ScheduledCore::open,
};
