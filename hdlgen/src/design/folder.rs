//! Replaces one design's files by another's, and touches no other file.
//!
//! Invariant: `design.json` leaves first and comes last, so a folder that has one is whole. Until
//! then both designs' lists of files lie in a staging folder, by which the next build knows the
//! files of one that was killed.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use valpd_circuits::{Error, Result};

use super::MANIFEST;
use super::ownership::Earlier;

const STAGING_PREFIX: &str = ".valpd-";
const ARRIVING: &str = "new";
const LEAVING: &str = "old";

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

/// The staging folders of builds that were killed. The caller holds a lock, so none is in use.
pub(super) fn abandoned(folder: &Path) -> Vec<PathBuf> {
    let is_staging = |entry: &fs::DirEntry| {
        let is_side = |side: io::Result<fs::DirEntry>| {
            side.is_ok_and(|side| side.file_name() == ARRIVING || side.file_name() == LEAVING)
        };
        (entry.file_name().to_string_lossy()).starts_with(STAGING_PREFIX)
            && entry.file_type().is_ok_and(|kind| kind.is_dir())
            && fs::read_dir(entry.path()).is_ok_and(|mut sides| sides.all(is_side))
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter(is_staging)
        .map(|entry| entry.path())
        .collect()
}

fn create_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

struct Move {
    from: PathBuf,
    to: PathBuf,
}

/// Does all the moves, or undoes those that it did.
fn move_all(moves: &[Move]) -> io::Result<()> {
    for (done, Move { from, to }) in moves.iter().enumerate() {
        if let Err(error) = create_parent(to).and_then(|()| fs::rename(from, to)) {
            for Move { from, to } in moves[..done].iter().rev() {
                fs::rename(to, from)?;
            }
            return Err(error);
        }
    }
    Ok(())
}

/// Writes the new files beside the old, and gives the moves that exchange them.
fn stage(
    folder: &Path,
    earlier: &Earlier,
    files: &BTreeMap<String, String>,
) -> io::Result<(TempDir, Vec<Move>)> {
    let staging = tempfile::Builder::new()
        .prefix(STAGING_PREFIX)
        .tempdir_in(folder)?;
    let (new, old) = (staging.path().join(ARRIVING), staging.path().join(LEAVING));
    for (path, text) in files {
        create_parent(&new.join(path))?;
        fs::write(new.join(path), text)?;
    }
    let between = |from: &Path, to: &Path, path: &str| Move {
        from: from.join(path),
        to: to.join(path),
    };
    let departures = (earlier.replaceable.iter()).map(|path| between(folder, &old, path));
    let arrivals = (files.keys().map(String::as_str))
        .filter(|&path| path != MANIFEST)
        .chain([MANIFEST])
        .map(|path| between(&new, folder, path));
    let moves = departures.chain(arrivals).collect();
    Ok((staging, moves))
}

fn earlier_design(folder: &Path, files: &BTreeMap<String, String>) -> Result<Earlier> {
    let sides = |staging: PathBuf| [ARRIVING, LEAVING].map(|side| staging.join(side));
    let lists: Vec<PathBuf> = abandoned(folder).into_iter().flat_map(sides).collect();
    Earlier::find(folder, &lists, files)
}

/// Puts `files` into `folder`, in place of an earlier design's. The caller holds the lock.
pub(super) fn replace(folder: &Path, files: &BTreeMap<String, String>) -> Result<()> {
    let earlier = earlier_design(folder, files)?;
    let exchange = || {
        let (_staging, moves) = stage(folder, &earlier, files)?;
        move_all(&moves)?;
        let subfolders = (earlier.paths.iter())
            .filter_map(|path| Path::new(path).parent())
            .filter(|path| path.file_name().is_some());
        for subfolder in subfolders {
            // This fails, as it should, unless the old design's folder is now empty.
            let _ = fs::remove_dir(folder.join(subfolder));
        }
        abandoned(folder).iter().try_for_each(fs::remove_dir_all)
    };
    exchange().map_err(|error| Error::io("write", folder, &error))
}

#[cfg(test)]
mod tests {
    use super::super::checksums::checksum;
    use super::super::stored::with_lists;
    use super::*;

    fn design(name: &str) -> BTreeMap<String, String> {
        let paths = ["shared.v", &format!("{name}.v"), &format!("{name}/own.v")];
        let files = paths.map(|path| (path.to_owned(), format!("{path} of {name}")));
        with_lists(files.into(), |files| serde_json::json!({ "files": files }))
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
        let (staging, moves) = stage(folder, &earlier, &files).unwrap();
        let _ = staging.keep();
        move_all(&moves[..moves_done.min(moves.len())]).unwrap();
        moves_done < moves.len()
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
