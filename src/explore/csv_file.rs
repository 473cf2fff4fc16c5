//! A sweep as CSV.

use std::fmt::Display;
use std::io::{self, Write};

use super::point::{Measured, Point};
use super::sweep::Sweep;

fn csv_row(point: &Point) -> [(&'static str, String); 31] {
    let (figures, estimate) = (&point.figures, point.figures.estimate);
    let text = |value: &dyn Display| value.to_string();
    let measured = |value: fn(Measured) -> f64| {
        point
            .measured
            .map(|m| value(m).to_string())
            .unwrap_or_default()
    };
    [
        ("device", text(&point.device)),
        ("pes", text(&figures.pes)),
        ("lanes", text(&figures.lanes)),
        ("interleave", text(&figures.interleave)),
        ("format", text(&figures.format)),
        ("ops", text(&figures.ops)),
        ("latency_cycles", text(&figures.latency_cycles)),
        ("cycles_per_query", text(&figures.cycles_per_query)),
        ("utilization", text(&figures.utilization)),
        ("error_bound", format!("{:e}", figures.error_bound)),
        ("estimated_luts", text(&estimate.luts)),
        ("estimated_brams", text(&estimate.brams)),
        ("estimated_dsps", text(&estimate.dsps)),
        ("estimated_mhz", text(&estimate.mhz)),
        (
            "estimated_queries_per_second",
            text(&point.estimated_queries_per_second),
        ),
        ("estimated_latency_us", text(&point.estimated_latency_us)),
        ("fits", text(&point.fits)),
        ("meets_constraints", text(&point.meets_constraints)),
        ("pareto", text(&point.pareto)),
        ("measured_luts", measured(|m| m.luts as f64)),
        ("measured_brams", measured(|m| m.brams as f64)),
        ("measured_dsps", measured(|m| m.dsps as f64)),
        ("measured_mhz", measured(|m| m.mhz)),
        (
            "measured_queries_per_second",
            measured(|m| m.queries_per_second),
        ),
        ("measured_latency_us", measured(|m| m.latency_us)),
        ("failed", text(&point.failure.is_some())),
        ("best_for", point.best_for.join(" ")),
        ("id", point.id.clone()),
        ("command", point.command()),
        ("architecture", text(&point.architecture)),
        ("arithmetic", text(&figures.arithmetic)),
    ]
}

/// One row a point.
pub fn write_csv(sweep: &Sweep, file: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(file);
    for (at, row) in sweep.points.iter().map(csv_row).enumerate() {
        if at == 0 {
            writer.write_record(row.iter().map(|cell| cell.0))?;
        }
        writer.write_record(row.iter().map(|cell| &cell.1))?;
    }
    writer.flush()
}
