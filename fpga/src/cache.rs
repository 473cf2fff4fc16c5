//! Keeps compiled programs for next time.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use etcetera::{BaseStrategy, choose_base_strategy};
use sha2::{Digest, Sha256};
use valpd_circuits::files::staging::Staging;

/// The most programs that the cache keeps.
const PROGRAMS_KEPT: usize = 100;

/// The path in an environment variable, unless that is empty.
pub(crate) fn path_in(variable: &str) -> Option<PathBuf> {
    let value = std::env::var_os(variable)?;
    (!value.is_empty()).then(|| value.into())
}

/// `VALPD_CACHE`, or else `valpd` in the user's cache folder.
fn cache_folder() -> Option<PathBuf> {
    path_in("VALPD_CACHE").or_else(|| Some(choose_base_strategy().ok()?.cache_dir().join("valpd")))
}

/// A name that stands for these texts, in this order.
pub fn key<'a>(parts: impl IntoIterator<Item = &'a String>) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update(part.len().to_le_bytes());
        hash.update(part);
    }
    hash.finalize()[..16]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

/// The cache only saves time, so its failures are ignored.
pub struct Cache(Option<PathBuf>);

impl Cache {
    /// The part of the cache for one kind of program.
    pub fn new(kind: &str) -> Self {
        Self(cache_folder().map(|folder| folder.join(kind)))
    }

    /// Puts the file of this key at `to`, if there is one.
    pub fn fetch(&self, key: &str, to: &Path) -> bool {
        let fetch = |from: PathBuf| -> io::Result<()> {
            // A link, since a file that was open for writing a moment ago may refuse to run.
            fs::hard_link(&from, to).or_else(|_| fs::copy(&from, to).map(drop))?;
            fs::File::open(&from)?.set_modified(SystemTime::now())
        };
        self.0
            .as_ref()
            .is_some_and(|folder| fetch(folder.join(key)).is_ok())
    }

    /// Keeps a copy of a file, and drops those that were used longest ago.
    pub fn store(&self, key: &str, from: &Path) {
        let store = |folder: &PathBuf| -> io::Result<()> {
            fs::create_dir_all(folder)?;
            let (staging, mut source) = (Staging::new(folder)?, fs::File::open(from)?);
            let mut copy = staging.create(key)?;
            io::copy(&mut source, &mut copy)?;
            copy.set_permissions(source.metadata()?.permissions())?;
            drop(copy);
            staging.exchange(&[], &[key])?;
            let age =
                |entry: fs::DirEntry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()));
            let mut entries: Vec<_> = fs::read_dir(folder)?.flatten().filter_map(age).collect();
            entries.sort();
            entries
                .iter()
                .rev()
                .skip(PROGRAMS_KEPT)
                .try_for_each(|entry| fs::remove_file(&entry.1))
        };
        let _ = self.0.as_ref().map(store);
    }
}
