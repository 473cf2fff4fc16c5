//! What a design folder holds for an integrator, tried with the tools that an integrator has.

mod bench;
mod cocotb;
mod driver;
mod filter;
mod formal;
mod fusesoc;
mod integers;
mod mpe;
mod names;
mod outside;
mod specification;
mod support;
