//! A filter that was started on its engine, and the sequences that it takes forward.

use std::sync::Arc;

use valpd_circuits::engine::Features;
use valpd_circuits::evidence::Evidence;
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::time::{self, Belief, Stepped, USUAL_FLOOR, binary_floor};
use valpd_circuits::{Error, Fault, Result, Wide, cancel};

use super::Filter;
use super::answer::{Filtered, Scope};
use crate::ask::findings::Findings;
use crate::gates::{self, Purpose};
use crate::model::{EngineKind, Model};
use crate::monitor::Monitor;
use crate::named::variable_set;

/// Where one sequence has got to.
#[derive(Clone)]
pub struct Sequence {
    pub belief: Belief,
    steps: u64,
}

pub struct Tracker {
    pub filter: time::Filter,
    pub scope: Arc<Scope>,
    /// What is known in every step.
    common: Evidence,
    ahead: u64,
    /// The findings of the latest step, as it took them.
    pub findings: Vec<f64>,
}

/// The design's own step, which must suit what is asked.
fn on_core(request: &Filter, model: &Model, targets: &[VariableId]) -> Result<time::Filter> {
    let own = model.network.step().and_then(|step| step.floor);
    if let (Some(own), Some(floor)) = (own, request.floor)
        && own != binary_floor(floor)
    {
        let cause = format!("the design has the floor {own:.1e}, not {floor:e}");
        let remedy = "leave out --floor, or build the design with it";
        return Err(Error::new("bad-floor", cause, remedy));
    }
    let engine = model.open(&Features::default())?;
    let decision = model.network.choice().map(|choice| choice.decision);
    for &id in targets.iter().filter(|&&id| Some(id) != decision) {
        valpd_circuits::queries::require_target(&*engine, id, "--targets")?;
    }
    Ok(time::Filter::on(engine))
}

/// A step for just these roles.
fn in_software(
    request: &Filter,
    mut model: Model,
    roles: &Features,
    monitor: &Monitor,
) -> Result<time::Filter> {
    crate::time::refuse_order(&model.search)?;
    let floor = request
        .floor
        .or(model.network.step().and_then(|step| step.floor));
    let is_c = model.kind == EngineKind::C;
    let floor = if is_c {
        Some(floor.map_or(USUAL_FLOOR, binary_floor))
    } else {
        floor
    };
    let dynamic = model.network.dynamic().expect("the model is dynamic");
    let (step, features) = dynamic.deciding_step(roles, floor)?;
    model.network = gates::shape(
        step.into(),
        request.engine.gates,
        Purpose::Inference,
        monitor,
    )?;
    if is_c {
        return model.open(&features).map(time::Filter::on);
    }
    let network = Arc::unwrap_or_clone(model.network);
    time::Filter::exact(network, &features, &model.search, request.smooth)
}

fn check_smoothing(request: &Filter, model: &Model) -> Result<()> {
    let (cause, remedy) = match request.smooth {
        true if request.ahead > 0 => (
            "--smooth looks back, and --ahead forward",
            "give one of them",
        ),
        true if model.kind != EngineKind::Reference => (
            "--smooth needs the reference, since a core and the C only go forward",
            "add --engine reference",
        ),
        _ => return Ok(()),
    };
    Err(Error::new("no-smoothing", cause, remedy))
}

fn warn_of_untold_actions(filter: &time::Filter, told: &[VariableId], monitor: &Monitor) {
    let network = filter.network();
    let chosen = network.choice().map(|choice| choice.decision);
    for id in network.decision_ids() {
        if filter.features().observes(id) && !told.contains(&id) && chosen != Some(id) {
            monitor.warn(format!(
                "the decision {:?} is an input, and has no column, so its actions count as equally likely; give it one with the action that was taken in each step",
                network.variable(id).name
            ));
        }
    }
}

impl Tracker {
    /// `observed` are the variables that can have findings, if that is known.
    pub fn open(
        request: &Filter,
        model: Model,
        plain: &Arc<Network>,
        observed: Option<&[VariableId]>,
        monitor: &Monitor,
    ) -> Result<Self> {
        check_smoothing(request, &model)?;
        let common = request.evidence.read(plain, monitor)?;
        let mut roles = Features::default();
        roles.targets = variable_set(plain, &request.targets)?.or_else(|| {
            let features = model.design()?.features();
            let is_given = |&id: &VariableId| model.network.decides(features, id);
            Some(plain.ids().filter(is_given).collect())
        });
        roles.observable = variable_set(plain, &request.observable)?.or_else(|| {
            let (observed, always) = (observed?, common.variables(plain));
            Some(
                plain
                    .ids()
                    .filter(|id| observed.contains(id) || always.contains(id))
                    .collect(),
            )
        });
        let filter = match model.runs_a_core() {
            true => on_core(
                request,
                &model,
                roles.targets.as_deref().unwrap_or_default(),
            )?,
            false => in_software(request, model, &roles, monitor)?,
        };
        let is_given = |&id: &VariableId| filter.features().targets(id);
        let mut targets = (roles.targets.clone()).unwrap_or_else(|| plain.ids().collect());
        targets.retain(is_given);
        let choice = filter
            .network()
            .choice()
            .filter(|choice| roles.targets(choice.decision));
        let scope = Scope {
            network: plain.clone(),
            targets,
            choice: choice.cloned(),
        };
        if let Some(observed) = observed {
            warn_of_untold_actions(
                &filter,
                &[observed, &common.variables(plain)].concat(),
                monitor,
            );
        }
        Ok(Self {
            filter,
            scope: Arc::new(scope),
            findings: common.indicators().to_vec(),
            common,
            ahead: request.ahead,
        })
    }

    pub fn start(&self) -> Sequence {
        Sequence {
            belief: self.filter.start(),
            steps: 0,
        }
    }

    /// Takes a step with only what is known in every step; or with nothing, if that is impossible.
    fn wait(&mut self, belief: &mut Belief) -> Result<Stepped> {
        self.findings.copy_from_slice(self.common.indicators());
        match self.filter.step(belief, &self.findings) {
            Err(error) if is_of_the_sample(&error) => {
                self.findings.fill(1.0);
                self.filter.wait(belief)
            }
            other => other,
        }
    }

    /// The marginals after so many steps, which are at least one, with no findings of their own.
    fn predict(&mut self, belief: &Belief, steps: u64) -> Result<Vec<Wide>> {
        let mut belief = belief.clone();
        for _ in 1..steps {
            cancel::check()?;
            self.wait(&mut belief)?;
        }
        let stepped = self.wait(&mut belief)?;
        Ok(self.filter.floored_marginals(&stepped))
    }

    /// Takes a step. The inner error is the sample's own; after the outer one, nothing more can be done.
    pub fn step(
        &mut self,
        sequence: &mut Sequence,
        findings: Result<&[f64]>,
    ) -> Result<Result<Filtered>> {
        let stepped = match findings {
            Ok(own) => {
                let both = own.iter().zip(self.common.indicators());
                (self.findings.iter_mut().zip(both)).for_each(|(weight, (a, b))| *weight = a * b);
                match self.filter.step(&mut sequence.belief, &self.findings) {
                    Err(error) if !is_of_the_sample(&error) => return Err(error),
                    stepped => stepped,
                }
            }
            Err(error) => Err(error),
        };
        let step = sequence.steps;
        sequence.steps += 1;
        let stepped = match stepped {
            Ok(stepped) => stepped,
            Err(error) => return self.wait(&mut sequence.belief).map(|_| Err(error)),
        };
        let marginals = match self.ahead {
            0 => self.filter.floored_marginals(&stepped),
            steps => self.predict(&sequence.belief, steps)?,
        };
        Ok(Ok(Filtered {
            step,
            pr_evidence: stepped.pr_evidence,
            marginals,
            scope: self.scope.clone(),
        }))
    }
}

fn is_of_the_sample(error: &Error) -> bool {
    error.is(Fault::ImpossibleEvidence) || error.is(Fault::OutOfRange)
}

/// One sequence, whose steps come one at a time.
pub struct Stepper {
    tracker: Tracker,
    sequence: Sequence,
}

impl Stepper {
    pub(super) fn new(request: &Filter, monitor: &Monitor) -> Result<Self> {
        if request.smooth {
            let cause = "smoothing needs a whole sequence, and these steps come one at a time";
            return Err(Error::new(
                "no-smoothing",
                cause,
                "give all the steps as cases",
            ));
        }
        let (model, plain) = request.engine.load_dynamic(&request.model, monitor)?;
        let tracker = Tracker::open(request, model, &plain, None, monitor)?;
        let sequence = tracker.start();
        Ok(Self { tracker, sequence })
    }

    /// Takes the next step.
    ///
    /// # Errors
    /// A value is no state, the findings are impossible, or a number left the engine's range: the step
    /// was then taken with no findings. Or else a variable is unknown or not observable, or the engine
    /// failed.
    pub fn step(&mut self, findings: &Findings, monitor: &Monitor) -> Result<Filtered> {
        let evidence = match findings.read(&self.tracker.scope.network, monitor) {
            Err(error) if error.code() == "unknown-variable" => return Err(error),
            evidence => evidence,
        };
        let weights = evidence
            .as_ref()
            .map(Evidence::indicators)
            .map_err(Error::clone);
        monitor.during(|| self.tracker.step(&mut self.sequence, weights)?)
    }

    /// The answer that the step so many steps on would give, if none up to it had findings. The next
    /// step is 1. The belief stays as it is.
    ///
    /// # Errors
    /// `steps` is 0, or the engine failed.
    pub fn predict(&mut self, steps: u64, monitor: &Monitor) -> Result<Filtered> {
        let Some(between) = steps.checked_sub(1) else {
            return Err(Error::new(
                "usage",
                "a prediction is for a step to come",
                "give 1 or more steps",
            ));
        };
        Ok(Filtered {
            step: self.sequence.steps.saturating_add(between),
            pr_evidence: Wide::ONE,
            marginals: monitor.during(|| self.tracker.predict(&self.sequence.belief, steps))?,
            scope: self.tracker.scope.clone(),
        })
    }

    /// Forgets all steps, so that the next is step 0.
    pub fn restart(&mut self) {
        self.sequence = self.tracker.start();
    }
}
