//! The dense core, encoding 2. Its lanes share block RAMs and constants, it rounds ties up, and it
//! uses the registers of the hard blocks.

pub(super) mod blocks;
pub mod estimate;
pub(super) mod ties;

use valpd_circuits::circuit::Node;
use valpd_circuits::files::{Value, context};

use super::image::Part;
use super::outside::Outside;
use super::timing::QUEUE_BEATS;
use crate::cores::seam::{Brief, Job, Memory};
use crate::cores::wrappers;
use crate::goal::Goal;
use crate::machine::{Dense, MIN_DEPTH, Machine};

/// A queue this short is made of flip-flops, where a longer one takes block RAM.
const SHORT_QUEUE_BEATS: usize = 4;
/// Fewer lanes in a group waste more copies of the controls, and more lie too far apart.
const GROUP_LANES: std::ops::RangeInclusive<usize> = 4..=8;

/// So many PEs lie close to their DSP blocks.
const MOST_NEAR_PES: usize = 4;

/// Parameters stay in the banks, where each has one load address; so do a single lane's constants,
/// which no other lane would share.
pub(super) fn variants(job: Job<'_>, brief: Brief) -> Vec<Option<Dense>> {
    let family = brief.device.family;
    let forwards = brief.goal == Some(Goal::Latency);
    let has_lanes = brief.shape.lanes > 1;
    let is_fixed = !job.features.is_writable() && brief.loadable.is_none();
    let has_constants = || (job.circuit.nodes()).any(|(_, node)| matches!(node, Node::Constant(_)));
    // A DSP block gets a cycle for the wires to it in a large lane, and one for the way back among lanes.
    let product_cycles = match family.record().multiplier.may_be_distant && !forwards {
        true if has_lanes => 3,
        true if brief.shape.pes > MOST_NEAR_PES => 2,
        _ => 1,
    };
    let usual = Dense {
        family,
        group_lanes: 1,
        constant_depth: usize::from(has_lanes && is_fixed && has_constants()),
        product_cycles,
        forwards,
        queue_beats: QUEUE_BEATS,
        outside: None,
        evidence_words: brief.evidence_words,
    };
    if let Some(outside) = brief.outside {
        // Constants in the steps spare block RAM, but take more of the memory's bandwidth.
        let frugal = |inlines_constants: bool| Dense {
            constant_depth: usual.constant_depth.max(inlines_constants.into()),
            outside: Some(Outside {
                inlines_constants,
                is_frugal: true,
                ..outside
            }),
            ..usual
        };
        let plain = Dense {
            outside: Some(Outside {
                inlines_constants: false,
                ..outside
            }),
            ..usual
        };
        let inlining = (is_fixed && has_constants()).then(|| frugal(true));
        return match inlining {
            None => vec![Some(plain), Some(frugal(false))],
            Some(_) if outside.inlines_constants => vec![inlining],
            Some(_) => vec![Some(plain), Some(frugal(false)), inlining],
        };
    }
    let with_short_queues = Dense {
        queue_beats: SHORT_QUEUE_BEATS,
        ..usual
    };
    let mut variants = vec![Some(usual)];
    // A serial link is paced for the usual queue, and gains nothing from more lanes.
    if has_lanes && family.record().queues_take_blocks && !brief.has_board {
        variants.push(Some(with_short_queues));
    }
    variants
}

/// Sets the sizes that a variant leaves open, for a schedule with so many constants in a PE.
pub(super) fn set_sizes(machine: &mut Machine, constants: usize) {
    let Some(mut dense) = machine.dense else {
        return;
    };
    if dense.constant_depth > 0 {
        dense.constant_depth = constants.max(MIN_DEPTH);
    }
    let grouped = |lanes: usize| Machine {
        dense: Some(Dense {
            group_lanes: lanes.min(machine.lanes),
            ..dense
        }),
        ..*machine
    };
    let best = GROUP_LANES
        .map(grouped)
        .min_by_key(estimate::blocks_of_a_port);
    *machine = best.unwrap_or(*machine);
}

pub(super) fn modules(machine: &Machine) -> impl Iterator<Item = (&'static str, &'static str)> {
    const ALL: &[(&str, &str)] = modules![
        "adder",
        "bank",
        "constants",
        "core",
        "decoder",
        "group",
        "lane",
        "maximum",
        "multiplier",
        "program",
        "queue",
        "receiver",
        "select",
        "sequencer",
        "transmitter"
    ];
    let has_constants = machine.constant_depth() > 0 && !machine.inlines_constants();
    let outside = machine.outside();
    let all = (ALL.iter().chain(outside.map_or(&[][..], Outside::modules)))
        .copied()
        .chain([wrappers::DSP, wrappers::MEMORY]);
    let maximises = machine.maximises;
    all.filter(move |module| match module.0 {
        "constants" => has_constants,
        "program" => outside.is_none(),
        "adder" => !maximises,
        "maximum" => maximises,
        _ => true,
    })
}

/// The lanes of each group.
fn groups(machine: &Machine) -> impl Iterator<Item = usize> {
    let (lanes, most) = (machine.lanes, machine.group_lanes());
    (0..lanes)
        .step_by(most)
        .map(move |first| most.min(lanes - first))
}

/// Whether the ports' queues are block RAMs.
fn has_block_queues(dense: Dense) -> bool {
    dense.family.record().queues_take_blocks && dense.queue_beats > SHORT_QUEUE_BEATS
}

/// The keys that only these modules use.
pub(super) fn values(name: &str, machine: &Machine) -> Value {
    let Some(dense) = machine.dense else {
        return context! {};
    };
    let family = dense.family.record();
    context! {
        constants => dense.constant_depth > 0,
        forwards => dense.forwards,
        beat => dense.evidence_words.map_or(String::new(), |words| format!("{words}*")),
        maximises => machine.maximises,
        fetch_cycles => machine.timing().fetch,
        block_queues => has_block_queues(dense),
        small_ram_style => if family.queues_take_blocks { "logic" } else { "distributed" },
        ..wrappers::values(name, blocks::for_products(machine), blocks::for_memories(machine))
    }
}

pub(super) fn memories(machine: &Machine) -> Vec<Memory> {
    let memory = |part: Part| {
        let instances = match part {
            Part::Bank(pe) => {
                let port = |port| format!(".g_pe[{pe}].u_bank.g_port[{port}].u_memory.");
                vec![port(0), port(1)]
            }
            Part::Program => vec![".u_program.u_memory.".to_owned()],
            Part::Constants(pe) => vec![format!(".g_pe[{pe}].u_constants.u_memory.")],
            Part::Ring => Vec::new(),
        };
        instances.into_iter().map(move |instance| {
            wrappers::described(
                instance,
                &part.file(),
                part.width(machine),
                part != Part::Program,
            )
        })
    };
    Part::in_blocks(machine).flat_map(memory).collect()
}
