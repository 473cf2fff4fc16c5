//! From a network and options to a machine and its figures.

mod choose;
#[doc(hidden)]
pub mod conflicts;
mod filter;
mod goal;
mod knobless;
mod nearest;
mod options;
mod planner;
mod refusal;
mod space;
mod unrolled;
mod update;

pub use options::{Options, Precision};
pub use planner::{Plan, Planner};

pub use crate::goal::Goal;
pub use crate::machine::{Capacity, Shape};
