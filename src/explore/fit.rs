//! `valpd fit`.

use clap::Args;
use serde::Serialize;
use valpd_circuits::Result;
use valpd_hdlgen::device::Device;
use valpd_hdlgen::{Figures, Options, Planner};

use super::source::SourceArgs;
use crate::print::{self, Table};

/// The arguments of `fit`.
#[derive(Args, Debug)]
pub struct FitArgs {
    #[command(flatten)]
    source: SourceArgs,
}

/// What `build --device` would do.
#[derive(Serialize)]
struct Verdict {
    device: Device,
    fits: bool,
    #[serde(flatten)]
    figures: Option<Figures>,
    /// Why it does not fit.
    reason: Option<String>,
}

#[derive(Serialize)]
struct Verdicts {
    ops: usize,
    smallest_device: Option<Device>,
    devices: Vec<Verdict>,
}

fn verdict(planner: &Planner, device: Device) -> Verdict {
    let mut options = Options::default();
    options.device = device;
    let (figures, reason) = match planner.choose(&options) {
        Ok(plan) => {
            let shortfall = device.shortfalls(&plan.figures.estimate).pop();
            let reason = shortfall.map(|short| {
                format!(
                    "it needs an estimated {} {} of {}: only synthesis can tell",
                    short.needed, short.resource, short.available
                )
            });
            (Some(plan.figures), reason)
        }
        Err(error) => (None, Some(error.to_string())),
    };
    Verdict {
        device,
        fits: reason.is_none(),
        figures,
        reason,
    }
}

impl Verdict {
    fn describe(&self) -> String {
        match (&self.reason, &self.figures, self.device.limits) {
            (
                None,
                Some(Figures {
                    pes,
                    latency_cycles,
                    estimate,
                    ..
                }),
                Some(limits),
            ) => format!(
                "fits with PEs {pes}, at {latency_cycles} cycles: an estimated {} of {} LUTs, {} of {} block RAMs, {} of {} DSPs",
                estimate.luts,
                limits.luts,
                estimate.brams,
                limits.brams,
                estimate.dsps,
                limits.dsps
            ),
            _ => self.reason.clone().unwrap_or_default(),
        }
    }
}

impl FitArgs {
    pub(super) fn run(&self, json: bool) -> Result<()> {
        let planner = self.source.planner()?;
        let real = Device::by_size().into_iter();
        let devices: Vec<_> = real.map(|device| verdict(&planner, device)).collect();
        let smallest_device = devices
            .iter()
            .find(|verdict| verdict.fits)
            .map(|verdict| verdict.device);
        if json {
            let ops = planner.compiled().circuit.ops();
            return print::json(&Verdicts {
                ops,
                smallest_device,
                devices,
            });
        }
        let mut table = Table::default();
        for verdict in &devices {
            table.row([verdict.device.name, &verdict.describe()]);
        }
        let none = "none; cut the circuit with --observable, --targets or --outputs val";
        table.row([
            "smallest",
            smallest_device.map_or(none, |device| device.name),
        ]);
        print::out(table.to_string())
    }
}
