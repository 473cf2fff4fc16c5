//! The tables in block RAM. Those with the same address in the same stage share a memory.

use std::collections::BTreeMap;

use super::pipeline::{Operator, Pipeline, WireId};
use crate::cores::wrappers::Content;
use crate::targets::Memory;

/// One memory, whose word is its tables' entries side by side, the first lowest. With protection each
/// has a parity bit of its own, so that synthesis can still drop a table that nothing reads.
pub struct Rom {
    pub name: String,
    pub sensors: Vec<usize>,
    pub tables: Vec<WireId>,
    pub memory: Memory,
}

impl Rom {
    pub fn content(&self, pipeline: &Pipeline) -> Content {
        let per_line = self.memory.width.div_ceil(32);
        let (mut columns, mut low) = (vec![0; self.memory.depth * per_line], 0);
        for &id in &self.tables {
            let Operator::Table(table) = &pipeline[id].operator else {
                continue;
            };
            let (stored, width) = (
                pipeline.stored_width(id),
                pipeline.memory_width(id) as usize,
            );
            for (codes, &entry) in pipeline.combinations(&self.sensors).zip(&table.entries) {
                let line = &mut columns[pipeline.address(&self.sensors, &codes) * per_line..];
                let bits = pipeline.bits(id, entry) & ((1 << stored) - 1);
                let bits = bits | u128::from(bits.count_ones().is_multiple_of(2)) << stored;
                for (bit, place) in (low..low + width).enumerate() {
                    line[place / 32] |= ((bits >> bit) as u32 & 1) << (place % 32);
                }
            }
            low += width;
        }
        Content {
            name: self.name.clone(),
            memory: self.memory,
            columns,
        }
    }
}

impl Pipeline {
    pub fn roms(&self) -> Vec<Rom> {
        let mut shared: BTreeMap<_, Vec<WireId>> = BTreeMap::new();
        for (id, wire) in self.wires() {
            if let Operator::Table(table) = &wire.operator
                && table.in_ram
            {
                shared
                    .entry((wire.stage, &table.sensors))
                    .or_default()
                    .push(id);
            }
        }
        let mut roms = Vec::new();
        for ((_, sensors), tables) in shared {
            let widths = tables.iter().map(|&id| self.memory_width(id) as usize);
            roms.push(Rom {
                name: format!("rom{}", roms.len()),
                sensors: sensors.clone(),
                memory: Memory {
                    width: widths.sum(),
                    depth: 1 << self.address_bits(sensors),
                    column: None,
                },
                tables,
            });
        }
        roms
    }
}
