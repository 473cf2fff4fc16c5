//! The one list of families, devices and boards.

use super::ecp5::{SITES_25K, SITES_45K, SITES_85K};
use super::gowin::{PINS_GW1N, PINS_GW2A};
use super::nexus::PINS_BG400;
use super::record::{BoardRecord, FamilyRecord, Sites};

/// An enum with a record for each of its values.
macro_rules! listed {
    ($(#[$about:meta])* $name:ident: $record:ty { $($(#[$each:meta])* $value:ident => $data:path,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$each])* $value,)*
        }

        impl $name {
            /// Every one.
            pub const ALL: &[Self] = &[$(Self::$value),*];

            /// All that is known of it.
            #[doc(hidden)]
            pub fn record(self) -> &'static $record {
                match self {
                    $(Self::$value => &$data,)*
                }
            }
        }
    };
}

listed! {
    /// A kind of FPGA, with its own cells and tools.
    Family: FamilyRecord {
        /// Lattice iCE40 UltraPlus.
        Ice40 => super::ice40::RECORD,
        /// Lattice ECP5.
        Ecp5 => super::ecp5::RECORD,
        /// Gowin GW1N and GW2A.
        Gowin => super::gowin::RECORD,
        /// Lattice Nexus.
        Nexus => super::nexus::RECORD,
        /// Xilinx 7-series.
        Xilinx7 => super::xilinx::RECORD,
    }
}

listed! {
    /// A development board.
    Board: BoardRecord {
        /// 1BitSquared iCEBreaker.
        Icebreaker => super::icebreaker::RECORD,
        /// Radiona ULX3S with the LFE5U-85F.
        Ulx3s85f => super::ulx3s::RECORD,
        /// Sipeed Tang Nano 20K.
        TangNano20k => super::tang_nano::RECORD_20K,
        /// Sipeed Tang Nano 9K.
        TangNano9k => super::tang_nano::RECORD_9K,
    }
}

/// Every device, the generic one first. The sizes are those that nextpnr reports, or else the
/// vendor's. A new one goes at the end, since programs may rely on the positions.
#[rustfmt::skip]
pub const DEVICES: &[Device] = &[
    Device { name: "generic", family: Family::Ecp5, limits: None, part: "", sites: None, harness_pins: None, slowness: 1 },
    // The UltraPlus has one speed grade, and the ECP5's slowest is 6.
    device("ice40-up5k", Family::Ice40, [5280, 30, 8], "--up5k --package sg48"),
    device("ecp5-25k", Family::Ecp5, [24288, 56, 28], "--25k --package CABGA381 --speed 6").with(&SITES_25K),
    device("ecp5-45k", Family::Ecp5, [43848, 108, 72], "--45k --package CABGA381 --speed 6").with(&SITES_45K),
    device("ecp5-85k", Family::Ecp5, [83640, 208, 156], "--85k --package CABGA381 --speed 6").with(&SITES_85K),
    // The Tang Nanos' parts.
    device("gw2a-18", Family::Gowin, [20736, 46, 48], "--device GW2AR-LV18QN88C8/I7 --vopt family=GW2A-18C").pinned(PINS_GW2A),
    device("gw1n-9", Family::Gowin, [8640, 26, 20], "--device GW1NR-LV9QN88PC6/I5 --vopt family=GW1N-9C").pinned(PINS_GW1N).slower(2),
    // Its slowest speed grade is 7.
    device("lifcl-40", Family::Nexus, [32256, 84, 56], "--device LIFCL-40-7BG400C").pinned(PINS_BG400),
    // Six-input LUTs, and block RAMs in halves of 18 kbit.
    device("xc7a35t", Family::Xilinx7, [20800, 100, 90], "xc7a35tcsg324-1"),
    device("xc7a100t", Family::Xilinx7, [63400, 270, 240], "xc7a100tcsg324-1"),
    device("xc7a200t", Family::Xilinx7, [134600, 730, 740], "xc7a200tsbg484-1"),
];

/// What the generic device is synthesised for, and what ends a search for more lanes on it.
pub(super) const GENERIC_STAND_IN: &str = "ecp5-85k";

/// What a device has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Resources {
    /// Look-up tables, of six inputs on the 7-series and else of four.
    pub luts: usize,
    /// Block RAMs.
    pub brams: usize,
    /// Multiplier blocks.
    pub dsps: usize,
}

/// An FPGA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Device {
    /// The value of `--device`.
    pub name: &'static str,
    /// Its family.
    pub family: Family,
    /// Its size; the generic device has no limits.
    pub limits: Option<Resources>,
    /// nextpnr's flags for it, or its name in the vendor's tools.
    pub(crate) part: &'static str,
    /// Its map, where blocks are given their sites.
    pub(crate) sites: Option<&'static Sites>,
    /// The path and the text of the harness's pin constraints, where nextpnr does not choose pins.
    pub(crate) harness_pins: Option<(&'static str, &'static str)>,
    /// How many times the delays of its family's fastest device it has.
    pub(crate) slowness: u32,
}

impl Device {
    const fn with(mut self, sites: &'static Sites) -> Self {
        self.sites = Some(sites);
        self
    }

    const fn pinned(mut self, pins: (&'static str, &'static str)) -> Self {
        self.harness_pins = Some(pins);
        self
    }

    const fn slower(mut self, times: u32) -> Self {
        self.slowness = times;
        self
    }
}

const fn device(
    name: &'static str,
    family: Family,
    [luts, brams, dsps]: [usize; 3],
    part: &'static str,
) -> Device {
    let limits = Some(Resources { luts, brams, dsps });
    Device {
        name,
        family,
        limits,
        part,
        sites: None,
        harness_pins: None,
        slowness: 1,
    }
}
