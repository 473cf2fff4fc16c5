//! How Yosys maps memories and multipliers onto a family's hard blocks. Nothing here is fitted.

use super::list::Family;

/// A memory as the Verilog declares it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Memory {
    pub width: usize,
    pub depth: usize,
    /// Each takes a copy of the content.
    pub read_ports: usize,
    /// The bits that are written together, unless it is a ROM.
    pub column: Option<usize>,
}

/// What a memory becomes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mapping {
    pub blocks: usize,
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

    /// Takes the cheapest shape of block. The rows of a deep memory lie side by side in one wide
    /// word, so they can share a block, except within a byte.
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
                blocks: (rows * row_bits).div_ceil(width) * memory.read_ports,
                rows,
                choices: (rows - 1) * memory.width * memory.read_ports,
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
            read_ports: 1,
            column: Some(width),
        };
        usize::from(self.record().queues_take_blocks) * self.map(queue).blocks
    }

    /// The DSP blocks of one multiplier. Its operands are cut into pieces that fill a block, and a
    /// product of pieces that is too narrow for one stays in LUTs.
    pub(crate) fn multiplier_blocks(self, fraction_bits: u32) -> usize {
        let (bits, piece) = (fraction_bits + 1, self.fraction_bits() + 1);
        let least_product = self.record().multiplier.least_product_bits;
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
