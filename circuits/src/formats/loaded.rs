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
        let mut values = network.factors().iter().flat_map(|factor| &factor.values);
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
