//! Takes a design folder through Yosys, nextpnr and the bitstream packer.

mod cells;
mod checks;
mod crawl;
mod memories;
mod nextpnr;
mod options;
mod program;
mod report;
mod run;

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::Path;

use valpd_circuits::{Error, Result};
use valpd_hdlgen::board::Board;
use valpd_hdlgen::flow::{self, Backend, Flow, Routing, Settings, Vendor};
use valpd_hdlgen::internals::Opened;

#[doc(hidden)]
pub use checks::netlist_fault;
use nextpnr::Figures;
pub use options::{Options, Placer, Progress};
#[doc(hidden)]
pub use program::Program;
pub use report::{BoardReport, Report};
use run::Run;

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

/// The board and its clock, if the design has one.
fn board_clock(board: Option<Board>, asked: Option<u32>) -> Result<Option<(Board, u32)>> {
    let Some(board) = board else {
        let remedy =
            "leave out --mhz, since a route finds the highest clock anyway, or build with --board";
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
    let opened = Opened::read(folder)?.with_sound_image()?;
    synth_opened(&opened, options, &mut progress)
}

/// The same for a folder that has been read.
///
/// # Errors
/// As [`synth`].
#[doc(hidden)]
pub fn synth_opened(
    opened: &Opened,
    options: &Options,
    progress: &mut dyn FnMut(Progress),
) -> Result<Report> {
    let (folder, design) = (opened.folder.as_path(), &opened.design);
    let flow = if options.named {
        Flow::of_all_named_ports(design)?
    } else {
        Flow::new(design)
    };
    let clock = board_clock(flow.board(), options.mhz)?;
    let sources = flow.sources();
    check_sources(folder, &sources)?;
    let mut edited_files = opened.edited.clone();
    edited_files.retain(|file| sources.contains(file) || file == flow::RETIMER);
    let route = !options.pack_only;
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
        progress,
    };
    let blank = Report {
        device: flow.device,
        luts: 0,
        brams: 0,
        dsps: 0,
        mhz: None,
        queries_per_second: None,
        latency_us: None,
        bitstream: None,
        board: clock.map(|(board, mhz)| BoardReport::new(design, board, mhz)),
        placer,
        seed: options.seed,
        logs: folder.join(flow::OUT),
        edited_files: edited_files.clone(),
        caveats: Vec::new(),
    };
    match flow.tools.backend {
        Backend::Open(tools) => to_bitstream(&mut run, &Routing::new(flow, tools), blank),
        Backend::Vendor(vendor) => to_netlist(&mut run, vendor, blank),
    }
}

/// Fills in the report from Yosys's cells alone.
fn to_netlist(run: &mut Run<'_>, vendor: &Vendor, blank: Report) -> Result<Report> {
    let yosys = &Program::find(run.flow.tools.yosys)?;
    let _lock = claim(run.folder, &run.flow)?;
    let netlist = run.synthesise(yosys)?;
    let [luts, brams, dsps] = vendor.cells.map(|kinds| netlist.amount(kinds));
    Ok(Report {
        luts,
        brams,
        dsps,
        ..blank
    })
}

/// Fills in the report from nextpnr's, starting with the placer and the seed that it names.
fn to_bitstream(run: &mut Run<'_>, routing: &Routing<'_>, blank: Report) -> Result<Report> {
    let (folder, flow, route) = (run.folder, run.flow, run.route);
    if blank.placer == Placer::Static && !routing.tools.has_static_placer {
        let cause = format!("nextpnr has no static placer for the {}", flow.device);
        return Err(Error::new("placer", cause, "use --placer heap"));
    }
    let (yosys, nextpnr) = (
        Program::find(flow.tools.yosys),
        Program::find(routing.tools.nextpnr),
    );
    // The command that installs a family's own router installs Yosys too, so it is the one to name.
    let (yosys, nextpnr) = match (yosys, nextpnr) {
        (_, Err(error)) if routing.tools.nextpnr.family.is_some() => return Err(error),
        (yosys, nextpnr) => (&yosys?, nextpnr?),
    };
    let packer = route
        .then(|| Program::find(routing.tools.packer))
        .transpose()?;
    let _lock = claim(folder, &flow)?;
    let all_steps = || {
        run.synthesise(yosys)?;
        (run.progress)(Progress::Placing);
        let placed = run.place(routing, &nextpnr, blank.placer, blank.seed);
        let figures = Figures::read(&folder.join(flow::REPORT));
        // A missed clock fails nextpnr too, but its report tells more.
        let reached = match &figures {
            Ok(figures) if route => Some(run.clock(routing, figures)),
            _ => None,
        };
        if let (Some(Ok((mhz, log))), Some(board)) = (&reached, &blank.board) {
            check_clock(*mhz, (board.name, board.mhz), log)?;
        }
        let (placed, figures) = (placed?, figures?);
        let [luts, brams, dsps] = routing.tools.cells.map(|cell| figures.used(cell));
        let mhz = reached.transpose()?.map(|reached| reached.0);
        packer
            .iter()
            .try_for_each(|packer| run.write_bitstream(routing, packer))?;
        // The Makefile knows one module, and must not build on another's results.
        if flow.is_usual() {
            run.finish(placed.seed)?;
        }
        let (timing, caveats) = (flow.figures(), routing.tools.caveats.iter());
        Ok(Report {
            luts: placed.luts.map_or(luts, Ok)?,
            brams: brams?,
            dsps: dsps?,
            mhz,
            queries_per_second: mhz.map(|mhz| timing.queries_per_second(mhz)),
            latency_us: mhz.map(|mhz| timing.latency_us(mhz)),
            bitstream: route.then(|| folder.join(routing.bitstream())),
            placer: placed.placer,
            seed: placed.seed,
            caveats: caveats.filter(|_| route).map(|&text| text.into()).collect(),
            ..blank
        })
    };
    all_steps().inspect_err(|_| run.discard_results(routing))
}
