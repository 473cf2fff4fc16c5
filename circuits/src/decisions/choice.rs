//! One decision, as posteriors that any engine can give.
//!
//! A core has no sign, and its error is relative. So an action is weighed by its *regret*: how much
//! less it is worth than the best action would be, if all were known. The action with the least
//! expected regret is the best. A helper variable has a state for each action, whose probability is
//! that regret, scaled down. Its posterior is then the expected regret, and as the helper has no
//! children and no findings, no other answer changes.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::potential::offsets;
use super::roles::{Graph, Roles};
use super::{Utility, refusal};
use crate::engine::Features;
use crate::network::{Factor, MOST_TABLE_ENTRIES, Network, Variable, VariableId, table_size};
use crate::spelling::Quoted;
use crate::time::{Dynamic, Span, binary_floor};
use crate::{Error, Fault, Result};

/// Utilities become one table if that is small, and at most so many times as large as the two.
const MOST_GROWTH: usize = 2;
const SMALL_TABLE: usize = 4096;
/// Sums of such utilities still fit C's `float`.
const GREATEST_UTILITY: f64 = 1e30;
/// The helper's states after the actions'. What the best action would be worth is the gain less the
/// loss, so that no expected utility is a difference of numbers that are larger than its terms.
const OTHER_STATES: [&str; 3] = ["gain", "loss", "rest"];

/// What makes a network give the best action of one decision.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    /// It is no target itself.
    pub decision: VariableId,
    /// The target that stands for it: the network's last variable. Its states are the actions'
    /// regrets, and then three others.
    pub regrets: VariableId,
    /// The variables before its helpers.
    pub(crate) variables: usize,
    /// The utility for which a probability of 1 stands.
    pub scale: f64,
    /// Whatever the findings, the best action's expected regret is at most this.
    pub most_regret: f64,
}

/// The best action for some findings.
#[derive(Clone, Debug, PartialEq)]
pub struct Chosen {
    /// Of equal ones, the first.
    pub action: usize,
    /// For each action.
    pub expected_utility: Vec<f64>,
}

impl Choice {
    /// The indicators whose weights are the actions' expected regrets, in the actions' order.
    pub fn indicators(&self, network: &Network) -> Range<usize> {
        let all = network.indicator_range(self.regrets);
        all.start..all.end - OTHER_STATES.len()
    }

    /// From the posteriors of all states of [`Self::regrets`].
    pub fn choose(&self, posteriors: &[f64]) -> Chosen {
        let (regrets, others) = posteriors.split_at(posteriors.len() - OTHER_STATES.len());
        let worth = |regret| self.scale * (others[0] - others[1] - regret);
        let least = (0..regrets.len()).min_by(|&a, &b| regrets[a].total_cmp(&regrets[b]));
        Chosen {
            action: least.unwrap_or(0),
            expected_utility: regrets.iter().map(worth).collect(),
        }
    }

    /// How much less than the best the chosen action can be worth, if each regret can be off by a
    /// relative `error_bound`.
    pub fn margin(&self, error_bound: f64) -> f64 {
        if error_bound >= 1.0 {
            return self.scale;
        }
        let tie_margin = 2.0 * error_bound / (1.0 - error_bound);
        (tie_margin * self.most_regret).min(self.scale)
    }
}

/// For each entry of a table over `whole`, its position in one over `part`.
fn positions(variables: &[Variable], whole: &[VariableId], part: &[VariableId]) -> Vec<usize> {
    let states = Vec::from_iter(variables.iter().map(|variable| variable.states.len()));
    let [whole, part] = [whole, part].map(|ids| Vec::from_iter(ids.iter().map(|id| id.index())));
    offsets(&states, &whole, &part)
}

/// The utilities, each with the decision as its last parent. Those that are added up first give
/// smaller regrets, and so a narrower margin.
fn terms(variables: &[Variable], utilities: &[&Utility], decision: VariableId) -> Vec<Factor> {
    let size = |scope: &[VariableId]| table_size(variables, scope);
    let mut groups: Vec<(Vec<VariableId>, Vec<&Utility>)> = Vec::new();
    for &utility in utilities {
        let with = |scope: &[VariableId]| {
            let new = utility.parents.iter().filter(|id| !scope.contains(id));
            Vec::from_iter(new.chain(scope).copied())
        };
        let own = with(&[decision]);
        let suits = |scope: &[VariableId]| {
            let (a, b) = (size(scope), size(&own));
            size(&with(scope)) <= (MOST_GROWTH * (a + b)).min(SMALL_TABLE).max(a).max(b)
        };
        match groups.iter_mut().find(|(scope, _)| suits(scope)) {
            Some((scope, members)) => {
                *scope = with(scope);
                members.push(utility);
            }
            None => groups.push((own, vec![utility])),
        }
    }
    let sum = |(scope, members): (Vec<VariableId>, Vec<&Utility>)| {
        let mut values = vec![0.0; size(&scope)];
        for utility in members {
            let own = Vec::from_iter(utility.weighted());
            let places = positions(variables, &scope, &utility.parents);
            (values.iter_mut().zip(places)).for_each(|(sum, at)| *sum += own[at]);
        }
        Factor { scope, values }
    };
    groups.into_iter().map(sum).collect()
}

/// One term's share of the helper's table.
struct Regrets {
    parents: Vec<VariableId>,
    /// For each of their joint states: each action's regret, the gain and the loss.
    rows: Vec<Vec<f64>>,
    /// Each action's greatest regret.
    worst: Vec<f64>,
}

impl Regrets {
    fn of(variables: &[Variable], term: &Factor, is_effect: &[bool]) -> Self {
        let (others, decision) = term.scope.split_at(term.scope.len() - 1);
        let actions = table_size(variables, decision);
        // What the best is worth may depend on nothing that the action can change.
        let given = Vec::from_iter(others.iter().copied().filter(|id| !is_effect[id.index()]));
        let contexts = positions(variables, &term.scope, &given);
        let mut best = vec![f64::MIN; table_size(variables, &given)];
        (contexts.iter().zip(&term.values)).for_each(|(&at, value)| best[at] = value.max(best[at]));
        // Where the action has effects, each is weighed in the share of cases that take it.
        let has_effects = given.len() < others.len();
        let (mut rows, mut worst) = (Vec::new(), vec![0.0; actions]);
        for (values, context) in term.values.chunks(actions).zip(contexts.chunks(actions)) {
            let best = best[context[0]];
            let regrets = values.iter().map(|value| best - value);
            (worst.iter_mut().zip(regrets.clone())).for_each(|(w, regret)| *w = regret.max(*w));
            let signed = [best, -best].map(|part| if part > 0.0 { part } else { 0.0 });
            if !has_effects {
                rows.push(regrets.chain(signed).collect());
                continue;
            }
            for (action, regret) in regrets.enumerate() {
                let share = |at| {
                    if at == action {
                        regret * actions as f64
                    } else {
                        0.0
                    }
                };
                rows.push((0..actions).map(share).chain(signed).collect());
            }
        }
        Self {
            parents: term.scope[..others.len() + usize::from(has_effects)].to_vec(),
            rows,
            worst,
        }
    }

    /// A power of two, which rounds nothing, and which leaves the rest at least a half.
    fn scale(&self) -> f64 {
        let sums = self.rows.iter().map(|row| row.iter().sum::<f64>());
        let most = sums.reduce(f64::max).filter(|most| most.is_normal());
        most.map_or(1.0, |most| binary_floor(2.0 * most))
    }

    /// The helper's table. It takes over the state of the helper before it, if there is one, with the
    /// share of the whole `scale` that the `earlier` terms have. So the terms add up.
    fn table(&self, earlier: Option<f64>, scale: f64) -> Vec<f64> {
        let width = self.worst.len() + OTHER_STATES.len();
        let mut values = Vec::new();
        for state in 0..earlier.map_or(1, |_| width) {
            for row in &self.rows {
                let kept = |at| earlier.filter(|_| at == state).unwrap_or(0.0);
                let shares = (row.iter().enumerate()).map(|(at, own)| (own + kept(at)) / scale);
                values.extend(shares.clone().chain([1.0 - shares.sum::<f64>()]));
            }
        }
        values
    }
}

fn check_utilities(network: &Network, utilities: &[&Utility], decision: VariableId) -> Result<()> {
    let Variable { name, states } = network.variable(decision);
    let width = states.len() + OTHER_STATES.len();
    let mut entries = 0usize;
    for utility in utilities {
        if utility.values.contains(&None) {
            let cause = format!(
                "the utility {} forbids some choices, and one pass can only weigh finite costs",
                Quoted(&utility.name)
            );
            let remedy = "give those choices a large cost, or use `valpd decide`";
            return Err(refusal(cause, remedy));
        }
        if let Some(value) = utility
            .weighted()
            .find(|value| value.abs() > GREATEST_UTILITY)
        {
            let cause = format!(
                "the utility {} reaches {value:e}, which one pass cannot weigh",
                Quoted(&utility.name)
            );
            let remedy = format!("keep it within {GREATEST_UTILITY:e} of 0, or use `valpd decide`");
            return Err(refusal(cause, remedy));
        }
        entries = entries.saturating_add(utility.values.len().saturating_mul(width * width));
    }
    if entries.saturating_mul(width) > MOST_TABLE_ENTRIES {
        let cause = format!(
            "the utilities are too large to weigh each action of {}",
            Quoted(name)
        );
        let remedy = "give it fewer actions, or the utilities fewer parents";
        return Err(Error::of(Fault::TooLarge, cause, remedy));
    }
    Ok(())
}

/// Adds the helpers to a network whose first variables are the diagram's, and the last to the targets.
fn with_choice(network: &Network, graph: &Graph<'_>, roles: Roles) -> Result<(Network, Features)> {
    let (mut features, Some(decision)) = (roles.features.clone(), roles.chosen) else {
        return Ok((network.clone(), roles.features));
    };
    let utilities = Vec::from_iter(graph.utilities(decision));
    check_utilities(network, &utilities, decision)?;
    let variables = network.variables();
    let is_effect = graph.effects(decision);
    let actions = network.variable(decision).states.iter();
    let states = actions.map(|action| format!("of {action}"));
    let states = Vec::from_iter(states.chain(OTHER_STATES.map(str::to_owned)));
    let mut name = format!("(regret of {})", network.variable(decision).name);
    let (mut helpers, mut worst) = (Vec::new(), vec![0.0; states.len() - OTHER_STATES.len()]);
    let (mut scale, mut last) = (None, None);
    for (term, id) in terms(variables, &utilities, decision)
        .iter()
        .zip(variables.len() as u32..)
    {
        let (regrets, id) = (Regrets::of(variables, term, &is_effect), VariableId(id));
        let whole = scale.unwrap_or(0.0) + regrets.scale();
        let values = regrets.table(scale.replace(whole), whole);
        let scope = (last.replace(id).into_iter())
            .chain(regrets.parents)
            .chain([id])
            .collect();
        while network.find_variable(&name).is_ok() {
            name.push('\'');
        }
        let (states, next) = (states.clone(), format!("{name}'"));
        let name = std::mem::replace(&mut name, next);
        helpers.push((Variable { name, states }, Factor { scope, values }));
        (worst.iter_mut().zip(regrets.worst)).for_each(|(sum, regret)| *sum += regret);
    }
    let (regrets, scale) = last.zip(scale).expect("a chosen decision has a utility");
    let choice = Choice {
        decision,
        regrets,
        variables: variables.len(),
        scale,
        most_regret: worst.into_iter().fold(f64::MAX, f64::min),
    };
    features.targets.get_or_insert_default().push(regrets);
    Ok((network.with_choice(choice, helpers)?, features))
}

impl Network {
    /// Its decisions, or those of its step.
    #[doc(hidden)]
    pub fn decision_ids(&self) -> impl Iterator<Item = VariableId> {
        let decisions = self
            .user_diagram()
            .into_iter()
            .flat_map(|own| &own.decisions);
        decisions.map(|one| one.id)
    }

    /// Whether these features give a variable's posteriors, or its best action.
    #[doc(hidden)]
    pub fn decides(&self, features: &Features, id: VariableId) -> bool {
        features.targets(id) || self.choice().is_some_and(|choice| choice.decision == id)
    }

    /// If it is a step: the decisions that are made anew in each.
    pub(crate) fn step_decisions(&self) -> impl Iterator<Item = VariableId> {
        let dynamic = self.step().and(self.dynamic());
        self.decision_ids()
            .filter(move |&id| dynamic.is_some_and(|own| own.node(id).span == Span::EachSlice))
    }

    /// The network and features by which one pass gives the best action, if a decision is among the
    /// targets. The other decisions that matter are inputs. A network with none stays as it is.
    ///
    /// # Errors
    /// One pass cannot give what is asked.
    #[doc(hidden)]
    pub fn deciding(self, features: &Features) -> Result<(Self, Features)> {
        let Some(diagram) = self.diagram() else {
            return Ok((self, features.clone()));
        };
        let graph = Graph::of(&self, diagram);
        with_choice(&self, &graph, graph.roles(features)?)
    }
}

impl Dynamic {
    /// [`Self::step`], with each step's action as [`Network::deciding`] gives it.
    ///
    /// # Errors
    /// Those of both.
    pub fn deciding_step(
        &self,
        features: &Features,
        floor: Option<f64>,
    ) -> Result<(Network, Features)> {
        let Some(diagram) = &self.diagram else {
            return self.step(features, floor);
        };
        let graph = Graph::of_slice(self, diagram);
        let Roles { features, chosen } = graph.roles(features)?;
        let valued = Vec::from_iter(chosen.into_iter().flat_map(|id| graph.valued(id)));
        let (network, features) = self.step_reading(&features, floor, &valued)?;
        with_choice(&network, &graph, Roles { features, chosen })
    }
}
