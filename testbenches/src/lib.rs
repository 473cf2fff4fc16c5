//! Runs a valpd core on Verilator, against the simulator and the software reference.
//!
//! ```
//! use valpd_circuits::formats;
//! use valpd_hdlgen::Planner;
//! use valpd_testbenches::verify::{Options, verify};
//!
//! let network = formats::load("figure5".as_ref(), &Default::default())?.network;
//! let design = Planner::new(network, Default::default(), Default::default())?.build(&Default::default())?;
//! let folder = tempfile::tempdir()?;
//! design.write(folder.path())?;
//! assert_eq!(verify(folder.path(), &Options::default())?.mismatches, 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod board;
pub mod verify;
#[doc(hidden)]
pub mod verilate;
mod verilator;

pub use valpd_fpga::synth;
#[doc(hidden)]
pub use valpd_fpga::tools;
pub use verilator::Verilator;
