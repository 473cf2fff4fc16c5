//! What a step gives, and its JSON.

use std::borrow::Cow;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use valpd_circuits::decisions::{Choice, Chosen};
use valpd_circuits::network::{Network, Variable, VariableId};
use valpd_circuits::{Result, Wide};

use crate::ask::refused::error_keys;
use crate::json::Json;

/// What all the answers of one request share.
#[derive(Debug)]
pub struct Scope {
    /// The variables under their plain names.
    pub network: Arc<Network>,
    /// Without a decision whose action is given.
    pub targets: Vec<VariableId>,
    pub choice: Option<Choice>,
}

/// The best action of one step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Action<'a> {
    /// The decision, whose states are its actions.
    pub decision: &'a Variable,
    /// The position of the best; of equal ones, the first.
    pub best: usize,
    /// What each is worth in this step.
    pub expected_utility: Vec<f64>,
}

/// The answer for one step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Filtered {
    /// Its place in its sequence, from 0.
    pub step: u64,
    /// The probability of its findings, given the earlier ones.
    pub pr_evidence: Wide,
    pub(super) marginals: Vec<Wide>,
    pub(super) scope: Arc<Scope>,
}

/// One row of many.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FilteredRow {
    /// Its row among the cases.
    pub row: u64,
    /// Its sequence, if a column tells them apart.
    pub sequence: Option<Arc<str>>,
    /// Its answer, or why it has none.
    pub answer: Result<Filtered>,
}

impl Filtered {
    /// The probability of each state of a variable; `None` unless it is a target.
    pub fn marginal(&self, variable: &str) -> Option<&[Wide]> {
        let Scope {
            network, targets, ..
        } = &*self.scope;
        let id = network.find_variable(variable).ok()?;
        (targets.contains(&id)).then(|| &self.marginals[network.indicator_range(id)])
    }

    /// The best action, if a decision is among the targets.
    pub fn action(&self) -> Option<Action<'_>> {
        let (network, choice) = (&self.scope.network, self.scope.choice.as_ref()?);
        let regrets = self.marginals[network.indicator_count()..].iter();
        let Chosen {
            action,
            expected_utility,
        } = choice.choose(&Vec::from_iter(regrets.map(|p| p.to_f64())));
        Some(Action {
            decision: network.variable(choice.decision),
            best: action,
            expected_utility,
        })
    }

    /// The marginals, in which the best action is certain.
    pub(super) fn drawn(&self) -> Cow<'_, [Wide]> {
        let mut marginals = Cow::from(&self.marginals);
        if let Some((choice, action)) = self.scope.choice.as_ref().zip(self.action()) {
            marginals.to_mut()[self.scope.network.indicator_range(choice.decision)][action.best] =
                Wide::ONE;
        }
        marginals
    }

    fn keys(&self) -> impl Iterator<Item = (&str, Json<'_>)> {
        let Scope {
            network, targets, ..
        } = &*self.scope;
        let marginals = Json::ByIndicator(network, targets, (&self.marginals).into());
        let chosen = self.scope.choice.as_ref().zip(self.action());
        let of_action = chosen.map(|(&Choice { decision: id, .. }, action)| {
            let best = Json::plain(&*action.decision.states[action.best]);
            let worths = action.expected_utility.into_iter().map(Json::plain);
            let worths = Json::over_states(network, id, worths);
            [("actions", best), ("expected_utility", worths)]
                .map(|(key, value)| (key, Json::by_variable(network, [(id, value)])))
        });
        let usual = [
            ("step", Json::plain(self.step)),
            ("ln_pr_evidence", Json::plain(self.pr_evidence.ln())),
            ("marginals", marginals),
        ];
        usual.into_iter().chain(of_action.into_iter().flatten())
    }
}

impl Scope {
    pub fn decision(&self) -> Option<&Variable> {
        (self.choice.as_ref()).map(|choice| self.network.variable(choice.decision))
    }

    /// A row of a table: the targets' marginals and `ln_pr_evidence`; then, with a decision, each
    /// action's expected utility and the position of the best.
    pub fn push_numbers(&self, answer: &Result<Filtered>, numbers: &mut Vec<f64>) {
        let states = self
            .targets
            .iter()
            .flat_map(|&id| self.network.indicator_range(id));
        numbers.extend(states.map(|at| {
            answer
                .as_ref()
                .map_or(f64::NAN, |a| a.marginals[at].to_f64())
        }));
        numbers.push(match answer {
            Ok(answer) => answer.pr_evidence.ln(),
            Err(error) if error.is(valpd_circuits::Fault::ImpossibleEvidence) => f64::NEG_INFINITY,
            Err(_) => f64::NAN,
        });
        match (
            answer.as_ref().ok().and_then(Filtered::action),
            self.decision(),
        ) {
            (Some(action), _) => numbers.extend(
                action
                    .expected_utility
                    .into_iter()
                    .chain([action.best as f64]),
            ),
            (_, Some(decision)) => numbers.extend(vec![f64::NAN; decision.states.len() + 1]),
            _ => {}
        }
    }
}

impl Serialize for Filtered {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_map(self.keys())
    }
}

impl Serialize for FilteredRow {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut keys = vec![("row", Json::plain(self.row))];
        keys.extend(
            self.sequence
                .as_deref()
                .map(|name| ("sequence", Json::plain(name))),
        );
        match &self.answer {
            Ok(answer) => keys.extend(answer.keys()),
            Err(error) => keys.extend(error_keys(error)),
        }
        serializer.collect_map(keys)
    }
}
