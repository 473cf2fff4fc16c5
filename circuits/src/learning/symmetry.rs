//! Hidden states that the tables do not tell apart, and random starts that do.
//!
//! Where two states of a hidden variable give its children the same rows, both get the same update.
//! So do two hidden variables that can change places. The steps then stop on a saddle, not on a maximum.

use std::collections::{BTreeSet, HashMap};
use std::iter::zip;
use std::ops::Range;

use super::coverage::Coverage;
use super::prior::Prior;
use super::sweep::Sweep;
use crate::network::{Network, VariableId};
use crate::queries::tables::free_rows;

/// Entries this close are alike. The steps part them too slowly for the test of convergence.
const ALIKE: f64 = 2e-2;
/// An entry that learning moved by less was not taught by any case.
const UNMOVED: f64 = 1e-9;
/// A random entry is at least this share of the largest, which keeps a core in its range.
const LEAST_SHARE: f64 = 0.1;

/// A child's table or link, as one parent sees it.
struct Effect {
    child: VariableId,
    parameters: Range<usize>,
    /// The distance there between the parent's states.
    step: usize,
}

fn are_alike(x: f64, y: f64) -> bool {
    (x - y).abs() <= ALIKE * x.max(y)
}

/// For each variable, its effects on the children that matter, in their order.
fn effects(network: &Network, is_relevant: &[bool]) -> Vec<Vec<Effect>> {
    let width = |id: VariableId| network.variable(id).states.len();
    let mut effects = Vec::from_iter(is_relevant.iter().map(|_| Vec::new()));
    for child in network.ids().filter(|id| is_relevant[id.index()]) {
        let mut add = |parent: VariableId, parameters, step| {
            effects[parent.index()].push(Effect {
                child,
                parameters,
                step,
            });
        };
        let mut step = width(child);
        if network.is_gate(child) {
            for link in network.links(child) {
                if let Some(cause) = link.cause {
                    add(cause, link.parameters, step);
                }
            }
            continue;
        }
        for &parent in parents(network, child).iter().rev() {
            add(parent, network.parameter_range(child.index()), step);
            step *= width(parent);
        }
    }
    effects
}

fn parents(network: &Network, id: VariableId) -> &[VariableId] {
    let scope = &network.factors()[id.index()].scope;
    &scope[..scope.len() - 1]
}

/// Whether two possible states of a variable have the same effects.
fn has_alike_states(network: &Network, sweep: &Sweep, id: VariableId, effects: &[Effect]) -> bool {
    let (states, own) = (
        network.variable(id).states.len(),
        network.parameter_range(id.index()),
    );
    let occurs = |&state: &usize| {
        (own.clone().skip(state).step_by(states)).any(|p| !sweep.count(p).is_zero())
    };
    let act_alike = |a: usize, b: usize| {
        effects.iter().all(|effect| {
            let (table, step) = (&sweep.parameters[effect.parameters.clone()], effect.step);
            table.chunks(step * states).all(|block| {
                let mut pairs = block[a * step..][..step].iter().zip(&block[b * step..]);
                pairs.all(|(&x, &y)| are_alike(x, y))
            })
        })
    };
    let possible: Vec<usize> = (0..states).filter(occurs).collect();
    (0..possible.len()).any(|i| possible[..i].iter().any(|&a| act_alike(a, possible[i])))
}

/// Whether a child is the same when two parents, each of so many states, change places.
fn can_swap(parameters: &[f64], states: usize, a: &Effect, b: &Effect) -> bool {
    let [of_a, of_b] = [a, b].map(|effect| &parameters[effect.parameters.clone()]);
    of_a.iter().enumerate().all(|(entry, &value)| {
        let (x, y) = (entry / a.step % states, entry / b.step % states);
        let swapped = match a.parameters == b.parameters {
            true => entry + y * a.step + x * b.step - x * a.step - y * b.step,
            // Each has a link of its own.
            false => entry,
        };
        are_alike(value, of_b[swapped])
    })
}

/// The hidden variables that have two possible states with the same effect on all that is
/// observed, or that can change places with another.
pub(super) fn symmetric_variables(
    network: &Network,
    coverage: &Coverage,
    sweep: &Sweep,
) -> Vec<VariableId> {
    let is_relevant = coverage.relevant(network);
    let effects = effects(network, &is_relevant);
    let own = |id: VariableId| &sweep.parameters[network.parameter_range(id.index())];
    let (mut symmetric, mut by_place) = (BTreeSet::new(), HashMap::<_, Vec<VariableId>>::new());
    let is_hidden = |id| coverage.is_hidden(id) && !network.is_decision(id);
    for id in (network.ids()).filter(|&id| is_hidden(id) && is_relevant[id.index()]) {
        let (states, its) = (network.variable(id).states.len(), &effects[id.index()]);
        if has_alike_states(network, sweep, id, its) {
            symmetric.insert(id);
        }
        let children = Vec::from_iter(its.iter().map(|effect| effect.child));
        // Their hidden parents may change places too.
        let role = |&parent: &VariableId| {
            let observed = (!coverage.is_hidden(parent)).then_some(parent);
            (observed, network.variable(parent).states.len())
        };
        let roles = Vec::from_iter(parents(network, id).iter().map(role));
        let place = (states, network.is_gate(id), roles, children);
        let peers = by_place.entry(place).or_default();
        let is_twin = |peer: &&VariableId| {
            zip(own(id), own(**peer)).all(|(&x, &y)| are_alike(x, y))
                && zip(its, &effects[peer.index()])
                    .all(|(a, b)| can_swap(&sweep.parameters, states, a, b))
        };
        if let Some(&twin) = peers.iter().find(is_twin).filter(|_| states > 1) {
            symmetric.extend([twin, id]);
        }
        peers.push(id);
    }
    symmetric.into_iter().collect()
}

/// The network's parameters, with random rows wherever the start can matter. A 0 stays 0.
pub(super) fn random_start(
    network: &Network,
    prior: &Prior,
    coverage: &Coverage,
    seed: u64,
) -> Vec<f64> {
    let is_relevant = coverage.relevant(network);
    let (mut parameters, mut rng) = (network.parameters(), fastrand::Rng::with_seed(seed));
    for row in prior.rows.iter().cloned() {
        let table = network.parameter_owner(row.start).0;
        let family = &network.factors()[table].scope;
        if is_relevant[table] && family.iter().any(|&id| coverage.has_gaps(id)) {
            let row = &mut parameters[row];
            for entry in row.iter_mut().filter(|entry| **entry > 0.0) {
                *entry = LEAST_SHARE + (1.0 - LEAST_SHARE) * rng.f64();
            }
            let sum: f64 = row.iter().sum();
            row.iter_mut().for_each(|entry| *entry /= sum);
        }
    }
    parameters
}

/// `learned`, with the network's own row wherever only the random `start` speaks.
pub(super) fn without_untaught_rows(network: &Network, start: &[f64], learned: &[f64]) -> Vec<f64> {
    let (own, mut parameters) = (network.parameters(), learned.to_vec());
    for row in free_rows(network) {
        if row
            .clone()
            .all(|p| (learned[p] - start[p]).abs() <= UNMOVED)
        {
            parameters[row.clone()].copy_from_slice(&own[row]);
        }
    }
    parameters
}
