//! `valpd verify`.

use std::path::PathBuf;

use clap::Args;
use valpd_circuits::Result;
use valpd_testbenches::verify::{Options, Report, verify};

use crate::print::{self, Table};

/// The arguments of `verify`.
#[derive(Args, Debug)]
pub struct VerifyArgs {
    /// A folder that `build` wrote.
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Random cases, beside no, full, sampled and impossible evidence [default: 100, or 0 with --cases].
    #[arg(long, value_name = "N")]
    random: Option<usize>,
    /// Seeds the cases, and the gaps and stalls on the streams.
    #[arg(long, value_name = "S", default_value_t = Options::default().seed)]
    seed: u64,
    /// Run the cases of this file too.
    #[arg(long, value_name = "FILE.csv")]
    cases: Option<PathBuf>,
    /// Write the pins in every cycle as a waveform.
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Run the netlist that Yosys makes of the Verilog.
    #[arg(long)]
    netlist: bool,
    /// Load the program of this design folder into the loadable core first.
    #[arg(long, value_name = "DIR")]
    program: Option<PathBuf>,
}

fn describe(report: &Report) -> Table {
    let mut table = Table::with_header([
        "cases",
        &format!("{}, in {} cycles", report.cases, report.cycles),
    ]);
    table.row(["mismatches", &report.mismatches.to_string()]);
    table.row([
        "relative error",
        &format!(
            "{:.1e} at most; the bound is {:.1e}",
            report.max_relative_error, report.error_bound
        ),
    ]);
    let rates = [
        report.simulator_cycles_per_second,
        report.verilator_cycles_per_second,
    ];
    table.row([
        "cycles a second",
        &format!("simulator {:.0}, Verilator {:.0}", rates[0], rates[1]),
    ]);
    table
}

impl VerifyArgs {
    /// Runs the command.
    pub fn run(&self, json: bool) -> Result<()> {
        let mut options = Options::default();
        options.random = self.random.unwrap_or(if self.cases.is_some() {
            0
        } else {
            options.random
        });
        options.seed = self.seed;
        options.cases.clone_from(&self.cases);
        options.vcd.clone_from(&self.vcd);
        options.program.clone_from(&self.program);
        if self.netlist {
            print::note("mapping the core with Yosys");
            options.netlist = true;
        }
        let report = verify(&self.folder, &options)?;
        if json {
            print::json(&report)?
        } else {
            print::out(describe(&report).to_string())?
        }
        if !report.edited_files.is_empty() {
            print::warn(format!(
                "edited since `valpd build`: {}",
                report.edited_files.join(", ")
            ));
        }
        if report.out_of_range > 0 {
            print::warn(format!(
                "{} of {} cases raised the range flag, so their values were not compared with the reference",
                report.out_of_range, report.cases
            ));
        }
        if report.sums_out_of_range {
            print::warn(
                "the gradient sums raised the range flag, so they were not compared with the reference",
            );
        }
        report.verdict()
    }
}
