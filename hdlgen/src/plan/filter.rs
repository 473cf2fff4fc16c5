//! What a filter asks of a plan: room for its beliefs, and a format in which they never underflow.

use valpd_circuits::engine::Features;
use valpd_circuits::network::Network;
use valpd_circuits::time::Step;
use valpd_circuits::{Error, Fault, Result};

use super::{Options, Precision};
use crate::Figures;
use crate::named::Beliefs;
use crate::number::{Format, MIN_BITS, Range, Widths};

pub(super) const SHRINK_THE_BELIEF: &str =
    "merge states, or ask for fewer --channels, --observable and --targets";

/// What a refusal adds for a filter.
pub(super) fn about_the_belief(network: &Network, options: &Options) -> String {
    let each = match options.channels {
        Some(channels @ 2..) => format!(" in each of {channels} channels"),
        _ => String::new(),
    };
    let about = |step: &Step| format!("; the belief{each} has {}", step.describe(network));
    network.step().map(about).unwrap_or_default()
}

/// Refuses beliefs that no format gets into the device's block RAMs. That needs no circuit.
pub(super) fn require_room(network: &Network, options: &Options) -> Result<()> {
    let device = options.target();
    let (Some(beliefs), Some(limits)) = (Beliefs::of(network, options.channels, 1), device.limits)
    else {
        return Ok(());
    };
    let widths = match options.precision {
        Precision::Widths(widths) => widths,
        Precision::OneDsp => Widths::new(MIN_BITS, device.family.fraction_bits())?,
        _ => Widths::new(MIN_BITS, MIN_BITS)?,
    };
    let brams = beliefs.brams(device.family, widths, options.protects);
    if brams <= limits.brams {
        return Ok(());
    }
    let cause = format!(
        "the design does not fit the {device}: its memory of beliefs alone needs at least {brams} block RAMs, and the device has {}{}",
        limits.brams,
        about_the_belief(network, options)
    );
    let remedy = format!("build for a larger --device; or {SHRINK_THE_BELIEF}");
    Err(Error::of(Fault::DoesNotFit, cause, remedy))
}

/// Refuses a filter's format if a step could leave its range.
pub(super) fn require_range(
    range: Range,
    (network, features): (&Network, &Features),
    figures: &Figures,
    format: Format,
) -> Result<()> {
    let fits = |format| range.fits(format, figures.error_bound);
    let Some(floor) = network.step().and_then(|step| step.floor) else {
        return Ok(());
    };
    if fits(format) {
        return Ok(());
    }
    let widths = format.widths();
    let wider = (widths.exponent_bits()..)
        .map_while(|bits| Widths::new(bits, widths.fraction_bits()).ok())
        .find(|&wider| fits(range.format(wider, features, figures.error_bound)));
    let remedy = match wider {
        Some(wider) => format!("use a core with --format {wider}, or give a higher --floor"),
        None => "give a higher --floor, or fewer fraction bits".to_owned(),
    };
    let cause = format!(
        "with a floor of {floor:.1e} a step can leave the range of {widths}, and a filter would lose its belief"
    );
    Err(Error::of(Fault::OutOfRange, cause, remedy))
}
