//! The core's hard blocks by their names in the netlist, and which of them should lie together.

use std::ops::Range;

use super::{blocks, groups};
use crate::cores::scheduled::image::Part;
use crate::machine::{Dense, Machine};
use crate::targets::floorplan::{Block, Blocks};

// What a square tile of distance costs.
/// Among the RAMs of a lane, whose words pass its crossbars in the cycle that they leave.
const LANE: i64 = 64;
/// Between those and a DSP block that the wires have one cycle to reach, and that they have one to leave too.
const PRODUCT: [i64; 2] = [24, 12];
/// Among blocks that have one address.
const ADDRESS: i64 = 16;
/// Between the program and a group, which its controls have a whole cycle to reach.
const CONTROL: i64 = 4;
/// Between groups whose bits are neighbours at the ports, since what is outside joins those.
const PORT: i64 = 16;
/// Among the blocks of one deep memory. Left to the lane's tie they would lie all over the device,
/// and their addresses would take more wires than it has.
const DEEP_MEMORY: i64 = 512;
/// Between the two copies of a deep bank, which are written together.
const DEEP_BANK: i64 = 128;
/// A bank is deep if one lane's words take this many blocks.
const DEEP_BLOCKS: usize = 4;

/// Adds the blocks of one copy of a memory. Gives each with its bits of the word, of the first `bits`.
fn add_memory(
    all: &mut Blocks,
    (machine, dense): (&Machine, Dense),
    (part, instance): (Part, &str),
    bits: usize,
) -> Vec<(usize, Range<usize>)> {
    let memory = blocks::declared(machine, part);
    let mapping = dense.family.map(memory);
    let mut added = Vec::new();
    let slices = memory.slices(mapping.block_width).enumerate();
    for (slice, held) in slices.filter(|slice| slice.1.start < bits) {
        for row in 0..mapping.rows {
            added.push((all.cells.len(), held.clone()));
            let name = format!("{instance}.u_memory.g_slice[{slice}].g_row[{row}].u_block");
            all.cells.push((Block::Ram, name));
        }
    }
    added
}

fn has_deep_banks(machine: &Machine, dense: Dense) -> bool {
    let memory = blocks::declared(machine, Part::Bank(0));
    let mapping = dense.family.map(memory);
    let word = machine.stored_word_bits();
    let slices = memory.slices(mapping.block_width);
    slices.filter(|held| held.start < word).count() * mapping.rows >= DEEP_BLOCKS
}

/// Adds a group's blocks, and gives its RAMs.
fn add_group(
    all: &mut Blocks,
    (machine, dense): (&Machine, Dense),
    group: usize,
    lanes: usize,
) -> Vec<usize> {
    let word = machine.stored_word_bits();
    let group = format!("g_group[{group}].u_group");
    let mut rams = Vec::new();
    for (pe, port) in (0..machine.pes).flat_map(|pe| [(pe, 0), (pe, 1)]) {
        let instance = format!("{group}.g_pe[{pe}].u_bank.g_port[{port}]");
        rams.extend(add_memory(
            all,
            (machine, dense),
            (Part::Bank(pe), &instance),
            lanes * word,
        ));
    }
    if has_deep_banks(machine, dense) {
        let copy = rams.len() / (2 * machine.pes);
        for (size, weight) in [(copy, DEEP_MEMORY), (2 * copy, DEEP_BANK)] {
            let tie = |rams: &[(usize, _)]| (rams.iter().map(|ram| ram.0).collect(), weight);
            all.ties.extend(rams.chunks(size).map(tie));
        }
    }
    for lane in 0..lanes {
        let holds_it = |ram: &&(usize, Range<usize>)| {
            ram.1.start < (lane + 1) * word && lane * word < ram.1.end
        };
        let own: Vec<usize> = rams.iter().filter(holds_it).map(|ram| ram.0).collect();
        let mut dsps = Vec::new();
        for pe in (0..machine.pes).filter(|_| blocks::for_products(machine).is_some()) {
            dsps.push(all.cells.len());
            let name =
                format!("{group}.g_lane[{lane}].u_lane.g_pe[{pe}].u_multiplier.u_dsp.u_block");
            all.cells.push((Block::Dsp, name));
        }
        if dense.product_cycles == 1 && !dsps.is_empty() {
            // The crossbars must lie beside the DSP blocks, so the RAMs gather round those.
            let pairs = own
                .iter()
                .flat_map(|&ram| dsps.iter().map(move |&dsp| vec![ram, dsp]));
            all.ties
                .extend(pairs.map(|pair| (pair, 4 * LANE / dsps.len() as i64)));
        } else {
            all.ties.push((own.clone(), LANE));
            all.ties.push((
                [own, dsps].concat(),
                PRODUCT[usize::from(dense.product_cycles > 2)],
            ));
        }
    }
    let rams: Vec<usize> = rams.into_iter().map(|ram| ram.0).collect();
    all.ties.push((rams.clone(), ADDRESS));
    rams
}

pub(in crate::cores::scheduled) fn of(machine: &Machine) -> Blocks {
    let mut all = Blocks::default();
    let Some(dense) = machine
        .dense
        .filter(|_| blocks::for_memories(machine).is_some())
    else {
        return all;
    };
    let mut shared = Vec::new();
    for part in Part::in_blocks(machine) {
        let instance = match part {
            Part::Bank(_) => continue,
            Part::Program | Part::Ring => "u_program".to_owned(),
            Part::Constants(pe) => format!("u_decoder.g_pe[{pe}].u_constants"),
        };
        let added = add_memory(&mut all, (machine, dense), (part, &instance), usize::MAX);
        shared.extend(added.into_iter().map(|ram| ram.0));
    }
    let mut by_group = Vec::new();
    for (group, lanes) in groups(machine).enumerate() {
        let rams = add_group(&mut all, (machine, dense), group, lanes);
        let to_the_program = |&ram: &usize| (vec![ram, shared[ram % shared.len()]], CONTROL);
        all.ties.extend(rams.iter().map(to_the_program));
        by_group.push(rams);
    }
    // A ring, as the flags follow the last lane's word and begin again with the first lane.
    for (rams, next) in by_group.iter().zip(by_group.iter().cycle().skip(1)) {
        let pairs = rams.iter().zip(next).filter(|(ram, other)| ram != other);
        all.ties
            .extend(pairs.map(|(&ram, &other)| (vec![ram, other], PORT)));
    }
    let is_crowded = has_deep_banks(machine, dense);
    (all.ties).push((shared, if is_crowded { DEEP_MEMORY } else { ADDRESS }));
    all
}
