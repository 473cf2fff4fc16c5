//! The core's Verilog on Verilator.

mod arithmetic;
mod designs;
mod ends;
mod faults;
mod filters;
mod mpe_faults;
mod named_faults;
mod outside;
mod planting;
mod unrolled_faults;
mod unrolled_protection;
mod update_faults;
