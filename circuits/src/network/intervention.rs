//! Interventions: a variable that is set, not seen, no longer depends on its parents.

use super::{Body, Factor, Network, VariableId};
use crate::spelling::Quoted;
use crate::time::{Dynamic, Table};
use crate::{Error, Result};

/// A variable, and the state that it is set to.
type Setting = (VariableId, usize);

fn refusal(cause: String, remedy: &str) -> Error {
    Error::new("bad-intervention", cause, remedy)
}

/// Each variable with its new table. `names` has the variables.
fn certain_tables(
    names: &Network,
    settings: &[Setting],
    is_decision: impl Fn(VariableId) -> bool,
) -> Result<Vec<(VariableId, Vec<f64>)>> {
    let table = |&(id, state): &Setting| {
        let variable = names.variable(id);
        let name = Quoted(&variable.name);
        if is_decision(id) {
            let cause = format!("{name} is a decision, which is always set and never seen");
            return Err(refusal(cause, "give the action as a finding, with -e"));
        }
        if settings
            .iter()
            .any(|other| other.0 == id && other.1 != state)
        {
            return Err(refusal(
                format!("--do sets {name} to two states"),
                "give it one",
            ));
        }
        let states = 0..variable.states.len();
        Ok((id, states.map(|own| f64::from(own == state)).collect()))
    };
    settings.iter().map(table).collect()
}

impl Network {
    /// The network in which these variables have no parents, and are in these states for certain.
    /// Its [`Self::dynamic`] keeps the old tables, and still tells the order of decisions.
    ///
    /// # Errors
    /// The network has no arcs to cut, or a variable is a decision or is set to two states.
    #[doc(hidden)]
    pub fn intervened(&self, settings: &[Setting]) -> Result<Self> {
        if !self.is_bayesian() {
            let cause = "--do cuts the arcs into a variable, and a Markov network or a compiled circuit has none";
            return Err(refusal(
                cause.into(),
                "give the Bayesian network, or use -e for a finding",
            ));
        }
        let (mut factors, mut gates) = (self.factors().to_vec(), self.gates().to_vec());
        for (id, values) in certain_tables(self, settings, |id| self.is_decision(id))? {
            let scope = vec![id];
            factors[id.index()] = Factor { scope, values };
            gates.retain(|gate| *gate != id);
        }
        self.with_body(Body::with_gates(factors, gates))
    }
}

impl Dynamic {
    /// The same, in every step. The variables are those of [`Self::plain`].
    ///
    /// # Errors
    /// The same.
    pub fn intervened(&self, settings: &[Setting]) -> Result<Self> {
        let is_decision = |id| self.diagram.iter().any(|own| own.decision(id).is_some());
        let mut cut = self.clone();
        for (id, values) in certain_tables(&self.plain()?, settings, is_decision)? {
            let node = &mut cut.nodes[id.index()];
            node.table = Table {
                parents: Vec::new(),
                values,
                is_gate: false,
            };
            // A copy before the first step stays as it was.
            node.start.take_if(|_| !self.starts_before());
        }
        Ok(cut)
    }
}
