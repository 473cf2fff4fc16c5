//! Exact draws from a model, given the evidence.

use std::ops::ControlFlow;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use valpd_circuits::cases::cells;
use valpd_circuits::network::{Network, Variable, VariableId};
use valpd_circuits::queries::{Sampler, SequenceSampler};
use valpd_circuits::time::Span;
use valpd_circuits::{Error, Result, cancel};

use super::findings::Findings;
use super::open_decisions;
use crate::model::{EngineKind, EngineOptions, Model};
use crate::monitor::Monitor;
use crate::named::variable_set;
use crate::source::Source;
use crate::text::some_names;
use crate::time;

/// A batch ends once about this many states have been drawn for it.
const STATES_AT_ONCE: usize = 1 << 18;

/// `valpd sample`: draws cases or, from a dynamic network with no slices given, the steps of one sequence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sample {
    /// A network, or a design for its network.
    pub model: Source,
    /// How it is read. Only the reference draws.
    pub engine: EngineOptions,
    /// What is known. In a sequence it holds at every step.
    pub evidence: Findings,
    /// The variables to give; if it is empty, all that the model can observe.
    pub observable: Vec<String>,
    /// The number of rows.
    pub count: usize,
    /// The same seed gives the same rows.
    pub seed: u64,
}

/// Some rows of [`Sample`]. It serialises as a list of `{variable: state}`.
#[derive(Clone, Debug)]
pub struct Samples {
    variables: Arc<[Variable]>,
    states: Vec<u32>,
}

enum Draws {
    Cases(Sampler),
    Steps(SequenceSampler),
}

impl Sample {
    /// So many rows, with no evidence and the seed 0.
    pub fn new(model: impl Into<Source>, count: usize) -> Self {
        Self {
            model: model.into(),
            engine: EngineOptions::default(),
            evidence: Findings::default(),
            observable: Vec::new(),
            count,
            seed: 0,
        }
    }

    /// The model, and its variables under their plain names if the rows are steps.
    fn load(&self, monitor: &Monitor) -> Result<(Model, Option<Arc<Network>>)> {
        let mut engine = self.engine.clone();
        if *engine.kind.get_or_insert(EngineKind::Reference) != EngineKind::Reference {
            let cause = "only the reference engine draws samples";
            return Err(Error::new("needs-reference", cause, "leave out --engine"));
        }
        engine.load_either(&self.model, monitor)
    }

    fn columns(
        &self,
        model: &Model,
        network: &Network,
        are_steps: bool,
        monitor: &Monitor,
    ) -> Result<Vec<VariableId>> {
        let is_observable =
            |&id: &VariableId| model.design().is_none_or(|own| own.features().observes(id));
        let named = variable_set(network, &self.observable)?;
        let ids = named.unwrap_or_else(|| network.ids().filter(is_observable).collect());
        let dynamic = model.network.dynamic().filter(|_| are_steps);
        let is_terminal =
            |&id: &VariableId| dynamic.is_some_and(|own| own.node(id).span == Span::End);
        let (terminal, ids): (Vec<_>, Vec<_>) = ids.into_iter().partition(is_terminal);
        if !terminal.is_empty() {
            let names = some_names(network, &terminal);
            monitor.note(format!(
                "note: a step has no column for the terminal node {names}; --slices gives one"
            ));
        }
        if ids.is_empty() {
            let remedy = "name some with --observable, or give --slices for a terminal node";
            return Err(Error::new(
                "no-variables",
                "there is no variable to draw",
                remedy,
            ));
        }
        Ok(ids)
    }

    /// Hands `take` the rows in order, a batch at a time, until it breaks. It gets at least one batch.
    ///
    /// # Errors
    /// A name is unknown, the evidence is impossible, the network is too wide for it, or `take` fails.
    pub fn each_batch(
        &self,
        monitor: &Monitor,
        mut take: impl FnMut(Samples) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        monitor.during(|| {
            let (model, plain) = self.load(monitor)?;
            let (network, search) = (plain.as_ref().unwrap_or(&model.network), &model.search);
            let evidence = self.evidence.read(network, monitor)?;
            let ids = self.columns(&model, network, plain.is_some(), monitor)?;
            let mut draws = match model.network.dynamic().zip(plain.as_deref()) {
                Some((dynamic, plain)) => {
                    time::refuse_order(search)?;
                    let mut decisions = dynamic.diagram.iter().flat_map(|own| &own.decisions);
                    if decisions.any(|own| evidence.observed_state(plain, own.id).is_none()) {
                        monitor.warn("where no action is given, each counts as equally likely; `valpd filter` finds the best actions");
                    }
                    Draws::Steps(SequenceSampler::new((dynamic, plain), self.count, &evidence, search, self.seed)?)
                }
                None => {
                    let has_val = false;
                    open_decisions::warn(network, &ids, has_val, Some(&evidence), monitor);
                    Draws::Cases(Sampler::new(Network::clone(network), &evidence, search, self.seed)?)
                }
            };
            let variables = Arc::from_iter(ids.iter().map(|&id| network.variable(id).clone()));
            let (at_once, mut done) = (STATES_AT_ONCE.div_ceil(network.variables().len()), 0);
            loop {
                cancel::check()?;
                let (rows, mut states) = (at_once.min(self.count - done), Vec::new());
                for _ in 0..rows {
                    let drawn = match &mut draws {
                        Draws::Cases(sampler) => sampler.draw()?,
                        Draws::Steps(sampler) => sampler.step(),
                    };
                    states.extend(ids.iter().map(|id| drawn[id.index()]));
                }
                done += rows;
                let variables = Arc::clone(&variables);
                if take(Samples { variables, states })?.is_break() || done == self.count {
                    return Ok(());
                }
            }
        })
    }

    /// Draws all rows into memory.
    ///
    /// # Errors
    /// As [`Self::each_batch`].
    pub fn run(&self, monitor: &Monitor) -> Result<Samples> {
        let mut all = Samples {
            variables: Arc::default(),
            states: Vec::new(),
        };
        self.each_batch(monitor, |batch| {
            all.variables = batch.variables;
            all.states.extend(batch.states);
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(all)
    }
}

/// One row, which serialises as `{variable: state}`.
pub(crate) struct Row<'a>(&'a [Variable], &'a [u32]);

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let cells = self.0.iter().zip(self.1);
        serializer.collect_map(cells.map(|(own, &state)| (&own.name, &own.states[state as usize])))
    }
}

impl Samples {
    /// The variable of each column, in the network's order.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// For each row, the position of each variable's state.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        self.states.chunks_exact(self.variables.len())
    }

    pub(crate) fn named_rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows().map(|row| Row(&self.variables, row))
    }

    /// The rows as the lines of a case file, which may start with its header.
    ///
    /// # Errors
    /// A case file cannot hold one of the names.
    pub fn csv(&self, with_header: bool) -> Result<String> {
        let header = cells(self.variables.iter().map(|own| &own.name))?.join(",") + "\n";
        let states = self.variables.iter().map(|own| cells(own.states.iter()));
        let states: Vec<_> = states.collect::<Result<_>>()?;
        let mut text = if with_header { header } else { String::new() };
        for row in self.rows() {
            for (cells, &state) in states.iter().zip(row) {
                text.push_str(&cells[state as usize]);
                text.push(',');
            }
            text.pop();
            text.push('\n');
        }
        Ok(text)
    }
}

impl Serialize for Samples {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_seq(self.named_rows())
    }
}
