//! A diagram's tables under some evidence, and which of them bear on a question.
//!
//! Variables go by number here: the network's own, and then one for each parent of each noisy-MAX
//! gate. No scope holds a variable whose state is given.

use super::agenda::given_state;
use super::potential::{Entry, Potential, offsets};
use super::reached;
use crate::evidence::Evidence;
use crate::network::{MOST_TABLE_ENTRIES, Network, VariableId, chain_size};
use crate::spelling::Quoted;
use crate::{Error, Fault, Result, Wide};

pub(super) struct Chance {
    pub states: Vec<usize>,
    given: Vec<Option<usize>>,
    /// Each variable's table, times its likelihood. A decision has none.
    pub tables: Vec<Option<Potential>>,
    /// For each variable, the others whose tables hold it.
    children: Vec<Vec<usize>>,
    /// The variables whose tables need not sum to 1, because of the evidence.
    findings: Vec<usize>,
}

/// What bears on the expected value of some utilities.
pub(super) struct Bearing {
    /// By their variables.
    pub tables: Vec<usize>,
    /// The known variables that the others do not screen off, in the order given.
    pub requisite: Vec<usize>,
}

/// The table of the stronger of a gate's state so far and one parent's effect, over those three.
fn joining(link: &[f64], width: usize) -> Vec<f64> {
    let mut table = vec![0.0; width * link.len()];
    let pairs = (0..width).flat_map(|so_far| link.chunks(width).map(move |row| (so_far, row)));
    for ((so_far, effect), row) in pairs.zip(table.chunks_mut(width)) {
        (effect.iter().enumerate()).for_each(|(state, share)| row[state.min(so_far)] += share);
    }
    table
}

fn check_gates(network: &Network) -> Result<()> {
    let size =
        |id: &VariableId| chain_size(network.variables(), &network.factors()[id.index()].scope);
    let entries = network
        .gates()
        .iter()
        .map(size)
        .fold(0, usize::saturating_add);
    match network.gates().iter().max_by_key(|id| size(id)) {
        Some(&gate) if entries > MOST_TABLE_ENTRIES => {
            let name = Quoted(&network.variable(gate).name);
            let cause =
                format!("the noisy-MAX gates, such as {name}, need {entries} table entries");
            Err(Error::of(Fault::TooLarge, cause, "give them fewer states"))
        }
        _ => Ok(()),
    }
}

impl Chance {
    pub fn new(network: &Network, evidence: &Evidence) -> Result<Self> {
        check_gates(network)?;
        let mut chance = Self {
            states: network.variables().iter().map(|v| v.states.len()).collect(),
            given: Vec::from_iter(network.ids().map(|id| given_state(network, evidence, id))),
            tables: network.ids().map(|_| None).collect(),
            children: Vec::new(),
            findings: Vec::new(),
        };
        for id in network.ids().filter(|&id| !network.is_decision(id)) {
            let (table, weights) = (
                &network.factors()[id.index()],
                evidence.weights(network, id),
            );
            match network.is_gate(id) {
                true => chance.add_gate(network, id, weights),
                false => {
                    let scope = Vec::from_iter(table.scope.iter().map(|id| id.index()));
                    chance.add(&scope, &table.values, Some(weights));
                }
            }
        }
        chance.children = vec![Vec::new(); chance.states.len()];
        for (child, table) in chance.tables.iter().enumerate() {
            let scope = table.iter().flat_map(|table| &table.scope);
            (scope.filter(|&&parent| parent != child))
                .for_each(|&p| chance.children[p].push(child));
        }
        Ok(chance)
    }

    /// The part of a table that agrees with the given states, with `entry` for each position.
    pub fn cut(&self, scope: &[usize], entry: impl Fn(usize) -> Entry) -> Potential {
        let place = |at: usize, &v: &usize| at * self.states[v] + self.given[v].unwrap_or(0);
        let first = scope.iter().fold(0, place);
        let free = Vec::from_iter(scope.iter().copied().filter(|&v| self.given[v].is_none()));
        let entries = offsets(&self.states, &free, scope).into_iter();
        Potential {
            entries: entries.map(|offset| entry(first + offset)).collect(),
            scope: free,
        }
    }

    fn add(&mut self, family: &[usize], values: &[f64], likelihood: Option<&[f64]>) {
        let child = family[family.len() - 1];
        let likelihood = likelihood.filter(|weights| weights.iter().any(|&weight| weight != 1.0));
        if likelihood.is_some() || self.given[child].is_some() && self.states[child] > 1 {
            self.findings.push(child);
        }
        let weight = |at: usize| likelihood.map_or(1.0, |weights| weights[at % weights.len()]);
        let entry = |at: usize| Entry::chance(Wide::from(values[at]) * Wide::from(weight(at)));
        self.tables[child] = Some(self.cut(family, entry));
    }

    /// A chain from the leak, which takes in one parent at a time.
    fn add_gate(&mut self, network: &Network, gate: VariableId, likelihood: &[f64]) {
        let width = self.states[gate.index()];
        // If the gate is in its weakest state then so is all of its chain, which ties no parents together.
        let weakest = self.given[gate.index()].filter(|state| state + 1 == width);
        let (mut links, mut so_far) = (network.links(gate), None);
        links.rotate_right(1);
        for (at, link) in links.iter().enumerate() {
            let is_last = at + 1 == links.len();
            let own = if is_last {
                gate.index()
            } else {
                self.states.len()
            };
            if !is_last {
                self.states.push(width);
                self.given.push(weakest);
                self.tables.push(None);
            }
            let (values, likelihood) = (
                network.values(link.parameters.clone()),
                is_last.then_some(likelihood),
            );
            match so_far.replace(own).zip(link.cause) {
                Some((before, cause)) => {
                    self.add(
                        &[before, cause.index(), own],
                        &joining(values, width),
                        likelihood,
                    );
                }
                None => self.add(&[own], values, likelihood),
            }
        }
    }

    pub fn scope(&self, table: usize) -> &[usize] {
        self.tables[table]
            .as_ref()
            .map_or(&[], |table| &table.scope)
    }

    /// For each variable, whether it depends on the decision, or is that.
    pub fn effects(&self, decision: usize) -> Vec<bool> {
        reached(self.states.len(), [decision], |variable| {
            self.children[variable].iter().copied()
        })
    }

    /// Whether each variable's table counts once these are looked at. The others are barren: they sum to 1.
    fn ancestry(&self, seen: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let starts = self.findings.iter().copied().chain(seen);
        reached(self.states.len(), starts, |variable| {
            self.scope(variable).iter().copied()
        })
    }

    /// Spreads from the utilities' parents through the tables, and stops at what is known.
    pub fn bearing(&self, valued: &[usize], known: &[usize]) -> Bearing {
        let mut counts = self.ancestry(valued.iter().chain(known).copied());
        let mut is_known = vec![false; self.states.len()];
        known.iter().for_each(|&variable| is_known[variable] = true);
        let (mut is_reached, mut open, mut tables) =
            (vec![false; counts.len()], valued.to_vec(), Vec::new());
        while let Some(variable) = open.pop() {
            if std::mem::replace(&mut is_reached[variable], true) || is_known[variable] {
                continue;
            }
            for &table in self.children[variable].iter().chain([&variable]) {
                if std::mem::take(&mut counts[table]) && self.tables[table].is_some() {
                    tables.push(table);
                    open.extend(self.scope(table));
                }
            }
        }
        let requisite = known.iter().copied().filter(|&v| is_reached[v]).collect();
        Bearing { tables, requisite }
    }

    /// The tables that can make a joint state of these variables impossible, with the evidence.
    pub fn constraints(&self, variables: &[usize]) -> Vec<usize> {
        let counts = self.ancestry(variables.iter().copied());
        let has_zero = |table: &Potential| table.entries.iter().any(|e| e.weight.is_zero());
        let constrains = |&at: &usize| counts[at] && self.tables[at].as_ref().is_some_and(has_zero);
        (0..counts.len()).filter(constrains).collect()
    }
}
