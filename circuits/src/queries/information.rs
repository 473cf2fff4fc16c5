//! Mutual information, from a run for each state of one variable.

use std::f64::consts::LN_2;

use super::clamp::{can_clamp, one_hot, run_with_states};
use super::{Pass, needs};
use crate::engine::{Batch, Engine};
use crate::network::VariableId;
use crate::{Result, Wide, cancel};

/// What a pair of states adds, in nats, over the product of their posteriors. `ratio` is their joint
/// posterior over that product. The term `1 - ratio` sums to 0 over all pairs, and keeps each positive.
fn divergence(ratio: Wide, noise: f64) -> Wide {
    if ratio.is_zero() {
        Wide::ONE
    } else if (ratio - Wide::ONE).abs() <= noise.into() {
        Wide::ZERO
    } else {
        ratio * ratio.ln().into() - (ratio - Wide::ONE)
    }
}

/// The bits that `x` shares with each of the targets `others`, given the evidence. `pass` is from
/// [`super::evaluate`].
///
/// # Errors
/// The engine cannot clamp one of a pair and give pd of the other, the work is too large, or a run failed.
pub fn mutual_information(
    engine: &mut dyn Engine,
    pass: &Pass,
    x: VariableId,
    others: &[VariableId],
) -> Result<Vec<Wide>> {
    const PURPOSE: &str = "mutual information";
    for &y in others {
        needs::require_target(engine, y, PURPOSE)?;
    }
    if !can_clamp(engine, x) {
        if !engine.features().targets(x) || !others.iter().all(|&y| can_clamp(engine, y)) {
            return Err(needs::not_observable(engine.network(), x, PURPOSE));
        }
        let mirrored = |&y: &VariableId| Ok(mutual_information(engine, pass, y, &[x])?[0]);
        return others.iter().map(mirrored).collect();
    }
    let weights = pass.evidence.weights(engine.network(), x);
    let states = Vec::from_iter((0..weights.len()).filter(|&state| weights[state] > 0.0));
    needs::within_reach(
        engine,
        states.len(),
        PURPOSE,
        "name a variable with fewer states",
    )?;
    let (mut bits, noise) = (vec![Wide::ZERO; others.len()], needs::noise(engine));
    for states in states.chunks(Batch::usual_size(engine.network())) {
        cancel::check()?;
        let masks = Vec::from_iter(states.iter().map(|&state| one_hot(weights.len(), state)));
        for run in run_with_states(engine, &pass.evidence, x, &masks)? {
            let (network, of_x) = (engine.network(), run.val / pass.val);
            for (bits, &y) in bits.iter_mut().zip(others) {
                for (both, of_y) in run.joint(network, y).zip(pass.joint(network, y)) {
                    let apart = of_x * of_y;
                    if !apart.is_zero() {
                        *bits += apart / pass.val * divergence(both / apart, noise) / LN_2.into();
                    }
                }
            }
        }
    }
    Ok(bits)
}
