//! Many cases, from a file or from memory.

use std::path::PathBuf;
use std::sync::Arc;

use valpd_circuits::Result;
use valpd_circuits::cases::{CaseOptions, CaseReader, CaseTable, Steps};
use valpd_circuits::engine::{Batch, Features};
use valpd_circuits::learning;
use valpd_circuits::network::Network;

use crate::monitor::Monitor;

/// Cases to answer or to learn from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Cases {
    /// A CSV file, which is never held whole. A case's row is its line there.
    File(PathBuf),
    /// The indicators of each case. Rows count from 1.
    Batch(Arc<Batch>),
    /// A data frame's columns. Rows count from 1.
    #[doc(hidden)]
    Table(Arc<CaseTable>),
}

impl Cases {
    /// The rows as the steps of sequences, under the plain names of `network`.
    pub(crate) fn steps<'a>(
        &'a self,
        network: &'a Network,
        options: &CaseOptions,
    ) -> Result<Steps<'a>> {
        match self {
            Self::File(path) => Steps::of_file(path, network, options),
            Self::Batch(batch) => Steps::of_batch(batch, network, options),
            Self::Table(table) => Steps::of_table(table, network, options),
        }
    }

    /// Calls `visit` with each batch and its rows, in order, up to the first malformed row.
    pub(crate) fn visit_in_order(
        &self,
        network: &Network,
        options: &CaseOptions,
        monitor: &Monitor,
        visit: &mut dyn FnMut(&Batch, &[u64]) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::File(path) => {
                let mut reader = CaseReader::open_with(path, network, options)?;
                let (mut batch, mut rows) = (Batch::new(network), Vec::new());
                loop {
                    reader.read_batch(Batch::usual_size(network), &mut batch, &mut rows)?;
                    if rows.is_empty() {
                        monitor.diagnose(reader.warnings());
                        return Ok(());
                    }
                    visit(&batch, &rows)?;
                }
            }
            Self::Batch(all) => {
                learning::Cases::for_each_batch(&mut Pieces::new(network, all)?, visit)
            }
            Self::Table(table) => {
                let cases = table.read(network, options)?;
                monitor.diagnose(&cases.warnings);
                cases.visit_in_order(visit)
            }
        }
    }
}

impl From<PathBuf> for Cases {
    fn from(path: PathBuf) -> Self {
        Self::File(path)
    }
}

impl From<Batch> for Cases {
    fn from(batch: Batch) -> Self {
        Self::Batch(batch.into())
    }
}

/// Cases in memory, in pieces that bound the memory of their answers.
pub struct Pieces<'a> {
    network: &'a Network,
    all: &'a Batch,
}

impl<'a> Pieces<'a> {
    /// Checks that the cases are for this network.
    pub fn new(network: &'a Network, all: &'a Batch) -> Result<Self> {
        Features::default().check_batch(network, all)?;
        Ok(Self { network, all })
    }

    /// Each piece, with its rows.
    pub fn iter(&self) -> impl Iterator<Item = (Batch, Vec<u64>)> {
        let size = Batch::usual_size(self.network);
        (0..self.all.len()).step_by(size).map(move |start| {
            let cases = start..self.all.len().min(start + size);
            let mut piece = Batch::new(self.network);
            for case in cases.clone() {
                piece.push(self.all.case(case));
            }
            (piece, cases.map(|case| case as u64 + 1).collect())
        })
    }
}

impl learning::Cases for Pieces<'_> {
    fn for_each_batch(
        &mut self,
        visit: &mut dyn FnMut(&Batch, &[u64]) -> Result<()>,
    ) -> Result<()> {
        self.iter()
            .try_for_each(|(piece, rows)| visit(&piece, &rows))
    }
}
