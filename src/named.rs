//! Variables and states, from their names.

use std::collections::HashMap;

use valpd_circuits::evidence::{parse_finding, parse_likelihood, parse_state};
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::{Error, Result};

/// A variable's name with a state, a second variable or a list of weights.
///
/// ```
/// use valpd::Named;
///
/// let states: [Named; 2] = ["BP=LOW".into(), ("BP", "LOW").into()];
/// let likelihoods: [Named<Vec<f64>>; 2] = ["BP=1,1,0".into(), ("BP", vec![1.0, 1.0, 0.0]).into()];
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Named<T = String> {
    /// One text, as the command takes it.
    Joined(String),
    /// The two apart, so that a name can hold any character.
    Apart(String, T),
}

impl<T> From<&str> for Named<T> {
    fn from(text: &str) -> Self {
        Self::Joined(text.into())
    }
}

impl<T, Name: Into<String>, Value: Into<T>> From<(Name, Value)> for Named<T> {
    fn from((name, value): (Name, Value)) -> Self {
        Self::Apart(name.into(), value.into())
    }
}

impl Named {
    pub(crate) fn state(&self, network: &Network) -> Result<(VariableId, usize)> {
        match self {
            Self::Joined(text) => parse_state(network, text),
            Self::Apart(variable, state) => {
                let id = network.find_variable(variable)?;
                Ok((id, network.find_state(id, state)?))
            }
        }
    }

    /// A state, or a raw reading that falls into one.
    pub(crate) fn finding(&self, network: &Network) -> Result<(VariableId, usize)> {
        match self {
            Self::Joined(text) => parse_finding(network, text),
            Self::Apart(variable, observed) => {
                let id = network.find_variable(variable)?;
                Ok((id, network.find_observed(id, observed)?))
            }
        }
    }

    /// The value, if it is a number.
    pub(crate) fn number(&self) -> Option<f64> {
        let (Self::Joined(text) | Self::Apart(_, text)) = self;
        text.rsplit('=').next()?.trim().parse().ok()
    }

    pub(crate) fn pair(&self, network: &Network) -> Result<[VariableId; 2]> {
        match self {
            Self::Joined(text) => variable_pair(network, text),
            Self::Apart(x, y) => Ok([network.find_variable(x)?, network.find_variable(y)?]),
        }
    }
}

impl Named<Vec<f64>> {
    pub(crate) fn likelihood(&self, network: &Network) -> Result<(VariableId, Vec<f64>)> {
        match self {
            Self::Joined(text) => parse_likelihood(network, text),
            Self::Apart(variable, weights) => {
                Ok((network.find_variable(variable)?, weights.clone()))
            }
        }
    }
}

/// The variable of this name, or else of this name without the blanks round it.
pub fn find_variable(network: &Network, name: &str) -> Result<VariableId> {
    (network.find_variable(name)).or_else(|_| network.find_variable(name.trim()))
}

/// The variables in every use of a flag, or `None` if it was not used.
pub fn variable_list(network: &Network, lists: &[String]) -> Result<Option<Vec<VariableId>>> {
    let mut ids = Vec::new();
    for list in lists {
        ids.extend(split_names(network, list)?);
    }
    Ok((!lists.is_empty()).then_some(ids))
}

/// [`variable_list`] in the network's order, each variable once.
pub fn variable_set(network: &Network, lists: &[String]) -> Result<Option<Vec<VariableId>>> {
    let mut ids = variable_list(network, lists)?;
    if let Some(ids) = &mut ids {
        ids.sort_unstable();
        ids.dedup();
    }
    Ok(ids)
}

/// Splits a list at its commas, but not at those inside a variable's name. Where both readings
/// work the longer name wins; repeating the flag gives the other.
fn split_names(network: &Network, list: &str) -> Result<Vec<VariableId>> {
    let pieces: Vec<&str> = list.split(',').collect();
    let names = || network.variables().iter().map(|v| v.name.as_str());
    let longest = names()
        .map(|name| name.split(',').count())
        .max()
        .unwrap_or(1);
    let ids: HashMap<&str, VariableId> = names().zip(network.user_ids()).collect();
    let names_from = |start: usize| {
        let (pieces, ids) = (&pieces, &ids);
        (start + 1..=pieces.len().min(start + longest))
            .rev()
            .filter_map(move |end| {
                let name = pieces[start..end].join(",");
                Some((*ids.get(&*name).or_else(|| ids.get(name.trim()))?, end))
            })
    };
    // Whether the pieces from each position on can be read to the end.
    let mut readable = vec![true; pieces.len() + 1];
    for start in (0..pieces.len()).rev() {
        readable[start] = names_from(start).any(|(_, end)| readable[end]);
    }
    let (mut found, mut start) = (Vec::new(), 0);
    while start < pieces.len() {
        let best = names_from(start).find(|&(_, end)| readable[end]);
        let (id, end) = match best.or_else(|| names_from(start).next()) {
            Some(name) => name,
            None => (find_variable(network, pieces[start])?, start + 1),
        };
        found.push(id);
        start = end;
    }
    Ok(found)
}

/// The two variables in `X,Y`; either name may hold commas.
fn variable_pair(network: &Network, text: &str) -> Result<[VariableId; 2]> {
    let split = |(at, _): (usize, &str)| {
        let [x, y] = [&text[..at], &text[at + 1..]].map(|name| find_variable(network, name));
        Some([x.ok()?, y.ok()?])
    };
    if let Some(pair) = text.match_indices(',').find_map(split) {
        return Ok(pair);
    }
    split_names(network, text)?;
    let cause = format!("{text:?} is not two variables");
    Err(Error::new("bad-pair", cause, "write the pair as X,Y"))
}
