//! A network's circuit in figures, and a design's program as text.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use valpd_circuits::compile::compile;
use valpd_circuits::decisions::{Diagram, Utility};
use valpd_circuits::network::{Body, Network, VariableId};
use valpd_circuits::{Result, cancel};
use valpd_hdlgen::{Design, Step};

use super::dot;
use crate::circuit::CircuitOptions;
use crate::json::Json;
use crate::monitor::Monitor;
use crate::source::{Source, needs_design};
use crate::spec::{Asked, Spec};
use crate::time;

/// `valpd inspect`: describes a circuit, or lists a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspect {
    /// A network or a design.
    pub model: Source,
    /// What a network's circuit takes and gives. A design has its own.
    pub circuit: CircuitOptions,
    /// Where to draw the circuit for Graphviz.
    pub dot: Option<PathBuf>,
    /// Whether the JSON lists each variable's states and parents.
    pub variables: bool,
}

/// The result of [`Inspect`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// The network.
    pub network: Arc<Network>,
    /// The width of the elimination.
    pub width: usize,
    /// The two-input sums and products for val.
    pub upward_binary_ops: usize,
    /// The multiply-adds of a query.
    pub ops: usize,
    /// The values that a query gives.
    pub outputs: usize,
    lists_variables: bool,
}

impl Inspect {
    /// With the command's defaults.
    pub fn new(model: impl Into<Source>) -> Self {
        Self {
            model: model.into(),
            circuit: CircuitOptions::default(),
            dot: None,
            variables: false,
        }
    }

    fn design(&self, monitor: &Monitor) -> Result<Option<Arc<Design>>> {
        if !self.model.is_design() {
            return Ok(None);
        }
        let design = self.model.design("inspect")?;
        if self.circuit != CircuitOptions::default() {
            monitor.warn("a design is compiled already: the circuit flags change nothing");
        }
        Ok(Some(design))
    }

    /// What `build` would compile. A diagram that one pass cannot decide is described all the same.
    fn spec(&self, monitor: &Monitor) -> Result<Spec> {
        let (mut circuit, options) = (self.circuit.clone(), self.circuit.read_options());
        let network = self.model.network(&options, monitor)?;
        if network.diagram().is_none() {
            return Asked::of(&circuit).resolve_unrolled(&network.into(), monitor);
        }
        let network = time::declared(network, &std::mem::take(&mut circuit.previous))?;
        let network = time::in_slices(network, circuit.slices.take(), monitor)?;
        let network = Arc::unwrap_or_clone(network).without_time();
        let resolve =
            |network: Network| Asked::of(&circuit).resolve_unrolled(&network.into(), monitor);
        match resolve(network.clone()) {
            Err(error) if error.code() == "bad-decision" && circuit.targets.is_empty() => {
                monitor.note(format!("note: the circuit gives posteriors alone, with all actions equally likely, since {error}"));
                let diagram = network.diagram().cloned();
                let mut spec = resolve(network.with_diagram(None)?)?;
                spec.network = spec.network.with_diagram(diagram)?;
                Ok(spec)
            }
            spec => spec,
        }
    }

    /// Compiles the circuit, and counts.
    ///
    /// # Errors
    /// The model or an option is refused, or the drawing cannot be written.
    pub fn run(&self, monitor: &Monitor) -> Result<Inspection> {
        monitor.during(|| {
            let design = self.design(monitor)?;
            let (network, features, search) = match &design {
                Some(design) => (
                    design.network().clone(),
                    design.features().clone(),
                    design.search().clone(),
                ),
                None => {
                    let spec = self.spec(monitor)?;
                    (spec.network, spec.features, spec.search)
                }
            };
            let drawing = self
                .dot
                .as_ref()
                .map(|dot| self.model.output(dot, design.as_deref()));
            let drawing = drawing.transpose()?;
            let compiled = compile(&network, &features, &search)?;
            let circuit = &compiled.circuit;
            if let Some(file) = drawing {
                file.write(|out| dot::draw(out, &network, circuit))?;
            }
            Ok(Inspection {
                network: network.without_choice().into(),
                width: compiled.width,
                upward_binary_ops: compiled.upward_binary_ops,
                ops: circuit.ops(),
                outputs: circuit.outputs().len(),
                lists_variables: self.variables,
            })
        })
    }

    /// `--listing`: hands `take` each step of the design's program, until it breaks.
    ///
    /// # Errors
    /// The model is no design, or `take` fails.
    pub fn each_step(
        &self,
        monitor: &Monitor,
        mut take: impl FnMut(Step) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        monitor.during(|| {
            let Some(design) = self.design(monitor)? else {
                // A mistyped folder is told apart from a network.
                self.model.network(&self.circuit.read_options(), monitor)?;
                return Err(needs_design("--listing"));
            };
            for step in design.listing() {
                cancel::check()?;
                if take(step)?.is_break() {
                    break;
                }
            }
            Ok(())
        })
    }
}

impl Inspection {
    pub(crate) fn kind(&self) -> &'static str {
        match self.network.body() {
            Body::Bayesian(_) | Body::Gated { .. } => "bayesian",
            Body::Markov(_) => "markov",
            _ => "compiled",
        }
    }

    /// Each count with its key and its meaning.
    pub(crate) fn counts(&self) -> [(&'static str, usize, &'static str); 7] {
        let network = &self.network;
        [
            ("variables", network.user_ids().count(), ""),
            (
                "indicators",
                network.indicator_count(),
                "states of all variables",
            ),
            ("parameters", network.parameter_count(), "table entries"),
            ("width", self.width, "of the elimination"),
            (
                "upward_binary_ops",
                self.upward_binary_ops,
                "two-input sums and products for val",
            ),
            ("ops", self.ops, "multiply-adds a query"),
            ("outputs", self.outputs, "values a query"),
        ]
    }

    pub(crate) fn names(&self, ids: &[VariableId]) -> Vec<&str> {
        ids.iter()
            .map(|&id| &*self.network.variable(id).name)
            .collect()
    }

    fn diagram_keys<'a>(&'a self, diagram: &'a Diagram) -> [(&'a str, Json<'a>); 2] {
        let decisions = diagram.decisions.iter().map(|decision| {
            let actions = Json::plain(self.network.variable(decision.id).states.clone());
            let knows = Json::plain(self.names(&decision.knows));
            (
                decision.id,
                Json::Object(vec![("actions", actions), ("knows", knows)]),
            )
        });
        let utility = |utility: &'a Utility| {
            let parents = Json::plain(self.names(&utility.parents));
            let keys = vec![
                ("parents", parents),
                ("weight", Json::plain(utility.weight)),
            ];
            (&*utility.name, Json::Object(keys))
        };
        [
            ("decisions", Json::by_variable(&self.network, decisions)),
            (
                "utilities",
                Json::Object(diagram.utilities.iter().map(utility).collect()),
            ),
        ]
    }

    fn to_json(&self) -> Json<'_> {
        let mut keys = vec![
            ("name", Json::plain(self.network.name())),
            ("kind", Json::plain(self.kind())),
        ];
        keys.extend(
            self.counts()
                .map(|(key, count, _)| (key, Json::plain(count))),
        );
        if let Some(diagram) = self.network.user_diagram() {
            keys.extend(self.diagram_keys(diagram));
        }
        if self.lists_variables {
            keys.extend(variable_keys(&self.network));
        }
        Json::Object(keys)
    }
}

impl Serialize for Inspection {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}

/// The names of a variable's parents.
pub fn parents(network: &Network, variable: usize) -> Vec<&str> {
    if !network.is_bayesian() {
        return Vec::new();
    }
    if let (Some(dynamic), Some(_)) = (network.dynamic(), network.step()) {
        // A step's tables have helpers for parents.
        let parents = dynamic.nodes[variable].table.parents.iter();
        return parents
            .map(|parent| network.variable(parent.id).name.as_str())
            .collect();
    }
    let scope = &network.factors()[variable].scope;
    let parents = scope[..scope.len() - 1].iter();
    parents
        .map(|&id| network.variable(id).name.as_str())
        .collect()
}

fn variable_keys(network: &Network) -> [(&str, Json<'_>); 2] {
    let ids = || network.user_ids();
    let states = ids().map(|id| (id, Json::plain(network.variable(id).states.clone())));
    let parents = ids().map(|id| (id, Json::plain(parents(network, id.index()))));
    [
        ("states", Json::by_variable(network, states)),
        ("parents", Json::by_variable(network, parents)),
    ]
}
