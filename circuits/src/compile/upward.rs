//! The upward pass: a circuit for val alone, with an input for every indicator.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::builder::{Builder, ONE, ZERO};
use super::model::{Leaf, Model, Source};
use super::sparse::{Groups, Joiner, Table};
use super::tree::Tree;
use crate::circuit::{Circuit, Input, Node, NodeId, Output, Semiring};
use crate::network::{Network, PolynomialNode};

fn push_indicators(builder: &mut Builder, network: &Network) -> Vec<NodeId> {
    let inputs = (0..network.indicator_count() as u32).map(Input::Indicator);
    inputs
        .map(|input| builder.push(Node::Input(input)))
        .collect()
}

fn leaf_table(
    builder: &mut Builder,
    network: &Network,
    model: &Model,
    leaf: &Leaf,
    indicators: &[NodeId],
) -> Table<NodeId> {
    let nodes = model
        .positions(leaf)
        .into_iter()
        .map(|position| match leaf.source {
            Source::Table(index) if model.writable && !network.is_fixed(index, position) => builder
                .push(Node::Parameter(
                    (network.parameter_range(index).start + position) as u32,
                )),
            Source::Table(index) => {
                builder.constant(network.factors()[index].values[position].into())
            }
            Source::Indicators(id) => indicators[network.indicator_range(id).start + position],
            fixed if fixed.is_one(position) => ONE,
            _ => ZERO,
        });
    Table::of_leaf(
        model,
        leaf,
        nodes.map(|node| (node != ZERO).then_some(node)),
    )
}

/// Eliminates along the tree, with a node in place of each number.
pub(super) fn from_tree(network: &Network, model: &Model, tree: &Tree) -> Circuit {
    let mut builder = Builder::new(model.semiring);
    let indicators = push_indicators(&mut builder, network);
    let mut joiner = Joiner::default();
    let (mut pairs, mut sums) = (Vec::new(), Groups::default());
    let mut tables: Vec<Table<NodeId>> = Vec::new();
    for node in tree.postorder() {
        let Some(children) = tree.children[node] else {
            tables.push(leaf_table(
                &mut builder,
                network,
                model,
                &model.leaves[node],
                &indicators,
            ));
            continue;
        };
        let operands = tables.split_off(tables.len() - 2);
        let (left, right) = (&operands[0], &operands[1]);
        let shapes = children.map(|child| &tree.shapes[child]);
        let count = joiner.prepare(model, shapes, &tree.shapes[node], [&left.keys, &right.keys]);
        pairs.clear();
        pairs.reserve(count);
        joiner.for_each(&left.keys, |result, a, b| {
            pairs.push((result as u32, (left.values[a], right.values[b])));
        });
        let keys = joiner.result_keys().to_vec();
        sums.fill(keys.len(), &pairs);
        let values = (0..keys.len())
            .map(|entry| builder.dot(sums.get(entry).iter().copied()))
            .collect();
        tables.push(Table { keys, values });
    }
    let val = tables
        .pop()
        .map_or(ONE, |root| root.values.first().copied().unwrap_or(ZERO));
    builder.finish([(Output::Val, val)])
}

/// Takes over a polynomial that another tool compiled.
pub(super) fn from_polynomial(network: &Network, nodes: &[PolynomialNode]) -> Circuit {
    let mut builder = Builder::new(Semiring::Sum);
    let indicators = push_indicators(&mut builder, network);
    // Each node's height and identifier. Constants are lowest, so that they meet and fold.
    let mut built: Vec<(u32, NodeId)> = Vec::with_capacity(nodes.len());
    for node in nodes {
        built.push(match node {
            PolynomialNode::Indicator(indicator) => (1, indicators[*indicator as usize]),
            PolynomialNode::Constant(value) => (0, builder.constant((*value).into())),
            PolynomialNode::Sum(children) => {
                let children = children.iter().map(|&child| built[child as usize]);
                let height = children.clone().map(|child| child.0 + 1).max().unwrap_or(0);
                (height, builder.dot(children.map(|child| (child.1, ONE))))
            }
            PolynomialNode::Product(children) => {
                let factors = children.iter().map(|&child| Reverse(built[child as usize]));
                shallow_product(&mut builder, factors.collect())
            }
        });
    }
    builder.finish([(Output::Val, built.last().map_or(ONE, |root| root.1))])
}

fn shallow_product(
    builder: &mut Builder,
    mut factors: BinaryHeap<Reverse<(u32, NodeId)>>,
) -> (u32, NodeId) {
    while let Some(Reverse(lowest)) = factors.pop() {
        let Some(Reverse((height, next))) = factors.pop() else {
            return lowest;
        };
        let product = builder.product(lowest.1, next);
        let height = if builder.is_constant(product) {
            0
        } else {
            height + 1
        };
        factors.push(Reverse((height, product)));
    }
    (0, ONE)
}
