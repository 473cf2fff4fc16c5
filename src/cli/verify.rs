//! `valpd verify`.

use std::path::PathBuf;

use clap::Args;
use valpd_testbenches::verify::{Options, Report};

use super::print::{self, Table};
use super::progress::shown;
use crate::{Result, Source, Verify};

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
    /// Run every combination of findings through each set of ports too, if there are about a million at most.
    #[arg(long)]
    exhaustive: bool,
    /// Load the program of this design folder into the loadable core first.
    #[arg(long, value_name = "DIR")]
    program: Option<PathBuf>,
    /// Then flip so many random bits, one at a time, half in memories and half in registers, and count the outcomes.
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    upsets: usize,
}

fn describe(report: &Report) -> Table {
    let mut table = Table::with_header([
        "cases",
        &format!("{}, in {} cycles", report.cases, report.cycles),
    ]);
    if let Some(count) = report.combinations {
        table.row([
            "among them",
            &format!("all {count} combinations of findings"),
        ]);
    }
    if report.named_cases > 0 {
        table.row([
            "at the named ports",
            &format!("{} more", report.named_cases),
        ]);
    }
    if let Some(count) = report.bad_updates {
        table.row(["bad updates", &format!("{count} torn, corrupt or foreign")]);
    }
    let places = report.combinations_at.iter();
    let places = places.map(|(ports, count)| format!("{count} at the {}", ports.replace('_', " ")));
    if !report.combinations_at.is_empty() {
        table.row(["combinations", &Vec::from_iter(places).join(", ")]);
    }
    if let Some(upsets) = &report.upsets {
        table.row(["upsets in memories", &upsets.memories.to_string()]);
        table.row(["upsets in registers", &upsets.registers.to_string()]);
    }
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
    /// The result for people.
    pub fn describe(&self, result: &Report) -> String {
        describe(result).to_string()
    }

    /// What the flags ask for.
    pub fn request(&self) -> Verify {
        Verify {
            design: self.folder.clone().into(),
            random: self.random,
            seed: self.seed,
            cases: self.cases.clone(),
            vcd: self.vcd.clone(),
            netlist: self.netlist,
            exhaustive: self.exhaustive,
            program: self.program.clone().map(Source::from),
            upsets: self.upsets,
        }
    }

    pub(super) fn run(&self, json: bool) -> Result<()> {
        let request = self.request();
        let report = shown(|monitor| request.run(monitor))?;
        print::result(&report, json, describe)?;
        report.verdict()
    }
}
