//! What an influence diagram adds to a network, and what makes that well-formed.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::network::{Network, VariableId, cycle_error, find_cycle, table_size};
use crate::spelling::{Quoted, counted};
use crate::time::Span;
use crate::{Error, Result};

/// Sums of such utilities, and their differences, still fit an `f64`.
const GREATEST_UTILITY: f64 = 1e250;

/// The decisions and utilities of a network, or of a dynamic one's slice.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Diagram {
    /// In the order of their variables.
    pub decisions: Vec<Decision>,
    /// They add up.
    pub utilities: Vec<Utility>,
    /// The rule of the tool that made it.
    pub memory: Memory,
}

/// A variable whose state is chosen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Decision {
    pub id: VariableId,
    /// The variables from which an arc leads to it: they are known when it is made.
    pub knows: Vec<VariableId>,
}

/// What each joint state of some variables is worth.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Utility {
    pub name: String,
    pub parents: Vec<VariableId>,
    /// The first parent changes slowest. `None` is a choice that is forbidden.
    pub values: Vec<Option<f64>>,
    /// Its factor in the sum.
    pub weight: f64,
    /// How often it counts, in a dynamic network.
    pub span: Span,
}

/// What a decision knows beside its own arcs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Memory {
    /// Every earlier decision, and all that those knew.
    #[default]
    NoForgetting,
    /// Nothing.
    Limited,
}

impl Utility {
    /// Its values times its weight, with minus infinity for what is forbidden.
    pub fn weighted(&self) -> impl Iterator<Item = f64> {
        let values = self.values.iter();
        values.map(|value| value.map_or(f64::NEG_INFINITY, |value| value * self.weight))
    }

    pub(crate) fn check(&self, network: &Network) -> Result<()> {
        let name = Quoted(&self.name);
        check_parents(network, &self.name, &self.parents)?;
        let size = table_size(network.variables(), &self.parents);
        if self.values.len() != size {
            let count = counted(self.values.len(), "number");
            let cause = format!("the utility {name} has {count}, not {size}");
            let parents = self.parents.iter().map(|&id| network.variable(id));
            let parents = Vec::from_iter(
                parents.map(|v| format!("{} ({})", Quoted(&v.name), v.states.len())),
            );
            let remedy = match self.values.is_empty() {
                true => {
                    "give it a table; if it is defined by an expression, have its tool generate one"
                        .into()
                }
                false => format!(
                    "give one for each joint state of its parents [{}]",
                    parents.join(", ")
                ),
            };
            return Err(Error::new("wrong-count", cause, remedy));
        }
        let mut values = self.values.iter().flatten().map(|v| v * self.weight);
        match values.find(|value| value.is_nan() || value.abs() > GREATEST_UTILITY) {
            Some(value) => Err(Error::new(
                "bad-number",
                format!("the utility {name} reaches {value:e}"),
                format!("keep utilities within {GREATEST_UTILITY:e} of 0"),
            )),
            None => Ok(()),
        }
    }
}

fn check_parents(network: &Network, child: &str, parents: &[VariableId]) -> Result<()> {
    let (child, mut seen) = (Quoted(child), HashSet::new());
    for parent in parents {
        let Some(variable) = network.variables().get(parent.index()) else {
            let cause = format!("{child} has the parent {}, which is not there", parent.0);
            return Err(Error::new("unknown-variable", cause, "name a variable"));
        };
        if !seen.insert(parent) {
            let cause = format!("{child} has the parent {} twice", Quoted(&variable.name));
            return Err(Error::new("repeated-name", cause, "name it once"));
        }
    }
    Ok(())
}

impl Diagram {
    /// The decision that a variable is, if it is one.
    pub fn decision(&self, id: VariableId) -> Option<&Decision> {
        let found = self.decisions.binary_search_by_key(&id, |one| one.id);
        found.ok().map(|at| &self.decisions[at])
    }

    pub(crate) fn check(&self, network: &Network) -> Result<()> {
        let is_root = |one: &Decision| {
            let table = network.factors().get(one.id.index());
            table.is_some_and(|table| table.scope.len() == 1)
        };
        let is_sorted = self.decisions.is_sorted_by(|a, b| a.id < b.id);
        if !network.is_bayesian() || !is_sorted || !self.decisions.iter().all(is_root) {
            let cause = "the decisions are not roots of a Bayesian network, in rising order";
            let remedy = "name each decision once, and give its table no parents";
            return Err(Error::new("unknown-variable", cause, remedy));
        }
        let mut families = network.factors().to_vec();
        for Decision { id, knows } in &self.decisions {
            check_parents(network, &network.variable(*id).name, knows)?;
            families[id.index()].scope.splice(..0, knows.clone());
        }
        if let Some(cycle) = find_cycle(&families) {
            return Err(cycle_error(network.variables(), &cycle));
        }
        (self.utilities.iter()).try_for_each(|utility| utility.check(network))
    }
}
