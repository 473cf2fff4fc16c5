//! `build` and `verify`, as a user runs them.

mod always;
mod building;
mod changes;
mod corpus;
mod ends;
mod filters;
mod folders;
mod glue;
mod lint;
mod loadable;
mod logarithms;
mod mending;
mod monitor;
mod named;
mod outside;
mod own_folder;
mod port_names;
mod record;
#[allow(dead_code, reason = "shared with the tests of the other commands")]
#[path = "../ask/run.rs"]
mod run;
mod signs;
mod timing;
mod tools;
mod unrolled;
mod updates;
mod upsets;
mod verifying;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Every file below a folder, by its path there.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap() {
        let (path, name) = entry
            .map(|entry| (entry.path(), PathBuf::from(entry.file_name())))
            .unwrap();
        if path.is_dir() {
            files.extend(
                contents(&path)
                    .into_iter()
                    .map(|(inner, bytes)| (name.join(inner), bytes)),
            );
        } else {
            files.insert(name, fs::read(path).unwrap());
        }
    }
    files
}

/// Copies a folder that a release stored.
fn copy_stored(name: &str, to: &Path) {
    for (path, bytes) in contents(&valpd_frozen::stored(name)) {
        fs::create_dir_all(to.join(&path).parent().unwrap()).unwrap();
        fs::write(to.join(path), bytes).unwrap();
    }
}

fn in_checkout(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}
