//! What every Verilog file of a design has: the directives round its module, and its ports.

use serde::Serialize;

/// A port of a module.
#[derive(Clone, Debug, Serialize)]
pub struct Port {
    /// Its name.
    pub name: String,
    /// Its direction.
    pub is_input: bool,
    /// Its width.
    pub bits: usize,
    /// Whether it is in two's complement.
    pub is_signed: bool,
    /// A Verilog comment, or nothing.
    pub comment: String,
}

impl Port {
    #[doc(hidden)]
    pub fn new((name, is_input, bits): (&str, bool, usize)) -> Self {
        Self {
            name: name.to_owned(),
            is_input,
            bits,
            is_signed: false,
            comment: String::new(),
        }
    }

    /// What stands before its name in a declaration.
    pub(crate) fn range(&self) -> String {
        let sign = if self.is_signed { "signed " } else { "" };
        match self.bits {
            1 => sign.to_owned(),
            bits => format!("{sign}[{}:0] ", bits - 1),
        }
    }
}

/// The lines of a module's list of ports.
pub(crate) fn declarations(ports: &[Port]) -> Vec<String> {
    let line = |(port, count): (&Port, usize)| {
        let direction = if port.is_input { "input " } else { "output" };
        let comma = if count == ports.len() { "" } else { "," };
        let (range, name, comment) = (port.range(), &port.name, &port.comment);
        let line = format!("{direction} wire {range:9}{name}{comma}  {comment}");
        line.trim_end().to_owned()
    };
    ports.iter().zip(1..).map(line).collect()
}

/// A whole file. Simulators warn where only some files have a timescale, so ours have one unless
/// the user turns it off. Verilator would refuse a user's file without one, so it is told that ours
/// need none.
pub(crate) fn with_directives(source: &str) -> String {
    format!(
        "`ifndef VERILATOR\n`ifndef VALPD_NO_TIMESCALE\n`timescale 1ns / 1ps\n`endif\n`endif\n\
         /* verilator lint_off TIMESCALEMOD */\n`default_nettype none\n\n\
         {}\n\n`default_nettype wire\n",
        source.trim_end()
    )
}
