//! A request's result, as JSON and as text, and what else Python may want of it.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use serde::Serialize;
use valpd::{Answer, Built, Decided, Error, Learned, Tuned};

use crate::errors::{OrRaise, exception};
use crate::model::Model;

pub fn to_json(value: &impl Serialize) -> valpd::Result<String> {
    serde_json::to_string(value).map_err(|error| {
        let cause = format!("the result cannot be written as JSON: {error}");
        Error::new("json", cause, "use paths that are UTF-8")
    })
}

/// The part of a result that JSON does not hold.
pub enum Rest {
    Nothing,
    Answer(Box<Answer>),
    Built(Box<Built>),
    Decided(Box<Decided>),
    Learned(Box<Learned>),
    Tuned(Box<Tuned>),
    Folder(PathBuf),
}

#[pyclass(frozen, module = "valpd._native")]
pub struct Outcome {
    /// What the command prints with `--json`.
    #[pyo3(get)]
    json: String,
    /// What it prints for people.
    #[pyo3(get)]
    text: String,
    /// Why it would end with a failure after that.
    failure: Option<Error>,
    rest: Rest,
}

impl Outcome {
    pub fn new(result: &impl Serialize, text: String) -> valpd::Result<Self> {
        Ok(Self {
            json: to_json(result)?,
            text,
            failure: None,
            rest: Rest::Nothing,
        })
    }

    pub fn keeping(self, rest: Rest) -> Self {
        Self { rest, ..self }
    }

    pub fn judged(self, verdict: valpd::Result<()>) -> Self {
        let failure = verdict.err();
        Self { failure, ..self }
    }
}

fn lacks<T>(what: &str) -> PyResult<T> {
    Err(PyTypeError::new_err(format!("this result has no {what}")))
}

#[pymethods]
impl Outcome {
    fn failure<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let failure = self.failure.as_ref();
        failure.map(|error| exception(py, error)).transpose()
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        match &self.rest {
            Rest::Answer(answer) => Ok(py.detach(|| answer.svg())),
            Rest::Decided(decided) => Ok(py.detach(|| decided.svg())),
            _ => lacks("picture"),
        }
    }

    fn folder(&self) -> PyResult<PathBuf> {
        match &self.rest {
            Rest::Folder(folder) => Ok(folder.clone()),
            _ => lacks("folder"),
        }
    }

    /// The design that was built, or the network that was learned.
    fn model(&self) -> PyResult<Model> {
        match &self.rest {
            Rest::Built(built) => Ok(Model::of_design(built.design.clone(), built.folder.clone())),
            Rest::Learned(learned) => Ok(learned.network.clone().into()),
            _ => lacks("model"),
        }
    }

    /// The network with one of the changes that tuning found.
    fn changed(&self, py: Python<'_>, number: NonZeroUsize) -> PyResult<Model> {
        let Rest::Tuned(tuned) = &self.rest else {
            return lacks("changes");
        };
        let network = (tuned.change(number)).and_then(|change| change.apply(&tuned.network));
        network.map(Model::from).or_raise(py)
    }
}
