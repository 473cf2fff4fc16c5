//! Compares a core's answers with the software reference.

use valpd_circuits::Result;
use valpd_circuits::circuit::Output;
use valpd_circuits::engine::{Batch, Engine};
use valpd_circuits::reference::Reference;
use valpd_hdlgen::Design;
use valpd_simulator::{Host, Link};

use super::report::{Mismatch, Report, describe, relative_error};

/// A link that keeps the report of its run.
pub(super) trait Observed: Link {
    fn report(&mut self) -> &mut Report;

    /// When a beat of the last exchange left the core, if that is known.
    fn beat_cycle(&self, packet: usize, beat: usize) -> Option<usize>;
}

pub(super) struct Judge<'a, L> {
    design: &'a Design,
    pub host: Host<L>,
    reference: Reference,
    /// Whether the range analysis speaks of the parameters that the core now has.
    original_parameters: bool,
}

impl<'a, L: Observed> Judge<'a, L> {
    /// The reference is compiled afresh from the network, and so shares nothing with the image.
    pub fn new(link: L, design: &'a Design) -> Result<Self> {
        let reference = Reference::new(
            design.network().clone(),
            design.features().clone(),
            design.search(),
        )?;
        let mut host = Host::attach(link, design.clone());
        host.link().report().error_bound = design.figures().error_bound;
        Ok(Self {
            design,
            host,
            reference,
            original_parameters: true,
        })
    }

    pub fn set_parameters(&mut self, parameters: &[f64]) -> Result<()> {
        self.original_parameters = false;
        self.reference.set_parameters(parameters)?;
        self.host.set_parameters(parameters)
    }

    /// The reference, with the design's own parameters.
    pub fn into_reference(mut self) -> Result<Reference> {
        if !self.original_parameters {
            self.reference
                .set_parameters(&self.design.network().parameters())?;
        }
        Ok(self.reference)
    }

    fn record(&mut self, case: usize, beat: usize, detail: impl FnOnce() -> String) {
        let link = self.host.link();
        let cycle = link.beat_cycle(case / self.design.interface().lanes, beat);
        let case = Some(link.report().cases + case);
        let output = || describe(self.design.network(), self.design.layout().outputs[beat]);
        link.report().record(|| Mismatch {
            case,
            cycle,
            output: output(),
            detail: detail(),
        });
    }

    pub fn judge(&mut self, batch: &Batch) -> Result<()> {
        let (exact, found) = (self.reference.run(batch)?, self.host.run(batch)?);
        for (case, indicators) in batch.cases().enumerate() {
            if found.is_out_of_range(case) {
                self.host.link().report().out_of_range += 1;
                let network = self.design.network();
                let mut findings = network
                    .user_ids()
                    .flat_map(|id| network.indicator_range(id));
                let hard = findings.all(|at| indicators[at] == 0.0 || indicators[at] == 1.0);
                if hard && self.original_parameters && self.design.holds_range() {
                    self.record(case, 0, || {
                        "the range flag is up, which the range analysis rules out".to_owned()
                    });
                }
                continue;
            }
            self.host.link().report().compared +=
                usize::from(!exact.get(case, Output::Val).is_zero());
            let outputs = self.design.layout().outputs.iter().enumerate();
            for (beat, &output) in
                outputs.filter(|entry| !matches!(entry.1, Output::GradientSum(_)))
            {
                let (found, exact) = (found.get(case, output), exact.get(case, output));
                let (error, report) = (relative_error(found, exact), self.host.link().report());
                report.max_relative_error = report.max_relative_error.max(error);
                if error > report.error_bound {
                    self.record(case, beat, || {
                        format!("the core gives {found:.6}, the reference {exact:.6}")
                    });
                }
            }
        }
        self.host.link().report().cases += batch.len();
        Ok(())
    }

    /// The same for the sums that the chip keeps over a batch.
    pub fn judge_sums(&mut self, batch: &Batch) -> Result<()> {
        let (exact, found) = (
            self.reference.sum_gradients(batch)?,
            self.host.sum_gradients(batch)?,
        );
        let interface = self.design.interface();
        self.host.link().report().sums_out_of_range |= found.out_of_range;
        // Each case adds one rounding to a sum.
        let unit_round_off = interface.format.widths().unit_round_off();
        let additions = batch
            .len()
            .div_ceil(interface.lanes)
            .min(interface.summed_cases);
        let bound = (1.0 + self.design.figures().error_bound)
            * (1.0 + unit_round_off).powi(additions as i32)
            - 1.0;
        for (beat, output) in self
            .design
            .layout()
            .outputs
            .iter()
            .enumerate()
            .filter(|_| !found.out_of_range)
        {
            if let Output::GradientSum(parameter) = *output {
                let (found, exact) = (
                    found.gradients[parameter as usize],
                    exact.gradients[parameter as usize],
                );
                if relative_error(found, exact) > bound {
                    self.record(batch.len() - 1, beat, || {
                        format!("the core gives {found:.6}, the reference {exact:.6}")
                    });
                }
            }
        }
        Ok(())
    }
}
