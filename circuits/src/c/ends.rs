//! What stands at the two ends of the circuit: raw readings in, and an action out.

use super::logs;
use super::names::Constants;
use super::numbers::Precision;
use super::text::c_comment;
use crate::decisions::Choice;
use crate::files::{Template, Value, context};
use crate::network::Network;
use crate::reading::{Reading, Run};

pub(super) struct Ends<'a> {
    pub network: &'a Network,
    pub constants: &'a Constants,
    pub readings: &'a [Reading],
    pub error_bound: f64,
}

impl Ends<'_> {
    fn reading(&self, reading: &Reading) -> Value {
        let (network, constants) = (self.network, self.constants);
        let (kind, suffix, whole) = match reading.is_signed {
            true => ("int32_t", "", (i32::MIN.into(), i32::MAX.into())),
            false => ("uint32_t", "u", (0, u32::MAX.into())),
        };
        // The type can hold more than the sensor gives.
        let (least, most) = reading.range().into_inner();
        let beyond = |first, last| {
            (first <= last).then_some(Run {
                first,
                last,
                state: None,
            })
        };
        let mut runs = Vec::from_iter(beyond(whole.0, least - 1));
        runs.extend(
            reading
                .runs(network)
                .into_iter()
                .chain(beyond(most + 1, whole.1)),
        );
        runs.dedup_by(|next, run| {
            next.state == run.state && {
                run.last = next.last;
                true
            }
        });
        let states = &constants.states[network.indicator_range(reading.variable)];
        let state = |run: &Run| match run.state {
            Some(state) => states[state].best().to_owned(),
            None => format!("{}_NO_STATE", constants.prefix),
        };
        let otherwise = runs.pop().map(|run| state(&run));
        let step = |run| context! { state => state(run), last => format!("{}{suffix}", run.last) };
        let constant = constants.variables[reading.variable.index()].best();
        let label = constant[format!("{}_VAR_", constants.prefix).len()..].to_ascii_lowercase();
        let (name, scale, offset) = (
            &network.variable(reading.variable).name,
            reading.scale,
            reading.offset,
        );
        context! {
            function => format!("{}_read_{label}", constants.model),
            comment => c_comment(&format!("{name}: {least} to {most}, times {scale}, plus {offset}")),
            steps => Vec::from_iter(runs.iter().map(step)),
            kind, otherwise,
        }
    }

    pub fn action_margin(&self) -> Option<f64> {
        Some(self.network.choice()?.margin(self.error_bound))
    }

    fn choice(&self, choice: &Choice, precision: Option<Precision>) -> Value {
        let regrets = choice.indicators(self.network);
        let exponent = choice.scale.log2().ceil();
        context! {
            comment => c_comment(&self.network.variable(choice.decision).name),
            actions => regrets.len(),
            first => regrets.start,
            margin => self.action_margin().map(|margin| format!("{margin:e}")),
            scale => precision.map(|precision| precision.literal(choice.scale)),
            // Integers count in a power of two, of which the scale is a share.
            exponent => exponent as i32,
            shortfall => -logs::nearest((choice.scale / exponent.exp2()).into()).0,
        }
    }

    /// The declarations and the definitions, which are empty if there is nothing at either end.
    /// Without a precision they are in integers.
    pub fn texts(&self, template: &Template, precision: Option<Precision>) -> [String; 2] {
        let values = context! {
            readings => Vec::from_iter(self.readings.iter().map(|reading| self.reading(reading))),
            choice => self.network.choice().map(|choice| self.choice(choice, precision)),
            integers => precision.is_none(),
        };
        [include_str!("ends.h.in"), include_str!("ends.c.in")]
            .map(|source| template.render(source, values.clone()))
    }
}
