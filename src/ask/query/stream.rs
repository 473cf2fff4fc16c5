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

/// Answers each case under its own findings and those in `common`.
pub fn answer(
    mut session: Session,
    common: &Evidence,
    cases: &Cases,
    options: &CaseOptions,
    monitor: &Monitor,
    take: &mut dyn FnMut(Vec<CaseAnswer>) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let network = &session.scope.network.clone();
    let mut refused = Refusals::default();
    let mut answer_batch = |batch: &Batch, rows: &[u64], refused: &mut Refusals| -> Result<_> {
        cancel::check()?;
        let cases = batch.cases().map(|case| common.and(case)).collect();
        let mut answers = Vec::with_capacity(rows.len());
        for (answer, &row) in session.answer_each(cases)?.into_iter().zip(rows) {
            if let Err(error) = &answer {
                refused.add(row, error)?;
            }
            answers.push(CaseAnswer { row, answer });
        }
        Ok(answers)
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
                let answers = match read {
                    Ok(()) if rows.is_empty() => break,
                    Ok(()) => answer_batch(&batch, &rows, &mut refused)?,
                    Err(error) => {
                        cancel::check()?;
                        let row = reader.skip_bad_row().ok_or_else(|| error.clone())?;
                        refused.add_malformed(row, &error);
                        vec![CaseAnswer {
                            row,
                            answer: Err(error),
                        }]
                    }
                };
                if take(answers)?.is_break() {
                    break;
                }
            }
        }
        _ => {
            let mut flow = ControlFlow::Continue(());
            cases.visit_in_order(network, options, monitor, &mut |batch, rows| {
                if flow.is_continue() {
                    flow = take(answer_batch(batch, rows, &mut refused)?)?;
                }
                Ok(())
            })?;
        }
    }
    refused.conclude(monitor)
}
