//! Whether a request takes a network as dynamic, and in how many slices.

use std::sync::Arc;

use valpd_circuits::compile::Search;
use valpd_circuits::network::Network;
use valpd_circuits::{Error, Result};

use crate::monitor::Monitor;

/// The network, made dynamic by `--previous` if that is given.
pub fn declared(network: Arc<Network>, previous: &[String]) -> Result<Arc<Network>> {
    assert!(previous.is_empty(), "TODO");
    Ok(network)
}

/// So many slices of a dynamic network, or its file's number. A plain network stays as it is.
pub fn unrolled(
    network: Arc<Network>,
    slices: Option<usize>,
    monitor: &Monitor,
) -> Result<Arc<Network>> {
    let Some(dynamic) = network.dynamic() else {
        return slices.map_or(Ok(network), |_| Err(needs_dynamic("--slices")));
    };
    let slices = slices.or(dynamic.slices).unwrap_or_else(|| {
        monitor.note(
            "note: the network states no number of slices, so it has one; --slices gives more",
        );
        1
    });
    Ok(dynamic.unroll(slices)?.into())
}

/// The refusal of a plain network for `what`.
pub fn needs_dynamic(what: &str) -> Error {
    let cause = format!("{what} needs a dynamic network, and this one is plain");
    let remedy = "say with --previous X=Y which variable Y is X one step earlier";
    Error::new("needs-dynamic", cause, remedy)
}

/// The refusal of a flag that only a filter can use.
pub fn needs_filter(flag: &str) -> Error {
    let cause = format!("{flag} is for a filter, and this network is plain or unrolled");
    let remedy = format!("leave out {flag}, or give a dynamic network without --slices");
    Error::new("needs-filter", cause, remedy)
}

/// A step has variables of its own, which no order names.
pub fn refuse_order(search: &Search) -> Result<()> {
    let cause = "a filter's step is eliminated in an order of its own";
    let refusal = Error::new("order", cause, "leave out --order, or give --slices");
    search.order.as_ref().map_or(Ok(()), |_| Err(refusal))
}
