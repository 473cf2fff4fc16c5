//! Many cases' answers as plain numbers, which a data frame can take whole.

use std::ops::Range;

use rayon::prelude::*;
use valpd_circuits::circuit::Output;
use valpd_circuits::engine::Batch;
use valpd_circuits::evidence::Evidence;
use valpd_circuits::network::VariableId;
use valpd_circuits::{Fault, Result, cancel};

use super::Query;
use super::answer::Answer;
use super::session::Session;
use crate::ask::cases::Cases;
use crate::ask::refused::Refusals;
use crate::monitor::{Event, Monitor};

/// Fewer cases do not repay another thread.
const CASES_PER_TASK: usize = 256;
/// A smaller posterior may have lost its digits in plain floats, and takes the long way.
const LEAST_PLAIN_POSTERIOR: f64 = 1e-150;

/// What each case's row of numbers holds. A case with no answer has NaN throughout, but the
/// logarithm of impossible evidence is minus infinity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sheet {
    /// The posterior of each state of each target.
    Posteriors,
    /// The position of each variable's state in the most probable explanation.
    Explanations,
    /// The natural logarithm of Pr(e).
    LnPrEvidence,
}

struct Tabulation {
    session: Session,
    common: Evidence,
    sheet: Sheet,
    /// The indicators of each target.
    targets: Vec<Range<usize>>,
    width: usize,
    refused: Refusals,
}

impl Tabulation {
    /// Fills the rows that plain floats can answer, and gives the other cases.
    fn fill_plainly(&mut self, batch: &Batch, rows: &mut [f64]) -> Result<Vec<usize>> {
        let is_hard = |weight: &f64| *weight == 0.0 || *weight == 1.0;
        let common = self.common.indicators();
        let is_plain = self.sheet != Sheet::Explanations && common.iter().all(is_hard);
        let Some(engine) = self.session.answerer.software().filter(|_| is_plain) else {
            return Ok((0..batch.len()).collect());
        };
        let joined = common.contains(&0.0).then(|| {
            let mut joined = Batch::new(engine.network());
            (batch.cases()).for_each(|case| joined.push(self.common.and(case).indicators()));
            joined
        });
        let batch = joined.as_ref().unwrap_or(batch);
        let answers = engine.run(batch)?;
        let (sheet, targets) = (self.sheet, &self.targets);
        let fill = |marginals: &mut Vec<f64>, case: usize, row: &mut [f64]| {
            let val = answers.get(case, Output::Val);
            if val.is_zero() || answers.is_out_of_range(case) {
                return false;
            }
            if sheet == Sheet::LnPrEvidence {
                row[0] = val.ln();
                return true;
            }
            let weights = batch.case(case);
            answers.write_marginals(case, weights, marginals);
            let mut cells = row.iter_mut();
            for states in targets {
                // Dividing by their sum makes an observed state's posterior exactly 1.
                let total: f64 = marginals[states.clone()].iter().sum();
                for (state, cell) in states.clone().zip(&mut cells) {
                    *cell = marginals[state] / total;
                    let pd = || answers.get(case, Output::PdIndicator(state as u32));
                    if *cell < LEAST_PLAIN_POSTERIOR && weights[state] > 0.0 && !pd().is_zero() {
                        return false;
                    }
                }
            }
            true
        };
        let each = rows.par_chunks_mut(self.width).enumerate();
        let left = each.with_min_len(CASES_PER_TASK).map_init(
            || vec![0.0; common.len()],
            |marginals, (case, row)| (!fill(marginals, case, row)).then_some(case),
        );
        Ok(left.flatten_iter().collect())
    }

    fn numbers(&self, answer: &Answer) -> Vec<f64> {
        match self.sheet {
            Sheet::Posteriors => (self.targets.iter().cloned().flatten())
                .map(|state| answer.marginals[state].to_f64())
                .collect(),
            Sheet::Explanations => (answer.mpe.iter().flat_map(|mpe| &mpe.states))
                .map(|&state| state as f64)
                .collect(),
            Sheet::LnPrEvidence => vec![answer.pass.val().ln()],
        }
    }

    fn answer(&mut self, batch: &Batch, row_numbers: &[u64]) -> Result<Vec<f64>> {
        let mut rows = vec![0.0; batch.len() * self.width];
        let left = self.fill_plainly(batch, &mut rows)?;
        if left.is_empty() {
            return Ok(rows);
        }
        let cases = left.iter().map(|&case| self.common.and(batch.case(case)));
        let answers = self.session.answer_each(cases.collect())?;
        for (case, answer) in left.into_iter().zip(answers) {
            let row = &mut rows[case * self.width..][..self.width];
            match answer {
                Ok(answer) => row.copy_from_slice(&self.numbers(&answer)),
                Err(error) => {
                    self.refused.add(row_numbers[case], &error)?;
                    let is_zero =
                        error.is(Fault::ImpossibleEvidence) && self.sheet == Sheet::LnPrEvidence;
                    row.fill(if is_zero { f64::NEG_INFINITY } else { f64::NAN });
                }
            }
        }
        Ok(rows)
    }
}

impl Query {
    /// Hands `take` the count and the rows of one batch of cases after another, and gives the variables
    /// that the columns are of. Cases with no answer are told of in a warning.
    ///
    /// # Errors
    /// As [`Self::run`]; or a row is malformed.
    #[doc(hidden)]
    pub fn tabulate(
        &self,
        sheet: Sheet,
        cases: &Cases,
        monitor: &Monitor,
        take: &mut dyn FnMut(usize, Vec<f64>),
    ) -> Result<Vec<VariableId>> {
        monitor.during(|| {
            let mut query = self.clone();
            query.extras.mpe = sheet == Sheet::Explanations;
            let (session, common) = query.open(false, monitor)?;
            let network = &session.answerer.scope.network.clone();
            let ids = match sheet {
                Sheet::Posteriors => session.answerer.require_targets()?.to_vec(),
                Sheet::Explanations => network.ids().collect(),
                Sheet::LnPrEvidence => Vec::new(),
            };
            let targets = Vec::from_iter(ids.iter().map(|&id| network.indicator_range(id)));
            let mut work = Tabulation {
                width: match sheet {
                    Sheet::Posteriors => targets.iter().map(Range::len).sum(),
                    Sheet::Explanations => ids.len(),
                    Sheet::LnPrEvidence => 1,
                },
                session,
                common,
                sheet,
                targets,
                refused: Refusals::default(),
            };
            let mut count = 0;
            cases.visit_in_order(network, &self.case_options, monitor, &mut |batch, rows| {
                cancel::check()?;
                take(batch.len(), work.answer(batch, rows)?);
                count += rows.len() as u64;
                monitor.tell(Event::CasesRead(count));
                Ok(())
            })?;
            work.refused.warn(monitor);
            Ok(ids)
        })
    }
}
