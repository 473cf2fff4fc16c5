//! Decides which of a folder's files a new design may replace.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value};
use valpd_circuits::files::seal::{Seal, State, checksum};
use valpd_circuits::{Error, Result};

use super::checksums::{SEAL, is_inside, unsealed};
use super::paths::{FILE_LIST, MANIFEST, PROGRAM, REPORT};
use crate::design::Checksums;

/// Paths, each with a checksum that valpd once gave it.
type Records = BTreeSet<(String, String)>;

fn read_object(path: &Path) -> Option<Map<String, Value>> {
    serde_json::from_slice(&fs::read(path).ok()?).ok()
}

fn sound_list(path: &Path) -> Option<Checksums> {
    let files = unsealed(read_object(path)?)?.shift_remove("files")?;
    serde_json::from_value(files).ok()
}

/// The lines of a damaged list that still read `"path": "checksum"`.
fn salvaged(path: &Path) -> Records {
    let bytes = fs::read(path).unwrap_or_default();
    let pair = |line: &str| {
        let mut quoted = line.split('"').skip(1).step_by(2).map(str::to_owned);
        quoted.next().zip(quoted.next())
    };
    String::from_utf8_lossy(&bytes)
        .lines()
        .filter_map(pair)
        .collect()
}

/// Also tells whether they come from a sound list, and so are complete.
fn records(folder: &Path, abandoned: &[PathBuf]) -> (Records, bool) {
    let places = abandoned.iter().map(PathBuf::as_path).chain([folder]);
    let lists = places.flat_map(|place| [MANIFEST, FILE_LIST].map(|name| place.join(name)));
    let mut records: Records = lists
        .filter_map(|path| sound_list(&path))
        .flatten()
        .collect();
    let are_sound = !records.is_empty();
    if !are_sound {
        records = salvaged(&folder.join(MANIFEST));
    }
    records.retain(|record| is_inside(&record.0));
    (records, are_sound)
}

/// Whether a damaged list is still whole, as it is after an edit and not after a failed write.
fn looks_edited(list: &Path) -> bool {
    let text = fs::read_to_string(list).unwrap_or_default();
    text.contains(&format!("\"{SEAL}\":")) && sound_list(list).is_none()
}

/// Whether valpd wrote a design here, by a file that is not a list.
fn has_program(folder: &Path) -> bool {
    let keys = read_object(&folder.join(PROGRAM)).unwrap_or_default();
    ["core", "features", "layout"]
        .iter()
        .all(|&key| keys.contains_key(key))
}

/// What an earlier design left in a folder.
pub(super) struct Earlier {
    /// The files that can go without loss, `design.json` first.
    pub replaceable: Vec<String>,
    /// Those of them that may hold edits, and so are copied first.
    pub doubtful: Vec<String>,
    /// Every path that it had, even if the file is gone.
    pub paths: BTreeSet<String>,
}

impl Earlier {
    /// `abandoned` are the folders in which interrupted builds kept their lists of files.
    ///
    /// # Errors
    /// One of `files` needs the place of a file that is the user's, or that the user edited.
    pub fn find(
        folder: &Path,
        abandoned: &[PathBuf],
        files: &BTreeMap<String, String>,
    ) -> Result<Self> {
        let (records, are_complete) = records(folder, abandoned);
        let paths: BTreeSet<String> = records.iter().map(|record| record.0.clone()).collect();
        let is_ours = |path: &&String| {
            let Ok(bytes) = fs::read(folder.join(path)) else {
                return false;
            };
            // A file is empty if the power failed before its content reached the disk.
            (bytes.is_empty() && paths.contains(*path))
                || files.get(*path).is_some_and(|new| new.as_bytes() == bytes)
                || records.contains(&(path.to_string(), checksum(&bytes)))
                || ([MANIFEST, FILE_LIST].contains(&path.as_str())
                    && sound_list(&folder.join(path)).is_some())
        };
        let candidates: BTreeSet<&String> = paths.iter().chain(files.keys()).collect();
        let mut ours: BTreeSet<&str> = (candidates.into_iter().filter(is_ours))
            .map(String::as_str)
            .collect();

        let (manifest, new_manifest) = (folder.join(MANIFEST), &files[MANIFEST]);
        let is_design = are_complete || has_program(folder);
        let mut doubtful = Vec::new();
        for path in files
            .keys()
            .filter(|path| is_design && folder.join(path).is_file())
        {
            let is_list = [MANIFEST, FILE_LIST].contains(&path.as_str());
            // Without a list, nothing tells an edited file from one of an earlier release.
            let is_unknown = !are_complete && !paths.contains(path);
            if (is_list || is_unknown)
                && ours.insert(path)
                && (!is_list || looks_edited(&folder.join(path)))
            {
                doubtful.push(path.clone());
            }
        }
        let design_changes = !fs::read(&manifest).is_ok_and(|old| old == new_manifest.as_bytes());
        let report = fs::read(folder.join(REPORT)).map(|page| Seal::HTML.state(&page));
        if design_changes && report.is_ok_and(|seal| seal == State::Intact) {
            ours.insert(REPORT);
        }

        let in_the_way = |path: &&String| {
            !ours.contains(path.as_str()) && folder.join(path).symlink_metadata().is_ok()
        };
        if let Some(path) = files.keys().find(in_the_way) {
            let why = if paths.contains(path) {
                "was edited since valpd wrote it"
            } else {
                "was not written by valpd"
            };
            let place = folder.join(path);
            return Err(Error::new(
                "in-the-way",
                format!("{} {why}, and the design needs its place", place.display()),
                "move or delete what is in the way, or choose another folder with -o",
            ));
        }
        let mut replaceable: Vec<String> = ours.into_iter().map(str::to_owned).collect();
        replaceable.sort_by_key(|path| path != MANIFEST);
        Ok(Self {
            replaceable,
            doubtful,
            paths,
        })
    }
}
