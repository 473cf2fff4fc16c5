//! The page of a sweep.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use valpd_circuits::files::context;
use valpd_hdlgen::Arithmetic;
use valpd_hdlgen::device::Device;

use super::chart::{Axis, Chart, Place};
use super::document::document;
use crate::clock::borrowed_clock;
use crate::explore::point::{Measured, Point};
use crate::explore::sweep::Sweep;
use crate::explore::tables::{self, COLUMNS, COMPARISON, WHAT_IS_BEST, comparison, rounded};

const COLOURS: [&str; 8] = ["c0", "c1", "c2", "c3", "c4", "c5", "c6", "c7"];

/// One of the four things that the front is over.
struct Quantity {
    title: &'static str,
    estimated: fn(&Point) -> f64,
    measured: fn(&Point, Measured) -> f64,
    /// Makes it a cost: less is better.
    sign: f64,
}

const THROUGHPUT: Quantity = Quantity {
    title: "estimated throughput (queries/s)",
    estimated: |point| point.estimated_queries_per_second,
    measured: |_, measured| measured.queries_per_second,
    sign: -1.0,
};
const LATENCY: Quantity = Quantity {
    title: "estimated latency (µs)",
    estimated: |point| point.estimated_latency_us,
    measured: |_, measured| measured.latency_us,
    sign: 1.0,
};
const AREA: Quantity = Quantity {
    title: "estimated area (LUTs)",
    estimated: |point| point.figures.estimate.luts as f64,
    measured: |_, measured| measured.luts as f64,
    sign: 1.0,
};
const ERROR: Quantity = Quantity {
    title: "error bound (relative)",
    estimated: |point| point.figures.error_bound,
    measured: |point, _| point.figures.error_bound,
    sign: 1.0,
};

/// Points with their positions in the sweep, which name their rows.
type Numbered<'a> = [(usize, &'a Point)];

/// What a colour stands for: whether the numbers are logarithms, and their fraction bits.
type Numbers = (bool, u32);

fn numbers(point: &Point) -> Numbers {
    let figures = &point.figures;
    (
        figures.arithmetic == Arithmetic::Log,
        figures.format.fraction_bits(),
    )
}

impl Quantity {
    fn axis(&self, points: &Numbered<'_>) -> Axis {
        let values = points.iter().flat_map(|(_, point)| {
            [
                Some((self.estimated)(point)),
                point
                    .measured
                    .map(|measured| (self.measured)(point, measured)),
            ]
        });
        Axis::logarithmic(self.title, values.flatten())
    }
}

/// The places that no other beats in both directions.
fn edge(mut places: Vec<Place>, x: &Quantity, y: &Quantity) -> Vec<Place> {
    places.sort_by(|a, b| {
        (x.sign * a.0)
            .total_cmp(&(x.sign * b.0))
            .then((y.sign * a.1).total_cmp(&(y.sign * b.1)))
    });
    places.dedup_by(|later, kept| y.sign * later.1 >= y.sign * kept.1);
    places
}

fn plot(points: &Numbered<'_>, colours: &[(Numbers, &str)], x: &Quantity, y: &Quantity) -> Value {
    let mut chart = Chart::new(x.axis(points), y.axis(points));
    let place = |point: &Point| ((x.estimated)(point), (y.estimated)(point));
    for &(at, point) in points.iter().filter(|(_, point)| !point.is_feasible()) {
        chart.circle(place(point), 2.0, "hollow grey").point = Some(at);
    }
    for (on_front, radius, style) in [(false, 3.4, "hollow"), (true, 4.4, "solid")] {
        for (layer, &(own, colour)) in (0..).zip(colours) {
            // Formats often share a place, so later ones are smaller and hide no earlier one.
            let radius = radius * 0.78f64.powi(layer).max(0.55);
            let belongs = |point: &Point| {
                point.is_feasible() && point.pareto == on_front && numbers(point) == own
            };
            let members = || points.iter().filter(|(_, point)| belongs(point));
            if on_front {
                chart.line(
                    &edge(members().map(|(_, point)| place(point)).collect(), x, y),
                    colour,
                );
            }
            for &(at, point) in members() {
                chart
                    .circle(place(point), radius, &format!("{style} {colour}"))
                    .point = Some(at);
            }
        }
    }
    for &(at, point) in points {
        if !point.best_for.is_empty() {
            chart.circle(place(point), 7.5, "ring");
        }
        if let Some(measured) = point.measured {
            let routed = ((x.measured)(point, measured), (y.measured)(point, measured));
            chart.line(&[place(point), routed], "");
            chart.diamond(routed, "solid").point = Some(at);
        }
    }
    chart.finish()
}

fn device_section(sweep: &Sweep, device: Device) -> Value {
    let points: Vec<_> = sweep
        .points
        .iter()
        .enumerate()
        .filter(|(_, point)| point.device == device)
        .collect();
    let fractions: BTreeSet<Numbers> = points.iter().map(|(_, point)| numbers(point)).collect();
    let colours: Vec<_> = fractions
        .into_iter()
        .zip(COLOURS.into_iter().cycle())
        .collect();
    let names: Vec<_> = colours
        .iter()
        .map(|&((is_log, bits), _)| match is_log {
            true => format!("logarithms, {bits} fraction bits"),
            false => format!("{bits} fraction bits"),
        })
        .collect();
    let mut keys: Vec<_> = colours
        .iter()
        .zip(&names)
        .map(|(&(_, colour), name)| ("■", colour, name.as_str()))
        .collect();
    keys.extend([
        ("●", "", "Pareto front"),
        ("○", "", "dominated"),
        ("○", "grey", "too large, or ruled out"),
        ("◎", "", "best for a goal"),
    ]);
    if points.iter().any(|(_, point)| point.measured.is_some()) {
        keys.push(("◆", "", "measured after routing"));
    }
    let pairs = [
        (AREA, THROUGHPUT),
        (AREA, LATENCY),
        (LATENCY, THROUGHPUT),
        (ERROR, THROUGHPUT),
    ];
    let plots: Vec<_> = pairs
        .iter()
        .map(|(x, y)| plot(&points, &colours, x, y))
        .collect();
    json!({ "name": device, "legend": keys, "plots": plots })
}

fn details(point: &Point) -> Vec<String> {
    let (figures, estimate) = (&point.figures, point.figures.estimate);
    let speed = |mhz: f64| {
        format!(
            "{mhz:.0} MHz, {:.0} queries/s, {} µs",
            figures.queries_per_second(mhz),
            rounded(figures.latency_us(mhz))
        )
    };
    let mut lines = vec![
        format!(
            "{}, {}: {}",
            figures.shape(),
            figures.format,
            point.standing()
        ),
        format!(
            "{} cycles for one query, error bound {:.1e}",
            figures.latency_cycles, figures.error_bound
        ),
        format!(
            "estimated: {} LUTs, {} block RAMs, {} DSPs",
            estimate.luts, estimate.brams, estimate.dsps
        ),
        format!("estimated: {}", speed(estimate.mhz)),
    ];
    lines.extend(
        point
            .measured
            .map(|measured| format!("measured: {} LUTs, {}", measured.luts, speed(measured.mhz))),
    );
    lines.extend(point.failure.clone());
    lines
}

fn row(point: &Point) -> Value {
    let numbers = tables::cells(point).map(|(value, text)| (format!("{value:e}"), text));
    json!({
        "device": point.device,
        "format": point.figures.format.to_string(),
        "pareto": point.pareto,
        "details": details(point),
        "numbers": numbers,
        "standing": point.standing(),
        "command": point.command(),
    })
}

/// The plots of each device, the best points, the routed ones, and a table of all.
pub fn render(sweep: &Sweep) -> String {
    let nearest = sweep.why_none().zip(sweep.nearest_point());
    let nearest = nearest.map(|(why, point)| json!({ "why": why, "command": point.command() }));
    let devices = sweep
        .devices()
        .into_iter()
        .map(|device| device_section(sweep, device));
    let borrowed_clocks = sweep.devices().into_iter().filter_map(borrowed_clock);
    let routed = sweep.points.iter().filter(|point| point.is_finished());
    let headings = ["device", "format"]
        .into_iter()
        .chain(COLUMNS.map(|column| column.0))
        .chain(["standing", "command"]);
    let texts = json!({
        "network": sweep.network,
        "counts": sweep.counts(),
        "nearest": nearest,
        "devices": Vec::from_iter(devices),
        "what_is_best": WHAT_IS_BEST,
        "recommended": sweep.recommended,
    "borrowed_clocks": Vec::from_iter(borrowed_clocks),
        "routed_headings": COMPARISON,
        "routed": Vec::from_iter(routed.map(comparison)),
        "headings": Vec::from_iter(headings),
        "points": Vec::from_iter(sweep.points.iter().map(row)),
    });
    document(include_str!("sweep.html"), texts, context! {})
}
