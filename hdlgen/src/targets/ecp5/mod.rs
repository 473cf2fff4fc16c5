//! Lattice ECP5.

use super::record::{
    Backend, BlockRam, FamilyRecord, HardBlocks, Loadable, Multiplier, Parameters, Router, Sites,
    Tool, Toolchain,
};

pub(super) static RECORD: FamilyRecord = FamilyRecord {
    name: "ecp5",
    estimated_like: "ecp5",
    ram: BlockRam {
        shapes: &[
            (1, 16384),
            (2, 8192),
            (4, 4096),
            (9, 2048),
            (18, 1024),
            (36, 512),
        ],
        byte: 9,
        cost: 128,
        cell: "DP16KD",
        content,
        column,
    },
    multiplier: Multiplier {
        operand_bits: 18,
        signed_long_bits: None,
        least_product_bits: 0,
        may_be_distant: true,
    },
    queues_take_blocks: false,
    hard_blocks: Some(HardBlocks {
        read_ports: 2,
        dsp: Some(include_str!("dsp.v")),
        memory: include_str!("memory.v"),
        parameter_bits: 64 * 320,
        place,
        ram_tile: &[(0, "EBR0"), (2, "EBR1"), (4, "EBR2"), (6, "EBR3")],
        dsp_tile: &[
            (0, "MULT18_0"),
            (1, "MULT18_1"),
            (4, "MULT18_4"),
            (5, "MULT18_5"),
        ],
    }),
    routable_luts: 70,
    routable_brams: 98,
    loadable: Loadable {
        pes: 4,
        steps: 4096,
        bank_words: 1024,
    },
    tools: Toolchain {
        yosys: Tool::YOSYS,
        synthesis: "synth_ecp5 -abc9 -nowidelut",
        detours: &[],
        mending: "",
        cell_models: "+/ecp5/cells_sim.v",
        block_models: Some((include_str!("models.v"), &["DP16KD", "MULT18X18D"])),
        harness_mhz: 130,
        backend: Backend::Open(&Router {
            nextpnr: Tool::any("nextpnr-ecp5")
                .offering("static")
                .tried_from("0.11"),
            // The weights pull registers up to the RAMs and DSPs, which are slow.
            nextpnr_flags: "--placer-heap-timingweight 40 --placer-heap-critexp 4",
            pins_flag: "--lpf ",
            routed_flag: "--textcfg",
            routed_extension: "config",
            cells: ["TRELLIS_COMB", "DP16KD", "MULT18X18D"],
            // After the heap placer a full device takes hours to route, but with few blocks the static
            // one may not converge.
            static_from_pes: Some(8),
            has_static_placer: true,
            caveats: &[],
            fragile_input: None,
            retimer: None,
            packer: Tool::any("ecppack").tried_from("1.4"),
            packer_flags: "--compress",
            bitstream_flag: "",
            bitstream_extension: "bit",
        }),
    },
    notes: "",
};

// The maps are read off nextpnr's placement of a design that uses every block.
pub(super) const SITES_25K: Sites = Sites {
    columns: &[4, 13, 22, 33, 42, 51, 60],
    ram_rows: &[25, 37],
    dsp_rows: &[13],
};
pub(super) const SITES_45K: Sites = Sites {
    columns: &[4, 13, 22, 31, 42, 51, 60, 69, 78],
    ram_rows: &[10, 34, 58],
    dsp_rows: &[22, 46],
};
pub(super) const SITES_85K: Sites = Sites {
    columns: &[4, 13, 22, 31, 40, 49, 58, 69, 78, 87, 96, 105, 114],
    ram_rows: &[22, 46, 70, 82],
    dsp_rows: &[10, 34, 58],
};

/// The inverse of [`content`] and [`column`].
fn place(width: usize, address: usize, bit: usize) -> usize {
    let at = address * width + bit;
    let at = if width < 9 { at + at / 8 } else { at };
    at / 18 * 20 + at % 18
}

/// 2,048 bytes of 9 bits. The parameters give each pair of bytes 20 bits.
fn content(cell: &dyn Parameters) -> Vec<bool> {
    let parts = (0..64).flat_map(|part| cell.bits(&format!("INITVAL_{part:02X}"), 320));
    parts
        .enumerate()
        .filter(|bit| bit.0 % 20 < 18)
        .map(|bit| bit.1)
        .collect()
}

/// Words narrower than a byte leave its ninth bit unused. A word of 36 bits takes both ports' pins.
fn column(cell: &dyn Parameters, pin: &str, _index: usize) -> Vec<usize> {
    let (port, number) = pin.split_at(pin.len().min("DOA".len()));
    let mut bit: usize = number.parse().unwrap_or(0);
    let mut width = cell.number("DATA_WIDTH_B");
    match port {
        "DOB" if width == 36 => bit += 18,
        "DOA" if width != 36 => width = cell.number("DATA_WIDTH_A"),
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
