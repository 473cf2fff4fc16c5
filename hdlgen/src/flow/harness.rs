//! The top module in which a core without a board is timed.

use valpd_circuits::files::{Template, Value, context};

use crate::Design;
use crate::interface::{Interface, Port};
use crate::name::ModuleName;

const TOP: &str = include_str!("../../rtl/harness/valpd_timing.v");
const HARNESS: &str = include_str!("../../rtl/harness/valpd_harness.v");

/// Hands out the bits of one of the harness's two buses.
struct Bus {
    name: &'static str,
    used: usize,
}

impl Bus {
    fn take(&mut self, bits: usize) -> String {
        self.used += bits;
        format!("{}[{} +: {bits}]", self.name, self.used - bits)
    }
}

/// The paths of the Verilog files.
pub(super) fn paths(name: &ModuleName) -> [String; 2] {
    ["timing", "harness"].map(|module| format!("synth/{name}_{module}.v"))
}

/// Their paths and texts.
pub(super) fn files(design: &Design) -> Vec<(String, String)> {
    let template = Template::new(design.name().as_str(), wiring(&design.interface()));
    let texts = [TOP, HARNESS].map(|source| template.render(source, context! {}));
    paths(design.name()).into_iter().zip(texts).collect()
}

fn wiring(core: &Interface) -> Value {
    let widths = core.format.widths();
    let (word, field) = (widths.word_bits() as usize, widths.field_bits() as usize);
    let [mut inputs, mut outputs] = ["to_core", "from_core"].map(|name| Bus { name, used: 0 });
    let mut connect = |port: &Port| match port.name {
        "clk" => "clk".to_owned(),
        // The core ignores a field's padding, which would only lengthen the shift register.
        "s_axis_tdata" if word < field => {
            let padded = |_| format!("{}'d0, {}", field - word, inputs.take(word));
            let lanes: Vec<String> = (0..core.lanes).map(padded).collect();
            format!("{{{}}}", lanes.join(",\n      "))
        }
        _ if port.is_input => inputs.take(port.bits),
        _ => outputs.take(port.bits),
    };
    let connections: Vec<String> = core
        .ports()
        .iter()
        .map(|port| format!("    .{}({})", port.name, connect(port)))
        .collect();
    context! { inputs => inputs.used, outputs => outputs.used, connections }
}
