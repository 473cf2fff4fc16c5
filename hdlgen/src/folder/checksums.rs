//! Tells the files that valpd wrote from those that someone changed.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use serde_json::{Map, Value};
use valpd_circuits::files::seal::checksum;

use super::paths::{FILE_LIST, MANIFEST};
use crate::design::Checksums;

/// The key of a sealed JSON object that covers all its others.
pub(super) const SEAL: &str = "checksum";
/// The key under which the second list names the version that wrote it.
pub(super) const WRITTEN_BY: &str = "written_by";

/// A stored list may say anything, but only paths inside the folder are ever followed.
pub(super) fn is_inside(path: &str) -> bool {
    Path::new(path)
        .components()
        .all(|part| matches!(part, Component::Normal(_)))
}

/// Plain data as one line of JSON.
pub(super) fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value)
        .unwrap_or_else(|error| unreachable!("plain data has a JSON form: {error}"))
        + "\n"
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

/// Adds the two lists of the files' checksums; `manifest` gives the keys of the main one.
/// `stated` checksums stand in for those of the texts.
pub(super) fn with_lists(
    mut files: BTreeMap<String, String>,
    stated: Checksums,
    manifest: impl FnOnce(Checksums) -> Value,
) -> BTreeMap<String, String> {
    let mut checksums: Checksums = files
        .iter()
        .map(|(path, text)| (path.clone(), checksum(text.as_bytes())))
        .collect();
    checksums.extend(stated);
    let writer = concat!("valpd ", env!("CARGO_PKG_VERSION"));
    let list = sealed_json(serde_json::json!({ WRITTEN_BY: writer, "files": checksums }));
    checksums.insert(FILE_LIST.to_owned(), checksum(list.as_bytes()));
    files.insert(FILE_LIST.to_owned(), list);
    files.insert(MANIFEST.to_owned(), sealed_json(manifest(checksums)));
    files
}
