//! The warning of requests that treat a diagram's decisions as chance.

use valpd_circuits::evidence::Evidence;
use valpd_circuits::network::{Network, VariableId};

use crate::monitor::Monitor;
use crate::text::some_names;

/// Tells how the decisions count, if they bear on an answer. That is made of the findings and of the
/// probabilities of `about`, and with `has_val` it gives the findings' own. With no `evidence`, each of
/// many cases has its own, among `about`.
pub fn warn(
    network: &Network,
    about: &[VariableId],
    has_val: bool,
    evidence: Option<&Evidence>,
    monitor: &Monitor,
) {
    if network.diagram().is_none() {
        return;
    }
    let findings = evidence.map_or(Vec::new(), |evidence| evidence.variables(network));
    let mut decisions = network.decisions_behind(about.iter().copied().chain(findings));
    decisions.retain(|&id| network.variable(id).states.len() > 1);
    let is_taken =
        |&id: &VariableId| evidence.is_some_and(|e| e.observed_state(network, id).is_some());
    let (mut taken, open): (Vec<_>, Vec<_>) = decisions.into_iter().partition(is_taken);
    let mut parts = Vec::new();
    if !open.is_empty() {
        let names = some_names(network, &open);
        parts.push(match evidence {
            Some(_) => {
                format!("no action is given for {names}, so each counts as equally likely")
            }
            None => {
                format!("where a case gives no action for {names}, each counts as equally likely")
            }
        });
    }
    taken.extend(open.iter().filter(|_| evidence.is_none()));
    if has_val && !taken.is_empty() {
        let names = some_names(network, &taken);
        parts.push(format!("the probability of the evidence includes 1/n for the action taken at {names}, as one of n"));
    }
    if !parts.is_empty() {
        monitor.warn(format!(
            "{}; `valpd decide` finds the best actions",
            parts.join(", and ")
        ));
    }
}
