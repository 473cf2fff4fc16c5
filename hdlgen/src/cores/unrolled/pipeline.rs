//! The pipeline as data: what each wire carries, in which stage, and within which range.
//!
//! Invariant: a wire comes after those that it reads, so one forward sweep evaluates them all.

use std::fmt::{self, Display};
use std::ops::Index;

use serde::{Deserialize, Serialize};
use valpd_circuits::circuit::Input;
use valpd_circuits::network::{Network, VariableId};

use super::number::{Number, Range};
pub use crate::cores::seam::Code;
use crate::cores::seam::Operators;

/// An observable variable.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sensor {
    pub variable: VariableId,
    pub states: usize,
}

impl Sensor {
    pub fn codes(self) -> usize {
        self.states + 1
    }

    pub fn code_bits(self) -> u32 {
        self.states.ilog2() + 1
    }
}

/// The width of the codes of the sensors at these positions, side by side.
pub fn address_bits(sensors: &[Sensor], positions: &[usize]) -> u32 {
    positions.iter().map(|&at| sensors[at].code_bits()).sum()
}

/// The indicators of all sensors, each with its sensor's position and its state.
pub fn indicators<'a>(
    sensors: &'a [Sensor],
    network: &'a Network,
) -> impl Iterator<Item = (Input, (usize, usize))> + 'a {
    sensors.iter().enumerate().flat_map(|(position, sensor)| {
        let states = network.indicator_range(sensor.variable).enumerate();
        states.map(move |(state, index)| (Input::Indicator(index as u32), (position, state)))
    })
}

/// A wire's position in its [`Pipeline`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct WireId(pub usize);

impl Display for WireId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "n{}", self.0)
    }
}

/// A node that depends on few findings; with none, it is a constant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Table {
    /// Their sensors' positions, in rising order.
    pub sensors: Vec<usize>,
    /// For each combination of their codes; the first sensor's changes fastest.
    pub entries: Vec<Number>,
    pub in_ram: bool,
}

/// What drives a wire.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operator {
    Table(Table),
    /// A product with an indicator: zero if the finding rules the state out.
    Gate {
        value: WireId,
        sensor: usize,
        state: usize,
    },
    /// A product with a constant, by shifts and adds.
    Scale {
        value: WireId,
        factor: Number,
    },
    Product(WireId, WireId),
    Sum(WireId, WireId),
    /// The sum of a circuit of maxima.
    Max(WireId, WireId),
    Reciprocal(WireId),
}

impl Operator {
    pub fn operands(&self) -> impl Iterator<Item = WireId> + use<> {
        let operands = match *self {
            Self::Table(_) => [None, None],
            Self::Gate { value, .. } | Self::Scale { value, .. } | Self::Reciprocal(value) => {
                [Some(value), None]
            }
            Self::Product(a, b) | Self::Sum(a, b) | Self::Max(a, b) => [Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }

    /// The sensors whose codes it reads.
    pub fn sensors(&self) -> &[usize] {
        match self {
            Self::Table(table) => &table.sensors,
            Self::Gate { sensor, .. } => std::slice::from_ref(sensor),
            _ => &[],
        }
    }

    pub fn is_constant(&self) -> bool {
        matches!(self, Self::Table(table) if table.sensors.is_empty())
    }
}

/// A node of the circuit, in hardware.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Wire {
    pub operator: Operator,
    /// The cycles from a query's handshake until this carries its value.
    pub stage: u32,
    pub range: Range,
}

/// Both passes, unrolled.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pipeline {
    pub fraction_bits: u32,
    pub sensors: Vec<Sensor>,
    pub wires: Vec<Wire>,
    /// In the order of the layout's.
    pub outputs: Vec<WireId>,
    /// The stage in which they are all read.
    pub last_stage: u32,
    /// Whether its memories have parity, and it tests itself. No wire or stage depends on that.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub protects: bool,
}

impl Index<WireId> for Pipeline {
    type Output = Wire;
    fn index(&self, id: WireId) -> &Wire {
        &self.wires[id.0]
    }
}

impl Operators {
    pub(super) fn count<'a>(wires: impl IntoIterator<Item = &'a Wire>) -> Self {
        let mut counts = Self::default();
        for wire in wires {
            match wire.operator {
                Operator::Table(_) => counts.tables += usize::from(!wire.operator.is_constant()),
                Operator::Gate { .. } => counts.gates += 1,
                Operator::Scale { .. } => counts.scalings += 1,
                Operator::Product(..) | Operator::Reciprocal(_) => counts.products += 1,
                Operator::Sum(..) | Operator::Max(..) => counts.sums += 1,
            }
        }
        counts
    }
}

impl Pipeline {
    pub fn wires(&self) -> impl DoubleEndedIterator<Item = (WireId, &Wire)> {
        let wires = self.wires.iter().enumerate();
        wires.map(|(index, wire)| (WireId(index), wire))
    }

    /// A wire's `{nonzero, exponent, fraction}`.
    pub fn width(&self, id: WireId) -> u32 {
        1 + self[id].range.exponent_bits() + self.fraction_bits
    }

    /// Those of its bits that must be stored: `nonzero` only if it can change.
    pub fn stored_width(&self, id: WireId) -> u32 {
        self.width(id) - u32::from(!self[id].range.has_zero)
    }

    /// Those in a memory, where parity comes above them.
    pub fn memory_width(&self, id: WireId) -> u32 {
        self.stored_width(id) + u32::from(self.protects)
    }

    /// A value as a wire carries it.
    pub fn bits(&self, id: WireId, value: Number) -> u128 {
        if value.is_zero() {
            return 0;
        }
        let exponent = (value.exponent - self[id].range.base()) as u128;
        1 << (self.width(id) - 1)
            | exponent << self.fraction_bits
            | u128::from(value.fraction(self.fraction_bits))
    }

    pub fn address_bits(&self, sensors: &[usize]) -> u32 {
        address_bits(&self.sensors, sensors)
    }

    /// The codes of each entry of a table of these sensors.
    pub fn combinations<'a>(&'a self, sensors: &'a [usize]) -> impl Iterator<Item = Vec<Code>> {
        let counts = || sensors.iter().map(|&at| self.sensors[at].codes());
        (0..counts().product()).map(move |mut entry: usize| {
            let digit = |count| {
                let code = entry % count;
                entry /= count;
                code
            };
            counts().map(digit).collect()
        })
    }

    /// Where a table keeps such an entry: the codes side by side, the first lowest.
    pub fn address(&self, sensors: &[usize], codes: &[Code]) -> usize {
        let digits = sensors.iter().zip(codes).rev();
        digits.fold(0, |high, (&at, code)| {
            high << self.sensors[at].code_bits() | code
        })
    }

    /// Whether each wire goes into one of `roots`.
    pub fn leading_to(&self, roots: impl IntoIterator<Item = WireId>) -> Vec<bool> {
        let mut leads = vec![false; self.wires.len()];
        roots.into_iter().for_each(|root| leads[root.0] = true);
        for (id, wire) in self.wires().rev() {
            for operand in wire.operator.operands() {
                leads[operand.0] |= leads[id.0];
            }
        }
        leads
    }

    /// Every wire's value for a code of each sensor, bit for bit.
    pub fn evaluate(&self, codes: &[Code]) -> Vec<Number> {
        let bits = self.fraction_bits;
        let mut values: Vec<Number> = Vec::with_capacity(self.wires.len());
        for wire in &self.wires {
            values.push(match wire.operator {
                Operator::Table(ref table) => {
                    let place = |high, &at: &usize| high * self.sensors[at].codes() + codes[at];
                    table.entries[table.sensors.iter().rev().fold(0, place)]
                }
                Operator::Gate {
                    value,
                    sensor,
                    state,
                } if [0, state + 1].contains(&codes[sensor]) => values[value.0],
                Operator::Gate { .. } => Number::ZERO,
                Operator::Scale { value, factor } => values[value.0].times(factor, bits),
                Operator::Product(a, b) => values[a.0].times(values[b.0], bits),
                Operator::Sum(a, b) => values[a.0].plus(values[b.0], bits),
                Operator::Max(a, b) => values[a.0].max(values[b.0]),
                Operator::Reciprocal(value) => values[value.0].reciprocal(bits),
            });
        }
        values
    }

    /// The most roundings behind any output. A cut errs by twice as much as one.
    pub fn roundings(&self) -> u32 {
        const CUT: u32 = 2;
        let mut counts: Vec<u32> = Vec::with_capacity(self.wires.len());
        for wire in &self.wires {
            counts.push(match wire.operator {
                Operator::Table(_) => 1,
                Operator::Gate { value, .. } => counts[value.0],
                Operator::Scale { value, .. } => counts[value.0] + 1 + CUT,
                Operator::Product(a, b) => counts[a.0] + counts[b.0] + CUT,
                Operator::Sum(a, b) => counts[a.0].max(counts[b.0]) + CUT,
                Operator::Max(a, b) => counts[a.0].max(counts[b.0]),
                Operator::Reciprocal(value) => counts[value.0] + CUT,
            });
        }
        let outputs = self.outputs.iter().map(|id| counts[id.0]);
        outputs.max().unwrap_or(0)
    }
}
