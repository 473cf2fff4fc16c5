//! How a posterior moves with the parameters (Theorem 4).
//!
//! With A = Pr(y, e) and B = Pr(not y, e), the derivative of A / (A + B) is
//! (A'B - AB') / (A + B)². That equals the paper's form, and cancels less when Pr(y | e) is near 1.

use super::bounded::sums_of_others;
use super::clamp::{one_hot, restoring_parameters, run_with_table, split_by_states};
use super::tables::{means_of_rest, rows, shares_of_rest};
use super::{Bounded, Pass, Row, needs, require_outputs};
use crate::engine::{Engine, Outputs};
use crate::evidence::Evidence;
use crate::network::{Network, VariableId};
use crate::{Error, Result};

const PURPOSE: &str = "sensitivity analysis";

/// How far from 0 the coefficients of a meta parameter may sum, as a share of the largest.
const COEFFICIENT_SUM_TOLERANCE: f64 = 1e-6;

/// The derivatives of one quantity by every parameter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Slopes {
    /// When that parameter alone moves.
    pub partial: Vec<Bounded>,
    /// When the rest of its row scales in proportion, or evenly if the rest is all 0. The entry
    /// of a one-state variable cannot move, and has 0.
    pub covarying: Vec<Bounded>,
}

impl Slopes {
    pub(super) fn new(network: &Network, partial: Vec<Bounded>) -> Self {
        let parameters = network.parameters();
        let mut covarying = vec![Bounded::default(); partial.len()];
        for row in rows(network).filter(|row| row.len() > 1) {
            let means = means_of_rest(&parameters[row.clone()], &partial[row.clone()]);
            for (parameter, mean) in row.zip(means) {
                covarying[parameter] = partial[parameter] - mean;
            }
        }
        Self { partial, covarying }
    }
}

/// One posterior, and its derivatives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sensitivity {
    /// Pr(y | e).
    pub probability: Bounded,
    /// Its derivatives.
    pub slopes: Slopes,
}

fn quotient_slope([a, b]: [Bounded; 2], [slope_a, slope_b]: [Bounded; 2]) -> Bounded {
    (slope_a * b - a * slope_b) / ((a + b) * (a + b))
}

/// The derivatives of Pr(y | e) by every parameter, in two runs.
///
/// # Errors
/// The model has no conditional tables or the engine no pd of them, the target is observed, the
/// evidence has probability zero, or a run failed.
pub fn sensitivity(
    engine: &mut dyn Engine,
    evidence: &Evidence,
    target: VariableId,
    state: usize,
) -> Result<Sensitivity> {
    needs::table_derivatives(engine, PURPOSE)?;
    needs::no_decision(engine.network(), target)?;
    let parts = split_by_states(engine, evidence, target, &[state])?;
    let parts = [&parts[0], &parts[1]];
    let [a, b] = parts.map(|part| part.bounded(part.val));
    let partial = (0..engine.network().parameter_count())
        .map(|i| quotient_slope([a, b], parts.map(|p| p.bounded(p.pd_parameters[i]))))
        .collect();
    Ok(Sensitivity {
        probability: a / (a + b),
        slopes: Slopes::new(engine.network(), partial),
    })
}

/// A way to move one row: each entry changes by its coefficient times a common step.
#[derive(Clone, Debug, PartialEq)]
pub struct Direction {
    row: Row,
    coefficients: Vec<f64>,
}

impl Direction {
    /// One entry moves alone.
    pub fn partial(row: &Row, state: usize) -> Self {
        Self {
            row: row.clone(),
            coefficients: one_hot(row.parameters.len(), state),
        }
    }

    /// One entry moves, and the rest of its row as in [`Slopes::covarying`].
    pub fn covarying(network: &Network, row: &Row, state: usize) -> Self {
        let shares = shares_of_rest(row.values(network), state);
        let mut coefficients: Vec<f64> = shares.iter().map(|share| -share).collect();
        coefficients[state] = f64::from(shares.len() > 1);
        Self {
            row: row.clone(),
            coefficients,
        }
    }

    /// The paper's meta parameter: entry x is `coefficients[x]` times it, plus a constant.
    ///
    /// # Errors
    /// There is not one finite coefficient for each state, or they do not sum to 0.
    pub fn meta(row: &Row, coefficients: &[f64]) -> Result<Self> {
        let count = row.parameters.len();
        let sum: f64 = coefficients.iter().sum();
        let cause = if coefficients.len() != count {
            format!(
                "there are {} coefficients for {count} states",
                coefficients.len()
            )
        } else if !sum.is_finite() || sum.abs() > COEFFICIENT_SUM_TOLERANCE * largest(coefficients)
        {
            format!("the coefficients sum to {sum}, so the row would stop summing to 1")
        } else {
            return Ok(Self {
                row: row.clone(),
                coefficients: coefficients.to_vec(),
            });
        };
        let remedy = "give one number for each state, such that they sum to 0";
        Err(Error::new("bad-coefficients", cause, remedy))
    }

    /// The derivative of Pr(y, e) along this direction, for every indicator of a target. An
    /// engine has no negative numbers, so the rising and the falling entries take a run each.
    fn joint_slopes(&self, engine: &mut dyn Engine, evidence: &Evidence) -> Result<Vec<Bounded>> {
        let block = engine.network().block_of(self.row.parameters.start);
        let first = self.row.parameters.start - block.start;
        let mut slopes = vec![Bounded::default(); engine.network().indicator_count()];
        let scale = largest(&self.coefficients);
        for signed_scale in [scale, -scale] {
            let mut table = vec![0.0; block.len()];
            for (entry, &coefficient) in table[first..].iter_mut().zip(&self.coefficients) {
                if coefficient / signed_scale > 0.0 {
                    *entry = coefficient / signed_scale;
                }
            }
            if table.iter().any(|&entry| entry > 0.0) {
                let run = run_with_table(engine, evidence, block.clone(), &table)?;
                for (slope, joint) in slopes.iter_mut().zip(joints(engine.network(), &run)) {
                    *slope = *slope + joint * Bounded::exact(signed_scale);
                }
            }
        }
        Ok(slopes)
    }
}

fn largest(numbers: &[f64]) -> f64 {
    numbers.iter().fold(0.0, |most, x| x.abs().max(most))
}

/// Pr(y, e) for every indicator.
fn joints(network: &Network, pass: &Pass) -> Vec<Bounded> {
    let joints = network.ids().flat_map(|id| pass.joint(network, id));
    joints.map(|joint| pass.bounded(joint)).collect()
}

/// The derivative of every posterior along one direction, in at most two more runs. The result is
/// in the order of the indicators, with zeros for a variable that is no target. `pass` is from
/// [`super::evaluate`].
///
/// # Errors
/// The engine's parameters are fixed or it gives no pd, or a run failed.
pub fn sensitivity_of_targets(
    engine: &mut dyn Engine,
    pass: &Pass,
    direction: &Direction,
) -> Result<Vec<Bounded>> {
    require_outputs(engine, Outputs::Indicators, PURPOSE)?;
    needs::writable(engine, PURPOSE)?;
    let slopes = restoring_parameters(engine, |e| direction.joint_slopes(e, &pass.evidence))?;
    let network = engine.network();
    let joints = joints(network, pass);
    let mut results = vec![Bounded::default(); joints.len()];
    for id in network.ids().filter(|&id| engine.features().targets(id)) {
        let own = network.indicator_range(id);
        let others = sums_of_others(joints[own.clone()].iter().copied());
        let other_slopes = sums_of_others(slopes[own.clone()].iter().copied());
        for (state, indicator) in own.enumerate() {
            results[indicator] = quotient_slope(
                [joints[indicator], others[state]],
                [slopes[indicator], other_slopes[state]],
            );
        }
    }
    Ok(results)
}
