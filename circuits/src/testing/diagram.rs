//! Random influence diagrams, and their expected utilities by brute force.

use fastrand::Rng;

use super::random_network;
use crate::decisions::{Decision, Diagram, Utility};
use crate::network::{Body, Factor, Network, VariableId, table_size};
use crate::time::Span;

/// A random network in which up to so many variables are decisions, each read by a utility. Negative
/// values, equal ones, weights, and decisions with and without effects all occur. Nothing is forbidden.
///
/// # Panics
/// `max_variables` is 0.
pub fn random_diagram(rng: &mut Rng, max_variables: usize, decisions: usize) -> Network {
    let network = random_network(rng, max_variables);
    let (variables, mut factors) = (network.variables(), network.factors().to_vec());
    let mut ids = Vec::from_iter(network.ids());
    rng.shuffle(&mut ids);
    ids.sort_by_key(|&id| network.variable(id).states.len() < 2);
    let mut chosen = Vec::from_iter(ids.iter().copied().take(decisions));
    chosen.sort_unstable();
    let mut diagram = Diagram::default();
    for &id in &chosen {
        let actions = network.variable(id).states.len();
        let (scope, values) = (vec![id], vec![1.0 / actions as f64; actions]);
        let mut knows = std::mem::replace(&mut factors[id.index()], Factor { scope, values }).scope;
        knows.pop();
        diagram.decisions.push(Decision { id, knows });
    }
    for number in 0..chosen.len() + rng.usize(..5) {
        rng.shuffle(&mut ids);
        let mut parents = Vec::from_iter(ids.iter().copied().take(rng.usize(..4)));
        parents.extend(chosen.get(number).filter(|id| !parents.contains(id)));
        rng.shuffle(&mut parents);
        let unit = [0.125, 1.0, 1000.0][rng.usize(..3)];
        let value = |_| Some(unit * f64::from(rng.i8(-20..20)));
        diagram.utilities.push(Utility {
            name: format!("u{number}"),
            values: (0..table_size(variables, &parents)).map(value).collect(),
            parents,
            weight: [1.0, 1.0, 0.3, -2.0][rng.usize(..4)],
            span: Span::Once,
        });
    }
    Network::new(
        "diagram".into(),
        variables.to_vec(),
        Body::Bayesian(factors),
    )
    .and_then(|network| network.with_diagram(Some(diagram)))
    .expect("the parts fit")
}

/// What each action of one decision is worth, given a weight for each state of each variable. It is
/// NaN if those are impossible. The network must have full tables, and no helpers.
///
/// # Panics
/// It is no influence diagram.
pub fn expected_utilities(network: &Network, decision: VariableId, weights: &[f64]) -> Vec<f64> {
    let size = |id: VariableId| network.variable(id).states.len();
    let utilities = &network.diagram().expect("it is a diagram").utilities;
    let mut sums = vec![(0.0, 0.0); size(decision)];
    for mut joint in 0..network.ids().map(size).product() {
        let mut states = Vec::new();
        for id in network.ids() {
            states.push(joint % size(id));
            joint /= size(id);
        }
        let place = |scope: &[VariableId]| {
            (scope.iter()).fold(0, |at, &id| at * size(id) + states[id.index()])
        };
        let chance = |(id, table): (VariableId, &Factor)| {
            table.values[place(&table.scope)]
                * weights[network.indicator_range(id).start + states[id.index()]]
        };
        let chance: f64 = network.ids().zip(network.factors()).map(chance).product();
        let worth = utilities
            .iter()
            .filter_map(|u| u.weighted().nth(place(&u.parents)));
        let (gain, whole) = &mut sums[states[decision.index()]];
        *gain += chance * worth.sum::<f64>();
        *whole += chance;
    }
    sums.into_iter().map(|(gain, whole)| gain / whole).collect()
}
