//! Whether a request takes a noisy-MAX gate as its links or as its full table.

use std::sync::Arc;

use valpd_circuits::network::Network;
use valpd_circuits::{Error, Result};

use crate::monitor::Monitor;
use crate::text::some_names;

/// Unless asked otherwise, the parameters of a gate with no more entries are those of its table, as
/// scripts may expect.
const MOST_ENTRIES_OF_A_SMALL_GATE: usize = 1024;

/// What the parameters of a noisy-MAX gate are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gates {
    /// What each parent alone does, and the leak.
    Links,
    /// The entries of its full table.
    Tables,
}

/// What a request does with the network.
#[derive(Clone, Copy, Debug)]
pub enum Purpose {
    /// Probabilities alone, which are the same either way.
    Inference,
    /// It names, lists or changes parameters.
    Parameters,
    /// This flag cannot do without full tables.
    Tables(&'static str),
    /// Both of the last two.
    ParametersOfTables(&'static str),
}

/// The network, with each gate in the form that suits.
pub fn shape(
    network: Arc<Network>,
    wanted: Option<Gates>,
    purpose: Purpose,
    monitor: &Monitor,
) -> Result<Arc<Network>> {
    if network.gates().is_empty() {
        return Ok(network);
    }
    let needs_tables = wanted == Some(Gates::Tables)
        || matches!(purpose, Purpose::Tables(_) | Purpose::ParametersOfTables(_));
    let takes_table = |gate| match (purpose, wanted) {
        _ if needs_tables => true,
        (Purpose::Parameters, None) => {
            network.table_size(gate) <= MOST_ENTRIES_OF_A_SMALL_GATE
                || !network.links_are_cheaper(gate)
        }
        (_, None) => !network.links_are_cheaper(gate),
        _ => false,
    };
    let refusal = |error: Error| match purpose {
        Purpose::Tables(flag) | Purpose::ParametersOfTables(flag) => {
            error.prefaced(&format!("{flag} needs full tables, but "))
        }
        _ => Error::new(error.code(), error.to_string(), "use --gates links"),
    };
    let mut shaped = network.with_precise_tables(takes_table).map_err(refusal)?;
    if needs_tables && !shaped.gates().is_empty() {
        let imprecise = some_names(&network, shaped.gates());
        shaped = shaped.with_tables(|_| true).map_err(refusal)?;
        monitor.warn(format!(
            "the full table of the noisy-MAX gate {imprecise} has entries below 2.2e-308, which keep few digits, so answers that rest on them are imprecise"
        ));
    }
    let (links, tables): (Vec<_>, Vec<_>) =
        network.gates().iter().partition(|&&id| shaped.is_gate(id));
    match (purpose, wanted) {
        (Purpose::Tables(flag) | Purpose::ParametersOfTables(flag), Some(Gates::Links)) => {
            monitor.warn(format!(
                "{flag} needs full tables, so --gates links is not followed"
            ));
        }
        (Purpose::ParametersOfTables(flag), None) => monitor.note(format!(
            "note: with {flag}, the parameters of the noisy-MAX gate {} are the entries of its full table",
            some_names(&network, &tables)
        )),
        (Purpose::Parameters, None) => {
            if !tables.is_empty() {
                monitor.note(format!(
                    "note: the parameters of the noisy-MAX gate {} are the entries of its full table, which need not stay a gate; --gates links takes its link parameters",
                    some_names(&network, &tables)
                ));
            }
            if !links.is_empty() {
                monitor.note(format!(
                    "note: the parameters of the noisy-MAX gate {} are its links: a row for each state of each parent, and the leak",
                    some_names(&network, &links)
                ));
            }
        }
        _ => {}
    }
    Ok(shaped.into())
}
