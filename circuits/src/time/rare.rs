//! Transitions that rounding can swallow.
//!
//! A rare move is harmless if common ones soon undo it. It adds up, and so does its rounding, where it
//! leads from one set of states that common moves never leave to another. So this looks at what a whole
//! step does to a variable, wherever in the tables the small number stands.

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

/// For each state, as bits, those that it reaches by the moves given, itself included.
struct Reach(Vec<Vec<u64>>);

impl Reach {
    fn new(count: usize, moves: impl Fn(usize, usize) -> bool) -> Self {
        let mut reach = Self(vec![vec![0; count.div_ceil(64)]; count]);
        for (from, bits) in reach.0.iter_mut().enumerate() {
            for to in (0..count).filter(|&to| to == from || moves(from, to)) {
                bits[to / 64] |= 1 << (to % 64);
            }
        }
        for via in 0..count {
            let onward = reach.0[via].clone();
            for bits in reach
                .0
                .iter_mut()
                .filter(|bits| bits[via / 64] >> (via % 64) & 1 == 1)
            {
                bits.iter_mut()
                    .zip(&onward)
                    .for_each(|(own, more)| *own |= more);
            }
        }
        reach
    }

    fn has(&self, from: usize, to: usize) -> bool {
        self.0[from][to / 64] >> (to % 64) & 1 == 1
    }
}

/// The least probability that must count as a move for no lasting set of states to lead to another.
fn slowest_move(rows: &[Vec<f64>]) -> Option<f64> {
    let count = rows.len();
    // Many small moves from one state make a common one together.
    let gathered = |(from, row): (usize, &Vec<f64>)| {
        let mut rising = Vec::from_iter((0..count).filter(|&to| to != from && row[to] > 0.0));
        rising.sort_by(|&a, &b| row[a].total_cmp(&row[b]));
        let (mut weights, mut sum) = (vec![0.0; count], 0.0);
        for equals in rising.chunk_by(|&a, &b| row[a] == row[b]) {
            sum += row[equals[0]] * equals.len() as f64;
            equals.iter().for_each(|&to| weights[to] = sum);
        }
        weights
    };
    let weights = Vec::from_iter(rows.iter().enumerate().map(gathered));
    let at_all = Reach::new(count, |from, to| weights[from][to] > 0.0);
    let is_needed = |rare: f64| {
        let common = Reach::new(count, |from, to| weights[from][to] > rare);
        let lasts =
            |&from: &usize| (0..count).all(|to| !common.has(from, to) || common.has(to, from));
        let lasting = Vec::from_iter((0..count).filter(lasts));
        let leads_on = |&from: &usize| {
            lasting
                .iter()
                .any(|&to| at_all.has(from, to) && !common.has(from, to))
        };
        lasting.iter().any(leads_on)
    };
    let mut levels = Vec::from_iter(
        weights
            .iter()
            .flatten()
            .copied()
            .filter(|&weight| weight > 0.0),
    );
    levels.sort_by(f64::total_cmp);
    levels
        .get(levels.partition_point(|&level| !is_needed(level)))
        .copied()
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
            .filter_map(|rows| slowest_move(&rows))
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
        // An effect sees its cause's move again, to within the sums above.
        each.reduce(|first, next| {
            if next.probability < first.probability / 2.0 {
                next
            } else {
                first
            }
        })
    }

    /// Whether a format with this unit round-off can swallow it.
    pub fn is_too_rare_for(&self, round_off: f64) -> bool {
        self.probability < LEAST_ROUND_OFFS * round_off
    }
}
