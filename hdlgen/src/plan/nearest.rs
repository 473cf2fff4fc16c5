//! Chooses the PEs, lanes and interleave that the user left open.

use rayon::prelude::*;
use valpd_circuits::Result;

use super::space::{LARGE_OPS, PES};
use super::{Goal, Options, Plan, Planner, Shape};
use crate::ProgramMemory;
use crate::targets::{Resources, Room};

/// Without a goal, fewer PEs are taken if a query needs at most this many times the cycles.
const NEAR_THE_BEST: f64 = 1.1;
/// The banks of many PEs fill unevenly, and so take up to this many times the block RAM of one.
const MOST_SAVED_BY_FEWER_PES: f64 = 1.6;

/// The chosen plan or, if none fits, the one that comes nearest.
pub(super) fn nearest(planner: &Planner, options: &Options) -> Result<Plan> {
    match options.goal {
        Some(goal) => for_goal(planner, options, goal),
        None => by_default(planner, options),
    }
}

pub(super) fn room(options: &Options, plan: &Plan) -> Room {
    options.target().room(&plan.figures.estimate)
}

/// Orders plans by their room, and those that do not fit by how far they are over.
fn misfit(options: &Options, plan: &Plan) -> (Room, usize) {
    let shortfalls = options.target().shortfalls(&plan.figures.estimate);
    let per_mille = shortfalls
        .iter()
        .map(|short| 1000 * short.needed / short.available);
    (room(options, plan), per_mille.max().unwrap_or(0))
}

/// Whether the values alone exceed the block RAMs by more than fewer PEs could save.
fn lacks_far_too_much_memory(options: &Options, plan: &Plan) -> bool {
    let most = |limits: Resources| limits.brams as f64 * MOST_SAVED_BY_FEWER_PES;
    !options.program_memory.is_block()
        && (options.target().limits)
            .is_some_and(|limits| plan.figures.estimate.brams as f64 > most(limits))
}

fn for_goal(planner: &Planner, options: &Options, goal: Goal) -> Result<Plan> {
    // Lanes and interleave buy nothing but throughput.
    let mut narrowed = options.clone();
    if goal != Goal::Throughput {
        narrowed.lanes.get_or_insert(1);
        narrowed.interleave.get_or_insert(1);
    }
    let all_pes = options
        .pes
        .map_or_else(|| planner.usual_pes(), |pes| vec![pes]);
    let interleaves =
        (narrowed.interleave).map_or_else(|| planner.usual_interleaves(), |one| vec![one]);
    let pairs: Vec<_> = (all_pes.iter())
        .flat_map(|&pes| interleaves.iter().map(move |&interleave| (pes, interleave)))
        .collect();
    let outcomes: Vec<_> = pairs
        .into_par_iter()
        .map(|(pes, interleave)| planner.plan_lanes(&narrowed, pes, interleave))
        .collect();
    // A stated capacity or error bound may rule out some shapes, and leave others.
    let plans: Vec<&Plan> = outcomes.iter().flatten().flatten().collect();
    let used = Vec::from_iter(
        plans
            .iter()
            .map(|plan| planner.as_used(options, &plan.figures)),
    );
    let figures = Vec::from_iter(&used);
    let best = goal.best(options.target(), &figures).map(|at| plans[at]);
    match best.or_else(|| plans.into_iter().min_by_key(|plan| misfit(options, plan))) {
        Some(plan) => Ok(plan.clone()),
        None => by_default(planner, options),
    }
}

/// Walks down from the most PEs, until fewer would be clearly slower and no better a fit.
fn by_default(planner: &Planner, options: &Options) -> Result<Plan> {
    let (lanes, interleave) = (options.lanes.unwrap_or(1), options.interleave.unwrap_or(1));
    let plan = |pes| {
        planner.plan(
            options,
            Shape {
                pes,
                lanes,
                interleave,
            },
        )
    };
    if let Some(pes) = options.pes {
        return plan(pes);
    }
    // A loadable core is for networks that are not known yet, so this one's latency says little.
    let is_loadable = options.loadable.is_some();
    let loadable_pes = options.target().family.record().loadable.pes;
    let most_pes = match options.program_memory {
        _ if is_loadable => loadable_pes,
        // A word of the SPRAMs seldom has room for more.
        ProgramMemory::Spram => 1,
        _ => 8,
    };
    let ops = planner.compiled().circuit.ops();
    // A filter comes with its named ports, which the estimate leaves out, into a design of the user's.
    let is_crowded = |plan: &Plan| {
        let takes_half = |limits: Resources| 2 * plan.figures.estimate.luts > limits.luts;
        planner.beliefs(options, lanes).is_some() && options.target().limits.is_some_and(takes_half)
    };
    let misfit = |plan: &Plan| (misfit(options, plan), is_crowded(plan));
    let mut chosen = plan(most_pes)?;
    let mut least_cycles = chosen.figures.latency_cycles;
    for pes in PES.into_iter().rev().filter(|&pes| pes < most_pes) {
        let is_near = |cycles: usize| cycles as f64 <= NEAR_THE_BEST * least_cycles as f64;
        let has_room = room(options, &chosen) == Room::Ample && !is_crowded(&chosen);
        if has_room && (is_loadable || ops > LARGE_OPS || !is_near(ops / pes)) {
            break;
        }
        if ops > LARGE_OPS && lacks_far_too_much_memory(options, &chosen) {
            break;
        }
        let Ok(fewer) = plan(pes) else { break };
        let cycles = fewer.figures.latency_cycles;
        if misfit(&fewer) < misfit(&chosen) {
            (chosen, least_cycles) = (fewer, cycles);
        } else if misfit(&fewer) == misfit(&chosen) && is_near(cycles) {
            (chosen, least_cycles) = (fewer, cycles.min(least_cycles));
        } else if has_room {
            break;
        }
    }
    Ok(chosen)
}
