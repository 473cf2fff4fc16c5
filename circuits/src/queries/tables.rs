//! Rows and entries of conditional tables, and how the rest of a row co-varies with one entry.

use std::ops::Range;

use super::bounded::sums_of_others;
use super::{Bounded, needs};
use crate::network::{Network, VariableId};
use crate::{Error, Result};

/// A variable's distribution under one combination of its parents' states.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// Whose table it is in.
    pub variable: VariableId,
    /// Whether it is a row of a noisy-MAX gate's link: what one parent alone does or, with none given,
    /// the leak.
    pub is_link: bool,
    /// Each parent and its state, in the file's order.
    pub given: Vec<(VariableId, usize)>,
    /// The numbers of its parameters, one for each state.
    pub parameters: Range<usize>,
}

/// One parameter of a conditional table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The row that holds it.
    pub row: Row,
    /// The state of the row's variable.
    pub state: usize,
}

/// The state of each variable at this position of a table over `scope`, the last fastest.
pub fn joint_states(
    network: &Network,
    scope: &[VariableId],
    mut position: usize,
) -> Vec<(VariableId, usize)> {
    let mut states: Vec<_> = scope.iter().map(|&id| (id, 0)).collect();
    for (id, state) in states.iter_mut().rev() {
        let count = network.variable(*id).states.len();
        (*state, position) = (position % count, position / count);
    }
    states
}

impl Row {
    /// The row of a variable's table for these states of its parents, in any order.
    ///
    /// # Errors
    /// The network has no conditional tables, or `given` does not name each parent once.
    pub fn find(
        network: &Network,
        variable: VariableId,
        given: &[(VariableId, usize)],
    ) -> Result<Self> {
        needs::require_tables(network, "naming a parameter")?;
        needs::no_decision(network, variable)?;
        if network.is_gate(variable) {
            return Self::find_in_gate(network, variable, given);
        }
        let scope = &network.factors()[variable.index()].scope;
        let parents = &scope[..scope.len() - 1];
        let position = parents.iter().try_fold(0, |position, parent| {
            let (_, state) = given.iter().find(|(id, _)| id == parent)?;
            Some(position * network.variable(*parent).states.len() + state)
        });
        let Some(position) = position.filter(|_| given.len() == parents.len()) else {
            let name = |&id: &VariableId| network.variable(id).name.as_str();
            let parents: Vec<_> = parents.iter().map(name).collect();
            let given: Vec<_> = given.iter().map(|(id, _)| name(id)).collect();
            return Err(Error::new(
                "wrong-parents",
                format!(
                    "{:?} has the parents {parents:?}, but states were given for {given:?}",
                    name(&variable)
                ),
                "pass --given PARENT=STATE once for each parent, and for nothing else",
            ));
        };
        let first = network.parameter_range(variable.index()).start
            + position * network.variable(variable).states.len();
        Ok(Entry::of(network, first).row)
    }

    fn find_in_gate(
        network: &Network,
        gate: VariableId,
        given: &[(VariableId, usize)],
    ) -> Result<Self> {
        let cause = given.first().map(|&(parent, _)| parent);
        let link = network
            .links(gate)
            .into_iter()
            .find(|link| link.cause == cause);
        let Some(link) = link.filter(|_| given.len() <= 1) else {
            return Err(Error::new(
                "wrong-parents",
                format!(
                    "{:?} is a noisy-MAX gate, and each of its parameters belongs to one of its parents or to the leak",
                    network.variable(gate).name
                ),
                "pass --given PARENT=STATE for one parent, or none for the leak; --gates tables takes the full table",
            ));
        };
        let row = given.first().map_or(0, |&(_, state)| state);
        let first = link.parameters.start + row * network.variable(gate).states.len();
        Ok(Entry::of(network, first).row)
    }

    /// The row's probabilities.
    pub fn values<'a>(&self, network: &'a Network) -> &'a [f64] {
        network.values(self.parameters.clone())
    }
}

impl Entry {
    /// The entry that holds this parameter of a Bayesian network.
    pub fn of(network: &Network, parameter: usize) -> Self {
        assert!(network.is_bayesian(), "only conditional tables have rows");
        let (factor, position) = network.parameter_owner(parameter);
        let mut links = network.links(VariableId(factor as u32)).into_iter();
        let link = links.find(|link| link.parameters.contains(&parameter));
        let mut given = match &link {
            Some(link) => {
                let scope: Vec<_> = link
                    .cause
                    .into_iter()
                    .chain([VariableId(factor as u32)])
                    .collect();
                joint_states(network, &scope, parameter - link.parameters.start)
            }
            None => joint_states(network, &network.factors()[factor].scope, position),
        };
        let (variable, state) = given.pop().expect("a family ends with its variable");
        let first = parameter - state;
        let parameters = first..first + network.variable(variable).states.len();
        let row = Row {
            variable,
            is_link: link.is_some(),
            given,
            parameters,
        };
        Self { row, state }
    }
}

/// The parameter numbers of every row of a Bayesian network.
pub(crate) fn rows(network: &Network) -> impl Iterator<Item = Range<usize>> {
    network.ids().flat_map(|id| {
        let width = network.variable(id).states.len();
        let starts = network.parameter_range(id.index()).step_by(width);
        starts.map(move |start| start..start + width)
    })
}

/// Those that learning may change.
pub(crate) fn free_rows(network: &Network) -> impl Iterator<Item = Range<usize>> {
    rows(network).filter(|row| !network.is_off_row(row.start) && !network.is_of_decision(row.start))
}

/// How the other entries of a row share what `state` gives up or takes: in proportion, or evenly
/// when all are 0. The shares sum to 1 unless the row has one entry.
pub(super) fn shares_of_rest(row: &[f64], state: usize) -> Vec<f64> {
    let mut shares = row.to_vec();
    shares[state] = 0.0;
    let rest: f64 = shares.iter().sum();
    for (_, share) in shares.iter_mut().enumerate().filter(|(s, _)| *s != state) {
        *share = if rest > 0.0 {
            *share / rest
        } else {
            1.0 / (row.len() - 1) as f64
        };
    }
    shares
}

/// For each entry of a row of two or more, the mean of the others' `values` under
/// [`shares_of_rest`], in linear time.
pub(super) fn means_of_rest(row: &[f64], values: &[Bounded]) -> Vec<Bounded> {
    let weights = || row.iter().map(|&entry| Bounded::exact(entry));
    let weighted = sums_of_others(weights().zip(values).map(|(w, &value)| w * value));
    let mean = |(state, rest): (usize, Bounded)| {
        if rest.value().is_zero() {
            sums_of_others(values.iter().copied())[state] / Bounded::exact((row.len() - 1) as f64)
        } else {
            weighted[state] / rest
        }
    };
    let rests = sums_of_others(weights());
    rests.into_iter().enumerate().map(mean).collect()
}
