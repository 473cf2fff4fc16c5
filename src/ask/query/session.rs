//! An engine that was chosen and started for one query's questions.

use std::sync::Arc;

use valpd_circuits::engine::{Engine, Features, Outputs};
use valpd_circuits::evidence::Evidence;
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::queries::{self, Explainer, Explanation, Leaf, Pass};
use valpd_circuits::reference::{Reference, rounding_sum};
use valpd_circuits::{Fault, Result};
use valpd_hdlgen::Arithmetic;

use super::answer::{Answer, Joint, JointTable, Rounding, Scope};
use super::extras::Extras;
use crate::ask::needs;
use crate::ask::open_decisions;
use crate::model::Model;
use crate::monitor::Monitor;
use crate::named::{Named, find_variable, variable_list, variable_set};

const MOST_JOINT_STATES_AT_ONCE: usize = 1 << 20;

/// The engine that adds, and the questions with their names resolved.
pub struct Answerer {
    engine: Box<dyn Engine + Send>,
    pub scope: Arc<Scope>,
    model: Model,
    pair: Option<[VariableId; 2]>,
    family_pair: Option<[VariableId; 2]>,
    second: Option<Leaf>,
    joint: Option<Vec<VariableId>>,
    map: Option<Vec<VariableId>>,
    information: Option<VariableId>,
}

impl Answerer {
    /// Resolves the names, and starts an engine that can answer, and one that can explain if that is wanted.
    pub fn open(
        model: Model,
        observable: Option<Vec<VariableId>>,
        targets: &[String],
        extras: &Extras,
        monitor: &Monitor,
    ) -> Result<(Self, Option<Explainer>)> {
        let network = &model.network;
        let two = |names: &Option<Named>| names.as_ref().map(|names| names.pair(network));
        let pair = two(&extras.pair).transpose()?;
        let family_pair = two(&extras.family_pair).transpose()?;
        let second = extras.second_leaf(network)?;
        let (joint, map) = (
            variable_list(network, &extras.joint)?,
            variable_list(network, &extras.map)?,
        );
        let information = extras
            .information
            .as_ref()
            .map(|name| find_variable(network, name))
            .transpose()?;
        let listed = joint.iter().chain(&map).flatten().copied();
        let clamped = Vec::from_iter(
            listed
                .clone()
                .chain(information)
                .chain(pair.into_iter().flatten()),
        );
        if let Some(flag) = extras.needing_tables() {
            queries::require_tables(network, flag)?;
        }
        let shows_pds = extras.derivatives || second.is_some();
        let outputs =
            if extras.needing_tables().is_some() || shows_pds && network.parameter_count() > 0 {
                Outputs::All
            } else {
                Outputs::Indicators
            };
        let mut scope = Features::new(outputs);
        scope.targets = variable_set(network, targets)?;
        for &id in scope.targets.iter().flatten().chain(&clamped) {
            queries::no_decision(network, id)?;
        }
        let mut needs = scope.clone();
        if let Some(targets) = &mut needs.targets {
            targets.extend(listed.chain(pair.map(|[_, y]| y)));
            targets.sort_unstable();
            targets.dedup();
        }
        // Derivatives by parameters need the whole network, and second ones clamp further variables.
        needs.observable = observable
            .filter(|_| outputs == Outputs::Indicators && second.is_none())
            .map(|mut ids| {
                ids.extend(clamped);
                ids.sort_unstable();
                ids.dedup();
                ids
            });
        let explainer = extras.mpe.then(|| model.explainer()).transpose()?;
        let only_explains =
            extras.mpe && model.runs_a_core() && !extras.needs_sums() && targets.is_empty();
        let engine = match only_explains {
            // Such a core cannot add, and every answer has Pr(e).
            true => Box::new(Reference::new(
                Network::clone(network),
                Features::new(Outputs::Val),
                &model.search,
            )?),
            false => model.open(&needs)?,
        };

        if let Some(flag) = extras.needing_tables() {
            queries::require_outputs(&*engine, Outputs::All, flag)?;
        }
        if extras.derivatives {
            queries::require_outputs(&*engine, Outputs::Indicators, "--derivatives")?;
        }
        if information.is_some() {
            queries::require_outputs(&*engine, Outputs::Indicators, "--information")?;
        }
        if let Some(ids) = &joint {
            queries::joint_size(&*engine, ids)?;
        }
        for &id in scope.targets.iter().flatten() {
            queries::require_target(&*engine, id, "--targets")?;
        }
        if only_explains {
            let val = if network.is_bayesian() {
                "Pr(e)"
            } else {
                "Z(e)"
            };
            monitor.note(format!(
                "note: this design gives the explanation alone; {val} is from the reference"
            ));
        } else if engine.features().outputs == Outputs::Val {
            monitor.note(
                "note: this design gives Pr(e) alone; build with --outputs indicators for marginals",
            );
        } else if engine.features().outputs < outputs {
            monitor.note(
                "note: this design has no pd of the parameters; build the scheduled core with --outputs all for them",
            );
        }
        let mut targets = needs::targets(&*engine);
        targets.retain(|&id| scope.targets(id));
        let scope = Arc::new(Scope {
            network: network.clone(),
            extras: extras.clone(),
            targets,
        });
        let answerer = Self {
            engine,
            scope,
            model,
            pair,
            family_pair,
            second,
            joint,
            map,
            information,
        };
        Ok((answerer, explainer))
    }

    /// Tells how a diagram's decisions count. With no `evidence`, each of many cases has its own.
    pub fn warn_of_decisions(&self, evidence: Option<&Evidence>, monitor: &Monitor) {
        let (network, extras) = (&*self.scope.network, &self.scope.extras);
        let shows_all = extras.mpe || extras.needs_sums();
        let is_told = |&id: &VariableId| {
            let can_be_given = evidence.is_none() && self.engine.features().observes(id);
            shows_all || can_be_given || self.scope.targets.binary_search(&id).is_ok()
        };
        let about = &Vec::from_iter(network.user_ids().filter(is_told));
        let has_val = true;
        open_decisions::warn(network, about, has_val, evidence, monitor);
    }

    /// The engine, unless it is a core.
    pub fn software(&mut self) -> Option<&mut (dyn Engine + Send + 'static)> {
        (!self.model.runs_a_core()).then_some(&mut *self.engine)
    }

    /// The variables that have a marginal, of which there must be some.
    pub fn require_targets(&self) -> Result<&[VariableId]> {
        queries::require_outputs(&*self.engine, Outputs::Indicators, "a posterior")?;
        Ok(&self.scope.targets)
    }

    /// How many cases' answers may be held at once.
    pub fn cases_at_once(&self) -> usize {
        let sizes = self
            .joint
            .iter()
            .flatten()
            .map(|&id| self.scope.network.variable(id).states.len());
        MOST_JOINT_STATES_AT_ONCE.div_ceil(sizes.product())
    }

    /// Answers a case. If it is impossible, the error names the findings that make it so.
    pub fn answer_one(
        &mut self,
        evidence: Evidence,
        explainer: Option<&mut Explainer>,
    ) -> Result<Answer> {
        let pass = queries::evaluate(&mut *self.engine, &evidence)?;
        let mpe = explain_each(explainer, &[evidence])?.remove(0);
        self.answer(pass, mpe.transpose()?)
    }

    fn answer(&mut self, pass: Pass, mpe: Option<Explanation>) -> Result<Answer> {
        let engine = &mut *self.engine;
        let (extras, evidence) = (&self.scope.extras, pass.evidence());
        let mut retractions = Vec::new();
        if extras.retract || extras.what_if {
            for id in evidence.variables(&self.scope.network) {
                retractions.push((id, queries::retraction(engine, &pass, id)?));
            }
        }
        let pair = self
            .pair
            .map(|ids @ [x, y]| queries::pair(engine, &pass, x, y).map(|rows| Joint { ids, rows }));
        let joint = self.joint.clone().map(|ids| {
            queries::joint(engine, &pass, &ids).map(|posteriors| JointTable { ids, posteriors })
        });
        let map = (self.map.as_ref()).map(|ids| queries::likeliest(engine, &pass, ids));
        let information = self.information.map(|x| {
            let others = Vec::from_iter(self.scope.targets.iter().copied().filter(|&y| y != x));
            let bits = queries::mutual_information(engine, &pass, x, &others);
            bits.map(|bits| others.into_iter().zip(bits).collect())
        });
        let family_pair = self.family_pair.map(|ids @ [x, y]| {
            queries::family_pair(engine, &pass, x, y).map(|rows| Joint { ids, rows })
        });
        let second = self
            .second
            .map(|leaf| queries::second_derivatives(engine, evidence, leaf).map(|row| (leaf, row)));
        let families = extras
            .families
            .then(|| queries::family_marginals(engine, &pass));
        let slopes = extras
            .evidence_sensitivity
            .then(|| queries::evidence_sensitivity(engine, &pass));
        let rounding = extras
            .rounding
            .then(|| rounding(&self.model, engine, &pass));
        Ok(Answer {
            scope: self.scope.clone(),
            marginals: queries::marginals(engine, &pass),
            mpe,
            retractions,
            families: families.transpose()?,
            evidence_slopes: slopes.transpose()?,
            pair: pair.transpose()?,
            joint: joint.transpose()?,
            map: map.transpose()?,
            mutual_information: information.transpose()?,
            family_pair: family_pair.transpose()?,
            second: second.transpose()?,
            rounding: rounding.transpose()?,
            pass,
        })
    }
}

/// An explanation for each case, if they are wanted.
fn explain_each(
    explainer: Option<&mut Explainer>,
    cases: &[Evidence],
) -> Result<Vec<Option<Result<Explanation>>>> {
    let Some(explainer) = explainer else {
        return Ok(vec![None; cases.len()]);
    };
    let each = explainer.explain_each(cases.to_vec())?;
    Ok(each.into_iter().map(Some).collect())
}

/// All that answers a query.
pub struct Session {
    pub answerer: Answerer,
    pub explainer: Option<Explainer>,
}

impl Session {
    /// Answers the cases as one batch. A core refuses that whole if one lacks a finding, so it is then halved.
    pub fn answer_each(&mut self, mut cases: Vec<Evidence>) -> Result<Vec<Result<Answer>>> {
        if self.answerer.engine.features().always.is_empty() && self.explainer.is_none() {
            return self.answer_batch(cases);
        }
        match self.answer_batch(cases.clone()) {
            Err(error) if error.is(Fault::MissingFinding) && cases.len() == 1 => {
                Ok(vec![Err(error)])
            }
            Err(error) if error.is(Fault::MissingFinding) => {
                let later = cases.split_off(cases.len() / 2);
                let mut answers = self.answer_each(cases)?;
                answers.extend(self.answer_each(later)?);
                Ok(answers)
            }
            answers => answers,
        }
    }

    fn answer_batch(&mut self, cases: Vec<Evidence>) -> Result<Vec<Result<Answer>>> {
        let explanations = explain_each(self.explainer.as_mut(), &cases)?;
        let answerer = &mut self.answerer;
        let passes = queries::evaluate_each(&mut *answerer.engine, cases)?.into_iter();
        let answer =
            |(pass, mpe): (Result<Pass>, Option<_>)| answerer.answer(pass?, mpe.transpose()?);
        Ok(passes.zip(explanations).map(answer).collect())
    }
}

fn rounding(model: &Model, engine: &dyn Engine, pass: &Pass) -> Result<Rounding> {
    let design = model.design();
    let features = design.map_or(engine.features(), |design| design.features());
    // A design's features speak of its helpers, which software runs without.
    let network = design
        .map(|design| design.network())
        .filter(|own| own.choice().is_some());
    let (network, mut indicators) = (
        network.unwrap_or(&model.network),
        pass.evidence().indicators().to_vec(),
    );
    indicators.resize(network.indicator_count(), 1.0);
    let sum = rounding_sum(network, features, &model.search, &indicators)?;
    let figures = design.map(|design| design.figures());
    // The paper's count knows nothing of tables and cuts.
    let own = figures.filter(|figures| figures.architecture().capabilities().has_own_arithmetic);
    Ok(Rounding {
        roundings: own.map_or((sum / pass.val()).to_f64(), |figures| {
            figures.error_bound / figures.format.unit_round_off()
        }),
        unit_roundoff: figures.map_or(f64::EPSILON / 2.0, |figures| {
            figures.format.unit_round_off()
        }),
        design_bound: figures.map(|figures| figures.error_bound),
        in_logarithms: figures.is_some_and(|figures| figures.arithmetic == Arithmetic::Log),
    })
}
