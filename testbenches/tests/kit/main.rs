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
// These tests need only a part of it.
#[allow(dead_code)]
#[path = "../core/planting.rs"]
mod planting;
mod protection;
mod specification;
mod support;
mod updates;
