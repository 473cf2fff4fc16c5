//! Three-way verification: Verilator against the simulator in every cycle, and both against the
//! reference within the error bound.

mod cases;
mod cores;
mod judge;
mod lockstep;
mod named;
mod netlist;
mod outside;
mod pins;
mod pipeline;
mod programs;
mod report;
mod traffic;
mod update;
mod upsets;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use valpd_circuits::cases::CaseReader;
use valpd_circuits::engine::Batch;
use valpd_circuits::{Error, Fault, Result};
use valpd_hdlgen::{Design, Load, ProgramMemory};
use valpd_simulator::internals::{Codec, Query, Waveform};
use valpd_simulator::{Link, Packet, Reply, Simulator};

use crate::verilate::{Sources, verilator_version};
use crate::verilator::{Verilator, folder_sources};
use cases::{Cases, Combinations, FIXED_CASES, Sequence, batch_of};
use judge::{Judge, Observed};
use lockstep::{Lockstep, spram_loads};
pub use report::{Mismatch, Report};
pub use update::check_update;
pub use upsets::{MemoryUpsets, ModuleUpsets, Outcomes, Upsets};
use valpd_circuits::reference::Reference;
use valpd_hdlgen::flow::Flow;

/// Cycles in one exchange, roughly, which bounds the memory of its trace.
const CYCLES_AT_ONCE: f64 = 200_000.0;
/// The queries of one run of the Verilog at the other ports, likewise.
const AT_ONCE: usize = 1 << 15;

/// What a verification tries.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Random cases, beside those of fixed kinds.
    pub random: usize,
    /// Seeds the cases, the gaps and the stalls.
    pub seed: u64,
    /// A case file to run as well.
    pub cases: Option<PathBuf>,
    /// Where to write the simulator's waveform.
    pub vcd: Option<PathBuf>,
    /// A design folder whose program is loaded into the core first.
    pub program: Option<PathBuf>,
    /// Runs the netlist that Yosys makes of the Verilog, in its place.
    pub netlist: bool,
    /// Runs every combination of findings as well.
    pub exhaustive: bool,
    /// The bits to flip, one at a time, once all else has passed.
    pub upsets: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            random: 100,
            seed: 1,
            cases: None,
            vcd: None,
            program: None,
            netlist: false,
            exhaustive: false,
            upsets: 0,
        }
    }
}

/// What a verification has run so far.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Used {
    /// The top modules.
    pub modules: BTreeSet<String>,
    /// Their Verilog files.
    pub files: BTreeSet<String>,
    /// Each outside tool's version.
    pub tools: BTreeMap<String, String>,
}

/// What the checks of the ports try.
#[derive(Clone, Copy)]
struct Trials<'a> {
    folder: &'a Path,
    design: &'a Design,
    options: &'a Options,
    /// All evidence, if they are to run that.
    combinations: Option<&'a Combinations>,
    used: &'a RefCell<Used>,
}

impl Trials<'_> {
    /// The Verilog of some ports, or its netlist.
    fn sources(&self, flow: Flow<'_>) -> Result<Sources> {
        self.used.borrow_mut().modules.insert(flow.module());
        self.used.borrow_mut().files.extend(flow.module_files());
        if !self.options.netlist {
            return folder_sources(self.folder, &flow);
        }
        let sources = netlist::netlist(self.folder, self.design, &flow)?;
        self.note_tool("Yosys", netlist::yosys_version(&sources));
        Ok(sources)
    }

    fn note_tool(&self, tool: &str, version: &str) {
        let tools = &mut self.used.borrow_mut().tools;
        tools.insert(tool.to_owned(), version.trim().to_owned());
    }

    /// Who needs no wrapper may have deleted it.
    fn has_wrapper(&self) -> bool {
        let files = Flow::of_registers(self.design).module_files();
        files.iter().all(|file| self.folder.join(file).exists())
    }

    /// In parts of at most `size`; none unless they are to be run.
    fn combinations(&self, size: usize) -> impl Iterator<Item = Vec<Query>> {
        let all = self.combinations.into_iter();
        all.flat_map(move |all| all.parts(size))
    }
}

/// Gives the reference that it compiled.
fn run(
    lockstep: &mut Lockstep<'_>,
    trials: Trials<'_>,
    file: Option<&mut CaseReader>,
) -> Result<Reference> {
    let (design, options) = (lockstep.design, trials.options);
    let interface = design.interface();
    let batch_cases = interface.lanes * interface.interleave;
    let at_once =
        ((CYCLES_AT_ONCE / design.stream_figures().cycles_per_query) as usize).max(batch_cases);
    let mut cases = Cases::new(design, options.seed);
    let mut judge = Judge::new(lockstep, design)?;
    if options.program.is_some() {
        judge.host.link().load(&design.start_loads())?;
    }
    if interface.program_memory == ProgramMemory::Spram {
        let lockstep = judge.host.link();
        lockstep.in_cases = false;
        lockstep.load_sprams()?;
        lockstep.in_cases = true;
    }
    // A query alone, then the other fixed kinds; bad traffic must leave no trace in what follows.
    judge.judge(&cases.batch(1))?;
    judge.judge(&cases.batch(FIXED_CASES - 1))?;
    let lockstep = judge.host.link();
    lockstep.in_cases = false;
    lockstep.try_lacking(Cases::new(design, options.seed).batch(1).case(0))?;
    lockstep.misbehave()?;
    if interface.fetches() {
        lockstep.try_bad_beats()?;
    }
    lockstep.stream(&Cases::new(design, options.seed).batch(FIXED_CASES))?;
    if let Some(core) = design.programmed().filter(|_| interface.loadable) {
        lockstep.try_other_programs(core)?;
    }
    lockstep.in_cases = true;

    for done in (0..options.random).step_by(at_once) {
        judge.judge(&cases.batch(at_once.min(options.random - done)))?;
    }
    if let Some(file) = file {
        let (mut batch, mut rows) = (Batch::new(design.network()), Vec::new());
        let mut sequence = Sequence::of(design)?;
        while file
            .read_batch(at_once, &mut batch, &mut rows)
            .map(|()| !batch.is_empty())?
        {
            if let Some(sequence) = &mut sequence {
                batch = sequence.with_beliefs(&batch)?;
            }
            judge.judge(&batch)?;
        }
    }
    for queries in trials.combinations(at_once) {
        judge.judge(&batch_of(design, &queries))?;
        let report = &mut judge.host.link().report;
        report.count_combinations("stream_ports", queries.len());
    }
    if design.features().sums_gradients() {
        judge.judge_sums(&cases.batch(2 * batch_cases + interface.lanes.div_ceil(2)))?;
    }
    if design.features().is_writable() {
        judge.set_parameters(&cases.parameters())?;
        judge.judge(&cases.batch(FIXED_CASES))?;
        // Last, since it leaves parameters that the reference does not have.
        let lockstep = judge.host.link();
        lockstep.in_cases = false;
        lockstep.try_wild_parameters()?;
    }
    judge.into_reference()
}

/// Runs the Verilog and the image that are in a design folder. Mismatches are in the report,
/// and [`Report::verdict`] makes an error of them.
///
/// # Errors
/// The folder or the case file cannot be read, a tool is missing, the Verilog does not compile, or
/// the combinations of findings are too many.
pub fn verify(folder: &Path, options: &Options) -> Result<Report> {
    verify_noting(folder, options).0
}

/// The same, with what it ran even if it ends with an error.
#[doc(hidden)]
pub fn verify_noting(folder: &Path, options: &Options) -> (Result<Report>, Used) {
    let used = RefCell::default();
    (check_all(folder, options, &used), used.into_inner())
}

fn check_all(folder: &Path, options: &Options, used: &RefCell<Used>) -> Result<Report> {
    let (core, edited_files) = Design::open_edited(folder)?;
    upsets::admit(&core, options)?;
    let program = options
        .program
        .as_deref()
        .map(|path| core.open_program(path));
    let program = program.transpose()?;
    let design = program.as_ref().unwrap_or(&core);
    let mut file = options
        .cases
        .as_ref()
        .map(|path| CaseReader::open(path, design.network()))
        .transpose()?;

    let combinations = options
        .exhaustive
        .then(|| Combinations::new(design))
        .transpose()?;
    let trials = Trials {
        folder,
        design: &core,
        options,
        combinations: combinations.as_ref(),
        used,
    };
    let sources = trials.sources(Flow::of_streams(&core))?;
    let version = verilator_version()?;
    trials.note_tool("Verilator", version.trim_start_matches("Verilator"));
    let verilator = Verilator::with_sources(folder, &core, sources)?;
    trials.note_tool("C++ compiler", &verilator.compiler(folder)?);
    let simulator = Simulator::new(&core);
    let mut lockstep = Lockstep {
        design,
        verilator,
        waveform: options
            .vcd
            .as_ref()
            .map(|path| Waveform::create(path, &core, &simulator))
            .transpose()?,
        simulator,
        rng: fastrand::Rng::with_seed(options.seed),
        report: Report::default(),
        in_cases: true,
        beat_cycles: Vec::new(),
        start_cycles: Vec::new(),
        last_beat_cycle: 0,
    };
    let outcome = run(&mut lockstep, trials, file.as_mut());
    let Lockstep {
        mut report,
        waveform,
        simulator,
        ..
    } = lockstep;
    waveform.map(Waveform::finish).transpose()?;
    report.cycles = simulator.cycles();
    match outcome {
        Ok(mut reference) if report.mismatches == 0 => {
            pipeline::check(trials, &mut reference, &mut report)?;
            // The named ports have the core's own tables, whatever an update has loaded.
            if report.mismatches == 0 && program.is_none() {
                named::check(trials, reference, &mut report)?;
            }
            report.combinations = combinations.as_ref().map(|all| all.count);
        }
        Err(error) if error.is(Fault::WrongAnswer) => report.record(|| Mismatch {
            case: None,
            cycle: Some(simulator.cycles()),
            output: "m_axis_tlast".to_owned(),
            detail: error.to_string(),
        }),
        Err(error) if !error.is(Fault::Diverged) => return Err(error),
        _ => {}
    }
    // The cases may all miss a changed word, and only the image that was written has been proved.
    for file in core
        .image_files()
        .into_iter()
        .filter(|file| edited_files.contains(file))
    {
        let detail = "it is not what `valpd build` wrote".to_owned();
        report.record(|| Mismatch {
            case: None,
            cycle: None,
            output: file,
            detail,
        });
    }
    report.require_a_comparison();
    if options.upsets > 0 && report.mismatches == 0 {
        upsets::check(trials, program.as_ref(), &mut report)?;
    }
    Ok(Report {
        edited_files,
        ..report
    })
}

struct Alone(Simulator, Report);

impl Link for Alone {
    fn load(&mut self, loads: &[Load]) -> Result<()> {
        self.0.load(loads)
    }

    fn exchange(&mut self, packets: &[Packet]) -> Result<Vec<Reply>> {
        self.0.exchange(packets)
    }
}

impl Observed for Alone {
    fn report(&mut self) -> &mut Report {
        &mut self.1
    }

    fn beat_cycle(&self, _packet: usize, _beat: usize) -> Option<usize> {
        None
    }
}

/// Checks a design's answers and cycles on the simulator, with a few cases and no outside tool.
///
/// # Errors
/// There is a mismatch.
pub fn check_on_simulator(design: &Design) -> Result<Report> {
    let fault = |what: String| {
        let remedy = "this is a fault in valpd; please report it, and try another --pes meanwhile";
        Error::new(
            "self-check",
            format!("the design fails on the simulator: {what}"),
            remedy,
        )
    };
    let mut simulator = Simulator::new(design);
    simulator.load(&spram_loads(design))?;
    let timing = simulator.measure(&Codec::new(design).packet(&[], false))?;
    if let Some(mismatch) = report::wrong_figures(timing, &design.stream_figures()).next() {
        return Err(fault(format!("{}: {}", mismatch.output, mismatch.detail)));
    }
    simulator.slow_down_memory(1);
    let mut judge = Judge::new(Alone(simulator, Report::default()), design)?;
    judge.judge(&Cases::new(design, 1).batch(2 * FIXED_CASES))?;
    let Alone(_, report) = judge.host.into_link();
    report
        .first_mismatches
        .first()
        .map(|mismatch| fault(mismatch.to_string()))
        .map_or(Ok(report), Err)
}
