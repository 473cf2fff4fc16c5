//! Schedules an arithmetic circuit onto a pipelined datapath and writes it as Verilog.
//!
//! ```
//! use valpd_circuits::{compile::Search, engine::Features, formats};
//! use valpd_hdlgen::{Options, Planner};
//!
//! let network = formats::load("figure5".as_ref(), &Default::default())?.network;
//! let planner = Planner::new(network, Features::default(), Search::default())?;
//! let mut options = Options::default();
//! options.pes = Some(2);
//! let design = planner.build(&options)?;
//!
//! let folder = tempfile::tempdir()?;
//! design.write(folder.path())?;
//! assert!(std::fs::read_to_string(folder.path().join("figure5.v"))?.contains("module figure5"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod board;
mod check;
mod design;
pub mod device;
pub mod flow;
mod image;
mod kit;
mod machine;
mod name;
mod number;
pub mod plan;
mod program;
mod schedule;
#[doc(hidden)]
pub mod testing;
mod verilog;

pub use design::{Design, FORMAT_VERSION, Figures};
pub use image::{Layout, Load};
pub use machine::{MAX_INTERLEAVE, MAX_LANES, MAX_PES, Machine};
pub use name::ModuleName;
pub use number::{Format, Widths};
pub use plan::{Options, Planner};
pub use schedule::Activity;

/// What the simulator and the test benches need of the core's insides. It may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::design::{MANIFEST, PageSeal, REPORT};
    pub use crate::image::{Image, Target};
    pub use crate::machine::{TURN, WRITE_TO_READ, divide_steps};
    pub use crate::number::Word;
    pub use crate::program::{Incoming, Operation, Outgoing, Program, Transfer};
    pub use crate::verilog::CORE_MODULES;
}
