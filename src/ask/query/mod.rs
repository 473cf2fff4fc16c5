//! The probability of evidence, the posteriors, and what follows from derivatives.

mod answer;
mod extras;
mod json;
mod plan;
mod session;
mod sheet;
mod stream;

use std::ops::ControlFlow;

use valpd_circuits::Result;
use valpd_circuits::cases::CaseOptions;
use valpd_circuits::evidence::Evidence;
use valpd_circuits::network::{Network, VariableId};

use super::cases::Cases;
use super::findings::Findings;
use crate::model::EngineOptions;
use crate::monitor::Monitor;
use crate::named::variable_set;
use crate::source::Source;
pub use answer::{Answer, CaseAnswer, Joint, JointTable, Rounding};
pub use extras::Extras;
pub use plan::Plan;
use session::{Answerer, Session};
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

    /// The variables that can carry evidence, unless all can. With no `evidence`, each case has its own.
    fn observable(
        &self,
        network: &Network,
        evidence: Option<&Evidence>,
    ) -> Result<Option<Vec<VariableId>>> {
        let known = evidence.filter(|_| !self.targets.is_empty());
        Ok(
            variable_set(network, &self.observable)?
                .or(known.map(|known| known.variables(network))),
        )
    }

    fn open(&self, is_one_case: bool, monitor: &Monitor) -> Result<(Session, Evidence)> {
        let model = self
            .engine
            .load(&self.model, self.extras.purpose(), monitor)?;
        let network = &model.network;
        let evidence = self.evidence.read(network, monitor)?;
        let known = is_one_case.then_some(&evidence);
        let observable = self.observable(network, known)?;
        let (answerer, explainer) =
            Answerer::open(model, observable, &self.targets, &self.extras, monitor)?;
        answerer.warn_of_decisions(known, monitor);
        let session = Session {
            answerer,
            explainer,
        };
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
            (session.answerer).answer_one(evidence, session.explainer.as_mut())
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
