//! A dynamic network's marginals, step by step.

mod answer;
mod stream;
mod tracker;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use valpd_circuits::Result;
use valpd_circuits::cases::CaseOptions;
use valpd_circuits::files::PendingFile;
use valpd_circuits::network::Variable;

use super::cases::Cases;
use super::findings::Findings;
use super::refused::Refusals;
use crate::model::EngineOptions;
use crate::monitor::{Event, Monitor};
use crate::picture::Timeline;
use crate::source::Source;
use answer::Scope;
pub use answer::{Action, Filtered, FilteredRow};
pub use tracker::Stepper;
use tracker::Tracker;

/// `valpd filter`: each step's marginals, given the steps so far.
///
/// A bad sample, one that is impossible or malformed, gets an error in place of its answer. It still
/// counts as a step, with no findings.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Filter {
    /// A dynamic network, or the design of a filter.
    pub model: Source,
    /// What runs it.
    pub engine: EngineOptions,
    /// What is known in every step.
    pub evidence: Findings,
    /// The variables whose marginals are wanted, and a decision whose action is; all, if it is empty.
    pub targets: Vec<String>,
    /// The only variables that carry evidence; by default those that have a column.
    pub observable: Vec<String>,
    /// The least probability of a joint state that is possible. The reference needs none.
    pub floor: Option<f64>,
    /// Give the marginals of so many steps later.
    pub ahead: u64,
    /// Give each step's marginals given its whole sequence, which must then fit the memory.
    pub smooth: bool,
    /// How [`Self::each_batch`] reads a file, and which column tells sequences apart.
    pub case_options: CaseOptions,
    /// Where [`Self::each_batch`] draws the marginals over time.
    pub svg: Option<PathBuf>,
}

impl Filter {
    /// For every marginal of each step.
    pub fn new(model: impl Into<Source>) -> Self {
        Self {
            model: model.into(),
            engine: EngineOptions::default(),
            evidence: Findings::default(),
            targets: Vec::new(),
            observable: Vec::new(),
            floor: None,
            ahead: 0,
            smooth: false,
            case_options: CaseOptions::default(),
            svg: None,
        }
    }

    /// Starts a sequence whose steps come one at a time.
    ///
    /// # Errors
    /// The model is not dynamic, a name is unknown, the belief is too large, or smoothing is asked for.
    pub fn start(&self, monitor: &Monitor) -> Result<Stepper> {
        monitor.during(|| Stepper::new(self, monitor))
    }

    fn picture_file(&self, cases: &Cases) -> Result<Option<PendingFile>> {
        let Some(path) = &self.svg else {
            return Ok(None);
        };
        let mut inputs = Vec::from_iter(self.evidence.file.as_deref());
        if let Cases::File(file) = cases {
            inputs.push(file);
        }
        self.engine.output(&self.model, path, &inputs).map(Some)
    }

    /// Takes each row as a step, and hands `take` the answers in order, a batch at a time, until it
    /// breaks.
    ///
    /// # Errors
    /// As [`Self::start`]; the file is unreadable; `take` fails; or, at the end, a row was malformed
    /// or a step left the engine's range.
    pub fn each_batch(
        &self,
        cases: impl Into<Cases>,
        monitor: &Monitor,
        mut take: impl FnMut(Vec<FilteredRow>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let cases = cases.into();
        let (_, refused) =
            monitor.during(|| self.stream(&cases, monitor, &mut |_, rows| take(rows)))?;
        refused.conclude(monitor)
    }

    fn stream(
        &self,
        cases: &Cases,
        monitor: &Monitor,
        take: &mut stream::Take<'_>,
    ) -> Result<(Arc<Scope>, Refusals)> {
        let file = self.picture_file(cases)?;
        let (model, plain) = self.engine.load_dynamic(&self.model, monitor)?;
        let steps = cases.steps(&plain, &self.case_options)?;
        let observed = steps.observed();
        let tracker = Tracker::open(self, model, &plain, Some(&observed), monitor)?;
        let scope = tracker.scope.clone();
        let Some(file) = file else {
            return Ok((scope, stream::answer(self, tracker, steps, monitor, take)?));
        };
        let mut drawn = scope.targets.clone();
        if self.targets.is_empty() && drawn.iter().any(|id| !observed.contains(id)) {
            drawn.retain(|id| !observed.contains(id));
        }
        drawn.splice(..0, scope.choice.as_ref().map(|choice| choice.decision));
        let (mut timeline, mut flow) = (Timeline::new(&plain, drawn), ControlFlow::Continue(()));
        // The picture is of all the steps, even if the reader of the answers has left.
        let refused = stream::answer(self, tracker, steps, monitor, &mut |scope, rows| {
            for row in &rows {
                if let Ok(answer) = &row.answer {
                    timeline.add(row.sequence.as_deref(), answer.step, &answer.drawn());
                }
            }
            if flow.is_continue() {
                flow = take(scope, rows)?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        file.write(|out| out.write_all(timeline.svg().as_bytes()))?;
        Ok((scope, refused))
    }

    /// Hands `take` the count and the rows of numbers of one batch after another: the targets' marginals
    /// and `ln_pr_evidence`; then, with a decision, each action's expected utility and the position of
    /// the best. A bad sample has NaN, and is told of in a warning. Gives the targets, and that decision.
    ///
    /// # Errors
    /// As [`Self::start`]; or the file is unreadable.
    #[doc(hidden)]
    pub fn tabulate(
        &self,
        cases: &Cases,
        monitor: &Monitor,
        take: &mut dyn FnMut(usize, Vec<f64>),
    ) -> Result<(Vec<Variable>, Option<Variable>)> {
        let mut count = 0;
        let mut each = |scope: &Scope, rows: Vec<FilteredRow>| {
            let mut numbers = Vec::new();
            rows.iter()
                .for_each(|row| scope.push_numbers(&row.answer, &mut numbers));
            take(rows.len(), numbers);
            count += rows.len() as u64;
            monitor.tell(Event::CasesRead(count));
            Ok(ControlFlow::Continue(()))
        };
        let (scope, refused) = monitor.during(|| self.stream(cases, monitor, &mut each))?;
        refused.warn(monitor);
        let variables = scope.targets.iter().map(|&id| scope.network.variable(id));
        Ok((variables.cloned().collect(), scope.decision().cloned()))
    }
}
