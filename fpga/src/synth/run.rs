//! The steps of one synthesis, tool by tool.

use std::fs;
use std::path::{Path, PathBuf};

use valpd_circuits::{Error, Fault, Result};
use valpd_hdlgen::device::Device;
use valpd_hdlgen::flow::{self, Flow, Routing, Settings};

use super::cells::Module;
use super::checks;
use super::crawl::{self, Watch};
use super::nextpnr::{self, Figures};
use super::options::{Placer, Progress};
use super::program::Program;

/// What the tools count, for people.
pub(super) const RESOURCES: [&str; 3] = ["LUTs", "block RAMs", "DSPs"];

/// The error for a design that uses more of a resource than is available.
pub(super) fn too_large(device: Device, resource: &str, used: usize, available: usize) -> Error {
    let cause = format!("the design needs {used} {resource}, and the {device} has {available}");
    let remedy = "build it with fewer --lanes, --pes or --interleave, fewer --targets, or a larger --device; \
                  --pack-only gives its size all the same";
    Error::of(Fault::DoesNotFit, cause, remedy)
}

/// Refuses a design as soon as nextpnr prints that it needs more of a cell than there are.
fn check_fit(line: &str, device: Device, routing: &Routing<'_>) -> Result<()> {
    let Some((cell, used, available)) = nextpnr::usage(line).filter(|usage| usage.1 > usage.2)
    else {
        return Ok(());
    };
    let position = routing.tools.cells.iter().position(|&name| name == cell);
    let resource = position.map_or(cell, |position| RESOURCES[position]);
    Err(too_large(device, resource, used, available))
}

/// What gave the placement that was kept.
pub(super) struct Placed {
    pub placer: Placer,
    pub seed: u32,
    /// As printed after packing. Gowin's report adds those that only pass a bit on to a flip-flop.
    pub luts: Option<usize>,
}

/// How a run of nextpnr ended, short of a failure.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Finished,
    PlacerStuck,
    RouteCrawled,
}

/// One folder's run through the tools.
pub(super) struct Run<'a> {
    pub folder: &'a Path,
    pub flow: Flow<'a>,
    pub settings: Settings<'a>,
    pub route: bool,
    pub edited_files: &'a [String],
    pub progress: &'a mut dyn FnMut(Progress),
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
    /// Which version's stamp comes before the text is no matter.
    fn script(&self, file: &str, text: &str) -> Result<String> {
        let stored = fs::read_to_string(self.folder.join(file));
        let is_edited = self.edited_files.iter().any(|edited| edited == file);
        if stored.is_ok_and(|stored| is_edited || stored.ends_with(text)) {
            return Ok(file.to_owned());
        }
        let copy = file.replace("synth/", "out/");
        self.write(&copy, text).map(|()| copy)
    }

    /// Gives the netlist, once it is checked.
    pub fn synthesise(&mut self, yosys: &Program) -> Result<Module> {
        self.write(flow::SETTINGS, "unfinished\n")?;
        (self.progress)(Progress::Synthesising);
        let script = self.script(self.flow.script_path(), &self.flow.script())?;
        let arguments = format!("-q {}", self.flow.synthesise(&script, self.settings));
        yosys.run(
            self.folder,
            &arguments,
            &self.see(flow::YOSYS_LOG),
            &mut |_| Ok(()),
        )?;
        let netlist = Module::read(&self.folder.join(flow::NETLIST), &self.flow.top())?;
        checks::check(self.folder, &self.flow, &netlist, self.route).map(|()| netlist)
    }

    /// The route's highest clock over all paths, and the log that has the slowest of them.
    pub fn clock(&self, routing: &Routing<'_>, figures: &Figures) -> Result<(f64, PathBuf)> {
        let by_nextpnr = (figures.mhz()?, self.folder.join(flow::NEXTPNR_LOG));
        let Some(program) = self.flow.retimer() else {
            return Ok(by_nextpnr);
        };
        let arguments = routing.retime(&self.script(flow::RETIMER, program)?, "0");
        let remedy = "use the versions that `valpd setup` installs";
        let mut mhz = None;
        Program::awk()?.run(self.folder, &arguments, remedy, &mut |line| {
            mhz = mhz.or(nextpnr::retimed_mhz(line));
            Ok(())
        })?;
        let cause = format!("{} gave no clock", flow::RETIMER);
        let mhz = mhz.ok_or_else(|| Error::of(Fault::ToolFailed, cause, remedy))?;
        // The two agree to the printed digits unless the slowest path passes a cell that nextpnr does not time.
        Ok(if mhz + 0.01 < by_nextpnr.0 {
            (mhz, self.folder.join(flow::TIMING_LOG))
        } else {
            by_nextpnr
        })
    }

    fn attempt(
        &mut self,
        routing: &Routing<'_>,
        nextpnr: &Program,
        with: &mut Placed,
        is_last_seed: bool,
    ) -> Result<Ending> {
        let settings = Settings {
            seed: &with.seed.to_string(),
            ..self.settings
        };
        let arguments = format!(
            "{} --placer {}",
            routing.place(settings, self.route),
            with.placer.name()
        );
        let (mut watch, mut ending) = (Watch::default(), Ending::Finished);
        let result = nextpnr.run(
            self.folder,
            &arguments,
            &self.see(flow::NEXTPNR_LOG),
            &mut |line| {
                if let Some(row) = nextpnr::row(line) {
                    (self.progress)(Progress::Routing(row.left));
                }
                let usage = nextpnr::usage(line).filter(|usage| usage.0 == routing.tools.cells[0]);
                with.luts = with.luts.or(usage.map(|usage| usage.1));
                if with.placer == Placer::Static && line.contains(flow::STUCK) {
                    ending = Ending::PlacerStuck;
                } else if !is_last_seed && watch.crawls(line) {
                    ending = Ending::RouteCrawled;
                }
                if ending != Ending::Finished {
                    // Only an error ends the tool.
                    return Err(Error::new(
                        "placer",
                        "the placement was given up",
                        "use another --seed or --placer",
                    ));
                }
                if self.route {
                    check_fit(line, self.flow.device, routing)
                } else {
                    Ok(())
                }
            },
        );
        match ending {
            Ending::Finished => result.map(|()| ending),
            Ending::PlacerStuck | Ending::RouteCrawled => Ok(ending),
        }
    }

    /// Places and routes, and starts over after a placer that is stuck or a route that crawls.
    pub fn place(
        &mut self,
        routing: &Routing<'_>,
        nextpnr: &Program,
        placer: Placer,
        seed: u32,
    ) -> Result<Placed> {
        let mut with = Placed {
            placer,
            seed,
            luts: None,
        };
        let mut seeds_left = crawl::FURTHER_SEEDS;
        loop {
            match self.attempt(routing, nextpnr, &mut with, seeds_left == 0)? {
                Ending::Finished => return Ok(with),
                Ending::PlacerStuck => {
                    with.placer = Placer::Heap;
                    (self.progress)(Progress::PlacingAgain);
                }
                Ending::RouteCrawled => {
                    seeds_left -= 1;
                    // With the first placer again, as a run that is given this seed would start.
                    (with.placer, with.seed) = (placer, crawl::next_seed(with.seed));
                    (self.progress)(Progress::TryingSeed(with.seed));
                }
            }
        }
    }

    pub fn write_bitstream(&mut self, routing: &Routing<'_>, packer: &Program) -> Result<()> {
        (self.progress)(Progress::Writing);
        let remedy = "use the versions that `valpd setup` installs";
        // Under another name until it is whole, in case the run is killed.
        let partial = format!("{}/packing", flow::OUT);
        packer.run(
            self.folder,
            &routing.pack(&partial),
            remedy,
            &mut |_| Ok(()),
        )?;
        let path = self.folder.join(routing.bitstream());
        fs::rename(self.folder.join(partial), &path)
            .map_err(|error| Error::io("write", &path, &error))
    }

    /// Tells `make` that the results can be built on. Until then they may not have passed the checks.
    pub fn finish(&self, seed: u32) -> Result<()> {
        let settings = Settings {
            seed: &seed.to_string(),
            ..self.settings
        };
        let path = self.folder.join(flow::SETTINGS);
        let stamp = || {
            let started = fs::metadata(&path)?.modified()?;
            fs::write(&path, settings.line() + "\n")?;
            fs::File::options()
                .write(true)
                .open(&path)?
                .set_modified(started)
        };
        stamp().map_err(|error| Error::io("write", &path, &error))
    }

    /// So that neither a user nor `make` takes a failed run's files for good ones.
    pub fn discard_results(&self, routing: &Routing<'_>) {
        for file in [routing.bitstream(), routing.routed()] {
            // They may not be there.
            let _ = fs::remove_file(self.folder.join(file));
        }
    }
}
