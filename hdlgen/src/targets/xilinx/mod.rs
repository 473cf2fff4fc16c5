//! Xilinx 7-series, as far as Yosys's netlist.

use super::record::{
    Backend, BlockRam, FamilyRecord, HardBlocks, Loadable, Multiplier, Parameters, Tool, Toolchain,
    Vendor, WHOLE_BYTES,
};

pub(super) static RECORD: FamilyRecord = FamilyRecord {
    name: "xilinx",
    estimated_like: "ecp5",
    ram: BlockRam {
        shapes: WHOLE_BYTES,
        byte: 9,
        cost: 128,
        cell: "RAMB18E1",
        content,
        column,
    },
    multiplier: Multiplier {
        operand_bits: 17,
        signed_long_bits: Some(24),
        least_product_bits: 0,
        may_be_distant: true,
    },
    queues_take_blocks: false,
    hard_blocks: Some(HardBlocks {
        read_ports: 1,
        dsp: None,
        memory: include_str!("memory.v"),
        parameter_bits: DATA_BITS + PARITY_BITS,
        place,
        ram_tile: &[],
        dsp_tile: &[],
    }),
    routable_luts: 70,
    routable_brams: 100,
    loadable: Loadable {
        pes: 4,
        steps: 4096,
        bank_words: 1024,
    },
    tools: Toolchain {
        yosys: Tool::YOSYS,
        synthesis: "synth_xilinx -family xc7 -flatten -abc9",
        detours: &[],
        mending: "",
        cell_models: "+/xilinx/cells_sim.v",
        block_models: Some((
            include_str!("models.v"),
            &["RAMB18E1", "LUT4", "LUT5", "LUT6"],
        )),
        harness_mhz: 125,
        backend: Backend::Vendor(&Vendor {
            files: &[
                ("synth/vivado.tcl", include_str!("vivado.tcl")),
                ("synth/vivado.xdc", include_str!("vivado.xdc")),
            ],
            cells: [LUTS, &[("RAMB18E1", 1), ("RAMB36E1", 2)], &[("DSP48E1", 1)]],
        }),
    },
    notes: include_str!("notes.md"),
};

/// Logic, shift registers and distributed RAM.
#[rustfmt::skip]
const LUTS: &[(&str, usize)] = &[
    ("INV", 1), ("LUT1", 1), ("LUT2", 1), ("LUT3", 1), ("LUT4", 1), ("LUT5", 1), ("LUT6", 1),
    ("SRL16E", 1), ("SRLC32E", 1),
    ("RAM32X1S", 1), ("RAM64X1S", 1), ("RAM128X1S", 2), ("RAM256X1S", 4),
    ("RAM32X1D", 2), ("RAM64X1D", 2), ("RAM128X1D", 4), ("RAM32M", 4), ("RAM64M", 4),
];

const DATA_BITS: usize = 64 * 256;
const PARITY_BITS: usize = 8 * 256;

/// The highest ninth of a word lies in the parity bits.
fn place(width: usize, address: usize, bit: usize) -> usize {
    let bytes = width / 9;
    match bit.checked_sub(8 * bytes) {
        None => address * 8 * bytes + bit,
        Some(parity) => DATA_BITS + address * bytes + parity,
    }
}

/// The data bits, and then the parity bits.
fn content(cell: &dyn Parameters) -> Vec<bool> {
    let data = (0..64).map(|part| format!("INIT_{part:02X}"));
    let parity = (0..8).map(|part| format!("INITP_{part:02X}"));
    let names = data.chain(parity);
    names.flat_map(|name| cell.bits(&name, 256)).collect()
}

/// A word of 36 bits takes both ports' pins.
fn column(cell: &dyn Parameters, port: &str, pin: usize) -> Vec<usize> {
    let bytes = (cell.number("READ_WIDTH_A") / 9).max(1);
    let parity = |pin| (DATA_BITS + pin..DATA_BITS + PARITY_BITS).step_by(bytes);
    match port {
        "DOADO" => (pin..DATA_BITS).step_by(8 * bytes),
        "DOBDO" => (16 + pin..DATA_BITS).step_by(8 * bytes),
        "DOPADOP" => parity(pin),
        _ => parity(2 + pin),
    }
    .collect()
}
