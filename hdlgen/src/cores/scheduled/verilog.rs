//! The core's Verilog: the modules of `rtl` under the design's own prefix. No timing is decided here.

use valpd_circuits::files::{Template, context};

use super::encoding::layout_for_verilog;
use crate::interface::Interface;
use crate::machine::Machine;

macro_rules! modules {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("rtl/valpd_", $name, ".v")))),*]
    };
}

/// Each module below the top: its name after the prefix, and its template.
pub const MODULES: [(&str, &str); 16] = modules![
    "adder",
    "bank",
    "core",
    "decoder",
    "delay",
    "lane",
    "loader",
    "multiplier",
    "program",
    "queue",
    "receiver",
    "reciprocal",
    "round",
    "select",
    "sequencer",
    "transmitter"
];

/// The files' names after the design's, the top module first.
pub(super) fn file_endings() -> Vec<String> {
    let modules = MODULES.iter().map(|module| format!("_{}.v", module.0));
    [".v".to_owned()].into_iter().chain(modules).collect()
}

/// Their texts.
pub(super) fn texts(name: &str, machine: &Machine, interface: &Interface) -> Vec<String> {
    let widths = machine.format.widths();
    let values = context! {
        machine,
        e => widths.exponent_bits(),
        m => widths.fraction_bits(),
        bias => machine.format.bias(),
        field_bits => widths.field_bits(),
        ports => interface.ports(),
    };
    let template = Template::new(name, layout_for_verilog());
    let top = template.render(include_str!("rtl/valpd.v"), values);
    let modules = MODULES
        .iter()
        .map(|module| template.render(module.1, context! {}));
    [top].into_iter().chain(modules).collect()
}
