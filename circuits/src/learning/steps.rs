//! The update rules. Both leave a row to the prior when no case reaches its parent combination.

use std::ops::Range;

use super::prior::Prior;
use super::sharing::Sharing;
use super::sweep::Sweep;
use crate::Wide;

/// The least share of itself that an APN step leaves to a parameter. One that reached 0 could
/// make a case impossible.
const LEAST_SHARE_KEPT: f64 = 0.25;

/// Stands for a parameter of 0 in the prior's gradient, which is infinite there.
const NEARLY_ZERO: f64 = 1e-12;

fn row_count(sweep: &Sweep, row: Range<usize>) -> Wide {
    row.map(|parameter| sweep.count(parameter)).sum()
}

pub(super) fn unseen_rows(prior: &Prior, sharing: &Sharing, sweep: &Sweep) -> usize {
    let is_unseen = |row: &&Range<usize>| {
        sharing.is_original(row.start) && row_count(sweep, (*row).clone()).is_zero()
    };
    prior.rows.iter().filter(is_unseen).count()
}

/// New parameters from `update`, which gets each seen row and its expected count with the prior's.
fn update_rows(
    prior: &Prior,
    sweep: &Sweep,
    update: impl Fn(Range<usize>, Wide) -> Vec<f64>,
) -> Vec<f64> {
    let mut parameters = sweep.parameters.clone();
    for row in prior.rows.iter().cloned() {
        let count = row_count(sweep, row.clone());
        if !count.is_zero() {
            let total = count + prior.counts[row.clone()].iter().copied().sum();
            parameters[row.clone()].copy_from_slice(&update(row, total));
        } else if let Some(unseen) = &prior.unseen {
            parameters[row.clone()].copy_from_slice(&unseen[row]);
        }
    }
    parameters
}

pub(super) fn em(prior: &Prior, sweep: &Sweep) -> Vec<f64> {
    update_rows(prior, sweep, |row, total| {
        let share = |at: usize| ((sweep.count(at) + prior.counts[at]) / total).to_f64();
        row.map(share).collect()
    })
}

/// Moves each row along its gradient over its count, so that rare and common rows learn alike,
/// and back onto the simplex. With no prior, a 0 stays 0, as it does under EM.
pub(super) fn apn(prior: &Prior, sweep: &Sweep, step: f64) -> Vec<f64> {
    update_rows(prior, sweep, |row, total| {
        let mut values = sweep.parameters[row.clone()].to_vec();
        let counts = &prior.counts[row.clone()];
        let is_free = |&state: &usize| !counts[state].is_zero() || values[state] > 0.0;
        let free: Vec<usize> = (0..values.len()).filter(is_free).collect();
        let slope = |&state: &usize| {
            let pull = counts[state] / Wide::from(values[state].max(NEARLY_ZERO));
            let slope = (sweep.gradients[row.start + state] + pull) / total;
            slope.to_f64().min(f64::MAX)
        };
        let slopes: Vec<f64> = free.iter().map(slope).collect();
        // The slopes' weighted mean is 1. A tiny parameter's can be huge, and must not set the pace.
        let steepest = slopes.iter().copied().fold(1.0, f64::max);
        let floor = |&state: &usize| values[state] * LEAST_SHARE_KEPT;
        let floors: Vec<f64> = free.iter().map(floor).collect();
        let moved: Vec<f64> = (free.iter().zip(&slopes).zip(&floors))
            .map(|((&state, slope), floor)| values[state] - floor + step * (slope / steepest))
            .collect();
        let level = simplex_level(&moved, 1.0 - floors.iter().sum::<f64>());
        for ((&state, moved), floor) in free.iter().zip(moved).zip(floors) {
            values[state] = (floor + (moved - level).max(0.0)).min(1.0);
        }
        values
    })
}

/// The level such that what the points have above it sums to `mass`. Cutting them there gives
/// the nearest non-negative point with that sum.
fn simplex_level(points: &[f64], mass: f64) -> f64 {
    let mut sorted = points.to_vec();
    sorted.sort_by(|a, b| b.total_cmp(a));
    let (mut sum, mut level) = (0.0, f64::MIN);
    for (count, point) in (1..).zip(sorted) {
        sum += point;
        level = level.max((sum - mass) / f64::from(count));
    }
    level
}
