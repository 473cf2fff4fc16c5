//! What takes a design through Yosys and nextpnr. `valpd synth` and the design folder's Makefile
//! both get their commands from here. It may change in any release.
//!
//! All paths are relative to the design folder, since a yowasp tool has a `/tmp` of its own. They
//! hold nothing but module names, so they need no quotes.
#![doc(hidden)]

mod harness;
mod makefile;
mod routing;

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use valpd_circuits::files::{Template, context};
use valpd_circuits::{Error, Result};

use crate::board::{Board, top};
pub use crate::cores::seam::Memory;
use crate::named::{Named, Port};
use crate::targets::floorplan::floorplan;
pub use crate::targets::record::{Backend, BlockRam, Parameters, Router, Tool, Toolchain, Vendor};
use crate::targets::{Device, Family};
use crate::{Design, Figures};
pub use routing::Routing;

/// The synthesiser, where no family's cells are needed.
pub const YOSYS: Tool = Tool::YOSYS;
/// The script by which `synth` and `make` choose among a tool's installations.
pub const CHOOSING: &str = include_str!("choose.sh");
const CHOOSER: &str = "synth/choose.sh";
/// The folder for all that the tools write.
pub const OUT: &str = "out";
/// Yosys's log.
pub const YOSYS_LOG: &str = "out/yosys.log";
/// nextpnr's log.
pub const NEXTPNR_LOG: &str = "out/nextpnr.log";
/// nextpnr's figures.
pub const REPORT: &str = "out/report.json";
/// The settings of the last run, by which `make` knows that they changed.
pub const SETTINGS: &str = "out/settings";
/// Yosys's result.
pub const NETLIST: &str = "out/netlist.json";
/// The slowest path of a route, where nextpnr alone does not find it.
pub const TIMING_LOG: &str = "out/timing.log";
/// A synthesis holds this file's lock while it runs.
pub const LOCK: &str = "out/.lock";
/// The program that writes [`TIMING_LOG`].
pub const RETIMER: &str = "synth/timing.awk";
const DELAYS: &str = "out/routed.sdf";
const WATCHDOG: &str = "synth/nextpnr.sh";
/// What nextpnr prints when its static placer has gone on for far longer than one that converges.
pub const STUCK: &str = "iter=3000 steplen";

/// A run's choices, as numbers or as the Makefile's variables.
#[derive(Clone, Copy, Debug)]
pub struct Settings<'a> {
    /// nextpnr's seed.
    pub seed: &'a str,
    /// The board's clock, which a design without a board ignores.
    pub mhz: &'a str,
    /// nextpnr's placer.
    pub placer: &'a str,
}

impl Settings<'_> {
    /// The line in [`SETTINGS`].
    pub fn line(&self) -> String {
        format!("{} {} {}", self.seed, self.mhz, self.placer)
    }
}

/// Fails while a synthesis reads the folder, whose results would be taken for a new design's.
///
/// # Errors
/// It is running.
pub fn require_idle(folder: &Path) -> Result<()> {
    match File::open(folder.join(LOCK)).map(|file| file.try_lock_shared()) {
        Ok(Err(TryLockError::WouldBlock)) => Err(busy(folder)),
        _ => Ok(()),
    }
}

/// The bitstreams in a design folder, of whatever design.
pub fn bitstreams(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder.join(OUT)).into_iter().flatten();
    let is_bitstream = |path: &PathBuf| {
        let tools = Family::ALL.iter().map(|family| &family.record().tools);
        let mut routers = tools.filter_map(Toolchain::router);
        routers.any(|router| path.extension() == Some(router.bitstream_extension.as_ref()))
    };
    let paths = entries.flatten().map(|entry| entry.path());
    paths.filter(is_bitstream).collect()
}

/// The error for a folder that is being synthesised.
pub fn busy(folder: &Path) -> Error {
    Error::new(
        "busy",
        format!("a synthesis is writing {}", folder.join(OUT).display()),
        "wait for it, or give each run its own copy of the design folder",
    )
}

/// Which of a design's top modules a flow takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ports {
    /// The core, under its board's top if it has one.
    Streams,
    Named,
    /// Those, with the update port.
    Updatable,
    /// `NAME_pipeline`, if the core has it.
    Pipeline,
    /// The AXI4-Lite wrapper, which is only verified.
    Registers,
}

/// The files and commands of one design. Spaces part a command's arguments.
#[derive(Clone, Copy, Debug)]
pub struct Flow<'a> {
    design: &'a Design,
    ports: Ports,
    /// The device that is routed: for the generic one, the largest ECP5.
    pub device: Device,
    /// Its tools.
    pub tools: &'static Toolchain,
}

impl<'a> Flow<'a> {
    /// The flow for the design's board, or else for the register harness round the module that its
    /// figures are of.
    pub fn new(design: &'a Design) -> Self {
        if design.board().is_some() || !design.capabilities().has_pipeline {
            return Self::of_streams(design);
        }
        Self::of_named_ports(design).unwrap_or_else(|_| Self::of_pipeline(design))
    }

    /// The flow for the module `NAME_pipeline`.
    pub fn of_pipeline(design: &'a Design) -> Self {
        Self {
            ports: Ports::Pipeline,
            ..Self::of_streams(design)
        }
    }

    /// The flow for the AXI4-Lite wrapper.
    pub fn of_registers(design: &'a Design) -> Self {
        Self {
            ports: Ports::Registers,
            ..Self::of_streams(design)
        }
    }

    /// The flow for the module with the stream ports.
    pub fn of_streams(design: &'a Design) -> Self {
        Self {
            design,
            ports: Ports::Streams,
            device: design.device().bounded(),
            tools: &design.device().family.record().tools,
        }
    }

    /// The flow of `synth --named`: for the named ports, with the update port if the design has it.
    ///
    /// # Errors
    /// The design has no named ports.
    pub fn of_all_named_ports(design: &'a Design) -> Result<Self> {
        let mut flow = Self::of_named_ports(design)?;
        if design.takes_updates() {
            flow.ports = Ports::Updatable;
        }
        Ok(flow)
    }

    /// The flow for the module with the named ports, in the register harness.
    ///
    /// # Errors
    /// The design has none.
    pub fn of_named_ports(design: &'a Design) -> Result<Self> {
        let refusal = |why| Error::new("no-named-ports", "the design has no named ports", why);
        design.named().map_err(refusal)?;
        Ok(Self {
            ports: Ports::Named,
            ..Self::of_streams(design)
        })
    }

    /// The named ports, if it takes those.
    pub fn named_ports(&self) -> Option<Named<'a>> {
        matches!(self.ports, Ports::Named | Ports::Updatable)
            .then(|| self.design.named().ok())
            .flatten()
    }

    /// The ports of its module, unless those are the streams.
    pub fn ports(&self) -> Option<Vec<Port>> {
        match self.ports {
            Ports::Streams | Ports::Registers => None,
            Ports::Named => Some(self.named_ports()?.ports()),
            Ports::Updatable => Some(self.named_ports()?.updatable_ports()),
            Ports::Pipeline => Some(self.design.pipeline_ports()?.0),
        }
    }

    /// The design's figures, with the cycles at those ports.
    pub fn figures(&self) -> Figures {
        if self.ports == Ports::Streams {
            return self.design.stream_figures();
        }
        let mut figures = self.design.figures().clone();
        if let Some(named) = self.named_ports() {
            figures.latency_cycles = named.latency_cycles();
            figures.cycles_per_query = named.cycles_per_query();
        }
        figures
    }

    /// Whether it is the flow of the folder's Makefile.
    pub fn is_usual(&self) -> bool {
        self.ports == Self::new(self.design).ports
    }

    /// The board whose top it takes.
    pub fn board(&self) -> Option<Board> {
        self.design.board().filter(|_| self.ports == Ports::Streams)
    }

    /// The module that the top holds.
    pub fn module(&self) -> String {
        let ending = match self.ports {
            Ports::Streams => "",
            Ports::Named => "_named",
            Ports::Updatable => "_updatable",
            Ports::Pipeline => "_pipeline",
            Ports::Registers => "_axil",
        };
        format!("{}{ending}", self.design.name())
    }

    /// Its Verilog files.
    pub fn module_files(&self) -> Vec<String> {
        let mut files = self.design.verilog_files();
        files.extend(self.named_ports().map(|_| format!("{}.v", self.module())));
        if self.ports == Ports::Registers {
            let parts = ["", "_port", "_registers"];
            files.extend(parts.map(|part| format!("axil/{}{part}.v", self.module())));
        }
        files
    }

    /// The path of Yosys's script.
    pub fn script_path(&self) -> &'static str {
        if self.is_usual() {
            "synth/synth.ys"
        } else {
            "synth/named.ys"
        }
    }

    /// Whether the static placer is the default.
    pub fn prefers_static(&self) -> bool {
        let figures = self.design.figures();
        let pes = match self.design.capabilities().has_knobs {
            true => figures.pes * figures.lanes,
            false => figures.estimate.dsps,
        };
        let least = self.tools.router().and_then(|tools| tools.static_from_pes);
        least.is_some_and(|least| pes >= least)
    }

    /// The top module: the board's, or else the harness's.
    pub fn top(&self) -> String {
        let suffix = self.board().map_or("timing", |_| "board");
        format!("{}_{suffix}", self.module())
    }

    /// The Verilog files of the top module, the core's included.
    pub fn verilog(&self) -> Vec<String> {
        let mut files = self.module_files();
        match self.board() {
            Some(_) => files.extend(top::verilog_paths(self.design.name())),
            None => files.extend(harness::paths(self.design.name(), &self.module())),
        }
        files
    }

    /// Every file that the tools read.
    pub fn sources(&self) -> Vec<String> {
        let mut files = [self.verilog(), self.design.image_files()].concat();
        files.push(self.script_path().to_owned());
        files.extend(self.pins_path());
        files
    }

    /// The path of the pin constraints, unless nextpnr chooses the pins.
    fn pins_path(&self) -> Option<String> {
        let of_harness = || Some(self.device.harness_pins?.0.to_owned());
        self.board().map(top::pins_path).or_else(of_harness)
    }

    /// The steps after Yosys, unless those are left to the vendor's tools.
    pub fn routing(&self) -> Option<Routing<'a>> {
        Some(Routing::new(*self, self.tools.router()?))
    }

    /// Every file that the tools write, the bitstream first.
    pub fn outputs(&self) -> Vec<String> {
        match self.routing() {
            Some(routing) => routing.outputs(),
            None => [NETLIST, YOSYS_LOG, SETTINGS].map(String::from).into(),
        }
    }

    /// The memories that hold the design's image.
    pub fn memories(&self) -> Vec<Memory> {
        let mut memories = self.design.core().memories();
        for memory in &mut memories {
            memory.file.insert_str(0, self.design.name().as_str());
        }
        memories
    }

    /// The program that completes nextpnr's timing, if the family needs one.
    pub fn retimer(&self) -> Option<&'static str> {
        self.tools.router()?.retimer
    }

    /// Yosys's arguments.
    pub fn synthesise(&self, script: &str, settings: Settings<'_>) -> String {
        let clock = self
            .board()
            .map(|_| format!("-D BOARD_MHZ={} ", settings.mhz));
        format!("{}-l {YOSYS_LOG} -s {script}", clock.unwrap_or_default())
    }

    /// The text of that script.
    pub fn script(&self) -> String {
        let (reads, synthesis) = (
            self.reads(&self.verilog()),
            self.tools.commands(&self.top()),
        );
        let synthesis = synthesis.join("\n");
        let mut further = self.tools.mending.to_owned();
        let sites = self.floorplan();
        if !sites.is_empty() {
            further += &format!("# The sites of the hard blocks on the {}.\n", self.device);
            further += &sites;
        }
        // Only the commands of the families that nextpnr routes take `-json`.
        let writing = match further.is_empty() && self.routing().is_some() {
            true => " -json".to_owned(),
            false => format!("\n{further}write_json"),
        };
        format!("# Run from the design folder.\n{reads}{synthesis}{writing} {NETLIST}\n")
    }

    /// Yosys's commands that fix the core's hard blocks, wherever in a design the core is.
    fn floorplan(&self) -> String {
        let blocks = self.design.core().placed_blocks().unwrap_or_default();
        let sites = floorplan(self.device, &blocks);
        let command = |(site, (_, cell)): (String, &(_, String))| {
            // Brackets have a meaning in a pattern.
            format!(
                "setattr -set BEL \"{site}\" c:*.{}\n",
                cell.replace(['[', ']'], "?")
            )
        };
        sites.into_iter().zip(&blocks.cells).map(command).collect()
    }

    /// The macro that makes the Verilog use the family's hard blocks, if it has one.
    pub fn hard_blocks_macro(&self) -> Option<String> {
        let name = self.design.name().as_str().to_ascii_uppercase();
        (self.design.core().has_hard_blocks()).then(|| name + "_HARD_BLOCKS")
    }

    /// With `-defer`, no module is first elaborated with its default sizes.
    fn reads(&self, files: &[String]) -> String {
        let define = self.hard_blocks_macro();
        let define = define.map(|name| format!("verilog_defines -D{name}\n"));
        let reads = files
            .iter()
            .map(|file| format!("read_verilog -defer {file}\n"));
        define.into_iter().chain(reads).collect()
    }

    /// The Verilog of the cells that [`Self::netlist_script`] leaves in place.
    pub fn block_models(&self) -> Option<String> {
        let (source, _) = self.tools.block_models?;
        Some(template(self.design).render_unprefixed(source, context! {}))
    }

    /// A Yosys script that maps that module alone, and writes it to `path` as one Verilog module in
    /// which each cell is replaced by Yosys's model of it, where there is one.
    pub fn netlist_script(&self, path: &str) -> String {
        let (tools, name) = (self.tools, self.module());
        let (reads, synthesis) = (self.reads(&self.module_files()), tools.commands(&name));
        let modelled = tools.block_models.iter().flat_map(|models| models.1);
        let without_models: String = modelled.map(|cell| format!("delete =*{cell}\n")).collect();
        format!(
            "{reads}{}\n\
             design -stash mapped; design -copy-from mapped {name}\n\
             read_verilog -defer {}\n\
             {without_models}\
             hierarchy -top {name}; proc; flatten -wb; memory_collect; setundef -undriven -zero -params\n\
             splitnets; opt_expr -keepdc; opt_clean -purge; rename -hide {name}\n\
             write_verilog -noattr {path}\n",
            synthesis.join("\n"),
            tools.cell_models
        )
    }
}

fn template(design: &Design) -> Template {
    Template::new(design.name().as_str(), context! {})
}

/// The paths and texts that this adds to a design folder.
pub(crate) fn files(design: &Design) -> Vec<(String, String)> {
    let flow = Flow::new(design);
    let mut files = match design.board() {
        Some(board) => top::files(design, board),
        None => harness::files(&flow),
    };
    files.push(("Makefile".to_owned(), makefile::text(&flow)));
    files.push((CHOOSER.to_owned(), CHOOSING.to_owned()));
    files.push((flow.script_path().to_owned(), flow.script()));
    if let Some(flow) = Flow::of_all_named_ports(design)
        .ok()
        .filter(|flow| !flow.is_usual())
    {
        files.extend(harness::files(&flow));
        files.push((flow.script_path().to_owned(), flow.script()));
    }
    if let Backend::Vendor(vendor) = &flow.tools.backend {
        let values = context! {
            module => flow.module(),
            verilog => flow.module_files(),
            part => flow.device.part,
            mhz => flow.tools.harness_mhz,
        };
        let template = Template::new(design.name().as_str(), values);
        for &(path, source) in vendor.files {
            let text = template.render_unprefixed(source, context! {});
            files.push((path.to_owned(), text));
        }
        return files;
    }
    let pins = flow.device.harness_pins.into_iter();
    files.extend(pins.map(|(path, text)| (path.to_owned(), text.to_owned())));
    files.extend((flow.retimer()).map(|program| (RETIMER.to_owned(), program.to_owned())));
    let values = context! { log => NEXTPNR_LOG, stuck => STUCK };
    let watchdog = template(design).render(include_str!("nextpnr.sh"), values);
    files.push((WATCHDOG.to_owned(), watchdog));
    files
}
