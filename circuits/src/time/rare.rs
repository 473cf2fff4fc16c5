//! Transitions that rounding can swallow.
//!
//! A rare move is harmless if common ones soon undo it. It adds up, and so does its rounding, where it
//! leaves a state that otherwise lasts. So this looks at how long whole steps take to change a variable,
//! wherever in the tables the small numbers stand, and however many moves they take.

use super::{Belief, Dynamic, Filter, Span};
use crate::compile::Search;
use crate::engine::Features;
use crate::network::{Network, VariableId};
use crate::{Result, Wide};

/// A transition is too rare if rounding comes to more than a hundredth of it.
const LEAST_ROUND_OFFS: f64 = 100.0;
/// With more joint states behind a variable, the least entry of its tables stands for its rarest move.
const MOST_JOINT_STATES: usize = 512;
/// The rows of all the matrices that are made for one variable, about.
const MOST_ROWS: usize = 2048;

/// A filter's slowest lasting change.
#[derive(Clone, Debug, PartialEq)]
pub struct RareTransition {
    pub variable: VariableId,
    /// In one step.
    pub probability: f64,
}

/// One over the steps for which the most lasting state lasts, of those that can be left for good.
///
/// The state that is left soonest is taken out, again and again, and the moves into it go on to where
/// it leads (the elimination of Grassmann, Taksar and Heyman, which subtracts nothing).
fn slowest_move(mut moves: Vec<Vec<f64>>) -> Option<f64> {
    // For each state that is left: the steps of one visit, with those in the states taken out.
    let mut steps = vec![1.0; moves.len()];
    let (mut left, mut slowest) = (Vec::from_iter(0..moves.len()), None::<f64>);
    loop {
        let leaving = |from: usize| -> f64 {
            let others = left.iter().filter(|&&to| to != from);
            others.map(|&to| moves[from][to]).sum()
        };
        let rates = left
            .iter()
            .map(|&state| (state, leaving(state) / steps[state]));
        let quickest = rates
            .filter(|&(_, rate)| rate > 0.0)
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((out, rate)) = quickest else {
            return slowest;
        };
        slowest = Some(slowest.map_or(rate, |slowest| slowest.min(rate)));
        let (total, onward) = (leaving(out), std::mem::take(&mut moves[out]));
        left.retain(|&state| state != out);
        for &from in &left {
            let share = moves[from][out] / total;
            steps[from] += share * steps[out];
            left.iter()
                .for_each(|&to| moves[from][to] += share * onward[to]);
        }
    }
}

/// The nodes that a node depends on, in any slice.
fn ancestors(dynamic: &Dynamic, id: VariableId) -> Vec<VariableId> {
    let (mut is_found, mut open) = (vec![false; dynamic.nodes.len()], vec![id]);
    while let Some(child) = open.pop() {
        let parents = dynamic
            .node(child)
            .table
            .parents
            .iter()
            .map(|parent| parent.id);
        open.extend(parents.filter(|id| !std::mem::replace(&mut is_found[id.index()], true)));
    }
    (0..)
        .map(VariableId)
        .zip(is_found)
        .filter_map(|(id, is)| is.then_some(id))
        .collect()
}

/// Findings that could hold for long: every combination for the `inputs` if those are few, and else
/// none and each alone.
fn contexts(filter: &Filter, inputs: &[VariableId], most: usize) -> Vec<Vec<f64>> {
    let network = filter.network();
    let choices = inputs
        .iter()
        .map(|&id| network.indicator_range(id).len() + 1);
    let combines = choices.fold(1, usize::saturating_mul) <= most;
    let mut all = vec![vec![1.0; filter.width()]];
    for &id in inputs {
        let (states, bases) = (
            network.indicator_range(id),
            if combines { all.len() } else { 1 },
        );
        for (base, state) in
            (0..bases).flat_map(|base| states.clone().map(move |state| (base, state)))
        {
            let mut findings = all[base].clone();
            states
                .clone()
                .for_each(|at| findings[at] = f64::from(at == state));
            all.push(findings);
        }
    }
    all
}

/// The slowest move of a node on a loop through time, together with its ancestors; `None` if they
/// have too many joint states.
fn by_steps(dynamic: &Dynamic, id: VariableId, inputs: Vec<VariableId>) -> Option<Option<f64>> {
    let roles = Features {
        observable: Some(inputs.clone()),
        targets: Some(vec![id]),
        ..Features::default()
    };
    let (network, features) = dynamic.step(&roles, None).ok()?;
    let size = Some(network.step()?.size(&network)).filter(|&size| size <= MOST_JOINT_STATES)?;
    let quick = Search {
        effort: 1,
        ..Search::default()
    };
    let mut filter = Filter::exact(network, &features, &quick, false).ok()?;
    let contexts = contexts(&filter, &inputs, MOST_ROWS / size);
    let matrix = |findings: Vec<f64>| {
        let row = |from| -> Result<Vec<f64>> {
            let mut belief = Belief(Vec::from_iter(
                (0..=size).map(|at| f64::from(at == from).into()),
            ));
            filter.step(&mut belief, &findings)?;
            let total: Wide = belief.0.iter().copied().sum();
            Ok(belief
                .0
                .iter()
                .map(|&weight| (weight / total).to_f64())
                .collect())
        };
        // A state that the findings rule out has no moves.
        Vec::from_iter(
            (0..size)
                .map(row)
                .map(|row| row.unwrap_or_else(|_| vec![0.0; size])),
        )
    };
    Some(
        contexts
            .into_iter()
            .map(matrix)
            .filter_map(slowest_move)
            .reduce(f64::min),
    )
}

impl RareTransition {
    /// That of a network that is a step, unless nothing in it lasts.
    pub fn slowest(network: &Network) -> Option<Self> {
        let (dynamic, step) = (network.dynamic()?, network.step()?);
        let mut carried =
            Vec::from_iter(step.carried.iter().map(|&id| (id, ancestors(dynamic, id))));
        // Only a node on a loop through time remembers. A cause comes before its effects.
        carried.retain(|(id, behind)| behind.contains(id));
        carried.sort_by_key(|(_, behind)| behind.len());
        let each = carried.into_iter().filter_map(|(variable, behind)| {
            let is_input = |id: &VariableId| {
                dynamic.node(*id).span == Span::EachSlice
                    && !ancestors(dynamic, *id).contains(&variable)
            };
            let inputs = behind.iter().copied().filter(is_input).collect();
            let probability = by_steps(dynamic, variable, inputs).unwrap_or_else(|| {
                let entries = behind.iter().flat_map(|&id| &dynamic.node(id).table.values);
                entries
                    .copied()
                    .filter(|&entry| entry > 0.0)
                    .reduce(f64::min)
            })?;
            Some(Self {
                variable,
                probability,
            })
        });
        let each = Vec::from_iter(each);
        let probability = each.iter().map(|one| one.probability).reduce(f64::min)?;
        // An effect sees its cause's move again, a little slower, and the cause is the one to name.
        let variable = each
            .iter()
            .find(|one| one.probability <= 4.0 * probability)?
            .variable;
        Some(Self {
            variable,
            probability,
        })
    }

    /// Whether a format with this unit round-off can swallow it.
    pub fn is_too_rare_for(&self, round_off: f64) -> bool {
        self.probability < LEAST_ROUND_OFFS * round_off
    }
}
