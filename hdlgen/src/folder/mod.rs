//! Designs as folders.

mod checksums;
mod exchange;
mod manifest;
mod ownership;
mod paths;
mod read;
pub mod record;
mod update;
mod write;

pub use manifest::FORMAT_VERSION;
pub use paths::{RECORD, REPORT};
pub use read::Opened;
pub use write::Written;
