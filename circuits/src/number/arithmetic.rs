//! The multiplier and the adder, bit for bit. They have no branches, so that loops over lanes
//! vectorise.

use super::Format;

/// An integer that holds a word: `u32` for a format of up to 32 bits, else `u64`.
pub trait Word: Copy + Default + Into<u64> + Send + 'static {
    /// The low bits of `bits`.
    fn truncate(bits: u64) -> Self;
    /// The product, rounded to nearest with ties to even.
    fn multiply(format: Format, a: Self, b: Self) -> Self;
    /// The sum, rounded to nearest with ties to even.
    fn add(format: Format, a: Self, b: Self) -> Self;
    /// `a * b + c` on the dense core. The product is cut one bit below its last place, and the sum
    /// is rounded to nearest with ties up.
    fn multiply_add(format: Format, a: Self, b: Self, c: Self) -> Self;
    /// The greater of `a * b`, rounded as there, and `c`. It has the range flag if either has.
    fn multiply_max(format: Format, a: Self, b: Self, c: Self) -> Self;
}

macro_rules! word {
    ($word:ty, $double:ty) => {
        impl Word for $word {
            #[inline(always)]
            fn truncate(bits: u64) -> Self {
                bits as Self
            }

            #[inline(always)]
            fn multiply(format: Format, a: Self, b: Self) -> Self {
                let (m, flag) = (format.widths.fraction_bits, format.flag() as Self);
                let (hidden, magnitude) = (1 << m, flag - 1);
                let (a_exponent, b_exponent) = ((a & magnitude) >> m, (b & magnitude) >> m);
                let product = <$double>::from(a & (hidden - 1) | hidden)
                    * <$double>::from(b & (hidden - 1) | hidden);
                // Two bits below the last place: the guard bit and the sticky bit.
                let sticky = Self::from(product as Self & ((1 << (m - 2)) - 1) != 0);
                let (carry, significand) = round!(m, (product >> (m - 2)) as Self | sticky);
                let exponent_sum = a_exponent + b_exponent + carry;
                let bias = format.bias as Self;
                let packed = (exponent_sum.wrapping_sub(bias + 1) << m).wrapping_add(significand);

                let zero = (a_exponent == 0) | (b_exponent == 0);
                let exactly_zero = (a < hidden) | (b < hidden);
                let too_large = (exponent_sum > bias + (magnitude >> m)) | (packed > magnitude);
                let flagged = (a | b) & flag;
                let result = if too_large {
                    flag | magnitude
                } else {
                    flagged | packed
                };
                let result = if zero | (exponent_sum <= bias) {
                    flag
                } else {
                    result
                };
                if exactly_zero { 0 } else { result }
            }

            #[inline(always)]
            fn add(format: Format, a: Self, b: Self) -> Self {
                let (m, flag) = (format.widths.fraction_bits, format.flag() as Self);
                let (hidden, magnitude) = (1 << m, flag - 1);
                let (a_exponent, b_exponent) = ((a & magnitude) >> m, (b & magnitude) >> m);
                let (larger, smaller) = if b_exponent > a_exponent {
                    (b, a)
                } else {
                    (a, b)
                };
                let (high, low) = (a_exponent.max(b_exponent), a_exponent.min(b_exponent));
                let distance = (high - low).min(m as Self + 3);
                let smaller = if low == 0 {
                    0
                } else {
                    (smaller & (hidden - 1) | hidden) << 2
                };
                let aligned = smaller >> distance;
                let sticky = Self::from(aligned << distance != smaller);
                let sum = ((larger & (hidden - 1) | hidden) << 2) + (aligned | sticky);
                let (carry, significand) = round!(m, sum);
                let packed = ((high + carry) << m) + (significand - hidden);
                if packed > magnitude {
                    flag | magnitude
                } else {
                    (a | b) & flag | packed
                }
            }

            #[inline(always)]
            fn multiply_add(format: Format, a: Self, b: Self, c: Self) -> Self {
                let (m, flag) = (format.widths.fraction_bits, format.flag() as Self);
                let (hidden, magnitude, bias) = (1 << m, flag - 1, format.bias as Self);
                let exponent = |word: Self| (word & magnitude) >> m;
                let significand = |word: Self| word & (hidden - 1) | hidden;
                let whole = <$double>::from(significand(a)) * <$double>::from(significand(b));
                let product = (whole >> (m - 1)) as Self;
                let carry = product >> (m + 2);
                let exponent_sum = exponent(a) + exponent(b) + carry;
                let zero = (exponent(a) == 0) | (exponent(b) == 0);
                let vanishes = zero | (exponent_sum <= bias);
                let too_large = !zero & (exponent_sum > bias + (magnitude >> m));
                let lost = if vanishes { flag } else { (a | b) & flag };
                let flagged = if (a < hidden) | (b < hidden) { 0 } else { lost };

                // Both have a guard bit from here on.
                let (product, product_exponent) = if vanishes {
                    (hidden << 1, 0)
                } else {
                    (product >> carry, exponent_sum.wrapping_sub(bias))
                };
                let (larger, smaller) = if exponent(c) > product_exponent {
                    (significand(c) << 1, product)
                } else {
                    (product, significand(c) << 1)
                };
                let high = product_exponent.max(exponent(c));
                let low = product_exponent.min(exponent(c));
                let aligned = smaller >> (high - low).min(m as Self + 2);
                let sum = larger + if low == 0 { 0 } else { aligned };
                let carry = sum >> (m + 2);
                let rounded = ((sum >> carry) + 1) >> 1;
                let packed = ((high + carry) << m).wrapping_add(rounded - hidden);
                if too_large | (packed > magnitude) {
                    flag | magnitude
                } else {
                    flagged | c & flag | packed
                }
            }

            #[inline(always)]
            fn multiply_max(format: Format, a: Self, b: Self, c: Self) -> Self {
                let (product, flag) = (Self::multiply_add(format, a, b, 0), format.flag() as Self);
                (product | c) & flag | (product & (flag - 1)).max(c & (flag - 1))
            }
        }
    };
}

/// Normalises and rounds a significand in `[1, 4)` that has two bits below its last place.
/// Gives whether it was halved, and the result.
macro_rules! round {
    ($m:expr, $significand:expr) => {{
        let significand = $significand;
        let carry = significand >> ($m + 3);
        let normal = significand >> carry | significand & carry;
        (carry, (normal + 1 + (normal >> 2 & 1)) >> 2)
    }};
}

word!(u32, u64);
word!(u64, u128);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Wide;
    use crate::number::Widths;

    /// `Wide` has more than twice the bits of these formats, so rounding twice is rounding once.
    fn assert_correctly_rounded(format: Format, a: u64, b: u64) {
        let (x, y) = (format.decode(a), format.decode(b));
        assert_eq!(
            u64::multiply(format, a, b),
            format.encode(x * y),
            "{x} * {y}"
        );
        assert_eq!(u64::add(format, a, b), format.encode(x + y), "{x} + {y}");
        if format.widths.word_bits() <= 32 {
            assert_eq!(
                u64::from(u32::multiply(format, a as u32, b as u32)),
                format.encode(x * y)
            );
            assert_eq!(
                u64::from(u32::add(format, a as u32, b as u32)),
                format.encode(x + y)
            );
        }
        let quotient = format.reciprocal(a);
        if a != 0 && quotient != format.flag() {
            assert_eq!(quotient, format.encode(Wide::ONE / x), "1 / {x}");
        }
    }

    #[test]
    fn every_pair_of_a_small_format_is_correctly_rounded() {
        for bias in [1, 6, 15] {
            let format = Format::new(Widths::new(4, 4).unwrap(), bias);
            let words = || std::iter::once(0).chain(16..256);
            words().for_each(|a| words().for_each(|b| assert_correctly_rounded(format, a, b)));
        }
    }

    #[test]
    fn random_pairs_of_wide_formats_are_correctly_rounded() {
        let mut rng = fastrand::Rng::with_seed(2);
        for (e, m) in [(9, 17), (8, 23), (6, 25), (12, 24), (24, 7)] {
            let format = Format::new(Widths::new(e, m).unwrap(), 1 << (e - 1));
            for _ in 0..50_000 {
                let a = rng.u64(1 << m..format.flag());
                let near = (a + rng.u64(..30 << m)).min(format.flag() - 1);
                assert_correctly_rounded(format, a, near & !0 << rng.u32(..m));
            }
        }
    }

    #[test]
    fn the_widest_fraction_is_that_of_f64() {
        let format = Format::new(Widths::new(11, 52).unwrap(), 1023);
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..50_000 {
            let (a, b) = (
                rng.f64() + 1e-9,
                rng.f64() * 2f64.powi(rng.i32(-60..60)) + 1e-30,
            );
            assert_eq!(
                u64::multiply(format, a.to_bits(), b.to_bits()),
                (a * b).to_bits()
            );
            assert_eq!(
                u64::add(format, a.to_bits(), b.to_bits()),
                (a + b).to_bits()
            );
            assert_eq!(format.reciprocal(b.to_bits()), b.recip().to_bits());
        }
    }

    /// In `f64`, which holds every product and sum of this format exactly.
    #[test]
    fn every_multiply_add_of_a_small_format_is_cut_and_then_rounded_half_up() {
        let place = |x: f64| 2f64.powi(x.log2().floor() as i32 - 3);
        for bias in [1, 4, 7] {
            let format = Format::new(Widths::new(3, 3).unwrap(), bias);
            let value = |word: u64| format.decode(word).to_f64();
            let words = || std::iter::once(0).chain(8..64);
            for (a, b) in words().flat_map(|a| words().map(move |b| (a, b))) {
                let exact = value(a) * value(b);
                let is_lost = exact > 0.0 && exact < value(8);
                let cut = if exact < value(8) {
                    0.0
                } else {
                    exact - exact % (place(exact) / 2.0)
                };
                for c in words() {
                    let sum = cut + value(c);
                    let rounded = if sum > 0.0 {
                        (sum / place(sum) + 0.5).floor() * place(sum)
                    } else {
                        0.0
                    };
                    let expected =
                        format.encode(rounded.into()) | if is_lost { format.flag() } else { 0 };
                    assert_eq!(u64::multiply_add(format, a, b, c), expected, "{a} {b} {c}");
                }
            }
        }
    }

    #[test]
    fn the_flag_spreads_except_through_an_exact_zero() {
        let format = Format::new(Widths::new(4, 4).unwrap(), 7);
        let (one, flag) = (format.one(), format.flag());
        assert_eq!(u64::multiply(format, one | flag, one), one | flag);
        assert_eq!(u64::multiply(format, flag, one), flag);
        assert_eq!(u64::add(format, one, flag), one | flag);
        assert_eq!(u64::multiply(format, one | flag, 0), 0);
    }
}
