//! Which points a sweep has, and scheduling them.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use valpd_circuits::Result;
use valpd_circuits::cancel::{self, Signal};
use valpd_circuits::compile::check_states;
use valpd_hdlgen::device::Device;
use valpd_hdlgen::plan::conflicts::{About, Choices};
use valpd_hdlgen::plan::{Goal, Precision, Shape};
use valpd_hdlgen::{Architecture, Arithmetic, Figures, Options, Widths};

use super::point::{Point, Subject};
use super::routes::require_router;
use crate::monitor::{Event, Monitor};
use crate::spec::Spec;

/// Beside the fraction that fills one DSP block: a short one, and that of an IEEE single.
const OTHER_FRACTIONS: [u32; 2] = [11, 23];
/// Either side of the usual fraction of a logarithm.
const OTHER_LOG_FRACTIONS: [u32; 2] = [7, 11];

/// The values to sweep. An empty list stands for the usual values.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Grid {
    /// The kinds of core. The usual ones are the scheduled core and, to compare it with, the
    /// unrolled one if the observable variables are named and no PEs, lanes or interleave are.
    pub architectures: Vec<Architecture>,
    /// Those of a core that has a choice; usually all. With no `architectures`, each asks for the
    /// first core that has it.
    pub arithmetics: Vec<Arithmetic>,
    /// The FPGAs.
    pub devices: Vec<Device>,
    /// Processing elements in each lane.
    pub pes: Vec<usize>,
    /// Copies of the datapath. The usual ones include one lane that is built for latency.
    pub lanes: Vec<usize>,
    /// Queries that take turns in the pipeline.
    pub interleave: Vec<usize>,
    /// Stored fraction bits, each with the exponent that the network needs.
    pub fraction_bits: Vec<u32>,
    /// Whole formats.
    pub formats: Vec<Widths>,
}

/// The given values, each once and in their order, or else the usual ones.
fn or_usual<T: Copy + PartialEq>(given: &[T], usual: impl FnOnce() -> Vec<T>) -> Vec<T> {
    let is_first = |&(at, value): &(usize, &T)| !given[..at].contains(value);
    let distinct: Vec<T> = given
        .iter()
        .enumerate()
        .filter(is_first)
        .map(|(_, &value)| value)
        .collect();
    if distinct.is_empty() {
        usual()
    } else {
        distinct
    }
}

/// The first refusal, if there is nothing but refusals.
fn any(verdicts: impl Iterator<Item = Result<()>>) -> Result<()> {
    (verdicts.reduce(|first, next| next.or(first))).unwrap_or(Ok(()))
}

/// Points that share a schedule.
struct Group<'a> {
    subject: &'a Subject<'a>,
    architecture: Architecture,
    device: Device,
    pes: usize,
    interleave: usize,
}

fn machine(architecture: Architecture, device: Device, precision: Precision) -> Options {
    let mut options = Options::default();
    (options.architecture, options.device, options.precision) = (architecture, device, precision);
    options
}

impl Group<'_> {
    fn options(&self, precision: Precision) -> Options {
        machine(self.architecture, self.device, precision)
    }

    fn plan(&self, options: &Options, lanes: usize) -> Result<Figures> {
        let shape = Shape {
            pes: self.pes,
            lanes,
            interleave: self.interleave,
        };
        Ok(self.subject.planner.plan(options, shape)?.figures)
    }

    fn figures(&self, precision: Precision) -> Result<Figures> {
        self.plan(&self.options(precision), 1)
    }

    fn point(&self, options: Options, lanes: usize) -> Result<Point> {
        let figures = self.plan(&options, lanes)?;
        Ok(Point::new(self.subject, options, figures))
    }

    /// This fraction with the exponent of range analysis, which allows for the fraction's error.
    fn with_exponent(&self, fraction_bits: u32) -> Result<Widths> {
        let trial = Precision::Widths(Widths::new(8, fraction_bits)?);
        let bound = self.figures(trial)?.error_bound;
        let analysed = self.figures(Precision::MaxError(bound))?.format;
        Widths::new(analysed.exponent_bits(), fraction_bits)
    }
}

impl Grid {
    /// Whether the user chose the formats.
    pub(crate) fn names_formats(&self) -> bool {
        !self.formats.is_empty() || !self.fraction_bits.is_empty()
    }

    fn formats(&self, group: &Group<'_>, max_error: Option<f64>) -> Result<Vec<Widths>> {
        let mut formats = self.formats.clone();
        let mut fractions = &self.fraction_bits[..];
        if !self.names_formats() {
            fractions = &OTHER_FRACTIONS;
            formats.push(group.figures(Precision::OneDsp)?.format);
            // If no format is exact enough, the sweep says so later, with its nearest point.
            let exact_enough =
                max_error.and_then(|most| group.figures(Precision::MaxError(most)).ok());
            formats.extend(exact_enough.map(|figures| figures.format));
        }
        for &bits in fractions {
            formats.push(group.with_exponent(bits)?);
        }
        formats.sort_unstable_by_key(|widths| (widths.fraction_bits(), widths.exponent_bits()));
        formats.dedup();
        Ok(formats)
    }

    fn plan_group(&self, group: &Group<'_>, max_error: Option<f64>) -> Result<Vec<Point>> {
        let mut points = Vec::new();
        for widths in self.formats(group, max_error)? {
            let mut options = group.options(Precision::Widths(widths));
            let mut counts = or_usual(&self.lanes, Vec::new);
            if counts.is_empty() {
                counts =
                    (group.subject.planner).usual_lanes(&options, group.pes, group.interleave)?;
            }
            for lanes in counts {
                points.push(group.point(options.clone(), lanes)?);
            }
            if self.lanes.is_empty() && group.interleave == 1 {
                options.goal = Some(Goal::Latency);
                points.push(group.point(options, 1)?);
            }
        }
        Ok(points)
    }

    /// A core that has no knobs in each arithmetic, on each device and in each format, or why there is none.
    fn without_knobs(
        &self,
        subject: &Subject<'_>,
        architecture: Architecture,
        max_error: Option<f64>,
    ) -> Vec<Result<Point>> {
        let mut points = Vec::new();
        for arithmetic in or_usual(&self.arithmetics, || architecture.arithmetics().collect()) {
            let mut own = self.in_arithmetic(subject, architecture, arithmetic, max_error);
            // Formats that were meant for floats need not suit the others.
            let is_asked = !self.arithmetics.is_empty() || arithmetic == Arithmetic::default();
            own.retain(|point| is_asked || point.is_ok());
            points.extend(own);
        }
        points
    }

    fn in_arithmetic(
        &self,
        subject: &Subject<'_>,
        architecture: Architecture,
        arithmetic: Arithmetic,
        max_error: Option<f64>,
    ) -> Vec<Result<Point>> {
        let mut precisions = Vec::from_iter(self.formats.iter().copied().map(Precision::Widths));
        precisions.extend(
            self.fraction_bits
                .iter()
                .copied()
                .map(Precision::FractionBits),
        );
        if !self.names_formats() {
            let fractions = match arithmetic {
                Arithmetic::Log => OTHER_LOG_FRACTIONS,
                _ => OTHER_FRACTIONS,
            };
            precisions.extend(fractions.map(Precision::FractionBits));
            precisions.push(Precision::OneDsp);
            precisions.extend(max_error.map(Precision::MaxError));
        }
        let mut points: Vec<Result<Point>> = Vec::new();
        for device in self.devices() {
            for &precision in &precisions {
                let mut options = machine(architecture, device, precision);
                options.arithmetic = arithmetic;
                let plan = subject.planner.plan_knobless(&options);
                let point = plan.map(|plan| Point::new(subject, options, plan.figures));
                let core = |point: &Result<Point>| {
                    let point = point.as_ref().map_err(ToString::to_string);
                    point.map(|point| (point.device, point.figures.clone()))
                };
                if points.iter().all(|known| core(known) != core(&point)) {
                    points.push(point);
                }
            }
        }
        points
    }

    fn devices(&self) -> Vec<Device> {
        or_usual(&self.devices, || vec![Device::default()])
    }

    /// The kinds of core that the goals and the routes may choose.
    pub(crate) fn architectures(&self) -> Vec<Architecture> {
        let first_with = |&arithmetic: &Arithmetic| {
            let mut all = Architecture::ALL.iter().copied();
            all.find(|one| one.arithmetics().any(|own| own == arithmetic))
        };
        or_usual(&self.architectures, || {
            let implied = Vec::from_iter(self.arithmetics.iter().filter_map(first_with));
            or_usual(&implied, || vec![Architecture::default()])
        })
    }

    /// Refuses a sweep that can give nothing of what was asked. Other conflicts only cost points.
    pub(crate) fn check(&self, spec: &Spec, routes: bool) -> Result<()> {
        let takes = |architecture, arithmetic| {
            let mut machine = machine(architecture, Device::default(), Precision::default());
            machine.arithmetic = arithmetic;
            [machine.pes, machine.lanes, machine.interleave] =
                self.knobs().map(|counts| counts.iter().copied().max());
            let choices = Choices {
                machine: &machine,
                ..spec.choices()
            };
            choices.check(About::ALL)
        };
        let arithmetics = or_usual(&self.arithmetics, || vec![Arithmetic::default()]);
        let takes_any = |one| any(arithmetics.iter().map(|&arithmetic| takes(one, arithmetic)));
        any(self.architectures().into_iter().map(takes_any))?;
        any(self
            .devices()
            .into_iter()
            .filter(|_| routes)
            .map(require_router))?;
        check_states(&spec.network)
    }

    fn knobs(&self) -> [&[usize]; 3] {
        [&self.pes, &self.lanes, &self.interleave]
    }

    /// Plans every point, device by device. What cannot be planned is left out with a warning.
    pub(crate) fn points(
        &self,
        subject: &Subject<'_>,
        max_error: Option<f64>,
        monitor: &Monitor,
    ) -> Result<Vec<Point>> {
        let shows_rivals = !subject.circuit.observable.is_empty()
            && self.architectures.is_empty()
            && self.knobs().iter().all(|counts| counts.is_empty());
        let mut points = Vec::new();
        for &architecture in Architecture::ALL {
            let is_asked = self.architectures().contains(&architecture);
            match architecture.capabilities().has_knobs {
                true if is_asked => {
                    points.extend(self.with_knobs(subject, architecture, max_error, monitor)?);
                }
                false if is_asked => {
                    let outcomes = self.without_knobs(subject, architecture, max_error);
                    let any_is_planned = !points.is_empty() || outcomes.iter().any(Result::is_ok);
                    for outcome in outcomes {
                        match outcome {
                            Ok(point) => points.push(point),
                            Err(error) if any_is_planned => {
                                monitor.warn(format!("left out an {architecture} core: {error}"))
                            }
                            Err(error) => return Err(error),
                        }
                    }
                }
                false if shows_rivals => {
                    let rivals = self.without_knobs(subject, architecture, max_error);
                    points.extend(rivals.into_iter().flatten().filter(|point| {
                        let device = point.device.bounded();
                        device.shortfalls(&point.figures.estimate).is_empty()
                    }));
                }
                _ => {}
            }
        }
        cancel::check()?;
        let devices = self.devices();
        points.sort_by_key(|point| devices.iter().position(|&device| device == point.device));
        Ok(points)
    }

    fn with_knobs(
        &self,
        subject: &Subject<'_>,
        architecture: Architecture,
        max_error: Option<f64>,
        monitor: &Monitor,
    ) -> Result<Vec<Point>> {
        let (planner, mut groups) = (subject.planner, Vec::new());
        for device in self.devices() {
            for pes in or_usual(&self.pes, || planner.usual_pes()) {
                let interleaves = or_usual(&self.interleave, || match planner.network().step() {
                    // A sweep's filter has one channel, whose samples cannot take turns.
                    Some(_) => vec![1],
                    None => planner.usual_interleaves(),
                });
                groups.extend(interleaves.into_iter().map(|interleave| Group {
                    subject,
                    architecture,
                    device,
                    pes,
                    interleave,
                }));
            }
        }
        let (signal, finished, total) = (Signal::current(), AtomicUsize::new(0), groups.len());
        monitor.tell(Event::Scheduling { done: 0, total });
        let plan = |group| {
            let points = signal.during(|| self.plan_group(group, max_error));
            let done = finished.fetch_add(1, Ordering::Relaxed) + 1;
            monitor.tell(Event::Scheduling { done, total });
            points
        };
        let outcomes: Vec<_> = groups.par_iter().map(plan).collect();
        cancel::check()?;

        let any_is_planned = outcomes.iter().any(Result::is_ok);
        let mut points = Vec::new();
        for (
            Group {
                device,
                pes,
                interleave,
                ..
            },
            outcome,
        ) in groups.iter().zip(outcomes)
        {
            match outcome {
                Ok(planned) => points.extend(planned),
                Err(error) if any_is_planned => {
                    monitor.warn(format!(
                        "left out {device} with PEs {pes}, interleave {interleave}: {error}"
                    ));
                }
                Err(error) => return Err(error),
            }
        }
        Ok(points)
    }
}
