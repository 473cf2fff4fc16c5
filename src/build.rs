//! A network becomes a design folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Serialize, Serializer};
use valpd_circuits::engine::Outputs;
use valpd_circuits::{Result, cancel};
use valpd_hdlgen::plan::Goal;
use valpd_hdlgen::{Design, Figures, ModuleName, Options};
use valpd_testbenches::verify::{Report, check_on_simulator};

use crate::circuit::CircuitOptions;
use crate::model::warn_if_coarse;
use crate::monitor::Monitor;
use crate::source::Source;
use crate::spec::Asked;

/// `valpd build`: makes a design, checks it on the simulator, and writes its folder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Build {
    /// The network.
    pub network: Source,
    /// What its circuit takes and gives.
    pub circuit: CircuitOptions,
    /// What the core is made of.
    pub machine: Options,
    /// Output bits of the named ports, each as `X=x:P[:RELEASE]`. They follow those of `machine`.
    pub alarms: Vec<String>,
    /// Sensors that give raw words, each as `X=BITS[s][:SCALE[:OFFSET]]`.
    pub readings: Vec<String>,
    /// A loadable core to compile a program for. `machine` must then be the default.
    pub core: Option<Source>,
    /// The design folder; by default `rtl-out/NAME`.
    pub output: Option<PathBuf>,
}

/// The result of [`Build`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Built {
    /// The design.
    pub design: Arc<Design>,
    /// Where it was written.
    pub folder: PathBuf,
    /// Its check on the simulator.
    pub check: Report,
    /// About what the unrolled core would give, if it would fit and beat this scheduled one.
    pub unrolled: Option<Figures>,
}

impl Serialize for Built {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.design.summary().serialize(serializer)
    }
}

fn warn_of_limits(design: &Design, monitor: &Monitor) {
    let figures = design.figures();
    if !design.holds_range() {
        monitor.warn(format!(
            "some evidence may leave the range of {}, which raises the range flag; a --format with more exponent bits avoids that",
            figures.format
        ));
    }
    for shortfall in design.device().shortfalls(&figures.estimate) {
        monitor.warn(format!(
            "it may not fit: the estimate is {} {}, and {} has {}",
            shortfall.needed,
            shortfall.resource,
            design.device(),
            shortfall.available
        ));
    }
    if let Some(board) = design
        .board()
        .filter(|board| figures.estimate.mhz < board.mhz().into())
    {
        monitor.warn(format!(
            "it may miss the board's {} MHz: the estimate is {:.0}; use a lower `synth --mhz`, or fewer fraction bits",
            board.mhz(),
            figures.estimate.mhz
        ));
    }
    warn_if_coarse(design, monitor);
    if design.features().targets.is_none()
        && design.features().outputs != Outputs::Val
        && !design.needed_findings().is_empty()
    {
        monitor.note(
            "note: the sensors of --always are targets too, so their arcs stay; name --targets without them for a smaller core",
        );
    }
    let named = match design.named() {
        Ok(named) => named,
        Err(why) => {
            if design.features().always.len() > design.needed_findings().len() {
                monitor.warn(format!(
                    "--always changes nothing, since this core would only drop named ports, and it has none: {why}"
                ));
            }
            return;
        }
    };
    for (_, _, raw) in named.readings() {
        for warning in raw.reading.warnings(design.network()) {
            monitor.warn(warning);
        }
    }
    let at_once = figures.lanes * figures.interleave;
    if let Some(channels) = named
        .beliefs()
        .map(|beliefs| beliefs.channels)
        .filter(|&channels| channels < at_once)
    {
        monitor.warn(format!(
            "the lanes and interleave have room for {at_once} samples at once, but each channel has one under way at a time; raise --channels from {channels}, or lower them"
        ));
    }
    for (bit, alarm) in named.alarms.iter().enumerate() {
        if alarm.threshold * (1.0 + named.alarm_margin()) >= 1.0 {
            monitor.warn(format!(
                "alarm {bit} may never be raised: its threshold {} is within the margin of 1, a relative {:.1e}; lower it, or lower --max-error",
                alarm.threshold,
                named.alarm_margin()
            ));
        }
    }
}

fn warn_of_the_link(design: &Design, goal: Option<Goal>, monitor: &Monitor) {
    if let (Some(Goal::Throughput), Some(rate)) = (goal, design.serial_queries_per_second()) {
        monitor.warn(format!(
            "the board's serial link is the limit, at {rate:.0} queries a second, and --goal throughput speeds up only the core; fewer --observable and --targets shorten the packets"
        ));
    }
}

/// Writes the design, and warns of what an earlier one leaves behind.
fn write(design: &Design, folder: &Path, monitor: &Monitor) -> Result<()> {
    let written = design.write_and_tell(folder)?;
    for path in written.old_bitstreams {
        monitor.warn(format!(
            "{} still holds the earlier design; run `valpd synth` again",
            path.display()
        ));
    }
    if let Some(path) = written.old_report {
        monitor.warn(format!(
            "{} still shows the earlier design, and stays since it may hold your edits",
            path.display()
        ));
    }
    if let Some(path) = written.copies {
        monitor.warn(format!(
            "{} has copies of replaced files that may hold your edits",
            path.display()
        ));
    }
    Ok(())
}

impl Build {
    /// With the command's defaults.
    pub fn new(network: impl Into<Source>) -> Self {
        Self {
            network: network.into(),
            circuit: CircuitOptions::default(),
            machine: Options::default(),
            alarms: Vec::new(),
            readings: Vec::new(),
            core: None,
            output: None,
        }
    }

    /// The design, the usual name of its folder, and its unrolled rival.
    fn design(&self, monitor: &Monitor) -> Result<(Design, String, Option<Figures>)> {
        let core = self
            .core
            .as_ref()
            .map(|core| core.design("--core"))
            .transpose()?;
        let asked = Asked {
            circuit: self.circuit.clone(),
            machine: self.machine.clone(),
            alarms: self.alarms.clone(),
            readings: self.readings.clone(),
        };
        let builder = (asked.resolve(&self.network, monitor)?).builder(core.clone())?;
        let (design, planner) = (builder.design()?, &builder.planner);
        let (name, rival) = match core {
            Some(core) => {
                monitor.warn_of_copying(&core);
                let name = ModuleName::after(planner.network().name());
                (format!("{name}-on-{}", core.name()), None)
            }
            None => (
                design.name().to_string(),
                planner.rival(&builder.machine, design.figures()),
            ),
        };
        Ok((design, name, rival))
    }

    /// Builds.
    ///
    /// # Errors
    /// The network or an option is refused, the design does not fit, or it cannot be written.
    pub fn run(&self, monitor: &Monitor) -> Result<Built> {
        monitor.during(|| {
            let (design, name, unrolled) = self.design(monitor)?;
            let check = check_on_simulator(&design)?;
            let folder = self
                .output
                .clone()
                .unwrap_or_else(|| Path::new("rtl-out").join(name));
            cancel::check()?;
            write(&design, &folder, monitor)?;
            warn_of_limits(&design, monitor);
            warn_of_the_link(&design, self.machine.goal, monitor);
            for warning in design.naming_warnings() {
                monitor.warn(warning);
            }
            Ok(Built {
                design: design.into(),
                folder,
                check,
                unrolled,
            })
        })
    }
}
