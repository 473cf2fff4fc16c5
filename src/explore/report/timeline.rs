//! The PEs and the value memory over one run of the program.

use std::ops::Range;

use serde_json::Value;
use valpd_hdlgen::{Activity, Design};

use crate::explore::page::chart::{Axis, Chart, Place};

/// The most bars in a plot; a longer program has several steps in each.
const MOST_BARS: usize = 120;
const TIME: &str = "time (cycles)";

/// A stretch of the program.
struct Bar {
    steps: Range<usize>,
    /// Means.
    upward: f64,
    downward: f64,
    /// The peak.
    live: f64,
}

fn bars(activity: &[Activity]) -> Vec<Bar> {
    let count = activity.len();
    let length = count.div_ceil(MOST_BARS).max(1);
    let bar = |start: usize| {
        let steps = start..count.min(start + length);
        let within = || activity[steps.clone()].iter();
        let mean = |busy: fn(&Activity) -> u8| {
            within().map(busy).map(f64::from).sum::<f64>() / steps.len() as f64
        };
        Bar {
            upward: mean(|step| step.upward),
            downward: mean(|step| step.downward),
            live: within()
                .map(|step| step.live_words)
                .max()
                .map_or(0.0, f64::from),
            steps,
        }
    };
    (0..count).step_by(length).map(bar).collect()
}

/// The corners of the area under the bars.
fn skyline(bars: &[Bar], height: fn(&Bar) -> f64) -> Vec<Place> {
    let tops = bars
        .iter()
        .flat_map(|bar| [bar.steps.start, bar.steps.end].map(|step| (step as f64, height(bar))));
    let end = bars.last().map_or(0, |bar| bar.steps.end) as f64;
    tops.chain([(end, 0.0), (0.0, 0.0)]).collect()
}

fn add_details(chart: &mut Chart, bars: &[Bar], top: f64) {
    for Bar {
        steps,
        upward,
        downward,
        live,
    } in bars
    {
        let details = vec![
            format!("cycles {} to {}", steps.start, steps.end - 1),
            format!("busy PEs: {upward:.1} upward, {downward:.1} downward"),
            format!("live values: at most {live}"),
        ];
        let (start, end) = (steps.start as f64, steps.end as f64);
        chart
            .area(
                &[(start, 0.0), (start, top), (end, top), (end, 0.0)],
                "clear",
            )
            .tip = details;
    }
}

/// The use of the PEs, and of the memory, in one lane.
pub fn sections(activity: &[Activity], design: &Design, words: usize) -> [Value; 2] {
    let bars = bars(activity);
    let steps = activity.len() as f64;

    let pes = design.figures().pes as f64;
    let mut work = Chart::new(
        Axis::counting(TIME, steps),
        Axis::counting("busy in one lane (PEs)", pes),
    );
    work.area(&skyline(&bars, |bar| bar.upward + bar.downward), "solid c0");
    work.area(&skyline(&bars, |bar| bar.upward), "solid c1");
    add_details(&mut work, &bars, pes);
    let passes = [
        ("■", "c1", "upward pass: val"),
        ("■", "c0", "downward pass: pd"),
    ];

    let words = words as f64;
    let mut memory = Chart::new(
        Axis::counting(TIME, steps),
        Axis::counting("held in one lane (words)", 1.08 * words),
    );
    memory.area(&skyline(&bars, |bar| bar.live), "solid c2");
    memory.line(&[(0.0, words), (steps, words)], "dashed c4");
    add_details(&mut memory, &bars, words);
    let capacity = format!("the banks' {words} words");
    let amounts = [
        ("■", "c2", "live values and constants"),
        ("╌", "c4", capacity.as_str()),
    ];
    [
        work.section("Use of the PEs", &passes),
        memory.section("Live values against memory", &amounts),
    ]
}
