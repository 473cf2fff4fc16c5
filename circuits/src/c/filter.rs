//! What a filter's C needs beside the circuit of a step: a type that holds its belief for all time.

use super::numbers::{MAX_SINGLE_ERROR, Numbers, Precision};
use crate::circuit::Circuit;
use crate::network::Network;
use crate::spelling::Quoted;
use crate::time::{Drift, RareTransition};
use crate::{Error, Result};

/// The error for which a number of steps is stated.
const ONE_PERCENT: f64 = 0.01;
/// A higher floor would show in the answers, so it is never advised.
const HIGHEST_ADVISED_FLOOR: f64 = 1e-7;

/// What holds for a filter over many steps.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Filtering {
    /// The belief's joint states.
    pub size: usize,
    /// The least share of one that is possible.
    pub floor: f64,
    /// The relative error for all time, if there is such a bound.
    pub bound_for_ever: Option<f64>,
    /// The steps for which the error is within 1%, unless it always is.
    pub steps_within_one_percent: Option<u64>,
    drift: Drift,
}

impl Filtering {
    /// For a step with a floor, whose words are within `error_bound` in one step.
    pub fn of(network: &Network, error_bound: f64) -> Option<Self> {
        let (step, drift) = (network.step()?, Drift::of(network, error_bound)?);
        let steps = drift.steps_within(ONE_PERCENT);
        Some(Self {
            size: step.size(network),
            floor: step.floor?,
            bound_for_ever: drift.for_ever(),
            steps_within_one_percent: (steps < u64::MAX).then_some(steps),
            drift,
        })
    }

    /// Short sentences on the relative error over time.
    pub fn describe_error(&self) -> Vec<String> {
        // The margin keeps a printed bound from being rounded down.
        let printed = |bound: f64| format!("{:.2e}", bound * 1.005);
        let after = |steps: u64| {
            let bound = self.drift.after(steps);
            let is_telling = bound < self.bound_for_ever.unwrap_or(1.0);
            is_telling.then(|| format!("For {steps} steps it is within {}.", printed(bound)))
        };
        let mut sentences = vec![match self.bound_for_ever {
            Some(bound) => format!("For all time it is within {}.", printed(bound)),
            None => "No bound is proved for all time.".to_owned(),
        }];
        if let Some(steps) = self.steps_within_one_percent {
            sentences.extend([10, 1_000, 1_000_000].into_iter().filter_map(after));
            sentences.push(format!("It stays within 1% for {steps} steps."));
            sentences.push("That is a worst case, in which no finding corrects the belief.".into());
        }
        sentences
    }
}

fn too_rare(network: &Network, precision: Precision) -> Option<RareTransition> {
    RareTransition::slowest(network)
        .filter(|rare| rare.is_too_rare_for((-f64::from(precision.digits())).exp2()))
}

/// The warning, if this type can swallow a transition.
pub(super) fn warning(network: &Network, precision: Precision) -> Option<String> {
    let rare = too_rare(network, precision)?;
    let remedy = match too_rare(network, Precision::F64) {
        None => "use --precision f64",
        Some(_) => "take fewer and longer steps, so that it is more likely in each",
    };
    Some(format!(
        "{} has a transition of {:.1e}, which rounding in {} can swallow; {remedy}",
        Quoted(&network.variable(rare.variable).name),
        rare.probability,
        precision.c_type()
    ))
}

/// The least power of ten that, as the floor, keeps every number in the type's range.
fn floor_that_fits(network: &Network, circuit: &Circuit, precision: Precision) -> Option<f64> {
    let (dynamic, step) = (network.dynamic()?, network.step()?);
    let fits = |floor: f64| {
        let mut step = step.clone();
        step.floor = Some(floor);
        let network = network.clone().remembering(dynamic.clone(), Some(step));
        Numbers::in_type(&network, circuit, false, precision).range_proved
    };
    let floors = (-300..0).map(|power| 10f64.powi(power));
    let floors = Vec::from_iter(floors.filter(|&floor| floor < 2.0 * HIGHEST_ADVISED_FLOOR));
    floors
        .get(floors.partition_point(|&floor| !fits(floor)))
        .copied()
}

/// The `wanted` type, or else the shortest that is safe for all time. Its range is always proved: a
/// belief that left it could not take even a step with no findings.
pub(super) fn numbers(
    network: &Network,
    circuit: &Circuit,
    wanted: Option<Precision>,
) -> Result<Numbers> {
    let [single, double] = [Precision::F32, Precision::F64]
        .map(|precision| Numbers::in_type(network, circuit, false, precision));
    let lasts = || {
        let always = Drift::of(network, single.error_bound).and_then(Drift::for_ever);
        always.is_some_and(|bound| bound <= MAX_SINGLE_ERROR)
            && too_rare(network, Precision::F32).is_none()
    };
    let numbers = match wanted {
        Some(Precision::F32) => single,
        None if single.range_proved && lasts() => single,
        _ => double,
    };
    if numbers.range_proved {
        return Ok(numbers);
    }
    let cause = format!(
        "with a floor of {:.1e}, a step of this filter may leave the range of a {}",
        network.step().and_then(|step| step.floor).unwrap_or(0.0),
        numbers.precision.c_type()
    );
    let advice = |precision| floor_that_fits(network, circuit, precision);
    let remedy = match (advice(numbers.precision), double.range_proved) {
        (Some(floor), true) => format!("use --precision f64, or --floor {floor:.0e} or higher"),
        (Some(floor), false) => format!("use --floor {floor:.0e} or higher"),
        (None, true) => "use --precision f64".to_owned(),
        (None, false) => match advice(Precision::F64) {
            Some(floor) => format!("use --precision f64 with --floor {floor:.0e} or higher"),
            None => "name fewer --observable, or use `valpd filter` or `valpd build`".to_owned(),
        },
    };
    Err(Error::new("c-range", cause, remedy))
}
