//! Numbers by variable and state, for people.

use valpd_circuits::Wide;
use valpd_circuits::evidence::Evidence;
use valpd_circuits::network::{Network, VariableId};

use super::table::Table;
use crate::text::{number, probability};

/// A variable's name, and then each state with its text.
fn cells(network: &Network, id: VariableId, texts: impl Iterator<Item = String>) -> Vec<String> {
    let variable = network.variable(id);
    let states = variable.states.iter().zip(texts);
    let states = states.flat_map(|(state, text)| [format!("{state}:"), text]);
    [variable.name.clone()].into_iter().chain(states).collect()
}

/// A line for each variable, with a number for each of its states.
pub fn by_state<'a>(
    network: &Network,
    rows: impl IntoIterator<Item = (VariableId, &'a [Wide])>,
    format: fn(Wide) -> String,
) -> Table {
    let mut table = Table::default();
    for (id, values) in rows {
        table.row(cells(network, id, values.iter().copied().map(format)));
    }
    table
}

/// A line for each of `ids` that is not observed, from a posterior for every indicator.
pub fn marginals(
    network: &Network,
    evidence: &Evidence,
    ids: &[VariableId],
    posteriors: &[Wide],
) -> Table {
    let open = ids
        .iter()
        .filter(|&&id| evidence.observed_state(network, id).is_none());
    let rows = open.map(|&id| (id, &posteriors[network.indicator_range(id)]));
    by_state(network, rows, probability)
}

/// A table whose first row is the findings.
pub fn findings(network: &Network, evidence: &Evidence) -> Table {
    let findings = evidence.findings(network);
    let findings = if findings.is_empty() {
        "none".into()
    } else {
        findings.join("  ")
    };
    Table::with_header(["evidence", &findings])
}

/// The findings and their probability.
pub fn pr_evidence(network: &Network, evidence: &Evidence, val: Wide) -> Table {
    let label = if network.is_bayesian() {
        "Pr(e)"
    } else {
        "Z(e)"
    };
    let mut table = findings(network, evidence);
    // Adding 0 turns the -0 of a logarithm that rounds to nothing into 0.
    let ln = (val.ln() * 1e4).round() / 1e4 + 0.0;
    table.row([label, &format!("{}  (ln {ln:.4})", number(val))]);
    table
}
