//! The files of a design folder's `board`.

use super::Board;
use super::protocol::{Records, VERSION};
use crate::Design;
use crate::flow::fill;
use crate::name::ModuleName;
use crate::verilog::prefixed;

const SYSTEM: &str = include_str!("../../rtl/board/valpd_link_system.v");
const RECORD: &str = include_str!("../../rtl/board/valpd_link_record.v");
/// The build script, `rtl/board/link`, writes this.
const LINK: &str = include_str!(concat!(env!("OUT_DIR"), "/valpd_link.v"));
/// The modules after the core's prefix, the top one first.
const MODULES: [&str; 4] = ["board", "link_system", "link_record", "link"];

/// `board_revision` in `program.json`. Release 1's board tops have none.
pub(crate) const REVISION: u32 = 2;

impl Design {
    /// A warning, if the folder's board top is one with known faults.
    #[doc(hidden)]
    pub fn board_top_faults(&self) -> Option<&'static str> {
        let board = self.board().filter(|_| self.board_revision().is_none())?;
        Some(match board {
            Board::Icebreaker => {
                "this folder's board top is from release 1: it does not wait for the block RAM after \
                 configuration, and its link stays at 1 Mbit/s; run `valpd build` again"
            }
            Board::Ulx3s85f => {
                "this folder's board top is from release 1: its PLL is out of range unless the clock \
                 is a multiple of 25 MHz, it drives the ESP32's GPIO22 on a v3.1 board, and its link \
                 stays at 1 Mbit/s; run `valpd build` again"
            }
        })
    }
}

/// The paths of the Verilog files.
pub(crate) fn verilog_paths(name: &ModuleName) -> [String; 4] {
    MODULES.map(|module| format!("board/{name}_{module}.v"))
}

/// The path of the pin constraints.
pub(crate) fn pins_path(board: Board) -> String {
    format!("board/{}", board.facts().pins.0)
}

/// The paths and texts of all of them.
pub(crate) fn files(design: &Design, board: Board) -> Vec<(String, String)> {
    let (name, machine) = (design.name(), design.machine());
    let records = Records::of(machine);
    let load_port = if machine.writable {
        ",\n    .load_address(load_address), .load_data(load_data),\n    \
         .load_valid(load_valid), .load_ready(load_ready)\n  );"
    } else {
        "\n  );\n\n  // The core has no load port, and the link refuses loads.\n  \
         assign load_ready = 1'b1;\n  wire unused_load = &{load_address, load_data, load_valid};"
    };
    let values = [
        ("@NAME@", name.to_string()),
        ("@MHZ@", board.mhz().to_string()),
        ("@IDENTITY@", format!("{:08x}", design.identity())),
        ("@VERSION@", VERSION.to_string()),
        ("@LANES@", machine.lanes.to_string()),
        ("@WORD_BITS@", records.word_bits.to_string()),
        (
            "@FIELD_BITS@",
            machine.format.widths().field_bits().to_string(),
        ),
        ("@BEAT_BYTES@", records.beat_bytes.to_string()),
        ("@DATA_BITS@", records.load_data_bits.to_string()),
        ("@LOAD_BYTES@", records.load_bytes.to_string()),
        ("@WRITABLE@", u8::from(machine.writable).to_string()),
        ("@LOAD_PORT@", load_port.to_owned()),
    ];
    let texts = [board.facts().top, SYSTEM, RECORD, LINK]
        .map(|template| fill(&prefixed(template, name), &values));
    let pins = (pins_path(board), board.facts().pins.1.to_owned());
    verilog_paths(name)
        .into_iter()
        .zip(texts)
        .chain([pins])
        .collect()
}
