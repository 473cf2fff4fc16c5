//! `valpd measure` and `valpd merge`.

use std::path::PathBuf;

use clap::Args;

use super::flags::SourceArgs;
use super::print;
use super::progress::shown;
use crate::spec::flags::{MACHINE, SOURCE};
use crate::text::safe;
use crate::{Measure, Measured, Merge, Outcome, Result};

/// The arguments of `measure`.
#[derive(Args, Debug)]
pub struct MeasureArgs {
    /// The sweep's folder, or any other: the design goes to DIR/points and the result to DIR/results.
    #[arg(short, long = "output", value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    source: SourceArgs<{ SOURCE | MACHINE }>,
}

fn describe(outcome: &Outcome) -> String {
    let text = match outcome.measured {
        Some(Measured {
            luts,
            brams,
            dsps,
            mhz,
            ..
        }) => {
            format!("{luts} LUTs, {brams} block RAMs, {dsps} DSPs, {mhz:.1} MHz")
        }
        None => outcome.failure.clone().unwrap_or_default(),
    };
    format!("{}\n", safe(&format!("{}: {text}", outcome.id)))
}

impl MeasureArgs {
    /// The result for people.
    pub fn describe(&self, result: &Outcome) -> String {
        describe(result)
    }

    /// What the flags ask for.
    pub fn request(&self) -> Result<Measure> {
        Ok(Measure {
            network: self.source.network.clone().into(),
            circuit: self.source.flags.circuit(),
            machine: self.source.flags.machine()?,
            output: self.output.clone(),
        })
    }

    pub(super) fn run(&self, json: bool) -> Result<()> {
        let request = self.request()?;
        print::result(&shown(|monitor| request.run(monitor))?, json, describe)
    }
}

/// The arguments of `merge`.
#[derive(Args, Debug)]
pub struct MergeArgs {
    /// A folder that `explore` wrote. What is in DIR/results is merged in any case.
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Files with results from elsewhere: what `measure --json` printed, or left in its DIR/results.
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print a table of every point, and not just the recommended and the routed ones.
    #[arg(long)]
    all: bool,
}

impl MergeArgs {
    pub(super) fn run(&self, json: bool) -> Result<()> {
        let request = Merge {
            folder: self.folder.clone(),
            files: self.files.clone(),
        };
        let merged = shown(|monitor| request.run(monitor))?;
        print::result(&merged, json, |merged| {
            print::sweep::describe(merged, self.all)
        })
    }
}
