//! The files of a design folder's `board`.

use valpd_circuits::files::{Template, context};

use super::Board;
use super::protocol::{Records, VERSION};
use crate::Design;
use crate::name::ModuleName;

const SYSTEM: &str = include_str!("../../rtl/board/valpd_link_system.v");
const RECORD: &str = include_str!("../../rtl/board/valpd_link_record.v");
/// The build script, `rtl/board/link`, writes this.
const LINK: &str = include_str!(concat!(env!("OUT_DIR"), "/valpd_link.v"));
/// The modules after the core's prefix, the top one first.
const MODULES: [&str; 4] = ["board", "link_system", "link_record", "link"];

impl Design {
    /// A warning, if the folder's board top is one with known faults.
    #[doc(hidden)]
    pub fn board_top_faults(&self) -> Option<String> {
        let board = self.board().filter(|_| self.board_revision().is_none())?;
        Some(format!(
            "this folder's board top is from release 1: {}, and its link stays at 1 Mbit/s; run `valpd build` again for its core",
            board.record().first_top_faults?
        ))
    }
}

/// The paths of the Verilog files.
pub(crate) fn verilog_paths(name: &ModuleName) -> [String; 4] {
    MODULES.map(|module| format!("board/{name}_{module}.v"))
}

/// The path of the pin constraints.
pub(crate) fn pins_path(board: Board) -> String {
    format!("board/{}", board.record().pins_file)
}

/// The paths and texts of all of them.
pub(crate) fn files(design: &Design, board: Board) -> Vec<(String, String)> {
    let (name, core) = (design.name(), design.interface());
    let records = Records::of(&core);
    let values = context! {
        mhz => board.mhz(),
        identity => format!("{:08x}", design.identity()),
        version => VERSION,
        lanes => core.lanes,
        word_bits => records.word_bits,
        field_bits => core.format.widths().field_bits(),
        beat_bytes => records.beat_bytes,
        data_bits => records.load_data_bits,
        load_bytes => records.load_bytes,
        guarded => !core.program_memory.is_block(),
        protects => core.protects,
        writable => u8::from(core.writable),
    };
    let template = Template::new(name.as_str(), values);
    let texts = [board.record().top, SYSTEM, RECORD, LINK]
        .map(|source| template.render(source, context! {}));
    let pins = (pins_path(board), board.record().pins.to_owned());
    verilog_paths(name)
        .into_iter()
        .zip(texts)
        .chain([pins])
        .collect()
}
