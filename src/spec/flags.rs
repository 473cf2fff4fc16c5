//! Every flag that decides a circuit or a core.
//!
//! A row gives the commands their flag and its help, and Python its parser. It also puts the flag
//! into a design's `spec`, and into a sweep's commands and ids.

use std::sync::LazyLock;

use clap::value_parser;
use valpd_circuits::engine::Outputs;
use valpd_circuits::formats::Writer;
use valpd_hdlgen::board::Board;
use valpd_hdlgen::plan::{Goal, Precision};
use valpd_hdlgen::{
    Architecture, Arithmetic, MAX_CHANNELS, MAX_INTERLEAVE, MAX_LANES, MAX_PES, ProgramMemory,
};

use super::flag::{Flag, flag};
use super::values::{
    choice, choices, count_up_to, device_parser, displayed, exponential, one_of, paths, positive,
    with_remedy,
};
use crate::Gates;

/// How a network file is read.
pub const READ: u8 = 1;
/// How the elimination order is found.
pub const SEARCH: u8 = 1 << 1;
/// What the circuit takes and gives.
pub const CIRCUIT: u8 = 1 << 2;
/// What a core or C does beyond the two passes.
pub const BEYOND: u8 = 1 << 3;
/// What the named ports decide, which only `build` takes.
pub const PORTS: u8 = 1 << 4;
/// What the core is made of.
pub const MACHINE: u8 = 1 << 5;
/// The machine flags that `fit` takes too.
pub const FIT: u8 = 1 << 6;
/// What turns raw words into findings, which `build` and `emit-c` take.
pub const RAW: u8 = 1 << 7;
/// All that decides the circuit.
pub const SOURCE: u8 = READ | SEARCH | CIRCUIT | BEYOND;
/// All that `build` takes.
pub const EVERY: u8 = SOURCE | RAW | PORTS | MACHINE;

/// In the order of `--help`.
pub static FLAGS: LazyLock<Vec<Flag>> = LazyLock::new(|| {
    let parts = [reading(), circuit(), machine()];
    parts.into_iter().flatten().collect()
});

fn reading() -> Vec<Flag> {
    let writers = choices([
        (
            Writer::Standard,
            choice("standard", "The format's own order"),
        ),
        (
            Writer::Agrum,
            choice("agrum", "aGrUM or pyAgrum").alias("pyagrum"),
        ),
        (Writer::Pgmpy, choice("pgmpy", "pgmpy")),
    ]);
    let forms = choices([
        (
            Gates::Links,
            choice("links", "What each parent alone does, and the leak"),
        ),
        (
            Gates::Tables,
            choice("tables", "The entries of its full table"),
        ),
    ]);
    vec![
        flag(READ, "rescale-rows", "Scale each table row to sum to 1, however far off it is")
            .switch(|asked| &mut asked.circuit.rescale_rows),
        flag(READ, "written-by TOOL", "In whose order the tables of an XDSL or UAI file are [default: as the file shows]")
            .optional(writers, |asked| &mut asked.circuit.written_by),
        flag(READ, "gates FORM", "What the parameters of a noisy-MAX gate are [default: links, but tables of up to 1,024 entries and those that take less work]")
            .optional(forms, |asked| &mut asked.circuit.gates),
        flag(READ, "slices N", "Unroll a dynamic network to so many slices [default: the file's number; but a core or C is then a filter]")
            .optional(displayed(count_up_to(u32::MAX as usize)), |asked| &mut asked.circuit.slices),
        flag(READ, "previous X=Y", "Make a plain network dynamic: Y is X one step earlier, and its table is the start; repeat it for more")
            .texts(|asked| &mut asked.circuit.previous),
        flag(READ, "do X=x", "Set X, in place of seeing it: its table is cut from its parents; repeat it for more")
            .texts(|asked| &mut asked.circuit.interventions),
        flag(READ, "literal-weights FILE", "Weights for the literals of a PSDD, SDD or NNF, as lines of `c p weight LITERAL WEIGHT 0`")
            .optional(paths(), |asked| &mut asked.circuit.literal_weights),
    ]
}

fn circuit() -> Vec<Flag> {
    let outputs = choices([
        (Outputs::Val, choice("val", "Pr(e) alone")),
        (
            Outputs::Indicators,
            choice(
                "indicators",
                "With pd of the indicators, which give the posteriors",
            ),
        ),
        (
            Outputs::All,
            choice(
                "all",
                "With pd of the parameters too, for sensitivity, tuning and learning",
            ),
        ),
    ]);
    let writable = choices([
        (false, choice("fixed", "Folded into the circuit")),
        (true, choice("writable", "Loaded at run time")),
    ]);
    vec![
        flag(BEYOND, "posteriors", "Divide on the chip, so that it gives posteriors and, with --outputs all, sums for learning")
            .switch(|asked| &mut asked.circuit.posteriors),
        flag(BEYOND, "floor P", "In a filter, the least probability of a joint state that is possible; it is raised to a power of two [default: 2^-100]")
            .optional(exponential(positive), |asked| &mut asked.circuit.floor),
        flag(RAW, "reading X=BITS[s][:SCALE[:OFFSET]]", "Take X as a raw word, signed with s, that means raw x SCALE + OFFSET in the units of its intervals; repeat it for more")
            .texts(|asked| &mut asked.readings),
        flag(PORTS, "alarm X=x:P[:RELEASE]", "Add an output bit that rises when Pr(X=x | evidence) is above P, and falls below RELEASE; repeat it for more")
            .texts(|asked| &mut asked.alarms),
        flag(CIRCUIT, "outputs OUTPUTS", "What each query gives")
            .defaulted(outputs, |asked| &mut asked.circuit.outputs),
        flag(CIRCUIT, "parameters PARAMETERS", "Whether the tables can change [default: fixed, unless --outputs is all]")
            .optional(writable, |asked| &mut asked.circuit.writable),
        flag(CIRCUIT, "observable A,B", "The variables that can carry evidence [default: all]")
            .texts(|asked| &mut asked.circuit.observable),
        flag(CIRCUIT, "always A,B", "The observable variables that never lack a finding; they have no port in_X_known, and make an unrolled core or the C smaller")
            .texts(|asked| &mut asked.circuit.always),
        flag(CIRCUIT, "targets X,Y", "The variables whose posteriors are wanted [default: all]")
            .texts(|asked| &mut asked.circuit.targets),
        flag(CIRCUIT, "mpe", "Take maxima in place of sums: the most probable explanation, in place of posteriors")
            .switch(|asked| &mut asked.circuit.mpe),
        flag(SEARCH, "order A,B,...", "Eliminate the variables in this order, and do not search")
            .texts(|asked| &mut asked.circuit.search.order),
        flag(SEARCH, "effort N", "How long to search for a small circuit; time grows in proportion")
            .defaulted(displayed(value_parser!(u32)), |asked| &mut asked.circuit.search.effort),
        flag(SEARCH, "seed S", "Seeds the search")
            .defaulted(displayed(value_parser!(u64)), |asked| &mut asked.circuit.search.seed),
    ]
}

fn machine() -> Vec<Flag> {
    let boards = Vec::from_iter(Board::ALL.iter().map(Board::to_string)).join(", ");
    let goals = choices([
        (
            Goal::Latency,
            choice("latency", "The shortest time for one query"),
        ),
        (
            Goal::Throughput,
            choice("throughput", "The most queries a second"),
        ),
        (Goal::Area, choice("area", "The least of the device")),
    ]);
    let count = || displayed(str::parse::<usize>);
    vec![
        flag(MACHINE | FIT, "architecture ARCHITECTURE", "A few PEs under a program; or an operator for each node, which answers in every cycle and takes hard evidence only")
            .defaulted(one_of(Architecture::ALL, Architecture::name), |asked| &mut asked.machine.architecture),
        flag(MACHINE | FIT, "arithmetic ARITHMETIC", "How the unrolled core computes: in floats, or in logarithms, which take no multiplier and suit an error bound of about 1% or more")
            .defaulted(one_of(Arithmetic::ALL, Arithmetic::name), |asked| &mut asked.machine.arithmetic),
        flag(MACHINE, "device DEVICE", "The FPGA [default: the board's, or else generic, an ECP5 without limits]")
            .value_by(
                displayed(device_parser()),
                |asked| Some(asked.machine.target()),
                |asked, device| asked.machine.device = device,
            ),
        flag(MACHINE, "board BOARD", format!("Add a top module for a board, with pins, PLL and serial link: {boards}"))
            .optional(displayed(with_remedy), |asked| &mut asked.machine.board),
        flag(MACHINE, "pes N", "Processing elements in each lane, for latency [default: as many as pay, up to 8]")
            .optional(displayed(count_up_to(MAX_PES)), |asked| &mut asked.machine.pes),
        flag(MACHINE, "lanes N", "Copies of the datapath under one program, for throughput")
            .optional(displayed(count_up_to(MAX_LANES)), |asked| &mut asked.machine.lanes),
        flag(MACHINE, "interleave N", "Queries that take turns in the pipeline, to keep it full")
            .optional(displayed(count_up_to(MAX_INTERLEAVE)), |asked| &mut asked.machine.interleave),
        flag(MACHINE, "evidence-words N", "Take 2, 4, 8 or 16 indicators in each beat, for a core that waits on its evidence; --pes must be a multiple")
            .optional(count(), |asked| &mut asked.machine.evidence_words),
        flag(MACHINE | FIT, "channels N", "In a filter, keep so many beliefs, and add the ports in_channel and out_channel")
            .optional(displayed(count_up_to(MAX_CHANNELS)), |asked| &mut asked.machine.channels),
        flag(MACHINE, "format eEmM", "E exponent and M fraction bits [default: by range analysis, and to fill one DSP block; M is 9 with --arithmetic log]")
            .with(|arg| arg.conflicts_with("max-error"))
            .value_by(
                displayed(with_remedy),
                |asked| match asked.machine.precision {
                    Precision::Widths(widths) => Some(widths),
                    _ => None,
                },
                |asked, widths| asked.machine.precision = Precision::Widths(widths),
            ),
        flag(MACHINE | FIT, "max-error R", "Choose the shortest fraction whose relative error bound is at most this")
            .value_by(
                displayed(positive),
                |asked| asked.machine.precision.max_error(),
                |asked, most| asked.machine.precision = Precision::MaxError(most),
            ),
        flag(MACHINE, "goal GOAL", "Choose the PEs, lanes and interleave that are not given")
            .optional(goals, |asked| &mut asked.machine.goal),
        flag(MACHINE | FIT, "protect", "Add parity to every memory, a watchdog and a self-test, and the port out_fault")
            .switch(|asked| &mut asked.machine.protects),
        flag(MACHINE, "loadable", "Make a core whose program is written at run time; see --core")
            .switch_by(
                |asked| asked.machine.loadable.is_some(),
                |asked| asked.machine.loadable = Some(Default::default()),
            ),
        flag(MACHINE, "max-steps N", "The program steps that a loadable core holds")
            .with(|arg| arg.requires("loadable"))
            .value_by(
                count(),
                |asked| asked.machine.loadable?.steps,
                |asked, steps| asked.machine.loadable.get_or_insert_default().steps = Some(steps),
            ),
        flag(MACHINE, "max-bank-words N", "The words that each bank of a loadable core holds")
            .with(|arg| arg.requires("loadable"))
            .value_by(
                count(),
                |asked| asked.machine.loadable?.bank_words,
                |asked, words| asked.machine.loadable.get_or_insert_default().bank_words = Some(words),
            ),
        flag(MACHINE | FIT, "program-memory MEMORY", "Where the program lies: in block RAM, in the UP5K's SPRAMs, or in your memory behind an AXI4 read master")
            .defaulted(one_of(ProgramMemory::ALL, ProgramMemory::name), |asked| &mut asked.machine.program_memory),
        flag(MACHINE | FIT, "axi-width BITS", "The data bits of the AXI4 read master: 32, 64, 128, 256 or 512 [default: 128]")
            .optional(count(), |asked| &mut asked.machine.axi_width),
        flag(MACHINE, "name MODULE", "The top module, and the prefix of all others [default: after the network]")
            .optional(displayed(with_remedy), |asked| &mut asked.machine.name),
    ]
}
