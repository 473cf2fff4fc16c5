//! The Pareto front of each device, and its best points.

use valpd_hdlgen::Architecture;
use valpd_hdlgen::device::Device;
use valpd_hdlgen::plan::Goal;

use super::point::Point;
use super::sweep::Sweep;

/// Throughput, latency, area and error, each so that less is better.
fn costs(point: &Point) -> [f64; 4] {
    [
        -point.estimated_queries_per_second,
        point.estimated_latency_us,
        point.figures.estimate.luts as f64,
        point.figures.error_bound,
    ]
}

fn dominates(one: &Point, other: &Point) -> bool {
    let (ours, theirs) = (costs(one), costs(other));
    one.device == other.device && ours != theirs && ours.iter().zip(theirs).all(|(&a, b)| a <= b)
}

/// Which points a goal may choose.
#[derive(Clone, Copy)]
pub struct Choice<'a> {
    pub any_format: bool,
    /// The front may show other cores, but they take less evidence.
    pub architectures: &'a [Architecture],
}

fn is_on_front(point: &Point, rivals: &[&Point]) -> bool {
    !rivals.iter().any(|other| dominates(other, point))
}

/// A device's feasible points, best first. Those with a shorter fraction than `build` would give
/// come last, unless `any_format`; before them come the others that are off the front.
fn ranking(
    sweep: &Sweep,
    device: Device,
    goal: Goal,
    Choice {
        any_format,
        architectures,
    }: Choice<'_>,
) -> impl Iterator<Item = usize> {
    let points = &sweep.points;
    let is_coarse = move |point: &Point| {
        !any_format && point.figures.format.fraction_bits() < device.family.fraction_bits()
    };
    let is_open = |point: &Point| {
        point.device == device && point.is_feasible() && architectures.contains(&point.architecture)
    };
    let open: Vec<&Point> = points.iter().filter(|point| is_open(point)).collect();
    let on_front: Vec<bool> = points
        .iter()
        .map(|point| is_on_front(point, &open))
        .collect();
    let class = move |at: usize| (is_coarse(&points[at]), !on_front[at]);
    let mut left: Vec<usize> = (0..points.len())
        .filter(|&at| is_open(&points[at]))
        .collect();
    std::iter::from_fn(move || {
        let first_class = left.iter().map(|&at| class(at)).min()?;
        let peers: Vec<usize> = left
            .iter()
            .copied()
            .filter(|&at| class(at) == first_class)
            .collect();
        let figures: Vec<_> = peers.iter().map(|&at| &points[at].figures).collect();
        let best = peers[goal.best(device, &figures)?];
        left.retain(|&at| at != best);
        Some(best)
    })
}

/// Marks the front, and the best point for each goal.
pub fn mark(sweep: &mut Sweep, choice: Choice<'_>) {
    let feasible: Vec<_> = sweep
        .points
        .iter()
        .filter(|point| point.is_feasible())
        .collect();
    let on_front = |point: &Point| point.is_feasible() && is_on_front(point, &feasible);
    let marks: Vec<bool> = sweep.points.iter().map(on_front).collect();
    for (point, pareto) in sweep.points.iter_mut().zip(marks) {
        point.pareto = pareto;
    }
    for device in sweep.devices() {
        for &goal in Goal::ALL {
            let best = ranking(sweep, device, goal, choice).next();
            if let Some(at) = best {
                sweep.points[at].best_for.push(goal.name().to_owned());
            }
        }
    }
}

/// The positions of the best `count` points; the devices take turns.
pub fn best_points(sweep: &Sweep, goal: Goal, count: usize, choice: Choice<'_>) -> Vec<usize> {
    let of_device = |device| ranking(sweep, device, goal, choice).take(count).enumerate();
    let mut ranked: Vec<(usize, usize)> = sweep.devices().into_iter().flat_map(of_device).collect();
    ranked.sort_unstable();
    ranked.into_iter().take(count).map(|(_, at)| at).collect()
}
