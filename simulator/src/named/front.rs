//! The front end: from the ports to findings, and whether each is a state.

use valpd_circuits::network::Network;
use valpd_hdlgen::named::{Sensor, Signature};

/// For each sensor: the bits of `in_X` or `in_X_raw`, if `in_X_known` is high. Without that port,
/// `None` stands for the bits 0.
pub type Query = Vec<Option<usize>>;

/// What a filter is told of a sample, beside its findings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Turn {
    /// `in_restart`.
    pub restart: bool,
    /// `in_channel`, or 0 without that port.
    pub channel: usize,
}

/// A query, as an adapter gets it.
#[derive(Clone)]
pub(crate) struct Findings {
    /// For each sensor: 0 if it is unknown, else its state + 1.
    pub codes: Vec<usize>,
    /// Whether a port had a number that is no state.
    pub has_no_state: bool,
    pub turn: Turn,
    /// In a filter's step: the words of its belief, the start's last.
    pub belief: Vec<u64>,
    /// Whether it is a step that nobody asked for.
    pub is_silent: bool,
}

impl Findings {
    pub(super) fn new(ports: &Signature<'_>, query: &Query, turn: Turn) -> Self {
        // A number that is no state may wrap round to the code for "unknown".
        let codes = 1 << ports.code_bits();
        let (mut found, mut has_no_state) = (vec![0; query.len()], false);
        for ((sensor, word), code) in ports.sensors.iter().zip(query).zip(&mut found) {
            let Some(word) = word.or(sensor.always.then_some(0)) else {
                continue;
            };
            let state = sensor
                .raw
                .as_ref()
                .map_or(Some(word), |raw| raw.state(word));
            *code = state.map_or(0, |state| (state + 1) % codes);
            has_no_state |= state.is_none_or(|state| state >= sensor.states);
        }
        Self {
            codes: found,
            has_no_state,
            turn,
            belief: Vec::new(),
            is_silent: false,
        }
    }

    /// Whether they allow each state of the network.
    pub(super) fn allowed(&self, network: &Network, sensors: &[Sensor]) -> Vec<bool> {
        let mut allowed = vec![true; network.indicator_count()];
        for (sensor, &code) in sensors.iter().zip(&self.codes) {
            for (state, indicator) in network.indicator_range(sensor.id).enumerate() {
                allowed[indicator] = code == 0 || code == state + 1;
            }
        }
        allowed
    }
}
