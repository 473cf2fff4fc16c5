//! What helps to put a core into another system: an AXI4-Lite wrapper, C drivers, a test bench, a
//! FuseSoC core, a LiteX peripheral, constants, a VHDL package and a datasheet.
//! The sources are in `rtl/kit`.

mod belief;
mod bench;
mod c_decide;
mod c_image;
mod c_names;
mod c_network;
mod c_update;
mod constants;
mod datasheet;
mod protection;
mod sources;
mod text;
mod time;
pub(crate) mod vhdl;

use valpd_circuits::files::context;

use crate::Design;
use crate::flow::Flow;
use crate::named::Named;
pub(crate) use c_update::update_files;
use sources::{Sources, source};

/// The wrapper and the driver depend on the machine and the identity alone, so that they are the
/// same for every program of a loadable core.
const WRAPPER: [(&str, &str); 3] = [
    source!("axil/valpd_axil.v.in"),
    source!("axil/valpd_axil_port.v"),
    source!("axil/valpd_axil_registers.v"),
];
const DRIVER: [(&str, &str); 2] = [
    source!("host/valpd_driver.h.in"),
    source!("host/valpd_driver.c.in"),
];

/// The paths and texts that this adds to a design folder.
pub(crate) fn files(design: &Design) -> Vec<(String, String)> {
    let sources = Sources::new(design);
    let constants = c_names::constants(design);
    let named = design.named().ok();
    let integers = named.as_ref().map(Named::integer_registers);
    let prefix = format!("{}_axil", design.name());
    let updater = design.updater().map(|updater| updater.verilog(&prefix));
    let parts = context! { integers, updater };
    let mut files = Vec::from(WRAPPER.map(|source| sources.file(source, parts.clone())));
    let mut rtl = design.verilog_files();
    rtl.extend(files.iter().map(|file| file.0.clone()));
    files.push(sources.file(source!("valpd_litex.py.in"), context! { rtl }));
    files.extend(fusesoc(design, &sources, rtl));
    files.extend(DRIVER.map(|source| sources.file(source, context! {})));
    if !belief::lacks_driver(design) {
        files.extend(c_network::files(design, &constants));
    }
    files.extend(c_image::file(design));
    if let Some(named) = &named {
        files.extend(c_decide::files(design, named, &sources));
    }
    files.push(constants::header(design, &sources));
    files.extend(bench::files(design, &sources));
    files.push(datasheet::file(design, &sources, &constants));
    files
}

/// They hold no text of the user's but the module's name, which is safe anywhere.
fn fusesoc(design: &Design, sources: &Sources, mut rtl: Vec<String>) -> [(String, String); 2] {
    let family = design.device().family.record();
    let named = design.named().ok();
    rtl.extend(named.iter().map(Named::file));
    rtl.extend(design.updater().map(|_| design.updater_file()));
    rtl.extend((named.iter().flat_map(Named::updatable)).map(|module| module + ".v"));
    let (header, package) = (constants::header_path(design), vhdl::path(design));
    let hard_blocks = Flow::new(design).hard_blocks_macro();
    let image = design.image_files();
    let filesets = if image.is_empty() {
        "rtl"
    } else {
        "rtl, image"
    };
    let values =
        context! { rtl, header, package, hard_blocks, image, filesets, arch => family.name };
    let (_, core) = sources.file(source!("valpd.core.in"), values);
    // Edalize's own procedure `synth` would not take a family's detour.
    let commands = family.tools.commands(&format!("{}_axil", design.name()));
    [
        (format!("{}.core", design.name()), core),
        sources.file(source!("synth/fusesoc.tcl.in"), context! { commands }),
    ]
}
