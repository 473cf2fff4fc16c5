//! Numbers as binary logarithms. A [`Number`]'s exponent is then the logarithm's whole part, and its
//! fraction the rest. A *place* is the fraction's lowest bit.
//!
//! A product is exact. A sum is the greater operand plus a correction, which a table gives for their difference.

use std::f64::consts::LN_2;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use valpd_circuits::Wide;

use super::number::Number;

/// Each further bit doubles the tables.
pub const FRACTION_BITS: RangeInclusive<u32> = 4..=11;
/// The most whose corrections fill one block RAM.
pub const USUAL_FRACTION_BITS: u32 = 8;
/// Operands that differ by more than 2^this have no correction.
pub const REACH_BITS: u32 = 4;
/// A RAM has the corrections up to 2^this. The few and small ones beyond are logic.
const NEAR_BITS: u32 = 3;

fn one(bits: u32) -> f64 {
    f64::from(1 << bits)
}

pub fn nearest(value: Wide, bits: u32) -> Number {
    if value.is_zero() {
        return Number::ZERO;
    }
    let (significand, exponent) = value.parts();
    let fraction = (significand.log2() * one(bits)).round() as i64;
    Number::of_places((exponent << bits) + fraction, bits)
}

pub fn value(number: Number, bits: u32) -> Wide {
    match number.is_zero() {
        true => Wide::ZERO,
        false => Wide::new(
            (number.fraction(bits) as f64 / one(bits)).exp2(),
            number.exponent,
        ),
    }
}

/// The fraction of a float, for that of its logarithm. It has a bit more, so no two are the same.
pub fn power(fraction: u64, bits: u32) -> u64 {
    (((fraction as f64 / one(bits)).exp2() - 1.0) * one(bits + 1)).round() as u64
}

/// log2(1 + 2^-|difference|), all in places.
pub fn exact_correction(difference: i64, bits: u32) -> f64 {
    (-(difference.abs() as f64) / one(bits)).exp2().ln_1p() / LN_2 * one(bits)
}

/// The relative error of a word at the ports, if its logarithm is off by so many places.
pub fn error_bound(places: f64, bits: u32) -> f64 {
    (places / one(bits)).exp2() * (1.0 + 1.0 / one(bits + 2)) - 1.0
}

/// The table of a sum.
#[derive(Debug)]
pub struct Corrections {
    bits: u32,
    /// A RAM is addressed by the difference as it comes. Logic is halved by taking its magnitude.
    in_ram: bool,
    /// The difference's low bits that the address leaves out.
    pub dropped: u32,
    /// The most places by which an entry is off.
    pub error: f64,
    /// By the address; in a RAM, that is in two's complement.
    pub entries: Vec<u64>,
}

impl Corrections {
    pub fn of(bits: u32, in_ram: bool) -> &'static Self {
        const COUNT: usize = *FRACTION_BITS.end() as usize + 1;
        static ALL: [[OnceLock<Corrections>; 2]; COUNT] =
            [const { [const { OnceLock::new() }; 2] }; COUNT];
        ALL[bits as usize][usize::from(in_ram)].get_or_init(|| Self::new(bits, in_ram))
    }

    fn new(bits: u32, in_ram: bool) -> Self {
        let dropped = u32::from(!in_ram || bits >= USUAL_FRACTION_BITS);
        let mut table = Self {
            bits,
            in_ram,
            dropped,
            // Rounding, and the slope of at most 1/2 over a dropped bit. The rest lets the far entries change at round differences.
            error: [0.52, 0.7501][dropped as usize],
            entries: Vec::new(),
        };
        let reach = 1 << (REACH_BITS + bits);
        table.fill(0, reach);
        if in_ram {
            table.fill(-reach, reach);
        }
        table
    }

    /// Appends the entries for so many differences. Where one value is near enough for all they get that,
    /// which saves logic.
    fn fill(&mut self, first: i64, count: i64) {
        let [a, b] = [first, first + count - 1].map(|end| exact_correction(end, self.bits));
        let entry = ((a + b) / 2.0).round();
        let addresses = count as usize >> self.dropped;
        if addresses == 1 || (entry - a).abs().max((entry - b).abs()) < self.error {
            self.entries
                .extend(std::iter::repeat_n(entry as u64, addresses));
        } else {
            self.fill(first, count / 2);
            self.fill(first + count / 2, count / 2);
        }
    }

    pub fn at(&self, difference: i64) -> i64 {
        let difference = if self.in_ram {
            difference
        } else {
            difference.abs()
        };
        if !matches!(difference >> (REACH_BITS + self.bits), -1 | 0) {
            return 0;
        }
        self.entries[(difference >> self.dropped) as usize % self.entries.len()] as i64
    }

    /// The bits of a RAM's address.
    pub fn near_bits(&self) -> u32 {
        1 + NEAR_BITS + self.bits - self.dropped
    }

    /// A RAM's entries, and all entries with zeros in the place of those.
    pub fn split(&self) -> (Vec<u64>, Vec<u64>) {
        let (half, mut far) = (1 << (self.near_bits() - 1), self.entries.clone());
        let addresses = (0..half).chain(far.len() - half..far.len());
        let near = addresses.map(|address| std::mem::take(&mut far[address]));
        (near.collect(), far)
    }
}
