//! What is stated of a design, and of a plan.

use serde::{Deserialize, Deserializer, Serialize};

use crate::number::Widths;
use crate::targets::Estimate;
use crate::{Architecture, Arithmetic, Operators, ProgramMemory};

/// A design's speed, exactness and estimated size.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figures {
    #[serde(skip)]
    pub(crate) architecture: Architecture,
    /// How the core holds its numbers.
    #[serde(skip_serializing_if = "Arithmetic::is_float")]
    pub arithmetic: Arithmetic,
    /// Multiply-adds in one query.
    pub ops: usize,
    /// What an unrolled core has in place of PEs. Its cycles are those at its named ports.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operators: Option<Operators>,
    /// Processing elements in each lane.
    pub pes: usize,
    /// Copies of the datapath.
    pub lanes: usize,
    /// Queries that take turns in one program.
    pub interleave: usize,
    /// Whether the core was built for latency, and forwards results past its banks.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub forwards: bool,
    /// Whether the core checks itself, and has the port `out_fault`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub protected: bool,
    /// Where the program lies.
    #[serde(skip_serializing_if = "ProgramMemory::is_block")]
    pub program_memory: ProgramMemory,
    /// The size of its image, unless it is in block RAM.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub program_bytes: Option<usize>,
    /// What the cycles below assume of a memory on AXI4: so many bytes in every cycle, without delay.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub memory_bytes_per_cycle: Option<usize>,
    /// From the first input beat to the last output beat of a query alone, both counted.
    pub latency_cycles: usize,
    /// The longest of those spans with packets back to back, when each waits for earlier ones.
    /// Every design has it, but a sweep that was stored without it does not.
    #[serde(skip_serializing_if = "Option::is_none")]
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

/// How they are read. The compiler holds these fields to those of [`Figures`].
#[derive(Deserialize)]
#[serde(remote = "Figures")]
struct Keys {
    #[serde(skip)]
    architecture: Architecture,
    #[serde(default)]
    arithmetic: Arithmetic,
    ops: usize,
    operators: Option<Operators>,
    pes: usize,
    lanes: usize,
    interleave: usize,
    #[serde(default)]
    forwards: bool,
    #[serde(default)]
    protected: bool,
    #[serde(default)]
    program_memory: ProgramMemory,
    program_bytes: Option<usize>,
    memory_bytes_per_cycle: Option<usize>,
    latency_cycles: usize,
    loaded_latency_cycles: Option<usize>,
    cycles_per_query: f64,
    utilization: f64,
    format: Widths,
    error_bound: f64,
    estimate: Estimate,
}

impl<'de> Deserialize<'de> for Figures {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut figures = Keys::deserialize(deserializer)?;
        figures.architecture = Architecture::of_lone_figures(figures.operators);
        Ok(figures)
    }
}

impl Figures {
    /// That of their core.
    pub fn architecture(&self) -> Architecture {
        self.architecture
    }

    /// Queries a second at a clock rate.
    pub fn queries_per_second(&self, mhz: f64) -> f64 {
        mhz * 1e6 / self.cycles_per_query
    }

    /// The microseconds of one query alone at a clock rate.
    pub fn latency_us(&self, mhz: f64) -> f64 {
        self.latency_cycles as f64 / mhz
    }

    /// For people: where the program is, unless in block RAM, and what the rates assume at a clock.
    #[doc(hidden)]
    pub fn describe_program(&self, mhz: f64) -> Option<String> {
        let bytes = self.program_bytes?;
        Some(match self.memory_bytes_per_cycle {
            Some(width) => format!(
                "{bytes} bytes over AXI4 in every query; the cycles assume {width} bytes a cycle, or {:.2} GB/s at {mhz:.0} MHz",
                width as f64 * mhz / 1e3
            ),
            None => format!("{bytes} bytes in SPRAM, which a host loads after power-up"),
        })
    }

    /// What the core is made of, for people.
    #[doc(hidden)]
    pub fn shape(&self) -> String {
        let Self {
            pes,
            lanes,
            interleave,
            ..
        } = self;
        if self.architecture.capabilities().has_knobs {
            return format!("PEs {pes}, lanes {lanes}, interleave {interleave}");
        }
        let operators = self.operators.map(|operators| format!(": {operators}"));
        self.core_name() + &operators.unwrap_or_default()
    }

    /// The kind of core, for people.
    #[doc(hidden)]
    pub fn core_name(&self) -> String {
        match self.arithmetic {
            Arithmetic::Float => self.architecture.to_string(),
            Arithmetic::Log => format!("{} in logarithms", self.architecture),
        }
    }
}
