//! Designs in memory.

mod figures;
mod model;
mod named;
mod update;

pub use figures::Figures;
pub use model::Design;
pub(crate) use model::{BOARD_REVISION, Checksums, Hardware, Origin, Recipe};
pub(crate) use named::why_no_named_ports;
