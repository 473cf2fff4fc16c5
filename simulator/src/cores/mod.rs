//! One cycle-level model for each kind of core.

mod scheduled;
mod unrolled;

use valpd_hdlgen::Design;

use crate::pins::Model;

/// The way by which the named ports reach a core, if that is not its stream ports.
pub(crate) use unrolled::adapter::adapter;

/// A design's core just out of reset, with the image in its memories.
pub(crate) fn model(design: &Design) -> Box<dyn Model> {
    (scheduled::model(design).or_else(|| unrolled::model(design)))
        .unwrap_or_else(|| unreachable!("every kind of core has a model"))
}
