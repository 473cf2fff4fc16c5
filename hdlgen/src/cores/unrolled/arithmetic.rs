//! What a pipeline's numbers mean: floats, or [`logs`].

use valpd_circuits::Wide;

use super::logs::{self, Corrections};
use super::number::{Number, Range};
use crate::number::Format;

/// An arithmetic, with the bits of its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Numbers {
    pub are_logs: bool,
    pub bits: u32,
}

impl Numbers {
    /// Those of the words at the ports.
    pub fn word_bits(self) -> u32 {
        self.bits + u32::from(self.are_logs)
    }

    pub fn nearest(self, value: Wide) -> Number {
        match self.are_logs {
            true => logs::nearest(value, self.bits),
            false => Number::nearest(value, self.bits),
        }
    }

    pub fn value(self, number: Number) -> Wide {
        match self.are_logs {
            true => logs::value(number, self.bits),
            false => number.value(),
        }
    }

    fn moved(self, number: Number, places: i64) -> Number {
        Number::of_places(number.places(self.bits) + places, self.bits)
    }

    pub fn times(self, a: Number, b: Number) -> Number {
        match self.are_logs && !a.is_zero() && !b.is_zero() {
            true => self.moved(a, b.places(self.bits)),
            false => a.times(b, self.bits),
        }
    }

    /// The logarithms' difference, if a sum of these has a correction.
    fn difference(self, a: Number, b: Number) -> Option<i64> {
        (self.are_logs && !a.is_zero() && !b.is_zero())
            .then(|| a.places(self.bits) - b.places(self.bits))
    }

    pub fn plus(self, a: Number, b: Number, in_ram: bool) -> Number {
        match self.difference(a, b) {
            Some(gap) => self.moved(a.max(b), Corrections::of(self.bits, in_ram).at(gap)),
            None => a.plus(b, self.bits),
        }
    }

    /// Bounds on a sum that rise with its operands, as a sum of logarithms itself need not.
    pub fn plus_bounds(self, a: Number, b: Number) -> [Number; 2] {
        let Some(gap) = self.difference(a, b) else {
            return [a.plus(b, self.bits); 2];
        };
        let most = logs::exact_correction(gap, self.bits).ceil() as i64;
        [a.max(b), self.moved(a.max(b), most)]
    }

    pub fn reciprocal(self, number: Number) -> Number {
        match self.are_logs && !number.is_zero() {
            true => Number::of_places(-number.places(self.bits), self.bits),
            false => number.reciprocal(self.bits),
        }
    }

    /// The word at the ports, in a format that holds it.
    pub fn word(self, number: Number, format: Format) -> u64 {
        if number.is_zero() {
            return 0;
        }
        let mut fraction = number.fraction(self.bits);
        if self.are_logs {
            fraction = logs::power(fraction, self.bits);
        }
        ((number.exponent + i64::from(format.bias())) as u64) << self.word_bits() | fraction
    }

    /// The bits of a wire's exponent. A float's counts from its least. A logarithm has its low bits, and
    /// the others are constant, or else its sign.
    pub fn exponent_bits(self, range: Range) -> u32 {
        let (least, greatest) = (range.base(), range.base() + range.top());
        let bits = |most: i64| most.max(1).ilog2() + 1;
        match self.are_logs {
            false => bits(range.top()),
            true if range.straddles_one() => 1 + bits(greatest.max(!least)),
            true => bits(least ^ greatest),
        }
    }
}
