//! Proves a pipeline against its circuit, for all evidence. It calls no planning code.
//!
//! The regrouped circuit must be the same polynomial. Each wire must then be its node: an operator
//! on the wires of the node's operands, or a table whose every entry is the node's value. Last,
//! no operand may be late, and no value outside its wire's range.

use std::collections::BTreeMap;

use valpd_circuits::circuit::{Circuit, Input, Node, NodeId, Output, Semiring, Term};
use valpd_circuits::network::Network;
use valpd_circuits::{Error, Result, Wide};

use super::logs::{self, Corrections};
use super::number::Number;
use super::pipeline::{Operator, Pipeline, WireId};
use super::timing::CODE_STAGE;
use crate::cores::residue::{dot, residue};
use crate::number::Format;

pub type Checked = std::result::Result<(), &'static str>;

fn require(condition: bool, violation: &'static str) -> Checked {
    if condition { Ok(()) } else { Err(violation) }
}

/// A pipeline, and why it is said to compute a circuit.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    pub network: &'a Network,
    pub circuit: &'a Circuit,
    pub regrouped: &'a Circuit,
    pub pipeline: &'a Pipeline,
    /// The node of `regrouped` that each wire carries.
    pub nodes: &'a [NodeId],
    pub format: Format,
}

fn fingerprints(circuit: &Circuit) -> Vec<(Output, u64)> {
    let mut values: Vec<u64> = Vec::new();
    for (_, node) in circuit.nodes() {
        values.push(match node {
            Node::Dot(terms) => dot(terms, &values),
            Node::Reciprocal(operand) => residue(("reciprocal", values[operand.index()])),
            leaf => residue(format!("{leaf:?}")),
        });
    }
    let outputs = circuit.outputs().iter();
    outputs
        .map(|&(output, id)| (output, values[id.index()]))
        .collect()
}

/// Nodes, each with the entries that it is said to have.
type Entries<'a> = Vec<(NodeId, &'a [Number])>;

impl Claim<'_> {
    /// The sensor and the state of an indicator's node.
    fn indicator(&self, id: NodeId) -> Option<(usize, usize)> {
        let Node::Input(Input::Indicator(index)) = self.regrouped.node(id) else {
            return None;
        };
        let (variable, state) = self.network.indicator_owner(index as usize);
        let mut sensors = self.pipeline.sensors.iter();
        Some((sensors.position(|one| one.variable == variable)?, state))
    }

    fn tables(&self, sensors: &[usize], tables: &Entries<'_>) -> Checked {
        // The nodes that depend on no other sensor.
        let (mut within, mut inside) = (vec![false; self.regrouped.node_count()], Vec::new());
        for (id, node) in self.regrouped.nodes() {
            let finding = self.indicator(id).and_then(|(sensor, state)| {
                Some((sensors.iter().position(|&at| at == sensor)?, state))
            });
            within[id.index()] = match node {
                Node::Input(_) => finding.is_some(),
                Node::Parameter(_) | Node::CarriedSum(_) => false,
                _ => node.operands().all(|operand| within[operand.index()]),
            };
            inside.extend(within[id.index()].then_some((id, node, finding)));
        }
        let are_within = tables.iter().all(|table| within[table.0.index()]);
        require(
            are_within,
            "a table lacks a finding that its node depends on",
        )?;

        let numbers = self.pipeline.numbers();
        let unit = match numbers.are_logs {
            true => (0.500_001 / f64::from(1 << numbers.bits)).exp2() - 1.0,
            false => self.format.widths().unit_round_off(),
        };
        let mut exact = vec![Wide::ZERO; within.len()];
        for (entry, codes) in self.pipeline.combinations(sensors).enumerate() {
            for &(id, node, finding) in &inside {
                let of = |id: NodeId| exact[id.index()];
                let product = |term: &Term| term.factors().map(of).fold(Wide::ONE, |a, b| a * b);
                exact[id.index()] = match (node, finding) {
                    (_, Some((at, state))) if codes[at] == 0 || codes[at] - 1 == state => Wide::ONE,
                    (Node::Constant(value), _) => value,
                    (Node::Dot(terms), _) => {
                        self.circuit.semiring().total(terms.iter().map(product))
                    }
                    (Node::Reciprocal(id), _) if !of(id).is_zero() => Wide::ONE / of(id),
                    _ => Wide::ZERO,
                };
            }
            for &(id, entries) in tables {
                let (exact, found) = (exact[id.index()], numbers.value(entries[entry]));
                let is_near = (found - exact).abs() <= exact * Wide::from(unit);
                require(is_near, "a table's entry is not its node's value")?;
            }
        }
        Ok(())
    }

    fn operators(&self) -> Checked {
        let mut tables: BTreeMap<&[usize], Entries<'_>> = BTreeMap::new();
        let node = |id: WireId| self.nodes[id.0];
        let is_pair = |a, b, x, y| [a, b] == [node(x), node(y)] || [b, a] == [node(x), node(y)];
        for (id, wire) in self.pipeline.wires() {
            let own = self.regrouped.node(node(id));
            // The other factor, if this is a product with that wire.
            let cofactor = |value| match own {
                Node::Dot(&[Term { left, right }]) if left == node(value) => right,
                Node::Dot(&[Term { left, right }]) => (right == Some(node(value))).then_some(left),
                _ => None,
            };
            let is_its_node = match (&wire.operator, own) {
                (Operator::Table(table), _) => {
                    let entries = (node(id), &table.entries[..]);
                    tables.entry(&table.sensors).or_default().push(entries);
                    true
                }
                (
                    &Operator::Gate {
                        value,
                        sensor,
                        state,
                    },
                    _,
                ) => cofactor(value).and_then(|id| self.indicator(id)) == Some((sensor, state)),
                (Operator::Scale { value, factor }, _) => cofactor(*value).is_some_and(|id| {
                    tables
                        .entry(&[])
                        .or_default()
                        .push((id, std::slice::from_ref(factor)));
                    true
                }),
                (&Operator::Product(x, y), _) => cofactor(x) == Some(node(y)),
                (&(Operator::Sum(x, y) | Operator::Max(x, y)), Node::Dot(&[a, b])) => {
                    let maximises = self.circuit.semiring() == Semiring::Max;
                    matches!(wire.operator, Operator::Max(..)) == maximises
                        && a.right.or(b.right).is_none()
                        && is_pair(a.left, b.left, x, y)
                }
                (&Operator::Reciprocal(x), _) => own == Node::Reciprocal(node(x)),
                _ => false,
            };
            require(is_its_node, "an operator is not that of its node")?;
        }
        (tables.iter()).try_for_each(|(sensors, tables)| self.tables(sensors, tables))
    }

    fn holds(&self) -> Checked {
        let is_same = fingerprints(self.circuit) == fingerprints(self.regrouped);
        require(is_same, "regrouping has changed the circuit")?;
        is_sound(self.pipeline, self.format)?;
        let shown = self.pipeline.outputs.iter().map(|id| self.nodes[id.0]);
        let wanted = self.regrouped.outputs().iter().map(|output| output.1);
        require(shown.eq(wanted), "an output shows another node")?;
        if self.pipeline.has_logs {
            check_logarithms(self.pipeline.fraction_bits)?;
        }
        self.operators()
    }
}

/// Holds the tables that all pipelines in logarithms share against their functions, at every argument.
pub fn check_logarithms(bits: u32) -> Checked {
    let (one, reach) = (f64::from(1 << bits), 2 << (logs::REACH_BITS + bits));
    for table in [false, true].map(|in_ram| Corrections::of(bits, in_ram)) {
        let is_near = |gap: i64| {
            let sum = (1.0 + (gap as f64 / one).exp2()).log2() * one;
            ((gap.max(0) + table.at(gap)) as f64 - sum).abs() < table.error
        };
        require(
            table.error < 1.0 && (-reach..reach).all(is_near),
            "a correction is too far off",
        )?;
    }
    let is_right = |fraction: u64| {
        let [own, next] = [fraction, fraction + 1].map(|fraction| logs::power(fraction, bits));
        let float = 1.0 + own as f64 / (2.0 * one);
        own < next && (float - (fraction as f64 / one).exp2()).abs() <= 0.25 / one
    };
    require(
        (0..1 << bits).all(is_right),
        "a logarithm gives a wrong word",
    )
}

/// Whether a wire's range holds all that its operator can give. The operators, or their bounds, are monotone, so the
/// ends of the operands' ranges settle that.
fn holds_its_values(pipeline: &Pipeline, id: WireId) -> bool {
    let (range, numbers) = (pipeline[id].range, pipeline.numbers());
    let holds = |value: Number| match range.ends {
        _ if value.is_zero() => range.has_zero,
        ends => ends.is_some_and(|[least, greatest]| (least..=greatest).contains(&value)),
    };
    let is_held = |value: Number| numbers.nearest(numbers.value(value)) == value && holds(value);
    let corners = |id: WireId| pipeline[id].range.corners();
    match pipeline[id].operator {
        Operator::Table(ref table) => table.entries.iter().copied().all(is_held),
        Operator::Gate { value, .. } => range.has_zero && corners(value).all(holds),
        Operator::Scale { value, factor } => {
            corners(value).all(|a| holds(numbers.times(a, factor)))
        }
        Operator::Product(a, b) => {
            corners(a).all(|a| corners(b).all(|b| holds(numbers.times(a, b))))
        }
        Operator::Sum(a, b) => {
            corners(a).all(|a| corners(b).all(|b| numbers.plus_bounds(a, b).into_iter().all(holds)))
        }
        Operator::Max(a, b) => corners(a).all(|a| corners(b).all(|b| holds(a.max(b)))),
        Operator::Reciprocal(value) => corners(value).all(|a| holds(numbers.reciprocal(a))),
    }
}

/// What can be checked without the circuit: the references, the stages and the ranges.
pub fn is_sound(pipeline: &Pipeline, format: Format) -> Checked {
    let (numbers, sensors) = (pipeline.numbers(), &pipeline.sensors);
    require(
        (!numbers.are_logs || logs::FRACTION_BITS.contains(&numbers.bits))
            && numbers.word_bits() == format.widths().fraction_bits(),
        "its fraction is not the format's",
    )?;
    require(
        sensors.iter().all(|sensor| sensor.states > 0),
        "a sensor has no state",
    )?;
    let are_paired = pipeline
        .correction_rams()
        .values()
        .all(|sums| sums.len() <= 2);
    require(are_paired, "a RAM has more readers than ports")?;
    for (id, wire) in pipeline.wires() {
        let operator = &wire.operator;
        let exist = operator.operands().all(|operand| operand.0 < id.0)
            && operator.sensors().iter().all(|&at| at < sensors.len());
        require(exist, "an operand does not exist")?;
        let suits = match operator {
            Operator::Sum(..) if numbers.are_logs => true,
            Operator::Scale { .. } if numbers.are_logs => false,
            _ => wire.ram.is_none(),
        };
        require(suits, "an operator is not of its arithmetic")?;
        if let Operator::Table(table) = operator {
            let entries: f64 = table
                .sensors
                .iter()
                .map(|&at| sensors[at].codes() as f64)
                .product();
            require(
                entries == table.entries.len() as f64,
                "a table has the wrong size",
            )?;
        }
        let operands = operator.operands().map(|operand| pipeline[operand].stage);
        let ready = operands.fold(CODE_STAGE, u32::max) + operator.cycles(numbers);
        require(ready <= wire.stage, "an operand is read before it is ready")?;
        require(
            holds_its_values(pipeline, id),
            "a value can leave its wire's range",
        )?;
        if let (0, Some(value)) = (operator.cycles(numbers), operator.operands().next()) {
            let factor = match *operator {
                Operator::Scale { factor, .. } => factor,
                _ => numbers.nearest(Wide::ONE),
            };
            let moved =
                (pipeline[value].range.ends).map(|ends| ends.map(|end| numbers.times(end, factor)));
            require(
                moved == wire.range.ends,
                "a wire takes over the bits of one with another range",
            )?;
        }
    }
    let exponents = 1..=i64::from(format.widths().max_exponent());
    let early_stage = pipeline.early_stage.unwrap_or(pipeline.last_stage);
    require(
        early_stage <= pipeline.last_stage,
        "its stages are out of order",
    )?;
    for (place, id) in pipeline.outputs.iter().enumerate() {
        let wire = pipeline.wires.get(id.0).ok_or("an output does not exist")?;
        require(
            wire.stage
                <= if place == 0 {
                    pipeline.last_stage
                } else {
                    early_stage
                },
            "an output is read before it is ready",
        )?;
        let fits = |end: Number| exponents.contains(&(end.exponent + i64::from(format.bias())));
        require(
            wire.range.ends.into_iter().flatten().all(fits),
            "an output can leave the format",
        )?;
    }
    Ok(())
}

/// # Errors
/// The claim is false.
pub fn check(claim: &Claim<'_>) -> Result<()> {
    claim.holds().map_err(|violation| {
        Error::new(
            "self-check",
            format!("the pipeline fails its check: {violation}"),
            "this is a fault in valpd; please report it, and try another --seed meanwhile",
        )
    })
}
