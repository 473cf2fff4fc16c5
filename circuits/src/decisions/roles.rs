//! What each decision is to a core, the C or a filter: the one that is chosen, an input, or nothing.

use super::{Diagram, Utility, refusal};
use crate::Result;
use crate::engine::Features;
use crate::network::{Network, VariableId};
use crate::spelling::{Quoted, list};
use crate::time::{Dynamic, Parent, Span};

/// The arcs of a plain diagram, or of one slice.
pub(super) struct Graph<'a> {
    diagram: &'a Diagram,
    names: Vec<&'a str>,
    /// Those of the tables.
    parents: Vec<Vec<VariableId>>,
    children: Vec<Vec<VariableId>>,
    /// Whether the next step reads the variable.
    is_carried: Vec<bool>,
    /// Empty for a plain diagram.
    spans: Vec<Span>,
}

/// Features that name their variables, and the decision that is no longer among their targets.
pub(super) struct Roles {
    pub features: Features,
    pub chosen: Option<VariableId>,
}

fn reached(arcs: &[Vec<VariableId>], starts: impl IntoIterator<Item = VariableId>) -> Vec<bool> {
    let next = |at: usize| arcs[at].iter().map(|id| id.index());
    super::reached(arcs.len(), starts.into_iter().map(VariableId::index), next)
}

impl<'a> Graph<'a> {
    fn new(diagram: &'a Diagram, names: Vec<&'a str>, arcs: Vec<(Parent, VariableId)>) -> Self {
        let mut graph = Self {
            diagram,
            parents: vec![Vec::new(); names.len()],
            children: vec![Vec::new(); names.len()],
            is_carried: vec![false; names.len()],
            spans: Vec::new(),
            names,
        };
        for (parent, child) in arcs {
            graph.is_carried[parent.id.index()] |= parent.is_earlier;
            if !parent.is_earlier {
                graph.parents[child.index()].push(parent.id);
                graph.children[parent.id.index()].push(child);
            }
        }
        graph
    }

    pub fn of(network: &'a Network, diagram: &'a Diagram) -> Self {
        let arcs = network.ids().flat_map(|id| {
            let scope = network.factors()[id.index()].scope.iter();
            (scope.filter(move |&&parent| parent != id)).map(move |&p| (Parent::now(p), id))
        });
        let names = network.variables().iter().map(|v| &*v.name);
        Self::new(diagram, names.collect(), arcs.collect())
    }

    pub fn of_slice(dynamic: &'a Dynamic, diagram: &'a Diagram) -> Self {
        let arcs = dynamic.numbered().flat_map(|(id, node)| {
            let tables = node.start.iter().chain([&node.table]);
            tables.flat_map(move |table| table.parents.iter().map(move |&parent| (parent, id)))
        });
        let names = dynamic.nodes.iter().map(|node| &*node.variable.name);
        let mut graph = Self::new(diagram, names.collect(), arcs.collect());
        for (id, node) in dynamic.numbered() {
            graph.is_carried[id.index()] |= node.span == Span::Once;
            graph.spans.push(node.span);
        }
        graph
    }

    fn name(&self, id: VariableId) -> Quoted<'a> {
        Quoted(self.names[id.index()])
    }

    fn ids(&self) -> impl Iterator<Item = VariableId> + use<> {
        (0..self.names.len() as u32).map(VariableId)
    }

    fn decisions(&self) -> impl Iterator<Item = VariableId> {
        self.diagram.decisions.iter().map(|decision| decision.id)
    }

    /// For each variable, whether it is the decision, or its probability depends on that.
    pub fn effects(&self, decision: VariableId) -> Vec<bool> {
        reached(&self.children, [decision])
    }

    /// Those, with the decisions that know of any of them, and so on.
    fn followers(&self, decision: VariableId) -> Vec<bool> {
        let mut arcs = self.children.clone();
        for later in &self.diagram.decisions {
            (later.knows.iter()).for_each(|known| arcs[known.index()].push(later.id));
        }
        reached(&arcs, [decision])
    }

    fn feeds_next_step(&self, decision: VariableId) -> bool {
        let effects = self.effects(decision);
        effects.iter().zip(&self.is_carried).any(|(a, b)| *a && *b)
    }

    fn has_worth(&self, decision: VariableId) -> bool {
        let effects = self.effects(decision);
        self.valued(decision).any(|id| effects[id.index()])
    }

    /// Those by which a decision is judged: in a slice, the ones that count as often as it is made.
    pub fn utilities(&self, decision: VariableId) -> impl Iterator<Item = &'a Utility> {
        let span = self.spans.get(decision.index()).copied();
        (self.diagram.utilities.iter()).filter(move |one| span.is_none_or(|span| span == one.span))
    }

    /// Their parents.
    pub fn valued(&self, decision: VariableId) -> impl Iterator<Item = VariableId> {
        (self.utilities(decision)).flat_map(|utility| utility.parents.iter().copied())
    }

    fn is_terminal(&self, id: VariableId) -> bool {
        self.spans.get(id.index()) == Some(&Span::End)
    }

    fn check_target(&self, id: VariableId, is_input: bool) -> Result<()> {
        let name = self.name(id);
        let (why, remedy) = if self.spans.get(id.index()) == Some(&Span::Once) {
            (
                "it is outside time, so it is made once for all steps",
                "put it into the slice, as dynamic=\"plate\" does in XDSL; or leave it out of --targets, to make it an input",
            )
        } else if self.feeds_next_step(id) {
            (
                "it feeds the next step, so its best action depends on all the steps to come",
                "it can only be an input, the action that was taken: to get an action too, add a second decision that only the utilities read, and make that the target. `valpd decide --slices N` plans ahead",
            )
        } else if !self.has_worth(id) {
            (
                match self.spans.is_empty() {
                    true => "no utility depends on it",
                    false => "no utility of its own step depends on it",
                },
                "add a utility, or leave it out of --targets",
            )
        } else if is_input && !self.children[id.index()].is_empty() {
            (
                "it is observable too, and other variables depend on it",
                "name it either among --targets or among --observable",
            )
        } else {
            return Ok(());
        };
        let cause = format!("the decision {name} cannot be a target: {why}");
        Err(refusal(cause, remedy))
    }

    /// The decision among the targets. By default that is one whose action is not given.
    fn chosen(&self, features: &Features) -> Result<Option<VariableId>> {
        let is_input = |id| features.observable.is_some() && features.observes(id);
        let is_named = |id| {
            features
                .targets
                .iter()
                .flatten()
                .any(|&target| target == id)
        };
        let mut wanted = Vec::from_iter(
            self.decisions()
                .filter(|&id| features.targets(id) || is_named(id)),
        );
        if features.targets.is_none() {
            wanted.retain(|&id| self.check_target(id, is_input(id)).is_ok());
            if self.diagram.decisions.len() > 1 {
                wanted.retain(|&id| !is_input(id));
            }
        }
        (wanted.iter()).try_for_each(|&id| self.check_target(id, is_input(id)))?;
        if wanted.len() > 1 {
            let names = list(wanted.iter().map(|id| self.names[id.index()]), ", ");
            let cause = format!(
                "there are several decisions to make, {names}, but one pass can choose for only one: each earlier action depends on how the later ones are chosen"
            );
            let remedy = "name the last among --targets, and the earlier ones among --observable; `valpd decide` solves them all";
            return Err(refusal(cause, remedy));
        }
        Ok(wanted.pop())
    }

    /// Nothing that comes after the action can be seen before it, or be told without it.
    fn check_before(&self, chosen: VariableId, ids: &[VariableId], flag: &str) -> Result<()> {
        let follows = self.followers(chosen);
        let Some(&late) = ids.iter().find(|&&id| id != chosen && follows[id.index()]) else {
            return Ok(());
        };
        let (late, chosen) = (self.name(late), self.name(chosen));
        Err(refusal(
            format!("{late} comes after the decision {chosen}, which is yet to be made"),
            format!(
                "leave {late} out of {flag}; or make {chosen} observable in place of a target. `valpd decide` plans several decisions"
            ),
        ))
    }

    /// # Errors
    /// One pass cannot give what the features ask of the decisions.
    pub fn roles(&self, asked: &Features) -> Result<Roles> {
        let chosen = self.chosen(asked)?;
        let follows = chosen.map_or(vec![false; self.names.len()], |id| self.followers(id));
        let is_usual =
            |&id: &VariableId| !follows[id.index()] && self.diagram.decision(id).is_none();
        let usual = || self.ids().filter(is_usual);
        let mut observable = (asked.observable.clone())
            .unwrap_or_else(|| Vec::from_iter(usual().filter(|&id| !self.is_terminal(id))));
        let mut targets = asked.targets.clone().unwrap_or_else(|| usual().collect());
        targets.retain(|&id| Some(id) != chosen);
        if let Some(chosen) = chosen {
            self.check_before(chosen, &observable, "--observable")?;
            self.check_before(chosen, &targets, "--targets")?;
        }

        let valued = chosen.into_iter().flat_map(|id| self.valued(id));
        let read = observable.iter().chain(&targets).copied().chain(valued);
        let matters = reached(&self.parents, read);
        for id in self.decisions().filter(|&id| Some(id) != chosen) {
            let is_input_unasked = self.feeds_next_step(id)
                || matters[id.index()] && chosen.is_none() && asked.observable.is_none();
            if observable.contains(&id) || !is_input_unasked && !matters[id.index()] {
                continue;
            }
            if let Some(chosen) = chosen.filter(|_| follows[id.index()] && matters[id.index()]) {
                let (later, chosen) = (self.name(id), self.name(chosen));
                return Err(refusal(
                    format!(
                        "the best action of {chosen} depends on how {later} is chosen after it, which one pass cannot tell"
                    ),
                    "make the last decision the target, and the earlier ones observable; `valpd decide` solves them all",
                ));
            }
            if !is_input_unasked {
                let name = self.name(id);
                return Err(refusal(
                    format!("the answers depend on the decision {name}, whose action is not given"),
                    format!(
                        "make {name} observable, as the action that was taken: name it among --observable, or give it a column in `filter`"
                    ),
                ));
            }
            observable.push(id);
        }
        observable.sort_unstable();
        let features = Features {
            observable: Some(observable),
            targets: Some(targets),
            ..asked.clone()
        };
        Ok(Roles { features, chosen })
    }
}
