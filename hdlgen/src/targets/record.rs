//! What must be known of a family and of a board.

use std::ops::RangeInclusive;

pub use super::toolchain::{Backend, FragileInput, Router, Tool, Toolchain, Vendor};

/// A kind of FPGA.
#[derive(Debug)]
pub struct FamilyRecord {
    /// Its name for Edalize, and in each core's fitted weights.
    pub name: &'static str,
    /// The family whose weights the estimates use until this one's are fitted.
    pub estimated_like: &'static str,
    /// Its block RAM.
    pub ram: BlockRam,
    /// Its DSP block.
    pub multiplier: Multiplier,
    /// Whether a queue of 16 words takes block RAM, as it does where LUTs cannot be RAM.
    pub queues_take_blocks: bool,
    /// Its wrappers, unless Yosys finds the blocks' registers by itself.
    pub hard_blocks: Option<HardBlocks>,
    /// The per cent of the LUTs that leave the router room. Beyond it, routing takes much longer
    /// and the clock suffers.
    pub routable_luts: usize,
    /// Likewise of the block RAMs.
    pub routable_brams: usize,
    /// The size of a loadable core, unless the user gives another.
    pub loadable: Loadable,
    /// Its tools.
    pub tools: Toolchain,
    /// What the datasheet tells those who put the core into a design of their own.
    pub notes: &'static str,
}

/// A block RAM, as Yosys maps memories onto it.
#[derive(Debug)]
pub struct BlockRam {
    /// Each width, with the words that it gives.
    pub shapes: &'static [(usize, usize)],
    /// The bits under one write enable.
    pub byte: usize,
    /// What Yosys charges for the block, where one input of a multiplexer costs a half.
    pub cost: usize,
    /// How its cell types start in a netlist.
    pub cell: &'static str,
    /// All the bits of such a cell, in the order that `column` expects.
    pub content: fn(&dyn Parameters) -> Vec<bool>,
    /// For an output port and a bit of it: where in the content that pin reads, at each address.
    pub column: fn(&dyn Parameters, &str, usize) -> Vec<usize>,
}

/// What takes the place of the behavioural twins in `valpd_dsp.v` and `valpd_memory.v`.
#[derive(Debug)]
pub struct HardBlocks {
    /// The read ports that `memory` can give a block that is never written.
    pub read_ports: usize,
    /// The body of the first, for operands that fit one block, unless Yosys finds its registers.
    pub dsp: Option<&'static str>,
    /// The family's part in the body of the second, which `rows_of_blocks.v` completes.
    pub memory: &'static str,
    /// The bits of all the parameters that fill one block RAM.
    pub parameter_bits: usize,
    /// For a block's width, an address and a bit of that word: its place among those bits.
    pub place: fn(usize, usize, usize) -> usize,
    /// The block RAMs in a tile of a device's map: how many columns to the right each is, and its name.
    pub ram_tile: &'static [(i64, &'static str)],
    /// Likewise the DSP blocks.
    pub dsp_tile: &'static [(i64, &'static str)],
}

/// The parameters of a cell in a netlist.
pub trait Parameters {
    /// A parameter's lowest `count` bits, lowest first.
    fn bits(&self, name: &str, count: usize) -> Vec<bool>;

    /// A parameter that is a word.
    fn text(&self, name: &str) -> &str;

    /// A parameter that is a small number.
    fn number(&self, name: &str) -> usize {
        let places = self.bits(name, 16).into_iter().enumerate();
        places.map(|(place, bit)| usize::from(bit) << place).sum()
    }
}

/// A DSP block, as Yosys maps products onto it.
#[derive(Debug)]
pub struct Multiplier {
    /// The widest unsigned operand.
    pub operand_bits: u32,
    /// For a signed block with a longer input: the widest unsigned operand of that.
    pub signed_long_bits: Option<u32>,
    /// A product of fewer bits stays in LUTs.
    pub least_product_bits: u32,
    /// Whether a block can lie so far from its lane that the wires take a cycle each way.
    pub may_be_distant: bool,
}

/// The usual size of a loadable core.
#[derive(Debug)]
pub struct Loadable {
    /// Its PEs, if they fit.
    pub pes: usize,
    /// The least steps of program.
    pub steps: usize,
    /// The least words in a bank.
    pub bank_words: usize,
}

/// A development board.
#[derive(Debug)]
pub struct BoardRecord {
    /// The value of `--board`.
    pub name: &'static str,
    /// The name of its FPGA.
    pub device: &'static str,
    /// The template of the module `valpd_board`: pins, PLL and reset round `valpd_link_system`.
    pub top: &'static str,
    /// The name of the file with the pin constraints.
    pub pins_file: &'static str,
    /// Its text.
    pub pins: &'static str,
    /// The usual clock.
    pub mhz: u32,
    /// The clocks that the top's PLL can make,
    pub clocks: RangeInclusive<u32>,
    /// in these steps.
    pub clock_step: usize,
    /// The command that loads a bitstream, but for the bitstream's path.
    pub load_command: &'static str,
    /// Bytes that its USB bridge may take for commands of its own, so that a host escapes them.
    pub bridge_bytes: &'static [u8],
    /// What to check on this board if it does not answer.
    pub if_silent: &'static str,
    /// The fastest line that a host tries, in Mbit/s.
    pub fastest_line: u32,
    /// What is wrong with the top that release 1 wrote for it.
    pub first_top_faults: Option<&'static str>,
}

/// The shapes of a block of 18 kbit that use all its bits.
pub(super) const WHOLE_BYTES: &[(usize, usize)] = &[(9, 2048), (18, 1024), (36, 512)];

/// Where a device has its hard blocks, in nextpnr's tiles. Each row has a tile of blocks in each column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sites {
    pub columns: &'static [i64],
    pub ram_rows: &'static [i64],
    pub dsp_rows: &'static [i64],
}
