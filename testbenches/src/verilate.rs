//! Builds Verilog and a C++ harness into a program, and keeps the result for next time.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;
use valpd_circuits::{Error, Result};

use valpd_fpga::cache::{Cache, key};
use valpd_fpga::tools;

/// Verilator's own library, which takes longer to compile than a small core.
const RUNTIME_OBJECTS: [&str; 2] = ["verilated.o", "verilated_threads.o"];

/// All that one program is built from. The Verilated class is `Vtop`.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    /// The top module.
    pub top: String,
    /// Plain file names and their texts. Those that end in `.v`, `.c` or `.cpp` are compiled.
    pub files: Vec<(String, String)>,
    /// Further arguments for Verilator.
    pub flags: Vec<String>,
}

/// A built program, which lasts as long as this does.
pub struct Executable {
    /// Where it is.
    pub path: PathBuf,
    _folder: TempDir,
}

/// Builds the program, or takes it from the cache.
///
/// # Errors
/// A tool is missing, or the sources do not compile.
pub fn verilate(sources: &Sources) -> Result<Executable> {
    let verilator = tools::find("verilator", "verilator")?;
    let version = tools::run(
        Command::new(&verilator).arg("--version"),
        "install Verilator again",
    )?;
    let optimisation = std::env::var("VALPD_CXXFLAGS").unwrap_or_else(|_| "-O2".to_owned());
    let texts = sources.files.iter().flat_map(|(name, text)| [name, text]);
    let program_key = key([&version, &optimisation, &sources.top]
        .into_iter()
        .chain(&sources.flags)
        .chain(texts));
    let folder = tempfile::Builder::new().prefix("valpd-").tempdir();
    let folder = folder.map_err(|error| Error::io("write", &std::env::temp_dir(), &error))?;
    let (work, path) = (folder.path(), folder.path().join("Vtop"));
    let cache = Cache::new("verilated");
    if cache.fetch(&program_key, &path) {
        return Ok(Executable {
            path,
            _folder: folder,
        });
    }

    let make = tools::find("make", "make")?;
    tools::find("c++", "g++")?;
    for (name, text) in &sources.files {
        fs::write(work.join(name), text).map_err(|error| Error::io("write", work, &error))?;
    }
    let compiled = sources
        .files
        .iter()
        .map(|file| &file.0)
        .filter(|name| [".v", ".c", ".cpp"].iter().any(|end| name.ends_with(end)));
    let mut command = Command::new(verilator);
    command.current_dir(work).args([
        "--cc",
        "--exe",
        "--Mdir",
        ".",
        "--prefix",
        "Vtop",
        "-O3",
        "-Wno-fatal",
        "-Wno-lint",
    ]);
    command.args([
        "--x-assign",
        "unique",
        "--x-initial",
        "unique",
        "--unroll-count",
        "256",
        "--top-module",
        &sources.top,
    ]);
    tools::run(
        command.args(&sources.flags).args(compiled),
        "mend the Verilog, or run `valpd build` again",
    )?;

    let runtime_key = |object: &str| {
        key([&version, &object.to_owned()]
            .into_iter()
            .chain(&sources.flags))
    };
    let missing: Vec<_> = RUNTIME_OBJECTS
        .iter()
        .filter(|object| !cache.fetch(&runtime_key(object), &work.join(object)))
        .collect();
    let jobs = std::thread::available_parallelism().map_or(1, usize::from);
    let mut command = Command::new(make);
    command
        .current_dir(work)
        .env_remove("MAKEFLAGS")
        .args(["-s", "-f", "Vtop.mk"])
        .arg(format!("OPT_FAST={optimisation}"));
    tools::run(
        command.arg(format!("-j{jobs}")),
        "check that Verilator and the C++ compiler work together",
    )?;
    missing
        .into_iter()
        .for_each(|object| cache.store(&runtime_key(object), &work.join(object)));
    cache.store(&program_key, &path);
    Ok(Executable {
        path,
        _folder: folder,
    })
}
