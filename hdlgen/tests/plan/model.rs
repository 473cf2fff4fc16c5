use serde::Deserialize;
use valpd_hdlgen::cores::scheduled::dense::estimate::Blueprint;

#[derive(Deserialize)]
struct Measured {
    luts: f64,
    brams: usize,
    dsps: usize,
    mhz: Option<f64>,
}

#[derive(Deserialize)]
struct Run {
    arguments: String,
    held_out: bool,
    blueprint: Blueprint,
    measured: Measured,
}

fn runs() -> impl Iterator<Item = Run> {
    include_str!("../../src/cores/scheduled/dense/estimate/runs.jsonl")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
}

#[test]
fn block_rams_and_dsps_are_those_of_every_run() {
    for Run {
        arguments,
        blueprint,
        measured,
        ..
    } in runs()
    {
        let estimate = blueprint.estimate();
        assert_eq!(
            (estimate.brams, estimate.dsps),
            (measured.brams, measured.dsps),
            "{arguments}"
        );
    }
}

#[test]
fn eight_held_out_designs_meet_the_aims() {
    let meets_aims = |run: &Run| {
        let estimate = run.blueprint.estimate();
        (estimate.luts as f64 / run.measured.luts - 1.0).abs() <= 0.10
            && (run.measured.mhz).is_none_or(|mhz| (estimate.mhz / mhz - 1.0).abs() <= 0.15)
    };
    let met: Vec<_> = runs()
        .filter(|run| run.held_out && meets_aims(run))
        .collect();
    for family in ["ice40", "ecp5"] {
        assert!(
            met.iter()
                .filter(|run| run.arguments.contains(family))
                .count()
                >= 4
        );
    }
}

#[test]
fn each_scaled_family_has_two_held_out_designs_that_meet_the_aim_for_luts() {
    for family in ["gowin", "nexus", "xilinx"] {
        let meets_aim = |run: &Run| {
            let ratio = run.blueprint.estimate().luts as f64 / run.measured.luts;
            run.held_out && run.blueprint.family() == family && (ratio - 1.0).abs() <= 0.10
        };
        assert!(runs().filter(meets_aim).count() >= 2, "{family}");
    }
}

#[test]
fn the_manual_shows_every_held_out_design_as_it_is_estimated_now() {
    let manual = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../docs/contributing/estimates.md"
    ))
    .unwrap();
    let manual = manual.replace("**", "");
    for Run {
        arguments,
        blueprint,
        measured,
        ..
    } in runs().filter(|run| run.held_out)
    {
        let estimate = blueprint.estimate();
        let start = format!("| `{arguments}` | {} / {}", estimate.luts, measured.luts);
        let clock = (measured.mhz).map_or("|  |".to_owned(), |mhz| {
            format!("| {:.0} / {mhz:.0}", estimate.mhz)
        });
        assert!(
            manual
                .lines()
                .any(|row| row.starts_with(&start) && row.contains(&clock)),
            "{start}"
        );
    }
}
