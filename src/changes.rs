//! The flags that change a model once it is read: `--literal-weights` and `--do`.

use std::path::Path;
use std::sync::Arc;

use valpd_circuits::Result;
use valpd_circuits::evidence::parse_finding;
use valpd_circuits::formats::read_literal_weights;
use valpd_circuits::network::{Network, VariableId};

use crate::monitor::Monitor;

/// The circuit, with the weights of a file if one is given.
pub fn weighted(
    network: Arc<Network>,
    weights: Option<&Path>,
    monitor: &Monitor,
) -> Result<Arc<Network>> {
    let Some(path) = weights else {
        return Ok(network);
    };
    let loaded = read_literal_weights(&network, path)?;
    monitor.diagnose(&loaded.warnings);
    Ok(loaded.network.into())
}

/// The uses of `--do` that a design has, with newer ones in place of those for the same variables.
pub fn overridden(names: &Network, stored: &[String], newer: &[String]) -> Vec<String> {
    let variable = |text: &String| Some(parse_finding(names, text).ok()?.0);
    let replaced = Vec::from_iter(newer.iter().filter_map(variable));
    let stays = |text: &&String| variable(text).is_none_or(|id| !replaced.contains(&id));
    stored.iter().filter(stays).chain(newer).cloned().collect()
}

fn settings(names: &Network, texts: &[String]) -> Result<Vec<(VariableId, usize)>> {
    texts
        .iter()
        .map(|text| parse_finding(names, text))
        .collect()
}

/// A plain or unrolled network, with each `X=x` set.
pub fn intervened(network: Arc<Network>, texts: &[String]) -> Result<Arc<Network>> {
    match texts {
        [] => Ok(network),
        _ => network
            .intervened(&settings(&network, texts)?)
            .map(Arc::new),
    }
}

/// A network that is to be filtered, with each `X=x` set in every step.
pub fn intervened_in_time(network: Arc<Network>, texts: &[String]) -> Result<Arc<Network>> {
    let Some(dynamic) = network.dynamic().filter(|_| !texts.is_empty()) else {
        return Ok(network);
    };
    let cut = dynamic.intervened(&settings(&dynamic.plain()?, texts)?)?;
    cut.unroll(1).map(Arc::new)
}
