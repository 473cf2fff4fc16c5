//! Writes a design folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use valpd_circuits::files::stamped;
use valpd_circuits::{Error, Fault, Result};

use super::checksums::{to_json, with_lists};
use super::exchange;
use super::manifest::read_manifest;
use super::paths::{MANIFEST, NETWORK, PROGRAM, REPORT, is_hardware};
use crate::cores::wrappers::marks;
use crate::design::{BOARD_REVISION, Checksums, Design};
use crate::named::Named;
use crate::verilog::with_directives;
use crate::{flow, kit};

/// What a write left of the folder's earlier design, which its user should be told.
#[derive(Clone, Debug, Default)]
pub struct Written {
    /// Its bitstreams.
    pub old_bitstreams: Vec<PathBuf>,
    /// Its report, which may have been edited.
    pub old_report: Option<PathBuf>,
    /// A folder with copies of the replaced files that may have been edited.
    pub copies: Option<PathBuf>,
}

impl Design {
    /// Every file of the design folder, by its path there. The same design gives the same bytes.
    ///
    /// # Errors
    /// A file for the board or for the host cannot be made.
    pub fn files(&self) -> Result<BTreeMap<String, String>> {
        let mut recipe = self.recipe.clone();
        if self.origin.is_none() {
            recipe.board_revision = self.board().map(|_| BOARD_REVISION);
        }
        if recipe != self.recipe {
            return Self {
                recipe,
                ..self.clone()
            }
            .files();
        }
        let name = self.name().as_str();
        let mut files = BTreeMap::from([
            (NETWORK.to_owned(), to_json(&self.network)),
            (PROGRAM.to_owned(), to_json(&recipe)),
        ]);
        files.extend(
            self.verilog_files()
                .into_iter()
                .zip(self.core.verilog(&self.subject())),
        );
        files.extend(self.image_files().into_iter().zip(self.core.image_texts()));
        files.extend(marks::files(name, &files));
        files.extend(self.named().iter().flat_map(Named::files));
        let updater = self.updater().map(|updater| updater.verilog(name));
        files.extend(updater.map(|text| (self.updater_file(), text)));
        files.extend(flow::files(self));
        files.extend(kit::files(self));
        for (_, text) in files.iter_mut().filter(|file| file.0.ends_with(".v")) {
            *text = with_directives(text);
        }
        // An image stays the very text that a bitstream was made of.
        let images = self.image_files();
        for (path, text) in files.iter_mut().filter(|file| !images.contains(file.0)) {
            *text = stamped(path, text);
        }
        let mut stated = Checksums::new();
        if let Some(origin) = &self.origin {
            files.retain(|path, _| !is_hardware(path, name) || origin.hardware.contains_key(path));
            let kept = origin.hardware.clone().into_iter();
            files.extend(kept.filter_map(|(path, text)| Some((path, text?))));
            stated.clone_from(&origin.checksums);
        }
        let (path, package) = kit::vhdl::package(self, &files);
        files.insert(path.clone(), stamped(&path, &package));
        Ok(with_lists(files, stated, |checksums| {
            serde_json::json!(self.manifest(checksums))
        }))
    }

    /// Writes the design folder. It replaces an earlier design's files, even those of a write that
    /// was killed, and leaves all others alone. Two writes into one folder take turns.
    ///
    /// # Errors
    /// A file that `valpd` did not write, or that was edited since, is in the way; the folder is
    /// being synthesised; or writing fails. The folder then stays as it was.
    pub fn write(&self, folder: &Path) -> Result<()> {
        self.write_and_tell(folder).map(drop)
    }

    /// The same, with what is left of the earlier design.
    ///
    /// # Errors
    /// As [`Self::write`].
    #[doc(hidden)]
    pub fn write_and_tell(&self, folder: &Path) -> Result<Written> {
        let files = self.files()?;
        std::fs::create_dir_all(folder).map_err(|error| Error::io("write", folder, &error))?;
        let _lock = exchange::lock_to_write(folder);
        match read_manifest(folder) {
            Err(error) if error.is(Fault::NewerDesign) => return Err(error),
            _ => flow::require_idle(folder)?,
        }
        let earlier = std::fs::read_to_string(folder.join(MANIFEST)).ok();
        let copies = exchange::replace(folder, &files)?;
        if earlier.as_ref() == files.get(MANIFEST) {
            return Ok(Written::default());
        }
        Ok(Written {
            old_bitstreams: flow::bitstreams(folder),
            old_report: Some(folder.join(REPORT)).filter(|path| path.exists()),
            copies,
        })
    }
}
