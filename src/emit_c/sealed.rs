//! C files whose last line is a checksum of the rest, so that an edit can be told.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use valpd_circuits::{Error, Result};
use valpd_testbenches::cache::key;

use crate::print::PendingFile;

const SEAL_START: &str = "/* Written by valpd emit-c, which replaces no edited file. Checksum: ";

fn seal(text: &String) -> String {
    format!("{SEAL_START}{} */\n", key([text]))
}

fn check_replaceable(path: &Path) -> Result<()> {
    let text = match path.symlink_metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        Ok(found) if !found.is_file() => Ok(Vec::new()),
        _ => fs::read(path),
    };
    let text = text.map_err(|error| Error::io("read", path, &error))?;
    // Version control adds carriage returns on some systems.
    let text = String::from_utf8_lossy(&text).replace('\r', "");
    let why = match text.rfind(SEAL_START).map(|start| text.split_at(start)) {
        Some((body, found)) if found == seal(&body.to_owned()) => return Ok(()),
        Some(_) => "was edited since valpd wrote it",
        None => "was not written by `valpd emit-c`",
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
        file.write(|out| write!(out, "{text}{}", seal(text)))?;
    }
    Ok(())
}
