//! The front end: from the ports to findings, and whether each is a state.
//!
//! A finding travels as a code: 0 for unknown, else its state + 1.

use serde::Serialize;
use valpd_circuits::files::{Value, context};
use valpd_circuits::network::VariableId;

use super::signature::{Sensor, Signature, bits_for};
use crate::verilog::Port;

/// Its lines in `NAME_named`.
pub(super) const BODY: &str = include_str!("../../rtl/named/front.v.in");
/// The module by which an adapter reads a code.
pub(crate) const ALLOWS: &str = include_str!("../../rtl/named/valpd_allows.v.in");

/// One sensor's finding, as Verilog.
#[derive(Serialize)]
pub(super) struct Finding<'a> {
    port: &'a str,
    always: bool,
    /// Its state, the code of that, and whether it is observed.
    state: String,
    code: String,
    known: String,
    /// Whether it is observed, and no state.
    no_state: String,
    /// Its code's lowest bit in `findings`.
    place: usize,
}

/// The width of each code, if no sensor has more states.
pub(super) fn code_bits(most_states: usize) -> usize {
    bits_for(most_states + 1).next_power_of_two().max(2)
}

impl Sensor {
    /// The name and the width of the named port that has its finding.
    pub fn input(&self) -> (&str, usize) {
        match &self.raw {
            Some(raw) => (&raw.port, raw.reading.bits as usize),
            None => (&self.port, self.bits),
        }
    }

    /// Whether it is observed, as Verilog on the ports.
    pub(crate) fn known(&self) -> String {
        match self.always {
            true => "1'b1".to_owned(),
            false => format!("{}_known", self.port),
        }
    }

    /// Whether that port can hold a number that is no state.
    pub fn has_spare_numbers(&self) -> bool {
        match &self.raw {
            Some(raw) => raw.runs.iter().any(|run| run.state.is_none()),
            None => self.states < 1 << self.bits,
        }
    }

    /// Whether it is observed and no state, as Verilog on these two signals.
    pub(crate) fn no_state(&self, state: &str, known: &str) -> String {
        match self.has_spare_numbers() {
            true => format!("{known} && {state} >= {}'d{}", self.bits, self.states),
            false => "1'b0".to_owned(),
        }
    }
}

impl Signature<'_> {
    /// The width of each code: a power of two, so that none lies across two words.
    pub fn code_bits(&self) -> usize {
        let most = self.sensors.iter().map(|sensor| sensor.states).max();
        code_bits(most.unwrap_or(1))
    }

    /// The width of all of them.
    pub fn finding_bits(&self) -> usize {
        self.sensors.len() * self.code_bits()
    }

    /// A variable's place among the sensors.
    pub(super) fn sensor_number(&self, id: VariableId) -> Option<usize> {
        let found = self.sensors.binary_search_by_key(&id, |sensor| sensor.id);
        found.ok()
    }

    /// What the adapter's signals `_valid`, `_ready`, `_restart` and `_channel` start with.
    pub(super) fn query_prefix(&self) -> &'static str {
        ["in", "sensed"][self.front_cycles()]
    }

    /// The signals by which the adapter gets a sensor's state, and whether it is observed.
    fn signals(&self, at: usize) -> [String; 2] {
        let sensor = &self.sensors[at];
        match self.front_cycles() {
            0 => [sensor.port.clone(), sensor.known()],
            _ => [format!("sensed_state_{at}"), format!("sensed_known_{at}")],
        }
    }

    /// The ports that wait beside the comparators, each with its register.
    pub(super) fn held_ports(&self) -> Vec<Value> {
        let held = |port: &str, name: &str, bits| {
            context! { port, name, range => Port::new((port, true, bits)).range() }
        };
        let mut all = Vec::from_iter(
            self.filters()
                .then(|| held("in_restart", "sensed_restart", 1)),
        );
        all.extend((self.channel_bits()).map(|bits| held("in_channel", "sensed_channel", bits)));
        for (at, sensor) in self.sensors.iter().enumerate() {
            let [state, known] = self.signals(at);
            all.extend((sensor.raw.is_none()).then(|| held(&sensor.port, &state, sensor.bits)));
            all.push(held(&sensor.known(), &known, 1));
        }
        all
    }

    /// Those at the ports.
    pub(super) fn findings(&self) -> Vec<Finding<'_>> {
        let code_bits = self.code_bits();
        let sensors = self.sensors.iter().enumerate();
        let findings = sensors.map(|(at, sensor)| {
            let [state, known] = self.signals(at);
            Finding {
                port: &sensor.port,
                always: sensor.always,
                code: match code_bits - sensor.bits {
                    _ if sensor.raw.is_some() => format!("sensed_code_{at}"),
                    0 => format!("{state} + {code_bits}'d1"),
                    lack => format!("{{{lack}'d0, {state}}} + {code_bits}'d1"),
                },
                no_state: match sensor.raw {
                    Some(_) => format!("{known} && sensed_no_state_{at}"),
                    None => sensor.no_state(&state, &known),
                },
                state,
                known,
                place: at * code_bits,
            }
        });
        findings.collect()
    }

    /// For codes that a CPU has written to `signal`: whether each is no state, as Verilog. For the
    /// `needed` findings, "unknown" is none.
    pub(super) fn no_state_among(&self, signal: &str, needed: &[VariableId]) -> Vec<String> {
        let bits = self.code_bits();
        let check = |(at, &Sensor { id, states, .. }): (usize, &Sensor)| {
            let code = format!("{signal}[{} +: {bits}]", at * bits);
            match (states < (1 << bits) - 1, needed.contains(&id)) {
                (true, true) => format!("{code} > {bits}'d{states} || {code} == {bits}'d0"),
                (true, false) => format!("{code} > {bits}'d{states}"),
                (false, true) => format!("{code} == {bits}'d0"),
                (false, false) => "1'b0".to_owned(),
            }
        };
        self.sensors.iter().enumerate().map(check).collect()
    }
}
