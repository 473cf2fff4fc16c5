//! Derivatives of posteriors by parameters.

use std::ops::ControlFlow;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use valpd_circuits::engine::{Features, Outputs};
use valpd_circuits::evidence::Evidence;
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::queries::{self, Bounded, Direction, Row, Slopes};
use valpd_circuits::{Error, Result, Wide, cancel};

use super::findings::{Findings, ParameterName, find_row};
use super::open_decisions;
use super::{names, needs, slopes};
use crate::gates::Purpose;
use crate::json::Json;
use crate::model::{EngineOptions, Model};
use crate::monitor::Monitor;
use crate::named::Named;
use crate::source::Source;

const PURPOSE: &str = "sensitivity analysis";

type Target = (VariableId, usize);

/// `valpd sensitivity`: how much the parameters move the posteriors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sensitivity {
    /// A network or a design.
    pub model: Source,
    /// What runs it.
    pub engine: EngineOptions,
    /// What is known.
    pub evidence: Findings,
    /// One posterior; by default all.
    pub target: Option<Named>,
    /// One parameter or meta parameter; by default every parameter.
    pub moved: Option<Moved>,
    /// Among all posteriors against all parameters, leave out the second state of a variable
    /// with two, which only mirrors the first.
    pub skip_mirrors: bool,
}

/// What moves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Moved {
    /// One parameter.
    Parameter(ParameterName),
    /// A meta parameter of one row of a table.
    Row {
        /// The table's variable.
        variable: String,
        /// Each parent and its state.
        given: Vec<Named>,
        /// How fast each entry moves with the meta parameter; they sum to 0.
        coefficients: Vec<f64>,
    },
}

/// The result of [`Sensitivity`].
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Sensitivities {
    /// One posterior against every parameter.
    Target(TargetSlopes),
    /// The posteriors against what moved.
    Moved(MovedSlopes),
    /// Every posterior against every parameter.
    #[non_exhaustive]
    All {
        /// Each state of each target that is not observed.
        targets: Vec<TargetSlopes>,
    },
}

/// One posterior, and its derivative by each parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TargetSlopes {
    /// The network.
    pub network: Arc<Network>,
    /// The variable and its state.
    pub target: (VariableId, usize),
    /// The posterior.
    pub probability: Bounded,
    /// Its derivatives.
    pub slopes: Slopes,
}

/// The posteriors, and their derivatives by what moved. Each list has an entry for each indicator.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MovedSlopes {
    /// The network.
    pub network: Arc<Network>,
    /// The row in which something moved.
    pub row: Row,
    /// The parameter's position in the row; `None` for a meta parameter.
    pub state: Option<usize>,
    /// The variables whose entries are answers.
    pub targets: Vec<VariableId>,
    /// The one posterior that was asked for, if any.
    pub target: Option<(VariableId, usize)>,
    /// The posteriors.
    pub probabilities: Vec<Wide>,
    /// With the whole row moving: in proportion, or by the coefficients.
    pub derivatives: Vec<Bounded>,
    /// With the parameter moving alone; `None` for a meta parameter.
    pub partial: Option<Vec<Bounded>>,
}

/// A request with its model read and its names resolved.
struct Analysis {
    model: Model,
    needs: Features,
    evidence: Evidence,
    target: Option<Target>,
}

impl Sensitivity {
    /// Every posterior against every parameter.
    pub fn new(model: impl Into<Source>) -> Self {
        Self {
            model: model.into(),
            engine: EngineOptions::default(),
            evidence: Findings::default(),
            target: None,
            moved: None,
            skip_mirrors: false,
        }
    }

    fn resolve(&self, monitor: &Monitor) -> Result<Analysis> {
        let model = self
            .engine
            .load(&self.model, Purpose::Parameters, monitor)?;
        let network = &model.network;
        let needs = needs::table_features(network, PURPOSE)?;
        let evidence = self.evidence.read(network, monitor)?;
        let target = self
            .target
            .as_ref()
            .map(|named| named.state(network))
            .transpose()?;
        let about = &match target {
            Some((id, _)) => queries::no_decision(network, id).map(|()| vec![id])?,
            None => Vec::from_iter(network.user_ids().filter(|&id| !network.is_decision(id))),
        };
        let has_val = false;
        open_decisions::warn(network, about, has_val, Some(&evidence), monitor);
        Ok(Analysis {
            model,
            needs,
            evidence,
            target,
        })
    }

    /// Gives the whole answer. For a large network's full table, see [`Self::each_target`].
    ///
    /// # Errors
    /// The model lacks what is needed, a name is unknown, or the evidence is impossible.
    pub fn run(&self, monitor: &Monitor) -> Result<Sensitivities> {
        monitor.during(|| {
            let analysis = self.resolve(monitor)?;
            if let Some(moved) = &self.moved {
                return analysis.of_moved(moved).map(Sensitivities::Moved);
            }
            let mut targets = Vec::new();
            analysis.each_target(self.skip_mirrors, &mut |found| {
                targets.push(found);
                Ok(ControlFlow::Continue(()))
            })?;
            Ok(match analysis.target {
                Some(_) => Sensitivities::Target(targets.remove(0)),
                None => Sensitivities::All { targets },
            })
        })
    }

    /// Hands `take` each posterior against every parameter, until it breaks.
    ///
    /// # Errors
    /// As [`Self::run`]; `moved` is set; or `take` fails.
    pub fn each_target(
        &self,
        monitor: &Monitor,
        mut take: impl FnMut(TargetSlopes) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        if self.moved.is_some() {
            let cause = "the derivatives by one parameter are one answer, and no stream";
            return Err(Error::new(
                "bad-option",
                cause,
                "call `run`, or leave out `moved`",
            ));
        }
        monitor.during(|| {
            self.resolve(monitor)?
                .each_target(self.skip_mirrors, &mut take)
        })
    }
}

impl Analysis {
    /// The paper's problem 1, or one row of its answer.
    fn each_target(
        &self,
        skip_mirrors: bool,
        take: &mut dyn FnMut(TargetSlopes) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let (network, evidence) = (&self.model.network, &self.evidence);
        let engine = &mut *self.model.open(&self.needs)?;
        let mut targets = Vec::from_iter(self.target);
        if targets.is_empty() {
            queries::require_outputs(engine, Outputs::All, PURPOSE)?;
            queries::evaluate(engine, evidence)?;
            let open = needs::targets(engine).into_iter();
            let open = open.filter(|&id| evidence.observed_state(network, id).is_none());
            let states = |id| (0..network.variable(id).states.len()).map(move |state| (id, state));
            targets.extend(open.flat_map(states));
            targets.retain(|&target| !(skip_mirrors && names::is_mirror_state(network, target)));
        }
        for target @ (id, state) in targets {
            cancel::check()?;
            let found = queries::sensitivity(engine, evidence, id, state)?;
            let found = TargetSlopes {
                network: network.clone(),
                target,
                probability: found.probability,
                slopes: found.slopes,
            };
            if take(found)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    /// The paper's problem 3, or one entry of its answer.
    fn of_moved(&self, moved: &Moved) -> Result<MovedSlopes> {
        let network = &self.model.network;
        let (direction, row, state) = match moved {
            Moved::Parameter(name) => {
                let (row, state) = name.find(network)?;
                (Direction::covarying(network, &row, state), row, Some(state))
            }
            Moved::Row {
                variable,
                given,
                coefficients,
            } => {
                let row = find_row(network, network.find_variable(variable)?, given)?;
                (Direction::meta(&row, coefficients)?, row, None)
            }
        };
        let mut features = Features::new(Outputs::Indicators);
        features.writable = true;
        let engine = &mut *self.model.open(&features)?;
        let mut targets = needs::targets(engine);
        if let Some((id, _)) = self.target {
            queries::require_target(engine, id, PURPOSE)?;
            targets = vec![id];
        }
        let pass = queries::evaluate(engine, &self.evidence)?;
        let probabilities = queries::marginals(engine, &pass);
        let mut along = |direction| queries::sensitivity_of_targets(engine, &pass, &direction);
        let derivatives = along(direction)?;
        let partial = state
            .map(|state| along(Direction::partial(&row, state)))
            .transpose()?;
        Ok(MovedSlopes {
            network: network.clone(),
            row,
            state,
            targets,
            target: self.target,
            probabilities,
            derivatives,
            partial,
        })
    }
}

impl MovedSlopes {
    /// Each kind of derivative under its key and that of its error; the one to rank by is first.
    pub(crate) fn columns(&self) -> Vec<([&'static str; 2], &[Bounded])> {
        match &self.partial {
            Some(partial) => vec![
                (["covarying", "covarying_error"], &self.derivatives),
                (["partial", "partial_error"], partial),
            ],
            None => vec![(["derivative", "derivative_error"], &self.derivatives)],
        }
    }

    fn to_json(&self) -> Json<'_> {
        let shaped =
            |values: Vec<_>| Json::ByIndicator(&self.network, &self.targets, values.into());
        let mut keys = names::keys(&self.network, &self.row, self.state);
        keys.push(("probability", shaped(self.probabilities.clone())));
        for ([key, error_key], column) in self.columns() {
            let (values, errors) = slopes::values_and_errors(column);
            keys.extend([(key, shaped(values)), (error_key, shaped(errors))]);
        }
        Json::Object(keys)
    }
}

impl TargetSlopes {
    fn to_json(&self) -> Json<'_> {
        let (network, (id, state)) = (&self.network, self.target);
        let variable = network.variable(id);
        let mut keys = vec![
            ("variable", Json::plain(variable.name.as_str())),
            ("state", Json::plain(variable.states[state].as_str())),
            ("probability", Json::Number(self.probability.value())),
        ];
        keys.extend(slopes::keys(network, &self.slopes));
        Json::Object(keys)
    }
}

impl Serialize for MovedSlopes {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}

impl Serialize for TargetSlopes {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}
