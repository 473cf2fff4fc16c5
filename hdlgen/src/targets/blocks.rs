//! How memories and multipliers lie on a family's hard blocks. Nothing here is fitted.

use std::ops::Range;

use super::list::Family;

/// A memory with one read port, as the Verilog declares it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Memory {
    pub width: usize,
    pub depth: usize,
    /// The bits that are written together, unless it is a ROM.
    pub column: Option<usize>,
}

impl Memory {
    /// The bits that each block of a row holds, if no block holds bits of two columns.
    pub fn slices(self, block_width: usize) -> impl Iterator<Item = Range<usize>> {
        let column = self.column.unwrap_or(self.width);
        (0..self.width).step_by(column).flat_map(move |start| {
            let end = self.width.min(start + column);
            let lows = (start..end).step_by(block_width);
            lows.map(move |low| low..end.min(low + block_width))
        })
    }
}

/// What a memory becomes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mapping {
    pub blocks: usize,
    pub block_width: usize,
    pub block_depth: usize,
    /// The address ranges that multiplexers choose between.
    pub rows: usize,
    /// The two-way, one-bit choices in those multiplexers.
    pub choices: usize,
}

impl Family {
    /// The most bits that one block RAM holds.
    pub(crate) fn block_ram_bits(self) -> usize {
        let sizes = self.record().ram.shapes.iter();
        sizes.map(|(width, depth)| width * depth).max().unwrap_or(1)
    }

    /// Takes the cheapest shape of block. A wrapper gives each row its own blocks. Yosys lays the
    /// rows side by side in one wide word, so they can share a block, except within a byte.
    pub(crate) fn map(self, memory: Memory) -> Mapping {
        let ram = &self.record().ram;
        let columns = memory.column.map_or(0, |bits| memory.width.div_ceil(bits));
        let in_shape = |&(width, depth): &(usize, usize)| {
            let padded = |bits: usize| bits.next_multiple_of(ram.byte.min(width));
            let row_bits = memory.column.map_or(memory.width, |bits| {
                memory.width / bits * padded(bits) + padded(memory.width % bits)
            });
            let rows = memory.depth.div_ceil(depth);
            Mapping {
                blocks: match self.record().hard_blocks {
                    Some(_) => rows * memory.slices(width).count(),
                    None => (rows * row_bits).div_ceil(width),
                },
                block_width: width,
                block_depth: depth,
                rows,
                choices: (rows - 1) * memory.width,
            }
        };
        let cost = |mapping: &Mapping| {
            let enables = if mapping.rows > 1 {
                mapping.rows * columns
            } else {
                0
            };
            2 * ram.cost * mapping.blocks + mapping.choices + enables
        };
        ram.shapes
            .iter()
            .map(in_shape)
            .min_by_key(cost)
            .unwrap_or_default()
    }

    /// The block RAMs of a port's queue.
    pub(crate) fn queue_blocks(self, width: usize) -> usize {
        let queue = Memory {
            width,
            depth: 16,
            column: Some(width),
        };
        self.map(queue).blocks
    }

    /// The DSP blocks of one multiplier. Its operands are cut into pieces that fill a block, and a
    /// product of pieces that is too narrow for one stays in LUTs.
    pub(crate) fn multiplier_blocks(self, fraction_bits: u32) -> usize {
        let (bits, piece) = (fraction_bits + 1, self.fraction_bits() + 1);
        let multiplier = &self.record().multiplier;
        if let Some(long) = multiplier.signed_long_bits {
            // With its sign, even a piece of one bit is wide enough for a block.
            let long_pieces = 1 + bits.saturating_sub(long).div_ceil(piece);
            return (long_pieces * bits.div_ceil(piece)) as usize;
        }
        let least_product = multiplier.least_product_bits;
        let pieces = || {
            (0..bits)
                .step_by(piece as usize)
                .map(|low| piece.min(bits - low))
        };
        let pairs = pieces().flat_map(|a| pieces().map(move |b| (a, b)));
        pairs
            .filter(|&(a, b)| a.min(b) >= 2 && a + b >= least_product)
            .count()
    }
}
