//! Designs, in memory and as folders.

mod checksums;
mod exchange;
mod manifest;
mod model;
mod named;
mod ownership;
mod paths;
mod read;
mod write;

pub use manifest::FORMAT_VERSION;
pub(crate) use model::{BOARD_REVISION, Hardware, Recipe};
pub use model::{Design, Figures};
pub use paths::REPORT;
pub use read::Opened;
pub use write::Written;
