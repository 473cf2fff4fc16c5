//! `design.json`.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use valpd_circuits::files::Versioned;
use valpd_circuits::files::staging::abandoned;
use valpd_circuits::{Error, Fault, Result};

use super::checksums::unsealed;
use super::paths::{FILE_LIST, MANIFEST};
use crate::design::{Checksums, Design, Figures};
use crate::name::ModuleName;
use crate::named::Named;
use crate::targets::{Board, Device};

/// The version of the design folders that this release writes. It opens every earlier one.
pub const FORMAT_VERSION: u32 = 2;

pub(super) const VERSIONS: Versioned = Versioned {
    newest: FORMAT_VERSION,
    fault: Fault::NewerDesign,
    other_remedy: "build the design again in another folder",
};
pub(super) const NOT_AS_WRITTEN: &str = "it is not what `valpd build` wrote";

#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    pub format_version: u32,
    name: ModuleName,
    network: String,
    device: Device,
    board: Option<Board>,
    #[serde(default)]
    architecture: String,
    #[serde(default)]
    encoding: u32,
    pub identity: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    serial_queries_per_second: Option<f64>,
    #[serde(flatten)]
    pub figures: Figures,
    bias: u32,
    input_beats: usize,
    output_beats: usize,
    loadable: bool,
    program_steps: usize,
    bank_words: usize,
    #[serde(skip_deserializing)]
    queued_beats: usize,
    #[serde(skip_deserializing)]
    named_ports: Option<Value>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    why_no_named_ports: Option<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub files: Checksums,
}

pub(super) fn damaged(path: &Path, how: impl std::fmt::Display) -> Error {
    let cause = format!("{} is damaged: {how}", path.display());
    Error::new(
        "damaged-design",
        cause,
        "restore the file, or run `valpd build` again, which tells if an edited file must go first",
    )
}

/// Reads `design.json`, whose version is looked at before anything else.
pub(super) fn read_manifest(folder: &Path) -> Result<Manifest> {
    let path = folder.join(MANIFEST);
    if !path.exists() && (folder.join(FILE_LIST).exists() || !abandoned(folder).is_empty()) {
        return Err(damaged(&path, "it was deleted, or a build was interrupted"));
    }
    if !path.exists() {
        let cause = format!(
            "{} is not a design folder: it has no {MANIFEST}",
            folder.display()
        );
        return Err(Error::new(
            "not-a-design",
            cause,
            "name a folder that `valpd build` wrote",
        ));
    }
    let bytes = std::fs::read(&path).map_err(|error| damaged(&path, error))?;
    let keys: Value = serde_json::from_slice(&bytes).map_err(|error| damaged(&path, error))?;
    VERSIONS.admit(&keys, folder)?;
    let keys = serde_json::from_value(keys).ok().and_then(unsealed);
    let keys = keys.ok_or_else(|| damaged(&path, NOT_AS_WRITTEN))?;
    let named = |key: &str| keys.get(key).and_then(Value::as_str);
    let board = named("board").filter(|name| name.parse::<Board>().is_err());
    let device = named("device").filter(|name| name.parse::<Device>().is_err());
    if let Some(name) = board.or(device) {
        let what = format!("the target {name:?}, which is newer than this valpd");
        return Err(VERSIONS.refusal(folder, &what));
    }
    serde_json::from_value(keys.into()).map_err(|error| damaged(&path, error))
}

impl Design {
    /// The version of its folder's format.
    pub fn format_version(&self) -> u32 {
        self.format_version.unwrap_or(FORMAT_VERSION)
    }

    pub(super) fn manifest(&self, files: Checksums) -> Manifest {
        let (machine, named) = (self.machine(), self.named());
        Manifest {
            format_version: self.format_version(),
            name: self.name().clone(),
            network: self.network.name().to_owned(),
            device: self.device(),
            board: self.board(),
            architecture: self.architecture().to_owned(),
            encoding: self.encoding(),
            identity: format!("{:08x}", self.identity),
            serial_queries_per_second: self.serial_queries_per_second(),
            figures: self.figures.clone(),
            bias: machine.format.bias(),
            input_beats: self.interface().evidence_beats(self.layout()),
            output_beats: self.layout().outputs.len(),
            loadable: machine.loadable,
            program_steps: machine.program_depth,
            bank_words: machine.bank_depth,
            queued_beats: self.interface().queued_beats,
            named_ports: named.as_ref().ok().map(Named::keys),
            why_no_named_ports: named.err(),
            files,
        }
    }

    /// The keys of `design.json`, without its list of files.
    pub fn summary(&self) -> impl Serialize + use<> {
        self.manifest(Checksums::new())
    }
}

#[cfg(test)]
mod tests {
    use super::super::checksums::sealed_json;
    use super::*;

    #[test]
    fn an_unknown_target_is_newer_and_not_damaged() {
        for key in ["board", "device"] {
            let folder = tempfile::tempdir().unwrap();
            let keys = serde_json::json!({ "format_version": 1, key: "tomorrows" });
            std::fs::write(folder.path().join(MANIFEST), sealed_json(keys)).unwrap();
            let error = read_manifest(folder.path()).err().unwrap();
            assert!(error.is(Fault::NewerDesign), "{error}");
        }
    }
}
