//! Many cases, answered a batch at a time.

use std::ops::ControlFlow;

use valpd_circuits::cases::{CaseOptions, CaseReader};
use valpd_circuits::engine::Batch;
use valpd_circuits::evidence::Evidence;
use valpd_circuits::{Result, cancel};

use super::answer::CaseAnswer;
use super::session::Session;
use crate::ask::cases::Cases;
use crate::ask::refused::Refusals;
use crate::monitor::Monitor;

type Take<'a> = dyn FnMut(Vec<CaseAnswer>) -> Result<ControlFlow<()>> + 'a;

/// Answers each case under its own findings and those in `common`.
pub fn answer(
    mut session: Session,
    common: &Evidence,
    cases: &Cases,
    options: &CaseOptions,
    monitor: &Monitor,
    take: &mut Take<'_>,
) -> Result<()> {
    let network = &session.answerer.scope.network.clone();
    let at_once = session.answerer.cases_at_once();
    let mut refused = Refusals::default();
    let mut hand_over =
        |batch: &Batch, rows: &[u64], refused: &mut Refusals, take: &mut Take<'_>| -> Result<_> {
            let mut cases = batch.cases().map(|case| common.and(case));
            for rows in rows.chunks(at_once) {
                cancel::check()?;
                let cases = cases.by_ref().take(rows.len()).collect();
                let mut answers = Vec::with_capacity(rows.len());
                for (answer, &row) in session.answer_each(cases)?.into_iter().zip(rows) {
                    if let Err(error) = &answer {
                        refused.add(row, error)?;
                    }
                    answers.push(CaseAnswer { row, answer });
                }
                if take(answers)?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
            Ok(ControlFlow::Continue(()))
        };
    match cases {
        Cases::File(path) => {
            let mut reader = CaseReader::open_with(path, network, options)?;
            let (mut batch, mut rows) = (Batch::new(network), Vec::new());
            let mut warnings_told = 0;
            loop {
                let read = reader.read_batch(Batch::usual_size(network), &mut batch, &mut rows);
                monitor.diagnose(&reader.warnings()[warnings_told..]);
                warnings_told = reader.warnings().len();
                let flow = match read {
                    Ok(()) if rows.is_empty() => break,
                    Ok(()) => hand_over(&batch, &rows, &mut refused, take)?,
                    Err(error) => {
                        cancel::check()?;
                        let row = reader.skip_bad_row().ok_or_else(|| error.clone())?;
                        refused.add_malformed(row, &error);
                        take(vec![CaseAnswer {
                            row,
                            answer: Err(error),
                        }])?
                    }
                };
                if flow.is_break() {
                    break;
                }
            }
        }
        _ => {
            let mut flow = ControlFlow::Continue(());
            cases.visit_in_order(network, options, monitor, &mut |batch, rows| {
                if flow.is_continue() {
                    flow = hand_over(batch, rows, &mut refused, take)?;
                }
                Ok(())
            })?;
        }
    }
    refused.conclude(monitor)
}
