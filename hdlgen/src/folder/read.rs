//! Reads a design folder. Each file is read and hashed once.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::de::DeserializeOwned;
use valpd_circuits::Result;
use valpd_circuits::circuit::{Input, Output};
use valpd_circuits::files::seal::checksum;

use super::checksums::is_inside;
use super::exchange;
use super::manifest::{NOT_AS_WRITTEN, VERSIONS, damaged, read_manifest};
use super::paths::{MANIFEST, NETWORK, PROGRAM, is_hardware};
use crate::cores::seam::{Kind, Stored};
use crate::cores::{Architecture, KINDS};
use crate::design::{Checksums, Design, Figures, Hardware, Origin, Recipe};

/// A design folder as it was found.
#[derive(Clone, Debug)]
pub struct Opened {
    /// Its path.
    pub folder: PathBuf,
    /// Its design.
    pub design: Design,
    /// Its files that are missing, or are not as they were written.
    pub edited: Vec<String>,
}

/// The listed files of a folder.
struct Contents<'a> {
    folder: &'a Path,
    listed: Checksums,
    texts: BTreeMap<String, std::io::Result<String>>,
    edited: Vec<String>,
}

impl<'a> Contents<'a> {
    fn read(folder: &'a Path, mut listed: Checksums) -> Self {
        listed.retain(|path, _| is_inside(path));
        let (mut texts, mut edited) = (BTreeMap::new(), Vec::new());
        for (path, expected) in &listed {
            let text = std::fs::read_to_string(folder.join(path));
            if !text
                .as_ref()
                .is_ok_and(|text| checksum(text.as_bytes()) == *expected)
            {
                edited.push(path.clone());
            }
            texts.insert(path.clone(), text);
        }
        Self {
            folder,
            listed,
            texts,
            edited,
        }
    }

    fn text(&self, file: &str) -> Result<&str> {
        match self.texts.get(file) {
            Some(Ok(text)) => Ok(text),
            Some(Err(error)) => Err(damaged(&self.folder.join(file), error)),
            None => Err(damaged(
                &self.folder.join(MANIFEST),
                format!("it does not list {file}"),
            )),
        }
    }

    /// A JSON file, which must be unedited.
    fn json<T: DeserializeOwned>(&self, file: &str) -> Result<T> {
        let path = self.folder.join(file);
        if self.edited.iter().any(|edited| edited == file) {
            return Err(damaged(&path, NOT_AS_WRITTEN));
        }
        serde_json::from_str(self.text(file)?).map_err(|error| damaged(&path, error))
    }

    fn origin(&self, name: &str) -> Origin {
        let mut origin = Origin {
            edited: self.edited.clone(),
            ..Origin::default()
        };
        for (path, checksum) in self.listed.iter().filter(|file| is_hardware(file.0, name)) {
            let text = self.text(path).ok().map(str::to_owned);
            if text.is_some() {
                origin.checksums.insert(path.clone(), checksum.clone());
            }
            origin.hardware.insert(path.clone(), text);
        }
        origin
    }
}

fn kind_of(hardware: &Hardware, folder: &Path) -> Result<Kind> {
    let Hardware {
        architecture,
        encoding,
        ..
    } = hardware;
    let is_it = |kind: &&Kind| (kind.architecture, kind.encoding) == (architecture, *encoding);
    KINDS.iter().find(is_it).copied().ok_or_else(|| {
        let what = format!(
            "the core {architecture:?} in encoding {encoding}, which is newer than this valpd"
        );
        VERSIONS.refusal(folder, &what)
    })
}

impl Opened {
    /// Reads a folder whose Verilog or image may have been edited.
    ///
    /// # Errors
    /// It is none, is of a newer format, or its network or program was changed.
    pub fn read(folder: &Path) -> Result<Self> {
        let lock = exchange::lock_to_read(folder);
        let manifest = read_manifest(folder)?;
        let contents = Contents::read(folder, manifest.files);
        drop(lock);
        let recipe: Recipe = contents.json(PROGRAM)?;
        let (kind, name) = (kind_of(&recipe.core, folder)?, recipe.core.name.as_str());
        let core = (kind.open)(&Stored {
            machine: recipe.core.machine,
            device: recipe.core.device,
            keys: &recipe.own,
            read: &|ending| contents.text(&format!("{name}{ending}")),
            damaged: &|ending, how| damaged(&folder.join(format!("{name}{ending}")), how),
        })?;
        let identity = u32::from_str_radix(&manifest.identity, 16)
            .map_err(|error| damaged(&folder.join(MANIFEST), error))?;
        let mut design = Design {
            network: contents.json(NETWORK)?,
            origin: Some(Arc::new(contents.origin(name))),
            recipe,
            kind,
            core,
            figures: Figures {
                architecture: Architecture::of(kind),
                ..manifest.figures
            },
            identity,
            format_version: Some(manifest.format_version),
        };
        if !design.layout_suits_network() {
            let how = "its packets are not those of the network";
            return Err(damaged(&folder.join(PROGRAM), how));
        }
        if design.figures.loaded_latency_cycles.is_none() {
            design.figures.loaded_latency_cycles =
                (design.programmed()).map(|core| core.loaded_latency(design.layout()));
        }
        Ok(Self {
            folder: folder.to_owned(),
            design,
            edited: contents.edited,
        })
    }

    /// The edited ones among some files.
    pub fn edited_among(&self, mut files: Vec<String>) -> Vec<String> {
        files.retain(|file| self.edited.contains(file));
        files
    }

    /// The same, unless the image was edited: only `verify` runs such a one.
    ///
    /// # Errors
    /// It was.
    pub fn with_sound_image(self) -> Result<Self> {
        match self.edited_among(self.design.image_files()).first() {
            Some(file) => Err(damaged(&self.folder.join(file), NOT_AS_WRITTEN)),
            None => Ok(self),
        }
    }
}

impl Design {
    /// Reads a design folder.
    ///
    /// # Errors
    /// It is none, is of a newer format, or its network or program was changed.
    pub fn open(folder: &Path) -> Result<Self> {
        Ok(Opened::read(folder)?.with_sound_image()?.design)
    }

    /// Reads a design folder whose Verilog or image may have been edited, in order to verify it.
    /// Also gives the paths of the files that were edited.
    ///
    /// # Errors
    /// As [`Self::open`], but for the image.
    pub fn open_edited(folder: &Path) -> Result<(Self, Vec<String>)> {
        Opened::read(folder).map(|opened| (opened.design, opened.edited))
    }

    /// Reads the design folder of a program that this core is to load, or the folder of an update
    /// for a writable core.
    ///
    /// # Errors
    /// As [`Self::open`] and [`Self::check_program`].
    pub fn open_program(&self, folder: &Path) -> Result<Self> {
        if let Some(updated) = self.open_update(folder)? {
            return Ok(updated);
        }
        let program = Self::open(folder)?;
        self.check_program(&program).map(|()| program)
    }

    fn layout_suits_network(&self) -> bool {
        let (layout, features) = (self.layout(), self.features());
        let indicator = |index: u32| (index as usize) < self.network.indicator_count();
        let parameter = |index: u32| (index as usize) < self.network.parameter_count();
        let input = |input: &Input| !matches!(*input, Input::Indicator(index) if !indicator(index));
        let output = |output: &Output| match *output {
            Output::Val => true,
            Output::PdIndicator(index) => indicator(index),
            Output::Posterior(index) => features.posteriors && indicator(index),
            Output::PdParameter(index) | Output::GradientSum(index) => parameter(index),
        };
        layout.outputs.first() == Some(&Output::Val)
            && layout.outputs.iter().all(output)
            && !layout.inputs.is_empty()
            && layout.inputs.iter().all(input)
    }
}
