//! What decides the circuit of a network.

use std::path::PathBuf;

use valpd_circuits::Result;
use valpd_circuits::compile::Search;
use valpd_circuits::engine::Outputs;
use valpd_circuits::formats::{ReadOptions, Writer};
use valpd_circuits::network::Network;

use crate::gates::Gates;
use crate::named::variable_list;
use crate::source::read_options;

/// How the elimination order is found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SearchOptions {
    /// Eliminate these variables in this order, and do not search.
    pub order: Vec<String>,
    /// How long to search for a small circuit; time grows in proportion.
    pub effort: u32,
    /// Seeds the search.
    pub seed: u64,
}

impl Default for SearchOptions {
    fn default() -> Self {
        let Search { effort, seed, .. } = Search::default();
        Self {
            order: Vec::new(),
            effort,
            seed,
        }
    }
}

impl SearchOptions {
    pub(crate) fn resolve(&self, network: &Network) -> Result<Search> {
        let mut search = Search::default();
        search.order = variable_list(network, &self.order)?;
        search.effort = self.effort;
        search.seed = self.seed;
        Ok(search)
    }
}

/// The circuit flags. In a list of variables, an entry is a name, or names with commas between.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CircuitOptions {
    /// When a file is read, scale each table row to sum to 1, however far off it is.
    pub rescale_rows: bool,
    /// In whose order the tables of an XDSL or UAI file are; by default, as the file shows.
    pub written_by: Option<Writer>,
    /// The form of noisy-MAX gates; by default, as suits the request.
    pub gates: Option<Gates>,
    /// Unroll a dynamic network to so many slices. Without it, a core or C is a filter.
    pub slices: Option<usize>,
    /// Each `X=Y` says that Y is X one step earlier, and so makes a plain network dynamic.
    pub previous: Vec<String>,
    /// Each `X=x` sets X, and cuts it from its parents: the flag `--do`. In a filter it holds in every step.
    pub interventions: Vec<String>,
    /// A file of weights for the literals of a PSDD, an SDD or an NNF.
    pub literal_weights: Option<PathBuf>,
    /// In a filter, the least probability of a joint state that is possible; by default 2^-100.
    pub floor: Option<f64>,
    /// What each query gives.
    pub outputs: Outputs,
    /// Whether the tables can change; by default only with [`Outputs::All`].
    pub writable: Option<bool>,
    /// The variables that can carry evidence; all, if it is empty.
    pub observable: Vec<String>,
    /// Those of them that never lack a finding.
    pub always: Vec<String>,
    /// The variables whose posteriors are wanted; all, if it is empty.
    pub targets: Vec<String>,
    /// Whether the circuit divides, and so gives posteriors itself.
    pub posteriors: bool,
    /// Whether the circuit takes maxima, and so gives the most probable explanation alone.
    pub mpe: bool,
    /// How the elimination order is found.
    pub search: SearchOptions,
}

impl CircuitOptions {
    pub(crate) fn read_options(&self) -> ReadOptions {
        read_options(self.rescale_rows, self.written_by, &self.previous)
    }
}
