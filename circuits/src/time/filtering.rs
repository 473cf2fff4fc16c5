//! What a datasheet, a C header and a summary tell of a filter.

use super::Drift;
use crate::network::Network;

/// The error for which a number of steps is stated.
const ONE_PERCENT: f64 = 0.01;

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
