//! The probability of evidence, the posteriors, and what follows from derivatives.

mod answer;
mod extras;
mod json;
mod session;
mod sheet;
mod stream;

use std::ops::ControlFlow;

use valpd_circuits::Result;
use valpd_circuits::cases::CaseOptions;
use valpd_circuits::evidence::Evidence;

use super::cases::Cases;
use super::findings::Findings;
use crate::model::EngineOptions;
use crate::monitor::Monitor;
use crate::named::variable_set;
use crate::source::Source;
pub use answer::{Answer, CaseAnswer, Joint, Rounding};
pub use extras::Extras;
use session::Session;
pub use sheet::Sheet;

/// `valpd query`: answers one case, or many.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    /// A network or a design.
    pub model: Source,
    /// What runs it.
    pub engine: EngineOptions,
    /// What is known. Among many cases, it applies to each.
    pub evidence: Findings,
    /// The variables whose marginals are wanted; all, if it is empty.
    pub targets: Vec<String>,
    /// The only variables that carry evidence; with `targets`, all that cannot matter is dropped.
    pub observable: Vec<String>,
    /// What to give beyond Pr(e) and the marginals.
    pub extras: Extras,
    /// How [`Self::each_batch`] reads a file. A row's count does not change its answer.
    pub case_options: CaseOptions,
}

impl Query {
    /// With no evidence, for every marginal.
    pub fn new(model: impl Into<Source>) -> Self {
        Self {
            model: model.into(),
            engine: EngineOptions::default(),
            evidence: Findings::default(),
            targets: Vec::new(),
            observable: Vec::new(),
            extras: Extras::default(),
            case_options: CaseOptions::default(),
        }
    }

    fn open(&self, is_one_case: bool, monitor: &Monitor) -> Result<(Session, Evidence)> {
        let model = self
            .engine
            .load(&self.model, self.extras.purpose(), monitor)?;
        let network = &model.network;
        let evidence = self.evidence.read(network, monitor)?;
        let known = (is_one_case && !self.targets.is_empty()).then(|| evidence.variables(network));
        let observable = variable_set(network, &self.observable)?.or(known);
        let session = Session::open(model, observable, &self.targets, &self.extras, monitor)?;
        session.warn_of_decisions(is_one_case.then_some(&evidence), monitor);
        Ok((session, evidence))
    }

    /// Answers the evidence.
    ///
    /// # Errors
    /// The model lacks what is needed, a name is unknown, the evidence is impossible, or a number
    /// leaves the engine's range.
    pub fn run(&self, monitor: &Monitor) -> Result<Answer> {
        monitor.during(|| {
            let (mut session, evidence) = self.open(true, monitor)?;
            session.answer_one(evidence)
        })
    }

    /// `--cases`: hands `take` the answers in order, a batch at a time, until it breaks. A case
    /// that is malformed, is impossible or leaves the engine's range gets an error in place of its
    /// answer.
    ///
    /// # Errors
    /// As [`Self::run`]; the file is unreadable; `take` fails; or, at the end, a row was malformed
    /// or a case left the range.
    pub fn each_batch(
        &self,
        cases: impl Into<Cases>,
        monitor: &Monitor,
        mut take: impl FnMut(Vec<CaseAnswer>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        monitor.during(|| {
            let (session, common) = self.open(false, monitor)?;
            stream::answer(
                session,
                &common,
                &cases.into(),
                &self.case_options,
                monitor,
                &mut take,
            )
        })
    }
}
