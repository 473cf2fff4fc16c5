//! A design's Verilog against the simulator and the reference.

use std::path::PathBuf;

use valpd_circuits::Result;
use valpd_testbenches::verify::{Options, Outcomes, Report, verify_noting};

use crate::monitor::Monitor;
use crate::record::{OLD_DESIGN, Start};
use crate::source::Source;

/// `valpd verify`: runs a design's Verilog on Verilator.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verify {
    /// The design. One in memory is written to a temporary folder.
    pub design: Source,
    /// Random cases, beside those of fixed kinds; by default 100, or 0 with `cases`.
    pub random: Option<usize>,
    /// Seeds the cases, and the gaps and stalls on the streams.
    pub seed: u64,
    /// A case file to run too.
    pub cases: Option<PathBuf>,
    /// Where to write the pins in every cycle.
    pub vcd: Option<PathBuf>,
    /// Runs the netlist that Yosys makes of the Verilog.
    pub netlist: bool,
    /// Runs every combination of findings too, if there are about a million at most.
    pub exhaustive: bool,
    /// A design whose program is loaded into the core first.
    pub program: Option<Source>,
    /// The bits to flip in its memories and registers, one at a time.
    pub upsets: usize,
}

fn warn_of_gaps(report: &Report, monitor: &Monitor) {
    monitor.warn_of_edits(&report.edited_files);
    if report.out_of_range > 0 {
        monitor.warn(format!(
                "{} of {} cases raised the range flag, so their values were not compared with the reference",
                report.out_of_range, report.cases
            ));
    }
    let memories = report.upsets.iter().flat_map(|upsets| &upsets.by_memory);
    let missed = (memories.clone()).filter(|memory| memory.outcomes == Outcomes::default());
    if let missed @ 1.. = missed.count() {
        monitor.note(format!(
            "{missed} of the {} memories were not hit; ask for more --upsets",
            memories.count()
        ));
    }
    if report.sums_out_of_range {
        monitor.warn(
            "the gradient sums raised the range flag, so they were not compared with the reference",
        );
    }
}

impl Verify {
    /// With the command's defaults.
    pub fn new(design: impl Into<Source>) -> Self {
        Self {
            design: design.into(),
            random: None,
            seed: Options::default().seed,
            cases: None,
            vcd: None,
            netlist: false,
            exhaustive: false,
            program: None,
            upsets: 0,
        }
    }

    /// Verifies, and adds the run to the record in the design's folder. Mismatches are in the report,
    /// and [`Report::verdict`] makes an error of them.
    ///
    /// # Errors
    /// A file cannot be read, a tool is missing, or the Verilog does not compile.
    pub fn run(&self, monitor: &Monitor) -> Result<Report> {
        monitor.during(|| {
            let folder = self.design.on_disk("verify")?;
            let program = self
                .program
                .as_ref()
                .map(|program| program.on_disk("--program"));
            let program = program.transpose()?;
            let mut options = Options::default();
            let usual = if self.cases.is_some() {
                0
            } else {
                options.random
            };
            options.random = self.random.unwrap_or(usual);
            options.seed = self.seed;
            options.cases.clone_from(&self.cases);
            options.vcd.clone_from(&self.vcd);
            options.program = program.as_ref().map(|program| program.path.clone());
            options.netlist = self.netlist;
            options.exhaustive = self.exhaustive;
            options.upsets = self.upsets;
            if self.netlist {
                monitor.note("mapping the core with Yosys");
            }
            let start = self.design.path().map(|path| Start::new(path, &options));
            let start = start.transpose()?;
            let (result, used) = verify_noting(&folder.path, &options);
            if let Some(Err(why)) = start.map(|start| start.end(&result, used)) {
                let message = format!("this run is not recorded: {why}; {}", why.remedy());
                match why.code() {
                    OLD_DESIGN => monitor.note(message),
                    _ => monitor.warn(message),
                }
            }
            let report = result?;
            warn_of_gaps(&report, monitor);
            Ok(report)
        })
    }
}
