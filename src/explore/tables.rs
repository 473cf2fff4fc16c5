//! What the tables of a sweep hold, on the terminal and on its page.

use valpd_hdlgen::Arithmetic;

use super::point::Point;

/// A column of the tables for people: its heading, its value, and how that is shown.
pub type Column = (&'static str, fn(&Point) -> f64, fn(f64) -> String);

fn whole(value: f64) -> String {
    format!("{value:.0}")
}

/// Three significant digits, or all that come before the point.
pub fn rounded(value: f64) -> String {
    let decimals = (2.0 - value.log10().floor()).clamp(0.0, 6.0) as usize;
    format!("{value:.decimals$}")
}

/// The numbers of a point. A tilde marks an estimate.
pub const COLUMNS: [Column; 12] = [
    ("PEs", |p| p.figures.pes as f64, whole),
    ("lanes", |p| p.figures.lanes as f64, whole),
    ("interleave", |p| p.figures.interleave as f64, whole),
    (
        "error bound",
        |p| p.figures.error_bound,
        |bound| format!("{bound:.1e}"),
    ),
    (
        "latency, cycles",
        |p| p.figures.latency_cycles as f64,
        whole,
    ),
    ("cycles a query", |p| p.figures.cycles_per_query, rounded),
    ("~LUTs", |p| p.figures.estimate.luts as f64, whole),
    ("~RAMs", |p| p.figures.estimate.brams as f64, whole),
    ("~DSPs", |p| p.figures.estimate.dsps as f64, whole),
    ("~MHz", |p| p.figures.estimate.mhz, whole),
    ("~latency, µs", |p| p.estimated_latency_us, rounded),
    ("~queries/s", |p| p.estimated_queries_per_second, whole),
];

/// A point's value in each of [`COLUMNS`], and its text. A core with no PEs shows its kind there.
pub fn cells(point: &Point) -> [(f64, String); 12] {
    let mut cells = COLUMNS.map(|(_, value, show)| (value(point), show(value(point))));
    if !point.architecture.capabilities().has_knobs {
        cells[0].1 = match point.figures.arithmetic {
            Arithmetic::Float => point.architecture.to_string(),
            other => format!("{} {other}", point.architecture),
        };
    }
    cells
}

/// The headings of [`comparison`].
pub const COMPARISON: [&str; 6] = ["routed point", "LUTs", "RAMs", "DSPs", "MHz", "queries/s"];

/// A finished point's measurements, each with its estimate.
pub fn comparison(point: &Point) -> Vec<String> {
    let Some(measured) = point.measured else {
        return vec![point.id.clone(), point.failure.clone().unwrap_or_default()];
    };
    let estimate = point.figures.estimate;
    let pairs = [
        (measured.luts as f64, estimate.luts as f64),
        (measured.brams as f64, estimate.brams as f64),
        (measured.dsps as f64, estimate.dsps as f64),
        (measured.mhz, estimate.mhz),
        (
            measured.queries_per_second,
            point.estimated_queries_per_second,
        ),
    ];
    let cells = pairs.map(|(measured, estimate)| format!("{measured:.0} (~{estimate:.0})"));
    std::iter::once(point.id.clone()).chain(cells).collect()
}

/// Why the front may have faster or smaller points than the recommended.
pub const WHAT_IS_BEST: &str = "Passed over where others will do: points that crowd the device, round more than build would (unless --max-error or a format allows it), or are unrolled (unless --architecture asks).";
