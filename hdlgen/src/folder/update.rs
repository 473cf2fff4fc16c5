//! The folder that `valpd update` writes.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::Path;

use serde_json::{Map, Value, json};
use valpd_circuits::files::Versioned;
use valpd_circuits::files::seal::checksum;
use valpd_circuits::files::staging::Staging;
use valpd_circuits::{Error, Fault, Result};

use super::checksums::{is_inside, sealed_json, to_json, unsealed};
use super::exchange::{lock_to_read, lock_to_write};
use super::paths::MANIFEST;
use crate::design::{Checksums, Design};
use crate::kit;

/// Its keys, with the checksums of its other files.
pub(super) const UPDATE: &str = "update.json";
/// The network as the core runs it, by which a host finds the new tables.
const TABLES: &str = "tables.json";
const VERSIONS: Versioned = Versioned {
    newest: 1,
    fault: Fault::NewerDesign,
    other_remedy: "run `valpd update` again, into another folder",
};

/// The keys of a folder's [`UPDATE`], unless that is missing or edited.
fn read_keys(folder: &Path) -> Result<Option<Map<String, Value>>> {
    let bytes = fs::read(folder.join(UPDATE)).unwrap_or_default();
    let keys = serde_json::from_slice(&bytes).unwrap_or_default();
    VERSIONS.admit(&keys, folder)?;
    Ok(serde_json::from_value(keys).ok().and_then(unsealed))
}

/// Those of its files that are as an update wrote them, the list first.
fn intact_files(folder: &Path) -> Result<Vec<String>> {
    let Some(mut keys) = read_keys(folder)? else {
        return Ok(Vec::new());
    };
    let listed = keys.remove("files").unwrap_or_default();
    let listed: Checksums = serde_json::from_value(listed).unwrap_or_default();
    let is_intact = |(path, sum): &(String, String)| {
        is_inside(path) && fs::read(folder.join(path)).is_ok_and(|found| checksum(&found) == *sum)
    };
    let intact = listed.into_iter().filter(is_intact).map(|file| file.0);
    Ok([UPDATE.to_owned()].into_iter().chain(intact).collect())
}

impl Design {
    /// Writes its [`Self::update_image`] in each form, and `keys` beside them, which it gives back in
    /// full. It replaces an earlier update's files, and leaves all others alone.
    ///
    /// # Errors
    /// Another file is in the way, or writing fails. The folder then stays as it was.
    #[doc(hidden)]
    pub fn write_update(&self, folder: &Path, image: &[u32], keys: Value) -> Result<Value> {
        let name = self.name();
        let mut texts = kit::update_files(self, image);
        let hex = image.iter().map(|word| format!("{word:08x}\n")).collect();
        texts.push((format!("{name}_update.hex"), hex));
        if !self.machine().loadable {
            texts.push((TABLES.to_owned(), to_json(self.network())));
        }
        let mut files = BTreeMap::from_iter(texts.into_iter().map(|(a, b)| (a, b.into_bytes())));
        let bytes = image.iter().flat_map(|word| word.to_le_bytes());
        files.insert(format!("{name}_update.bin"), bytes.collect());

        let mut all = json!({
            "format_version": VERSIONS.newest,
            "name": name,
            "network": self.network().name(),
            "identity": format!("{:08x}", self.identity()),
            "words": image.len(),
            "crc": image.last().map(|crc| format!("{crc:08x}")),
        });
        (keys.as_object().into_iter().flatten()).for_each(|(key, value)| all[key] = value.clone());
        let sums = files.iter().map(|(path, bytes)| (path, checksum(bytes)));
        all["files"] = json!(BTreeMap::from_iter(sums));
        // The list comes last, so a folder that has it has the rest.
        let mut files = Vec::from_iter(files);
        files.push((UPDATE.to_owned(), sealed_json(all.clone()).into_bytes()));

        let failure = |error| Error::io("write", folder, &error);
        let in_the_way = |cause| {
            let remedy = "move or delete it, or choose another folder with -o";
            Error::new("in-the-way", cause, remedy)
        };
        if folder.join(MANIFEST).exists() {
            let cause = format!("{} is a design folder", folder.display());
            return Err(Error::new("in-the-way", cause, "choose another with -o"));
        }
        fs::create_dir_all(folder).map_err(failure)?;
        let _lock = lock_to_write(folder);
        let mut leaving = intact_files(folder)?;
        let staging = Staging::new(folder).map_err(failure)?;
        for (path, bytes) in &files {
            let place = folder.join(path);
            if place.symlink_metadata().is_ok() && !leaving.contains(path) {
                // A write that was killed may have left this very file.
                if !fs::read(&place).is_ok_and(|found| found == *bytes) {
                    return Err(in_the_way(format!(
                        "{} is not as `valpd update` wrote it, and the update needs its place",
                        place.display()
                    )));
                }
                leaving.push(path.clone());
            }
            let file = staging.create(path);
            (file.and_then(|mut file| file.write_all(bytes))).map_err(failure)?;
        }
        let arriving = Vec::from_iter(files.into_iter().map(|file| file.0));
        staging.exchange(&leaving, &arriving).map_err(failure)?;
        Ok(all)
    }

    /// This core with the tables of an update, if the folder holds one.
    pub(super) fn open_update(&self, folder: &Path) -> Result<Option<Self>> {
        if !folder.join(UPDATE).exists() || folder.join(MANIFEST).exists() {
            return Ok(None);
        }
        let _lock = lock_to_read(folder);
        let refusal = |code, how: &str, remedy| {
            Error::new(
                code,
                format!("the update {} {how}", folder.display()),
                remedy,
            )
        };
        let again = "run `valpd update` for this design";
        let damaged = || refusal("damaged-design", "is not as it was written", again);
        let keys = read_keys(folder)?.ok_or_else(damaged)?;
        if keys.get("identity") != Some(&format!("{:08x}", self.identity()).into()) {
            return Err(refusal("other-machine", "is for another core", again));
        }
        if self.machine().loadable {
            let remedy = "give --program the folder that `valpd build NETWORK --core DIR` writes";
            return Err(refusal("not-a-design", "holds only an image", remedy));
        }
        let is_intact = intact_files(folder)?.iter().any(|path| path == TABLES);
        let bytes = fs::read(folder.join(TABLES)).ok().filter(|_| is_intact);
        let network = bytes.and_then(|bytes| serde_json::from_slice(&bytes).ok());
        self.with_tables(network.ok_or_else(damaged)?).map(Some)
    }
}
