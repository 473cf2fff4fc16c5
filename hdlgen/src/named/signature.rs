//! The ports of `NAME_named`: which there are, and how wide. No core has a say in that.

use std::ops::Range;

use serde::Serialize;
use valpd_circuits::c::text::c_comment;
use valpd_circuits::engine::Features;
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::reading::{Reading, Run};

use super::alarm::Alarm;
use super::labels::labels;
use crate::interface::fault_port;
use crate::verilog::Port;

/// An observable variable.
#[derive(Clone, Debug, Serialize)]
pub struct Sensor {
    /// The variable.
    pub id: VariableId,
    /// Its port; `_known` is added for the other.
    pub port: String,
    /// That port's width.
    pub bits: usize,
    /// Its number of states.
    pub states: usize,
    /// Whether it never lacks a finding, and so has no port `_known`.
    pub always: bool,
    /// What the named ports have in the place of `port`, if it has a reading.
    pub raw: Option<Raw>,
}

/// The port that takes the place of a sensor's state.
#[derive(Clone, Debug, Serialize)]
pub struct Raw {
    /// Its name.
    pub port: String,
    /// What its words mean.
    pub reading: Reading,
    /// All of them, from the least.
    pub runs: Vec<Run>,
}

/// A variable whose most probable state is given, or a decision whose best action is.
#[derive(Clone, Debug, Serialize)]
pub struct Target {
    /// The variable.
    pub id: VariableId,
    /// Its port; `_p` is added for its posteriors'.
    pub port: String,
    /// That port's width.
    pub bits: usize,
    /// Its number of states.
    pub states: usize,
    /// The states of all targets before it that have posteriors.
    pub first_position: usize,
    /// Whether it is a decision. Its weights are then regrets, of which the least wins.
    pub is_action: bool,
    /// The variable that has its weights: itself, or the helper with the regrets.
    pub weighed: VariableId,
}

impl Target {
    /// Its states that have posteriors.
    pub fn positions(&self) -> usize {
        if self.is_action { 0 } else { self.states }
    }

    /// The indicators whose weights are those of its states.
    pub fn indicators(&self, network: &Network) -> Range<usize> {
        let first = network.indicator_range(self.weighed).start;
        first..first + self.states
    }
}

/// The ports that a network, its features and its alarms give.
#[derive(Clone, Debug)]
pub struct Signature<'a> {
    /// The design's.
    pub(crate) name: &'a str,
    pub(crate) network: &'a Network,
    pub(crate) features: &'a Features,
    /// In the network's order.
    pub sensors: Vec<Sensor>,
    /// Likewise.
    pub targets: Vec<Target>,
    /// In the order of their bits.
    pub alarms: &'a [Alarm],
    /// Whether posteriors come out.
    pub posteriors: bool,
    /// Whether the states are those of the most probable explanation, with `out_tied`.
    pub mpe: bool,
    /// A filter's channels, if it has ports for them.
    pub channels: Option<usize>,
    /// Whether there is `out_fault`.
    pub protects: bool,
}

/// The fewest bits that tell so many things apart, and at least one.
pub(crate) fn bits_for(count: usize) -> usize {
    count.next_power_of_two().ilog2().max(1) as usize
}

impl<'a> Signature<'a> {
    pub(crate) fn new(
        name: &'a str,
        network: &'a Network,
        features: &'a Features,
        alarms: &'a [Alarm],
        readings: &[Reading],
        channels: Option<usize>,
        protects: bool,
    ) -> Self {
        let mut named = Self {
            name,
            network,
            features,
            sensors: Vec::new(),
            targets: Vec::new(),
            alarms,
            posteriors: features.posteriors,
            mpe: features.mpe,
            channels,
            protects,
        };
        // `out_alarm` is never a variable's, or a later `--alarm` would change what it means.
        // Nor are the ports of a filter's channels.
        let of_channels = ["in_channel", "out_channel"]
            .into_iter()
            .filter(|_| named.filters());
        let fixed = named
            .ports()
            .into_iter()
            .map(|port| port.name)
            .chain([named.module(), "out_alarm".to_owned()])
            .chain(of_channels.map(str::to_owned));
        let reading = |id| readings.iter().find(|reading| reading.variable == id);
        let labels = labels(network, fixed.collect(), |id, label| {
            let wanted = [
                (features.observes(id), format!("in_{label}")),
                (features.observes(id), format!("in_{label}_known")),
                (reading(id).is_some(), format!("in_{label}_raw")),
                (network.decides(features, id), format!("out_{label}")),
                (
                    features.targets(id) && features.posteriors,
                    format!("out_{label}_p"),
                ),
            ];
            wanted
                .into_iter()
                .filter(|port| port.0)
                .map(|port| port.1)
                .collect()
        });
        for (id, label) in network.user_ids().zip(labels) {
            let states = network.variable(id).states.len();
            let bits = bits_for(states);
            if features.observes(id) {
                named.sensors.push(Sensor {
                    id,
                    port: format!("in_{label}"),
                    bits,
                    states,
                    always: features.always_observes(id),
                    raw: reading(id).map(|&reading| Raw {
                        port: format!("in_{label}_raw"),
                        reading,
                        runs: reading.runs(network),
                    }),
                });
            }
            if network.decides(features, id) {
                let choice = network.choice().filter(|choice| choice.decision == id);
                let (port, first_position) = (format!("out_{label}"), named.positions());
                named.targets.push(Target {
                    id,
                    port,
                    bits,
                    states,
                    first_position,
                    is_action: choice.is_some(),
                    weighed: choice.map_or(id, |choice| choice.regrets),
                });
            }
        }
        named
    }

    /// Whether each answer rests on the earlier queries too.
    pub fn filters(&self) -> bool {
        self.network.step().is_some()
    }

    /// The width of `in_channel` and `out_channel`, if there are those.
    pub fn channel_bits(&self) -> Option<usize> {
        self.channels.map(bits_for)
    }

    /// The module's name.
    pub fn module(&self) -> String {
        format!("{}_named", self.name)
    }

    /// The same, with a port for each sensor's state.
    pub(crate) fn without_readings(mut self) -> Self {
        (self.sensors.iter_mut()).for_each(|sensor| sensor.raw = None);
        self
    }

    /// Its ports, in order.
    pub fn ports(&self) -> Vec<Port> {
        let port = |name: &str, is_input, bits| Port::new((name, is_input, bits));
        let about = |id| c_comment(&self.network.variable(id).name);
        let mut ports = Vec::from(["clk", "rst", "in_valid"].map(|name| port(name, true, 1)));
        ports.push(port("in_ready", false, 1));
        ports.extend(self.filters().then(|| port("in_restart", true, 1)));
        ports.extend(
            self.channel_bits()
                .map(|bits| port("in_channel", true, bits)),
        );
        for sensor in &self.sensors {
            ports.push(Port {
                comment: about(sensor.id),
                is_signed: (sensor.raw.as_ref()).is_some_and(|raw| raw.reading.is_signed),
                ..port(sensor.input().0, true, sensor.input().1)
            });
            ports.extend((!sensor.always).then(|| port(&sensor.known(), true, 1)));
        }
        ports.extend([port("out_valid", false, 1), port("out_ready", true, 1)]);
        ports.extend(
            self.channel_bits()
                .map(|bits| port("out_channel", false, bits)),
        );
        for target in &self.targets {
            ports.push(Port {
                comment: about(target.id),
                ..port(&target.port, false, target.bits)
            });
            if self.posteriors && !target.is_action {
                ports.push(port(
                    &format!("{}_p", target.port),
                    false,
                    16 * target.states,
                ));
            }
        }
        if !self.alarms.is_empty() {
            ports.push(port("out_alarm", false, self.alarms.len()));
        }
        ports.extend(self.mpe.then(|| port("out_tied", false, 1)));
        ports.extend(["out_impossible", "out_error"].map(|name| port(name, false, 1)));
        ports.extend(fault_port(self.protects));
        ports
    }

    /// The states of all targets that have posteriors.
    pub fn positions(&self) -> usize {
        self.targets
            .last()
            .map_or(0, |last| last.first_position + last.positions())
    }

    /// The width of each packed state: a power of two, so that none lies across two words.
    pub fn state_bits(&self) -> usize {
        let widest = self.targets.iter().map(|target| target.bits).max();
        widest.unwrap_or(1).next_power_of_two()
    }
}
