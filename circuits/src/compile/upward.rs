//! The upward pass: a circuit for val alone, with an input for every indicator.

use super::builder::{Builder, ONE, ZERO};
use super::model::{Leaf, Model, Source};
use super::sparse::{Groups, Joiner, Table};
use super::tree::Tree;
use crate::circuit::{Circuit, Input, Node, NodeId, Output};
use crate::network::Network;

pub(super) fn push_indicators(builder: &mut Builder, network: &Network) -> Vec<NodeId> {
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
