//! The core's unsigned float: `{range flag, exponent, fraction}`.
//!
//! An exponent of 0 means zero; there are no subnormals, infinities or NaNs. The flag marks a
//! value that something out of range went into, and every operation passes it on.

mod arithmetic;
mod range;

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result, Wide};

pub use arithmetic::Word;
pub use range::{MAX_SUMMED_CASES, Range};

pub const MIN_BITS: u32 = 3;
const MAX_EXPONENT_BITS: u32 = 24;
pub const MAX_FRACTION_BITS: u32 = 52;

/// The widths of a number, written `eEmM`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Widths {
    exponent_bits: u32,
    fraction_bits: u32,
}

impl Widths {
    /// # Errors
    /// A width is outside what the datapath supports.
    pub fn new(exponent_bits: u32, fraction_bits: u32) -> Result<Self> {
        if (MIN_BITS..=MAX_EXPONENT_BITS).contains(&exponent_bits)
            && (MIN_BITS..=MAX_FRACTION_BITS).contains(&fraction_bits)
            && exponent_bits + fraction_bits < 64
        {
            return Ok(Self {
                exponent_bits,
                fraction_bits,
            });
        }
        Err(Error::new(
            "format",
            format!("the datapath has no format e{exponent_bits}m{fraction_bits}"),
            format!(
                "use {MIN_BITS} to {MAX_EXPONENT_BITS} exponent bits and {MIN_BITS} to \
                 {MAX_FRACTION_BITS} fraction bits, 63 together at most"
            ),
        ))
    }

    /// The bits of the exponent.
    pub fn exponent_bits(self) -> u32 {
        self.exponent_bits
    }

    /// The stored bits of the significand.
    pub fn fraction_bits(self) -> u32 {
        self.fraction_bits
    }

    /// The bits of a word, with its range flag.
    pub fn word_bits(self) -> u32 {
        1 + self.exponent_bits + self.fraction_bits
    }

    /// The bits that a word takes at the ports: 32 or 64.
    pub fn field_bits(self) -> u32 {
        self.word_bits().next_multiple_of(32)
    }

    /// The most that one rounding changes a value, relatively.
    pub fn unit_round_off(self) -> f64 {
        unit_round_off(self.fraction_bits)
    }

    #[doc(hidden)]
    pub fn max_exponent(self) -> u32 {
        (1 << self.exponent_bits) - 1
    }
}

impl Display for Widths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "e{}m{}", self.exponent_bits, self.fraction_bits)
    }
}

impl FromStr for Widths {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        let lower = text.to_ascii_lowercase();
        let digits = lower
            .strip_prefix('e')
            .and_then(|rest| rest.split_once('m'));
        match digits.map(|(e, m)| (e.parse(), m.parse())) {
            Some((Ok(exponent_bits), Ok(fraction_bits))) => Self::new(exponent_bits, fraction_bits),
            _ => Err(Error::new(
                "format",
                format!("{text:?} is not a number format"),
                "write eEmM, as in e9m17 for 9 exponent and 17 fraction bits",
            )),
        }
    }
}

impl TryFrom<String> for Widths {
    type Error = Error;
    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Widths> for String {
    fn from(widths: Widths) -> Self {
        widths.to_string()
    }
}

/// A number format: a word is `1.fraction * 2^(exponent - bias)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Format {
    widths: Widths,
    bias: u32,
}

impl Format {
    /// The bias is moved, if it must be, so that 1 is in range.
    pub fn new(widths: Widths, bias: i64) -> Self {
        Self {
            widths,
            bias: bias.clamp(1, widths.max_exponent().into()) as u32,
        }
    }

    /// The widths.
    #[inline]
    pub fn widths(self) -> Widths {
        self.widths
    }

    /// The exponent of 1.
    #[inline]
    pub fn bias(self) -> u32 {
        self.bias
    }

    /// The word for 1.
    #[inline]
    pub fn one(self) -> u64 {
        u64::from(self.bias) << self.widths.fraction_bits
    }

    /// The range flag's bit.
    #[inline]
    pub fn flag(self) -> u64 {
        1 << (self.widths.word_bits() - 1)
    }

    /// The bits of a word.
    #[inline]
    pub fn mask(self) -> u64 {
        self.flag() | (self.flag() - 1)
    }

    /// The word nearest to a non-negative number, flagged if that is out of range.
    pub fn encode(self, value: Wide) -> u64 {
        if value.is_zero() {
            return 0;
        }
        let (significand, exponent) = value.parts();
        let scale = (1u64 << self.widths.fraction_bits) as f64;
        self.pack(
            exponent + i64::from(self.bias),
            (significand * scale).round_ties_even() as u64,
        )
    }

    /// `significand` is rounded already and has its leading 1; rounding may have made it 2.
    fn pack(self, exponent: i64, significand: u64) -> u64 {
        if exponent <= 0 {
            return self.flag();
        }
        let packed =
            ((exponent as u128 - 1) << self.widths.fraction_bits) + u128::from(significand);
        if packed < self.flag().into() {
            packed as u64
        } else {
            self.mask()
        }
    }

    /// The exponent field, and the significand with its leading 1.
    fn unpack(self, word: u64) -> (i64, u64) {
        let hidden = 1 << self.widths.fraction_bits;
        let exponent = (word & (self.flag() - 1)) >> self.widths.fraction_bits;
        (exponent as i64, word & (hidden - 1) | hidden)
    }

    /// A word's value, whatever its flag.
    pub fn decode(self, word: u64) -> Wide {
        match self.unpack(word) {
            (0, _) => Wide::ZERO,
            (exponent, significand) => Wide::new(
                significand as f64,
                exponent - i64::from(self.bias + self.widths.fraction_bits),
            ),
        }
    }

    /// One over a word, as the reciprocal unit gives it; zero gives zero.
    pub fn reciprocal(self, word: u64) -> u64 {
        let (exponent, significand) = self.unpack(word);
        if exponent == 0 {
            return word & self.flag();
        }
        let doubled = (1u128 << (2 * self.widths.fraction_bits + 2)) / u128::from(significand);
        let quotient = doubled.div_ceil(2) as u64;
        self.pack(2 * i64::from(self.bias) - exponent - 1, quotient) | word & self.flag()
    }
}

fn unit_round_off(fraction_bits: u32) -> f64 {
    0.5f64.powi(fraction_bits as i32 + 1)
}

/// The most that `roundings` roundings to `fraction_bits` bits can change a value, relatively.
pub fn rounding_bound(fraction_bits: u32, roundings: f64) -> f64 {
    (roundings * unit_round_off(fraction_bits).ln_1p())
        .exp_m1()
        .min(f64::MAX)
}
