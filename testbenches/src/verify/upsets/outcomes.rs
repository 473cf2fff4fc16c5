//! What came of the flipped bits.

use serde::{Deserialize, Serialize};

/// How many trials ended in each way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcomes {
    /// Every answer was as without the flip.
    pub harmless: usize,
    /// `out_fault` rose no later than the first answer that differed. Without `--protect`, each such
    /// answer had an error flag.
    pub flagged: usize,
    /// An answer differed without that.
    pub silent: usize,
    /// The core stopped answering without that.
    pub hung: usize,
}

impl Outcomes {
    /// Counts one, by its field's name.
    pub(super) fn add(&mut self, outcome: &str) {
        match outcome {
            "harmless" => self.harmless += 1,
            "flagged" => self.flagged += 1,
            "hung" => self.hung += 1,
            _ => self.silent += 1,
        }
    }
}

impl std::fmt::Display for Outcomes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} harmless, {} flagged, {} silently wrong, {} hung",
            self.harmless, self.flagged, self.silent, self.hung
        )
    }
}

/// The upsets in one memory.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MemoryUpsets {
    /// Its hierarchical name, from the top module on.
    pub name: String,
    /// Its depth.
    pub words: usize,
    /// Its width.
    pub bits: usize,
    /// Its trials.
    #[serde(flatten)]
    pub outcomes: Outcomes,
}

/// The upsets at one set of ports.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModuleUpsets {
    /// The top module.
    pub name: String,
    /// The bits of its registers.
    pub flip_flops: usize,
    /// The trials in its memories.
    pub memories: Outcomes,
    /// The trials in its registers.
    pub registers: Outcomes,
}

/// The result of `verify --upsets`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Upsets {
    /// Whether the design was built with `--protect`.
    pub protected: bool,
    /// The trials in memories.
    pub memories: Outcomes,
    /// The trials in registers.
    pub registers: Outcomes,
    /// Both, for each set of ports.
    pub by_module: Vec<ModuleUpsets>,
    /// Every memory of those modules, hit or not.
    pub by_memory: Vec<MemoryUpsets>,
}
