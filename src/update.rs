//! A network becomes an image for a core that exists.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use valpd_circuits::formats::Writer;
use valpd_circuits::network::other_structure;
use valpd_circuits::time::Filtering;
use valpd_circuits::{Error, Result, cancel};
use valpd_hdlgen::Design;
use valpd_testbenches::verify::{Report, check_update};

use crate::changes::overridden;
use crate::gates::Gates;
use crate::model::warn_if_coarse;
use crate::monitor::Monitor;
use crate::source::Source;
use crate::spec::Asked;

/// `valpd update`: makes new tables into an image for a writable or loadable core, checks that on
/// the simulator, and writes it. The network is read with the flags that the design was built with.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Update {
    /// The core.
    pub design: Source,
    /// The network with the new tables; or the folder of a program for a loadable core.
    pub network: Source,
    /// The folder for the image.
    pub output: PathBuf,
    /// Scale each table row to sum to 1, even if the design's own were not.
    pub rescale_rows: bool,
    /// In whose order the file's tables are; by default, as for the design's own.
    pub written_by: Option<Writer>,
    /// Each `X=Y` says that Y is X one step earlier; by default, as for the design's own.
    pub previous: Vec<String>,
    /// The slices of a dynamic network, likewise.
    pub slices: Option<usize>,
    /// The form of noisy-MAX gates, likewise.
    pub gates: Option<Gates>,
    /// Each `X=x` of `--do`, beside those of the design for other variables.
    pub interventions: Vec<String>,
    /// A file of weights for a circuit's literals. It is needed if the design had one.
    pub literal_weights: Option<PathBuf>,
}

/// The result of [`Update`]. It serialises as the folder's `update.json`, without its own checksum.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Updated {
    /// The words for the core's updater.
    pub image: Vec<u32>,
    /// Where they were written.
    pub folder: PathBuf,
    /// Their check on the simulator.
    pub check: Report,
    /// The core as it is once it has taken them.
    pub(crate) design: Design,
    keys: Value,
}

impl Serialize for Updated {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.keys.serialize(serializer)
    }
}

/// The flags that a design was built with, if it takes updates.
fn stored_flags(core: &Design) -> Result<Asked> {
    let name = core.name();
    if !core.features().is_writable() && !core.machine().loadable {
        let cause = format!("the tables of the core {name} are built in");
        let remedy = "build it with --parameters writable, or with --loadable";
        return Err(Error::new("fixed-parameters", cause, remedy));
    }
    let words = core.spec().filter(|_| core.updater().is_some());
    words.and_then(Asked::parse).ok_or_else(|| {
        let cause = format!(
            "the core {name} is from a release without checked updates, or was not made by `build`"
        );
        let remedy = "build and synthesise it again; its load port still takes plain writes";
        Error::new("no-updater", cause, remedy)
    })
}

/// What holds for the new tables.
fn figures(design: &Design) -> Value {
    let (network, error_bound) = (design.network(), design.figures().error_bound);
    let mut keys = json!({ "error_bound": error_bound, "holds_range": design.holds_range() });
    if let Some(choice) = network.choice() {
        keys["action_margin"] = json!(choice.margin(error_bound));
    }
    if let Some(filtering) = Filtering::of(network, error_bound) {
        keys["error_bound_for_ever"] = json!(filtering.bound_for_ever);
        keys["steps_within_one_percent"] = json!(filtering.steps_within_one_percent);
    }
    if design.machine().loadable {
        keys["latency_cycles"] = json!(design.figures().latency_cycles);
        keys["layout"] = json!(design.layout());
    }
    keys
}

fn warn_of_changes(core: &Design, design: &Design, monitor: &Monitor) {
    if !design.holds_range() {
        monitor.warn(format!(
            "the range of {} is not proved for the new tables; evidence that leaves it raises the range flag",
            design.figures().format
        ));
    }
    warn_if_coarse(design, monitor);
    let packets = |design: &Design| {
        let layout = design.layout();
        let variables = design.network().variables().to_vec();
        (layout.inputs.clone(), layout.outputs.clone(), variables)
    };
    if packets(core) != packets(design) {
        monitor.warn(
            "the new program's packets have other beats than the design's: glue on the stream ports must follow `layout` in update.json, and C the update's own header",
        );
    }
}

impl Update {
    /// With the command's defaults.
    pub fn new(
        design: impl Into<Source>,
        network: impl Into<Source>,
        output: impl Into<PathBuf>,
    ) -> Self {
        Self {
            design: design.into(),
            network: network.into(),
            output: output.into(),
            rescale_rows: false,
            written_by: None,
            previous: Vec::new(),
            slices: None,
            gates: None,
            interventions: Vec::new(),
            literal_weights: None,
        }
    }

    fn updated(&self, core: &Arc<Design>, monitor: &Monitor) -> Result<Design> {
        let mut circuit = stored_flags(core)?.circuit;
        if let Some(folder) = self.network.path().filter(|path| path.is_dir()) {
            return match core.machine().loadable {
                true => core.open_program(folder),
                false => Err(Error::new(
                    "not-loadable",
                    "NETWORK is a folder, and only a loadable core takes a whole program",
                    "give the network's file",
                )),
            };
        }
        circuit.rescale_rows |= self.rescale_rows;
        circuit.written_by = self.written_by.or(circuit.written_by);
        circuit.slices = self.slices.or(circuit.slices);
        circuit.gates = self.gates.or(circuit.gates);
        circuit.interventions =
            overridden(core.network(), &circuit.interventions, &self.interventions);
        // From here, the design's path could lead to another file.
        if let (Some(path), None) = (&circuit.literal_weights, &self.literal_weights) {
            let cause = format!(
                "the design was built with the weights in {}",
                path.display()
            );
            let remedy = "give --literal-weights here too; or run `valpd build --core`, and give its folder as NETWORK";
            return Err(Error::new("literal-weights", cause, remedy));
        }
        circuit.literal_weights.clone_from(&self.literal_weights);
        // A network in memory may have been given its time when it was read.
        let has_time = matches!(&self.network, Source::Network(own) if own.dynamic().is_some());
        if has_time || !self.previous.is_empty() {
            circuit.previous.clone_from(&self.previous);
        }
        let asked = Asked::of(&circuit);
        if core.machine().loadable {
            let spec = asked.resolve(&self.network, monitor).map_err(|error| match error.code() {
                "unknown-variable" => Error::new(
                    "unknown-variable",
                    format!("the design's flags do not suit the network: {error}"),
                    "run `valpd build NETWORK --core DESIGN` with other flags, and give its folder as NETWORK",
                ),
                _ => error,
            })?;
            let program = spec.builder(Some(core.clone()))?.design()?;
            return match core.holds_range() && !program.holds_range() {
                true => Err(program.too_narrow()),
                false => Ok(program),
            };
        }
        let spec = asked.resolve_like(core.network(), &self.network, monitor)?;
        if spec.features != *core.features() {
            return Err(other_structure("it has other inputs or outputs"));
        }
        core.with_tables(spec.network)
    }

    /// Makes the update.
    ///
    /// # Errors
    /// The core takes none, the network does not suit it, or a file of the user's is in the way.
    pub fn run(&self, monitor: &Monitor) -> Result<Updated> {
        monitor.during(|| {
            let core = self.design.design("an update")?;
            let design = self.updated(&core, monitor)?;
            let image = design.update_image().unwrap_or_default();
            let check = check_update(&core, &design, &image)?;
            cancel::check()?;
            let keys = design.write_update(&self.output, &image, figures(&design))?;
            warn_of_changes(&core, &design, monitor);
            Ok(Updated {
                image,
                folder: self.output.clone(),
                check,
                design,
                keys,
            })
        })
    }
}
