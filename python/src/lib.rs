//! `valpd._native`: the library's requests, for the Python half in `python/valpd`.
//!
//! A request comes as the command's flags, which the command's own parser reads. Models, evidence
//! and cases come from memory, and take the place of the paths among those flags.

mod asking;
mod building;
mod errors;
mod filtering;
mod inputs;
mod model;
mod outcome;
mod plans;
mod work;

use std::ffi::OsString;
use std::process::ExitCode;

use pyo3::prelude::*;

/// Runs the command, and tells whether it succeeded.
#[pyfunction]
fn command(py: Python<'_>, words: Vec<OsString>) -> bool {
    py.detach(|| valpd::cli::run(words) == ExitCode::SUCCESS)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        asking::{decide, decide_each, inspect, learn, sample, sensitivity, tabulate, tune},
        building::{
            build, conflicts, emit_c, explore, fit, measure, merge, report, synth, update, verify,
        },
        command,
        filtering::{Stepper, filter},
        inputs::Table,
        model::Model,
        outcome::Outcome,
        plans::{QuickAnswer, query, query_quickly},
    };

    #[pymodule_export]
    const MISSING_TO_PANDAS: [&str; 10] = valpd::circuits::cases::MISSING_TO_PANDAS;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
