//! Flags, evidence and cases, as Python gives them.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use clap::{Args, Command};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use valpd::circuits::cases::CaseTable;
use valpd::{Cases, Error, Findings, Named, ParameterName};

use crate::errors::OrRaise;

/// The words of a command line, without the command's name.
pub type Words = Vec<OsString>;

/// Reads the words as the command does.
pub fn parse<T: Args>(py: Python<'_>, words: Words) -> PyResult<T> {
    let command = T::augment_args(Command::new("valpd").no_binary_name(true));
    let matches = command.try_get_matches_from(words);
    let parsed = matches.and_then(|matches| T::from_arg_matches(&matches));
    parsed.map_err(|error| usage(&error)).or_raise(py)
}

/// The parser's message, without what it says of the command line.
fn usage(error: &clap::Error) -> Error {
    let text = error.render().to_string();
    let is_useful = |line: &&str| !line.starts_with("Usage:") && !line.starts_with("For more");
    let lines = text.trim_start_matches("error: ").lines();
    let lines = lines.take_while(is_useful).map(str::trim);
    let cause = Vec::from_iter(lines.filter(|line| !line.is_empty())).join(" ");
    let remedy = "correct the keywords; the command's --help describes each as a flag";
    Error::new("usage", cause, remedy)
}

/// Python joins two names with a NUL, which keeps any `=` or `,` in them from parting them.
pub fn part(named: &mut Named) {
    if let Named::Joined(text) = named
        && let Some(names) = text.split_once('\0')
    {
        *named = names.into();
    }
}

/// [`part`] for each name of a parameter.
pub fn part_parameter(name: &mut ParameterName) {
    name.given
        .iter_mut()
        .chain([&mut name.state])
        .for_each(part);
}

/// The observed states, and the likelihoods.
#[derive(Default, FromPyObject)]
pub struct Evidence(Vec<(String, String)>, Vec<(String, Vec<f64>)>);

impl Evidence {
    pub fn add_to(self, findings: &mut Findings) {
        findings.states.extend(self.0.into_iter().map(Named::from));
        (findings.likelihoods).extend(self.1.into_iter().map(Named::from));
    }
}

/// Cases in memory.
#[pyclass(frozen, module = "valpd._native")]
pub struct Table(Arc<CaseTable>);

#[pymethods]
impl Table {
    /// Each column is its heading, its different values, and each row's position among those.
    #[new]
    fn new(
        py: Python<'_>,
        rows: usize,
        columns: Vec<(String, Vec<String>, PyBuffer<u32>)>,
    ) -> PyResult<Self> {
        let mut table = CaseTable::new(rows);
        for (heading, values, codes) in columns {
            (table.push(heading, values, codes.to_vec(py)?)).or_raise(py)?;
        }
        Ok(Self(table.into()))
    }
}

/// A [`Table`], or the path of a case file.
pub fn cases(given: &Bound<'_, PyAny>) -> PyResult<Cases> {
    Ok(match given.cast::<Table>() {
        Ok(table) => Cases::Table(table.get().0.clone()),
        Err(_) => given.extract::<PathBuf>()?.into(),
    })
}
