//! Which variables a picture joins.

use std::collections::{BTreeSet, VecDeque};

use valpd_circuits::network::Network;

use super::layout::Link;

/// From each parent to its child; in a Markov network, between variables that share a factor. A
/// compiled circuit has no factors, and so no links. The utilities follow the variables.
pub fn links(network: &Network) -> Vec<Link> {
    if !network.is_bayesian() {
        return undirected(network);
    }
    let utilities = network.utilities().iter();
    let variables = network.user_ids().map(|id| network.arcs_into(id));
    let mut links = Vec::new();
    for (to, parents) in variables
        .chain(utilities.map(|own| &own.parents[..]))
        .enumerate()
    {
        links.extend(parents.iter().map(|id| Link {
            from: id.index(),
            to,
        }));
    }
    links
}

/// Each link leads away from where a breadth-first search began, which keeps links short.
fn undirected(network: &Network) -> Vec<Link> {
    let count = network.variables().len();
    let mut neighbours = vec![BTreeSet::new(); count];
    for factor in network.factors() {
        for one in &factor.scope {
            neighbours[one.index()].extend(factor.scope.iter().map(|other| other.index()));
        }
    }
    let (mut is_found, mut is_done) = (vec![false; count], vec![false; count]);
    let mut links = Vec::new();
    for start in 0..count {
        let mut queue = VecDeque::from_iter((!is_found[start]).then_some(start));
        while let Some(from) = queue.pop_front() {
            (is_found[from], is_done[from]) = (true, true);
            for &to in neighbours[from].iter().filter(|&&to| !is_done[to]) {
                links.push(Link { from, to });
                if !std::mem::replace(&mut is_found[to], true) {
                    queue.push_back(to);
                }
            }
        }
    }
    links
}
