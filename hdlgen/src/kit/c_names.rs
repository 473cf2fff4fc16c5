//! The C identifiers of a design's network.

pub(super) use valpd_circuits::c::names::Constants;

use crate::Design;
use crate::name::ModuleName;

/// The programs of a loadable core are linked together, so their prefix holds the network's name.
pub(super) fn constants(design: &Design) -> Constants {
    let network = design.network();
    let model = if design.interface().loadable {
        format!("{}_{}", design.name(), ModuleName::after(network.name()))
    } else {
        design.name().to_string()
    };
    Constants::new(model, network)
}
