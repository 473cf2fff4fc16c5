//! Chooses between block RAM and LUTs for each table of a pipeline in logarithms, by what the device has left.

use crate::cores::unrolled::estimate::Parts;
use crate::cores::unrolled::pipeline::{Operator, Pipeline, WireId};

/// Fewer bits take so few LUTs that no RAM pays.
const LEAST_RAM_BITS: u32 = 6;

/// Gives the sums that are to stay in RAM their RAMs, one for each port.
fn give_rams(pipeline: &mut Pipeline, sums: &[WireId], ports: usize) {
    pipeline.wires.iter_mut().for_each(|wire| wire.ram = None);
    for (at, sum) in sums.iter().enumerate() {
        pipeline.wires[sum.0].ram = Some(at / ports);
    }
}

/// Puts every sum's table in RAM. Then, while there are more than `most_blocks`, it moves out the tables
/// that take the fewest LUTs for the blocks that they free. The stages must be given again after that.
pub fn share_out(pipeline: &mut Pipeline, parts: Parts, most_blocks: f64) {
    // Decisions may have no use for val, so its own sums share no RAM with the others.
    let is_weighed = pipeline.leading_to(pipeline.outputs[1..].iter().copied());
    // Without hard blocks the RAMs are small ones, of which a table would take several.
    let hard = parts.family.record().hard_blocks.as_ref();
    let has_rams = hard.is_some() && pipeline.fraction_bits >= LEAST_RAM_BITS;
    let ports = hard.map_or(1, |hard| hard.read_ports);
    let sums = pipeline
        .wires()
        .filter(|(_, wire)| has_rams && matches!(wire.operator, Operator::Sum(..)));
    let mut sums = Vec::from_iter(sums.map(|(id, _)| id));
    sums.sort_by_key(|id| !is_weighed[id.0]);
    give_rams(pipeline, &sums, ports);

    let mut excess = parts
        .pipeline(pipeline, &pipeline.outputs, pipeline.last_stage)
        .brams
        - most_blocks;
    if excess <= 0.0 {
        return;
    }
    let blocks = |memory| parts.family.map(memory).blocks as f64;
    let ram_blocks = blocks(pipeline.corrections_memory());
    let ram_price = ports as f64 * parts.correction_luts() / ram_blocks;
    let mut roms = Vec::from_iter(pipeline.roms().into_iter().map(|rom| {
        let luts = parts.table_luts(rom.memory.width as u32, rom.memory.depth.ilog2());
        (luts / blocks(rom.memory), rom)
    }));
    roms.sort_by(|a, b| b.0.total_cmp(&a.0));
    while excess > 0.0 {
        if let Some((_, rom)) = roms.pop_if(|rom| sums.is_empty() || rom.0 < ram_price) {
            for id in rom.tables {
                if let Operator::Table(table) = &mut pipeline.wires[id.0].operator {
                    table.in_ram = false;
                }
            }
            excess -= blocks(rom.memory);
        } else if sums.pop().is_some() {
            excess -= f64::from(sums.len().is_multiple_of(ports)) * ram_blocks;
        } else {
            break;
        }
    }
    give_rams(pipeline, &sums, ports);
}
