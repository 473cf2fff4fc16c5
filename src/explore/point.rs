//! One design of a sweep.

use serde::{Deserialize, Serialize};
use valpd_circuits::Result;
use valpd_hdlgen::device::Device;
use valpd_hdlgen::{Architecture, Design, Figures, Options, Planner};

use super::folder::SweepFolder;
use super::routes::free_id;
use super::shell;
use crate::circuit::CircuitOptions;
use crate::spec::Asked;
use crate::spec::flags::EVERY;

/// What place and route gave.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measured {
    /// The LUTs used.
    pub luts: usize,
    /// The block RAMs used.
    pub brams: usize,
    /// The DSP blocks used.
    pub dsps: usize,
    /// The highest clock rate.
    pub mhz: f64,
    /// At that rate.
    pub queries_per_second: f64,
    /// The microseconds for one query at that rate.
    pub latency_us: f64,
}

/// One design of a sweep.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// Its device, kind of core, PEs, lanes, interleave and format, and whether it is built for latency.
    pub id: String,
    /// That of the design folder which `arguments` build.
    pub format_version: u32,
    /// Its kind of core.
    #[serde(default)]
    pub architecture: Architecture,
    /// Its FPGA.
    pub device: Device,
    /// Its speed, exactness and estimated size.
    #[serde(flatten)]
    pub figures: Figures,
    /// At the estimated clock rate.
    pub estimated_queries_per_second: f64,
    /// The microseconds for one query at that rate.
    pub estimated_latency_us: f64,
    /// Whether the estimate is within the device's limits.
    pub fits: bool,
    /// Whether it is within the user's limits.
    pub meets_constraints: bool,
    /// Whether it is on its device's Pareto front.
    pub pareto: bool,
    /// The goals that it serves best on its device.
    pub best_for: Vec<String>,
    /// The words after `valpd` that build it.
    pub arguments: Vec<String>,
    /// Tells this design's result from that of another network or release. Only points that were
    /// chosen for routing have one.
    pub fingerprint: Option<String>,
    /// What routing gave.
    pub measured: Option<Measured>,
    /// Why it could not be routed.
    pub failure: Option<String>,
    /// What `id` and `arguments` were made from. A stored point lacks it, and is only merged.
    #[serde(skip)]
    asked: Asked,
}

/// What all points of a sweep share.
pub struct Subject<'a> {
    pub planner: &'a Planner,
    pub folder: &'a SweepFolder,
    /// The network, as a word of a command.
    pub network: String,
    pub circuit: &'a CircuitOptions,
}

impl Point {
    /// A point that is not compared with any other yet.
    pub(crate) fn new(subject: &Subject<'_>, machine: Options, figures: Figures) -> Self {
        let (device, estimate) = (machine.target(), figures.estimate);
        let asked = Asked {
            machine,
            ..Asked::of(subject.circuit)
        };
        let asked = asked.settled(&figures);
        let command = ["build".to_owned(), subject.network.clone()];
        Self {
            id: free_id(subject.folder, &asked, subject.planner),
            format_version: valpd_hdlgen::FORMAT_VERSION,
            architecture: asked.machine.architecture,
            device,
            estimated_queries_per_second: figures.queries_per_second(estimate.mhz),
            estimated_latency_us: figures.latency_us(estimate.mhz),
            fits: device.shortfalls(&estimate).is_empty(),
            figures,
            meets_constraints: false,
            pareto: false,
            best_for: Vec::new(),
            arguments: command.into_iter().chain(asked.words(EVERY)).collect(),
            fingerprint: None,
            measured: None,
            failure: None,
            asked,
        }
    }

    /// Whether it may be on the front.
    pub(crate) fn is_feasible(&self) -> bool {
        self.fits && self.meets_constraints
    }

    /// Whether routing has ended, well or not.
    pub(crate) fn is_finished(&self) -> bool {
        self.measured.is_some() || self.failure.is_some()
    }

    /// Its place in the sweep, for people.
    pub(crate) fn standing(&self) -> &'static str {
        match self {
            Self { fits: false, .. } => "does not fit",
            Self {
                meets_constraints: false,
                ..
            } => "ruled out",
            Self { pareto: false, .. } => "dominated",
            _ => "front",
        }
    }

    /// The command that builds it.
    pub fn command(&self) -> String {
        shell::command(&self.arguments)
    }

    /// The design that its command builds.
    pub(crate) fn design(&self, planner: &Planner) -> Result<Design> {
        let design = planner.build(&self.asked.machine)?;
        Ok(design.with_spec(self.asked.words(EVERY)))
    }
}
