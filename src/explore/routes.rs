//! Routing a sweep's points, here or elsewhere, and gathering the results.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use indicatif::ProgressBar;
use valpd_circuits::{Error, Fault, Result};
use valpd_fpga::synth::{self, Report};
use valpd_hdlgen::flow::Flow;
use valpd_hdlgen::{Design, Planner};
use valpd_testbenches::verify::check_on_simulator;

use super::folder::{COMMANDS, Outcome, SweepFolder, read_outcomes};
use super::shell;
use super::source::{SourceArgs, path_word};
use super::sweep::{FORMAT_VERSION, Measured, Point, Sweep, point_id};
use crate::machine_flags::MachineArgs;
use crate::print;

/// The machine and its program, and the release whose Verilog they run on.
fn fingerprint(design: &Design) -> String {
    let board = if design.board().is_some() {
        "-board"
    } else {
        ""
    };
    // A result that nextpnr alone timed is too fast where it missed a chain of DSP blocks.
    let chains_blocks =
        design.figures().format.fraction_bits() > design.device().family.fraction_bits();
    let timing = match Flow::new(design).retimer() {
        Some(_) if chains_blocks => "-retimed",
        _ => "",
    };
    let version = env!("CARGO_PKG_VERSION");
    format!("{:08x}-{version}{board}{timing}", design.identity())
}

fn measured(report: &Report) -> Option<Measured> {
    Some(Measured {
        luts: report.luts,
        brams: report.brams,
        dsps: report.dsps,
        mhz: report.mhz?,
        queries_per_second: report.queries_per_second?,
        latency_us: report.latency_us?,
    })
}

/// Routes a design, unless the folder has its result. That it does not fit is a result too; any
/// other failure may be the computer's, and is not kept.
fn route(folder: &SweepFolder, design: &Design) -> Result<Outcome> {
    let (id, fingerprint) = (
        point_id(design.device(), design.figures()),
        fingerprint(design),
    );
    if let Some(kept) = folder
        .outcome(&id)?
        .filter(|kept| kept.fingerprint == fingerprint)
    {
        return Ok(kept);
    }
    check_on_simulator(design)?;
    design.write(&folder.design(&id))?;
    print::note(format_args!("routing {id}"));
    let spinner = ProgressBar::new_spinner();
    spinner.enable_steady_tick(Duration::from_millis(200));
    let progress = |stage: synth::Progress| spinner.set_message(stage.to_string());
    let report = synth::synth(&folder.design(&id), &synth::Options::default(), progress);
    spinner.finish_and_clear();
    let (measured, failure) = match report {
        Ok(report) => (measured(&report), None),
        Err(error) if error.is(Fault::DoesNotFit) => (None, Some(error.to_string())),
        Err(error) => return Err(error),
    };
    let outcome = Outcome {
        format_version: FORMAT_VERSION,
        id,
        fingerprint,
        measured,
        failure,
    };
    folder.keep(&outcome.id, &outcome)?;
    Ok(outcome)
}

impl Point {
    fn is_subject_of(&self, outcome: &Outcome) -> bool {
        self.id == outcome.id && self.fingerprint.as_ref() == Some(&outcome.fingerprint)
    }

    /// Takes a result, if it is this design's.
    fn take(&mut self, outcome: Outcome) {
        if self.is_subject_of(&outcome) {
            (self.measured, self.failure) = (outcome.measured, outcome.failure);
        }
    }

    fn identify(&mut self, planner: &Planner) -> Result<Design> {
        let design = self.design(planner)?;
        self.fingerprint = Some(fingerprint(&design));
        Ok(design)
    }
}

/// Gives a new sweep the results that its folder has kept. Points whose commands may be running
/// elsewhere stay known to `merge`.
pub fn recall(folder: &SweepFolder, planner: &Planner, sweep: &mut Sweep) -> Result<()> {
    let earlier = folder.load().map(|sweep| sweep.points).unwrap_or_default();
    let awaited: Vec<_> = earlier
        .into_iter()
        .filter(|point| point.fingerprint.is_some())
        .collect();
    for point in sweep.points.iter_mut().filter(|point| point.fits) {
        let outcome = folder.outcome(&point.id)?;
        if outcome.is_some() || awaited.iter().any(|other| other.id == point.id) {
            point.identify(planner)?;
        }
        if let Some(outcome) = outcome {
            point.take(outcome);
        }
    }
    Ok(())
}

/// Routes the chosen points in turn, and saves the sweep after each. One that the tools fail on
/// does not stop the others.
pub fn route_all(
    folder: &SweepFolder,
    planner: &Planner,
    sweep: &mut Sweep,
    chosen: &[usize],
) -> Result<()> {
    let open: Vec<usize> = chosen
        .iter()
        .copied()
        .filter(|&at| !sweep.points[at].is_finished())
        .collect();
    print::note(format_args!(
        "points to route: {}, kept from before: {}",
        open.len(),
        chosen.len() - open.len()
    ));
    let mut result = Ok(());
    for at in open {
        let point = &mut sweep.points[at];
        match route(folder, &point.identify(planner)?) {
            Ok(outcome) => point.take(outcome),
            Err(error) if error.is(Fault::ToolFailed) => {
                print::warn(format!(
                    "the tools failed on {}; the next run tries it again",
                    point.id
                ));
                result = result.and(Err(error));
            }
            Err(error) => return Err(error),
        }
        folder.save(sweep)?;
    }
    result
}

/// Writes a `measure` command for each chosen point. A finished one costs a moment, and keeps the
/// lines of a job array in their places.
pub fn write_commands(
    folder: &SweepFolder,
    planner: &Planner,
    sweep: &mut Sweep,
    chosen: &[usize],
) -> Result<()> {
    let mut lines = String::new();
    for &at in chosen {
        let point = &mut sweep.points[at];
        point.identify(planner)?;
        let mut words = point.arguments.clone();
        words[0] = "measure".to_owned();
        words.extend(["-o".to_owned(), path_word(&folder.0)?, "--json".to_owned()]);
        lines += &(shell::command(&words) + "\n");
    }
    folder.save(sweep)?;
    folder.save_commands(&lines)?;
    print::note(format_args!(
        "commands in {}: {}",
        folder.file(COMMANDS).display(),
        chosen.len()
    ));
    Ok(())
}

/// The arguments of `measure`.
#[derive(Args, Debug)]
pub struct MeasureArgs {
    /// The sweep's folder, or any other: the design goes to DIR/points and the result to DIR/results.
    #[arg(short, long = "output", value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    machine: MachineArgs,
}

impl MeasureArgs {
    pub(super) fn run(&self, json: bool) -> Result<()> {
        let options = self.machine.options()?;
        let design = self.source.planner()?.build(&options)?;
        let outcome = route(&SweepFolder(self.output.clone()), &design)?;
        if json {
            return print::json(&outcome);
        }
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
            None => outcome.failure.unwrap_or_default(),
        };
        print::out(format!(
            "{}\n",
            print::safe(&format!("{}: {text}", outcome.id))
        ))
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
}

impl MergeArgs {
    pub(super) fn run(&self, json: bool) -> Result<()> {
        let folder = SweepFolder(self.folder.clone());
        let mut sweep = folder.load()?;
        // A stored name may say anything, so files are named by the point's figures.
        let file_name = |point: &Point| point_id(point.device, &point.figures);
        let mut arrivals = Vec::new();
        for file in &self.files {
            for outcome in read_outcomes(file)? {
                let point = sweep
                    .points
                    .iter()
                    .find(|point| point.is_subject_of(&outcome));
                let point = point.ok_or_else(|| {
                    let cause = format!(
                        "{} has a result for {}, which is no design that this sweep wrote a command for",
                        file.display(),
                        outcome.id
                    );
                    let remedy = "run the commands of `explore --commands N` with the same network and the same release of valpd";
                    Error::new("other-sweep", cause, remedy)
                })?;
                arrivals.push((file_name(point), outcome));
            }
        }
        for (name, outcome) in &arrivals {
            folder.keep(name, outcome)?;
        }
        for point in &mut sweep.points {
            if let Some(outcome) = folder.outcome(&file_name(point))? {
                point.take(outcome);
            }
        }
        folder.save(&sweep)?;
        let awaited = sweep
            .points
            .iter()
            .filter(|point| point.fingerprint.is_some() && !point.is_finished());
        for point in awaited {
            print::warn(format!("{} has no result yet", point.id));
        }
        super::show(&sweep, &folder, false, json)
    }
}
