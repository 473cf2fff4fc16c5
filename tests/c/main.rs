//! `emit-c` and `--engine c`.

mod actions;
mod always;
mod answers;
mod command;
mod engine;
mod filter;
mod integers;
mod mpe;
mod portable;
mod program;
#[allow(dead_code)]
#[path = "../ask/run.rs"]
mod run;
