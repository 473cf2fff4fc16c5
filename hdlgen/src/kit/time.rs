//! The section on time in a filter's datasheet.

use valpd_circuits::files::{Value, context};
use valpd_circuits::time::Filtering;

use super::sources::{Sources, source};
use super::text::markdown;
use crate::Design;

/// `None` unless the design is a filter.
pub(super) fn section(design: &Design, sources: &Sources) -> Option<String> {
    let (network, named) = (design.network(), design.named().ok());
    let filtering = Filtering::of(network, design.figures().error_bound)?;
    let step = network.step()?;
    let name = |id| markdown(&network.variable(id).name);
    let ports = named.map(|named| {
        context! {
            channels => named.channels.unwrap_or(1),
            step => named.cycles_per_step(),
            cycles => format!("{:.1}", named.cycles_per_query()),
        }
    });
    let values = context! {
        ports,
        described => markdown(&step.describe(network)),
        carried => Value::from_iter(step.carried.iter().map(|&id| name(id))),
        belief_name => name(step.belief),
        next_name => name(step.next),
        floor => format!("2^{} ({:.1e})", filtering.floor.log2(), filtering.floor),
        over_time => filtering.describe_error().join(" "),
        is_limited => filtering.steps_within_one_percent.is_some(),
    };
    Some(sources.file(source!("time.md.in"), values).1)
}
