//! What answers one request's cases: the solver, or a design's engine.

use std::collections::HashSet;
use std::sync::Arc;

use valpd_circuits::decisions::{Agenda, Choice, Solution, refusal};
use valpd_circuits::engine::{Engine, Features, Outputs};
use valpd_circuits::evidence::Evidence;
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::{Error, Fault, Result, queries};

use super::{Decide, Decided};
use crate::gates::Purpose;
use crate::model::{EngineKind, Model};
use crate::monitor::Monitor;
use crate::source::needs_design;

/// The situations that all policies together may list.
const MOST_RULES: usize = 1 << 16;

pub struct Decider {
    /// With no helpers.
    pub network: Arc<Network>,
    model: Model,
    pass: Option<OnePass>,
    lists_policies: bool,
    monitor: Monitor,
    /// Many cases share their warnings.
    told: HashSet<String>,
}

/// An engine that weighs the actions of one decision.
struct OnePass {
    engine: Box<dyn Engine + Send>,
    choice: Choice,
}

impl OnePass {
    fn open(model: &mut Model) -> Result<Self> {
        let design = model.design().ok_or_else(|| needs_design("this engine"))?;
        let choice = design.network().choice().cloned().ok_or_else(|| {
            refusal(
                "the design has no decision among its targets".into(),
                "build it with the decision in --targets, or solve its diagram with --engine reference",
            )
        })?;
        let mut needs = Features::new(Outputs::Indicators);
        needs.observable.clone_from(&design.features().observable);
        needs.targets = Some(vec![choice.regrets]);
        model.network = design.network().clone().into();
        let engine = model.open(&needs)?;
        Ok(Self { engine, choice })
    }

    fn solve(
        &mut self,
        network: &Network,
        evidence: &Evidence,
        agenda: &Agenda,
    ) -> Result<Solution> {
        let (engine, decision) = (&mut *self.engine, self.choice.decision);
        let name = |id: VariableId| &network.variable(id).name;
        if evidence.observed_state(network, decision).is_some() {
            return Err(refusal(
                format!(
                    "the design chooses the action of {:?}, and the evidence gives one",
                    name(decision)
                ),
                "leave that out, or use --engine reference",
            ));
        }
        let mut others = agenda
            .open
            .iter()
            .map(|open| open.id)
            .filter(|&id| id != decision);
        if let Some(input) = others.find(|&id| engine.features().observes(id)) {
            return Err(refusal(
                format!(
                    "the design needs the action that was taken at {:?}",
                    name(input)
                ),
                "give it as evidence, or solve all decisions with --engine reference",
            ));
        }
        let whole = engine.network();
        let mut weights = evidence.indicators().to_vec();
        weights.resize(whole.indicator_count(), 1.0);
        let (evidence, regrets) = (
            Evidence::none(whole).and(&weights),
            whole.indicator_range(self.choice.regrets),
        );
        let pass = queries::evaluate(engine, &evidence)?;
        let posteriors = Vec::from_iter(
            queries::marginals(engine, &pass)[regrets]
                .iter()
                .map(|p| p.to_f64()),
        );
        let own = agenda.open.iter().find(|open| open.id == decision);
        let awaited = own.map_or(&[][..], |open| agenda.known_at(open)).to_vec();
        Ok(Solution::at_once(
            decision,
            self.choice.choose(&posteriors),
            awaited,
        ))
    }
}

impl Decider {
    pub fn open(request: &Decide, lists_policies: bool, monitor: &Monitor) -> Result<Self> {
        let mut model = (request.engine).load(&request.model, Purpose::Inference, monitor)?;
        let network = Network::clone(&model.network).without_choice();
        Agenda::new(&network, &Evidence::none(&network))?;
        let pass = (model.kind != EngineKind::Reference).then(|| OnePass::open(&mut model));
        Ok(Self {
            network: network.into(),
            pass: pass.transpose()?,
            model,
            lists_policies,
            monitor: monitor.clone(),
            told: HashSet::new(),
        })
    }

    /// The error of `query`, which names only the findings that clash, if the reference can tell them.
    fn culprits(&self, evidence: &Evidence) -> Option<Error> {
        let mut needs = Features::new(Outputs::Val);
        needs.observable = Some(evidence.variables(&self.network));
        let refusal = queries::evaluate(&mut *self.model.open(&needs).ok()?, evidence).err();
        refusal.filter(|error| error.is(Fault::ImpossibleEvidence))
    }

    fn solve(&mut self, evidence: &Evidence) -> Result<Solution> {
        let agenda = Agenda::new(&self.network, evidence)?;
        if let Some(pass) = &mut self.pass {
            return pass.solve(&self.network, evidence, &agenda);
        }
        let is_new = |warning: &&Error| self.told.insert(warning.code().into());
        (self.monitor).diagnose(&Vec::from_iter(
            agenda.warnings.iter().filter(is_new).cloned(),
        ));
        let most_rules = if self.lists_policies { MOST_RULES } else { 0 };
        agenda
            .solve(&self.network, evidence, most_rules)
            .map_err(|error| {
                let explains = self.lists_policies && error.is(Fault::ImpossibleEvidence);
                explains
                    .then(|| self.culprits(evidence))
                    .flatten()
                    .unwrap_or(error)
            })
    }

    fn warnings(&self, solution: &Solution) -> Vec<String> {
        let name = |id: VariableId| &self.network.variable(id).name;
        let mut warnings = Vec::new();
        match &solution.next {
            Some(next) if next.action.is_none() => warnings.push(format!(
                "no action of {:?} is allowed on the findings at hand: each can lead to a forbidden choice",
                name(next.decision)
            )),
            _ if solution.meu.is_none() => {
                warnings.push("the actions that were taken can lead to a forbidden choice".into());
            }
            Some(next) if self.pass.is_some() && !next.awaited.is_empty() => warnings.push(format!(
                "the diagram lets {:?} know more than the evidence gives, but a design acts at once, so `meu` is that of acting now; --engine reference gives the policy that waits",
                name(next.decision)
            )),
            _ => {}
        }
        let mut unlisted = solution
            .policies
            .iter()
            .filter(|policy| policy.rules.is_none());
        if let Some(first) = unlisted.next().filter(|_| self.lists_policies) {
            let others = match unlisted.count() {
                0 => String::new(),
                count => format!(", nor are those of {count} later decisions"),
            };
            warnings.push(format!(
                "the policy of {:?} has {} situations and is not listed{others}, since {MOST_RULES} are the most for all together; when its time comes, give the findings and actions so far as evidence",
                name(first.decision), first.situations
            ));
        }
        warnings
    }

    pub fn decide(&mut self, evidence: Evidence) -> Result<Decided> {
        let solution = self.solve(&evidence)?;
        for warning in self.warnings(&solution) {
            if self.told.insert(warning.clone()) {
                self.monitor.warn(warning);
            }
        }
        Ok(Decided {
            network: self.network.clone(),
            evidence,
            solution,
        })
    }
}
