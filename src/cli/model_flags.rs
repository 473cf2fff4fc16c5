//! The flags for a model, its engine and the evidence.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::flags::Flags;
use crate::spec::flags::{READ, SEARCH};
use crate::{EngineKind, EngineOptions, Findings, Named, ParameterName, Source};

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
    /// A network file, a built-in example (figure5, sensor_node, pump, fridge), or a folder that `build` wrote.
    #[arg(value_name = "MODEL")]
    pub model: PathBuf,
    /// What runs it [default: reference for a network, simulator for a design].
    #[arg(long, value_enum)]
    pub engine: Option<EngineFlag>,
    /// The board's serial port, for --engine serial.
    #[arg(long, value_name = "PATH", required_if_eq("engine", "serial"))]
    pub port: Option<String>,
    /// Load the program of this design folder into MODEL, a loadable core; or the tables of this update.
    #[arg(long, value_name = "DIR")]
    pub program: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags<{ READ | SEARCH }>,
}

impl ModelArgs {
    pub fn source(&self) -> Source {
        self.model.clone().into()
    }

    pub fn options(&self) -> EngineOptions {
        let circuit = self.flags.circuit();
        EngineOptions {
            kind: self.engine.map(|engine| match engine {
                EngineFlag::Reference => EngineKind::Reference,
                EngineFlag::C => EngineKind::C,
                EngineFlag::Simulator => EngineKind::Simulator,
                EngineFlag::Verilator => EngineKind::Verilator,
                EngineFlag::Serial => EngineKind::Serial,
            }),
            port: self.port.clone(),
            program: self.program.clone().map(Source::from),
            rescale_rows: circuit.rescale_rows,
            written_by: circuit.written_by,
            gates: circuit.gates,
            slices: circuit.slices,
            previous: circuit.previous,
            interventions: circuit.interventions,
            literal_weights: circuit.literal_weights,
            search: circuit.search,
            is_start: false,
        }
    }
}

/// What every question has: a model, evidence, and a length for the answer.
#[derive(Args)]
pub struct Question {
    /// How many lines of a ranking to show to people.
    #[arg(long, value_name = "N", default_value_t = 10)]
    pub top: usize,
    #[command(flatten)]
    pub model: ModelArgs,
    #[command(flatten)]
    pub evidence: EvidenceArgs,
}

/// The evidence flags.
#[derive(Args)]
pub struct EvidenceArgs {
    /// A finding, or a raw reading where the states are intervals; repeat it for more.
    #[arg(short, long, help_heading = "Evidence", value_name = "VAR=STATE")]
    evidence: Vec<String>,
    /// A weight for each state; ones and zeros give a set of states.
    #[arg(long, help_heading = "Evidence", value_name = "VAR=W1,W2,...")]
    likelihood: Vec<String>,
    /// Findings in a UAI .evid file.
    #[arg(long, help_heading = "Evidence", value_name = "FILE")]
    evidence_file: Option<PathBuf>,
}

impl EvidenceArgs {
    pub fn findings(&self) -> Findings {
        Findings {
            states: each_named(&self.evidence),
            likelihoods: each_named(&self.likelihood),
            file: self.evidence_file.clone(),
        }
    }
}

/// The uses of a flag that can be repeated.
pub fn each_named<T>(texts: &[String]) -> Vec<Named<T>> {
    texts.iter().cloned().map(Named::Joined).collect()
}

/// The parameter that a flag and the uses of `--given` name.
pub fn parameter(state: Option<&str>, given: &[String]) -> Option<ParameterName> {
    state.map(|state| ParameterName::new(state, each_named(given)))
}
