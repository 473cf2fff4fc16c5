//! A network in the order of another that has the same structure: variables, states, parents and
//! utilities are matched by name.

use std::collections::HashMap;

use super::{Body, Factor, Network, Variable, VariableId};
use crate::decisions::{Decision, Diagram, Utility};
use crate::spelling::Quoted;
use crate::time::{Dynamic, Node, Parent, Table};
use crate::{Error, Result};

/// The refusal of a network that differs from a core's in more than its numbers.
pub fn other_structure(how: impl std::fmt::Display) -> Error {
    Error::new(
        "other-structure",
        format!("the network has another structure than the design's: {how}"),
        "an update changes only numbers; for another structure build the design again, or use a --loadable core",
    )
}

/// For each old name, its position among the new ones. `what` names one of them in a refusal.
fn places<'a>(
    old: impl Iterator<Item = &'a String>,
    new: impl Iterator<Item = &'a String> + Clone,
    what: impl Fn(Quoted<'_>) -> String,
) -> Result<Vec<usize>> {
    let mut open: HashMap<_, _> = new.clone().zip(0..).collect();
    let missing = |name| other_structure(format!("{} is missing", what(Quoted(name))));
    let places = old.map(|name| open.remove(name).ok_or_else(|| missing(name)));
    let places = places.collect::<Result<_>>()?;
    match new.into_iter().find(|name| open.contains_key(name)) {
        Some(name) => Err(other_structure(format!("{} is new", what(Quoted(name))))),
        None => Ok(places),
    }
}

/// Where the old network's variables and states are in the new one.
struct Matching<'a> {
    old: Vec<&'a Variable>,
    new: Vec<&'a Variable>,
    variables: Vec<usize>,
    states: Vec<Vec<usize>>,
}

impl<'a> Matching<'a> {
    fn new(old: Vec<&'a Variable>, new: Vec<&'a Variable>) -> Result<Self> {
        let [before, after] = [&old, &new].map(|all| all.iter().map(|one| &one.name));
        let variables = places(before, after, |name| format!("the variable {name}"))?;
        let states = old.iter().zip(&variables).map(|(own, &at)| {
            let what = |state: Quoted<'_>| format!("the state {state} of {}", Quoted(&own.name));
            places(own.states.iter(), new[at].states.iter(), what)
        });
        Ok(Self {
            states: states.collect::<Result<_>>()?,
            old,
            new,
            variables,
        })
    }

    /// For each old parent, its position among the new ones.
    fn parents(&self, child: &str, old: &[Parent], new: &[Parent]) -> Result<Vec<usize>> {
        let place = |parent: &Parent| {
            let own = (self.variables[parent.id.index()], parent.is_earlier);
            (new.iter()).position(|other| (other.id.index(), other.is_earlier) == own)
        };
        let places: Option<Vec<_>> = old.iter().map(place).collect();
        places.filter(|_| old.len() == new.len()).ok_or_else(|| {
            let names = |variables: &[&Variable], parents: &[Parent]| {
                let name = |parent: &Parent| {
                    let when = if parent.is_earlier { " before" } else { "" };
                    format!("{}{when}", Quoted(&variables[parent.id.index()].name))
                };
                Vec::from_iter(parents.iter().map(name)).join(", ")
            };
            let (found, wanted) = (names(&self.new, new), names(&self.old, old));
            let child = Quoted(child);
            other_structure(format!("{child} has the parents [{found}], not [{wanted}]"))
        })
    }

    /// The rows of a table over the new parents, in the order of the old ones.
    fn rows(&self, child: &str, old: &[Parent], new: &[Parent]) -> Result<Vec<usize>> {
        let mut rows = vec![0];
        for (parent, at) in old.iter().zip(self.parents(child, old, new)?) {
            let stride = self.sizes(&new[at + 1..]).product::<usize>();
            let states = &self.states[parent.id.index()];
            let each = |row| states.iter().map(move |state| row + state * stride);
            rows = rows.into_iter().flat_map(each).collect();
        }
        Ok(rows)
    }

    fn sizes(&self, new: &[Parent]) -> impl Iterator<Item = usize> {
        (new.iter()).map(|parent| self.new[parent.id.index()].states.len())
    }

    /// The same for a gate's links, and its leak.
    fn links(&self, child: &str, old: &[Parent], new: &[Parent]) -> Result<Vec<usize>> {
        let mut rows = Vec::new();
        for (parent, at) in old.iter().zip(self.parents(child, old, new)?) {
            let first: usize = self.sizes(&new[..at]).sum();
            rows.extend((self.states[parent.id.index()].iter()).map(|state| first + state));
        }
        rows.push(self.sizes(new).sum());
        Ok(rows)
    }

    fn table(&self, id: VariableId, old: &Table, new: &Table) -> Result<Table> {
        let (name, states) = (&self.old[id.index()].name, &self.states[id.index()]);
        let gate = |how| other_structure(format!("{} {how}", Quoted(name)));
        let rows = match (old.is_gate, new.is_gate) {
            (false, false) => self.rows(name, &old.parents, &new.parents)?,
            (true, true) if states.is_sorted() => self.links(name, &old.parents, &new.parents)?,
            (true, true) => return Err(gate("is a noisy-MAX gate, and ranks its states anew")),
            (true, false) => return Err(gate("is no longer a noisy-MAX gate")),
            (false, true) => return Err(gate("has become a noisy-MAX gate")),
        };
        let row = |row| (states.iter()).map(move |state| new.values[row * states.len() + state]);
        Ok(Table {
            values: rows.into_iter().flat_map(row).collect(),
            ..old.clone()
        })
    }

    fn diagram(&self, old: Option<&Diagram>, new: Option<&Diagram>) -> Result<Option<Diagram>> {
        let none = Diagram::default();
        let (before, after) = (old.unwrap_or(&none), new.unwrap_or(&none));
        let [was, is] = [(before, &self.old), (after, &self.new)].map(|(diagram, variables)| {
            (diagram.decisions.iter()).map(|one| &variables[one.id.index()].name)
        });
        let decisions = places(was, is, |name| format!("the decision {name}"))?;
        for (Decision { id, knows }, at) in before.decisions.iter().zip(decisions) {
            let (name, others) = (&self.old[id.index()].name, &after.decisions[at].knows);
            self.parents(name, &at_once(knows), &at_once(others))?;
        }
        let [was, is] = [before, after].map(|own| own.utilities.iter().map(|one| &one.name));
        let utility = |(old, at): (&Utility, usize)| {
            let new = &after.utilities[at];
            let rows = self.rows(&old.name, &at_once(&old.parents), &at_once(&new.parents))?;
            Ok(Utility {
                parents: old.parents.clone(),
                values: rows.into_iter().map(|row| new.values[row]).collect(),
                ..new.clone()
            })
        };
        let utilities = places(was, is, |name| format!("the utility {name}"))?;
        let diagram = Diagram {
            decisions: before.decisions.clone(),
            utilities: (before.utilities.iter().zip(utilities).map(utility))
                .collect::<Result<_>>()?,
            memory: after.memory,
        };
        Ok(old.map(|_| diagram))
    }
}

fn at_once(ids: &[VariableId]) -> Vec<Parent> {
    ids.iter().copied().map(Parent::now).collect()
}

impl Network {
    /// This plain network's numbers and intervals, in the order of `old`. A gate that is a table
    /// there becomes one.
    ///
    /// # Errors
    /// The two differ in their structure.
    #[doc(hidden)]
    pub fn in_order_of(&self, old: &Self) -> Result<Self> {
        let [before, after] = [old, self].map(|own| own.variables.iter().collect());
        let matching = Matching::new(before, after)?;
        let counts = [old, self].map(|own| (own.is_bayesian(), own.factors().len()));
        if counts[0] != counts[1] {
            return Err(other_structure("its tables are of another kind or number"));
        }
        let is_table = |id| !old.is_gate(old.ids[&self.variable(id).name]);
        let new = self.with_tables(is_table)?;
        let factor = |(own, factor): (u32, &Factor)| {
            let (id, scope) = (VariableId(own), factor.scope.clone());
            if !old.is_bayesian() {
                let other = &new.factors()[id.index()];
                let name = format!("table {own}");
                let rows = matching.rows(&name, &at_once(&scope), &at_once(&other.scope))?;
                let values = rows.into_iter().map(|row| other.values[row]).collect();
                return Ok(Factor { scope, values });
            }
            let other = VariableId(matching.variables[id.index()] as u32);
            let [was, is] =
                [(old, id), (&new, other)].map(|(of, id)| Table::of(of, id, Parent::now));
            let values = matching.table(id, &was, &is)?.values;
            Ok(Factor { scope, values })
        };
        let factors = (0..).zip(old.factors()).map(factor);
        let factors = factors.collect::<Result<_>>()?;
        let body = match old.is_bayesian() {
            true => Body::with_gates(factors, old.gates().to_vec()),
            false => Body::Markov(factors),
        };
        let mut network = Self::new(self.name.clone(), old.variables.clone(), body)?;
        for (id, &at) in old.ids().zip(&matching.variables) {
            if let Some(intervals) = self.intervals(VariableId(at as u32)) {
                network.declare_intervals(id, intervals.reordered(&matching.states[id.index()]))?;
            }
        }
        network.with_diagram(matching.diagram(old.diagram(), self.diagram())?)
    }
}

impl Dynamic {
    /// As [`Network::in_order_of`].
    ///
    /// # Errors
    /// The two differ in their structure.
    pub fn in_order_of(&self, old: &Self) -> Result<Self> {
        let [before, after] = [old, self].map(|own| own.nodes.iter().map(|node| &node.variable));
        let matching = Matching::new(before.collect(), after.collect())?;
        let node = |(id, was): (VariableId, &Node)| {
            let is = &self.nodes[matching.variables[id.index()]];
            let [before, after] = [(old, was), (self, is)].map(|(dynamic, node)| {
                (
                    node.span,
                    node.start.as_ref().map(|_| dynamic.starts_before()),
                )
            });
            if before != after {
                let name = Quoted(&was.variable.name);
                return Err(other_structure(format!("{name} has another place in time")));
            }
            let start = (was.start.as_ref()).zip(is.start.as_ref());
            let states = &matching.states[id.index()];
            Ok(Node {
                table: matching.table(id, &was.table, &is.table)?,
                start: (start.map(|(was, is)| matching.table(id, was, is))).transpose()?,
                intervals: (is.intervals.clone()).map(|own| own.reordered(states)),
                ..was.clone()
            })
        };
        Ok(Self {
            name: self.name.clone(),
            nodes: old.numbered().map(node).collect::<Result<_>>()?,
            diagram: matching.diagram(old.diagram.as_ref(), self.diagram.as_ref())?,
            opening: old.opening,
            slices: self.slices,
        })
    }
}
