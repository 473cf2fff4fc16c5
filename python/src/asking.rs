//! The requests that ask a network or a design something.

use std::ops::ControlFlow;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use valpd::cli::{
    DecideArgs, InspectArgs, LearnArgs, QueryArgs, SampleArgs, SensitivityArgs, TuneArgs,
};
use valpd::internals::Sheet;
use valpd::{Decide, EngineKind, EngineOptions, Moved, Query, Source};

use crate::inputs::{self, Evidence, Words, parse, part, part_parameter};
use crate::model::{Model, Variables};
use crate::outcome::{Outcome, Rest, to_json};
use crate::work::{read, run};

type Listener<'py> = Bound<'py, PyAny>;

pub fn source(py: Python<'_>, model: &Model, engine: &EngineOptions) -> PyResult<Source> {
    match engine.kind {
        Some(EngineKind::Verilator) => model.for_tools(py),
        _ => Ok(model.in_memory()),
    }
}

pub fn question(
    py: Python<'_>,
    model: &Model,
    flags: &QueryArgs,
    known: Evidence,
) -> PyResult<Query> {
    let mut request = flags.request();
    request.model = source(py, model, &request.engine)?;
    known.add_to(&mut request.evidence);
    let extras = &mut request.extras;
    let pairs = extras.pair.iter_mut().chain(&mut extras.family_pair);
    pairs.chain(&mut extras.second_indicator).for_each(part);
    extras.second_parameter.iter_mut().for_each(part_parameter);
    Ok(request)
}

/// The rows go to the listener. Gives the variables that the columns are of.
#[pyfunction]
pub fn tabulate(
    listener: &Listener<'_>,
    model: &Model,
    words: Words,
    evidence: Evidence,
    cases: &Bound<'_, PyAny>,
    sheet: &str,
) -> PyResult<Vec<u32>> {
    let sheet = match sheet {
        "posteriors" => Sheet::Posteriors,
        "explanations" => Sheet::Explanations,
        "ln_pr_evidence" => Sheet::LnPrEvidence,
        _ => return Err(PyValueError::new_err(format!("there is no sheet {sheet}"))),
    };
    let flags = parse(listener.py(), words)?;
    let request = question(listener.py(), model, &flags, evidence)?;
    let cases = inputs::cases(cases)?;
    read(listener, move |monitor, deliver| {
        let ids = request.tabulate(sheet, &cases, monitor, deliver)?;
        Ok(ids.into_iter().map(|id| id.0).collect())
    })
}

/// The rows go to the listener, as positions of states. Gives the variables that the columns are of.
#[pyfunction]
pub fn sample(
    listener: &Listener<'_>,
    model: &Model,
    words: Words,
    evidence: Evidence,
) -> PyResult<Variables> {
    let mut request = parse::<SampleArgs>(listener.py(), words)?.request();
    request.model = model.in_memory();
    evidence.add_to(&mut request.evidence);
    read(listener, move |monitor, deliver| {
        let mut variables = None;
        request.each_batch(monitor, |batch| {
            variables.get_or_insert_with(|| batch.variables().to_vec());
            if batch.rows().len() > 0 {
                deliver(
                    batch.rows().len(),
                    batch.rows().flatten().map(|&at| at.into()).collect(),
                );
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(variables
            .into_iter()
            .flatten()
            .map(|v| (v.name, v.states))
            .collect())
    })
}

fn decision(
    py: Python<'_>,
    model: &Model,
    flags: &DecideArgs,
    known: Evidence,
) -> PyResult<Decide> {
    let mut request = flags.request();
    request.model = source(py, model, &request.engine)?;
    known.add_to(&mut request.evidence);
    Ok(request)
}

#[pyfunction]
pub fn decide(
    listener: &Listener<'_>,
    model: &Model,
    words: Words,
    evidence: Evidence,
) -> PyResult<Outcome> {
    let flags = parse(listener.py(), words)?;
    let request = decision(listener.py(), model, &flags, evidence)?;
    read(listener, move |monitor, _| {
        let decided = request.run(monitor)?;
        Ok(
            Outcome::new(&decided, flags.describe(&decided))?
                .keeping(Rest::Decided(decided.into())),
        )
    })
}

/// Each case's line of JSON.
#[pyfunction]
pub fn decide_each(
    listener: &Listener<'_>,
    model: &Model,
    words: Words,
    evidence: Evidence,
    cases: &Bound<'_, PyAny>,
) -> PyResult<Vec<String>> {
    let request = decision(
        listener.py(),
        model,
        &parse(listener.py(), words)?,
        evidence,
    )?;
    let cases = inputs::cases(cases)?;
    read(listener, move |monitor, _| {
        let mut lines = Vec::new();
        request.each_case(cases, monitor, |row| {
            lines.push(to_json(&row)?);
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(lines)
    })
}

#[pyfunction]
pub fn sensitivity(
    listener: &Listener<'_>,
    model: &Model,
    words: Words,
    evidence: Evidence,
) -> PyResult<Outcome> {
    let flags: SensitivityArgs = parse(listener.py(), words)?;
    let mut request = flags.request();
    request.model = source(listener.py(), model, &request.engine)?;
    evidence.add_to(&mut request.evidence);
    request.target.iter_mut().for_each(part);
    match &mut request.moved {
        Some(Moved::Parameter(name)) => part_parameter(name),
        Some(Moved::Row { given, .. }) => given.iter_mut().for_each(part),
        _ => {}
    }
    read(listener, move |monitor, _| {
        let found = request.run(monitor)?;
        Outcome::new(&found, flags.describe(&found))
    })
}

#[pyfunction]
pub fn tune(
    listener: &Listener<'_>,
    model: &Model,
    words: Words,
    evidence: Evidence,
) -> PyResult<Outcome> {
    let flags: TuneArgs = parse(listener.py(), words)?;
    let mut request = flags.request();
    request.model = source(listener.py(), model, &request.engine)?;
    evidence.add_to(&mut request.evidence);
    part(&mut request.target);
    part(&mut request.below);
    run(listener, move |monitor, _| {
        let tuned = request.run(monitor)?;
        Ok(Outcome::new(&tuned, flags.describe(&tuned))?.keeping(Rest::Tuned(tuned.into())))
    })
}

#[pyfunction]
pub fn learn(
    listener: &Listener<'_>,
    model: &Model,
    words: Words,
    cases: &Bound<'_, PyAny>,
) -> PyResult<Outcome> {
    let flags: LearnArgs = parse(listener.py(), words)?;
    let mut request = flags.request();
    request.model = source(listener.py(), model, &request.engine)?;
    request.cases = inputs::cases(cases)?;
    run(listener, move |monitor, _| {
        let learned = request.run(monitor)?;
        let outcome = Outcome::new(&learned, flags.describe(&learned))?;
        Ok(outcome.keeping(Rest::Learned(learned.into())))
    })
}

#[pyfunction]
pub fn inspect(listener: &Listener<'_>, model: &Model, words: Words) -> PyResult<Outcome> {
    let flags: InspectArgs = parse(listener.py(), words)?;
    let mut request = flags.request();
    request.model = model.in_memory();
    run(listener, move |monitor, _| {
        let found = request.run(monitor)?;
        Outcome::new(&found, flags.describe(&found))
    })
}
