//! The C driver for the integer registers.

use valpd_circuits::c::text::c_comment;
use valpd_circuits::files::context;

use super::sources::{Sources, source};
use crate::Design;
use crate::named::Named;

/// A place in a window, or the source's word for none.
fn place(at: Option<usize>) -> String {
    at.map_or("ABSENT".to_owned(), |at| at.to_string())
}

pub(super) fn files(
    design: &Design,
    named: &Named<'_>,
    sources: &Sources,
) -> [(String, String); 2] {
    let network = design.network();
    let places = network.user_ids().map(|id| {
        let sensor = named.sensors.iter().position(|sensor| sensor.id == id);
        let target = named.targets.iter().position(|target| target.id == id);
        let reading = named.readings().position(|(_, sensor, _)| sensor.id == id);
        context! {
            reading => place(reading),
            states => network.variable(id).states.len(),
            finding => place(sensor.map(|at| at * named.code_bits())),
            state => place(target.map(|at| at * named.state_bits())),
            posterior => place(target.map(|at| &named.targets[at]).filter(|one| !one.is_action).map(|one| one.first_position)),
            comment => c_comment(&network.variable(id).name),
        }
    });
    let alarms = named.alarms.iter().zip(named.alarm_constants());
    let alarms = alarms.map(
        |(alarm, constants)| context! { constants, comment => c_comment(&alarm.describe(network)) },
    );
    let values = context! {
        places => places.collect::<Vec<_>>(),
        alarm_rows => alarms.collect::<Vec<_>>(),
        channels => named.channels.unwrap_or(1),
        state_words => (named.targets.len() * named.state_bits()).div_ceil(32),
        alarm_words => named.alarms.len().div_ceil(32),
        ..named.values()
    };
    [
        source!("host/valpd_decide.h.in"),
        source!("host/valpd_decide.c.in"),
    ]
    .map(|source| sources.file(source, values.clone()))
}
