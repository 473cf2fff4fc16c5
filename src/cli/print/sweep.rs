//! A sweep for people.

use super::table::Table;
use crate::explore::folder::HTML;
use crate::explore::tables::{COLUMNS, COMPARISON, WHAT_IS_BEST, comparison, recommended, rounded};
use crate::text::safe;
use crate::{Explored, Point};

/// The front or all points, the routed ones, and the commands of the best.
pub fn describe(Explored { sweep, folder, .. }: &Explored, all: bool) -> String {
    let nearest = sweep.nearest.as_ref();
    let is_shown = |point: &&Point| all || point.pareto || Some(&point.id) == nearest;
    let mut shown: Vec<&Point> = sweep.points.iter().filter(is_shown).collect();
    shown.sort_by_key(|point| {
        let (device, format) = (point.device, point.figures.format);
        (
            device.limits.map(|limits| limits.luts),
            format.fraction_bits(),
            point.figures.estimate.luts,
        )
    });
    let headings = COLUMNS.iter().map(|column| column.0);
    let mut table = Table::with_header(["device", "format"].into_iter().chain(headings));
    for point in shown {
        let mut cells = vec![point.device.to_string(), point.figures.format.to_string()];
        cells.extend(COLUMNS.iter().map(|(_, value, show)| show(value(point))));
        cells.extend((all || !point.pareto).then(|| point.standing().to_owned()));
        table.row(cells);
    }
    let mut text = format!("{table}\n{}. ~ marks an estimate.\n", sweep.counts());

    if sweep.points.iter().any(Point::is_finished) {
        let mut routed = Table::with_header(COMPARISON);
        for point in sweep.points.iter().filter(|point| point.is_finished()) {
            routed.row(comparison(point));
        }
        text += &format!("\nMeasured after routing, and ~estimated:\n{routed}");
    }
    if nearest.is_none() {
        text += &format!("\n{WHAT_IS_BEST}\n");
    }
    for (goals, point) in recommended(sweep) {
        text += &format!(
            "\nBest for {}: ~{:.0} queries a second, ~{} µs, ~{} LUTs\n  {}\n",
            safe(&goals),
            point.estimated_queries_per_second,
            rounded(point.estimated_latency_us),
            point.figures.estimate.luts,
            point.command()
        );
    }
    let page = folder.join(HTML).display().to_string();
    text + &format!(
        "\nEvery point and its command: {}, and .csv and .json beside it\n",
        safe(&page)
    )
}
