//! The files of a sweep.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use valpd_circuits::files::seal::checksum;
use valpd_circuits::files::{PendingFile, Versioned};
use valpd_circuits::formats::{write_bif, write_xdsl};
use valpd_circuits::network::Network;
use valpd_circuits::{Error, Fault, Result};

use super::point::Measured;
use super::recommend::recommend;
use super::sweep::{FORMAT_VERSION, Sweep};
use super::{csv_file, page};
use crate::ask::saving::{Saved, suits_bif, text_with_time, undeclared};
use crate::json;

const VERSIONS: Versioned = Versioned {
    newest: FORMAT_VERSION,
    fault: Fault::NewerSweep,
    other_remedy: "sweep into another folder",
};
const JSON: &str = "sweep.json";
const CSV: &str = "sweep.csv";
pub const HTML: &str = "sweep.html";
pub const COMMANDS: &str = "commands.txt";
const RESULTS: &str = "results";
const DESIGNS: &str = "points";

/// How routing one point ended.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// That of the stored result.
    pub format_version: u32,
    /// The point's name.
    pub id: String,
    /// Tells this design from that of another network or release.
    pub fingerprint: String,
    /// Tells its network and flags from those of another point with this name. Results of releases
    /// 1 and 2 lack it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) subject: Option<String>,
    /// What routing gave.
    pub measured: Option<Measured>,
    /// Why the design did not fit.
    pub failure: Option<String>,
}

/// Reads JSON values, and looks at the version of each before anything else.
fn read_stored<T: DeserializeOwned>(path: &Path, what: &str) -> Result<Vec<T>> {
    let bytes = fs::read(path).map_err(|error| Error::io("read", path, &error))?;
    let damaged = |error: serde_json::Error| {
        let cause = format!("{} is not {what}: {error}", path.display());
        Error::new(
            "damaged-sweep",
            cause,
            "move or delete the file, and run the command that wrote it again",
        )
    };
    let read = |value: serde_json::Result<Value>| {
        let value = value.map_err(damaged)?;
        VERSIONS.admit(&value, path)?;
        serde_json::from_value(value).map_err(damaged)
    };
    serde_json::Deserializer::from_slice(&bytes)
        .into_iter()
        .map(read)
        .collect()
}

/// The results in a file of what `measure --json` printed.
pub fn read_outcomes(path: &Path) -> Result<Vec<Outcome>> {
    read_stored(path, "a result of `valpd measure`")
}

/// Writes a file whole or not at all, and the folders that lead to it.
fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let parent = path.parent().unwrap_or(path);
    fs::create_dir_all(parent).map_err(|error| Error::io("write", parent, &error))?;
    PendingFile::new(path, &[])?.write(|file| file.write_all(bytes))
}

/// Where a sweep is kept.
pub struct SweepFolder(pub PathBuf);

impl SweepFolder {
    /// A folder for a new sweep, which replaces an earlier sweep and no other file.
    pub fn create(path: &Path) -> Result<Self> {
        let folder = Self(path.into());
        if folder.file(JSON).exists() {
            folder.load()?;
        } else if let Some(name) = [CSV, HTML, COMMANDS]
            .into_iter()
            .find(|name| folder.file(name).exists())
        {
            let cause = format!(
                "{} is not part of a sweep, which needs its place",
                folder.file(name).display()
            );
            return Err(Error::new(
                "in-the-way",
                cause,
                "move or delete that file, or choose another folder with -o",
            ));
        }
        fs::create_dir_all(path).map_err(|error| Error::io("write", path, &error))?;
        Ok(folder)
    }

    /// The path of one of its files.
    pub fn file(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// The design folder of a point.
    pub fn design(&self, id: &str) -> PathBuf {
        self.file(DESIGNS).join(id)
    }

    /// Reads the sweep.
    pub fn load(&self) -> Result<Sweep> {
        let path = self.file(JSON);
        let sweeps = if path.exists() {
            read_stored(&path, "a sweep")?
        } else {
            Vec::new()
        };
        sweeps.into_iter().next().ok_or_else(|| {
            let cause = format!("{} is missing or empty", path.display());
            Error::new(
                "not-a-sweep",
                cause,
                "name a folder that `valpd explore` wrote, or delete the empty file",
            )
        })
    }

    /// Writes the sweep as JSON, CSV and HTML, with its recommendations brought up to date.
    pub fn save(&self, sweep: &mut Sweep) -> Result<()> {
        sweep.recommended = recommend(sweep);
        write(&self.file(JSON), &json::line(sweep)?)?;
        PendingFile::new(&self.file(CSV), &[])?.write(|file| csv_file::write_csv(sweep, file))?;
        write(&self.file(HTML), page::sweep::render(sweep).as_bytes())
    }

    /// Gives a network in memory a file that commands can name. Its name follows its content, so
    /// it replaces no other.
    pub fn save_network(&self, network: &Network) -> Result<PathBuf> {
        if !network.is_bayesian() {
            let cause = "a sweep's commands need the network in a file, and only a Bayesian one can be saved";
            let remedy = "run the command `valpd explore` on the network's own file";
            return Err(Error::new("not-bayesian", cause, remedy));
        }
        // BIF would lose gates and utilities, and the commands would build another circuit.
        let plain = undeclared(network)?;
        let network = plain.as_ref().unwrap_or(network);
        let text = match (network.dynamic(), suits_bif(network)) {
            (Some(dynamic), _) => text_with_time(dynamic)?,
            (None, true) => write_bif(network)?,
            (None, false) => write_xdsl(network)?,
        };
        let ending = Saved::ending(network);
        let path = self.file(&format!("network-{}.{ending}", checksum(text.as_bytes())));
        write(&path, text.as_bytes()).map(|()| path)
    }

    /// Writes the commands, one a line.
    pub fn save_commands(&self, lines: &str) -> Result<()> {
        write(&self.file(COMMANDS), lines.as_bytes())
    }

    /// The file for the result of a point.
    pub fn outcome_file(&self, id: &str) -> PathBuf {
        self.file(RESULTS).join(format!("{id}.json"))
    }

    /// The kept result of a point of this name, whatever network it was for.
    pub fn outcome(&self, id: &str) -> Result<Option<Outcome>> {
        let path = self.outcome_file(id);
        match fs::metadata(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            _ => Ok(read_outcomes(&path)?.pop()),
        }
    }

    /// The names of the points that have a kept result.
    pub fn ids_with_outcomes(&self) -> Vec<String> {
        let entries = self
            .file(RESULTS)
            .read_dir()
            .into_iter()
            .flatten()
            .flatten();
        let id = |entry: fs::DirEntry| {
            Some(
                entry
                    .file_name()
                    .to_str()?
                    .strip_suffix(".json")?
                    .to_owned(),
            )
        };
        entries.filter_map(id).collect()
    }

    /// Keeps the result of the point of this name.
    pub fn keep(&self, id: &str, outcome: &Outcome) -> Result<()> {
        write(&self.outcome_file(id), &json::line(outcome)?)
    }
}
