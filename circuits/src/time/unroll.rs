//! Some slices of a dynamic network, as a plain one.

use super::dynamic::{Dynamic, Node, Opening, Parent, Parts, Span};
use crate::network::{MOST_TABLE_ENTRIES, Network, VariableId};
use crate::{Error, Fault, Result};

/// The states of all variables together, as for a file.
const MOST_STATES: usize = 1 << 22;

impl Dynamic {
    /// The name of a node's copy in a slice, counted from 0.
    pub fn name_in(&self, slice: usize, node: &Node) -> String {
        let name = &node.variable.name;
        match (node.span, self.opening, slice) {
            (Span::EachSlice, Opening::HuginClones, _) => format!("T{}.{name}", slice + 1),
            (Span::EachSlice, _, 1..) => format!("{name}_{slice}"),
            _ => name.clone(),
        }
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
        let most = (MOST_TABLE_ENTRIES / of_slice(|node| node.table.values.len()))
            .min(MOST_STATES / of_slice(|node| node.variable.states.len()));
        if slices <= most.max(1) {
            return Ok(());
        }
        let cause = format!("{slices} slices are too many: this network unrolls to {most} at most");
        let remedy = "give fewer with --slices, or use `valpd filter`, which takes any number";
        Err(Error::of(Fault::TooLarge, cause, remedy))
    }

    /// So many slices. The network that it gives remembers this one.
    ///
    /// # Errors
    /// It is malformed, the result would be too large, or a copy's name is that of another node.
    pub fn unroll(&self, slices: usize) -> Result<Network> {
        self.check()?;
        self.check_slices(slices)?;
        let mut parts = Parts::default();
        // Each node's copy in the slice at hand, and in the one before. Those not made are not read.
        let mut now = vec![VariableId(0); self.nodes.len()];
        let mut earlier = now.clone();
        let openers = || {
            let nodes = self.numbered().filter(|_| self.starts_before());
            nodes.filter_map(|(id, node)| Some((id.index(), node, node.start.as_ref()?)))
        };
        for (at, node, _) in openers() {
            let usual = || format!("T0.{}", node.variable.name);
            earlier[at] = parts.declare(node, node.start_name.clone().unwrap_or_else(usual));
        }
        for slice in 0..slices {
            let is_here = |(_, node): &(VariableId, &Node)| match node.span {
                Span::Once => slice == 0,
                Span::EachSlice => true,
                Span::End => slice + 1 == slices,
            };
            for (id, node) in self.numbered().filter(is_here) {
                now[id.index()] = parts.declare(node, self.name_in(slice, node));
            }
            let copy = |parent: Parent| {
                [&now, &earlier][usize::from(parent.is_earlier)][parent.id.index()]
            };
            for (at, _, start) in openers().filter(|_| slice == 0) {
                parts.define(earlier[at], start, copy);
            }
            for (id, node) in self.numbered().filter(is_here) {
                let start = (node.start.as_ref()).filter(|_| slice == 0 && !self.starts_before());
                parts.define(now[id.index()], start.unwrap_or(&node.table), copy);
            }
            earlier.clone_from(&now);
        }
        let network = parts.finish(&self.name);
        let network = network.map_err(|error| match slices {
            1 => error,
            _ => error.prefaced(&format!("in {slices} slices, ")),
        })?;
        Ok(network.remembering(self.clone(), None))
    }
}
