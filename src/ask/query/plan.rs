//! A query that is asked again and again with other evidence, and keeps its engine.

use std::sync::{Arc, Mutex, PoisonError};

use valpd_circuits::evidence::Evidence;
use valpd_circuits::network::VariableId;
use valpd_circuits::{Fault, Result};

use super::Query;
use super::answer::Answer;
use super::session::Answerer;
use crate::ask::findings::Findings;
use crate::model::EngineKind;
use crate::monitor::{Event, Monitor};

/// More multiply-adds than this are worth another thread, which can be cancelled.
const MOST_QUICK_WORK: f64 = 2e5;

/// An engine, and what opening it told, which each answer tells again.
struct Kept {
    answerer: Answerer,
    /// The variables with findings that the network was cut down to.
    observable: Option<Vec<VariableId>>,
    events: Vec<Event>,
}

/// It gives the answers of [`Query::run`] bit for bit, and its warnings each time.
pub struct Plan {
    query: Query,
    kept: Option<Kept>,
}

/// A monitor that hears for `outer`, and what it has heard.
fn recording(outer: &Monitor) -> (Monitor, Arc<Mutex<Vec<Event>>>) {
    let (outer, heard) = (outer.clone(), Arc::new(Mutex::new(Vec::new())));
    let record = Arc::clone(&heard);
    let monitor = Monitor::default().on_event(move |event| {
        outer.tell(event.clone());
        (record.lock().unwrap_or_else(PoisonError::into_inner)).push(event);
    });
    (monitor, heard)
}

impl Kept {
    /// The evidence, if it is sound and this engine was opened for such.
    fn read(&self, query: &Query, findings: &Findings, monitor: &Monitor) -> Option<Evidence> {
        let network = &self.answerer.scope.network;
        let evidence = findings.read(network, monitor).ok()?;
        let is_cut_to_findings = query.observable.is_empty() && !query.targets.is_empty();
        (!is_cut_to_findings || self.observable == Some(evidence.variables(network)))
            .then_some(evidence)
    }
}

impl Plan {
    /// Each answer brings its own findings, in place of the query's.
    pub fn new(query: Query) -> Self {
        Self { query, kept: None }
    }

    /// Whether the engine rests on nothing that can change, such as a file, a compiler or a board.
    fn can_keep(&self) -> bool {
        let Query {
            model,
            engine,
            extras,
            ..
        } = &self.query;
        let is_in_memory = matches!(
            engine.kind,
            None | Some(EngineKind::Reference | EngineKind::Simulator)
        );
        let reads_files =
            model.path().is_some() || engine.program.is_some() || engine.literal_weights.is_some();
        // An explainer cannot move between threads.
        is_in_memory && !reads_files && !extras.mpe
    }

    /// Whether it holds an engine for the next answer.
    pub fn is_kept(&self) -> bool {
        self.kept.is_some()
    }

    fn open(&self, findings: &Findings, monitor: &Monitor) -> Result<(Kept, Evidence)> {
        let (query, (recorder, heard)) = (&self.query, recording(monitor));
        let model = (query.engine).load(&query.model, query.extras.purpose(), &recorder)?;
        let evidence = findings.read(&model.network, monitor)?;
        let observable = query.observable(&model.network, Some(&evidence))?;
        let (answerer, _) = Answerer::open(
            model,
            observable.clone(),
            &query.targets,
            &query.extras,
            &recorder,
        )?;
        let events = heard.lock().unwrap_or_else(PoisonError::into_inner).clone();
        Ok((
            Kept {
                answerer,
                observable,
                events,
            },
            evidence,
        ))
    }

    /// Answers these findings.
    ///
    /// # Errors
    /// As [`Query::run`].
    pub fn answer(&mut self, findings: Findings, monitor: &Monitor) -> Result<Answer> {
        if !self.can_keep() {
            self.query.evidence = findings;
            return self.query.run(monitor);
        }
        monitor.during(|| {
            // Findings that do not suit are read again, and must not warn twice.
            let (recorder, heard) = recording(&Monitor::default());
            let suited =
                (self.kept.as_ref()).and_then(|kept| kept.read(&self.query, &findings, &recorder));
            let (mut kept, evidence) =
                match suited.and_then(|evidence| Some((self.kept.take()?, evidence))) {
                    Some((kept, evidence)) => {
                        let heard = heard.lock().unwrap_or_else(PoisonError::into_inner);
                        (kept.events.iter().chain(&*heard))
                            .for_each(|event| monitor.tell(event.clone()));
                        (kept, evidence)
                    }
                    None => self.open(&findings, monitor)?,
                };
            kept.answerer.warn_of_decisions(Some(&evidence), monitor);
            let answer = kept.answerer.answer_one(evidence, None);
            // After any other fault, the engine may be in the middle of its work.
            if answer
                .as_ref()
                .err()
                .is_none_or(|error| error.is(Fault::ImpossibleEvidence))
            {
                self.kept = Some(kept);
            }
            answer
        })
    }

    /// The answer, if it is Pr(e) and marginals alone, takes no time and no thread, and comes with nothing
    /// to tell. Otherwise ask [`Self::answer`].
    pub fn answer_quickly(&mut self, findings: &Findings) -> Option<Answer> {
        let (kept, extras) = (self.kept.as_mut()?, &self.query.extras);
        let is_quick =
            (kept.answerer.software()).is_some_and(|engine| engine.work() <= MOST_QUICK_WORK);
        if !is_quick || extras.needs_sums() || findings.file.is_some() || !kept.events.is_empty() {
            return None;
        }
        let (recorder, heard) = recording(&Monitor::default());
        let evidence = kept.read(&self.query, findings, &recorder)?;
        kept.answerer.warn_of_decisions(Some(&evidence), &recorder);
        let is_silent = heard.lock().is_ok_and(|heard| heard.is_empty());
        is_silent.then(|| kept.answerer.answer_one(evidence, None).ok())?
    }
}
