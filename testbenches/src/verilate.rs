//! Builds Verilog and a C++ harness into a program, and keeps the result for next time.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use valpd_circuits::{Error, Result};

use valpd_fpga::cache::{Cache, key};
use valpd_fpga::tools;

/// Verilator's own library, which takes longer to compile than a small core.
const RUNTIME_OBJECTS: [&str; 2] = ["verilated.o", "verilated_threads.o"];
/// Verilator's header, as `harness/quick.mk` precompiles it.
const HEADER: &str = "quick.h.gch";
/// A core's Verilog is smaller than this, and its netlist mostly larger.
const SMALL_BYTES: usize = 500_000;
/// Larger sources are better compiled in parts and in parallel, even without optimisation.
const LARGE_BYTES: usize = 4_000_000;
/// Linkers that are faster than the usual one, the fastest first.
const LINKERS: [&str; 3] = ["mold", "lld", "gold"];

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

impl Sources {
    /// Writes them to `work`, and gives a command that has Verilator read them there.
    fn command(&self, verilator: &Path, work: &Path) -> Result<Command> {
        for (name, text) in &self.files {
            fs::write(work.join(name), text).map_err(|error| Error::io("write", work, &error))?;
        }
        let compiled = (self.files.iter().map(|file| &file.0))
            .filter(|name| [".v", ".c", ".cpp"].iter().any(|end| name.ends_with(end)));
        let mut command = Command::new(verilator);
        command
            .current_dir(work)
            .args([
                "--Mdir",
                ".",
                "-Wno-fatal",
                "-Wno-lint",
                "--unroll-count",
                "256",
            ])
            .args(["--top-module", &self.top])
            .args(&self.flags)
            .args(compiled);
        Ok(command)
    }
}

/// A built program, which lasts as long as this does.
pub struct Executable {
    /// Where it is.
    pub path: PathBuf,
    folder: TempDir,
}

impl Executable {
    /// A place for one, in a new folder.
    fn reserve() -> Result<Self> {
        let folder = tempfile::Builder::new().prefix("valpd-").tempdir();
        let folder = folder.map_err(|error| Error::io("write", &std::env::temp_dir(), &error))?;
        Ok(Self {
            path: folder.path().join("Vtop"),
            folder,
        })
    }

    /// Runs it in a design folder, on a file with this text, and gives what it prints.
    pub(crate) fn run_on(&self, design: &Path, text: &str) -> Result<String> {
        let path = self.path.with_extension("txt");
        fs::write(&path, text).map_err(|error| Error::io("write", &path, &error))?;
        let remedy = "mend the Verilog, or run `valpd build` again";
        tools::run(
            Command::new(&self.path).current_dir(design).arg(&path),
            remedy,
        )
    }
}

fn version(program: &Path) -> Result<String> {
    let remedy = format!("install {} again", program.display());
    tools::run(Command::new(program).arg("--version"), &remedy)
}

/// The command, and the program behind it. The first is a Perl script, whose start takes half as
/// long as translating a small core.
fn find_verilator() -> Result<[PathBuf; 2]> {
    let verilator = tools::find("verilator", "verilator")?;
    let binary = Some(verilator.with_file_name("verilator_bin")).filter(|path| path.is_file());
    Ok([verilator.clone(), binary.unwrap_or(verilator)])
}

pub(crate) fn verilator_version() -> Result<String> {
    let [verilator, binary] = find_verilator()?;
    version(&binary).or_else(|_| version(&verilator))
}

struct Builder<'a> {
    sources: &'a Sources,
    /// Verilator's.
    version: String,
    cache: Cache,
}

impl Builder<'_> {
    /// The key of a file that is the same for all Verilog.
    fn common_key(&self, name: &str) -> String {
        key([&self.version, &name.to_owned()]
            .into_iter()
            .chain(&self.sources.flags))
    }

    /// Writes the sources to `work`, and turns them into C++ there.
    fn translate(&self, verilator: &Path, work: &Path, flags: &[&str]) -> Result<()> {
        let mut command = self.sources.command(verilator, work)?;
        command
            .args(["--cc", "--exe", "--prefix", "Vtop", "-O3"])
            .args(["--x-assign", "unique", "--x-initial", "unique"])
            .args(flags);
        tools::run(&mut command, "mend the Verilog, or run `valpd build` again").map(drop)
    }

    /// Puts Verilator's library in `work`, and gives the objects that the cache lacks.
    fn fetch_runtime(&self, work: &Path) -> Vec<&'static str> {
        let fetch = |name| self.cache.fetch(&self.common_key(name), &work.join(name));
        RUNTIME_OBJECTS
            .into_iter()
            .filter(|name| !fetch(name))
            .collect()
    }

    /// Runs Verilator's makefile, and keeps the objects that were `missing`.
    fn make(&self, work: &Path, arguments: &[String], missing: &[&str]) -> Result<()> {
        let jobs = std::thread::available_parallelism().map_or(1, usize::from);
        let mut command = Command::new(tools::find("make", "make")?);
        command.current_dir(work).env_remove("MAKEFLAGS").args([
            "-s",
            "-f",
            "Vtop.mk",
            &format!("-j{jobs}"),
        ]);
        let remedy = "check that Verilator and the C++ compiler work together";
        tools::run(command.args(arguments), remedy)?;
        for name in missing {
            self.cache.store(&self.common_key(name), &work.join(name));
        }
        Ok(())
    }

    /// As Verilator itself would.
    fn build(&self, verilator: &Path, optimisation: &str) -> Result<Executable> {
        let executable = Executable::reserve()?;
        let work = executable.folder.path();
        self.translate(verilator, work, &[])?;
        let arguments = [format!("OPT_FAST={optimisation}")];
        self.make(work, &arguments, &self.fetch_runtime(work))?;
        Ok(executable)
    }

    /// As one unit, and with whichever tools are quickest.
    fn build_quickly(
        &self,
        verilator: &Path,
        flags: &[&str],
        optimisation: &str,
    ) -> Result<Executable> {
        let executable = Executable::reserve()?;
        let work = executable.folder.path();
        self.translate(verilator, work, flags)?;
        fs::write(work.join("quick.mk"), include_str!("../harness/quick.mk"))
            .map_err(|error| Error::io("write", work, &error))?;

        let mut arguments = ["-f", "quick.mk", "quick"].map(String::from).to_vec();
        arguments.push(format!("OPT_FAST={optimisation}"));
        let is_present = |program: &str| tools::find(program, program).is_ok();
        let linker = LINKERS
            .iter()
            .find(|name| is_present(&format!("ld.{name}")));
        arguments.extend(linker.map(|name| format!("LINKER=-fuse-ld={name}")));
        // Clang takes half the time of GCC.
        let compiler = if is_present("clang++") {
            "clang++"
        } else {
            "c++"
        };
        let compiler_version = version(compiler.as_ref())?;
        arguments.push(format!("QUICK_CXX={compiler}"));
        if compiler_version.contains("clang") {
            arguments.push("HEADER_FLAGS=-fpch-instantiate-templates".to_owned());
        }

        let missing = self.fetch_runtime(work);
        // Precompiling pays only with a cache that has been seen to work.
        if !missing.is_empty() {
            return self.make(work, &arguments, &missing).map(|()| executable);
        }
        arguments.push(format!("HEADER={HEADER}"));
        let header_key = self.common_key(&(compiler_version + optimisation));
        let header = work.join(HEADER);
        if !(self.cache.fetch(&header_key, &header) && self.make(work, &arguments, &[]).is_ok()) {
            // Clang refuses a kept header once the files behind it have changed.
            let _ = fs::remove_file(&header);
            self.make(work, &arguments, &[])?;
            self.cache.store(&header_key, &header);
        }
        Ok(executable)
    }
}

/// The elaborated design, in Verilator's XML.
pub(crate) fn elaborate(sources: &Sources) -> Result<String> {
    let place = Executable::reserve()?;
    let verilator = tools::find("verilator", "verilator")?;
    let mut command = sources.command(&verilator, place.folder.path())?;
    command.args(["--xml-only", "--xml-output", "design.xml"]);
    let remedy = "--upsets needs a Verilator that has --xml-only, such as 5.006";
    tools::run(&mut command, remedy)?;
    let path = place.folder.path().join("design.xml");
    fs::read_to_string(&path).map_err(|error| Error::io("read", &path, &error))
}

/// Builds the program, or takes it from the cache.
///
/// # Errors
/// A tool is missing, or the sources do not compile.
pub fn verilate(sources: &Sources) -> Result<Executable> {
    let [verilator, binary] = &find_verilator()?;
    let builder = Builder {
        sources,
        version: verilator_version()?,
        cache: Cache::new("verilated"),
    };
    let optimisation = std::env::var("VALPD_CXXFLAGS").unwrap_or_else(|_| "-O2".to_owned());
    let texts = sources.files.iter().flat_map(|(name, text)| [name, text]);
    let program_key = key([&builder.version, &optimisation, &sources.top]
        .into_iter()
        .chain(&sources.flags)
        .chain(texts.clone()));
    let kept = Executable::reserve()?;
    if builder.cache.fetch(&program_key, &kept.path) {
        return Ok(kept);
    }

    tools::find("make", "make")?;
    tools::find("c++", "g++")?;
    let quick_flags: Option<&[&str]> = match (&*optimisation, texts.map(String::len).sum()) {
        // Wide operations stay calls, which halves a core's C++. A netlist's can grow a hundredfold.
        ("-O0", ..=SMALL_BYTES) => Some(&["-fno-expand", "-fno-dfg"]),
        ("-O0", ..=LARGE_BYTES) | ("-O1", ..=SMALL_BYTES) => Some(&[]),
        _ => None,
    };
    // The quick way asks more of the tools. The usual way has the last word, and words the error.
    let executable =
        match quick_flags.map(|flags| builder.build_quickly(binary, flags, &optimisation)) {
            Some(Ok(executable)) => executable,
            _ => builder.build(verilator, &optimisation)?,
        };
    builder.cache.store(&program_key, &executable.path);
    Ok(executable)
}
