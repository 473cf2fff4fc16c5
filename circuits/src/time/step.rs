//! One step of a filter, as a plain network.
//!
//! The *belief* is the joint distribution of the nodes that the next step reads. It enters as the
//! likelihood of one joint variable, and the next belief leaves as pd of another. A last weight stands
//! for "no step yet" and switches to the start tables, so one circuit serves every step.

use std::collections::HashSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::dynamic::{Dynamic, Node, Parent, Parts, Span, Table};
use crate::engine::Features;
use crate::network::{Factor, MOST_TABLE_ENTRIES, Network, VariableId, table_size};
use crate::spelling::{Quoted, list};
use crate::{Error, Fault, Result};

/// That of a core and of the C, unless another is asked for: 2^-100.
pub const USUAL_FLOOR: f64 = 1.0 / (1u128 << 100) as f64;
/// Below this a floor, and so a belief, would not fit an `f64`.
const LEAST_FLOOR: f64 = 1e-300;
/// With the weight for the start, as many as a variable of a core may have.
const MOST_JOINT_STATES: usize = (1 << 20) - 1;

/// What makes a network one step of a filter. Its first variables are the dynamic network's nodes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// The number of those. The others are helpers, which users do not see.
    pub nodes: usize,
    /// The nodes of the belief. In its joint states the first changes slowest.
    pub carried: Vec<VariableId>,
    /// Observable: a state for each joint state, and then one for the start. To start, give 1 for
    /// that and 0 for the others. Later give 0 for it, and the belief at any scale.
    pub belief: VariableId,
    /// A target: pd of its indicators, over val, is the next belief.
    pub next: VariableId,
    /// A joint state that is not 0 is raised to this share of the whole.
    pub floor: Option<f64>,
    /// In a writable core: the entries of tables that are the same for any numbers of the user's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) fixed: Vec<(VariableId, Range<usize>)>,
}

/// The least power of two that is not below `floor`, which is what a core and the C use.
pub fn binary_floor(floor: f64) -> f64 {
    let below = f64::from_bits(floor.to_bits() >> 52 << 52);
    if below < floor { 2.0 * below } else { below }
}

impl Step {
    /// The number of joint states.
    pub fn size(&self, network: &Network) -> usize {
        network.variable(self.next).states.len()
    }

    /// For people: that number, and the variables that make it.
    pub fn describe(&self, network: &Network) -> String {
        describe(self.carried.iter().map(|&id| network.variable(id)))
    }
}

fn describe<'a>(variables: impl Iterator<Item = &'a crate::network::Variable>) -> String {
    let mut sizes: Vec<_> = variables.map(|v| (v.states.len(), &*v.name)).collect();
    sizes.sort_by_key(|&(states, _)| std::cmp::Reverse(states));
    let size: f64 = sizes.iter().map(|&(states, _)| states as f64).product();
    let each = |&(states, name): &(usize, &str)| format!("{} ({states})", Quoted(name));
    let each: Vec<_> = sizes.iter().map(each).collect();
    match size {
        _ if each.is_empty() => "1 joint state, as no step reads the one before".to_owned(),
        ..1e15 => format!("{size} joint states, of {}", each.join(", ")),
        _ => format!(
            "{size:.1e} joint states, of {}",
            list(each.iter().map(|e| &**e), ", ")
        ),
    }
}

/// The rows of one side of a switched table.
struct Rows {
    parents: Vec<VariableId>,
    values: Vec<f64>,
    /// Whether they are none of the user's numbers.
    are_fixed: bool,
}

impl Rows {
    /// The same row for all.
    fn of(states: usize, entry: impl Fn(usize) -> bool) -> Self {
        Self {
            parents: Vec::new(),
            values: (0..states).map(|state| entry(state).into()).collect(),
            are_fixed: true,
        }
    }
}

struct Maker<'a> {
    dynamic: &'a Dynamic,
    parts: Parts,
    names: HashSet<String>,
    /// Its states are "a later step" and "the first".
    switch: VariableId,
    /// Each node's copy in the slice before. The nodes that have none are not read there.
    earlier: Vec<VariableId>,
    fixed: Vec<(VariableId, Range<usize>)>,
}

impl Maker<'_> {
    fn helper(&mut self, mut name: String, states: Vec<String>) -> VariableId {
        while !self.names.insert(name.clone()) {
            name.push('\'');
        }
        self.parts.add(name, states)
    }

    fn copy_of(&mut self, node: &Node, what: &str) -> VariableId {
        let name = format!("{} ({what})", node.variable.name);
        self.helper(name, node.variable.states.clone())
    }

    fn define(&mut self, id: VariableId, table: &Table) {
        let earlier = &self.earlier;
        self.parts
            .define(id, table, |parent| place(earlier, parent));
    }

    fn rows(&mut self, node: &Node, table: &Table) -> Rows {
        if !table.is_gate {
            let parents = table.parents.iter().map(|&p| place(&self.earlier, p));
            return Rows {
                parents: parents.collect(),
                values: table.values.clone(),
                are_fixed: false,
            };
        }
        // Links cannot be switched, but a copy of their outcome can.
        let (gate, states) = (self.copy_of(node, "gate"), node.variable.states.len());
        self.define(gate, table);
        Rows {
            parents: vec![gate],
            ..Rows::of(states * states, |entry| entry / states == entry % states)
        }
    }

    /// Gives a variable one table for later steps, and another for the first.
    fn switch(&mut self, id: VariableId, later: Rows, first: Rows) -> Result<()> {
        let mut parents = later.parents.clone();
        parents.extend(first.parents.iter().filter(|p| !later.parents.contains(p)));
        let (rows, width) = (
            table_size(&self.parts.variables, &parents),
            self.parts.states(id),
        );
        if rows.saturating_mul(2 * width) > MOST_TABLE_ENTRIES {
            let name = Quoted(&self.parts.variables[id.index()].name);
            let cause = format!("the tables of {name} are too large for a filter");
            return Err(Error::of(Fault::TooLarge, cause, "give it fewer parents"));
        }
        let (mut values, mut states) = (Vec::new(), vec![0; self.parts.variables.len()]);
        for side in [later, first] {
            let entries = values.len()..values.len() + rows * width;
            self.fixed.extend(side.are_fixed.then_some((id, entries)));
            for mut row in 0..rows {
                for &parent in parents.iter().rev() {
                    states[parent.index()] = row % self.parts.states(parent);
                    row /= self.parts.states(parent);
                }
                let own = |row, &p: &VariableId| row * self.parts.states(p) + states[p.index()];
                values.extend(&side.values[side.parents.iter().fold(0, own) * width..][..width]);
            }
        }
        let scope = [self.switch]
            .into_iter()
            .chain(parents)
            .chain([id])
            .collect();
        self.parts.factors[id.index()] = Factor { scope, values };
        Ok(())
    }

    /// A variable that the belief weighs in later steps, or else one that they leave out.
    fn open(&mut self, id: VariableId, is_carried: bool, first: Rows) -> Result<()> {
        let later = Rows::of(self.parts.states(id), |state| is_carried || state == 0);
        self.switch(id, later, first)
    }

    fn joint(&mut self, name: &str, members: Vec<VariableId>, states: Vec<String>) -> VariableId {
        let id = self.helper(name.to_owned(), states);
        self.parts.factors[id.index()].scope.splice(..0, members);
        self.parts.joints.push(id);
        id
    }

    fn tables(&mut self, matters: &[bool], is_carried: &[bool]) -> Result<()> {
        let dynamic = self.dynamic;
        let before = |node: &'_ Node| dynamic.starts_before() && node.start.is_some();
        let copied: Vec<_> = (dynamic.numbered())
            .filter(|(id, node)| {
                node.span != Span::Once && (is_carried[id.index()] || before(node))
            })
            .collect();
        for &(id, node) in &copied {
            self.earlier[id.index()] = self.copy_of(node, "before");
        }
        for (id, node) in copied {
            let first = match &node.start {
                Some(start) if before(node) => self.rows(node, start),
                _ => Rows::of(node.variable.states.len(), |state| state == 0),
            };
            self.open(self.earlier[id.index()], is_carried[id.index()], first)?;
        }
        for (id, node) in dynamic.numbered() {
            match &node.start {
                _ if node.span == Span::Once => {
                    let first = self.rows(node, &node.table);
                    self.open(id, is_carried[id.index()], first)?;
                }
                _ if !matters[id.index()] => {
                    self.parts.define_evenly(id);
                    self.fixed.push((id, 0..self.parts.states(id)));
                }
                Some(start) if !before(node) => {
                    let (later, first) = (self.rows(node, &node.table), self.rows(node, start));
                    self.switch(id, later, first)?;
                }
                _ => self.define(id, &node.table),
            }
        }
        Ok(())
    }
}

fn place(earlier: &[VariableId], parent: Parent) -> VariableId {
    match parent.is_earlier {
        true => earlier[parent.id.index()],
        false => parent.id,
    }
}

impl Dynamic {
    /// For each node, whether it bears on those that are asked about, and whether the belief holds it.
    fn needs(&self, asked: &[VariableId]) -> (Vec<bool>, Vec<bool>) {
        let mut matters = vec![false; self.nodes.len()];
        let mut is_carried = matters.clone();
        let mut open = asked.to_vec();
        for &id in asked {
            is_carried[id.index()] = self.node(id).span == Span::Once;
        }
        while let Some(id) = open.pop() {
            let node = self.node(id);
            if std::mem::replace(&mut matters[id.index()], true) || node.span == Span::Once {
                continue;
            }
            for parent in &node.table.parents {
                is_carried[parent.id.index()] |=
                    parent.is_earlier || self.node(parent.id).span == Span::Once;
            }
            let start = node.start.iter().filter(|_| !self.starts_before());
            let parents = start.chain([&node.table]).flat_map(|table| &table.parents);
            open.extend(parents.map(|parent| parent.id));
        }
        (matters, is_carried)
    }

    fn observable(&self, features: &Features) -> Result<Vec<VariableId>> {
        let is_terminal = |id: &VariableId| self.node(*id).span == Span::End;
        let Some(ids) = &features.observable else {
            let all = self.numbered().map(|(id, _)| id);
            return Ok(all.filter(|id| !is_terminal(id)).collect());
        };
        let Some(&terminal) = ids.iter().find(|id| is_terminal(id)) else {
            return Ok(ids.clone());
        };
        let name = Quoted(&self.node(terminal).variable.name);
        let cause = format!("{name} comes after the last slice, so a filter cannot observe it");
        let remedy = "leave it out, or unroll the network with --slices";
        Err(Error::new("not-observable", cause, remedy))
    }

    fn belief_size(&self, carried: &[VariableId], floor: Option<f64>) -> Result<usize> {
        let variables = || carried.iter().map(|&id| &self.node(id).variable);
        let size = variables().fold(1usize, |size, v| size.saturating_mul(v.states.len()));
        if size > MOST_JOINT_STATES {
            let cause = format!(
                "the belief has {}, and a filter takes {MOST_JOINT_STATES} at most",
                describe(variables())
            );
            let remedy =
                "merge states, name fewer --observable and --targets, or unroll a few --slices";
            return Err(Error::of(Fault::TooLarge, cause, remedy));
        }
        // A power of two, so that a core can take it too.
        let most = 0.5 / size.next_power_of_two() as f64;
        match floor {
            Some(floor) if !(LEAST_FLOOR..=most).contains(&floor) => Err(Error::new(
                "bad-floor",
                format!("the floor is too high or too low for a belief of {size} joint states"),
                format!("give --floor from {LEAST_FLOOR:e} to {most:e}"),
            )),
            _ => Ok(size),
        }
    }

    /// One step, with its features: those given, for the nodes, and the belief's own.
    ///
    /// # Errors
    /// The belief is too large, the floor does not suit it, or a terminal node is to be observed.
    pub fn step(&self, features: &Features, floor: Option<f64>) -> Result<(Network, Features)> {
        self.step_reading(features, floor, &[])
    }

    /// The same, in which the nodes `read` have their posteriors too.
    pub(crate) fn step_reading(
        &self,
        features: &Features,
        floor: Option<f64>,
        read: &[VariableId],
    ) -> Result<(Network, Features)> {
        let ids = || self.numbered().map(|(id, _)| id);
        let mut observable = self.observable(features)?;
        let mut targets = features.targets.clone().unwrap_or_else(|| ids().collect());
        let (matters, is_carried) = self.needs(&[&observable[..], &targets, read].concat());
        let carried: Vec<_> = ids().filter(|id| is_carried[id.index()]).collect();
        let size = self.belief_size(&carried, floor)?;

        let mut maker = Maker {
            dynamic: self,
            parts: Parts::default(),
            names: self.nodes.iter().map(|n| n.variable.name.clone()).collect(),
            switch: VariableId(self.nodes.len() as u32),
            earlier: ids().collect(),
            fixed: Vec::new(),
        };
        for node in &self.nodes {
            maker.parts.declare(node, node.variable.name.clone());
        }
        let switch = maker.helper("(step)".into(), vec!["later".into(), "first".into()]);
        maker.parts.factors[switch.index()].values = vec![1.0; 2];
        maker.fixed.push((switch, 0..2));
        maker.tables(&matters, &is_carried)?;
        let numbers = || (0..size).map(|state| state.to_string());
        let read = carried.iter().map(|id| maker.earlier[id.index()]);
        let read = [switch].into_iter().chain(read).collect();
        let step = Step {
            nodes: self.nodes.len(),
            belief: maker.joint(
                "(belief)",
                read,
                numbers().chain(["start".into()]).collect(),
            ),
            next: maker.joint("(next belief)", carried.clone(), numbers().collect()),
            carried,
            floor,
            // Learning, which has no floor, labels every entry.
            fixed: match features.writable && floor.is_some() {
                true => maker.fixed,
                false => Vec::new(),
            },
        };
        observable.push(step.belief);
        targets.push(step.next);
        let features = Features {
            observable: Some(observable),
            targets: Some(targets),
            ..features.clone()
        };
        let network = maker.parts.finish(&self.name)?;
        Ok((network.remembering(self.clone(), Some(step)), features))
    }
}
