//! Sensors in, decisions out: the module `NAME_named`, and the integer registers that share its parts.
//!
//! ```text
//! ports -> front end -> findings -> [ adapter: core ] -> weights -> decisions -> ports
//! ```
//!
//! [`front`] and [`decisions`] are the same for every core. A core supplies its [`Adapter`], and
//! [`Streamed`] serves any that has stream ports.

mod adapter;
mod alarm;
mod beliefs;
pub(crate) mod decisions;
pub(crate) mod front;
mod keys;
mod labels;
mod readings;
mod registers;
mod signature;
mod streamed;
mod verilog;

use std::ops::Deref;

pub use adapter::{Adapter, AdapterText, CoreFacts, Pace};
pub use alarm::{Alarm, Threshold};
pub use beliefs::{Beliefs, MAX_CHANNELS};
pub(crate) use readings::MOST_READINGS;
pub(crate) use registers::why_too_many;
pub(crate) use signature::bits_for;
pub use signature::{Raw, Sensor, Signature, Target};

pub use crate::verilog::Port;
pub(crate) use streamed::{CorePace, Streamed, filter_pace};

/// The named ports of one design: their signature, on a core.
#[derive(Clone, Debug)]
pub struct Named<'a> {
    pub(crate) signature: Signature<'a>,
    pub(crate) core: CoreFacts<'a>,
    pub(crate) adapter: &'a dyn Adapter,
}

impl<'a> Deref for Named<'a> {
    type Target = Signature<'a>;

    fn deref(&self) -> &Signature<'a> {
        &self.signature
    }
}
