//! Builds the emitted C with the system's compiler, and keeps the program for next time.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use valpd_circuits::c::Emitted;
use valpd_circuits::{Error, Result};
use valpd_fpga::cache::{Cache, key};
use valpd_fpga::tools;

/// The prefix that `host.c` expects.
pub const NAME: &str = "circuit";
const FLAGS: [&str; 4] = [
    "-std=c99",
    "-O2",
    "-DCIRCUIT_NO_SINGLE",
    "-DCIRCUIT_NO_NAMES",
];
const NATIVE: &str = "-march=native";
const REMEDY: &str = "set CC to a C99 compiler such as gcc or clang, or use --engine reference";

pub struct Compiler {
    path: PathBuf,
    flags: Vec<String>,
    /// Its version, and the macros that it predefines, which name the processor's instructions.
    identity: String,
}

impl Compiler {
    /// `$CC`, which may hold flags, or else `cc`.
    pub fn find() -> Result<Self> {
        let setting = std::env::var_os("CC").unwrap_or_default();
        let setting = setting.to_string_lossy();
        let is_one_word = Path::new(&*setting).is_file();
        let mut words = setting
            .split(|c: char| c.is_whitespace() && !is_one_word)
            .filter(|word| !word.is_empty());
        let program = words.next().unwrap_or("cc");
        let path = tools::find(program, "gcc").map_err(|_| {
            Error::new(
                "missing-tool",
                format!(
                    "--engine c needs a C compiler, and {program} is not installed, or not on PATH"
                ),
                format!("install one (`sudo apt-get install gcc` on Debian or Ubuntu), {REMEDY}"),
            )
        })?;
        let mut compiler = Self {
            path,
            flags: words.chain(FLAGS).map(String::from).collect(),
            identity: String::new(),
        };
        let ask = |flags: &[&str]| tools::run(compiler.command().args(flags), REMEDY);
        let version = ask(&["--version"])?;
        // A compiler that cannot tell what the processor has builds for any processor.
        let macros = ask(&[NATIVE, "-dM", "-E", "-x", "c", "/dev/null"]).ok();
        compiler
            .flags
            .extend(macros.as_ref().map(|_| NATIVE.to_owned()));
        compiler.identity = version + &macros.unwrap_or_default();
        Ok(compiler)
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.path);
        command.args(&self.flags);
        command
    }

    /// Puts the program into `folder`, and gives its path.
    pub fn build(&self, emitted: &Emitted, folder: &Path) -> Result<PathBuf> {
        let host = include_str!("host.c").to_owned();
        let files = [
            (folder.join(format!("{NAME}.h")), &emitted.header),
            (folder.join(format!("{NAME}.c")), &emitted.source),
            (folder.join("host.c"), &host),
        ];
        let texts = files.iter().map(|file| file.1);
        let key = key([&self.identity].into_iter().chain(&self.flags).chain(texts));
        let (cache, program) = (Cache::new("c"), folder.join(NAME));
        if cache.fetch(&key, &program) {
            return Ok(program);
        }
        for (path, text) in &files {
            fs::write(path, text).map_err(|error| Error::io("write", path, &error))?;
        }
        let mut command = self.command();
        command.args(files[1..].iter().map(|file| &file.0));
        tools::run(command.arg("-o").arg(&program), REMEDY)?;
        cache.store(&key, &program);
        Ok(program)
    }
}
