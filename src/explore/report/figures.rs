//! A design's figures, and its estimated resources against its device.

use serde_json::{Value, json};
use valpd_hdlgen::device::Resource;
use valpd_hdlgen::{Arithmetic, Design};

use crate::explore::tables::rounded;

/// The headings and the one row of a table.
pub fn summary(design: &Design) -> Value {
    let figures = design.figures();
    let mhz = figures.estimate.mhz;
    let cells = [
        ("device", design.device().to_string()),
        ("format", figures.format.to_string()),
        ("multiply-adds", figures.ops.to_string()),
        (
            "utilization",
            format!("{:.0}%", 100.0 * figures.utilization),
        ),
        ("latency, cycles", figures.latency_cycles.to_string()),
        (
            "back to back, cycles",
            figures
                .loaded_latency_cycles
                .unwrap_or_default()
                .to_string(),
        ),
        ("cycles a query", rounded(figures.cycles_per_query)),
        ("error bound", format!("{:.1e}", figures.error_bound)),
        ("estimated MHz", format!("{mhz:.0}")),
        ("estimated latency, µs", rounded(figures.latency_us(mhz))),
        (
            "estimated queries/s",
            format!("{:.0}", figures.queries_per_second(mhz)),
        ),
    ];
    let bandwidth = (figures.memory_bytes_per_cycle)
        .map(|bytes| ("assumed of the memory, bytes a cycle", bytes.to_string()));
    let arithmetic = Some(figures.arithmetic).filter(|&own| own != Arithmetic::default());
    let arithmetic = arithmetic.map(|own| ("arithmetic", own.to_string()));
    let (headings, row): (Vec<_>, Vec<_>) =
        cells.into_iter().chain(bandwidth).chain(arithmetic).unzip();
    json!({ "headings": headings, "row": row })
}

/// A bar for each resource. A generic design is held against the largest device.
pub fn resources(design: &Design) -> Value {
    let device = design.device().bounded();
    let estimate = design.figures().estimate;
    let amounts = device.limits.into_iter().flat_map(|limits| {
        [
            (Resource::Luts, estimate.luts, limits.luts),
            (Resource::Brams, estimate.brams, limits.brams),
            (Resource::Dsps, estimate.dsps, limits.dsps),
        ]
    });
    let bar = |(resource, used, limit): (Resource, usize, usize)| {
        let share = used as f64 / limit as f64;
        json!({
            "resource": resource.to_string(),
            "used": used,
            "limit": limit,
            "percent": format!("{:.0}", 100.0 * share),
            "filled": share.min(1.0),
        })
    };
    json!({ "device": device, "bars": Vec::from_iter(amounts.map(bar)) })
}
