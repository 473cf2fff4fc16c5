//! A design: a core, the network that its program answers for, and its figures.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};
use valpd_circuits::compile::Search;
use valpd_circuits::engine::Features;
use valpd_circuits::network::Network;
use valpd_circuits::reading::Reading;
use valpd_circuits::{Error, Result};

use super::figures::Figures;
use crate::ProgramMemory;
use crate::cores::seam::{Capabilities, Core, Kind, Pipelined, Programmed, Step, Subject};
use crate::interface::{Interface, Layout, Load};
use crate::machine::Machine;
use crate::name::ModuleName;
use crate::named::{Alarm, Port};
use crate::targets::{Board, Device};

/// `board_revision` in `program.json`. Release 1's board tops have none.
pub(crate) const BOARD_REVISION: u32 = 2;
/// Release 1 had one kind of core, which its folders and its identities do not name.
const FIRST_ARCHITECTURE: &str = "scheduled";
const FIRST_ENCODING: u32 = 1;

/// All that a bitstream depends on, but for the image.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Hardware {
    #[serde(default = "first_architecture")]
    pub architecture: String,
    #[serde(default = "first_encoding")]
    pub encoding: u32,
    pub name: ModuleName,
    pub device: Device,
    pub board: Option<Board>,
    pub machine: Machine,
}

fn first_architecture() -> String {
    FIRST_ARCHITECTURE.to_owned()
}

fn first_encoding() -> u32 {
    FIRST_ENCODING
}

/// `program.json`: how the image was made, and how to use it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Recipe {
    pub core: Hardware,
    pub features: Features,
    pub search: Search,
    /// Whether no hard evidence can raise the range flag.
    pub holds_range: bool,
    pub layout: Layout,
    /// Of the board top, if there is one and it is later than release 1's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub board_revision: Option<u32>,
    /// Release 1 has none, nor named ports.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub alarms: Option<Vec<Alarm>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub readings: Vec<Reading>,
    /// A filter's, if it has ports for them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub channels: Option<usize>,
    /// The flags of `build` that asked for it, if it came from a request.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spec: Option<Vec<String>>,
    /// The keys that only its kind of core knows.
    #[serde(flatten)]
    pub own: Map<String, Value>,
}

/// Each file's checksum, by its path in the folder.
pub(crate) type Checksums = BTreeMap<String, String>;

/// What a design keeps of the folder that it was read from.
#[derive(Debug, Default)]
pub(crate) struct Origin {
    /// The Verilog, pins and driver. They are written again as they stand, since a bitstream may
    /// have been made of them; only a missing one is made afresh.
    pub hardware: BTreeMap<String, Option<String>>,
    /// Those that the folder states for them, so that an edit still shows in a copy.
    pub checksums: Checksums,
    /// All its files that are missing or edited.
    pub edited: Vec<String>,
}

/// A core and its program, in memory. It holds all that a design folder does.
#[derive(Clone, Debug)]
pub struct Design {
    pub(crate) network: Network,
    pub(crate) recipe: Recipe,
    pub(crate) kind: Kind,
    pub(crate) core: Arc<dyn Core>,
    pub(crate) figures: Figures,
    pub(crate) identity: u32,
    /// That of the folder that it was read from; a new design has today's.
    pub(crate) format_version: Option<u32>,
    pub(crate) origin: Option<Arc<Origin>>,
}

impl PartialEq for Design {
    fn eq(&self, other: &Self) -> bool {
        // Other flags can ask for the same design.
        let recipe = |design: &Self| Recipe {
            spec: None,
            ..design.recipe.clone()
        };
        (&self.network, recipe(self), &self.figures, self.identity)
            == (
                &other.network,
                recipe(other),
                &other.figures,
                other.identity,
            )
            && self.core.image_texts() == other.core.image_texts()
    }
}

fn identity(kind: Kind, core: &dyn Core, layout: &Layout) -> u32 {
    let mut hash = Sha256::new();
    if (kind.architecture, kind.encoding) != (FIRST_ARCHITECTURE, FIRST_ENCODING) {
        hash.update(format!("{} {}\n", kind.architecture, kind.encoding));
    }
    core.identify(layout, &mut |bytes| hash.update(bytes));
    hash.finalize()[..4]
        .iter()
        .fold(0, |high, &byte| high << 8 | u32::from(byte))
}

impl Design {
    pub(crate) fn new(
        network: Network,
        recipe: Recipe,
        kind: Kind,
        core: Arc<dyn Core>,
        figures: Figures,
    ) -> Self {
        Self {
            identity: identity(kind, &*core, &recipe.layout),
            network,
            recipe,
            kind,
            core,
            figures,
            format_version: None,
            origin: None,
        }
    }

    /// With the flags of `build` that ask for it.
    #[doc(hidden)]
    pub fn with_spec(mut self, words: Vec<String>) -> Self {
        self.recipe.spec = Some(words);
        self
    }

    /// Those flags, unless it is from an earlier release or straight from a planner.
    #[doc(hidden)]
    pub fn spec(&self) -> Option<&[String]> {
        self.recipe.spec.as_deref()
    }

    /// Each `X=x` of `--do` among them.
    #[doc(hidden)]
    pub fn interventions(&self) -> impl Iterator<Item = &str> {
        let words = self.spec().into_iter().flatten();
        words.filter_map(|word| word.strip_prefix("--do="))
    }

    /// This program, with the very files of the loadable core that it was planned for.
    pub(crate) fn on_hardware_of(mut self, core: &Self) -> Self {
        self.recipe.board_revision = core.recipe.board_revision;
        self.format_version = core.format_version;
        self.origin.clone_from(&core.origin);
        self
    }

    /// The files that were missing or edited in the folder that it, or its core, was read from.
    #[doc(hidden)]
    pub fn edited_files(&self) -> &[String] {
        self.origin.as_ref().map_or(&[], |origin| &origin.edited)
    }

    pub(crate) fn alarms(&self) -> Option<&[Alarm]> {
        self.recipe.alarms.as_deref()
    }

    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }

    /// What its kind of core can do.
    #[doc(hidden)]
    pub fn capabilities(&self) -> Capabilities {
        self.kind.capabilities
    }

    /// The kind of core, such as `scheduled`.
    pub fn architecture(&self) -> &'static str {
        self.kind.architecture
    }

    /// Counts the versions of that kind that cannot run each other's programs, from 1.
    pub fn encoding(&self) -> u32 {
        self.kind.encoding
    }

    /// The top module.
    pub fn name(&self) -> &ModuleName {
        &self.recipe.core.name
    }

    /// The FPGA.
    pub fn device(&self) -> Device {
        self.recipe.core.device
    }

    /// The board, if the design has a board top.
    pub fn board(&self) -> Option<Board> {
        self.recipe.core.board
    }

    pub(crate) fn board_revision(&self) -> Option<u32> {
        self.recipe.board_revision
    }

    /// The machine.
    pub fn machine(&self) -> &Machine {
        &self.recipe.core.machine
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// What the core takes and gives.
    pub fn features(&self) -> &Features {
        &self.recipe.features
    }

    /// How the circuit was searched for.
    pub fn search(&self) -> &Search {
        &self.recipe.search
    }

    /// What the beats of the packets mean.
    pub fn layout(&self) -> &Layout {
        &self.recipe.layout
    }

    #[doc(hidden)]
    pub fn core(&self) -> &dyn Core {
        &*self.core
    }

    #[doc(hidden)]
    pub fn interface(&self) -> Interface {
        self.core.interface()
    }

    /// Its core's program, if that runs one.
    #[doc(hidden)]
    pub fn programmed(&self) -> Option<&dyn Programmed> {
        self.core.programmed()
    }

    /// Its core's module `NAME_pipeline`, if it has that.
    #[doc(hidden)]
    pub fn pipelined(&self) -> Option<&dyn Pipelined> {
        self.core.pipelined()
    }

    /// The ports of that module, each with the places in the layout of its words.
    #[doc(hidden)]
    pub fn pipeline_ports(&self) -> Option<(Vec<Port>, Vec<Vec<usize>>)> {
        Some(self.pipelined()?.ports(&self.subject()).into_iter().unzip())
    }

    /// For people: the largest program that it takes, if it is loadable.
    #[doc(hidden)]
    pub fn capacity(&self) -> Option<String> {
        self.programmed()?.capacity()
    }

    pub(crate) fn subject(&self) -> Subject<'_> {
        Subject {
            name: self.name().as_str(),
            network: &self.network,
            layout: self.layout(),
            signature: self.signature(&[]).without_readings(),
        }
    }

    /// Each step of the program, with its operands by name.
    pub fn listing(&self) -> impl Iterator<Item = Step> {
        self.core.listing(&self.network, self.layout())
    }

    /// Speed, exactness and estimated size.
    pub fn figures(&self) -> &Figures {
        &self.figures
    }

    /// The same at the stream ports, where a pipeline is slower.
    #[doc(hidden)]
    pub fn stream_figures(&self) -> Figures {
        let mut figures = self.figures.clone();
        if let Some(cycles) = self.pipelined().map(Pipelined::stream_cycles) {
            figures.latency_cycles = cycles.latency;
            figures.loaded_latency_cycles = Some(cycles.loaded_latency);
            figures.cycles_per_query = cycles.per_packet;
        }
        figures
    }

    /// A hash by which a host knows this hardware: of the kind of core, of the machine and, unless
    /// that is loadable, of the program image.
    pub fn identity(&self) -> u32 {
        self.identity
    }

    /// Whether the exponent is wide enough for all hard evidence.
    pub fn holds_range(&self) -> bool {
        self.recipe.holds_range
    }

    /// The writes that set the parameters, in the order of [`Network::parameters`].
    ///
    /// # Errors
    /// The parameters are fixed, or these do not suit the network.
    pub fn parameter_loads(&self, parameters: &[f64]) -> Result<Vec<Load>> {
        if !self.features().is_writable() {
            let remedy = "build the design with --parameters writable";
            return Err(Error::new(
                "fixed-parameters",
                "the design's parameters are fixed",
                remedy,
            ));
        }
        self.network.with_parameters(parameters)?;
        let load = |(address, &value): (&Option<u32>, &f64)| {
            Some(Load {
                address: (*address)?,
                data: self.machine().format.encode(value.into()),
            })
        };
        Ok(self
            .layout()
            .parameter_addresses
            .iter()
            .zip(parameters)
            .filter_map(load)
            .collect())
    }

    /// The writes that bring a running core to this design, whatever was loaded before: the whole
    /// image of a loadable core; else the parameters, if they are writable, and a program in SPRAM.
    pub fn start_loads(&self) -> Vec<Load> {
        if self.machine().loadable {
            return self.program_loads();
        }
        let parameters = self.parameter_loads(&self.network.parameters());
        let mut loads = parameters.unwrap_or_default();
        if self.machine().program_memory() == ProgramMemory::Spram {
            loads.extend(self.program_loads());
        }
        loads
    }

    /// The writes that put its program, if it has one, into a loadable core or into SPRAM.
    #[doc(hidden)]
    pub fn program_loads(&self) -> Vec<Load> {
        self.programmed().map_or_else(Vec::new, Programmed::loads)
    }

    /// The words that the program's memory must hold, unless that is block RAM. Each is little-endian.
    pub fn program_image(&self) -> Option<&[u32]> {
        self.programmed()?.outside_image()
    }

    pub(crate) fn not_loadable(&self) -> Error {
        let cause = format!("the core {} takes no other program", self.name());
        Error::new("not-loadable", cause, "build it with --loadable")
    }

    pub(crate) fn require_loadable(&self) -> Result<()> {
        (self.machine().loadable.then_some(())).ok_or_else(|| self.not_loadable())
    }

    /// Checks that this core can load the program of another design.
    ///
    /// # Errors
    /// The core is not loadable, or the program is for another machine.
    pub fn check_program(&self, program: &Self) -> Result<()> {
        self.require_loadable()?;
        let differences = differences(program, self);
        if differences.is_empty() {
            return Ok(());
        }
        let cause = format!(
            "the program is for another machine than the core {}: {differences}",
            self.name()
        );
        Err(Error::new(
            "other-machine",
            cause,
            "compile the network for this core with `valpd build NETWORK --core DIR`",
        ))
    }

    /// The core's Verilog files in a design folder, the top module first.
    pub fn verilog_files(&self) -> Vec<String> {
        self.after_name(self.core.verilog_endings())
    }

    /// The `.hex` files in a design folder that the Verilog reads.
    pub fn image_files(&self) -> Vec<String> {
        self.after_name(self.core.image_endings())
    }

    fn after_name(&self, endings: Vec<String>) -> Vec<String> {
        endings
            .iter()
            .map(|ending| format!("{}{ending}", self.name()))
            .collect()
    }
}

/// The ways in which two designs' machines differ, for a message.
fn differences(program: &Design, core: &Design) -> String {
    let fields = |design: &Design| {
        let mut fields = serde_json::json!(design.machine());
        fields["architecture"] = design.architecture().into();
        fields["encoding"] = design.encoding().into();
        fields.as_object().cloned().unwrap_or_default()
    };
    let (of_program, of_core) = (fields(program), fields(core));
    // A key is left out where it has its usual value, so either may lack one.
    let keys: BTreeSet<&String> = of_program.keys().chain(of_core.keys()).collect();
    let texts = keys.into_iter().filter_map(|key| {
        let [a, b] = [&of_program, &of_core].map(|of| of.get(key).unwrap_or(&Value::Bool(false)));
        (a != b).then(|| format!("{key} {a}, not {b}"))
    });
    texts.collect::<Vec<_>>().join("; ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::{Capacity, Options, Planner};

    #[test]
    fn another_encoding_has_another_identity_and_takes_no_program_of_this_one() {
        let network = valpd_circuits::formats::load("figure5".as_ref(), &Default::default());
        let planner = Planner::new(
            network.unwrap().network,
            Features::default(),
            Search::default(),
        );
        let options = Options {
            loadable: Some(Capacity::default()),
            ..Options::default()
        };
        let first = planner.unwrap().build(&options).unwrap();
        let Design {
            network,
            recipe,
            kind,
            core,
            figures,
            ..
        } = first.clone();
        let second = Design::new(
            network,
            recipe,
            Kind {
                encoding: 3,
                ..kind
            },
            core,
            figures,
        );
        assert_ne!(first.identity(), second.identity());
        let refusal = first.check_program(&second).unwrap_err().to_string();
        assert!(refusal.ends_with("encoding 3, not 2"), "{refusal}");
    }
}
