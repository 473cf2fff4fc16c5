//! Gowin GW1N and GW2A.

use super::record::{
    Backend, BlockRam, FamilyRecord, FragileInput, HardBlocks, Loadable, Multiplier, Parameters,
    Router, Tool, Toolchain, WHOLE_BYTES,
};
use super::toolchain::KEEP_WORDS;

pub(super) static RECORD: FamilyRecord = FamilyRecord {
    name: "gowin",
    estimated_like: "ecp5",
    ram: BlockRam {
        shapes: WHOLE_BYTES,
        byte: 9,
        cost: 128,
        cell: "SDPX9B",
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
        parameter_bits: BITS,
        place: |width, address, bit| address * width + bit,
        ram_tile: &[],
        dsp_tile: &[],
    }),
    routable_luts: 70,
    routable_brams: 100,
    loadable: Loadable {
        pes: 4,
        steps: 1024,
        bank_words: 512,
    },
    tools: Toolchain {
        yosys: Tool::RECENT_YOSYS,
        // The cells that the core uses are the same on the GW1N.
        synthesis: "synth_gowin -family gw2a -nowidelut -nodsp",
        // Every product is cut for the one kind of multiplier that is counted, timed and modelled.
        detours: &[
            (
                "coarse",
                &[
                    "proc; flatten; opt_expr; opt_clean; wreduce t:$mul",
                    "techmap -map +/mul2dsp.v -map +/gowin/dsp_map.v -D DSP_NAME=$__MUL18X18 \
                 -D DSP_A_MAXWIDTH=18 -D DSP_B_MAXWIDTH=18 -D DSP_A_MINWIDTH=2 -D DSP_B_MINWIDTH=2",
                    "chtype -set $mul t:$__soft_mul",
                ],
            ),
            ("map_ffs", &[KEEP_WORDS]),
        ],
        mending: "",
        cell_models: "+/gowin/cells_sim.v",
        block_models: Some((include_str!("models.v"), &["SDPX9B", "MULT18X18"])),
        harness_mhz: 100,
        backend: Backend::Open(&Router {
            nextpnr: Tool::any("nextpnr-himbaechel-gowin")
                .tried_from("0.11")
                .installed_with("gowin"),
            nextpnr_flags: "",
            pins_flag: "--vopt cst=",
            routed_flag: "--write",
            routed_extension: "json",
            cells: ["LUT4", "BSRAM", "MULT18X18"],
            static_from_pes: None,
            has_static_placer: true,
            caveats: &[
                "the clock rests on a bound for the multiplier's delay, which nextpnr does not know",
                "these tools are reported to give wrong results on a Tang Nano 20K for some seeds, \
                 which no simulation shows; compare the chip's answers with the simulator's, and \
                 try another --seed if they differ",
            ],
            // nextpnr 0.11 lets the site's own carry leak into a chain that starts from logic (its report 1799).
            fragile_input: Some(FragileInput {
                pin: ("ALU", "CIN"),
                drivers: &[("ALU", "COUT"), ("GND", "G"), ("VCC", "V")],
                remedy: "add -noalu to each synth_gowin line of synth/synth.ys",
            }),
            retimer: Some(include_str!("timing.awk")),
            // The faulty ones cannot pack a multiplier without input registers (Apicula's report 539).
            packer: Tool::any("gowin_pack")
                .tried_from("0.30")
                .faulty_in(&["0.33", "0.34.dev"])
                .installed_with("gowin"),
            // With `--compress` it may leave a key at 0, which openFPGALoader expands all the same.
            packer_flags: "",
            bitstream_flag: "-o",
            bitstream_extension: "fs",
        }),
    },
    notes: include_str!("notes.md"),
};

// The harness has the oscillator and the UART of the Tang Nano with that part.
pub(super) const PINS_GW2A: (&str, &str) = (
    "synth/harness.cst",
    "IO_LOC \"clk\" 4;\nIO_LOC \"serial_in\" 70;\nIO_LOC \"serial_out\" 69;\n",
);
pub(super) const PINS_GW1N: (&str, &str) = (
    "synth/harness.cst",
    "IO_LOC \"clk\" 52;\nIO_LOC \"serial_in\" 18;\nIO_LOC \"serial_out\" 17;\n",
);

const BITS: usize = 64 * 288;

/// The words lie one after another.
fn content(cell: &dyn Parameters) -> Vec<bool> {
    (0..64)
        .flat_map(|part| cell.bits(&format!("INIT_RAM_{part:02X}"), 288))
        .collect()
}

fn column(cell: &dyn Parameters, _port: &str, pin: usize) -> Vec<usize> {
    let width = cell.number("BIT_WIDTH_1").max(9);
    (pin..BITS).step_by(width).collect()
}
