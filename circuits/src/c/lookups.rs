//! Values that depend on one sensor alone, as tables that its state indexes.

use crate::Wide;
use crate::circuit::{Circuit, Input, Node, NodeId, Term};
use crate::network::{Network, VariableId};

/// Each row takes a pass over the sensor's nodes, so one with more keeps its sums.
const MOST_ROWS: usize = 257;

/// What one variable's state decides.
pub(super) struct Table {
    /// For each value: an entry for each state, and perhaps one more for no finding.
    pub columns: Vec<Vec<Wide>>,
}

/// A circuit whose inputs go on after the network's indicators, with one for each column of each table.
pub(super) struct Lookups {
    pub circuit: Circuit,
    /// One for each of the user's variables.
    pub tables: Vec<Table>,
}

#[derive(Clone, Copy, PartialEq)]
enum Cause {
    Nothing,
    Sensor(VariableId),
    More,
}

impl Cause {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nothing, cause) | (cause, Self::Nothing) => cause,
            _ if self == other => self,
            _ => Self::More,
        }
    }
}

/// For each node, what it depends on, and the terms that it takes if they are not shared.
fn causes(circuit: &Circuit, network: &Network, rows: &[usize]) -> Vec<(Cause, usize)> {
    let mut causes: Vec<(Cause, usize)> = Vec::with_capacity(circuit.node_count());
    for (_, node) in circuit.nodes() {
        causes.push(match node {
            Node::Constant(_) => (Cause::Nothing, 0),
            Node::Input(Input::Indicator(index)) => {
                let id = network.indicator_owner(index as usize).0;
                match rows.get(id.index()) {
                    Some(1..=MOST_ROWS) => (Cause::Sensor(id), 0),
                    _ => (Cause::More, 0),
                }
            }
            Node::Dot(terms) => (node.operands().map(|id| causes[id.index()]))
                .fold((Cause::Nothing, terms.len()), |so_far, (cause, work)| {
                    (so_far.0.and(cause), so_far.1.saturating_add(work))
                }),
            _ => (Cause::More, 0),
        });
    }
    causes
}

/// What the outputs need of `source`, with an indicator in place of each node that `input` numbers.
/// `order` has every node, operands first.
pub(super) fn with_inputs(
    source: &Circuit,
    order: impl IntoIterator<Item = NodeId>,
    input: impl Fn(NodeId) -> Option<u32>,
) -> Circuit {
    let needed = needed(source, |id| input(id).is_some());
    let mut circuit = Circuit::new(source.semiring());
    let mut map = vec![NodeId::new(0); source.node_count()];
    for id in order.into_iter().filter(|id| needed[id.index()]) {
        map[id.index()] = match (input(id), source.node(id)) {
            (Some(number), _) => circuit.push(Node::Input(Input::Indicator(number))),
            (None, Node::Dot(terms)) => {
                let renamed = terms.iter().map(|term| Term {
                    left: map[term.left.index()],
                    right: term.right.map(|right| map[right.index()]),
                });
                circuit.push(Node::Dot(&Vec::from_iter(renamed)))
            }
            (None, leaf) => circuit.push(leaf),
        };
    }
    for &(output, id) in source.outputs() {
        circuit.push_output(output, map[id.index()]);
    }
    circuit
}

fn needed(circuit: &Circuit, is_given: impl Fn(NodeId) -> bool) -> Vec<bool> {
    let mut needed = vec![false; circuit.node_count()];
    for (_, id) in circuit.outputs() {
        needed[id.index()] = true;
    }
    for (id, node) in circuit.nodes().rev() {
        if needed[id.index()] && !is_given(id) {
            node.operands().for_each(|id| needed[id.index()] = true);
        }
    }
    needed
}

impl Lookups {
    /// `rows` tells how many a variable's table is to have: 0 for none.
    pub fn of(circuit: &Circuit, network: &Network, rows: impl Fn(VariableId) -> usize) -> Self {
        let rows = Vec::from_iter(network.user_ids().map(rows));
        let causes = causes(circuit, network, &rows);
        // A column must not be much larger than the terms that it stands for.
        let is_column = |id: NodeId| match causes[id.index()] {
            (Cause::Sensor(sensor), work) => work > 1 && rows[sensor.index()] / 2 <= work,
            _ => false,
        };
        let needed = needed(circuit, is_column);
        let (mut nodes, mut values) =
            (vec![Vec::new(); rows.len()], vec![Wide::ZERO; needed.len()]);
        let evaluate = |node, values: &[Wide]| match node {
            Node::Constant(value) => value,
            Node::Dot(terms) => circuit.semiring().total(terms.iter().map(|term| {
                (term.factors()).fold(Wide::ONE, |product, id| product * values[id.index()])
            })),
            _ => unreachable!("no other node depends on one sensor or less"),
        };
        for (id, node) in circuit.nodes() {
            match causes[id.index()].0 {
                Cause::Nothing => values[id.index()] = evaluate(node, &values),
                Cause::Sensor(sensor) => nodes[sensor.index()].push(id),
                Cause::More => {}
            }
        }
        let (mut inputs, mut tables) = (vec![None; needed.len()], Vec::new());
        let mut numbers = network.indicator_count() as u32..;
        for (sensor, nodes) in network.user_ids().zip(nodes) {
            let columns = nodes
                .iter()
                .filter(|&&id| needed[id.index()] && is_column(id));
            let (columns, own) = (Vec::from_iter(columns), network.indicator_range(sensor));
            let mut entries = vec![Vec::new(); columns.len()];
            for row in 0..rows[sensor.index()] {
                for &id in &nodes {
                    values[id.index()] = match circuit.node(id) {
                        Node::Input(Input::Indicator(index)) => {
                            f64::from([own.len(), index as usize - own.start].contains(&row)).into()
                        }
                        node => evaluate(node, &values),
                    };
                }
                (entries.iter_mut().zip(&columns))
                    .for_each(|(own, id)| own.push(values[id.index()]));
            }
            (columns.into_iter()).for_each(|id| inputs[id.index()] = numbers.next());
            tables.push(Table { columns: entries });
        }
        let circuit = match inputs.iter().any(Option::is_some) {
            true => with_inputs(circuit, circuit.nodes().map(|(id, _)| id), |id| {
                inputs[id.index()]
            }),
            false => circuit.clone(),
        };
        Self { circuit, tables }
    }

    /// The number of inputs that are looked up.
    pub fn count(&self) -> usize {
        self.tables.iter().map(|table| table.columns.len()).sum()
    }

    /// Those of all tables, one after another.
    pub fn entries(&self) -> impl Iterator<Item = Wide> {
        self.tables
            .iter()
            .flat_map(|table| &table.columns)
            .flatten()
            .copied()
    }
}
