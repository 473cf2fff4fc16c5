//! The best policy of an influence diagram, by variable elimination in a strong order.
//!
//! The decisions go from the last to the first. For each, all that it does not know is summed out of
//! the utilities that it can change, and the best action's worth then takes their place, as one
//! utility over what it needs to know. With no forgetting that holds whatever was decided before.

use std::borrow::Cow;
use std::collections::HashSet;

use super::agenda::Agenda;
use super::chance::Chance;
use super::potential::{Entry, Potential, Sum};
use crate::evidence::Evidence;
use crate::network::{Network, VariableId};
use crate::queries::impossible;
use crate::{Fault, Result, Wide, cancel};

/// Expected utilities that differ by less than this share of their terms are equal.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// What one decision does in one situation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// The state of each variable of [`Policy::given`].
    pub when: Vec<usize>,
    /// The best action, and of equal ones the first; `None` if each is forbidden.
    pub action: Option<usize>,
}

/// How one decision is best made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Policy {
    /// The decision.
    pub decision: VariableId,
    /// Of what it knows beyond the evidence, the variables that can matter to it.
    pub given: Vec<VariableId>,
    /// The number of their joint states.
    pub situations: usize,
    /// One for each situation that some earlier actions make possible; `None` if there are too many.
    pub rules: Option<Vec<Rule>>,
}

/// The decision that is to be made now, on the findings at hand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Next {
    /// The decision.
    pub decision: VariableId,
    /// The best action, and of equal ones the first; `None` if each is forbidden.
    pub action: Option<usize>,
    /// For each action, with the later decisions at their best; `None` if it is forbidden.
    pub expected_utility: Vec<Option<f64>>,
    /// What the diagram lets it know, and the evidence does not give.
    pub awaited: Vec<VariableId>,
}

/// An influence diagram, solved for some evidence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The expected utility of the policies; `None` if none can avoid what is forbidden.
    pub meu: Option<f64>,
    /// `None` if the evidence gives every action.
    pub next: Option<Next>,
    /// For each open decision, in the order in which they are made.
    pub policies: Vec<Policy>,
}

/// The expected sum of some utilities, for each joint state of some variables.
struct Expectation {
    tables: Vec<usize>,
    /// Numbered as in the diagram, and then as the decisions leave them.
    utilities: Vec<usize>,
    sum: Sum,
}

/// The removal of one decision. Its expectation is over `given`, and then the decision.
struct Stage {
    decision: usize,
    given: Vec<usize>,
    expectation: Expectation,
}

/// Everything is planned, and so known to fit, before any table is made.
struct Planner<'a> {
    chance: &'a Chance,
    /// Those of the utilities that no stage has taken.
    scopes: Vec<Option<Vec<usize>>>,
}

impl Planner<'_> {
    fn utilities(&self, is_wanted: impl Fn(&[usize]) -> bool) -> Vec<usize> {
        let is_wanted = |&at: &usize| self.scopes[at].as_deref().is_some_and(&is_wanted);
        (0..self.scopes.len()).filter(is_wanted).collect()
    }

    /// Also gives the variables that matter among `known`.
    fn expect(
        &self,
        utilities: Vec<usize>,
        known: &[usize],
        decision: Option<usize>,
    ) -> Result<(Expectation, Vec<usize>)> {
        let of_utilities = || {
            utilities
                .iter()
                .filter_map(|&at| self.scopes[at].as_deref())
        };
        let valued = Vec::from_iter(of_utilities().flatten().copied());
        let bearing = (self.chance).bearing(&valued, &[known, decision.as_slice()].concat());
        let (tables, mut given) = (bearing.tables, bearing.requisite);
        given.retain(|&variable| Some(variable) != decision);
        let scopes = Vec::from_iter(
            tables
                .iter()
                .map(|&at| self.chance.scope(at))
                .chain(of_utilities()),
        );
        let sum = Sum::plan(
            &self.chance.states,
            &scopes,
            &[&given, decision.as_slice()].concat(),
        )?;
        Ok((
            Expectation {
                tables,
                utilities,
                sum,
            },
            given,
        ))
    }

    fn whole(&self, decision: Option<usize>) -> Result<Expectation> {
        Ok(self.expect(self.utilities(|_| true), &[], decision)?.0)
    }

    fn stage(&mut self, decision: usize, known: &[VariableId]) -> Result<Stage> {
        let is_effect = self.chance.effects(decision);
        let changed = self.utilities(|scope| scope.iter().any(|&variable| is_effect[variable]));
        let known = Vec::from_iter(known.iter().map(|id| id.index()));
        let (expectation, given) = self.expect(changed, &known, Some(decision))?;
        (expectation.utilities.iter()).for_each(|&at| self.scopes[at] = None);
        self.scopes.push(Some(given.clone()));
        Ok(Stage {
            decision,
            given,
            expectation,
        })
    }
}

impl Chance {
    fn borrow<'a>(&'a self, tables: &'a [usize]) -> impl Iterator<Item = Cow<'a, Potential>> {
        (tables.iter()).filter_map(|&at| self.tables[at].as_ref().map(Cow::Borrowed))
    }

    /// What the tables that an expectation does not read say of some variables: its weights are 0 where
    /// no actions make that joint state possible.
    fn support(&self, variables: &[usize], beside: &Expectation) -> Result<Vec<Entry>> {
        let (mut tables, read) = (
            self.constraints(variables),
            HashSet::<&usize>::from_iter(&beside.tables),
        );
        tables.retain(|table| !read.contains(table));
        let scopes = Vec::from_iter(tables.iter().map(|&at| self.scope(at)));
        let sum = Sum::plan(&self.states, &scopes, variables)?;
        Ok(sum.run(&self.states, self.borrow(&tables))?.entries)
    }
}

impl Expectation {
    fn run(&self, chance: &Chance, utilities: &[Potential]) -> Result<Vec<Entry>> {
        let own = self
            .utilities
            .iter()
            .map(|&at| Cow::Borrowed(&utilities[at]));
        Ok((self
            .sum
            .run(&chance.states, chance.borrow(&self.tables).chain(own))?)
        .entries)
    }
}

fn allowed(entry: &Entry) -> Option<f64> {
    // Adding 0 turns -0 into 0.
    entry.worth.is_finite().then_some(entry.worth + 0.0)
}

/// The first action that only rounding parts from the best.
fn best(actions: &[Entry]) -> Option<usize> {
    let top = actions.iter().max_by(|a, b| a.worth.total_cmp(&b.worth))?;
    let is_equal = |own: &Entry| top.worth - own.worth <= ROUNDING * (top.size + own.size);
    actions
        .iter()
        .position(|own| own.worth.is_finite() && is_equal(own))
}

impl Stage {
    fn situations(&self, chance: &Chance) -> usize {
        self.given.iter().map(|&v| chance.states[v]).product()
    }

    fn rules(&self, chance: &Chance, entries: &[Entry]) -> Result<Vec<Rule>> {
        // A rule too many does no harm, so this is no reason to refuse the diagram.
        let support = match chance.support(&self.given, &self.expectation) {
            Err(error) if error.is(Fault::TooLarge) => Vec::new(),
            support => support?,
        };
        let is_possible = |(at, actions): &(usize, &[Entry])| {
            let mut entries = actions.iter().chain(support.get(*at));
            entries.all(|entry| !entry.weight.is_zero())
        };
        let rule = |(mut at, actions): (usize, &[Entry])| {
            let mut when = vec![0; self.given.len()];
            for (state, &variable) in when.iter_mut().zip(&self.given).rev() {
                (*state, at) = (at % chance.states[variable], at / chance.states[variable]);
            }
            Rule {
                when,
                action: best(actions),
            }
        };
        let situations = entries.chunks(chance.states[self.decision]).enumerate();
        Ok(situations.filter(is_possible).map(rule).collect())
    }

    /// Replaces the decision's utilities with the worth of its best action.
    fn run(
        &self,
        chance: &Chance,
        utilities: &mut Vec<Potential>,
        lists_rules: bool,
    ) -> Result<Policy> {
        let entries = self.expectation.run(chance, utilities)?;
        (self.expectation.utilities.iter()).for_each(|&at| utilities[at].entries = Vec::new());
        let worth = |actions: &[Entry]| Entry {
            weight: Wide::ONE,
            ..actions[best(actions).unwrap_or(0)]
        };
        utilities.push(Potential {
            scope: self.given.clone(),
            entries: entries
                .chunks(chance.states[self.decision])
                .map(worth)
                .collect(),
        });
        Ok(Policy {
            decision: VariableId(self.decision as u32),
            given: self.given.iter().map(|&v| VariableId(v as u32)).collect(),
            situations: self.situations(chance),
            rules: lists_rules
                .then(|| self.rules(chance, &entries))
                .transpose()?,
        })
    }
}

impl Policy {
    fn constant(decision: VariableId, action: Option<usize>) -> Self {
        let when = Vec::new();
        Self {
            decision,
            given: Vec::new(),
            situations: 1,
            rules: Some(vec![Rule { when, action }]),
        }
    }
}

impl Solution {
    /// That of an engine which weighs one decision's actions on the findings at hand, and waits for none.
    #[doc(hidden)]
    pub fn at_once(decision: VariableId, chosen: super::Chosen, awaited: Vec<VariableId>) -> Self {
        let action = Some(chosen.action);
        Self {
            meu: Some(chosen.expected_utility[chosen.action]),
            next: Some(Next {
                decision,
                action,
                expected_utility: chosen.expected_utility.into_iter().map(Some).collect(),
                awaited,
            }),
            policies: vec![Policy::constant(decision, action)],
        }
    }
}

impl Agenda {
    /// Solves the network for the evidence, both of which it was made from. The policies list up to
    /// `most_rules` situations together, the earlier decisions' first.
    ///
    /// # Errors
    /// The diagram is too large, or the evidence is impossible.
    pub fn solve(
        &self,
        network: &Network,
        evidence: &Evidence,
        mut most_rules: usize,
    ) -> Result<Solution> {
        let chance = &Chance::new(network, evidence)?;
        let utilities = network.utilities().iter();
        let mut utilities = Vec::from_iter(utilities.map(|utility| {
            let scope = Vec::from_iter(utility.parents.iter().map(|id| id.index()));
            let values = Vec::from_iter(utility.weighted());
            chance.cut(&scope, |at| Entry::utility(values[at]))
        }));
        let scopes = utilities
            .iter()
            .map(|own| Some(own.scope.clone()))
            .collect();
        let (mut planner, mut later) = (Planner { chance, scopes }, Vec::new());
        for open in self.open.iter().skip(1).rev() {
            cancel::check()?;
            later.push(planner.stage(open.id.index(), self.known_at(open))?);
        }
        let first = self.open.first();
        let now = planner.whole(first.map(|open| open.id.index()))?;
        // Where nothing that matters is awaited, acting now is the policy.
        let waiting = match first {
            Some(open) if open.known > 0 => {
                Some(planner.stage(open.id.index(), self.known_at(open))?)
            }
            _ => None,
        };
        let waiting = match waiting.filter(|stage| !stage.given.is_empty()) {
            Some(stage) => Some((stage, planner.whole(None)?)),
            None => None,
        };
        let elsewhere = chance.support(&[], &now)?[0];

        let mut has_room = |stage: &Stage| {
            let left = most_rules.checked_sub(stage.situations(chance));
            left.map(|left| most_rules = left).is_some()
        };
        let lists_first = waiting.as_ref().is_some_and(|(stage, _)| has_room(stage));
        let are_listed = Vec::from_iter(later.iter().rev().map(has_room));
        let mut policies = Vec::new();
        for (stage, &is_listed) in later.iter().zip(are_listed.iter().rev()) {
            policies.push(stage.run(chance, &mut utilities, is_listed)?);
        }
        let actions = now.run(chance, &utilities)?;
        if elsewhere.weight.is_zero() || actions[0].weight.is_zero() {
            return Err(impossible(network, evidence));
        }
        let action = best(&actions);
        let next = first.map(|open| Next {
            decision: open.id,
            action,
            expected_utility: actions.iter().map(allowed).collect(),
            awaited: self.known_at(open).to_vec(),
        });
        let meu = allowed(&match waiting {
            Some((stage, whole)) => {
                policies.push(stage.run(chance, &mut utilities, lists_first)?);
                whole.run(chance, &utilities)?[0]
            }
            None => {
                policies.extend(first.map(|open| Policy::constant(open.id, action)));
                actions[action.unwrap_or(0)]
            }
        });
        policies.reverse();
        Ok(Solution {
            meu,
            next,
            policies,
        })
    }
}
