//! What a dynamic network is made of, and what makes it well-formed.

use serde::{Deserialize, Serialize};

use crate::decisions::Diagram;
use crate::network::{Body, Factor, Intervals, Network, Variable, VariableId};
use crate::spelling::Quoted;
use crate::{Error, Result};

/// How often a node exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Span {
    /// Outside time. Its parents are so too.
    Once,
    /// In every slice.
    EachSlice,
    /// After the last slice, which holds its parents.
    End,
}

/// A parent, by its node's position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Parent {
    pub id: VariableId,
    /// Whether it is that node one slice earlier.
    pub is_earlier: bool,
}

/// A conditional table, laid out as a [`Factor`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Table {
    pub parents: Vec<Parent>,
    pub values: Vec<f64>,
    /// Whether the values are the links of a noisy-MAX gate.
    pub is_gate: bool,
}

/// A variable, with its tables.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node {
    pub variable: Variable,
    pub span: Span,
    /// For every slice that `start` leaves to it.
    pub table: Table,
    /// As [`Opening`] says.
    pub start: Option<Table>,
    /// What the copy before the first slice is called, if it keeps a name of its own.
    pub start_name: Option<String>,
    pub(crate) intervals: Option<Intervals>,
}

/// What the start tables are, and how the slices are named.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Opening {
    /// GeNIe's. They take the place of `table` in the first slice, and have no earlier parents. The
    /// names are `X`, `X_1`, ...
    FirstSlice,
    /// They belong to copies before the first slice, and their parents are earlier or outside time.
    /// The names are GeNIe's.
    Before,
    /// The same, with Hugin's names: `T0.X` for such a copy, and then `T1.X`, `T2.X`, ...
    HuginClones,
}

/// A dynamic network of order 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dynamic {
    pub name: String,
    pub nodes: Vec<Node>,
    pub opening: Opening,
    /// The number of slices that its file states.
    pub slices: Option<usize>,
    /// Its arcs all lie within one slice.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub diagram: Option<Diagram>,
}

impl Table {
    /// That of a plain network's variable, with each parent as `place` has it.
    pub fn of(network: &Network, id: VariableId, place: impl Fn(VariableId) -> Parent) -> Self {
        let Factor { scope, values } = &network.factors()[id.index()];
        Self {
            parents: scope[..scope.len() - 1].iter().map(|&p| place(p)).collect(),
            values: values.clone(),
            is_gate: network.is_gate(id),
        }
    }

    /// The nodes that it reads in the slice before.
    pub fn earlier_parents(&self) -> impl Iterator<Item = VariableId> {
        let earlier = self.parents.iter().filter(|parent| parent.is_earlier);
        earlier.map(|parent| parent.id)
    }
}

impl Parent {
    /// In the same slice, or outside time.
    pub fn now(id: VariableId) -> Self {
        let is_earlier = false;
        Self { id, is_earlier }
    }

    /// In the slice before.
    pub fn earlier(id: VariableId) -> Self {
        let is_earlier = true;
        Self { id, is_earlier }
    }
}

impl Node {
    /// A plain network's variable, with its intervals.
    pub fn of(network: &Network, id: VariableId, span: Span, table: Table) -> Self {
        Self {
            variable: network.variable(id).clone(),
            span,
            table,
            start: None,
            start_name: None,
            intervals: network.declared_intervals(id).cloned(),
        }
    }
}

fn why_no_arc(parent: Span, child: Span) -> Option<&'static str> {
    match (parent, child) {
        (Span::EachSlice | Span::End, Span::Once) => {
            Some("the parents of a node outside time are outside time too")
        }
        (Span::End, Span::EachSlice) => Some("a terminal node comes after the last slice"),
        _ => None,
    }
}

impl Dynamic {
    /// The nodes with their positions.
    pub fn numbered(&self) -> impl Iterator<Item = (VariableId, &Node)> {
        (0..).map(VariableId).zip(&self.nodes)
    }

    /// One node.
    pub fn node(&self, id: VariableId) -> &Node {
        &self.nodes[id.index()]
    }

    /// Whether the start tables belong to copies before the first slice.
    pub fn starts_before(&self) -> bool {
        self.opening != Opening::FirstSlice
    }

    /// Checks which node may be a parent of which. Unrolling checks the rest.
    ///
    /// # Errors
    /// One may not.
    pub fn check(&self) -> Result<()> {
        self.nodes
            .iter()
            .try_for_each(|node| self.check_node(node))?;
        let Some(diagram) = &self.diagram else {
            return Ok(());
        };
        let decisions = diagram.decisions.iter().map(|decision| {
            let node = self.node(decision.id);
            (&node.variable.name, node.span, &decision.knows)
        });
        let utilities = diagram
            .utilities
            .iter()
            .map(|u| (&u.name, u.span, &u.parents));
        for (name, span, parents) in decisions.chain(utilities) {
            for &id in parents {
                self.refuse_arc(id, name, why_no_arc(self.node(id).span, span))?;
            }
        }
        Ok(())
    }

    fn refuse_arc(&self, parent: VariableId, child: &str, why: Option<&str>) -> Result<()> {
        why.map_or(Ok(()), |why| {
            let (parent, child) = (Quoted(&self.node(parent).variable.name), Quoted(child));
            let cause = format!("{parent} cannot be a parent of {child}: {why}");
            let remedy = "put both nodes into the slice, as dynamic=\"plate\" does in XDSL; or remove that arc";
            Err(Error::new("bad-temporal-arc", cause, remedy))
        })
    }

    pub(crate) fn check_node(&self, node: &Node) -> Result<()> {
        let usual = node.table.parents.iter().map(|&parent| (parent, false));
        let at_start = node.start.iter().flat_map(|table| &table.parents);
        for (parent, is_start) in usual.chain(at_start.map(|&parent| (parent, true))) {
            let why = self.why_no_parent(node, parent, is_start);
            self.refuse_arc(parent.id, &node.variable.name, why)?;
        }
        Ok(())
    }

    fn why_no_parent(&self, node: &Node, parent: Parent, is_start: bool) -> Option<&'static str> {
        let of_parent = self.node(parent.id);
        let spans = (of_parent.span, node.span);
        Some(match (parent.is_earlier, spans) {
            (true, (Span::EachSlice, Span::EachSlice)) => {
                let has_start = match self.starts_before() {
                    true => of_parent.start.is_some(),
                    false => node.start.is_some() && !is_start,
                };
                (!has_start).then_some("the first slice has none before it")?
            }
            (true, _) => "an arc through time joins two nodes of the slice",
            (_, (Span::EachSlice, Span::EachSlice | Span::End))
                if is_start && self.starts_before() =>
            {
                "the start comes before the first slice"
            }
            (_, (parent, child)) => why_no_arc(parent, child)?,
        })
    }

    /// Its variables under their plain names, for reading findings. The tables mean nothing.
    pub fn plain(&self) -> Result<Network> {
        let mut parts = Parts::default();
        for (id, node) in self.numbered() {
            parts.declare(node, node.variable.name.clone());
            parts.define_evenly(id);
        }
        parts.finish(&self.name)
    }
}

/// A plain network that is being made of copies of nodes.
#[derive(Default)]
pub(super) struct Parts {
    pub variables: Vec<Variable>,
    pub factors: Vec<Factor>,
    pub joints: Vec<VariableId>,
    gates: Vec<VariableId>,
    intervals: Vec<(VariableId, Intervals)>,
}

impl Parts {
    /// Adds a variable that has no table yet.
    pub fn add(&mut self, name: String, states: Vec<String>) -> VariableId {
        let id = VariableId(self.variables.len() as u32);
        self.variables.push(Variable { name, states });
        let (scope, values) = (vec![id], Vec::new());
        self.factors.push(Factor { scope, values });
        id
    }

    /// Adds a copy of a node.
    pub fn declare(&mut self, node: &Node, name: String) -> VariableId {
        let id = self.add(name, node.variable.states.clone());
        (self.intervals).extend(node.intervals.clone().map(|intervals| (id, intervals)));
        id
    }

    pub fn states(&self, id: VariableId) -> usize {
        self.variables[id.index()].states.len()
    }

    /// Gives a variable a table, with each parent as `copy` has it.
    pub fn define(&mut self, id: VariableId, table: &Table, copy: impl Fn(Parent) -> VariableId) {
        let parents = table.parents.iter().map(|&parent| copy(parent));
        self.factors[id.index()] = Factor {
            scope: parents.chain([id]).collect(),
            values: table.values.clone(),
        };
        self.gates.extend(table.is_gate.then_some(id));
    }

    pub fn define_evenly(&mut self, id: VariableId) {
        self.factors[id.index()].values = vec![1.0 / self.states(id) as f64; self.states(id)];
    }

    pub fn finish(self, name: &str) -> Result<Network> {
        let body = Body::with_gates(self.factors, self.gates);
        let mut network = Network::with_joints(name.into(), self.variables, body, self.joints)?;
        for (id, intervals) in self.intervals {
            network.declare_intervals(id, intervals)?;
        }
        Ok(network)
    }
}
