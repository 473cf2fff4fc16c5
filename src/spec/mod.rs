//! What is asked of a circuit and its core.
//!
//! Flags, keywords and requests all become an [`Asked`]. With the network that resolves to a
//! [`Spec`], whose names exist and whose flags go together, before anything is compiled.

pub mod flag;
pub mod flags;
pub mod values;
pub mod words;

use std::sync::Arc;

use valpd_circuits::Result;
use valpd_circuits::compile::{Search, check_states};
use valpd_circuits::engine::{Features, Outputs};
use valpd_circuits::network::{Network, VariableId, other_structure};
use valpd_circuits::reading::Reading;
use valpd_circuits::time::{USUAL_FLOOR, binary_floor};
use valpd_hdlgen::plan::Precision;
use valpd_hdlgen::plan::conflicts::{About, Choices};
use valpd_hdlgen::{Alarm, Design, Options, Planner};

use crate::circuit::CircuitOptions;
use crate::gates::{self, Purpose};
use crate::monitor::Monitor;
use crate::named::variable_set;
use crate::source::Source;
use crate::{changes, time};

/// The value of every flag in [`flags::FLAGS`], with names as the user wrote them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Asked {
    pub circuit: CircuitOptions,
    pub machine: Options,
    pub alarms: Vec<String>,
    pub readings: Vec<String>,
}

/// All that was asked for, resolved against the network.
pub struct Spec {
    pub network: Network,
    pub features: Features,
    pub search: Search,
    /// With the alarms and readings of `asked`.
    pub machine: Options,
    asked: Asked,
}

/// A [`Spec`] that has passed every check, with its circuit.
pub struct Builder {
    pub planner: Planner,
    pub machine: Options,
    pub asked: Asked,
    core: Option<Arc<Design>>,
}

/// A user who expects an action must not unawares get an input, or a constant, in its place.
fn warn_of_decisions(
    network: &Network,
    features: &Features,
    named: &[VariableId],
    monitor: &Monitor,
) {
    for id in network
        .decision_ids()
        .filter(|id| features.observes(*id) && !named.contains(id))
    {
        monitor.warn(format!(
            "the decision {:?} is an input, the action that was taken, since other variables or the next step depend on it; name it among --observable to say so",
            network.variable(id).name
        ));
    }
    if let Some(choice) = network.choice().filter(|choice| choice.most_regret == 0.0) {
        monitor.warn(format!(
            "one action of {:?} is the best whatever happens; check the utilities, in which the last parent changes fastest and a cost is negative",
            network.variable(choice.decision).name
        ));
    }
}

impl Asked {
    /// A circuit, for any machine.
    pub fn of(circuit: &CircuitOptions) -> Self {
        Self {
            circuit: circuit.clone(),
            ..Self::default()
        }
    }

    /// Reads the network, resolves the names, and checks the circuit's flags. A dynamic network
    /// becomes one step of a filter, unless slices are asked for.
    pub fn resolve(self, source: &Source, monitor: &Monitor) -> Result<Spec> {
        self.resolve_as(true, None, source, monitor)
    }

    /// The same, but a dynamic network is always unrolled.
    pub fn resolve_unrolled(self, source: &Source, monitor: &Monitor) -> Result<Spec> {
        self.resolve_as(false, None, source, monitor)
    }

    /// The same, in the order of a design's network, from which it may differ only in its numbers.
    pub fn resolve_like(self, like: &Network, source: &Source, monitor: &Monitor) -> Result<Spec> {
        self.resolve_as(like.step().is_some(), Some(like), source, monitor)
    }

    fn resolve_as(
        self,
        filters: bool,
        like: Option<&Network>,
        source: &Source,
        monitor: &Monitor,
    ) -> Result<Spec> {
        let circuit = &self.circuit;
        let mut features = Features::new(circuit.outputs);
        features.writable |= circuit.writable == Some(true);
        (features.posteriors, features.mpe) = (circuit.posteriors, circuit.mpe);
        let purpose = if features.mpe {
            Purpose::Tables("--mpe")
        } else if features.writable {
            Purpose::Parameters
        } else {
            Purpose::Inference
        };
        let network = source.network(&circuit.read_options(), monitor)?;
        let network = time::declared(network, &circuit.previous)?;
        let mut network = changes::weighted(network, circuit.literal_weights.as_deref(), monitor)?;
        let filters = filters && circuit.slices.is_none();
        if filters {
            network = changes::intervened_in_time(network, &circuit.interventions)?;
        }
        let filtered = network.dynamic().filter(|_| filters);
        let reordered = match (filtered, like.and_then(Network::dynamic)) {
            (Some(new), Some(old)) => Some(new.in_order_of(old)?),
            (None, Some(_)) => {
                return Err(other_structure(
                    "the design is a filter, and the network is plain, or unrolled by --slices",
                ));
            }
            _ => None,
        };
        let filtered = reordered.as_ref().or(filtered);
        // A filter's variables go by their plain names.
        let mut names = match filtered {
            Some(dynamic) => dynamic.plain()?.into(),
            None => {
                let unrolled = time::in_slices(network.clone(), circuit.slices, monitor)?;
                changes::intervened(unrolled, &circuit.interventions)?
            }
        };
        if let Some(old) = like.filter(|_| filtered.is_none()) {
            names = names.in_order_of(&old.clone().without_choice())?.into();
        }
        if circuit.outputs == Outputs::All && circuit.writable == Some(false) {
            monitor.warn("--outputs all makes the parameters writable, despite --parameters fixed");
        }
        features.observable = variable_set(&names, &circuit.observable)?;
        features.targets = variable_set(&names, &circuit.targets)?;
        let always = variable_set(&names, &circuit.always)?.unwrap_or_default();
        let search = circuit.search.resolve(&names)?;
        let mut machine = self.machine.clone();
        for text in &self.alarms {
            machine.alarms.push(Alarm::parse(&names, text)?);
        }
        for text in &self.readings {
            machine.readings.push(Reading::parse(&names, text)?);
        }
        let named = features.observable.clone().unwrap_or_default();
        let (network, mut features) = match (filtered, circuit.floor) {
            (Some(dynamic), floor) => {
                let floor = floor.map_or(USUAL_FLOOR, binary_floor);
                dynamic.deciding_step(&features, Some(floor))?
            }
            (None, Some(_)) => return Err(time::needs_filter("--floor")),
            (None, None) => (Arc::unwrap_or_clone(names).without_time()).deciding(&features)?,
        };
        if network.step().is_some() || network.choice().is_some() {
            time::refuse_order(&search)?;
        }
        warn_of_decisions(&network, &features, &named, monitor);
        let network = gates::shape(network.into(), circuit.gates, purpose, monitor)?;
        let network = Arc::unwrap_or_clone(network);
        features.always = always;
        let spec = Spec {
            network,
            features,
            search,
            machine,
            asked: self,
        };
        spec.choices().check(&[About::Circuit]).map(|()| spec)
    }
}

impl Spec {
    /// What the table of conflicts looks at.
    pub fn choices(&self) -> Choices<'_> {
        Choices {
            network: &self.network,
            features: &self.features,
            machine: &self.machine,
            core: None,
        }
    }

    /// Compiles the circuit, for machines that are chosen later.
    pub fn planner(self) -> Result<Planner> {
        Planner::new(self.network, self.features, self.search)
    }

    /// Checks everything, and then compiles for the one machine: its own, or that of a loadable core.
    pub fn builder(mut self, core: Option<Arc<Design>>) -> Result<Builder> {
        let choices = Choices {
            core: core.as_deref(),
            ..self.choices()
        };
        choices.check(About::ALL)?;
        check_states(&self.network)?;
        // A request may give alarms by number, which no flag can.
        let numbered = std::mem::take(&mut self.asked.machine.alarms);
        let texts = numbered.iter().map(|alarm| alarm.text(&self.network));
        self.asked.alarms.splice(..0, texts);
        Ok(Builder {
            planner: Planner::new(self.network, self.features, self.search)?,
            machine: self.machine,
            asked: self.asked,
            core,
        })
    }
}

impl Builder {
    /// The design, which keeps the flags that build it again.
    pub fn design(&self) -> Result<Design> {
        if let Some(core) = &self.core {
            let program = self.planner.build_for(core)?;
            return Ok(program.with_spec(self.asked.words(flags::SOURCE)));
        }
        let (design, mut asked) = (self.planner.build(&self.machine)?, self.asked.clone());
        // No flag gives a fraction alone.
        if let Precision::FractionBits(_) = asked.machine.precision {
            asked.machine.precision = Precision::Widths(design.figures().format);
        }
        Ok(design.with_spec(asked.words(flags::EVERY)))
    }
}
