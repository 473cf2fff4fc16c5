//! Takes a design folder through Yosys, nextpnr and the bitstream packer.

mod block_ram;
mod cells;
mod memories;
mod netlist;
mod nextpnr;
mod report;
mod run;

use std::fmt::{self, Display};
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::Serialize;
use valpd_circuits::{Error, Result};
use valpd_hdlgen::Design;
use valpd_hdlgen::board::Board;
use valpd_hdlgen::flow::{self, Flow, Settings};

#[doc(hidden)]
pub use netlist::netlist;
use nextpnr::Figures;
pub use report::{BoardReport, Report};
use run::Program;

/// What [`Flow::tools`] counts, for people.
const RESOURCES: [&str; 3] = ["LUTs", "block RAMs", "DSPs"];

/// One of nextpnr's placers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Placer {
    /// nextpnr's own default.
    Heap,
    /// Far better for a full ECP5. If it does not converge, the heap placer takes over.
    Static,
}

impl Placer {
    fn name(self) -> &'static str {
        match self {
            Self::Heap => "heap",
            Self::Static => "static",
        }
    }
}

/// How a design is synthesised.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// nextpnr's seed.
    pub seed: u32,
    /// Stops after packing: resources alone, even of a design that does not fit.
    pub pack_only: bool,
    /// The board's clock, in place of [`Board::mhz`].
    pub mhz: Option<u32>,
    /// By default, the static one for a large ECP5 design.
    pub placer: Option<Placer>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 1,
            pack_only: false,
            mhz: None,
            placer: None,
        }
    }
}

/// What the tools are doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// Yosys maps the Verilog to cells.
    Synthesising,
    /// nextpnr packs and places the cells.
    Placing,
    /// The static placer did not converge, and the heap placer starts over.
    PlacingAgain,
    /// nextpnr has this many connections left to route.
    Routing(usize),
    /// The packer writes the bitstream.
    Writing,
}

impl Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Synthesising => f.write_str("synthesising"),
            Self::Placing => f.write_str("packing and placing"),
            Self::PlacingAgain => {
                f.write_str("placing with the heap placer, as the static one did not converge")
            }
            Self::Routing(left) => write!(f, "routing, {left} connections left"),
            Self::Writing => f.write_str("writing the bitstream"),
        }
    }
}

/// Takes the output folder for as long as the lock lives, and removes an earlier run's files.
fn claim(folder: &Path, flow: &Flow<'_>) -> Result<File> {
    let out = folder.join(flow::OUT);
    let lock = fs::create_dir_all(&out).and_then(|()| File::create(folder.join(flow::LOCK)));
    let lock = lock.map_err(|error| Error::io("write", &out, &error))?;
    // Where the file system has no locks, the run goes on without one.
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        return Err(flow::busy(folder));
    }
    for path in flow.outputs().iter().map(|file| folder.join(file)) {
        match fs::remove_file(&path) {
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(Error::io("remove", &path, &error));
            }
            _ => {}
        }
    }
    Ok(lock)
}

fn check_sources(folder: &Path, files: &[String]) -> Result<()> {
    let missing = files
        .iter()
        .map(|file| folder.join(file))
        .find(|path| !path.is_file());
    missing.map_or(Ok(()), |path| {
        Err(Error::new(
            "missing-file",
            format!("{} is missing", path.display()),
            "run `valpd build` again",
        ))
    })
}

/// Refuses a design as soon as nextpnr prints that it needs more of a cell than there are.
fn check_fit(line: &str, flow: &Flow<'_>) -> Result<()> {
    let Some((cell, used, available)) = nextpnr::usage(line).filter(|usage| usage.1 > usage.2)
    else {
        return Ok(());
    };
    let position = flow.tools.cells.iter().position(|&name| name == cell);
    let resource = position.map_or(cell, |position| RESOURCES[position]);
    let cause = format!(
        "the design needs {used} {resource}, and the {} has {available}",
        flow.device
    );
    let remedy = "build it with fewer --lanes, --pes or --interleave, fewer --targets, or a larger --device; \
                  --pack-only gives its size all the same";
    Err(Error::new("does-not-fit", cause, remedy))
}

/// The board and its clock, if the design has one.
fn board_clock(design: &Design, asked: Option<u32>) -> Result<Option<(Board, u32)>> {
    let Some(board) = design.board() else {
        let remedy = "leave out --mhz, since the report gives the highest clock anyway, or build with --board";
        return asked.map_or(Ok(None), |_| {
            Err(Error::new(
                "no-board",
                "only a board has a clock to set",
                remedy,
            ))
        });
    };
    let mhz = asked.unwrap_or(board.mhz());
    if board.clocks().any(|clock| clock == mhz) {
        return Ok(Some((board, mhz)));
    }
    let clocks: Vec<String> = board.clocks().map(|clock| clock.to_string()).collect();
    Err(Error::new(
        "clock",
        format!("the {board}'s PLL is not set up for {mhz} MHz"),
        format!("use one of {}", clocks.join(", ")),
    ))
}

fn check_clock(achieved: f64, (board, mhz): (Board, u32), log: &Path) -> Result<()> {
    if achieved >= f64::from(mhz) {
        return Ok(());
    }
    let slower = board
        .clocks()
        .filter(|&clock| f64::from(clock) <= achieved)
        .last();
    let remedy = format!(
        "try {}another --seed, or a design with fewer --pes or fraction bits; the critical path is in {}",
        slower
            .map(|clock| format!("--mhz {clock}, "))
            .unwrap_or_default(),
        log.display()
    );
    let cause = format!(
        "the design reaches {achieved:.2} MHz and misses its clock of {mhz} MHz, so there is no bitstream"
    );
    Err(Error::new("missed-clock", cause, remedy))
}

/// One folder's run through the tools.
struct Run<'a> {
    folder: &'a Path,
    flow: Flow<'a>,
    settings: Settings<'a>,
    route: bool,
    edited_files: &'a [String],
    progress: &'a mut dyn FnMut(Progress),
}

impl Run<'_> {
    fn see(&self, log: &str) -> String {
        format!("the whole log is {}", self.folder.join(log).display())
    }

    fn write(&self, file: &str, text: &str) -> Result<()> {
        let path = self.folder.join(file);
        fs::write(&path, text).map_err(|error| Error::io("write", &path, &error))
    }

    /// The path of the script to run: the user's edit of `file`, or else `text`. A folder of an
    /// earlier release lacks it or has one with known faults, so `text` then goes to `out`.
    fn script(&self, file: &str, text: &str) -> Result<String> {
        let stored = fs::read_to_string(self.folder.join(file));
        let is_edited = self.edited_files.iter().any(|edited| edited == file);
        if stored.is_ok_and(|stored| is_edited || stored == text) {
            return Ok(file.to_owned());
        }
        let copy = file.replace("synth/", "out/");
        self.write(&copy, text).map(|()| copy)
    }

    fn synthesise(&mut self, yosys: &Program) -> Result<()> {
        self.write(flow::SETTINGS, &(self.settings.line() + "\n"))?;
        (self.progress)(Progress::Synthesising);
        let script = self.script(flow::SCRIPT, &self.flow.script())?;
        let arguments = format!("-q {}", self.flow.synthesise(&script, self.settings));
        yosys.run(
            self.folder,
            &arguments,
            &self.see(flow::YOSYS_LOG),
            &mut |_| Ok(()),
        )?;
        memories::check(self.folder, &self.flow).inspect_err(|_| {
            // `make` would go on from it.
            let _ = fs::remove_file(self.folder.join(flow::SETTINGS));
        })
    }

    /// The route's highest clock over all paths, and the log that has the slowest of them.
    fn clock(&self, figures: &Figures) -> Result<(f64, PathBuf)> {
        let by_nextpnr = (figures.mhz()?, self.folder.join(flow::NEXTPNR_LOG));
        let Some(program) = self.flow.retimer() else {
            return Ok(by_nextpnr);
        };
        let arguments = self.flow.retime(&self.script(flow::RETIMER, program)?, "0");
        let remedy = "use the versions that scripts/setup installs";
        let mut mhz = None;
        Program::awk()?.run(self.folder, &arguments, remedy, &mut |line| {
            mhz = mhz.or(nextpnr::retimed_mhz(line));
            Ok(())
        })?;
        let cause = format!("{} gave no clock", flow::RETIMER);
        let mhz = mhz.ok_or_else(|| Error::new("tool-failed", cause, remedy))?;
        // The two agree to the printed digits unless the slowest path passes a DSP block.
        Ok(if mhz + 0.01 < by_nextpnr.0 {
            (mhz, self.folder.join(flow::TIMING_LOG))
        } else {
            by_nextpnr
        })
    }

    /// Gives the placer that did the work.
    fn place(&mut self, nextpnr: &Program, placer: Placer) -> Result<Placer> {
        let arguments = format!(
            "{} --placer {}",
            self.flow.place(self.settings, self.route),
            placer.name()
        );
        let mut stuck = false;
        let result = nextpnr.run(
            self.folder,
            &arguments,
            &self.see(flow::NEXTPNR_LOG),
            &mut |line| {
                if let Some(left) = nextpnr::arcs_left(line) {
                    (self.progress)(Progress::Routing(left));
                }
                stuck = placer == Placer::Static && line.contains(flow::STUCK);
                if stuck {
                    return Err(Error::new(
                        "placer",
                        "the static placer does not converge",
                        "use --placer heap",
                    ));
                }
                if self.route {
                    check_fit(line, &self.flow)
                } else {
                    Ok(())
                }
            },
        );
        if stuck {
            (self.progress)(Progress::PlacingAgain);
            return self.place(nextpnr, Placer::Heap);
        }
        result.map(|()| placer)
    }

    fn write_bitstream(&mut self, packer: &Program) -> Result<()> {
        (self.progress)(Progress::Writing);
        let remedy = "use the versions that scripts/setup installs";
        // Under another name until it is whole, in case the run is killed.
        let partial = format!("{}/packing", flow::OUT);
        packer.run(self.folder, &self.flow.pack(&partial), remedy, &mut |_| {
            Ok(())
        })?;
        let path = self.folder.join(self.flow.bitstream());
        fs::rename(self.folder.join(partial), &path)
            .map_err(|error| Error::io("write", &path, &error))
    }

    /// So that neither a user nor `make` takes a failed run's files for good ones.
    fn discard_results(&self) {
        for file in [self.flow.bitstream(), self.flow.routed()] {
            // They may not be there.
            let _ = fs::remove_file(self.folder.join(file));
        }
    }
}

/// Synthesises the Verilog that is in a design folder, and keeps logs and results in its `out`.
///
/// # Errors
/// The folder cannot be read, a tool is missing or fails, the netlist's memories do not hold
/// the design's image, the design does not fit, or it misses its board's clock.
/// No bitstream of an earlier run outlives the start of the tools.
pub fn synth(
    folder: &Path,
    options: &Options,
    mut progress: impl FnMut(Progress),
) -> Result<Report> {
    let design = Design::open(folder)?;
    let (flow, clock) = (Flow::new(&design), board_clock(&design, options.mhz)?);
    let sources = flow.sources();
    check_sources(folder, &sources)?;
    let mut edited_files = Design::open_edited(folder)?.1;
    edited_files.retain(|file| sources.contains(file) || file == flow::RETIMER);
    let route = !options.pack_only;
    let (yosys, nextpnr) = (
        Program::find(flow::YOSYS)?,
        Program::find(flow.tools.nextpnr)?,
    );
    let packer = route
        .then(|| Program::find(flow.tools.packer))
        .transpose()?;
    let placer = options.placer.unwrap_or(if flow.prefers_static() {
        Placer::Static
    } else {
        Placer::Heap
    });
    let (seed, mhz) = (
        options.seed.to_string(),
        clock.map(|clock| clock.1.to_string()).unwrap_or_default(),
    );
    let settings = Settings {
        seed: &seed,
        mhz: &mhz,
        placer: placer.name(),
    };
    let mut run = Run {
        folder,
        flow,
        settings,
        route,
        edited_files: &edited_files,
        progress: &mut progress,
    };

    let _lock = claim(folder, &flow)?;
    let mut all_steps = || {
        run.synthesise(&yosys)?;
        (run.progress)(Progress::Placing);
        let placed = run.place(&nextpnr, placer);
        let figures = Figures::read(&folder.join(flow::REPORT));
        // A missed clock fails nextpnr too, but its report tells more.
        let reached = match &figures {
            Ok(figures) if route => Some(run.clock(figures)),
            _ => None,
        };
        if let (Some(Ok((mhz, log))), Some(clock)) = (&reached, clock) {
            check_clock(*mhz, clock, log)?;
        }
        let (placer, figures) = (placed?, figures?);
        let [luts, brams, dsps] = flow.tools.cells.map(|cell| figures.used(cell));
        let mhz = reached.transpose()?.map(|reached| reached.0);
        packer
            .iter()
            .try_for_each(|packer| run.write_bitstream(packer))?;
        Ok(Report {
            device: flow.device,
            luts: luts?,
            brams: brams?,
            dsps: dsps?,
            mhz,
            queries_per_second: mhz.map(|mhz| design.figures().queries_per_second(mhz)),
            latency_us: mhz.map(|mhz| design.figures().latency_us(mhz)),
            bitstream: route.then(|| folder.join(flow.bitstream())),
            board: clock.map(|(board, mhz)| BoardReport::new(&design, board, mhz)),
            placer,
            seed: options.seed,
            logs: folder.join(flow::OUT),
            edited_files: edited_files.clone(),
        })
    };
    all_steps().inspect_err(|_| run.discard_results())
}
