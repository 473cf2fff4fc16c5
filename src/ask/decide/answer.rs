//! The best actions, and their JSON.

use std::ops::Deref;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use valpd_circuits::Result;
use valpd_circuits::decisions::{Next, Policy, Rule, Solution};
use valpd_circuits::evidence::Evidence;
use valpd_circuits::network::{Network, VariableId};

use crate::ask::refused::error_keys;
use crate::json::Json;
use crate::picture::Picture;

/// The result of [`Decide`](crate::Decide). It has the fields of [`Solution`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decided {
    /// The diagram that was solved.
    pub network: Arc<Network>,
    /// The findings, and the actions that were taken.
    pub evidence: Evidence,
    pub(super) solution: Solution,
}

/// One of many cases.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DecidedRow {
    /// Its row among the cases.
    pub row: u64,
    /// Its answer, or why it has none.
    pub answer: Result<Decided>,
}

impl Deref for Decided {
    type Target = Solution;

    fn deref(&self) -> &Solution {
        &self.solution
    }
}

impl Decided {
    /// The name of the next decision's best action, if there is one.
    pub fn action(&self) -> Option<&str> {
        let next = self.next.as_ref()?;
        Some(&self.network.variable(next.decision).states[next.action?])
    }

    /// A picture of the diagram, with the evidence and what each action of the next decision is worth.
    /// It is one `<svg>` element, as [`Answer::svg`](crate::Answer::svg) is.
    pub fn svg(&self) -> String {
        let picture = Picture {
            network: &self.network,
            evidence: &self.evidence,
            val: None,
            targets: &[],
            marginals: &[],
            explanation: None,
            solution: Some(self),
        };
        picture.svg()
    }

    fn state(&self, id: VariableId, state: Option<usize>) -> Json<'_> {
        Json::plain(state.map(|state| self.network.variable(id).states[state].as_str()))
    }

    fn names(&self, ids: &[VariableId]) -> Json<'_> {
        Json::plain(Vec::from_iter(
            ids.iter()
                .map(|&id| self.network.variable(id).name.as_str()),
        ))
    }

    fn keys(&self) -> Vec<(&str, Json<'_>)> {
        let (network, next) = (&*self.network, self.next.as_ref());
        let action = |next: &Next| (next.decision, self.state(next.decision, next.action));
        let worths = |next: &Next| {
            let each = next
                .expected_utility
                .iter()
                .map(|&worth| Json::plain(worth));
            (
                next.decision,
                Json::over_states(network, next.decision, each),
            )
        };
        vec![
            ("meu", Json::plain(self.meu)),
            ("actions", Json::by_variable(network, next.map(action))),
            (
                "expected_utility",
                Json::by_variable(network, next.map(worths)),
            ),
            (
                "awaited",
                self.names(next.map_or(&[], |next| &next.awaited)),
            ),
        ]
    }

    fn policy(&self, policy: &Policy) -> (VariableId, Json<'_>) {
        let rule = |rule: &Rule| {
            let when = policy.given.iter().zip(&rule.when);
            let when = when.map(|(&id, &state)| (id, self.state(id, Some(state))));
            Json::Object(vec![
                ("when", Json::by_variable(&self.network, when)),
                ("action", self.state(policy.decision, rule.action)),
            ])
        };
        let rules =
            (policy.rules.as_ref()).map(|rules| Json::List(rules.iter().map(rule).collect()));
        let keys = vec![
            ("given", self.names(&policy.given)),
            ("situations", Json::plain(policy.situations)),
            ("rules", rules.unwrap_or(Json::plain(()))),
        ];
        (policy.decision, Json::Object(keys))
    }
}

impl Serialize for Decided {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let (mut keys, policies) = (
            self.keys(),
            self.policies.iter().map(|own| self.policy(own)),
        );
        keys.push(("policy", Json::by_variable(&self.network, policies)));
        Json::Object(keys).serialize(serializer)
    }
}

impl Serialize for DecidedRow {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut keys = vec![("row", Json::plain(self.row))];
        match &self.answer {
            Ok(decided) => keys.extend(decided.keys()),
            Err(error) => keys.extend(error_keys(error)),
        }
        Json::Object(keys).serialize(serializer)
    }
}
