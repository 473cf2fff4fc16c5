//! The modules `valpd_dsp` and `valpd_memory`, through which any core uses the hard blocks, and the
//! files that fill such a memory. A wrapper instantiates its blocks itself, so it cannot read a `.hex`
//! file, and includes the content once more as the blocks' parameters.

pub mod marks;

use std::fmt::Write;

use valpd_circuits::files::{Template, Value, context};

use super::seam;
use crate::targets::record::HardBlocks;
use crate::targets::{Family, Mapping, Memory};

/// Each module's name after the core's prefix, and its template.
pub const DSP: (&str, &str) = ("dsp", include_str!("valpd_dsp.v"));
pub const MEMORY: (&str, &str) = ("memory", include_str!("valpd_memory.v"));
/// Likewise those that every protected core has, and that its named ports use too.
pub const PROTECTION: [(&str, &str); 2] = [
    ("check", include_str!("valpd_check.v")),
    ("timer", include_str!("valpd_timer.v")),
];
/// The memory's body for any family. The family's `memory.v` comes first, and sets `about`, the address
/// `pins`, the `block`, and whether that holds the output register: `block_registers`.
const ROWS_OF_BLOCKS: &str = include_str!("rows_of_blocks.v");
/// The included file's name after the core's prefix.
pub const BLOCKS_FILE: &str = "blocks.vh";

/// The family's wrappers, if products of this fraction use theirs: a wider one is left to Yosys.
pub fn for_products(family: Family, fraction_bits: u32) -> Option<&'static HardBlocks> {
    let hard = family.record().hard_blocks.as_ref();
    hard.filter(|hard| hard.dsp.is_some() && fraction_bits <= family.fraction_bits())
}

fn body(name: &str, source: &str, values: Value) -> String {
    let text = Template::new(name, context! {}).render(source, values);
    text.trim_end().to_owned()
}

fn hard_memory(name: &str, hard: &HardBlocks, reads_twice: bool) -> String {
    let values =
        context! { reads_twice, parameter_bits => hard.parameter_bits, prime => marks::PRIME };
    body(name, &[hard.memory, ROWS_OF_BLOCKS].concat(), values)
}

/// The keys of the two templates, for the blocks that are to be instantiated.
pub fn values(name: &str, products: Option<&HardBlocks>, memories: Option<&HardBlocks>) -> Value {
    context! {
        hard_dsp => products.and_then(|hard| hard.dsp).map(|dsp| body(name, dsp, context! {})),
        hard_memory => memories.map(|hard| hard_memory(name, hard, false)),
        memory_module => MEMORY.0,
        reads_twice => false,
    }
}

/// Those that make the memory another `module`, which is never written and may have a second read port.
pub fn of_rom(name: &str, module: &str, hard: Option<&HardBlocks>, reads_twice: bool) -> Value {
    context! {
        hard_memory => hard.map(|hard| hard_memory(name, hard, reads_twice)),
        memory_module => module,
        reads_twice,
    }
}

/// What the check of a netlist must know of the memory module at the path `instance`.
pub fn described(instance: String, file: &str, width: usize, may_be_unused: bool) -> seam::Memory {
    seam::Memory {
        file: format!("_{file}"),
        width,
        signals: ["word", "word_q2"]
            .map(|name| (format!("{instance}{name}"), 0))
            .into(),
        array: instance,
        may_be_unused,
    }
}

/// `$readmemh` text with one word a line, filled with zeros to `depth` lines. `columns` has each
/// word in parts of 32 bits, the lowest first.
pub fn hex_text(columns: &[u32], bits: usize, depth: usize) -> String {
    let (words, digits) = (columns.chunks(bits.div_ceil(32)), bits.div_ceil(4));
    let mut text = String::with_capacity(depth * (digits + 1));
    for columns in words.chain(std::iter::repeat(&[][..])).take(depth) {
        text.extend((0..digits).rev().map(|digit| {
            let nibble = columns
                .get(digit / 8)
                .map_or(0, |column| column >> (digit % 8 * 4) & 15);
            char::from(b"0123456789abcdef"[nibble as usize])
        }));
        text.push('\n');
    }
    text
}

/// A word of so many bits, below the bit that gives it an odd number of ones.
pub fn with_parity(word: u64, bits: usize) -> u128 {
    u128::from(word) | u128::from(word.count_ones().is_multiple_of(2)) << bits
}

/// A memory with its first words.
pub struct Content {
    /// The module's parameter `FILE`.
    pub name: String,
    pub memory: Memory,
    /// As for [`hex_text`].
    pub columns: Vec<u32>,
}

impl Content {
    /// The parameters of each block as one hexadecimal number, in the wrapper's order.
    fn blocks(&self, hard: &HardBlocks, mapping: Mapping) -> Vec<String> {
        let lines: Vec<&[u32]> = self
            .columns
            .chunks(self.memory.width.div_ceil(32))
            .collect();
        let mut blocks = Vec::new();
        for row in 0..mapping.rows {
            for bits in self.memory.slices(mapping.block_width) {
                let mut digits = vec![0u8; hard.parameter_bits / 4];
                let in_row = lines.iter().skip(row * mapping.block_depth);
                for (address, line) in in_row.take(mapping.block_depth).enumerate() {
                    for (pin, bit) in bits.clone().enumerate() {
                        let place = (hard.place)(mapping.block_width, address, pin);
                        digits[place / 4] |=
                            ((line[bit / 32] >> (bit % 32)) as u8 & 1) << (place % 4);
                    }
                }
                let used = digits.iter().rposition(|&digit| digit != 0).unwrap_or(0);
                let character = |&digit: &u8| char::from(b"0123456789abcdef"[usize::from(digit)]);
                blocks.push(digits[..=used].iter().rev().map(character).collect());
            }
        }
        blocks
    }
}

/// The text of [`BLOCKS_FILE`].
pub fn blocks_text(
    family: Family,
    hard: &HardBlocks,
    all: impl Iterator<Item = Content>,
) -> String {
    let (mut widths, mut parameters) = (String::new(), String::new());
    for content in all {
        let (mapping, name) = (family.map(content.memory), &content.name);
        let number = |digits: &String| format!("    {}'h{digits}", hard.parameter_bits);
        let blocks: Vec<String> = content
            .blocks(hard, mapping)
            .iter()
            .rev()
            .map(number)
            .collect();
        let _ = writeln!(widths, "  FILE == \"{name}\" ? {} :", mapping.block_width);
        let _ = writeln!(
            parameters,
            "  FILE == \"{name}\" ? {{\n{}\n  }} :",
            blocks.join(",\n")
        );
    }
    format!(
        "// The .hex files once more, as the parameters of block RAMs. The memory module includes this.\n\
         localparam BLOCK_WIDTH =\n{widths}  0;\nlocalparam CONTENT =\n{parameters}  0;\n"
    )
}
