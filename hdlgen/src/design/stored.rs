//! The files of a design folder, and reading them back.

use std::collections::BTreeMap;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use valpd_circuits::circuit::{Input, Output};
use valpd_circuits::{Error, Result};

use super::checksums::{self, Checksums, checksum, sealed_json, unsealed};
use super::{Design, FILE_LIST, Figures, MANIFEST, Recipe, folder};
use crate::board::Board;
use crate::device::Device;
use crate::image::Image;
use crate::machine::Machine;
use crate::name::ModuleName;
use crate::program::Program;
use crate::schedule::loaded_latency;

/// The version of the design folders that this release writes. It opens every earlier one.
pub const FORMAT_VERSION: u32 = 1;

const NETWORK: &str = "network.json";
const PROGRAM: &str = "program.json";

/// `design.json`.
#[derive(Serialize, Deserialize)]
struct Manifest {
    format_version: u32,
    name: ModuleName,
    network: String,
    device: Device,
    board: Option<Board>,
    identity: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    serial_queries_per_second: Option<f64>,
    #[serde(flatten)]
    figures: Figures,
    bias: u32,
    input_beats: usize,
    output_beats: usize,
    loadable: bool,
    program_steps: usize,
    bank_words: usize,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    files: Checksums,
}

pub(super) fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value)
        .unwrap_or_else(|error| unreachable!("plain data has a JSON form: {error}"))
        + "\n"
}

/// The fields in which two machines differ, for a message.
pub(super) fn differences(program: &Machine, core: &Machine) -> String {
    let fields = |machine| serde_json::from_str::<Map<_, _>>(&to_json(machine)).unwrap_or_default();
    let pairs = fields(program)
        .into_iter()
        .zip(fields(core))
        .filter(|(a, b)| a != b);
    pairs
        .map(|((key, a), (_, b))| format!("{key} {a}, not {b}"))
        .collect::<Vec<_>>()
        .join("; ")
}

fn damaged(path: &Path, how: impl std::fmt::Display) -> Error {
    let cause = format!("{} is damaged: {how}", path.display());
    Error::new(
        "damaged-design",
        cause,
        "restore the file, or run `valpd build` again, which tells if an edited file must go first",
    )
}

fn read(path: &Path) -> Result<String> {
    std::fs::read_to_string(path).map_err(|error| damaged(path, error))
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    serde_json::from_str(&read(path)?).map_err(|error| damaged(path, error))
}

/// Reads `design.json`, whose version is looked at before anything else.
fn read_manifest(folder: &Path) -> Result<Manifest> {
    #[derive(Deserialize)]
    struct Version {
        format_version: u64,
    }
    let path = folder.join(MANIFEST);
    if !path.exists() && (folder.join(FILE_LIST).exists() || !folder::abandoned(folder).is_empty())
    {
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
    let Version { format_version } = read_json(&path)?;
    if format_version > FORMAT_VERSION.into() {
        let cause = format!(
            "{} has format version {format_version}, which is newer than this valpd's {FORMAT_VERSION}",
            folder.display()
        );
        return Err(Error::new(
            "newer-design",
            cause,
            "upgrade valpd, or build the design again in another folder",
        ));
    }
    let keys: Map<String, Value> = read_json(&path)?;
    let keys =
        unsealed(keys).ok_or_else(|| damaged(&path, "it is not what `valpd build` wrote"))?;
    serde_json::from_value(keys.into()).map_err(|error| damaged(&path, error))
}

/// Adds the two lists of the files' checksums; `manifest` gives the keys of the main one.
pub(super) fn with_lists(
    mut files: BTreeMap<String, String>,
    manifest: impl FnOnce(Checksums) -> Value,
) -> BTreeMap<String, String> {
    let mut checksums: Checksums = files
        .iter()
        .map(|(path, text)| (path.clone(), checksum(text.as_bytes())))
        .collect();
    let list = sealed_json(serde_json::json!({ "files": checksums }));
    checksums.insert(FILE_LIST.to_owned(), checksum(list.as_bytes()));
    files.insert(FILE_LIST.to_owned(), list);
    files.insert(MANIFEST.to_owned(), sealed_json(manifest(checksums)));
    files
}

impl Design {
    fn manifest(&self, files: Checksums) -> Manifest {
        let machine = self.machine();
        Manifest {
            format_version: FORMAT_VERSION,
            name: self.name().clone(),
            network: self.network.name().to_owned(),
            device: self.device(),
            board: self.board(),
            identity: format!("{:08x}", self.identity),
            serial_queries_per_second: self.serial_queries_per_second(),
            figures: self.figures.clone(),
            bias: machine.format.bias(),
            input_beats: self.layout().inputs.len(),
            output_beats: self.layout().outputs.len(),
            loadable: machine.loadable,
            program_steps: machine.program_depth,
            bank_words: machine.bank_depth,
            files,
        }
    }

    /// The keys of `design.json`, without its list of files.
    pub fn summary(&self) -> impl Serialize + use<> {
        self.manifest(Checksums::new())
    }

    /// Every file of the design folder, by its path there. The same design gives the same bytes.
    ///
    /// # Errors
    /// A file for the board or for the host cannot be made.
    pub fn files(&self) -> Result<BTreeMap<String, String>> {
        // The board top is today's, whichever the design was read with.
        let revision = self.board().map(|_| crate::board::top::REVISION);
        if self.recipe.board_revision != revision {
            let mut renewed = self.clone();
            renewed.recipe.board_revision = revision;
            return renewed.files();
        }
        let mut files = BTreeMap::from([
            (NETWORK.to_owned(), to_json(&self.network)),
            (PROGRAM.to_owned(), to_json(&self.recipe)),
        ]);
        files.extend(crate::verilog::core_files(self.name(), self.machine()));
        files.extend(
            self.image_files()
                .into_iter()
                .zip(self.image.to_texts(self.machine())),
        );
        files.extend(crate::flow::files(self)?);
        files.extend(crate::kit::files(self)?);
        for (_, text) in files.iter_mut().filter(|file| file.0.ends_with(".v")) {
            *text = crate::verilog::with_directives(text);
        }
        Ok(with_lists(files, |checksums| {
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
        let files = self.files()?;
        std::fs::create_dir_all(folder).map_err(|error| Error::io("write", folder, &error))?;
        let _lock = folder::lock_to_write(folder);
        match read_manifest(folder) {
            Err(error) if error.code() == "newer-design" => return Err(error),
            _ => crate::flow::require_idle(folder)?,
        }
        folder::replace(folder, &files)
    }

    /// Reads a design folder.
    ///
    /// # Errors
    /// It is none, is of a newer format, or its network or program was changed.
    pub fn open(folder: &Path) -> Result<Self> {
        let (design, edited) = Self::open_edited(folder)?;
        match design
            .image_files()
            .iter()
            .find(|file| edited.contains(file))
        {
            Some(file) => Err(damaged(
                &folder.join(file),
                "it is not what `valpd build` wrote",
            )),
            None => Ok(design),
        }
    }

    /// Reads a design folder whose Verilog or image may have been edited, in order to verify it.
    /// Also gives the paths of the files that were edited.
    ///
    /// # Errors
    /// As [`Self::open`], but for the image.
    pub fn open_edited(folder: &Path) -> Result<(Self, Vec<String>)> {
        let _lock = folder::lock_to_read(folder);
        let manifest = read_manifest(folder)?;
        let edited = checksums::edited(folder, &manifest.files);
        if let Some(file) = edited
            .iter()
            .find(|file| [NETWORK, PROGRAM].contains(&file.as_str()))
        {
            return Err(damaged(
                &folder.join(file),
                "it is not what `valpd build` wrote",
            ));
        }
        let recipe: Recipe = read_json(&folder.join(PROGRAM))?;
        recipe.core.machine.check()?;
        let path = |file: &str| folder.join(format!("{}_{file}", recipe.core.name));
        let bad_line = |file: &str, line| {
            damaged(
                &path(file),
                format!("line {line} is not a word of this memory"),
            )
        };
        let image = Image::from_files(&recipe.core.machine, |file| read(&path(file)), bad_line)?;
        let identity = u32::from_str_radix(&manifest.identity, 16)
            .map_err(|error| damaged(&folder.join(MANIFEST), error))?;
        let mut design = Self {
            network: read_json(&folder.join(NETWORK))?,
            recipe,
            image,
            figures: manifest.figures,
            identity,
        };
        if !design.layout_suits_network() {
            return Err(damaged(
                &folder.join(PROGRAM),
                "its packets are not those of the network",
            ));
        }
        if design.figures.loaded_latency_cycles.is_none() {
            design.figures.loaded_latency_cycles = Some(design.loaded_latency_of_image());
        }
        Ok((design, edited))
    }

    fn loaded_latency_of_image(&self) -> usize {
        loaded_latency(
            &Program::decode(self.machine(), &self.image.program).transfers,
            self.image.loop_step as usize,
            self.layout().inputs.len(),
            self.machine().interleave,
        )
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
