//! The requests that make, check and choose hardware.

use std::path::PathBuf;

use pyo3::prelude::*;
use valpd::cli::{
    BuildArgs, EmitArgs, ExploreArgs, FitArgs, MeasureArgs, ReportArgs, SynthArgs, UpdateArgs,
    VerifyArgs,
};
use valpd::hdlgen::plan::conflicts::CONFLICTS;
use valpd::{Explored, Merge};

use crate::inputs::{Words, parse};
use crate::model::Model;
use crate::outcome::{Outcome, Rest};
use crate::{errors::OrRaise, work::run};

type Listener<'py> = Bound<'py, PyAny>;

#[pyfunction]
pub fn build(listener: &Listener<'_>, model: &Model, words: Words) -> PyResult<Outcome> {
    let flags: BuildArgs = parse(listener.py(), words)?;
    let mut request = flags.request().or_raise(listener.py())?;
    request.network = model.in_memory();
    run(listener, move |monitor, _| {
        let built = request.run(monitor)?;
        Ok(Outcome::new(&built, flags.describe(&built))?.keeping(Rest::Built(built.into())))
    })
}

/// Flags of `build` that do not go together, for the test that walks their table.
#[pyfunction]
pub fn conflicts() -> Vec<&'static str> {
    let examples = CONFLICTS.iter().flat_map(|conflict| conflict.examples);
    examples.copied().collect()
}

#[pyfunction]
pub fn verify(listener: &Listener<'_>, model: &Model, words: Words) -> PyResult<Outcome> {
    let flags: VerifyArgs = parse(listener.py(), words)?;
    let mut request = flags.request();
    request.design = model.for_tools(listener.py())?;
    run(listener, move |monitor, _| {
        let report = request.run(monitor)?;
        Ok(Outcome::new(&report, flags.describe(&report))?.judged(report.verdict()))
    })
}

#[pyfunction]
pub fn synth(listener: &Listener<'_>, model: &Model, words: Words) -> PyResult<Outcome> {
    let flags: SynthArgs = parse(listener.py(), words)?;
    let mut request = flags.request();
    request.design = model.for_tools(listener.py())?;
    run(listener, move |monitor, _| {
        let report = request.run(monitor)?;
        Outcome::new(&report, flags.describe(&report))
    })
}

/// With no network, the words name its file.
#[pyfunction]
pub fn update(
    listener: &Listener<'_>,
    model: &Model,
    network: Option<&Model>,
    words: Words,
) -> PyResult<Outcome> {
    let flags: UpdateArgs = parse(listener.py(), words)?;
    let mut request = flags.request();
    request.design = model.for_tools(listener.py())?;
    if let Some(network) = network {
        request.network = network.in_memory();
    }
    run(listener, move |monitor, _| {
        let updated = request.run(monitor)?;
        Outcome::new(&updated, flags.describe(&updated))
    })
}

#[pyfunction]
pub fn report(listener: &Listener<'_>, model: &Model, words: Words) -> PyResult<Outcome> {
    let mut request = parse::<ReportArgs>(listener.py(), words)?.request();
    request.design = model.for_tools(listener.py())?;
    run(listener, move |monitor, _| {
        Outcome::new(&request.run(monitor)?, String::new())
    })
}

#[pyfunction]
pub fn emit_c(listener: &Listener<'_>, model: &Model, words: Words) -> PyResult<Outcome> {
    let flags: EmitArgs = parse(listener.py(), words)?;
    let mut request = flags.request();
    request.network = model.in_memory();
    run(listener, move |monitor, _| {
        let emitted = request.run(monitor)?;
        Outcome::new(&emitted, flags.describe(&emitted))
    })
}

#[pyfunction]
pub fn fit(listener: &Listener<'_>, model: &Model, words: Words) -> PyResult<Outcome> {
    let flags: FitArgs = parse(listener.py(), words)?;
    let mut request = flags.request();
    request.network = model.in_memory();
    run(listener, move |monitor, _| {
        let fits = request.run(monitor)?;
        Outcome::new(&fits, flags.describe(&fits))
    })
}

#[pyfunction]
pub fn measure(listener: &Listener<'_>, model: &Model, words: Words) -> PyResult<Outcome> {
    let flags: MeasureArgs = parse(listener.py(), words)?;
    let mut request = flags.request().or_raise(listener.py())?;
    request.network = model.in_memory();
    run(listener, move |monitor, _| {
        let measured = request.run(monitor)?;
        Outcome::new(&measured, flags.describe(&measured))
    })
}

/// The recommendations. The points are in the folder's CSV file.
fn swept(explored: &Explored) -> valpd::Result<Outcome> {
    let outcome = Outcome::new(&explored.sweep.recommended, String::new())?;
    Ok(outcome.keeping(Rest::Folder(explored.folder.clone())))
}

/// With no model, the words name the network's file.
#[pyfunction]
pub fn explore(listener: &Listener<'_>, model: Option<&Model>, words: Words) -> PyResult<Outcome> {
    let mut request = parse::<ExploreArgs>(listener.py(), words)?.request();
    if let Some(model) = model {
        request.network = model.in_memory();
    }
    run(listener, move |monitor, _| {
        let explored = request.run(monitor)?;
        Ok(swept(&explored)?.judged(explored.verdict()))
    })
}

#[pyfunction]
pub fn merge(listener: &Listener<'_>, folder: PathBuf, files: Vec<PathBuf>) -> PyResult<Outcome> {
    let mut request = Merge::new(folder);
    request.files = files;
    run(listener, move |monitor, _| swept(&request.run(monitor)?))
}
