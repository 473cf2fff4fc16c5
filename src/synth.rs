//! `valpd synth`.

use std::mem::discriminant;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};
use valpd_circuits::Result;
use valpd_fpga::synth::{Options, Placer, Progress, Report, synth};
use valpd_hdlgen::Design;

use crate::print::{self, Table};

#[derive(Clone, Copy, Debug, ValueEnum)]
enum PlacerFlag {
    /// nextpnr's own default.
    Heap,
    /// Far better for a full ECP5.
    Static,
}

/// The arguments of `synth`.
#[derive(Args, Debug)]
pub struct SynthArgs {
    /// A folder that `build` wrote. Logs and results go to DIR/out.
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Seeds the placer; another seed gives a slightly different clock rate.
    #[arg(long, value_name = "N", default_value_t = Options::default().seed, value_parser = clap::value_parser!(u32).range(..=i64::from(i32::MAX)))]
    seed: u32,
    /// The board's clock; a design that misses it gives no bitstream [default: 36 on the iCEBreaker, 75 on the ULX3S].
    #[arg(long, value_name = "N")]
    mhz: Option<u32>,
    /// nextpnr's placer [default: static for 16 or more PEs in all on an ECP5, else heap].
    #[arg(long, value_enum)]
    placer: Option<PlacerFlag>,
    /// Count LUTs, block RAMs and DSPs, and neither place nor route.
    #[arg(long)]
    pack_only: bool,
}

fn describe(report: &Report) -> Table {
    let mut table = Table::with_header(["device", report.device.name]);
    if let Some(limits) = report.device.limits {
        for (name, used, limit) in [
            ("LUTs", report.luts, limits.luts),
            ("block RAMs", report.brams, limits.brams),
            ("DSPs", report.dsps, limits.dsps),
        ] {
            table.row([name, &format!("{used} of {limit}")]);
        }
    }
    if let (Some(mhz), Some(rate), Some(latency)) =
        (report.mhz, report.queries_per_second, report.latency_us)
    {
        table.row([
            "clock",
            &format!("{mhz:.1} MHz at most, with seed {}", report.seed),
        ]);
        table.row([
            "at that clock",
            &format!("{rate:.0} queries a second, {latency:.2} us for one, at the core's ports"),
        ]);
    }
    if let Some(board) = &report.board {
        let core = format!(
            "{} MHz: {:.0} queries a second, {:.2} us for one, at the core's ports",
            board.mhz, board.queries_per_second, board.latency_us
        );
        table.row(["on the board", &core]);
        table.row([
            "over its UART",
            &format!(
                "{:.0} queries a second at the host",
                board.serial_queries_per_second
            ),
        ]);
    }
    if let Some(path) = report.bitstream.as_deref().map(Path::display) {
        let purpose = match &report.board {
            Some(board) => format!("load it with `{}`", board.name.record().load_command),
            None => "of the timing harness, and for no board".to_owned(),
        };
        table.row(["bitstream", &format!("{path} ({purpose})")]);
    }
    table.row(["logs", &report.logs.display().to_string()]);
    table
}

impl SynthArgs {
    /// Runs the command.
    pub fn run(&self, json: bool) -> Result<()> {
        let design = Design::open(&self.folder)?;
        if design.device().limits.is_none() {
            let device = valpd_hdlgen::flow::Flow::new(&design).device;
            print::note(format_args!(
                "the design is for the generic device, so it is synthesised for the {device}"
            ));
        }
        design.board_top_faults().into_iter().for_each(print::warn);
        let mut options = Options::default();
        options.seed = self.seed;
        options.pack_only = self.pack_only;
        options.mhz = self.mhz;
        options.placer = self.placer.map(|placer| match placer {
            PlacerFlag::Heap => Placer::Heap,
            PlacerFlag::Static => Placer::Static,
        });

        let style = ProgressStyle::with_template("{spinner} {elapsed_precise} {msg}");
        let spinner = ProgressBar::new_spinner()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        spinner.enable_steady_tick(Duration::from_millis(200));
        let mut stage = None;
        let report = synth(&self.folder, &options, |progress: Progress| {
            // A log gets one line for each stage.
            if spinner.is_hidden()
                && stage.replace(discriminant(&progress)) != Some(discriminant(&progress))
            {
                print::note(progress);
            }
            spinner.set_message(progress.to_string());
        });
        spinner.finish_and_clear();
        let report = report?;
        if !report.edited_files.is_empty() {
            print::warn(format!(
                "edited since `valpd build`: {}",
                report.edited_files.join(", ")
            ));
        }
        if json {
            print::json(&report)
        } else {
            print::out(describe(&report).to_string())
        }
    }
}
