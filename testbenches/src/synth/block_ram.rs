//! What a block RAM's pins read, by the parameters that fill it.

use super::cells::{Cell, Pin};

/// One kind of block RAM.
pub(super) struct BlockRam {
    /// How its cell types start.
    kind: &'static str,
    /// All its bits, in the order that `column` expects.
    pub content: fn(&Cell) -> Vec<bool>,
    /// Where in the content an output pin's bit lies, for each address in turn.
    pub column: fn(Pin<'_>) -> Vec<usize>,
}

const BLOCK_RAMS: [BlockRam; 2] = [
    BlockRam {
        kind: "SB_RAM40_4K",
        content: ice40_content,
        column: ice40_column,
    },
    BlockRam {
        kind: "DP16KD",
        content: ecp5_content,
        column: ecp5_column,
    },
];

impl BlockRam {
    pub fn of(cell: &Cell) -> Option<&'static Self> {
        BLOCK_RAMS
            .iter()
            .find(|ram| cell.kind.starts_with(ram.kind))
    }
}

/// 256 rows of 16 bits.
fn ice40_content(cell: &Cell) -> Vec<bool> {
    let part = |part| {
        cell.bits(&format!("INIT_{part:X}"), 256)
            .collect::<Vec<_>>()
    };
    (0..16).flat_map(part).collect()
}

/// In mode m a pin chooses among 2^m neighbours in a row. Yosys wires the address's lowest m bits
/// to that choice, in reverse.
fn ice40_column(pin: Pin<'_>) -> Vec<usize> {
    let mode = pin.cell.number("READ_MODE") % 4;
    let place = |address: usize| {
        let choice = (0..mode).fold(0, |high, bit| high << 1 | address >> bit & 1);
        16 * (address >> mode) + (pin.index >> mode << mode) + choice
    };
    (0..256 << mode).map(place).collect()
}

/// 2,048 bytes of 9 bits. The parameters give each pair of bytes 20 bits.
fn ecp5_content(cell: &Cell) -> Vec<bool> {
    let part = |part| {
        cell.bits(&format!("INITVAL_{part:02X}"), 320)
            .collect::<Vec<_>>()
    };
    let bits = (0..64).flat_map(part).enumerate();
    bits.filter(|bit| bit.0 % 20 < 18)
        .map(|bit| bit.1)
        .collect()
}

/// Words narrower than a byte leave its ninth bit unused. A word of 36 bits takes both ports' pins.
fn ecp5_column(pin: Pin<'_>) -> Vec<usize> {
    let (port, number) = pin.port.split_at(pin.port.len().min("DOA".len()));
    let mut bit: usize = number.parse().unwrap_or(0);
    let mut width = pin.cell.number("DATA_WIDTH_B");
    match port {
        "DOB" if width == 36 => bit += 18,
        "DOA" if width != 36 => width = pin.cell.number("DATA_WIDTH_A"),
        _ => {}
    }
    match width {
        1 | 2 | 4 => (bit..2048 * 8)
            .step_by(width)
            .map(|at| at + at / 8)
            .collect(),
        _ => (bit..2048 * 9).step_by(width.max(9)).collect(),
    }
}
