//! A design: a core, the network that its program answers for, and its figures.

mod checksums;
mod folder;
mod ownership;
mod stored;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use valpd_circuits::compile::Search;
use valpd_circuits::engine::Features;
use valpd_circuits::network::Network;
use valpd_circuits::{Error, Result};

use crate::board::Board;
use crate::device::{Device, Estimate};
use crate::image::{Image, Layout, Load};
use crate::machine::Machine;
use crate::name::ModuleName;
use crate::number::Widths;
pub use checksums::PageSeal;
pub use stored::FORMAT_VERSION;

/// The file with a design's keys and the checksums of its other files.
pub const MANIFEST: &str = "design.json";
/// A second copy of those checksums, by which `build` knows its files if the first is damaged.
const FILE_LIST: &str = "design.files.json";
/// The page that `valpd report` adds to a design folder.
pub const REPORT: &str = "report.html";

/// A design's speed, exactness and estimated size.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Figures {
    /// Multiply-adds in one query.
    pub ops: usize,
    /// Processing elements in each lane.
    pub pes: usize,
    /// Copies of the datapath.
    pub lanes: usize,
    /// Queries that take turns in one program.
    pub interleave: usize,
    /// From the first input beat to the last output beat of a query alone, both counted.
    pub latency_cycles: usize,
    /// The longest of those spans with packets back to back, when each waits for earlier ones.
    /// Every design has it, but a sweep that was stored without it does not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub loaded_latency_cycles: Option<usize>,
    /// Sustained, at the ports, over all lanes.
    pub cycles_per_query: f64,
    /// The share of the PEs' cycles that do one of `ops`.
    pub utilization: f64,
    /// The number format.
    pub format: Widths,
    /// The most that any val, pd or posterior is off by, relatively, unless its range flag is up.
    pub error_bound: f64,
    /// What synthesis is expected to give.
    pub estimate: Estimate,
}

/// All that a bitstream depends on, but for the image.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Core {
    pub name: ModuleName,
    pub device: Device,
    pub board: Option<Board>,
    pub machine: Machine,
}

/// How the image was made, and how to use it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Recipe {
    pub core: Core,
    pub features: Features,
    pub search: Search,
    /// Whether no hard evidence can raise the range flag.
    pub holds_range: bool,
    /// The slots of each bank that a load must write.
    pub resident_slots: usize,
    pub layout: Layout,
    /// Of the board top, if there is one and it is later than release 1's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub board_revision: Option<u32>,
}

/// A core and its program, in memory. It holds all that a design folder does.
#[derive(Clone, Debug, PartialEq)]
pub struct Design {
    network: Network,
    recipe: Recipe,
    image: Image,
    figures: Figures,
    identity: u32,
}

impl Design {
    pub(crate) fn new(network: Network, recipe: Recipe, image: Image, figures: Figures) -> Self {
        let mut hash = Sha256::new();
        hash.update(stored::to_json(&recipe.core.machine));
        if !recipe.core.machine.loadable {
            hash.update(stored::to_json(&recipe.layout));
            hash.update(image.loop_step.to_le_bytes());
            image
                .program
                .iter()
                .for_each(|column| hash.update(column.to_le_bytes()));
            image
                .banks
                .iter()
                .flatten()
                .for_each(|word| hash.update(word.to_le_bytes()));
        }
        let identity = hash.finalize()[..4]
            .iter()
            .fold(0, |high, &byte| high << 8 | u32::from(byte));
        Self {
            network,
            recipe,
            image,
            figures,
            identity,
        }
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
    pub fn image(&self) -> &Image {
        &self.image
    }

    /// Speed, exactness and estimated size.
    pub fn figures(&self) -> &Figures {
        &self.figures
    }

    /// A hash by which a host knows this hardware: of the machine and, unless that is loadable,
    /// of the program image.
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
    /// image of a loadable core, the parameters of a writable one, and else none.
    pub fn start_loads(&self) -> Vec<Load> {
        if self.machine().loadable {
            self.image.loads(self.machine(), self.recipe.resident_slots)
        } else {
            self.parameter_loads(&self.network.parameters())
                .unwrap_or_default()
        }
    }

    pub(crate) fn require_loadable(&self) -> Result<()> {
        let cause = || format!("the core {} takes no other program", self.name());
        let refusal = || Error::new("not-loadable", cause(), "build it with --loadable");
        self.machine().loadable.then_some(()).ok_or_else(refusal)
    }

    /// Checks that this core can load the program of another design.
    ///
    /// # Errors
    /// The core is not loadable, or the program is for another machine.
    pub fn check_program(&self, program: &Self) -> Result<()> {
        self.require_loadable()?;
        let differences = stored::differences(program.machine(), self.machine());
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
        crate::verilog::core_files(self.name(), self.machine())
            .into_iter()
            .map(|file| file.0)
            .collect()
    }

    /// The `.hex` files in a design folder that the Verilog reads.
    pub fn image_files(&self) -> Vec<String> {
        Image::file_names(self.machine())
            .map(|file| format!("{}_{file}", self.name()))
            .collect()
    }
}
