//! What each release recorded and stored, unpacked from its archive. See docs/contributing/releases.md.
//!
//! All tests share these files, so a test that writes works on a copy.

use std::path::PathBuf;

include!(concat!(env!("OUT_DIR"), "/releases.rs"));

/// A file or folder of a release's archive, such as `calls.jsonl`.
pub fn recorded(release: u32, name: &str) -> PathBuf {
    [env!("OUT_DIR"), &release.to_string(), name]
        .iter()
        .collect()
}

/// A design or a sweep, such as `v1-board`, from the release that stored it.
///
/// # Panics
/// No release did.
pub fn stored(name: &str) -> PathBuf {
    (1..=LATEST)
        .map(|release| recorded(release, "stored").join(name))
        .find(|path| path.exists())
        .unwrap_or_else(|| panic!("no release stored {name}"))
}
