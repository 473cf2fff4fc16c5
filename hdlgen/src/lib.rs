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
#[doc(hidden)]
pub mod cores;
mod design;
pub mod flow;
mod folder;
mod goal;
mod interface;
mod kit;
mod machine;
mod name;
#[doc(hidden)]
pub mod named;
pub mod plan;
mod program_memory;
mod targets;
#[doc(hidden)]
pub mod testing;
mod update;
mod verilog;

use valpd_circuits::number;

pub use cores::Architecture;
pub use cores::seam::Arithmetic;
pub use cores::seam::{Action, Activity, Operators, Step};
pub use design::{Design, Figures};
pub use folder::FORMAT_VERSION;
pub use interface::{Layout, Load};
pub use machine::{MAX_INTERLEAVE, MAX_LANES, MAX_PES, Machine};
pub use name::ModuleName;
pub use named::{Alarm, MAX_CHANNELS};
#[doc(inline)]
pub use number::{Format, Widths};
pub use plan::{Options, Planner};
pub use program_memory::ProgramMemory;

/// The FPGAs that designs are made for, and what a design takes of one.
pub mod device {
    pub use crate::targets::{DEVICES, Device, Estimate, Family, Resource, Resources, Shortfall};
}

/// What the other crates of valpd need beyond that. It may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::folder::{Opened, RECORD, REPORT, Written, record};
    pub use crate::interface::Interface;
    pub use crate::machine::Dense;
    pub use crate::number::Word;
    pub use crate::program_memory::{BLOCK_STEPS, IMAGE_FILE};
}
