//! What helps to put a core into another system: an AXI4-Lite wrapper, a C driver, a test bench, a
//! FuseSoC core and a datasheet. The sources are in `rtl/kit`.

mod bench;
mod c_names;
mod c_network;
mod datasheet;
mod execute;
mod template;
mod text;

use valpd_circuits::Result;

use crate::Design;
use crate::device::Family;
use crate::flow::Flow;
use template::{Template, source};

/// The wrapper and the driver depend on the machine and the identity alone, so that they are the
/// same for every program of a loadable core.
const WRAPPER: [(&str, &str); 3] = [
    source!("axil/valpd_axil.v.in"),
    source!("axil/valpd_axil_port.v"),
    source!("axil/valpd_axil_registers.v"),
];
const DRIVER: [(&str, &str); 2] = [
    source!("host/valpd_driver.h.in"),
    source!("host/valpd_driver.c"),
];

/// The paths and texts that this adds to a design folder.
pub(crate) fn files(design: &Design) -> Result<Vec<(String, String)>> {
    let template = Template::new(design);
    let constants = c_names::constants(design);
    let mut files = Vec::from(WRAPPER.map(|source| template.file(source, &[])));
    files.push(fusesoc_core(design, &template, &files));
    files.push(fusesoc_synthesis(design));
    files.extend(DRIVER.map(|source| template.file(source, &[])));
    files.extend(c_network::files(design, &constants));
    files.extend(bench::files(design, &template));
    files.push(datasheet::file(design, &template, &constants));
    Ok(files)
}

/// Edalize calls the procedure `synth`, whose own version would not take a family's detour.
fn fusesoc_synthesis(design: &Design) -> (String, String) {
    let commands = Flow::new(design)
        .tools
        .commands(&format!("{}_axil", design.name()));
    let calls = text::lines(
        commands
            .iter()
            .map(|command| format!("  yosys {{{command}}}")),
    );
    let text = format!(
        "# Makes FuseSoC's synth target run the commands of synth.ys.\nproc synth {{top}} {{\n{calls}\n}}\n"
    );
    ("synth/fusesoc.tcl".to_owned(), text)
}

/// It holds no text of the user's but the module's name, which is safe anywhere.
fn fusesoc_core(
    design: &Design,
    template: &Template,
    wrapper: &[(String, String)],
) -> (String, String) {
    let wrapper = wrapper.iter().map(|file| file.0.clone());
    let rtl = design.verilog_files().into_iter().chain(wrapper);
    let rtl = rtl.map(|path| format!("      - \"{path}\""));
    let image = design.image_files().into_iter();
    let image = image.map(|path| format!("      - \"{path}\": {{copyto: \"{path}\"}}"));
    let arch = match design.device().family {
        Family::Ice40 => "ice40",
        Family::Ecp5 => "ecp5",
    };
    let values = [
        ("RTL", text::lines(rtl)),
        ("IMAGE", text::lines(image)),
        ("ARCH", arch.to_owned()),
    ];
    let (_, text) = template.file(source!("valpd.core.in"), &values);
    (format!("{}.core", design.name()), text)
}
