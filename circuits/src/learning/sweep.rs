//! One sweep over the cases, in memory that does not depend on their number.

use super::cases::Cases;
use super::coverage::Coverage;
use super::sharing::Sharing;
use super::smoother::Smoother;
use crate::engine::{Engine, GradientSums};
use crate::network::Network;
use crate::queries::needs;
use crate::{Error, Fault, Result, Wide, cancel};

const MOST_ROWS_LISTED: usize = 1000;

/// How far [`learn`](super::learn) has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The log-likelihood at the start and after each finished step.
    pub log_likelihood: &'a [f64],
    /// The cases read so far in the current sweep.
    pub cases: u64,
}

/// What the cases say about one set of parameters.
pub(super) struct Sweep {
    pub parameters: Vec<f64>,
    /// Of the log-likelihood, by each parameter.
    pub gradients: Vec<Wide>,
    pub log_likelihood: f64,
    pub cases: u64,
    /// The sum of the cases' counts.
    pub total_weight: f64,
    pub impossible_cases: u64,
    impossible_rows: Vec<u64>,
}

impl Sweep {
    /// The expected number of cases that a parameter's family instantiation holds in.
    pub fn count(&self, parameter: usize) -> Wide {
        Wide::from(self.parameters[parameter]) * self.gradients[parameter]
    }

    /// Adds some cases, each of which occurs `weight` times.
    fn add(&mut self, sums: &GradientSums, rows: &[u64], weight: f64) {
        for (total, &sum) in self.gradients.iter_mut().zip(&sums.gradients) {
            *total += sum * weight.into();
        }
        for (val, &row) in sums.vals.iter().zip(rows) {
            match val.is_zero() {
                true => self.leave_out(row),
                false => self.log_likelihood += weight * val.ln(),
            }
        }
        self.cases += sums.vals.len() as u64;
        self.total_weight += weight * sums.vals.len() as f64;
    }

    /// Notes a case of probability zero.
    pub fn leave_out(&mut self, row: u64) {
        self.impossible_cases += 1;
        if self.impossible_rows.len() < MOST_ROWS_LISTED {
            self.impossible_rows.push(row);
        }
    }
}

/// What is swept, with what runs it.
pub(super) enum Data<'a> {
    Cases(&'a mut dyn Engine, &'a mut dyn Cases),
    Sequences(Box<Smoother<'a>>),
}

/// Sweeps the cases, and keeps the record of the sweeps that became steps.
pub(super) struct Sweeper<'a> {
    data: Data<'a>,
    pub sharing: Sharing,
    progress: &'a mut dyn FnMut(Progress<'_>),
    history: Vec<f64>,
    case_count: Option<u64>,
    left_out: (u64, Vec<u64>),
    /// Whole after the first sweep.
    pub coverage: Coverage,
}

impl<'a> Sweeper<'a> {
    pub fn new(
        network: &Network,
        sharing: Sharing,
        data: Data<'a>,
        progress: &'a mut dyn FnMut(Progress<'_>),
    ) -> Self {
        let mut coverage = Coverage::new(network);
        if let Data::Sequences(smoother) = &data {
            smoother.sequences.cover(&sharing.instances, &mut coverage);
        }
        Self {
            coverage,
            data,
            sharing,
            progress,
            history: Vec::new(),
            case_count: None,
            left_out: (0, Vec::new()),
        }
    }

    pub fn accept(&mut self, sweep: &Sweep) {
        self.history.push(sweep.log_likelihood);
        (self.progress)(Progress {
            log_likelihood: &self.history,
            cases: 0,
        });
        if sweep.impossible_cases > self.left_out.0 {
            self.left_out = (sweep.impossible_cases, sweep.impossible_rows.clone());
        }
    }

    /// Ends a run. It gives the log-likelihood of each accepted sweep, and the most cases that one
    /// found impossible, with their first rows.
    pub fn finish(&mut self) -> (Vec<f64>, (u64, Vec<u64>)) {
        (
            std::mem::take(&mut self.history),
            std::mem::take(&mut self.left_out),
        )
    }

    pub fn sweep(&mut self, mut parameters: Vec<f64>) -> Result<Sweep> {
        self.sharing.spread(&mut parameters);
        let mut sweep = Sweep {
            gradients: vec![Wide::ZERO; parameters.len()],
            parameters,
            log_likelihood: 0.0,
            cases: 0,
            total_weight: 0.0,
            impossible_cases: 0,
            impossible_rows: Vec::new(),
        };
        let log_likelihood = &self.history[..];
        let mut tell = |cases| {
            (self.progress)(Progress {
                log_likelihood,
                cases,
            })
        };
        match &mut self.data {
            Data::Sequences(smoother) => smoother.sweep(&mut sweep, &mut tell)?,
            Data::Cases(engine, cases) => {
                engine.set_parameters(&sweep.parameters)?;
                cases.for_each_weighted_batch(&mut |batch, rows, weight| {
                    cancel::check()?;
                    if self.case_count.is_none() {
                        self.coverage.add(engine.network(), batch);
                    }
                    let sums = engine.sum_gradients(batch)?;
                    if sums.out_of_range {
                        return Err(out_of_range(log_likelihood.len()));
                    }
                    sweep.add(&sums, rows, weight);
                    tell(sweep.cases);
                    Ok(())
                })?;
            }
        }
        self.sharing.pool(&mut sweep.gradients);
        sweep.impossible_rows.sort_unstable();
        check(&sweep, *self.case_count.get_or_insert(sweep.cases))?;
        Ok(sweep)
    }
}

fn out_of_range(steps: usize) -> Error {
    if steps == 0 {
        return needs::out_of_range("before the first step", "use --engine reference");
    }
    let other_remedy = format!(
        "keep parameters away from 0 with --prior 1, or stop at --iterations {}",
        steps - 1
    );
    needs::out_of_range(&format!("in step {steps}"), &other_remedy)
}

fn check(sweep: &Sweep, first_count: u64) -> Result<()> {
    if sweep.cases != first_count {
        return Err(Error::new(
            "cases-changed",
            format!("there were {first_count} cases, and then {}", sweep.cases),
            "leave the case file alone while learning runs",
        ));
    }
    if sweep.cases == 0 {
        let remedy = "give a file with a header and at least one row, whose count is not 0";
        return Err(Error::new("no-cases", "there are no cases", remedy));
    }
    if sweep.impossible_cases == sweep.cases {
        let row = sweep.impossible_rows[0];
        return Err(Error::of(
            Fault::ImpossibleEvidence,
            format!("every case has probability zero, from row {row} on"),
            "start from a network with no zeros where the cases need a probability",
        ));
    }
    Ok(())
}
