//! What is known before the cases: pseudo-counts, and tables that stay.

use std::ops::Range;

use super::Options;
use super::sharing::Sharing;
use super::sweep::Sweep;
use crate::Wide;
use crate::network::{Network, VariableId};
use crate::queries::tables::free_rows;

pub(super) struct Prior {
    /// The rows that learning may change.
    pub rows: Vec<Range<usize>>,
    /// A pseudo-count for each parameter.
    pub counts: Vec<Wide>,
    /// The parameters of the rows that no case reaches, unless those stay as they are.
    pub unseen: Option<Vec<f64>>,
}

impl Prior {
    pub fn new(network: &Network, sharing: &Sharing, options: &Options) -> Self {
        let is_free = |row: &Range<usize>| {
            let table = network.parameter_owner(row.start).0;
            !options
                .fixed
                .contains(&sharing.node(VariableId(table as u32)))
        };
        let rows = Vec::from_iter(free_rows(network).filter(is_free));
        let mut own = network.parameters();
        let mut counts = vec![Wide::ZERO; own.len()];
        for row in &rows {
            let even = Wide::from(options.bdeu) / (network.block_of(row.start).len() as f64).into();
            for at in row.clone() {
                let experience = Wide::from(options.experience) * own[at].into();
                counts[at] = Wide::from(options.prior) + even + experience;
            }
            if options.bdeu > 0.0 {
                let total: Wide = counts[row.clone()].iter().copied().sum();
                (row.clone()).for_each(|at| own[at] = (counts[at] / total).to_f64());
            }
        }
        let unseen = (options.bdeu > 0.0 || options.experience > 0.0).then_some(own);
        Self {
            rows,
            counts,
            unseen,
        }
    }

    /// What the steps maximise. A shared parameter counts once.
    pub fn log_posterior(&self, sharing: &Sharing, sweep: &Sweep) -> f64 {
        let own = (0..self.counts.len()).filter(|&at| sharing.is_original(at));
        let log = |at: usize| sweep.parameters[at].max(f64::MIN_POSITIVE).ln();
        let logs: Wide = own.map(|at| self.counts[at] * log(at).into()).sum();
        sweep.log_likelihood + logs.to_f64()
    }
}
