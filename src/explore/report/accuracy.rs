//! The measured error against the bound, for each width of the fraction.

use rayon::prelude::*;
use serde::Serialize;
use serde_json::Value;
use valpd_circuits::cancel::Signal;
use valpd_circuits::{Fault, Result};
use valpd_hdlgen::plan::Precision;
use valpd_hdlgen::{Arithmetic, Design, Options, Planner, Widths};
use valpd_testbenches::verify::check_on_simulator;

use crate::explore::page::chart::{Axis, Chart};

/// Beyond these, answers are useless, or the reference's own rounding starts to show.
const FRACTION_BITS: std::ops::RangeInclusive<u32> = 7..=39;
/// All that a core in logarithms can have.
const LOG_FRACTION_BITS: std::ops::RangeInclusive<u32> = 5..=12;
/// The operations that all widths together may simulate; a large circuit skips widths.
const OPS_BUDGET: usize = 4_000_000;

/// One format's errors, relative.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Accuracy {
    /// The format.
    pub format: Widths,
    /// The bound for all evidence.
    pub error_bound: f64,
    /// The worst of the cases on the simulator.
    pub max_relative_error: f64,
    /// The number of those cases.
    pub cases: usize,
    /// The cases that raised the range flag, and so have no error.
    pub out_of_range: usize,
}

/// Builds the design with other fractions, and runs each on the simulator.
pub fn measure(planner: &Planner, design: &Design) -> Result<Vec<Accuracy>> {
    let figures = design.figures();
    let fractions = match figures.arithmetic {
        Arithmetic::Log => LOG_FRACTION_BITS,
        _ => FRACTION_BITS,
    };
    let stride =
        (fractions.clone().count() * figures.ops * figures.interleave).div_ceil(OPS_BUDGET);
    let widths = |bits| Widths::new(figures.format.exponent_bits(), bits).ok();
    let mut formats: Vec<_> = fractions
        .step_by(stride.clamp(1, 16))
        .filter_map(widths)
        .collect();
    formats.push(figures.format);
    formats.sort_unstable();
    formats.dedup();
    let accuracy = |format: Widths| {
        let mut options = Options::like(design);
        let design = match design.capabilities().has_own_arithmetic {
            true if format == figures.format => design.clone(),
            true => {
                options.device = design.device();
                options.precision = Precision::FractionBits(format.fraction_bits());
                planner.design(planner.plan(&options, design.machine().shape())?, &options)?
            }
            false => {
                options.loadable = None;
                // Where the program lies changes no rounding, and SPRAM has no room for wide formats.
                (options.program_memory, options.axi_width) = Default::default();
                (options.pes, options.interleave) = (Some(figures.pes), Some(figures.interleave));
                options.precision = Precision::Widths(format);
                planner.build(&options)?
            }
        };
        let report = check_on_simulator(&design)?;
        Ok(Accuracy {
            format: design.figures().format,
            error_bound: design.figures().error_bound,
            max_relative_error: report.max_relative_error,
            cases: report.cases,
            out_of_range: report.out_of_range,
        })
    };
    let is_filter = design.network().step().is_some();
    let signal = Signal::current();
    formats
        .into_par_iter()
        .map(|format| signal.during(|| accuracy(format)))
        // With a much shorter fraction a filter can outgrow its exponent.
        .filter(|built: &Result<Accuracy>| {
            !(built.as_ref()).is_err_and(|error| error.is(Fault::OutOfRange) && is_filter)
        })
        .collect()
}

/// The plot, on which `own` is ringed.
pub fn section(errors: &[Accuracy], own: Widths) -> Value {
    let bits = |accuracy: &Accuracy| f64::from(accuracy.format.fraction_bits());
    let all = errors
        .iter()
        .flat_map(|accuracy| [accuracy.error_bound, accuracy.max_relative_error]);
    let mut chart = Chart::new(
        Axis::counting(
            "fraction (bits)",
            errors.iter().map(bits).fold(0.0, f64::max) + 1.0,
        ),
        Axis::logarithmic("error (relative)", all.filter(|&error| error > 0.0)),
    );
    let bounds: Vec<_> = errors
        .iter()
        .map(|accuracy| (bits(accuracy), accuracy.error_bound))
        .collect();
    chart.line(&bounds, "c4");
    for (accuracy, &bound) in errors.iter().zip(&bounds) {
        let Accuracy {
            format,
            error_bound,
            max_relative_error,
            cases,
            out_of_range,
        } = *accuracy;
        let details = vec![
            format!("{format}: bound {error_bound:.1e}, measured {max_relative_error:.1e}"),
            format!("cases: {cases}, of them out of range: {out_of_range}"),
        ];
        chart.circle(bound, 2.5, "solid c4").tip = details.clone();
        // A logarithmic axis has no place for an exact answer.
        if max_relative_error > 0.0 {
            chart
                .circle((bound.0, max_relative_error), 3.5, "solid c1")
                .tip = details;
        }
        if format == own {
            chart.circle(bound, 7.5, "ring");
        }
    }
    let cases = errors.first().map_or(0, |accuracy| accuracy.cases);
    let measured = format!("worst of {cases} cases on the simulator");
    let keys = [
        ("━", "c4", "bound for all evidence"),
        ("●", "c1", measured.as_str()),
        ("◎", "", "this design"),
    ];
    chart.section("Error for each fraction width", &keys)
}
