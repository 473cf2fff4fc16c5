//! Parameter estimation from cases with gaps, by EM or by gradient ascent (APN).
//!
//! Both need only the sum over the cases of pd / val, which an engine may form on the chip.

mod cases;
mod coverage;
mod prior;
mod sequences;
mod sharing;
mod smoother;
mod steps;
mod sweep;
mod symmetry;

pub use cases::{CaseFile, Cases, WeightedVisit};
#[doc(hidden)]
pub use sequences::Sequences;
pub use sweep::Progress;

use std::collections::HashSet;

use crate::compile::Search;
use crate::engine::Engine;
use crate::network::{Network, VariableId};
use crate::queries::clamp::restoring_parameters;
use crate::queries::needs;
use crate::{Error, Result, Wide};
use prior::Prior;
use sharing::Sharing;
use smoother::Smoother;
use sweep::{Data, Sweep, Sweeper};

/// A failed APN step is halved this often before the ascent counts as finished.
const MOST_HALVINGS: usize = 12;

/// A random start must gain this share of the log-likelihood to replace an earlier result.
const LEAST_GAIN: f64 = 1e-5;

/// How the parameters move in one step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Expectation maximisation: each row becomes its expected counts, normalised.
    #[default]
    Em,
    /// Projected gradient ascent, with a step that is halved until it gains.
    Apn,
}

/// What [`learn`] does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How the parameters move.
    pub method: Method,
    /// The most steps.
    pub iterations: usize,
    /// Stop after a step that changes the log-likelihood by at most this share of itself.
    pub tolerance: Option<f64>,
    /// A pseudo-count for every entry of each row that the cases reach.
    pub prior: f64,
    /// Also try this many random starts, the same in every run, and keep the best result.
    pub restarts: usize,
    /// Each row of the network's own tables counts as this many cases.
    pub experience: f64,
    /// This many cases are spread evenly over each table, or each link of a gate.
    pub bdeu: f64,
    /// The variables whose tables stay. In an unrolling they are the dynamic network's nodes.
    #[doc(hidden)]
    pub fixed: Vec<VariableId>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Em,
            iterations: 100,
            tolerance: Some(1e-6),
            prior: 0.0,
            restarts: 0,
            experience: 0.0,
            bdeu: 0.0,
            fixed: Vec::new(),
        }
    }
}

/// The result of [`learn`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Learned {
    /// The network with the new parameters.
    pub network: Network,
    /// The natural log-likelihood of the possible cases, before each step and after the last.
    pub log_likelihood: Vec<f64>,
    /// For each parameter, how many cases are expected to hold its family's states, under the
    /// new parameters.
    pub counts: Vec<Wide>,
    /// Whether it stopped because the steps no longer gained.
    pub converged: bool,
    /// The number of cases. A row with a count is one.
    pub cases: u64,
    /// The sum of their counts.
    pub total_weight: f64,
    /// How many cases had probability zero, and so were left out of a step.
    pub impossible_cases: u64,
    /// The rows of the first thousand of those.
    pub impossible_rows: Vec<u64>,
    /// How many parent combinations no case reaches. Without [`Options::bdeu`], their rows are as they were.
    pub unseen_rows: usize,
    /// Which start gave this: 0 is the network's own, and the random ones count from 1.
    pub start: usize,
    /// The variables that no case observes and that have two states with the same effect on all
    /// that is observed, or that can change places with another. The result is then likely a
    /// saddle, which [`Options::restarts`] can leave.
    pub symmetric_variables: Vec<VariableId>,
    /// The variables that are not fixed, and of which neither they nor a descendant is ever observed.
    #[doc(hidden)]
    pub untaught_variables: Vec<VariableId>,
}

/// Estimates the parameters, starting from the network's own, and leaves the engine with those.
/// The slices of an unrolled dynamic network share their tables.
///
/// # Errors
/// The model has no conditional tables or the engine no pd of them, the options or the cases
/// are bad, no case is possible, a number left the engine's range, or the engine failed.
pub fn learn(
    engine: &mut dyn Engine,
    cases: &mut dyn Cases,
    options: &Options,
    progress: &mut dyn FnMut(Progress<'_>),
) -> Result<Learned> {
    needs::table_derivatives(engine, "learning")?;
    check(options)?;
    let network = engine.network().clone();
    restoring_parameters(engine, |engine| {
        let (sharing, data) = (Sharing::of(&network), Data::Cases(engine, cases));
        best_of_starts(
            &network,
            &mut Sweeper::new(&network, sharing, data, progress),
            options,
        )
    })
}

/// The same for sequences of any length, each of which is a case. `unrolled` has two slices or more.
///
/// # Errors
/// The options are bad, the belief is too large, or no sequence is possible.
///
/// # Panics
/// The network is no unrolling.
#[doc(hidden)]
pub fn learn_from_sequences(
    unrolled: &Network,
    search: &Search,
    sequences: &Sequences,
    options: &Options,
    progress: &mut dyn FnMut(Progress<'_>),
) -> Result<Learned> {
    check(options)?;
    let (dynamic, sharing) = (
        unrolled.dynamic().expect("it is one"),
        Sharing::of(unrolled),
    );
    let smoother = Smoother::new((dynamic, unrolled), &sharing, sequences, search)?;
    let data = Data::Sequences(smoother.into());
    best_of_starts(
        unrolled,
        &mut Sweeper::new(unrolled, sharing, data, progress),
        options,
    )
}

fn check(options: &Options) -> Result<()> {
    let tolerance = options.tolerance.unwrap_or(0.0);
    for (name, value) in [
        ("prior", options.prior),
        ("experience", options.experience),
        ("BDeu count", options.bdeu),
        ("tolerance", tolerance),
    ] {
        if !(value.is_finite() && value >= 0.0) {
            let cause = format!("the {name} is {value}");
            return Err(Error::new(
                "bad-option",
                cause,
                "give a number of 0 or more",
            ));
        }
    }
    Ok(())
}

/// The steps from one start.
struct Run {
    last: Sweep,
    history: Vec<f64>,
    left_out: (u64, Vec<u64>),
    converged: bool,
}

fn best_of_starts(
    network: &Network,
    sweeper: &mut Sweeper<'_>,
    options: &Options,
) -> Result<Learned> {
    let (own, prior) = (
        network.parameters(),
        &Prior::new(network, &sweeper.sharing, options),
    );
    let (mut best, mut best_start) = (iterate(prior, sweeper, own.clone(), options)?, 0);
    for restart in 1..=options.restarts {
        let start = symmetry::random_start(network, prior, &sweeper.coverage, restart as u64);
        if start == own {
            break;
        }
        let mut run = iterate(prior, sweeper, start.clone(), options)?;
        let [new, old] = [&run, &best].map(|run| prior.log_posterior(&sweeper.sharing, &run.last));
        if run.last.impossible_cases <= best.last.impossible_cases
            && new - old > LEAST_GAIN * old.abs()
        {
            let taught = symmetry::without_untaught_rows(network, &start, &run.last.parameters);
            let restored = sweeper.sweep(taught)?;
            if restored.log_likelihood >= run.last.log_likelihood - LEAST_GAIN * old.abs() {
                run.last = restored;
            }
            (best, best_start) = (run, restart);
        }
    }
    let (now, (impossible_cases, impossible_rows)) = (best.last, best.left_out);
    let (sharing, coverage) = (&sweeper.sharing, &sweeper.coverage);
    let symmetric = symmetry::symmetric_variables(network, coverage, &now);
    let is_relevant = coverage.relevant(network);
    let node = |id| sharing.node(id);
    let mut told: HashSet<_> = (network.ids().filter(|id| is_relevant[id.index()]).map(node))
        .chain(options.fixed.iter().copied())
        .collect();
    Ok(Learned {
        untaught_variables: network.ids().filter(|&id| told.insert(node(id))).collect(),
        network: sharing.network(network, &now.parameters)?,
        log_likelihood: best.history,
        counts: (0..now.parameters.len()).map(|p| now.count(p)).collect(),
        converged: best.converged,
        cases: now.cases,
        total_weight: now.total_weight,
        impossible_cases,
        impossible_rows,
        unseen_rows: steps::unseen_rows(prior, sharing, &now),
        start: best_start,
        symmetric_variables: sharing.hidden_nodes(coverage, symmetric),
    })
}

fn iterate(
    prior: &Prior,
    sweeper: &mut Sweeper<'_>,
    start: Vec<f64>,
    options: &Options,
) -> Result<Run> {
    let mut now = sweeper.sweep(start)?;
    sweeper.accept(&now);
    let (mut converged, mut apn_step) = (false, 1.0);
    for _ in 0..options.iterations {
        let next = match options.method {
            Method::Em => Some(sweeper.sweep(steps::em(prior, &now))?),
            Method::Apn => ascend(prior, sweeper, &now, &mut apn_step)?,
        };
        let Some(next) = next else {
            converged = true;
            break;
        };
        sweeper.accept(&next);
        let change = (next.log_likelihood - now.log_likelihood).abs();
        converged = next.impossible_cases == now.impossible_cases
            && (options.tolerance).is_some_and(|share| change <= share * now.log_likelihood.abs());
        now = next;
        if converged {
            break;
        }
    }
    let (history, left_out) = sweeper.finish();
    Ok(Run {
        last: now,
        history,
        left_out,
        converged,
    })
}

/// One APN step that does not lose, if there is one. `step` carries the step size on.
fn ascend(
    prior: &Prior,
    sweeper: &mut Sweeper<'_>,
    now: &Sweep,
    step: &mut f64,
) -> Result<Option<Sweep>> {
    for _ in 0..=MOST_HALVINGS {
        let next = sweeper.sweep(steps::apn(prior, now, *step))?;
        let [new, old] = [&next, now].map(|sweep| prior.log_posterior(&sweeper.sharing, sweep));
        // A prior can make a case possible, which is a gain though the sum then has one more term.
        if next.impossible_cases < now.impossible_cases || new >= old {
            *step = (*step * 1.25).min(1.0);
            return Ok(Some(next));
        }
        *step /= 2.0;
    }
    Ok(None)
}
