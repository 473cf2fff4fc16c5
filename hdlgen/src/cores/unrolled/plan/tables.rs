//! Fills a sketch's tables, and from them finds each wire's range.

use std::collections::BTreeMap;

use valpd_circuits::circuit::{Circuit, Input, Node, NodeId};
use valpd_circuits::{Result, Wide, cancel};

use super::regroup::Sensors;
use crate::cores::unrolled::number::{Number, Range};
use crate::cores::unrolled::pipeline::{Operator, Pipeline, WireId};

/// A pipeline whose tables are still empty, and whose ranges are guesses.
#[derive(Debug)]
pub struct Sketch {
    pub pipeline: Pipeline,
    /// The node that each wire carries.
    pub nodes: Vec<NodeId>,
}

/// A node's value from those of the nodes before it.
pub fn value_of(
    circuit: &Circuit,
    id: NodeId,
    values: &[Wide],
    allows: impl Fn(Input) -> bool,
) -> Wide {
    let value = |id: NodeId| values[id.index()];
    match circuit.node(id) {
        Node::Input(input) => f64::from(allows(input)).into(),
        Node::Constant(constant) => constant,
        Node::Dot(terms) => circuit.semiring().total(
            (terms.iter()).map(|term| value(term.left) * term.right.map_or(Wide::ONE, value)),
        ),
        Node::Reciprocal(id) if !value(id).is_zero() => Wide::ONE / value(id),
        _ => Wide::ZERO,
    }
}

/// The nodes that go into some of `roots`, operands first.
fn cone(circuit: &Circuit, mut open: Vec<NodeId>) -> Vec<NodeId> {
    let mut found = std::collections::BTreeSet::new();
    while let Some(id) = open.pop() {
        if found.insert(id) {
            open.extend(circuit.node(id).operands());
        }
    }
    found.into_iter().collect()
}

fn range_of(operator: &Operator, pipeline: &Pipeline) -> Range {
    let numbers = pipeline.numbers();
    let corners = |id: WireId| pipeline[id].range.corners();
    let pairs = |a, b| corners(a).flat_map(move |a| corners(b).map(move |b| (a, b)));
    match *operator {
        Operator::Table(ref table) => Range::of(table.entries.iter().copied()),
        Operator::Gate { value, .. } => Range::of(corners(value).chain([Number::ZERO])),
        Operator::Scale { value, factor } => {
            Range::of(corners(value).map(|a| numbers.times(a, factor)))
        }
        Operator::Product(a, b) => Range::of(pairs(a, b).map(|(a, b)| numbers.times(a, b))),
        Operator::Sum(a, b) => Range::of(pairs(a, b).flat_map(|(a, b)| numbers.plus_bounds(a, b))),
        Operator::Max(a, b) => Range::of(pairs(a, b).map(|(a, b)| a.max(b))),
        Operator::Reciprocal(value) => Range::of(corners(value).map(|a| numbers.reciprocal(a))),
    }
}

/// # Errors
/// The work was cancelled.
pub fn fill(sketch: &mut Sketch, circuit: &Circuit, sensors: &Sensors) -> Result<()> {
    let Sketch { pipeline, nodes } = sketch;
    // Tables of the same sensors have most of their nodes in common.
    let mut alike: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
    for (id, wire) in pipeline.wires() {
        if let Operator::Table(table) = &wire.operator {
            alike.entry(table.sensors.clone()).or_default().push(id.0);
        }
    }
    let (mut values, numbers) = (vec![Wide::ZERO; circuit.node_count()], pipeline.numbers());
    for (support, tables) in alike {
        let cone = cone(circuit, tables.iter().map(|&wire| nodes[wire]).collect());
        for codes in Vec::from_iter(pipeline.combinations(&support)) {
            cancel::check()?;
            let allows = |input| {
                let (sensor, state) = sensors.owners[&input];
                let code = support.binary_search(&sensor).map_or(0, |at| codes[at]);
                code == 0 || code == state + 1
            };
            for &id in &cone {
                values[id.index()] = value_of(circuit, id, &values, allows);
            }
            for &wire in &tables {
                if let Operator::Table(table) = &mut pipeline.wires[wire].operator {
                    table
                        .entries
                        .push(numbers.nearest(values[nodes[wire].index()]));
                }
            }
        }
    }
    for wire in 0..pipeline.wires.len() {
        pipeline.wires[wire].range = range_of(&pipeline.wires[wire].operator, pipeline);
    }
    Ok(())
}
