//! The pipeline as data: what each wire carries, in which stage, and within which range.
//!
//! Invariant: a wire comes after those that it reads, so one forward sweep evaluates them all.

use std::fmt::{self, Display};
use std::ops::Index;

use serde::{Deserialize, Serialize};
use valpd_circuits::circuit::Input;
use valpd_circuits::network::{Network, VariableId};

use super::arithmetic::Numbers;
use super::logs::{self, Corrections};
use super::number::{Number, Range};
pub use crate::cores::seam::Code;
use crate::cores::seam::Operators;
use crate::number::rounding_bound;

/// An observable variable.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sensor {
    pub variable: VariableId,
    pub states: usize,
    /// Whether it never lacks a finding, and so has no code 0.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub always: bool,
}

impl Sensor {
    pub fn first_code(self) -> Code {
        self.always.into()
    }

    pub fn codes(self) -> usize {
        self.states + 1 - self.first_code()
    }

    /// What stands for a code in the hardware, and in the address of a table.
    pub fn digit(self, code: Code) -> usize {
        code - self.first_code()
    }

    pub fn code_bits(self) -> u32 {
        (self.codes() - 1).max(1).ilog2() + 1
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
    /// For a sum of logarithms, the RAM that has its corrections, if they are not logic. Two sums can share one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ram: Option<usize>,
}

/// Both passes, unrolled.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pipeline {
    /// Its kind says that.
    #[serde(skip)]
    pub has_logs: bool,
    pub fraction_bits: u32,
    pub sensors: Vec<Sensor>,
    pub wires: Vec<Wire>,
    /// In the order of the layout's.
    pub outputs: Vec<WireId>,
    /// The stage in which they are all read.
    pub last_stage: u32,
    /// If the named ports only compare some words with each other, they take those as logarithms, and all
    /// in this stage. Unless they need val, that may come later.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub early_stage: Option<u32>,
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

    pub fn numbers(&self) -> Numbers {
        Numbers {
            are_logs: self.has_logs,
            bits: self.fraction_bits,
        }
    }

    pub fn exponent_bits(&self, id: WireId) -> u32 {
        self.numbers().exponent_bits(self[id].range)
    }

    /// The whole bits, with the sign, that hold the difference of two wires' logarithms either way.
    pub fn gap_bits(&self, a: WireId, b: WireId) -> u32 {
        let lead = |a: Range, b: Range| a.base() + a.top() - b.base();
        let (a, b) = (self[a].range, self[b].range);
        lead(a, b).max(lead(b, a)).max(1).ilog2() + 2
    }

    /// A wire's `{nonzero, exponent, fraction}`.
    pub fn width(&self, id: WireId) -> u32 {
        1 + self.exponent_bits(id) + self.fraction_bits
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
        let exponent = match self.has_logs {
            true => value.exponent & ((1 << self.exponent_bits(id)) - 1),
            false => value.exponent - self[id].range.base(),
        } as u128;
        1 << (self.width(id) - 1)
            | exponent << self.fraction_bits
            | u128::from(value.fraction(self.fraction_bits))
    }

    pub fn address_bits(&self, sensors: &[usize]) -> u32 {
        address_bits(&self.sensors, sensors)
    }

    /// Those of all sensors.
    pub fn code_bits(&self) -> u32 {
        self.sensors.iter().map(|sensor| sensor.code_bits()).sum()
    }

    /// The codes of each entry of a table of these sensors.
    pub fn combinations<'a>(&'a self, sensors: &'a [usize]) -> impl Iterator<Item = Vec<Code>> {
        let own = || sensors.iter().map(|&at| self.sensors[at]);
        (0..own().map(Sensor::codes).product()).map(move |mut entry: usize| {
            let code = |sensor: Sensor| {
                let digit = entry % sensor.codes();
                entry /= sensor.codes();
                sensor.first_code() + digit
            };
            own().map(code).collect()
        })
    }

    /// Where a table keeps such an entry: the codes side by side, the first lowest.
    pub fn address(&self, sensors: &[usize], codes: &[Code]) -> usize {
        let digits = sensors.iter().zip(codes).rev();
        digits.fold(0, |high, (&at, &code)| {
            high << self.sensors[at].code_bits() | self.sensors[at].digit(code)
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
        let numbers = self.numbers();
        let mut values: Vec<Number> = Vec::with_capacity(self.wires.len());
        for wire in &self.wires {
            values.push(match wire.operator {
                Operator::Table(ref table) => {
                    let place = |high, &at: &usize| {
                        high * self.sensors[at].codes() + self.sensors[at].digit(codes[at])
                    };
                    table.entries[table.sensors.iter().rev().fold(0, place)]
                }
                Operator::Gate {
                    value,
                    sensor,
                    state,
                } if [0, state + 1].contains(&codes[sensor]) => values[value.0],
                Operator::Gate { .. } => Number::ZERO,
                Operator::Scale { value, factor } => numbers.times(values[value.0], factor),
                Operator::Product(a, b) => numbers.times(values[a.0], values[b.0]),
                Operator::Sum(a, b) => numbers.plus(values[a.0], values[b.0], wire.ram.is_some()),
                Operator::Max(a, b) => values[a.0].max(values[b.0]),
                Operator::Reciprocal(value) => numbers.reciprocal(values[value.0]),
            });
        }
        values
    }

    /// The most that any output is off by: in roundings of floats, or in places of logarithms.
    fn error(&self) -> f64 {
        // A cut errs by twice as much as a rounding.
        let (entry, cut) = if self.has_logs {
            (0.5, 0.0)
        } else {
            (1.0, 2.0)
        };
        let mut errors: Vec<f64> = Vec::with_capacity(self.wires.len());
        for wire in &self.wires {
            let sum = || match self.has_logs {
                true => Corrections::of(self.fraction_bits, wire.ram.is_some()).error,
                false => cut,
            };
            errors.push(match wire.operator {
                Operator::Table(_) => entry,
                Operator::Gate { value, .. } => errors[value.0],
                Operator::Scale { value, .. } => errors[value.0] + entry + cut,
                Operator::Product(a, b) => errors[a.0] + errors[b.0] + cut,
                Operator::Sum(a, b) => errors[a.0].max(errors[b.0]) + sum(),
                Operator::Max(a, b) => errors[a.0].max(errors[b.0]),
                Operator::Reciprocal(value) => errors[value.0] + cut,
            });
        }
        self.outputs
            .iter()
            .map(|id| errors[id.0])
            .fold(0.0, f64::max)
    }

    /// The roundings of a word at the ports that cover that.
    pub fn roundings(&self) -> u32 {
        if !self.has_logs {
            return self.error() as u32;
        }
        let rounding = rounding_bound(self.numbers().word_bits(), 1.0);
        let bound = logs::error_bound(self.error(), self.fraction_bits);
        (bound.ln_1p() / rounding.ln_1p()).ceil() as u32
    }

    pub fn error_bound(&self) -> f64 {
        rounding_bound(self.numbers().word_bits(), self.roundings().into())
    }
}
