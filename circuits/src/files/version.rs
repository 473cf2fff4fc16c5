//! The one gate for stored files: the version is looked at before anything else.

use std::path::Path;

use serde_json::Value;

use crate::{Error, Fault, Result};

/// A kind of stored file with a `format_version`. A release reads every version up to its own.
#[derive(Clone, Copy, Debug)]
pub struct Versioned {
    /// The version that this release writes.
    pub newest: u32,
    /// What a later one is refused as.
    pub fault: Fault,
    /// What the user can do but upgrade.
    pub other_remedy: &'static str,
}

impl Versioned {
    /// Lets JSON from `place` pass, unless a later release wrote it. A missing version is left to
    /// the reader, as damage.
    ///
    /// # Errors
    /// The version is newer.
    pub fn admit(&self, stored: &Value, place: &Path) -> Result<()> {
        match stored["format_version"].as_u64() {
            Some(version) if version > self.newest.into() => {
                let newest = self.newest;
                let what =
                    format!("format version {version}, which is newer than this valpd's {newest}");
                Err(self.refusal(place, &what))
            }
            _ => Ok(()),
        }
    }

    /// The error for a file that has `what`, which only a later release knows.
    pub fn refusal(&self, place: &Path, what: &str) -> Error {
        let remedy = format!("upgrade valpd, or {}", self.other_remedy);
        Error::of(
            self.fault,
            format!("{} has {what}", place.display()),
            remedy,
        )
    }
}
