//! MODEL: a network or a design, and the engine that runs it.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use valpd_circuits::compile::Search;
use valpd_circuits::engine::{Engine, Features};
use valpd_circuits::network::Network;
use valpd_circuits::reference::Reference;
use valpd_circuits::{Error, Result};
use valpd_hdlgen::Design;
use valpd_simulator::{Host, Simulator};
use valpd_testbenches::Verilator;

use crate::flags::{ReadArgs, SearchArgs};
use crate::print;

/// `--engine`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum EngineFlag {
    /// Software, with no limit to its range.
    Reference,
    /// The circuit as C, compiled with $CC or else cc.
    C,
    /// The cycle-level model of a design.
    Simulator,
    /// A design's Verilog.
    Verilator,
    /// A board at --port.
    Serial,
}

/// MODEL, and what runs it.
#[derive(Args, Clone, Debug)]
pub struct ModelArgs {
    /// A network file, a built-in example (figure5, sensor_node), or a folder that `build` wrote.
    #[arg(value_name = "MODEL")]
    pub model: PathBuf,
    /// What runs it [default: reference for a network, simulator for a design].
    #[arg(long, value_enum)]
    pub engine: Option<EngineFlag>,
    /// The board's serial port, for --engine serial.
    #[arg(long, value_name = "PATH", required_if_eq("engine", "serial"))]
    pub port: Option<String>,
    /// Load the program of this design folder into MODEL, a loadable core.
    #[arg(long, value_name = "DIR")]
    pub program: Option<PathBuf>,
    #[command(flatten)]
    pub read: ReadArgs,
    #[command(flatten)]
    pub search: SearchArgs,
}

/// A model that has been read, and whose engine has not started.
pub struct Model {
    source: Source,
    engine: EngineFlag,
    port: Option<String>,
}

enum Source {
    Network(Box<Network>, Search),
    Folder(Box<Folder>),
}

struct Folder {
    path: PathBuf,
    core: Design,
    /// Another design's program, which the core is to load.
    program: Option<Design>,
    verilog_is_edited: bool,
}

impl Folder {
    fn design(&self) -> &Design {
        self.program.as_ref().unwrap_or(&self.core)
    }
}

/// Warns of a design whose answers may be wrong in the digits that people read.
pub fn warn_if_coarse(design: &Design) {
    let bound = design.figures().error_bound;
    if bound > 0.01 {
        print::warn(format!(
            "results may be off by a relative {bound:.1e}; `build --max-error` chooses a longer fraction"
        ));
    }
}

fn needs_design(what: &str) -> Error {
    let remedy = "run `valpd build` on the network, and give the folder that it writes";
    Error::new(
        "needs-design",
        format!("{what} needs a design, and MODEL is a network"),
        remedy,
    )
}

impl ModelArgs {
    fn load_folder(&self) -> Result<Folder> {
        let core = Design::open(&self.model)?;
        let program = self.program.as_deref().map(Design::open).transpose()?;
        program
            .iter()
            .try_for_each(|program| core.check_program(program))?;
        if self.read.rescale_rows || self.search.search(core.network())? != Search::default() {
            print::warn(
                "a design is compiled already: --rescale-rows, --order, --effort and --seed change nothing",
            );
        }
        let verilog_is_edited = self.engine == Some(EngineFlag::Verilator) && {
            let edited = Design::open_edited(&self.model)?.1;
            core.verilog_files()
                .iter()
                .any(|file| edited.contains(file))
        };
        Ok(Folder {
            path: self.model.clone(),
            core,
            program,
            verilog_is_edited,
        })
    }

    /// Reads the model.
    pub fn load(&self) -> Result<Model> {
        if self.port.is_some() && self.engine != Some(EngineFlag::Serial) {
            return Err(Error::new(
                "unused-port",
                "--port is for a board, and another engine would run",
                "add --engine serial",
            ));
        }
        let (source, usual) = if self.model.is_dir() {
            (
                Source::Folder(Box::new(self.load_folder()?)),
                EngineFlag::Simulator,
            )
        } else if self.program.is_some() {
            return Err(needs_design("--program"));
        } else {
            let network = self.read.load(&self.model)?;
            let search = self.search.search(&network)?;
            (
                Source::Network(Box::new(network), search),
                EngineFlag::Reference,
            )
        };
        Ok(Model {
            source,
            engine: self.engine.unwrap_or(usual),
            port: self.port.clone(),
        })
    }
}

impl Model {
    /// The network.
    pub fn network(&self) -> &Network {
        match &self.source {
            Source::Network(network, _) => network,
            Source::Folder(folder) => folder.design().network(),
        }
    }

    /// The search that gives its circuit.
    pub fn search(&self) -> &Search {
        match &self.source {
            Source::Network(_, search) => search,
            Source::Folder(folder) => folder.design().search(),
        }
    }

    /// The design, unless MODEL is a network.
    pub fn design(&self) -> Option<&Design> {
        match &self.source {
            Source::Network(..) => None,
            Source::Folder(folder) => Some(folder.design()),
        }
    }

    /// Starts the engine. Software gets the features in `needs`; a core has its own.
    pub fn open(&self, needs: &Features) -> Result<Box<dyn Engine>> {
        let folder = match (&self.source, self.engine) {
            (_, EngineFlag::Reference) => {
                return Ok(Box::new(Reference::new(
                    self.network().clone(),
                    needs.clone(),
                    self.search(),
                )?));
            }
            (_, EngineFlag::C) => return crate::native::open(self.network(), needs, self.search()),
            (Source::Network(..), _) => return Err(needs_design("this engine")),
            (Source::Folder(folder), _) => folder,
        };
        let (core, design) = (&folder.core, folder.design().clone());
        warn_if_coarse(&design);
        if folder.verilog_is_edited {
            print::warn(
                "the design's Verilog was edited; `valpd verify` tells whether it is still right",
            );
        }
        match (self.engine, &self.port) {
            (EngineFlag::Verilator, _) => Ok(Box::new(Host::new(
                Verilator::start(&folder.path, core)?,
                design,
            )?)),
            (EngineFlag::Serial, Some(port)) => crate::serial::open(port, core, design),
            _ => Ok(Box::new(Host::new(Simulator::new(core), design)?)),
        }
    }
}
