//! What a request works on: a file, a folder, or a network or design in memory.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;
use valpd_circuits::files::PendingFile;
use valpd_circuits::formats::{self, ReadOptions, Writer};
use valpd_circuits::network::Network;
use valpd_circuits::{Error, Result};
use valpd_hdlgen::Design;
use valpd_hdlgen::internals::RECORD;

use crate::monitor::Monitor;

/// A network or a design. Where a network is wanted, a design in memory gives its own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Source {
    /// A network file, a built-in example's name, or a design folder.
    Path(PathBuf),
    /// A network in memory.
    Network(Arc<Network>),
    /// A design in memory.
    Design(Arc<Design>),
}

impl From<&str> for Source {
    fn from(path: &str) -> Self {
        Self::Path(path.into())
    }
}

impl From<&Path> for Source {
    fn from(path: &Path) -> Self {
        Self::Path(path.into())
    }
}

impl From<PathBuf> for Source {
    fn from(path: PathBuf) -> Self {
        Self::Path(path)
    }
}

impl From<Network> for Source {
    fn from(network: Network) -> Self {
        Self::Network(network.into())
    }
}

impl From<Arc<Network>> for Source {
    fn from(network: Arc<Network>) -> Self {
        Self::Network(network)
    }
}

impl From<Design> for Source {
    fn from(design: Design) -> Self {
        Self::Design(design.into())
    }
}

impl From<Arc<Design>> for Source {
    fn from(design: Arc<Design>) -> Self {
        Self::Design(design)
    }
}

/// How a request reads a network file. Gates stay links until its purpose is known.
pub fn read_options(
    rescale_rows: bool,
    written_by: Option<Writer>,
    previous: &[String],
) -> ReadOptions {
    let mut options = ReadOptions::default();
    (options.rescale_rows, options.written_by) = (rescale_rows, written_by);
    (options.keeps_gates, options.has_previous) = (true, !previous.is_empty());
    options
}

/// The refusal of a network for `what`.
pub fn needs_design(what: &str) -> Error {
    let remedy = "run `valpd build` on the network, and give the folder that it writes";
    Error::new(
        "needs-design",
        format!("{what} needs a design, and MODEL is a network"),
        remedy,
    )
}

/// The refusal of a design in memory for work whose results are files.
pub fn needs_output(what: &str) -> Error {
    let cause = format!("the design is in memory, so there is no place for {what}");
    Error::new(
        "needs-output",
        cause,
        "set the request's output, or give the design's folder",
    )
}

/// A folder that is deleted when it is dropped.
pub fn temporary_folder() -> Result<TempDir> {
    let folder = tempfile::Builder::new().prefix("valpd-").tempdir();
    folder.map_err(|error| Error::io("write", &std::env::temp_dir(), &error))
}

/// A design's folder, for a tool that reads files.
pub struct OnDisk {
    pub path: PathBuf,
    _temporary: Option<TempDir>,
}

impl Source {
    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::Path(path) => Some(path),
            _ => None,
        }
    }

    pub(crate) fn is_design(&self) -> bool {
        matches!(self, Self::Design(_)) || self.path().is_some_and(Path::is_dir)
    }

    pub(crate) fn network(&self, options: &ReadOptions, monitor: &Monitor) -> Result<Arc<Network>> {
        match self {
            Self::Path(path) => {
                // A request unrolls a dynamic network itself, if it does at all.
                let mut options = options.clone();
                options.slices = Some(1);
                let loaded = formats::load(path, &options)?;
                monitor.diagnose(&loaded.warnings);
                Ok(loaded.network.into())
            }
            Self::Network(network) => Ok(network.clone()),
            Self::Design(design) => Ok(design.network().clone().without_choice().into()),
        }
    }

    pub(crate) fn design(&self, purpose: &str) -> Result<Arc<Design>> {
        match self {
            Self::Path(path) => Design::open(path).map(Arc::new),
            Self::Network(_) => Err(needs_design(purpose)),
            Self::Design(design) => Ok(design.clone()),
        }
    }

    /// The design, which `core` must be able to load.
    pub(crate) fn program_for(&self, core: &Design) -> Result<Arc<Design>> {
        if let Self::Path(path) = self {
            return core.open_program(path).map(Arc::new);
        }
        let program = self.design("--program")?;
        core.check_program(&program).map(|()| program)
    }

    /// The design's own folder, or else a temporary one.
    pub(crate) fn on_disk(&self, purpose: &str) -> Result<OnDisk> {
        if let Self::Path(path) = self {
            return Ok(OnDisk {
                path: path.clone(),
                _temporary: None,
            });
        }
        let folder = temporary_folder()?;
        self.design(purpose)?.write(folder.path())?;
        Ok(OnDisk {
            path: folder.path().into(),
            _temporary: Some(folder),
        })
    }

    /// A file to write, which must replace neither this file nor one of this folder's `design`.
    pub(crate) fn output(&self, path: &Path, design: Option<&Design>) -> Result<PendingFile> {
        let inputs: Vec<PathBuf> = match (self.path(), design) {
            (Some(folder), Some(design)) => design
                .files()?
                .keys()
                .map(String::as_str)
                .chain([RECORD])
                .map(|file| folder.join(file))
                .collect(),
            (file, _) => file.map(Path::to_owned).into_iter().collect(),
        };
        PendingFile::new(
            path,
            &inputs.iter().map(PathBuf::as_path).collect::<Vec<_>>(),
        )
    }
}
