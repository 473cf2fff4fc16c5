//! Raw words, and the comparators that make states of them.

use valpd_circuits::c::text::c_comment;
use valpd_circuits::files::{Template, Value, context};
use valpd_circuits::reading::Run;

use super::{Raw, Sensor, Signature};

/// What the integer registers' window holds.
pub(crate) const MOST_READINGS: usize = 512;

impl Raw {
    /// The number in the port's bits.
    pub fn number(&self, word: usize) -> i64 {
        let least = *self.reading.range().start();
        (word as i64 - least).rem_euclid(1 << self.reading.bits) + least
    }

    /// The port's bits for a number.
    pub fn word(&self, number: i64) -> usize {
        number.rem_euclid(1 << self.reading.bits) as usize
    }

    /// The state that the comparators give.
    pub fn state(&self, word: usize) -> Option<usize> {
        let number = self.number(word);
        self.runs[self.runs.partition_point(|run| run.last < number)].state
    }

    fn literal(&self, number: i64) -> String {
        let minus = if number < 0 { "-" } else { "" };
        let kind = if self.reading.is_signed { "sd" } else { "d" };
        format!("{minus}{}'{kind}{}", self.reading.bits, number.abs())
    }

    /// A Verilog constant with a bit for each run.
    fn runs_where(&self, holds: impl Fn(Option<usize>) -> bool) -> String {
        let bit = |run: &Run| if holds(run.state) { '1' } else { '0' };
        let bits = String::from_iter(self.runs.iter().rev().map(bit));
        format!("{}'b{bits}", self.runs.len())
    }
}

impl Signature<'_> {
    /// The sensors that have raw ports, each with its place among all sensors.
    pub fn readings(&self) -> impl Iterator<Item = (usize, &Sensor, &Raw)> {
        let sensors = self.sensors.iter().enumerate();
        sensors.filter_map(|(at, sensor)| Some((at, sensor, sensor.raw.as_ref()?)))
    }

    /// The cycles of the front end, in which the comparators have a register of their own.
    pub fn front_cycles(&self) -> usize {
        self.has_readings().into()
    }

    /// Whether any sensor gives raw words.
    pub fn has_readings(&self) -> bool {
        self.readings().next().is_some()
    }

    /// What the sources know of each reading.
    pub(super) fn reading_values(&self) -> Vec<Value> {
        let code_bits = self.code_bits();
        let values = self.readings().map(|(at, sensor, raw)| {
            let variable = self.network.variable(sensor.id);
            let run = |run: &Run| {
                let state = run.state.map_or("no state", |at| &variable.states[at]);
                context! { first => raw.literal(run.first), comment => c_comment(state) }
            };
            let masks = |bits: usize, more: usize| {
                let has = |bit| move |state: usize| (state + more) >> bit & 1 == 1;
                let mask = |bit| raw.runs_where(|state| state.is_some_and(has(bit)));
                Vec::from_iter((0..bits).map(mask))
            };
            context! {
                sensor => at,
                port => raw.port,
                bits => raw.reading.bits,
                is_signed => raw.reading.is_signed,
                place => at * code_bits,
                runs => Vec::from_iter(raw.runs.iter().map(run)),
                state_masks => masks(sensor.bits, 0),
                code_masks => masks(code_bits, 1),
                no_state_mask => raw.runs_where(|state| state.is_none()),
                comment => c_comment(&raw.reading.text(self.network)),
            }
        });
        values.collect()
    }

    /// The comparators of each reading.
    pub(super) fn reading_modules(&self, template: &Template) -> Vec<String> {
        let source = include_str!("../../rtl/named/valpd_reading.v.in");
        let module = |reading| template.render(source, context! { reading });
        self.reading_values().into_iter().map(module).collect()
    }
}
