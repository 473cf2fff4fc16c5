//! "Indicators and parameters in, val and pd out": what every query is written against.

use serde::{Deserialize, Serialize};

use crate::circuit::{Output, Semiring};
use crate::network::{Body, Network, VariableId};
use crate::wide::SAFE;
use crate::{Error, Result, Wide};

/// Which derivatives come with val.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outputs {
    /// None.
    Val,
    /// Those by the targets' indicators.
    #[default]
    Indicators,
    /// Those by the parameters too.
    All,
}

/// What a circuit, and so an engine, takes and gives.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Features {
    /// Which derivatives come with val.
    pub outputs: Outputs,
    /// Whether the parameters can be changed; [`Outputs::All`] implies it.
    pub writable: bool,
    /// The variables that can carry evidence; `None` is all.
    pub observable: Option<Vec<VariableId>>,
    /// The variables whose indicators have a pd; `None` is all.
    pub targets: Option<Vec<VariableId>>,
    /// Whether the circuit divides: it gives the targets' posteriors and, with [`Outputs::All`],
    /// gradient sums.
    pub posteriors: bool,
    /// Whether the circuit takes maxima in place of sums, and so gives the most probable
    /// explanation and nothing else.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub mpe: bool,
    /// The observable variables that never lack a finding, in rising order. An engine that relies on
    /// that refuses any other evidence.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub always: Vec<VariableId>,
}

impl Features {
    /// These outputs for every variable, with parameters that are writable only if they must be.
    pub fn new(outputs: Outputs) -> Self {
        Self {
            outputs,
            writable: outputs == Outputs::All,
            ..Self::default()
        }
    }

    /// Whether the parameters can be changed.
    pub fn is_writable(&self) -> bool {
        self.writable || self.outputs == Outputs::All
    }

    /// What the circuit's sums mean.
    pub fn semiring(&self) -> Semiring {
        if self.mpe {
            Semiring::Max
        } else {
            Semiring::Sum
        }
    }

    /// Whether the circuit sums gradients over queries.
    pub fn sums_gradients(&self) -> bool {
        self.posteriors && self.outputs == Outputs::All
    }

    /// Whether this variable can carry evidence.
    pub fn observes(&self, id: VariableId) -> bool {
        self.observable.as_ref().is_none_or(|ids| ids.contains(&id))
    }

    /// Whether this variable never lacks a finding.
    pub fn always_observes(&self, id: VariableId) -> bool {
        self.always.contains(&id)
    }

    /// Whether this variable's indicators have a pd.
    pub fn targets(&self, id: VariableId) -> bool {
        self.outputs != Outputs::Val && self.targets.as_ref().is_none_or(|ids| ids.contains(&id))
    }

    /// Checks that an engine with these features can answer every case.
    ///
    /// # Errors
    /// The batch is another network's, a weight is negative or not finite, or a variable that is
    /// not observable has evidence.
    pub fn check_batch(&self, network: &Network, batch: &Batch) -> Result<()> {
        let width = batch.width;
        if width != network.indicator_count() {
            return Err(Error::new(
                "indicator-count",
                format!(
                    "the cases have {width} indicators and the network has {}",
                    network.indicator_count()
                ),
                "make the batch for this network",
            ));
        }
        let mut allowed = vec![
            if self.observable.is_some() {
                (1.0, 1.0)
            } else {
                (0.0, f64::MAX)
            };
            width
        ];
        for &id in self.observable.iter().flatten() {
            allowed[network.indicator_range(id)].fill((0.0, f64::MAX));
        }
        let (least, most): (Vec<f64>, Vec<f64>) = allowed.into_iter().unzip();
        for case in batch.cases() {
            let verdicts = || {
                (case.iter().zip(&least).zip(&most))
                    .map(|((w, least), most)| (w >= least) & (w <= most))
            };
            // With no early exit, the usual case is checked in vector instructions.
            if verdicts().fold(true, |all, fine| all & fine) {
                continue;
            }
            let indicator = verdicts().take_while(|&fine| fine).count();
            return Err(refuse_weight(network, indicator, case[indicator]));
        }
        Ok(())
    }

    /// Checks that an engine with these features can take these parameters.
    ///
    /// # Errors
    /// The parameters are fixed, their count is wrong, or one is negative or not finite.
    pub fn check_parameters(&self, network: &Network, parameters: &[f64]) -> Result<()> {
        if !self.is_writable() {
            return Err(Error::new(
                "fixed-parameters",
                "the parameters are fixed, and cannot be written",
                "use --parameters writable or --outputs all",
            ));
        }
        let is_sound = parameters.len() == network.parameter_count()
            && parameters
                .iter()
                .all(|value| (0.0..=f64::MAX).contains(value))
            && network.keeps_fixed(parameters);
        if is_sound {
            return Ok(());
        }
        // The network words the refusal; copying it for every sound write would be slow.
        network.with_parameters(parameters).map(drop)
    }
}

fn refuse_weight(network: &Network, indicator: usize, weight: f64) -> Error {
    let (id, state) = network.indicator_owner(indicator);
    let variable = network.variable(id);
    if weight.is_finite() && weight >= 0.0 {
        Error::new(
            "not-observable",
            format!(
                "there is evidence on {:?}, which is not observable",
                variable.name
            ),
            "drop that evidence, or add the variable to --observable",
        )
    } else {
        Error::new(
            "bad-likelihood",
            format!(
                "state {:?} of {:?} has the weight {weight}",
                variable.states[state], variable.name
            ),
            "give weights that are finite and not negative",
        )
    }
}

/// The indicators of some cases: a non-negative weight for every state of every variable.
#[derive(Clone, Debug, PartialEq)]
pub struct Batch {
    width: usize,
    indicators: Vec<f64>,
}

impl Batch {
    /// No cases yet.
    pub fn new(network: &Network) -> Self {
        Self {
            width: network.indicator_count(),
            indicators: Vec::new(),
        }
    }

    /// How many cases to run at once from a stream: enough to be quick, and a million numbers or so.
    pub fn usual_size(network: &Network) -> usize {
        ((1 << 20) / (network.indicator_count() + network.parameter_count())).clamp(16, 2048)
    }

    /// Adds a case with no evidence, and returns its indicators to be changed.
    pub fn push_unobserved(&mut self) -> &mut [f64] {
        let start = self.indicators.len();
        self.indicators.resize(start + self.width, 1.0);
        &mut self.indicators[start..]
    }

    /// Adds a case.
    pub fn push(&mut self, indicators: &[f64]) {
        self.push_unobserved().copy_from_slice(indicators);
    }

    /// Removes every case.
    pub fn clear(&mut self) {
        self.indicators.clear();
    }

    /// The number of cases.
    pub fn len(&self) -> usize {
        self.indicators.len() / self.width
    }

    /// Whether there is no case.
    pub fn is_empty(&self) -> bool {
        self.indicators.is_empty()
    }

    /// One case's indicators.
    pub fn case(&self, case: usize) -> &[f64] {
        self.span(case..case + 1)
    }

    /// The indicators of some cases, one after another.
    pub(crate) fn span(&self, cases: std::ops::Range<usize>) -> &[f64] {
        &self.indicators[cases.start * self.width..cases.end * self.width]
    }

    /// Each case's indicators.
    pub fn cases(&self) -> std::slice::ChunksExact<'_, f64> {
        self.indicators.chunks_exact(self.width)
    }
}

/// The outputs for each case of a [`Batch`]. An output that the engine lacks must not be read.
#[derive(Clone, Debug)]
pub struct Answers {
    parameters_start: usize,
    posteriors_start: usize,
    width: usize,
    values: Vec<f64>,
    /// The power of two that scales each value; empty until one does not fit an `f64`.
    exponents: Vec<i64>,
    out_of_range: Vec<bool>,
}

impl PartialEq for Answers {
    fn eq(&self, other: &Self) -> bool {
        let layout = |of: &Self| (of.parameters_start, of.posteriors_start, of.width);
        layout(self) == layout(other)
            && self.out_of_range == other.out_of_range
            && (0..self.values.len()).all(|position| self.at(position) == other.at(position))
    }
}

impl Answers {
    /// Zeros for `cases` cases.
    pub fn new(network: &Network, features: &Features, cases: usize) -> Self {
        let count_if = |wanted: bool, count: usize| if wanted { count } else { 0 };
        let parameters_start =
            1 + count_if(features.outputs != Outputs::Val, network.indicator_count());
        let posteriors_start = parameters_start
            + count_if(features.outputs == Outputs::All, network.parameter_count());
        let width = posteriors_start + count_if(features.posteriors, network.indicator_count());
        Self {
            parameters_start,
            posteriors_start,
            width,
            values: vec![0.0; width * cases],
            exponents: Vec::new(),
            out_of_range: vec![false; cases],
        }
    }

    /// An output's place in each case's row.
    #[inline]
    pub(crate) fn column(&self, output: Output) -> usize {
        let (start, index, end) = match output {
            Output::Val => (0, 0, 1),
            Output::PdIndicator(index) => (1, index, self.parameters_start),
            Output::PdParameter(index) => (self.parameters_start, index, self.posteriors_start),
            Output::Posterior(index) => (self.posteriors_start, index, self.width),
            Output::GradientSum(index) => (0, index, 0),
        };
        assert!(
            start + (index as usize) < end,
            "these answers do not hold {output:?}"
        );
        start + index as usize
    }

    /// Every case's row and the rows' width, to be filled before anything else is stored.
    pub(crate) fn plain_rows(&mut self) -> (&mut [f64], usize) {
        debug_assert!(self.exponents.is_empty());
        (&mut self.values, self.width)
    }

    #[inline]
    fn at(&self, position: usize) -> Wide {
        Wide::new(
            self.values[position],
            self.exponents.get(position).copied().unwrap_or(0),
        )
    }

    /// The number of cases.
    pub fn len(&self) -> usize {
        self.out_of_range.len()
    }

    /// Whether there is no case.
    pub fn is_empty(&self) -> bool {
        self.out_of_range.is_empty()
    }

    /// One output of one case.
    #[inline]
    pub fn get(&self, case: usize, output: Output) -> Wide {
        self.at(case * self.width + self.column(output))
    }

    /// Writes each indicator's posterior in one case, given the case's own `indicators`. It is 0
    /// for a variable that is no target and in an impossible case, and may be 0 where it is below
    /// 1e-160. Needs pd of the indicators.
    pub fn write_marginals(&self, case: usize, indicators: &[f64], marginals: &mut [f64]) {
        let start = case * self.width + self.column(Output::PdIndicator(0));
        let (val, pds) = (
            self.get(case, Output::Val),
            start..case * self.width + self.parameters_start,
        );
        let slots = marginals.iter_mut().zip(indicators);
        if val.is_zero() {
            slots.for_each(|(marginal, _)| *marginal = 0.0);
        } else if self.exponents.is_empty() && SAFE.contains(&val.to_f64()) {
            let val = val.to_f64();
            slots
                .zip(&self.values[pds])
                .for_each(|((marginal, weight), pd)| *marginal = weight * pd / val);
        } else {
            for ((marginal, &weight), pd) in slots.zip(pds) {
                *marginal = (Wide::from(weight) * self.at(pd) / val).to_f64();
            }
        }
    }

    /// Stores one output of one case.
    #[inline]
    pub fn set(&mut self, case: usize, output: Output, value: Wide) {
        let position = case * self.width + self.column(output);
        if self.exponents.is_empty() {
            if value.fits_f64() {
                self.values[position] = value.to_f64();
                return;
            }
            self.exponents = vec![0; self.values.len()];
        }
        (self.values[position], self.exponents[position]) = value.parts();
    }

    /// Whether a number left the engine's range, so that this case's outputs cannot be trusted.
    pub fn is_out_of_range(&self, case: usize) -> bool {
        self.out_of_range[case]
    }

    /// Raises a case's range flag.
    pub fn flag_out_of_range(&mut self, case: usize) {
        self.out_of_range[case] = true;
    }
}

/// What learning needs from one batch.
#[derive(Clone, Debug, PartialEq)]
pub struct GradientSums {
    /// Each case's val.
    pub vals: Vec<Wide>,
    /// For each parameter, pd over val, summed over the cases whose val is not 0.
    pub gradients: Vec<Wide>,
    /// Whether a number left the engine's range, so that none of this can be trusted.
    pub out_of_range: bool,
}

/// Handing a number to an engine, or back, takes about as long as this many multiply-adds.
pub(crate) const WORK_OF_A_NUMBER: f64 = 32.0;

/// Runs the two passes: in software, in simulation or on a board.
pub trait Engine {
    /// The network, with the parameters that the engine started with.
    fn network(&self) -> &Network;

    /// What the engine takes and gives.
    fn features(&self) -> &Features;

    /// The most that any val, pd or posterior is off by, relatively, unless its range flag is up.
    fn error_bound(&self) -> f64;

    /// About how many multiply-adds take as long as one case. It sets the limits of long queries.
    #[doc(hidden)]
    fn work(&self) -> f64 {
        let network = self.network();
        let size = match network.body() {
            Body::Compiled(nodes) => nodes.len(),
            _ => network.parameter_count(),
        };
        // A core is simulated, or behind a slow link.
        8.0 * WORK_OF_A_NUMBER * (network.indicator_count() + size) as f64
    }

    /// Replaces every parameter. Rows need not sum to 1: clamped runs rely on that.
    ///
    /// # Errors
    /// The parameters are fixed, or the engine failed.
    fn set_parameters(&mut self, parameters: &[f64]) -> Result<()>;

    /// Answers each case.
    ///
    /// # Errors
    /// A case has evidence on a variable that is not observable, or the engine failed.
    fn run(&mut self, batch: &Batch) -> Result<Answers>;

    /// Sums the derivatives of ln val by the parameters. Needs [`Outputs::All`].
    ///
    /// # Errors
    /// As [`Self::run`].
    fn sum_gradients(&mut self, batch: &Batch) -> Result<GradientSums> {
        let answers = self.run(batch)?;
        Ok(GradientSums::of(&answers))
    }
}

impl GradientSums {
    /// Divides and sums in software.
    pub fn of(answers: &Answers) -> Self {
        let vals: Vec<Wide> = (0..answers.len())
            .map(|case| answers.get(case, Output::Val))
            .collect();
        let mut gradients = vec![Wide::ZERO; answers.posteriors_start - answers.parameters_start];
        for (case, &val) in vals.iter().enumerate().filter(|(_, val)| !val.is_zero()) {
            for (parameter, sum) in (0..).zip(&mut gradients) {
                *sum += answers.get(case, Output::PdParameter(parameter)) / val;
            }
        }
        Self {
            vals,
            gradients,
            out_of_range: answers.out_of_range.contains(&true),
        }
    }
}
