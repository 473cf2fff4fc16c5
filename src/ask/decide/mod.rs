//! The best actions of an influence diagram.

mod answer;
mod decider;

use std::ops::ControlFlow;

use valpd_circuits::cases::CaseOptions;
use valpd_circuits::{Result, cancel};

use super::cases::Cases;
use super::findings::Findings;
use super::refused::Refusals;
use crate::model::EngineOptions;
use crate::monitor::Monitor;
use crate::source::Source;
pub use answer::{Decided, DecidedRow};
use decider::Decider;

/// `valpd decide`: solves an influence diagram, or asks a design for its action.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decide {
    /// An influence diagram, or a design that was built from one.
    pub model: Source,
    /// What runs it. The reference solves the whole diagram.
    pub engine: EngineOptions,
    /// What is known, and the actions that were taken. Among many cases, it applies to each.
    pub evidence: Findings,
    /// How [`Self::each_case`] reads a file.
    pub case_options: CaseOptions,
}

impl Decide {
    /// With no evidence.
    pub fn new(model: impl Into<Source>) -> Self {
        Self {
            model: model.into(),
            engine: EngineOptions::default(),
            evidence: Findings::default(),
            case_options: CaseOptions::default(),
        }
    }

    /// Finds the best actions.
    ///
    /// # Errors
    /// The model is no influence diagram or is too large, a name is unknown, or the evidence is
    /// impossible or depends on a decision that is yet to be made.
    pub fn run(&self, monitor: &Monitor) -> Result<Decided> {
        monitor.during(|| {
            let mut decider = Decider::open(self, true, monitor)?;
            let evidence = self.evidence.read(&decider.network, monitor)?;
            decider.decide(evidence)
        })
    }

    /// `--cases`: hands `take` each case's answer in order, without the policies, until it breaks. A
    /// case whose evidence is refused gets an error in place of its answer.
    ///
    /// # Errors
    /// As [`Self::run`]; a row is malformed; `take` fails; or, at the end, a case was refused for
    /// another reason than being impossible.
    pub fn each_case(
        &self,
        cases: impl Into<Cases>,
        monitor: &Monitor,
        mut take: impl FnMut(DecidedRow) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        monitor.during(|| {
            let mut decider = Decider::open(self, false, monitor)?;
            let network = &decider.network.clone();
            let common = self.evidence.read(network, monitor)?;
            let (mut refused, mut flow) = (Refusals::default(), ControlFlow::Continue(()));
            (cases.into()).visit_in_order(
                network,
                &self.case_options,
                monitor,
                &mut |batch, rows| {
                    for (case, &row) in batch.cases().zip(rows) {
                        if flow.is_break() {
                            break;
                        }
                        cancel::check()?;
                        let answer = decider.decide(common.and(case));
                        match &answer {
                            Err(error) if error.code() == "bad-decision" => {
                                refused.add_malformed(row, error)
                            }
                            Err(error) => refused.add(row, error)?,
                            Ok(_) => {}
                        }
                        flow = take(DecidedRow { row, answer })?;
                    }
                    Ok(())
                },
            )?;
            refused.conclude(monitor)
        })
    }
}
