//! Chooses the hardware for each node of a regrouped circuit, and gives it its stage.

use valpd_circuits::Wide;
use valpd_circuits::circuit::{Node, NodeId, Semiring, Term};
use valpd_circuits::compile::count_uses;

use super::memories::share_out;
use super::regroup::{Regrouped, Sensors};
use super::tables::{Sketch, value_of};
use crate::cores::unrolled::estimate::{Parts, Size};
use crate::cores::unrolled::multiple::digit_count;
use crate::cores::unrolled::number::{Number, Range};
use crate::cores::unrolled::pipeline::{Operator, Pipeline, Table, Wire, WireId};
use crate::cores::unrolled::timing::CODE_STAGE;
use crate::targets::Resources;

/// Until its range is known, a wire is priced with so many exponent bits.
const USUAL_EXPONENT_BITS: u32 = 5;
/// A board's link, or the queue of answers, may need so many block RAMs.
const SPARE_BLOCKS: usize = 2;

/// Covers a circuit for one device.
pub struct Coverer<'a> {
    pub regrouped: &'a Regrouped,
    pub sensors: &'a Sensors,
    pub parts: Parts,
    pub limits: Resources,
    /// A constant with more signed digits takes a DSP block. For logarithms it is 0, since any product is an adder.
    pub most_digits: u32,
    /// A table with a longer address is for a RAM.
    pub most_lut_bits: u32,
    pub protects: bool,
    /// The first of the outputs that the named ports take as logarithms, if they do.
    pub first_early: Option<usize>,
}

impl Coverer<'_> {
    /// The share of the device, summed over its resources.
    fn price(&self, operator: &Operator) -> f64 {
        let address_bits = self.sensors.address_bits(operator.sensors());
        let mut size: Size =
            (self.parts).operator(operator, USUAL_EXPONENT_BITS, address_bits, true);
        if matches!(operator, Operator::Table(table) if table.in_ram) {
            // As if three tables shared their memory.
            let width = 3 * (self.parts.numbers.bits + USUAL_EXPONENT_BITS);
            size.brams = self.parts.blocks(width as usize, 1 << address_bits) / 3.0;
        }
        size.cells(self.parts.family) / self.limits.luts as f64
            + self.parts.block_price() * size.brams / self.limits.brams as f64
            + size.dsps / self.limits.dsps as f64
    }

    /// The operators that can compute a node. Their operands are still the numbers of nodes.
    fn candidates(&self, id: NodeId, constants: &[Wide]) -> Vec<Operator> {
        let (circuit, bits) = (&self.regrouped.circuit, self.parts.numbers.bits);
        let support = |id: NodeId| self.regrouped.supports[id.index()].as_ref();
        let wire = |id: NodeId| WireId(id.index());
        let mut found = Vec::from_iter(support(id).map(|sensors| {
            Operator::Table(Table {
                sensors: sensors.clone(),
                entries: Vec::new(),
                in_ram: self.sensors.address_bits(sensors) > self.most_lut_bits,
            })
        }));
        match circuit.node(id) {
            _ if support(id).is_some_and(Vec::is_empty) => {}
            Node::Dot(&[a, b]) if circuit.semiring() == Semiring::Max => {
                found.push(Operator::Max(wire(a.left), wire(b.left)))
            }
            Node::Dot(&[a, b]) => found.push(Operator::Sum(wire(a.left), wire(b.left))),
            Node::Dot(
                &[
                    Term {
                        left,
                        right: Some(right),
                    },
                ],
            ) => {
                found.push(Operator::Product(wire(left), wire(right)));
                for (value, other) in [(wire(left), right), (wire(right), left)] {
                    let factor = Number::nearest(constants[other.index()], bits);
                    let digits = digit_count(factor.significand(bits));
                    if let Node::Input(input) = circuit.node(other) {
                        let (sensor, state) = self.sensors.owners[&input];
                        found.push(Operator::Gate {
                            value,
                            sensor,
                            state,
                        });
                    } else if (1..=self.most_digits).contains(&digits) {
                        found.push(Operator::Scale { value, factor });
                    }
                }
            }
            Node::Reciprocal(operand) => found.push(Operator::Reciprocal(wire(operand))),
            _ => {}
        }
        found
    }

    /// Each node's cheapest operator, where an operand's price is shared among its readers.
    fn choose(&self) -> Vec<Operator> {
        let circuit = &self.regrouped.circuit;
        let uses = count_uses(circuit, circuit.outputs());
        let (mut chosen, mut shares, mut constants) = (Vec::new(), Vec::new(), Vec::new());
        for (id, _) in circuit.nodes() {
            let priced = |operator: Operator| {
                let inherited: f64 = operator.operands().map(|id| shares[id.0]).sum();
                (self.price(&operator) + inherited, operator)
            };
            let candidates = self.candidates(id, &constants).into_iter().map(priced);
            let (price, operator) = candidates
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or_else(|| {
                    unreachable!("a leaf can be a table, and any other node an operator")
                });
            shares.push(price / f64::from(uses[id.index()].max(1)));
            constants.push(match operator.is_constant() {
                true => value_of(circuit, id, &constants, |_| false),
                false => Wide::ZERO,
            });
            chosen.push(operator);
        }
        chosen
    }

    pub fn sketch(&self) -> Sketch {
        let (chosen, bits) = (self.choose(), self.parts.numbers.bits);
        let outputs = self.regrouped.circuit.outputs();
        let mut is_needed = vec![false; chosen.len()];
        outputs
            .iter()
            .for_each(|(_, id)| is_needed[id.index()] = true);
        for (node, operator) in chosen.iter().enumerate().rev() {
            operator
                .operands()
                .for_each(|id| is_needed[id.0] |= is_needed[node]);
        }
        let least = Wide::new(1.0, 1 - (1 << USUAL_EXPONENT_BITS));
        let has_logs = self.parts.numbers.are_logs;
        let greatest = Wide::new(1.0, -i64::from(has_logs));
        let range = Range::of([greatest, least].map(|end| Number::nearest(end, bits)));
        let (mut wires, mut nodes, mut places) = (Vec::new(), Vec::new(), Vec::new());
        for (node, mut operator) in chosen.into_iter().enumerate() {
            places.push(WireId(wires.len()));
            if is_needed[node] {
                rename(&mut operator, &places);
                wires.push(Wire {
                    operator,
                    stage: 0,
                    range,
                    ram: None,
                });
                nodes.push(NodeId::new(node));
            }
        }
        let mut pipeline = Pipeline {
            has_logs,
            protects: self.protects,
            fraction_bits: bits,
            sensors: self.sensors.list.clone(),
            wires,
            outputs: outputs.iter().map(|(_, id)| places[id.index()]).collect(),
            last_stage: 0,
            early_stage: None,
        };
        place_late(&mut pipeline, self.first_early);
        if has_logs {
            let routable = self.limits.brams * self.parts.family.record().routable_brams / 100;
            share_out(
                &mut pipeline,
                self.parts,
                routable.saturating_sub(SPARE_BLOCKS) as f64,
            );
            place_late(&mut pipeline, self.first_early);
        }
        Sketch { pipeline, nodes }
    }
}

fn rename(operator: &mut Operator, places: &[WireId]) {
    match operator {
        Operator::Table(_) => {}
        Operator::Gate { value, .. }
        | Operator::Scale { value, .. }
        | Operator::Reciprocal(value) => *value = places[value.0],
        Operator::Product(a, b) | Operator::Sum(a, b) | Operator::Max(a, b) => {
            (*a, *b) = (places[a.0], places[b.0])
        }
    }
}

/// Makes each value just when its first reader needs it. So the findings wait, which are narrow, and
/// a value waits only for a second reader.
fn place_late(pipeline: &mut Pipeline, first_early: Option<usize>) {
    let (numbers, mut earliest) = (pipeline.numbers(), Vec::<u32>::new());
    for wire in &pipeline.wires {
        let operands = wire.operator.operands().map(|id| earliest[id.0]);
        earliest.push(operands.fold(CODE_STAGE, u32::max) + wire.operator.cycles(numbers));
    }
    let ready = |first: usize| {
        let words = pipeline.outputs[first..].iter();
        words.map(|id| earliest[id.0]).fold(CODE_STAGE, u32::max)
    };
    (pipeline.last_stage, pipeline.early_stage) = (ready(0), first_early.map(ready));
    let mut latest = vec![pipeline.last_stage; earliest.len()];
    if let Some((first, stage)) = first_early.zip(pipeline.early_stage) {
        (pipeline.outputs[first..].iter()).for_each(|id| latest[id.0] = stage);
    }
    for (id, wire) in pipeline.wires.iter_mut().enumerate().rev() {
        wire.stage = latest[id];
        for operand in wire.operator.operands() {
            latest[operand.0] = latest[operand.0].min(wire.stage - wire.operator.cycles(numbers));
        }
    }
}
