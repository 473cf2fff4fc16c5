//! What a step gives, and its JSON.

use std::sync::Arc;

use serde::{Serialize, Serializer};
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::{Result, Wide};

use crate::ask::refused::error_keys;
use crate::json::Json;

/// What all the answers of one request share.
#[derive(Debug)]
pub struct Scope {
    /// The variables under their plain names.
    pub network: Arc<Network>,
    pub targets: Vec<VariableId>,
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
        let Scope { network, targets } = &*self.scope;
        let id = network.find_variable(variable).ok()?;
        (targets.contains(&id)).then(|| &self.marginals[network.indicator_range(id)])
    }

    fn keys(&self) -> [(&str, Json<'_>); 3] {
        let Scope { network, targets } = &*self.scope;
        [
            ("step", Json::plain(self.step)),
            ("ln_pr_evidence", Json::plain(self.pr_evidence.ln())),
            (
                "marginals",
                Json::by_indicator(network, targets, &self.marginals),
            ),
        ]
    }
}

impl Scope {
    /// A row of a table: the targets' marginals, and `ln_pr_evidence`.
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
