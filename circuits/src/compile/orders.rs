//! Elimination orders, for a core that searches among them with prices of its own.

use fastrand::Rng;

use super::model::Model;
use super::order::{Rule, greedy};
use super::tree::Tree;
use super::{Search, compile_cut};
use crate::Result;
use crate::circuit::{Circuit, Input, Node, NodeId, Output, Term};
use crate::engine::Features;
use crate::network::{Network, VariableId};

/// The orders of a network that has tables.
pub struct Orders<'a> {
    network: &'a Network,
    features: &'a Features,
    model: Model,
}

impl<'a> Orders<'a> {
    /// For circuits with these features, as [`compile_cut`] makes them.
    pub fn new(network: &'a Network, features: &'a Features) -> Self {
        Self {
            network,
            features,
            model: Model::cut(network, features),
        }
    }

    /// By a random greedy rule; `None` if it is far too wide.
    pub fn greedy(&self, rng: &mut Rng) -> Option<Vec<VariableId>> {
        let (order, _) = greedy(&self.model, Rule::random(rng), rng)?;
        let is_own = |id: &VariableId| id.index() < self.network.variables().len();
        Some(order.into_iter().map(VariableId).filter(is_own).collect())
    }

    /// The entries of all the tables that an order makes, which is about the work of compiling it.
    pub fn entries(&self, order: &[VariableId]) -> f64 {
        let tree = Tree::from_order(&self.model, &self.model.with_helpers(order));
        tree.map_or(f64::INFINITY, |tree| {
            tree.shapes.iter().map(|shape| shape.size).sum()
        })
    }

    /// An order's circuit.
    ///
    /// # Errors
    /// It is too large.
    pub fn compile(&self, order: &[VariableId]) -> Result<Circuit> {
        let search = Search {
            order: Some(order.to_vec()),
            ..Search::default()
        };
        Ok(compile_cut(self.network, self.features, &search)?.circuit)
    }
}

/// The circuit with val as the sum, over one target's states, of indicator times pd. The upward nodes
/// that only val read are then dead. `None` without a target, or for a polynomial that came compiled.
pub fn val_from_pd(circuit: &Circuit, network: &Network, features: &Features) -> Option<Circuit> {
    let targets = network
        .ids()
        .filter(|&id| features.targets(id) && !network.factors().is_empty());
    let target = targets.min_by_key(|&id| network.variable(id).states.len())?;
    let term = |index: usize| {
        let pd = Output::PdIndicator(index as u32);
        let input = Node::Input(Input::Indicator(index as u32));
        Some(Term {
            left: circuit.outputs().iter().find(|output| output.0 == pd)?.1,
            right: circuit
                .nodes()
                .find(|node| node.1 == input)
                .map(|node| node.0),
        })
    };
    let terms: Vec<Term> = network
        .indicator_range(target)
        .map(term)
        .collect::<Option<_>>()?;

    // The new node goes before the reciprocal, which comes after every pd.
    let reciprocal = circuit
        .nodes()
        .find(|node| matches!(node.1, Node::Reciprocal(_)));
    let place = reciprocal.map_or(circuit.node_count(), |node| node.0.index());
    let moved = |id: NodeId| NodeId::new(id.index() + usize::from(id.index() >= place));
    let (mut summed, val) = (Circuit::new(circuit.semiring()), NodeId::new(place));
    for (_, node) in circuit.nodes().take(place) {
        summed.push(node);
    }
    summed.push(Node::Dot(&terms));
    for (_, node) in circuit.nodes().skip(place) {
        let rename = |term: &Term| Term {
            left: moved(term.left),
            right: term.right.map(moved),
        };
        match node {
            Node::Dot(terms) => summed.push(Node::Dot(&Vec::from_iter(terms.iter().map(rename)))),
            Node::Reciprocal(_) => summed.push(Node::Reciprocal(val)),
            leaf => summed.push(leaf),
        };
    }
    for &(output, id) in circuit.outputs() {
        summed.push_output(
            output,
            if output == Output::Val {
                val
            } else {
                moved(id)
            },
        );
    }
    Some(summed)
}
