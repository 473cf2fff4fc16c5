//! Discrete networks: named variables, and the tables or the polynomial over them.
//!
//! Indicators are numbered variable by variable, and parameters table by table.

mod align;
mod check;
mod gates;
mod interval;
mod intervals;
mod intervention;
mod parts;

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::decisions::{Choice, Diagram, Utility};
use crate::spelling::{Quoted, hint};
use crate::time::{Dynamic, Step};
use crate::{Error, Result};
#[doc(hidden)]
pub use align::other_structure;
pub(crate) use check::{cycle_error, find_cycle, table_size};
pub use gates::Link;
pub(crate) use gates::{MOST_TABLE_ENTRIES, chain_size};
pub(crate) use intervals::Intervals;
pub use parts::{Body, Factor, PolynomialNode, Variable, VariableId};

/// A well-formed network.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Network {
    name: String,
    variables: Vec<Variable>,
    body: Body,
    /// Only those that the names of the states do not spell.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    intervals: BTreeMap<VariableId, Intervals>,
    /// Variables with no table, whose state is the number of their parents' joint state, or their last
    /// where that number is greater.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    joints: Vec<VariableId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    dynamic: Option<Box<Dynamic>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<Step>,
    #[serde(skip_serializing_if = "Option::is_none")]
    diagram: Option<Box<Diagram>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    choice: Option<Choice>,
    #[serde(skip)]
    indicator_starts: Vec<usize>,
    #[serde(skip)]
    parameter_starts: Vec<usize>,
    #[serde(skip)]
    ids: HashMap<String, VariableId>,
}

#[derive(Deserialize)]
struct Unchecked {
    name: String,
    variables: Vec<Variable>,
    body: Body,
    #[serde(default)]
    intervals: BTreeMap<VariableId, Intervals>,
    #[serde(default)]
    joints: Vec<VariableId>,
    dynamic: Option<Box<Dynamic>>,
    step: Option<Step>,
    diagram: Option<Diagram>,
    choice: Option<Choice>,
}

impl TryFrom<Unchecked> for Network {
    type Error = Error;
    fn try_from(parts: Unchecked) -> Result<Self> {
        let mut network = Self::with_joints(parts.name, parts.variables, parts.body, parts.joints)?;
        (network.dynamic, network.step) = (parts.dynamic, parts.step);
        network.choice = parts.choice;
        for (id, intervals) in parts.intervals {
            network.declare_intervals(id, intervals)?;
        }
        network.with_diagram(parts.diagram)
    }
}

fn starts(sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut starts = vec![0];
    for size in sizes {
        starts.push(starts[starts.len() - 1] + size);
    }
    starts
}

impl Network {
    /// Puts a network together.
    ///
    /// # Errors
    /// The parts are not as their documentation says: a name is repeated, a table has the wrong
    /// scope or size, a number is negative or not finite, or the parents form a cycle. What a
    /// row sums to is not checked.
    pub fn new(name: String, variables: Vec<Variable>, body: Body) -> Result<Self> {
        Self::with_joints(name, variables, body, Vec::new())
    }

    pub(crate) fn with_joints(
        name: String,
        variables: Vec<Variable>,
        body: Body,
        joints: Vec<VariableId>,
    ) -> Result<Self> {
        check::check(&variables, &body, &joints)?;
        let mut network = Self {
            name,
            joints,
            dynamic: None,
            step: None,
            diagram: None,
            choice: None,
            indicator_starts: starts(variables.iter().map(|v| v.states.len())),
            parameter_starts: Vec::new(),
            intervals: BTreeMap::new(),
            ids: (0..)
                .zip(&variables)
                .map(|(i, v)| (v.name.clone(), VariableId(i)))
                .collect(),
            variables,
            body,
        };
        network.parameter_starts = starts(network.factors().iter().map(|f| f.values.len()));
        Ok(network)
    }

    /// The same network with other parameters, in the order of [`Self::parameters`].
    ///
    /// # Errors
    /// The count is wrong, or a value is negative or not finite.
    pub fn with_parameters(&self, parameters: &[f64]) -> Result<Self> {
        // The slices may now have tables of their own.
        self.with_parameters_in_time(parameters)
            .map(Self::without_time)
    }

    /// The same, in which a step stays one. Its [`Self::dynamic`] keeps the old tables.
    ///
    /// # Errors
    /// Those too, or an entry was changed that [`Self::is_fixed`].
    #[doc(hidden)]
    pub fn with_parameters_in_time(&self, parameters: &[f64]) -> Result<Self> {
        if parameters.len() != self.parameter_count() {
            let cause = format!(
                "{} parameters were given for {}",
                parameters.len(),
                self.parameter_count()
            );
            return Err(Error::new(
                "parameter-count",
                cause,
                "give one for each table entry",
            ));
        }
        if !self.keeps_fixed(parameters) {
            return Err(Error::new(
                "fixed-parameters",
                "a parameter was changed that only joins a filter's step to the one before",
                "change the dynamic network's tables, and give it to `valpd update`",
            ));
        }
        let mut body = self.body.clone();
        if let Body::Bayesian(factors) | Body::Gated { factors, .. } | Body::Markov(factors) =
            &mut body
        {
            for (index, factor) in factors.iter_mut().enumerate() {
                factor
                    .values
                    .copy_from_slice(&parameters[self.parameter_range(index)]);
            }
        }
        self.with_body(body)
    }

    /// Whether an entry of a table is none of the user's numbers, and so is never writable.
    #[doc(hidden)]
    pub fn is_fixed(&self, factor: usize, position: usize) -> bool {
        let mut fixed = self.step.iter().flat_map(|step| &step.fixed);
        fixed.any(|(id, entries)| id.index() == factor && entries.contains(&position))
    }

    /// Whether these parameters, of which there are enough, leave all such entries as they are.
    pub(crate) fn keeps_fixed(&self, parameters: &[f64]) -> bool {
        let mut fixed = self.step.iter().flat_map(|step| &step.fixed);
        fixed.all(|(id, entries)| {
            let given = &parameters[self.parameter_range(id.index())];
            given[entries.clone()] == self.factors()[id.index()].values[entries.clone()]
        })
    }

    pub(crate) fn remembering(mut self, dynamic: Dynamic, step: Option<Step>) -> Self {
        (self.dynamic, self.step) = (Some(dynamic.into()), step);
        self
    }

    /// The same variables and tables, as those of a plain network.
    #[doc(hidden)]
    pub fn without_time(mut self) -> Self {
        (self.dynamic, self.step) = (None, None);
        self
    }

    /// The same, in which users know the helpers too.
    pub(crate) fn showing_helpers(mut self) -> Self {
        self.choice = None;
        self.without_time()
    }

    /// The dynamic network of which this is an unrolling, or a step.
    #[doc(hidden)]
    pub fn dynamic(&self) -> Option<&Dynamic> {
        self.dynamic.as_deref()
    }

    /// What makes it a step of a filter, if it is one.
    #[doc(hidden)]
    pub fn step(&self) -> Option<&Step> {
        self.step.as_ref()
    }

    /// The same, as an influence diagram. Each decision's table must be even.
    ///
    /// # Errors
    /// The diagram does not fit the network.
    #[doc(hidden)]
    pub fn with_diagram(mut self, diagram: Option<Diagram>) -> Result<Self> {
        (diagram.as_ref()).map_or(Ok(()), |diagram| diagram.check(&self))?;
        self.diagram = diagram.map(Box::new);
        Ok(self)
    }

    /// Its decisions and utilities. A step has none of its own: see [`Self::user_diagram`].
    #[doc(hidden)]
    pub fn diagram(&self) -> Option<&Diagram> {
        self.diagram.as_deref()
    }

    /// The same, or those of the slice if it is a step.
    #[doc(hidden)]
    pub fn user_diagram(&self) -> Option<&Diagram> {
        self.diagram().or_else(|| self.dynamic()?.diagram.as_ref())
    }

    /// Those of [`Self::diagram`]; a plain network has none.
    #[doc(hidden)]
    pub fn utilities(&self) -> &[Utility] {
        self.diagram().map_or(&[], |diagram| &diagram.utilities)
    }

    /// What makes it give a best action, if it does.
    #[doc(hidden)]
    pub fn choice(&self) -> Option<&Choice> {
        self.choice.as_ref()
    }

    pub(crate) fn with_choice(
        &self,
        choice: Choice,
        helpers: Vec<(Variable, Factor)>,
    ) -> Result<Self> {
        let mut parts = (self.variables.clone(), self.factors().to_vec());
        parts.extend(helpers);
        let body = Body::with_gates(parts.1, self.gates().to_vec());
        let choice = Some(choice);
        Ok(Self {
            choice,
            ..self.with_parts(parts.0, body)?
        })
    }

    /// As it was before [`Self::deciding`].
    #[doc(hidden)]
    pub fn without_choice(mut self) -> Self {
        let Some(Choice { variables, .. }) = self.choice.take() else {
            return self;
        };
        let body = Body::with_gates(self.factors()[..variables].to_vec(), self.gates().to_vec());
        let network = self.with_parts(self.variables[..variables].to_vec(), body);
        network.expect("only helpers read helpers")
    }

    /// The variables that users know: all, but for the helpers of a step or a choice.
    #[doc(hidden)]
    pub fn user_ids(&self) -> impl Iterator<Item = VariableId> + use<> {
        let count = (self.step().map(|step| step.nodes))
            .or(self.choice().map(|choice| choice.variables))
            .unwrap_or(self.variables.len());
        (0..count as u32).map(VariableId)
    }

    /// Whether a variable only numbers its parents' joint states.
    pub(crate) fn is_joint(&self, id: VariableId) -> bool {
        self.joints.contains(&id)
    }

    fn with_body(&self, body: Body) -> Result<Self> {
        self.with_parts(self.variables.clone(), body)
    }

    fn with_parts(&self, variables: Vec<Variable>, body: Body) -> Result<Self> {
        Ok(Self {
            intervals: self.intervals.clone(),
            dynamic: self.dynamic.clone(),
            step: self.step.clone(),
            diagram: self.diagram.clone(),
            choice: self.choice.clone(),
            ..Self::with_joints(self.name.clone(), variables, body, self.joints.clone())?
        })
    }

    /// Says which interval each state of a variable stands for.
    pub(crate) fn declare_intervals(&mut self, id: VariableId, intervals: Intervals) -> Result<()> {
        let states = self.variables.get(id.index()).map(|v| &v.states);
        let Some(states) = states.filter(|states| states.len() == intervals.state_count()) else {
            let cause = format!("the intervals of variable {} do not fit its states", id.0);
            return Err(Error::new("wrong-count", cause, "give one for each state"));
        };
        if Intervals::spelled_by(states).as_ref() != Some(&intervals) {
            self.intervals.insert(id, intervals);
        }
        Ok(())
    }

    /// A variable's intervals, if the names of its states do not spell them.
    pub(crate) fn declared_intervals(&self, id: VariableId) -> Option<&Intervals> {
        self.intervals.get(&id)
    }

    /// The intervals that a variable's states stand for, if they do.
    pub(crate) fn intervals(&self, id: VariableId) -> Option<Intervals> {
        let declared = self.declared_intervals(id).cloned();
        declared.or_else(|| Intervals::spelled_by(&self.variable(id).states))
    }

    /// The network's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The variables, in the file's order.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The identifiers of all variables, in order.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = VariableId> + Clone + use<> {
        (0..self.variables.len() as u32).map(VariableId)
    }

    /// One variable.
    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }

    /// The tables or the polynomial.
    pub fn body(&self) -> &Body {
        &self.body
    }

    /// The tables; a compiled polynomial has none.
    pub fn factors(&self) -> &[Factor] {
        match &self.body {
            Body::Bayesian(factors) | Body::Gated { factors, .. } | Body::Markov(factors) => {
                factors
            }
            Body::Compiled(_) => &[],
        }
    }

    /// Whether table `i` is the conditional table of variable `i`, or its links if it is a gate.
    pub fn is_bayesian(&self) -> bool {
        matches!(self.body, Body::Bayesian(_) | Body::Gated { .. })
    }

    /// The number of states of all variables together.
    pub fn indicator_count(&self) -> usize {
        self.indicator_starts[self.variables.len()]
    }

    /// The numbers of one variable's indicators.
    pub fn indicator_range(&self, id: VariableId) -> Range<usize> {
        self.indicator_starts[id.index()]..self.indicator_starts[id.index() + 1]
    }

    /// The variable and the state that an indicator stands for.
    pub fn indicator_owner(&self, indicator: usize) -> (VariableId, usize) {
        let index = self
            .indicator_starts
            .partition_point(|&start| start <= indicator)
            - 1;
        (
            VariableId(index as u32),
            indicator - self.indicator_starts[index],
        )
    }

    /// The number of entries of all tables together.
    pub fn parameter_count(&self) -> usize {
        self.parameter_starts[self.factors().len()]
    }

    /// The numbers of one table's parameters.
    pub fn parameter_range(&self, factor: usize) -> Range<usize> {
        self.parameter_starts[factor]..self.parameter_starts[factor + 1]
    }

    /// The table that holds a parameter, and the position in it.
    pub fn parameter_owner(&self, parameter: usize) -> (usize, usize) {
        let factor = self
            .parameter_starts
            .partition_point(|&start| start <= parameter)
            - 1;
        (factor, parameter - self.parameter_starts[factor])
    }

    /// Every table entry, table by table.
    pub fn parameters(&self) -> Vec<f64> {
        self.factors()
            .iter()
            .flat_map(|f| f.values.iter().copied())
            .collect()
    }

    /// The variable with exactly this name.
    ///
    /// # Errors
    /// There is none.
    pub fn find_variable(&self, name: &str) -> Result<VariableId> {
        let own = self
            .choice()
            .map_or(self.variables.len(), |choice| choice.variables);
        let found = self.ids.get(name).filter(|id| id.index() < own);
        found.copied().ok_or_else(|| {
            let mut utilities = self.utilities().iter();
            if utilities.any(|utility| utility.name == name) {
                let cause = format!("{} is a utility, and no variable", Quoted(name));
                let remedy = "name the decision; `valpd decide` gives the expected utilities";
                return Error::new("unknown-variable", cause, remedy);
            }
            Error::new(
                "unknown-variable",
                format!("there is no variable {}", Quoted(name)),
                hint(
                    name,
                    "variables",
                    self.variables[..own].iter().map(|v| &*v.name),
                ),
            )
        })
    }

    /// The position of the state with exactly this name.
    ///
    /// # Errors
    /// There is none.
    pub fn find_state(&self, id: VariableId, state: &str) -> Result<usize> {
        let Variable { name, states } = self.variable(id);
        states.iter().position(|s| s == state).ok_or_else(|| {
            Error::new(
                "unknown-state",
                format!("{} has no state {}", Quoted(name), Quoted(state)),
                hint(state, "states", states.iter().map(String::as_str)),
            )
        })
    }

    fn state_named(&self, id: VariableId, number: f64) -> Option<usize> {
        let mut states = self.variable(id).states.iter();
        states.position(|name| name.parse() == Ok(number))
    }

    /// Whether a number names one state, and as a raw reading falls into another.
    #[doc(hidden)]
    pub fn is_name_and_other_reading(&self, id: VariableId, number: f64) -> bool {
        let by_interval = (self.intervals(id)).and_then(|all| all.states_of(number).next());
        (by_interval.zip(self.state_named(id, number))).is_some_and(|(a, b)| a != b)
    }

    /// The position of the state with exactly this name or, failing that, of the state whose
    /// interval holds this raw reading, such as `83.5`.
    ///
    /// # Errors
    /// There is none, or the reading is on an edge that two intervals claim.
    pub fn find_observed(&self, id: VariableId, observed: &str) -> Result<usize> {
        self.find_state(id, observed).or_else(|unknown| {
            let Some(intervals) = self.intervals(id) else {
                return Err(unknown);
            };
            match observed.parse::<f64>() {
                Ok(reading) if reading.is_finite() => {
                    let by_interval = || intervals.state_of(self.variable(id), observed, reading);
                    self.state_named(id, reading).map_or_else(by_interval, Ok)
                }
                _ => Err(unknown.advising(Intervals::FORM_OF_READINGS)),
            }
        })
    }
}
