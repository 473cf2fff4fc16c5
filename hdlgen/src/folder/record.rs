//! `verification.json`, to which `verify` adds each of its runs. `build` leaves it alone.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use valpd_circuits::files::seal::checksum;
use valpd_circuits::files::{PendingFile, Versioned};
use valpd_circuits::{Error, Fault, Result};

use super::checksums::{WRITTEN_BY, is_inside, sealed_json, unsealed};
use super::exchange::lock_to_write;
use super::paths::{FILE_LIST, MANIFEST, NETWORK, PROGRAM, RECORD};
use super::update::UPDATE;
use crate::design::Design;

const VERSIONS: Versioned = Versioned {
    newest: 1,
    fault: Fault::NewerDesign,
    other_remedy: "move that file away",
};

/// The checksum of each file, by its path in the folder; none for one that is missing.
pub type Fingerprint = BTreeMap<String, Option<String>>;

/// Of these files as they are now.
pub fn fingerprint(folder: &Path, files: impl IntoIterator<Item = String>) -> Fingerprint {
    let entry = |file: String| {
        let path = Some(folder.join(&file)).filter(|path| is_inside(&file) && path.is_file());
        let bytes = path.and_then(|path| fs::read(path).ok());
        (file, bytes.map(|bytes| checksum(&bytes)))
    };
    files.into_iter().map(entry).collect()
}

/// The files that decide what `verify` finds, of a design that was read from a folder.
pub fn verified_files(design: &Design) -> Vec<String> {
    let mut files = Vec::from([MANIFEST, NETWORK, PROGRAM].map(String::from));
    files.extend(design.image_files());
    let hardware = design
        .origin
        .iter()
        .flat_map(|origin| origin.hardware.keys());
    let can_run = |path: &&String| !path.contains('/') || path.starts_with("axil/");
    files.extend(hardware.filter(can_run).cloned());
    files
}

/// Whether a change of this file means that the design was built again.
pub fn tells_of_a_build(file: &str) -> bool {
    file == MANIFEST
}

/// Whether plain `verify` leaves this Verilog out: it lies round the core, and not every user needs it.
pub fn is_optional(file: &str) -> bool {
    file.starts_with("axil/") || file.ends_with("_updater.v")
}

/// The file that has the checksums of a design's others, or of an update's.
pub fn list_of(folder: &Path) -> PathBuf {
    let manifest = Some(folder.join(MANIFEST)).filter(|path| path.exists());
    manifest.unwrap_or_else(|| folder.join(UPDATE))
}

/// Releases 1 and 2 wrote no record, and a folder of theirs stays as it is. Its list of files does
/// not name its writer.
pub fn keeps_record(folder: &Path) -> bool {
    let list = fs::read_to_string(folder.join(FILE_LIST)).unwrap_or_default();
    list.contains(&format!("\"{WRITTEN_BY}\"")) || folder.join(RECORD).exists()
}

/// The recorded runs, the oldest first.
///
/// # Errors
/// The record is damaged, or of a newer format.
pub fn read<Run: DeserializeOwned>(folder: &Path) -> Result<Vec<Run>> {
    let path = folder.join(RECORD);
    let damaged = |how: &dyn std::fmt::Display| {
        let remedy = "restore that file or move it away, and run `valpd verify` again";
        Error::new(
            "damaged-record",
            format!("{RECORD} is damaged: {how}"),
            remedy,
        )
    };
    let bytes = match fs::metadata(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        Ok(found) if !found.is_file() => return Err(damaged(&"it is not a file")),
        _ => fs::read(&path).map_err(|error| damaged(&error))?,
    };
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let keys: Value = serde_json::from_slice(bytes).map_err(|error| damaged(&error))?;
    VERSIONS.admit(&keys, RECORD.as_ref())?;
    let keys = serde_json::from_value(keys).ok().and_then(unsealed);
    let runs = keys.and_then(|mut keys| keys.shift_remove("runs"));
    let runs = runs.ok_or_else(|| damaged(&"it is not what `valpd verify` wrote"))?;
    serde_json::from_value(runs).map_err(|error| damaged(&error))
}

/// Adds a run after all others. Two calls take turns, and a reader sees the file whole.
///
/// # Errors
/// As [`read`], or it cannot be written. The record then stays as it was.
pub fn append(folder: &Path, run: &impl Serialize) -> Result<()> {
    let _lock = lock_to_write(folder);
    let mut runs: Vec<Value> = read(folder)?;
    runs.push(json!(run));
    let text = sealed_json(json!({ "format_version": VERSIONS.newest, "runs": runs }));
    PendingFile::new(&folder.join(RECORD), &[])?.write(|file| file.write_all(text.as_bytes()))
}
