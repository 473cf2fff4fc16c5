//! The top module in which a core without a board is timed.

use valpd_circuits::files::{Template, Value, context};

use super::Flow;
use crate::interface::Interface;
use crate::name::ModuleName;
use crate::verilog::Port;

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

/// The paths of the Verilog files, for the module that is timed.
pub(super) fn paths(name: &ModuleName, module: &str) -> [String; 2] {
    [
        format!("synth/{module}_timing.v"),
        format!("synth/{name}_harness.v"),
    ]
}

/// Their paths and texts.
pub(super) fn files(flow: &Flow<'_>) -> Vec<(String, String)> {
    let (design, module) = (flow.design, flow.module());
    let wires = (flow.ports()).map_or_else(|| wiring(&design.interface()), named_wiring);
    let template = Template::new(design.name().as_str(), wires);
    let texts = [TOP, HARNESS].map(|source| template.render(source, context! { module }));
    paths(design.name(), &module)
        .into_iter()
        .zip(texts)
        .collect()
}

fn buses() -> [Bus; 2] {
    ["to_core", "from_core"].map(|name| Bus { name, used: 0 })
}

fn named_wiring(ports: Vec<Port>) -> Value {
    let [mut inputs, mut outputs] = buses();
    let mut connections = Vec::new();
    for port in ports {
        let signal = match port.is_input {
            _ if port.name == "clk" => "clk".to_owned(),
            true => inputs.take(port.bits),
            false => outputs.take(port.bits),
        };
        connections.push(format!("    .{}({signal})", port.name));
    }
    context! { inputs => inputs.used, outputs => outputs.used, connections }
}

fn wiring(core: &Interface) -> Value {
    let widths = core.format.widths();
    let (word, field) = (widths.word_bits() as usize, widths.field_bits() as usize);
    let [mut inputs, mut outputs] = buses();
    let mut connect = |port: &Port| match port.name.as_str() {
        "clk" => "clk".to_owned(),
        // The core ignores a field's padding, which would only lengthen the shift register.
        "s_axis_tdata" if word < field => {
            let padded = |_| format!("{}'d0, {}", field - word, inputs.take(word));
            let fields: Vec<String> = (0..core.beat_words()).map(padded).collect();
            format!("{{{}}}", fields.join(",\n      "))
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
