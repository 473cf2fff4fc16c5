//! The numbers inside the pipeline, and their operations as floats. Each gives its exact result, cut to the fraction's
//! bits. So it is monotone, and the ends of its operands' ranges give the ends of its own.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};
use valpd_circuits::Wide;

/// The place of a significand's leading 1, whatever the fraction's bits.
const POINT: u32 = 52;

/// `significand` * 2^(`exponent` - 52), with no limit to the exponent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Number {
    pub exponent: i64,
    significand: u64,
}

impl Number {
    pub const ZERO: Self = Self {
        exponent: i64::MIN,
        significand: 0,
    };

    /// From a significand in [1, 4).
    fn cut(exponent: i64, significand: u64, bits: u32) -> Self {
        let carry = significand >> (POINT + 1);
        Self {
            exponent: exponent + carry as i64,
            significand: (significand >> carry) & (!0 << (POINT - bits)),
        }
    }

    pub fn nearest(value: Wide, bits: u32) -> Self {
        if value.is_zero() {
            return Self::ZERO;
        }
        let (significand, exponent) = value.parts();
        let rounded = (significand * (1u64 << bits) as f64).round() as u64;
        Self::cut(exponent, rounded << (POINT - bits), bits)
    }

    pub fn is_zero(self) -> bool {
        self.significand == 0
    }

    pub fn value(self) -> Wide {
        if self.is_zero() {
            return Wide::ZERO;
        }
        Wide::new(self.significand as f64, self.exponent - i64::from(POINT))
    }

    /// With its leading 1, as a whole number.
    pub fn significand(self, bits: u32) -> u64 {
        self.significand >> (POINT - bits)
    }

    pub fn fraction(self, bits: u32) -> u64 {
        self.significand(bits) & ((1 << bits) - 1)
    }

    pub fn times(self, other: Self, bits: u32) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        let product = (u128::from(self.significand) * u128::from(other.significand)) >> POINT;
        Self::cut(self.exponent + other.exponent, product as u64, bits)
    }

    pub fn plus(self, other: Self, bits: u32) -> Self {
        let (larger, smaller) = (self.max(other), self.min(other));
        if smaller.is_zero() {
            return larger;
        }
        let aligned = smaller.significand >> (larger.exponent - smaller.exponent).min(63);
        Self::cut(larger.exponent, larger.significand + aligned, bits)
    }

    /// The greatest number below one over this; zero gives zero. Below, so that a power of two needs
    /// no exponent of its own.
    pub fn reciprocal(self, bits: u32) -> Self {
        if self.is_zero() {
            return Self::ZERO;
        }
        let quotient = ((1u128 << (2 * bits + 1)) - 1) / u128::from(self.significand(bits));
        Self {
            exponent: -self.exponent - 1,
            significand: (quotient as u64) << (POINT - bits),
        }
    }

    /// The exponent and the fraction as one whole number, which is what a logarithm is.
    pub fn places(self, bits: u32) -> i64 {
        self.exponent << bits | self.fraction(bits) as i64
    }

    pub fn of_places(places: i64, bits: u32) -> Self {
        let significand = places as u64 & ((1 << bits) - 1) | 1 << bits;
        Self::cut(places >> bits, significand << (POINT - bits), bits)
    }
}

/// As C's `%a`, without the `0x`.
impl Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_zero() {
            return f.write_str("0");
        }
        let digits = format!("{:013x}", self.fraction(POINT));
        write!(f, "1.{}p{}", digits.trim_end_matches('0'), self.exponent)
    }
}

impl From<Number> for String {
    fn from(number: Number) -> Self {
        number.to_string()
    }
}

impl TryFrom<String> for Number {
    type Error = String;
    fn try_from(text: String) -> Result<Self, String> {
        let parse = || {
            let (digits, exponent) = text.strip_prefix("1.")?.split_once('p')?;
            let significand = u64::from_str_radix(&format!("1{digits:0<13}"), 16).ok()?;
            (significand >> POINT == 1).then_some(Self {
                exponent: exponent.parse::<i32>().ok()?.into(),
                significand,
            })
        };
        let number = (text == "0").then_some(Self::ZERO).or_else(parse);
        number.ok_or_else(|| format!("{text:?} is not a number"))
    }
}

/// What a wire can hold, over all evidence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Range {
    /// The least and the greatest value but zero, unless it is always zero.
    pub ends: Option<[Number; 2]>,
    pub has_zero: bool,
}

impl Range {
    pub fn of(values: impl IntoIterator<Item = Number>) -> Self {
        let mut range = Self {
            ends: None,
            has_zero: false,
        };
        for value in values {
            if value.is_zero() {
                range.has_zero = true;
            } else {
                let [least, greatest] = range.ends.unwrap_or([value; 2]);
                range.ends = Some([least.min(value), greatest.max(value)]);
            }
        }
        range
    }

    /// Its ends, and zero if it has that.
    pub fn corners(self) -> impl Iterator<Item = Number> + Clone {
        let zero = self.has_zero.then_some(Number::ZERO);
        self.ends.into_iter().flatten().chain(zero)
    }

    /// The exponent that the wire's own exponent counts from.
    pub fn base(self) -> i64 {
        self.ends.map_or(0, |[least, _]| least.exponent)
    }

    /// The greatest exponent, counted from the base.
    pub fn top(self) -> i64 {
        self.ends.map_or(0, |ends| ends[1].exponent) - self.base()
    }

    /// Whether it has values below 1, and others.
    pub fn straddles_one(self) -> bool {
        self.base() < 0 && self.base() + self.top() >= 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `f64` holds every product and sum of these exactly.
    #[test]
    fn every_operation_on_a_small_format_is_the_exact_one_cut() {
        let bits = 4;
        let cut = |x: f64| x - x % 2f64.powi(x.log2().floor() as i32 - 4);
        let all = (-7..2).flat_map(|e| (16..32).map(move |s| f64::from(s) * 2f64.powi(e - 4)));
        let all: Vec<f64> = all.collect();
        let number = |x: f64| Number::nearest(x.into(), bits);
        for &a in &all {
            assert_eq!(Number::try_from(number(a).to_string()), Ok(number(a)));
            assert_eq!(number(a).reciprocal(bits), number(cut(0.999_999 / a)));
            assert_eq!(number(a).plus(Number::ZERO, bits), number(a));
            for &b in &all {
                assert_eq!(number(a).times(number(b), bits), number(cut(a * b)));
                assert_eq!(number(a).plus(number(b), bits), number(cut(a + b)));
            }
        }
    }
}
