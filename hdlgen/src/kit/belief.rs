//! What the C drivers know of a filter's belief.

use valpd_circuits::files::{Value, context};

use crate::Design;

/// Whether the C driver cannot run this network: that of a loadable core is the same for every
/// program, so it knows no belief.
pub(super) fn lacks_driver(design: &Design) -> bool {
    design.network().step().is_some() && design.interface().loadable
}

/// The key `belief` of the sources, which is none unless the C drivers filter.
pub(super) fn values(design: &Design) -> Option<Value> {
    let (network, format) = (design.network(), design.interface().format);
    let step = network.step().filter(|_| !lacks_driver(design))?;
    Some(context! {
        size => step.size(network),
        first => network.indicator_range(step.belief).start,
        first_next => network.indicator_range(step.next).start,
        floor_exponent => format.encode(step.floor?.into()) >> format.widths().fraction_bits(),
    })
}
