//! What a filter's C needs beside the circuit of a step: a type that holds its belief for all time.

use super::numbers::{MAX_SINGLE_ERROR, Numbers, Precision};
use crate::circuit::Circuit;
use crate::network::Network;
use crate::spelling::Quoted;
use crate::time::{Drift, RareTransition};
use crate::{Error, Result};

/// A higher floor would show in the answers, so it is never advised.
const HIGHEST_ADVISED_FLOOR: f64 = 1e-7;

fn can_swallow(precision: Precision, rare: &RareTransition) -> bool {
    rare.is_too_rare_for(precision.round_off())
}

/// The warning, if numbers of this kind can swallow a transition.
pub(super) fn warning(
    network: &Network,
    rare: Option<&RareTransition>,
    round_off: f64,
    kind: &str,
) -> Option<String> {
    let rare = rare.filter(|rare| rare.is_too_rare_for(round_off))?;
    let remedy = match can_swallow(Precision::F64, rare) {
        false if !can_swallow(Precision::F32, rare) => "use --precision f32",
        false => "use --precision f64",
        true => "take fewer and longer steps, so that it is more likely in each",
    };
    Some(format!(
        "{} has a transition of {:.1e}, which rounding in {kind} can swallow; {remedy}",
        Quoted(&network.variable(rare.variable).name),
        rare.probability,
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
    rare: Option<&RareTransition>,
    wanted: Option<Precision>,
) -> Result<Numbers> {
    let [single, double] = [Precision::F32, Precision::F64]
        .map(|precision| Numbers::in_type(network, circuit, false, precision));
    let lasts = || {
        let always = Drift::of(network, single.error_bound).and_then(Drift::for_ever);
        always.is_some_and(|bound| bound <= MAX_SINGLE_ERROR)
            && !rare.is_some_and(|rare| can_swallow(Precision::F32, rare))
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
