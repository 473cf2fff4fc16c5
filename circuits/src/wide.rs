//! A float with the precision of `f64` and an exponent that no network can exhaust.

use std::cmp::Ordering;
use std::f64::consts::{LN_2, LOG10_2};
use std::fmt::{self, Display};
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

const FRACTION_BITS: u32 = 52;
const EXPONENT_MASK: u64 = 0x7ff << FRACTION_BITS;
const F64_BIAS: i64 = 1023;

/// If all operands are 0 or in this range, no product, quotient or sum of products leaves `f64`'s.
pub(crate) const SAFE: std::ops::RangeInclusive<f64> = 1e-145..=1e145;

/// `significand * 2^exponent`, where the significand is 0 or has a magnitude in `[1, 2)`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wide {
    significand: f64,
    exponent: i64,
}

/// `2^exponent`, for an exponent in the normal range of `f64`.
#[inline]
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + F64_BIAS) as u64) << FRACTION_BITS)
}

impl Wide {
    /// Zero.
    pub const ZERO: Self = Self {
        significand: 0.0,
        exponent: 0,
    };
    /// One.
    pub const ONE: Self = Self {
        significand: 1.0,
        exponent: 0,
    };

    /// `value * 2^exponent`, for a finite `value`.
    #[inline]
    pub fn new(value: f64, exponent: i64) -> Self {
        debug_assert!(value.is_finite());
        if value.abs().to_bits().wrapping_sub(1) < f64::MIN_POSITIVE.to_bits() - 1 {
            return Self::normalised(value * power_of_two(64), exponent - 64);
        }
        Self::normalised(value, exponent)
    }

    /// [`Self::new`] for a value that is not subnormal. Zeros come unpredictably, so they are
    /// masked, not branched on.
    #[inline]
    fn normalised(value: f64, exponent: i64) -> Self {
        let bits = value.to_bits();
        let biased = ((bits & EXPONENT_MASK) >> FRACTION_BITS) as i64;
        let unless_zero = -biased >> 63;
        Self {
            significand: f64::from_bits(
                (bits & !EXPONENT_MASK | 1f64.to_bits()) & unless_zero as u64,
            ),
            exponent: (exponent + biased - F64_BIAS) & unless_zero,
        }
    }

    /// The significand and the binary exponent.
    #[inline]
    pub fn parts(self) -> (f64, i64) {
        (self.significand, self.exponent)
    }

    /// Whether this is exactly zero.
    #[inline]
    pub fn is_zero(self) -> bool {
        self.significand == 0.0
    }

    /// The magnitude.
    #[must_use]
    pub fn abs(self) -> Self {
        Self {
            significand: self.significand.abs(),
            ..self
        }
    }

    /// The nearest `f64`, which is zero or infinite outside that type's range.
    #[inline]
    pub fn to_f64(self) -> f64 {
        if self.fits_f64() {
            let scale = (self.exponent as u64) << FRACTION_BITS;
            return f64::from_bits(self.significand.to_bits().wrapping_add(scale));
        }
        let exponent = self.exponent.clamp(-2000, 2000);
        self.significand * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2)
    }

    /// Whether [`Self::to_f64`] loses nothing.
    #[inline]
    pub fn fits_f64(self) -> bool {
        (1 - F64_BIAS..=F64_BIAS).contains(&self.exponent)
    }

    /// The natural logarithm.
    pub fn ln(self) -> f64 {
        if self.fits_f64() {
            self.to_f64().ln()
        } else {
            self.significand.ln() + self.exponent as f64 * LN_2
        }
    }

    /// A number near 1, and the power of ten that scales it to this one.
    fn decimal(self) -> (f64, i64) {
        let guess = (self.exponent as f64 * LOG10_2).floor() as i64;
        let (mut power, mut square) = (Self::ONE, Self::from(10.0));
        for bit in 0..u64::BITS - guess.unsigned_abs().leading_zeros() {
            if guess.unsigned_abs() >> bit & 1 == 1 {
                power = power * square;
            }
            square = square * square;
        }
        let scaled = if guess < 0 {
            self * power
        } else {
            self / power
        }
        .to_f64();
        (scaled, guess)
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(value: f64) -> Self {
        Self::new(value, 0)
    }
}

impl Mul for Wide {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::normalised(
            self.significand * other.significand,
            self.exponent + other.exponent,
        )
    }
}

impl Div for Wide {
    type Output = Self;
    /// The divisor must not be zero.
    #[inline]
    fn div(self, other: Self) -> Self {
        debug_assert!(!other.is_zero());
        Self::normalised(
            self.significand / other.significand,
            self.exponent - other.exponent,
        )
    }
}

impl Add for Wide {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        let (large, small) = if self.exponent >= other.exponent {
            (self, other)
        } else {
            (other, self)
        };
        let scale = power_of_two((small.exponent - large.exponent).max(-100));
        Self::normalised(
            large.significand + small.significand * scale,
            large.exponent,
        )
    }
}

impl AddAssign for Wide {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Wide {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.significand, self.exponent)
    }
}

impl Sub for Wide {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Sum for Wide {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl PartialOrd for Wide {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (*self - *other).significand.partial_cmp(&0.0)
    }
}

/// A valid JSON number, with its true decimal exponent. A precision, as in `{:.3}`, asks for
/// scientific notation with that many decimals.
impl Display for Wide {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.fits_f64() {
            return match f.precision() {
                Some(decimals) => write!(f, "{:.decimals$e}", self.to_f64()),
                None => write!(f, "{:?}", self.to_f64()),
            };
        }
        let (significand, exponent) = self.decimal();
        let text = format!("{significand:.*e}", f.precision().unwrap_or(14));
        let (digits, carry) = text.split_once('e').ok_or(fmt::Error)?;
        write!(
            f,
            "{digits}e{}",
            exponent + carry.parse::<i64>().map_err(|_| fmt::Error)?
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_f64_inside_its_range() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let mut draw = || (rng.f64() - 0.3) * 2f64.powi(rng.i32(-80..80));
            let (a, b) = (draw(), draw());
            let (x, y) = (Wide::from(a), Wide::from(b));
            let results = [x + y, x - y, x * y, x / y].map(Wide::to_f64);
            assert_eq!(results, [a + b, a - b, a * b, a / b]);
            assert_eq!(x.partial_cmp(&y), a.partial_cmp(&b));
        }
    }

    #[test]
    fn prints_the_true_exponent_outside_it() {
        let tiny = Wide::from(2.5e-300) * Wide::from(1e-300);
        assert_eq!(format!("{tiny:.6}"), "2.500000e-600");
        assert_eq!(format!("{:.3}", Wide::ONE / tiny), "4.000e599");
        assert!((tiny.ln() - (2.5f64.ln() - 600.0 * 10f64.ln())).abs() < 1e-10);
        assert_eq!(Wide::from(5e-324).to_f64(), 5e-324);
    }
}
