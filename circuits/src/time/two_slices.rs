//! Dynamic networks that are given as a plain network, with some variables in it twice.

use super::dynamic::{Dynamic, Node, Opening, Parent, Span, Table};
use crate::decisions::Diagram;
use crate::network::{Network, VariableId};
use crate::spelling::Quoted;
use crate::{Error, Result};

/// A variable of a plain network, and the one that stands for it one step earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Twins {
    pub later: VariableId,
    pub earlier: VariableId,
}

/// Says where in a file the fault of a variable is.
type Locate<'a> = &'a dyn Fn(VariableId, Error) -> Error;

/// What each variable is to its twin.
struct Pairing<'a> {
    network: &'a Network,
    later: Vec<Option<VariableId>>,
    earlier: Vec<Option<VariableId>>,
}

fn parents(network: &Network, id: VariableId) -> &[VariableId] {
    let scope = &network.factors()[id.index()].scope;
    &scope[..scope.len() - 1]
}

fn refusal(cause: String, remedy: &str) -> Error {
    Error::new("bad-previous", cause, remedy)
}

impl<'a> Pairing<'a> {
    fn new(network: &'a Network, twins: &[Twins], locate: Locate<'_>) -> Result<Self> {
        if network.dynamic().is_some() {
            let cause = "this network is dynamic already".into();
            return Err(refusal(cause, "leave out --previous"));
        }
        if !network.is_bayesian() {
            let cause = "only a Bayesian network can be made dynamic, and this is a Markov network or a compiled one";
            return Err(refusal(cause.into(), "give one with conditional tables"));
        }
        let none = vec![None; network.variables().len()];
        let mut pairing = Self {
            network,
            later: none.clone(),
            earlier: none,
        };
        for &twins in twins {
            (pairing.add(twins)).map_err(|error| locate(twins.earlier, error))?;
        }
        Ok(pairing)
    }

    fn name(&self, id: VariableId) -> Quoted<'a> {
        Quoted(&self.network.variable(id).name)
    }

    fn add(&mut self, Twins { later, earlier }: Twins) -> Result<()> {
        let (x, y, network) = (self.name(later), self.name(earlier), self.network);
        if let Some(other) = self.later[earlier.index()]
            .replace(later)
            .filter(|&o| o != later)
        {
            let cause = format!("{y} is the past of both {} and {x}", self.name(other));
            return Err(refusal(cause, "give each a variable of its own for that"));
        }
        if let Some(other) = self.earlier[later.index()]
            .replace(earlier)
            .filter(|&o| o != earlier)
        {
            let cause = format!("both {} and {y} are {x} one step earlier", self.name(other));
            return Err(refusal(cause, "keep only one"));
        }
        let is_both = |id: &VariableId| {
            self.later[id.index()]
                .and(self.earlier[id.index()])
                .is_some()
        };
        if let Some(both) = [later, earlier].into_iter().find(is_both) {
            let cause = format!(
                "{} is in this step and in the one before, and arcs over several steps are not supported",
                self.name(both)
            );
            return Err(refusal(
                cause,
                "let a variable of the slice carry the older value on",
            ));
        }
        let [now, then] = [later, earlier].map(|id| &network.variable(id).states);
        if now != then {
            let [now, then] =
                [now, then].map(|all| crate::spelling::list(all.iter().map(|s| &**s), ", "));
            let cause = format!("{x} has the states {now}, but {y} has {then}");
            return Err(refusal(
                cause,
                "give both the same states, in the same order",
            ));
        }
        match [later, earlier].map(|id| network.intervals(id)) {
            [Some(now), Some(then)] if now != then => {
                let cause = format!("the states of {x} and {y} stand for different intervals");
                Err(refusal(cause, "give both the same edges"))
            }
            _ => Ok(()),
        }
    }

    fn is_earlier(&self, id: VariableId) -> bool {
        self.later[id.index()].is_some()
    }

    /// For each variable, whether it is an ancestor of an earlier twin and is none itself.
    fn outside_time(&self) -> Result<Vec<bool>> {
        let mut is_outside = vec![false; self.later.len()];
        for opener in self.network.ids().filter(|&id| self.is_earlier(id)) {
            let mut open = vec![opener];
            while let Some(child) = open.pop() {
                for &parent in parents(self.network, child) {
                    let (y, p, c) = (self.name(opener), self.name(parent), self.name(child));
                    if self.earlier[parent.index()].is_some() {
                        let cause =
                            format!("{y} is one step earlier, but descends from {p} of this step");
                        return Err(refusal(
                            cause,
                            "in --previous X=Y, give the earlier variable as Y; or remove that arc",
                        ));
                    }
                    if self.is_earlier(parent) && child != opener {
                        let cause = format!(
                            "{c} lies between {p} and {y}, which are one step earlier, but is the past of no variable"
                        );
                        return Err(refusal(
                            cause,
                            "give it a twin in this step, and name that with --previous too",
                        ));
                    }
                    if !self.is_earlier(parent)
                        && !std::mem::replace(&mut is_outside[parent.index()], true)
                    {
                        open.push(parent);
                    }
                }
            }
        }
        Ok(is_outside)
    }

    /// The variables that are no earlier twins, and for every variable the position of its node.
    fn nodes(&self) -> (Vec<VariableId>, Vec<VariableId>) {
        let kept = Vec::from_iter(self.network.ids().filter(|&id| !self.is_earlier(id)));
        let position = |id: VariableId| {
            let later = self.later[id.index()].unwrap_or(id);
            VariableId(kept.partition_point(|&other| other < later) as u32)
        };
        let positions = self.network.ids().map(position).collect();
        (kept, positions)
    }

    /// The network's diagram, over the nodes. A utility counts in each slice if any parent does.
    fn diagram(&self, nodes: &[Node], positions: &[VariableId]) -> Result<Option<Diagram>> {
        let Some(mut diagram) = self.network.diagram().cloned() else {
            return Ok(None);
        };
        let place = |child: Quoted<'_>, ids: &mut [VariableId]| {
            if let Some(&earlier) = ids.iter().find(|&&id| self.is_earlier(id)) {
                let cause = format!(
                    "{child} reads {}, which is one step earlier, but a decision or a utility can only read its own step",
                    self.name(earlier)
                );
                return Err(refusal(
                    cause,
                    "let a chance node of the step copy the earlier one",
                ));
            }
            ids.iter_mut().for_each(|id| *id = positions[id.index()]);
            Ok(())
        };
        for decision in &mut diagram.decisions {
            let name = self.name(decision.id);
            if self.is_earlier(decision.id) {
                let cause = format!("the decision {name} is one step earlier, and so made already");
                return Err(refusal(
                    cause,
                    "make it a chance node, whose table is the start",
                ));
            }
            place(name, &mut decision.knows)?;
            decision.id = positions[decision.id.index()];
        }
        for utility in &mut diagram.utilities {
            place(Quoted(&utility.name), &mut utility.parents)?;
            if (utility.parents.iter()).any(|id| nodes[id.index()].span == Span::EachSlice) {
                utility.span = Span::EachSlice;
            }
        }
        Ok(Some(diagram))
    }
}

impl Dynamic {
    /// The earlier twins come before the first slice, and their other ancestors are outside time.
    ///
    /// # Errors
    /// The network has no one such reading.
    pub fn with_previous(network: &Network, twins: &[Twins]) -> Result<Self> {
        Self::before(network, twins, Opening::Before, &|_, error| error)
    }

    pub(crate) fn before(
        network: &Network,
        twins: &[Twins],
        opening: Opening,
        locate: Locate<'_>,
    ) -> Result<Self> {
        let pairing = Pairing::new(network, twins, locate)?;
        let (is_outside, (kept, positions)) = (pairing.outside_time()?, pairing.nodes());
        let table = |id| {
            Table::of(network, id, |parent| Parent {
                id: positions[parent.index()],
                is_earlier: pairing.is_earlier(parent),
            })
        };
        let node = |id: VariableId| {
            let span = if is_outside[id.index()] {
                Span::Once
            } else {
                Span::EachSlice
            };
            let earlier = pairing.earlier[id.index()];
            let named = earlier.filter(|_| opening == Opening::Before);
            Node {
                start: earlier.map(table),
                start_name: named.map(|id| network.variable(id).name.clone()),
                ..Node::of(network, id, span, table(id))
            }
        };
        let nodes = Vec::from_iter(kept.into_iter().map(node));
        Ok(Self {
            name: network.name().to_owned(),
            diagram: pairing.diagram(&nodes, &positions)?,
            nodes,
            opening,
            slices: None,
        })
    }

    /// The earlier twins are the first slice, and the later ones each slice after it. Each pair is
    /// one node, with the name given. All other variables are outside time.
    ///
    /// # Errors
    /// The network has no one such reading.
    pub fn of_first_slices(network: &Network, pairs: &[(String, Twins)]) -> Result<Self> {
        let twins = Vec::from_iter(pairs.iter().map(|&(_, twins)| twins));
        let pairing = Pairing::new(network, &twins, &|_, error| error)?;
        let (kept, positions) = pairing.nodes();
        let now = |id: VariableId| Parent::now(positions[id.index()]);
        let once = |id| Node::of(network, id, Span::Once, Table::of(network, id, now));
        let mut nodes = Vec::from_iter(kept.into_iter().map(once));
        for (name, Twins { later, earlier }) in pairs {
            let is_later = |id: &&VariableId| pairing.earlier[id.index()].is_some();
            if let Some(&parent) = parents(network, *earlier).iter().find(is_later) {
                let (parent, child) = (pairing.name(parent), pairing.name(*earlier));
                let cause = format!("the arc from {parent} to {child} leads back in time");
                return Err(Error::new(
                    "bad-temporal-arc",
                    cause,
                    "remove or reverse it",
                ));
            }
            let node = &mut nodes[positions[later.index()].index()];
            (node.span, node.variable.name) = (Span::EachSlice, name.clone());
            node.table = Table::of(network, *later, |parent| Parent {
                is_earlier: pairing.is_earlier(parent),
                ..now(parent)
            });
            node.start =
                Some(Table::of(network, *earlier, now)).filter(|start| *start != node.table);
        }
        Ok(Self {
            name: network.name().to_owned(),
            diagram: pairing.diagram(&nodes, &positions)?,
            nodes,
            opening: Opening::FirstSlice,
            slices: None,
        })
    }
}
