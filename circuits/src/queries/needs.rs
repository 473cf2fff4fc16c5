//! What a query needs of an engine, and which flag adds what is missing.

use crate::engine::{Engine, Features, Outputs};
use crate::network::{Network, VariableId};
use crate::{Error, Fault, Result};

/// The multiply-adds that the runs of one answer may take: a minute's worth or so.
const MOST_WORK: f64 = 1e11;
/// A core's numbers count as equal only if they are this close, however coarse its format.
const MOST_NOISE: f64 = 1e-9;

fn lacks(cause: String, flag: &str) -> Error {
    Error::new("missing-feature", cause, format!("build with {flag}"))
}

/// Checks that an engine gives at least these outputs; `purpose` names what needs them.
///
/// # Errors
/// It gives fewer.
pub fn require_outputs(engine: &dyn Engine, outputs: Outputs, purpose: &str) -> Result<()> {
    require_sums(engine.features())?;
    if engine.features().outputs >= outputs {
        return Ok(());
    }
    let (leaves, flag) = match outputs {
        Outputs::All => ("parameters", "--outputs all (on the scheduled core)"),
        _ => ("indicators", "--outputs indicators"),
    };
    let cause = format!("{purpose} needs pd of the {leaves}, which this design does not give");
    Err(lacks(cause, flag))
}

/// Checks that a circuit adds, as all but the most probable explanation needs.
///
/// # Errors
/// It takes maxima.
pub fn require_sums(features: &Features) -> Result<()> {
    if !features.mpe {
        return Ok(());
    }
    Err(Error::new(
        "missing-feature",
        "this design was built with --mpe, and gives the most probable explanation alone",
        "ask it with `valpd query --mpe` and no --targets or further answers, or build one without --mpe",
    ))
}

pub(super) fn require_maxima(features: &Features) -> Result<()> {
    let cause = "the most probable explanation needs maxima, and this design adds";
    let refusal = || lacks(cause.to_owned(), "--mpe");
    features.mpe.then_some(()).ok_or_else(refusal)
}

/// Checks that a model has conditional tables; `purpose` names what needs them.
///
/// # Errors
/// It is a Markov network or a compiled circuit.
pub fn require_tables(network: &Network, purpose: &str) -> Result<()> {
    if network.is_bayesian() {
        return Ok(());
    }
    let kind = if network.factors().is_empty() {
        "a compiled circuit"
    } else {
        "a Markov network"
    };
    Err(Error::new(
        "no-conditional-tables",
        format!("{purpose} needs conditional tables, and {kind} has none"),
        "give the model as a Bayesian network",
    ))
}

/// Conditional tables, with pd of their parameters.
pub(crate) fn table_derivatives(engine: &dyn Engine, purpose: &str) -> Result<()> {
    require_tables(engine.network(), purpose)?;
    require_outputs(engine, Outputs::All, purpose)
}

/// Checks that the marginals of these variables' families can be read from pd of their parameters.
pub(crate) fn no_gate(network: &Network, ids: &[VariableId]) -> Result<()> {
    let Some(&gate) = ids.iter().find(|&&id| network.is_gate(id)) else {
        return Ok(());
    };
    let name = &network.variable(gate).name;
    let cause =
        format!("a family marginal needs a full table, and the noisy-MAX gate {name:?} has links");
    Err(lacks(cause, "--gates tables"))
}

/// Checks that a variable has probabilities of its own.
///
/// # Errors
/// It is a decision.
pub fn no_decision(network: &Network, id: VariableId) -> Result<()> {
    if !network.is_decision(id) {
        return Ok(());
    }
    let name = &network.variable(id).name;
    Err(crate::decisions::refusal(
        format!("{name:?} is a decision: it is chosen, and has no probabilities"),
        "name a chance variable; `valpd decide` gives the best action",
    ))
}

pub(crate) fn writable(engine: &dyn Engine, purpose: &str) -> Result<()> {
    if engine.network().choice().is_some() {
        return Err(crate::decisions::refusal(
            format!("{purpose} changes parameters, and this design has its utilities among those"),
            "use --engine reference",
        ));
    }
    if engine.features().is_writable() {
        return Ok(());
    }
    let cause = format!("{purpose} needs to change parameters, and this design's are fixed");
    Err(lacks(cause, "--parameters writable"))
}

/// Checks that an engine gives pd of a variable's indicators; `purpose` names what needs them.
///
/// # Errors
/// It does not.
pub fn require_target(engine: &dyn Engine, id: VariableId, purpose: &str) -> Result<()> {
    require_outputs(engine, Outputs::Indicators, purpose)?;
    if engine.features().targets(id) {
        return Ok(());
    }
    let name = &engine.network().variable(id).name;
    let cause = format!("{purpose} needs {name:?} as a target, and it was left out");
    Err(lacks(cause, &format!("{name:?} in --targets")))
}

pub(crate) fn not_observable(network: &Network, id: VariableId, purpose: &str) -> Error {
    let name = &network.variable(id).name;
    Error::new(
        "not-observable",
        format!("{purpose} needs {name:?} to be observable, and it was left out"),
        format!("build with {name:?} in --observable"),
    )
}

/// The refusal of a run whose range flag is up.
pub(crate) fn out_of_range(during: &str, other_remedy: &str) -> Error {
    Error::of(
        Fault::OutOfRange,
        format!("a number left the design's range {during}, so the result cannot be trusted"),
        format!("build with more exponent bits (a larger E in --format eEmM), or {other_remedy}"),
    )
}

pub(super) fn distinct(network: &Network, ids: &[VariableId]) -> Result<()> {
    let mut is_named = vec![false; network.variables().len()];
    let is_repeated = |id: &&VariableId| std::mem::replace(&mut is_named[id.index()], true);
    let Some(&id) = ids.iter().find(is_repeated) else {
        return Ok(());
    };
    let cause = format!("the list names {:?} twice", network.variable(id).name);
    Err(Error::new(
        "same-variable",
        cause,
        "name each variable once",
    ))
}

/// Checks that so many runs would end soon; `purpose` names what needs them.
pub(super) fn within_reach(
    engine: &dyn Engine,
    runs: usize,
    purpose: &str,
    remedy: &str,
) -> Result<()> {
    let work = runs as f64 * engine.work();
    if work <= MOST_WORK {
        return Ok(());
    }
    let cause = format!(
        "{purpose} is out of reach: it takes {runs} runs, or about {work:.0e} operations, and the limit is {MOST_WORK:.0e}"
    );
    Err(Error::of(Fault::TooLarge, cause, remedy))
}

/// The share by which rounding can part two products or quotients of outputs that are truly equal.
pub(super) fn noise(engine: &dyn Engine) -> f64 {
    (4.0 * engine.error_bound()).min(MOST_NOISE)
}
