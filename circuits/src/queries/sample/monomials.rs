//! Draws a monomial of val by its weight: one upward pass, and then for each draw a walk down that
//! takes one term of each sum.

use fastrand::Rng;

use super::uniform;
use crate::circuit::{Circuit, Input, Node, NodeId};
use crate::compile::search::Goal;
use crate::compile::{Search, compile_for};
use crate::engine::Features;
use crate::evidence::Evidence;
use crate::network::{Network, VariableId};
use crate::reference::scalar;
use crate::{Error, Result, Wide};

const UNDRAWN: u32 = u32::MAX;

pub(super) struct Monomials {
    circuit: Circuit,
    /// For each term, the share of its sum that it and those before it have.
    shares: Vec<f64>,
    /// Where each node's shares start.
    starts: Vec<usize>,
    /// The variable and the state of each indicator.
    owners: Vec<(VariableId, u32)>,
    variables: Vec<VariableId>,
    open: Vec<NodeId>,
}

impl Monomials {
    /// Over the observable variables; `None` if the evidence is impossible.
    pub fn new(
        network: &Network,
        features: &Features,
        evidence: &Evidence,
        search: &Search,
    ) -> Result<Option<Self>> {
        let circuit = compile_for(Goal::Software, network, features, search)?.circuit;
        let values = scalar::evaluate(&circuit, &[], evidence.indicators());
        if values[circuit.outputs()[0].1.index()].is_zero() {
            return Ok(None);
        }
        let (mut shares, mut starts) = (Vec::with_capacity(circuit.ops()), Vec::new());
        for (id, node) in circuit.nodes() {
            starts.push(shares.len());
            let (Node::Dot(terms), total) = (node, values[id.index()]) else {
                continue;
            };
            // The sum is formed as the total was, so the last share is exactly 1.
            let mut sum = Wide::ZERO;
            for &term in terms.iter().filter(|_| !total.is_zero()) {
                sum += scalar::term_value(term, &values);
                shares.push((sum / total).to_f64());
            }
        }
        let states =
            |id| (0..network.variable(id).states.len() as u32).map(move |state| (id, state));
        Ok(Some(Self {
            circuit,
            shares,
            starts,
            owners: network.ids().flat_map(states).collect(),
            variables: features
                .observable
                .clone()
                .unwrap_or_else(|| network.ids().collect()),
            open: Vec::new(),
        }))
    }

    /// Sets the states of its variables.
    pub fn draw(&mut self, network: &Network, rng: &mut Rng, states: &mut [u32]) -> Result<()> {
        self.variables
            .iter()
            .for_each(|id| states[id.index()] = UNDRAWN);
        self.open.clear();
        self.open.push(self.circuit.outputs()[0].1);
        while let Some(id) = self.open.pop() {
            match self.circuit.node(id) {
                Node::Input(Input::Indicator(indicator)) => {
                    let (id, state) = self.owners[indicator as usize];
                    if std::mem::replace(&mut states[id.index()], state) != UNDRAWN {
                        return Err(no_polynomial(network, id, "two states"));
                    }
                }
                Node::Dot([term]) => self.open.extend(term.factors()),
                Node::Dot(terms) => {
                    let (shares, drawn) = (&self.shares[self.starts[id.index()]..], uniform(rng));
                    let term =
                        terms[shares[..terms.len()].partition_point(|&share| share <= drawn)];
                    self.open.extend(term.factors());
                }
                _ => {}
            }
        }
        let lacking = self
            .variables
            .iter()
            .find(|id| states[id.index()] == UNDRAWN);
        lacking.map_or(Ok(()), |&id| Err(no_polynomial(network, id, "no state")))
    }
}

fn no_polynomial(network: &Network, id: VariableId, fault: &str) -> Error {
    let name = &network.variable(id).name;
    Error::new(
        "not-a-distribution",
        format!("a product of the circuit gives {name:?} {fault}, so nothing can be drawn from it"),
        "give a circuit that is smooth and decomposable, or the network's own file",
    )
}
