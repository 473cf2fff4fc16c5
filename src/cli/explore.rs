//! `valpd explore`.

use std::path::PathBuf;

use clap::Args;
use valpd_hdlgen::device::Device;
use valpd_hdlgen::plan::Goal;
use valpd_hdlgen::{Architecture, Arithmetic, MAX_INTERLEAVE, MAX_LANES, MAX_PES, Widths};

use super::flags::SourceArgs;
use super::print;
use super::progress::shown;
use crate::spec::values::{count_up_to, device_parser, one_of, positive, with_remedy};
use crate::{Constraints, Explore, Grid, Result, Routing};

const SWEEP: &str = "Sweep (each takes a list, as in 1,2,4)";
const CONSTRAINTS: &str =
    "Constraints (all but the error and the cycles are held against estimates)";
const ROUTING: &str = "Place and route";

/// The values to sweep.
#[derive(Args, Debug)]
pub struct GridArgs {
    /// The kinds of core [default: scheduled; with --observable, the front also shows the unrolled one].
    #[arg(long, help_heading = SWEEP, value_delimiter = ',', value_parser = one_of(Architecture::ALL, Architecture::name).parser)]
    architecture: Vec<Architecture>,
    /// How the unrolled core computes; log alone asks for that core [default: float,log].
    #[arg(long, help_heading = SWEEP, value_delimiter = ',', value_parser = one_of(Arithmetic::ALL, Arithmetic::name).parser)]
    arithmetic: Vec<Arithmetic>,
    /// The FPGAs.
    #[arg(long, help_heading = SWEEP, value_delimiter = ',', default_value = "generic", value_parser = device_parser())]
    device: Vec<Device>,
    /// Processing elements in each lane [default: 1,2,3,4,6,8,12,16].
    #[arg(long, help_heading = SWEEP, value_name = "N", value_delimiter = ',', value_parser = count_up_to(MAX_PES))]
    pes: Vec<usize>,
    /// Copies of the datapath [default: powers of two, the most that route well, and the most that fit].
    #[arg(long, help_heading = SWEEP, value_name = "N", value_delimiter = ',', value_parser = count_up_to(MAX_LANES))]
    lanes: Vec<usize>,
    /// Queries that take turns in the pipeline [default: 1,2,4].
    #[arg(long, help_heading = SWEEP, value_name = "N", value_delimiter = ',', value_parser = count_up_to(MAX_INTERLEAVE))]
    interleave: Vec<usize>,
    /// Stored fraction bits, each with the exponent that the network needs [default: 11, 23, and
    /// what fills one DSP block; in logarithms 7, 9 and 11].
    #[arg(long, help_heading = SWEEP, value_name = "M", value_delimiter = ',', value_parser = clap::value_parser!(u32).range(3..=52))]
    fraction_bits: Vec<u32>,
    /// Whole formats, in place of --fraction-bits.
    #[arg(long, help_heading = SWEEP, value_name = "eEmM", value_delimiter = ',', conflicts_with = "fraction_bits", value_parser = with_remedy::<Widths>)]
    format: Vec<Widths>,
}

/// What a point must meet to be on the front.
#[derive(Args, Debug)]
struct ConstraintArgs {
    /// The most microseconds for one query.
    #[arg(long = "max-latency", alias = "max-latency-us", help_heading = CONSTRAINTS, value_name = "US", value_parser = positive)]
    max_latency_us: Option<f64>,
    /// The most cycles for one query.
    #[arg(long, help_heading = CONSTRAINTS, value_name = "N", value_parser = positive)]
    max_latency_cycles: Option<f64>,
    /// The least queries a second.
    #[arg(long, help_heading = CONSTRAINTS, value_name = "RATE", value_parser = positive)]
    min_throughput: Option<f64>,
    /// The most relative error. The shortest fraction that meets it joins the sweep.
    #[arg(long, help_heading = CONSTRAINTS, value_name = "R", value_parser = positive)]
    max_error: Option<f64>,
    /// The most LUTs.
    #[arg(long, help_heading = CONSTRAINTS, value_name = "N", value_parser = positive)]
    max_luts: Option<f64>,
    /// The most block RAMs.
    #[arg(long, help_heading = CONSTRAINTS, value_name = "N", value_parser = positive)]
    max_brams: Option<f64>,
    /// The most DSP blocks.
    #[arg(long, help_heading = CONSTRAINTS, value_name = "N", value_parser = positive)]
    max_dsps: Option<f64>,
}

/// The arguments of `explore`.
#[derive(Args, Debug)]
pub struct ExploreArgs {
    /// The folder for sweep.json, sweep.csv and sweep.html [default: rtl-out/NAME-sweep].
    #[arg(short, long = "output", value_name = "DIR")]
    output: Option<PathBuf>,
    /// Print a table of every point, and not just the recommended ones.
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    grid: GridArgs,
    #[command(flatten)]
    constraints: ConstraintArgs,
    /// Route the best N points, but for those that the folder has results of.
    #[arg(long, help_heading = ROUTING, value_name = "N", value_parser = count_up_to(1 << 20))]
    synth: Option<usize>,
    /// Route nothing, and write DIR/commands.txt with a command for each of the best N points.
    #[arg(long, help_heading = ROUTING, value_name = "N", conflicts_with = "synth", value_parser = count_up_to(1 << 20))]
    commands: Option<usize>,
    /// What makes a point one of the best N.
    #[arg(long, help_heading = ROUTING, default_value = "throughput", value_parser = one_of(Goal::ALL, Goal::name).parser)]
    goal: Goal,
}

impl ExploreArgs {
    /// What the flags ask for.
    pub fn request(&self) -> Explore {
        let (grid, limits) = (&self.grid, &self.constraints);
        Explore {
            network: self.source.network.clone().into(),
            circuit: self.source.flags.circuit(),
            grid: Grid {
                architectures: grid.architecture.clone(),
                arithmetics: grid.arithmetic.clone(),
                devices: grid.device.clone(),
                pes: grid.pes.clone(),
                lanes: grid.lanes.clone(),
                interleave: grid.interleave.clone(),
                fraction_bits: grid.fraction_bits.clone(),
                formats: grid.format.clone(),
            },
            constraints: Constraints {
                max_latency_us: limits.max_latency_us,
                max_latency_cycles: limits.max_latency_cycles,
                min_throughput: limits.min_throughput,
                max_error: limits.max_error,
                max_luts: limits.max_luts,
                max_brams: limits.max_brams,
                max_dsps: limits.max_dsps,
            },
            routing: self
                .synth
                .map(Routing::Here)
                .or(self.commands.map(Routing::Commands)),
            goal: self.goal,
            output: self.output.clone(),
        }
    }

    pub(super) fn run(&self, json: bool) -> Result<()> {
        let request = self.request();
        let explored = shown(|monitor| request.run(monitor))?;
        print::result(&explored, json, |explored| {
            print::sweep::describe(explored, self.all)
        })?;
        explored.verdict()
    }
}
