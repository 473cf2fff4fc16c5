//! A file's text, and errors that point into it.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::limits::FILE_BYTES;
use crate::text::{self, Stream};
use crate::{Error, Fault, Result};

/// Bytes of a [`Source`]'s text.
pub(super) type Span = Range<usize>;

pub(super) struct Source {
    pub name: String,
    /// With LF line ends.
    pub text: String,
}

fn too_large(name: &str, verb: &str) -> Error {
    Error::of(
        Fault::TooLarge,
        format!(
            "{name} {verb} more than the limit of {} MiB",
            FILE_BYTES >> 20
        ),
        "check that this is the right file, or make the network smaller",
    )
}

/// The file beside `path` that has `extension` instead of its own, or after it; or else the name
/// that it would usually have.
pub(super) fn beside(path: &Path, extension: &str) -> std::result::Result<PathBuf, PathBuf> {
    let is_packed = path
        .extension()
        .is_some_and(|e| e.eq_ignore_ascii_case("gz"));
    let unpacked = if is_packed {
        path.with_extension("")
    } else {
        path.to_owned()
    };
    let expected = unpacked.with_extension(extension);
    let with = |path: &Path, suffix: &str| {
        let mut name = path.as_os_str().to_owned();
        name.push(format!(".{suffix}"));
        PathBuf::from(name)
    };
    let candidates = [
        expected.clone(),
        with(&expected, "gz"),
        unpacked.with_extension(extension.to_uppercase()),
        with(&unpacked, extension),
    ];
    let found = (candidates.into_iter()).find(|other| other.is_file() && other != path);
    found.ok_or(expected)
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| Error::io("read", path, &error))?;
        if file.metadata().is_ok_and(|file| file.len() > FILE_BYTES) {
            return Err(too_large(&name, "holds"));
        }
        Self::read(&name, Box::new(file))
    }

    pub fn read(name: &str, stream: Stream<'_>) -> Result<Self> {
        let mut text = String::new();
        let mut stream = text::decode(name, stream)?.take(FILE_BYTES);
        let read = stream.read_to_string(&mut text);
        if stream.limit() == 0 {
            return Err(too_large(name, "unpacks to"));
        }
        read.map_err(|error| text::read_error(name, &error))?;
        let name = name.to_owned();
        Ok(Self { name, text })
    }

    /// The file's name without its folder and extensions.
    pub fn stem(&self) -> String {
        let mut path = Path::new(&self.name);
        for wrapper in ["gz", "ac"] {
            if path
                .extension()
                .is_some_and(|e| e.eq_ignore_ascii_case(wrapper))
            {
                path = path.file_stem().map_or(path, Path::new);
            }
        }
        let stem = path.file_stem().map(|stem| stem.to_string_lossy());
        stem.map_or("network".to_owned(), String::from)
    }

    pub fn locate(&self, error: Error, span: &Span) -> Error {
        error.at(&self.name, &self.text, span.clone())
    }

    pub fn error(
        &self,
        code: &'static str,
        span: &Span,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Error {
        self.locate(Error::new(code, cause, remedy), span)
    }
}
