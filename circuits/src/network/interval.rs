//! One interval of numbers, and the ways in which tools spell it as a state's name.

use std::fmt::{self, Display};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
    pub holds_low: bool,
    pub holds_high: bool,
}

impl Interval {
    /// `None` if the ends are in the wrong order, or one is NaN.
    pub fn new(low: f64, high: f64, holds_low: bool, holds_high: bool) -> Option<Self> {
        // Adding 0 makes one edge of -0 and 0.
        (low <= high).then_some(Self {
            low: low + 0.0,
            high: high + 0.0,
            holds_low: holds_low && low.is_finite(),
            holds_high: holds_high && high.is_finite(),
        })
    }

    /// From the lesser edge to the greater, holding both.
    pub fn between(a: f64, b: f64) -> Option<Self> {
        Self::new(a, b, true, true).or(Self::new(b, a, true, true))
    }

    /// `0 to 40`, which does not say what becomes of its ends.
    pub fn worded(name: &str) -> Option<Self> {
        let (a, b) = name.split_once(" to ")?;
        Self::between(a.trim().parse().ok()?, b.trim().parse().ok()?)
    }

    /// `(0, 40]` from pandas and R, `[0;10[` from aGrUM, or `'(-inf-75.5]'` from Weka.
    pub fn bracketed(name: &str) -> Option<Self> {
        let name = name.trim().trim_matches(['\'', '\\']);
        let inside = name.strip_prefix(['[', '(', ']'])?;
        let (low, high) = ends(inside.strip_suffix([']', ')', '['])?)?;
        Self::new(low, high, name.starts_with('['), name.ends_with(']'))
    }

    pub fn holds(&self, value: f64) -> bool {
        (self.low < value || self.holds_low && self.low == value)
            && (value < self.high || self.holds_high && value == self.high)
    }
}

/// The two numbers between an interval's brackets.
fn ends(inside: &str) -> Option<(f64, f64)> {
    let number = |text: &str| text.trim().parse::<f64>().ok();
    if let Some((low, high)) = inside.split_once(';') {
        return number(&low.replace(',', ".")).zip(number(&high.replace(',', ".")));
    }
    if let Some((low, high)) = inside.split_once(',') {
        return number(low).zip(number(high));
    }
    // A sign and an exponent's sign may come before the dash that parts the two.
    let mut dashes = inside.match_indices('-').take(3);
    dashes.find_map(|(at, _)| number(&inside[..at]).zip(number(&inside[at + 1..])))
}

impl Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [low, high] = [self.low, self.high].map(|end| format!("{end:?}"));
        let [low, high] = [&low, &high].map(|end| end.strip_suffix(".0").unwrap_or(end));
        let open = if self.holds_low { '[' } else { '(' };
        let close = if self.holds_high { ']' } else { ')' };
        write!(f, "{open}{low}, {high}{close}")
    }
}
