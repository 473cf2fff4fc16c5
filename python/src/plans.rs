//! `query`, on plans that a model keeps, so that a loop pays for planning once.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use valpd::circuits::Wide;
use valpd::cli::QueryArgs;
use valpd::internals::Plan;
use valpd::{Answer, Findings};

use crate::asking::question;
use crate::errors::OrRaise;
use crate::inputs::{Evidence, Words, parse};
use crate::model::Model;
use crate::outcome::{Outcome, Rest};
use crate::work::read;

const MOST_PLANS: usize = 8;

/// The plan for one list of flags.
struct Planned {
    words: Words,
    flags: Arc<QueryArgs>,
    /// Those that the flags give.
    findings: Findings,
    plan: Plan,
    /// Each target's name and those of its states, once they have been needed.
    names: Vec<(Py<PyString>, Vec<Py<PyString>>)>,
}

/// The latest last. A plan is taken out while it works, so no thread waits for another, and the lock is
/// held only with the interpreter's, so no fork finds it taken.
#[derive(Default)]
pub struct Plans(Mutex<Vec<Planned>>);

impl Plans {
    fn take(&self, words: &Words) -> Option<Planned> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let at = all.iter().rposition(|planned| planned.words == *words)?;
        Some(all.remove(at))
    }

    fn keep(&self, planned: Planned) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if all.len() == MOST_PLANS {
            all.remove(0);
        }
        all.push(planned);
    }
}

impl Planned {
    fn new(py: Python<'_>, model: &Model, words: Words) -> PyResult<Self> {
        let flags: QueryArgs = parse(py, words.clone())?;
        let request = question(py, model, &flags, Evidence::default())?;
        Ok(Self {
            words,
            flags: flags.into(),
            findings: request.evidence.clone(),
            plan: Plan::new(request),
            names: Vec::new(),
        })
    }

    fn findings(&self, evidence: Evidence) -> Findings {
        let mut findings = self.findings.clone();
        evidence.add_to(&mut findings);
        findings
    }

    /// What the JSON of an answer with no further keys would be read as.
    fn keys<'py>(&mut self, py: Python<'py>, answer: &Answer) -> PyResult<Bound<'py, PyDict>> {
        let (network, text) = (answer.network(), |name: &String| {
            PyString::new(py, name).unbind()
        });
        if self.names.is_empty() {
            let targets = answer.targets().iter().map(|&id| network.variable(id));
            self.names.extend(
                targets.map(|own| (text(&own.name), own.states.iter().map(text).collect())),
            );
        }
        let (keys, marginals, val) = (PyDict::new(py), PyDict::new(py), answer.pass.val());
        for (&id, (name, states)) in answer.targets().iter().zip(&self.names) {
            let own = PyDict::new(py);
            for (state, posterior) in states
                .iter()
                .zip(&answer.marginals[network.indicator_range(id)])
            {
                own.set_item(state, posterior.to_f64())?;
            }
            marginals.set_item(name, own)?;
        }
        keys.set_item(intern!(py, "ln_pr_evidence"), val.ln())?;
        keys.set_item(intern!(py, "pr_evidence"), val.to_f64())?;
        keys.set_item(intern!(py, "marginals"), marginals)?;
        Ok(keys)
    }
}

#[pyfunction]
pub fn query(
    listener: &Bound<'_, PyAny>,
    model: &Model,
    words: Words,
    evidence: Evidence,
) -> PyResult<Outcome> {
    let py = listener.py();
    let mut planned =
        (model.plans.take(&words)).map_or_else(|| Planned::new(py, model, words), Ok)?;
    let (planned, outcome) = read(listener, move |monitor, _| {
        let answer = planned.plan.answer(planned.findings(evidence), monitor);
        let outcome = answer.and_then(|answer| {
            let outcome = Outcome::new(&answer, planned.flags.describe(&answer))?;
            Ok(outcome.keeping(Rest::Answer(answer.into())))
        });
        Ok((planned, outcome))
    })?;
    if planned.plan.is_kept() {
        model.plans.keep(planned);
    }
    outcome.or_raise(py)
}

/// An answer whose text and picture are made only if they are wanted.
#[pyclass(frozen, module = "valpd._native")]
pub struct QuickAnswer(Answer, Arc<QueryArgs>);

#[pymethods]
impl QuickAnswer {
    fn text(&self) -> String {
        self.1.describe(&self.0)
    }

    fn svg(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.svg())
    }
}

/// The keys of the answer and the rest of it, on this thread. `None` leaves the work to [`query`], which
/// also has all warnings and errors.
#[pyfunction]
pub fn query_quickly<'py>(
    py: Python<'py>,
    model: &Model,
    words: Words,
    evidence: Evidence,
) -> PyResult<Option<(Bound<'py, PyDict>, QuickAnswer)>> {
    let Some(mut planned) = model.plans.take(&words) else {
        return Ok(None);
    };
    let fits = |answer: &Answer| {
        (answer.marginals.iter().copied().chain([answer.pass.val()])).all(Wide::fits_f64)
    };
    let answer = planned.plan.answer_quickly(&planned.findings(evidence));
    let both = answer.filter(fits).map(|answer| {
        Ok((
            planned.keys(py, &answer)?,
            QuickAnswer(answer, planned.flags.clone()),
        ))
    });
    model.plans.keep(planned);
    both.transpose()
}
