//! The few designs of a sweep that are worth a look, and why.

use serde::{Deserialize, Serialize};
use valpd_hdlgen::device::Device;
use valpd_hdlgen::plan::Goal;

use super::point::Point;
use super::sweep::Sweep;

/// A design that is the best of its device for some purpose.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recommendation {
    /// That of its [`Point`], which has its figures.
    pub id: String,
    /// Its FPGA.
    pub device: Device,
    /// One or more of `latency`, `throughput`, `area` and `accuracy`.
    pub best_for: Vec<String>,
    /// The same for people, such as "Fastest answer".
    pub title: String,
    /// When to take it, and what it gains and costs, in sentences.
    pub reason: String,
    /// The command that builds it.
    pub command: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Latency,
    Throughput,
    Area,
    Accuracy,
}

fn times(ratio: f64) -> String {
    let decimals = usize::from(ratio < 9.95);
    format!("{ratio:.decimals$} times")
}

impl Purpose {
    const ALL: [Self; 4] = [Self::Latency, Self::Throughput, Self::Area, Self::Accuracy];

    fn name(self) -> &'static str {
        match self {
            Self::Latency => Goal::Latency.name(),
            Self::Throughput => Goal::Throughput.name(),
            Self::Area => Goal::Area.name(),
            Self::Accuracy => "accuracy",
        }
    }

    fn title(self) -> &'static str {
        match self {
            Self::Latency => "fastest answer",
            Self::Throughput => "highest rate",
            Self::Area => "smallest",
            Self::Accuracy => "most exact",
        }
    }

    fn occasion(self) -> &'static str {
        match self {
            Self::Latency => "each answer is awaited",
            Self::Throughput => "many queries are ready at once",
            Self::Area => "other logic needs the room",
            Self::Accuracy => "the last digits matter",
        }
    }

    fn gain(self, point: &Point, smallest: &Point) -> Option<String> {
        match self {
            Self::Latency => {
                let ratio = smallest.estimated_latency_us / point.estimated_latency_us;
                Some(format!("answers {} as fast", times(ratio)))
            }
            Self::Throughput => {
                let ratio =
                    point.estimated_queries_per_second / smallest.estimated_queries_per_second;
                Some(format!("has {} the rate", times(ratio)))
            }
            Self::Area => None,
            Self::Accuracy => {
                let bits = |point: &Point| point.figures.format.fraction_bits();
                let (own, other) = (bits(point), bits(smallest));
                Some(format!("keeps {own} fraction bits in place of {other}"))
            }
        }
    }
}

/// The smallest of the points with the longest fraction, if that is longer than any of `best` has.
fn most_exact<'a>(points: &[&'a Point], best: &[&Point]) -> Option<&'a Point> {
    let bits = |point: &Point| point.figures.format.fraction_bits();
    // A core that takes less evidence is among the best only if it was asked for.
    let is_open = |point: &&Point| {
        point.is_feasible()
            && (point.architecture.capabilities().takes_likelihoods
                || best
                    .iter()
                    .any(|best| best.architecture == point.architecture))
    };
    let key = |point: &&Point| (std::cmp::Reverse(bits(point)), point.figures.estimate.luts);
    let longest = points.iter().copied().filter(is_open).min_by_key(key)?;
    // A bit is not worth the same in each arithmetic.
    let is_a_gain = best.iter().map(|best| &best.figures).all(|best| {
        best.format.fraction_bits() < bits(longest)
            && (best.arithmetic == longest.figures.arithmetic
                || best.error_bound > longest.figures.error_bound)
    });
    is_a_gain.then_some(longest)
}

fn recommendation(point: &Point, purposes: &[Purpose], smallest: &Point) -> Recommendation {
    let each = |text: fn(Purpose) -> &'static str| purposes.iter().map(move |&one| text(one));
    let mut title = Vec::from_iter(each(Purpose::title)).join(", ");
    title[..1].make_ascii_uppercase();
    let occasions = Vec::from_iter(each(Purpose::occasion)).join(", or ");
    let mut reason = format!("Take it when {occasions}.");
    if !purposes.contains(&Purpose::Area) {
        let gains = purposes.iter().filter_map(|one| one.gain(point, smallest));
        let luts = |point: &Point| point.figures.estimate.luts as f64;
        reason += &format!(
            " Against the smallest, it {}, for {} the LUTs.",
            Vec::from_iter(gains).join(" and "),
            times(luts(point) / luts(smallest))
        );
    }
    if !point.architecture.capabilities().takes_likelihoods {
        reason += &format!(
            " It is {}, and so takes only hard evidence.",
            point.figures.core_name()
        );
    }
    if point.figures.format.fraction_bits() < point.device.family.fraction_bits() {
        let bound = point.figures.error_bound;
        reason += &format!(" It rounds more than `build` would: its error bound is {bound:.1e}.");
    }
    if let Some(failure) = &point.failure {
        reason += &format!(" But routing it failed: {failure}.");
    }
    Recommendation {
        id: point.id.clone(),
        device: point.device,
        best_for: each(Purpose::name).map(str::to_owned).collect(),
        title,
        reason,
        command: point.command(),
    }
}

fn of_device(sweep: &Sweep, device: Device) -> Vec<Recommendation> {
    let points = Vec::from_iter(sweep.points.iter().filter(|point| point.device == device));
    let best_for = |purpose: Purpose| {
        let serves = |point: &&Point| point.best_for.iter().any(|goal| goal == purpose.name());
        points.iter().copied().find(serves)
    };
    let Some(smallest) = best_for(Purpose::Area) else {
        return Vec::new();
    };
    let best = Vec::from_iter(Purpose::ALL.into_iter().filter_map(best_for));
    let mut winners: Vec<(&Point, Vec<Purpose>)> = Vec::new();
    for purpose in Purpose::ALL {
        let winner = match purpose {
            Purpose::Accuracy => most_exact(&points, &best),
            _ => best_for(purpose),
        };
        let Some(winner) = winner else { continue };
        match winners.iter_mut().find(|(point, _)| point.id == winner.id) {
            Some((_, purposes)) => purposes.push(purpose),
            None => winners.push((winner, vec![purpose])),
        }
    }
    let describe = |(point, purposes): &(&Point, Vec<_>)| recommendation(point, purposes, smallest);
    winners.iter().map(describe).collect()
}

/// Up to four for each device. They follow from the points alone, so a stored sweep gets them too.
pub fn recommend(sweep: &Sweep) -> Vec<Recommendation> {
    let devices = sweep.devices().into_iter();
    devices.flat_map(|one| of_device(sweep, one)).collect()
}
