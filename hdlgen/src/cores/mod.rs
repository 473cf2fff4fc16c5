//! The kinds of core. Each is a folder with its plan, checker, encoding, Verilog and estimate, and
//! the rest of the crate sees it through the traits of [`seam`].

mod residue;
pub mod scheduled;
pub mod seam;
pub mod unrolled;
pub(crate) mod wrappers;

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use seam::{Arithmetic, Capabilities, Kind, Operators};

/// Every kind that a design folder can hold. New designs get the first of their architecture and arithmetic.
pub(crate) const KINDS: &[Kind] = &[
    scheduled::DENSE,
    scheduled::FIRST,
    unrolled::KIND,
    unrolled::IN_LOGS,
];

/// How a core computes the circuit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Architecture {
    /// A few multiply-add units under a program. It takes any circuit that its memories hold.
    #[default]
    Scheduled,
    /// An operator for each node, and an answer in every cycle. It takes hard evidence and fixed
    /// parameters.
    Unrolled,
}

impl Architecture {
    /// Every architecture.
    pub const ALL: &[Self] = &[Self::Scheduled, Self::Unrolled];

    /// The value of `--architecture`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scheduled => "scheduled",
            Self::Unrolled => "unrolled",
        }
    }

    /// What its cores can do.
    #[doc(hidden)]
    pub fn capabilities(self) -> Capabilities {
        self.kind().capabilities
    }

    pub(crate) fn of(kind: Kind) -> Self {
        let it = Self::ALL.iter().find(|one| one.name() == kind.architecture);
        *it.unwrap_or_else(|| unreachable!("every kind has an architecture"))
    }

    /// That of figures which are read alone. They have no key for it, which a folder and a sweep
    /// keep beside them; but of the released cores, only one states its operators.
    pub(crate) fn of_lone_figures(operators: Option<Operators>) -> Self {
        operators.map_or(Self::Scheduled, |_| Self::Unrolled)
    }

    /// The arithmetics that its cores can have.
    #[doc(hidden)]
    pub fn arithmetics(self) -> impl Iterator<Item = Arithmetic> {
        (Arithmetic::ALL.iter().copied()).filter(move |&one| self.kind_in(one).is_some())
    }

    pub(crate) fn kind_in(self, arithmetic: Arithmetic) -> Option<Kind> {
        let is_it = |kind: &Kind| (kind.architecture, kind.arithmetic) == (self.name(), arithmetic);
        KINDS.iter().copied().find(is_it)
    }

    pub(crate) fn kind(self) -> Kind {
        let newest = self.kind_in(Arithmetic::default());
        newest.unwrap_or_else(|| unreachable!("every architecture has a kind"))
    }
}

impl Display for Architecture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
