//! The order of the decisions, which of them the evidence leaves open, and what each then knows.

use super::{Decision, Diagram, Memory, reached, refusal};
use crate::evidence::Evidence;
use crate::network::{Network, VariableId};
use crate::spelling::{Quoted, list};
use crate::time::Span;
use crate::{Error, Result};

/// A decision whose action the evidence does not give.
#[derive(Clone, Debug)]
pub struct Open {
    pub id: VariableId,
    /// How many of [`Agenda::learned`] it knows.
    pub known: usize,
}

/// What is yet to be decided, with no forgetting.
#[derive(Clone, Debug)]
pub struct Agenda {
    /// In the order in which they are made.
    pub open: Vec<Open>,
    /// The variables beyond the evidence, in the order in which they become known.
    pub learned: Vec<VariableId>,
    /// Where another tool could read the diagram in another way.
    pub warnings: Vec<Error>,
}

/// The one state that the findings leave to a variable.
pub(super) fn given_state(network: &Network, evidence: &Evidence, id: VariableId) -> Option<usize> {
    let has_one = network.variable(id).states.len() == 1;
    (evidence.observed_state(network, id)).or(has_one.then_some(0))
}

impl Network {
    /// Whether a variable is a decision, whose table says nothing.
    #[doc(hidden)]
    pub fn is_decision(&self, id: VariableId) -> bool {
        self.diagram().is_some_and(|own| own.decision(id).is_some())
    }

    /// Whether a parameter is in such a table.
    #[doc(hidden)]
    pub fn is_of_decision(&self, parameter: usize) -> bool {
        self.is_decision(VariableId(self.parameter_owner(parameter).0 as u32))
    }

    /// The variables from which an arc leads to one of a Bayesian network: for a decision, what it knows.
    #[doc(hidden)]
    pub fn arcs_into(&self, id: VariableId) -> &[VariableId] {
        let scope = &self.factors()[id.index()].scope;
        let decision = self.diagram().and_then(|own| own.decision(id));
        decision.map_or(&scope[..scope.len() - 1], |decision| &decision.knows)
    }

    /// The decisions on which the probabilities of these variables depend, in rising order.
    #[doc(hidden)]
    pub fn decisions_behind(&self, ids: impl IntoIterator<Item = VariableId>) -> Vec<VariableId> {
        if self.diagram().is_none() {
            return Vec::new();
        }
        let parents = |at: usize| self.factors()[at].scope.iter().map(|id| id.index());
        let is_seen = reached(
            self.variables().len(),
            ids.into_iter().map(VariableId::index),
            parents,
        );
        let is_behind = |id: &VariableId| is_seen[id.index()] && self.is_decision(*id);
        self.ids().filter(is_behind).collect()
    }
}

impl Diagram {
    /// The decisions as the arcs order them, else as time does, and else as the file does. Each comes
    /// with whether the arcs or time put it after the one before.
    pub(crate) fn in_order(&self, network: &Network) -> Vec<(&Decision, bool)> {
        let count = network.variables().len();
        let (mut children, mut waiting) = (vec![Vec::new(); count], vec![0; count]);
        for id in network.ids() {
            waiting[id.index()] = network.arcs_into(id).len();
            (network.arcs_into(id).iter()).for_each(|parent| children[parent.index()].push(id));
        }
        // Chance goes as soon as it can, so a decision waits for decisions alone.
        let mut ready = std::collections::BTreeSet::new();
        let times = network.dynamic().map_or(Vec::new(), |own| {
            let instances = own.instances_in(network).into_iter();
            instances
                .map(|one| (one.slice, own.node(one.node).span == Span::End))
                .collect()
        });
        let time = |id: VariableId| times.get(id.index()).copied();
        let entry = |id, placed: usize| (network.is_decision(id), time(id), id, placed);
        ready.extend((network.ids().filter(|id| waiting[id.index()] == 0)).map(|id| entry(id, 0)));
        let mut order: Vec<(&Decision, bool)> = Vec::new();
        while let Some((_, now, id, placed)) = ready.pop_first() {
            let is_later = order
                .last()
                .is_some_and(|(before, _)| time(before.id) < now);
            order.extend(
                self.decision(id)
                    .map(|one| (one, is_later || placed == order.len())),
            );
            for &child in &children[id.index()] {
                waiting[child.index()] -= 1;
                ready.extend((waiting[child.index()] == 0).then(|| entry(child, order.len())));
            }
        }
        order
    }
}

/// Findings must be what can be known now: whole actions, and nothing that an open one brings about.
fn check_findings(network: &Network, evidence: &Evidence) -> Result<()> {
    let name = |id| Quoted(&network.variable(id).name);
    let is_open = |&id: &VariableId| given_state(network, evidence, id).is_none();
    let open_behind = |ids: &[VariableId]| {
        let behind = network.decisions_behind(ids.iter().copied());
        behind.into_iter().find(is_open)
    };
    let findings = evidence.variables(network);
    if open_behind(&findings).is_none() {
        return Ok(());
    }
    let late = |&id: &VariableId| Some((id, open_behind(&[id])?));
    let (id, decision) = findings.iter().find_map(late).expect("there is one");
    let (finding, decision) = (name(id), name(decision));
    Err(match network.is_decision(id) {
        true => refusal(
            format!("the decision {decision} has a likelihood that leaves it several actions"),
            "give the one action that was taken, or no finding",
        ),
        false => refusal(
            format!("{finding} depends on the decision {decision}, which is yet to be made"),
            format!(
                "give the action that was taken at {decision} as evidence too, or leave out the finding on {finding}"
            ),
        ),
    })
}

impl Agenda {
    /// # Errors
    /// The network is no influence diagram, or a finding cannot be known yet.
    pub fn new(network: &Network, evidence: &Evidence) -> Result<Self> {
        let diagram = network.diagram().ok_or_else(|| {
            Error::new(
                "needs-diagram",
                "the network has no decisions and no utilities, so there is nothing to decide",
                "give an influence diagram from GeNIe, Hugin, Netica or pyAgrum; `valpd query` gives posteriors",
            )
        })?;
        check_findings(network, evidence)?;
        let name = |id| network.variable(id).name.as_str();
        let is_given = |id| given_state(network, evidence, id).is_some();
        let mut is_known = Vec::from_iter(network.ids().map(is_given));
        let (mut open, mut learned, mut forgotten) = (Vec::new(), Vec::new(), None);
        let order = diagram.in_order(network);
        for &(&Decision { id, ref knows }, _) in &order {
            if diagram.memory == Memory::Limited && forgotten.is_none() && !is_given(id) {
                let lacking = learned.iter().find(|earlier| !knows.contains(earlier));
                forgotten = lacking.map(|&earlier| (id, earlier));
            }
            let is_new = |id: &&VariableId| !std::mem::replace(&mut is_known[id.index()], true);
            learned.extend(knows.iter().filter(is_new));
            if !std::mem::replace(&mut is_known[id.index()], true) {
                let known = learned.len();
                open.push(Open { id, known });
                learned.push(id);
            }
        }
        let mut warnings = Vec::new();
        if !open.is_empty() && order.iter().any(|&(_, is_settled)| !is_settled) {
            let names = list(order.iter().map(|(one, _)| name(one.id)), ", ");
            warnings.push(Error::new(
                "decision-order",
                format!(
                    "the arcs leave the order of the decisions open, so it is the file's: {names}"
                ),
                "draw an arc from each decision to the next",
            ));
        }
        warnings.extend(forgotten.map(|(decision, earlier)| {
            let (decision, earlier) = (Quoted(name(decision)), Quoted(name(earlier)));
            Error::new(
                "memory",
                format!(
                    "the diagram is solved with no forgetting, so {decision} knows {earlier}; the tool that it comes from uses limited memory, where a decision knows only its own arcs, and may find a lower expected utility"
                ),
                "draw an arc to each decision from all that was known or decided before, and the two rules agree",
            )
        }));
        Ok(Self {
            open,
            learned,
            warnings: warnings.into_iter().map(Error::into_warning).collect(),
        })
    }

    /// What an open decision knows beyond the evidence.
    pub fn known_at(&self, decision: &Open) -> &[VariableId] {
        &self.learned[..decision.known]
    }
}
