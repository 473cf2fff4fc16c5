//! Says why a design does not fit, and which flags would make it.

use valpd_circuits::{Error, Fault};

use super::filter::{SHRINK_THE_BELIEF, about_the_belief};
use super::nearest::{nearest, room};
use super::{Options, Plan, Planner, Precision, Shape};
use crate::ProgramMemory;
use crate::number::{MIN_BITS, Widths};
use crate::program_memory::has_spram;
use crate::targets::{Board, Device, Resource, Room, Shortfall};

const CUT_THE_CIRCUIT: &str = "cut the circuit with --observable, --targets or --outputs val";
/// A larger circuit takes minutes to schedule, which is too long for a hint.
const MOST_TRIED_OPS: usize = 2_500_000;

/// The least block RAMs of any program for this circuit, if that is more than the device has.
pub(super) fn program_floor(planner: &Planner, options: &Options) -> Option<usize> {
    let device = options.target();
    let bits = (planner.core(options.kind()).programmer()?)
        .least_memory_bits(planner.job(), options.interleave.unwrap_or(1));
    let floor = bits.div_ceil(device.family.block_ram_bits());
    (options.program_memory.is_block() && floor > device.limits?.brams).then_some(floor)
}

fn fits(planner: &Planner, options: &Options) -> Option<Plan> {
    if program_floor(planner, options).is_some() {
        return None;
    }
    let plan = nearest(planner, options).ok()?;
    (room(options, &plan) <= Room::Tight).then_some(plan)
}

pub(super) fn outside_plan(planner: &Planner, options: &Options) -> Option<Plan> {
    let ops = planner.compiled().circuit.ops();
    let with = |program_memory| {
        let mut changed = options.clone();
        (changed.program_memory, changed.goal) = (program_memory, None);
        changed
            .board
            .take_if(|_| program_memory == ProgramMemory::Axi);
        changed
            .axi_width
            .take_if(|_| program_memory != ProgramMemory::Axi);
        changed.device = options.target();
        let is_worth_it = program_memory != options.program_memory
            && ops <= MOST_TRIED_OPS
            && program_memory.may_hold(ops);
        is_worth_it.then(|| fits(planner, &changed))?
    };
    let spram = has_spram(options.target()).then_some(ProgramMemory::Spram);
    spram.into_iter().chain([ProgramMemory::Axi]).find_map(with)
}

fn move_to(options: &mut Options, device: Device) {
    (options.device, options.board) = (device, None);
    if options.program_memory == ProgramMemory::Spram {
        options.program_memory = ProgramMemory::Block;
    }
}

/// Flags that were tried, each in place of what the user gave, and that make the design fit.
fn helpful_flags(planner: &Planner, options: &Options, refused: Option<&Plan>) -> Vec<String> {
    let with = |change: &dyn Fn(&mut Options)| {
        let mut changed = options.clone();
        changed.goal = None;
        change(&mut changed);
        (changed
            != Options {
                goal: None,
                ..options.clone()
            })
        .then(|| fits(planner, &changed))?
    };
    let mut flags = Vec::new();
    if let Some(plan) = refused {
        let machine = plan.machine;
        let shape = Shape {
            pes: machine.pes,
            lanes: 1,
            interleave: machine.interleave,
        };
        let lanes = planner.most_lanes(options, shape, Room::Tight).ok();
        flags.extend(
            lanes
                .filter(|&lanes| lanes > 0)
                .map(|lanes| format!("--lanes {lanes}")),
        );
        flags.extend(with(&|o| o.pes = None).map(|plan| format!("--pes {}", plan.machine.pes)));
        let widths = machine.format.widths();
        let usual = options.target().family.fraction_bits();
        let longest = usual.min(widths.fraction_bits() - 1);
        // A much shorter fraction would not give useful answers.
        let shorter = ((usual - 6).max(MIN_BITS)..=longest).rev();
        let format = shorter
            .filter_map(|bits| Widths::new(widths.exponent_bits(), bits).ok())
            .find(|&widths| with(&|o| o.precision = Precision::Widths(widths)).is_some());
        flags.extend(format.map(|widths| format!("--format {widths}")));
    }
    flags.extend(with(&|o| o.interleave = None).map(|_| "--interleave 1".to_owned()));
    if flags.is_empty() {
        let open = with(&|o| (o.pes, o.lanes, o.interleave) = (None, None, None));
        flags.extend(
            open.map(|plan| format!("--pes {} --lanes 1 --interleave 1", plan.machine.pes)),
        );
    }
    flags.extend(outside_plan(planner, options).map(|plan| {
        match (plan.figures.program_memory, options.board) {
            (ProgramMemory::Axi, Some(_)) => format!(
                "--program-memory axi and --device {} in place of --board",
                options.target()
            ),
            (memory, _) => format!("--program-memory {memory}"),
        }
    }));
    let size = |device: &Device| device.limits.map(|limits| limits.luts);
    let device = (options.target().larger().into_iter())
        .find(|&device| with(&|o| move_to(o, device)).is_some())
        .unwrap_or_default();
    let moves_to = |board: Board| {
        let has_more = size(&board.device()) > size(&options.target());
        has_more && options.board.is_some() && options.program_memory.is_block()
    };
    let mut boards = Vec::from_iter(Board::ALL.iter().copied().filter(|&board| moves_to(board)));
    boards.sort_by_key(|board| size(&board.device()));
    let holds_it =
        |&board: &Board| with(&|o| (o.device, o.board) = (board.device(), Some(board))).is_some();
    flags.extend(
        boards
            .into_iter()
            .find(holds_it)
            .map(|board| format!("--board {board}")),
    );
    let in_place = match (options.board, options.program_memory) {
        (Some(_), ProgramMemory::Spram) => " in place of --board and --program-memory",
        (None, ProgramMemory::Spram) => " and no --program-memory",
        (Some(_), _) => " in place of --board",
        (None, _) => "",
    };
    flags.push(format!("--device {device}{in_place}"));
    flags
}

fn refuse(
    planner: &Planner,
    cause: String,
    flags: &[String],
    options: &Options,
    lacks_memory: bool,
) -> Error {
    let mut remedy = format!("it would fit with {}", flags.join(", or with "));
    if lacks_memory && options.loadable.is_some() {
        remedy += "; or lower --max-steps and --max-bank-words";
    } else if lacks_memory && planner.network().step().is_some() {
        remedy += &format!("; or {SHRINK_THE_BELIEF}");
    } else if lacks_memory {
        remedy += &format!("; or {CUT_THE_CIRCUIT}");
    }
    Error::of(Fault::DoesNotFit, cause, remedy)
}

/// Refuses a circuit by its [`program_floor`].
pub(super) fn of_program(planner: &Planner, options: &Options, floor: usize) -> Error {
    let device = options.target();
    let cause = format!(
        "the design does not fit the {device}: its program of {} operations needs at least {floor} block RAMs, and the device has {}{}",
        planner.compiled().circuit.ops() * options.interleave.unwrap_or(1),
        device.limits.map_or(0, |limits| limits.brams),
        about_the_belief(planner.network(), options),
    );
    refuse(
        planner,
        cause,
        &helpful_flags(planner, options, None),
        options,
        true,
    )
}

/// Adds the flags that help to the `refusal` of a program that the SPRAMs cannot hold.
pub(super) fn of_spram(planner: &Planner, options: &Options, refusal: &Error) -> Error {
    let flags = helpful_flags(planner, options, None).join(", or with ");
    let remedy = format!("it would fit with {flags}; or {}", refusal.remedy());
    Error::of(Fault::DoesNotFit, refusal.to_string(), remedy)
}

/// What is needed, beside what there is.
pub(super) fn amounts(shortfalls: &[Shortfall]) -> String {
    let amount = |short: &Shortfall| {
        format!(
            "{} {} (the device has {})",
            short.needed, short.resource, short.available
        )
    };
    Vec::from_iter(shortfalls.iter().map(amount)).join(" and ")
}

/// Refuses the plan that came nearest.
pub(super) fn of_plan(planner: &Planner, options: &Options, plan: &Plan) -> Error {
    let (device, figures) = (options.target(), &plan.figures);
    let shortfalls = device.shortfalls(&figures.estimate);
    let cause = format!(
        "the design does not fit the {device}: with PEs {}, lanes {}, interleave {} and format {} it needs an estimated {}{}",
        figures.pes,
        figures.lanes,
        figures.interleave,
        figures.format,
        amounts(&shortfalls),
        about_the_belief(planner.network(), options),
    );
    let lacks_memory = shortfalls
        .iter()
        .any(|short| short.resource == Resource::Brams);
    refuse(
        planner,
        cause,
        &helpful_flags(planner, options, Some(plan)),
        options,
        lacks_memory,
    )
}
