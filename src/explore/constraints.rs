//! The user's limits on a design, and which of them stand in the way.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};
use valpd_circuits::{Error, Result};

use super::point::Point;
use crate::text::number;

/// What a point must meet to be on the front. All but the error and the cycles are held against
/// estimates.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Constraints {
    /// The most microseconds for one query.
    pub max_latency_us: Option<f64>,
    /// The most cycles for one query.
    pub max_latency_cycles: Option<f64>,
    /// The least queries a second.
    pub min_throughput: Option<f64>,
    /// The most relative error. The shortest fraction that meets it joins the sweep.
    pub max_error: Option<f64>,
    /// The most LUTs.
    pub max_luts: Option<f64>,
    /// The most block RAMs.
    pub max_brams: Option<f64>,
    /// The most DSP blocks.
    pub max_dsps: Option<f64>,
}

/// A limit that a point misses.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Binding {
    /// A flag, or a resource of the device.
    pub constraint: String,
    /// What is allowed.
    pub limit: f64,
    /// What the point has.
    pub value: f64,
}

/// A flag, its value, and what it is held against.
type Rule = (&'static str, Option<f64>, fn(&Point) -> f64);

/// A limit or an amount as a user would write it.
fn amount(value: f64) -> String {
    if value >= 1e4 {
        format!("{value:.0}")
    } else {
        number(value)
    }
}

impl Binding {
    /// How far the limit is missed, as the logarithm of a ratio.
    fn distance(&self) -> f64 {
        (self.value / self.limit).ln().abs()
    }
}

impl Display for Binding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (limit, value) = (amount(self.limit), amount(self.value));
        if self.constraint.starts_with("--") {
            write!(f, "{} {limit} binds", self.constraint)?;
        } else {
            write!(f, "the device's {limit} {} bind", self.constraint)?;
        }
        write!(f, ", where the nearest point has {value}")
    }
}

impl Constraints {
    fn rules(&self) -> [Rule; 7] {
        [
            ("--max-latency", self.max_latency_us, |p| {
                p.estimated_latency_us
            }),
            ("--max-latency-cycles", self.max_latency_cycles, |p| {
                p.figures.latency_cycles as f64
            }),
            ("--min-throughput", self.min_throughput, |p| {
                p.estimated_queries_per_second
            }),
            ("--max-error", self.max_error, |p| p.figures.error_bound),
            ("--max-luts", self.max_luts, |p| {
                p.figures.estimate.luts as f64
            }),
            ("--max-brams", self.max_brams, |p| {
                p.figures.estimate.brams as f64
            }),
            ("--max-dsps", self.max_dsps, |p| {
                p.figures.estimate.dsps as f64
            }),
        ]
    }

    /// Refuses a limit that is no number above 0.
    pub(crate) fn check(&self) -> Result<()> {
        for (flag, limit, _) in self.rules() {
            if let Some(limit) = limit.filter(|limit| !(limit.is_finite() && *limit > 0.0)) {
                return Err(Error::new(
                    "bad-option",
                    format!("{flag} is {limit}"),
                    "give a number above 0",
                ));
            }
        }
        Ok(())
    }

    /// The flags that were given, if any.
    pub(crate) fn flags(&self) -> Option<String> {
        let given = |(flag, limit, _): Rule| Some(format!("{flag} {}", amount(limit?)));
        let flags: Vec<_> = self.rules().into_iter().filter_map(given).collect();
        (!flags.is_empty()).then(|| flags.join(" "))
    }

    /// The constraints that a point misses.
    pub(crate) fn missed(&self, point: &Point) -> Vec<Binding> {
        let miss = |(flag, limit, value): Rule| {
            let (limit, value) = (limit?, value(point));
            let is_missed = if flag.starts_with("--min") {
                value < limit
            } else {
                value > limit
            };
            is_missed.then(|| Binding {
                constraint: flag.to_owned(),
                limit,
                value,
            })
        };
        self.rules().into_iter().filter_map(miss).collect()
    }

    /// The point that misses the constraints and its device's limits by the least, with what it
    /// misses. A point that fits is nearer than any that does not.
    pub(crate) fn nearest<'a>(&self, points: &'a [Point]) -> Option<(&'a Point, Vec<Binding>)> {
        let with_misses = |point: &'a Point| {
            let shortfalls = point.device.shortfalls(&point.figures.estimate);
            let of_device = shortfalls.into_iter().map(|short| Binding {
                constraint: short.resource.to_string(),
                limit: short.available as f64,
                value: short.needed as f64,
            });
            (
                point,
                of_device.chain(self.missed(point)).collect::<Vec<_>>(),
            )
        };
        let distance = |misses: &[Binding]| misses.iter().map(Binding::distance).sum::<f64>().abs();
        points
            .iter()
            .map(with_misses)
            .min_by(|(a, a_misses), (b, b_misses)| {
                (b.fits.cmp(&a.fits))
                    .then(distance(a_misses).total_cmp(&distance(b_misses)))
                    .then(a_misses.len().cmp(&b_misses.len()))
            })
    }
}
