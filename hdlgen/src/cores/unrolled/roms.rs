//! The tables in block RAM. Those with the same address in the same stage share a memory.

use std::collections::BTreeMap;

use super::logs::Corrections;
use super::pipeline::{Operator, Pipeline, WireId};
use crate::cores::wrappers::{Content, with_parity};
use crate::targets::Memory;

/// The module and the file of the RAMs that sums of logarithms read.
pub const CORRECTIONS: &str = "corrections";

/// One memory, whose word is its tables' entries side by side, the first lowest. With protection each
/// has a parity bit of its own, so that synthesis can still drop a table that nothing reads.
pub struct Rom {
    pub name: String,
    pub sensors: Vec<usize>,
    pub tables: Vec<WireId>,
    pub memory: Memory,
}

impl Rom {
    fn content(&self, pipeline: &Pipeline) -> Content {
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
    /// Each RAM of corrections by its number, with the sums that read it.
    pub fn correction_rams(&self) -> BTreeMap<usize, Vec<WireId>> {
        let mut rams: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (id, ram) in self.wires().filter_map(|(id, wire)| Some((id, wire.ram?))) {
            rams.entry(ram).or_default().push(id);
        }
        rams
    }

    /// Whether those have a second port.
    pub fn shares_rams(&self) -> bool {
        self.correction_rams().values().any(|sums| sums.len() > 1)
    }

    /// The shape of each of those.
    pub fn corrections_memory(&self) -> Memory {
        Memory {
            width: (self.fraction_bits + 1 + u32::from(self.protects)) as usize,
            depth: 1 << Corrections::of(self.fraction_bits, true).near_bits(),
            column: None,
        }
    }

    /// What its memories start with.
    pub fn contents(&self) -> Vec<Content> {
        let mut contents = Vec::from_iter(self.roms().iter().map(|rom| rom.content(self)));
        if !self.correction_rams().is_empty() {
            let (memory, bits) = (self.corrections_memory(), self.fraction_bits);
            let word =
                |entry| with_parity(entry, bits as usize + 1) as u32 & ((1 << memory.width) - 1);
            let near = Corrections::of(bits, true).split().0;
            contents.push(Content {
                name: CORRECTIONS.to_owned(),
                memory,
                columns: near.into_iter().map(word).collect(),
            });
        }
        contents
    }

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
