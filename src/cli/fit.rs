//! `valpd fit`.

use clap::Args;
use valpd_hdlgen::device::Device;
use valpd_hdlgen::{Arithmetic, Figures, ProgramMemory};

use super::flags::SourceArgs;
use super::print::{self, Table};
use super::progress::shown;
use crate::spec::flags::{FIT, SOURCE};
use crate::{Fit, Fits, Result};

const ARCHITECTURE: &str =
    "The core whose verdicts count. The unrolled one is shown beside the scheduled one too";
const ARITHMETIC: &str = "How the unrolled core computes. Logarithms are shown beside floats too";
const MEMORY: &str =
    "Where the program lies. Where that does not fit, the other memories are tried too";

/// The arguments of `fit`.
#[derive(Args, Debug)]
#[command(mut_arg("architecture", |arg| arg.help(ARCHITECTURE)))]
#[command(mut_arg("arithmetic", |arg| arg.help(ARITHMETIC)))]
#[command(mut_arg("program-memory", |arg| arg.help(MEMORY)))]
pub struct FitArgs {
    #[command(flatten)]
    source: SourceArgs<{ SOURCE | FIT }>,
}

fn describe_design(figures: &Figures, device: Device) -> Option<String> {
    let (estimate, limits) = (figures.estimate, device.limits?);
    let core = match (
        figures.architecture().capabilities().has_knobs,
        figures.program_memory,
    ) {
        (false, _) => figures.core_name(),
        (_, ProgramMemory::Block) => format!("with PEs {}", figures.pes),
        (_, memory) => format!("with --program-memory {memory} and PEs {}", figures.pes),
    };
    let bandwidth = (figures.memory_bytes_per_cycle)
        .map(|bytes| format!(" if the memory gives {bytes} bytes a cycle"));
    // Logarithms buy their size with it.
    let bound = (figures.arithmetic == Arithmetic::Log)
        .then(|| format!(" and an error bound of {:.1e}", figures.error_bound));
    Some(format!(
        "fits {core}, at {} cycles{}: an estimated {} of {} LUTs, {} of {} block RAMs, {} of {} DSPs",
        figures.latency_cycles,
        bandwidth.or(bound).unwrap_or_default(),
        estimate.luts,
        limits.luts,
        estimate.brams,
        limits.brams,
        estimate.dsps,
        limits.dsps
    ))
}

fn describe(fits: &Fits) -> Table {
    let mut table = Table::default();
    for verdict in &fits.devices {
        let design = |figures| describe_design(figures, verdict.device);
        let own = (verdict.reason.clone()).or_else(|| design(verdict.figures.as_ref()?));
        table.row([verdict.device.name, &own.unwrap_or_default()]);
        let rivals = verdict.unrolled.iter().chain(&verdict.log);
        let rivals = rivals
            .filter(|rival| rival.fits)
            .filter_map(|rival| rival.figures.as_ref());
        for other in (verdict.outside.as_deref().into_iter().chain(rivals)).filter_map(design) {
            table.row(["", &other]);
        }
    }
    let mut smaller = fits.devices.iter().take_while(|verdict| !verdict.fits);
    let outside = smaller.find_map(|verdict| {
        let memory = verdict.outside.as_ref()?.program_memory;
        Some(format!("{} with --program-memory {memory}", verdict.device))
    });
    let smallest = match (fits.smallest_device, outside) {
        (Some(device), None) => device.to_string(),
        (Some(device), Some(outside)) => format!("{device}, or {outside}"),
        (None, Some(outside)) => outside,
        (None, None) => {
            "none; cut the circuit with --observable, --targets or --outputs val".into()
        }
    };
    table.row(["smallest", &smallest]);
    table
}

impl FitArgs {
    /// The result for people.
    pub fn describe(&self, result: &Fits) -> String {
        describe(result).to_string()
    }

    /// What the flags ask for.
    pub fn request(&self) -> Fit {
        let machine = &self.source.flags.asked.machine;
        Fit {
            network: self.source.network.clone().into(),
            circuit: self.source.flags.circuit(),
            architecture: machine.architecture,
            arithmetic: machine.arithmetic,
            max_error: machine.precision.max_error(),
            program_memory: machine.program_memory,
            axi_width: machine.axi_width,
            channels: machine.channels,
            protects: machine.protects,
        }
    }

    pub(super) fn run(&self, json: bool) -> Result<()> {
        let request = self.request();
        print::result(&shown(|monitor| request.run(monitor))?, json, describe)
    }
}
