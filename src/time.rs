//! Whether a request takes a network as dynamic, and in how many slices.

use std::sync::Arc;

use valpd_circuits::compile::Search;
use valpd_circuits::network::Network;
use valpd_circuits::number::Widths;
use valpd_circuits::time::RareTransition;
use valpd_circuits::{Error, Result};
use valpd_hdlgen::Design;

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

/// Warns of a filter whose format rounds a transition away, and names one that would not.
pub fn warn_of_rare_transitions(design: &Design, monitor: &Monitor) {
    let (network, format) = (design.network(), design.figures().format);
    let too_rare = |format: Widths| RareTransition::find(network, format.unit_round_off());
    let Some(RareTransition {
        variable,
        probability,
    }) = too_rare(format)
    else {
        return;
    };
    let mut longer =
        (format.fraction_bits()..).map_while(|bits| Widths::new(format.exponent_bits(), bits).ok());
    let remedy = match longer.find(|&format| too_rare(format).is_none()) {
        Some(enough) => format!("`build --format {enough}` would do"),
        None => "no format would do, so take longer steps".to_owned(),
    };
    monitor.warn(format!(
        "{:?} has a transition of {probability:.1e} a step, which is too rare for {format}: where findings say little, its probability can stall or drift; {remedy}",
        network.variable(variable).name
    ));
}
