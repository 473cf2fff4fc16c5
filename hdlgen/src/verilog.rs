//! The core's Verilog: the modules of `rtl/core` under the core's own prefix, and a top module.
//! No timing is decided here.

use std::fmt::Write;

use crate::machine::Machine;
use crate::name::ModuleName;

macro_rules! modules {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../rtl/core/valpd_", $name, ".v")))),*]
    };
}

/// Each module's name after the prefix, and its source with the prefix `valpd_`.
pub const CORE_MODULES: [(&str, &str); 16] = modules![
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

/// One of our sources with its `valpd_` prefixes replaced, so that cores can share a design.
pub(crate) fn prefixed(source: &str, name: &ModuleName) -> String {
    source.replace("valpd_", &format!("{name}_"))
}

/// A whole Verilog file. Simulators warn where only some files have a timescale, so ours have one.
/// Verilator would then refuse a user's file without one, so it is told that ours need none.
pub(crate) fn with_directives(source: &str) -> String {
    format!(
        "`ifndef VERILATOR\n`timescale 1ns / 1ps\n`endif\n\
         /* verilator lint_off TIMESCALEMOD */\n`default_nettype none\n\n\
         {}\n\n`default_nettype wire\n",
        source.trim_end()
    )
}

/// A port of the top module.
pub(crate) struct Port {
    pub name: &'static str,
    pub is_input: bool,
    pub bits: usize,
}

fn all_ports(lanes: usize, field_bits: usize) -> [Port; 16] {
    [
        ("clk", true, 1),
        ("rst", true, 1),
        ("s_axis_tdata", true, lanes * field_bits),
        ("s_axis_tuser", true, 1),
        ("s_axis_tlast", true, 1),
        ("s_axis_tvalid", true, 1),
        ("s_axis_tready", false, 1),
        ("m_axis_tdata", false, lanes * field_bits),
        ("m_axis_tuser", false, 2 * lanes + 1),
        ("m_axis_tlast", false, 1),
        ("m_axis_tvalid", false, 1),
        ("m_axis_tready", true, 1),
        ("load_address", true, 32),
        ("load_data", true, field_bits),
        ("load_valid", true, 1),
        ("load_ready", false, 1),
    ]
    .map(|(name, is_input, bits)| Port {
        name,
        is_input,
        bits,
    })
}

/// The ports that the top module has, and those of the inner core that it ties off.
pub(crate) fn ports(machine: &Machine) -> (Vec<Port>, Vec<Port>) {
    let all = all_ports(machine.lanes, machine.format.widths().field_bits() as usize);
    all.into_iter()
        .partition(|port| machine.writable || !port.name.starts_with("load_"))
}

/// Verilator refuses a top module that is named like one of its own signals.
pub(crate) fn is_port_or_parameter(name: &str) -> bool {
    all_ports(1, 1).iter().any(|port| port.name == name)
        || ["IMAGE_FOLDER", "u_core", "unused_load_ready"].contains(&name)
}

fn top(name: &ModuleName, machine: &Machine) -> String {
    let widths = machine.format.widths();
    let (e, m, bias) = (
        widths.exponent_bits(),
        widths.fraction_bits(),
        machine.format.bias(),
    );
    let (ports, tied) = ports(machine);
    let declarations = ports.iter().map(|port| {
        let range = if port.bits > 1 {
            format!("[{}:0]", port.bits - 1)
        } else {
            String::new()
        };
        format!(
            "  {} wire {range:8} {}",
            if port.is_input { "input " } else { "output" },
            port.name
        )
    });
    let parameters = [
        ("E", e as usize),
        ("M", m as usize),
        ("BIAS", bias as usize),
        ("FIELD_BITS", widths.field_bits() as usize),
        ("PES", machine.pes),
        ("LANES", machine.lanes),
        ("INTERLEAVE", machine.interleave),
        ("BANK_DEPTH", machine.bank_depth),
        ("PROGRAM_DEPTH", machine.program_depth),
        ("RECIPROCAL", machine.reciprocal.into()),
        ("LOADABLE", machine.loadable.into()),
    ];
    let connections = ports
        .iter()
        .map(|port| format!("    .{0}({0})", port.name))
        .chain(tied.iter().map(|port| {
            let signal = if port.is_input {
                format!("{}'d0", port.bits)
            } else {
                format!("unused_{}", port.name)
            };
            format!("    .{}({signal})", port.name)
        }));

    let mut text = format!(
        "// A Bayesian network inference core, written by valpd. Evidence packets go in, and packets of\n\
         // val and pd come out; program.json lists their beats.\n\
         // Numbers: {{range flag, exponent[{e_top}:0], fraction[{m_top}:0]}} is 1.fraction * 2^(exponent - {bias}),\n\
         //          or zero if the exponent is 0.\n\
         // Streams: AXI4-Stream. m_axis_tuser is {{wrong length, impossible evidence, out of range}}.\n\
         // Reset:   synchronous, active high, needed once before the first packet.\n\
         module {name} #(\n  \
           parameter IMAGE_FOLDER = \".\"  // where the tool finds the .hex files\n\
         ) (\n{}\n);\n",
        declarations.collect::<Vec<_>>().join(",\n"),
        e_top = e - 1,
        m_top = m - 1,
    );
    for port in tied.iter().filter(|port| !port.is_input) {
        let _ = writeln!(text, "  wire unused_{};\n", port.name);
    }
    let _ = writeln!(text, "  {name}_core #(");
    for (parameter, value) in parameters {
        let _ = writeln!(text, "    .{parameter}({value}),");
    }
    let connections = connections.collect::<Vec<_>>().join(",\n");
    text + &format!(
        "    .IMAGE({{IMAGE_FOLDER, \"/{name}_\"}})\n  ) u_core (\n{connections}\n  );\nendmodule\n"
    )
}

/// The names and texts of the core's files, the top module first.
pub(crate) fn core_files(name: &ModuleName, machine: &Machine) -> Vec<(String, String)> {
    let modules = CORE_MODULES
        .iter()
        .map(|(module, source)| (format!("{name}_{module}.v"), prefixed(source, name)));
    std::iter::once((format!("{name}.v"), top(name, machine)))
        .chain(modules)
        .collect()
}
