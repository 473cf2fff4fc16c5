//! The front end: from the ports to findings, and whether each is a state.
//!
//! A finding travels as a code: 0 for unknown, else its state + 1.

use serde::Serialize;
use valpd_circuits::network::VariableId;

use super::signature::{Sensor, Signature, bits_for};

/// Its lines in `NAME_named`.
pub(super) const BODY: &str = include_str!("../../rtl/named/front.v.in");
/// The module by which an adapter reads a code.
pub(crate) const ALLOWS: &str = include_str!("../../rtl/named/valpd_allows.v.in");

/// One sensor's finding, as Verilog.
#[derive(Serialize)]
pub(super) struct Finding<'a> {
    port: &'a str,
    /// Its state, that in the width of a code, and whether it is observed.
    state: &'a str,
    wide_state: String,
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
    /// Whether its port can hold a number that is no state.
    pub fn has_spare_numbers(&self) -> bool {
        self.states < 1 << self.bits
    }

    /// Whether it is observed and no state, as Verilog.
    pub(crate) fn no_state(&self) -> String {
        let Self {
            port, bits, states, ..
        } = self;
        match self.has_spare_numbers() {
            true => format!("{port}_known && {port} >= {bits}'d{states}"),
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

    /// Those at the ports.
    pub(super) fn findings(&self) -> Vec<Finding<'_>> {
        let code_bits = self.code_bits();
        let sensors = self.sensors.iter().enumerate();
        let findings = sensors.map(|(at, sensor)| {
            let Sensor { port, bits, .. } = sensor;
            Finding {
                port,
                state: port,
                wide_state: match code_bits - bits {
                    0 => port.clone(),
                    lack => format!("{{{lack}'d0, {port}}}"),
                },
                known: format!("{port}_known"),
                no_state: sensor.no_state(),
                place: at * code_bits,
            }
        });
        findings.collect()
    }

    /// For codes that a CPU has written to `signal`: whether each is no state, as Verilog.
    pub(super) fn no_state_among(&self, signal: &str) -> Vec<String> {
        let bits = self.code_bits();
        let check = |(at, &Sensor { states, .. }): (usize, &Sensor)| match states < (1 << bits) - 1
        {
            true => format!("{signal}[{} +: {bits}] > {bits}'d{states}", at * bits),
            false => "1'b0".to_owned(),
        };
        self.sensors.iter().enumerate().map(check).collect()
    }
}
