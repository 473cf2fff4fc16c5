//! The limits on what is read. `docs/reference/formats.md` states them.

use crate::{Error, Fault};

/// Bytes of a network file, and of its text once unpacked.
pub(super) const FILE_BYTES: u64 = 256 << 20;
/// Levels of brackets or XML elements.
pub(super) const NESTING: usize = 256;
/// Entries of one table, and of all tables together.
pub(super) const TABLE_ENTRIES: usize = crate::network::MOST_TABLE_ENTRIES;
/// States of all variables together.
pub(super) const STATES: usize = 1 << 22;
/// Names, rows and attributes: each costs far more memory than its text.
pub(super) const ITEMS: usize = 1 << 23;
/// XML elements, attributes and texts.
pub(super) const XML_ITEMS: usize = 1 << 22;
/// Nodes of an imported circuit.
pub(super) const CIRCUIT_NODES: usize = 1 << 24;
/// Variables of a circuit of literals.
pub(super) const CIRCUIT_VARIABLES: usize = 1 << 20;
/// Runs of neighbouring variables that smoothing handles, over all edges.
pub(super) const SMOOTHING_RUNS: usize = 1 << 26;

pub(super) fn exceeded(what: &str, limit: usize) -> Error {
    Error::of(
        Fault::TooLarge,
        format!("{what} than the limit of {limit}"),
        "check that the file is not damaged, or make the network smaller",
    )
}

pub(super) fn too_deep() -> Error {
    exceeded("the nesting is deeper", NESTING)
}

pub(super) fn too_many_entries() -> Error {
    exceeded("the tables have more entries", TABLE_ENTRIES)
}

pub(super) fn too_many_names() -> Error {
    exceeded("the file has more names", ITEMS)
}

pub(super) fn too_many_states() -> Error {
    exceeded("the variables have more states", STATES)
}

pub(super) fn too_many_nodes() -> Error {
    exceeded("the circuit has more nodes", CIRCUIT_NODES)
}
