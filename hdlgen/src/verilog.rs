//! What every Verilog file of a design has round its module.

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
