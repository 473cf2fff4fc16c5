//! The numbers of the integer C: base-2 logarithms in units of 2^-16, and the two tables that work
//! on them. A table's error is found by trying every argument, with the steps of `integers.c.in`.

use std::f64::consts::LN_2;
use std::sync::LazyLock;

use crate::Wide;

/// The units in a factor of two.
pub(super) const OCTAVE: f64 = 65536.0;
/// Stands for the number 0. Twice this still fits 32 bits.
const ZERO: i32 = -(1 << 30);
/// No other number's exponent may be further from 0. Then a product with 0 stays below half of
/// [`ZERO`] and every other one above it, too far apart for a sum to mix them.
pub(super) const REACH: f64 = 8000.0;

/// The nearest logarithm, and the units by which it is off.
pub(super) fn nearest(value: Wide) -> (i32, f64) {
    if value.is_zero() {
        return (ZERO, 0.0);
    }
    let exact = value.ln() / LN_2 * OCTAVE;
    (exact.round() as i32, (exact - exact.round()).abs())
}

/// The relative error for which so many units stand.
pub(super) fn relative(units: f64) -> f64 {
    (units / OCTAVE * LN_2).exp_m1()
}

/// A falling function, as points with straight lines between them.
pub(super) struct Curve {
    pub points: Vec<u16>,
    /// The most that it adds to a logarithm's error, in units.
    pub error: f64,
}

impl Curve {
    /// Has a point in every `1 << shift` arguments. `error` compares what it gives with what is right.
    fn new(octaves: u32, shift: u32, exact: fn(f64) -> f64, error: fn(f64, f64) -> f64) -> Self {
        let exact = |argument: f64| OCTAVE * exact(argument / OCTAVE);
        let (end, step) = (octaves << 16, f64::from(1 << shift));
        // The lines would all lie above the curve, so each point is lowered by half of that.
        // Cutting it down to a whole number makes up for the fall along a line being cut down too.
        let point = |index: u32| {
            let at = f64::from(index) * step;
            let bend = exact(at - step) + exact(at + step) - 2.0 * exact(at);
            (exact(at) - bend / 16.0) as u16
        };
        let points = Vec::from_iter((0..=end >> shift).map(point));
        let off = |argument: u32| {
            let [left, right] = [0, 1].map(|i| u32::from(points[(argument >> shift) as usize + i]));
            let fall = ((left - right) * (argument % (1 << shift))) >> shift;
            error(f64::from(left - fall), exact(argument.into())).abs()
        };
        let error = (0..end).map(off).fold(0.0, f64::max);
        Self { points, error }
    }
}

/// What a sum's logarithm exceeds its greater term's by, for each distance between the terms.
pub(super) static SUMS: LazyLock<Curve> = LazyLock::new(|| {
    let exact = |distance: f64| (-distance).exp2().ln_1p() / LN_2;
    let mut curve = Curve::new(17, 11, exact, |found, right| found - right);
    // Beyond the table the lesser term is dropped.
    curve.error = curve.error.max(OCTAVE * exact(17.0));
    curve
});

/// The number that has each logarithm from 0 down to -1, in units of 2^-16.
pub(super) static POWERS: LazyLock<Curve> = LazyLock::new(|| {
    let error = |found: f64, right: f64| OCTAVE * (found / right).log2();
    Curve::new(1, 10, |below| (-below).exp2(), error)
});
