//! What a user asks of a design.

use valpd_circuits::reading::Reading;

use crate::cores::seam::{Brief, Kind};
use crate::design::Design;
use crate::goal::Goal;
use crate::machine::{Capacity, Shape};
use crate::name::ModuleName;
use crate::named::Alarm;
use crate::number::Widths;
use crate::program_memory::{Outside, SPRAM_BITS};
use crate::targets::{Board, Device, Estimate};
use crate::{Architecture, Arithmetic, ProgramMemory};

const USUAL_AXI_BITS: usize = 128;

/// How exact the numbers are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Precision {
    /// The fraction fills one DSP block, or has 9 bits in logarithms. Range analysis gives the exponent.
    #[default]
    OneDsp,
    /// These widths, even if values can leave their range.
    Widths(Widths),
    /// This fraction, with the exponent that range analysis gives.
    FractionBits(u32),
    /// The shortest fraction whose error bound is at most this.
    MaxError(f64),
}

impl Precision {
    /// The bound of [`Self::MaxError`].
    #[doc(hidden)]
    pub fn max_error(self) -> Option<f64> {
        match self {
            Self::MaxError(most) => Some(most),
            _ => None,
        }
    }
}

/// The machine flags of `valpd build`. What does not go together is refused when they are used.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How the core computes. The unrolled one has no PEs, lanes or interleave.
    pub architecture: Architecture,
    /// How it holds its numbers. Only the unrolled core has a choice.
    pub arithmetic: Arithmetic,
    /// The FPGA, unless there is a board.
    pub device: Device,
    /// The board, which brings its own device.
    pub board: Option<Board>,
    /// Processing elements in each lane.
    pub pes: Option<usize>,
    /// Copies of the datapath.
    pub lanes: Option<usize>,
    /// Queries that take turns in one program.
    pub interleave: Option<usize>,
    /// Chooses what is not given. Without it, lanes and interleave are 1.
    pub goal: Option<Goal>,
    /// The number format.
    pub precision: Precision,
    /// Makes a core that takes other programs at run time.
    pub loadable: Option<Capacity>,
    /// Where the program lies.
    pub program_memory: ProgramMemory,
    /// The data bits of the port through which it is read, if that is AXI4; by default 128.
    pub axi_width: Option<usize>,
    /// The top module; by default it is named after the network.
    pub name: Option<ModuleName>,
    /// The bits of `out_alarm`, the first lowest.
    pub alarms: Vec<Alarm>,
    /// The sensors whose ports take raw words.
    #[doc(hidden)]
    pub readings: Vec<Reading>,
    /// The beliefs that a filter keeps. Without it there is one, and no port for its number.
    pub channels: Option<usize>,
    /// Makes a core that checks itself, and has the port `out_fault`.
    pub protects: bool,
    /// The words in a beat of evidence, for a core that would wait on its port; by default 1.
    pub evidence_words: Option<usize>,
    /// That of an existing core, in place of its architecture's newest.
    pub(crate) kind: Option<Kind>,
    /// Whether the steps must carry their constants, as those of an existing core may.
    pub(crate) inlines_constants: bool,
    /// Whether a quick plan will do.
    #[doc(hidden)]
    pub is_rough: bool,
    /// That of an existing core, for a kind that has no estimates of its own.
    pub(crate) estimate: Option<Estimate>,
}

impl Options {
    /// For the generic device, with a design's kind of core and its format.
    #[doc(hidden)]
    pub fn like(design: &Design) -> Self {
        Self {
            precision: Precision::Widths(design.figures().format),
            loadable: design.machine().loadable.then(Capacity::default),
            architecture: design.figures().architecture(),
            arithmetic: design.kind().arithmetic,
            program_memory: design.machine().program_memory(),
            axi_width: (design.figures().memory_bytes_per_cycle).map(|bytes| 8 * bytes),
            inlines_constants: (design.machine().outside())
                .is_some_and(|outside| outside.inlines_constants),
            protects: design.machine().protects,
            evidence_words: design
                .machine()
                .dense
                .and_then(|dense| dense.evidence_words),
            kind: Some(design.kind()),
            goal: design.figures().forwards.then_some(Goal::Latency),
            estimate: Some(design.figures().estimate),
            ..Self::default()
        }
    }

    pub(crate) fn kind(&self) -> Kind {
        let own = self.kind.or(self.architecture.kind_in(self.arithmetic));
        own.unwrap_or_else(|| self.architecture.kind())
    }

    /// What a core's planner is told of them.
    pub(crate) fn brief(&self, shape: Shape) -> Brief {
        let outside = Outside {
            memory: self.program_memory,
            bus_bits: match self.program_memory {
                ProgramMemory::Axi => self.axi_width.unwrap_or(USUAL_AXI_BITS),
                _ => SPRAM_BITS,
            },
            inlines_constants: self.inlines_constants,
            is_frugal: false,
        };
        Brief {
            outside: (!self.program_memory.is_block()).then_some(outside),
            shape,
            device: self.target(),
            loadable: self.loadable,
            has_board: self.board.is_some(),
            goal: self.goal,
            max_error: self.precision.max_error(),
            alarms: self.alarms.len(),
            comparisons: self.alarms.len() + self.alarms.iter().filter_map(Alarm::staying).count(),
            has_readings: !self.readings.is_empty(),
            protects: self.protects,
            evidence_words: self.evidence_words.filter(|&words| words != 1),
            is_rough: self.is_rough,
        }
    }

    /// The board's device, or else the one that was asked for.
    pub fn target(&self) -> Device {
        self.board.map_or(self.device, Board::device)
    }
}
