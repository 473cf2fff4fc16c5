//! Whether a request takes a network as dynamic, and in how many slices.

use std::sync::Arc;

use valpd_circuits::compile::Search;
use valpd_circuits::network::Network;
use valpd_circuits::number::Widths;
use valpd_circuits::time::{Dynamic, RareTransition, Twins};
use valpd_circuits::{Error, Result};
use valpd_hdlgen::Design;

use crate::circuit::CircuitOptions;
use crate::monitor::Monitor;
use crate::named::find_variable;

/// The network, made dynamic by `--previous` if that is given.
pub fn declared(network: Arc<Network>, previous: &[String]) -> Result<Arc<Network>> {
    if previous.is_empty() {
        return Ok(network);
    }
    // A dynamic network is refused, whatever the names.
    let texts = previous.iter().filter(|_| network.dynamic().is_none());
    let twins: Vec<_> = texts
        .map(|text| twins(&network, text))
        .collect::<Result<_>>()?;
    Ok(Dynamic::with_previous(&network, &twins)?.unroll(1)?.into())
}

/// The two variables in `X=Y`; either name may hold `=`.
fn twins(network: &Network, text: &str) -> Result<Twins> {
    let split = |(at, _): (usize, &str)| {
        Ok(Twins {
            later: find_variable(network, &text[..at])?,
            earlier: find_variable(network, &text[at + 1..])?,
        })
    };
    let (found, unknown): (Vec<_>, Vec<_>) =
        text.match_indices('=').map(split).partition(Result::is_ok);
    let (how, remedy) = match found.len() {
        0 => (
            "is not two variables",
            "write --previous X=Y, where Y is X one step earlier",
        ),
        _ => (
            "can be split into two variables in several ways",
            "rename one of them",
        ),
    };
    let refusal = Error::new("bad-previous", format!("{text:?} {how}"), remedy);
    match found.len() {
        0 | 1 => found
            .into_iter()
            .chain(unknown)
            .next()
            .unwrap_or(Err(refusal)),
        _ => Err(refusal),
    }
}

/// So many slices of a dynamic network, or its file's number. A plain network stays as it is.
pub fn in_slices(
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

/// A network as Python holds it, with the time that the flags give. If a dynamic one cannot have its
/// file's number of slices it has one, since it can still be filtered.
pub fn held(network: Arc<Network>, flags: &CircuitOptions) -> Result<Arc<Network>> {
    let network = declared(network, &flags.previous)?;
    let Some(mut dynamic) = network.dynamic().cloned() else {
        return (flags.slices).map_or(Ok(network), |_| Err(needs_dynamic("--slices")));
    };
    dynamic.slices = flags.slices.or(dynamic.slices);
    let unrolled = match dynamic.unroll(dynamic.slices.unwrap_or(1)) {
        Err(_) if flags.slices.is_none() => dynamic.unroll(1),
        unrolled => unrolled,
    };
    unrolled.map(Arc::new)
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

/// A step and an action have variables of their own, which no order names.
pub fn refuse_order(search: &Search) -> Result<()> {
    let cause =
        "a filter's step, or a circuit that gives an action, is eliminated in an order of its own";
    let refusal = Error::new(
        "order",
        cause,
        "leave out --order; or give --slices, and no decision among --targets",
    );
    search.order.as_ref().map_or(Ok(()), |_| Err(refusal))
}

/// Warns of a filter whose format rounds a transition away, and names one that would not.
pub fn warn_of_rare_transitions(design: &Design, monitor: &Monitor) {
    let (network, format) = (design.network(), design.figures().format);
    let Some(rare) = RareTransition::slowest(network) else {
        return;
    };
    let holds = |format: &Widths| !rare.is_too_rare_for(format.unit_round_off());
    if holds(&format) {
        return;
    }
    let mut longer =
        (format.fraction_bits()..).map_while(|bits| Widths::new(format.exponent_bits(), bits).ok());
    let remedy = match longer.find(holds) {
        Some(enough) => format!("`build --format {enough}` would do"),
        None => "no format would do, so take longer steps".to_owned(),
    };
    monitor.warn(format!(
        "{:?} has a transition of {:.1e} a step, which is too rare for {format}: where findings say little, its probability can stall or drift; {remedy}",
        network.variable(rare.variable).name, rare.probability
    ));
}
