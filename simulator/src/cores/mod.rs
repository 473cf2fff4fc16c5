//! One cycle-level model for each kind of core.

mod scheduled;
mod unrolled;

use valpd_hdlgen::Design;
use valpd_hdlgen::named::Named;

use crate::named::Adapter;
use crate::pins::Model;

/// The way by which the named ports reach a core, if that is not its stream ports.
pub(crate) fn adapter<'a>(design: &'a Design, named: &Named<'_>) -> Option<Box<dyn Adapter + 'a>> {
    unrolled::adapter::adapter(design, named)
}

/// A design's core just out of reset, with the image in its memories.
pub(crate) fn model(design: &Design) -> Box<dyn Model> {
    (scheduled::model(design).or_else(|| unrolled::model(design)))
        .unwrap_or_else(|| unreachable!("every kind of core has a model"))
}
