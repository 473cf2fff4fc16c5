//! Replaces one design's files by another's, and touches no other file.
//!
//! Invariant: `design.json` leaves first and comes last, so a folder that has one is whole. Until
//! then both designs' lists of files lie in a staging folder, by which the next build knows the
//! files of one that was killed.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use valpd_circuits::files::staging::{Staging, abandoned, sides};
use valpd_circuits::{Error, Result};

use super::ownership::Earlier;
use super::paths::MANIFEST;

/// Waits for a writer to finish, and keeps others out while the result lives. Where folders cannot
/// be locked, the work goes on without.
pub(super) fn lock_to_read(folder: &Path) -> Option<File> {
    let handle = File::open(folder).ok()?;
    handle.lock_shared().ok().map(|()| handle)
}

/// Likewise, but it waits for readers too.
pub(super) fn lock_to_write(folder: &Path) -> Option<File> {
    let handle = File::open(folder).ok()?;
    handle.lock().ok().map(|()| handle)
}

/// Writes the new files beside the old, and gives the order in which they arrive.
fn stage(folder: &Path, files: &BTreeMap<String, String>) -> io::Result<(Staging, Vec<String>)> {
    let staging = Staging::new(folder)?;
    for (path, text) in files {
        staging.create(path)?.write_all(text.as_bytes())?;
    }
    let mut arriving: Vec<String> = files.keys().cloned().collect();
    arriving.sort_by_key(|path| path == MANIFEST);
    Ok((staging, arriving))
}

fn keep_copies(folder: &Path, paths: &[String]) -> io::Result<Option<PathBuf>> {
    let mut places = (1..).map(|number| folder.join(format!("replaced-{number}")));
    let place = places.find(|place| place.symlink_metadata().is_err());
    let Some(place) = place.filter(|_| !paths.is_empty()) else {
        return Ok(None);
    };
    for path in paths {
        let copy = place.join(path);
        fs::create_dir_all(copy.parent().unwrap_or(&place))?;
        fs::copy(folder.join(path), copy)?;
    }
    Ok(Some(place))
}

fn earlier_design(folder: &Path, files: &BTreeMap<String, String>) -> Result<Earlier> {
    let lists: Vec<PathBuf> = (abandoned(folder).iter())
        .flat_map(|staging| sides(staging))
        .collect();
    Earlier::find(folder, &lists, files)
}

/// Puts `files` into `folder`, in place of an earlier design's. The caller holds the lock.
/// Gives the folder to which it copied files that may hold edits, if there were any.
pub(super) fn replace(folder: &Path, files: &BTreeMap<String, String>) -> Result<Option<PathBuf>> {
    let earlier = earlier_design(folder, files)?;
    let exchange = || {
        let (staging, arriving) = stage(folder, files)?;
        let copies = keep_copies(folder, &earlier.doubtful)?;
        staging.exchange(&earlier.replaceable, &arriving)?;
        let subfolders = (earlier.paths.iter())
            .filter_map(|path| Path::new(path).parent())
            .filter(|path| path.file_name().is_some());
        for subfolder in subfolders {
            // This fails, as it should, unless the old design's folder is now empty.
            let _ = fs::remove_dir(folder.join(subfolder));
        }
        abandoned(folder)
            .iter()
            .try_for_each(fs::remove_dir_all)
            .map(|()| copies)
    };
    exchange().map_err(|error| Error::io("write", folder, &error))
}

#[cfg(test)]
mod tests {
    use valpd_circuits::files::seal::checksum;

    use super::super::checksums::with_lists;
    use super::*;

    fn design(name: &str) -> BTreeMap<String, String> {
        let paths = ["shared.v", &format!("{name}.v"), &format!("{name}/own.v")];
        let files = paths.map(|path| (path.to_owned(), format!("{path} of {name}")));
        with_lists(
            files.into(),
            BTreeMap::new(),
            |files| serde_json::json!({ "files": files }),
        )
    }

    fn tree(folder: &Path) -> Vec<String> {
        let describe = |entry: io::Result<fs::DirEntry>| {
            let entry = entry.unwrap();
            let content = fs::read(entry.path()).map(|bytes| checksum(&bytes));
            let content = content.unwrap_or_else(|_| tree(&entry.path()).join(" "));
            format!("{}: ({content})", entry.file_name().display())
        };
        let mut entries: Vec<_> = fs::read_dir(folder).unwrap().map(describe).collect();
        entries.sort();
        entries
    }

    /// Whether the kill came before the last move.
    fn kill_after(moves_done: usize, folder: &Path, name: &str) -> bool {
        let files = design(name);
        let earlier = earlier_design(folder, &files).unwrap();
        let (staging, arriving) = stage(folder, &files).unwrap();
        let left = moves_done.min(earlier.replaceable.len());
        let arrived = (moves_done - left).min(arriving.len());
        staging
            .exchange(&earlier.replaceable[..left], &arriving[..arrived])
            .unwrap();
        std::mem::forget(staging);
        arrived < arriving.len()
    }

    #[test]
    fn two_kills_at_any_moments_are_mended_without_litter() {
        let clean = tempfile::tempdir().unwrap();
        replace(clean.path(), &design("d")).unwrap();
        let mut interrupted = 0;
        for (first, second) in (0..=10).flat_map(|a| (0..=10).map(move |b| (a, b))) {
            let folder = tempfile::tempdir().unwrap();
            replace(folder.path(), &design("a")).unwrap();
            interrupted += usize::from(kill_after(first, folder.path(), "b"));
            kill_after(second, folder.path(), "c");
            replace(folder.path(), &design("d")).unwrap();
            assert_eq!(tree(folder.path()), tree(clean.path()), "{first} {second}");
        }
        assert_eq!(interrupted, 10 * 11);
    }

    #[test]
    fn an_edit_made_after_a_kill_is_not_lost() {
        for moves_done in 0..=10 {
            let folder = tempfile::tempdir().unwrap();
            replace(folder.path(), &design("a")).unwrap();
            kill_after(moves_done, folder.path(), "b");
            fs::write(folder.path().join("shared.v"), "mine").unwrap();
            let before = tree(folder.path());
            let error = replace(folder.path(), &design("c")).unwrap_err();
            assert!(error.to_string().contains("shared.v was edited"), "{error}");
            assert_eq!(tree(folder.path()), before);
        }
    }
}
