//! What a core is made of: its knobs and its sizes.

use serde::{Deserialize, Serialize};
use valpd_circuits::{Error, Result};

use crate::number::{Format, MAX_SUMMED_CASES};
use crate::program_memory::{Outside, ProgramMemory};
use crate::targets::Family;

/// The most processing elements in a lane; the crossbars grow as its square.
pub const MAX_PES: usize = 16;
/// The most lanes.
pub const MAX_LANES: usize = 64;
/// The most queries that take turns in one program.
pub const MAX_INTERLEAVE: usize = 16;
/// The most words, and the most operations, that may be asked of a loadable core; no FPGA has as many.
const MAX_CAPACITY: usize = 1 << 24;
/// The shallowest memory, which keeps every address at least four bits wide.
pub(crate) const MIN_DEPTH: usize = 16;

/// The three knobs of the datapath.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shape {
    /// Processing elements in each lane.
    pub pes: usize,
    /// Copies of the datapath.
    pub lanes: usize,
    /// Queries that take turns in one program.
    pub interleave: usize,
}

/// The size of a loadable core's memories. What is not given leaves room for larger networks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capacity {
    /// Steps of program.
    pub steps: Option<usize>,
    /// Words in each PE's bank.
    pub bank_words: Option<usize>,
}

impl Capacity {
    pub(crate) fn check(self, pes: usize, lanes: usize) -> Result<()> {
        let check = |what, size: Option<usize>, sharers: usize| {
            let most = MAX_CAPACITY / sharers.max(1);
            size.map_or(Ok(()), |size| check_limit(what, size, MIN_DEPTH, most))
        };
        check("program steps", self.steps, pes)?;
        check(
            "words in a bank",
            self.bank_words,
            pes.saturating_mul(lanes),
        )
    }
}

/// Everything that the Verilog depends on. Two equal machines run the same programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Machine {
    /// Processing elements in each lane. An unrolled core has none, nor banks or a program.
    pub pes: usize,
    /// Copies of the datapath under the one program.
    pub lanes: usize,
    /// Packets that take turns in one run of the program.
    pub interleave: usize,
    /// The number format.
    pub format: Format,
    /// Words in each PE's bank.
    pub bank_depth: usize,
    /// Steps that the program memory holds.
    pub program_depth: usize,
    /// Whether each lane has a reciprocal unit.
    pub reciprocal: bool,
    /// Whether the core has the load port.
    pub writable: bool,
    /// Whether the load port can write the program too.
    pub loadable: bool,
    /// Whether its PEs keep the greatest term of a dot product, in place of the sum.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub maximises: bool,
    /// Whether it checks itself, and has the port `out_fault`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub protects: bool,
    /// Whether it also runs its program on known evidence while it is idle.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub tests_itself: bool,
    /// What only the dense core has.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dense: Option<Dense>,
}

/// The further sizes of a dense core.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dense {
    /// Whose hard blocks its wrappers use.
    #[serde(with = "family_by_name")]
    pub family: Family,
    /// The lanes that share their block RAMs.
    pub group_lanes: usize,
    /// Words in each PE's memory of constants, or 0 if the banks hold them.
    pub constant_depth: usize,
    /// The cycles in and around a DSP block: 1 to 3.
    pub product_cycles: u32,
    /// Whether results are forwarded past the banks.
    pub forwards: bool,
    /// The places in each port's queue: 4 or 16.
    pub queue_beats: usize,
    /// How it gets its program, unless that is in block RAM.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outside: Option<Outside>,
    /// The words of one lane in an evidence beat, if there are several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evidence_words: Option<usize>,
}

mod family_by_name {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::targets::Family;

    pub fn serialize<S: Serializer>(family: &Family, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(family.record().name)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Family, D::Error> {
        let name = String::deserialize(deserializer)?;
        let mut families = Family::ALL.iter().copied();
        families
            .find(|family| family.record().name == name)
            .ok_or_else(|| D::Error::custom(format!("there is no family {name:?}")))
    }
}

pub(crate) fn check_limit(what: &str, value: usize, least: usize, most: usize) -> Result<()> {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    let cause = format!("a core cannot have {value} {what}");
    Err(Error::new(
        "machine",
        cause,
        format!("it takes {least} to {most}"),
    ))
}

impl Shape {
    /// Checks that a core of this shape can take so many words in a beat, each into a bank of its own.
    pub(crate) fn check_evidence_words(self, words: usize) -> Result<()> {
        let (cause, remedy) = match words {
            1 => return Ok(()),
            _ if !words.is_power_of_two() || words > MAX_PES => (
                format!("a beat cannot have {words} words of evidence"),
                "give --evidence-words 1, 2, 4, 8 or 16".to_owned(),
            ),
            _ if !self.pes.is_multiple_of(words) => (
                "--evidence-words writes each word of a beat to a PE of its own".to_owned(),
                format!("give --pes a multiple of {words}"),
            ),
            _ if self.lanes > 1 || self.interleave > 1 => (
                "--evidence-words shortens one query, so it goes with one lane and no interleave"
                    .to_owned(),
                "leave out one of the two; each lane has a word in a beat as it is".to_owned(),
            ),
            _ => return Ok(()),
        };
        Err(Error::new("evidence-words", cause, remedy))
    }

    /// What the figures say of a core without knobs.
    pub(crate) const NONE: Self = Self {
        pes: 0,
        lanes: 1,
        interleave: 1,
    };
}

impl Machine {
    /// What a plan and a folder state for a core that runs no program.
    pub(crate) fn without_program(format: Format, maximises: bool, protects: bool) -> Self {
        Self {
            pes: Shape::NONE.pes,
            lanes: Shape::NONE.lanes,
            interleave: Shape::NONE.interleave,
            format,
            bank_depth: 0,
            program_depth: 0,
            reciprocal: false,
            writable: false,
            loadable: false,
            maximises,
            protects,
            tests_itself: protects,
            dense: None,
        }
    }

    #[doc(hidden)]
    pub fn shape(&self) -> Shape {
        Shape {
            pes: self.pes,
            lanes: self.lanes,
            interleave: self.interleave,
        }
    }

    #[doc(hidden)]
    pub fn outside(&self) -> Option<Outside> {
        self.dense?.outside
    }

    /// Where its program lies.
    pub fn program_memory(&self) -> ProgramMemory {
        self.outside()
            .map_or(ProgramMemory::Block, |outside| outside.memory)
    }

    /// The words of one lane in an evidence beat.
    #[doc(hidden)]
    pub fn evidence_words(&self) -> usize {
        (self.dense.and_then(|dense| dense.evidence_words)).unwrap_or(1)
    }

    /// Words in each PE's memory of constants, or 0 if the banks hold them.
    pub(crate) fn constant_depth(&self) -> usize {
        self.dense.map_or(0, |dense| dense.constant_depth)
    }

    /// The lanes that share their block RAMs.
    pub(crate) fn group_lanes(&self) -> usize {
        self.dense.map_or(1, |dense| dense.group_lanes)
    }

    /// How many cases a lane should add to its gradient sums before they are read, so that adding
    /// costs a relative 2^-11 at most.
    pub fn summed_cases(&self) -> usize {
        (1usize
            << self
                .format
                .widths()
                .fraction_bits()
                .saturating_sub(10)
                .min(20))
        .min(MAX_SUMMED_CASES)
    }
}
