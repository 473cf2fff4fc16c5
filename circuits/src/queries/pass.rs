//! One run of both passes, with the checks that every query wants.

use super::{Bounded, needs};
use crate::circuit::Output;
use crate::engine::{Answers, Batch, Engine, Outputs};
use crate::evidence::Evidence;
use crate::network::{Network, VariableId};
use crate::{Error, Fault, Result, Wide};

/// A polynomial's value and first derivatives under some evidence.
#[derive(Clone, Debug)]
pub struct Pass {
    pub(super) evidence: Evidence,
    pub(super) val: Wide,
    pub(super) pd_indicators: Vec<Wide>,
    pub(super) pd_parameters: Vec<Wide>,
    /// Empty unless the engine divides.
    pub(super) posteriors: Vec<Wide>,
    error_bound: f64,
}

impl Pass {
    /// The evidence that it was run on.
    pub fn evidence(&self) -> &Evidence {
        &self.evidence
    }

    /// The value: Pr(e), or Z(e) for a Markov network.
    pub fn val(&self) -> Wide {
        self.val
    }

    /// The derivative by each indicator; 0 for a variable that is no target, and empty with
    /// [`Outputs::Val`].
    pub fn pd_indicators(&self) -> &[Wide] {
        &self.pd_indicators
    }

    /// The derivative by each parameter; empty without [`Outputs::All`].
    pub fn pd_parameters(&self) -> &[Wide] {
        &self.pd_parameters
    }

    /// Pr(x, e) for each state x of a target.
    pub(super) fn joint(
        &self,
        network: &Network,
        id: VariableId,
    ) -> impl Iterator<Item = Wide> + Clone {
        let pds = &self.pd_indicators[network.indicator_range(id)];
        let weights = self.evidence.weights(network, id);
        pds.iter().zip(weights).map(|(&pd, &w)| pd * Wide::from(w))
    }

    /// One of this run's outputs, with the engine's error.
    pub(super) fn bounded(&self, output: Wide) -> Bounded {
        Bounded::new(output, self.error_bound + f64::EPSILON)
    }

    pub(super) fn bounded_pd_parameters(&self) -> Vec<Bounded> {
        let pds = self.pd_parameters.iter();
        pds.map(|&pd| self.bounded(pd)).collect()
    }

    fn read(engine: &dyn Engine, answers: &Answers, case: usize, evidence: Evidence) -> Self {
        let (network, features) = (engine.network(), engine.features());
        let read_if = |wanted: bool, count: usize, output: fn(u32) -> Output| {
            let indices = 0..if wanted { count as u32 } else { 0 };
            indices.map(|i| answers.get(case, output(i))).collect()
        };
        let (indicators, parameters) = (network.indicator_count(), network.parameter_count());
        let outputs = features.outputs;
        Self {
            evidence,
            val: answers.get(case, Output::Val),
            pd_indicators: read_if(outputs != Outputs::Val, indicators, Output::PdIndicator),
            pd_parameters: read_if(outputs == Outputs::All, parameters, Output::PdParameter),
            posteriors: read_if(features.posteriors, indicators, Output::Posterior),
            error_bound: engine.error_bound(),
        }
    }

    /// Undoes [`shift_likelihoods`] for one variable.
    fn unshift(&mut self, network: &Network, id: VariableId, shift: i64) {
        let (factor, own) = (Wide::new(1.0, shift), network.indicator_range(id));
        let indicators = self.pd_indicators.iter_mut().enumerate();
        let others = indicators.filter_map(|(i, pd)| (!own.contains(&i)).then_some(pd));
        for output in others.chain(&mut self.pd_parameters).chain([&mut self.val]) {
            *output = *output * factor;
        }
    }
}

/// Scales each likelihood by a power of two, which is exact, to bring its largest weight into
/// (1/2, 1], where a design's range was sized for it. Returns the exponents taken out.
fn shift_likelihoods(network: &Network, case: &mut [f64]) -> Vec<(VariableId, i64)> {
    let mut shifts = Vec::new();
    if case.iter().all(|&weight| weight == 0.0 || weight == 1.0) {
        return shifts;
    }
    for id in network.ids() {
        let weights = &mut case[network.indicator_range(id)];
        let largest = weights.iter().copied().fold(0.0, f64::max);
        let (significand, exponent) = Wide::from(largest).parts();
        let shift = exponent + i64::from(significand > 1.0);
        if shift != 0 && weights.iter().all(|&w| Wide::new(w, -shift).fits_f64()) {
            for weight in weights {
                *weight = Wide::new(*weight, -shift).to_f64();
            }
            shifts.push((id, shift));
        }
    }
    shifts
}

/// Runs the cases as one batch. A case that raised the range flag is an error.
fn run_each(engine: &mut dyn Engine, cases: Vec<Evidence>) -> Result<Vec<Result<Pass>>> {
    needs::require_sums(engine.features())?;
    run_in_any_semiring(engine, cases)
}

/// Likewise, on an engine that may take maxima.
pub(super) fn run_in_any_semiring(
    engine: &mut dyn Engine,
    cases: Vec<Evidence>,
) -> Result<Vec<Result<Pass>>> {
    let network = engine.network();
    let mut batch = Batch::new(network);
    let mut shifts = Vec::with_capacity(cases.len());
    for evidence in &cases {
        let case = batch.push_unobserved();
        case.copy_from_slice(evidence.indicators());
        shifts.push(shift_likelihoods(network, case));
    }
    let answers = engine.run(&batch)?;
    let read = |(case, evidence)| {
        if answers.is_out_of_range(case) {
            let other_remedy = "use --engine reference";
            return Err(needs::out_of_range("under this evidence", other_remedy));
        }
        let mut pass = Pass::read(engine, &answers, case, evidence);
        for &(id, shift) in &shifts[case] {
            pass.unshift(engine.network(), id, shift);
        }
        Ok(pass)
    };
    Ok(cases.into_iter().enumerate().map(read).collect())
}

/// Runs cases whose val may be 0.
pub(super) fn run_all(engine: &mut dyn Engine, cases: Vec<Evidence>) -> Result<Vec<Pass>> {
    run_each(engine, cases)?.into_iter().collect()
}

/// Runs one case, whose val may be 0.
pub(super) fn run(engine: &mut dyn Engine, evidence: &Evidence) -> Result<Pass> {
    run_each(engine, vec![evidence.clone()])?.remove(0)
}

/// Runs both passes.
///
/// # Errors
/// The evidence has probability zero (the error names findings that cannot hold together) or is
/// on a variable that is not observable, a number left the engine's range, or the engine failed.
pub fn evaluate(engine: &mut dyn Engine, evidence: &Evidence) -> Result<Pass> {
    let pass = run(engine, evidence)?;
    if pass.val.is_zero() {
        return Err(explain_impossible(engine, evidence));
    }
    Ok(pass)
}

/// Runs the cases as one batch. One that has probability zero (code `impossible-evidence`) or
/// left the engine's range (`out-of-range`) gets an error of its own.
///
/// # Errors
/// A case has evidence on a variable that is not observable, or the engine failed.
pub fn evaluate_each(engine: &mut dyn Engine, cases: Vec<Evidence>) -> Result<Vec<Result<Pass>>> {
    let results = run_each(engine, cases)?;
    let refuse_zero = |pass: Pass| {
        if pass.val.is_zero() {
            return Err(impossible(engine.network(), &pass.evidence));
        }
        Ok(pass)
    };
    let results = results.into_iter();
    Ok(results.map(|result| result.and_then(refuse_zero)).collect())
}

pub(crate) fn impossible(network: &Network, evidence: &Evidence) -> Error {
    let findings = evidence.findings(network);
    let (culprits, remedy) = if findings.is_empty() {
        let culprits = "the model gives every joint state a weight of 0";
        (culprits.to_owned(), "check the model's tables")
    } else {
        (
            findings.join(", "),
            "remove or correct one of these findings, or check the zeros in the model's tables",
        )
    };
    let cause = format!("the evidence has probability zero ({culprits})");
    Error::of(Fault::ImpossibleEvidence, cause, remedy)
}

/// Refuses evidence of probability zero, naming only findings that the contradiction needs.
/// It drops findings in groups of halving size, so a few culprits among many cost few runs.
pub(super) fn explain_impossible(engine: &mut dyn Engine, evidence: &Evidence) -> Error {
    let mut culprits = evidence.clone();
    let mut group_size = culprits.variables(engine.network()).len();
    while group_size > 0 {
        for group in culprits.variables(engine.network()).chunks(group_size) {
            let mut fewer = culprits.clone();
            for &id in group {
                fewer.retract(engine.network(), id);
            }
            if run(engine, &fewer).is_ok_and(|pass| pass.val.is_zero()) {
                culprits = fewer;
            }
        }
        group_size /= 2;
    }
    impossible(engine.network(), &culprits)
}
