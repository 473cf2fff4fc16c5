//! A network or a design, and the engine that runs it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use valpd_circuits::compile::Search;
use valpd_circuits::engine::{Engine, Features};
use valpd_circuits::files::PendingFile;
use valpd_circuits::formats::Writer;
use valpd_circuits::network::Network;
use valpd_circuits::queries::{Explainer, require_sums};
use valpd_circuits::reference::Reference;
use valpd_circuits::{Error, Result};
use valpd_fpga::board::{self, Serial};
use valpd_hdlgen::Design;
use valpd_hdlgen::internals::Opened;
use valpd_simulator::{Host, Simulator};
use valpd_testbenches::Verilator;

use crate::circuit::SearchOptions;
use crate::gates::{self, Gates, Purpose};
use crate::monitor::Monitor;
use crate::source::{OnDisk, Source, needs_design, read_options};
use crate::{changes, native, time};

/// What runs a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineKind {
    /// Software, with no limit to its range.
    Reference,
    /// The circuit as C, compiled with $CC or else cc.
    C,
    /// The cycle-level model of a design.
    Simulator,
    /// A design's Verilog.
    Verilator,
    /// A board on a serial port.
    Serial,
}

/// How a model is read and run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EngineOptions {
    /// By default, the reference for a network and the simulator for a design.
    pub kind: Option<EngineKind>,
    /// The board's port, for [`EngineKind::Serial`].
    pub port: Option<String>,
    /// A design whose program the model, a loadable core, is to load; or the folder of an update.
    pub program: Option<Source>,
    /// When a network file is read, scale each table row to sum to 1, however far off it is.
    pub rescale_rows: bool,
    /// In whose order the tables of an XDSL or UAI file are; by default, as the file shows.
    pub written_by: Option<Writer>,
    /// The form of noisy-MAX gates; by default, as suits the request.
    pub gates: Option<Gates>,
    /// The slices of a dynamic network; by default the file's number.
    pub slices: Option<usize>,
    /// Each `X=Y` says that Y is X one step earlier, and so makes a plain network dynamic.
    pub previous: Vec<String>,
    /// Each `X=x` sets X, and cuts it from its parents: the flag `--do`. In a filter it holds in every step.
    pub interventions: Vec<String>,
    /// A file of weights for the literals of a PSDD, an SDD or an NNF.
    pub literal_weights: Option<PathBuf>,
    /// How a network's elimination order is found.
    pub search: SearchOptions,
    /// Whether the model is only a start for learning, and so may lack numbers.
    pub(crate) is_start: bool,
}

/// A model that has been read, and whose engine has not started.
pub struct Model {
    pub network: Arc<Network>,
    /// The search that gives its circuit.
    pub search: Search,
    hardware: Option<Hardware>,
    pub kind: EngineKind,
    /// Whether `--do` is given, or was for its design.
    is_cut: bool,
    port: Option<String>,
    monitor: Monitor,
}

struct Hardware {
    core: Arc<Design>,
    /// The core's own design, or that of the program which it is to load.
    design: Arc<Design>,
    /// Where the Verilog is, if that is to run.
    folder: Option<OnDisk>,
    verilog_is_edited: bool,
}

/// Warns of a design whose answers may be wrong in the digits that people read.
pub fn warn_if_coarse(design: &Design, monitor: &Monitor) {
    let bound = design.figures().error_bound;
    if bound > 0.01 {
        let mut words = design.spec().into_iter().flatten();
        let why = match words.any(|word| word == "--max-error") {
            true => ", as --max-error allowed",
            false => "; `build --max-error` chooses a longer fraction",
        };
        monitor.warn(format!("results may be off by a relative {bound:.1e}{why}"));
    }
    time::warn_of_rare_transitions(design, monitor);
}

impl EngineOptions {
    fn load_hardware(&self, source: &Source, monitor: &Monitor) -> Result<Hardware> {
        let (core, verilog_is_edited) = match source.path() {
            Some(path) => {
                let opened = Opened::read(path)?.with_sound_image()?;
                let edited = opened.edited_among(opened.design.verilog_files());
                (Arc::new(opened.design), !edited.is_empty())
            }
            None => (source.design("this engine")?, false),
        };
        let design = match &self.program {
            Some(program) => program.program_for(&core)?,
            None => core.clone(),
        };
        if self.rescale_rows
            || self.written_by.is_some()
            || self.search.resolve(core.network())? != Search::default()
        {
            monitor.warn(
                "a design is compiled already: --rescale-rows, --written-by, --order, --effort and --seed change nothing",
            );
        }
        let changes = [
            (!self.previous.is_empty(), "--previous", "make it dynamic"),
            (!self.interventions.is_empty(), "--do", "cut its arcs"),
            (
                self.literal_weights.is_some(),
                "--literal-weights",
                "weigh its literals",
            ),
        ];
        if let Some((_, flag, change)) = changes.iter().find(|(is_given, ..)| *is_given) {
            let cause = format!("a design is compiled already, so {flag} cannot {change}");
            return Err(Error::new(
                "needs-network",
                cause,
                format!("give {flag} to `valpd build`"),
            ));
        }
        let runs_verilog = self.kind == Some(EngineKind::Verilator);
        Ok(Hardware {
            core,
            design,
            folder: runs_verilog
                .then(|| source.on_disk("this engine"))
                .transpose()?,
            verilog_is_edited: runs_verilog && verilog_is_edited,
        })
    }

    fn check_port(&self) -> Result<()> {
        match (&self.port, self.kind == Some(EngineKind::Serial)) {
            (Some(_), false) => Err(Error::new(
                "unused-port",
                "--port is for a board, and another engine would run",
                "add --engine serial",
            )),
            (None, true) => Err(Error::new(
                "missing-port",
                "the serial engine has no port",
                "name the board's port, such as /dev/ttyUSB1",
            )),
            _ => Ok(()),
        }
    }

    /// A file to write, which must replace neither `inputs` nor a file of the model or the program.
    pub(crate) fn output(
        &self,
        model: &Source,
        path: &Path,
        inputs: &[&Path],
    ) -> Result<PendingFile> {
        for source in [model].into_iter().chain(&self.program) {
            let design = source.is_design().then(|| source.design("--svg"));
            source.output(path, design.transpose()?.as_deref())?;
        }
        PendingFile::new(path, inputs)
    }

    /// The model as it is stored. A network's search is not yet resolved.
    fn read(&self, source: &Source, monitor: &Monitor) -> Result<Model> {
        self.check_port()?;
        if self.is_start && !self.interventions.is_empty() {
            let cause = "with --do, the learned network would lack the arcs into that variable";
            let remedy = "for cases in which X was set, give a model in which X has no parents, and name it in --fixed";
            return Err(Error::new("bad-intervention", cause, remedy));
        }
        let hardware = source
            .is_design()
            .then(|| self.load_hardware(source, monitor));
        let hardware = hardware.transpose()?;
        let (network, search, usual) = match &hardware {
            Some(Hardware { design, .. }) => (
                design.network().clone().into(),
                design.search().clone(),
                EngineKind::Simulator,
            ),
            None if self.program.is_some() => return Err(needs_design("--program")),
            None => {
                let mut options = read_options(self.rescale_rows, self.written_by, &self.previous);
                options.is_start = self.is_start;
                let network = time::declared(source.network(&options, monitor)?, &self.previous)?;
                let network = changes::weighted(network, self.literal_weights.as_deref(), monitor)?;
                (network, Search::default(), EngineKind::Reference)
            }
        };
        let is_built_cut = |own: &Hardware| own.design.interventions().next().is_some();
        let model = Model {
            is_cut: !self.interventions.is_empty() || hardware.as_ref().is_some_and(is_built_cut),
            network,
            search,
            hardware,
            kind: self.kind.unwrap_or(usual),
            port: self.port.clone(),
            monitor: monitor.clone(),
        };
        if model.runs_a_core() && self.gates.is_some() {
            monitor.warn("a design is compiled already: --gates changes nothing");
        }
        Ok(model)
    }

    /// Reads the model for a question about one case. A dynamic network is unrolled.
    pub(crate) fn load(
        &self,
        source: &Source,
        purpose: Purpose,
        monitor: &Monitor,
    ) -> Result<Model> {
        self.for_cases(self.read(source, monitor)?, purpose, monitor)
    }

    fn for_cases(&self, mut model: Model, purpose: Purpose, monitor: &Monitor) -> Result<Model> {
        let is_filter = model.network.step().is_some();
        if is_filter && model.runs_a_core() {
            let cause = "the design is a filter, which takes one step at a time";
            let remedy =
                "use `valpd filter`, or --engine reference, or build the design with --slices";
            return Err(Error::new("is-filter", cause, remedy));
        }
        if is_filter || model.hardware.is_none() {
            model.hardware = None;
            model.network = match model.network.dynamic() {
                // Learning then takes sequences of any length.
                Some(dynamic) if self.is_start && self.slices.is_none() => {
                    dynamic.two_slices()?.into()
                }
                _ => time::in_slices(model.network, self.slices, monitor)?,
            };
            model.network = changes::intervened(model.network, &self.interventions)?;
            model.search = self.search.resolve(&model.network)?;
        } else if self.slices.is_some() {
            monitor.warn("a design is compiled already: --slices changes nothing");
        }
        if !model.runs_a_core() {
            if model.network.choice().is_some() {
                model.network = Arc::unwrap_or_clone(model.network).without_choice().into();
            }
            model.network = gates::shape(model.network, self.gates, purpose, monitor)?;
        }
        Ok(model)
    }

    /// Reads a model that must be dynamic, and gives its variables under their plain names too.
    pub(crate) fn load_dynamic(
        &self,
        source: &Source,
        monitor: &Monitor,
    ) -> Result<(Model, Arc<Network>)> {
        if self.slices.is_some() {
            let cause = "a filter takes a step for each row, so it has no number of slices";
            return Err(Error::new("bad-slices", cause, "leave out --slices"));
        }
        self.for_steps(self.read(source, monitor)?)
    }

    /// [`Self::load_dynamic`] for a dynamic model with no slices given, and otherwise [`Self::load`].
    pub(crate) fn load_either(
        &self,
        source: &Source,
        monitor: &Monitor,
    ) -> Result<(Model, Option<Arc<Network>>)> {
        let model = self.read(source, monitor)?;
        match (model.network.dynamic(), self.slices) {
            (Some(_), None) => self
                .for_steps(model)
                .map(|(model, plain)| (model, Some(plain))),
            _ => Ok((self.for_cases(model, Purpose::Inference, monitor)?, None)),
        }
    }

    fn for_steps(&self, mut model: Model) -> Result<(Model, Arc<Network>)> {
        model.network = changes::intervened_in_time(model.network, &self.interventions)?;
        let plain = match (model.network.dynamic(), &model.hardware) {
            (Some(dynamic), _) => dynamic.plain()?,
            (None, None) => return Err(time::needs_dynamic("a filter")),
            (None, Some(_)) => {
                let remedy = "build it from a dynamic network, without --slices";
                return Err(Error::new(
                    "needs-dynamic",
                    "the design is no filter",
                    remedy,
                ));
            }
        };
        if model.hardware.is_none() {
            model.search = self.search.resolve(&plain)?;
        }
        Ok((model, plain.into()))
    }
}

impl Model {
    /// The design, unless the model is a network.
    pub fn design(&self) -> Option<&Design> {
        self.hardware.as_ref().map(|hardware| &*hardware.design)
    }

    /// Warns that a network which is to be saved is not the user's own.
    pub fn warn_if_cut(&self, how: &str) {
        if self.is_cut {
            self.monitor.warn(format!(
                "the {how} network is written as --do leaves it, without the arcs into what is set"
            ));
        }
    }

    /// Whether a core answers, and not software.
    pub fn runs_a_core(&self) -> bool {
        !matches!(self.kind, EngineKind::Reference | EngineKind::C)
    }

    /// Starts an engine for the most probable explanation.
    pub fn explainer(&self) -> Result<Explainer> {
        let mut needs = Features::default();
        needs.mpe = true;
        Explainer::new(self.open(&needs)?, &self.search)
    }

    /// Starts the engine. Software gets the features in `needs`; a core has its own.
    pub fn open(&self, needs: &Features) -> Result<Box<dyn Engine + Send>> {
        let (network, search, monitor) = (&*self.network, &self.search, &self.monitor);
        let hardware = match (&self.hardware, self.kind) {
            (_, EngineKind::Reference) => {
                return Ok(Box::new(Reference::new(
                    network.clone(),
                    needs.clone(),
                    search,
                )?));
            }
            (_, EngineKind::C) => return native::open(network, needs, search, monitor),
            (None, _) => return Err(needs_design("this engine")),
            (Some(hardware), _) => hardware,
        };
        let (core, design) = (&*hardware.core, Design::clone(&hardware.design));
        if !needs.mpe {
            require_sums(design.features())?;
        }
        warn_if_coarse(&design, monitor);
        if hardware.verilog_is_edited {
            monitor.warn(
                "the design's Verilog was edited; `valpd verify` tells whether it is still right",
            );
        }
        Ok(match (&hardware.folder, &self.port) {
            (Some(folder), _) => {
                Box::new(Host::new(Verilator::start(&folder.path, core)?, design)?)
            }
            (_, Some(port)) => {
                let monitor = monitor.clone();
                let serial = Serial::open(port, core, &board::Options::default())?
                    .on_retry(move |cause| monitor.warn(format_args!("{cause}; sending again")));
                Box::new(Host::new(serial, design)?)
            }
            _ => Box::new(Host::new(Simulator::new(core), design)?),
        })
    }
}
