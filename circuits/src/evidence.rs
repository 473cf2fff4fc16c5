//! Findings: observed states and likelihoods, and their `VAR=STATE` spelling.

use crate::network::{Network, VariableId};
use crate::{Error, Result};

/// A weight for every state of every variable: the paper's evidence indicators.
#[derive(Clone, Debug, PartialEq)]
pub struct Evidence {
    indicators: Vec<f64>,
}

impl Evidence {
    /// No findings.
    pub fn none(network: &Network) -> Self {
        Self {
            indicators: vec![1.0; network.indicator_count()],
        }
    }

    /// Adds the finding that a variable is in this state.
    ///
    /// # Errors
    /// An earlier finding rules that state out.
    pub fn observe(&mut self, network: &Network, variable: VariableId, state: usize) -> Result<()> {
        let states = 0..network.variable(variable).states.len();
        let weights: Vec<f64> = states.map(|s| f64::from(s == state)).collect();
        self.weigh(network, variable, &weights)
    }

    /// Adds a likelihood: one weight for each state. Findings on one variable multiply.
    ///
    /// # Errors
    /// The count is wrong, a weight is negative or not finite, or no state is left possible.
    pub fn weigh(
        &mut self,
        network: &Network,
        variable: VariableId,
        weights: &[f64],
    ) -> Result<()> {
        let name = &network.variable(variable).name;
        let states = &network.variable(variable).states;
        let refuse = |fault: String| {
            Err(Error::new(
                "bad-likelihood",
                format!("the likelihood of {name:?} {fault}"),
                format!("give one non-negative number for each of {states:?}, not all 0"),
            ))
        };
        if weights.len() != states.len() {
            let (given, wanted) = (weights.len(), states.len());
            return refuse(format!("has {given} weights for {wanted} states"));
        }
        if let Some(bad) = weights.iter().find(|w| !(w.is_finite() && **w >= 0.0)) {
            return refuse(format!("holds {bad}"));
        }
        if weights.iter().all(|&w| w == 0.0) {
            return refuse("is all zeros, so the evidence has probability zero".into());
        }
        let held = &mut self.indicators[network.indicator_range(variable)];
        let pairs = || held.iter().zip(weights);
        if pairs().all(|(&old, &new)| old == 0.0 || new == 0.0) {
            return Err(Error::new(
                "conflicting-evidence",
                format!(
                    "the findings {} and {} conflict, so the evidence has probability zero",
                    describe(network, variable, held),
                    describe(network, variable, weights)
                ),
                "keep one of them; a likelihood of ones and zeros says \"one of these states\"",
            ));
        }
        if pairs().any(|(&old, &new)| old != 0.0 && new != 0.0 && !(old * new).is_normal()) {
            return refuse("leaves the range of 64-bit floats".into());
        }
        for (old, new) in held.iter_mut().zip(weights) {
            *old *= new.abs();
        }
        Ok(())
    }

    /// These findings together with those of a case, such as one of a [`crate::engine::Batch`].
    #[must_use]
    pub fn and(&self, indicators: &[f64]) -> Self {
        assert_eq!(self.indicators.len(), indicators.len());
        let products = self.indicators.iter().zip(indicators).map(|(a, b)| a * b);
        Self {
            indicators: products.collect(),
        }
    }

    /// Removes the findings on one variable.
    pub fn retract(&mut self, network: &Network, variable: VariableId) {
        self.weights_mut(network, variable).fill(1.0);
    }

    /// Every weight, in the order of the network's indicators.
    pub fn indicators(&self) -> &[f64] {
        &self.indicators
    }

    /// The weights of one variable's states.
    pub fn weights(&self, network: &Network, variable: VariableId) -> &[f64] {
        &self.indicators[network.indicator_range(variable)]
    }

    pub(crate) fn weights_mut(&mut self, network: &Network, variable: VariableId) -> &mut [f64] {
        &mut self.indicators[network.indicator_range(variable)]
    }

    /// Rules out the states that `keeps` does not, and tells whether any is left.
    pub(crate) fn narrow(
        &mut self,
        network: &Network,
        variable: VariableId,
        keeps: impl Fn(usize) -> bool,
    ) -> bool {
        let weights = self.weights_mut(network, variable);
        for (state, weight) in weights.iter_mut().enumerate() {
            *weight *= f64::from(keeps(state));
        }
        weights.iter().any(|&weight| weight > 0.0)
    }

    /// The variables that have a finding.
    pub fn variables(&self, network: &Network) -> Vec<VariableId> {
        let has_finding = |&id: &VariableId| self.weights(network, id).iter().any(|&w| w != 1.0);
        network.ids().filter(has_finding).collect()
    }

    /// The one state that the findings leave to a variable that has several.
    pub fn observed_state(&self, network: &Network, variable: VariableId) -> Option<usize> {
        let weights = self.weights(network, variable);
        only_possible_state(weights).filter(|_| weights.len() > 1)
    }

    /// Each finding, as `VAR=STATE` or `VAR=W1,W2,...`.
    pub fn findings(&self, network: &Network) -> Vec<String> {
        let finding = |id| describe(network, id, self.weights(network, id));
        self.variables(network).into_iter().map(finding).collect()
    }
}

fn only_possible_state(weights: &[f64]) -> Option<usize> {
    let mut possible = (0..weights.len()).filter(|&state| weights[state] != 0.0);
    possible.next().filter(|_| possible.next().is_none())
}

fn describe(network: &Network, id: VariableId, weights: &[f64]) -> String {
    let variable = network.variable(id);
    match only_possible_state(weights).filter(|&state| weights[state] == 1.0) {
        Some(state) => format!("{}={}", variable.name, variable.states[state]),
        None => {
            let weights: Vec<String> = weights.iter().map(|w| format!("{w:?}")).collect();
            format!("{}={}", variable.name, weights.join(","))
        }
    }
}

/// Reads `VAR=STATE`. Either name may hold `=`: the shortest variable name that fits wins.
///
/// # Errors
/// No `=` splits the text into a variable and one of its states.
pub fn parse_state(network: &Network, text: &str) -> Result<(VariableId, usize)> {
    parse_with(network, text, Network::find_state)
}

/// Reads `VAR=STATE` as [`parse_state`] does, or `VAR=READING` where the states are intervals.
///
/// # Errors
/// As there, or the reading is outside the intervals.
pub fn parse_finding(network: &Network, text: &str) -> Result<(VariableId, usize)> {
    parse_state(network, text).or_else(|_| parse_with(network, text, Network::find_observed))
}

fn parse_with(
    network: &Network,
    text: &str,
    find: fn(&Network, VariableId, &str) -> Result<usize>,
) -> Result<(VariableId, usize)> {
    let mut refusal = None;
    for (at, _) in text.match_indices('=') {
        let (name, state) = (&text[..at], &text[at + 1..]);
        let found = network
            .find_variable(name)
            .or_else(|_| network.find_variable(name.trim()));
        let find_state = |id| find(network, id, state).or_else(|_| find(network, id, state.trim()));
        match found.map(|id| (id, find_state(id))) {
            Ok((id, Ok(state))) => return Ok((id, state)),
            // A wrong state of a real variable is the likelier slip, so that is the one reported.
            Ok((_, Err(error))) => refusal = Some(error),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    Err(refusal.unwrap_or_else(|| malformed(text, "VAR=STATE")))
}

/// Reads `VAR=W1,W2,...`.
///
/// # Errors
/// The variable is unknown, or a weight is no number.
pub fn parse_likelihood(network: &Network, text: &str) -> Result<(VariableId, Vec<f64>)> {
    let (name, weights) = text
        .rsplit_once('=')
        .ok_or_else(|| malformed(text, "VAR=W1,W2,..."))?;
    let variable = network.find_variable(name)?;
    let parse = |weight: &str| {
        let digits = weight.split(['e', 'E']).next().unwrap_or_default();
        let is_zero = !digits.contains(|c| matches!(c, '1'..='9'));
        let number = weight.trim().parse::<f64>().ok();
        // A weight such as 1e-400 must not quietly rule its state out.
        number.filter(|w| is_zero || w.is_normal()).ok_or_else(|| {
            Error::new(
                "bad-likelihood",
                format!("{weight:?} in the likelihood of {name:?} is no 64-bit float"),
                "give numbers, split by commas: 0, or from 1e-307 to 1e308",
            )
        })
    };
    let weights = weights.split(',').map(parse).collect::<Result<_>>()?;
    Ok((variable, weights))
}

fn malformed(text: &str, form: &str) -> Error {
    Error::new(
        "bad-finding",
        format!("{text:?} has no `=`"),
        format!("write it as {form}"),
    )
}
