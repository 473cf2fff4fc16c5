//! A network or a design in memory.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use valpd::circuits::decisions::{Decision, Diagram, Memory, Utility};
use valpd::circuits::formats::{self, Loaded, ReadOptions};
use valpd::circuits::network::{Body, Factor, Network, Variable, VariableId};
use valpd::circuits::time::{Dynamic, Span, Twins};
use valpd::cli::ReadArgs;
use valpd::hdlgen::Design;
use valpd::internals::save;
use valpd::{Error, Source};

use crate::errors::{OrRaise, exception};
use crate::inputs::{Words, parse};
use crate::outcome::to_json;
use crate::plans::Plans;
use crate::work::{read, run};

pub type Variables = Vec<(String, Vec<String>)>;
/// Each table's scope and entries.
type Tables = Vec<(Vec<u32>, Vec<f64>)>;

/// A network, or a design with its folder.
#[pyclass(frozen, module = "valpd._native")]
pub struct Model {
    network: Arc<Network>,
    design: Option<(Arc<Design>, PathBuf)>,
    /// Neither of the others ever changes, so these cannot go stale.
    pub plans: Plans,
}

impl From<Network> for Model {
    fn from(network: Network) -> Self {
        Self {
            network: network.into(),
            design: None,
            plans: Plans::default(),
        }
    }
}

fn options(py: Python<'_>, words: Words) -> PyResult<ReadOptions> {
    Ok(parse::<ReadArgs>(py, words)?.read_options())
}

impl Model {
    pub fn of_design(design: Arc<Design>, folder: PathBuf) -> Self {
        // A filter's step and a choice have variables that are not the user's.
        let slice = design
            .network()
            .dynamic()
            .and_then(|dynamic| dynamic.unroll(1).ok());
        Self {
            network: slice
                .unwrap_or_else(|| design.network().clone().without_choice())
                .into(),
            design: Some((design, std::path::absolute(&folder).unwrap_or(folder))),
            plans: Plans::default(),
        }
    }

    fn warned(listener: &Bound<'_, PyAny>, loaded: Loaded) -> PyResult<Self> {
        for warning in &loaded.warnings {
            listener.call_method1("warn", (exception(listener.py(), warning)?,))?;
        }
        Ok(loaded.network.into())
    }

    pub fn in_memory(&self) -> Source {
        match &self.design {
            Some((design, _)) => design.clone().into(),
            None => self.network.clone().into(),
        }
    }

    /// A design's folder, with its user's edits, for the tools. It must still hold this design.
    pub fn for_tools(&self, py: Python<'_>) -> PyResult<Source> {
        let Some((design, folder)) = &self.design else {
            return Ok(self.in_memory());
        };
        let facts = |design: &Design| to_json(&(design.summary(), design.network()));
        let is_same = py.detach(|| Ok(facts(&Design::open_edited(folder)?.0)? == facts(design)?));
        if is_same.or_raise(py)? {
            return Ok(folder.clone().into());
        }
        let cause = format!("{} now holds another design", folder.display());
        let remedy =
            "build each design into a folder of its own, or open this one with open_design";
        Err(Error::new("replaced-design", cause, remedy)).or_raise(py)
    }
}

#[pymethods]
impl Model {
    /// From what `__getnewargs__` gave.
    #[new]
    fn new(py: Python<'_>, json: &str) -> PyResult<Self> {
        let network = serde_json::from_str::<Network>(json).map_err(|error| {
            let cause = format!("the pickled network is damaged: {error}");
            Error::new("damaged", cause, "load the network from its file")
        });
        network.map(Self::from).or_raise(py)
    }

    fn __getnewargs__(&self, py: Python<'_>) -> PyResult<(String,)> {
        Ok((to_json(&*self.network).or_raise(py)?,))
    }

    #[staticmethod]
    fn load(
        listener: &Bound<'_, PyAny>,
        path: PathBuf,
        words: Words,
        is_start: bool,
    ) -> PyResult<Self> {
        let mut options = options(listener.py(), words)?;
        // `in_time` unrolls it further.
        (options.is_start, options.slices) = (is_start, Some(1));
        let loaded = read(listener, move |_, _| formats::load(&path, &options))?;
        Self::warned(listener, loaded)
    }

    #[staticmethod]
    fn from_tables(
        listener: &Bound<'_, PyAny>,
        name: String,
        is_bayesian: bool,
        variables: Variables,
        tables: Tables,
        words: Words,
    ) -> PyResult<Self> {
        let options = options(listener.py(), words)?;
        let variable = |(name, states)| Variable { name, states };
        let factor = |(scope, values): (Vec<u32>, _)| Factor {
            scope: scope.into_iter().map(VariableId).collect(),
            values,
        };
        let factors = tables.into_iter().map(factor).collect();
        let body = match is_bayesian {
            true => Body::Bayesian(factors),
            false => Body::Markov(factors),
        };
        let variables = variables.into_iter().map(variable).collect();
        let loaded = read(listener, move |_, _| {
            formats::from_tables(name, variables, body, &options)
        })?;
        Self::warned(listener, loaded)
    }

    /// As an influence diagram of pyAgrum's. A decision comes with what it knows, and a utility with its
    /// parents and values.
    fn with_diagram(
        &self,
        py: Python<'_>,
        decisions: Vec<(u32, Vec<u32>)>,
        utilities: Vec<(String, Vec<u32>, Vec<f64>)>,
    ) -> PyResult<Self> {
        let ids = |numbers: Vec<u32>| numbers.into_iter().map(VariableId).collect();
        let decision = |(id, knows)| Decision {
            id: VariableId(id),
            knows: ids(knows),
        };
        let utility = |(name, parents, values): (_, _, Vec<f64>)| Utility {
            name,
            parents: ids(parents),
            values: values.into_iter().map(Some).collect(),
            weight: 1.0,
            span: Span::Once,
        };
        let diagram = Diagram {
            decisions: decisions.into_iter().map(decision).collect(),
            utilities: utilities.into_iter().map(utility).collect(),
            memory: Memory::Limited,
        };
        (Network::clone(&self.network).with_diagram(Some(diagram)))
            .map(Self::from)
            .or_raise(py)
    }

    /// Its decisions and utilities as JSON, which is `null` for a plain network.
    fn diagram(&self, py: Python<'_>) -> PyResult<String> {
        to_json(&self.network.diagram()).or_raise(py)
    }

    /// Each pair is a node's name, and its variables in the first slice and in later ones.
    fn of_first_slices(&self, py: Python<'_>, pairs: Vec<(String, u32, u32)>) -> PyResult<Self> {
        let pair = |(name, earlier, later)| {
            let (earlier, later) = (VariableId(earlier), VariableId(later));
            (name, Twins { later, earlier })
        };
        let pairs = Vec::from_iter(pairs.into_iter().map(pair));
        let network = py.detach(|| Dynamic::of_first_slices(&self.network, &pairs)?.unroll(1));
        network.map(Self::from).or_raise(py)
    }

    /// The circuit, as `--literal-weights` makes it.
    fn weighted(&self, listener: &Bound<'_, PyAny>, path: PathBuf) -> PyResult<Self> {
        let network = self.network.clone();
        let loaded = read(listener, move |_, _| {
            formats::read_literal_weights(&network, &path)
        })?;
        Self::warned(listener, loaded)
    }

    /// The network alone, as `--previous` and `--slices` make it.
    fn in_time(&self, py: Python<'_>, words: Words) -> PyResult<Self> {
        let flags = parse::<ReadArgs>(py, words)?;
        let network = py.detach(|| flags.in_time(self.network.clone()));
        Ok(Self {
            network: network.or_raise(py)?,
            design: None,
            plans: Plans::default(),
        })
    }

    fn is_dynamic(&self) -> bool {
        self.network.dynamic().is_some()
    }

    #[staticmethod]
    fn open_design(listener: &Bound<'_, PyAny>, folder: PathBuf) -> PyResult<Self> {
        read(listener, move |_, _| {
            Ok(Self::of_design(Design::open(&folder)?.into(), folder))
        })
    }

    fn name(&self) -> &str {
        self.network.name()
    }

    fn is_bayesian(&self) -> bool {
        self.network.is_bayesian()
    }

    fn variables(&self) -> Variables {
        let variables = self.network.variables().iter().cloned();
        variables.map(|v| (v.name, v.states)).collect()
    }

    /// Those of one step, under their plain names, if the network is dynamic.
    fn step_variables(&self) -> Option<Variables> {
        let nodes = self
            .network
            .dynamic()?
            .nodes
            .iter()
            .map(|node| node.variable.clone());
        Some(nodes.map(|v| (v.name, v.states)).collect())
    }

    /// The variables of each table.
    fn scopes(&self) -> Vec<Vec<u32>> {
        let scope = |factor: &Factor| factor.scope.iter().map(|id| id.0).collect();
        self.network.factors().iter().map(scope).collect()
    }

    /// The entries of each table. A gate gives its full table.
    fn tables(&self, py: Python<'_>) -> PyResult<Vec<Vec<f64>>> {
        let network = py.detach(|| self.network.with_tables(|_| true));
        let network = network.or_raise(py)?;
        Ok(network.factors().iter().map(|f| f.values.clone()).collect())
    }

    fn save(&self, listener: &Bound<'_, PyAny>, path: PathBuf) -> PyResult<()> {
        let network = self.network.clone();
        run(listener, move |monitor, _| save(&network, &path, monitor))
    }

    /// The network alone.
    fn network(&self) -> Self {
        Self {
            network: self.network.clone(),
            design: None,
            plans: Plans::default(),
        }
    }

    /// A design's folder, and its figures as JSON.
    fn summary(&self, py: Python<'_>) -> PyResult<Option<(PathBuf, String)>> {
        let each = self.design.as_ref();
        let each = each.map(|(design, folder)| Ok((folder.clone(), to_json(&design.summary())?)));
        each.transpose().or_raise(py)
    }
}
