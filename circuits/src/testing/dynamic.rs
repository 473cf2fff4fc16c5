//! Random dynamic networks and sequences, and a filter's answers by unrolling.

use fastrand::Rng;

use super::random::random_rows;
use crate::compile::Search;
use crate::engine::{Batch, Engine, Features};
use crate::network::{Network, Variable, VariableId};
use crate::reference::Reference;
use crate::time::{Dynamic, Node, Opening, Parent, Span, Table};
use crate::{Wide, circuit::Output};

fn random_table(rng: &mut Rng, sizes: &[usize], child: usize, parents: Vec<Parent>) -> Table {
    let of_parents = || parents.iter().map(|parent| sizes[parent.id.index()]);
    let is_gate = !parents.is_empty() && rng.u8(..8) == 0;
    let rows = match is_gate {
        true => of_parents().sum::<usize>() + 1,
        false => of_parents().product(),
    };
    Table {
        values: random_rows(rng, rows, sizes[child]),
        parents,
        is_gate,
    }
}

/// One of 2 to `max_nodes` nodes. Each opening, nodes outside time, terminal nodes, gates, zeros and
/// arcs between different nodes through time all occur.
///
/// # Panics
/// `max_nodes` is below 2.
pub fn random_dynamic(rng: &mut Rng, max_nodes: usize) -> Dynamic {
    let count = rng.usize(2..=max_nodes);
    let sizes: Vec<usize> = (0..count)
        .map(|_| [1, 2, 2, 2, 2, 3, 3][rng.usize(..7)])
        .collect();
    let opening = [Opening::FirstSlice, Opening::Before, Opening::HuginClones][rng.usize(..3)];
    let in_slice =
        usize::from(rng.u8(..3) == 0)..count - usize::from(count > 2 && rng.u8(..5) == 0);
    let starts_before = opening != Opening::FirstSlice;
    let mut nodes = Vec::new();
    for at in 0..count {
        let mut some = |among: std::ops::Range<usize>, place: fn(VariableId) -> Parent| {
            let mut parents: Vec<_> = among.map(|at| place(VariableId(at as u32))).collect();
            rng.shuffle(&mut parents);
            parents.truncate(rng.usize(..=2));
            parents
        };
        let span = match at {
            _ if at < in_slice.start => Span::Once,
            _ if at < in_slice.end => Span::EachSlice,
            _ => Span::End,
        };
        let (mut parents, mut at_start) = (some(0..at, Parent::now), None);
        if span == Span::EachSlice {
            let earlier = some(in_slice.clone(), Parent::earlier);
            at_start = match starts_before {
                true => Some(
                    [
                        some(0..in_slice.start, Parent::now),
                        some(in_slice.start..at, Parent::earlier),
                    ]
                    .concat(),
                ),
                false => (!earlier.is_empty()).then(|| parents.clone()),
            };
            parents.extend(earlier);
        }
        nodes.push(Node {
            variable: Variable {
                name: format!("v{at}"),
                states: (0..sizes[at]).map(|state| format!("s{state}")).collect(),
            },
            span,
            table: random_table(rng, &sizes, at, parents),
            start: at_start.map(|parents| random_table(rng, &sizes, at, parents)),
            start_name: None,
            intervals: None,
        });
    }
    Dynamic {
        name: "random".into(),
        nodes,
        opening,
        slices: Some(rng.usize(1..5)),
        diagram: None,
    }
}

/// Hard findings for each step of a network that is one, as a weight for each state of each node.
/// Some may be impossible.
///
/// # Panics
/// The network is no step.
pub fn random_sequence(
    rng: &mut Rng,
    network: &Network,
    features: &Features,
    steps: usize,
) -> Vec<Vec<f64>> {
    let step = network.step().expect("the network is a step");
    let findings = |_| {
        let mut weights = Vec::new();
        for id in network.ids().take(step.nodes) {
            let states = network.variable(id).states.len();
            let found = (features.observes(id) && rng.u8(..3) == 0).then(|| rng.usize(..states));
            weights.extend((0..states).map(|state| f64::from(found.is_none_or(|f| f == state))));
        }
        weights
    };
    (0..steps).map(findings).collect()
}

/// By unrolling: the probability of a whole sequence, and each step's marginals given all of it. Those
/// of a terminal node are the last step's.
///
/// # Panics
/// The sequence is empty, or the unrolling is too wide.
pub fn by_unrolling(dynamic: &Dynamic, sequence: &[Vec<f64>]) -> (Wide, Vec<Vec<f64>>) {
    let network = dynamic.unroll(sequence.len()).expect("it unrolls");
    let places = |slice: usize| {
        let copy = |node| network.find_variable(&dynamic.name_in(slice, node));
        let copies = dynamic
            .nodes
            .iter()
            .map(move |node| copy(node).expect("it has a copy"));
        Vec::from_iter(copies.flat_map(|id| network.indicator_range(id)))
    };
    let mut batch = Batch::new(&network);
    let case = batch.push_unobserved();
    for (slice, findings) in sequence.iter().enumerate() {
        (places(slice).into_iter().zip(findings)).for_each(|(at, weight)| case[at] *= weight);
    }
    let reference = Reference::new(network.clone(), Features::default(), &Search::default());
    let answers = reference
        .and_then(|mut engine| engine.run(&batch))
        .expect("it is narrow");
    let mut all = vec![0.0; network.indicator_count()];
    answers.write_marginals(0, batch.case(0), &mut all);
    let of_slice = |slice| places(slice).into_iter().map(|at| all[at]).collect();
    (
        answers.get(0, Output::Val),
        (0..sequence.len()).map(of_slice).collect(),
    )
}
