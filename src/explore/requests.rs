//! The requests that make a sweep, and add to it.

use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};
use valpd_circuits::{Error, Fault, Result, cancel};
use valpd_hdlgen::plan::Goal;
use valpd_hdlgen::{ModuleName, Options};

use super::constraints::Constraints;
use super::folder::{Outcome, SweepFolder};
use super::grid::Grid;
use super::point::Subject;
use super::shell::path_word;
use super::sweep::Sweep;
use super::{front, routes};
use crate::ask::saving;
use crate::circuit::CircuitOptions;
use crate::monitor::Monitor;
use crate::source::Source;
use crate::spec::Asked;
use crate::spec::flags::EVERY;

/// What becomes of the best points of a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Routing {
    /// Route this many, but for those that the folder has results of.
    Here(usize),
    /// Write `commands.txt`, with a `valpd measure` command for each of this many.
    Commands(usize),
}

/// `valpd explore`: sweeps designs, marks the best, and writes the sweep's files.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explore {
    /// The network. One in memory is saved in the folder, for the points' commands.
    pub network: Source,
    /// What its circuit takes and gives.
    pub circuit: CircuitOptions,
    /// The values to sweep.
    pub grid: Grid,
    /// What a point must meet to be on the front.
    pub constraints: Constraints,
    /// By default, nothing is routed.
    pub routing: Option<Routing>,
    /// What makes a point one of the best to route.
    pub goal: Goal,
    /// The sweep's folder; by default `rtl-out/NAME-sweep`.
    pub output: Option<PathBuf>,
}

/// The result of [`Explore`] and of [`Merge`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explored {
    /// Every point.
    pub sweep: Sweep,
    /// Where its files are.
    pub folder: PathBuf,
    routing_failure: Option<Error>,
}

impl Explored {
    /// Whether the sweep gave what was asked. Its files are written in any case.
    ///
    /// # Errors
    /// Routing failed, or no point fits and meets the constraints.
    pub fn verdict(&self) -> Result<()> {
        self.routing_failure
            .clone()
            .map_or_else(|| self.sweep.require_a_point(), Err)
    }
}

impl Serialize for Explored {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.sweep.serialize(serializer)
    }
}

impl Explore {
    /// With the command's defaults.
    pub fn new(network: impl Into<Source>) -> Self {
        Self {
            network: network.into(),
            circuit: CircuitOptions::default(),
            grid: Grid::default(),
            constraints: Constraints::default(),
            routing: None,
            goal: Goal::Throughput,
            output: None,
        }
    }

    /// Sweeps. See [`Explored::verdict`] too.
    ///
    /// # Errors
    /// The network or an option is refused, no point can be scheduled, or the files cannot be
    /// written.
    pub fn run(&self, monitor: &Monitor) -> Result<Explored> {
        monitor.during(|| self.explore(monitor))
    }

    fn explore(&self, monitor: &Monitor) -> Result<Explored> {
        self.constraints.check()?;
        // A path that no command can name is refused before the long work.
        let file = self.network.path().map(path_word).transpose()?;
        let spec = Asked::of(&self.circuit).resolve(&self.network, monitor)?;
        let wanted = self
            .routing
            .map_or(0, |(Routing::Here(count) | Routing::Commands(count))| count);
        self.grid.check(&spec, wanted > 0)?;
        if spec.network.step().is_some() {
            monitor.note("note: a sweep's figures are those of a filter's core alone; lanes and interleave pay only with as many `build --channels`");
        }
        let planner = spec.planner()?;
        let name = planner.network().name();
        let path = (self.output.clone()).unwrap_or_else(|| {
            Path::new("rtl-out").join(format!("{}-sweep", ModuleName::after(name)))
        });
        let folder = SweepFolder::create(&path)?;
        let mut circuit = self.circuit.clone();
        let save_copy = || {
            let given = self.network.network(&circuit.read_options(), monitor)?;
            // The commands make the step or the slices themselves.
            let has_time = given.dynamic().is_some() || !circuit.previous.is_empty();
            (circuit.previous).extend(given.dynamic().into_iter().flat_map(saving::previous));
            path_word(&folder.save_network(if has_time { &given } else { planner.network() })?)
        };
        let subject = Subject {
            planner: &planner,
            folder: &folder,
            network: file.map_or_else(save_copy, Ok)?,
            circuit: &circuit,
        };

        let max_error = self.constraints.max_error;
        let points = self.grid.points(&subject, max_error, monitor)?;
        let mut sweep = Sweep::new(name, self.constraints.clone(), points);
        let choice = front::Choice {
            // Unless the user says how exact is exact enough, a short fraction would win every goal.
            any_format: self.grid.names_formats() || max_error.is_some(),
            architectures: &self.grid.architectures(),
        };
        front::mark(&mut sweep, choice);
        routes::recall(&folder, &planner, &mut sweep)?;

        let chosen = front::best_points(&sweep, self.goal, wanted, choice);
        (chosen.iter()).try_for_each(|&at| routes::require_router(sweep.points[at].device))?;
        cancel::check()?;
        if let Some(Routing::Commands(_)) = self.routing {
            routes::write_commands(&folder, &planner, &mut sweep, &chosen, monitor)?;
        }
        folder.save(&mut sweep)?;
        let routed = match self.routing {
            Some(Routing::Here(_)) => {
                routes::route_all(&folder, &planner, &mut sweep, &chosen, monitor)
            }
            _ => Ok(()),
        };
        match routed.err() {
            Some(error) if error.is(Fault::Cancelled) => Err(error),
            routing_failure => Ok(Explored {
                sweep,
                folder: path,
                routing_failure,
            }),
        }
    }
}

/// `valpd measure`: builds and routes one point of a sweep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measure {
    /// The network.
    pub network: Source,
    /// What its circuit takes and gives.
    pub circuit: CircuitOptions,
    /// What the core is made of.
    pub machine: Options,
    /// The sweep's folder, or any other: the design goes to `points`, and the result to `results`.
    pub output: PathBuf,
}

impl Measure {
    /// With the command's defaults.
    pub fn new(network: impl Into<Source>, output: impl Into<PathBuf>) -> Self {
        Self {
            network: network.into(),
            circuit: CircuitOptions::default(),
            machine: Options::default(),
            output: output.into(),
        }
    }

    /// Routes, unless the folder has the result. That the design does not fit is a result too.
    ///
    /// # Errors
    /// The design is refused, or a tool is missing or fails.
    pub fn run(&self, monitor: &Monitor) -> Result<Outcome> {
        monitor.during(|| {
            let asked = Asked {
                machine: self.machine.clone(),
                ..Asked::of(&self.circuit)
            };
            let spec = asked.resolve(&self.network, monitor)?;
            routes::require_router(self.machine.target())?;
            let builder = spec.builder(None)?;
            let design = builder.design()?;
            let asked = builder.asked.settled(design.figures());
            let design = design.with_spec(asked.words(EVERY));
            let folder = SweepFolder(self.output.clone());
            let id = routes::free_id(&folder, &asked, &builder.planner);
            routes::route(&folder, id, &design, monitor)
        })
    }
}

/// `valpd merge`: adds the results of [`Measure`] to a sweep's files.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Merge {
    /// The sweep's folder. What is in its `results` is merged in any case.
    pub folder: PathBuf,
    /// Files with results from elsewhere, as JSON.
    pub files: Vec<PathBuf>,
}

impl Merge {
    /// With no files from elsewhere.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            files: Vec::new(),
        }
    }

    /// Merges.
    ///
    /// # Errors
    /// A file is damaged, or holds the result of another sweep.
    pub fn run(&self, monitor: &Monitor) -> Result<Explored> {
        let folder = SweepFolder(self.folder.clone());
        let sweep = monitor.during(|| routes::merge(&folder, &self.files, monitor))?;
        Ok(Explored {
            sweep,
            folder: folder.0,
            routing_failure: None,
        })
    }
}
