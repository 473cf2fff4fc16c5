//! States and parameters by name. The texts are not yet safe for a terminal.

pub use valpd_circuits::names::{conditional, family, parameter, state};
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::queries::Row;

use crate::json::Json;

/// The keys `variable`, `given` and, for one entry, `state`.
pub fn keys<'a>(network: &'a Network, row: &Row, state: Option<usize>) -> Vec<(&'a str, Json<'a>)> {
    let name_of = |id, state: usize| Json::plain(network.variable(id).states[state].as_str());
    let given = row
        .given
        .iter()
        .map(|&(id, state)| (id, name_of(id, state)));
    let variable = network.variable(row.variable).name.as_str();
    let mut keys = vec![
        ("variable", Json::plain(variable)),
        ("given", Json::by_variable(network, given)),
    ];
    keys.extend(state.map(|state| ("state", name_of(row.variable, state))));
    keys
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
