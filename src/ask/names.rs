//! States and parameters by name. The texts are not yet safe for a terminal.

pub use valpd_circuits::names::{conditional, family, parameter, state};
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::queries::{Entry, Row};

use crate::json::Json;

/// A state's name.
pub fn name_of(network: &Network, id: VariableId, state: usize) -> Json<'_> {
    Json::plain(network.variable(id).states[state].as_str())
}

fn given<'a>(network: &'a Network, row: &Row) -> Json<'a> {
    let states = row.given.iter();
    Json::by_variable(
        network,
        states.map(|&(id, state)| (id, name_of(network, id, state))),
    )
}

/// The keys `variable`, `given`, for one entry `state`, and in a gate `link`.
pub fn keys<'a>(network: &'a Network, row: &Row, state: Option<usize>) -> Vec<(&'a str, Json<'a>)> {
    let variable = network.variable(row.variable).name.as_str();
    let mut keys = vec![
        ("variable", Json::plain(variable)),
        ("given", given(network, row)),
    ];
    keys.extend(state.map(|state| ("state", name_of(network, row.variable, state))));
    keys.extend(row.is_link.then(|| ("link", Json::plain(true))));
    keys
}

/// The key `links`, if there are gates: for each, what every row of its parameters is given.
pub fn links(network: &Network) -> Option<(&'static str, Json<'_>)> {
    let rows = |&gate: &VariableId| {
        let starts = network
            .parameter_range(gate.index())
            .step_by(network.variable(gate).states.len());
        let givens = starts.map(|start| given(network, &Entry::of(network, start).row));
        (gate, Json::List(givens.collect()))
    };
    let gates = network.gates();
    (!gates.is_empty()).then(|| ("links", Json::by_variable(network, gates.iter().map(rows))))
}

/// Whether this is the second entry of a row of two, which only mirrors the first.
pub fn is_mirror(network: &Network, parameter: usize) -> bool {
    let (factor, position) = network.parameter_owner(parameter);
    network.variables()[factor].states.len() == 2 && position % 2 == 1
}

/// Whether this is the second of two states, whose derivatives only mirror the first's.
pub fn is_mirror_state(network: &Network, (id, state): (VariableId, usize)) -> bool {
    network.variable(id).states.len() == 2 && state == 1
}
