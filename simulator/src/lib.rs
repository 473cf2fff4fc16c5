//! The cycle-level model of a valpd core, and the host side of its packets.
//!
//! The model executes the encoded program through the sequencer, banks, pipeline and ports. It
//! gives the same bits in the same cycles as the Verilog.
//!
//! ```
//! use valpd_circuits::{circuit::Output, engine::{Batch, Engine}, formats};
//! use valpd_hdlgen::Planner;
//! use valpd_simulator::{Host, Simulator};
//!
//! let network = formats::load("figure5".as_ref(), &Default::default())?.network;
//! let mut batch = Batch::new(&network);
//! batch.push(&[1.0, 0.0, 1.0, 1.0]); // A is true, and B is not observed
//!
//! let design = Planner::new(network, Default::default(), Default::default())?.build(&Default::default())?;
//! let mut engine = Host::new(Simulator::new(&design), design)?;
//! let val = engine.run(&batch)?.get(0, Output::Val).to_f64();
//! assert!((val / 0.3 - 1.0).abs() <= engine.error_bound());
//! # Ok::<(), valpd_circuits::Error>(())
//! ```

mod cores;
mod driver;
mod host;
mod link;
mod memory;
mod named;
mod packets;
mod pins;
mod simulator;
mod waveform;

pub use driver::Timing;
pub use host::Host;
pub use link::{Flags, Link, Packet, Reply};
pub use simulator::Simulator;

/// What the test benches need beyond the engine. It may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::driver::{Passage, Replies, silence};
    pub use crate::link::check_beats;
    pub use crate::named::{Decision, NamedInputs, NamedModel, Query, Turn, named_model};
    pub use crate::packets::Codec;
    pub use crate::pins::{Beat, Inputs, MemoryPins, Outputs};
    pub use crate::waveform::Waveform;
}
