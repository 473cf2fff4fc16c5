//! What a reader is given beside the file, and what it gives.

use crate::network::Network;
use crate::spelling::Quoted;
use crate::{Error, text};

/// How to read a network.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether a row that misses 1 by more than 2% is scaled instead of refused.
    pub rescale_rows: bool,
    /// In whose order the tables of an XDSL or UAI file are; by default, as the file shows.
    pub written_by: Option<Writer>,
    /// Whether the network is only a start for learning, so that a table may be absent and an
    /// entry may be the placeholder -1. Such entries share what is left of their row.
    pub is_start: bool,
    /// Whether noisy-MAX gates keep their links. Otherwise they become full tables, if those fit.
    pub keeps_gates: bool,
    /// The slices to which a dynamic network is unrolled; by default the file's number, or else 1.
    #[doc(hidden)]
    pub slices: Option<usize>,
    /// Whether `--previous` is given, so that a file's hints at time need no warning.
    #[doc(hidden)]
    pub has_previous: bool,
}

/// Who wrote a file, as far as that decides the order of its tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Writer {
    /// A tool that keeps to the format's own order.
    Standard,
    /// aGrUM or pyAgrum, whose XDSL and UAI have the first parent fastest.
    Agrum,
    /// pgmpy, whose `BAYES` UAI has the first variable of a scope fastest.
    Pgmpy,
}

impl Writer {
    /// The refusal of `--written-by` with this writer, for a file that shows another.
    pub(super) fn contradicted(self, shown: Self) -> Error {
        let cause = format!(
            "--written-by says {}, but the file shows {}",
            self.name(),
            shown.name()
        );
        Error::new(
            "table-order",
            cause,
            "leave the flag out, or pass --written-by standard",
        )
    }

    /// Its name after `--written-by`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Standard => "standard",
            Self::Agrum => "agrum",
            Self::Pgmpy => "pgmpy",
        }
    }
}

/// A network, and what its user should be told about the file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The network.
    pub network: Network,
    /// Diagnostics with the severity of a warning.
    pub warnings: Vec<Error>,
}

impl Loaded {
    pub(super) fn new(network: Network, mut warnings: Vec<Error>) -> Self {
        // One slice does not show the tables of later ones.
        let nodes = network
            .dynamic()
            .into_iter()
            .flat_map(|dynamic| &dynamic.nodes);
        let tables = network.factors().iter().map(|factor| &factor.values);
        let mut values = tables.chain(nodes.map(|node| &node.table.values)).flatten();
        if let Some(value) = values.find(|value| value.is_subnormal()) {
            let cause = format!("the entry {value:e} is so small that it keeps only a few digits");
            let remedy = "use entries of at least 1e-307 where their exact value matters";
            warnings.push(Error::new("bad-number", cause, remedy).into_warning());
        }
        let variables = network.variables().iter();
        let mut names = variables.flat_map(|v| std::iter::once(&v.name).chain(&v.states));
        if let Some(name) = names.find(|name| text::looks_garbled(name)) {
            let cause = format!(
                "the name {} looks garbled; text that is not Unicode is read as Latin-1",
                Quoted(name)
            );
            warnings.push(Error::new("encoding", cause, "save the file as UTF-8").into_warning());
        }
        Self { network, warnings }
    }
}
