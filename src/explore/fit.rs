//! Which devices hold a network.

use serde::Serialize;
use valpd_circuits::{Result, cancel};
use valpd_hdlgen::device::Device;
use valpd_hdlgen::plan::Precision;
use valpd_hdlgen::plan::conflicts::About;
use valpd_hdlgen::{Architecture, Arithmetic, Figures, Options, Planner, ProgramMemory};

use crate::circuit::CircuitOptions;
use crate::monitor::Monitor;
use crate::source::Source;
use crate::spec::Asked;

/// `valpd fit`: tells for each device what `build` would do.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The network.
    pub network: Source,
    /// What its circuit takes and gives.
    pub circuit: CircuitOptions,
    /// The core whose verdicts count.
    pub architecture: Architecture,
    /// How it holds its numbers.
    pub arithmetic: Arithmetic,
    /// The error bound that its fraction must keep; by default it has the usual fraction.
    pub max_error: Option<f64>,
    /// Where its program lies.
    pub program_memory: ProgramMemory,
    /// The data bits of the AXI4 port, if the program is read over one.
    pub axi_width: Option<usize>,
    /// The beliefs that a filter keeps.
    pub channels: Option<usize>,
    /// Whether the core checks itself, which takes more room.
    pub protects: bool,
}

/// What `build` would do for one device.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DeviceFit {
    /// The device.
    pub device: Device,
    /// Whether the estimate is within its limits.
    pub fits: bool,
    /// The design's figures, unless it is refused.
    #[serde(flatten)]
    pub figures: Option<Figures>,
    /// Why it does not fit.
    pub reason: Option<String>,
    /// Beside the scheduled core's verdict, the unrolled one's, unless that misses a larger device.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unrolled: Option<Box<DeviceFit>>,
    /// Beside a verdict on floats, likewise that on the unrolled core in logarithms, from a shorter search.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log: Option<Box<DeviceFit>>,
    /// If it does not fit: a design that does, with its program outside block RAM.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outside: Option<Box<Figures>>,
}

/// The result of [`Fit`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fits {
    /// The multiply-adds of a query.
    pub ops: usize,
    /// The first device that holds the network.
    pub smallest_device: Option<Device>,
    /// Every device, from small to large. Those that give no bitstream come last.
    pub devices: Vec<DeviceFit>,
}

fn verdict(planner: &Planner, device: Device, core: &Options) -> DeviceFit {
    let mut options = core.clone();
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
    let outside = (reason.is_some() && core.architecture.capabilities().has_program)
        .then(|| planner.choose_outside(&options));
    DeviceFit {
        outside: outside.flatten().map(|plan| plan.figures.into()),
        device,
        fits: reason.is_none(),
        figures,
        reason,
        unrolled: None,
        log: None,
    }
}

/// Gives each device the verdict on another core, in its `place`.
fn add_rival(
    planner: &Planner,
    core: &Options,
    devices: &mut [DeviceFit],
    place: fn(&mut DeviceFit) -> &mut Option<Box<DeviceFit>>,
) {
    // Its search is long, so it skips what lies within a device that is too small.
    let mut too_small: Vec<Device> = Vec::new();
    for own in devices.iter_mut().rev() {
        let device = own.device;
        if too_small.iter().any(|&other| device.is_within(other)) {
            continue;
        }
        if !place(own)
            .insert(verdict(planner, device, core).into())
            .fits
        {
            too_small.push(device);
        }
    }
}

impl Fit {
    /// With the command's defaults.
    pub fn new(network: impl Into<Source>) -> Self {
        Self {
            network: network.into(),
            circuit: CircuitOptions::default(),
            architecture: Architecture::default(),
            arithmetic: Arithmetic::default(),
            max_error: None,
            program_memory: ProgramMemory::default(),
            axi_width: None,
            channels: None,
            protects: false,
        }
    }

    /// Plans a design for each device.
    ///
    /// # Errors
    /// The network or an option is refused.
    pub fn run(&self, monitor: &Monitor) -> Result<Fits> {
        monitor.during(|| {
            let mut asked = Asked::of(&self.circuit);
            let core = &mut asked.machine;
            (core.architecture, core.program_memory, core.axi_width) =
                (self.architecture, self.program_memory, self.axi_width);
            (core.channels, core.protects) = (self.channels, self.protects);
            let precision = self
                .max_error
                .map_or(Precision::OneDsp, Precision::MaxError);
            (core.arithmetic, core.precision) = (self.arithmetic, precision);
            let spec = asked.resolve(&self.network, monitor)?;
            // The other conflicts are verdicts.
            spec.choices().check(&[About::Memory])?;
            let (core, planner) = (spec.machine.clone(), spec.planner()?);
            let mut devices: Vec<_> = (Device::by_size().into_iter())
                .map(|device| verdict(&planner, device, &core))
                .collect();
            let has_knobs = |one: &Architecture| one.capabilities().has_knobs;
            let can_run = |one: &Architecture| {
                planner.network().step().is_none() || one.capabilities().takes_likelihoods
            };
            let rival = (Architecture::ALL.iter()).find(|one| !has_knobs(one) && can_run(one));
            if let Some(&rival) = rival.filter(|_| self.arithmetic == Arithmetic::Float) {
                let mut core = Options::default();
                (core.architecture, core.protects, core.precision) =
                    (rival, self.protects, precision);
                if has_knobs(&self.architecture) {
                    add_rival(&planner, &core, &mut devices, |own| &mut own.unrolled);
                }
                // Nobody asked for it, and its whole search would take longer than all the others.
                (core.arithmetic, core.is_rough) = (Arithmetic::Log, true);
                add_rival(&planner, &core, &mut devices, |own| &mut own.log);
            }
            // A cancellation is no reason why a design does not fit.
            cancel::check()?;
            let smallest = devices.iter().find(|verdict| verdict.fits);
            Ok(Fits {
                ops: planner.compiled().circuit.ops(),
                smallest_device: smallest.map(|verdict| verdict.device),
                devices,
            })
        })
    }
}
