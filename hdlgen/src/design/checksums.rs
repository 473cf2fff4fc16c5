//! Tells the files that valpd wrote from those that someone changed.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path};

use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use super::stored::to_json;

/// The key of a sealed JSON object that covers all its others.
pub(super) const SEAL: &str = "checksum";

/// Each file's checksum, by its path in the folder.
pub(super) type Checksums = BTreeMap<String, String>;

/// Carriage returns do not count, since version control adds them on some systems.
pub(super) fn checksum(bytes: &[u8]) -> String {
    let mut hash = Sha256::new();
    bytes
        .split(|&byte| byte == b'\r')
        .for_each(|piece| hash.update(piece));
    hash.finalize()[..8]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

/// A stored list may say anything, but only paths inside the folder are ever followed.
pub(super) fn is_inside(path: &str) -> bool {
    Path::new(path)
        .components()
        .all(|part| matches!(part, Component::Normal(_)))
}

/// The listed files that are missing or changed.
pub(super) fn edited(folder: &Path, files: &Checksums) -> Vec<String> {
    let is_intact = |path: &str, expected: &str| {
        fs::read(folder.join(path)).is_ok_and(|bytes| checksum(&bytes) == expected)
    };
    files
        .iter()
        .filter(|(path, expected)| is_inside(path) && !is_intact(path, expected))
        .map(|file| file.0.clone())
        .collect()
}

/// The text of a JSON object, with a checksum of its keys added.
pub(super) fn sealed_json(mut object: Value) -> String {
    object[SEAL] = checksum(to_json(&object).as_bytes()).into();
    format!("{object:#}\n")
}

/// The keys that [`sealed_json`] was given, unless they were changed.
pub(super) fn unsealed(mut keys: Map<String, Value>) -> Option<Map<String, Value>> {
    let stated = keys.shift_remove(SEAL)?;
    (stated == checksum(to_json(&keys).as_bytes())).then_some(keys)
}

/// Whether a page is as valpd wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PageSeal {
    /// It is.
    Intact,
    /// It was edited.
    Broken,
    /// It has no checksum.
    Missing,
}

impl PageSeal {
    const START: &str = "<!-- valpd checksum ";

    /// An HTML page with a last line that holds its checksum.
    pub fn apply(page: &str) -> String {
        format!("{page}{}{} -->\n", Self::START, checksum(page.as_bytes()))
    }

    /// Checks that line.
    pub fn of(bytes: &[u8]) -> Self {
        let text = String::from_utf8_lossy(bytes).replace('\r', "");
        match text.rsplit_once(Self::START) {
            Some((page, _)) if Self::apply(page) == text => Self::Intact,
            Some(_) => Self::Broken,
            None => Self::Missing,
        }
    }
}
