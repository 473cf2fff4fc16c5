//! The joint posterior of several variables: one is read from pd, and the others are clamped.

use super::pass::run_all;
use super::{Pass, joint_states, needs};
use crate::engine::{Batch, Engine};
use crate::network::{VariableId, table_size};
use crate::{Error, Fault, Result, Wide, cancel};

const MOST_JOINT_STATES: usize = 1 << 20;
/// JSON readers limit the depth of nesting.
const MOST_VARIABLES: usize = 64;

/// The variable whose states one run gives at once: one that cannot be clamped, or else the largest.
fn read_from_pd(engine: &dyn Engine, ids: &[VariableId]) -> Option<VariableId> {
    let (network, features) = (engine.network(), engine.features());
    let targets = ids.iter().copied().filter(|&id| features.targets(id));
    targets.max_by_key(|&id| (!features.observes(id), network.variable(id).states.len()))
}

/// The number of joint states of some variables, if [`joint`] can list them.
///
/// # Errors
/// A variable is named twice or cannot be clamped, or the list or its work is too large.
pub fn joint_size(engine: &dyn Engine, ids: &[VariableId]) -> Result<usize> {
    let network = engine.network();
    needs::distinct(network, ids)?;
    let size = table_size(network.variables(), ids);
    if size > MOST_JOINT_STATES || ids.len() > MOST_VARIABLES {
        let cause = format!(
            "the joint states of these {} variables are too many to list: the limits are {MOST_JOINT_STATES} states and {MOST_VARIABLES} variables",
            ids.len()
        );
        let remedy = "name fewer variables, ask for their likeliest state with --map, or draw from them with `valpd sample`";
        return Err(Error::of(Fault::TooLarge, cause, remedy));
    }
    let read = read_from_pd(engine, ids);
    let is_stuck = |&&id: &&VariableId| Some(id) != read && !engine.features().observes(id);
    if let Some(&id) = ids.iter().find(is_stuck) {
        return Err(needs::not_observable(network, id, "a joint state"));
    }
    let runs = size / read.map_or(1, |id| network.variable(id).states.len());
    needs::within_reach(engine, runs, "this joint posterior", "name fewer variables")?;
    Ok(size)
}

/// The posterior of each joint state, with the last variable fastest. `pass` is from
/// [`super::evaluate`].
///
/// # Errors
/// As [`joint_size`], or a run failed.
pub fn joint(engine: &mut dyn Engine, pass: &Pass, ids: &[VariableId]) -> Result<Vec<Wide>> {
    let mut table = vec![Wide::ZERO; joint_size(engine, ids)?];
    let read = read_from_pd(engine, ids);
    // The variable that is read has `width` states, which lie `stride` apart.
    let at = ids.iter().position(|&id| Some(id) == read);
    let size = |ids| table_size(engine.network().variables(), ids);
    let (width, stride) = at.map_or((1, 1), |at| (size(&ids[at..=at]), size(&ids[at + 1..])));
    let starts = Vec::from_iter((0..table.len()).filter(|start| start / stride % width == 0));
    for starts in starts.chunks(Batch::usual_size(engine.network())) {
        cancel::check()?;
        let network = engine.network();
        let clamped = |&start: &usize| {
            let mut case = pass.evidence.clone();
            let mut states = joint_states(network, ids, start).into_iter();
            let is_possible = states.all(|(id, state)| {
                Some(id) == read || case.narrow(network, id, |other| other == state)
            });
            is_possible.then_some((start, case))
        };
        let (starts, cases): (Vec<_>, Vec<_>) = starts.iter().filter_map(clamped).unzip();
        if cases.is_empty() {
            continue;
        }
        for (start, run) in starts.into_iter().zip(run_all(engine, cases)?) {
            let Some(id) = read else {
                table[start] = run.val / pass.val;
                continue;
            };
            for (state, joint) in run.joint(engine.network(), id).enumerate() {
                table[start + state * stride] = joint / pass.val;
            }
        }
    }
    Ok(table)
}
