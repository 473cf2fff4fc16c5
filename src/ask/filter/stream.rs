//! Many rows, each a step of its sequence.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use valpd_circuits::cases::Steps;
use valpd_circuits::time::Belief;
use valpd_circuits::{Result, cancel};

use super::Filter;
use super::answer::{FilteredRow, Scope};
use super::tracker::{Sequence, Tracker};
use crate::ask::refused::Refusals;
use crate::monitor::Monitor;

/// The marginals that wait to be handed over, about.
const BATCH_NUMBERS: usize = 1 << 16;

pub type Take<'a> = dyn FnMut(&Scope, Vec<FilteredRow>) -> Result<ControlFlow<()>> + 'a;

/// What smoothing keeps of a step.
struct Taken {
    /// Its place among the rows.
    at: usize,
    before: Belief,
    findings: Vec<f64>,
}

struct Track {
    name: Arc<str>,
    sequence: Sequence,
    taken: Vec<Taken>,
}

fn smooth(tracker: &mut Tracker, track: Track, rows: &mut [FilteredRow]) -> Result<()> {
    let mut future = tracker.filter.end();
    for Taken {
        at,
        before,
        findings,
    } in track.taken.into_iter().rev()
    {
        cancel::check()?;
        let marginals = tracker.filter.back(&before, &findings, &mut future)?;
        if let Ok(answer) = &mut rows[at].answer {
            answer.marginals = marginals;
        }
    }
    Ok(())
}

pub fn answer(
    request: &Filter,
    mut tracker: Tracker,
    steps: Steps<'_>,
    monitor: &Monitor,
    take: &mut Take<'_>,
) -> Result<Refusals> {
    let size = (BATCH_NUMBERS / tracker.findings.len()).max(1);
    let has_names = request.case_options.sequence.is_some();
    let (mut tracks, mut rows) = (HashMap::<Arc<str>, Track>::new(), Vec::new());
    let mut refused = Refusals::default();
    let read = steps.each(&mut |warnings| monitor.diagnose(warnings), &mut |step| {
        cancel::check()?;
        let is_malformed = step.findings.is_err();
        let (sequence, answer) = match (step.sequence, step.findings) {
            (None, Err(error)) => (None, Err(error)),
            (name, findings) => {
                let name = name.unwrap_or_default();
                if !tracks.contains_key(name) {
                    let (name, sequence) = (Arc::from(name), tracker.start());
                    tracks.insert(
                        Arc::clone(&name),
                        Track {
                            name,
                            sequence,
                            taken: Vec::new(),
                        },
                    );
                }
                let track = tracks.get_mut(name).expect("it was just put there");
                let before = request.smooth.then(|| track.sequence.belief.clone());
                let answer = tracker.step(&mut track.sequence, findings)?;
                if let Some(before) = before {
                    let (at, findings) = (rows.len(), tracker.findings.clone());
                    track.taken.push(Taken {
                        at,
                        before,
                        findings,
                    });
                }
                (has_names.then(|| track.name.clone()), answer)
            }
        };
        match &answer {
            Err(error) if is_malformed => refused.add_malformed(step.row, error),
            Err(error) => refused.add(step.row, error)?,
            Ok(_) => {}
        }
        rows.push(FilteredRow {
            row: step.row,
            sequence,
            answer,
        });
        let is_due = !request.smooth && rows.len() >= size;
        Ok(!is_due || take(&tracker.scope, std::mem::take(&mut rows))?.is_continue())
    });
    if request.smooth {
        read.clone()?;
        for track in tracks.into_values() {
            smooth(&mut tracker, track, &mut rows)?;
        }
    }
    // The steps before a fault have their answers.
    let mut rows = rows.into_iter();
    while rows.len() > 0 && take(&tracker.scope, rows.by_ref().take(size).collect())?.is_continue()
    {
    }
    read.map(|()| refused)
}
