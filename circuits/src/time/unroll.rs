//! Some slices of a dynamic network, as a plain one.

use std::collections::HashSet;

use super::dynamic::{Dynamic, Node, Opening, Parent, Parts, Span, Table};
use crate::decisions::{Decision, Diagram, Utility};
use crate::network::{MOST_TABLE_ENTRIES, Network, VariableId};
use crate::spelling::Quoted;
use crate::{Error, Fault, Result};

/// The states of all variables together, as for a file.
const MOST_STATES: usize = 1 << 22;
/// The bytes of all names together, as many as a file holds.
const MOST_TEXT: usize = 1 << 28;

/// A variable of an unrolling.
#[derive(Clone, Copy)]
pub(crate) struct Instance {
    pub node: VariableId,
    /// `None` is before the first.
    pub slice: Option<usize>,
    /// Whether it has its node's start table.
    pub is_start: bool,
}

impl Dynamic {
    /// The name of a node's copy in a slice, counted from 0.
    pub fn name_in(&self, slice: usize, node: &Node) -> String {
        self.copy_name(slice, &node.variable.name, node.span)
    }

    fn copy_name(&self, slice: usize, name: &str, span: Span) -> String {
        match (span, self.opening, slice) {
            (Span::EachSlice, Opening::HuginClones, _) => format!("T{}.{name}", slice + 1),
            (Span::EachSlice, _, 1..) => format!("{name}_{slice}"),
            _ => name.to_owned(),
        }
    }

    fn name_of(&self, instance: Instance) -> String {
        let node = self.node(instance.node);
        match (instance.slice, &node.start_name) {
            (Some(slice), _) => self.name_in(slice, node),
            (None, Some(name)) => name.clone(),
            (None, None) => format!("T0.{}", node.variable.name),
        }
    }

    pub(crate) fn table_of(&self, instance: Instance) -> &Table {
        let node = self.node(instance.node);
        let start = node.start.as_ref().filter(|_| instance.is_start);
        start.unwrap_or(&node.table)
    }

    fn check_slices(&self, slices: usize) -> Result<()> {
        if slices == 0 {
            let cause = "a dynamic network cannot have 0 slices";
            return Err(Error::new("bad-slices", cause, "give --slices 1 or more"));
        }
        let of_slice = |size: fn(&Node) -> usize| -> usize {
            let nodes = self.nodes.iter().filter(|n| n.span == Span::EachSlice);
            nodes.map(size).sum::<usize>().max(1)
        };
        let entries = |node: &Node| node.table.values.len().max(node.table.parents.len());
        let text = |node: &Node| {
            node.variable.name.len() + node.variable.states.iter().map(String::len).sum::<usize>()
        };
        let utilities = self.diagram.iter().flat_map(|diagram| &diagram.utilities);
        let worths: usize = utilities.map(|u| u.values.len() + u.name.len()).sum();
        let most = (MOST_TABLE_ENTRIES / (of_slice(entries) + worths))
            .min(MOST_STATES / of_slice(|node| node.variable.states.len()))
            .min(MOST_TEXT / of_slice(text));
        if slices <= most.max(1) {
            return Ok(());
        }
        let cause = format!("{slices} slices are too many: this network unrolls to {most} at most");
        let remedy = "give fewer with --slices, or use `valpd filter`, which takes any number";
        Err(Error::of(Fault::TooLarge, cause, remedy))
    }

    /// The variables of so many slices, in their order.
    fn instances(&self, slices: usize) -> Vec<Instance> {
        let has_start = |id| self.node(id).start.is_some();
        let ids = || self.numbered().map(|(id, _)| id);
        let openers = ids().filter(|&id| self.starts_before() && has_start(id));
        let mut instances = Vec::from_iter(openers.map(|node| Instance {
            node,
            slice: None,
            is_start: true,
        }));
        let in_slice = |first: bool, last: bool| {
            Vec::from_iter(ids().filter(|&id| match self.node(id).span {
                Span::Once => first,
                Span::EachSlice => true,
                Span::End => last,
            }))
        };
        let (first, middle) = (in_slice(true, slices == 1), in_slice(false, false));
        let last = in_slice(false, true);
        for slice in 0..slices {
            let here = match slice {
                0 => &first,
                _ if slice + 1 < slices => &middle,
                _ => &last,
            };
            instances.extend(here.iter().map(|&node| Instance {
                node,
                slice: Some(slice),
                is_start: slice == 0 && !self.starts_before() && has_start(node),
            }));
        }
        instances
    }

    /// Those of one of its unrollings.
    pub(crate) fn instances_in(&self, unrolled: &Network) -> Vec<Instance> {
        let in_slice = self.nodes.iter().filter(|n| n.span == Span::EachSlice);
        let more = unrolled
            .variables()
            .len()
            .saturating_sub(self.instances(1).len());
        self.instances(1 + more / in_slice.count().max(1))
    }

    /// So many slices. The network that it gives remembers this one.
    ///
    /// # Errors
    /// It is malformed, the result would be too large, or a copy's name is that of another node.
    pub fn unroll(&self, slices: usize) -> Result<Network> {
        self.unroll_with(slices, |name| {
            let cause = format!(
                "in {slices} slices, {} names both a variable of the file and a copy of another",
                Quoted(name)
            );
            let remedy = "rename that variable, give fewer --slices, or use `valpd filter`, which makes no copies";
            Err(Error::new("repeated-name", cause, remedy))
        })
    }

    /// Two slices, which hold every table. A copy whose name is taken gets a prime.
    ///
    /// # Errors
    /// It is malformed.
    pub fn two_slices(&self) -> Result<Network> {
        self.renaming_slices(2)
    }

    /// Likewise for any number of slices.
    pub(crate) fn renaming_slices(&self, slices: usize) -> Result<Network> {
        self.unroll_with(slices, |name| Ok(format!("{name}'")))
    }

    fn unroll_with(
        &self,
        slices: usize,
        rename: impl Fn(&str) -> Result<String>,
    ) -> Result<Network> {
        self.check()?;
        self.check_slices(slices)?;
        let (mut parts, mut names) = (Parts::default(), HashSet::new());
        // Each node's copy in the even slices, and in the odd ones. Those not made are not read.
        let mut copies = vec![[VariableId(0); 2]; self.nodes.len()];
        let mut diagram = self.diagram.as_ref().map(|own| Diagram {
            memory: own.memory,
            ..Diagram::default()
        });
        for slice in self.instances(slices).chunk_by(|a, b| a.slice == b.slice) {
            let parity = slice[0].slice.map_or(1, |slice| slice % 2);
            for &instance in slice {
                let (node, mut name) = (self.node(instance.node), self.name_of(instance));
                while !names.insert(name.clone()) {
                    name = rename(&name)?;
                }
                let own = &mut copies[instance.node.index()];
                own[parity] = parts.declare(node, name);
                if node.span == Span::Once {
                    own[1] = own[0];
                }
            }
            let Some(number) = slice[0].slice else {
                // They may read the nodes outside time, which come with the first slice.
                continue;
            };
            if let Some(diagram) = &mut diagram {
                self.add_slice(diagram, number, slices, |id| copies[id.index()][parity]);
            }
            let before = parts.factors.len() - slice.len();
            let copy = |p: Parent| copies[p.id.index()][parity ^ usize::from(p.is_earlier)];
            for (id, &instance) in (before as u32..).map(VariableId).zip(slice) {
                parts.define(id, self.table_of(instance), copy);
            }
            if number == 0 && self.starts_before() {
                for (id, node) in self.numbered() {
                    if let Some(start) = &node.start {
                        parts.define(copies[id.index()][1], start, copy);
                    }
                }
            }
        }
        let network = parts.finish(&self.name)?.with_diagram(diagram)?;
        Ok(network.remembering(self.clone(), None))
    }

    /// Adds the decisions and utilities of one of so many slices, whose nodes are as `copy` has them.
    fn add_slice(
        &self,
        to: &mut Diagram,
        slice: usize,
        slices: usize,
        copy: impl Fn(VariableId) -> VariableId,
    ) {
        let Some(own) = &self.diagram else { return };
        let is_here = |span| match span {
            Span::Once => slice == 0,
            Span::EachSlice => true,
            Span::End => slice + 1 == slices,
        };
        let copies = |ids: &[VariableId]| ids.iter().map(|&id| copy(id)).collect();
        let decisions = own
            .decisions
            .iter()
            .filter(|one| is_here(self.node(one.id).span));
        to.decisions.extend(decisions.map(|decision| Decision {
            id: copy(decision.id),
            knows: copies(&decision.knows),
        }));
        let utilities = own.utilities.iter().filter(|utility| is_here(utility.span));
        to.utilities.extend(utilities.map(|utility| Utility {
            name: self.copy_name(slice, &utility.name, utility.span),
            parents: copies(&utility.parents),
            span: Span::Once,
            ..utility.clone()
        }));
    }

    /// The same network with the tables of `unrolled`, which has its `instances`. Copies of a table
    /// must be alike there.
    pub(crate) fn with_tables_of(&self, unrolled: &Network, instances: &[Instance]) -> Self {
        let mut dynamic = self.clone();
        for (id, instance) in unrolled.ids().zip(instances) {
            let node = &mut dynamic.nodes[instance.node.index()];
            let start = node.start.as_mut().filter(|_| instance.is_start);
            let table = start.unwrap_or(&mut node.table);
            (table.values).clone_from(&unrolled.factors()[id.index()].values);
            table.is_gate = unrolled.is_gate(id);
        }
        dynamic
    }
}
