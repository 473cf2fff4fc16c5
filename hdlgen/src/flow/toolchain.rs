//! What the open tools need to know of each family and device.

use crate::device::{DEVICES, Device, Family};

/// An outside program. Its yowasp build, `yowasp-NAME`, serves as well.
#[derive(Clone, Copy, Debug)]
pub struct Tool {
    /// The native program.
    pub name: &'static str,
    /// A word that its `--help` must hold, where old versions lack what the flow uses.
    pub must_offer: Option<&'static str>,
}

const fn tool(name: &'static str) -> Tool {
    Tool {
        name,
        must_offer: None,
    }
}

/// The synthesiser of all families.
pub const YOSYS: Tool = tool("yosys");

/// One family's tools.
#[derive(Debug)]
pub struct Toolchain {
    /// The place-and-route tool.
    pub nextpnr: Tool,
    /// Makes a bitstream of the routed design.
    pub packer: Tool,
    /// nextpnr's names for the LUTs that decide whether a design fits, block RAMs and multipliers.
    pub cells: [&'static str; 3],
    /// What the datasheet tells those who put the core into a design of their own.
    pub(crate) notes: &'static str,
    pub(super) synthesis: &'static str,
    /// A label of `synthesis`, and commands to run when it gets there.
    pub(super) detour: Option<(&'static str, &'static [&'static str])>,
    /// An awk program that adds the delays that nextpnr does not know to the paths of a route.
    pub(super) retimer: Option<&'static str>,
    /// Whether Yosys has working models of the block RAM and the DSP block.
    pub(super) models_blocks: bool,
    pub(super) cell_models: &'static str,
    pub(super) nextpnr_flags: &'static str,
    pub(super) pins_flag: &'static str,
    pub(super) routed_flag: &'static str,
    pub(super) routed_extension: &'static str,
    pub(super) packer_flags: &'static str,
    pub(super) bitstream_extension: &'static str,
    /// What nextpnr aims at in the harness, where a miss is no failure.
    pub(super) harness_mhz: u32,
}

const ICE40: Toolchain = Toolchain {
    nextpnr: tool("nextpnr-ice40"),
    packer: tool("icepack"),
    cells: ["ICESTORM_LC", "ICESTORM_RAM", "ICESTORM_DSP"],
    notes: include_str!("ice40_notes.md"),
    synthesis: "synth_ice40 -dsp",
    // Yosys 0.71 lets the undefined bits of a RAM's unused columns spoil the used ones.
    detour: Some((
        "map_ram",
        &[
            "memory_libmap -lib +/ice40/brams.txt -lib +/ice40/spram.txt -no-auto-huge",
            "setundef -zero -params t:$__ICE40_RAM4K_",
        ],
    )),
    retimer: Some(include_str!("ice40_timing.awk")),
    models_blocks: true,
    cell_models: "+/ice40/cells_sim.v",
    // The UltraPlus has one speed grade.
    nextpnr_flags: "--package sg48",
    pins_flag: "--pcf",
    routed_flag: "--asc",
    routed_extension: "asc",
    packer_flags: "",
    bitstream_extension: "bin",
    harness_mhz: 48,
};

const ECP5: Toolchain = Toolchain {
    nextpnr: Tool {
        name: "nextpnr-ecp5",
        must_offer: Some("static"),
    },
    packer: tool("ecppack"),
    cells: ["TRELLIS_COMB", "DP16KD", "MULT18X18D"],
    notes: "",
    synthesis: "synth_ecp5 -abc9",
    detour: None,
    retimer: None,
    models_blocks: false,
    cell_models: "+/ecp5/cells_sim.v",
    // Grade 6 is the slowest. The weights pull registers up to the RAMs and DSPs, which are slow.
    nextpnr_flags: "--package CABGA381 --speed 6 --placer-heap-timingweight 40 --placer-heap-critexp 4",
    pins_flag: "--lpf",
    routed_flag: "--textcfg",
    routed_extension: "config",
    packer_flags: "--compress",
    bitstream_extension: "bit",
    harness_mhz: 130,
};

impl Toolchain {
    /// The Yosys commands that map the module `top` to the family's cells.
    pub(crate) fn commands(&self, top: &str) -> Vec<String> {
        let whole = format!("{} -top {top}", self.synthesis);
        let Some((label, detour)) = self.detour else {
            return vec![whole];
        };
        let mut commands = vec![format!("{whole} -run :{label}")];
        commands.extend(detour.iter().map(|&command| command.to_owned()));
        commands.push(format!("{whole} -run {label}:"));
        commands
    }
}

pub(super) fn of(family: Family) -> &'static Toolchain {
    match family {
        Family::Ice40 => &ICE40,
        Family::Ecp5 => &ECP5,
    }
}

/// The device itself or, for one without limits, the largest of its family.
pub(super) fn real_device(device: Device) -> Device {
    let mut family = DEVICES.iter().filter(|other| other.family == device.family);
    match device.limits {
        Some(_) => device,
        None => family.next_back().copied().unwrap_or(device),
    }
}

/// nextpnr names a device as we do after the family: `ecp5-85k` is `--85k`.
pub(super) fn device_flag(device: Device) -> String {
    format!("--{}", device.name.rsplit('-').next().unwrap_or_default())
}
