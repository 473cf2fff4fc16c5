//! Routing a sweep's points, here or elsewhere, and gathering the results.

use std::path::PathBuf;

use valpd_circuits::files::seal::checksum;
use valpd_circuits::network::Network;
use valpd_circuits::{Error, Fault, Result};
use valpd_fpga::synth::{Options, Report};
use valpd_hdlgen::device::Device;
use valpd_hdlgen::flow::Flow;
use valpd_hdlgen::{Design, Planner};
use valpd_testbenches::verify::check_on_simulator;

use super::folder::{COMMANDS, Outcome, SweepFolder, read_outcomes};
use super::point::{Measured, Point};
use super::shell::{self, path_word};
use super::sweep::{FORMAT_VERSION, Sweep};
use crate::monitor::Monitor;
use crate::spec::Asked;
use crate::spec::flags::EVERY;
use crate::spec::words::file_name;
use crate::synth::{run_tools, written};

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

/// Refuses a device for which there is no clock to measure.
pub fn require_router(device: Device) -> Result<()> {
    let cause = format!("valpd does not route the {device}, so it cannot measure a point on it");
    let remedy =
        "explore it without --synth and --commands; `valpd synth` counts the cells of one design";
    let router = device.family.record().tools.router();
    router
        .map(drop)
        .ok_or_else(|| Error::new("no-router", cause, remedy))
}

/// Tells a point from those of other networks and circuits. A network with edited tables is still
/// the same, and replaces its earlier self.
fn subject(network: &Network, words: &[String]) -> String {
    let all = serde_json::json!([network.name(), network.variables(), words]);
    checksum(all.to_string().as_bytes())
}

/// Whether the folder has a result of this name for another subject.
fn holds_another(folder: &SweepFolder, id: &str, subject: &str) -> bool {
    let kept = folder.outcome(id).ok().flatten();
    kept.and_then(|kept| kept.subject)
        .is_some_and(|kept| kept != subject)
}

/// The id under which a point is kept. It leaves out the subject, whose network and circuit all
/// points of a sweep share, unless the folder has given that name to another.
pub fn free_id(folder: &SweepFolder, asked: &Asked, planner: &Planner) -> String {
    let (id, words) = (asked.id(), asked.words(EVERY));
    let place = folder.design(&id);
    if !place.exists() && !folder.outcome_file(&id).exists() {
        return id;
    }
    let own = subject(planner.network(), &words);
    // A design of an earlier release has no words, but its features tell much of them.
    let is_anothers = |(other, _): (Design, _)| {
        subject(other.network(), other.spec().unwrap_or(&words)) != own
            || other.features() != planner.features()
    };
    match holds_another(folder, &id, &own) || Design::open_edited(&place).is_ok_and(is_anothers) {
        true => format!("{id}-{own}"),
        false => id,
    }
}

/// An id without the subject that a folder may have added.
fn stem(id: &str) -> &str {
    let is_checksum = |end: &str| end.len() == 16 && end.bytes().all(|c| c.is_ascii_hexdigit());
    let parts = id.rsplit_once('-').filter(|(_, end)| is_checksum(end));
    parts.map_or(id, |(stem, _)| stem)
}

/// The results among those `kept` that may be a point's. That of its very name comes last.
fn outcomes(folder: &SweepFolder, kept: &[String], point: &Point) -> Result<Vec<Outcome>> {
    // A stored id may say anything.
    let own = file_name(&point.id);
    let others = kept
        .iter()
        .filter(|id| **id != own && stem(id) == stem(&own));
    let outcomes = others.chain([&own]).map(|id| folder.outcome(id));
    outcomes.filter_map(Result::transpose).collect()
}

/// Routes a design, unless the folder has its result. That it does not fit is a result too; any
/// other failure may be the computer's, and is not kept.
pub fn route(
    folder: &SweepFolder,
    id: String,
    design: &Design,
    monitor: &Monitor,
) -> Result<Outcome> {
    let fingerprint = fingerprint(design);
    if let Some(kept) = folder
        .outcome(&id)?
        .filter(|kept| kept.fingerprint == fingerprint)
    {
        return Ok(kept);
    }
    check_on_simulator(design)?;
    let opened = written(design, &folder.design(&id))?;
    monitor.note(format_args!("routing {id}"));
    let report = run_tools(&opened, &Options::default(), monitor);
    let (measured, failure) = match report {
        Ok(report) => (measured(&report), None),
        Err(error) if error.is(Fault::DoesNotFit) => (None, Some(error.to_string())),
        Err(error) => return Err(error),
    };
    let outcome = Outcome {
        format_version: FORMAT_VERSION,
        id,
        fingerprint,
        subject: design.spec().map(|words| subject(design.network(), words)),
        measured,
        failure,
    };
    folder.keep(&outcome.id, &outcome)?;
    Ok(outcome)
}

impl Point {
    fn is_subject_of(&self, outcome: &Outcome) -> bool {
        stem(&self.id) == stem(&outcome.id)
            && self.fingerprint.as_ref() == Some(&outcome.fingerprint)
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
    let kept = folder.ids_with_outcomes();
    for point in sweep.points.iter_mut().filter(|point| point.fits) {
        let outcomes = outcomes(folder, &kept, point)?;
        if !outcomes.is_empty() || awaited.iter().any(|other| other.id == point.id) {
            point.identify(planner)?;
        }
        outcomes.into_iter().for_each(|outcome| point.take(outcome));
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
    monitor: &Monitor,
) -> Result<()> {
    let open: Vec<usize> = chosen
        .iter()
        .copied()
        .filter(|&at| !sweep.points[at].is_finished())
        .collect();
    monitor.note(format_args!(
        "points to route: {}, kept from before: {}",
        open.len(),
        chosen.len() - open.len()
    ));
    let mut result = Ok(());
    for at in open {
        let point = &mut sweep.points[at];
        match route(folder, point.id.clone(), &point.identify(planner)?, monitor) {
            Ok(outcome) => point.take(outcome),
            Err(error) if error.is(Fault::ToolFailed) => {
                monitor.warn(format!(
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
    monitor: &Monitor,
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
    monitor.note(format_args!(
        "commands in {}: {}",
        folder.file(COMMANDS).display(),
        chosen.len()
    ));
    Ok(())
}

/// Brings the folder's results, and those in `files`, into its sweep.
pub fn merge(folder: &SweepFolder, files: &[PathBuf], monitor: &Monitor) -> Result<Sweep> {
    let mut sweep = folder.load()?;
    let mut arrivals = Vec::new();
    for file in files {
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
                    let remedy = "gather each sweep's results in a new file, and run the commands of `explore --commands N` with the same network and the same release of valpd";
                    Error::new("other-sweep", cause, remedy)
                })?;
            arrivals.push((file_name(&point.id), outcome));
        }
    }
    for (name, outcome) in &arrivals {
        let subject = (outcome.subject.as_ref()).filter(|own| holds_another(folder, name, own));
        let longer = subject.map(|subject| format!("{}-{}", stem(name), file_name(subject)));
        folder.keep(longer.as_ref().unwrap_or(name), outcome)?;
    }
    let kept = folder.ids_with_outcomes();
    for point in &mut sweep.points {
        (outcomes(folder, &kept, point)?.into_iter()).for_each(|outcome| point.take(outcome));
    }
    folder.save(&mut sweep)?;
    let awaited = sweep
        .points
        .iter()
        .filter(|point| point.fingerprint.is_some() && !point.is_finished());
    for point in awaited {
        monitor.warn(format!("{} has no result yet", point.id));
    }
    Ok(sweep)
}
