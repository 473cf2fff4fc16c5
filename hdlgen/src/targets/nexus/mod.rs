//! Lattice Nexus.

use super::record::{
    Backend, BlockRam, FamilyRecord, HardBlocks, Loadable, Multiplier, Parameters, Router, Tool,
    Toolchain, WHOLE_BYTES,
};
use super::toolchain::KEEP_WORDS;

pub(super) static RECORD: FamilyRecord = FamilyRecord {
    name: "nexus",
    estimated_like: "ecp5",
    ram: BlockRam {
        shapes: WHOLE_BYTES,
        byte: 9,
        cost: 128,
        cell: "PDPSC16K",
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
        read_ports: 1,
        dsp: Some(include_str!("dsp.v")),
        memory: include_str!("memory.v"),
        parameter_bits: 64 * 320,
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
        yosys: Tool::RECENT_YOSYS,
        synthesis: "synth_nexus -nodsp",
        // Every product is cut for the one kind of multiplier that is counted.
        detours: &[
            (
                "coarse",
                &[
                    "proc; flatten; opt_expr; opt_clean; wreduce t:$mul",
                    "techmap -map +/mul2dsp.v -map +/lattice/dsp_map_nexus.v -D DSP_NAME=$__NX_MUL18X18 \
                 -D DSP_A_MAXWIDTH=18 -D DSP_B_MAXWIDTH=18 -D DSP_A_MINWIDTH=2 -D DSP_B_MINWIDTH=2",
                    "chtype -set $mul t:$__soft_mul",
                ],
            ),
            ("map_ffs", &[KEEP_WORDS]),
        ],
        mending: include_str!("mending.ys"),
        cell_models: "+/nexus/cells_sim.v",
        block_models: Some((include_str!("models.v"), &["PDPSC16K"])),
        harness_mhz: 150,
        backend: Backend::Open(&Router {
            nextpnr: Tool::any("nextpnr-nexus")
                .tried_from("0.11")
                .installed_with("nexus"),
            nextpnr_flags: "--router router1",
            pins_flag: "--pdc ",
            routed_flag: "--fasm",
            routed_extension: "fasm",
            cells: ["OXIDE_COMB", "OXIDE_EBR", "MULT18_CORE"],
            static_from_pes: None,
            has_static_placer: false,
            caveats: &[],
            fragile_input: None,
            retimer: None,
            packer: Tool::any("prjoxide").installed_with("nexus"),
            packer_flags: "pack",
            bitstream_flag: "",
            bitstream_extension: "bit",
        }),
    },
    notes: include_str!("notes.md"),
};

pub(super) const PINS_BG400: (&str, &str) = ("synth/harness.pdc", include_str!("harness.pdc"));

/// The parameters give each byte of nine bits ten.
fn place(width: usize, address: usize, bit: usize) -> usize {
    let at = address * width + bit;
    at + at / 9
}

fn content(cell: &dyn Parameters) -> Vec<bool> {
    (0..64)
        .flat_map(|part| cell.bits(&format!("INITVAL_{part:02X}"), 320))
        .collect()
}

fn column(cell: &dyn Parameters, _port: &str, pin: usize) -> Vec<usize> {
    let width = match cell.text("DATA_WIDTH_R") {
        "X36" => 36,
        "X18" => 18,
        _ => 9,
    };
    (pin..2048 * 9)
        .step_by(width)
        .map(|at| at + at / 9)
        .collect()
}
