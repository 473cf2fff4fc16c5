//! A dynamic network, step by step.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use valpd::cli::FilterArgs;
use valpd::{Filter, Filtered, Findings, Monitor};

use crate::asking::source;
use crate::inputs::{self, Evidence, Words, parse};
use crate::model::{Model, Variables};
use crate::outcome::to_json;
use crate::work::{read, run};

type Listener<'py> = Bound<'py, PyAny>;

fn request(py: Python<'_>, model: &Model, words: Words, evidence: Evidence) -> PyResult<Filter> {
    let mut request = parse::<FilterArgs>(py, words)?.request();
    request.model = source(py, model, &request.engine)?;
    evidence.add_to(&mut request.evidence);
    Ok(request)
}

/// The rows go to the listener. Gives the variables that the columns are of, and the decision, if any.
#[pyfunction]
pub fn filter(
    listener: &Listener<'_>,
    model: &Model,
    words: Words,
    evidence: Evidence,
    cases: &Bound<'_, PyAny>,
) -> PyResult<[Variables; 2]> {
    let request = request(listener.py(), model, words, evidence)?;
    let cases = inputs::cases(cases)?;
    run(listener, move |monitor, deliver| {
        let (targets, decision) = request.tabulate(&cases, monitor, deliver)?;
        let both = [targets, Vec::from_iter(decision)];
        Ok(both.map(|own| own.into_iter().map(|v| (v.name, v.states)).collect()))
    })
}

/// One sequence. Its answers are JSON.
#[pyclass(frozen, module = "valpd._native")]
pub struct Stepper(Arc<Mutex<valpd::Stepper>>);

impl Stepper {
    fn answer(
        &self,
        listener: &Listener<'_>,
        work: impl FnOnce(&mut valpd::Stepper, &Monitor) -> valpd::Result<Filtered> + Send + 'static,
    ) -> PyResult<String> {
        let stepper = self.0.clone();
        run(listener, move |monitor, _| {
            let mut stepper = stepper.lock().unwrap_or_else(PoisonError::into_inner);
            to_json(&work(&mut stepper, monitor)?)
        })
    }
}

#[pymethods]
impl Stepper {
    #[new]
    fn new(
        listener: &Listener<'_>,
        model: &Model,
        words: Words,
        evidence: Evidence,
    ) -> PyResult<Self> {
        let request = request(listener.py(), model, words, evidence)?;
        let stepper = read(listener, move |monitor, _| request.start(monitor))?;
        Ok(Self(Arc::new(stepper.into())))
    }

    fn step(&self, listener: &Listener<'_>, evidence: Evidence) -> PyResult<String> {
        let mut findings = Findings::default();
        evidence.add_to(&mut findings);
        self.answer(listener, move |stepper, monitor| {
            stepper.step(&findings, monitor)
        })
    }

    fn predict(&self, listener: &Listener<'_>, steps: u64) -> PyResult<String> {
        self.answer(listener, move |stepper, monitor| {
            stepper.predict(steps, monitor)
        })
    }

    fn restart(&self, py: Python<'_>) {
        py.detach(|| (self.0.lock().unwrap_or_else(PoisonError::into_inner)).restart());
    }
}
