//! C files whose last line is a checksum of the rest, so that an edit can be told.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use valpd_circuits::files::PendingFile;
use valpd_circuits::files::seal::{Seal, State};
use valpd_circuits::{Error, Result};

fn check_replaceable(path: &Path) -> Result<()> {
    let text = match path.symlink_metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        Ok(found) if !found.is_file() => Ok(Vec::new()),
        _ => fs::read(path),
    };
    let text = text.map_err(|error| Error::io("read", path, &error))?;
    let why = match Seal::C.state(&text) {
        State::Intact => return Ok(()),
        State::Broken => "was edited since valpd wrote it",
        State::Missing => "was not written by `valpd emit-c`",
    };
    Err(Error::new(
        "in-the-way",
        format!("{} {why}, and the C needs its place", path.display()),
        "move or delete it, or choose another folder with -o or another name with --name",
    ))
}

/// Writes each file whole. It writes none if one would replace something of the user's.
pub fn write(folder: &Path, files: &[(PathBuf, &String)]) -> Result<()> {
    fs::create_dir_all(folder).map_err(|error| Error::io("write", folder, &error))?;
    let mut pending = Vec::new();
    for (path, text) in files {
        check_replaceable(path)?;
        pending.push((PendingFile::new(path, &[])?, text));
    }
    for (file, text) in pending {
        file.write(|out| write!(out, "{text}{}", Seal::C.line(text)))?;
    }
    Ok(())
}
