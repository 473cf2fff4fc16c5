//! A sweep for people.

use super::table::Table;
use crate::clock::borrowed_clock;
use crate::explore::folder::HTML;
use crate::explore::tables::{self, COLUMNS, COMPARISON, WHAT_IS_BEST, comparison, rounded};
use crate::text::safe;
use crate::{Explored, Point, Recommendation};

fn table(mut points: Vec<&Point>) -> Table {
    points.sort_by_key(|point| {
        let (device, format) = (point.device, point.figures.format);
        (
            device.limits.map(|limits| limits.luts),
            format.fraction_bits(),
            point.figures.estimate.luts,
        )
    });
    let headings = COLUMNS.iter().map(|column| column.0);
    let mut table = Table::with_header(["device", "format"].into_iter().chain(headings));
    for point in points {
        let mut cells = vec![point.device.to_string(), point.figures.format.to_string()];
        cells.extend(tables::cells(point).map(|(_, text)| text));
        cells.push(point.standing().to_owned());
        table.row(cells);
    }
    table
}

fn rate(per_second: f64) -> String {
    match per_second {
        1e6.. => format!("{} million", rounded(per_second / 1e6)),
        1e3.. => format!("{} thousand", rounded(per_second / 1e3)),
        _ => rounded(per_second),
    }
}

fn paragraph(recommended: &Recommendation, point: &Point) -> String {
    let estimate = point.figures.estimate;
    let lines = [
        recommended.reason.clone(),
        format!(
            "~{} µs for one query, ~{} queries a second, relative error at most {:.1e}",
            rounded(point.estimated_latency_us),
            rate(point.estimated_queries_per_second),
            point.figures.error_bound
        ),
        format!(
            "LUTs ~{}, block RAMs ~{}, DSPs ~{}, clock ~{:.0} MHz",
            estimate.luts, estimate.brams, estimate.dsps, estimate.mhz
        ),
        recommended.command.clone(),
    ];
    let body = lines.map(|line| format!("  {}\n", safe(&line))).concat();
    format!("{} on {}\n{body}", recommended.title, point.device)
}

/// The recommended designs, the routed ones, and where the rest is. `all` puts every point first.
pub fn describe(Explored { sweep, folder, .. }: &Explored, all: bool) -> String {
    let mut paragraphs = Vec::new();
    if all {
        paragraphs.push(table(sweep.points.iter().collect()).to_string());
    } else if let Some(nearest) = sweep.nearest_point() {
        paragraphs.push(format!("The nearest point:\n{}", table(vec![nearest])));
    }
    for recommended in &sweep.recommended {
        let point = sweep.points.iter().find(|point| point.id == recommended.id);
        paragraphs.extend(point.map(|point| paragraph(recommended, point)));
    }
    if sweep.points.iter().any(Point::is_finished) {
        let mut routed = Table::with_header(COMPARISON);
        for point in sweep.points.iter().filter(|point| point.is_finished()) {
            routed.row(comparison(point));
        }
        paragraphs.push(format!("The recommendations go by the estimates alone. Measured after routing, and ~estimated:\n{routed}"));
    }

    let mut notes = vec![format!("{}. ~ marks an estimate.", sweep.counts())];
    for device in sweep.devices() {
        notes.extend(borrowed_clock(device));
        if sweep.nearest.is_none() && sweep.recommended.iter().all(|one| one.device != device) {
            notes.push(format!(
                "No point on {device} fits and meets the constraints."
            ));
        }
    }
    notes.extend(sweep.nearest.is_none().then(|| WHAT_IS_BEST.to_owned()));
    let hint = if all { "" } else { " --all prints them here." };
    notes.push(format!(
        "Every point and its command: {}, and .csv and .json beside it.{hint}",
        safe(&folder.join(HTML).display().to_string())
    ));
    paragraphs.push(notes.join("\n") + "\n");
    paragraphs.join("\n")
}
