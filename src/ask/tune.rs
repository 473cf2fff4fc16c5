//! Changes of one parameter that reverse the ranking of two states.

use std::collections::{HashMap, HashSet};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::queries::{Change, Entry, Ranking, Tuning, tune};
use valpd_circuits::{Error, Result};

use super::findings::Findings;
use super::names;
use super::needs::table_features;
use super::open_decisions;
use super::saving::Saved;
use crate::gates::Purpose;
use crate::json::Json;
use crate::model::EngineOptions;
use crate::monitor::Monitor;
use crate::named::Named;
use crate::source::Source;

/// An engine with a larger bound calls two probabilities tied that software could tell apart.
const COARSE_ERROR_BOUND: f64 = 1e-9;

/// `valpd tune`: finds the changes of one parameter that make two states equally probable.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tune {
    /// A network or a design.
    pub model: Source,
    /// What runs it.
    pub engine: EngineOptions,
    /// What is known.
    pub evidence: Findings,
    /// The state that is too probable.
    pub target: Named,
    /// The state of the same variable that it must not exceed.
    pub below: Named,
    /// Where to write the network with one change: as BIF, or as XDSL if it has noisy-MAX gates
    /// or is an influence diagram.
    pub output: Option<PathBuf>,
    /// The number of that change.
    pub apply: NonZeroUsize,
}

/// The result of [`Tune`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tuned {
    /// The network, unchanged.
    pub network: Arc<Network>,
    /// The variable, and its state that is too probable.
    pub target: (VariableId, usize),
    /// The variable, and its state that must not be exceeded.
    pub below: (VariableId, usize),
    /// Their probabilities, and every change.
    pub tuning: Tuning,
}

impl Tune {
    /// With the command's defaults.
    pub fn new(
        model: impl Into<Source>,
        target: impl Into<Named>,
        below: impl Into<Named>,
    ) -> Self {
        Self {
            model: model.into(),
            engine: EngineOptions::default(),
            evidence: Findings::default(),
            target: target.into(),
            below: below.into(),
            output: None,
            apply: NonZeroUsize::MIN,
        }
    }

    /// Finds the changes.
    ///
    /// # Errors
    /// The model has no pd of conditional tables, a name is unknown, the evidence is impossible,
    /// or the change to write does not exist.
    pub fn run(&self, monitor: &Monitor) -> Result<Tuned> {
        monitor.during(|| self.tune(monitor))
    }

    fn tune(&self, monitor: &Monitor) -> Result<Tuned> {
        let model = self
            .engine
            .load(&self.model, Purpose::Parameters, monitor)?;
        let network = &model.network;
        let needs = table_features(network, "tuning")?;
        let evidence = self.evidence.read(network, monitor)?;
        let (target, below) = (self.target.state(network)?, self.below.state(network)?);
        if target.0 != below.0 {
            let [target, below] = [target, below].map(|state| names::state(network, state));
            return Err(Error::new(
                "different-variables",
                format!("{target:?} and {below:?} are states of different variables"),
                "name two states of one variable",
            ));
        }
        let output = self.output.as_ref().map(|path| {
            if network.dynamic().is_some() {
                monitor.warn(
                    "a change belongs to one slice, so the tuned network is written unrolled, as a plain one",
                );
            }
            model.warn_if_cut("tuned");
            Ok::<_, Error>((
                self.model.output(path, None)?,
                Saved::choose(&Network::clone(network).without_time(), path, "tuned", monitor)?,
            ))
        });
        let output = output.transpose()?;
        let mut engine = model.open(&needs)?;
        let tuning = tune(&mut *engine, &evidence, target.0, target.1, below.1)?;
        let (about, has_val) = (&[target.0], false);
        open_decisions::warn(network, about, has_val, Some(&evidence), monitor);
        if tuning.ranking == Ranking::Tied && engine.error_bound() > COARSE_ERROR_BOUND {
            monitor
                .warn("this design's precision cannot rank the two states; try --engine reference");
        }
        let tuned = Tuned {
            network: network.clone(),
            target,
            below,
            tuning,
        };
        if let Some((file, format)) = output {
            let text = format.text(&tuned.change(self.apply)?.apply(network)?, monitor)?;
            file.write(|out| out.write_all(text.as_bytes()))?;
        }
        Ok(tuned)
    }
}

impl Tuned {
    /// The changes without those that repeat another from the other side of a row of two. They
    /// are numbered from 1.
    pub fn distinct(&self) -> Vec<&Change> {
        let (network, changes) = (&self.network, &self.tuning.changes);
        let changed: HashSet<usize> = changes.iter().map(|change| change.parameter).collect();
        let repeats = |p: usize| names::is_mirror(network, p) && changed.contains(&(p - 1));
        changes.iter().filter(|c| !repeats(c.parameter)).collect()
    }

    /// The change of this number. [`Change::apply`] makes a network with it.
    ///
    /// # Errors
    /// There is none.
    pub fn change(&self, number: NonZeroUsize) -> Result<&Change> {
        let listed = self.distinct();
        listed.get(number.get() - 1).copied().ok_or_else(|| {
            let why = match listed.len() {
                0 => verdict(&self.tuning).1.into(),
                count => format!("The list has {count}."),
            };
            let cause = format!("there is no change {number} to apply. {why}");
            Error::new("no-such-change", cause, "run without -o to see the list")
        })
    }

    fn to_json(&self) -> Json<'_> {
        let (network, tuning, listed) = (&self.network, &self.tuning, self.distinct());
        let numbers: HashMap<usize, usize> = listed
            .iter()
            .map(|change| change.parameter)
            .zip(1..)
            .collect();
        let place = |parameter: usize| {
            *numbers
                .get(&parameter)
                .unwrap_or_else(|| &numbers[&(parameter - 1)])
        };
        let changes = tuning
            .changes
            .iter()
            .map(|change| change_json(network, change, place(change.parameter)));
        Json::Object(vec![
            ("probability", Json::Number(tuning.target)),
            ("below_probability", Json::Number(tuning.below)),
            ("status", Json::plain(verdict(tuning).0)),
            ("changes", Json::List(changes.collect())),
        ])
    }
}

impl Serialize for Tuned {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}

/// The status as a key's value, and as a sentence.
pub fn verdict(tuning: &Tuning) -> (&'static str, &'static str) {
    match tuning.ranking {
        Ranking::Holds => ("already_holds", "The ranking already holds."),
        Ranking::Tied => (
            "tied",
            "The ranking already holds as far as rounding lets one tell: the two are tied.",
        ),
        Ranking::Reversed if tuning.changes.is_empty() => (
            "unreachable",
            "No single change of a parameter can reach that ranking.",
        ),
        Ranking::Reversed => (
            "reachable",
            "Each of these changes alone makes them equal; the rest of its row scales along.",
        ),
    }
}

/// `number` is the change's place among the distinct ones, which `--apply` takes.
fn change_json<'a>(network: &'a Network, change: &Change, number: usize) -> Json<'a> {
    let entry = Entry::of(network, change.parameter);
    let mut keys = names::keys(network, &entry.row, Some(entry.state));
    keys.extend([
        ("from", Json::plain(change.from)),
        ("to", Json::Number(change.to)),
        ("rest", Json::Number(change.rest)),
        ("to_error", Json::plain(change.error)),
        ("number", Json::plain(number)),
    ]);
    Json::Object(keys)
}
