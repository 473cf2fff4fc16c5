//! Each command of `valpd` as a request and a result.
//!
//! A request is made by `new`, has the command's flags as its fields, and is carried out by `run`.
//! The result owns its data, and serialises as the command's JSON. A [`Monitor`] takes warnings and
//! progress, and can cancel the work. Nothing is printed.
//!
//! ```
//! use valpd::{Build, Monitor, Query};
//!
//! let (monitor, folder) = (Monitor::default(), tempfile::tempdir()?);
//! let mut build = Build::new("figure5");
//! build.machine.pes = Some(2);
//! build.output = Some(folder.path().into());
//! let built = build.run(&monitor)?;
//!
//! // A design answers on the simulator.
//! let mut query = Query::new(built.design);
//! query.evidence.states.push(("A", "true").into());
//! let answer = query.run(&monitor)?;
//! assert!((answer.pass.val().to_f64() - 0.3).abs() < 1e-4);
//! assert!(serde_json::to_value(&answer)?["marginals"]["B"].is_object());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod ask;
mod build;
mod changes;
mod circuit;
#[doc(hidden)]
pub mod cli;
mod clock;
mod emit_c;
mod explore;
mod gates;
mod json;
mod model;
mod monitor;
mod named;
mod native;
mod picture;
mod record;
mod source;
mod spec;
mod synth;
mod text;
mod time;
mod update;
mod verify;

pub use ask::cases::Cases;
pub use ask::decide::{Decide, Decided, DecidedRow};
pub use ask::filter::{Action, Filter, Filtered, FilteredRow, Stepper};
pub use ask::findings::{Findings, ParameterName};
pub use ask::inspect::{Inspect, Inspection};
pub use ask::learn::{Learn, Learned};
pub use ask::query::{Answer, CaseAnswer, Extras, Joint, JointTable, Query, Rounding};
pub use ask::sample::{Sample, Samples};
pub use ask::sensitivity::{Moved, MovedSlopes, Sensitivities, Sensitivity, TargetSlopes};
pub use ask::tune::{Tune, Tuned};
pub use build::{Build, Built};
pub use circuit::{CircuitOptions, SearchOptions};
pub use emit_c::{CFilter, CForm, CMemory, CPrecision, EmitC, EmittedC};
pub use explore::constraints::{Binding, Constraints};
pub use explore::fit::{DeviceFit, Fit, Fits};
pub use explore::folder::Outcome;
pub use explore::grid::Grid;
pub use explore::point::{Measured, Point};
pub use explore::recommend::Recommendation;
pub use explore::report::{Accuracy, Report, Reported, Verified};
pub use explore::requests::{Explore, Explored, Measure, Merge, Routing};
pub use explore::sweep::Sweep;
pub use gates::Gates;
pub use model::{EngineKind, EngineOptions};
pub use monitor::{Event, Monitor};
pub use named::Named;
pub use source::Source;
pub use synth::Synth;
pub use update::{Update, Updated};
#[doc(inline)]
pub use valpd_circuits::decisions::{Next, Policy, Rule, Solution};
pub use valpd_circuits::{Error, Fault, Result};
#[doc(inline)]
pub use valpd_hdlgen::Arithmetic;
pub use verify::Verify;
// The crates whose types stand in requests and results.
pub use {
    valpd_circuits as circuits, valpd_fpga as fpga, valpd_hdlgen as hdlgen,
    valpd_testbenches as testbenches,
};

/// What the Python package needs beyond the requests. It may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::ask::query::{Plan, Sheet};
    pub use crate::ask::saving::save;
}

#[cfg(doctest)]
#[doc = include_str!("../docs/reference/library.md")]
struct Manual;
