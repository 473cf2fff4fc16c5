//! What a kind of core must offer. Nothing here names one.
//!
//! Its [`CorePlanner`] turns a circuit and a brief into a [`Planned`] core, whose figures are known.
//! That is assembled, and checked against the circuit, into the [`Core`] that a design holds.

mod built;
mod kind;
mod planning;

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

pub use built::*;
pub use kind::*;
pub use planning::*;

/// What the public types that hold a core's parts promise.
pub trait Shareable: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {}
impl<T: Debug + Send + Sync + UnwindSafe + RefUnwindSafe> Shareable for T {}
